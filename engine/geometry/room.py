"""A room: its outline, the surfaces around it, and a way to tell its air from the inside of solids."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import UP, Bools, Floats, Ints, at_height, dot
from ..errors import RoomError
from ..steps import TICK, Steps
from . import sampling
from .enclosure import PLAUSIBLE_HEIGHTS, Enclosure
from .outline import Outline
from .rays import CasterFactory, Tracer, build_tracer
from .surfaces import Frame, Model

_NEIGHBOURS = 16


@dataclass(frozen=True, eq=False)
class Room:
    """Everything is in `frame`, where the floor is z = 0.

    `height` is the ceiling's median, and `air` holds points (n, 3) known to be in the open room. Light is followed
    within `box` (2, 3), which also holds the enclosure's `visitors`.
    """

    frame: Frame
    outline: Outline
    height: float
    tracer: Tracer
    air: Floats
    box: Floats
    visitors: Floats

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


def furnish(enclosure: Enclosure, model: Model, caster: CasterFactory) -> Steps[Room]:
    """Return the room within an enclosure."""
    tracer = yield from build_tracer((yield from model.crop(enclosure.frame, enclosure.reach)), caster)
    outline, frame = enclosure.outline, enclosure.frame
    wanted = np.clip(outline.area, 60, 600) * outline.size.prod() / outline.area
    xy = outline.box[0] + sampling.square(int(min(wanted, 20_000))) * outline.size
    xy = xy[outline.contains(xy)]
    guess = 0.0 if enclosure.is_flat else enclosure.height
    low = at_height(xy, min(1.413, guess / 2 or 1.413))
    if enclosure.is_flat:
        frame, low, tracer = yield from _on_the_floor(enclosure, model, caster, tracer, xy)
    headroom = tracer.distance(low, UP)
    covered = np.isfinite(headroom)
    points = np.vstack([low, low[covered] + UP * headroom[covered, None] * 0.85])
    roofed = np.concatenate([covered, covered[covered]])
    groups = yield from _connected(tracer, points)
    sizes = np.bincount(groups)
    large = sizes >= 0.2 * sizes.max()
    indoors = large & (np.bincount(groups, roofed) > 0.5 * sizes)
    in_air = (indoors if indoors.any() else large)[groups]
    ceilings = (low[:, 2] + headroom)[covered & in_air[: len(low)]]
    if len(ceilings) < 0.2 * in_air[: len(low)].sum():
        ceilings = np.array([guess or 3.0])
    enclosure = replace(enclosure, visitors=frame.to_local(enclosure.frame.to_world(enclosure.visitors)))
    box, height = enclosure.box(max(ceilings.max(), guess)), round(float(np.median(ceilings)), 4)
    return Room(frame, outline, height, tracer, points[in_air], box, enclosure.visitors)


def _on_the_floor(
    enclosure: Enclosure, model: Model, caster: CasterFactory, tracer: Tracer, xy: Floats
) -> Steps[tuple[Frame, Floats, Tracer]]:
    """Lower a flat outline's frame to the floor beneath it."""
    frame, start = enclosure.frame, at_height(xy, 0.02)
    gap = tracer.distance(start, UP) + tracer.distance(start, -UP)
    walled = np.isfinite(tracer.distance(start, np.eye(3)[0])).mean() > 0.5
    if np.median(gap) < 1 or not walled:  # it lies on the ceiling
        start = at_height(xy, -0.02)
    depth = np.sort(tracer.distance(start, -UP) - start[:, 2])[len(xy) * 5 // 6]
    if np.isfinite(depth) and depth > 0.002:
        frame = Frame(tuple((frame.origin - UP * depth).tolist()), frame.angle)
        tracer = yield from build_tracer((yield from model.crop(frame, enclosure.reach)), caster)
    return frame, at_height(xy, 1.413), tracer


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
    a, b = np.concatenate([a[joined], b[joined]]), np.concatenate([b[joined], a[joined]])
    labels = np.arange(len(points))
    while (labels[a] != labels[b]).any():
        np.minimum.at(labels, a, labels[b])
        labels = labels[labels]
        yield TICK
    return labels
