"""From a study to a result: search with each product and turn, and rank what they find."""

import contextlib
from dataclasses import replace

import numpy as np

from .. import VERSION
from ..base.arrays import turn
from ..base.errors import RoomError
from ..base.steps import Steps, stage
from ..geometry.ceiling import SettingOut
from ..geometry.footprints import Footprints
from ..geometry.layout import Layout, poses_of, same_light
from ..geometry.outline import distance_to
from ..geometry.surfaces import Frame
from ..standard.survey import survey_key
from .brief import Brief
from .energy import Meter, other_rows
from .evaluation import describe
from .layers.offers import with_offers
from .layers.together import search_layers, set_layers_up
from .optimization import search
from .option import LEAST_ENERGY, Option
from .result import Result
from .starts import Start, off_the_tiles, starts_for, task_for
from .study import Study
from .task import Judge

_HUGGING = 0.15  # m from a body to a wall: less than a designer would leave
_OFF_THE_TILES = (
    "On whole tiles, no even layout passes and stays clear of the walls, so these are mounted freely. That takes "
    "surface frames or a plain ceiling; choose On Tiles to keep to a grid."
)

_TILES_SPOIL_LAYERS = (
    "Whole tiles leave no even layout beside the other layers, so the first is mounted freely. That takes surface "
    "frames or a plain ceiling; choose On Tiles to keep to a grid."
)


def design(study: Study, brief: Brief, meter: Meter | None = None) -> Steps[Result]:
    """Return the best layouts for a brief, or with several products the best of each. All share the room's light.

    With a `meter`, each product's layout is the one that takes the least energy.
    """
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
            searching = _one_field(study, starts, spacing) if is_plain else _all_layers(study, own, starts, spacing)
            searching = _least_energy(study, own, searching, spacing, meter) if meter else searching
            designs.append((yield from stage(searching, index / len(ready), (index + 1) / len(ready))))
        except RoomError as error:
            refusals[own.luminaire.name] = error
    if not designs:
        raise next(iter(refusals.values()))
    if len(brief.luminaires) == 1:
        return designs[0]
    return _compared(designs, brief, tuple(f"{name}: {reason}" for name, reason in refusals.items()))


def _least_energy(
    study: Study, brief: Brief, searching: Steps[Result], spacing: float | None, meter: Meter
) -> Steps[Result]:
    """Return a product's design with its neighbours among the patterns, the one of least yearly energy first."""
    first = yield from stage(searching, 0, 0.4)
    designs, others = [first], other_rows(brief, first)
    for index, (label, other) in enumerate(others.items()):
        shares = 0.4 + 0.5 * index / len(others), 0.4 + 0.5 * (index + 1) / len(others)
        with contextlib.suppress(RoomError):  # so many lines do not fit
            starts = yield from stage(set_layers_up(study, other), shares[0], shares[0])
            found = yield from stage(_layers(study, other, starts, spacing), *shares)
            is_new = not any(same_light(found.layout, each.layout) for each in designs)
            if is_new and found.assessment.meets:
                designs.append(replace(found, options=(replace(found.option, label=label),)))
    options = tuple(option for each in designs for option in each.options)
    joined = yield from stage(meter(replace(first, options=options)), 0.9, 1)
    order = joined.ranking("energy")
    best, *rest = (joined.options[index] for index in order)
    ranked = replace(best, label=LEAST_ENERGY + best.label), *rest
    return replace(joined, options=ranked)


def _one_field(study: Study, starts: list[Start], spacing: float | None) -> Steps[Result]:
    """Return the better of a product's turns. Tiles that nobody asked for give way where they spoil the layout."""
    best = yield from stage(_best_turn(study, starts, spacing), 0, 0.9)
    brief = starts[0].brief
    if brief.search.method != "tidy" or not starts[0].may_leave_tiles or not any(_flaws(best)):
        return best
    other = yield from stage(_best_turn(study, [off_the_tiles(study, each) for each in starts], spacing), 0.9, 1)
    misses, other_misses = (len(each.assessment.missed) for each in (best, other))
    if (other_misses, _flaws(other)) >= (misses, _flaws(best)):
        return best
    return other.noting(_OFF_THE_TILES)


