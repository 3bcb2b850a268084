"""The run that is under way, if any. It lives here and not on its operator, so that anything can stop it."""

import time
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Scene

from ...engine.base.steps import Progress, Steps
from ..build import views
from ..jobs.live import STEP_SECONDS
from ..jobs.pipeline import Batch
from .context import Context

_SHOW_SECONDS = 0.25


class Run:
    """A job being stepped by a window's timer."""

    def __init__(self, steps: Steps[Batch], scene: Scene, room_ids: list[str]) -> None:
        self.steps = steps
        self.room_ids = room_ids
        self.scene_id = scene.session_uid
        self.progress = Progress(0, "Starting")
        self.batch: Batch | None = None
        self.timer: Any = None
        self._shown = 0.0

    def is_due_to_show(self) -> bool:
        """Return True a few times a second. Redrawing after every step would take longer than the work."""
        if due := time.monotonic() - self._shown > _SHOW_SECONDS:
            self._shown = time.monotonic()
        return due

    def advance(self) -> None:
        """Work for about one frame. When the job ends, `batch` is set."""
        deadline = time.monotonic() + STEP_SECONDS * 2 / 3
        try:
            while self.batch is None and time.monotonic() < deadline:
                now = next(self.steps)
                self.progress = Progress(now.share, now.stage or self.progress.stage, now.best or self.progress.best)
        except StopIteration as stop:
            self.batch = stop.value


current: Run | None = None


def start(context: Context, steps: Steps[Batch], room_ids: list[str]) -> Run:
    """Begin a run."""
    global current
    current = Run(steps, context.scene, room_ids)
    current.timer = context.window_manager.event_timer_add(0.001, window=context.window)
    return current


@persistent
def stop(*_: object) -> None:
    """End the run, if there is one, and remove its timer. Its operator then cancels itself at its next event."""
    global current
    run, current = current, None
    if run:
        run.steps.close()
        bpy.context.window_manager.event_timer_remove(run.timer)
        for workspace in {window.workspace for window in bpy.context.window_manager.windows}:
            workspace.status_text_set(None)
        views.redraw_sidebars()
