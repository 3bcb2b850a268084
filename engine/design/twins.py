"""Rooms with the same shape and type get the same layout, turned or mirrored to suit, as long as it passes in them."""

from dataclasses import replace

import numpy as np

from ..base import codec
from ..base.arrays import Floats, at_height, digest, norm, turn
from ..base.errors import RoomError
from ..base.steps import Steps
from ..geometry.ceiling import SettingOut, set_out, tiling_of
from ..geometry.layout import Layout, level_angles, poses_of, same_light
from ..geometry.mounting import fits
from ..geometry.outline import Outline
from ..photometry.beam import throw_of
from .brief import Brief
from .optimization import Findings
from .option import LayerRecord, Option
from .positions import heights_at
from .products import design, finished
from .result import Result
from .starts import judge_for
from .study import Study
from .task import Judge, placed

_SAME = 0.03  # m between the walls of two rooms of one shape
_SAME_HEIGHT = 0.05  # m
_ROOM_BOUND = ("board_row", "tasks", "wall_lights", "curve")  # kinds that follow a room's own objects and openings
_OWN = "its own pattern"  # the label of what the room would have had alone
_SYMMETRIES = [(mirror, angle) for angle in (0, 180, 90, 270) for mirror in (1, -1)]


def kinship(brief: Brief) -> str:
    """Return a hash of all but its shape that a room must share with a twin; '' if its layout is wholly its own."""
    targets, spec = brief.targets, brief.grid_spec
    own_ceiling = brief.locked, brief.keep_outs, brief.grid_is_own, spec.origin, spec.angle, spec.counts
    own_places = targets.tasks, targets.seats, targets.excluded, brief.calculation.points is not None
    is_own = any(own_ceiling) or any(own_places)
    layers = []
    for own in brief.each_layer:
        drawn = own.arrangement
        is_own |= any((drawn.kind in _ROOM_BOUND, drawn.walls, drawn.choices, drawn.follows_slope, drawn.tilt))
        layers.append((own.luminaire.key, own.rotation, own.grid_spec, drawn.kind, drawn.end_to_end))
    if is_own or len(brief.luminaires) > 1 or brief.search.method != "tidy":
        return ""
    return digest(codec.dumps(targets), codec.dumps(brief.calculation), brief.search, brief.rank_by, layers)


def symmetries(first: Outline, second: Outline) -> list[tuple[int, int]]:
    """Return the ways to lay one floor on another: 1, or −1 to mirror X, and then the degrees to turn it by."""
    if abs(first.area - second.area) > _SAME * first.perimeter or len(first.segments) != len(second.segments):
        return []
    corners = first.segments[:, 0]
    moved = {each: _moved(corners, first, second, *each) for each in _SYMMETRIES}
    return [each for each, xy in moved.items() if norm(xy[:, None] - second.segments[:, 0]).min(axis=0).max() < _SAME]


def adopted(study: Study, brief: Brief, theirs: Result) -> Steps[tuple[Result | None, str]]:
    """Return the design with another room's layout, if that passes here too; or else a note on why it was not used."""
    interior = study.interior
    ways = symmetries(theirs.site.outline, interior.outline)
    if not ways or abs(theirs.site.height - interior.height) > _SAME_HEIGHT or not theirs.assessment.meets:
        return None, ""
    judge, cause = (yield from judge_for(study, brief, theirs.site.spacing)), "does not fit this ceiling"
    tried = set()
    for mirror, angle in ways:
        poses = yield from _poses(study, brief, theirs, mirror, angle)
        if poses is None or (key := np.sort(poses[:, :2].round(2) + 0.0, axis=0).tobytes()) in tried:
            continue
        tried.add(key)
        layout = tuple(
            placed(interior, brief.for_layer(p.layer), pose[None], p.level, True)[0]
            for p, pose in zip(theirs.layout, poses, strict=True)
        )
        option = yield from _measured_as(judge, theirs.option, layout)
        if missed := judge.assess(option).missed:
            cause = f"misses '{missed[0].label}' here"
            continue
        note = f"It took the layout of '{theirs.name}'."
        record = theirs.search and replace(theirs.search, bound=None, notes=(note,), offers=(), has_alternatives=False)
        layers = tuple(_turned(each, angle) for each in theirs.option.layers)
        option = replace(option, label=option.label.partition(",")[0], layers=layers, search=record)
        spec = replace(brief.grid_spec, mounting="tiles" if theirs.tiling else "free")
        setting_out = set_out(interior, spec, brief.luminaire, poses[0, 3])
        centre = turn(poses[0, :2], -setting_out.angle)
        if setting_out.is_fixed and not setting_out.has_position(centre):  # a modelled ceiling has its own tiles
            continue
        setting_out = replace(setting_out, centre=tuple(centre.tolist())) if setting_out.on_tiles else setting_out
        options = (yield from _with_alternatives(judge, option, setting_out)) if brief.with_alternatives else [option]
        return (yield from finished(judge, options, setting_out, None)), ""
    return None, f"'{theirs.name}' has the same shape, but its layout {cause}."


