"""The pattern search in one room: what can be met, the best pattern for that, its alternatives, and why."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..base import limits
from ..base.arrays import Floats, Ints
from ..base.steps import Steps
from ..geometry.layout import Layout
from ..geometry.outline import Outline
from ..search.choices import Choices
from ..search.patterns.breeding import Breeder
from ..search.patterns.genome import Drawing
from ..search.patterns.placing import Candidate, Placer, near_count
from ..search.patterns.pool import Pool
from ..search.patterns.schemes import schemes_for
from ..standard.criteria import PLANE
from ..standard.plane import pool_radius
from .barriers import barriers_in, is_open
from .estimate import Estimator
from .option import LayerRecord, Option
from .positions import PatternCeiling
from .rules import found_in, rules_for
from .shading import RIMS, ratio_beside, shading_object, unlit_columns, with_shades
from .task import SearchTask

_RECTANGLE = 0.99  # of its bounds that a room of four walls must fill
_FIRST_TRY = 0.88  # of the count that the means need if luminaires are spread everywhere
# More luminaires than these make no room more even, and a solid block of them. Only Em may ask for more.
_CLOSEST_POOLS, _MOST_COVER, _ALWAYS_TRIED = 0.45, 0.25, 4  # pool radii apart; share of the ceiling; luminaires
_BEYOND_EM = 1.3
_MOST_LUMINAIRES = limits.POSITIONS // 4
_WORTH_APPROACHING = 1.2  # times the cost of meeting the rest, which a criterion out of reach may add
_APPROACHES = 4  # bisections
_NEARLY = 0.85  # a ratio from which breeding may still reach a criterion
_LOWEST_TRIED, _EM_RELAXED = 0.5, 0.75  # of the count, when a criterion is relaxed to see what it costs
_MORE_EVEN = 1.03  # times the U0, to be worth offering


def record_of(task: SearchTask, drawing: Drawing) -> LayerRecord:
    """Return what a result keeps of a drawing."""
    departures = tuple(dict.fromkeys(drawing.departures))
    return LayerRecord(task.brief.arrangement.kind, drawing.words, departures, found_in(task, drawing))


def start_patterns(
    task: SearchTask, within: Outline | None = None, has_locks: bool | None = None
) -> Steps["PatternSearch"]:
    """Return the pattern search for a task, ready to run.

    Patterns may also be centred `within` the floor that other layers leave. Those layers count as locked, so
    `has_locks` then says whether any luminaire really is.
    """
    outline, barriers, brief = task.study.interior.outline.turned(-task.rows), barriers_in(task), task.brief
    has_locks = bool(brief.locked) if has_locks is None else has_locks
    # In a plain room, what one even array leaves dark is for another even array to light.
    is_rectangle = len(outline.segments) == 4 and outline.area > _RECTANGLE * outline.size.prod()
    is_plain = is_rectangle and not (len(barriers) or brief.targets.tasks or brief.keep_outs or has_locks)
    rules = rules_for(task, is_plain)
    schemes = yield from schemes_for(outline, rules, barriers, partial(is_open, task))
    if within:
        schemes += yield from schemes_for(within.turned(-task.rows), rules, barriers[:0], partial(is_open, task))
    search = PatternSearch(task, Placer(schemes, rules, PatternCeiling(task), brief.search.symmetry))
    search.breeder.allows_extras = not (is_plain or rules.is_fixed)
    return search


def _is_counted(choices: Choices) -> bool:
    """Return whether the user's choices settle how many luminaires there are, however many that is."""
    return all(each.count or each.pitch for each in (choices.along, choices.across))


