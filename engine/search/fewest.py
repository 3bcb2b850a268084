"""The fewest luminaires: a genetic algorithm whose children are mended by local search.

The whole population has one luminaire fewer than the best passing layout. A child takes each side of a random line
from a different parent, so that good neighbourhoods survive. The search ends at the lower bound, or when a fixed
amount of work has brought nothing; work is counted and not timed, so that a seed always gives the same result.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Ints
from ..base.steps import Progress, Steps
from .bound import Bound
from .problem import Problem
from .repair import Repairer

EFFORT = 100_000  # `Repairer.work` that may bring nothing before the search ends
_POPULATION = 5
_MOVES = 150  # that mend each child
_USUAL_COUNT, _MOST_SCALING = 25, 3  # larger layouts get more effort in proportion, up to so many times
_WHOLE_RUN = 3  # times the effort, however often the count falls
_NEAR_THE_BOUND, _LEAST_PATIENCE = 0.6, 0.4  # a count so little above the fractional bound gets that share of it
# Where shadows make U0 hard to cover, the bound is far off and guides little, so such searches get more patience.
_USUAL_GAP, _MOST_PATIENCE = 0.08, 5  # of the count, between it and the fractional bound; times the effort
_FIRST_MOVES = 40  # and one more for every second luminaire
_GROWTH, _MOST_GROWTH = 0.03, 0.34  # of the count, added after a first layout fails; it grows by half each time
_LEAST_ATTEMPTS = 4
_THINNED = 0.7  # of the fractional layout is drawn, so that there is room to differ
_DROPPED = 0.08  # of a child, as its mutation
_CUTS = (0.3, 0.7)  # the shares of the room between which parents are joined


@dataclass(frozen=True, eq=False)
class SearchResult:
    """The best items, whether they pass, and the best figure by generation."""

    chosen: Ints
    passes: bool
    history: tuple[float, ...] = ()


def first_passing(problem: Problem, bound: Bound, repairer: Repairer, effort: float) -> Steps[SearchResult]:
    """Return any layout that passes, with ever more luminaires, or else the closest one met."""
    chosen = _rounded(problem, bound, repairer.rng)
    everything = int(problem.sizes.sum())
    most = min(max(bound.count, int(problem.sizes.max())), everything)
    best = chosen
    least = np.inf
    end = repairer.work + effort
    for attempt in itertools.count():
        chosen, shortfall = yield from repairer.mend(chosen, most, _FIRST_MOVES + most // 2)
        if shortfall < least:
            best, least = chosen, shortfall
        if not shortfall or (repairer.work > end and attempt >= _LEAST_ATTEMPTS):
            break
        most = min(everything, most + max(1, int(most * min(_GROWTH * 1.5 ** min(attempt, 10), _MOST_GROWTH))))
    return SearchResult(best, not least)


def fewest(problem: Problem, bound: Bound, seed: int, effort: float = EFFORT) -> Steps[SearchResult]:
    """Return the fewest items that pass."""
    rng = np.random.default_rng(seed)
    repairer = Repairer(problem, rng)
    repairer.weights[bound.rows] = np.maximum(repairer.weights[bound.rows], 1)
    thoroughness = min(effort / EFFORT, 1)  # a short search stays short
    effort *= float(np.clip(bound.count / _USUAL_COUNT, 1, _MOST_SCALING))
    first = yield from first_passing(problem, bound, repairer, 2 * effort)
    if not first.passes:
        return first
    best = first.chosen
    history = [problem.count(best)]
    step = int(np.gcd.reduce(problem.sizes))
    population: list[tuple[float, Ints]] = []
    began = renewed = repairer.work
    while history[-1] > bound.count:
        most = history[-1] - step
        patience = effort * float(np.clip((most - bound.value) / _NEAR_THE_BOUND, _LEAST_PATIENCE, 1))
        hardness = float(np.clip((1 - bound.value / max(most, 1)) / _USUAL_GAP, 1, _MOST_PATIENCE)) ** thoroughness
        if repairer.work > min(renewed + hardness * patience, began + hardness * _WHOLE_RUN * effort):
            break
        repairer.allowed = bound.premium <= most - bound.value + 1e-6
        if not population:
            child = best
        elif len(population) < _POPULATION:
            child = _rounded(problem, bound, rng)
        else:
            mother, father = (population[i][1] for i in rng.choice(_POPULATION, 2, replace=False))
            child = _crossed(problem, mother, father, rng)
        child, shortfall = yield from repairer.mend(child[repairer.allowed[child]], most, _MOVES)
        if not shortfall:
            best = child
            population, renewed = [], repairer.work
        elif len(population) < _POPULATION or all(shortfall != known for known, _ in population):
            population = sorted([*population, (shortfall, child)], key=lambda member: member[0])[:_POPULATION]
        history.append(problem.count(best))
        yield Progress((repairer.work - began) / (2 * hardness * effort), best=f"{history[-1]} luminaires")
    return SearchResult(best, True, tuple(history))


def _without_clashes(problem: Problem, items: Ints) -> Ints:
    blocked, kept = np.zeros(len(problem), bool), []
    for item in items.tolist():
        if not blocked[item]:
            kept.append(item)
            blocked[problem.clashes[item]] = True
    return np.array(kept, int)


def _rounded(problem: Problem, bound: Bound, rng: np.random.Generator) -> Ints:
    """Draw a layout from the fractional one."""
    return _without_clashes(
        problem, rng.permutation(np.flatnonzero(rng.random(len(problem)) < _THINNED * bound.shares))
    )


def _crossed(problem: Problem, mother: Ints, father: Ints, rng: np.random.Generator) -> Ints:
    angle = rng.uniform(0, 2 * np.pi)
    along = problem.xy[:, 0] * np.cos(angle) + problem.xy[:, 1] * np.sin(angle)
    cut = np.quantile(along, rng.uniform(*_CUTS))
    child = np.concatenate([mother[along[mother] < cut], father[along[father] >= cut]])
    return _without_clashes(problem, child[rng.random(len(child)) > _DROPPED])
