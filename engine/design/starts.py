"""Setting a search over the ceiling up: the product's turn, its grid, and the light from each position."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import RoomError
from ..base.steps import Steps, stage
from ..geometry.ceiling import GridSpec, SettingOut, grid_of, make_tiles, row_angle, set_out
from ..search.patterns.genome import is_linear
from ..search.patterns.schemes import bends_at_a_slant, corridor_legs
from .brief import Brief
from .dimming import level_for_glare
from .positions import GridPositions, free_positions
from .rules import is_whole
from .study import Study
from .task import Judge, SearchTask, angles_at

_MOST_RESPONSE_TILES = 3000  # past which patterns take their reflected light from every second tile each way
_END_GAP = 0.15  # m from each end of a long body to the wall, for it to go across a room
_LOW_POSITIONS = 25  # the percentile of the positions' heights that sets the spacing of the points


@dataclass(frozen=True, eq=False)
class Start:
    """A product at one rotation, with its grid's positions. The fields are those of `SearchTask`."""

    brief: Brief
    setting_out: SettingOut | None
    rows: float
    tile: tuple[float, ...]
    positions: GridPositions
    along: int = 0

    def spacing(self, study: Study) -> float | None:
        """Return the spacing of the calculation points that it asks for."""
        return study.spacing_for(self.brief.luminaire, float(np.percentile(self.positions.lit[:, 2], _LOW_POSITIONS)))

    @property
    def may_leave_tiles(self) -> bool:
        """Whether it is on tiles only because the product suits them."""
        return self.setting_out is not None and _is_open_choice(self.setting_out, self.brief.grid_spec)


def starts_for(study: Study, brief: Brief) -> Steps[list[Start]]:
    """Return a start for each way round that one layer's product is to be tried, and fits."""
    starts, refusals = [], []
    for rotation, along in _turns(study, brief):
        try:
            starts.append((yield from _start(study, replace(brief, rotation=rotation), along)))
        except RoomError as error:  # a long body may fit a corridor one way only
            refusals.append(error)
    if not starts:
        raise refusals[0]
    return starts


def off_the_tiles(study: Study, start: Start) -> Start:
    """Return a start with free mounting. It keeps its positions, so that their light is not computed again."""
    brief = replace(start.brief, grid_spec=replace(start.brief.grid_spec, mounting="free"))
    return replace(start, brief=brief, setting_out=_setting_out(study, brief, start.along))


def judge_for(study: Study, brief: Brief, spacing: float | None) -> Steps[Judge]:
    """Return what judges a brief's layouts, on points of some spacing."""
    receivers = yield from study.receivers(brief.targets, spacing)
    fixed = yield from study.read((yield from study.light(brief.locked, brief.types_in(brief.locked))), receivers)
    return Judge(study, brief, receivers, fixed)


def task_for(study: Study, start: Start, spacing: float | None) -> Steps[SearchTask]:
    """Compute the light from each of a start's positions."""
    brief, lit = start.brief, start.positions.lit
    angles = angles_at(study.interior, brief, lit, start.rows + brief.rotation)
    response = yield from study.response(brief.luminaire, angles, lit, brief.targets, spacing)
    judge = yield from judge_for(study, brief, spacing)
    grid = start.setting_out, start.rows, response, start.positions.free, start.tile, start.along
    task = SearchTask(study, brief, judge.receivers, judge.fixed, *grid)
    return replace(task, level=level_for_glare(study, brief, task.layout(lit))) if brief.search.dim else task


def _turns(study: Study, brief: Brief) -> list[tuple[float, int]]:
    """Return the degrees from the rows to C0 that are to be tried, each with the axis that choices count along."""
    body, direction = brief.luminaire.body, brief.arrangement.choices.direction
    along = round((direction - _square_angle(direction)) / 90) % 2 if direction else 0
    if brief.arrangement.kind == "rows":
        if not is_linear((body.x, body.y)):
            cause = f"{brief.luminaire.name} is {body.x:g} × {body.y:g} m, and no linear module"
            raise RoomError(f"{cause}. Choose a long luminaire, correct its size, or make the layer a field.")
        lengthwise = 90 * (body.y > body.x) + 180 * round(brief.rotation / 180)
        return [((lengthwise + 90 * axis) % 360, axis) for axis in ((0, 1) if direction is None else (along,))]
    rotation = _rotation(study, brief) + 90 * along
    return [(rotation + extra, along) for extra in ((0, 90) if brief.search.turn else (0,))]


def _square_angle(direction: float) -> float:
    """Return the degrees, from −45 to 45, that a direction is square to."""
    return round((direction + 45) % 90 - 45, 2) + 0.0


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


def _start(study: Study, brief: Brief, along: int) -> Steps[Start]:
    interior, spec = study.interior, brief.grid_spec
    grid, setting_out, tile = brief.grid, None, tuple[float, ...]()
    if grid is None or not brief.grid_is_own or (brief.layer and spec.mounting == "free"):
        brief = replace(brief, grid_is_own=False)
        setting_out = _setting_out(study, brief, along)
        tile = setting_out.tile
        if brief.search.method == "tidy" and not (spec.counts or interior.size_warning):
            thinning = np.ceil(np.sqrt(interior.outline.area / np.prod(tile) / _MOST_RESPONSE_TILES))
            tile = tuple((np.array(tile) * thinning).tolist())
        sampled = replace(setting_out, tile=tile)
        tiles = yield from stage(make_tiles(interior, sampled), 0, 0.5, "Making the grid")
        grid = grid_of(tiles, interior, sampled)
    rows = row_angle(grid, interior) if setting_out is None else setting_out.angle
    positions = yield from stage(free_positions(study, brief, grid, rows + brief.rotation), 0.5, 1, "Checking the grid")
    return Start(brief, setting_out, rows, tile, positions, along)


def _setting_out(study: Study, brief: Brief, along: int) -> SettingOut:
    """Return how the grid is laid. Tiles that nobody asked for give way to slanted bends and to a fixed spacing."""
    interior, spec, choices = study.interior, brief.grid_spec, brief.arrangement.choices
    angle = None if choices.direction is None else _square_angle(choices.direction)
    setting_out = set_out(interior, spec, brief.luminaire, brief.rotation, angle)
    if not _is_open_choice(setting_out, spec):
        return setting_out
    pitches = zip((choices.along.pitch, choices.across.pitch), np.roll(setting_out.tile, along), strict=True)
    if any(pitch and not is_whole(pitch, tile) for pitch, tile in pitches) or bends_at_a_slant(interior.outline):
        return set_out(interior, replace(spec, mounting="free"), brief.luminaire, brief.rotation, angle)
    return setting_out


def _is_open_choice(setting_out: SettingOut, spec: GridSpec) -> bool:
    return setting_out.on_tiles and not setting_out.is_fixed and spec == GridSpec(suspension=spec.suspension)
