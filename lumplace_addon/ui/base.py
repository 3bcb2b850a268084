"""What our operators share: saying why they are disabled, and turning errors into reports."""

from typing import cast

import bpy

from ...engine.base.errors import LumPlaceError
from ..state import storage
from ..state.properties import Room, settings_of
from ..state.relay import Declares
from . import progress
from .context import Context


class Operator(Declares, bpy.types.Operator):
    """A subclass gives `act`, and lists in `needs` what it requires: 'room', 'result', 'any_result',
    'object_mode' or 'idle'.
    """

    bl_options = {"REGISTER", "UNDO"}
    needs: tuple[str, ...] = ("room",)

    @classmethod
    def obstacle(cls, context: Context) -> str:
        """Return why the operator cannot run now, or ''."""
        room = storage.active_room(context.scene)
        if reason := storage.newer_format(context.scene):
            return reason
        if context.scene.library:
            return "This scene is linked from another file. Open that file to change it"
        if "idle" in cls.needs and progress.current:
            return "A run is under way. Wait for it, or press Esc"
        if "object_mode" in cls.needs and context.mode != "OBJECT":
            return "Return to Object Mode first"
        if "room" in cls.needs and room is None:
            return "Add a room first"
        if "result" in cls.needs and not (room and room.revision):
            return "Optimize the room first"
        if "any_result" in cls.needs and not any(
            each.revision or each.daylight.revision for each in settings_of(context.scene).rooms
        ):
            return "Optimize a room first"
        return ""

    @classmethod
    def poll(cls, context: Context) -> bool:
        if reason := cls.obstacle(context):
            cls.poll_message_set(reason)
        return not reason

    def act(self, context: Context, room: Room) -> str | None:
        """Do the work on the active room, and return anything to tell the user."""
        raise NotImplementedError

    def execute(self, context: Context) -> set[str]:
        try:
            message = self.act(context, cast(Room, storage.active_room(context.scene)))  # see `needs`
        except LumPlaceError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}
