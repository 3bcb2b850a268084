"""The floor that belongs to the room around a point, by flooding a few layers of cells between floor and ceiling.

Several layers let the flood pass over furniture and under beams, and none of it relies on normals or closed meshes.
A doorway is a short neck in a layer: closing those first keeps the corridor out of the room.
"""

from collections import defaultdict

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, centres, components, neighbours, pairs
from ..base.steps import TICK, Steps
from .outline import fitted
from .rays import Tracer

# Metres here are those of a plausible room, and are multiplied by `Layers.scale`.
DOOR_WIDTHS = (1.0, 1.35)  # m: tried in turn, as a door shows as a neck only beside space that is wider than the limit
DOOR_WIDTHS_UNDER_LINTEL = (1.9, 2.6)  # m: a gap this wide is a doorway only with something over it
THICKEST_WALL = 0.7  # m: a longer neck is a passage
_HIGHEST_SCREEN = 2.45  # m: anything taller parts two rooms, even if it stops short of the ceiling
_HIGHEST_DOOR, _DEEPEST_BEAM = 2.55, 0.55  # m
_CELL = 0.05  # m: fine enough to tell door widths apart
_MOST_CELLS = 60_000  # in a layer: past this, cells grow, to bound the work
_GRID_SHIFT = 0.3183  # cells: an odd share keeps their centres off walls at round coordinates
# m: under desks, over desks, just under door heads and over them. Odd, so as to miss surfaces at round heights.
_LAYER_HEIGHTS = (0.413, 1.313, 1.913, 2.347)
_TOP_LAYER_DROP = 0.063  # m under the ceiling, and odd for the same reason
_CEILING_CLEARANCE = 0.2  # m: a layer nearer the ceiling would repeat the top one
_MOST_CROSSINGS = 200  # surfaces followed along a row of cells, to bound the work
_MOST_OVERHEAD = 6  # surfaces followed up a column of cells, likewise
_FLOOR_REACH = 1.5  # m under the lowest layer, so that a sunken floor still counts
_WALL_REACH = 1.6  # cells: an edge cell's wall lies in the next cell, which ends 1.5 from its centre
_WIDEST_DOORWAY = 1.1 * DOOR_WIDTHS_UNDER_LINTEL[-1]  # m, with a tenth to spare for counting in whole cells
_FIT_TOLERANCE = 0.012  # m: smaller steps in a wall make no corner


