"""Extra luminaires: one for a recess, a cubicle or a task, where the whole room should not be brighter for its sake."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, norm, pairs
from ...base.steps import Steps
from .lines import Axis
from .placing import WALL_GAP, Candidate, Placer
from .pool import Pool

# One pattern is topped up for each of these costs of a shortfall that extras can mend: near passes, and cheap ones.
_LOCAL_COSTS = (4.0, 1.5, 8.0, 3.0, 1.0)
_GENERAL_COST = 8.0  # of a shortfall that they cannot
_ROUNDS = 4
_WHEN_HIGH = 2  # times the rounds and the reach in a high room, where each extra adds little and lights far
_ALWAYS_ALLOWED, _MOST_SHARE = 4, 0.2  # extras, and their share of a layout: with more, it is no pattern
_LEAST_SAVING = 3  # luminaires: a pattern any nearer the best cannot pay for an extra one
_REVIEWED = 30  # candidates whose estimates are brought up to date before one is chosen
_APART, _GAPS = 0.5, (0.85, 1.19)  # pitches from an extra to any other luminaire, within so many metres
_REACH, _STEP = 1.3, 0.2  # m from a dark point within which places are tried, and between free ones
_OUT_OF_LINE = 0.4  # m further from that point, for which a place in a row or a column is still preferred
_IN_LINE = 0.03  # m


def top_up(placer: Placer, pool: Pool, needs: Floats) -> Steps[None]:
    """Add to the pool its most promising failing patterns, with one more luminaire at each dark place."""
    tried: set[tuple[int, int]] = set()
    for local_cost in _LOCAL_COSTS:
        best = yield from pool.cheapest(needs)
        cost = math.inf if best is None else float(pool.costs[best])
        index = yield from _most_promising(pool, needs, cost, local_cost, tried)
        for _ in range(_ROUNDS * _boost(placer)):
            if index is None or pool.costs[index] >= cost:
                break
            candidate = pool.candidates[index]
            spots = yield from _spots(placer, candidate, (yield from pool.light.dark_points(candidate, needs)))
            pattern = replace(candidate.pattern, extras=(*candidate.pattern.extras, *spots))
            is_few = len(pattern.extras) <= max(_ALWAYS_ALLOWED, _MOST_SHARE * len(candidate))
            placed = yield from placer.place([pattern] * bool(spots and is_few), cost)
            yield from pool.add(placed)
            index = len(pool.candidates) - 1 if placed else None
            if index is not None:
                yield from pool.check(index)


def _boost(placer: Placer) -> int:
    return _WHEN_HIGH if placer.rules.is_high else 1


def _most_promising(
    pool: Pool, needs: Floats, cost: float, local_cost: float, tried: set[tuple[int, int]]
) -> Steps[int | None]:
    """Return the cheapest candidate, of a scheme and count not yet tried, that nearly meets all but local needs."""
    families = [(each.pattern.scheme, len(each)) for each in pool.candidates]
    is_open = np.array([family not in tried for family in families], bool) & (pool.costs + _LEAST_SAVING < cost)
    weights = np.where(pool.light.is_local, local_cost, _GENERAL_COST)
    while is_open.any():
        fitness = pool.costs * (1 + pool.shortfalls(needs, weights))
        order = np.flatnonzero(is_open)[np.argsort(fitness[is_open], kind="stable")]
        if not (yield from pool.update(order[:_REVIEWED])):
            tried.add(families[order[0]])
            return int(order[0])
    return None


def _spots(placer: Placer, candidate: Candidate, dark: Floats) -> Steps[list[tuple[float, float]]]:
    """Return a place for one more luminaire near each of some dark points (k, 3), in line where it can be."""
    ceiling, spots, reach = placer.ceiling, [], _REACH * _boost(placer)
    taken = np.vstack([candidate.positions[:, :2], ceiling.locked])
    apart = float(np.clip(_APART * np.median(candidate.drawing.pitch), *_GAPS))
    for point in dark:
        xy = pairs(*(_places_near(point[axis], taken[:, axis], placer.rules.axes[axis], reach) for axis in (0, 1)))
        xy = xy[norm(xy[:, None] - taken).min(axis=1) >= apart]
        turns = candidate.turns[norm(xy[:, None] - candidate.positions[:, :2]).argmin(axis=1)]
        positions, gaps = yield from ceiling.mount(xy, turns)
        out_of_line = sum(np.abs(xy[:, [axis]] - taken[:, axis]).min(axis=1) > _IN_LINE for axis in (0, 1))
        costs = norm(xy - point[:2]) + _OUT_OF_LINE * out_of_line + 2 * np.maximum(WALL_GAP - gaps, 0)
        costs[np.isnan(positions[:, 2]) | ~ceiling.sees(positions, point)] = np.inf
        if np.isfinite(costs).any():
            taken = np.vstack([taken, positions[costs.argmin(), :2]])
            spots.append((float(taken[-1, 0]), float(taken[-1, 1])))
    return spots


def _places_near(place: float, taken: Floats, axis: Axis, reach: float) -> Floats:
    """Return coordinates within reach of one: on the tiles that the taken ones keep to, or else in steps from them."""
    step = axis.module or _STEP
    nearest = taken[np.abs(taken - place).argmin()]
    first = nearest + step * round((place - nearest) / step)
    return np.asarray(first + step * np.arange(-int(reach / step), int(reach / step) + 1))
