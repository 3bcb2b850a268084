"""Giving several rooms the settings of one, and saying beforehand what that would change."""

from collections.abc import Collection

from bpy.types import Scene

from ...engine.base.text import counted
from ..read.identity import type_key, type_name
from ..state import storage
from ..state.copying import copy_group, settings_in
from ..state.properties import Room
from ..state.quiet import quietly
from . import live, types

PARTS = ("targets", "luminaires", "calculation")
_HEIGHTS = ("plane_height", "eye_height")  # go with the targets
_MOUNTING = ("mounting", "use_suspension", "suspension")  # go with the luminaires
_MOST_NAMED = 4


def copy_settings(scene: Scene, source: Room, rooms: list[Room], parts: Collection[str] = PARTS) -> None:
    """Copy some parts of one room's settings to others. Whatever says where things are stays."""
    for room in rooms:
        with quietly():
            kept = types.data_of(room)
            if "targets" in parts:
                skip = room.skip, room.skip_reason  # choosing a type would end that, and copying one must not
                copy_group(source.targets, room.targets)
                room.own_type, room.typing = source.own_type, "set"
                room.skip, room.skip_reason = skip
            if "calculation" in parts:
                for group in ("calculation", "tiles", "search"):
                    copy_group(getattr(source, group), getattr(room, group))
            heights, own = types.data_of(source) if "targets" in parts else kept, types.data_of(source)
            types.apply(room, {f"calculation.{name}": heights[f"calculation.{name}"] for name in _HEIGHTS})
            types.apply(room, {"layers": (own if "luminaires" in parts else kept)["layers"]})
            if "luminaires" in parts:
                room.compare, room.rank_by = source.compare, source.rank_by
        live.targets_changed(scene, room)


def changes(scene: Scene, source: Room, rooms: list[Room]) -> dict[str, str]:
    """Return in words what copying each part would change."""
    own = types.data_of(source)
    others = [(room, types.data_of(room)) for room in rooms]
    retyped = [
        room
        for room, data in others
        if type_key(room) != type_key(source) or any(data[k] != v for k, v in own.items() if k != "layers")
    ]
    relit = [room for room, data in others if data["layers"] != own["layers"]]
    reset = [room for room in rooms if _calculation(room) != _calculation(source)]
    kinds = dict.fromkeys(type_name(scene, type_key(room)) for room in retyped)
    products = dict.fromkeys(storage.luminaire_of(scene, room.luminaire).name for room in relit)
    product = storage.luminaire_of(scene, source.luminaire).name + " and its layers" * bool(len(source.layers))
    return {
        "targets": _said(retyped, f"from {_some(kinds)} to {type_name(scene, type_key(source))}"),
        "luminaires": _said(relit, f"from {_some(products)} to {product}"),
        "calculation": _said(reset, "in quality, reflectances, tiles or search"),
    }


def _calculation(room: Room) -> list[object]:
    pairs = [(group, name) for group in (room.calculation, room.tiles, room.search) for name in settings_in(group)]
    values = [getattr(group, name) for group, name in pairs if name not in (*_HEIGHTS, *_MOUNTING)]
    return [value if isinstance(value, str | int | float) else tuple(value) for value in values]


def _said(rooms: list[Room], how: str) -> str:
    return f"Changes {counted(len(rooms), 'room')}, {how}." if rooms else "Changes nothing."


def _some(names: Collection[str]) -> str:
    return ", ".join(list(names)[:_MOST_NAMED]) + " and others" * (len(names) > _MOST_NAMED)
