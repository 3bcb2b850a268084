"""A true lower bound on the count, from the linear relaxation.

A dual simplex looks for good multipliers of the rows. The bound is then worked out afresh from those by weak duality,
which holds for any multipliers, so neither rounding nor stopping early can make it untrue. Overlaps are ignored,
which can only lower it.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import TICK, Steps
from .problem import SPARE, Problem

# Stopping at either of these weakens the bound, but leaves it true.
_MOST_PIVOTS = 400
_MOST_TIGHT_ROWS = 64  # the basis is inverted afresh at each pivot
_LEAST_PIVOT = 1e-7  # a smaller rate is rounding noise in the float32 gains
_FEASIBLE = 1e-6  # a smaller violation counts as none
_ROW_PRIORITY = 4  # weighs an unmet row, in shares of its target, against an item outside 0 to 1
_LARGEST_VALUE = 1e9  # luminaires: keeps the count finite where no layout exists
_ROUNDING = 1e-6  # keeps a whole value from being rounded up to the next


@dataclass(frozen=True, eq=False)
class Bound:
    """No layout has fewer than `count` luminaires; if not `possible`, none exists at all.

    `value` is the bound before rounding up. Choosing an item raises it by at least that item's `premium` (items,).
    `shares` (items,) is the fractional layout, and `rows` are those that hold it tight.
    """

    count: int
    possible: bool
    value: float
    premium: Floats
    shares: Floats
    rows: Ints


def lower_bound(problem: Problem, effort: float = 1.0) -> Steps[Bound]:
    """Return a count that no layout meeting the problem's rows can go below."""
    rows, multipliers, shares = yield from _dual_simplex(problem, round(_MOST_PIVOTS * min(effort, 1)))
    multipliers = np.maximum(multipliers, 0)
    reduced = problem.sizes - np.einsum("r,rn->n", multipliers, problem.by_row[rows].astype(float))
    eased_needs = problem.needs[rows] - 2 * SPARE
    value = float((multipliers * eased_needs).sum() + np.minimum(reduced, 0).sum())
    step = int(np.gcd.reduce(problem.sizes))
    count = max(0, math.ceil(min(value, _LARGEST_VALUE) / step - _ROUNDING) * step)
    possible = count <= problem.sizes.sum()
    return Bound(count, possible, value, np.maximum(reduced, 0), shares.clip(0, 1), rows)


def _dual_simplex(problem: Problem, pivots: int) -> Steps[tuple[Ints, Floats, Floats]]:
    """Minimise the count for 0 ≤ x ≤ 1. The basis is as many fractional items as tight rows, and so stays small."""
    costs = problem.sizes.astype(float)
    needs = problem.needs.astype(float)
    rows: list[int] = []
    basic: list[int] = []
    full = np.zeros(len(problem), bool)
    best = np.zeros(0, int), np.zeros(0), np.zeros(len(problem))
    for _ in range(pivots):
        yield TICK
        tight = problem.by_row[rows].astype(float)
        try:
            inverse = np.linalg.inv(tight[:, basic])
        except np.linalg.LinAlgError:
            break
        multipliers = np.einsum("b,br->r", costs[basic], inverse)
        reduced = costs - np.einsum("r,rn->n", multipliers, tight)
        x = full.astype(float)
        x[basic] = np.einsum("br,r->b", inverse, needs[rows] - tight[:, full].sum(axis=1))
        best = np.array(rows, int), multipliers, x
        used = np.flatnonzero(x)
        unmet = needs - np.einsum("n,nr->r", x[used], problem.gains[used].astype(float))
        violations = np.concatenate([unmet * _ROW_PRIORITY, -x[basic], x[basic] - 1])
        worst = int(violations.argmax())
        if violations[worst] < _FEASIBLE or len(rows) >= _MOST_TIGHT_ROWS:
            break

        # How the violated quantity, which must rise, answers to each item and to each tight row's slack.
        leaving = None if worst < len(needs) else (worst - len(needs)) % len(basic)
        rises_above = worst >= len(needs) + len(basic)
        if leaving is None:
            own = problem.by_row[worst].astype(float)
            by_slack = np.einsum("b,br->r", own[basic], inverse)
            deficit = unmet[worst]
        else:
            own = np.zeros(len(problem))
            by_slack = inverse[leaving] * (-1 if rises_above else 1)
            deficit = violations[worst]
        by_item = own - np.einsum("r,rn->n", by_slack, tight)
        by_item[basic] = 0
        rates = np.concatenate([np.where(full, -by_item, by_item), by_slack])
        eligible = np.flatnonzero(rates > _LEAST_PIVOT)
        ratios = np.abs(np.concatenate([reduced, multipliers]))[eligible] / rates[eligible]
        eligible = eligible[np.argsort(ratios, kind="stable")]
        capacities = np.where(eligible < len(problem), rates[eligible], np.inf)  # a slack has no upper bound
        passed = int(np.searchsorted(np.cumsum(capacities), deficit))
        if passed == len(eligible):  # nothing can mend it: the multipliers may grow without end
            step = ratios.max(initial=0) + 2 * costs.sum() / deficit
            ray = multipliers - step * by_slack
            if leaving is None:
                return np.array([*rows, worst]), np.append(ray, step), x
            return best[0], ray, x
        full[eligible[:passed]] ^= True
        entering = int(eligible[passed])
        if leaving is None:
            rows.append(worst)
        else:
            full[basic.pop(leaving)] = rises_above
        if entering < len(problem):
            basic.append(entering)
            full[entering] = False
        else:
            rows.pop(entering - len(problem))
    return best
