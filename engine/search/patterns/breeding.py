"""The search over patterns.

The first population is a ladder of plain patterns, from too few luminaires up to the first that pass. Its rungs do not
depend on the targets, so a looser target finds whatever a stricter one does. Breeding then changes counts, margins and
offsets, and crosses parents wing by wing, to find a cheaper or a better-looking pattern that passes.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.steps import Progress, Steps
from .extras import top_up
from .genome import Pattern
from .mutation import child_of
from .placing import Candidate, Placer, near_count
from .pool import Pool
from .seeds import RUNG, Seed, Seeds, rungs

_POSITIONS_A_GENERATION = 1500
_PAST_A_PASS = 1.1  # times its count, up to which the ladder is climbed before breeding
_LIKELY, _SHORT_LADDER = 1.7, 60  # times the least count, and luminaires, at which it pauses even with no pass
_POPULATION = 10
_CHILDREN = (12, 36)  # a generation, fewer where patterns are large
_PATIENCE = 3  # generations without a gain, and one more for each gene past the second
_ARRAY_PATIENCE = 6  # generations without a cheaper pass, where one array covers the room
_MOST_GENERATIONS = 20
_SHORTFALL_COST = 1.5  # a parent that misses U0 by 10% competes like one with 15% more luminaires
_MEAN_SHORTFALL = 2.5  # times that for the other criteria, which no change of margins will mend
_ALIKE = 2  # parents at most with one scheme and count
_DODGERS = 6  # candidates a rung or a generation whose lines are moved off obstacles
_NEARLY = 20  # with no pass in sight, a shortfall outweighs the cost so many times
_HALL_FAULTS = 4  # that a high room's first pass may have at the most luminaires, as even arrays seldom do there
_GAIN = 0.998  # a score must fall to this share for a generation to count as a gain


class Breeder:
    """Finds patterns for any needs. `count_range` gives the fewest luminaires worth trying for them, and the most."""

    def __init__(
        self, placer: Placer, pool: Pool, count_range: Callable[[Floats], tuple[float, float]], seed: int, effort: float
    ) -> None:
        self.placer, self.pool, self.count_range, self.effort = placer, pool, count_range, effort
        self.allows_extras = False
        self.history: list[float] = []
        self._rng = np.random.default_rng(seed)
        self._seeds = [Seeds(placer.schemes, number) for number in range(len(placer.schemes))]
        self._largest = max(float(seeds.counts.max(initial=1)) for seeds in self._seeds)
        self._climbed: set[float] = set()
        self._undrawn: list[Seed] = []  # of those rungs, but with such faults that they could not yet have won
        self._dodged: set[int] = set()

    def best(self, needs: Floats) -> Steps[int | None]:
        """Return the index in the pool of the cheapest pattern that is proven to meet some needs."""
        least, most = self.count_range(needs)
        if least > most:
            return None
        # In a large room, a dark recess is sooner mended by breeding than by climbing to twice the count.
        for highest in (max(_LIKELY * least, _SHORT_LADDER), math.inf):
            known = len(self.pool.candidates)
            yield from self.climb(needs, first_up_to=highest)
            if highest < math.inf or len(self.pool.candidates) > known:
                yield from self.breed(needs)
            if (yield from self.pool.cheapest(needs)) is not None:
                break
        return (yield from self.proven(needs))

    def proven(self, needs: Floats) -> Steps[int | None]:
        """Return the cheapest pattern that a proof finds to meet some needs. A failed proof lets the climb go on."""
        while True:
            index, known = (yield from self.pool.proven(needs)), len(self.pool.candidates)
            yield from self.climb(needs)
            if len(self.pool.candidates) == known:
                return index

    def climb(
        self, needs: Floats, least: float = 0, dearest: float = math.inf, first_up_to: float | None = None
    ) -> Steps[int | None]:
        """Seed the pool upward until no more luminaires can be cheaper, and return the cheapest that passes a check.

        A first pass with many holes is dear, and breeding will find a cheaper one. So with `first_up_to`, the climb
        stops soon after any pass, or at that count.
        """
        pool, (start, most) = self.pool, self.count_range(needs)
        start = min(max(start, least), most, self._largest) / RUNG
        for low, high in itertools.takewhile(lambda rung: rung[0] <= min(most, self._largest, dearest), rungs()):
            if high > start and low not in self._climbed:
                found = yield from pool.cheapest(needs, dearest)
                if found is not None and pool.costs[found] < low:
                    break
                if first_up_to and low > (first_up_to if found is None else _PAST_A_PASS * len(pool.candidates[found])):
                    break
                self._climbed.add(low)
                self._undrawn += [seed for seeds in self._seeds for seed in seeds.between(low, high)]
                yield from self._sow(high)
                yield from pool.add((yield from self.placer.place(self._dodgers(needs, dearest), math.inf)))
        while True:
            found = yield from pool.cheapest(needs, dearest)
            cost = min(dearest, first_up_to or math.inf) if found is None else float(pool.costs[found])
            if not (yield from self._sow(cost)):
                return found

    def _sow(self, cost: float) -> Steps[bool]:
        """Put the seeds in the pool that may be near equals of some cost. Return whether there were any."""
        limit = cost + near_count(cost)
        patterns = [seed.pattern for seed in self._undrawn if seed.least_cost < limit]
        self._undrawn = [seed for seed in self._undrawn if seed.least_cost >= limit]
        yield from self.pool.add((yield from self.placer.place(patterns, math.inf)))
        return bool(patterns)

    def breed(self, needs: Floats) -> Steps[None]:
        """Breed until some generations have brought nothing cheaper, and nothing nearer to passing."""
        pool, stalled, record, costs = self.pool, 0, math.inf, list[float]()
        most = self.count_range(needs)[1]
        dearest = most + near_count(most) * (_HALL_FAULTS if self.placer.rules.is_high else 1)
        for generation in range(math.ceil(_MOST_GENERATIONS * self.effort)):
            best = yield from pool.cheapest(needs)
            cost = dearest if best is None else float(pool.costs[best])
            parents, fitness = yield from self._parents(needs, cost, best is not None)
            if not parents:
                break
            score = float(fitness.mean()) + cost * (best is not None)
            stalled, record = (0, score) if score < record * _GAIN else (stalled + 1, record)
            genes = max(len(parent.pattern.spacings) for parent in parents)
            if best is not None:
                self.history.append(len(pool.candidates[best]))
                costs.append(cost)
            is_settled = genes <= 2 and sum(_GAIN * each < cost for each in costs) > self.effort * _ARRAY_PATIENCE
            if is_settled or stalled >= self.effort * (_PATIENCE + min(genes - 2, _PATIENCE)):
                break
            children = (yield from self._children(parents, needs)) + self._dodgers(needs, cost)
            yield from pool.add((yield from self.placer.place(children, cost + near_count(cost) / 2)))
            said = "" if best is None else f"{len(pool.candidates[best])} luminaires"
            yield Progress(generation / _MOST_GENERATIONS, best=said)
        if self.allows_extras:
            yield from top_up(self.placer, pool, needs)

    def _parents(self, needs: Floats, cost: float, has_passed: bool) -> Steps[tuple[list[Candidate], Floats]]:
        """Return the best few that could lead to something under a cost, no more than two alike, and their fitness."""
        pool = self.pool
        eligible = np.flatnonzero(pool.costs <= cost + near_count(cost))
        while len(eligible):
            shortfalls = pool.shortfalls(needs, np.where(pool.light.is_local, 1, _MEAN_SHORTFALL))
            fitness = shortfalls + pool.costs / cost / _NEARLY
            if has_passed:
                fitness = pool.costs * (1 + _SHORTFALL_COST * shortfalls)
            order = eligible[np.argsort(fitness[eligible], kind="stable")]
            parents, kin, passed = list[int](), Counter[tuple[int, int]](), 0
            while passed < len(order) and len(parents) < _POPULATION:
                candidate = pool.candidates[order[passed]]
                kin[family := (candidate.pattern.scheme, len(candidate))] += 1
                parents += [int(order[passed])] * (kin[family] <= _ALIKE)
                passed += 1
            if not (yield from pool.update(order[: passed + _POPULATION])):
                if not has_passed:
                    yield from pool.check(parents[0])  # so that the points which it fails at are watched
                return [pool.candidates[index] for index in parents], fitness[parents]
        return [], np.zeros(0)

    def _children(self, parents: list[Candidate], needs: Floats) -> Steps[list[Pattern]]:
        rng, children = self._rng, []
        dark = yield from self.pool.light.darkest(parents, needs)
        for _ in range(int(np.clip(_POSITIONS_A_GENERATION / len(parents[0]), *_CHILDREN))):
            index = int(len(parents) * rng.random() ** 1.5)  # the better parents more often
            variants = self.placer.schemes[parents[index].pattern.scheme].variants
            children.append(child_of(parents[index], parents[rng.integers(len(parents))], dark[index], variants, rng))
        return children

    def _dodgers(self, needs: Floats, cost: float) -> list[Pattern]:
        """Return the smallest patterns with holes that would have light enough once their lines had moved aside."""
        pool, hopes = self.pool, {}
        shortfalls = (np.maximum(needs - pool.ratios, 0) * ~pool.light.is_local).max(axis=1, initial=0)
        for index, candidate in [each for each in enumerate(pool.candidates) if each[1].holes]:
            whole, pattern = len(candidate) + candidate.holes, candidate.pattern
            is_new = not (pattern.dodges or pattern.extras or index in self._dodged)
            if is_new and whole < cost and shortfalls[index] <= candidate.holes / whole:
                hopes[index] = whole + candidate.holes / whole
        chosen = sorted(hopes, key=hopes.__getitem__)[:_DODGERS]
        self._dodged.update(chosen)
        return [replace(pool.candidates[index].pattern, dodges=True) for index in chosen]
