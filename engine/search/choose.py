"""From criteria to a short list of layouts: settle what can be met, search, and pick the alternatives."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import TICK, Steps, stage
from .bound import Bound, lower_bound
from .fewest import EFFORT, SearchResult, fewest, first_passing
from .lattice import Lattice
from .paper import PaperSettings, evolve
from .problem import Problem, Rows
from .repair import Repairer
from .symmetry import folded, orbits, unfolded
from .tidy import tidy

METHODS = ("tidy", "fewest", "paper")
LOWEST_LEVEL = 0.1
_BISECTIONS = 5
_MENDING_MOVES = 200


@dataclass(frozen=True)
class Search:
    """How to search. `effort` scales the work spent; `turn` and `dim` let it choose 90° and a dimming level."""

    method: str = "tidy"
    symmetry: str = "none"
    seed: int = 1
    effort: float = 1.0
    turn: bool = False
    dim: bool = False
    paper: PaperSettings = field(default_factory=PaperSettings)


@dataclass(frozen=True, eq=False)
class Constraint:
    """One criterion, as rows for any limit. Out of reach, one that `can_relax` is approached, and others dropped."""

    key: str
    limit: float
    rows: Callable[[float], Rows]
    can_relax: bool = False


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """What a search chooses from: the lattice, its clashes, and maintained lux on the working plane.

    `lux` is (positions, points), `fixed` (points,) comes from locked luminaires, and `targets` are Em and U0.
    """

    lattice: Lattice
    clashes: Ints
    lux: Floats
    fixed: Floats
    targets: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Selection:
    """Positions, their dimming level, and what they are best at."""

    label: str
    chosen: Ints
    level: float = 1.0


@dataclass(frozen=True, eq=False)
class Shortlist:
    """The selections, first the method's own, and `spares` that are nearly as tidy.

    `missed` names the constraints that were given up, and says whether each is proven impossible.
    """

    selections: tuple[Selection, ...]
    bound: int
    missed: dict[str, bool]
    history: tuple[float, ...]
    spares: tuple[Ints, ...] = ()


class _ProblemBuilder:
    """Builds problems over the orbits of a symmetry."""

    def __init__(self, space: SearchSpace, symmetry: str) -> None:
        self.space = space
        self.symmetric = symmetry != "none"
        xy = space.lattice.xy
        self.groups = orbits(xy, (xy.min(axis=0) + xy.max(axis=0)) / 2, symmetry)
        self._some = Rows(np.ones((len(xy), 1), "f4"), np.array([0.0 if len(space.lattice.locked) else 0.1]))

    def plain(self, constraints: list[Constraint]) -> Problem:
        rows = [self._some, *(constraint.rows(constraint.limit) for constraint in constraints)]
        return Problem.of(rows, self.space.clashes, self.space.lattice.xy)

    def problem(self, constraints: list[Constraint]) -> Problem:
        problem = self.plain(constraints)
        if self.symmetric:
            problem, self.groups = folded(problem, self.groups)
        return problem

    def positions(self, chosen: Ints) -> Ints:
        return unfolded(chosen, self.groups) if self.symmetric else np.sort(chosen)

    def admits(self, positions: Ints) -> bool:
        if not self.symmetric:
            return True
        taken = set(positions.tolist())
        return sum(len(group) for group in self.groups if taken.issuperset(group.tolist())) == len(taken)


def choose(space: SearchSpace, constraints: list[Constraint], search: Search) -> Steps[Shortlist]:
    """Return the short list for some constraints, which are in order of importance."""
    builder = _ProblemBuilder(space, search.symmetry)
    missed = dict[str, bool]()
    problem = builder.problem(constraints)
    bound = yield from lower_bound(problem)
    if search.method == "paper":
        lux = np.array([space.lux[group].sum(axis=0) for group in builder.groups])
        ordered = problem if builder.symmetric else folded(problem, builder.groups)[0]
        found = yield from evolve(ordered, lux, space.fixed, space.targets, search.paper, search.seed)
        return Shortlist(
            (Selection("paper", unfolded(found.chosen, builder.groups)),), bound.count, missed, found.history
        )

    share = 0.5 if search.method == "tidy" else 0.7
    effort = EFFORT * search.effort
    found = SearchResult(np.zeros(0, int), False)
    if bound.possible:
        found = yield from stage(fewest(problem, bound, search.seed, effort), 0, share)
    if not found.passes:
        constraints, start = yield from _within_reach(builder, constraints, missed, search.seed)
        problem = builder.problem(constraints)
        bound = yield from lower_bound(problem)
        found = yield from stage(fewest(problem, bound, search.seed, effort / 2, start), 0, share)
    least = builder.positions(found.chosen)
    plain = builder.plain(constraints)
    tidying = tidy(
        plain,
        space.lattice,
        least,
        builder.admits,
        search.seed,
        search.effort * (1 if search.method == "tidy" else 0.3),
    )
    neat = yield from stage(tidying, share, 0.95)
    pool = [neat.chosen, least, *neat.passed, *(builder.positions(each) for each in found.passed)]
    pool = [each for each in pool if len(each) <= max(map(len, [neat.chosen, *neat.passed]))]
    least = min(pool, key=len)  # the tidiest among equals
    even = yield from _most_even(builder, constraints, pool, search.seed)
    levels = [dimming_level(plain, each) for each in [*pool, even]]
    thrifty = min(zip([*pool, even], levels, strict=True), key=lambda pair: len(pair[0]) * pair[1])
    selections = [Selection("tidiest", neat.chosen), Selection("fewest", least), Selection("most even", even)]
    if search.method == "fewest":
        selections[:2] = selections[1::-1]
    if search.dim:
        selections = [replace(selection, level=dimming_level(plain, selection.chosen)) for selection in selections]
    history = neat.history if search.method == "tidy" else (*found.history, len(least))
    return Shortlist((*selections, Selection("least power", *thrifty)), bound.count, missed, history, neat.passed)


def amend(
    space: SearchSpace, constraints: list[Constraint], search: Search, selection: Selection, spares: tuple[Ints, ...]
) -> Steps[Selection]:
    """Return a selection changed as little as will meet tighter constraints: less dimmed, a spare, or a few moves."""
    builder = _ProblemBuilder(space, search.symmetry)
    plain = builder.plain(constraints)
    ready = (
        each for each in (selection.chosen, *spares) if len(each) <= len(selection.chosen) and not plain.shortfall(each)
    )
    chosen = next(ready, None)
    if chosen is None:
        problem = builder.problem(constraints)
        items = (
            np.flatnonzero(np.isin([group[0] for group in builder.groups], selection.chosen))
            if builder.symmetric
            else selection.chosen
        )
        repairer = Repairer(problem, np.random.default_rng(search.seed))
        most = len(selection.chosen)
        for extra in (0, 1, 2, 4, 8, 16):
            mended, shortfall = yield from repairer.mend(
                items.copy(), most + extra * max(1, most // 40), _MENDING_MOVES
            )
            if not shortfall:
                break
        chosen = selection.chosen if shortfall else builder.positions(mended)
    return Selection(
        selection.label, chosen, dimming_level(plain, chosen) if search.dim or selection.level < 1 else 1.0
    )


def dimming_level(problem: Problem, chosen: Ints) -> float:
    """Return the lowest level, in whole per cent and with a little in hand, at which some positions still pass."""
    gains = problem.gains[chosen].sum(axis=0)
    needed = (problem.needs[gains > 0] / gains[gains > 0]).max(initial=0)
    return float(np.clip(math.ceil(needed * 100.3) / 100, LOWEST_LEVEL, 1))


def _attempt(
    builder: _ProblemBuilder, constraints: list[Constraint], known: Ints, seed: int
) -> Steps[tuple[Ints | None, Bound]]:
    """Return some items that meet the constraints, if a short search finds any."""
    problem = builder.problem(constraints)
    bound = yield from lower_bound(problem)
    if not problem.shortfall(known):
        return known, bound
    if not bound.possible:
        return None, bound
    found = yield from first_passing(problem, bound, Repairer(problem, np.random.default_rng(seed)), EFFORT / 4)
    return found.chosen if found.passes else None, bound


def _within_reach(
    builder: _ProblemBuilder, constraints: list[Constraint], missed: dict[str, bool], seed: int
) -> Steps[tuple[list[Constraint], Ints]]:
    """Take the constraints one at a time, easing or dropping each that cannot join those before it."""
    kept: list[Constraint] = []
    known = np.zeros(1, int)
    for constraint in constraints:
        layout, bound = yield from _attempt(builder, [*kept, constraint], known, seed)
        if layout is not None:
            kept, known = [*kept, constraint], layout
            continue
        missed[constraint.key] = not bound.possible
        if constraint.can_relax:
            known, eased = yield from _eased(builder, kept, constraint, known, seed)
            if not builder.problem([*kept, eased]).shortfall(known):  # no limit on U0 is low enough for a dark point
                kept.append(eased)
    return kept, known


def _eased(
    builder: _ProblemBuilder, kept: list[Constraint], constraint: Constraint, known: Ints, seed: int
) -> Steps[tuple[Ints, Constraint]]:
    """Return the layout that comes nearest a constraint, and the constraint at the limit that it reaches."""
    problem = builder.problem([*kept, constraint])
    fullest = yield from Repairer(problem, np.random.default_rng(seed)).fill(known, int(problem.sizes.sum()))
    if not builder.problem(kept).shortfall(fullest) and problem.shortfall(fullest) < problem.shortfall(known):
        known = fullest
    low = _reached(constraint, builder.positions(known))
    high = constraint.limit
    for _ in range(_BISECTIONS if len(constraint.rows(high).needs) > 1 else 0):
        middle = (low + high) / 2
        layout, _ = yield from _attempt(builder, [*kept, replace(constraint, limit=middle)], known, seed)
        known, low, high = (known, low, middle) if layout is None else (layout, middle, high)
    return known, replace(constraint, limit=low)


def _reached(constraint: Constraint, positions: Ints) -> float:
    """Return the highest limit, up to the constraint's own, that some positions meet."""
    low, high = 1e-6 * constraint.limit, constraint.limit
    for _ in range(14):
        rows = constraint.rows(middle := (low + high) / 2)
        low, high = (middle, high) if (rows.gains[positions].sum(axis=0) >= rows.needs).all() else (low, middle)
    return low * 0.9999


def _most_even(builder: _ProblemBuilder, constraints: list[Constraint], pool: list[Ints], seed: int) -> Steps[Ints]:
    """Return the layout of the highest U0 that a short search finds, with no more luminaires than the pool's most."""
    space = builder.space

    def u0(positions: Ints) -> float:
        lux = space.fixed + space.lux[positions].sum(axis=0)
        return float(lux.min() / max(lux.mean(), 1e-9))

    best, most = max(pool[:200], key=u0), max(map(len, pool))
    yield TICK
    uniformity = next((constraint for constraint in constraints if constraint.key == "u0"), None)
    if uniformity is None or builder.symmetric:
        return best
    rng = np.random.default_rng(seed)
    others = [constraint for constraint in constraints if constraint is not uniformity]
    for _ in range(3):
        problem = builder.plain([*others, replace(uniformity, limit=max(u0(best), uniformity.limit) + 0.03)])
        layout, shortfall = yield from Repairer(problem, rng).mend(best.copy(), most, 25)
        if shortfall:
            break
        best = np.sort(layout)
    return best
