"""From a study and a grid to a result: response, search, the layouts' own evaluation, and repair if that disagrees."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .. import VERSION
from ..base.arrays import Floats, turn
from ..base.errors import RoomError
from ..base.steps import TICK, Steps, stage
from ..geometry.ceiling import Grid, row_angle
from ..geometry.interior import Interior
from ..geometry.layout import Layout, Placement, centres_of
from ..geometry.outline import Outline
from ..search.choose import Constraint, SearchSpace, Selection, Shortlist, amend, choose
from ..search.lattice import Lattice
from ..search.problem import find_clashes
from ..standard.criteria import PLANE, Criterion
from ..standard.survey import survey_key
from .brief import Brief
from .constraints import constraints_of, explain
from .evaluation import describe, measure, room_ugr
from .positions import free_positions
from .result import Option, Result, SearchRecord, Site
from .study import Study

_REPAIRS = 3
_DEEPEST_DIMMING_FOR_GLARE = 0.4


def best_layouts(study: Study, brief: Brief, grid: Grid) -> Steps[Result]:
    """Return the best layouts for a brief. A target out of reach gives the closest layout, which then fails."""
    turns = (0, 90) if brief.search.turn else (0,)
    results, refusal = [], None
    for index, extra in enumerate(turns):
        turned = _optimize(study, replace(brief, rotation=brief.rotation + extra), grid)
        try:
            results.append((yield from stage(turned, index / len(turns), (index + 1) / len(turns))))
        except RoomError as error:  # a long body may fit a corridor one way only
            refusal = error
    if refusal and not results:
        raise refusal
    best = results[_side_by_side(results).ranking("count")[0]]
    bounds = [result.search.bound for result in results if result.search and result.search.bound is not None]
    return _recorded(best, best.search and replace(best.search, bound=min(bounds) if best.search.bound else None))


def compare(study: Study, searches: list[tuple[Brief, Grid]]) -> Steps[Result]:
    """Return one option for each brief's luminaire, best first. They all share the room's light transport."""
    results, refusals = [], []
    for index, (brief, grid) in enumerate(searches):
        try:
            results.append(
                (yield from stage(best_layouts(study, brief, grid), index / len(searches), (index + 1) / len(searches)))
            )
        except RoomError as error:
            refusals.append(f"{brief.luminaire.name}: {error}")
        else:
            named = replace(results[-1].option, label=brief.luminaire.name)
            results[-1] = replace(results[-1], options=(named,), chosen=0)
    if not results:
        raise RoomError(refusals[0])
    joined = replace(_side_by_side(results), prices=brief.prices)
    site = replace(joined.site, warnings=(*joined.site.warnings, *refusals))
    return replace(joined, site=site, options=tuple(joined.options[index] for index in joined.ranking(brief.rank_by)))


def _side_by_side(results: list[Result]) -> Result:
    luminaires = {key: luminaire for result in results for key, luminaire in result.luminaires.items()}
    return replace(results[0], luminaires=luminaires, options=tuple(result.option for result in results), chosen=0)


def _recorded(result: Result, record: SearchRecord | None) -> Result:
    return replace(result, options=tuple(replace(option, search=record) for option in result.options))


def _optimize(study: Study, brief: Brief, grid: Grid) -> Steps[Result]:
    """Search with the luminaires at one rotation."""
    rows = row_angle(grid, study.interior)
    rotation, search = rows + brief.rotation, brief.search
    positions, warnings = yield from stage(free_positions(study, brief, grid, rotation), 0, 0.02, "Checking the grid")
    responding = study.response(brief.luminaire, rotation, positions, brief.targets)
    response = yield from stage(responding, 0.02, 0.45, "Computing light")
    verifier = _Verifier(study, brief, positions, rotation, (yield from describe(study)))
    lux, fixed = yield from verifier.maintained(response)
    space = yield from _search_space(study.interior, brief, positions, rows, lux[PLANE], fixed[PLANE])
    constraints = partial(constraints_of, lux, fixed, brief.targets)
    shortlist = yield from stage(choose(space, constraints({}), search), 0.45, 0.85, "Searching")

    selections, options = _merged(shortlist.selections), list[Option]()
    for index, selection in enumerate(selections):
        start, end = (0.85 + 0.15 * k / len(selections) for k in (index, index + 1))
        option, passes = yield from stage(
            verifier.verified(selection, shortlist, space, constraints), start, end, "Evaluating"
        )
        options += [option] if passes or not options else []
    bound = None if shortlist.missed else shortlist.bound + len(brief.locked)
    notes = explain(shortlist, lux, fixed, brief.targets)
    notes += [f"Dimmed to at most {verifier.full:.0%} to meet UGR."] * (verifier.full < 1)
    record = SearchRecord(
        search.method, search.symmetry, search.seed, len(positions), bound, shortlist.history, tuple(notes), warnings
    )
    result = _recorded(replace(verifier.blank, options=tuple(options)), record)
    if any(each.key == "power_density" for each in result.assessment.missed):  # a leaner alternative may pass
        return replace(result, chosen=min(range(len(options)), key=lambda i: len(result.assess(options[i]).missed)))
    return result


def _search_space(
    interior: Interior, brief: Brief, positions: Floats, rows: float, lux: Floats, fixed: Floats
) -> Steps[SearchSpace]:
    """Return what the search chooses from, turned square to the grid's rows."""
    outline = Outline(tuple(turn(loop, -rows) for loop in interior.outline.loops))
    xy = turn(positions[:, :2], -rows)
    lattice = Lattice(xy, outline, turn(interior.frame.to_local(centres_of(brief.locked))[:, :2], -rows))
    clashes = yield from find_clashes(xy, brief.luminaire.body, brief.rotation)
    return SearchSpace(lattice, clashes, lux, fixed, (brief.targets.lux or 500.0, brief.targets.u0 or 0.0))


