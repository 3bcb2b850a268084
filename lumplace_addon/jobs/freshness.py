"""Keeping results true to the scene: following luminaires and targets, and noticing when anything else has changed."""

import contextlib
from collections.abc import Container
from dataclasses import replace
from typing import cast

from bpy.types import Scene

from ...engine.base import codec
from ...engine.base.arrays import Floats, Ints, digest
from ...engine.base.errors import LumPlaceError, RoomError
from ...engine.base.steps import TICK, Progress, Steps, drain, stage
from ...engine.design.energy import energy_key
from ...engine.design.evaluation import revise
from ...engine.design.fingerprint import fingerprint_of, geometry_key
from ...engine.design.layers.editing import edited
from ...engine.design.remarks import remarks_on
from ...engine.design.result import Result
from ...engine.design.study import Study
from ...engine.geometry.ceiling import make_tiles
from ...engine.geometry.layout import Layout, same_light
from ...engine.geometry.surfaces import NO_MODEL, Model
from ...engine.light.direct import Sensors
from ...engine.standard.survey import survey_key
from ..build.false_colour import draw_plane, draw_surfaces, is_painted
from ..build.luminaires import fit_out
from ..build.storey import bring_forward, draw_storey
from ..read.brief import read_brief, read_whole_model
from ..read.daylight import read_daylight
from ..read.layers import read_choices
from ..read.places import read_layout
from ..read.settings import read_targets
from ..state import storage, tags
from ..state.properties import Room, layers_of, settings_of
from . import pipeline, studies
from .casters import best_caster

_READ_ANEW = (
    "The room has changed, or its textures or modifiers are now read more exactly than by version 1.0.0. "
    "To keep the layout, press Evaluate under Edit by Hand."
)
# Whether Refresh would search, by room, as of the last look at its luminaires. Panels must not read those.
_searches_on_refresh: dict[str, bool] = {}


def refresh_label(room: Room) -> str:
    """Return what Refresh would do to a room."""
    searches = _searches_on_refresh.get(room.uid)
    return "Refresh" if searches is None else f"Refresh: {'Optimize' if searches else 'Evaluate'}"


def rejudge(scene: Scene, room: Room) -> bool:
    """Judge the stored readings by the present targets, ratings and prices. Return False if that needs new light."""
    result = storage.result_of(room)
    if result is None:
        return True
    targets = read_targets(scene, room)
    if survey_key(targets) != result.survey:
        return False
    types = result.luminaires | storage.embedded(scene, result.luminaires)
    judged = storage.marked(scene, replace(result.retargeted(targets), luminaires=types, prices=storage.prices(scene)))
    if _judged_by(judged) != _judged_by(result):
        storage.store(room, judged)
        draw_plane(scene, room, judged)
    return True


def _judged_by(result: Result) -> tuple[object, ...]:
    ratings = {key: (each.watts, each.ra, each.warnings) for key, each in result.luminaires.items()}
    return codec.dumps(result.targets), ratings, result.prices, result.marks


def follow(scene_id: int, room_id: str) -> Steps[None]:
    """Evaluate a room's luminaires as they now stand, if they or the zones to be measured have changed."""
    found = pipeline.find(scene_id, room_id)
    if found is None:
        return
    scene, room = found
    result = storage.result_of(room)
    fit_out(scene, room)
    _searches_on_refresh.pop(room.uid, None)
    if room.stale:
        with contextlib.suppress(LumPlaceError):  # the reason for being out of date says so
            _searches_on_refresh[room.uid] = pipeline.refresh_searches(room, read_layout(scene, room))
        return
    if result and any(layer.pattern.is_edited for layer in layers_of(room)):
        yield from _follow_edits(scene, room, result)
        return
    layout = read_layout(scene, room)
    if result:
        yield from _follow_result(scene, room, result, layout)
    elif layout:
        outcome = yield from pipeline.evaluate_room(scene, room)
        if (found := pipeline.find(scene_id, room_id)) and not found[1].revision:
            pipeline.commit(found[0], outcome)


