"""The allowed positions: making a grid of ceiling tiles, and sifting any grid for what can be used."""

from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.arrays import SQUARE, UP, Bools, Floats, at_height, centres, norm, pairs, turn
from ..base.errors import RoomError
from ..base.steps import TICK, Steps
from ..photometry.luminaire import Luminaire, Shape
from .interior import Interior
from .outline import distance_to, main_angle

PENDANT_SHARE = 0.25
PENDANT_DROP = 0.5
_FLAT = 0.03
_FIT = 0.05


@dataclass(frozen=True)
class GridSpec:
    """How to lay out tiles, in metres and degrees from the room's axes.

    With `counts`, the outer positions lie exactly `wall_distance` from the walls. Without, as many tiles as fit are
    centred, none nearer than that. `suspension` None hangs pendants at PENDANT_DROP and leaves others on the ceiling.
    """

    tile: tuple[float, ...] = (0.6, 0.6)
    counts: tuple[int, ...] | None = None
    wall_distance: tuple[float, ...] = (0.3, 0.3)
    angle: float = 0.0
    suspension: float | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """Allowed positions (n, 3) in the world, and the world angle of their rows where it is known."""

    positions: Floats
    angle: float | None = None


def grid_of(tiles: Floats, interior: Interior, spec: GridSpec) -> Grid:
    """Return the grid of the tiles that `make_tiles` made."""
    return Grid(tiles.mean(axis=1), interior.frame.angle + spec.angle)


def make_tiles(interior: Interior, spec: GridSpec, luminaire: Luminaire) -> Steps[Floats]:
    """Return the world corners (n, 4, 3) of the tiles that lie flat on the ceiling with free space below."""
    plan = turn(interior.outline.segments[:, 0], -spec.angle)
    low = plan.min(axis=0) + spec.wall_distance
    high = plan.max(axis=0) - spec.wall_distance
    span = np.maximum(high - low, 0)
    counts = np.array(spec.counts or np.floor(span / spec.tile + 0.01) + 1)
    remedy = interior.size_warning or "Use larger tiles"
    limits.require_at_most(
        counts.prod() * interior.outline.area / interior.outline.size.prod(), limits.POSITIONS, "tiles", remedy
    )
    tile = np.where(counts > 1, span / np.maximum(counts - 1, 1), spec.tile) if spec.counts else np.array(spec.tile)
    lines = (
        centres(m - n * t / 2, m + n * t / 2, int(n)) for m, n, t in zip((low + high) / 2, counts, tile, strict=True)
    )
    xy = turn(pairs(*lines), spec.angle)
    xy = xy[interior.outline.contains(xy) & (distance_to(interior.outline.walls, xy) > min(spec.wall_distance) - 0.01)]
    start = interior.overhead(xy)
    start = start[(yield from interior.in_air(start))]

    # What must be free and flat is a luminaire's seat, which is smaller than the tile of a coarse grid.
    seat = at_height(turn(SQUARE * (np.minimum(tile, 0.6) - 0.06), spec.angle), 0)
    probes = np.concatenate([start[:, None], start[:, None] + seat], axis=1)
    heights = np.empty(probes.shape[:2])
    free = np.empty(len(start), bool)
    for part in interior.tracer.batches(len(start), 10):
        flat = probes[part].reshape(-1, 3)
        heights[part] = (flat[:, 2] + interior.tracer.distance(flat, UP)).reshape(-1, 5)
        free[part] = interior.tracer.clear(np.repeat(start[part], 5, axis=0), flat).reshape(-1, 5).all(axis=1)
        yield TICK
    if np.isinf(heights).mean() > 0.8 if len(start) else False:
        heights[:] = interior.height
    heights[np.isinf(heights)] = -1e3
    middle, a, b, c, d = heights.T
    bend = np.maximum(np.abs((a + c) / 2 - middle), np.abs((b + d) / 2 - middle))
    keep = free & (bend < _FLAT) & (middle > start[:, 2] + 0.05 * min(interior.height, 3))
    keep &= interior.tracer.distance(at_height(start[:, :2], middle - _FLAT), -UP) > 0.2 * min(interior.height, 3)
    suspension = spec.suspension
    if suspension is None:
        suspension = (
            min(PENDANT_DROP, max(interior.height - 2.2, 0.2)) if luminaire.upward_share > PENDANT_SHARE else 0.0
        )
    keep &= middle - suspension - interior.relief.near(start) > 0.6 * min(interior.height, 3)
    if not keep.any():
        raise RoomError(
            interior.size_warning or "No tile fits this ceiling. Reduce the wall distance or the suspension."
        )
    drawn = at_height(turn(SQUARE * tile * 0.96, spec.angle), 0)
    slope = (heights[keep, 1:] - heights[keep, 1:].mean(axis=1, keepdims=True)) * norm(drawn[0]) / norm(seat[0])
    tiles = at_height(start[keep, :2], middle[keep] - suspension)[:, None] + drawn + slope[..., None] * UP
    return interior.frame.to_world(tiles)


