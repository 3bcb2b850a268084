"""Running many rooms' errands, in worker processes where there are any, and with the same outcomes either way.

Large rooms go first, so that no core is left waiting at the end. A room waits for the first room that it is a twin of.
"""

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from ..base.errors import LumPlaceError
from ..base.steps import Progress, Steps
from ..design.result import Result
from ..design.solve import Outcome
from ..design.studies import Studies, find_enclosure
from ..design.twins import kinship, symmetries
from ..geometry.outline import Outline
from ..geometry.rays import CasterFactory, EmbreeCaster
from .errands import Errand, Failure, run
from .workers import Worker

Deliver = Callable[[Errand, Outcome | Failure], None]
_WORTH_WORKERS = 3  # rooms, as a worker takes a moment to start
_IDLE_SECONDS = 0.008  # between looks at the workers, each of which takes a core from them
_DIED = "Its worker process ended without a result, perhaps for lack of memory. Run this room on its own."


class Schedule:
    """Some errands. `done` are rooms that need no work, whose layouts their twins may take, each with its kinship."""

    def __init__(
        self, errands: list[Errand], done: list[tuple[str, Result]], caster: CasterFactory, deliver: Deliver
    ) -> None:
        self.errands, self.caster, self.deliver = errands, caster, deliver
        self._done, self._waiting = done, list(range(len(errands)))
        self._leaders: dict[int, int] = {}
        self._results: dict[int, Result | None] = {}

    def run(self, studies: Studies, workers: int) -> Steps[None]:
        """Do every errand, and deliver each one's outcome as it comes."""
        yield from self._plan()
        if workers > 1 and len(self.errands) >= _WORTH_WORKERS and self.caster is EmbreeCaster:
            yield from self._in_workers(min(workers, len(self.errands)))
        while self._waiting:
            index = self._next()
            assert index is not None
            steps = run(self._errand(index), self.caster, studies)
            try:
                while True:
                    inner = next(steps)
                    yield replace(self._progress([index], inner.share), stage=inner.stage, best=inner.best)
            except StopIteration as stop:
                self._finish(index, stop.value)
            finally:
                steps.close()

    def _plan(self) -> Steps[None]:
        """Find each room's twin and its size, from its outline."""
        kins = [kinship(errand.brief) if errand.searches else "" for errand in self.errands]
        known: dict[str, list[tuple[Outline, int | Result]]] = {}
        for kin, result in self._done:
            known.setdefault(kin, []).append((result.site.outline, result))
        areas = dict.fromkeys(self._waiting, 0.0)
        for index, (errand, kin) in enumerate(zip(self.errands, kins, strict=True)):
            yield Progress(0, "Comparing the rooms")
            location, has_kin = errand.brief.location, bool(kin) and (kin in known or kins.count(kin) > 1)
            try:
                enclosure = (
                    (yield from find_enclosure(location, errand.brief.model, self.caster))
                    if has_kin or location.bounds
                    else None
                )
            except LumPlaceError:  # its errand will say so
                continue
            areas[index] = enclosure.outline.area if enclosure else 0.0
            if enclosure and has_kin:
                twin = next(
                    (each for outline, each in known.get(kin, ()) if symmetries(outline, enclosure.outline)), None
                )
                if twin is None:
                    known.setdefault(kin, []).append((enclosure.outline, index))
                elif isinstance(twin, Result):
                    self.errands[index] = replace(errand, like=twin)
                else:
                    self._leaders[index] = twin
        self._waiting.sort(key=lambda index: (index in self._leaders, -areas[index]))

    def _next(self) -> int | None:
        """Take the first errand that waits for no other."""
        leaders = self._leaders
        index = next((each for each in self._waiting if each not in leaders or leaders[each] in self._results), None)
        if index is not None:
            self._waiting.remove(index)
        return index

    def _errand(self, index: int) -> Errand:
        errand = self.errands[index]
        return replace(errand, like=self._results[self._leaders[index]]) if index in self._leaders else errand

    def _finish(self, index: int, found: Outcome | Failure) -> None:
        is_led = isinstance(found, Outcome) and index in self._leaders.values()
        self._results[index] = found.result if isinstance(found, Outcome) and is_led else None
        self.deliver(self.errands[index], found)

    def _progress(self, running: list[int], share: float = 0.0) -> Progress:
        count, total = len(self._results), len(self.errands)
        names = ", ".join(self.errands[index].brief.title for index in running[:2])
        subject = f"{min(count + 1, total)} of {total}: {names}" if total > 1 and running else ""
        return Progress((count + share) / total, "Working", subject=subject)

    def _in_workers(self, count: int) -> Steps[None]:
        """Work until all is done, or no worker can be had. One that dies costs its room, and is replaced."""
        workers: list[Worker] = []
        try:
            with contextlib.suppress(OSError, ValueError, TypeError):
                workers.extend(Worker() for _ in range(count))
            while workers and (self._waiting or any(worker.task is not None for worker in workers)):
                if not sum(self._tend(worker, workers) for worker in list(workers)):
                    time.sleep(_IDLE_SECONDS)
                yield self._progress([worker.task for worker in workers if worker.task is not None])
        finally:
            for worker in workers:
                worker.stop()

    def _tend(self, worker: Worker, workers: list[Worker]) -> bool:
        """Take a worker's outcome and give it more, or replace it. Return whether there was anything to do."""
        task, is_gone = worker.task, worker.is_gone
        found = None if task is None else worker.take() or (Failure(_DIED) if is_gone else None)
        worker.task = None if found else task
        if is_gone:
            workers.remove(worker)
            worker.stop()
            with contextlib.suppress(OSError):
                workers += [Worker()] if task is not None and self._waiting else []
        elif worker.task is None and worker.is_ready and (index := self._next()) is not None:
            try:
                worker.give(index, self._errand(index))
            except OSError:  # as when the disk is full
                self._waiting.insert(0, index)
                workers.remove(worker)
                worker.stop()
        if found and task is not None:
            self._finish(task, found)
        return bool(found)
