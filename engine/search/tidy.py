"""The tidiest layout that passes: a genetic algorithm that breeds rows, spacings and offsets instead of single bits.

It starts from regular layouts. A mutation shifts, adds or drops a whole line, or moves a luminaire together with its
mirror images; a crossover joins two parents along a line, which lets each wing of a room keep its own array.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Ints
from ..base.steps import Progress, Steps
from .arrays import best_plain_array, regular_layouts
from .disorder import Disorder
from .fewest import SearchResult
from .lattice import Lattice
from .problem import Problem

_POPULATION = 14
_GENERATIONS = 30
_CHILDREN = 60
_ROUGH = 0.6
_COST_OF_COUNT = 0.5


def allowance(fewest: int) -> int:
    """Return the most luminaires that tidiness may use: 2 or 15% more than the fewest."""
    return max(fewest + 2, int(fewest * 1.15 + 1e-9))


@dataclass(frozen=True, eq=False)
class _Member:
    chosen: Ints
    score: float
    shortfall: float


def tidy(
    problem: Problem, lattice: Lattice, fewest: Ints, admits: Callable[[Ints], bool], seed: int, effort: float
) -> Steps[SearchResult]:
    """Return the tidiest positions that pass, given the fewest that do. `admits` enforces a symmetry."""
    most = allowance(len(fewest) + len(lattice.locked)) - len(lattice.locked)
    plain = yield from best_plain_array(problem, lattice, most)
    starts = [fewest]
    if plain is not None and admits(plain):
        most, starts = len(plain), [*starts, plain]
    breeder = _Breeder(problem, lattice, most, len(fewest), admits, np.random.default_rng(seed))
    yield Progress()
    for layout in starts:
        breeder.consider(layout)
    history = [breeder.members[0].score]
    for index, layout in enumerate(regular_layouts(problem, lattice, most)):
        breeder.consider(layout)
        if index % 8 == 0:
            yield Progress(min(index / 4000, 0.3))
    generations = round(effort * _GENERATIONS * np.clip(breeder.best.score / _ROUGH, 0.2, 1))
    for generation in range(generations):
        history.append(breeder.best.score)
        # Shortfall is cheap at first, so that neat layouts that nearly pass have time to be mended.
        parents = breeder.select(2 * 12 ** (generation / generations))
        for index in range(_CHILDREN):
            breeder.consider(breeder.child(parents))
            if index % 8 == 0:
                yield Progress(0.3 + 0.7 * generation / generations, best=f"{len(breeder.best.chosen)} luminaires")
    ranked = sorted(breeder.passed, key=lambda member: member.score)
    near_best = tuple(member.chosen for member in ranked if member.score < breeder.best.score + 0.25)
    return SearchResult(
        breeder.best.chosen, True, near_best, tuple(round(each, 4) for each in (*history, breeder.best.score))
    )


class _Breeder:
    def __init__(
        self,
        problem: Problem,
        lattice: Lattice,
        most: int,
        least: int,
        admits: Callable[[Ints], bool],
        rng: np.random.Generator,
    ) -> None:
        self.problem, self.lattice, self.most, self.least, self.admits, self.rng = (
            problem,
            lattice,
            most,
            least,
            admits,
            rng,
        )
        self.disorder = Disorder(lattice)
        self.members: list[_Member] = []
        self.passed: list[_Member] = []
        self.best = _Member(np.zeros(0, int), np.inf, 0)
        self._seen: set[bytes] = set()

    def consider(self, chosen: Ints) -> None:
        chosen = np.sort(chosen)
        key = chosen.tobytes()
        if key in self._seen or len(chosen) > self.most + 1:
            return
        self._seen.add(key)
        unmet = np.maximum(self.problem.needs - self.problem.gains.take(chosen, axis=0).sum(axis=0), 0)
        shortfall = float((unmet * self.problem.weights).max() + 0.1 * unmet.sum()) + 0.05 * (len(chosen) > self.most)
        price = _COST_OF_COUNT * (len(chosen) / max(self.least, 1) - 1)
        hopeless = shortfall > 0.6 or price + 2 * shortfall > self.best.score + 0.1
        if (hopeless and self.members) or not self.problem.is_buildable(chosen):
            return
        member = _Member(chosen, self.disorder(chosen) + price, shortfall)
        self.members.append(member)
        if not shortfall and self.admits(chosen):
            self.passed.append(member)
            self.best = min(self.best, member, key=lambda each: each.score)

    def select(self, penalty: float) -> list[Ints]:
        """Return the parents: the best few, with no more than three that share their rows or their columns."""
        self.members.sort(key=lambda m: m.score + penalty * m.shortfall + 0.02 * (m.shortfall > 0))
        del self.members[400:]
        parents, kin = [self.best.chosen], dict[bytes, int]()
        for member in self.members:
            keys = [bytes([axis]) + np.unique(self.lattice.cells[member.chosen, axis]).tobytes() for axis in (0, 1)]
            if all(kin.get(key, 0) < 3 for key in keys):
                kin.update({key: kin.get(key, 0) + 1 for key in keys})
                parents.append(member.chosen)
            if len(parents) == _POPULATION:
                break
        return parents

    def child(self, parents: list[Ints]) -> Ints:
        rng, lattice = self.rng, self.lattice
        parent = parents[int(len(parents) * rng.random() ** 1.5)]
        if not len(parent):
            return parent
        cells, axis, move = lattice.cells[parent], int(rng.integers(2)), rng.random()
        one, step = cells[rng.integers(len(cells))], np.eye(2, dtype=int)[axis] * (1 if rng.random() < 0.5 else -1)
        line = cells[:, axis] == one[axis]
        if move < 0.12:
            other = lattice.cells[parents[rng.integers(len(parents))]]
            return lattice.at(np.vstack([cells[cells[:, axis] <= one[axis]], other[other[:, axis] > one[axis]]]))
        if move < 0.22:  # every line on one side
            side = (cells[:, axis] - one[axis]) * (1 if rng.random() < 0.5 else -1) >= 0
            return self._changed(parent, side, cells[side] + step)
        if move < 0.5:
            return self._changed(parent, line, cells[line] + step)
        if move < 0.58:  # part of a line, or of every line across it
            part = (line | (rng.random() < 0.5)) & (cells[:, 1 - axis] >= one[1 - axis])
            return self._changed(parent, part, cells[part] + step)
        if move < 0.62:
            return self._changed(parent, line, cells[:0])
        if move < 0.66:
            return self._changed(parent, line & False, cells[line] + step * rng.integers(2, 6))
        itself = (cells == one).all(axis=1)
        if move < 0.7:
            return self._changed(parent, itself, cells[:0])
        if move < 0.8:
            return self._changed(parent, itself, one[None] + step)
        return self._changed(parent, itself & (len(parent) >= self.most), self._most_needed(parent, move < 0.92))

    def _most_needed(self, chosen: Ints, on_lines: bool) -> Ints:
        """Return a crossing (1, 2) that helps the worst row, on the layout's own lines if asked."""
        cells, problem = self.lattice.cells, self.problem
        worst = (problem.needs - problem.gains.take(chosen, axis=0).sum(axis=0)).argmax()
        aligned = sum(np.isin(cells[:, axis], cells[chosen, axis]).astype(int) for axis in (0, 1))
        free = ~problem.blocked_by(chosen) & (aligned >= 1 + on_lines)
        merit = np.where(free, np.maximum(problem.by_row[worst], 0) * self.rng.uniform(0.5, 1, len(free)), -1)
        return np.asarray(cells[[merit.argmax()]])

    def _changed(self, parent: Ints, leaving: Ints, arriving: Ints) -> Ints:
        """Take some luminaires out and put some crossings in, usually with their mirror images."""
        out, new = parent[leaving], self.lattice.at(arriving, shifted=self.rng.random() < 0.5)
        if 2 * len(out) <= len(parent) and self.rng.random() < 0.7:
            for mirror in self.disorder.mirrors[:2]:
                out, new = (np.concatenate([each, mirror[each][mirror[each] >= 0]]) for each in (out, new))
        taken = np.zeros(len(self.problem), bool)
        taken[parent], taken[out], taken[new] = True, False, True
        return np.flatnonzero(taken)
