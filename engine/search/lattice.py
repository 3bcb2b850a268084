"""The allowed positions as rows and columns, and the evenly spaced sets of lines that arrays are made of."""

import itertools

import numpy as np

from ..base.arrays import Bools, Floats, Ints, centres, pairs
from ..geometry.outline import Outline

_SAME_LINE = 0.03
_MOST_LINES = 48
_WALL_SHARES = (0.15, 0.3, 0.4, 0.6, 0.7)


class Lattice:
    """Positions `xy` (n, 2) and an outline, both square to the rows. Axis 0 is X, whose lines are columns.

    `exact` (columns, rows) holds the position at each crossing, or −1. `near` also fills a crossing that an obstacle
    has taken with a neighbour. `locked` (k, 2) are fixed luminaires, which count as standing on their nearest crossing.
    """

    def __init__(self, xy: Floats, outline: Outline, locked: Floats) -> None:
        self.xy, self.outline = xy, outline
        most = max(_MOST_LINES, 3 * int(np.sqrt(len(xy) * outline.size.max() / outline.size.min())))
        self.lines = [_lines(xy[:, axis], most) for axis in (0, 1)]
        self.cells, self.locked = self.nearest(xy), self.nearest(locked)
        self.exact: Ints = np.full([len(lines) for lines in self.lines], -1)
        self.exact[tuple(self.cells.T)] = np.arange(len(xy))
        self.inside: Bools = outline.contains(pairs(*self.lines)).reshape(self.exact.shape[::-1]).T
        self.inside[tuple(self.locked.T)] = False
        self.exact[tuple(self.locked.T)] = -1
        self.near, padded = self.exact.copy(), np.pad(self.exact, 1, constant_values=-1)
        for i, j in ((1, 0), (1, 2), (0, 1), (2, 1)):
            neighbour = padded[i : i + len(self.exact), j : j + self.exact.shape[1]]
            self.near = np.where((self.near < 0) & self.inside, neighbour, self.near)

    def nearest(self, xy: Floats) -> Ints:
        """Return the column and row (n, 2) nearest some points."""
        return np.column_stack([np.abs(xy[:, [axis]] - self.lines[axis]).argmin(axis=1) for axis in (0, 1)])

    def at(self, cells: Ints, shifted: bool = False) -> Ints:
        """Return the positions at crossings (n, 2), leaving out those that have none."""
        cells = cells[((cells >= 0) & (cells < self.exact.shape)).all(axis=1)]
        found = (self.near if shifted else self.exact)[cells[:, 0], cells[:, 1]]
        return np.asarray(np.unique(found[found >= 0]))

    def spread(self, axis: int, low: float, high: float, count: int, wall_share: float = 0.5) -> tuple[int, ...]:
        """Return the lines nearest an even spread whose ends are `wall_share` of its spacing from two walls."""
        spacing = (high - low) / (count - 1 + 2 * wall_share)
        wanted = centres(-count * spacing / 2, count * spacing / 2, count) * (1 + 1e-4)  # ties go outward, in pairs
        return self._snapped(axis, wanted + (low + high) / 2)

    def plain_sets(self, axis: int) -> list[tuple[int, ...]]:
        """Return the lines of plain arrays: half a spacing from the walls, or centred on a whole number of tiles."""
        (low, high), lines = self.outline.box[:, axis], self.lines[axis]
        found = [self.spread(axis, low, high, count) for count in range(1, len(lines) + 1)]
        tile = float(np.median(np.diff(lines))) if len(lines) > 1 else high - low
        for step in np.arange(1, min(len(lines), 16) + 1) * tile:
            for count in range(max(2, int((high - low) / step - 0.4)), int((high - low) / step + 0.8) + 1):
                first = (low + high - (count - 1) * step) / 2
                if first - low <= 0.85 * step:
                    found += [self._snapped(axis, first + nudge + step * np.arange(count)) for nudge in (-0.01, 0.01)]
        return list(dict.fromkeys(found))

    def varied_sets(self, axis: int) -> list[tuple[int, ...]]:
        """Return other even sets of lines: at other distances from the walls, and wing by wing."""
        (low, high), lines = self.outline.box[:, axis], self.lines[axis]
        counts = range(2, min(len(lines), max(12, len(lines) // 2)) + 1)
        found = [self.spread(axis, low, high, count, share) for count in counts for share in _WALL_SHARES]
        walls = self.outline.walls
        runs = np.abs(walls[:, 1] - walls[:, 0])
        breaks = [low]
        for place in np.sort(walls[(runs[:, axis] < 0.05) & (runs[:, 1 - axis] > 1.2), 0, axis]):
            if place - breaks[-1] > 1.2 and high - place > 1.2:
                breaks.append(place)
        wings = list(itertools.pairwise([*breaks, high]))
        for spacing, share in itertools.product(np.geomspace(0.9, 5, 28) if len(wings) > 1 else [], (0.5, 0.35)):
            parts = (self.spread(axis, a, b, max(1, round((b - a) / spacing)), share) for a, b in wings)
            found.append(tuple(sorted(set(itertools.chain(*parts)))))
        return list(dict.fromkeys(found))

    def spans(self, axis: int, line: int) -> list[tuple[float, float]]:
        """Return the stretches of floor along an axis, on one line of the other."""
        sides, level = self.outline.walls, self.lines[1 - axis][line]
        a, b = sides[(sides[:, 0, 1 - axis] > level) != (sides[:, 1, 1 - axis] > level)].transpose(1, 2, 0)
        cuts = np.sort(a[axis] + (b[axis] - a[axis]) * (level - a[1 - axis]) / (b[1 - axis] - a[1 - axis]))
        return list(zip(cuts[::2].tolist(), cuts[1::2].tolist(), strict=True))

    def _snapped(self, axis: int, wanted: Floats) -> tuple[int, ...]:
        return tuple(sorted(set(np.abs(wanted[:, None] - self.lines[axis]).argmin(axis=1).tolist())))


def _lines(coordinates: Floats, most: int) -> Floats:
    """Return the distinct coordinates; or even lines, where positions are too scattered to have any."""
    ordered = np.sort(coordinates)
    groups = np.concatenate([[0], np.cumsum(np.diff(ordered) > _SAME_LINE)])
    lines = np.bincount(groups, ordered) / np.bincount(groups)
    return np.asarray(lines if len(lines) <= most else np.linspace(ordered[0], ordered[-1], most))
