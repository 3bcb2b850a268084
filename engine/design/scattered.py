"""The scattered searches in one room: the fewest with their bound, and the paper's algorithm."""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats, Ints, norm
from ..base.steps import TICK, Steps, stage
from ..light.direct import direct_lux
from ..photometry.luminaire import Shape
from ..search.bound import Bound
from ..search.problem import Rows, ZoneLight, clash_table, find_clashes
from ..search.scatter import SearchSpace, fewest_positions, least_count, mended, papers_positions
from ..standard.criteria import EDGE, PLANE, Criterion, requirements
from .constraints import constraints_of
from .option import Option
from .study import Response
from .task import SearchTask

_REPAIRS = 6
_ADDED_POINTS = 12  # the worst of the infill that each repair takes in
_MOST_MARGIN = 0.5
_UGR_IN_HAND, _RATIO_IN_HAND = 0.02, 0.0005
_USUAL_LUX = 500.0  # what the paper's fitness aims at if Em has no target
_SHORT_SEARCH = 0.15  # of the effort, to see what a criterion costs
_NO_BOUND = Bound(0, False, 0.0, np.zeros(0), np.zeros(0), np.zeros(0, int))
_HEAP_REACH, _HEAP = 0.9, 4  # a luminaire with so many others within so many metres is in a heap


def moved_response(task: SearchTask, positions: Floats) -> Steps[Response]:
    """Return the response of other positions (n, 3), with reflected light interpolated from the task's own."""
    sources = yield from task.study.place(task.brief.luminaire, task.rotation, positions)
    total = yield from task.study.direct(sources, task.receivers.survey)
    around, weights = task.lattice.around(task.along_rows(positions))
    indirect = np.zeros((len(positions), task.response.indirect.shape[1]), "f4")
    for corner in range(4):
        indirect += weights[:, [corner]] * task.response.indirect[around[:, corner]]
        yield TICK
    total[:, : indirect.shape[1]] += indirect
    return Response(positions, total, indirect)


def is_heap(xy: Floats) -> bool:
    """Return whether some luminaires (n, 2) form a solid block anywhere."""
    return any((norm(xy - each) < _HEAP_REACH).sum() > _HEAP for each in xy)


