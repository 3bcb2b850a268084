"""The command line's flags, applied to a room's saved settings so that both take the same way from there."""

import argparse
import difflib
import math
from functools import partial
from pathlib import Path
from typing import Any

from bpy.types import Object, Scene

from ...engine.base import codec
from ...engine.base.errors import LumPlaceError
from ...engine.daylight.epw import read_weather
from ...engine.report.csv_input import read_points
from ..jobs import types
from ..jobs.glazings import glazing_for
from ..read.places import is_automatic
from ..read.settings import LIMITS, SURFACES
from ..state import storage
from ..state.declaring import Items
from ..state.properties import Room, scene_of, settings_of
from ..state.quiet import quietly
from .arguments import PAPER_FLAGS
from .layers import apply_layers


def find_object(scene: Scene, name: str) -> Object:
    """Return the scene's object of some name. A local one comes before a linked one."""
    found = sorted((obj for obj in scene.objects if obj.name == name), key=lambda obj: obj.library is not None)
    if not found:
        close = difflib.get_close_matches(name, [obj.name for obj in scene.objects])
        remedy = f"Did you mean {' or '.join(map(repr, close))}?" if close else "Check its name in the Outliner."
        raise LumPlaceError(f"The scene has no object named '{name}'. {remedy}")
    return found[0]


def apply_flags(scene: Scene, room: Room, options: argparse.Namespace) -> None:
    """Let the flags that were given override a room's settings."""
    given = {name: value for name, value in vars(options).items() if value is not None}
    with quietly():
        _apply_targets(room, given)
        for settings, names in (
            (room.targets, ["hours", "each_wall"]),
            (room.tiles, ["suspension", "mounting", "wall_distance"]),
            (room.search, ["method", "symmetry", "seed", "effort", "turn", "dim", "elitism", *PAPER_FLAGS]),
        ):
            _set(settings, {name: given[name] for name in names if name in given})
        apply_calculation(room, given)
        _apply_tiles(room, given)
        if "rotation" in given:
            room.rotation = math.radians(given["rotation"])
            room.search.along_corridors = False
        room.rank_by = given.get("rank", room.rank_by)
        lists: dict[str, Items[Any]] = {
            "task": room.tasks,
            "seat": room.seats,
            "keep_out": room.keep_outs,
            "exclude": room.exclusions,
        }
        for flag, markers in lists.items():
            for obj in (find_object(scene, name) for name in given.get(flag, ())):
                if all(each.object != obj for each in markers):
                    markers.add().object = obj
        apply_layers(scene, room, given, partial(find_object, scene))
    for name, price in given.get("price", ()):
        _price(scene, name, price)
    for_tiles: list[str] = [name for name in ("tile", "tile_angle", "tile_origin", "wall_distance") if name in given]
    for_tiles += ["mounting free"] * (given.get("mounting") == "free")
    if for_tiles and not is_automatic(scene, room):
        flag = for_tiles[0].replace("_", "-")
        raise LumPlaceError(f"--{flag} does not apply to the grid '{room.grid.name}'. Edit that, or do without it.")
    if given.get("rank") == "price" and not storage.prices(scene):
        raise LumPlaceError("--rank price needs prices. Give each with --price FILE=PRICE.")


def apply_calculation(room: Room, given: dict[str, Any]) -> None:
    """Apply the flags that say where and how finely light is computed."""
    names = ("quality", "plane_height", "border", "reflections", "ceiling_height")
    _set(room.calculation, {name: given[name] for name in names if name in given})
    _set(room.calculation, dict(zip(SURFACES, given.get("reflectances", ()), strict=False)))
    if "points" in given:
        _set(room.calculation, {"points": codec.dumps(read_points(given["points"]))})
    elif "plane_height" in given or "border" in given:
        room.calculation.use_points = False
    room.calculation.judged_on = given.get("judge_on", room.calculation.judged_on)


def apply_daylight(scene: Scene, rooms: list[Room], given: dict[str, Any]) -> None:
    """Apply the flags for the site, the glazing and the working hours."""
    own = settings_of(scene).daylight
    _set(own, {name: given[name] for name in ("city", "ground", "start", "end", "workdays") if name in given})
    for name, transmittance in sorted(given.get("glazing", ())):
        if name:
            glazing_for(scene, name).transmittance = transmittance
        else:
            own.glazings.clear()
            _set(own, {"transmittance": transmittance})
    if "north" in given:
        _set(own, {"north": math.radians(given["north"])})
    if "place" in given:
        own.use_place, (own.latitude, own.longitude) = True, given["place"]
    if "weather" in given:
        storage.embed_weather(scene, read_weather(given["weather"]))
    for room in rooms if "zones" in given else ():
        _set(room.daylight, {"zones": given["zones"]})


def _apply_tiles(room: Room, given: dict[str, Any]) -> None:
    """Counts fix both the tiles' size and their place, so a flag for either sets saved counts aside."""
    tiles = room.tiles
    if "tile" in given:
        tiles.size = given["tile"]
    if "tile_origin" in given:
        _set(tiles, {"origin": given["tile_origin"]})
    if "tile_angle" in given:
        tiles.angle = math.radians(given["tile_angle"])
    if {"tile", "tile_origin"} & set(given):
        tiles.use_counts = False


def apply_type(room: Room, given: dict[str, Any]) -> None:
    """With --lux or --u0 and no preset, only those two criteria apply, and any others that flags name."""
    targets = room.targets
    if "preset" in given:
        types.set_type(scene_of(room), room, given["preset"])
    elif "lux" in given or "u0" in given:
        targets.preset = "custom"
        targets.use_tasks = False
        for name in LIMITS:
            setattr(targets, f"use_{name}", name in ("lux", "u0"))


def _apply_targets(room: Room, given: dict[str, Any]) -> None:
    targets = room.targets
    targets.use_tasks |= bool(given["task"])
    _set(targets, {name: given[name] for name in LIMITS if name in given})
    for name in given["off"]:
        setattr(targets, f"use_{name.replace('-', '_')}", False)
    if "mf" in given:
        targets.maintenance_factor, targets.use_parts = given["mf"], False


def _set(settings: Any, values: dict[str, Any]) -> None:
    for name, value in values.items():
        setattr(settings, name, value)
        if hasattr(settings, f"use_{name}"):
            setattr(settings, f"use_{name}", True)


def _price(scene: Scene, name: str, price: float) -> None:
    entries = [
        each
        for each in settings_of(scene).luminaires
        if Path(name).name in (each.name, storage.luminaire_of(scene, each.key).source)
    ]
    if not entries:
        raise LumPlaceError(f"--price names '{name}', which is none of the luminaires. Write it as FILE=PRICE.")
    for entry in entries:
        entry.price = price
