"""The search over patterns.

The first population is a ladder of plain patterns, from too few luminaires up to the first that pass. Its rungs do not
depend on the targets, so a looser target finds whatever a stricter one does. Breeding then changes counts, margins and
offsets, and crosses parents wing by wing, to find a cheaper or a better-looking pattern that passes.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.steps import Progress, Steps
from .genome import Pattern, Scheme
from .lines import Lines, Spacing
from .placing import Candidate, Placer, near_count
from .pool import Pool

_RUNG = 1.12  # each rung holds counts up to this many times the last's
_POSITIONS_A_RUNG = 1500  # for each scheme, which sets how many seeds it gives
_SEEDS_A_RUNG = (8, 48)
_VARIANT_SHARE = 4  # one in so many seeds, the best, is also tried in each variant
_POPULATION = 10
_CHILDREN = (12, 36)  # a generation, fewer where patterns are large
_PATIENCE = 3  # generations without a gain, and one more for each gene past the second
_MOST_GENERATIONS = 24
_SHORTFALL_COST = 1.5  # a parent that misses by 10% competes like one with 15% more luminaires
_ALIKE = 2  # parents at most with one scheme and count
_DODGERS = 3  # candidates a generation whose lines are moved off obstacles
_TOPPED_UP, _ROUNDS_OF_EXTRAS = 5, 5  # patterns that get extra luminaires, and the times that each does
_LOCAL_COST, _GENERAL_COST = 0.3, 3.0  # of a shortfall that extras can mend, and of one that they cannot
_LEAST_SAVING = 2  # luminaires: a pattern any nearer the best cannot pay for an extra one
_SHARES = (0.2, 0.8)
_SHIFTS = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.7])  # m


class _Seeds:
    """One scheme's plain patterns, by about how many luminaires each has and by how plain it looks."""

    def __init__(self, number: int, scheme: Scheme) -> None:
        self.number, self.scheme = number, scheme
        self.options = [scheme.options(axis) for axis in (0, 1)]
        counts, pitches, flaws = (
            [np.array([value(lines) for _, lines in each]) for each in self.options]
            for value in (len, lambda lines: lines.pitch, lambda lines: lines.looks / 2 + lines.faults)
        )
        self.counts = counts[0][:, None] * counts[1] * scheme.scale
        stretch = np.log(pitches[0][:, None] / pitches[1])
        stretch = np.where(counts[0][:, None] == 1, np.maximum(stretch, 0), stretch)
        stretch = np.where(counts[1] == 1, np.minimum(stretch, 0), stretch)
        self.flaws = 0.6 * np.abs(stretch) + flaws[0][:, None] + flaws[1]

    def between(self, least: float, most: float) -> list[Pattern]:
        first, second = np.nonzero((self.counts >= least) & (self.counts < most))
        quota = int(np.clip(_POSITIONS_A_RUNG / most, *_SEEDS_A_RUNG))
        best = np.argsort(self.flaws[first, second], kind="stable")[:quota]
        genes = [self.scheme.genes(self.options[0][first[k]][0], self.options[1][second[k]][0]) for k in best]
        plain = [Pattern(self.number, spacings) for spacings in genes]
        varied = plain[: max(quota // _VARIANT_SHARE, 3)]
        return plain + [replace(pattern, variant=variant) for variant in self.scheme.variants for pattern in varied]


class Breeder:
    """Finds patterns for any needs. `count_range` gives the fewest luminaires worth trying for them, and the most."""

    def __init__(
        self, placer: Placer, pool: Pool, count_range: Callable[[Floats], tuple[float, float]], seed: int, effort: float
    ) -> None:
        self.placer, self.pool, self.count_range, self.effort = placer, pool, count_range, effort
        self.allows_extras = False
        self.history: list[float] = []
        self._rng = np.random.default_rng(seed)
        self._seeds = [_Seeds(number, scheme) for number, scheme in enumerate(placer.schemes)]
        self._largest = max(float(seeds.counts.max(initial=1)) for seeds in self._seeds)
        self._climbed: set[int] = set()
        self._dodged: set[int] = set()

    def best(self, needs: Floats) -> Steps[int | None]:
        """Return the index in the pool of the cheapest pattern that is proven to meet some needs."""
        if self.count_range(needs)[0] > self.count_range(needs)[1]:
            return None
        yield from self.climb(needs)
        yield from self.breed(needs)
        yield from self.top_up(needs)
        index = yield from self.pool.proven(needs)
        if index is None or index != (yield from self.pool.cheapest(needs)):
            yield from self.climb(needs)  # the proof has ruled out what stopped the climb
        return (yield from self.pool.proven(needs))

    def climb(self, needs: Floats, least: float = 0, dearest: float = math.inf) -> Steps[int | None]:
        """Seed the pool upward until no more luminaires can be cheaper, and return the cheapest that passes a check."""
        start, most = self.count_range(needs)
        start = min(max(start, least), most, self._largest) / _RUNG
        low, rung = 0.0, 0
        while low <= min(most, self._largest, dearest):
            high, rung = max(low + 1, low * _RUNG) if low else 1.5, rung + 1
            if high > start and rung not in self._climbed:
                found = yield from self.pool.cheapest(needs, dearest)
                if found is not None and self.pool.costs[found] < low:
                    break
                self._climbed.add(rung)
                patterns = [pattern for seeds in self._seeds for pattern in seeds.between(low, high)]
                yield from self.pool.add((yield from self.placer.place(patterns, math.inf)))
            low = high
        return (yield from self.pool.cheapest(needs, dearest))

    def breed(self, needs: Floats) -> Steps[None]:
        """Breed until some generations have brought nothing cheaper, or nothing nearer to passing."""
        pool, stalled, record = self.pool, 0, math.inf
        most = self.count_range(needs)[1]
        for generation in range(math.ceil(_MOST_GENERATIONS * self.effort)):
            best = yield from pool.cheapest(needs)
            cost = most + near_count(most) if best is None else float(pool.costs[best])
            parents = yield from self._parents(needs, cost, best is not None)
            if not len(parents):
                return
            score = cost * (1 + float(pool.shortfalls(needs)[parents].min())) if best is None else cost
            stalled, record = (0, score) if score < record * 0.998 else (stalled + 1, record)
            genes = max(len(pool.candidates[index].pattern.spacings) for index in parents[:3])
            if best is not None:
                self.history.append(len(pool.candidates[best]))
            if stalled > self.effort * (_PATIENCE + min(genes - 2, _PATIENCE)):
                return
            brood = int(np.clip(_POSITIONS_A_RUNG / len(pool.candidates[parents[0]]), *_CHILDREN))
            children = [self._child(parents) for _ in range(brood)] + self._dodgers(needs, cost)
            yield from pool.add((yield from self.placer.place(children, cost + near_count(cost) / 2)))
            said = "" if best is None else f"{len(pool.candidates[best])} luminaires"
            yield Progress(generation / _MOST_GENERATIONS, best=said)

    def top_up(self, needs: Floats) -> Steps[None]:
        """Give the most promising failing patterns one more luminaire at each dark place, if extras are allowed."""
        pool, tried = self.pool, set[tuple[int, int]]()
        for _ in range(_TOPPED_UP if self.allows_extras else 0):
            best = yield from pool.cheapest(needs)
            cost = math.inf if best is None else float(pool.costs[best])
            index = yield from self._worth_topping_up(needs, cost, tried)
            for _ in range(_ROUNDS_OF_EXTRAS):
                if index is None or pool.costs[index] >= cost:
                    break
                candidate = pool.candidates[index]
                spots = yield from self.placer.spots_for(
                    candidate, (yield from pool.light.dark_points(candidate, needs))
                )
                pattern = replace(candidate.pattern, extras=(*candidate.pattern.extras, *spots))
                placed = yield from self.placer.place([pattern] * bool(spots), cost)
                yield from pool.add(placed)
                index = len(pool.candidates) - 1 if placed else None
                if index is not None:
                    yield from pool.check(index)

    def _worth_topping_up(self, needs: Floats, cost: float, tried: set[tuple[int, int]]) -> Steps[int | None]:
        """Return the cheapest candidate, of a scheme and count not yet tried, that nearly meets all but local needs."""
        pool, is_local = self.pool, self.pool.light.is_local
        while True:
            lacks = np.maximum(needs - pool.ratios, 0)
            fitness = pool.costs * (1 + _LOCAL_COST * lacks[:, is_local].sum(axis=1))
            fitness += _GENERAL_COST * pool.costs * lacks[:, ~is_local].sum(axis=1)
            families = [(each.pattern.scheme, len(each)) for each in pool.candidates]
            is_open = np.array([family not in tried for family in families], bool) & (pool.costs + _LEAST_SAVING < cost)
            order = np.flatnonzero(is_open)[np.argsort(fitness[is_open], kind="stable")]
            if not len(order):
                return None
            if not (yield from pool.update(order[: 3 * _POPULATION])):
                tried.add(families[order[0]])
                return int(order[0])

    def _parents(self, needs: Floats, cost: float, has_passed: bool) -> Steps[Ints]:
        """Return the best few of those that could lead to something under a cost, and no more than two alike."""
        pool = self.pool
        while True:
            shortfalls = pool.shortfalls(needs)
            fitness = (
                pool.costs * (1 + _SHORTFALL_COST * shortfalls) if has_passed else shortfalls + pool.costs / cost / 20
            )
            order = np.argsort(fitness, kind="stable")
            parents: list[int] = []
            kin: dict[tuple[int, int], int] = {}
            for index in order[pool.costs[order] <= cost + near_count(cost)].tolist():
                family = pool.candidates[index].pattern.scheme, len(pool.candidates[index])
                kin[family] = kin.get(family, 0) + 1
                parents += [index] * (kin[family] <= _ALIKE)
                if len(parents) == _POPULATION:
                    break
            ranked = order[: max(order.tolist().index(parents[-1]) + 1, 2 * _POPULATION)] if parents else order[:0]
            if not (yield from pool.update(ranked[pool.costs[ranked] <= cost + near_count(cost)])):
                if parents and not has_passed:
                    yield from pool.check(parents[0])  # so that the points which it fails at are watched
                return np.array(parents, int)

    def _dodgers(self, needs: Floats, cost: float) -> list[Pattern]:
        """Return the patterns with holes that promise most once their lines have moved aside."""
        pool, shortfalls, hopes = self.pool, self.pool.shortfalls(needs), {}
        for index, candidate in enumerate(pool.candidates):
            whole = len(candidate) + candidate.holes
            if candidate.holes and whole < cost and not candidate.pattern.dodges and index not in self._dodged:
                still_short = max(shortfalls[index] - candidate.holes / whole, 0)
                hopes[index] = whole * (1 + 3 * _SHORTFALL_COST * still_short) + candidate.drawing.faults
        chosen = sorted(hopes, key=hopes.__getitem__)[:_DODGERS]
        self._dodged.update(chosen)
        return [replace(pool.candidates[index].pattern, dodges=True) for index in chosen]

    def _child(self, parents: Ints) -> Pattern:
        rng = self._rng
        mother: Candidate = self.pool.candidates[parents[int(len(parents) * rng.random() ** 1.5)]]
        pattern, lines = mother.pattern, mother.drawing.genes
        spacings = list(pattern.spacings)
        father = self.pool.candidates[parents[rng.integers(len(parents))]].pattern
        if father.scheme == pattern.scheme and father is not pattern and rng.random() < 0.25:
            spacings = [pair[rng.integers(2)] for pair in zip(spacings, father.spacings, strict=True)]
            return replace(pattern, spacings=tuple(spacings))
        for gene in rng.permutation(list(lines))[: 1 + (rng.random() < 0.5)]:
            spacings[gene] = self._mutated(spacings[gene], lines[gene], mother, is_main=gene < 2)
        variants = ("", *self.placer.schemes[pattern.scheme].variants)
        variant = variants[rng.integers(len(variants))] if rng.random() < 0.1 else pattern.variant
        return Pattern(pattern.scheme, tuple(spacings), variant, pattern.dodges and rng.random() < 0.5)

    def _mutated(self, spacing: Spacing, lines: Lines, mother: Candidate, is_main: bool) -> Spacing:
        """Return a gene with one line more or fewer, another margin, a shift, or another way with its neighbour."""
        rng, count = self._rng, len(lines)
        draw, sign = rng.random(), 1 if rng.random() < 0.5 else -1
        if not is_main and draw > 0.85:
            return replace(spacing, follows=not spacing.follows)
        if draw < (0.4 if mother.holes or mother.drawing.is_clipped else 0.12):
            is_set_out = lines.module and not (is_main and mother.drawing.is_clipped)
            step = lines.module if is_set_out else float(rng.choice(_SHIFTS))
            return replace(
                spacing, shift=0.0 if spacing.shift and sign > 0 else spacing.shift + rng.choice([-1, 1]) * step
            )
        if count < 2:
            return replace(spacing, pitch=lines.pitch * (0.55 if sign > 0 else 0.38 if count else 0.7), share=0.5)
        if lines.module:
            if draw < 0.6:
                return replace(spacing, pitch=max(lines.pitch + sign * lines.module, lines.module))
            return replace(spacing, share=float(rng.uniform(*_SHARES)), middle=int(rng.choice([0, 0, 1, -1])))
        length = lines.pitch * (count - 1 + 2 * spacing.share)
        count += sign * (draw < 0.4)
        share = round(float(np.clip(spacing.share + rng.normal(0, 0.08), *_SHARES)), 2)
        return replace(spacing, pitch=length / (count - 1 + 2 * share), share=share)