class ScatteredSearch:
    """Searches among the positions of a task's response. `bound` and `history` are those of the last search."""

    def __init__(self, task: SearchTask) -> None:
        self.task, self.bound, self.history = task, _NO_BOUND, tuple[float, ...]()
        survey, factor = task.receivers.survey, task.brief.targets.maintenance_factor
        self.positions = task.response.positions[task.free]
        self.light: dict[str, ZoneLight] = {}
        for zone, columns in survey.zones.items():
            columns = np.append(columns, survey.zones.get(EDGE, [])).astype(int) if zone == PLANE else columns
            columns = columns[columns < survey.width]
            if len(columns):
                scale = np.float32(factor * task.level ** (2 if zone.startswith("glare") else 1))
                weights = survey.mean_weights(zone)[columns]
                lux, fixed = task.response.total[task.free[:, None], columns] * scale, task.fixed[columns] * factor
                self.light[zone] = ZoneLight(
                    lux, fixed, np.einsum("pc,c->p", lux, weights), float((fixed * weights).sum())
                )

    def fewest(self, effort: float, without: Container[str] = (), apart: float = 0.0) -> Steps[Option | None]:
        """Return the fewest that are proven to meet the criteria but some, no two within `apart` metres; or None."""
        task, margins, seed = self.task, dict[str, float](), self.task.brief.search.seed
        if not len(self.positions):
            return None
        space = yield from self._space(apart)
        searching = fewest_positions(space, self._rows(margins, without), seed, effort)
        found, bound = yield from stage(searching, 0, 0.8)
        if not apart:
            self.bound = bound
        self.history, chosen = found.history, found.chosen
        sought = set(constraints_of(self.light, task.brief.targets, {}, without))
        for _ in range(1 + _REPAIRS if found.passes else 0):
            option = yield from task.measure("fewest", task.layout(self.positions[chosen]))
            slips = [each for each in task.assess(option).missed if each.key in sought]
            if not slips:
                return option
            if any(each.key == "u0" for each in slips) and (yield from self._take_in_worst(option)):
                slips = [each for each in slips if each.key != "u0" or "u0" in margins]
                margins.setdefault("u0", 0)
            # The search may overrate a layout by far more than it misses by, so margins double until it changes.
            margins |= {each.key: min(2 * margins.get(each.key, 0), _MOST_MARGIN) + _lack(each) for each in slips}
            chosen = yield from mended(space, self._rows(margins, without), chosen, seed)
        return None

    def paper(self) -> Steps[Option]:
        """Return what the published algorithm ends on, which may miss the targets."""
        task, plane, space = self.task, self.light[PLANE], (yield from self._space())
        search, targets = task.brief.search, task.brief.targets
        self.bound = yield from least_count(space, self._rows({}, ()))
        lux, fixed = np.column_stack([plane.mean, plane.lux]), np.append(plane.fixed_mean, plane.fixed)
        aims = targets.lux or _USUAL_LUX, targets.u0 or 0.0
        found = yield from stage(papers_positions(space, lux, fixed, aims, search.paper, search.seed), 0, 0.8)
        self.history = found.history
        return (yield from task.measure("paper", task.layout(self.positions[found.chosen])))

    def what_sets_the_count(self, count: int) -> Steps[str]:
        """Return a note on the criterion without which fewer than `count` would do. The bound says which to try."""
        task, space = self.task, (yield from self._space())
        rows, bounds = constraints_of(self.light, task.brief.targets, {}), {}
        firsts = np.concatenate([[1], np.cumsum([len(each.needs) for each in rows.values()]) + 1])
        keys = list(rows)
        for key in dict.fromkeys(
            keys[index - 1] for index in np.searchsorted(firsts, self.bound.rows, "right") if index
        ):
            bounds[key] = (yield from least_count(space, self._rows({}, [key]))).value
        labels = {each.key: each.label for each in requirements(task.brief.targets, self.light)}
        for key in dict.fromkeys([*sorted(bounds, key=bounds.__getitem__)[:2], *["u0"] * ("u0" in rows)]):
            found, _ = yield from fewest_positions(space, self._rows({}, [key]), task.brief.search.seed, _SHORT_SEARCH)
            fewer = len(found.chosen) + len(task.brief.locked)
            if found.passes and fewer < count:
                label = labels.get(key, "Worst UGR")
                own = f"'{label}' sets the number of luminaires: without it, {fewer} would do."
                return "Em sets the number of luminaires." if key == "lux" else own
        return ""

    def _rows(self, margins: dict[str, float], without: Container[str]) -> list[Rows]:
        return list(constraints_of(self.light, self.task.brief.targets, margins, without).values())

    def _space(self, apart: float = 0.0) -> Steps[SearchSpace]:
        brief, xy = self.task.brief, self.task.along_rows(self.positions)
        clashes = yield from find_clashes(xy, brief.luminaire.body, brief.rotation)
        if apart:
            both = np.hstack([clashes, (yield from find_clashes(xy, Shape(apart, apart, round=True), 0))])
            owners = np.repeat(np.arange(len(xy)), both.shape[1])
            clashes = clash_table(np.column_stack([owners, both.ravel()]), len(xy))
        return SearchSpace(xy, clashes, brief.search.symmetry, bool(brief.locked))

    def _take_in_worst(self, option: Option) -> Steps[bool]:
        """Search also on the points of the infill at which a layout misses U0. Return whether there are any."""
        task, survey, targets = self.task, self.task.receivers.survey, self.task.brief.targets
        lux, columns = option.readings[PLANE], survey.zones[PLANE]
        worst: Ints = np.argsort(lux)[:_ADDED_POINTS]
        columns = columns[worst[(lux[worst] < (targets.u0 or 0) * lux.mean()) & (columns[worst] >= survey.width)]]
        if not len(columns):
            return False
        sources = yield from task.study.place(task.brief.luminaire, task.rotation, self.positions)
        more = yield from direct_lux(task.study.interior.tracer, sources, survey.at(columns))
        more = (more + survey.interpolated(task.response.indirect, columns)[task.free]) * (
            targets.maintenance_factor * task.level
        )
        plane = self.light[PLANE]
        fixed = np.append(plane.fixed, task.fixed[columns] * targets.maintenance_factor)
        self.light[PLANE] = replace(plane, lux=np.hstack([plane.lux, more.astype("f4")]), fixed=fixed)
        return True


def _lack(criterion: Criterion) -> float:
    """Return the margin that would have covered a miss: a step in UGR, or else a share of the limit."""
    value, limit = criterion.value or 1e-9, criterion.limit or 0
    return value - limit + _UGR_IN_HAND if criterion.at_most else min(limit / value - 1 + _RATIO_IN_HAND, _MOST_MARGIN)
