"""Mending a layout by add, drop and swap moves.

Rows that stay unmet gain weight until some move is worth making, which carries the search out of local minima.
Only rows that have ever been unmet are looked at when moves are compared, and those are few.
"""

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.steps import TICK, Steps
from .problem import Problem

_MOVE_VALUES = 120_000  # slots × rows × candidates that one move may compare
_MOST_CANDIDATES = 260
_MOST_WATCHED = 160
_STRESS, _RELIEF = 0.6, 0.02  # weight that an unmet row gains at a local minimum, and the share that all rows lose
_REST_OUT, _REST_IN = 6, 2  # moves, at most and beyond two, before an item that left or came may change again
_REGROUPING = 0.1  # the chance of letting one large orbit take the place of two small ones
_EXACT_EVERY = 32  # moves, after which running sums are made anew, before float32 rounding adds up


class Repairer:
    """Local search on one problem. `work` counts what it has done, roughly in microseconds, the same on any machine."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.weights: Floats = np.where(problem.weights > 1, problem.weights, 0).astype("f4")
        self.allowed: Bools = np.ones(len(problem), bool)
        self.work = 0.0
        self._taken: Bools = np.zeros(len(problem), bool)
        self._deficits, self._updates = problem.needs, 0

    def deficits(self, chosen: Ints) -> Floats:
        """Return what each row still needs, and start watching the worst that is not yet watched."""
        gains, taken = self.problem.gains, np.zeros(len(self.problem), bool)
        taken[chosen] = True
        changed = np.flatnonzero(taken != self._taken)
        self._updates += 1
        if len(changed) > len(chosen) / 2 or self._updates % _EXACT_EVERY == 0:
            changed, self._deficits = np.flatnonzero(taken), self.problem.needs
        signs = np.where(taken[changed], 1, -1).astype("f4")
        deficits: Floats = self._deficits - np.einsum("k,kr->r", signs, gains.take(changed, axis=0))
        self._taken, self._deficits = taken, deficits
        unwatched = np.where(self.weights > 0, 0, deficits)
        if unwatched[worst := unwatched.argmax()] > 0:
            self.weights[worst] = 1
        self.work += 15 + (len(changed) + 4) * len(deficits) / 4000
        return deficits

    def fill(self, chosen: Ints, most: int) -> Steps[Ints]:
        """Add the most helpful items, until the rows are met, no item helps, or the count would pass `most`."""
        problem = self.problem
        while (deficits := self.deficits(chosen)).max() > 0:
            free = np.flatnonzero(
                self.allowed & ~problem.blocked_by(chosen) & (problem.sizes <= most - problem.count(chosen))
            )
            if not len(free):
                break
            rows = self._watched(deficits)
            after = self._penalties(deficits[None, rows], rows, free)[0]
            now = (self.weights[rows] * np.maximum(deficits[rows], 0)).sum()
            best = int(((after - now) / problem.sizes[free]).argmin())
            if after[best] >= now and most >= problem.sizes.sum():
                break
            chosen = np.append(chosen, free[best])
            yield TICK
        return chosen

    def trim(self, chosen: Ints, most: int) -> Ints:
        """Drop the least missed items until the count is at most `most`."""
        while self.problem.count(chosen) > most:
            losses = np.maximum(self.deficits(chosen) + self.problem.gains[chosen], 0)
            cost = np.einsum("kr,r->k", losses, np.maximum(self.weights, 1)) / self.problem.sizes[chosen]
            chosen = np.delete(chosen, cost.argmin())
        return chosen

    def mend(self, chosen: Ints, most: int, moves: int) -> Steps[tuple[Ints, float]]:
        """Swap items, with at most `most` luminaires. Return the best layout met and its shortfall."""
        problem, rng = self.problem, self.rng
        chosen = yield from self.fill(self.trim(chosen, most), most)
        best, least = chosen.copy(), np.inf
        rested = np.zeros(len(problem), int)  # the move from which each item may change again
        mixed = problem.sizes.min() != problem.sizes.max()
        for move in range(moves + 1):
            deficits = self.deficits(chosen)
            unmet = np.flatnonzero(deficits > 0)
            if (shortfall := float((deficits[unmet] * problem.weights[unmet]).sum())) < least:
                best, least = chosen.copy(), shortfall
            if not len(unmet) or not len(chosen) or move == moves:
                break
            if swap := self._best_swap(chosen, most, deficits, rested <= move):
                slot, item, improves = swap
                rested[chosen[slot]] = move + 2 + rng.integers(_REST_OUT)
                rested[item] = move + 2 + rng.integers(_REST_IN)
                chosen[slot] = item
                if not improves:
                    self._stress(unmet)
            if mixed and (not swap or rng.random() < _REGROUPING):
                chosen = rng.permutation(chosen)[2:]
            if mixed or not swap:
                chosen = yield from self.fill(chosen, most)
            if move % 8 == 0:
                yield TICK
        return best, least

    def _stress(self, unmet: Ints) -> None:
        watched = self.weights > 0
        self.weights[watched] += _RELIEF * (self.problem.weights[watched] - self.weights[watched])
        self.weights[unmet] += _STRESS * watched[unmet]

    def _watched(self, deficits: Floats) -> Ints:
        rows = np.flatnonzero(self.weights)
        if len(rows) > _MOST_WATCHED:
            rows = rows[np.argpartition(-deficits[rows], _MOST_WATCHED)[:_MOST_WATCHED]]
        return rows

    def _penalties(self, deficits: Floats, rows: Ints, items: Ints) -> Floats:
        """Return the weighted shortfall (m, items) after adding each item to m states' deficits (m, rows)."""
        gains = self.problem.by_row.take(rows, axis=0).take(items, axis=1)
        weights = self.weights[rows]
        self.work += 20 + (len(deficits) + 3) * gains.size / 3000 + len(rows) * len(self.problem) / 8000
        capped = np.einsum("r,mrn->mn", weights, np.minimum(deficits[:, :, None], gains))
        return np.asarray(np.einsum("r,mr->m", weights, deficits)[:, None] - capped)

    def _best_swap(self, chosen: Ints, most: int, deficits: Floats, movable: Bools) -> tuple[int, int, bool] | None:
        """Return the slot to empty, the item to put there, and whether that lowers the weighted shortfall."""
        problem, rng = self.problem, self.rng
        rivals = np.bincount(problem.clashes[chosen].ravel(), minlength=len(problem))
        movable = movable.copy()
        slots = np.flatnonzero(movable[chosen])
        movable[chosen] = False
        items = np.flatnonzero(movable & self.allowed & (rivals <= 1))
        if not len(items) or not len(slots):
            return None
        rows = self._watched(deficits)
        if len(items) > _MOST_CANDIDATES:
            unmet = rows[deficits[rows] > 0]
            pull = np.einsum("r,rn->n", self.weights[unmet], problem.by_row[unmet])[items] * rng.uniform(
                0.9, 1, len(items)
            )
            items = items[np.argpartition(-pull, _MOST_CANDIDATES)[:_MOST_CANDIDATES]]
        slots = rng.permutation(slots)[: max(3, _MOVE_VALUES // (len(rows) * len(items)))]
        if len(chosen) > 3 * len(slots):  # in a large room, also try the luminaires nearest the best candidates
            gaps = np.abs(problem.xy[chosen] - problem.xy[rng.choice(items)]).sum(axis=1)
            slots = np.union1d(slots, np.argpartition(gaps, 2)[:2])
        leaving = chosen[slots]
        without = deficits + problem.gains.take(leaving, axis=0)
        self.work += without.size / 2000
        if len(rows) == _MOST_WATCHED:
            rows = np.union1d(rows, np.flatnonzero((without > 0).any(axis=0) & (self.weights > 0)))
        after = self._penalties(without.take(rows, axis=1), rows, items)
        if problem.clashes.shape[1] > 1:
            freed = np.zeros((len(slots), len(problem)), bool)
            freed[np.arange(len(slots))[:, None], problem.clashes[leaving]] = True
            after[(rivals[items] > 0) & ~freed[:, items]] = np.inf
        after[problem.sizes[items] - problem.sizes[leaving, None] > most - problem.count(chosen)] = np.inf
        slot, item = divmod(int(after.argmin()), len(items))
        self.work += 50
        if not np.isfinite(after[slot, item]):
            return None
        now = (self.weights[rows] * np.maximum(deficits[rows], 0)).sum()
        return int(slots[slot]), int(items[item]), bool(after[slot, item] < now)
