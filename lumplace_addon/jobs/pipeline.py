"""The one way from a scene to results, shared by the operators, the command line and the API.

A job reads the scene, computes on plain values, and returns an outcome. Only `commit` changes the scene, so a job
that is cancelled or fails leaves it as it was. Jobs hold ids and never Blender's data, which undo may free.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import bpy

from ...engine.base.arrays import Floats, digest
from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Progress, Steps, stage
from ...engine.design.brief import Brief
from ...engine.design.evaluation import evaluate
from ...engine.design.optimization import compare, optimize
from ...engine.design.result import Result
from ...engine.geometry.ceiling import grid_of, make_tiles
from ...engine.geometry.layout import Layout, same_light
from ...engine.photometry.luminaire import Luminaire
from ..build import blocks, views
from ..build.false_colour import draw_plane
from ..build.grid import is_automatic, place_grid
from ..build.luminaires import fit_out, place_layout
from ..read.places import grid_key, read_grid, read_keep_outs, read_layout
from ..read.settings import degrees, read_grid_spec, read_search, read_targets
from ..state import storage, tags
from .studies import study_of


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a job found for one room, with the hashes of what it was found from.

    `tiles` are a grid that was made on the way. `places` says that the layout is not yet in the scene.
    """

    room_id: str
    result: Result
    light_key: str
    choice_key: str
    grid_key: str
    tiles: Floats | None = None
    places: bool = True


@dataclass(eq=False)
class Batch:
    """The outcomes of a job over several rooms, and the reasons for those that failed, by name."""

    outcomes: list[Outcome] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)


Job = Callable[[Any, Any], Steps[Outcome]]


def scene_by_id(scene_id: int) -> Any:
    """Return a scene by its `session_uid`, or None if it is gone."""
    return next((scene for scene in bpy.data.scenes if scene.session_uid == scene_id), None)


def candidates(scene: Any, room: Any) -> list[Luminaire]:
    """Return the luminaires to search with: the room's own, or all those ticked for comparison."""
    ticked = [entry.key for entry in scene.lumplace.luminaires if entry.compare and room.compare]
    return [storage.luminaire_of(scene, key) for key in ticked or [room.luminaire]]


def prices(scene: Any) -> dict[str, float]:
    """Return the prices that were entered, by luminaire."""
    return {entry.key: round(entry.price, 2) for entry in scene.lumplace.luminaires if entry.price}


def types_in(scene: Any, layout: Layout) -> dict[str, Luminaire]:
    """Return the luminaires that a layout uses, by key."""
    return {key: storage.luminaire_of(scene, key) for key in dict.fromkeys(p.luminaire for p in layout)}


def choice_key(scene: Any, room: Any) -> str:
    """Return a hash of the choice of luminaire, and of what limits its places beside the grid."""
    keep_outs = [points.round(3) + 0.0 for points in read_keep_outs(scene, room)]
    return digest(
        [each.key for each in candidates(scene, room)], degrees(room.rotation), read_grid_spec(room), *keep_outs
    )


def optimize_room(scene: Any, room: Any) -> Steps[Outcome]:
    """Search for a room's layout. Without a grid of the user's, one is made to suit the room and the luminaire."""
    storage.require_known_format(scene)
    room_id, luminaires, spec, by, costs = (
        room.uid,
        candidates(scene, room),
        read_grid_spec(room),
        room.rank_by,
        prices(scene),
    )
    grid = None if is_automatic(scene, room) else read_grid(scene, room)
    locked = tuple(p for p in read_layout(scene, room) if p.locked)
    wishes = read_targets(scene, room), read_search(room), degrees(room.rotation), locked, types_in(scene, locked)
    keep_outs, name, choice = read_keep_outs(scene, room), room.name, choice_key(scene, room)
    studied = yield from stage(study_of(scene, room), 0, 0.25)
    briefs, tiles = [], {}
    for luminaire in luminaires:
        if grid is None:
            tiles[luminaire.key] = yield from stage(
                make_tiles(studied.study.interior, spec, luminaire), 0.25, 0.25, "Making the grid"
            )
        own = grid or grid_of(tiles[luminaire.key], studied.study.interior, spec)
        briefs.append(Brief(luminaire, own, *wishes, keep_outs, name))
    search = optimize(studied.study, briefs[0]) if len(briefs) == 1 else compare(studied.study, briefs, by, costs)
    result = replace((yield from stage(search, 0.25, 1)), prices=costs)
    winner = next((p.luminaire for p in result.layout if not p.locked), luminaires[0].key)
    return Outcome(room_id, result, studied.key, choice, grid_key(grid), tiles.get(winner))


