"""Long work is a generator of progress: a window steps it between redraws, and everything else drains it."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    """How far some work has come: a share from 0 to 1, the stage's name, and the best layout so far in words.

    In a run over several rooms, `subject` says which one it is at.
    """

    share: float = 0.0
    stage: str = ""
    best: str = ""
    subject: str = ""


Steps = Generator[Progress, None, T]
TICK = Progress()


def drain(steps: Steps[T]) -> T:
    """Run the work to its end and return its value."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            value: T = stop.value
            return value


def stage(steps: Steps[T], start: float, end: float, name: str = "") -> Steps[T]:
    """Run the work as the part of a larger job between two shares. The share never goes back."""
    share = 0.0
    try:
        while True:
            inner = next(steps)
            share = min(max(share, inner.share), 1.0)
            yield Progress(start + (end - start) * share, inner.stage or name, inner.best, inner.subject)
    except StopIteration as stop:
        value: T = stop.value
        return value
    finally:
        steps.close()
