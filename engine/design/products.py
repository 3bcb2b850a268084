"""From a study to a result: search with each product and turn, and rank what they find."""

from dataclasses import dataclass, replace

import numpy as np

from .. import VERSION
from ..base.errors import RoomError
from ..base.steps import Steps, stage
from ..geometry.ceiling import SettingOut
from ..geometry.footprints import Footprints
from ..geometry.layout import Layout, poses_of
from ..geometry.outline import distance_to
from ..standard.survey import survey_key
from .brief import Brief
from .evaluation import describe
from .layers.offers import with_offers
from .layers.together import search_layers, set_layers_up
from .optimization import search
from .result import Option, Result
from .starts import Start, starts_for, task_for
from .study import Study
from .task import Judge

_HUGGING = 0.15  # m from a body to a wall: less than a designer would leave
_OFF_THE_TILES = (
    "On whole tiles, no even layout passes and stays clear of the walls, so these are mounted freely. That takes "
    "surface frames or a plain ceiling; choose On Tiles to keep to a grid."
)


@dataclass(frozen=True, eq=False)
class Design:
    """A result, and how the tiles of its chosen layout are set out unless the grid is the user's own."""

    result: Result
    setting_out: SettingOut | None

    def noting(self, note: str) -> "Design":
        """Return this design with one more note on its search, if there is one to make."""
        options = [
            replace(o, search=o.search and replace(o.search, notes=(note, *o.search.notes)))
            for o in self.result.options
        ]
        return replace(self, result=replace(self.result, options=tuple(options))) if note else self


def design(study: Study, brief: Brief) -> Steps[Design]:
    """Return the best layouts for a brief, or with several products the best of each. All share the room's light."""
    is_plain = brief.arrangement.is_plain and not brief.layers
    setting_up = starts_for if is_plain else set_layers_up
    ready, refusals = [], {}
    for luminaire in brief.luminaires:
        own = replace(brief, luminaires=(luminaire,))
        try:
            ready.append((own, (yield from stage(setting_up(study, own), 0, 0.02))))
        except RoomError as error:
            refusals[luminaire.name] = error
    spacing = min(filter(None, (start.spacing(study) for _, starts in ready for start in starts)), default=None)
    designs = []
    for index, (own, starts) in enumerate(ready):
        try:
            searching = _one_field(study, starts, spacing) if is_plain else _layers(study, own, starts, spacing)
            designs.append((yield from stage(searching, index / len(ready), (index + 1) / len(ready))))
        except RoomError as error:
            refusals[own.luminaire.name] = error
    if not designs:
        raise next(iter(refusals.values()))
    if len(brief.luminaires) == 1:
        return designs[0]
    return _compared(designs, brief, tuple(f"{name}: {reason}" for name, reason in refusals.items()))


def _one_field(study: Study, starts: list[Start], spacing: float | None) -> Steps[Design]:
    """Return the better of a product's turns. Tiles that nobody asked for give way where they spoil the layout."""
    best = yield from stage(_best_turn(study, starts, spacing), 0, 0.9)
    brief = starts[0].brief
    if brief.search.method != "tidy" or not starts[0].may_leave_tiles or not any(_flaws(best.result)):
        return best
    free = replace(brief, grid_spec=replace(brief.grid_spec, mounting="free"))
    other = yield from stage(_best_turn(study, (yield from starts_for(study, free)), spacing), 0.9, 1)
    misses, other_misses = (len(each.result.assessment.missed) for each in (best, other))
    if (other_misses, _flaws(other.result)) >= (misses, _flaws(best.result)):
        return best
    return other.noting(_OFF_THE_TILES)


def _flaws(result: Result) -> tuple[bool, ...]:
    """Return whether a layout misses U0, is scattered, or hugs a wall, any of which tiles may be to blame for."""
    own = tuple(p for p in result.layout if not p.locked)
    if not own:
        return False, False, False
    bodies = Footprints.of(poses_of(own, result.site.frame), result.luminaires[own[0].luminaire].body)
    gap = np.min(distance_to(result.site.outline.walls, bodies.corners.reshape(-1, 2)))
    return any(each.key == "u0" for each in result.assessment.missed), not result.option.pattern, bool(gap < _HUGGING)


def _best_turn(study: Study, starts: list[Start], spacing: float | None) -> Steps[Design]:
    turns, refusals = [], []
    for index, start in enumerate(starts):
        try:
            turns.append(
                (yield from stage(_turn(study, start, spacing), index / len(starts), (index + 1) / len(starts)))
            )
        except RoomError as error:
            refusals.append(error)
    if not turns:
        raise refusals[0]
    return _better_turn(turns)


def _turn(study: Study, start: Start, spacing: float | None) -> Steps[Design]:
    task = yield from stage(task_for(study, start, spacing), 0, 0.4, "Computing light")
    warnings = start.positions.warnings if start.setting_out is None else ()
    options, setting_out, relaxed = yield from stage(search(task, warnings), 0.4, 0.95, "Searching")
    return (yield from stage(finished(task, options, setting_out, relaxed), 0.95, 1))


def _layers(study: Study, brief: Brief, starts: list[Start], spacing: float | None) -> Steps[Design]:
    judge, options, setting_out = yield from stage(search_layers(study, brief, starts, spacing), 0, 0.95, "Searching")
    return (yield from stage(finished(judge, options, setting_out, None), 0.95, 1))


def finished(
    judge: Judge, options: list[Option], setting_out: SettingOut | None, relaxed: Layout | None
) -> Steps[Design]:
    brief, targets = judge.brief, judge.brief.targets
    options = yield from with_offers(judge, options, relaxed)
    site = yield from describe(judge.study, judge.receivers)
    result = Result(brief.name, site, targets, survey_key(targets), judge.types, tuple(options), version=VERSION)
    return Design(replace(result, prices=brief.prices), setting_out)


def _better_turn(turns: list[Design]) -> Design:
    """Return the better of one product's designs. Its bound must hold for both."""
    best = turns[_side_by_side(turns).ranking("count")[0]]
    bounds = [each.result.search.bound for each in turns if each.result.search]
    if len(turns) == 1 or not best.result.search or best.result.search.bound is None:
        return best
    bound = min(each for each in bounds if each is not None)
    options = tuple(replace(o, search=o.search and replace(o.search, bound=bound)) for o in best.result.options)
    return replace(best, result=replace(best.result, options=options))


def _compared(designs: list[Design], brief: Brief, refusals: tuple[str, ...]) -> Design:
    """Return one option for each product, best first."""
    joined = _side_by_side(designs)
    names = [next(joined.luminaires[p.luminaire].name for p in o.layout[::-1] if not p.layer) for o in joined.options]
    order = joined.ranking(brief.rank_by)
    options = tuple(replace(joined.options[index], label=names[index]) for index in order)
    site = replace(joined.site, warnings=(*joined.site.warnings, *refusals))
    return Design(replace(joined, site=site, options=options), designs[order[0]].setting_out)


def _side_by_side(designs: list[Design]) -> Result:
    results = [each.result for each in designs]
    luminaires = {key: luminaire for result in results for key, luminaire in result.luminaires.items()}
    return replace(results[0], luminaires=luminaires, options=tuple(result.option for result in results), chosen=0)
