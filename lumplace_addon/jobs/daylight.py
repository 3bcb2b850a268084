"""From a scene to daylight results, and keeping them true to it. As in `pipeline`, only `commit` changes the scene."""

from collections.abc import Container
from dataclasses import dataclass, field, replace

from bpy.types import Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Progress, Steps, stage
from ...engine.building.errands import describe
from ...engine.daylight import fingerprint
from ...engine.daylight.result import DaylightResult
from ...engine.daylight.solve import assess_daylight, study_daylight
from ...engine.daylight.spec import DaylightSpec
from ...engine.daylight.study import DaylightStudy
from ...engine.design.brief import Brief
from ...engine.design.result import Result
from ...engine.geometry.surfaces import Model
from ..read.brief import read_brief, read_whole_model
from ..read.daylight import read_daylight
from ..state import storage
from ..state.properties import Room, settings_of
from . import freshness, pipeline
from .casters import best_caster
from .studies import STUDIES

ROOM_CHANGED = "The model, its glazing or the calculation settings have changed."
SITE_CHANGED = "The site, the weather, the working hours or the zones have changed."
LAYOUT_CHANGED = "The luminaires or their targets have changed."
_NO_CONTROL = "The luminaires' result is out of date, so there are no zones or energy. Refresh it first."
_MOST_STUDIES = 2  # each holds a ray tree of the whole scene
_studies: dict[str, DaylightStudy] = {}


@dataclass(frozen=True, eq=False)
class Outcome:
    """A room's daylight, with the hashes of what it came from."""

    room_id: str
    result: DaylightResult
    study_key: str
    settings_key: str
    control_key: str


@dataclass(eq=False)
class Batch:
    """What a run has brought so far. Rooms are given by their ids, and those that are `current` needed no work."""

    outcomes: list[Outcome] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    current: list[str] = field(default_factory=list)


def run(batch: Batch, scene_id: int, room_ids: list[str]) -> Steps[None]:
    """Compute some rooms' daylight. Among several, current ones are passed over, and one's failure stops no other."""
    yield from stage(freshness.settled(scene_id, room_ids), 0, 0, "Reading the scene")
    model, total = None, len(room_ids)
    for index, room_id in enumerate(room_ids):
        yield Progress(index / total, "Reading the scene")
        if not (found := pipeline.find(scene_id, room_id)):
            continue
        scene, room = found
        model = model or read_whole_model(scene)
        if total > 1 and room.daylight.revision and not _change(scene, room, model):
            batch.current.append(room_id)
            continue
        subject = f"{room.name}: {index + 1} of {total}" * (total > 1)
        try:
            work = stage(_compute(scene, room, model), index / total, (index + 1) / total)
            batch.outcomes.append((yield from _named(work, subject)))
        except Exception as error:
            if total == 1:
                raise
            batch.failures[room_id] = describe(error)


def commit(scene: Scene, outcome: Outcome) -> DaylightResult:
    """Save an outcome in the scene."""
    room = storage.require_room(scene, outcome.room_id)
    storage.store_daylight(room, outcome.result)
    own = room.daylight
    own.study_key, own.settings_key, own.control_key = outcome.study_key, outcome.settings_key, outcome.control_key
    return outcome.result


def check(scene_id: int, only: Container[str] | None = None) -> Steps[None]:
    """Mark each room's daylight as out of date, or as current again."""
    scene, model = pipeline.scene_by_id(scene_id), None
    room_ids = [room.uid for room in settings_of(scene).rooms if room.daylight.revision] if scene else []
    for room_id in (each for each in room_ids if only is None or each in only):
        yield Progress(0)
        if found := pipeline.find(scene_id, room_id):
            try:
                model = model or read_whole_model(found[0])
                _mark(found[1], _change(*found, model))
            except LumPlaceError as error:
                _mark(found[1], str(error))


def check_control(room: Room) -> None:
    """Do that for a change of luminaires or targets alone, which needs no look at the model."""
    own = room.daylight
    if own.revision and own.stale in ("", LAYOUT_CHANGED):
        _mark(room, LAYOUT_CHANGED * (_control_key(_electric(room)) != own.control_key))


def kept_study(room: Room) -> DaylightStudy | None:
    """Return the study that a room's daylight came from, if that is still at hand."""
    return _studies.get(room.daylight.study_key)


def study_of(brief: Brief, spec: DaylightSpec) -> Steps[DaylightStudy]:
    """Return a room's study, from among the last few if nothing that it depends on has changed."""
    key = fingerprint.study_key(brief, spec)
    study = _studies.pop(key, None) or (yield from study_daylight(brief, spec, best_caster(), STUDIES))
    _studies[key] = study
    for old in list(_studies)[:-_MOST_STUDIES]:
        del _studies[old]
    return study


def forget() -> None:
    """Drop the studies, as when another file is loaded."""
    _studies.clear()


def _compute(scene: Scene, room: Room, model: Model) -> Steps[Outcome]:
    brief, spec, electric = read_brief(scene, room, model=model), read_daylight(scene, room), _electric(room)
    lacks_control = bool(room.revision and room.stale)
    study = yield from stage(study_of(brief, spec), 0, 0.6)
    result = yield from stage(assess_daylight(study, spec, electric), 0.6, 1)
    result = replace(result, name=brief.title, warnings=result.warnings + (_NO_CONTROL,) * lacks_control)
    return Outcome(brief.room_id, result, study.key, fingerprint.settings_key(spec), _control_key(electric))


def _named(work: Steps[Outcome], subject: str) -> Steps[Outcome]:
    try:
        while True:
            yield replace(next(work), subject=subject)
    except StopIteration as stop:
        outcome: Outcome = stop.value
        return outcome


def _electric(room: Room) -> Result | None:
    return None if room.stale else storage.result_of(room)


def _control_key(electric: Result | None) -> str:
    return fingerprint.control_key(electric.layout, electric.luminaires, electric.targets) if electric else ""


def _change(scene: Scene, room: Room, model: Model) -> str:
    own = room.daylight
    try:
        spec = read_daylight(scene, room)
        if fingerprint.study_key(read_brief(scene, room, model=model), spec) != own.study_key:
            return ROOM_CHANGED
        if fingerprint.settings_key(spec) != own.settings_key:
            return SITE_CHANGED
        return LAYOUT_CHANGED * (_control_key(_electric(room)) != own.control_key)
    except LumPlaceError as error:
        return str(error)


def _mark(room: Room, reason: str) -> None:
    if room.daylight.stale != reason:
        room.daylight.stale = reason
