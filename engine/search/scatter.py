"""Choosing single positions of a grid, wherever they fall: the fewest with their bound, or the paper's algorithm."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import Steps
from .bound import Bound, lower_bound
from .fewest import EFFORT, SearchResult, fewest
from .paper import PaperSettings, evolve
from .problem import Problem, Rows
from .repair import Repairer
from .symmetry import folded, orbits, unfolded

_MENDING_MOVES = 200
_EXTRA_STEPS = (0, 1, 2, 4, 8, 16)  # luminaires that mending may add, each for so many that there are
_LUMINAIRES_A_STEP = 40
_ANY = 0.1  # the need of a row that any one luminaire meets


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """Positions `xy` (n, 2) along their rows, their `clashes`, and the `symmetry` that a layout must have.

    It may be empty if there are locked luminaires.
    """

    xy: Floats
    clashes: Ints
    symmetry: str = "none"
    may_be_empty: bool = False

    def problem(self, rows: list[Rows]) -> tuple[Problem, list[Ints]]:
        """Return the problem of meeting some rows, and the positions that each of its items stands for."""
        some = Rows(np.ones((len(self.xy), 1), "f4"), np.array([0.0 if self.may_be_empty else _ANY]))
        problem = Problem.of([some, *rows], self.clashes, self.xy)
        if self.symmetry == "none":
            return problem, list(np.arange(len(self.xy))[:, None])
        return folded(problem, self.orbits())

    def orbits(self) -> list[Ints]:
        """Return the sets of positions that go together, row by row."""
        return orbits(self.xy, (self.xy.min(axis=0) + self.xy.max(axis=0)) / 2, self.symmetry)


def least_count(space: SearchSpace, rows: list[Rows]) -> Steps[Bound]:
    """Return the lower bound for some rows."""
    return (yield from lower_bound(space.problem(rows)[0]))


def fewest_positions(
    space: SearchSpace, rows: list[Rows], seed: int, effort: float
) -> Steps[tuple[SearchResult, Bound]]:
    """Return the fewest positions that meet some rows, if any do, and the bound."""
    problem, groups = space.problem(rows)
    bound = yield from lower_bound(problem, effort)
    if not bound.possible:
        return SearchResult(np.zeros(0, int), False), bound
    found = yield from fewest(problem, bound, seed, EFFORT * effort)
    return SearchResult(unfolded(found.chosen, groups), found.passes, found.history), bound


def papers_positions(
    space: SearchSpace, plane: Floats, fixed: Floats, targets: tuple[float, float], settings: PaperSettings, seed: int
) -> Steps[SearchResult]:
    """Return what the published algorithm ends on, for targets of Em and U0.

    `plane` (positions, 1 + points) and `fixed` (1 + points,) hold the maintained mean, and then the lux at each point.
    """
    some = Rows(np.ones((len(space.xy), 1), "f4"), np.zeros(1))
    problem, groups = folded(Problem.of([some], space.clashes, space.xy), space.orbits())
    lux = np.array([plane[group].sum(axis=0) for group in groups])
    found = yield from evolve(problem, lux, fixed, targets, settings, seed)
    return SearchResult(unfolded(found.chosen, groups), found.passes, found.history)


def mended(space: SearchSpace, rows: list[Rows], chosen: Ints, seed: int) -> Steps[Ints]:
    """Return some positions changed as little as will meet slightly tighter rows, or else as they are."""
    problem, groups = space.problem(rows)
    items = np.flatnonzero(np.isin([group[0] for group in groups], chosen))
    repairer = Repairer(problem, np.random.default_rng(seed))
    for extra in _EXTRA_STEPS:
        most = len(chosen) + extra * max(1, len(chosen) // _LUMINAIRES_A_STEP)
        found, shortfall = yield from repairer.mend(items.copy(), most, _MENDING_MOVES)
        if not shortfall:
            return unfolded(found, groups)
    return chosen