def _follow_edits(scene: Scene, room: Room, result: Result) -> Steps[None]:
    """Draw the layers whose fields were changed anew. One that does not fit stays as it is, and says so."""
    ids, revision, light = (scene.session_uid, room.uid), room.revision, room.light_key
    indices = [index for index, layer in enumerate(layers_of(room)) if layer.pattern.is_edited]
    study = studies.STUDIES.matching(room.uid, light)
    brief = read_brief(scene, room, model=NO_MODEL if study else None)
    if study is None:
        keyed = yield from studies.STUDIES.study_of(brief, best_caster())
        study = keyed.study if keyed.light == light else None
    refusals, setting_out, before = {}, None, result
    for index in indices if study else ():
        try:
            result, moved = yield from edited(cast(Study, study), brief, result, index)
            brief, setting_out = replace(brief, layout=result.layout, library=result.luminaires), moved or setting_out
        except RoomError as error:
            refusals[index] = str(error)
    tiles = (yield from make_tiles(study.interior, setting_out)) if study and setting_out else None
    found = pipeline.find(*ids)
    if found is None or found[1].revision != revision:
        return
    scene, room = found
    if study is None:
        mark(scene, room, "The room or its materials have changed.")
    elif [read_choices(layer.pattern) for layer in layers_of(room)] == [
        own.arrangement.choices for own in brief.each_layer
    ]:
        if tiles is not None and setting_out:
            pipeline.lay_tiles(scene, room, tiles, setting_out.on_tiles)
        pipeline.show(scene, room, result, places=result is not before)
        for index in indices:
            pattern = layers_of(room)[index].pattern
            pattern.is_edited, pattern.refusal = False, refusals.get(index, "")
        yield from follow(*ids)


def _follow_result(scene: Scene, room: Room, result: Result, layout: Layout) -> Steps[None]:
    targets = read_targets(scene, room)
    types = {p.luminaire: storage.luminaire_of(scene, p.luminaire) for p in layout}
    moved = survey_key(targets) != result.survey or not same_light(layout, result.layout)
    if not moved and codec.dumps(targets) != codec.dumps(result.targets):  # as when they were changed during a run
        rejudge(scene, room)
        result = storage.result_of(room) or result
    surfaces_are_old = moved or _surfaces_revision(scene, room) != _layout_mark(result)
    needs_surfaces = settings_of(scene).display.surfaces and surfaces_are_old
    if not (moved or needs_surfaces):
        return

    # From the first yield on, undo may have freed the scene and the room.
    ids = scene.session_uid, room.uid
    revision, light = room.revision, room.light_key
    study = studies.STUDIES.matching(room.uid, light)
    if study is None:
        keyed = yield from studies.study_of(scene, room)
        study = keyed.study if keyed.light == light else None
    if study and moved:
        result = yield from revise(study, result, layout, types, targets)
    surfaces = (yield from _surfaces(study, result)) if study and needs_surfaces else None

    found = pipeline.find(*ids)
    if found is None or found[1].revision != revision:
        return
    scene, room = found
    if study is None:
        mark(scene, room, "The room or its materials have changed.")
        return
    if surfaces:
        draw_surfaces(scene, room, result.site, *surfaces)
        tags.objects_of(scene, room.uid, tags.SURFACES)[0][tags.KEY] = _layout_mark(result)
    pipeline.show(scene, room, result)


def rooms_with_results(scene: Scene) -> list[str]:
    """Return the ids of the rooms that have results, with the one that the sidebar shows first."""
    active = storage.active_room(scene)
    return [room.uid for room in sorted(settings_of(scene).rooms, key=lambda room: room != active) if room.revision]


