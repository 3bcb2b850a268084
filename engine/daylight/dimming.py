"""The least power that meets some limits, for many hours at once.

Each hour is a small linear program with the same rows, so the dual simplex method steps them all together. It starts
with every zone off, and brings in the row that is furthest from being met until none is left.
"""

import numpy as np

from ..base.arrays import Floats
from ..base.steps import Progress, Steps

_TOLERANCE = 2e-6  # of a row's light at full output: some 30 roundings of a float32
_LEAST_PIVOT = 1e-9
_MOST_PIVOTS = 200  # far more than are ever needed. An hour that took more would be left at full output
_VALUES_A_STEP = 500_000  # hours times rows


def least_power(gains: Floats, needs: Floats, watts: Floats) -> Steps[Floats]:
    """Return the zones' levels (t, z), from 0 to 1, that give each row the lux that it `needs` (t, r) for least power.

    `gains` (r, z) are the lux, and `watts` (z,) the power, of each zone at full output. A row that needs more than all
    zones can give gets what they can.
    """
    full = gains.sum(axis=1)
    rows = np.flatnonzero((full > 0) & (needs.max(axis=0, initial=0) > 0))
    zones = len(watts)
    # Levels of at least 0 and at most 1 are rows like any other.
    matrix = np.vstack([gains[rows] / full[rows, None], np.eye(zones), -np.eye(zones)])
    levels = np.zeros((len(needs), zones))
    size = max(_VALUES_A_STEP // len(matrix), 1)
    for start in range(0, len(needs), size):
        shares = needs[start : start + size].take(rows, axis=1) / full[rows].astype("f4")
        limits = np.empty((len(shares), len(matrix)), "f4")
        np.minimum(shares, 1, out=limits[:, : len(rows)])
        limits[:, len(rows) :] = np.repeat([0, -1], zones)
        levels[start : start + size] = _solved(matrix, limits, watts)
        yield Progress(start / len(needs))
    return np.asarray(levels.clip(0, 1))


def _solved(matrix: Floats, limits: Floats, costs: Floats) -> Floats:
    """Return the cheapest levels (t, z) at which `matrix` (r, z) times them is at least `limits` (t, r)."""
    count, zones = len(limits), len(costs)
    columns = matrix.T.astype("f4", "C")
    found = np.ones((count, zones))
    hours = np.arange(count)
    levels = np.zeros((count, zones))
    prices = np.tile(costs.astype(float), (count, 1))  # the multipliers of the rows that are held tight
    inverse = np.tile(np.eye(zones), (count, 1, 1))  # of those rows
    for _ in range(_MOST_PIVOTS):
        shortfalls = limits - np.einsum("ij,jk->ik", levels.astype("f4"), columns)
        worst = shortfalls.argmax(axis=1)
        entering = matrix[worst]
        shortfall = limits[np.arange(len(hours)), worst] - np.einsum("tz,tz->t", entering, levels)
        is_met = shortfall <= _TOLERANCE
        found[hours[is_met]] = levels[is_met]
        pivots = np.einsum("tz,tzk->tk", entering, inverse)
        on = np.flatnonzero(~is_met & (pivots.max(axis=1) > _LEAST_PIVOT))
        if not len(on):
            break
        hours, limits, levels = hours[on], limits[on], levels[on]
        prices, inverse, pivots = prices[on], inverse[on], pivots[on]
        ratios = np.where(pivots > _LEAST_PIVOT, prices / np.maximum(pivots, _LEAST_PIVOT), np.inf)
        each, leaving = np.arange(len(hours)), ratios.argmin(axis=1)
        price = ratios[each, leaving]
        prices = np.maximum(prices - price[:, None] * pivots, 0)
        prices[each, leaving] = price
        edge = inverse[each, :, leaving] / pivots[each, leaving, None]
        levels += edge * shortfall[on, None]
        inverse -= edge[:, :, None] * pivots[:, None]
        inverse[each, :, leaving] = edge
    return found
