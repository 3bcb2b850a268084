"""What a task's patterns must keep to, and the way back from a drawing to the fields that edit it."""

import math
from dataclasses import replace

import numpy as np

from ..base.arrays import SQUARE, turn
from ..base.errors import RoomError
from ..search.choices import Choices, Fixed
from ..search.patterns.genome import Drawing, Rules
from ..search.patterns.lines import Axis, Lines
from .task import SearchTask

CLOSEST_FREE, BODY_GAP = 0.3, 0.05  # m between free luminaires' centres, and between their bodies
_TOUCHING = 2e-3  # m by which bodies on neighbouring tiles may seem to overlap
_LEAST_PITCH = 0.05  # m, for a body of no stated size
_WHOLE_TILES = 2e-3  # m
_HIGH = 3.0  # m over the working plane, past which light spreads further than a usual pitch


def rules_for(task: SearchTask, is_plain: bool) -> Rules:
    """Return what patterns must keep to: the walls, each other, any tiles, and the user's fixed choices."""
    body, arrangement = task.brief.luminaire.body, task.brief.arrangement
    extent = np.ptp(turn(SQUARE * [body.x, body.y], 0 if body.round else task.brief.rotation), axis=0).tolist()
    axes = []
    for index, side in enumerate(extent):
        is_along = index == task.along
        fixed = arrangement.choices.along if is_along else arrangement.choices.across
        axis = _axis(task, index, side, is_plain)
        axes.append(with_choices(axis, fixed, side, is_along and arrangement.kind == "rows"))
    return Rules((axes[0], axes[1]), (extent[0], extent[1]), bool(task.brief.targets.tasks), task.throw > _HIGH)


def with_choices(axis: Axis, fixed: Fixed, side: float, is_continuous: bool) -> Axis:
    """Return an axis with some choices fixed, for a body that is `side` metres long on it."""
    touching = max(side - _TOUCHING, _LEAST_PITCH)
    if is_continuous:
        pitch = axis.pitch_near(side) if axis.module else math.ceil(1000 * side - 1e-3) / 1000
        return replace(axis, closest=touching, fixed=replace(fixed, pitch=pitch), continuous=True)
    if fixed.pitch and axis.module and not is_whole(fixed.pitch, axis.module):
        cause = f"A spacing of {fixed.pitch:g} m is no whole number of {axis.module:g} m tiles"
        raise RoomError(f"{cause}. Use {axis.pitch_near(fixed.pitch):g} m, or mount the layer freely.")
    return replace(axis, closest=touching, fixed=fixed) if fixed.count or fixed.pitch else replace(axis, fixed=fixed)


def is_whole(pitch: float, tile: float) -> bool:
    """Return whether a pitch is a whole number of tiles."""
    return abs(pitch - tile * max(round(pitch / tile), 1)) < _WHOLE_TILES


def found_in(task: SearchTask, drawing: Drawing) -> Choices:
    """Return the counts, pitches, offsets and direction of a drawing's main part."""
    if not drawing.main:
        return Choices()
    along, across = (found_on(drawing.main[axis]) for axis in (task.along, 1 - task.along))
    return Choices(along, across, round(task.rows + 90 * task.along, 2))


def found_on(lines: Lines) -> Fixed:
    """Return the count, the pitch and the offset of some lines. A single one has no pitch."""
    pitch = round(float(lines.pitch), 3) if len(lines) > 1 else None
    return Fixed(len(lines) or None, pitch, None if lines.margin is None else round(lines.margin, 4))


def _axis(task: SearchTask, index: int, side: float, is_plain: bool) -> Axis:
    setting_out, lattice, touching = task.setting_out, task.lattice, max(side - _TOUCHING, _LEAST_PITCH)
    if setting_out is None:
        module = 0.0 if lattice.modules is None else float(lattice.modules[index])
        reach = lattice.low[index] - max(module, 1) / 10, lattice.high[index] + max(module, 1) / 10
        return Axis(0, touching, module, float(lattice.low[index]), reach if module else Axis.reach, may_differ=True)
    clearance = max(setting_out.wall_distance[index], side / 2)
    if not setting_out.on_tiles:
        return Axis(clearance, max(side + BODY_GAP, CLOSEST_FREE))
    origin = setting_out.centre[index] if setting_out.is_fixed or task.brief.search.method != "tidy" else None
    return Axis(clearance, touching, setting_out.tile[index], origin, may_differ=setting_out.is_fixed or not is_plain)