class Layers:
    """Cells (layer, y, x) over a window (2, 2) of a plan whose floor is at z = 0. `scale` is 1 for a plausible room."""

    def __init__(self, tracer: Tracer, window: Floats, height: float, scale: float) -> None:
        self.tracer = tracer
        self.scale = scale
        size = window[1] - window[0]
        self.cell = max(_CELL * scale, float(np.sqrt(size.prod() / _MOST_CELLS)))
        self.low = window[0] - _GRID_SHIFT * self.cell
        nx, ny = np.ceil(size / self.cell).astype(int) + 1
        self.xs, self.ys = (centres(a, a + n * self.cell, n) for a, n in zip(self.low, (nx, ny), strict=True))
        below = [z * scale for z in _LAYER_HEIGHTS if z * scale < height - _CEILING_CLEARANCE * scale]
        self.zs = np.array([*below, height - _TOP_LAYER_DROP * scale])
        self.free: Bools = np.ones((len(self.zs), ny, nx), bool)
        self.sealed: Bools = np.zeros((len(self.zs) + 1, ny, nx), bool)  # a surface lies just below each layer
        self.doors: Bools = np.zeros_like(self.free)

    def survey(self) -> Steps[None]:
        """Find the cells that surfaces cross, and close the doorways."""
        for axis, across in ((0, self.ys), (1, self.xs)):
            origins = np.full((len(self.zs) * len(across), 3), self.low[axis])
            origins[:, [1 - axis, 2]] = pairs(across, self.zs)
            length = self.free.shape[2 - axis]
            reach = np.full(len(origins), self.cell * length)
            hits = yield from self.tracer.trace_all(origins, np.eye(3)[axis], reach, _MOST_CROSSINGS)
            along = np.clip((hits.points[:, axis] - self.low[axis]) // self.cell, 0, length - 1).astype(int)
            layer, line = np.divmod(hits.rays, len(across))
            row, column = (along, line) if axis else (line, along)
            self.free[layer, row, column] = False
        columns = at_height(pairs(self.xs, self.ys), self.zs[0])
        above = yield from self.tracer.trace_all(columns, UP, layers=_MOST_OVERHEAD)
        next_layer = np.searchsorted(self.zs, above.points[:, 2]).clip(1)
        self.sealed.reshape(len(self.sealed), -1)[next_layer, above.rays] = True
        floor_reach = np.full(len(columns), _FLOOR_REACH * self.scale)
        below = yield from self.tracer.trace_all(columns, -UP, floor_reach, layers=1)
        self.sealed[0].ravel()[below.rays] = True
        self.sealed[-2] |= ~self.free[-1]
        # What hangs only a little, and well over door height, is a beam: beside a column it makes no doorway.
        undersides = np.full(len(columns), np.inf)
        np.minimum.at(undersides, above.rays, np.where(above.points[:, 2] > self.zs[-2], above.points[:, 2], np.inf))
        highest_lintel = max(_HIGHEST_DOOR * self.scale, self.zs[-1] - _DEEPEST_BEAM * self.scale)
        beams = ((undersides > highest_lintel) & (undersides < self.zs[-1])).reshape(self.free.shape[1:])
        beams = (beams | neighbours(beams).any(axis=0)) & self.free[-2]
        lintels = self.sealed[1:-2].any(axis=0) | (self.sealed[-2] & ~beams)
        self.free[self.zs > _HIGHEST_SCREEN * self.scale] = False
        for doors, free in zip(self.doors, self.free, strict=True):
            for flip in (np.asarray, np.transpose):
                flip(doors)[:] |= self._doorways(flip(free), flip(lintels))
                yield TICK

    def _doorways(self, free: Bools, lintels: Bools) -> Bools:
        """Return the gaps in walls that run along the last axis."""
        metres = self.cell / self.scale
        spans = _runs(np.flatnonzero(np.pad(free, ((0, 0), (0, 1)))))[1]
        # Turned, so that cells follow each other through the wall, with a solid one at each end.
        widths = np.zeros((free.shape[1], len(free) + 2))
        widths.T[1:-1][free] = np.repeat(spans * metres, spans)
        doors, width_of = np.zeros((2, widths.size), bool), widths.ravel()
        cells = np.flatnonzero((width_of > 0) & (width_of <= DOOR_WIDTHS_UNDER_LINTEL[-1]))
        for widest in DOOR_WIDTHS + DOOR_WIDTHS_UNDER_LINTEL:
            narrow = cells[width_of[cells] <= widest]
            firsts, depths = _runs(narrow)
            # A neck opens onto wider space at both ends; a niche or a passage does not.
            through = (width_of[firsts - 1] > widest) & (width_of[firsts + depths] > widest)
            necks = narrow[np.repeat(through & (depths * metres <= THICKEST_WALL), depths)]
            doors[int(widest in DOOR_WIDTHS_UNDER_LINTEL), necks] = True
        plain, wide = (each.reshape(widths.shape).T[1:-1] for each in doors)
        return np.asarray(plain | (wide & lintels))

    def plans_without_windows(self, last_try: bool) -> list[Bools]:
        """Return plan masks that close wide unglazed openings in a room with no ceiling, the surest first.

        That is by sill and lintel together; at the last try also by a lintel alone, or by a sill alone.
        """
        sills, lintels = self.sealed[1] | ~self.free[0], self.sealed[-2:].any(axis=0)
        return [~(sills & lintels), ~lintels, ~sills][: 3 if last_try else 1]

    def cells_at(self, xy: Floats) -> tuple[Ints, Ints]:
        """Return the rows and columns of plan points (n, 2)."""
        column, row = ((xy[:, :2] - self.low) // self.cell).astype(int).T
        return row.clip(0, len(self.ys) - 1), column.clip(0, len(self.xs) - 1)

    def flood(self, seed: Floats, within: Bools | None = None) -> Steps[Bools]:
        """Return the cells reached from a point (3,), optionally kept `within` a plan mask."""
        passable = self.free & ~self.doors & (True if within is None else within)
        runs = _run_labels(passable)
        yield TICK
        # Runs along X are joined where they lie side by side, or one above the other with no surface between.
        beside = _run_starts(passable[:, :-1] & passable[:, 1:])
        above = _run_starts(passable[:-1] & passable[1:] & ~self.sealed[1:-1])
        firsts = np.concatenate([runs[:, :-1][beside], runs[:-1][above]])
        seconds = np.concatenate([runs[:, 1:][beside], runs[1:][above]])
        spaces = components(firsts, seconds, int(runs.max()) + 1)
        yield TICK
        (row,), (column,) = self.cells_at(seed[None])
        nearest = np.argsort(np.abs(self.zs - seed[2]))
        ends = at_height(np.tile(seed[:2], (len(nearest), 1)), self.zs[nearest])
        visible = self.tracer.clear(np.tile(seed, (len(nearest), 1)), ends)
        starts = nearest[visible & passable[nearest, row, column]]
        return np.asarray(passable & np.isin(spaces, spaces[runs[starts[:1], row, column]]).take(runs))

    def _with_inner_gaps(self, flooded: Bools) -> Bools:
        """Give back the necks that turned out to have the room on both sides, such as between a column and a wall."""
        floor = flooded.any(axis=0)
        for flip in (np.asarray, np.transpose):
            doors = flip(self.doors.any(axis=0) & ~floor)
            inner = _flanked(_run_labels(doors), doors, flip(floor))
            flooded = flooded | (self.doors & flip(inner))
        return flooded

    def _without_reveals(self, flooded: Bools) -> Bools:
        """Return the plan of flooded cells, less the recesses in walls that reach neither floor nor ceiling."""
        nothing_higher = ~np.logical_or.accumulate(flooded[::-1])[::-1]
        floor = flooded.any(axis=0)
        between = ~flooded[0] & (self.sealed[:-1] & nothing_higher).any(axis=0)
        for _ in range(int(THICKEST_WALL * self.scale / self.cell)):
            floor = floor & (~between | neighbours(floor).all(axis=0))
        return np.asarray(floor)

    def loops(self, flooded: Bools) -> Steps[list[Floats]]:
        """Return the outline of flooded cells, moved out onto the real walls."""
        loops = []
        flooded = self._with_inner_gaps(flooded)
        for cells, outward in _boundaries(self._without_reveals(flooded)):
            xy = np.column_stack([self.xs[cells[:, 1]], self.ys[cells[:, 0]]])
            heading = at_height(outward[:, ::-1], 0)
            runs = np.array([self.tracer.distance(at_height(xy, z), heading) for z in self.zs])
            at_wall = flooded[:, cells[:, 0], cells[:, 1]] & (runs < _WALL_REACH * self.cell)
            runs = np.where(at_wall, runs, -1).max(axis=0)
            # Across a doorway there is no wall to meet, and the outline runs straight on. A wider gap keeps its cells.
            gaps = _run_labels(runs < 0)
            gap_widths = np.bincount(gaps, runs < 0) * self.cell
            wide = (gap_widths > _WIDEST_DOORWAY * self.scale)[gaps]
            met = (runs >= 0) | wide | ((runs < 0).mean() > 0.5)
            runs = np.where(runs < 0, self.cell / 2, runs)
            if met.sum() > 2:
                on_walls = xy + heading[:, :2] * runs[:, None]
                loops.append(fitted(on_walls[met], _FIT_TOLERANCE * self.scale))
            yield TICK
        return loops


def _runs(indices: Ints) -> tuple[Ints, Ints]:
    """Return the first (k,) and the length (k,) of each run of consecutive numbers among some that ascend."""
    starts = np.flatnonzero(np.diff(indices, prepend=-2) > 1)
    return indices[starts], np.diff(starts, append=len(indices))


def _run_starts(mask: Bools) -> Bools:
    """Return the first cell of each run of true ones along the last axis."""
    starts = mask.copy()
    starts[..., 1:] &= ~mask[..., :-1]
    return starts


def _run_labels(mask: Bools) -> Ints:
    """Number the runs of true cells along the last axis. A false cell shares the number of the run before it."""
    return np.asarray(np.cumsum(_run_starts(mask), dtype="i4").reshape(mask.shape))


def _flanked(runs: Ints, mask: Bools, other: Bools) -> Bools:
    """Return the cells of a mask's runs that have a cell of another mask at both ends."""
    flanked_before = runs[:, 1:][mask[:, 1:] & other[:, :-1]]
    flanked_after = runs[:, :-1][mask[:, :-1] & other[:, 1:]]
    flanked_ends = np.bincount(np.concatenate([flanked_before, flanked_after]), minlength=runs.max() + 1)
    return np.asarray(mask & (flanked_ends == 2)[runs])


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
            next_corner = row + end[0], column + end[1]
            leaving[row + start[0], column + start[1]].append((next_corner, (row, column, *step)))
    loops = []
    for corner in list(leaving):
        edges = []
        while leaving[corner]:
            corner, edge = leaving[corner].pop()
            edges.append(edge)
        if edges:
            loops.append((np.array(edges)[:, :2], np.array(edges)[:, 2:]))
    return loops
