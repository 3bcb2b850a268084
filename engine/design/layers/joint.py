"""Choosing one variant of each layer, so that together they meet the criteria at the least cost.

Every criterion is linear in the layers' light. Means are rows from the start, and a uniformity or a glare limit gains a
row at each point where some combination turns out to fail it. The cheapest combination under those rows is checked at
all points, and then its members are proven one by one, until it is made of proven members alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.steps import Progress, Steps
from ...light.glare import is_tabular
from ...search.combination import cheapest_combination
from ...standard.criteria import AIMED, EDGE, PLANE, Requirement, eye_zones, glare_zone, requirements
from ..estimate import worst_apart
from ..task import Judge
from .family import Family, Member

Combination = tuple[int, ...]
# The share by which an estimate is taken to be too low, so that no pass is overlooked. It shrinks as proofs fail.
_SLACKS, _PROOFS_A_SLACK = (0.02, 0.005, -0.01, -0.04), 10
_SPARE = 0.002  # by which the sum of proven members may differ from their evaluation together
_WORTH_WATCHING, _WATCHED_APART = 1.06, 0.8  # the ratio under which a point gets a row; and metres between such points
_USUAL_LUX = 300.0  # scales rows
_BETWEEN_LAYERS = 0.2  # m between the bodies of two layers
_CHECKED_PAIRS = 200_000  # of luminaire and point, past which a member is proven without a check


@dataclass(frozen=True, eq=False)
class _Glare:
    """A limit on UGR at some `eyes` (e,), whose Σ L² ω / p² is in `columns` (e,)."""

    key: str
    label: str
    limit: float
    eyes: Ints
    columns: Ints

    @property
    def factor(self) -> float:
        """The indirect lux at an eye that one unit of glare needs."""
        return float(0.25 * np.pi / 10 ** (self.limit / 8))


class Joint:
    """`needs` (criteria,) are ratios to the limits, as in a pool, for the criteria in `keys` and `labels`."""

    def __init__(self, judge: Judge) -> None:
        self.judge, self.survey, targets = judge, judge.receivers.survey, judge.brief.targets
        zones = self.survey.zones
        self.wanted = [each for each in requirements(targets, zones) if each.limit > 0 and len(zones[each.zone])]
        self.zones = [each.zone for each in self.wanted]
        self._glares = list(self._glare_limits())
        criteria: list[Requirement | _Glare] = [*self.wanted, *self._glares]
        self.keys, self.labels = [each.key for each in criteria], [each.label for each in criteria]
        self.families: list[Family] = []
        self.gap = _BETWEEN_LAYERS
        self.unlit: Ints = np.zeros(0, int)
        self._fixed_means = np.array([judge.fixed[zones[zone]].mean() for zone in self.zones])
        self._fixed_aimed = np.zeros(len(judge.fixed))
        self._watched: list[int] = []
        self._rows: list[tuple[int, int]] = []  # a criterion, and a column of its zone
        self._meetings: dict[tuple[Member, Member, float], bool] = {}
        self._proofs = 0

    def start(self, families: list[Family]) -> Steps[None]:
        """Take the layers' families."""
        self.families, judge = families, self.judge
        if aimed := tuple(p for p in judge.brief.locked if not is_tabular(p, judge.types[p.luminaire])):
            self._fixed_aimed = yield from judge.study.read(
                (yield from judge.study.light(aimed, judge.types)), judge.receivers
            )

    def members(self, combination: Combination) -> list[Member]:
        """Return a combination's member of each family."""
        return [family.members[index] for family, index in zip(self.families, combination, strict=True)]

    def cost(self, combination: Combination, units: Floats) -> float:
        """Return what a combination costs, if a luminaire of each layer costs some units (layers,)."""
        return float((np.array([member.variant.cost for member in self.members(combination)]) * units).sum())

    def guess(
        self, needs: Floats, units: Floats, dearest: float = np.inf, slack: float = 0.0
    ) -> Steps[Combination | None]:
        """Return the cheapest combination as far as the light is known, after taking in all that could be cheaper."""
        while True:
            gains, lacking = self._gains(needs, slack)
            costs = [family.costs * unit for family, unit in zip(self.families, units, strict=True)]
            found = yield from cheapest_combination(costs, gains, lacking, self._go_together, dearest)
            if not (yield from self._grow(needs, units, dearest if found is None else self.cost(found, units))):
                return found

    def best(self, needs: Floats, units: Floats, dearest: float = np.inf) -> Steps[Combination | None]:
        """Return the cheapest combination, up to a cost, that is proven to meet some needs."""
        first = self._proofs
        while (stage := (self._proofs - first) // _PROOFS_A_SLACK) <= len(_SLACKS):
            found = yield from self.guess(needs, units, dearest, _SLACKS[stage] if stage < len(_SLACKS) else -0.5)
            if found is None:
                return None
            members = self.members(found)
            yield Progress(best=f"{sum(len(member.variant.poses) for member in members)} luminaires")
            for member in members:
                yield from self._check(member)
            if (yield from self._watch(found, needs)):
                continue
            if all(member.is_proven for member in members):
                return found
            for family, index in zip(self.families, found, strict=True):
                if not family.members[index].is_proven:
                    yield from family.prove(index)
            self._proofs += 1
        return None

    def set_aside(self, columns: Ints) -> None:
        """Leave some points out of every uniformity."""
        self.unlit, aside = columns, set(columns.tolist())
        self._rows = [row for row in self._rows if row[1] not in aside]

    def _glare_limits(self) -> Iterator[_Glare]:
        targets, zones = self.judge.brief.targets, self.survey.zones
        eyes = [zone for zone in eye_zones(targets) if len(zones[zone])]
        if eyes and targets.ugr is not None:
            own, glare = (np.concatenate([zones[name(zone)] for zone in eyes]) for name in (str, glare_zone))
            yield _Glare(AIMED, "UGR (at observers)", targets.ugr, own, glare)
        for zone in eyes if targets.observed_ugr is not None else ():
            yield _Glare(glare_zone(zone), "Worst UGR", targets.observed_ugr or 0, zones[zone], zones[glare_zone(zone)])

    def _grow(self, needs: Floats, units: Floats, dearest: float) -> Steps[bool]:
        is_mean = np.array([not each.is_uniformity for each in self.wanted], bool)
        lacking = needs[: len(self.wanted)] * self._initial_limits * is_mean - self._fixed_means
        least = [
            float(family.costs.min()) * unit if family.members else unit
            for family, unit in zip(self.families, units, strict=True)
        ]
        has_grown = False
        for index, family in enumerate(self.families):
            others = sum(each.most_means for each in self.families if each is not family)
            has_grown |= yield from family.grow(lacking - others, (dearest - sum(least) + least[index]) / units[index])
        return has_grown

    @property
    def _initial_limits(self) -> Floats:
        return np.array([each.limit / self.judge.brief.targets.maintenance_factor for each in self.wanted])

    def _gains(self, needs: Floats, slack: float) -> tuple[list[Floats], Floats]:
        """Return what each family's members (n, rows) add to the rows that some needs have, and what those lack."""
        fixed, watched = self.judge.fixed[self._watched][None], np.array(self._watched, int)
        own = self._terms(needs, self._fixed_means[None], fixed, self._fixed_aimed[watched][None])
        gains = []
        for family in self.families:
            helps, hinders = self._terms(needs, family.means, family.lux, family.lux * family.is_aimed[:, None])
            is_estimated = np.array([not member.is_proven for member in family.members], bool)[:, None]
            gains.append(helps * (1 + slack * is_estimated) - hinders)
        means = [needs[index] * (1 + _SPARE) for index, each in enumerate(self.wanted) if not each.is_uniformity]
        return gains, np.append(means, np.zeros(len(self._rows))) - own[0][0] + own[1][0]

    def _terms(self, needs: Floats, means: Floats, lux: Floats, aimed: Floats) -> tuple[Floats, Floats]:
        """Return what some light adds to each row (n, rows), and what it takes away."""
        is_mean = [not each.is_uniformity for each in self.wanted]
        helps = list((means / self._initial_limits)[:, is_mean].T)
        hinders = [np.zeros(len(means))] * len(helps)
        place = {column: index for index, column in enumerate(self._watched)}
        for criterion, column in self._rows:
            helps.append(lux[:, place[column]] / _USUAL_LUX)
            if criterion < len(self.wanted):
                against = self.wanted[criterion].limit * means[:, criterion]
            else:
                glare = self._glares[criterion - len(self.wanted)]
                against = (
                    glare.factor * (aimed if glare.key == AIMED else lux)[:, place[column + len(self.survey.eyes)]]
                )
            hinders.append(needs[criterion] * (1 + _SPARE) * against / _USUAL_LUX)
        shape = len(helps), len(means)
        return np.reshape(helps, shape).T, np.reshape(hinders, shape).T

    def _go_together(self, family: int, index: int, other_family: int, other_index: int) -> bool:
        key = self.families[family].members[index], self.families[other_family].members[other_index], self.gap
        if key not in self._meetings:
            self._meetings[key] = key[0].meets(key[1], self.gap)
        return not self._meetings[key]

    def _check(self, member: Member) -> Steps[None]:
        """Estimate a member's light at every point. In a large room, the infill takes that of the points around it."""
        if member.reading is None:
            count, poses, survey = len(self.judge.fixed), member.variant.poses, self.survey
            columns = np.arange(survey.width if len(poses) * count > _CHECKED_PAIRS else count)
            reading = (yield from member.light.at(poses, columns)).sum(axis=0)
            member.reading = np.append(reading, survey.interpolated(reading, np.arange(len(columns), count)))

    def _watch(self, combination: Combination, needs: Floats) -> Steps[bool]:
        """Add rows at the points where a combination fails or nearly does. Return whether any of those fails."""
        reading, aimed = self.judge.fixed.copy(), self._fixed_aimed.copy()
        for family, index in zip(self.families, combination, strict=True):
            reading += (own := np.asarray(family.members[index].reading))
            aimed += own * family.is_aimed[index]
        rows, fails = [], False
        for criterion in np.flatnonzero(needs > 0).tolist():
            columns, ratios = self._ratios(criterion, reading, aimed)
            ratios = ratios / needs[criterion] / (1 + _SPARE)
            if ratios.min(initial=1) < 1:
                points = self.survey.at(columns).points
                worst = [
                    k
                    for k in worst_apart(points, ratios, _WORTH_WATCHING, _WATCHED_APART)
                    if (criterion, columns[k]) not in self._rows
                ]
                rows += [(criterion, int(columns[k])) for k in worst]
                fails |= bool((ratios[worst] < 1).any())
        eyes = len(self.survey.eyes)
        columns_needed = {column + more for index, column in rows for more in (0, eyes * (index >= len(self.wanted)))}
        new = sorted(columns_needed - set(self._watched))
        for family in self.families if new else ():
            yield from family.watch(np.array(new))
        self._rows += rows
        self._watched += new
        return fails

    def _ratios(self, criterion: int, reading: Floats, aimed: Floats) -> tuple[Ints, Floats]:
        """Return the columns (k,) that a criterion holds one by one, and its ratio at each."""
        if criterion >= len(self.wanted):
            glare = self._glares[criterion - len(self.wanted)]
            against = glare.factor * (aimed if glare.key == AIMED else reading)[glare.columns]
            return glare.eyes, np.where(against > 0, reading[glare.eyes] / np.maximum(against, 1e-9), np.inf)
        each, zones = self.wanted[criterion], self.survey.zones
        columns = np.append(zones[each.zone], zones.get(EDGE if each.zone == PLANE else "", [])).astype(int)
        columns = np.setdiff1d(columns, self.unlit) if each.is_uniformity else columns[:0]
        return columns, reading[columns] / max(float(reading[zones[each.zone]].mean()), 1e-9) / each.limit
