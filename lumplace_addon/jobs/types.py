"""Room types: the targets and the layers that all rooms of a type have, unless they depart from them.

A room always holds its own settings. When a type changes, each of its rooms takes the new value of every setting that
still had the type's old one.
"""

import json
import math
import re
from pathlib import Path
from typing import Any

from bpy.types import Scene

from ...engine.base import codec
from ...engine.base.errors import FileError, LumPlaceError
from ...engine.base.text import decode_lines, printable, read_bytes
from ...engine.design.layers.spec import MOST_LAYERS
from ...engine.photometry.generic import GENERIC_NAMES, GENERIC_PREFIX, generic_luminaire
from ...engine.photometry.luminaire import Luminaire
from ...engine.report.exports import json_bytes
from ...engine.report.files import write_whole
from ...engine.standard.presets import PRESETS
from ..read.identity import type_key, type_name
from ..read.settings import plain
from ..state import storage
from ..state.copying import settings_in
from ..state.properties import CalculationSettings, Room, TargetSettings, layers_of, settings_of
from ..state.quiet import quietly

Data = dict[str, Any]
_LAYER = (
    *("luminaire", "rotation", "tiles.mounting", "tiles.use_suspension", "tiles.suspension", "pattern.kind"),
    *("pattern.height", "pattern.use_tilt", "pattern.tilt", "pattern.follows_slope", "pattern.end_to_end"),
)
_ANGLES = ("rotation", "pattern.tilt")
_HEIGHTS = ("plane_height", "eye_height")
_DOWNLIT = (
    "corridor",
    "toilets",
    "entrance",
    "living",
    "dining",
    "bedroom",
    "bathroom",
    "kitchen",
    "utility",
    "home_hall",
)
BY_NAME = "By its name, it is"  # begins the reason for skipping a room on a guess
_TABLE = "lumplace_room_types"


def data_of(room: Room) -> Data:
    """Return those of a room's settings that a type carries, by their paths. Angles are degrees."""
    paths = [f"targets.{name}" for name in _target_names()] + [f"calculation.{name}" for name in _HEIGHTS]
    layers = [{path: _read(layer, path) for path in _LAYER} for layer in layers_of(room)]
    return {path: _read(room, path) for path in paths} | {"search.dim": room.search.dim, "layers": layers}


def type_data(scene: Scene, key: str) -> Data:
    """Return a type's settings. A preset that the project has not set has its limits alone."""
    if saved := next((each for each in settings_of(scene).types if each.key == key), None):
        return dict(json.loads(saved.data))
    if key not in PRESETS:
        return {}
    groups: dict[str, Any] = {"targets": TargetSettings, "calculation": CalculationSettings}
    paths = [("targets", name) for name in _target_names()] + [("calculation", name) for name in _HEIGHTS]
    data = {f"{group}.{name}": _plain(groups[group].bl_rna.properties[name].default) for group, name in paths}
    for name, limit in PRESETS[key].limits.items():
        data |= {f"targets.use_{name}": limit is not None} | ({} if limit is None else {f"targets.{name}": limit})
    return data | {"calculation.plane_height": PRESETS[key].plane_height, "search.dim": False}


def is_set(scene: Scene, key: str) -> bool:
    """Return whether the project has its own settings for a type."""
    return any(each.key == key for each in settings_of(scene).types)


def departures(scene: Scene, room: Room) -> list[str]:
    """Return the names of the settings in which a room differs from its type."""
    own, usual = data_of(room), type_data(scene, type_key(room))
    differing = [
        path for path, value in usual.items() if own.get(path) != value and own.get(path.replace(".", ".use_"), True)
    ]
    names = ("layers" if path == "layers" else _label(room, path.replace(".use_", ".")) for path in differing)
    return list(dict.fromkeys(names))


def set_type(scene: Scene, room: Room, key: str, typing: str = "set") -> None:
    """Give a room a type. A guessed one that the project has not set also brings a generic luminaire to suit it."""
    storage.require_known_format(scene)
    if key not in PRESETS and key != "custom" and not is_set(scene, key):
        known = dict.fromkeys([*PRESETS, *(each.key for each in settings_of(scene).types)])
        raise LumPlaceError(f"There is no room type '{key}'. Choose from {', '.join(known)}.")
    with quietly():
        room.targets.preset = key if key in PRESETS else "custom"
        if key not in PRESETS and key != "custom":
            room.own_type = key
            apply(room, type_data(scene, key))
        if typing != "set" and not is_set(scene, key) and _has_first_product(room):
            room.luminaire = room.guessed_luminaire = _usual_luminaire(scene, key)
        room.typing = typing


