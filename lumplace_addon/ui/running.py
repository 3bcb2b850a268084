"""The operators that take long. In a window they are modal, and change the scene only in their last step."""

from typing import TYPE_CHECKING, Any, Literal

from bpy.types import Event, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import drain
from ...engine.report.summary import headline
from ..build import views
from ..jobs import live, pipeline
from ..state import storage
from ..state.declaring import declared
from ..state.properties import Room, settings_of
from . import progress
from .base import Operator
from .context import Context


class _Running(Operator):
    bl_options = {"UNDO"}
    needs = ("room", "object_mode", "idle")
    if TYPE_CHECKING:  # each subclass declares it, as Blender takes no properties from a base that is an operator
        all_rooms: bool

    def job(self) -> pipeline.Job:
        raise NotImplementedError

    def room_ids(self, scene: Scene) -> list[str]:
        return [room.uid for room in (settings_of(scene).rooms if self.all_rooms else [storage.active_room(scene)])]

    def act(self, context: Context, room: Room) -> None:
        scene = context.scene
        self._commit(scene, drain(pipeline.for_rooms(self.job(), scene.session_uid, self.room_ids(scene))))

    def invoke(self, context: Context, event: Event) -> set[str]:
        room_ids = self.room_ids(context.scene)
        self._run = progress.start(
            context, pipeline.for_rooms(self.job(), context.scene.session_uid, room_ids), room_ids
        )
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        run = self._run
        if progress.current is not run:
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type == "ESC" and event.value == "PRESS":
            return self._end("INFO", "Cancelled; the scene is unchanged")
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        scene = pipeline.scene_by_id(run.scene_id)
        if scene is None or not {room.uid for room in settings_of(scene).rooms}.intersection(run.room_ids):
            return self._end("WARNING", "The room was removed, so the run was cancelled")
        try:
            finished = run.batch
            run.advance()
            # Edit Mode has its own undo history, which would not record new objects.
            if finished and context.mode == "OBJECT":
                progress.stop()
                self._commit(scene, finished)
                return {"FINISHED"}
        except Exception as error:
            return self._end("ERROR", live.describe(error))
        if run.is_due_to_show():
            doing = f"{run.progress.stage}, {run.progress.share:.0%}"
            doing = "Return to Object Mode to place the luminaires" if finished else doing
            context.workspace.status_text_set(f"LumPlace: {doing}. Esc cancels")
            views.redraw_sidebars()
        return {"PASS_THROUGH"}

    def cancel(self, context: Context) -> None:
        if progress.current is self._run:
            progress.stop()

    def _end(self, kind: Literal["INFO", "WARNING", "ERROR"], message: str) -> set[str]:
        progress.stop()
        self.report({kind}, message)
        return {"CANCELLED"}

    def _commit(self, scene: Scene, batch: pipeline.Batch) -> None:
        failures = [f"{name}: {reason}" for name, reason in batch.failures.items()]
        outcomes = [outcome for outcome in batch.outcomes if storage.room_by_id(scene, outcome.room_id)]
        if not outcomes:
            raise LumPlaceError(failures[0] if failures else "There is no room to work on.")
        figures = [pipeline.commit(scene, outcome).assessment for outcome in outcomes]
        live.check_soon(scene)  # the scene may have been edited during the run
        for failure in failures:
            self.report({"WARNING"}, failure)
        passed = sum(each.meets for each in figures)
        message = f"{figures[0].verdict}: {headline(figures[0])}"
        message += ". See the warnings under Results" * any(outcome.result.warnings for outcome in outcomes)
        if len(figures) + len(failures) > 1:
            message = f"{passed} of {len(figures) + len(failures)} rooms meet their targets"
            message += f"; {', '.join(batch.failures)} could not be computed (see the Info editor)" * bool(failures)
        self.report({"INFO" if passed == len(figures) and not failures else "WARNING"}, message)


def _all_rooms() -> Any:
    return declared("Bool", name="All Rooms", description="Work on every room in the list", options={"SKIP_SAVE"})


class Optimize(_Running):
    """Find the fewest, tidiest luminaires that meet the targets. They replace all that are not locked"""

    bl_idname, bl_label = "lumplace.optimize", "Optimize"
    all_rooms: bool = _all_rooms()

    def job(self) -> pipeline.Job:
        return pipeline.optimize_room


class Evaluate(_Running):
    """Judge the luminaires as they stand, without searching"""

    bl_idname, bl_label = "lumplace.evaluate", "Evaluate"
    all_rooms: bool = _all_rooms()

    def job(self) -> pipeline.Job:
        return pipeline.evaluate_room


class Refresh(_Running):
    """Bring the results up to date. A layout that was changed by hand is kept; any other is optimized again"""

    bl_idname, bl_label = "lumplace.refresh", "Refresh"
    all_rooms: bool = _all_rooms()

    def job(self) -> pipeline.Job:
        return pipeline.refresh_room


CLASSES = (Optimize, Evaluate, Refresh)
