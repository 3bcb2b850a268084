"""The fewest luminaires: a genetic algorithm whose children are mended by local search.

The whole population has one luminaire fewer than the best passing layout. A child takes each side of a random line
from a different parent, so that good neighbourhoods survive. The search ends at the lower bound, or when a fixed
amount of work has brought nothing; work is counted and not timed, so that a seed always gives the same result.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Ints
from ..base.steps import Progress, Steps
from .bound import Bound
from .problem import Problem
from .repair import Repairer

EFFORT = 100_000
_POPULATION = 5
_MOVES = 150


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
    for attempt in range(200):
        chosen, shortfall = yield from repairer.mend(chosen, most, 40 + most // 2)
        if shortfall < least:
            best, least = chosen, shortfall
        if not shortfall or (repairer.work > end and attempt > 3):
            break
        most = min(everything, most + max(1, int(most * 0.03 * 1.5 ** min(attempt, 6))))
    return SearchResult(best, not least)


def fewest(
    problem: Problem, bound: Bound, seed: int, effort: float = EFFORT, start: Ints | None = None
) -> Steps[SearchResult]:
    """Return the fewest items that pass. `start` is a layout known to pass."""
    rng = np.random.default_rng(seed)
    repairer = Repairer(problem, rng)
    repairer.weights[bound.rows] = np.maximum(repairer.weights[bound.rows], 1)
    effort *= float(np.clip(bound.count / 25, 1, 3))
    first = yield from first_passing(problem, bound, repairer, 2 * effort)
    passed = sorted([first.chosen] * first.passes + ([] if start is None else [start]), key=problem.count, reverse=True)
    if not passed:
        return first
    history = [problem.count(passed[-1])]
    step = int(np.gcd.reduce(problem.sizes))
    population: list[tuple[float, Ints]] = []
    began = renewed = repairer.work
    while history[-1] > bound.count:
        most = history[-1] - step
        # A count only just above the fractional bound is found at once or not at all.
        patience = effort * float(np.clip((most - bound.value) / 0.6, 0.4, 1))
        if repairer.work > min(renewed + patience, began + 3 * effort):
            break
        repairer.allowed = bound.premium <= most - bound.value + 1e-6
        if not population:
            child = passed[-1]
        elif len(population) < _POPULATION:
            child = _rounded(problem, bound, rng)
        else:
            mother, father = (population[i][1] for i in rng.choice(_POPULATION, 2, replace=False))
            child = _crossed(problem, mother, father, rng)
        child, shortfall = yield from repairer.mend(child[repairer.allowed[child]], most, _MOVES)
        if not shortfall:
            passed.append(child)
            population, renewed = [], repairer.work
        elif len(population) < _POPULATION or all(shortfall != known for known, _ in population):
            population = sorted([*population, (shortfall, child)], key=lambda member: member[0])[:_POPULATION]
        history.append(problem.count(passed[-1]))
        yield Progress((repairer.work - began) / (2 * effort), best=f"{history[-1]} luminaires")
    return SearchResult(passed[-1], True, tuple(history))


def _without_clashes(problem: Problem, items: Ints) -> Ints:
    blocked, kept = np.zeros(len(problem), bool), []
    for item in items.tolist():
        if not blocked[item]:
            kept.append(item)
            blocked[problem.clashes[item]] = True
    return np.array(kept, int)


def _rounded(problem: Problem, bound: Bound, rng: np.random.Generator) -> Ints:
    """Draw a layout from the fractional one, thinned so that there is room to differ."""
    return _without_clashes(problem, rng.permutation(np.flatnonzero(rng.random(len(problem)) < 0.7 * bound.shares)))


def _crossed(problem: Problem, mother: Ints, father: Ints, rng: np.random.Generator) -> Ints:
    angle = rng.uniform(0, 2 * np.pi)
    along = problem.xy[:, 0] * np.cos(angle) + problem.xy[:, 1] * np.sin(angle)
    cut = np.quantile(along, rng.uniform(0.3, 0.7))
    child = np.concatenate([mother[along[mother] < cut], father[along[father] >= cut]])
    return _without_clashes(problem, child[rng.random(len(child)) > 0.08])
