"""A room: its outline, the surfaces around it, and a way to tell its air from the inside of solids."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from ..base.arrays import SQUARE, UP, Bools, Floats, Ints, at_height, components, dot
from ..base.errors import OpenAirError, RoomError
from ..base.steps import TICK, Steps
from . import sampling
from .enclosure import FLOOR_PARTS, PLAUSIBLE_HEIGHTS, STAND_OFF, USUAL_HEIGHT, Enclosure
from .joists import under_joists
from .openness import is_outdoors
from .outline import Outline
from .rays import CasterFactory, Tracer, build_tracer
from .relief import LEVEL, Relief, survey_floor
from .surfaces import Frame, Material, Model

SURFACE_LIFT = 0.003  # m: raises a point that lies on a floor or desk into the air, for `Interior.in_air`
OPEN_AIR = (
    "This space is in the open air, and EN 12464-1 is for indoor work places. Leave it out; or if it is a room, model "
    "its ceiling and walls, or set Assume Ceiling under Room > Bounds and Grid (--ceiling-height)."
)
_HEAD_HEIGHT = 1.85  # m: over most furniture, and under most ceilings
_HEAD_SHARE = 0.7  # of a low room's height, instead
_NEIGHBOURS = 16  # nearest samples of air to which a line of sight is tried
_GAPS_A_RAY = 16  # distances to air samples that take about as long as one ray
_PLAUSIBLE_SIDES = (0.6, 400)  # m, from a cupboard to a warehouse: any other suggests wrong units
_LOWEST_LOFT, _SHORTEST_LOFT = 0.8, 3.5  # m: a room so long may be so low, and still be in the right units
_ASSUMED = Material("(assumed ceiling)", None)
_OVERHANG = 0.5  # m by which an assumed ceiling passes the outline, so that it meets the walls
_SAMPLES = (60, 500)  # least and most on the floor, and one a m² between
_MOST_BOX_SAMPLES = 20_000  # over the bounds, of which a thin outline fills little
_SAMPLE_HEIGHT = 1.413  # m: over desks, and odd so as to miss surfaces at round heights
_STEP_ASIDE = np.array([13, 7, 4])  # tracer gaps: unequal, so as to run along no likely surface
_UPPER_SHARE = 0.85  # of the headroom, for a second sample that sees over partitions
_LOW_COVER = 0.8  # of the room's height: a lower cover may be a raised floor
_HIGH_SHARE = 0.9  # of the room's height, for a sample over such a cover
_LARGE_GROUP = 0.2  # of the largest group of samples: a smaller one is a cavity
_LEAST_COVERED = 0.2  # of the air: with less under a ceiling, the room has none to measure
_LEAST_JOISTED = 0.15  # of the ceiling
_WALL_TOP = 0.15  # m by which rays may miss the top of a wall
_LEAST_STOREY = 1  # m: a lower gap is the inside of a slab
_THICKEST_FINISH = 0.08  # m: a surface this near above an outline is the floor's finish
_OVER_FINISH = 0.1  # m: clears such a finish


class Ceiling(Enum):
    """A room has its own ceiling or an assumed one. A space in the open air has none."""

    MODELLED = auto()
    ASSUMED = auto()
    SKY = auto()


@dataclass(frozen=True, eq=False)
class Interior:
    """Everything is in `frame`, where the floor is z = 0 but for its `relief`.

    `height` is the ceiling's median, and `air` holds points (n, 3) known to be in the open room. Light is followed
    within `box` (2, 3), which also holds the enclosure's `outside_points`. `ceiling` says what is overhead.
    `closed_off` is the m² of the outline that are solid or walled off for the room's whole height.
    """

    frame: Frame
    outline: Outline
    height: float
    tracer: Tracer
    air: Floats
    box: Floats
    outside_points: Floats
    relief: Relief
    ceiling: Ceiling = Ceiling.MODELLED
    closed_off: float = 0.0

    def above_floor(self, xy: Floats, height: float) -> Floats:
        """Return points (n, 3) at a height above the floor beneath plan points."""
        return at_height(xy[:, :2], self.relief.at(self.tracer, xy) + height)

    def overhead(self, xy: Floats) -> Floats:
        """Return points (n, 3) above most furniture, from which to look up at the ceiling."""
        return self.above_floor(xy, min(_HEAD_HEIGHT, _HEAD_SHARE * self.height))

    def in_air(self, points: Floats) -> Steps[Bools]:
        """Return whether points (n, 3) can see the open room, and so lie neither in a solid nor behind a wall.

        One on a stair may have all its nearest samples under the flight, so it is tried again from higher up.
        """
        found = yield from self._sees_air(points)
        waiting = np.flatnonzero(~found)
        headroom = self.tracer.distance(points[waiting], UP)
        is_tall = np.isfinite(headroom) & (headroom > _HEAD_HEIGHT)
        higher = points[waiting[is_tall]] + UP * _UPPER_SHARE * headroom[is_tall, None]
        found[waiting[is_tall]] = yield from self._sees_air(higher)
        return found

    def _sees_air(self, points: Floats) -> Steps[Bools]:
        found = np.zeros(len(points), bool)
        for part in self.tracer.batches(len(points), max(_NEIGHBOURS // 2, len(self.air) // _GAPS_A_RAY)):
            gaps = _squared_gaps(points[part], self.air)
            found[part] = self.tracer.clear(points[part], self.air[gaps.argmin(axis=1)])
            waiting = part.start + np.flatnonzero(~found[part])
            nearest = _nearest(gaps[~found[part]])
            ends = self.air[nearest.ravel()]
            seen = self.tracer.clear(np.repeat(points[waiting], nearest.shape[1], axis=0), ends)
            found[waiting] = seen.reshape(nearest.shape).any(axis=1)
            yield TICK
        return found

    def require_indoors(self) -> None:
        """Refuse a space in the open air."""
        if self.ceiling is Ceiling.SKY:
            raise RoomError(self.size_warning) if self.size_warning else OpenAirError(OPEN_AIR)

    @cached_property
    def has_joists(self) -> bool:
        """Whether a fair part of the ceiling is of exposed joists."""
        starts = self.overhead(self.air[:: len(self.air) // _SAMPLES[0] + 1])
        return bool(np.isfinite(under_joists(self.tracer, starts)).mean() > _LEAST_JOISTED)

    @property
    def size_warning(self) -> str:
        """A warning if the size suggests wrong units, or ''."""
        size = self.outline.size
        lowest, highest = PLAUSIBLE_HEIGHTS
        narrowest, longest = _PLAUSIBLE_SIDES
        lowest = _LOWEST_LOFT if size.max() >= _SHORTEST_LOFT else lowest
        if lowest <= self.height <= highest and size.min() >= narrowest and size.max() <= longest:
            return ""
        return (
            f"The room measures {size[0]:.4g} × {size[1]:.4g} × {self.height:.4g} m, an implausible size. "
            "The units are probably wrong: check Unit Scale in the scene's properties."
        )


def build_interior(
    enclosure: Enclosure, model: Model, caster: CasterFactory, ceiling_height: float | None = None
) -> Steps[Interior]:
    """Return the room within an enclosure. A volume's bottom may miss the real floor, and is then moved onto it.

    A ceiling is assumed at any `ceiling_height`, or else at the top of the walls of a room that has none.
    """
    outline = enclosure.outline
    wanted = np.clip(outline.area, *_SAMPLES) * outline.size.prod() / outline.area
    xy = outline.box[0] + sampling.square(int(min(wanted, _MOST_BOX_SAMPLES))) * outline.size
    xy = xy[outline.contains(xy)]
    top = 0.0 if enclosure.is_flat else enclosure.height
    surfaces = yield from model.crop(enclosure.frame, enclosure.reach)
    tracer = yield from build_tracer(surfaces, caster)
    floor = _floor_under_outline(tracer, xy) if enclosure.is_flat else 0.0
    if abs(floor) > LEVEL:
        enclosure, tracer = yield from _moved_up(enclosure, floor, model, caster)
    interior = yield from _survey(enclosure, tracer, xy, top)
    if floor := interior.relief.usual:
        enclosure, tracer = yield from _moved_up(enclosure, floor, model, caster)
        interior = yield from _survey(enclosure, tracer, xy, top and top - floor)
    if not (yield from _takes_a_ceiling(interior, ceiling_height)):
        return interior
    height = ceiling_height or _top_of_the_walls(interior)
    plan = outline.box.mean(axis=0) + SQUARE * (outline.size + 2 * _OVERHANG)
    covered = tracer.surfaces.with_added(at_height(plan, height)[[[0, 1, 2], [0, 2, 3]]], _ASSUMED)
    closed = yield from _survey(enclosure, (yield from build_tracer(covered, caster)), xy, height)
    return replace(closed, ceiling=Ceiling.ASSUMED)


def _takes_a_ceiling(interior: Interior, height: float | None) -> Steps[bool]:
    """Return whether a room is to get an assumed ceiling. One at a given height is no use above the room's own."""
    if interior.ceiling is Ceiling.SKY:
        return height is not None or not (yield from is_outdoors(interior))
    return height is not None and bool(
        (interior.air[:, 2] + interior.tracer.distance(interior.air, UP) >= height).any()
    )


