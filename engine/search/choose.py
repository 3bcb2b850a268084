"""From criteria to a short list of layouts: settle what can be met, search, and pick the alternatives."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats, Ints
from ..steps import TICK, Steps, stage
from .bound import Bound, lower_bound
from .fewest import EFFORT, Found, fewest, first_passing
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
class Demand:
    """One criterion, as rows for any limit. Out of reach, one that `bends` is approached, and others dropped."""

    key: str
    limit: float
    rows: Callable[[float], Rows]
    bends: bool = False


@dataclass(frozen=True, eq=False)
class Ground:
    """What a search chooses from: the lattice, its clashes, and maintained lux on the working plane.

    `lux` is (positions, points), `fixed` (points,) comes from locked luminaires, and `targets` are Em and U0.
    """

    lattice: Lattice
    clashes: Ints
    lux: Floats
    fixed: Floats
    targets: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Pick:
    """Positions, their dimming level, and what they are best at."""

    label: str
    chosen: Ints
    level: float = 1.0


@dataclass(frozen=True, eq=False)
class Choice:
    """The picks, first the method's own, and `spares` that are nearly as tidy.

    `missed` names the demands that were given up, and says whether each is proven impossible.
    """

    picks: tuple[Pick, ...]
    bound: int
    missed: dict[str, bool]
    history: tuple[float, ...]
    spares: tuple[Ints, ...] = ()


class _Folder:
    """Builds problems over the orbits of a symmetry."""

    def __init__(self, ground: Ground, symmetry: str) -> None:
        self.ground, self.symmetric, xy = ground, symmetry != "none", ground.lattice.xy
        self.groups = orbits(xy, (xy.min(axis=0) + xy.max(axis=0)) / 2, symmetry)
        self._some = Rows(np.ones((len(xy), 1), "f4"), np.array([0.0 if len(ground.lattice.locked) else 0.1]))

    def plain(self, demands: list[Demand]) -> Problem:
        rows = [self._some, *(demand.rows(demand.limit) for demand in demands)]
        return Problem.of(rows, self.ground.clashes, self.ground.lattice.xy)

    def problem(self, demands: list[Demand]) -> Problem:
        problem = self.plain(demands)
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


def choose(ground: Ground, demands: list[Demand], search: Search) -> Steps[Choice]:
    """Return the short list for some demands, which are in order of importance."""
    folder, missed = _Folder(ground, search.symmetry), dict[str, bool]()
    problem = folder.problem(demands)
    bound = yield from lower_bound(problem)
    if search.method == "paper":
        lux = np.array([ground.lux[group].sum(axis=0) for group in folder.groups])
        ordered = problem if folder.symmetric else folded(problem, folder.groups)[0]
        found = yield from evolve(ordered, lux, ground.fixed, ground.targets, search.paper, search.seed)
        return Choice((Pick("paper", unfolded(found.chosen, folder.groups)),), bound.count, missed, found.history)

    share, effort = (0.5 if search.method == "tidy" else 0.7), EFFORT * search.effort
    found = Found(np.zeros(0, int), False)
    if bound.possible:
        found = yield from stage(fewest(problem, bound, search.seed, effort), 0, share)
    if not found.passes:
        demands, start = yield from _within_reach(folder, demands, missed, search.seed)
        problem = folder.problem(demands)
        bound = yield from lower_bound(problem)
        found = yield from stage(fewest(problem, bound, search.seed, effort / 2, start), 0, share)
    least, plain = folder.positions(found.chosen), folder.plain(demands)
    tidying = tidy(
        plain,
        ground.lattice,
        least,
        folder.admits,
        search.seed,
        search.effort * (1 if search.method == "tidy" else 0.3),
    )
    neat = yield from stage(tidying, share, 0.95)
    pool = [neat.chosen, least, *neat.passed, *(folder.positions(each) for each in found.passed)]
    pool = [each for each in pool if len(each) <= max(map(len, [neat.chosen, *neat.passed]))]
    least = min(pool, key=len)  # the tidiest among equals
    even = yield from _most_even(folder, demands, pool, search.seed)
    levels = [dimming_level(plain, each) for each in [*pool, even]]
    thrifty = min(zip([*pool, even], levels, strict=True), key=lambda pair: len(pair[0]) * pair[1])
    picks = [Pick("tidiest", neat.chosen), Pick("fewest", least), Pick("most even", even)]
    if search.method == "fewest":
        picks[:2] = picks[1::-1]
    if search.dim:
        picks = [replace(pick, level=dimming_level(plain, pick.chosen)) for pick in picks]
    history = neat.history if search.method == "tidy" else (*found.history, len(least))
    return Choice((*picks, Pick("least power", *thrifty)), bound.count, missed, history, neat.passed)


def amend(ground: Ground, demands: list[Demand], search: Search, pick: Pick, spares: tuple[Ints, ...]) -> Steps[Pick]:
    """Return a pick changed as little as will meet slightly tighter demands: less dimmed, a spare, or a few moves."""
    folder = _Folder(ground, search.symmetry)
    plain = folder.plain(demands)
    ready = (each for each in (pick.chosen, *spares) if len(each) <= len(pick.chosen) and not plain.shortfall(each))
    chosen = next(ready, None)
    if chosen is None:
        problem = folder.problem(demands)
        items = (
            np.flatnonzero(np.isin([group[0] for group in folder.groups], pick.chosen))
            if folder.symmetric
            else pick.chosen
        )
        repairer, most = Repairer(problem, np.random.default_rng(search.seed)), len(pick.chosen)
        for extra in (0, 1, 2, 4, 8, 16):
            mended, shortfall = yield from repairer.mend(
                items.copy(), most + extra * max(1, most // 40), _MENDING_MOVES
            )
            if not shortfall:
                break
        chosen = pick.chosen if shortfall else folder.positions(mended)
    return Pick(pick.label, chosen, dimming_level(plain, chosen) if search.dim or pick.level < 1 else 1.0)


def dimming_level(problem: Problem, chosen: Ints) -> float:
    """Return the lowest level, in whole per cent and with a little in hand, at which some positions still pass."""
    gains = problem.gains[chosen].sum(axis=0)
    needed = (problem.needs[gains > 0] / gains[gains > 0]).max(initial=0)
    return float(np.clip(math.ceil(needed * 100.3) / 100, LOWEST_LEVEL, 1))


def _attempt(folder: _Folder, demands: list[Demand], known: Ints, seed: int) -> Steps[tuple[Ints | None, Bound]]:
    """Return some items that meet the demands, if a short search finds any."""
    problem = folder.problem(demands)
    bound = yield from lower_bound(problem)
    if not problem.shortfall(known):
        return known, bound
    if not bound.possible:
        return None, bound
    found = yield from first_passing(problem, bound, Repairer(problem, np.random.default_rng(seed)), EFFORT / 4)
    return found.chosen if found.passes else None, bound


def _within_reach(
    folder: _Folder, demands: list[Demand], missed: dict[str, bool], seed: int
) -> Steps[tuple[list[Demand], Ints]]:
    """Take the demands one at a time, easing or dropping each that cannot join those before it."""
    kept: list[Demand] = []
    known = np.zeros(1, int)
    for demand in demands:
        layout, bound = yield from _attempt(folder, [*kept, demand], known, seed)
        if layout is not None:
            kept, known = [*kept, demand], layout
            continue
        missed[demand.key] = not bound.possible
        if demand.bends:
            known, eased = yield from _eased(folder, kept, demand, known, seed)
            if not folder.problem([*kept, eased]).shortfall(known):  # no limit on U0 is low enough for a dark point
                kept.append(eased)
    return kept, known


def _eased(folder: _Folder, kept: list[Demand], demand: Demand, known: Ints, seed: int) -> Steps[tuple[Ints, Demand]]:
    """Return the layout that comes nearest a demand, and the demand at the limit that it reaches."""
    problem = folder.problem([*kept, demand])
    fullest = yield from Repairer(problem, np.random.default_rng(seed)).fill(known, int(problem.sizes.sum()))
    if not folder.problem(kept).shortfall(fullest) and problem.shortfall(fullest) < problem.shortfall(known):
        known = fullest
    low = _reached(demand, folder.positions(known))
    high = demand.limit
    for _ in range(_BISECTIONS if len(demand.rows(high).needs) > 1 else 0):
        middle = (low + high) / 2
        layout, _ = yield from _attempt(folder, [*kept, replace(demand, limit=middle)], known, seed)
        known, low, high = (known, low, middle) if layout is None else (layout, middle, high)
    return known, replace(demand, limit=low)


def _reached(demand: Demand, positions: Ints) -> float:
    """Return the highest limit, up to the demand's own, that some positions meet."""
    low, high = 1e-6 * demand.limit, demand.limit
    for _ in range(14):
        rows = demand.rows(middle := (low + high) / 2)
        low, high = (middle, high) if (rows.gains[positions].sum(axis=0) >= rows.needs).all() else (low, middle)
    return low * 0.9999


def _most_even(folder: _Folder, demands: list[Demand], pool: list[Ints], seed: int) -> Steps[Ints]:
    """Return the layout of the highest U0 that a short search finds, with no more luminaires than the pool's most."""
    ground = folder.ground

    def u0(positions: Ints) -> float:
        lux = ground.fixed + ground.lux[positions].sum(axis=0)
        return float(lux.min() / max(lux.mean(), 1e-9))

    best, most = max(pool[:200], key=u0), max(map(len, pool))
    yield TICK
    uniformity = next((demand for demand in demands if demand.key == "u0"), None)
    if uniformity is None or folder.symmetric:
        return best
    rng, others = np.random.default_rng(seed), [demand for demand in demands if demand is not uniformity]
    for _ in range(3):
        problem = folder.plain([*others, replace(uniformity, limit=max(u0(best), uniformity.limit) + 0.03)])
        layout, shortfall = yield from Repairer(problem, rng).mend(best.copy(), most, 25)
        if shortfall:
            break
        best = np.sort(layout)
    return best