def _measured_as(judge: Judge, source: Option, layout: Layout) -> Steps[Option]:
    """Return a layout with this room's light, and with what another option says of its pattern and search."""
    option = yield from judge.measure(source.label, layout)
    return replace(
        option, pattern=source.pattern, departures=source.departures, layers=source.layers, search=source.search
    )


def _with_alternatives(judge: Judge, taken: Option, setting_out: SettingOut) -> Steps[list[Option]]:
    """Return a layout that was taken over, and then what the room's own search finds on the same tiles."""
    brief, frame = judge.brief, judge.study.interior.frame
    spec = replace(brief.grid_spec, mounting="tiles" if setting_out.on_tiles else "free")
    tiling = tiling_of(setting_out, brief.luminaire.body, taken.layout[0].rotation - frame.angle - setting_out.angle)
    if tiling and not setting_out.is_fixed:
        corner = frame.to_world(at_height(turn(np.array([tiling.corner]), tiling.angle), 0))
        spec = replace(spec, origin=tuple(corner[0, :2].tolist()))
    try:
        own = yield from design(judge.study, replace(brief, grid_spec=spec))
    except RoomError:
        return [taken]
    found = Findings(setting_out, 0, [taken])
    for each in own.options:
        option = yield from _measured_as(judge, each, each.layout)
        if not same_light(option.layout, taken.layout):
            option = replace(option, label=option.label.replace(taken.label, _OWN))
        found.offer(option if judge.assess(option).meets else None)
    first, *others = found.options
    if own.search and taken.search:
        bound = own.search.bound if (own.search.bound or 0) <= len(taken.layout) else None
        record = replace(own.search, bound=bound, notes=taken.search.notes, offers=())
        first = replace(taken, label=first.label, search=record)
    return [first, *others]


def _moved(xy: Floats, first: Outline, second: Outline, mirror: int, angle: int) -> Floats:
    return np.asarray(turn((xy - first.box.mean(axis=0)) * [mirror, 1], angle) + second.box.mean(axis=0))


def _poses(study: Study, brief: Brief, theirs: Result, mirror: int, angle: int) -> Steps[Floats | None]:
    """Return another room's luminaires (n, 6) on this one's ceiling, or None if any cannot be mounted at its height."""
    interior, own = study.interior, poses_of(theirs.layout, theirs.site.frame)
    xy = _moved(own[:, :2], theirs.site.outline, interior.outline, mirror, angle)
    throws = np.array([throw_of(theirs.luminaires[p.luminaire]) or 0 for p in theirs.layout])
    beams = own[:, 3] + throws
    rotations = ((beams if mirror > 0 else 180 - beams) + angle - throws).round(3) % 360
    heights = np.full(len(xy), np.nan)
    for layer in brief.each_layer:
        these, body = np.array([p.layer == layer.layer for p in theirs.layout]), layer.luminaire.body
        setting_out = replace(set_out(interior, layer.grid_spec, layer.luminaire), wall_distance=(0.0, 0.0))
        heights[these] = yield from heights_at(interior, setting_out, body, xy[these], rotations[these])
        if not (np.abs(heights[these] - own[these, 2]) < _SAME_HEIGHT).all():
            return None
        if not (yield from fits(interior, at_height(xy[these], heights[these]), body, rotations[these])).all():
            return None
    return np.hstack([at_height(xy, heights), level_angles(rotations)])


def _turned(record: LayerRecord, angle: int) -> LayerRecord:
    direction = record.found.direction
    found = replace(record.found, direction=None if direction is None else (direction + angle + 45) % 180 - 45)
    return replace(record, found=found)