def undo_guess(scene: Scene, room: Room, key: str) -> None:
    """A type was chosen for a room, so what a guess brought gives way: its being skipped, and any unused luminaire."""
    with quietly():
        if room.skip and room.skip_reason.startswith(BY_NAME):
            room.skip, room.skip_reason = False, ""
        if room.guessed_luminaire and room.luminaire == room.guessed_luminaire and not room.revision:
            room.luminaire = _usual_luminaire(scene, key)
        room.guessed_luminaire = ""


def _usual_luminaire(scene: Scene, key: str) -> str:
    product = "downlight" if key.removeprefix("us_") in _DOWNLIT else "panel"
    return storage.embed(scene, generic_luminaire(product)).key


def save_type(scene: Scene, room: Room, name: str = "") -> list[Room]:
    """Make a room's settings those of its type, or of a new type with some name. Return the rooms that changed."""
    storage.require_known_format(scene)
    key = _new_key(scene, name) if name else type_key(room)
    if key == "custom":
        raise LumPlaceError("This room has targets of its own, and no type. Give the new type a name.")
    changed = _store(scene, key, printable(name) or type_name(scene, key), data_of(room))
    if name:
        set_type(scene, room, key)
    room.typing = "set"
    return [each for each in changed if each != room]


def apply(room: Room, data: Data) -> None:
    """Give a room some settings. A layer that stays of one kind keeps its walls, guides and fixed choices."""
    with quietly():
        for path, value in data.items():
            if path != "layers":
                _write(room, path, value)
        for index, layer in enumerate(data.get("layers", ())):
            own = layers_of(room)[index] if index <= len(room.layers) else room.layers.add()
            for name in settings_in(own.pattern) if own.pattern.kind != layer["pattern.kind"] else ():
                own.pattern.property_unset(name)
            for path, value in layer.items():
                _write(own, path, value)
        while "layers" in data and len(room.layers) >= len(data["layers"]):
            room.layers.remove(len(room.layers) - 1)


def replace_luminaire(scene: Scene, old: str, new: str) -> None:
    """Give every type that has one luminaire another, by their keys."""
    for entry in settings_of(scene).types:
        data = json.loads(entry.data)
        for layer in (layer for layer in data.get("layers", ()) if layer["luminaire"] == old):
            layer["luminaire"] = new
            entry.data = json.dumps(data)


def export_types(scene: Scene, path: Path) -> int:
    """Write the project's types with their luminaires as JSON, and return how many there are."""
    types = [
        {"key": each.key, "name": each.name, "settings": json.loads(each.data)} for each in settings_of(scene).types
    ]
    if not types:
        raise LumPlaceError("The project has no room types of its own yet. Set one from a room first.")
    products = storage.embedded(
        scene, [layer["luminaire"] for each in types for layer in each["settings"].get("layers", ())]
    )
    photometry = {key: json.loads(codec.dumps(each)) for key, each in products.items()}
    write_whole(path, json_bytes({_TABLE: 1, "types": types, "luminaires": photometry}))
    return len(types)


def import_types(scene: Scene, path: Path) -> list[Room]:
    """Read a table of types, which replace any with the same keys. Return the rooms that changed.

    All of it is checked before anything is changed.
    """
    storage.require_known_format(scene)
    try:
        table = json.loads("\n".join(decode_lines(read_bytes(path), path.name)))
        if int(table[_TABLE]) > 1:
            raise FileError(path.name, "it is from a newer LumPlace", "Update the add-on")
        products = {key: codec.loads(Luminaire, json.dumps(each)) for key, each in table.get("luminaires", {}).items()}
        for product in products.values():
            codec.require_types(product)
        products |= {GENERIC_PREFIX + name: generic_luminaire(name) for name in GENERIC_NAMES}
        types = [(str(each["key"]), str(each["name"]), _checked(scene, each, products)) for each in table["types"]]
    except json.JSONDecodeError as error:
        raise FileError(path.name, f"it is not valid JSON ({error.msg})", "Export it again", error.lineno) from error
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError, RecursionError) as error:
        raise FileError(path.name, f"it is no sound table of room types ({error})", "Export it again") from error
    by_key = {each.key: each for each in products.values()}
    for layer in (layer for _, _, data in types for layer in data.get("layers", ())):
        storage.embed(scene, by_key[layer["luminaire"]])
    return list(dict.fromkeys(room for key, name, data in types for room in _store(scene, key, printable(name), data)))


