"""A room: its outline, the surfaces around it, and a way to tell its air from the inside of solids."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, components, dot
from ..base.errors import RoomError
from ..base.steps import TICK, Steps
from . import sampling
from .enclosure import PLAUSIBLE_HEIGHTS, Enclosure
from .outline import Outline
from .rays import CasterFactory, Tracer, build_tracer
from .relief import LEVEL, Relief, survey_floor
from .surfaces import Frame, Model

_HEAD_HEIGHT = 1.85
_NEIGHBOURS = 16


@dataclass(frozen=True, eq=False)
class Interior:
    """Everything is in `frame`, where the floor is z = 0 but for its `relief`.

    `height` is the ceiling's median, and `air` holds points (n, 3) known to be in the open room. Light is followed
    within `box` (2, 3), which also holds the enclosure's `outside_points`.
    """

    frame: Frame
    outline: Outline
    height: float
    tracer: Tracer
    air: Floats
    box: Floats
    outside_points: Floats
    relief: Relief

    def above_floor(self, xy: Floats, height: float) -> Floats:
        """Return points (n, 3) at a height above the floor beneath plan points."""
        return at_height(xy[:, :2], self.relief.at(self.tracer, xy) + height)

    def overhead(self, xy: Floats) -> Floats:
        """Return points (n, 3) above most furniture, from which to look up at the ceiling."""
        return self.above_floor(xy, min(_HEAD_HEIGHT, 0.7 * self.height))

    def in_air(self, points: Floats) -> Steps[Bools]:
        """Return whether points (n, 3) can see the open room, and so lie neither in a solid nor behind a wall."""
        found = np.zeros(len(points), bool)
        for part in self.tracer.batches(len(points), 8):
            waiting, nearest = np.arange(part.start, part.stop), _nearest(points[part], self.air)
            for candidates in nearest.T:
                seen = self.tracer.clear(points[waiting], self.air[candidates[waiting - part.start]])
                found[waiting[seen]] = True
                waiting = waiting[~seen]
                if not len(waiting):
                    break
            yield TICK
        return found

    @property
    def size_warning(self) -> str:
        """A warning if the size suggests wrong units, or ''."""
        size, (lowest, highest) = self.outline.size, PLAUSIBLE_HEIGHTS
        if lowest <= self.height <= highest and size.min() >= 0.6 and size.max() <= 400:
            return ""
        return (
            f"The room measures {size[0]:.4g} × {size[1]:.4g} × {self.height:.4g} m, an implausible size. "
            "The units are probably wrong: check Unit Scale in the scene's properties."
        )


def build_interior(enclosure: Enclosure, model: Model, caster: CasterFactory) -> Steps[Interior]:
    """Return the room within an enclosure. A volume's bottom may miss the real floor, and is then moved onto it."""
    outline = enclosure.outline
    wanted = np.clip(outline.area, 60, 500) * outline.size.prod() / outline.area
    xy = outline.box[0] + sampling.square(int(min(wanted, 20_000))) * outline.size
    xy, top = xy[outline.contains(xy)], 0.0 if enclosure.is_flat else enclosure.height
    tracer = yield from build_tracer((yield from model.crop(enclosure.frame, enclosure.reach)), caster)
    if enclosure.is_flat and abs(floor := _floor_under_outline(tracer, xy)) > LEVEL:
        enclosure, tracer = yield from _moved_up(enclosure, floor, model, caster)
    interior = yield from _room(enclosure, tracer, xy, top)
    if floor := interior.relief.usual:
        enclosure, tracer = yield from _moved_up(enclosure, floor, model, caster)
        interior = yield from _room(enclosure, tracer, xy, top and top - floor)
    return interior


def _moved_up(
    enclosure: Enclosure, rise: float, model: Model, caster: CasterFactory
) -> Steps[tuple[Enclosure, Tracer]]:
    frame = Frame(tuple(np.round(enclosure.frame.origin + UP * rise, 4).tolist()), enclosure.frame.angle)
    tracer = yield from build_tracer((yield from model.crop(frame, enclosure.reach)), caster)
    return replace(enclosure, frame=frame, outside_points=enclosure.outside_points - UP * rise), tracer


