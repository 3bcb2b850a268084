"""The cheapest way to take one item from each of several lists, such that their gains add up to some needs.

It is a branch and bound, and exact for two lists. With more, each level tries only a sample of its items.
"""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import TICK, Steps

_MOST_BRANCHES = 3000  # at the last level but one
_BRANCHES_A_STEP = 40


def cheapest_combination(
    costs: list[Floats],
    gains: list[Floats],
    needs: Floats,
    go_together: Callable[[int, int, int, int], bool],
    dearest: float = np.inf,
) -> Steps[tuple[int, ...] | None]:
    """Return an index into each list, whose items have `costs` (n,) and `gains` (n, rows); or None.

    `go_together` takes a list and an item of it, and then another of each.
    """
    if not all(map(len, costs)):
        return None
    order = sorted(range(len(costs)), key=lambda index: len(costs[index]))
    most = {index: gains[index].max(axis=0) for index in order}
    lacking = needs - sum(most.values())
    ranked = [np.argsort(costs[index], kind="stable") for index in order]
    items = [
        own[(gains[index][own] - most[index] >= lacking).all(axis=1)] for index, own in zip(order, ranked, strict=True)
    ]
    if not all(map(len, items)):
        return None
    level_costs = [costs[index][own] for index, own in zip(order, items, strict=True)]
    level_gains = [gains[index][own] for index, own in zip(order, items, strict=True)]
    width = int(_MOST_BRANCHES ** (1 / max(len(order) - 1, 1)))
    best: dict[int, int] = {}

    def descend(level: int, taken: dict[int, int], cost: float, left: Floats) -> Steps[None]:
        nonlocal best, dearest
        is_last = level == len(order) - 1
        floor = cost + sum(float(each[0]) for each in level_costs[level + 1 :])
        affordable = int(np.searchsorted(level_costs[level], dearest - floor))
        hope = left - sum(most[index] for index in order[level + 1 :])
        hopeful = np.flatnonzero((level_gains[level][:affordable] >= hope).all(axis=1))
        for count, place in enumerate((hopeful if is_last else _sample(hopeful, width)).tolist()):
            item, own = int(items[level][place]), float(level_costs[level][place])
            if floor + own >= dearest:
                return
            if all(go_together(order[level], item, *other) for other in taken.items()):
                if is_last:
                    best, dearest = taken | {order[level]: item}, cost + own
                    return
                yield from descend(
                    level + 1, taken | {order[level]: item}, cost + own, left - level_gains[level][place]
                )
            if count % _BRANCHES_A_STEP == _BRANCHES_A_STEP - 1:
                yield TICK

    yield from descend(0, {}, 0.0, needs)
    return tuple(best[index] for index in range(len(costs))) if best else None


def _sample(places: Ints, most: int) -> Ints:
    """Return at most so many of some items: the cheapest half of those, and the rest from all over."""
    if len(places) <= most:
        return places
    return np.append(places[: most // 2], places[np.linspace(most // 2, len(places) - 1, most - most // 2).astype(int)])