class PatternSearch:
    """After a run, `needs` (criteria,) are the ratios asked for in the end, and `missed` the keys given up."""

    def __init__(self, task: SearchTask, placer: Placer) -> None:
        self.task, self.estimator, search = task, Estimator(task), task.brief.search
        self.pool = Pool(self.estimator)
        self.breeder = Breeder(placer, self.pool, self.count_range, search.seed, search.effort)
        self.needs: Floats = np.ones(self.estimator.count)
        self.missed: list[str] = []
        self.relaxed: Layout | None = None  # what would do without the criterion that sets the count
        self._unlit: Ints = np.zeros(0, int)

    def run(self) -> Steps[Candidate | None]:
        """Return the best pattern that meets every criterion, or None."""
        index = yield from self.breeder.best(self.needs)
        return None if index is None else self.pool.candidates[index]

    def run_within_reach(self) -> Steps[Candidate | None]:
        """Return the best pattern for what can be met, taking the criteria in order. None if no pattern fits at all."""
        needs, pool = np.zeros(self.estimator.count), self.pool
        for index, key in enumerate(self.estimator.keys):
            needs[index] = 1
            if (yield from self._is_reachable(needs)):
                continue
            self.missed.append(key)
            if key == "u0" and (yield from self._is_reachable_beside_shade(needs, index)):
                continue
            needs[index] = 0
            if key in ("lux", "u0") or key.startswith("task"):
                needs[index] = yield from self._approached(needs, index)
        self.needs = needs
        best = yield from self.breeder.best(needs)
        if best is None and (yield from self.breeder.climb(0 * needs)) is not None:
            best = int((pool.shortfalls(needs) + 1e-4 * pool.costs).argmin())
        return None if best is None else pool.candidates[best]

    def option(self, label: str, candidate: Candidate) -> Steps[Option]:
        """Return a candidate with its full evaluation, and with the places that it cannot light."""
        task, drawing = self.task, candidate.drawing
        option = yield from task.measure(label, task.layout(task.in_room(candidate.positions), candidate.turns))
        record = record_of(task, drawing)
        option = replace(option, pattern=record.pattern, departures=record.departures, layers=(record,))
        return (yield from with_shades(option, self.estimator, self._unlit))

    def most_even(self, best: Candidate) -> Steps[Candidate | None]:
        """Return a near equal of the best pattern whose U0 is clearly higher, if there is one."""
        if "u0" not in self.estimator.keys or self.missed:
            return None
        column, pool = self.estimator.keys.index("u0"), self.pool
        needs, found = self.needs.copy(), pool.candidates.index(best)
        for _ in range(_APPROACHES):
            needs[column] = pool.ratios[found, column] * _MORE_EVEN
            better = yield from pool.cheapest(needs, best.cost + near_count(len(best)))
            if better is None:
                break
            found = better
        return None if pool.candidates[found] is best else pool.candidates[found]

    def what_sets_the_count(self, best: Candidate) -> Steps[str]:
        """Return a note on the criterion without which fewer luminaires would do."""
        estimator, pool = self.estimator, self.pool
        savings: dict[int, Candidate] = {}
        for index in np.flatnonzero(self.needs > 0).tolist() if len(best) > 1 else ():
            relaxed = np.where(np.arange(estimator.count) == index, 0, self.needs)
            least = (_EM_RELAXED if estimator.keys[index] == "lux" else _LOWEST_TRIED) * len(best)
            found = yield from self.breeder.climb(relaxed, least, best.cost)
            if found is not None and len(pool.candidates[found]) < len(best):
                savings[index] = pool.candidates[found]
        if not savings:
            return self._joint_cause(best)
        index = min(savings, key=lambda each: len(savings[each]))
        if estimator.keys[index] == "lux":
            return "Em sets the number of luminaires."
        if estimator.keys[index].startswith(("wall", "ceiling", "task")):
            self.relaxed = self.task.layout(self.task.in_room(savings[index].positions), savings[index].turns)
        count = len(savings[index]) + len(self.task.brief.locked)
        note = f"'{estimator.labels[index]}' sets the number of luminaires: without it, {count} would do."
        if estimator.keys[index] == "u0":
            columns = np.setdiff1d(estimator.columns_of(PLANE), self._unlit)
            lux = yield from estimator.lux_at(savings[index].positions, savings[index].turns, columns)
            if name := (yield from shading_object(estimator, columns[[lux.argmin()]])):
                note += f" The darkest place is shaded by '{name}'."
        return note

    def _joint_cause(self, best: Candidate) -> str:
        """Name the fewest criteria that a layout with fewer luminaires misses."""
        fewer = [index for index, candidate in enumerate(self.pool.candidates) if len(candidate) < len(best)]
        misses = self.pool.ratios[fewer] < self.needs
        misses = misses[misses.any(axis=1)]
        if not len(misses):
            return ""
        labels = [self.estimator.labels[index] for index in np.flatnonzero(misses[misses.sum(axis=1).argmin()])]
        return f"{' and '.join(map(repr, labels))} together set the number of luminaires." if len(labels) > 1 else ""

    def count_range(self, needs: Floats) -> tuple[float, float]:
        """Return the fewest luminaires that are worth trying for some needs, and the most."""
        task, luminaire = self.task, self.task.brief.luminaire
        needed = self.estimator.counts_needed(needs)
        area_each = max((_CLOSEST_POOLS * pool_radius(luminaire, task.throw)) ** 2, luminaire.body.area / _MOST_COVER)
        for_tasks = [
            count for key, count in zip(self.estimator.keys, needed, strict=True) if key[:4] in ("lux", "task")
        ]
        most = max(
            task.study.interior.outline.area / area_each, _BEYOND_EM * max(for_tasks, default=0) + 2, _ALWAYS_TRIED
        )
        if task.brief.arrangement.choices:
            return 0.0, _MOST_LUMINAIRES if _is_counted(task.brief.arrangement.choices) else most
        return _FIRST_TRY * float(needed.max(initial=0)), min(most, _MOST_LUMINAIRES)

    def _is_reachable(self, needs: Floats) -> Steps[bool]:
        least, most = self.count_range(needs)
        if least > most:
            return False
        found = yield from self.breeder.climb(needs)
        is_as_before = (needs == 1).all() and not len(self._unlit)  # `run` has bred for these needs already
        if found is None and not is_as_before and self.pool.shortfalls(needs).min(initial=1) < 1 - _NEARLY:
            yield from self.breeder.breed(needs)
        return (yield from self.breeder.proven(needs)) is not None

    def _is_reachable_beside_shade(self, needs: Floats, column: int) -> Steps[bool]:
        """Leave the points that cannot be lit out of the search, set U0's need, and return whether all are met."""
        for rim in RIMS:
            unlit = yield from unlit_columns(self.estimator, self.task.brief.targets.u0 or 0, rim)
            if len(unlit) == len(self._unlit):
                break
            self._unlit, needs[column] = unlit, ratio_beside(self.estimator, unlit)
            self.estimator.set_aside(unlit)
            yield from self.pool.forget()
            if (yield from self._is_reachable(needs)):
                return True
        return False

    def _approached(self, needs: Floats, column: int) -> Steps[float]:
        """Return the ratio of one criterion that a layout can reach beside some needs, at a sensible cost.

        It rests on proofs, as every later criterion would seem out of reach beside one that only an estimate meets.
        """
        pool, tried = self.pool, needs.copy()
        if self.estimator.keys[column] == "lux":
            tried[column] = 1
            yield from self.breeder.climb(tried)
            return 0.97 * min(float(pool.ratios[:, column].max(initial=0)), 1)
        base = yield from self.breeder.proven(needs)
        if base is None:
            return 0.0
        dearest = _WORTH_APPROACHING * pool.costs[base] + 1
        low, high = min(float(pool.ratios[base, column]), 1), 1.0
        for _ in range(_APPROACHES):
            tried[column] = (low + high) / 2
            yield from self.breeder.climb(tried, dearest=dearest)
            found = yield from pool.proven(tried, dearest)
            low, high = (low, tried[column]) if found is None else (tried[column], high)
        return 0.98 * low
