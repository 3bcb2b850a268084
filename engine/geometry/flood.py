"""The floor that belongs to the room around a point, by flooding a few layers of cells between floor and ceiling.

Several layers let the flood pass over furniture and under beams, and none of it relies on normals or closed meshes.
A doorway is a short neck in a layer: closing those first keeps the corridor out of the room.
"""

from collections import defaultdict

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, centres, neighbours, pairs
from ..base.steps import TICK, Steps
from .outline import fitted
from .rays import Tracer

DOOR_WIDTHS = (1.0, 1.35)
DOOR_WIDTHS_UNDER_LINTEL = (1.9, 2.6)
THICKEST_WALL = 0.7
_HIGHEST_SCREEN = 2.45  # anything taller parts two rooms, even if it stops short of the ceiling
_CELL = 0.05
_MOST_CELLS = 60_000
_MOST_CROSSINGS = 200


class Layers:
    """Cells (layer, y, x) over a window (2, 2) of a plan whose floor is at z = 0. `scale` is 1 for a plausible room."""

    def __init__(self, tracer: Tracer, window: Floats, height: float, scale: float) -> None:
        self.tracer, self.scale = tracer, scale
        size = window[1] - window[0]
        self.cell = max(_CELL * scale, float(np.sqrt(size.prod() / _MOST_CELLS)))
        self.low = window[0] - 0.3183 * self.cell  # keeps cell centres off walls at round coordinates
        nx, ny = np.ceil(size / self.cell).astype(int) + 1
        self.xs, self.ys = (centres(a, a + n * self.cell, n) for a, n in zip(self.low, (nx, ny), strict=True))
        below = [z * scale for z in (0.413, 1.313, 1.913, 2.347) if z * scale < height - 0.2 * scale]
        self.zs = np.array([*below, height - 0.063 * scale])
        self.free: Bools = np.ones((len(self.zs), ny, nx), bool)
        self.sealed: Bools = np.zeros((len(self.zs) + 1, ny, nx), bool)  # a surface lies just below each layer
        self.doors: Bools = np.zeros_like(self.free)

    def survey(self) -> Steps[None]:
        """Find the cells that surfaces cross, and close the doorways."""
        for axis, across in ((0, self.ys), (1, self.xs)):
            origins = np.full((len(self.zs) * len(across), 3), self.low[axis])
            origins[:, [1 - axis, 2]] = pairs(across, self.zs)
            reach = np.full(len(origins), self.cell * self.free.shape[2 - axis])
            hits = yield from self.tracer.trace_all(origins, np.eye(3)[axis], reach, _MOST_CROSSINGS)
            along = np.clip((hits.points[:, axis] - self.low[axis]) // self.cell, 0, self.free.shape[2 - axis] - 1)
            layer, line = np.divmod(hits.rays, len(across))
            self.free[(layer, along.astype(int), line) if axis else (layer, line, along.astype(int))] = False
        columns = at_height(pairs(self.xs, self.ys), self.zs[0])
        above = yield from self.tracer.trace_all(columns, UP, layers=6)
        self.sealed.reshape(len(self.sealed), -1)[np.searchsorted(self.zs, above.points[:, 2]).clip(1), above.rays] = (
            True
        )
        below = yield from self.tracer.trace_all(columns, -UP, np.full(len(columns), 1.5 * self.scale), layers=1)
        self.sealed[0].ravel()[below.rays] = True
        self.sealed[-2] |= ~self.free[-1]
        lintels = self.sealed[1:-1].any(axis=0)
        self.free[self.zs > _HIGHEST_SCREEN * self.scale] = False
        for doors, free in zip(self.doors, self.free, strict=True):
            for flip in (np.asarray, np.transpose):
                flip(doors)[:] |= self._doorways(flip(free), flip(lintels))
                yield TICK

    def _doorways(self, free: Bools, lintels: Bools) -> Bools:
        """Return the gaps in walls that run along the last axis."""
        runs = _run_labels(free)
        widths = (np.bincount(runs.ravel(), free.ravel()) * (self.cell / self.scale))[runs]
        doors = np.zeros_like(free)
        for widest in DOOR_WIDTHS + DOOR_WIDTHS_UNDER_LINTEL:
            narrow = np.ascontiguousarray((free & (widths <= widest)).T)
            bands = _run_labels(narrow)
            depths = np.bincount(bands.ravel(), narrow.ravel()) * (self.cell / self.scale)
            # A neck opens onto wider space at both ends; a niche or a passage does not.
            through = _flanked(bands, narrow, (free & (widths > widest)).T)
            necks = (through & (depths <= THICKEST_WALL)[bands]).T
            doors |= necks if widest in DOOR_WIDTHS else necks & lintels
        return doors

    def cells_at(self, xy: Floats) -> tuple[Ints, Ints]:
        """Return the rows and columns of plan points (n, 2)."""
        column, row = ((xy[:, :2] - self.low) // self.cell).astype(int).T
        return row.clip(0, len(self.ys) - 1), column.clip(0, len(self.xs) - 1)

    def flood(self, seed: Floats, within: Bools | None = None) -> Steps[Bools]:
        """Return the cells reached from a point (3,), optionally kept `within` a plan mask."""
        passable = self.free & ~self.doors & (True if within is None else within)
        rising = np.cumsum(self.sealed[:-1] | ~passable | ~np.roll(passable, 1, axis=0), axis=0)
        runs = [
            _run_labels(passable),
            _run_labels(passable.swapaxes(1, 2)).swapaxes(1, 2),
            rising + (len(self.zs) + 1) * np.arange(passable[0].size).reshape(passable[0].shape),
        ]
        cells = np.flatnonzero(passable)
        runs = [labels.ravel()[cells] for labels in runs]
        (row,), (column,) = self.cells_at(seed[None])
        nearest = np.argsort(np.abs(self.zs - seed[2]))
        ends = at_height(np.tile(seed[:2], (len(nearest), 1)), self.zs[nearest])
        starts = nearest[self.tracer.clear(np.tile(seed, (len(nearest), 1)), ends) & passable[nearest, row, column]]
        reached = np.isin(cells, np.ravel_multi_index((starts[:1], row, column), passable.shape))
        count = 0
        while count != (count := int(reached.sum())):
            for labels in runs:
                wet = np.zeros(labels.max(initial=0) + 1, bool)
                wet[labels[reached]] = True
                reached = wet[labels]
            yield TICK
        flooded = np.zeros_like(passable)
        flooded.ravel()[cells[reached]] = True
        return flooded

    def _with_inner_gaps(self, flooded: Bools) -> Bools:
        """Give back the necks that turned out to have the room on both sides, such as between a column and a wall."""
        floor = flooded.any(axis=0)
        for flip in (np.asarray, np.transpose):
            doors, wet = flip(self.doors.any(axis=0) & ~floor), flip(floor)
            flooded = flooded | (self.doors & flip(_flanked(_run_labels(doors), doors, wet)))
        return flooded

    def _without_reveals(self, flooded: Bools) -> Bools:
        """Return the plan of flooded cells, less the recesses in walls that reach neither floor nor ceiling."""
        nothing_higher = ~np.logical_or.accumulate(flooded[::-1])[::-1]
        floor, between = flooded.any(axis=0), ~flooded[0] & (self.sealed[:-1] & nothing_higher).any(axis=0)
        for _ in range(int(THICKEST_WALL * self.scale / self.cell)):
            floor = floor & (~between | neighbours(floor).all(axis=0))
        return np.asarray(floor)

    def loops(self, flooded: Bools) -> Steps[list[Floats]]:
        """Return the outline of flooded cells, moved out onto the real walls."""
        loops, flooded = [], self._with_inner_gaps(flooded)
        for cells, outward in _boundaries(self._without_reveals(flooded)):
            xy = np.column_stack([self.xs[cells[:, 1]], self.ys[cells[:, 0]]])
            heading = at_height(outward[:, ::-1], 0)
            runs = np.array([self.tracer.distance(at_height(xy, z), heading) for z in self.zs])
            runs = np.where(flooded[:, cells[:, 0], cells[:, 1]] & (runs < 1.6 * self.cell), runs, -1).max(axis=0)
            # Across a doorway there is no wall to meet, and the outline runs straight on. A wider gap keeps its cells.
            gaps = _run_labels(runs < 0)
            wide = (np.bincount(gaps, runs < 0) * self.cell > 1.1 * DOOR_WIDTHS_UNDER_LINTEL[-1] * self.scale)[gaps]
            met = (runs >= 0) | wide | ((runs < 0).mean() > 0.5)
            runs = np.where(runs < 0, self.cell / 2, runs)
            if met.sum() > 2:
                loops.append(fitted((xy + heading[:, :2] * runs[:, None])[met], 0.012 * self.scale))
            yield TICK
        return loops


def _run_labels(mask: Bools) -> Ints:
    """Number the runs of true cells along the last axis. A false cell shares the number of the run before it."""
    starts = mask.copy()
    starts[..., 1:] &= ~mask[..., :-1]
    return np.asarray(np.cumsum(starts, dtype="i4").reshape(mask.shape))


def _flanked(runs: Ints, mask: Bools, other: Bools) -> Bools:
    """Return the cells of a mask's runs that have a cell of another mask at both ends."""
    ends = np.concatenate([runs[:, 1:][mask[:, 1:] & other[:, :-1]], runs[:, :-1][mask[:, :-1] & other[:, 1:]]])
    return np.asarray(mask & (np.bincount(ends, minlength=runs.max() + 1) == 2)[runs])


def _boundaries(floor: Bools) -> list[tuple[Ints, Ints]]:
    """Walk round a mask. Each loop gives its cells (n, 2) and the steps (n, 2) out of them, as (row, column)."""
    padded = np.pad(floor, 1)
    leaving = defaultdict(list)
    for step, start, end in (
        ((-1, 0), (0, 0), (0, 1)),
        ((0, 1), (0, 1), (1, 1)),
        ((1, 0), (1, 1), (1, 0)),
        ((0, -1), (1, 0), (0, 0)),
    ):
        outside = ~np.roll(padded, (-step[0], -step[1]), axis=(0, 1))[1:-1, 1:-1]
        for row, column in np.argwhere(floor & outside).tolist():
            leaving[row + start[0], column + start[1]].append(((row + end[0], column + end[1]), (row, column, *step)))
    loops = []
    for corner in list(leaving):
        edges = []
        while leaving[corner]:
            corner, edge = leaving[corner].pop()
            edges.append(edge)
        if edges:
            loops.append((np.array(edges)[:, :2], np.array(edges)[:, 2:]))
    return loops
