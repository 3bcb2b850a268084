"""Regular layouts to start from: plain arrays, staggered arrays, and rows filled from wall to wall."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import TICK, Steps
from .lattice import Lattice
from .problem import Problem

_MOST_ARRAYS = 500
_MOST_ROW_LAYOUTS = 120
LineSets = list[list[tuple[int, ...]]]


def best_plain_array(problem: Problem, lattice: Lattice, most: int) -> Steps[Ints | None]:
    """Return the plain array with the fewest luminaires that passes, if one has no more than `most`."""
    sets = [lattice.plain_sets(axis) for axis in (0, 1)]
    counts, light = _totals(problem, lattice, sets)
    i, j = np.nonzero((counts <= most) & (light >= 1))
    for tried, k in enumerate(np.argsort(counts[i, j], kind="stable")):
        layout = lattice.at(_crossings(sets[0][i[k]], sets[1][j[k]]))
        if not problem.shortfall(layout) and problem.is_buildable(layout):
            return layout
        if tried % 20 == 0:
            yield TICK
    return None


def regular_layouts(problem: Problem, lattice: Lattice, most: int) -> Iterator[Ints]:
    """Give regular layouts that have about enough light, and about `most` luminaires or fewer."""
    sets = [list(dict.fromkeys(lattice.plain_sets(axis) + lattice.varied_sets(axis))) for axis in (0, 1)]
    counts, light = _totals(problem, lattice, sets)
    sizes = [np.array([len(lines) for lines in each]) for each in sets]
    spacings = [lattice.outline.size[axis] / sizes[axis] for axis in (0, 1)]
    faults = [np.array([_fault(lattice, axis, lines) for lines in sets[axis]]) for axis in (0, 1)]
    roughness = 0.25 * np.abs(np.log(spacings[0][:, None] / spacings[1])) + faults[0][:, None] + faults[1]
    for share, quota in ((1.0, _MOST_ARRAYS), (0.5, _MOST_ARRAYS // 4)):
        i, j = np.nonzero((counts * share <= most + 1) & (light * share >= 0.93))
        for k in np.argsort(roughness[i, j] + (counts[i, j] * share > most), kind="stable")[:quota]:
            cells = _crossings(sets[0][i[k]], sets[1][j[k]])
            parity = np.add.outer(np.arange(sizes[0][i[k]]), np.arange(sizes[1][j[k]])).ravel() % 2
            for part in [cells] if share == 1 else [cells[parity == 0], cells[parity == 1]]:
                yield lattice.at(part)
                if (lattice.near[tuple(part.T)] != lattice.exact[tuple(part.T)]).any():
                    yield lattice.at(part, shifted=True)
    for axis in (0, 1):
        yield from _rows(lattice, axis, sets[1 - axis], faults[1 - axis], most)


def _rows(lattice: Lattice, axis: int, sets: list[tuple[int, ...]], faults: Floats, most: int) -> Iterator[Ints]:
    """Give layouts in which each row spreads evenly over its own stretch of floor, as suits oblique or curved walls."""
    spacings = lattice.outline.size[1 - axis] / np.array([len(lines) for lines in sets])
    order = np.argsort(faults + 0.4 * np.abs(np.log(spacings / np.sqrt(lattice.outline.area / max(most, 1)))))
    for index, count in itertools.product(order[: _MOST_ROW_LAYOUTS // 6], (most, 0.95 * most, 0.9 * most)):
        spans = [(line, *span) for line in sets[index] for span in lattice.spans(axis, line)]
        spacing = sum(high - low for _, low, high in spans) / max(count, 1)
        cells = [
            (place, line)
            for line, low, high in spans
            for place in lattice.spread(axis, low, high, max(1, round((high - low) / spacing)))
        ]
        yield lattice.at(np.array(cells, int).reshape(-1, 2)[:, :: 1 - 2 * axis], shifted=True)


def _crossings(columns: tuple[int, ...], rows: tuple[int, ...]) -> Ints:
    return np.column_stack([np.repeat(columns, len(rows)), np.tile(rows, len(columns))])


def _fault(lattice: Lattice, axis: int, lines: tuple[int, ...]) -> float:
    """Return how uneven a set of lines is, its distances from the walls included."""
    places, (low, high) = lattice.lines[axis][list(lines)], lattice.outline.box[:, axis]
    gaps = np.concatenate([[2 * (places[0] - low)], np.diff(places), [2 * (high - places[-1])]])
    return float((0.4 * gaps.std() + (gaps[1:-1].std() if len(lines) > 2 else 0)) / gaps.mean())


def _totals(problem: Problem, lattice: Lattice, sets: LineSets) -> tuple[Floats, Floats]:
    """Return, for every set of columns with every set of rows, the count and the share of the neediest mean."""
    masks = []
    for axis in (0, 1):
        masks.append(np.zeros((len(sets[axis]), len(lattice.lines[axis])), "f4"))
        for mask, lines in zip(masks[axis], sets[axis], strict=True):
            mask[list(lines)] = 1

    def summed(values: Floats) -> Floats:
        table = np.where(lattice.exact >= 0, values[lattice.exact], 0).astype("f4")
        return np.asarray(np.einsum("ar,br->ab", np.einsum("ac,cr->ar", masks[0], table), masks[1]))

    counts = summed(np.ones(len(problem)))
    light = np.where(counts > 0, np.inf, 0)
    for row in np.flatnonzero(problem.weights > 1)[:6]:
        light = np.minimum(light, summed(problem.by_row[row]) / problem.needs[row])
    return counts, light
