"""The command line's work in Blender: open the scene, pick the rooms, run the pipeline, write the files."""

import argparse
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import Scene

from ...engine.base.arrays import Floats
from ...engine.base.errors import FileError, LumPlaceError
from ...engine.base.steps import Steps, drain
from ...engine.design.result import Result
from ...engine.design.solve import Outcome
from ...engine.geometry.layout import Layout, centres_of
from ...engine.photometry.files import lamp_set, open_luminaires
from ...engine.photometry.luminaire import Luminaire
from ...engine.report.csv_input import LayoutRow, read_layout
from ...engine.report.exports import export, json_bytes
from ...engine.report.files import write_whole
from ...engine.report.summary import result_data, result_text
from .. import registration
from ..jobs import pipeline, rooms
from ..jobs.studies import enclosure_of
from ..read import places
from ..read.evaluated import read_shape, unit_scale
from ..state import storage
from ..state.properties import Room, settings_of
from .arguments import CORRECTIONS, EXPORT_FLAGS, with_corrections
from .flags import apply_flags, find_object
from .output import say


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


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuse, before any work, an output that cannot be written or would destroy something. --save may be the scene."""
    given = vars(options)
    outputs = {name: given[name] for name in ("json", "save", *EXPORT_FLAGS) if given.get(name)}
    inputs = [options.scene, given.get("layout"), given.get("points"), *given.get("luminaire", [])]
    read = {Path(path).resolve() for path in inputs if path}
    written = [path.resolve() for path in outputs.values()]
    for name, path in outputs.items():
        if written.count(path.resolve()) > 1:
            raise FileError(str(path), "two outputs would overwrite each other", "Give each its own name")
        if name != "save" and path.resolve() in read:
            raise FileError(str(path), "writing it would overwrite an input", "Choose another name")
        if not path.parent.is_dir() or path.is_dir():
            raise FileError(str(path), "it cannot be written", "Name a file in a folder that exists")


def _run(options: argparse.Namespace) -> bool:
    files, refusals = open_luminaires(options.luminaire) if getattr(options, "luminaire", None) else ([], [])
    is_corrected = any(getattr(options, name, None) for name in CORRECTIONS)
    if is_corrected and len(files) > 1:
        raise LumPlaceError("A correction is for one luminaire. Give only that one with --luminaire.")
    files = [[with_corrections(lamp_set(sets, options.lamp_set), options)] for sets in files]
    rows = read_layout(options.layout) if getattr(options, "layout", None) else []
    scene = _open(options.scene)
    room_ids = _pick_rooms(scene, options, rows)
    chosen = [storage.require_room(scene, room_id) for room_id in room_ids]
    failures: dict[str, str] = {}
    if options.command == "export":
        results = rooms.current_results(scene, chosen)
    else:
        for room in chosen:
            if files:
                rooms.use_luminaires(scene, room, files)
                room.compare &= options.command == "optimize"
            elif is_corrected:
                own = storage.luminaire_of(scene, room.luminaire)
                rooms.correct_luminaire(scene, own.key, with_corrections(own, options))
            apply_flags(scene, room, options)
        job = (
            partial(_evaluate, rows, [sets[0] for sets in files], options)
            if options.command == "evaluate"
            else pipeline.optimize_room
        )
        batch = drain(pipeline.for_rooms(job, scene.session_uid, room_ids))
        results = [
            pipeline.commit(scene, each) if options.save else storage.marked(scene, each.result)
            for each in batch.outcomes
        ]
        failures = batch.failures
    for message in [*refusals, *(f"{name}: {reason}" for name, reason in failures.items())]:
        print(f"lumplace: {message}", file=sys.stderr)
    if not results:
        raise LumPlaceError("None of the rooms could be computed.")
    meets = not failures and all(result.assessment.meets and not result.stale for result in results)
    say(*map(result_text, results))
    _write(options, results, {"meets": meets, "rooms": [], "failures": failures}, refusals)
    return meets


def _write(options: argparse.Namespace, results: list[Result], whole: dict[str, Any], refusals: list[str]) -> None:
    if options.json:
        whole["rooms"] = [data | {"warnings": data["warnings"] + refusals} for data in map(result_data, results)]
        write_whole(options.json, json_bytes(whole if options.all or len(options.room) > 1 else whole["rooms"][0]))
    for flag, kind in EXPORT_FLAGS.items():
        if path := getattr(options, flag):
            export(results, kind, path)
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


def _pick_rooms(scene: Scene, options: argparse.Namespace, rows: list[LayoutRow]) -> list[str]:
    """Return the ids of the rooms to work on, adding those that the scene has not saved."""
    saved = settings_of(scene).rooms
    grid = find_object(scene, options.grid) if getattr(options, "grid", None) else None
    if options.all:
        if not saved and not rooms.ifc_spaces(scene):
            raise LumPlaceError("The scene has no saved rooms and no IfcSpace objects. Name a room with --room.")
        ids = [room.uid for room in saved] or [
            rooms.add_room(scene, obj).uid for obj in sorted(rooms.ifc_spaces(scene), key=lambda obj: obj.name)
        ]
    elif options.room:
        ids = [_named(scene, name).uid for name in dict.fromkeys(options.room)]
    elif options.at:
        room = _holding(scene, np.array([options.at])) or rooms.add_room(
            scene, point=[v / unit_scale(scene) for v in options.at]
        )
        ids = [room.uid]
    elif grid or rows:
        points = read_shape(scene, grid).vertices if grid else centres_of(tuple(row.placement for row in rows))
        known = next((each for each in saved if grid and each.grid == grid), None) or _holding(scene, points)
        ids = [(known or rooms.add_room(scene)).uid]
    else:
        ids = [(storage.active_room(scene) or rooms.add_only_room(scene)).uid]
    for room_id in ids if grid else ():
        storage.require_room(scene, room_id).grid = grid
    return ids


def _named(scene: Scene, name: str) -> Room:
    saved = (room for room in settings_of(scene).rooms if name in (room.name, room.space and room.space.name))
    return next(saved, None) or rooms.add_room(scene, find_object(scene, name))


def _holding(scene: Scene, points: Floats) -> Room | None:
    """Return the saved room that holds most of some world points, or None."""
    for room in settings_of(scene).rooms:
        try:
            if len(points) and enclosure_of(scene, room).holds(points):
                return room
        except LumPlaceError:
            continue
    return None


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
