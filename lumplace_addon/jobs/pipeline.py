"""The one way from a scene to results, shared by the operators, the command line and the API.

A job reads a room's brief, computes on that alone, and returns an outcome. Only `commit` changes the scene, so a job
that is cancelled or fails leaves it as it was. Jobs hold ids and never Blender's data, which undo may free.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import bpy
from bpy.types import Scene

from ...engine.base.arrays import Floats
from ...engine.base.errors import LumPlaceError, OpenAirError
from ...engine.base.steps import Progress, Steps, stage
from ...engine.building.errands import Failure
from ...engine.design import solve
from ...engine.design.brief import Brief
from ...engine.design.fingerprint import grid_key
from ...engine.design.option import LayerRecord
from ...engine.design.result import Result
from ...engine.design.solve import Outcome
from ...engine.geometry.layout import Layout, same_light
from ...engine.geometry.surfaces import Model
from ..build import blocks, views
from ..build.false_colour import draw_plane
from ..build.grid import place_grid
from ..build.luminaires import fit_out, place_layout
from ..build.sketch import load_font
from ..read.brief import read_brief
from ..read.places import is_automatic, read_grid
from ..read.rendered import is_enabled
from ..state import storage, tags
from ..state.properties import Room, layers_of, scene_of, settings_of
from .casters import best_caster
from .layers import show_found
from .studies import STUDIES


@dataclass(eq=False)
class Batch:
    """What a run over some rooms has brought so far, of `total` that it works on. Rooms are given by their ids.

    Those that are `current` needed no work. `with_alternatives` is what the rooms' briefs are to ask for.
    """

    outcomes: list[Outcome] = field(default_factory=list)
    failures: dict[str, Failure] = field(default_factory=dict)
    current: list[str] = field(default_factory=list)
    total: int = 1
    with_alternatives: bool = True


Job = Callable[[Scene, Room], Steps[Outcome]]


def scene_by_id(scene_id: int) -> Scene | None:
    """Return a scene by its `session_uid`, or None if it is gone."""
    return next((scene for scene in bpy.data.scenes if scene.session_uid == scene_id), None)


def brief_from(scene: Scene, room: Room, model: Model | None) -> Brief:
    """Return a room's brief with just the part of the whole scene's model that reading it alone would give."""
    brief = read_brief(scene, room, model=model)
    enclosure = brief.location.enclosure()
    return replace(brief, model=brief.model.near(enclosure.frame, enclosure.reach)) if enclosure else brief


def find(scene_id: int, room_id: str) -> tuple[Scene, Room] | None:
    """Return a scene and a room by their ids, or None if either is gone."""
    scene = scene_by_id(scene_id)
    room = storage.room_by_id(scene, room_id) if scene else None
    return (scene, room) if scene and room else None


def optimize_room(scene: Scene, room: Room, with_alternatives: bool = True) -> Steps[Outcome]:
    """Search for a room's layout."""
    require_enabled(scene, room)
    return solve.optimize(replace(read_brief(scene, room), with_alternatives=with_alternatives), best_caster(), STUDIES)


def evaluate_room(scene: Scene, room: Room, layout: Layout | None = None) -> Steps[Outcome]:
    """Judge a layout, or else the room's luminaires as they stand, with no search."""
    outcome = yield from solve.evaluate(read_brief(scene, room, layout), best_caster(), STUDIES)
    return replace(outcome, places=layout is not None)


def refresh_room(scene: Scene, room: Room) -> Steps[Outcome]:
    """Bring an out-of-date room up to date: search again, unless that would throw away changes made by hand."""
    require_enabled(scene, room)
    brief = read_brief(scene, room)
    job = solve.optimize if refresh_searches(room, brief.layout) else solve.evaluate
    return job(brief, best_caster(), STUDIES)


def refresh_searches(room: Room, layout: Layout) -> bool:
    """Return whether `refresh_room` would search, given the luminaires as they stand."""
    result = storage.result_of(room)
    if not layout or result is None:
        return not layout
    if len(room.layers) + 1 > max(len(result.option.layers), *(p.layer + 1 for p in layout)):
        return True  # a new layer has no luminaires to keep
    if result.search is None and not result.option.is_drawn:  # a search keeps to the fields that it was drawn from
        return False
    # A product that was corrected since is no change by hand.
    types = result.luminaires | storage.embedded(scene_of(room), [p.luminaire for p in layout])
    originals = {key: each.corrected().key for key, each in types.items()}
    before, now = (
        tuple(replace(p, luminaire=originals.get(p.luminaire, "")) for p in each) for each in (result.layout, layout)
    )
    return same_light(before, now)


def require_enabled(scene: Scene, room: Room) -> None:
    """Refuse a room whose luminaires would not render."""
    collection = blocks.collection_of(scene, tags.RESULTS, room.uid)
    if collection and not is_enabled(scene, collection):
        cause = f"The collection '{collection.name}' is excluded or disabled in renders"
        raise LumPlaceError(f"{cause}, so luminaires in it would not count. Enable it in the Outliner.")


