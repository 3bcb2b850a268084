"""The part of the working plane that is assessed: the floor, less borders, furniture and excluded areas."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import UP, Bools, Floats, at_height
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.interior import SURFACE_LIFT, Interior
from ..geometry.outline import Outline, distance_to
from ..geometry.surfaces import FLOOR_NORMAL_Z
from .targets import ExcludedArea

CLEARANCE = 0.1  # m from any side of the outline, even with no border
_BORDER_SHARE, _WIDEST_BORDER = 0.15, 0.5  # EN 12464-1: of the room's width, and in metres
_WIDTH_SAMPLES = 2000
_OPEN_PLAN = 0.9  # a room whose widest place is this share of its bounds is as wide as those
_FURNITURE_HEIGHT = 1.3  # m: what lies under anything lower is under furniture
_LOW_ROOM_SHARE = 0.6  # of the room's height, where that is less
_TALL = 0.55  # m above the plane: what rises further has a border as a wall has
_LOW_SLOPE = np.radians(60)  # lower things are kept so far away that they hide no light from steeper than this
_WAYS = 16  # rays round a point: a 0.2 m column cannot slip between two within the border
_AISLE_PAIRS = 5  # of the 8 opposite pairs of rays that meet something: a corner stops 3, and an aisle 7
_AISLE_BORDER = 0.35  # of an aisle's width, so that its middle is still assessed
_NARROWEST_AISLE = 0.6  # m: a narrower gap is no place to be
LOWEST_TABLE, TABLE_ABOVE = 0.5, 0.08  # m: a plane so high is a table's, and may miss its top by so much
_ROUNDING = 1e-3  # m


def usable(interior: Interior, points: Floats, clearance: float = CLEARANCE) -> Steps[Bools]:
    """Return whether points (n, 3) are in the open room: not in a solid, against a column, or under furniture."""
    outline = interior.outline
    clearance = min(clearance, outline.size.min() / 20)
    keep = outline.contains(points) & (distance_to(outline.segments, points) >= clearance)
    lifted = points[keep] + UP * SURFACE_LIFT
    cover = lifted[:, 2] + interior.tracer.distance(lifted, UP) - interior.relief.near(lifted)
    uncovered = cover > min(_FURNITURE_HEIGHT, _LOW_ROOM_SHARE * interior.height)
    keep[keep] = (
        uncovered & interior.relief.has_floor_under(interior.tracer, lifted) & (yield from interior.in_air(lifted))
    )
    return keep


def width_of(outline: Outline) -> float:
    """Return a room's smallest dimension. A winding corridor is narrow, however large its bounds."""
    samples = outline.box[0] + sampling.square(_WIDTH_SAMPLES) * outline.size
    widest = 2 * float(distance_to(outline.walls, samples[outline.contains(samples)]).max(initial=0))
    return float(outline.size.min()) if widest > _OPEN_PLAN * outline.size.min() else widest


def standard_border(width: float) -> float:
    """Return the band along the walls that EN 12464-1 lets a room of some width leave out."""
    return min(_BORDER_SHARE * width, _WIDEST_BORDER)


def left_out(interior: Interior, excluded: tuple[ExcludedArea, ...], xy: Floats) -> Bools:
    """Return whether plan points (n, 2) lie in any excluded area."""
    inside = np.zeros(len(xy), bool)
    for area in excluded:
        inside |= area.outline_in(interior.frame).contains(xy)
    return inside


@dataclass(frozen=True, eq=False)
class AssessedArea:
    """The plane at `height` above the floor. `border` is kept from walls, and `clear` from columns and furniture."""

    interior: Interior
    height: float
    border: float
    clear: float
    excluded: tuple[ExcludedArea, ...] = ()

    def points_at(self, xy: Floats) -> Floats:
        """Return the plane's points (n, 3). One just under a table's top is lifted onto it, as the task is there."""
        points = self.interior.above_floor(xy, self.height)
        if self.height > LOWEST_TABLE:
            hits = self.interior.tracer.trace(points + UP * TABLE_ABOVE, -UP, np.array([TABLE_ABOVE]), layers=1)
            is_top = hits.normals[:, 2] > FLOOR_NORMAL_Z
            points[hits.rays[is_top], 2] = hits.points[is_top, 2]
        return points

    @property
    def with_passages(self) -> "AssessedArea":
        """This area with the middle of any passage that the border would swallow, as it has that of an aisle."""
        return replace(self, border=min(self.border, _AISLE_BORDER * _NARROWEST_AISLE)) if self.clear else self

    def is_within_border(self, xy: Floats) -> Bools:
        """Return whether plan points (n, 2) would be assessed if the room were empty."""
        outline = self.interior.outline
        is_inside = outline.contains(xy) & (distance_to(outline.walls, xy) > self.border + _ROUNDING)
        return np.asarray(is_inside & ~left_out(self.interior, self.excluded, xy))

    def holds(self, xy: Floats) -> Steps[Bools]:
        """Return whether plan points (n, 2) are assessed."""
        interior, keep = self.interior, self.is_within_border(xy)
        points = self.points_at(xy[keep])
        free = yield from usable(interior, points, min(CLEARANCE, max(self.border, _ROUNDING)))
        free[free] = yield from self._clear_of_obstacles(points[free])
        keep[keep] = free
        return keep

    def _clear_of_obstacles(self, points: Floats) -> Steps[Bools]:
        tracer, clear = self.interior.tracer, np.ones(len(points), bool)
        if self.clear <= CLEARANCE:
            return clear
        angles = np.arange(_WAYS) * (2 * np.pi / _WAYS)
        level = at_height(np.column_stack([np.cos(angles), np.sin(angles)]), 0)
        sloping = level * np.cos(_LOW_SLOPE) + UP * np.sin(_LOW_SLOPE)
        low_reach = min(_TALL / np.sin(_LOW_SLOPE), self.clear / np.cos(_LOW_SLOPE))
        for part in tracer.batches(len(points), 2 * _WAYS):
            count = part.stop - part.start
            starts = np.repeat(points[part] + UP * SURFACE_LIFT, _WAYS, axis=0)
            to_low = tracer.distance(starts, np.tile(sloping, (count, 1))).reshape(count, _WAYS).min(axis=1)
            to_tall = tracer.distance(starts + UP * _TALL, np.tile(level, (count, 1))).reshape(count, _WAYS)
            across = to_tall[:, : _WAYS // 2] + to_tall[:, _WAYS // 2 :]
            in_aisle = (across < 4 * self.clear / _AISLE_BORDER).sum(axis=1) >= _AISLE_PAIRS
            in_aisle &= _AISLE_BORDER * across.min(axis=1) < self.clear
            wanted = np.where(in_aisle, _AISLE_BORDER * across.min(axis=1), self.clear - _ROUNDING)
            clear[part] = (to_tall.min(axis=1) > wanted) & (in_aisle | (to_low > low_reach))
            clear[part] &= ~in_aisle | (across.min(axis=1) > _NARROWEST_AISLE)
            yield TICK
        return clear
