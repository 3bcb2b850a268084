"""The positions that a luminaire can take: those of a grid, or any on the ceiling."""

from dataclasses import dataclass, replace

import numpy as np

from ..base import limits
from ..base.arrays import SQUARE, UP, Bools, Floats, Ints, at_height, norm, transform
from ..base.errors import RoomError
from ..base.steps import Steps
from ..geometry.ceiling import SEAT_MARGIN, Grid, SettingOut, within_walls
from ..geometry.interior import Interior
from ..geometry.layout import Placement, centres_of
from ..geometry.mounting import ceiling_over, corners_of, fits, kept_out
from ..geometry.outline import distance_to
from ..photometry.luminaire import Shape
from .brief import Brief
from .checks import can_light
from .study import Study
from .task import SearchTask

FITS_NOWHERE = "The luminaire fits at no position of the grid. Turn it, use a smaller one, or shrink the keep-outs."
_ON_THE_LINE = 1e-3  # m
_SAME_POSITION = 0.05  # m from a regular grid's position, within which a pattern takes it
_BESIDE_A_COLUMN = 0.15  # m: a body with less room round it counts as that near a wall
_SMALLEST_BODY = 0.01  # m
_MOUNTS_KEPT = 200_000  # places that a search remembers, in some 30 MB


@dataclass(frozen=True, eq=False)
class GridPositions:
    """Positions `lit` (n, 3) in the room's frame, those of them that the luminaire is `free` to take, and warnings."""

    lit: Floats
    free: Ints
    warnings: tuple[str, ...]


def free_positions(study: Study, brief: Brief, grid: Grid, rotation: float) -> Steps[GridPositions]:
    """Return the positions of a grid that can light the room."""
    interior, body = study.interior, brief.luminaire.body
    positions = _hung(study, brief, grid)
    near = interior.outline.contains(positions) | (distance_to(interior.outline.segments, positions) < _ON_THE_LINE)
    limits.require_at_most(near.sum(), limits.POSITIONS, "allowed positions", "Use a coarser grid")
    near[near] = yield from can_light(interior, positions[near])
    near &= positions[:, 2] > np.median(study.plane.points[:, 2])
    warnings = []
    if not near.all():
        warnings.append(
            f"{(~near).sum()} of the grid's {len(near)} positions cannot light the room: they lie outside it, "
            "in a solid or below the working plane, and were left out."
        )
    positions = positions[near]
    if not len(positions):
        raise RoomError(
            "No position of the grid can light the room. Move the grid just under the ceiling, or make it anew."
        )
    free = yield from fits(interior, positions, body, rotation)
    free &= ~kept_out(positions, body, rotation, obstacles_of(study, brief))
    if not free.any() and (brief.grid_is_own or brief.search.method != "tidy"):  # a pattern may set out other tiles
        raise RoomError(FITS_NOWHERE)
    return GridPositions(positions, np.flatnonzero(free), tuple(warnings))


