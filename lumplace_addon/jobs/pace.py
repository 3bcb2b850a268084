"""How long work may hold the window up at a time."""

import time

STEP_SECONDS = 0.03  # about a frame, so that the viewport stays usable
_LONGEST = 0.3  # seconds


class Pace:
    """Where a heavy scene is slow to draw, steps last as long as a frame does, or the work would hardly advance."""

    def __init__(self, least: float = STEP_SECONDS) -> None:
        self._least = least
        self._paused: float | None = None

    def deadline(self) -> float:
        """Return the `time.monotonic` at which the step that now begins should end."""
        now = time.monotonic()
        return now + min(max(0 if self._paused is None else now - self._paused, self._least), _LONGEST)

    def pause(self, has_more: bool = True) -> None:
        """End a step. With nothing more to do at once, the time until the next is no frame's."""
        self._paused = time.monotonic() if has_more else None
