"""What each room is called and used for, and which storey it is on."""

from collections import defaultdict

from bpy.types import Scene

from ...engine.design.identity import Identity
from ...engine.geometry.storeys import SPLIT_LEVEL, storeys_of
from ...engine.standard.presets import PRESETS
from ..state import storage
from ..state.properties import Room, settings_of


def type_key(room: Room) -> str:
    """Return the key of a room's type, which is 'custom' if it has targets of its own alone."""
    return room.own_type if room.own_type and room.targets.preset == "custom" else room.targets.preset


def type_name(scene: Scene, key: str) -> str:
    """Return what a room type is called."""
    if key in PRESETS:
        return PRESETS[key].name
    return next((each.name for each in settings_of(scene).types if each.key == key), "Own targets")


def floor_of(room: Room) -> float:
    """Return a room's floor level in world metres: as it was computed, or else as it was when the room was added."""
    summary = storage.summary_of(room) if room.revision else None
    return summary.floor if summary else room.storey_level


def storeys_by_room(scene: Scene) -> dict[str, tuple[str, float]]:
    """Return each room's storey, with its elevation in world metres. Rooms that name none go by their floors."""
    rooms = list(settings_of(scene).rooms)
    names = _storey_names([room for room in rooms if room.storey])
    named = {
        names[room.uid]: room.storey_level if room.space_id else floor_of(room) for room in rooms[::-1] if room.storey
    }
    found = {uid: (name, named[name]) for uid, name in names.items()}
    floors = {room.uid: floor_of(room) for room in rooms if not room.storey}
    numbers = storeys_of([*floors.values(), *named.values()])
    known = dict(zip(numbers[len(floors) :], named.items(), strict=True))
    for number, floor in sorted(zip(numbers, floors.values(), strict=False)):
        known.setdefault(number, (f"Storey {number + 1}", round(floor, 3)))
    return found | {uid: known[number] for uid, number in zip(floors, numbers, strict=False)}


def _storey_names(rooms: list[Room]) -> dict[str, str]:
    """Return each room's storey by id. Where a model gives two storeys one name, each gets its elevation after it."""
    levels = defaultdict(set)
    for room in (each for each in rooms if each.space_id):
        levels[room.storey].add(room.storey_level)
    repeated = {name for name, own in levels.items() if max(own) - min(own) > SPLIT_LEVEL}
    return {
        room.uid: room.storey + f" ({room.storey_level:+.2f} m)" * bool(room.space_id and room.storey in repeated)
        for room in rooms
    }


def identity_of(scene: Scene, room: Room, storeys: dict[str, tuple[str, float]] | None = None) -> Identity:
    """Return a room's identity. Give `storeys_by_room` when asking for many."""
    storey, elevation = (storeys or storeys_by_room(scene))[room.uid]
    key = type_key(room)
    return Identity(room.uid, room.long_name, storey, elevation, room.space_id, key, type_name(scene, key), room.typing)