class PatternCeiling:
    """The ceiling as patterns see it, along the rows: anywhere that is sound, or else the user's own positions."""

    def __init__(self, task: SearchTask) -> None:
        self.task, self.body, self.rotation = task, task.brief.luminaire.body, task.brief.rotation
        interior, brief = task.study.interior, task.brief
        same = tuple(placement for placement in brief.locked if placement.luminaire == brief.luminaire.key)
        self.locked = task.along_rows(interior.frame.to_local(centres_of(same)))
        self.centre = interior.outline.turned(-task.rows).box.mean(axis=0)
        if task.setting_out is None or task.setting_out.is_fixed:
            self.centre = task.lattice.centre
        self._obstacles = obstacles_of(task.study, brief)
        self._rows: dict[complex, int] = {}  # of `_mounted`, by place and turn
        self._mounted: Floats = np.empty((0, 4))  # x, y, z and gap

    def mount(self, xy: Floats, turns: Floats) -> Steps[tuple[Floats, Floats]]:
        """Return positions (n, 3) at or near plan points, with NaN heights where none can be; and their gaps (n,)."""
        keys = np.round(xy[:, 0] * 1e4) + 1j * (np.round(xy[:, 1] * 1e4) + turns / 1000)
        distinct, first, copies = np.unique(keys, return_index=True, return_inverse=True)
        if len(self._rows) > _MOUNTS_KEPT:
            self._rows, self._mounted = {}, self._mounted[:0]
        rows = np.array([self._rows.get(key, -1) for key in distinct.tolist()], int)
        new = np.flatnonzero(rows < 0)
        if len(new):
            found = yield from self._mount(xy[first[new]], turns[first[new]])
            rows[new] = len(self._mounted) + np.arange(len(new))
            self._mounted = np.vstack([self._mounted, np.column_stack(found)])
            self._rows.update(zip(distinct[new].tolist(), rows[new].tolist(), strict=True))
        mounted = self._mounted[rows]
        if self.task.setting_out is not None:
            mounted[:, :2] = xy[first]
        return mounted[copies, :3], mounted[copies, 3]

    def _mount(self, xy: Floats, turns: Floats) -> Steps[tuple[Floats, Floats]]:
        task, interior = self.task, self.task.study.interior
        if task.setting_out is None:
            nearest = task.lattice.nearest(xy)
            positions = at_height(task.lattice.xy[nearest], task.response.positions[nearest, 2])
            if task.lattice.modules is not None:
                positions[norm(positions[:, :2] - xy) > _SAME_POSITION, 2] = np.nan
        else:
            mounting = heights_at(interior, task.setting_out, self.body, task.in_room(xy), task.rotation + turns)
            positions = at_height(xy, (yield from mounting))
        local = task.in_room(positions)
        tried = np.flatnonzero(np.isfinite(local[:, 2]))
        rotations = task.rotation + turns[tried]
        is_clear = yield from fits(interior, local[tried], self.body, rotations)
        positions[tried[~is_clear | kept_out(local[tried], self.body, rotations, self._obstacles)], 2] = np.nan
        width = min(self.body.x, self.body.y)
        ends = corners_of(np.array([self.body.x, self.body.y]) - width, task.rotation + turns)[:, ::2]
        gaps = distance_to(interior.outline.segments, (local[:, None, :2] + ends).reshape(-1, 2)) - width / 2
        gaps = gaps.reshape(-1, 2).min(axis=1)
        roomy = replace(self.body, x=self.body.x + 2 * _BESIDE_A_COLUMN, y=self.body.y + 2 * _BESIDE_A_COLUMN)
        is_tight = ~(yield from fits(interior, local[tried], roomy, rotations))
        gaps[tried[is_tight]] = np.minimum(gaps[tried[is_tight]], _BESIDE_A_COLUMN)
        return positions, gaps

    def sees(self, positions: Floats, point: Floats) -> Bools:
        """Return whether positions (n, 3) are in sight of a point (3,)."""
        ends = self.task.in_room(np.nan_to_num(positions) - UP * _SAME_POSITION)
        starts = np.repeat(self.task.in_room(point[None] + UP * _SAME_POSITION), len(ends), axis=0)
        return self.task.study.interior.tracer.clear(starts, ends)


def heights_at(
    interior: Interior, setting_out: SettingOut, body: Shape, xy: Floats, rotations: Floats
) -> Steps[Floats]:
    """Return the heights (n,) of a body on the ceiling over plan points (n, 2), or NaN where it cannot be mounted."""
    inside = within_walls(interior, xy, setting_out.wall_distance)
    seat = np.maximum(np.array([body.x, body.y]) - SEAT_MARGIN, SEAT_MARGIN)
    ceiling = yield from ceiling_over(interior, xy[inside], corners_of(seat, rotations[inside]), setting_out.drop)
    heights = np.full(len(xy), np.nan)
    heights[inside] = ceiling[:, 0] - setting_out.drop
    return heights


def _hung(study: Study, brief: Brief, grid: Grid) -> Floats:
    """Return a grid's positions (n, 3) in the room's frame, lowered by any drop that the user has set.

    A grid that LumPlace made has a drop already, so there the new one counts from the ceiling.
    """
    positions, drop = study.interior.frame.to_local(grid.positions), brief.grid_spec.suspension
    if drop is None or not brief.grid_is_own:
        return positions
    above = study.interior.tracer.distance(positions - UP * _SAME_POSITION, UP) - _SAME_POSITION
    lowering = drop - np.where(np.isfinite(above), above, drop) if grid.is_hung else np.full(len(positions), drop)
    return np.asarray(positions - UP * np.maximum(lowering, 0)[:, None])


def obstacles_of(study: Study, brief: Brief) -> tuple[Floats, ...]:
    """Return the points (k, 3), in the room's frame, of each keep-out and each locked luminaire."""
    types = brief.types_in(brief.locked)
    taken = [_footprint(placement, types[placement.luminaire].body) for placement in brief.locked]
    return tuple(study.interior.frame.to_local(points) for points in (*brief.keep_outs, *taken))


def _footprint(placement: Placement, body: Shape) -> Floats:
    """Return the world corners (4, 3) of a luminaire. One of no size still takes its place."""
    corners = SQUARE * np.maximum([body.x, body.y], _SMALLEST_BODY)
    return np.asarray(transform(at_height(corners, 0), placement.orientation()) + centres_of((placement,)))