def _checked(scene: Scene, entry: Data, products: dict[str, Luminaire]) -> Data:
    """Return a type's settings, complete and with luminaires by their keys. Raise ValueError for any that is wrong."""
    data = type_data(scene, entry["key"] if entry["key"] in PRESETS else "office") | entry["settings"]
    layers = [_usual_layer() | each for each in data.pop("layers", ())]
    if len(layers) > MOST_LAYERS or entry["key"] in ("", "custom"):
        raise ValueError(f"'{entry['name']}' has too many layers, or no key")
    allowed = {*type_data(scene, "office"), *_LAYER} - {"layers"}
    for path, value in (*data.items(), *(pair for layer in layers for pair in layer.items() if pair[0] != "luminaire")):
        if path not in allowed or not _is_valid(path, value):
            raise ValueError(f"'{entry['name']}' has {path} = {value}")
    for key in (each["luminaire"] for each in layers if each["luminaire"] not in products):
        raise ValueError(f"'{entry['name']}' has the luminaire '{key}', which the file lacks")
    keyed = [each | {"luminaire": products[each["luminaire"]].key} for each in layers]
    return {**data, "layers": keyed} if layers else dict(data)


def _is_valid(path: str, value: Any) -> bool:
    own: Any = _property(Room.bl_rna, path)
    if own.type == "BOOLEAN":
        return isinstance(value, bool)
    if own.type == "ENUM":
        return isinstance(value, str) and value in own.enum_items
    if not isinstance(value, int | float):
        return False
    return bool(own.hard_min - 1e-6 <= (math.radians(value) if path in _ANGLES else value) <= own.hard_max + 1e-6)


def _usual_layer() -> Data:
    return {path: _plain(_property(Room.bl_rna, path).default) for path in _LAYER} | {
        "luminaire": f"{GENERIC_PREFIX}panel"
    }


def _store(scene: Scene, key: str, name: str, new: Data) -> list[Room]:
    old, settings, changed = type_data(scene, key), settings_of(scene), []
    for room in (room for room in settings.rooms if type_key(room) == key):
        own = data_of(room)
        follows = {path: own[path] == old.get(path, own[path]) for path in new if path != "layers"}
        follows["layers"] = own["layers"] == old["layers"] if "layers" in old else _has_first_product(room)
        if changes := {path: value for path, value in new.items() if follows[path] and own[path] != value}:
            apply(room, changes)
            changed.append(room)
    entry = next((each for each in settings.types if each.key == key), None) or settings.types.add()
    entry.key, entry.name, entry.data = key, name, json.dumps(new)
    return changed


def _has_first_product(room: Room) -> bool:
    """Return whether a room still has one field of a luminaire that LumPlace chose."""
    first = {generic_luminaire(name).key for name in ("panel", "downlight")}
    return room.luminaire in first and not len(room.layers) and room.pattern.kind == "field"


def _new_key(scene: Scene, name: str) -> str:
    """A name that one of the user's types has already means that type."""
    own = next((each.key for each in settings_of(scene).types if each.name == name and each.key not in PRESETS), None)
    stem = re.sub(r"\W+", "_", name.lower()).strip("_") or "type"
    keys = (f"{stem}_{number}" if number else stem for number in range(len(settings_of(scene).types) + 3))
    return own or next(key for key in keys if key not in (*PRESETS, "custom") and not is_set(scene, key))


def _target_names() -> list[str]:
    return [name for name in settings_in(TargetSettings) if name not in ("preset", "use_tasks")]


def _property(rna: Any, path: str) -> Any:
    group, _, name = path.rpartition(".")
    return (rna.properties[group].fixed_type if group else rna).properties[name]


def _label(room: Room, path: str) -> str:
    group, _, name = path.partition(".")
    own = getattr(room, group).bl_rna.properties
    return str(own[name if name in own else f"use_{name}"].name).partition(" (")[0]


def _plain(value: Any) -> Any:
    return plain(value) if isinstance(value, float) else value


def _read(owner: Any, path: str) -> Any:
    value = owner.path_resolve(path)
    return round(math.degrees(value), 3) + 0.0 if path in _ANGLES else _plain(value)


def _write(owner: Any, path: str, value: Any) -> None:
    group, _, name = path.rpartition(".")
    if _read(owner, path) != value:
        setattr(getattr(owner, group) if group else owner, name, math.radians(value) if path in _ANGLES else value)
