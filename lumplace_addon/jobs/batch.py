"""A run over many rooms: the scene is read once, and only rooms that are out of date are worked on."""

from dataclasses import replace

from bpy.types import Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Progress, Steps, stage
from ...engine.building.errands import Errand, Failure
from ...engine.building.schedule import Schedule
from ...engine.building.workers import usual_count
from ...engine.design.brief import Brief
from ...engine.design.fingerprint import fingerprint_of, geometry_key, search_key
from ...engine.design.result import Result
from ...engine.design.solve import Outcome
from ...engine.design.twins import kinship
from ...engine.geometry.layout import same_light
from ...engine.geometry.surfaces import Model
from ..read.brief import read_whole_model
from ..state import storage
from ..state.properties import Room
from . import pipeline
from .casters import best_caster
from .pipeline import Batch
from .studies import STUDIES

# What a run does with each room. With 'outdated', a current room stays even if it was edited by hand.
OPTIMIZE, OUTDATED, REFRESH, EVALUATE = "optimize", "outdated", "refresh", "evaluate"


def run_rooms(batch: Batch, scene_id: int, room_ids: list[str], work: str, workers: int | None = None) -> Steps[None]:
    """Work on some rooms, and put each one's outcome or failure in a batch as it comes."""
    yield Progress(0, "Reading the scene")
    scene = pipeline.scene_by_id(scene_id)
    model, errands, done = _whole_model(scene) if scene else None, [], []
    for index, room_id in enumerate(room_ids):
        yield Progress(0.03 * index / len(room_ids), "Reading the rooms")
        scene = pipeline.scene_by_id(scene_id)
        if scene and (room := storage.room_by_id(scene, room_id)):
            try:
                pipeline.require_enabled(scene, room)
                brief = replace(pipeline.brief_from(scene, room, model), with_alternatives=batch.with_alternatives)
                if current := _current(room, brief, work):
                    batch.current.append(room_id)
                    done += [(kinship(brief), current)] * bool(current.search and work != EVALUATE)
                else:
                    searches = pipeline.refresh_searches(room, brief.layout) if work == REFRESH else work != EVALUATE
                    errands.append(Errand(brief, searches))
            except LumPlaceError as error:
                batch.failures[room_id] = Failure(str(error))

    def deliver(errand: Errand, found: Outcome | Failure) -> None:
        if isinstance(found, Failure):
            batch.failures[errand.brief.room_id] = found
        else:
            batch.outcomes.append(found)

    batch.total = len(errands) + len(batch.failures)
    schedule = Schedule(errands, done, best_caster(), deliver)
    yield from stage(schedule.run(STUDIES, usual_count() if workers is None else workers), 0.03, 1)


def _whole_model(scene: Scene) -> Model | None:
    """Return all geometry, or None if there is too much of it, so that each room must read its own."""
    try:
        return read_whole_model(scene)
    except LumPlaceError:
        return None


def _current(room: Room, brief: Brief, work: str) -> Result | None:
    """Return a room's result if the work would bring nothing new."""
    result = storage.result_of(room) if work != EVALUATE else None
    if result is None or not same_light(brief.layout, result.layout):
        return None
    present = fingerprint_of(brief, geometry_key(brief, result.site.frame, result.site.box))
    is_as_searched = result.search is not None and not result.chosen
    is_as_searched &= not (result.search and brief.with_alternatives and not result.search.has_alternatives)
    keeps_edits = work == OUTDATED and result.search is None and result.assessment.meets
    is_same_search = work == REFRESH or keeps_edits or room.search_key == search_key(brief)
    is_current = is_same_search and not present.change_since(storage.fingerprint_of(room))
    return result if is_current and (is_as_searched or work != OPTIMIZE) else None
