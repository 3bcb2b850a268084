"""The ceiling grid: how luminaires are mounted, how tiles are set out, and the positions that they give."""

from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.arrays import SQUARE, UP, Floats, at_height, norm, pairs, turn
from ..base.errors import RoomError
from ..base.steps import Steps
from ..photometry.luminaire import Luminaire, Shape
from .interior import Interior
from .mounting import ceiling_over, is_pendant, usual_drop
from .outline import Outline, distance_to, main_angle
from .tiling import Tiling, modelled_tiling

MOUNTINGS = ("auto", "tiles", "free")
USUAL_TILE = (0.6, 0.6)
SEAT_MARGIN = 0.06  # m by which the piece of ceiling that must be flat is smaller than a tile or a body
_MODULAR_SIDES = np.array([0.3, 0.6, 1.2])  # m: the bodies that are made for a tiled ceiling
_MODULAR_WITHIN = 0.06  # of those, which takes in the 625 mm and the imperial modules
_DRAWN_SHARE = 0.96  # of a tile, so that each can be picked in Edit Mode
_MOST_TILES = 3 * limits.POSITIONS  # a pattern search lights only a sample of them
_ON_A_POSITION = 0.03  # tiles by which a luminaire may be off, as twins differ a little in size
_SLACK = 0.01  # m, and tiles: a position exactly at the wall distance is allowed
_ANGLE_SAMPLES = 200, 2000  # positions whose nearest neighbour is looked for, and those among which
_SQUARE_SHARE = 0.3  # of the walls: with less square to any one direction, a room is curved
_CLEARLY = 0.1  # the share by which another direction must do better than the room's own axes
_SAME_LINE = 0.02  # m
_FEWER_LINES = 0.6  # a grid's own angle must explain it with this share of the lines that the room's axes need


@dataclass(frozen=True)
class GridSpec:
    """What the user asks of the grid, in metres and degrees from the room's axes.

    With `counts`, the outer positions lie exactly `wall_distance` from the walls; otherwise none is nearer than that.
    `suspension` None hangs pendants and leaves others on the ceiling. `origin` is a tile's corner in world X and Y.
    """

    tile: tuple[float, ...] = USUAL_TILE
    counts: tuple[int, ...] | None = None
    wall_distance: tuple[float, ...] = (0.3, 0.3)
    angle: float = 0.0
    suspension: float | None = None
    mounting: str = "auto"
    origin: tuple[float, ...] | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """Allowed positions (n, 3) in the world, and the world angle of their rows where it is known.

    `is_hung` says that LumPlace made it, so that its positions already have their drop.
    """

    positions: Floats
    angle: float | None = None
    is_hung: bool = False


@dataclass(frozen=True)
class SettingOut:
    """A `GridSpec` settled for one room and luminaire. Plan coordinates are along the rows, turned by `angle`.

    Positions lie `tile` apart, one of them at `centre`. Unless `is_fixed`, a search may move them all together.
    `seat` is the size of the flat ceiling that each needs.
    """

    on_tiles: bool
    tile: tuple[float, ...]
    centre: tuple[float, ...]
    is_fixed: bool
    angle: float
    wall_distance: tuple[float, ...]
    drop: float
    seat: tuple[float, ...]

    def has_position(self, xy: Floats) -> bool:
        """Return whether a point (2,) along the rows is one of the positions."""
        steps = (xy - self.centre) / self.tile
        return bool(np.abs(steps - steps.round()).max() < _ON_A_POSITION)


def is_modular(body: Shape) -> bool:
    """Return whether a body is made to take the place of a ceiling tile, or of half of one."""
    sides = np.array([[body.x], [body.y]])
    fits_module = (np.abs(sides / _MODULAR_SIDES - 1) < _MODULAR_WITHIN).any(axis=1).all()
    return bool(fits_module and not body.round and sides.max() > 1.5 * _MODULAR_SIDES[0])


