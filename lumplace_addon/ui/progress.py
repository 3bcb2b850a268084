"""The run that is under way, if any. It lives here and not on its operator, so that anything can stop it."""

import time
from typing import Any

import bpy
from bpy.app.handlers import persistent

from ...engine.base.steps import Progress, Steps
from ..build import views
from ..jobs.pace import STEP_SECONDS, Pace
from .context import Context

_SHOW_SECONDS = 0.25


class Run:
    """Some work being stepped by a window's timer. Once it `is_done`, it has its `value`."""

    def __init__(self, steps: Steps[Any], scene_id: int) -> None:
        self.steps, self.scene_id = steps, scene_id
        self.progress = Progress(0, "Starting")
        self.is_done = False
        self.value: Any = None
        self.timer: Any = None
        self._shown = 0.0
        self._pace = Pace(STEP_SECONDS * 2 / 3)

    def is_due_to_show(self) -> bool:
        """Return True a few times a second. Redrawing after every step would take longer than the work."""
        if due := time.monotonic() - self._shown > _SHOW_SECONDS:
            self._shown = time.monotonic()
        return due

    def advance(self) -> None:
        """Work for about one frame."""
        deadline, before = self._pace.deadline(), self.progress
        try:
            while not self.is_done and time.monotonic() < deadline:
                now = next(self.steps)
                best = now.best or before.best * (now.subject == before.subject)
                self.progress = before = Progress(now.share, now.stage or before.stage, best, now.subject)
        except StopIteration as stop:
            self.is_done, self.value = True, stop.value
        self._pace.pause()


current: Run | None = None


def start(context: Context, steps: Steps[Any]) -> Run:
    """Begin a run."""
    global current
    current = Run(steps, context.scene.session_uid)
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