class _Verifier:
    """Turns the search's selections into layouts and judges them. `full` is the highest dimming level allowed."""

    def __init__(self, study: Study, brief: Brief, positions: Floats, rotation: float, site: Site) -> None:
        self.study = study
        self.brief = brief
        self.full = 1.0
        frame, targets = study.interior.frame, brief.targets
        self._world = frame.to_world(positions).round(4)
        self._heading = round((frame.angle + rotation) % 360, 3)
        self._types = brief.types_in(brief.locked)
        self._types[brief.luminaire.key] = brief.luminaire
        self.blank = Result(brief.name, site, targets, survey_key(targets), self._types, (), version=VERSION)
        if brief.search.dim and targets.ugr is not None:
            everywhere = self.layout(Selection("", np.arange(len(positions))))
            self.full = _level_for_glare(room_ugr(study, everywhere, self._types), targets.ugr)

    def layout(self, selection: Selection) -> Layout:
        key = self.brief.luminaire.key
        level = round(selection.level * self.full, 2)
        placed = (Placement(x, y, z, self._heading, key, level) for x, y, z in self._world[selection.chosen].tolist())
        return (*self.brief.locked, *placed)

    def maintained(self, response: Floats) -> Steps[tuple[dict[str, Floats], dict[str, Floats]]]:
        """Return, by zone, the maintained response at the level `full`, and the locked luminaires' reading."""
        receivers = yield from self.study.receivers(self.brief.targets)
        factor = self.brief.targets.maintenance_factor
        locked = yield from self.study.read((yield from self.study.light(self.brief.locked, self._types)), receivers)
        lux = receivers.survey.split(response)
        for zone, values in lux.items():
            values *= np.float32(factor * self.full ** (2 if zone.startswith("glare") else 1))
        yield TICK
        return lux, receivers.survey.split(locked * factor)

    def verified(
        self,
        selection: Selection,
        shortlist: Shortlist,
        space: SearchSpace,
        constraints: Callable[[dict[str, float]], list[Constraint]],
    ) -> Steps[tuple[Option, bool]]:
        """Evaluate a selection, asking for as much more as it is found to lack. Also return whether it then passes."""
        search, margins = self.brief.search, dict[str, float]()
        sought = {each.key for each in constraints({})} - set(shortlist.missed) if search.method != "paper" else set()
        for attempt in range(1 + _REPAIRS):
            option = yield from measure(
                self.study, selection.label, self.layout(selection), self._types, self.brief.targets
            )
            slips = [each for each in self.blank.assess(option).missed if each.key in sought]
            if not slips or attempt == _REPAIRS:
                break
            margins |= {each.key: margins.get(each.key, 0) + _lack(each) for each in slips}
            tighter = [each for each in constraints(margins) if each.key in sought]
            selection = yield from amend(
                space, tighter, search, selection, shortlist.spares * ("tidiest" in selection.label)
            )
        return option, not slips


def _lack(criterion: Criterion) -> float:
    """Return the margin that would have covered a miss: a step in UGR, or else a share of the limit."""
    value, limit = criterion.value or 1e-9, criterion.limit or 0
    return value - limit + 0.02 if criterion.at_most else min(limit / value - 0.9995, 0.5)


def _level_for_glare(ugr: float | None, limit: float) -> float:
    """Return the highest dimming level at which the tabular UGR passes, or 1 if dimming is no sensible cure."""
    level = 1.0 if ugr is None else np.floor(100 * 10 ** ((limit - ugr - 0.05) / 8)) / 100
    return float(level) if _DEEPEST_DIMMING_FOR_GLARE <= level < 1 else 1.0


def _merged(selections: tuple[Selection, ...]) -> list[Selection]:
    """Join the labels of selections that are the same layout."""
    merged: dict[tuple[bytes, float], Selection] = {}
    for selection in selections:
        first = merged.get(key := (selection.chosen.tobytes(), selection.level))
        merged[key] = replace(first, label=f"{first.label}, {selection.label}") if first else selection
    return list(merged.values())