def _top_of_the_walls(interior: Interior) -> float:
    """Return a room's estimated height, moved up onto any vertex just above it."""
    rises = np.unique(interior.tracer.surfaces.corners[..., 2]) - interior.height
    rises = rises[(rises > -LEVEL) & (rises < _WALL_TOP)]
    return round(interior.height + float(rises[0] if len(rises) else 0), 3)


def _moved_up(
    enclosure: Enclosure, rise: float, model: Model, caster: CasterFactory
) -> Steps[tuple[Enclosure, Tracer]]:
    origin = np.round(enclosure.frame.origin + UP * rise, 4)
    frame = Frame(tuple(origin.tolist()), enclosure.frame.angle)
    surfaces = yield from model.crop(frame, enclosure.reach)
    tracer = yield from build_tracer(surfaces, caster)
    return replace(enclosure, frame=frame, outside_points=enclosure.outside_points - UP * rise), tracer


def _floor_under_outline(tracer: Tracer, xy: Floats) -> float:
    """Return the height of the floor under a flat outline at z = 0, which may lie on the ceiling."""
    start = at_height(xy, STAND_OFF)
    gap = tracer.distance(start, UP) + tracer.distance(start, -UP)
    walled = np.isfinite(tracer.distance(start, np.eye(3)[0])).mean() > 0.5
    if np.median(gap) < _LEAST_STOREY or not walled:
        under_finish = np.median(tracer.distance(start, UP)) < _THICKEST_FINISH
        start = at_height(xy, _OVER_FINISH if under_finish else -STAND_OFF)
    depths = np.sort(tracer.distance(start, -UP) - start[:, 2])
    depth = depths[len(xy) * (FLOOR_PARTS - 1) // FLOOR_PARTS]
    return -float(depth) if np.isfinite(depth) else 0.0


def _survey(enclosure: Enclosure, tracer: Tracer, xy: Floats, top: float) -> Steps[Interior]:
    """Find the air from samples over plan points (n, 2). `top` is about the ceiling's height, or 0 if unknown."""
    low = _off_surfaces(tracer, at_height(xy, min(_SAMPLE_HEIGHT, top / 2 or _SAMPLE_HEIGHT)))
    headroom = tracer.distance(low, UP)
    covered = np.isfinite(headroom)
    upper = low[covered] + UP * headroom[covered, None] * _UPPER_SHARE
    column = np.arange(len(xy))
    high = column[~covered | (low[:, 2] + headroom < _LOW_COVER * top)] if top else column[:0]
    points = _off_surfaces(tracer, np.vstack([low, upper, at_height(xy[high], _HIGH_SHARE * top)]))
    column = np.concatenate([column, column[covered], high])
    overhead = tracer.distance(points, UP)
    groups = yield from _connected(tracer, points, column)
    sizes = np.bincount(groups)
    largest = np.zeros(len(xy), int)
    np.maximum.at(largest, column, sizes[groups])
    # A void under the floor or over the ceiling shares its columns with the room; the outdoors has no roof.
    sharing_with_larger = np.bincount(groups, largest[column] > sizes[groups])
    large = (sizes >= _LARGE_GROUP * sizes.max()) & (sharing_with_larger <= 0.5 * sizes)
    indoors = large & (np.bincount(groups, np.isfinite(overhead)) > 0.5 * sizes)
    in_air = (indoors if indoors.any() else large)[groups]
    ceilings = (points[:, 2] + overhead)[in_air & np.isfinite(overhead)]
    ceiling = Ceiling.SKY if len(ceilings) < _LEAST_COVERED * in_air.sum() else Ceiling.MODELLED
    if ceiling is Ceiling.SKY:
        ceilings = np.array([top or USUAL_HEIGHT])
    box = enclosure.box(max(ceilings.max(), top))
    height = round(float(np.median(ceilings)), 4)
    outline = enclosure.outline
    level = Relief(outline.box, np.zeros((1, 1)))
    air, outside = points[in_air], enclosure.outside_points
    is_shut = covered & (low[:, 2] + headroom > _LOW_COVER * height) & (np.bincount(column, in_air) == 0)
    closed_off = outline.area * float(is_shut.mean())
    interior = Interior(enclosure.frame, outline, height, tracer, air, box, outside, level, ceiling, closed_off)
    if interior.size_warning:
        return interior
    relief = yield from survey_floor(tracer, outline, (height, top or height), interior.in_air)
    return replace(interior, relief=relief)


def _off_surfaces(tracer: Tracer, points: Floats) -> Floats:
    """Return points (n, 3), each moved off any surface that it lies on, where it would see both sides."""
    spans = tracer.gap * np.eye(3)
    crossings = ((points[:, None] + way * spans).reshape(-1, 3) for way in (-1, 1))
    is_clear = tracer.clear(*crossings).reshape(-1, 3).all(axis=1)
    return np.where(is_clear[:, None], points, points + tracer.gap * _STEP_ASIDE)


def _squared_gaps(points: Floats, others: Floats) -> Floats:
    """Return the squared distances (n, others) from some points, less a constant in each row."""
    if not len(others):
        raise RoomError("The room has no open space. Check that its outline is not filled by a solid object.")
    products = np.einsum("ij,jk->ik", points.astype("f4"), -2 * others.T.astype("f4", "C"))
    products += dot(others, others).astype("f4")
    return np.asarray(products)


def _nearest(gaps: Floats) -> Ints:
    """Return the columns (n, k) of each row's few least gaps."""
    count = min(_NEIGHBOURS, gaps.shape[1])
    return np.argpartition(gaps, count - 1, axis=1)[:, :count]


def _connected(tracer: Tracer, points: Floats, column: Ints) -> Steps[Ints]:
    """Label points by the groups that lines of sight join them into: to the nearest, and up each one's `column`."""
    near = _nearest(_squared_gaps(points, points))
    a, b = np.repeat(np.arange(len(points)), near.shape[1]), near.ravel()
    upward = np.lexsort((points[:, 2], column))
    is_stacked = np.diff(column[upward]) == 0
    a, b = np.append(a, upward[:-1][is_stacked]), np.append(b, upward[1:][is_stacked])
    joined = yield from tracer.all_clear(points[a], points[b])
    return components(a[joined], b[joined], len(points))
