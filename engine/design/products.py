"""From a study to a result: set up the search for each product and turn, and rank what they find."""

from dataclasses import dataclass, replace

import numpy as np

from .. import VERSION
from ..base.errors import RoomError
from ..base.steps import Steps, stage
from ..geometry.ceiling import Grid, SettingOut, grid_of, make_tiles, row_angle, set_out
from ..search.patterns.genome import is_linear
from ..search.patterns.schemes import bends_at_a_slant, corridor_legs
from ..standard.survey import survey_key
from .brief import Brief
from .evaluation import describe, room_ugr
from .optimization import search
from .positions import GridPositions, free_positions
from .result import Result
from .study import Study
from .task import SearchTask

_MOST_RESPONSE_TILES = 3000  # past which patterns take their reflected light from every second tile each way
_DEEPEST_DIMMING_FOR_GLARE = 0.4  # any deeper, and the product is the wrong one
_END_GAP = 0.15  # m from each end of a long body to the wall, for it to go across a room
_UGR_IN_HAND = 0.05
_LOW_POSITIONS = 25  # the percentile of the positions' heights that sets the spacing of the points


@dataclass(frozen=True, eq=False)
class Design:
    """A result, and how the tiles of its chosen layout are set out unless the grid is the user's own."""

    result: Result
    setting_out: SettingOut | None


@dataclass(frozen=True, eq=False)
class _Start:
    """A product at one rotation, with its grid's positions. `tile` is how far apart those were made."""

    brief: Brief
    grid: Grid
    setting_out: SettingOut | None
    tile: tuple[float, ...]
    positions: GridPositions


def design(study: Study, brief: Brief) -> Steps[Design]:
    """Return the best layouts for a brief, or with several products the best of each. All share the room's light."""
    starts, refusals = [], {}
    for luminaire in brief.luminaires:
        own = replace(brief, luminaires=(luminaire,))
        rotation = _rotation(study, own)
        for extra in (0, 90) if brief.search.turn else (0,):
            try:
                starts.append((yield from stage(_start(study, replace(own, rotation=rotation + extra)), 0, 0.02)))
            except RoomError as error:  # a long body may fit a corridor one way only
                refusals[luminaire.name] = error
    if not starts:
        raise next(iter(refusals.values()))
    heights = [float(np.percentile(start.positions.lit[:, 2], _LOW_POSITIONS)) for start in starts]
    spacings = [study.spacing_for(start.brief.luminaire, z) for start, z in zip(starts, heights, strict=True)]
    spacing = min((each for each in spacings if each), default=None)
    designs: dict[str, list[Design]] = {}
    for index, start in enumerate(starts):
        try:
            found = yield from stage(_design(study, start, spacing), index / len(starts), (index + 1) / len(starts))
        except RoomError as error:
            refusals[start.brief.luminaire.name] = error
        else:
            designs.setdefault(start.brief.luminaire.key, []).append(found)
    if not designs:
        raise next(iter(refusals.values()))
    best = [_better_turn(turns) for turns in designs.values()]
    if len(brief.luminaires) == 1:
        return best[0]
    unused = [each.name for each in brief.luminaires if each.key not in designs]
    return _compared(best, brief, tuple(f"{name}: {refusals[name]}" for name in unused))


def _rotation(study: Study, brief: Brief) -> float:
    """Return the degrees from the rows to C0: the user's, or what lays a long body along a corridor."""
    body = brief.luminaire.body
    if brief.rotation or not brief.search.along_corridors or not is_linear((body.x, body.y)):
        return brief.rotation
    outline = study.interior.outline
    legs = corridor_legs(outline)
    is_too_narrow = outline.size[int(body.y > body.x)] < max(body.x, body.y) + 2 * _END_GAP
    if not legs and not is_too_narrow:
        return brief.rotation
    runs_along_y = (np.abs(legs[0].heading(0)) if legs else outline.size).argmax() == 1
    return 0.0 if runs_along_y == (body.y > body.x) else 90.0


def _start(study: Study, brief: Brief) -> Steps[_Start]:
    interior, spec = study.interior, brief.grid_spec
    grid, setting_out, tile = brief.grid, None, tuple[float, ...]()
    if grid is None or not brief.grid_is_own:
        setting_out = set_out(interior, spec, brief.luminaire, brief.rotation)
        is_open_choice = (
            setting_out.on_tiles and not setting_out.is_fixed and spec == type(spec)(suspension=spec.suspension)
        )
        if is_open_choice and bends_at_a_slant(interior.outline):  # no grid of tiles follows such bends
            setting_out = set_out(interior, replace(spec, mounting="free"), brief.luminaire, brief.rotation)
        tile = setting_out.tile
        if brief.search.method == "tidy" and not (spec.counts or interior.size_warning):
            thinning = np.ceil(np.sqrt(interior.outline.area / np.prod(tile) / _MOST_RESPONSE_TILES))
            tile = tuple((np.array(tile) * thinning).tolist())
        sampled = replace(setting_out, tile=tile)
        tiles = yield from stage(make_tiles(interior, sampled), 0, 0.5, "Making the grid")
        grid = grid_of(tiles, interior, sampled)
    checking = free_positions(study, brief, grid, row_angle(grid, interior) + brief.rotation)
    return _Start(brief, grid, setting_out, tile, (yield from stage(checking, 0.5, 1, "Checking the grid")))


def _design(study: Study, start: _Start, spacing: float | None) -> Steps[Design]:
    brief, targets = start.brief, start.brief.targets
    rows = row_angle(start.grid, study.interior) if start.setting_out is None else start.setting_out.angle
    responding = study.response(brief.luminaire, rows + brief.rotation, start.positions.lit, targets, spacing)
    response = yield from stage(responding, 0, 0.4, "Computing light")
    receivers = yield from study.receivers(targets, spacing)
    fixed = yield from study.read((yield from study.light(brief.locked, brief.types_in(brief.locked))), receivers)
    task = SearchTask(
        study, brief, start.setting_out, rows, receivers, response, start.positions.free, start.tile, fixed
    )
    if brief.search.dim and targets.ugr is not None:
        glare = room_ugr(study, task.layout(start.positions.lit), task.types)
        task = replace(task, level=_level_for_glare(glare, targets.ugr))
    warnings = start.positions.warnings if start.setting_out is None else ()
    options, setting_out = yield from stage(search(task, warnings), 0.4, 1, "Searching")
    site = yield from describe(study, receivers)
    result = Result(brief.name, site, targets, survey_key(targets), task.types, tuple(options), version=VERSION)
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
    names = [next(joined.luminaires[p.luminaire].name for p in o.layout[::-1]) for o in joined.options]
    order = joined.ranking(brief.rank_by)
    options = tuple(replace(joined.options[index], label=names[index]) for index in order)
    site = replace(joined.site, warnings=(*joined.site.warnings, *refusals))
    return Design(replace(joined, site=site, options=options), designs[order[0]].setting_out)


def _side_by_side(designs: list[Design]) -> Result:
    results = [each.result for each in designs]
    luminaires = {key: luminaire for result in results for key, luminaire in result.luminaires.items()}
    return replace(results[0], luminaires=luminaires, options=tuple(result.option for result in results), chosen=0)


def _level_for_glare(ugr: float | None, limit: float) -> float:
    """Return the highest dimming level at which the tabular UGR passes, or 1 if dimming is no sensible cure."""
    level = 1.0 if ugr is None else np.floor(100 * 10 ** ((limit - ugr - _UGR_IN_HAND) / 8)) / 100
    return float(level) if _DEEPEST_DIMMING_FOR_GLARE <= level < 1 else 1.0