def one_by_one(batch: Batch, job: Job, scene_id: int, room_ids: list[str]) -> Steps[None]:
    """Run a job on each room. One that fails does not stop the others, but a lone room's error is raised."""
    batch.total = len(room_ids)
    yield Progress(0, "Reading the scene")
    load_font()  # here, as placing the result is one long step already
    for index, room_id in enumerate(room_ids):
        yield Progress(index / len(room_ids), "Reading the scene")
        scene = scene_by_id(scene_id)
        if scene and (room := storage.room_by_id(scene, room_id)):
            try:
                batch.outcomes.append(
                    (yield from stage(job(scene, room), index / len(room_ids), (index + 1) / len(room_ids)))
                )
            except LumPlaceError as error:
                if len(room_ids) == 1:
                    raise
                batch.failures[room_id] = Failure(str(error), isinstance(error, OpenAirError))


def note_failure(room: Room, failure: Failure) -> None:
    """Keep why a room has no result, for the table and the report."""
    if failure.is_skipped:
        room.skip, room.skip_reason = True, "It is in the open air."
    else:
        room.failure = failure.reason


def commit(scene: Scene, outcome: Outcome) -> Result:
    """Put an outcome in the scene."""
    room = storage.room_by_id(scene, outcome.room_id)
    if room is None:
        raise LumPlaceError("The room was removed during the run, so nothing was placed.")
    for key, luminaire in outcome.result.luminaires.items():
        if storage.entry_of(scene, key) is None:
            storage.embed(scene, luminaire)
    first = not room.revision
    storage.store_fingerprint(room, outcome.fingerprint)
    room.failure, room.search_key = "", outcome.searched or room.search_key
    if not outcome.places and (earlier := _earlier(room)) and earlier.site.frame == outcome.result.site.frame:
        outcome = replace(
            outcome, result=_like(outcome.result, earlier, [each.pattern.kind for each in layers_of(room)])
        )
    if outcome.tiles is not None:
        lay_tiles(scene, room, outcome.tiles, outcome.on_tiles)
    result = show(scene, room, outcome.result, outcome.places)
    if first:
        views.show_colours()
    return result


def has_unlocked_edits(room: Room) -> bool:
    """Return whether a room's layout was set by hand, and a search would replace some of it."""
    earlier = _earlier(room)
    return earlier is not None and earlier.search is None and not all(each.locked for each in earlier.layout)


def _earlier(room: Room) -> Result | None:
    with contextlib.suppress(LumPlaceError):
        return storage.result_of(room)
    return None


def _like(evaluated: Result, earlier: Result, kinds: list[str]) -> Result:
    """Return an evaluation of the luminaires as they stand, on the same tiles and in the layers that are left."""
    records = tuple(replace(record, pattern="", departures=()) for record in earlier.option.layers)
    if len(records) > len(kinds) and all(p.layer < len(kinds) for p in evaluated.layout):
        records = tuple(map(LayerRecord, kinds))
    option = replace(evaluated.option, layers=records, setting_out=earlier.option.setting_out)
    return replace(evaluated, tiling=earlier.tiling, options=(option,))


def lay_tiles(scene: Scene, room: Room, tiles: Floats, on_tiles: bool) -> None:
    """Make a room's grid anew, unless it is the user's own."""
    if is_automatic(scene, room):
        place_grid(scene, room, tiles, on_tiles)
        room.grid_key = grid_key(read_grid(scene, room))


def show(scene: Scene, room: Room, result: Result, places: bool = False) -> Result:
    """Save, draw and return a result. With `places`, its layout replaces the room's luminaires."""
    result = storage.marked(scene, result)
    if places:
        blocks.unshare(scene, room)
    with tags.listing(scene, room.uid):
        if places:
            place_layout(scene, room, result.layout)
            show_found(room, result)
        storage.store(room, result)
        fit_out(scene, room)
        draw_plane(scene, room, replace(result, stale=bool(room.stale)))
    blocks.purge()
    return result


def clear(scene: Scene, room: Room, with_grid: bool = False) -> None:
    """Remove a room's results, and nothing of the user's."""
    blocks.unshare(scene, room)
    roles = [tags.LUMINAIRE, tags.LIGHT, tags.SOLID, tags.PLANE, tags.OVERLAY, tags.SURFACES, tags.BOARDS]
    grids = [obj for obj in tags.objects_of(scene, room.uid, tags.GRID) if with_grid and is_automatic(scene, room)]
    in_use = {other.grid for other in settings_of(scene).rooms if other != room}
    blocks.remove(
        tags.objects_of(scene, room.uid, *roles) + [obj for obj in grids if obj == room.grid and obj not in in_use]
    )
    for collection in (
        blocks.collection_of(scene, tags.RESULTS, room.uid),
        blocks.collection_of(scene, tags.GRIDS, ""),
    ):
        if collection and not collection.objects and not collection.children:
            bpy.data.collections.remove(collection)
    storage.store(room, None)
    room.stale = room.failure = room.search_key = ""
    blocks.purge()
