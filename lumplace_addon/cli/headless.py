"""The command line's work in Blender: open the scene, pick the rooms, run the pipeline, write the files."""

import argparse
import contextlib
import itertools
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import bpy
from bpy.types import Scene

from ...engine.base.errors import FileError, LumPlaceError
from ...engine.base.steps import Steps, drain
from ...engine.design.identity import Identity
from ...engine.design.result import Result
from ...engine.design.solve import Outcome
from ...engine.geometry.layout import Layout
from ...engine.photometry.files import lamp_set, open_luminaires
from ...engine.photometry.luminaire import Luminaire
from ...engine.report.csv_input import LayoutRow, read_layout
from ...engine.report.exports import export, json_bytes
from ...engine.report.files import write_whole
from ...engine.report.project import Project
from ...engine.report.summary import project_data, project_text, result_data, result_text
from .. import api, registration
from ..jobs import batch, documents, freshness, pipeline, rooms, types
from ..jobs.daylight import check as check_daylight
from ..read import places
from ..read.bonsai import host_of
from ..state import storage
from ..state.properties import Room, settings_of
from ..state.quiet import quietly
from . import daylight
from .arguments import CORRECTIONS, EXPORT_FLAGS, with_corrections
from .flags import apply_calculation, apply_daylight, apply_flags, apply_type
from .output import say, warn
from .picking import pick_rooms


def run(options: argparse.Namespace) -> bool:
    """Do what the flags ask, and return whether every room meets its targets."""
    _check_outputs(options)
    was_registered = registration.is_registered()
    registration.register()
    try:
        return _run(options)
    finally:
        if not was_registered:  # Blender 4 crashes or hangs on exit otherwise
            registration.unregister()


