"""The one way from a scene to results, shared by the operators, the command line and the API.

A job reads a room's brief, computes on that alone, and returns an outcome. Only `commit` changes the scene, so a job
that is cancelled or fails leaves it as it was. Jobs hold ids and never Blender's data, which undo may free.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import bpy
from bpy.types import Scene

from ...engine.base.arrays import Floats
from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Progress, Steps, stage
from ...engine.design import solve
from ...engine.design.fingerprint import grid_key
from ...engine.design.result import Result
from ...engine.design.solve import Outcome
from ...engine.geometry.layout import Layout, same_light
from ..build import blocks, views
from ..build.false_colour import draw_plane
from ..build.grid import place_grid
from ..build.luminaires import fit_out, place_layout
from ..read.brief import read_brief
from ..read.places import is_automatic, read_grid
from ..read.rendered import is_enabled
from ..state import storage, tags
from ..state.properties import Room, scene_of, settings_of
from .casters import best_caster
from .layers import show_found
from .studies import STUDIES


@dataclass(eq=False)
class Batch:
    """The outcomes of a job over several rooms, and the reasons for those that failed, by name."""

    outcomes: list[Outcome] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)


Job = Callable[[Scene, Room], Steps[Outcome]]


def scene_by_id(scene_id: int) -> Scene | None:
    """Return a scene by its `session_uid`, or None if it is gone."""
    return next((scene for scene in bpy.data.scenes if scene.session_uid == scene_id), None)


def optimize_room(scene: Scene, room: Room) -> Steps[Outcome]:
    """Search for a room's layout."""
    _require_enabled(scene, room)
    return solve.optimize(read_brief(scene, room), best_caster(), STUDIES)


def evaluate_room(scene: Scene, room: Room, layout: Layout | None = None) -> Steps[Outcome]:
    """Judge a layout, or else the room's luminaires as they stand, with no search."""
    outcome = yield from solve.evaluate(read_brief(scene, room, layout), best_caster(), STUDIES)
    return replace(outcome, places=layout is not None)


def refresh_room(scene: Scene, room: Room) -> Steps[Outcome]:
    """Bring an out-of-date room up to date: search again, unless that would throw away changes made by hand."""
    _require_enabled(scene, room)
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
    if result.search is None:
        return False
    # A product that was corrected since is no change by hand.
    types = result.luminaires | storage.embedded(scene_of(room), [p.luminaire for p in layout])
    originals = {key: each.corrected().key for key, each in types.items()}
    before, now = (
        tuple(replace(p, luminaire=originals.get(p.luminaire, "")) for p in each) for each in (result.layout, layout)
    )
    return same_light(before, now)


def _require_enabled(scene: Scene, room: Room) -> None:
    collection = blocks.collection_of(scene, tags.RESULTS, room.uid)
    if collection and not is_enabled(scene, collection):
        cause = f"The collection '{collection.name}' is excluded or disabled in renders"
        raise LumPlaceError(f"{cause}, so luminaires in it would not count. Enable it in the Outliner.")


def for_rooms(job: Job, scene_id: int, room_ids: list[str]) -> Steps[Batch]:
    """Run a job on each room. One that fails does not stop the others, but a lone room's error is raised."""
    batch = Batch()
    for index, room_id in enumerate(room_ids):
        yield Progress(index / len(room_ids), "Reading the scene")
        scene = scene_by_id(scene_id)
        if scene and (room := storage.room_by_id(scene, room_id)):
            name = room.name
            try:
                outcome = yield from stage(job(scene, room), index / len(room_ids), (index + 1) / len(room_ids))
                batch.outcomes.append(outcome)
            except LumPlaceError as error:
                if len(room_ids) == 1:
                    raise
                batch.failures[name] = str(error)
    return batch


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
    if outcome.tiles is not None:
        lay_tiles(scene, room, outcome.tiles, outcome.on_tiles)
    result = show(scene, room, outcome.result, outcome.places)
    if first:
        views.show_colours()
    return result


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
        place_layout(scene, room, result.layout)
        show_found(room, result)
    else:
        fit_out(scene, room)
    storage.store(room, result)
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
    room.stale = ""
    blocks.purge()
