"""Allowed positions as a raster: their module, the one nearest a point, and interpolation between them."""

import numpy as np

from ..base.arrays import Floats, Ints, spread_out

_SAME_LINE = 0.03  # m
_FINEST_MODULE = 0.1  # m: positions on anything finer are as good as scattered
_SCATTERED_CELL = 0.1  # m, for the raster of positions that keep to no module
_EXTRAPOLATED = 0.6  # cells past the last position, as a pattern may come nearer a wall
_MOST_CELLS = 300  # each way, for those


class Lattice:
    """Positions `xy` (n, 2), square to their rows. `modules` are their spacings, or None if they keep to none."""

    def __init__(self, xy: Floats) -> None:
        self.xy = xy
        self.low, self.high = xy.min(axis=0), xy.max(axis=0)
        found = [_module(xy[:, axis]) for axis in (0, 1)]
        self.modules = None if found[0] is None or found[1] is None else np.array(found)
        scattered = np.maximum((self.high - self.low) / _MOST_CELLS, _SCATTERED_CELL)
        self._cell = scattered if self.modules is None else self.modules
        cells = np.round((xy - self.low) / self._cell).astype(int)
        index = np.full(cells.max(axis=0) + 2, -1)
        index[cells[:, 0], cells[:, 1]] = np.arange(len(xy))
        self._index = spread_out(index, index >= 0, blend=False).astype(int)
        self._last = cells.max(axis=0)

    @property
    def centre(self) -> Floats:
        """The centre (2,) of any symmetry."""
        return np.asarray((self.low + self.high) / 2)

    def nearest(self, xy: Floats) -> Ints:
        """Return the position nearest each of some points (n, 2), to within a cell."""
        cells = np.round((xy - self.low) / self._cell).astype(int).clip(0, self._last)
        return np.asarray(self._index[cells[:, 0], cells[:, 1]])

    def around(self, xy: Floats) -> tuple[Ints, Floats]:
        """Return four positions (n, 4) round each of some points (n, 2), and their bilinear weights (n, 4)."""
        beyond = 0.0 if self.modules is None else _EXTRAPOLATED
        place = ((xy - self.low) / self._cell).clip(-beyond, self._last + beyond)
        cells = place.clip(0, np.maximum(self._last - 1, 0)).astype(int)
        i, j = cells.T
        u, v = (place - cells).astype("f4").T
        corners = [self._index[i + a, j + b] for a in (0, 1) for b in (0, 1)]
        return np.column_stack(corners), np.column_stack([a * b for a in (1 - u, u) for b in (1 - v, v)])


def _module(coordinates: Floats) -> float | None:
    """Return the spacing of which all gaps between lines are multiples. A single line takes any."""
    ordered = np.sort(coordinates)
    line = np.cumsum(np.diff(ordered, prepend=ordered[0]) > _SAME_LINE)
    lines = np.bincount(line, ordered) / np.bincount(line)
    if np.abs(lines[line] - ordered).max() > _SAME_LINE:
        return None
    if len(lines) == 1:
        return 0.6
    gaps = np.diff(lines)
    module = float(gaps.sum() / np.round(gaps / gaps.min()).sum())
    steps = (lines - lines[0]) / module
    return module if module >= _FINEST_MODULE and np.abs(steps - steps.round()).max() * module < _SAME_LINE else None