def set_out(
    interior: Interior, spec: GridSpec, luminaire: Luminaire, rotation: float = 0.0, angle: float | None = None
) -> SettingOut:
    """Return how a room's grid is laid. What is fixed, such as an `angle`, comes before a modelled ceiling."""
    is_asked_for = bool(spec.counts or spec.origin or spec.tile != USUAL_TILE)
    tiling = None if is_asked_for or spec.angle or spec.mounting == "free" else modelled_tiling(interior)
    tiling = tiling if tiling and angle in (None, tiling.angle) else None
    suits_tiles = not is_pendant(luminaire) and bool(tiling or is_modular(luminaire.body))
    on_tiles = spec.mounting == "tiles" or (spec.mounting == "auto" and (is_asked_for or suits_tiles))
    tiling = tiling if on_tiles else None
    if angle is None:
        angle = tiling.angle if tiling else spec.angle or (0.0 if spec.counts else _natural_angle(interior.outline))
    low, high = interior.outline.turned(-angle).box + np.array([[1], [-1]]) * spec.wall_distance
    span = np.maximum(high - low, 0)
    tile = np.array(tiling.size if tiling else spec.tile)
    counts = np.array(spec.counts or np.floor(span / tile + _SLACK) + 1)
    if spec.counts:
        tile = np.where((counts > 1) & (span > 0), span / np.maximum(counts - 1, 1), np.maximum(tile, span + 1))
    centre = (low + high) / 2 - (counts - 1) / 2 * tile
    corner = tiling.corner if tiling else None
    if spec.origin and not spec.counts:
        corner = tuple(turn(interior.frame.to_local(np.array([*spec.origin, 0.0]))[:2], -angle))
    body = np.ptp(turn(SQUARE * [luminaire.body.x, luminaire.body.y], rotation), axis=0)
    if corner:  # a body that takes two tiles has its centre on their joint
        centre = corner + tile * np.maximum(np.round(body / tile), 1) / 2
    seat = np.minimum(tile, USUAL_TILE) if on_tiles else np.minimum(np.maximum(body, 2 * SEAT_MARGIN), USUAL_TILE)
    return SettingOut(
        on_tiles=on_tiles,
        tile=tuple(tile.tolist()),
        centre=tuple(centre.tolist()),
        is_fixed=on_tiles and bool(spec.counts or corner),
        angle=angle,
        wall_distance=spec.wall_distance,
        drop=usual_drop(interior, luminaire) if spec.suspension is None else spec.suspension,
        seat=tuple(np.maximum(seat - SEAT_MARGIN, _SLACK).tolist()),
    )


def _natural_angle(outline: Outline) -> float:
    """Return the degrees from a room's axes to most of its walls, or to its long axis if it is curved."""
    sides = outline.walls[:, 1] - outline.walls[:, 0]
    lengths, angles = norm(sides), np.degrees(np.arctan2(sides[:, 1], sides[:, 0]))
    best = main_angle(sides, lengths)
    own, other = (lengths[np.abs((angles - each + 45) % 90 - 45) < 1].sum() / lengths.sum() for each in (0, best))
    if other > _SQUARE_SHARE:
        return round(best, 2) if other > own + _CLEARLY else 0.0
    spread = np.cov(outline.walls.mean(axis=1).T, aweights=lengths)
    if np.hypot(spread[0, 0] - spread[1, 1], 2 * spread[0, 1]) < _CLEARLY * np.trace(spread):
        return 0.0
    long_axis = float(np.degrees(np.arctan2(2 * spread[0, 1], spread[0, 0] - spread[1, 1]))) / 2
    return round((long_axis + 45) % 90 - 45, 2) + 0.0


def tiling_of(setting_out: SettingOut | None, body: Shape, rotation: float) -> Tiling | None:
    """Return the joints of the tiles that a body keeps to, if it does, at some degrees from their rows."""
    if setting_out is None or not setting_out.on_tiles:
        return None
    tile, extent = np.array(setting_out.tile), np.ptp(turn(SQUARE * [body.x, body.y], rotation), axis=0)
    corner = setting_out.centre - tile * np.maximum(np.round(extent / tile), 1) / 2
    return Tiling(setting_out.tile, setting_out.angle, tuple(corner.tolist()))


