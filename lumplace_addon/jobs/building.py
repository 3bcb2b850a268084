"""Adding a whole building's rooms: from its IfcSpaces, or by finding them on each storey."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from bpy.types import Object, Scene

from ...engine.base.errors import FileError, LumPlaceError, RoomError
from ...engine.base.steps import Steps, stage
from ...engine.geometry.finding import FoundRoom, find_rooms, floor_levels
from ...engine.geometry.storeys import SPLIT_LEVEL
from ...engine.ifc.reading import read_facts
from ...engine.standard.names import guess_types
from ...engine.standard.presets import PRESETS, for_the_us
from ..read.bonsai import SpaceFacts, space_facts
from ..read.brief import read_whole_model
from ..read.evaluated import unit_scale
from ..state import storage
from ..state.imperial import units_of
from ..state.properties import Room, settings_of
from ..state.quiet import quietly
from . import rooms, types
from .casters import best_caster
from .studies import enclosure_of

_SKIPPED = {"shaft": "a shaft", "lift": "a lift", "outdoor": "out of doors", "void": "a void"}
_BLOCK = "It is the inside of one closed, empty object, such as a neighbouring building."


@dataclass(frozen=True, eq=False)
class Found:
    """The rooms of one storey, which is `number` from the lowest, counting from 1."""

    number: int
    rooms: list[FoundRoom]


def add_spaces(scene: Scene, spaces: list[Object]) -> list[Room]:
    """Add a room for each of some objects, with the type that its name suggests."""
    added = [rooms.add_room(scene, obj) for obj in spaces]
    added = list(settings_of(scene).rooms)[-len(added) :] if added else []  # adding moves the earlier ones in memory
    guess(scene, added)
    for room, obj in zip(added, spaces, strict=True):
        if obj.name.startswith(rooms.SPACE):
            _skip_if_no_room(room, space_facts(scene, obj))
    _show_first(scene, added)
    return added


def nameless(scene: Scene) -> list[Room]:
    """Return the rooms of IfcSpaces that were not found in any IFC file."""
    every = settings_of(scene).rooms
    return [room for room in every if not room.space_id and room.space and room.space.name.startswith(rooms.SPACE)]


def name_from(scene: Scene, path: Path) -> list[Room]:
    """Take an IFC file as the scene's model, and return the rooms that got their names and storeys from it.

    Types are guessed again, but for those that the user chose.
    """
    storage.require_known_format(scene)
    read_facts(path)  # for its errors, before anything is changed
    project = settings_of(scene).project
    before, project.ifc_file = project.ifc_file, str(path)
    named = [(room, space_facts(scene, room.space)) for room in nameless(scene) if room.space]
    named = [(room, facts) for room, facts in named if facts.in_file]
    if not named:
        project.ifc_file = before
        raise FileError(path.name, "it has no space with the number of any room", "Choose this model's own IFC file")
    for room, facts in named:
        rooms.take_facts(room, replace(facts, long_name=room.long_name or facts.long_name))
    guess(scene, [room for room, _ in named if room.typing != "set"])
    for room, facts in named:
        _skip_if_no_room(room, facts)
    return [room for room, _ in named]


def _skip_if_no_room(room: Room, facts: SpaceFacts) -> None:
    if facts.is_external or facts.is_gross_area:
        room.skip = True
        room.skip_reason = (
            "The model marks it as out of doors." if facts.is_external else "It is a gross area over other rooms."
        )


def _show_first(scene: Scene, added: list[Room]) -> None:
    if first := next((room for room in added if not room.skip), None):
        with quietly():
            settings_of(scene).active_index = list(settings_of(scene).rooms).index(first)


def guess(scene: Scene, some: list[Room]) -> None:
    """Give rooms the types that their names suggest, and mark shafts, lifts and outdoor spaces to be skipped."""
    every = list(settings_of(scene).rooms)
    guesses = dict(
        zip((room.uid for room in every), guess_types([room.long_name or room.name for room in every]), strict=True)
    )
    own = {each.name.casefold(): each.key for each in settings_of(scene).types if each.key not in PRESETS}
    for room in some:
        key, name = guesses[room.uid], (room.long_name or room.name).casefold()
        named = max((each for each in own if f" {each} " in f" {name} "), key=len, default=None)
        if key in _SKIPPED and not named:
            room.skip, room.skip_reason, room.typing = True, f"{types.BY_NAME} {_SKIPPED[key]}.", "guessed"
        else:
            usual = for_the_us(key or "office") if units_of(scene).is_imperial else key or "office"
            types.set_type(scene, room, own[named] if named else usual, "guessed" if key or named else "unknown")


def unknown(scene: Scene) -> list[Room]:
    """Return the rooms whose type nobody has chosen, and whose name gave no hint."""
    return [room for room in settings_of(scene).rooms if room.typing == "unknown" and not room.skip]


def find(scene: Scene, height: float | None) -> "Steps[list[Found]]":
    """Read the scene now, and return the work of finding the rooms on the storey at some world metres, or on all."""
    model, caster = read_whole_model(scene), best_caster()

    def work() -> "Steps[list[Found]]":
        levels = yield from stage(floor_levels(model, caster), 0, 0.1, "Finding the storeys")
        if not levels:
            raise RoomError("No floor was found. Model the floors, or enable them for renders.")
        under = [level for level in levels if height is not None and level < height + SPLIT_LEVEL / 2]
        chosen, found = levels if height is None else under[-1:] or levels[:1], []
        for index, level in enumerate(chosen):
            shares = (0.1 + 0.9 * each / len(chosen) for each in (index, index + 1))
            own = yield from stage(
                find_rooms(model, level, caster, levels), next(shares), next(shares), "Finding rooms"
            )
            found.append(Found(levels.index(level) + 1, own))
        return found

    return work()


def add_found(scene: Scene, storeys: list[Found]) -> list[Room]:
    """Add the rooms that were found and are not yet in the list, numbered by storey."""
    known = []
    for room in settings_of(scene).rooms:
        result = storage.result_of(room) if room.revision else None
        try:
            known.append(result.site if result else enclosure_of(scene, room))
        except LumPlaceError:
            continue
    count, has_built_rooms = 0, not all(found.is_block for storey in storeys for found in storey.rooms)
    for storey in storeys:
        for number, found in enumerate(storey.rooms, 1):
            local = [each.frame.to_local(np.array([found.point])) for each in known]
            if not any(
                each.outline.contains(xyz)[0] and abs(each.frame.origin[2] - found.floor) < SPLIT_LEVEL
                for each, xyz in zip(known, local, strict=True)
            ):
                room = rooms.add_room(
                    scene, point=np.array(found.point) / unit_scale(scene), name=f"{storey.number}{number:02}"
                )
                with quietly():
                    room.storey_level, count = found.floor, count + 1
                    if found.is_block and has_built_rooms:
                        room.skip, room.skip_reason = True, _BLOCK
    if not count:
        raise RoomError("No new room was found on this storey. Put the 3D cursor on another, or add a room by hand.")
    added = list(settings_of(scene).rooms)[-count:]
    guess(scene, added)
    _show_first(scene, added)
    return added
