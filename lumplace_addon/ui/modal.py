"""What the operators that take long share. In a window they work in short steps, and Esc ends them."""

from typing import Any, Literal

from bpy.types import Event, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Steps, drain
from ...engine.building.errands import describe
from ..build import views
from ..jobs import pipeline
from ..state.properties import Room
from . import progress
from .base import Operator
from .context import Context


class Modal(Operator):
    """A subclass gives `work`, which must hold none of Blender's data, and `finish`, which may change the scene."""

    bl_options = {"UNDO"}
    needs: tuple[str, ...] = ("room", "object_mode", "idle")

    def work(self, scene: Scene) -> Steps[Any]:
        """Return the work."""
        raise NotImplementedError

    def finish(self, scene: Scene, value: Any) -> None:
        """Put what the work returned in the scene, and tell the user."""
        raise NotImplementedError

    def keep_up(self, scene: Scene) -> bool:
        """Put the parts that are ready in the scene, and return whether there were any."""
        return False

    def interrupted(self, scene: Scene) -> str:
        """Return what was kept of work that was cancelled, or '' if the scene is unchanged."""
        return ""

    def is_pointless(self, scene: Scene) -> bool:
        """Return whether all that the work is for has been removed."""
        return False

    def act(self, context: Context, room: Room) -> None:
        self.finish(context.scene, drain(self.work(context.scene)))

    def invoke(self, context: Context, event: Event | None) -> set[str]:
        try:
            self._run = progress.start(context, self.work(context.scene))
        except LumPlaceError as error:
            return self._end("ERROR", str(error))
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        run = self._run
        if progress.current is not run:
            return {"CANCELLED", "PASS_THROUGH"}
        scene = pipeline.scene_by_id(run.scene_id)
        # Edit Mode has its own undo history, which would not record new objects.
        may_place = context.mode == "OBJECT" or "object_mode" not in self.needs
        is_escape = event.type == "ESC" and event.value == "PRESS"
        if not is_escape and event.type != "TIMER":
            return {"PASS_THROUGH"}
        if scene is None or self.is_pointless(scene):
            return self._end("WARNING", "The room was removed, so the run was cancelled")
        try:
            if is_escape:
                progress.stop()
                kept = self.interrupted(scene) if may_place else ""
                self.report({"INFO"}, f"Cancelled; {kept or 'the scene is unchanged'}")
                return {"FINISHED" if kept else "CANCELLED"}
            was_done, has_placed = run.is_done, may_place and self.keep_up(scene)
            if was_done and may_place and not has_placed:
                progress.stop()
                self.finish(scene, run.value)
                return {"FINISHED"}
            run.advance()
        except Exception as error:
            return self._end("ERROR", describe(error))
        if run.is_due_to_show():
            doing = f"{run.progress.subject or run.progress.stage}, {run.progress.share:.0%}"
            doing = "Return to Object Mode to place the luminaires" if was_done and not may_place else doing
            context.workspace.status_text_set(f"LumPlace: {doing}. Esc stops")
            views.redraw_sidebars()
        return {"PASS_THROUGH"}

    def cancel(self, context: Context) -> None:
        if progress.current is getattr(self, "_run", False):
            progress.stop()

    def _end(self, kind: Literal["WARNING", "ERROR"], message: str) -> set[str]:
        progress.stop()
        self.report({kind}, message)
        return {"CANCELLED"}