def grid_of(tiles: Floats, interior: Interior, setting_out: SettingOut) -> Grid:
    """Return the grid of the tiles that `make_tiles` made."""
    return Grid(tiles.mean(axis=1), interior.frame.angle + setting_out.angle, is_hung=True)


def within_walls(interior: Interior, xy: Floats, wall_distance: tuple[float, ...]) -> Floats:
    """Return whether plan points (n, 2) lie on the floor, and no nearer a wall than the least of two distances."""
    return interior.outline.contains(xy) & (distance_to(interior.outline.walls, xy) > min(wall_distance) - _SLACK)


def make_tiles(interior: Interior, setting_out: SettingOut) -> Steps[Floats]:
    """Return the world corners (n, 4, 3) of the tiles that lie on a sound ceiling with free space below."""
    interior.require_indoors()
    outline, angle = interior.outline, setting_out.angle
    tile, centre = np.array(setting_out.tile), np.array(setting_out.centre)
    low, high = outline.turned(-angle).box + np.array([[1], [-1]]) * setting_out.wall_distance
    low, high = np.minimum(low, (low + high) / 2), np.maximum(high, (low + high) / 2)
    first, last = np.ceil((low - centre) / tile - _SLACK), np.floor((high - centre) / tile + _SLACK)
    count = (last - first + 1).prod() * outline.area / outline.size.prod()
    most = limits.POSITIONS if interior.size_warning else _MOST_TILES
    limits.require_at_most(count, most, "tiles", interior.size_warning or "Use larger tiles")
    xy = turn(centre + tile * pairs(*(np.arange(a, b + 1) for a, b in zip(first, last, strict=True))), angle)
    xy = xy[within_walls(interior, xy, setting_out.wall_distance)]
    seat = turn(SQUARE * setting_out.seat, angle)
    heights = yield from ceiling_over(interior, xy, np.broadcast_to(seat, (len(xy), 4, 2)), setting_out.drop)
    keep = np.isfinite(heights[:, 0])
    if not keep.any():
        cause = f"No tile fits this ceiling, which is {interior.height:.2f} m high. Glass, ducts and beams take none."
        remedy = "Reduce the wall distance or the suspension, or give a grid of your own."
        raise RoomError(interior.size_warning or f"{cause} {remedy}")
    drawn = at_height(turn(SQUARE * np.minimum(tile, high - low + USUAL_TILE) * _DRAWN_SHARE, angle), 0)
    slope = (heights[keep, 1:] - heights[keep, 1:].mean(axis=1, keepdims=True)) * norm(drawn[0]) / norm(seat[0])
    tiles = at_height(xy[keep], heights[keep, 0] - setting_out.drop)[:, None] + drawn + slope[..., None] * UP
    return interior.frame.to_world(tiles)


def row_angle(grid: Grid, interior: Interior) -> float:
    """Return the degrees from the room's axes to the grid's rows, from −45 to 45."""
    if grid.angle is not None:
        return round((grid.angle - interior.frame.angle + 45) % 90 - 45, 1) + 0.0
    xy = interior.frame.to_local(grid.positions)[:, :2]
    spans = xy[: _ANGLE_SAMPLES[0], None] - xy[: _ANGLE_SAMPLES[1]]
    nearest = spans[np.arange(len(spans)), np.where(norm(spans) > _SLACK, norm(spans), np.inf).argmin(axis=1)]

    def line_count(angle: float) -> int:
        return int((np.diff(np.sort(turn(xy, -angle), axis=0), axis=0) > _SAME_LINE).sum())

    own = round(main_angle(nearest, np.ones(len(nearest))), 1)
    return own if line_count(own) < _FEWER_LINES * line_count(0) else 0.0