def _outputs(options: argparse.Namespace) -> dict[str, Path]:
    return {name: path for name in ("json", "save", *EXPORT_FLAGS) if (path := getattr(options, name, None))}


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy something. --save may be the scene."""
    given, outputs = vars(options), _outputs(options)
    inputs = [
        options.scene,
        given.get("layout"),
        given.get("points"),
        given.get("types"),
        given.get("cover"),
        given.get("weather"),
        *given.get("luminaire", []),
    ]
    read = {Path(path).resolve() for path in inputs if path}
    written = [path.resolve() for path in outputs.values()]
    for name, path in outputs.items():
        if written.count(path.resolve()) > 1:
            raise FileError(str(path), "two outputs would overwrite each other", "Give each its own name")
        if (name != "save" or path.suffix.lower() != ".blend") and path.resolve() in read:
            raise FileError(str(path), "writing it would overwrite an input", "Choose another name")
        if not path.parent.is_dir() or path.is_dir():
            raise FileError(str(path), "it cannot be written", "Name a file in a folder that exists")


def _run(options: argparse.Namespace) -> bool:
    files, refusals = open_luminaires(options.luminaire) if getattr(options, "luminaire", None) else ([], [])
    if any(getattr(options, name, None) for name in CORRECTIONS) and len(files) > 1:
        raise LumPlaceError("A correction is for one luminaire. Give only that one with --luminaire.")
    files = [[with_corrections(lamp_set(sets, options.lamp_set), options)] for sets in files]
    rows = read_layout(options.layout) if getattr(options, "layout", None) else []
    scene = _open(options.scene)
    for path in _outputs(options).values():
        documents.require_no_model(scene, path)
    if getattr(options, "types", None):
        types.import_types(scene, options.types)
    _describe(scene, options)
    room_ids = pick_rooms(scene, options, rows)
    chosen, fresh = [storage.require_room(scene, room_id) for room_id in room_ids], {}
    given = {name: value for name, value in vars(options).items() if value is not None}
    with quietly():
        apply_daylight(scene, chosen, given)
    if options.command == "daylight":
        return _daylight_alone(scene, chosen, options, given)
    with_daylight, dark = bool(given.get("daylight") or given.get("weather")), {}
    if options.command == "export":
        freshness.settle(scene, chosen)
    else:
        for room in chosen:
            _set_up(scene, room, options, files)
        # Saved daylight is compared with the layout in the scene, so that must be the new one.
        commits = bool(given.get("save") or with_daylight or any(room.daylight.revision for room in chosen))
        fresh = _compute(scene, chosen, options, rows, [sets[0] for sets in files], commits)
    if with_daylight:
        dark = daylight.compute(scene, [room for room in chosen if room.revision and not room.stale])
    drain(check_daylight(scene.session_uid, room_ids))
    project = documents.project_of(scene, chosen, fresh)
    is_several = options.all or len(options.room) > 1
    # An export leaves out rooms that were never optimised, without counting them as failures.
    failures = {each.name: each.reason for each in project.unlit if not each.is_skipped and options.command != "export"}
    remarks = [*project.remarks, *[host_of(scene).remark] * bool(is_several or options.ifc)]
    warn(*refusals, *remarks, *(f"{name}: {reason}" for name, reason in (failures | dark).items()))
    if not project.rooms and not (project.daylight and options.command == "export"):
        is_export = options.command == "export"
        raise LumPlaceError(
            "There are no results yet. Optimize a room first." if is_export else "None of the rooms could be computed."
        )
    meets = not failures and all(result.assessment.meets and not result.stale for result in project.results)
    say(*(result_text(result, project.units) for result in project.results), *project_text(project))
    say(*daylight.texts(project))
    if options.json:
        each = [data | {"warnings": data["warnings"] + refusals} for data in map(result_data, project.results)]
        whole = {"meets": meets, "rooms": each, "failures": failures} | project_data(project)
        more = {"daylight": daylight.data(project, is_several, dark)} if project.daylight or dark else {}
        write_whole(options.json, json_bytes((whole if is_several or not each else each[0]) | more))
    write_documents(scene, project, options)
    return meets


def _daylight_alone(scene: Scene, chosen: list[Room], options: argparse.Namespace, given: dict[str, Any]) -> bool:
    """Do `lumplace daylight`, and return whether every room could be computed."""
    freshness.settle(scene, chosen)
    current = [room for room in chosen if room.revision and not room.stale]
    with quietly():
        for room in chosen:
            apply_calculation(room, given)
    freshness.settle(scene, current)
    for room in (room for room in current if room.stale):  # by those flags alone, so its luminaires still count
        pipeline.commit(scene, drain(pipeline.evaluate_room(scene, room)))
    failures = daylight.compute(scene, [room for room in chosen if not (room.skip and options.all)])
    project = documents.project_of(scene, chosen)
    warn(*project.remarks, *(f"{name}: {reason}" for name, reason in failures.items()))
    if not project.daylight:
        raise LumPlaceError("None of the rooms could be computed.")
    say(*daylight.texts(project))
    if options.json:
        write_whole(options.json, json_bytes(daylight.data(project, options.all or len(options.room) > 1, failures)))
    write_documents(scene, project, options)
    return not failures


def _describe(scene: Scene, options: argparse.Namespace) -> None:
    """Let the flags for the report override the project's settings."""
    own = settings_of(scene).project
    for name, flag in (
        ("title", "project"),
        ("client", "client"),
        ("author", "author"),
        ("date", "date"),
        ("has_appendix", "appendix"),
    ):
        if getattr(options, flag) is not None:
            setattr(own, name, getattr(options, flag))
    if options.cover:
        own.cover = str(options.cover.resolve())
    if options.report:
        documents.with_cover(scene, Project([]))  # a wrong picture is refused before the work


def _set_up(scene: Scene, room: Room, options: argparse.Namespace, files: list[list[Luminaire]]) -> None:
    given = {name: value for name, value in vars(options).items() if value is not None}
    with quietly():
        if room.typing != "set" and {"preset", "lux", "u0"} & set(given):  # a guess brought its own luminaire and plane
            types.set_type(scene, room, "office", "unknown")
        apply_type(room, given)
    if files:
        rooms.use_luminaires(scene, room, files)
        room.compare &= options.command == "optimize"
    elif any(getattr(options, name, None) for name in CORRECTIONS):
        own = storage.luminaire_of(scene, room.luminaire)
        rooms.correct_luminaire(scene, own.key, with_corrections(own, options))
    apply_flags(scene, room, options)


