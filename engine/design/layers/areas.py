"""The family of a layer that covers the ceiling: the tidy method's plain patterns, taken in rung by rung."""

import itertools
import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.steps import TICK, Steps
from ...geometry.outline import Outline
from ...search.patterns.placing import FIRST_HOLE, Candidate
from ...search.patterns.seeds import RUNG, Seeds, rungs
from ...standard.survey import Survey
from ..task import SearchTask
from ..tidy import PatternSearch, record_of, start_patterns
from .family import Family, Member, ProductLight, Variant

_FIRST_TRY = 0.85  # of the count that the means need if luminaires are spread everywhere
_MOST_LEFT_OUT = 1 / 3  # of a pattern, past which it no longer reads as one
_DODGERS = 4  # patterns a rung whose lines are moved off obstacles


class Ladder:
    """The plain patterns of one product at one turn."""

    def __init__(self, search: PatternSearch) -> None:
        self.search, self.task, self.placer = search, search.task, search.breeder.placer
        self.light = ProductLight(self.task, self.task.response, self._around)
        self._seeds = [Seeds(self.placer.schemes, number) for number in range(len(self.placer.schemes))]
        counts = np.concatenate([seeds.counts.ravel() for seeds in self._seeds])
        self.smallest, self.largest = float(counts.min(initial=np.inf)), float(counts.max(initial=0))
        self.most = min(max(search.count_range(np.ones(search.estimator.count))[1], self.smallest), self.largest)
        self.climbed: set[float] = set()

    def variants(self, low: float, high: float) -> Steps[list[Variant]]:
        """Return those with about so many luminaires."""
        found = yield from self.placer.place(
            [each.pattern for seeds in self._seeds for each in seeds.between(low, high)], math.inf
        )
        holed = sorted((each for each in found if each.holes), key=lambda each: each.cost)[:_DODGERS]
        found += yield from self.placer.place([replace(each.pattern, dodges=True) for each in holed], math.inf)
        return [variant_of(self.task, candidate) for candidate in found]

    def rungs(self, least: float, most: float) -> list[tuple[float, float]]:
        """Return the rungs between two counts that are yet to be climbed."""
        every = itertools.takewhile(lambda rung: rung[0] <= min(most, self.most), rungs())
        start = max(min(least, self.most / RUNG), self.smallest)
        return [(low, high) for low, high in every if high > start and low not in self.climbed]

    def _around(self, poses: Floats) -> tuple[Ints, Floats]:
        return self.task.lattice.around(self.task.along_rows(poses))


class AreaFamily(Family):
    """A field or continuous rows, with a ladder for each way round that they may lie."""

    def __init__(self, survey: Survey, zones: list[str], ladders: list[Ladder], within: Outline | None) -> None:
        super().__init__(survey, zones)
        self.ladders, self._within = ladders, within

    @property
    def most_means(self) -> Floats:
        return np.asarray(np.max([each.most * self.means_of(each.light).max(axis=0) for each in self.ladders], axis=0))

    def grow(self, lacking: Floats, dearest: float) -> Steps[bool]:
        has_grown = False
        for ladder in self.ladders:
            each = self.means_of(ladder.light)
            if (lacking > ladder.most * each.max(axis=0)).any() and self.members:
                continue
            least = _FIRST_TRY * float((lacking / np.maximum(each.mean(axis=0), 1e-9)).max(initial=0))
            waiting = ladder.rungs(least, dearest) or ([] if self.members else ladder.rungs(0, dearest)[::-1])
            for low, high in waiting[:1]:
                ladder.climbed.add(low)
                yield from self.add((yield from ladder.variants(low, high)), ladder.light)
                has_grown = True
        return has_grown

    def breed(self, light: ProductLight, others: list[Member], gap: float, needs: dict[str, float]) -> Steps[None]:
        """Take in the best pattern that breeding finds for some needs, some metres clear of other layers."""
        task = next(ladder.task for ladder in self.ladders if ladder.light is light)
        standing = (*task.brief.locked, *(replace(p, locked=True) for each in others for p in each.layout))
        keep_outs = (*task.brief.keep_outs, *(volume for each in others for volume in each.taken(gap)))
        fixed = sum((np.asarray(each.reading) for each in others), task.fixed)
        among = replace(task, brief=replace(task.brief, layout=standing, keep_outs=keep_outs), fixed=fixed)
        search = yield from start_patterns(among, self._within, has_locks=bool(task.brief.locked))
        search.breeder.placer.ceiling.locked = self.ladders[0].placer.ceiling.locked  # other layers stand in for none
        wanted = np.array([needs.get(key, 0.0) for key in search.estimator.keys])
        if (index := (yield from search.breeder.best(wanted))) is not None:
            yield from self.add([variant_of(task, search.pool.candidates[index])], light)

    def make_way(self, others: list[Member], gap: float) -> Steps[None]:
        """Take in each pattern that meets some other layers again, less the luminaires that are in their way."""
        for ladder in self.ladders:
            variants = []
            for member in [each for each in self.members if each.light is ladder.light]:
                is_lost = np.any([each.in_the_way_of(member, gap) for each in others], axis=0)
                if 0 < (lost := int(is_lost.sum())) <= _MOST_LEFT_OUT * len(is_lost):
                    own = member.variant
                    record = replace(own.record, departures=(*own.record.departures, f"{lost} left out for a layer"))
                    variants.append(Variant(own.poses[~is_lost], own.cost + FIRST_HOLE, record))
                yield TICK
            yield from self.add(variants, ladder.light)


def variant_of(task: SearchTask, candidate: Candidate) -> Variant:
    """Return a pattern's luminaires in the room's frame."""
    positions = task.in_room(candidate.positions)
    poses = np.hstack([positions, task.angles(positions, candidate.turns)])
    return Variant(poses, candidate.cost, record_of(task, candidate.drawing))
