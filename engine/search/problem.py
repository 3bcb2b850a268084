"""The choice of positions as a 0–1 program.

Light adds up, so each criterion is a set of linear rows: a mean is one row, and a uniformity is one row a point,
`E_i − U0 · mean(E) ≥ 0`. Rows are scaled by their target, so that shortfalls in different criteria compare.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, turn
from ..base.steps import TICK, Steps
from ..photometry.luminaire import Shape

# Rows are met with this much to spare, so that float32 rounding never turns a pass into a miss.
SPARE = 2e-5
_TOUCHING = 1e-3  # m: bodies that overlap by less only touch, as on neighbouring tiles
_MEAN_NEED = 0.2  # of the target: a row that needs more is a mean's, as a uniformity's needs about zero
_MEAN_WEIGHT = 4  # a mean stands for many points, so its shortfall counts as that of several
_CHUNK = 200  # positions tested for clashes between two chances to cancel


@dataclass(frozen=True, eq=False)
class Rows:
    """What each position adds to some rows (positions, rows), and what those need (rows,)."""

    gains: Floats
    needs: Floats


@dataclass(frozen=True, eq=False)
class ZoneLight:
    """A zone's maintained lux from each position, `lux` (positions, points), and from fixed luminaires (points,).

    Its mean comes apart, as `mean` (positions,) and `fixed_mean`, since the points need not stand for equal areas.
    """

    lux: Floats
    fixed: Floats
    mean: Floats
    fixed_mean: float

    @staticmethod
    def of(lux: Floats, fixed: Floats) -> "ZoneLight":
        """Return the light at points that count equally."""
        return ZoneLight(lux, fixed, lux.mean(axis=1), float(fixed.mean()))

    def mean_rows(self, target: float) -> Rows:
        """Ask for a mean."""
        return Rows(self.mean[:, None] / np.float32(target), np.array([1 + SPARE - self.fixed_mean / target]))

    def uniformity_rows(self, u0: float, level: float) -> Rows:
        """Ask for a uniformity. `level` is the mean lux to be expected."""
        gains = (self.lux - np.float32(u0) * self.mean[:, None]) / np.float32(level)
        return Rows(gains, SPARE + (u0 * self.fixed_mean - self.fixed) / level)


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose items so that their `gains` (items, rows) sum to `needs` (rows,), and no two clash.

    An item is a position, or an orbit of `sizes` positions. `clashes` (items, k) lists each item's rivals, padded with
    the item itself. `xy` (items, 2) says roughly where each is.
    """

    gains: Floats
    needs: Floats
    sizes: Ints
    clashes: Ints
    xy: Floats

    @staticmethod
    def of(rows: list[Rows], clashes: Ints, xy: Floats) -> "Problem":
        """Return the problem of meeting all of some rows with single positions."""
        gains = np.concatenate([r.gains for r in rows], axis=1, dtype="f4")
        needs = np.concatenate([r.needs for r in rows], dtype="f4")
        return Problem(gains, needs, np.ones(len(xy), int), clashes, xy)

    def __len__(self) -> int:
        return len(self.gains)

    @cached_property
    def by_row(self) -> Floats:
        """The gains as (rows, items)."""
        return np.ascontiguousarray(self.gains.T)

    @cached_property
    def weights(self) -> Floats:
        """How much each row's shortfall counts (rows,)."""
        return np.where(self.needs > _MEAN_NEED, _MEAN_WEIGHT, 1).astype("f4")

    def shortfall(self, chosen: Ints) -> float:
        """Return how far some items are from meeting every row; zero if they do."""
        unmet = np.maximum(self.needs - self.gains[chosen].sum(axis=0), 0)
        return float((unmet * self.weights).sum())

    def count(self, chosen: Ints) -> int:
        """Return how many luminaires some items are."""
        return int(self.sizes[chosen].sum())

    def blocked_by(self, chosen: Ints) -> Bools:
        """Return which items are chosen, or clash with one that is."""
        blocked = np.zeros(len(self), bool)
        blocked[self.clashes[chosen]] = True
        return blocked

    def is_buildable(self, chosen: Ints) -> bool:
        """Return whether no two of some items clash or repeat."""
        uses = np.bincount(chosen, minlength=len(self))
        rivals = self.clashes[chosen]
        return bool(uses.max(initial=0) <= 1 and not (uses[rivals] * (rivals != chosen[:, None])).any())


def overlaps(spans: Floats, body: Shape, rotation: float) -> Bools:
    """Return whether two like bodies overlap in plan when they are `spans` (..., 2) apart."""
    size = np.maximum(np.array([body.x, body.y]) - _TOUCHING, _TOUCHING)
    apart = np.abs(turn(spans, -rotation)) / size
    return np.asarray((apart**2).sum(axis=-1) < 1 if body.round else (apart < 1).all(axis=-1))


def find_clashes(xy: Floats, body: Shape, rotation: float) -> Steps[Ints]:
    """Return `Problem.clashes` for bodies at positions (n, 2)."""
    order = np.argsort(xy[:, 0])
    xs = xy[order, 0]
    reach = float(np.hypot(body.x, body.y)) + _TOUCHING
    found = [np.empty((0, 2), int)]
    for start in range(0, len(xy), _CHUNK):
        these = order[start : start + _CHUNK]
        left = np.searchsorted(xs, xs[start] - reach)
        right = np.searchsorted(xs, xy[these[-1], 0] + reach, "right")
        others = order[left:right]
        a, b = np.nonzero(overlaps(xy[these, None] - xy[others], body, rotation))
        found.append(np.column_stack([these[a], others[b]]))
        yield TICK
    return clash_table(np.concatenate(found), len(xy))


def clash_table(pairs: Ints, count: int) -> Ints:
    """Return `Problem.clashes` from pairs (k, 2) that are listed both ways round."""
    keys = pairs[:, 0] * count + pairs[:, 1]
    distinct = np.unique(keys[pairs[:, 0] != pairs[:, 1]])
    first, second = np.divmod(distinct, max(count, 1))
    each = np.bincount(first, minlength=count)
    table = np.repeat(np.arange(count)[:, None], each.max(initial=0) + 1, axis=1)
    slots = np.arange(len(first)) - (np.cumsum(each) - each)[first]
    table[first, slots] = second
    return table
