"""Gathering what a document is made from."""

import datetime
from dataclasses import replace
from pathlib import Path

import bpy
from bpy.types import Scene

from ...engine.base.errors import FileError, LumPlaceError
from ...engine.base.steps import TICK, Steps, stage
from ...engine.base.text import read_bytes
from ...engine.design.result import Result
from ...engine.ifc.step_writer import is_anothers_model
from ...engine.report import exports
from ...engine.report.project import Project, Unlit
from ..read.bonsai import false_origin, host_of
from ..read.identity import identity_of, storeys_by_room
from ..state import storage
from ..state.imperial import units_of
from ..state.properties import Room, settings_of
from . import daylight, freshness, pipeline

_PICTURES = (b"\x89PNG", b"\xff\xd8\xff")


def labelled(scene: Scene, room: Room, result: Result, storeys: dict[str, tuple[str, float]] | None = None) -> Result:
    """Return a result with the room's identity and the project's marks."""
    return replace(storage.marked(scene, result), identity=identity_of(scene, room, storeys))


def project_of(scene: Scene, rooms: list[Room], fresh: dict[str, Result] | None = None) -> Project:
    """Return some rooms as a project, with their saved results but where there are `fresh` ones, by id."""
    storeys, results, unlit = storeys_by_room(scene), [], []
    for room in rooms:
        is_skipped = room.skip and len(rooms) > 1
        result = None if is_skipped else (fresh or {}).get(room.uid) or storage.result_of(room)
        if result:
            results.append(labelled(scene, room, result, storeys))
        else:
            reason = (
                room.skip_reason or "Left out by choice."
                if is_skipped
                else room.failure or "It has not been optimized."
            )
            unlit.append(Unlit(room.name, identity_of(scene, room, storeys), reason, is_skipped))
    own, host = settings_of(scene).project, host_of(scene)
    file_name = Path(bpy.data.filepath).stem or (host.path.stem if host.path else "")
    return Project(
        rooms=results,
        unlit=tuple(unlit),
        name=own.title or file_name,
        client=own.client,
        author=own.author,
        date=own.date or datetime.date.today().isoformat(),
        units=units_of(scene),
        has_appendix=own.has_appendix,
        remarks=tuple(own.remarks.splitlines()),
        host=host.facts,
        to_ifc=false_origin(scene),
        daylight=tuple(filter(None, (storage.daylight_of(room) for room in rooms if not room.skip or len(rooms) == 1))),
    )


def with_cover(scene: Scene, project: Project) -> Project:
    """Return a project with the picture that the scene names for its cover."""
    if not (named := settings_of(scene).project.cover):
        return project
    path = Path(bpy.path.abspath(named))
    if not (data := read_bytes(path)).startswith(_PICTURES):
        raise FileError(path.name, "it is no PNG or JPEG picture", "Choose another render for the cover, or none")
    return replace(project, cover=data)


def require_no_model(scene: Scene, path: Path) -> None:
    """Refuse to write over the IFC file behind a scene, or over any other that LumPlace did not write."""
    host = host_of(scene).path
    if (host and path.exists() and path.samefile(host)) or is_anothers_model(path):
        cause = "it is an IFC model, which writing it would destroy"
        raise FileError(path.name, cause, "Choose a new name. Fixtures go in a file of their own, to link beside it")


def export(scene_id: int, room_ids: list[str], kind: str, path: Path) -> Steps[str]:
    """Bring some rooms' results in line with the scene, write a document of them, and say what was written."""
    if scene := pipeline.scene_by_id(scene_id):
        require_no_model(scene, path)
    yield from stage(freshness.settled(scene_id, room_ids), 0, 0.4, "Checking the results")
    yield from stage(daylight.check(scene_id, room_ids), 0.4, 0.4, "Checking the results")
    yield TICK
    scene = pipeline.scene_by_id(scene_id)
    if scene is None:
        raise LumPlaceError("The scene was removed, so nothing was written.")
    project = project_of(scene, [room for uid in room_ids if (room := storage.room_by_id(scene, uid))])
    remark = host_of(scene).remark if kind == "ifc" else ""
    project = with_cover(scene, project) if kind == "report" else project
    paths = yield from stage(exports.export(project, kind, path), 0.4, 1, "Writing")
    said = f"Wrote {path}" + f" and a plan of each of {len(paths) - 1} storeys" * (len(paths) > 1)
    is_stale = any(each.stale for each in project.rooms if kind not in exports.DAYLIGHT_FORMATS)
    is_stale |= any(each.stale for each in project.daylight if kind in ("report", *exports.DAYLIGHT_FORMATS))
    return said + ", marked as out of date" * is_stale + f". {remark}" * bool(remark)
