"""What the operators that compute one room or all have in common."""

from typing import TYPE_CHECKING, Any

from bpy.types import Scene

from ...engine.base.text import counted
from ..state import storage
from ..state.declaring import declared
from ..state.properties import settings_of
from .modal import Modal


def all_rooms_switch() -> Any:
    """Return the declaration of `all_rooms`. Blender takes no properties from a base that is an operator."""
    return declared(
        "Bool", name="All Rooms", description="Work on every room that is not skipped", options={"SKIP_SAVE"}
    )


class OverRooms(Modal):
    """A run over the rooms with `_ids`, of which `_placed` have their outcome in the scene."""

    if TYPE_CHECKING:
        all_rooms: bool

    def choose_rooms(self, scene: Scene) -> None:
        """Begin with the active room, or with all that are not skipped."""
        every = [room.uid for room in settings_of(scene).rooms if not room.skip]
        self._ids = every if self.all_rooms else [storage.require_room(scene).uid]
        self._placed = 0

    def is_pointless(self, scene: Scene) -> bool:
        return bool(self._ids) and not {room.uid for room in settings_of(scene).rooms}.intersection(self._ids)

    def kept_in_words(self) -> str:
        """Return how many rooms a cancelled run keeps, or ''."""
        return f"{counted(self._placed, 'finished room')} kept" * bool(self._placed)