def evaluate_room(scene: Any, room: Any, layout: Layout | None = None) -> Steps[Outcome]:
    """Judge a layout, or else the room's luminaires as they stand, with no search."""
    storage.require_known_format(scene)
    places, layout = layout is not None, read_layout(scene, room) if layout is None else layout
    if not layout:
        raise LumPlaceError(f"'{room.name}' has no luminaires to evaluate. Optimize it, or add some by hand.")
    room_id, name, targets, types, costs = (
        room.uid,
        room.name,
        read_targets(scene, room),
        types_in(scene, layout),
        prices(scene),
    )
    keys = choice_key(scene, room), grid_key(read_grid(scene, room))
    studied = yield from stage(study_of(scene, room, layout if places else ()), 0, 0.6)
    result = yield from stage(evaluate(studied.study, layout, types, targets, name), 0.6, 1)
    return Outcome(room_id, replace(result, prices=costs), studied.key, *keys, places=places)


def refresh_room(scene: Any, room: Any) -> Steps[Outcome]:
    """Bring an out-of-date room up to date: search again, unless that would throw away changes made by hand."""
    result = storage.result_of(room)
    untouched = result is not None and result.search and same_light(result.layout, read_layout(scene, room))
    return (optimize_room if untouched or not read_layout(scene, room) else evaluate_room)(scene, room)


def for_rooms(job: Job, scene_id: int, room_ids: list[str]) -> Steps[Batch]:
    """Run a job on each room. One that fails does not stop the others, but a lone room's error is raised."""
    batch = Batch()
    for index, room_id in enumerate(room_ids):
        yield Progress(index / len(room_ids), "Reading the scene")
        scene = scene_by_id(scene_id)
        if room := scene and storage.room_by_id(scene, room_id):
            name = room.name
            try:
                batch.outcomes.append(
                    (yield from stage(job(scene, room), index / len(room_ids), (index + 1) / len(room_ids)))
                )
            except LumPlaceError as error:
                if len(room_ids) == 1:
                    raise
                batch.failures[name] = str(error)
    return batch


def commit(scene: Any, outcome: Outcome) -> Result:
    """Put an outcome in the scene."""
    room = storage.room_by_id(scene, outcome.room_id)
    if room is None:
        raise LumPlaceError("The room was removed during the run, so nothing was placed.")
    for key, luminaire in outcome.result.luminaires.items():
        if storage.entry_of(scene, key) is None:
            storage.embed(scene, luminaire)
    first = not room.revision
    room.light_key, room.choice_key, room.grid_key, room.stale = (
        outcome.light_key,
        outcome.choice_key,
        outcome.grid_key,
        "",
    )
    if outcome.tiles is not None and is_automatic(scene, room):
        place_grid(scene, room, outcome.tiles)
        room.grid_key = grid_key(read_grid(scene, room))
    show(scene, room, outcome.result, outcome.places)
    if first:
        views.show_colours()
    return outcome.result


def show(scene: Any, room: Any, result: Result, places: bool = False) -> None:
    """Save a result and draw it. With `places`, its layout replaces the room's luminaires."""
    if places:
        blocks.unshare(scene, room)
        place_layout(scene, room, result.layout)
    else:
        fit_out(scene, room)
    storage.store(room, result)
    draw_plane(scene, room, replace(result, stale=bool(room.stale)))
    blocks.purge()


def clear(scene: Any, room: Any, with_grid: bool = False) -> None:
    """Remove a room's results, and nothing of the user's."""
    blocks.unshare(scene, room)
    roles = [tags.LUMINAIRE, tags.LIGHT, tags.SOLID, tags.PLANE, tags.OVERLAY, tags.SURFACES]
    grids = [obj for obj in tags.objects_of(scene, room.uid, tags.GRID) if with_grid and is_automatic(scene, room)]
    in_use = {other.grid for other in scene.lumplace.rooms if other != room}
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