def check(scene_id: int, only: Container[str] | None = None, checked: set[str] | None = None) -> Steps[None]:
    """Mark each room's result as out of date, or as current again, by comparing its brief with the present one.

    Each room's id is added to `checked` as soon as that is known.
    """
    scene = pipeline.scene_by_id(scene_id)
    room_ids = [each for each in rooms_with_results(scene) if only is None or each in only] if scene else []
    if scene is None or not room_ids:
        return
    model = read_whole_model(scene)
    for index, room_id in enumerate(room_ids):
        yield Progress(index / len(room_ids))
        if found := pipeline.find(scene_id, room_id):
            mark(*found, _change(*found, model))
            _update_remarks(found[1], model)
            _drop_old_energy(*found, model)
        if checked is not None:
            checked.add(room_id)


def mark(scene: Scene, room: Room, reason: str) -> None:
    """Say why a room's result is out of date, or with '' that it is not."""
    if room.stale != reason:
        room.stale = reason
        if result := storage.result_of(room):
            draw_plane(scene, room, result)


def settle(scene: Scene, rooms: list[Room]) -> None:
    """Bring some rooms' results in line with the scene now, as before an export."""
    storage.require_known_format(scene)
    drain(settled(scene.session_uid, [room.uid for room in rooms]))


def settled(scene_id: int, room_ids: list[str]) -> Steps[None]:
    """The same, in steps."""
    yield from stage(check(scene_id, room_ids), 0, 0.5)
    for index, room_id in enumerate(room_ids):
        yield Progress(0.5 + 0.5 * index / len(room_ids))
        yield from follow(scene_id, room_id)
        if (found := pipeline.find(scene_id, room_id)) and not found[1].stale:
            rejudge(*found)


def repaint(scene_id: int) -> Steps[None]:
    """Draw those rooms anew whose colours are on another scale than the present one."""
    scene = pipeline.scene_by_id(scene_id)
    if scene:
        bring_forward(scene)
        draw_storey(scene)
    for room_id in rooms_with_results(scene) if scene else []:
        if (found := pipeline.find(scene_id, room_id)) and not is_painted(*found):
            with contextlib.suppress(LumPlaceError):  # the Results panel shows it
                if result := storage.result_of(found[1]):
                    draw_plane(*found, result)
                    fit_out(*found)
            yield TICK


def _change(scene: Scene, room: Room, model: Model) -> str:
    try:
        result = storage.result_of(room)
        if result is None:
            return ""
        brief = pipeline.brief_from(scene, room, model)
    except LumPlaceError as error:
        return str(error)
    present = fingerprint_of(brief, geometry_key(brief, result.site.frame, result.site.box))
    saved = storage.fingerprint_of(room)
    return _READ_ANEW if result.is_from_first_release and present.light != saved.light else present.change_since(saved)


def _update_remarks(room: Room, model: Model) -> None:
    """A light that is not counted changes no figure, but must still be named."""
    result = None if room.stale else storage.result_of(room)
    if result and (remarks := remarks_on(result.site, model)) != result.remarks:
        storage.store(room, replace(result, remarks=remarks))


def _drop_old_energy(scene: Scene, room: Room, model: Model) -> None:
    """Other weather or hours leave the night's verdict true, but not the figures of a ranking by energy."""
    result = None if room.stale else storage.result_of(room)
    if result is None or not any(option.energy_key for option in result.options):
        return
    try:
        key = energy_key(read_brief(scene, room, model=model), read_daylight(scene, room))
    except LumPlaceError:
        key = ""
    if any(option.energy_key not in ("", key) for option in result.options):
        storage.store(room, replace(result, options=tuple(option.without_energy() for option in result.options)))


def _layout_mark(result: Result) -> str:
    return digest(result.option.picture)


def _surfaces_revision(scene: Scene, room: Room) -> str:
    return next((str(obj.get(tags.KEY, "")) for obj in tags.objects_of(scene, room.uid, tags.SURFACES)), "")


def _surfaces(study: Study, result: Result) -> Steps[tuple[Sensors, Ints, Floats]]:
    receivers, quads = yield from study.surfaces()
    lux = yield from study.read((yield from study.light(result.layout, result.luminaires)), receivers)
    return receivers.survey.sensors, quads, lux