def _compute(
    scene: Scene,
    chosen: list[Room],
    options: argparse.Namespace,
    rows: list[LayoutRow],
    given: list[Luminaire],
    commits: bool,
) -> dict[str, Result]:
    """Return the new results by room. They go into the scene only if it `commits` them."""
    done = pipeline.Batch(with_alternatives=bool(options.json or settings_of(scene).project.has_appendix))
    ids = [room.uid for room in chosen if not (room.skip and options.all)]
    if options.command == "evaluate":
        steps = pipeline.one_by_one(done, partial(_evaluate, rows, given, options), scene.session_uid, ids)
    elif len(ids) > 1:
        steps = batch.run_rooms(done, scene.session_uid, ids, batch.OPTIMIZE, options.workers)
    else:
        steps = pipeline.one_by_one(done, pipeline.optimize_room, scene.session_uid, ids)
    results: dict[str, Result] = {}
    with contextlib.closing(steps):
        for _ in itertools.chain(steps, [None]):
            for outcome in done.outcomes[len(results) :]:
                results[outcome.room_id] = pipeline.commit(scene, outcome) if commits else outcome.result
                title = Identity(long_name=storage.require_room(scene, outcome.room_id).long_name).title_of(
                    outcome.result.name
                )
                count = len(results) + len(done.failures)
                warn(f"{count} of {done.total}: {title}: {outcome.result.assessment.verdict}" * (len(ids) > 1))
    for uid, failure in done.failures.items():
        room = storage.require_room(scene, uid)
        pipeline.note_failure(room, failure)
        if room.revision:  # an earlier result must not stand in for this one
            freshness.mark(scene, room, failure.reason)
    freshness.settle(scene, [storage.require_room(scene, uid) for uid in done.current])
    return results


def write_documents(scene: Scene, project: Project, options: argparse.Namespace) -> None:
    """Write the documents that flags ask for, and save the scene if that is."""
    for flag, kind in EXPORT_FLAGS.items():
        if path := getattr(options, flag, None):
            drain(export(documents.with_cover(scene, project) if kind == "report" else project, kind, path))
    if path := getattr(options, "save", None):
        try:
            bpy.ops.wm.save_as_mainfile(filepath=str(path.resolve()), compress=True)
        except RuntimeError as error:
            raise FileError(
                path.name, f"it cannot be saved ({str(error).strip()})", "Choose a writable folder"
            ) from error


def _open(path: Path) -> Scene:
    if not path.is_file():
        raise FileError(path.name, f"there is no file at {path}", "Check the path")
    if path.suffix.lower() in (".ifc", ".ifczip"):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        api.import_ifc(cast(Scene, bpy.context.scene), path.resolve())
        return cast(Scene, bpy.context.scene)
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.resolve()), use_scripts=False)
    except RuntimeError as error:
        remedy = f"Check that it is a whole .blend file that Blender {bpy.app.version_string} can read"
        raise FileError(path.name, f"it cannot be opened ({str(error).strip()})", remedy) from error
    scene = cast(Scene, bpy.context.scene)
    storage.require_known_format(scene)
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    return scene


def _evaluate(
    rows: list[LayoutRow], given: list[Luminaire], options: argparse.Namespace, scene: Scene, room: Room
) -> Steps[Outcome]:
    if not rows:
        return pipeline.evaluate_room(
            scene, room, _retyped(places.read_layout(scene, room), given[0]) if given else None
        )
    if len(names := {row.room for row in rows}) > 1:
        rows = [row for row in rows if row.room == room.name and (options.all or options.room)]
        if not rows:
            raise FileError(
                options.layout.name, f"it holds {len(names)} rooms", "Choose one of them with --room, or use --all"
            )
    known = {entry.name: entry.key for entry in settings_of(scene).luminaires} | {each.name: each.key for each in given}
    retyped = len(given) == 1 and len({row.placement.luminaire for row in rows}) == 1  # one file stands for one name
    layout = []
    for row in rows:
        name = "" if retyped else row.placement.luminaire
        if name and name not in known:
            cause = f"the luminaire '{name}' is unknown"
            raise FileError(options.layout.name, cause, "Give its file with --luminaire", row.line)
        layout.append(replace(row.placement, luminaire=known[name] if name else room.luminaire))
    return pipeline.evaluate_room(scene, room, tuple(layout))


def _retyped(layout: Layout, luminaire: Luminaire) -> Layout:
    return tuple(replace(placement, luminaire=luminaire.key) for placement in layout)