def row_angle(grid: Grid, interior: Interior) -> float:
    """Return the degrees from the room's axes to the grid's rows, from −45 to 45."""
    if grid.angle is not None:
        return round((grid.angle - interior.frame.angle + 45) % 90 - 45, 1) + 0.0
    xy = interior.frame.to_local(grid.positions)[:, :2]
    spans = xy[:200, None] - xy[:2000]
    nearest = spans[np.arange(len(spans)), np.where(norm(spans) > 0.01, norm(spans), np.inf).argmin(axis=1)]

    def line_count(angle: float) -> int:
        return int((np.diff(np.sort(turn(xy, -angle), axis=0), axis=0) > 0.02).sum())

    own = round(main_angle(nearest, np.ones(len(nearest))), 1)
    return own if line_count(own) < 0.6 * line_count(0) else 0.0


def fits(interior: Interior, positions: Floats, body: Shape, rotation: float) -> Steps[Bools]:
    """Return whether a body at each position (n, 3) stays clear of walls, columns and beams."""
    half = np.maximum(np.array([body.x, body.y]) - 2 * _FIT, 0) * (0.7 if body.round else 1)
    reach = at_height(turn(SQUARE * half, rotation), 0)
    starts = np.repeat(positions - UP * _FLAT, 4, axis=0)
    directions = np.tile(reach / max(float(norm(reach[0])), 1e-9), (len(positions), 1))
    hits = yield from interior.tracer.trace_all(starts, directions, np.full(len(starts), norm(reach[0])), layers=1)
    return ~np.isin(np.arange(len(positions)), hits.rays[np.abs(hits.normals[:, 2]) < 0.3] // 4)


def kept_out(positions: Floats, body: Shape, rotation: float, hulls: tuple[Floats, ...]) -> Bools:
    """Return whether a body at each position (n, 3) meets any convex volume, given by its points (k, 3)."""
    out = np.zeros(len(positions), bool)
    angles = np.radians(np.arange(0, 180, 3.0))
    axes = np.column_stack([np.cos(angles), np.sin(angles)])
    half = (np.abs(axes) * [body.x / 2, body.y / 2]).sum(axis=1)
    along = np.einsum("nj,kj->nk", turn(positions[:, :2], -rotation), axes)
    for hull in hulls:
        spread = np.einsum("nj,kj->nk", turn(hull[:, :2], -rotation), axes)
        apart = ((along - half >= spread.max(axis=0) - 1e-3) | (along + half <= spread.min(axis=0) + 1e-3)).any(axis=1)
        # A vent or sprinkler on the ceiling also rules out a pendant that would hang just beneath it.
        out |= ~apart & (positions[:, 2] > hull[:, 2].min() - 1.0) & (positions[:, 2] < hull[:, 2].max() + 0.15)
    return out
