"""The space that luminaires' bodies take: rectangles in plan, each between two heights."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import SQUARE, Bools, Floats, Ints, dot, norm, unit
from ..photometry.luminaire import Shape
from .layout import alike

_LEAST_SIDE = 0.01  # m, so that a body of no stated size still takes its place


@dataclass(frozen=True, eq=False)
class Footprints:
    """Rectangles about `centres` (n, 2), with unit `axes` (n, 2, 2) and `halves` (n, 2), between `heights` (n, 2)."""

    centres: Floats
    axes: Floats
    halves: Floats
    heights: Floats

    def __getitem__(self, index: Ints | slice) -> "Footprints":
        return Footprints(self.centres[index], self.axes[index], self.halves[index], self.heights[index])

    @staticmethod
    def of(poses: Floats, body: Shape) -> "Footprints":
        """Return those of one body at poses (n, 6): x, y, z, rotation, tilt and roll."""
        size = np.maximum([body.x, body.y, body.height], _LEAST_SIDE)
        centres, axes, halves = np.empty((len(poses), 3)), np.empty((len(poses), 2, 2)), np.empty((len(poses), 3))
        for orientation, group in alike(poses[:, 3:]):
            edges = (orientation * size).T
            way = unit(orientation[:2, int(norm(orientation[:2, 1]) > norm(orientation[:2, 0]) + 1e-6)])
            axes[group] = own = np.array([way, way[::-1] * [-1, 1]])
            centres[group] = poses[group, :3] + edges[2] / 2
            halves[group] = np.abs(np.column_stack([dot(edges[:, None, :2], own), edges[:, 2]])).sum(axis=0) / 2
        return Footprints(centres[:, :2], axes, halves[:, :2], centres[:, 2:] + halves[:, 2:] * [-1, 1])

    @staticmethod
    def joined(parts: "list[Footprints]") -> "Footprints":
        """Return several sets as one."""
        return Footprints(*(np.concatenate(each) for each in zip(*(vars(p).values() for p in parts), strict=True)))

    @property
    def corners(self) -> Floats:
        """The corners (n, 4, 2), anticlockwise."""
        return np.asarray(self.centres[:, None] + np.einsum("ck,nk,nkj->ncj", 2 * SQUARE, self.halves, self.axes))

    def meeting(self, others: "Footprints", gap: float) -> Bools:
        """Return which of these (n, m) come within some metres of which others, in plan."""
        spans = others.centres - self.centres[:, None]
        meets = norm(spans) < norm(self.halves)[:, None] + norm(others.halves) + max(gap, 0)
        a, b = np.nonzero(meets)
        cosines = np.abs(np.einsum("nij,nkj->nik", self.axes[a], others.axes[b]))
        own = self.halves[a] + np.einsum("nik,nk->ni", cosines, others.halves[b])
        theirs = others.halves[b] + np.einsum("nik,ni->nk", cosines, self.halves[a])
        apart = [np.abs(dot(spans[a, b, None], axes)) for axes in (self.axes[a], others.axes[b])]
        meets[a, b] = (apart[0] < own + gap).all(axis=1) & (apart[1] < theirs + gap).all(axis=1)
        return np.asarray(meets)