def _floor_under_outline(tracer: Tracer, xy: Floats) -> float:
    """Return the height of the floor under a flat outline at z = 0, which may lie on the ceiling."""
    start = at_height(xy, 0.02)
    gap = tracer.distance(start, UP) + tracer.distance(start, -UP)
    walled = np.isfinite(tracer.distance(start, np.eye(3)[0])).mean() > 0.5
    if np.median(gap) < 1 or not walled:
        start = at_height(xy, 0.1 if np.median(tracer.distance(start, UP)) < 0.08 else -0.02)  # under a finish, or not
    depth = np.sort(tracer.distance(start, -UP) - start[:, 2])[len(xy) * 5 // 6]
    return -float(depth) if np.isfinite(depth) else 0.0


def _room(enclosure: Enclosure, tracer: Tracer, xy: Floats, top: float) -> Steps[Interior]:
    """Find the air from samples over plan points (n, 2). `top` is about the ceiling's height, or 0 if unknown."""
    low = at_height(xy, min(1.413, top / 2 or 1.413))
    headroom = tracer.distance(low, UP)
    covered, column = np.isfinite(headroom), np.arange(len(xy))
    high = column[~covered | (low[:, 2] + headroom < 0.8 * top)] if top else column[:0]  # above a raised floor
    points = np.vstack([low, low[covered] + UP * headroom[covered, None] * 0.85, at_height(xy[high], 0.9 * top)])
    column, overhead = np.concatenate([column, column[covered], high]), tracer.distance(points, UP)
    groups = yield from _connected(tracer, points)
    sizes, largest = np.bincount(groups), np.zeros(len(xy), int)
    np.maximum.at(largest, column, sizes[groups])
    # A void under the floor or over the ceiling shares its columns with the room; the outdoors has no roof.
    large = (sizes >= 0.2 * sizes.max()) & (np.bincount(groups, largest[column] > sizes[groups]) <= 0.5 * sizes)
    indoors = large & (np.bincount(groups, np.isfinite(overhead)) > 0.5 * sizes)
    in_air = (indoors if indoors.any() else large)[groups]
    ceilings = (points[:, 2] + overhead)[in_air & np.isfinite(overhead)]
    if len(ceilings) < 0.2 * in_air.sum():
        ceilings = np.array([top or 3.0])
    box, height = enclosure.box(max(ceilings.max(), top)), round(float(np.median(ceilings)), 4)
    outline, level = enclosure.outline, Relief(enclosure.outline.box, np.zeros((1, 1)))
    interior = Interior(enclosure.frame, outline, height, tracer, points[in_air], box, enclosure.outside_points, level)
    if interior.size_warning:
        return interior
    return replace(interior, relief=(yield from survey_floor(tracer, outline, height, interior.in_air)))


def _nearest(points: Floats, others: Floats) -> Ints:
    """Return the indices (n, k) of the others nearest each point, nearest first."""
    if not len(others):
        raise RoomError("The room has no open space. Check that its outline is not filled by a solid object.")
    gaps = dot(others, others).astype("f4") - 2 * np.einsum(
        "ij,jk->ik", points.astype("f4"), others.T.astype("f4", "C")
    )
    count = min(_NEIGHBOURS, len(others))
    near = np.argpartition(gaps, count - 1, axis=1)[:, :count]
    return np.take_along_axis(near, np.take_along_axis(gaps, near, axis=1).argsort(axis=1), axis=1)


def _connected(tracer: Tracer, points: Floats) -> Steps[Ints]:
    """Label points by the groups that lines of sight join them into."""
    near = _nearest(points, points)
    a, b = np.repeat(np.arange(len(points)), near.shape[1]), near.ravel()
    joined = yield from tracer.all_clear(points[a], points[b])
    return components(a[joined], b[joined], len(points))
