"""The operators that compute rooms. One room is placed at the end, and each of many as soon as it is finished."""

from functools import partial

from bpy.types import Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Steps
from ...engine.report.summary import headline
from ..jobs import batch, live, pipeline
from ..state import storage
from ..state.daylight import ELECTRIC
from ..state.declaring import declared
from ..state.imperial import units_of
from ..state.properties import settings_of
from .over_rooms import OverRooms, all_rooms_switch

_MOST_NAMED = 6


class _Running(OverRooms):
    _replaces_edits = False

    def job(self) -> tuple[pipeline.Job, str]:
        """Return the job for one room, and the work for many."""
        raise NotImplementedError

    def work(self, scene: Scene) -> Steps[None]:
        self.choose_rooms(scene)
        self._batch = pipeline.Batch(with_alternatives=getattr(self, "alternatives", True))
        if len(self._ids) > 1:
            return batch.run_rooms(self._batch, scene.session_uid, self._ids, self.job()[1])
        return pipeline.one_by_one(self._batch, self.job()[0], scene.session_uid, self._ids)

    def keep_up(self, scene: Scene) -> bool:
        if len(self._ids) < 2 or self._placed == len(self._batch.outcomes):
            return False
        with live.unwatched(scene):
            while self._place_next(scene):
                pass
        return True

    def interrupted(self, scene: Scene) -> str:
        self.keep_up(scene)
        if self._placed:
            self._note_failures(scene)
        live.check_soon(scene)
        return self.kept_in_words()

    def finish(self, scene: Scene, value: None) -> None:
        while self._place_next(scene):
            pass
        rooms = {uid: room for uid in self._ids if (room := storage.room_by_id(scene, uid))}
        failed = {
            rooms[uid].name: each.reason
            for uid, each in self._batch.failures.items()
            if uid in rooms and not each.is_skipped
        }
        self._note_failures(scene)
        if not (self._placed or self._batch.current):
            raise LumPlaceError(
                next((f"{name}: {reason}" for name, reason in failed.items()), "There is no room to work on.")
            )
        live.check_soon(scene)  # the scene may have been edited during the run
        if settings_of(scene).daylight.view != ELECTRIC:  # the verdict is for the night
            settings_of(scene).daylight.view = ELECTRIC
        for name, reason in failed.items():
            self.report({"WARNING"}, f"{name}: {reason}")
        lit = [room for uid, room in rooms.items() if uid not in self._batch.failures]
        passed = sum(bool((summary := storage.summary_of(room)) and summary.meets) for room in lit)
        message = f"{passed} of {len(lit) + len(failed)} rooms meet their targets"
        doubtful = sum(map(storage.is_doubtful, lit))
        message += f", {doubtful} of them on IFC colours that are too bright" * bool(doubtful)
        message += f"; {len(self._batch.current)} needed no new run" * bool(self._batch.current)
        message += f"; {', '.join(list(failed)[:_MOST_NAMED])} could not be computed" * bool(failed)
        if len(self._ids) == 1:
            result = self._batch.outcomes[0].result
            message = f"{result.assessment.verdict}: {headline(result.assessment, units_of(scene))}"
            message += ". It replaces your layout by hand, which Undo brings back" * self._replaces_edits
            message += ". See the warnings under Results" * bool(result.warnings)
        self.report({"INFO" if passed == len(lit) and not (failed or doubtful) else "WARNING"}, message)

    def _note_failures(self, scene: Scene) -> None:
        for uid, failure in self._batch.failures.items():
            if room := storage.room_by_id(scene, uid):
                pipeline.note_failure(room, failure)

    def _place_next(self, scene: Scene) -> bool:
        for outcome in self._batch.outcomes[self._placed : self._placed + 1]:
            self._placed += 1
            if room := storage.room_by_id(scene, outcome.room_id):
                self._replaces_edits = outcome.places and pipeline.has_unlocked_edits(room)
                pipeline.commit(scene, outcome)
            return True
        return False


class Optimize(_Running):
    """Find the fewest, tidiest luminaires that meet the targets. They replace all that are not locked"""

    bl_idname, bl_label = "lumplace.optimize", "Optimize"
    all_rooms: bool = all_rooms_switch()
    alternatives: bool = declared(
        "Bool",
        name="Alternatives",
        description="Go on to the alternatives, the lower bound and what sets the count. The layout is the same",
        default=True,
        options={"SKIP_SAVE"},
    )
    only_outdated: bool = declared(
        "Bool",
        name="Only Out of Date",
        description="Keep rooms that are current, even if edited by hand",
        options={"SKIP_SAVE"},
    )

    def job(self) -> tuple[pipeline.Job, str]:
        job = partial(pipeline.optimize_room, with_alternatives=self.alternatives)
        return job, batch.OUTDATED if self.only_outdated else batch.OPTIMIZE


class Evaluate(_Running):
    """Judge the luminaires as they stand, without searching"""

    bl_idname, bl_label = "lumplace.evaluate", "Evaluate"
    all_rooms: bool = all_rooms_switch()

    def job(self) -> tuple[pipeline.Job, str]:
        return pipeline.evaluate_room, batch.EVALUATE


class Refresh(_Running):
    """Bring the results up to date. A layout that was changed by hand is kept; any other is optimized again"""

    bl_idname, bl_label = "lumplace.refresh", "Refresh"
    all_rooms: bool = all_rooms_switch()

    def job(self) -> tuple[pipeline.Job, str]:
        return pipeline.refresh_room, batch.REFRESH


CLASSES = (Optimize, Evaluate, Refresh)