def _all_layers(study: Study, brief: Brief, starts: list[Start], spacing: float | None) -> Steps[Result]:
    """Return a room's layers. As for one field, tiles that nobody asked for give way where they spoil the first."""
    best = yield from stage(_layers(study, brief, starts, spacing), 0, 0.8)
    misses, option = len(best.assessment.missed), best.option
    if not (brief.layers and brief.arrangement.covers and starts[0].may_leave_tiles and (misses or option.departures)):
        return best
    free = replace(brief, grid_spec=replace(brief.grid_spec, mounting="free"))
    other = yield from stage(_layers(study, free, (yield from set_layers_up(study, free)), spacing), 0.8, 1)
    other_misses, layout = len(other.assessment.missed), other.layout
    is_cleaner = other_misses == misses and other.option.is_regular and len(layout) <= len(option.layout)
    return other.noting(_TILES_SPOIL_LAYERS) if other_misses < misses or is_cleaner else best


def _flaws(result: Result) -> tuple[bool, ...]:
    """Return whether a layout misses U0, is scattered, or hugs a wall, any of which tiles may be to blame for."""
    own = tuple(p for p in result.layout if not p.locked)
    if not own:
        return False, False, False
    bodies = Footprints.of(poses_of(own, result.site.frame), result.luminaires[own[0].luminaire].body)
    gap = np.min(distance_to(result.site.outline.walls, bodies.corners.reshape(-1, 2)))
    return any(each.key == "u0" for each in result.assessment.missed), not result.option.pattern, bool(gap < _HUGGING)


def _best_turn(study: Study, starts: list[Start], spacing: float | None) -> Steps[Result]:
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


def _turn(study: Study, start: Start, spacing: float | None) -> Steps[Result]:
    task = yield from stage(task_for(study, start, spacing), 0, 0.4, "Computing light")
    warnings = start.positions.warnings if start.setting_out is None else ()
    options, setting_out, relaxed = yield from stage(search(task, warnings), 0.4, 0.95, "Searching")
    return (yield from stage(finished(task, options, setting_out, relaxed), 0.95, 1))


def _layers(study: Study, brief: Brief, starts: list[Start], spacing: float | None) -> Steps[Result]:
    judge, options, setting_out = yield from stage(search_layers(study, brief, starts, spacing), 0, 0.95, "Searching")
    return (yield from stage(finished(judge, options, setting_out, None), 0.95, 1))


def finished(
    judge: Judge, options: list[Option], setting_out: SettingOut | None, relaxed: Layout | None
) -> Steps[Result]:
    brief, targets = judge.brief, judge.brief.targets
    options = yield from with_offers(judge, options, relaxed)
    site = yield from describe(judge.study, judge.receivers)
    if setting_out:
        options = _with_their_tiles(options, setting_out, site.frame)
    result = Result(brief.name, site, targets, survey_key(targets), judge.types, tuple(options), version=VERSION)
    return replace(result, prices=brief.prices)


def _with_their_tiles(options: list[Option], setting_out: SettingOut, frame: Frame) -> list[Option]:
    """Return options that each say where their tiles lie. Tiles that follow the first one's luminaires follow all."""

    def under(option: Option) -> SettingOut:
        first = next((p for p in option.layout if not (p.locked or p.layer)), None)
        if first is None:
            return setting_out
        xy = turn(poses_of((first,), frame)[0, :2], -setting_out.angle)
        return setting_out if setting_out.has_position(xy) else replace(setting_out, centre=tuple(xy.tolist()))

    do_follow = setting_out.on_tiles and not setting_out.is_fixed and under(options[0]) is setting_out
    return [replace(option, setting_out=under(option) if do_follow else setting_out) for option in options]


def _better_turn(turns: list[Result]) -> Result:
    """Return the better of one product's designs. Its bound must hold for both."""
    best = turns[_side_by_side(turns).ranking("count")[0]]
    bounds = [each.search.bound for each in turns if each.search]
    if len(turns) == 1 or not best.search or best.search.bound is None:
        return best
    bound = min(each for each in bounds if each is not None)
    options = tuple(replace(o, search=o.search and replace(o.search, bound=bound)) for o in best.options)
    return replace(best, options=options)


def _compared(designs: list[Result], brief: Brief, refusals: tuple[str, ...]) -> Result:
    """Return one option for each product, best first."""
    joined = _side_by_side(designs)
    names = [next(joined.luminaires[p.luminaire].name for p in o.layout[::-1] if not p.layer) for o in joined.options]
    order = joined.ranking(brief.rank_by)
    options = tuple(replace(joined.options[index], label=names[index]) for index in order)
    site = replace(joined.site, warnings=(*joined.site.warnings, *refusals))
    return replace(joined, site=site, options=options)


def _side_by_side(results: list[Result]) -> Result:
    luminaires = {key: luminaire for result in results for key, luminaire in result.luminaires.items()}
    return replace(results[0], luminaires=luminaires, options=tuple(result.option for result in results), chosen=0)
