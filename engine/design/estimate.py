"""A pattern's light, quickly: direct light is computed, and reflected light is interpolated from the response."""

import math

import numpy as np

from ..base.arrays import Bools, Floats, Ints, norm
from ..base.steps import TICK, Steps
from ..light.direct import quick_direct_lux
from ..light.glare import ugr
from ..search.patterns.placing import Candidate
from ..standard.criteria import EDGE, PLANE, eye_zones, glare_zone, requirements
from .task import SearchTask

_MET = 10.0  # the ratio of a criterion that nothing is known against
_BY_FAR = 1.3  # a ratio that no error of the estimate undoes
_CHECKED_PAIRS = 200_000  # of luminaire and point, past which a check leaves the infill to the proof
_WORTH_WATCHING = 1.1  # the ratio under which a uniformity's worst points are watched
_WATCHED_AT_ONCE, _WATCHED_APART = 4, 0.8  # points from one check, and metres between them
_DARK_APART = 2.0  # m between dark points that each get a luminaire of their own
_ESTIMATED_POSITIONS = 3000  # at a time
_SPARE = 1e-6  # so that the verdict's own arithmetic cannot come out otherwise


class Estimator:
    """The ratios of candidates, for the criteria in `keys` and `labels`: illuminances, then observed glare."""

    def __init__(self, task: SearchTask) -> None:
        self.task, self.survey, targets = task, task.receivers.survey, task.brief.targets
        zones = self.survey.zones
        self.wanted = [each for each in requirements(targets, zones) if each.limit > 0 and len(zones[each.zone])]
        self.eyes = [zone for zone in eye_zones(targets) if targets.observed_ugr is not None and len(zones[zone])]
        self.keys = [each.key for each in self.wanted] + [glare_zone(zone) for zone in self.eyes]
        self.labels = [each.label for each in self.wanted] + ["Worst UGR"] * len(self.eyes)
        self.count, self.watched = len(self.keys), 0
        self.is_local = np.array([key == "u0" or key.startswith(("task", "surround")) for key in self.keys], bool)
        self._is_uniformity = np.array([each.is_uniformity for each in self.wanted], bool)
        self._limits = np.array([each.limit for each in self.wanted])
        self._weights = np.array([self.survey.mean_weights(each.zone) for each in self.wanted], "f4")
        self._weights = self._weights.reshape(len(self.wanted), self.survey.width)
        self._means = np.einsum("pc,rc->pr", task.response.total, self._weights) * task.level
        self._fixed_means = np.einsum("c,rc->r", task.fixed[: self.survey.width], self._weights)
        # The columns whose least counts for each uniformity, and those of them that are watched.
        self._columns = {
            index: self.columns_of(each.zone) for index, each in enumerate(self.wanted) if each.is_uniformity
        }
        self._watch: dict[int, Ints] = {index: np.zeros(0, int) for index in self._columns}
        self._least = np.zeros(len(self.wanted))  # each ratio's lowest in any check so far, and 0 before the first

    def columns_of(self, zone: str) -> Ints:
        """Return a zone's columns, the plane's with its edge."""
        return np.append(self.survey.zones[zone], self.survey.zones.get(EDGE if zone == PLANE else "", [])).astype(int)

    def set_aside(self, columns: Ints) -> None:
        """Leave some points out of every uniformity."""
        for index in self._columns:
            self._columns[index] = np.setdiff1d(self._columns[index], columns)
            self._watch[index] = np.setdiff1d(self._watch[index], columns)

    def counts_needed(self, needs: Floats) -> Floats:
        """Return about how many evenly spread luminaires each criterion (criteria,) takes; 0 for any but a mean."""
        lacking = (
            needs[: len(self.wanted)] * self._limits / self.task.brief.targets.maintenance_factor - self._fixed_means
        )
        counts = np.maximum(lacking, 0) / np.maximum(self._means.mean(axis=0), 1e-9) * ~self._is_uniformity
        return np.append(counts, np.zeros(len(self.eyes)))

    def means(self, candidates: list[Candidate]) -> Steps[Floats]:
        """Return ratios (k, criteria) as far as means give them; uniformities count as met."""
        return self._estimated(candidates, np.zeros(0, int))

    def estimate(self, candidates: list[Candidate]) -> Steps[Floats]:
        """Return ratios (k, criteria) at the watched points."""
        return self._estimated(candidates, np.unique(np.concatenate([np.zeros(0, int), *self._watch.values()])))

    def check(self, candidate: Candidate) -> Steps[Floats]:
        """Return ratios (criteria,) at all points, or in a large room at all that gather.

        A zone whose criteria are all met by far, and whose uniformity always has been, keeps its estimate.
        """
        ratios = (yield from self.means([candidate]))[0]
        own = ratios[: len(self.wanted)]
        own[self._is_uniformity] = self._least[self._is_uniformity]
        zones = {each.zone for each, ratio in zip(self.wanted, own, strict=True) if ratio < _BY_FAR or each.key == "u0"}
        columns = np.unique(np.concatenate([np.zeros(0, int), *map(self.columns_of, zones)]))
        if len(candidate) * len(columns) > _CHECKED_PAIRS:
            columns = columns[columns < self.survey.width]
        reading = np.full(len(self.task.fixed), np.nan)
        reading[columns] = yield from self.lux_at(candidate.positions, candidate.turns, columns)
        for index in (index for index, each in enumerate(self.wanted) if each.zone in zones):
            ratios[index] = self._ratio(index, reading)
            self._least[index] = min(self._least[index] or np.inf, max(ratios[index], 1e-9))
        return np.asarray(ratios)

    def darkest(self, candidates: list[Candidate], needs: Floats) -> Steps[list[Floats | None]]:
        """Return, for each candidate, the watched plan point (2,) at which it misses U0 most, if it does."""
        index = self.keys.index("u0") if "u0" in self.keys else -1
        if not len(watch := self._watch.get(index, np.zeros(0, int))):
            return [None] * len(candidates)
        means, lux = yield from self._light(candidates, watch)
        xy = self.task.along_rows(self.survey.at(watch).points)
        misses = lux.min(axis=1) < needs[index] * self._limits[index] * means[:, index]
        return [xy[own.argmin()] if missed else None for own, missed in zip(lux, misses, strict=True)]

    def dark_points(self, candidate: Candidate, needs: Floats) -> Steps[Floats]:
        """Return the worst points (k, 3) along the rows, well apart, of the plane and tasks that miss some needs."""
        task, found = self.task, [np.empty((0, 3))]
        for index, each in enumerate(self.wanted):
            if needs[index] and self.is_local[index]:
                columns = self._columns.get(index, self.survey.zones[each.zone])
                columns = columns[(columns < self.survey.width) | np.isin(columns, self._watch.get(index, []))]
                lux = yield from self.lux_at(candidate.positions, candidate.turns, columns)
                mean = float(
                    np.average(lux, weights=self.survey.mean_weights(each.zone).take(columns, mode="clip") + 1e-9)
                )
                points = self.survey.at(columns).points.astype(float)
                if each.is_uniformity:
                    found.append(points[worst_apart(points, lux / mean / each.limit, needs[index], _DARK_APART)])
                elif mean * task.brief.targets.maintenance_factor < each.limit * needs[index]:
                    found.append(points[[norm(points - points.mean(axis=0)).argmin()]])
        points = np.vstack(found)
        return np.column_stack([task.along_rows(points), points[:, 2]])

    def prove(self, candidate: Candidate) -> Steps[Floats]:
        """Return the ratios (criteria,) that the verdict will have."""
        task, zones = self.task, self.survey.zones
        lighting = yield from task.study.light(
            task.layout(task.in_room(candidate.positions), candidate.turns), task.types
        )
        reading = yield from task.study.read(lighting, task.receivers)
        glare = [self._glare_ratio(reading[zones[glare_zone(zone)]], reading[zones[zone]]) for zone in self.eyes]
        ratios = [self._ratio(index, reading) for index in range(len(self.wanted))]
        return np.array([max(ratio - _SPARE, 0) for ratio in ratios + glare])

    def lux_at(self, positions: Floats, turns: Floats, columns: Ints) -> Steps[Floats]:
        """Return the initial lux (k,) at some columns, from the locked luminaires and those at positions (n, 3)."""
        direct = yield from self._direct(positions, turns, columns)
        around, weights = self.task.lattice.around(positions[:, :2])
        shares = np.bincount(around.ravel(), weights.ravel()).astype("f4")  # neighbours share positions
        used = np.flatnonzero(shares)
        gathered = np.einsum("n,nc->c", shares[used], self.task.response.indirect[used])
        own = direct.sum(axis=0) + self.survey.interpolated(gathered, columns)
        return np.asarray(own * self.task.level + self.task.fixed[columns])

    def _direct(self, positions: Floats, turns: Floats, columns: Ints) -> Steps[Floats]:
        """Return the direct lux (n, k). On the user's own positions the response has it, but for the infill."""
        task, lux = self.task, np.empty((len(positions), len(columns)), "f4")
        is_known = np.zeros(len(columns), bool)
        if task.setting_out is None and not turns.any():
            rows = task.lattice.nearest(positions[:, :2])
            if np.array_equal(task.lattice.xy[rows], positions[:, :2]):
                is_known = columns < self.survey.gathering
                known = np.ix_(rows, columns[is_known])
                lux[:, is_known] = task.response.total[known] - task.response.indirect[known]
        centres, sensors = task.in_room(positions), self.survey.at(columns[~is_known])
        tracer, angles = task.study.interior.tracer, task.angles(centres, turns)
        others = yield from quick_direct_lux(tracer, task.brief.luminaire, centres, angles, sensors)
        if not is_known.any():
            return others
        lux[:, ~is_known] = others
        return lux

    def _estimated(self, candidates: list[Candidate], watch: Ints) -> Steps[Floats]:
        means, lux = yield from self._light(candidates, watch)
        ratios = np.where(self._is_uniformity, _MET, means * self.task.brief.targets.maintenance_factor / self._limits)
        for index, columns in self._watch.items():
            if len(columns) and len(watch):
                least = lux[:, np.searchsorted(watch, columns)].min(axis=1)
                ratios[:, index] = least / np.maximum(means[:, index], 1e-9) / self._limits[index]
        return np.hstack([ratios, self._glare(candidates)])

    def _light(self, candidates: list[Candidate], columns: Ints) -> Steps[tuple[Floats, Floats]]:
        """Return candidates' initial means (k, illuminances), and their initial lux (k, columns)."""
        task, means, lux = self.task, [], []
        indirect = self.survey.interpolated(task.response.indirect, columns)
        step = max(1, len(candidates) * _ESTIMATED_POSITIONS // sum(map(len, candidates)))
        for start in range(0, len(candidates), step):
            some = candidates[start : start + step]
            positions = np.vstack([candidate.positions for candidate in some])
            turns = np.concatenate([candidate.turns for candidate in some])
            firsts = np.cumsum([0, *map(len, some)])[:-1]
            around, weights = task.lattice.around(positions[:, :2])
            means.append(np.add.reduceat(np.einsum("nk,nkr->nr", weights, self._means[around]), firsts))
            each = np.zeros((len(positions), 0))
            if len(columns):  # candidates share many positions
                keys = positions[:, 0] + 1j * (positions[:, 1] + 1e-7 * turns)
                _, first, copies = np.unique(keys, return_index=True, return_inverse=True)
                direct = yield from self._direct(positions[first], turns[first], columns)
                each = (direct + np.einsum("nk,nkw->nw", weights[first], indirect[around[first]]))[copies]
            lux.append(np.add.reduceat(each, firsts))
            yield TICK
        return np.vstack(means) + self._fixed_means, np.vstack(lux) * task.level + task.fixed[columns]

    def _ratio(self, index: int, reading: Floats) -> float:
        """Return one illuminance's ratio from an initial reading, and watch its worst points. The infill may be NaN."""
        each = self.wanted[index]
        lux = reading[self.survey.zones[each.zone]]
        if each.zone == PLANE and EDGE in self.survey.zones:
            lux = np.append(lux, reading[self.survey.zones[EDGE]].min())
        mean = float(lux.mean())
        if math.isnan(mean):
            mean = float(np.nansum(reading[: self.survey.width] * self._weights[index]))
        if not each.is_uniformity:
            return mean * self.task.brief.targets.maintenance_factor / each.limit
        columns = self._columns[index][np.isfinite(reading[self._columns[index]])]
        ratios = reading[columns] / max(mean, 1e-9) / each.limit
        self._watch_worst(index, columns, ratios)
        return float(ratios.min(initial=1 / each.limit))

    def _watch_worst(self, index: int, columns: Ints, ratios: Floats) -> None:
        worth = min(_WORTH_WATCHING, ratios.min(initial=1) * _WORTH_WATCHING)
        if ratios.min(initial=worth) < worth:
            worst = columns[worst_apart(self.survey.at(columns).points, ratios, worth, _WATCHED_APART)]
            new = np.setdiff1d(worst, self._watch[index])
            self._watch[index] = np.append(self._watch[index], new)
            self.watched += len(new)

    def _glare(self, candidates: list[Candidate]) -> Floats:
        """Return the ratios (k, eyes' zones) of observed glare, interpolated."""
        task, zones = self.task, self.survey.zones
        ratios = np.empty((len(candidates), len(self.eyes)))
        for row, candidate in enumerate(candidates if self.eyes else ()):
            around, weights = task.lattice.around(candidate.positions[:, :2])
            for column, zone in enumerate(self.eyes):
                glare, indirect = (
                    np.einsum("n,nc->c", weights.ravel(), task.response.total[around.ravel()[:, None], zones[name]])
                    * task.level**power
                    + task.fixed[zones[name]]
                    for name, power in ((glare_zone(zone), 2), (zone, 1))
                )
                ratios[row, column] = self._glare_ratio(glare, indirect)
        return ratios

    def _glare_ratio(self, glare: Floats, indirect: Floats) -> float:
        return float(10 ** (((self.task.brief.targets.observed_ugr or 0) - ugr(glare, indirect).max()) / 8))


def worst_apart(points: Floats, ratios: Floats, limit: float, apart: float) -> Ints:
    """Return the few points (k,) with the lowest ratios under a limit, no two within some metres."""
    is_open: Bools = ratios < limit
    worst: list[int] = []
    while is_open.any() and len(worst) < _WATCHED_AT_ONCE:
        worst.append(int(np.where(is_open, ratios, np.inf).argmin()))
        is_open &= norm(points - points[worst[-1]]) > apart
    return np.array(worst, int)
