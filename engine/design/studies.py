"""From a brief to its study, which is kept for as long as later briefs still match it."""

from dataclasses import dataclass

from ..base.errors import RoomError
from ..base.steps import Progress, Steps, stage
from ..geometry.enclosure import Enclosure, around
from ..geometry.interior import Interior, build_interior
from ..geometry.rays import CasterFactory
from ..geometry.surfaces import Model
from .brief import Brief, Location
from .fingerprint import geometry_key, light_key
from .study import Study, open_study

_ROOMS_KEPT = 3  # a study holds tens of megabytes


@dataclass(frozen=True, eq=False)
class KeyedStudy:
    """A study, with the `geometry_key` of the brief that it came from and the `names` that advice may give."""

    study: Study
    geometry: str
    names: set[str]

    @property
    def light(self) -> str:
        """A hash of all that the light depends on, but for the luminaires."""
        return light_key(self.geometry, self.study.calculation)


class Studies:
    """The studies of the rooms last worked on."""

    def __init__(self) -> None:
        self._kept: dict[str, KeyedStudy] = {}

    def matching(self, room_id: str, light: str) -> Study | None:
        """Return a room's study, if it is at hand and has some `Fingerprint.light`."""
        kept = self._kept.get(room_id)
        return kept.study if kept and kept.light == light else None

    def forget(self) -> None:
        """Drop every study."""
        self._kept.clear()

    def study_of(self, brief: Brief, caster: CasterFactory) -> Steps[KeyedStudy]:
        """Return a brief's study, doing only the work that differs from the room's last one."""
        yield Progress(0, "Reading the room")
        kept, interior = self._kept.pop(brief.room_id, None), None
        if kept and _has_same_interior(brief, kept):
            self._kept[brief.room_id] = kept
            if kept.light == light_key(kept.geometry, brief.calculation):
                return kept
            has_same_ceiling = kept.study.calculation.ceiling_height == brief.calculation.ceiling_height
            if (
                has_same_ceiling and brief.calculation.points is None
            ):  # given points may reach beyond the interior's box
                interior = kept.study.interior
        if interior is None:
            interior = yield from stage(_find_interior(brief, caster), 0, 0.3, "Finding the room")
        study = yield from stage(open_study(interior, brief.calculation), 0.3, 1, "Computing light")
        where = interior.frame, interior.box
        kept = self._kept[brief.room_id] = KeyedStudy(study, geometry_key(brief, *where), brief.model.names_in(*where))
        for room_id in list(self._kept)[:-_ROOMS_KEPT]:
            del self._kept[room_id]
        return kept


def find_enclosure(location: Location, model: Model, caster: CasterFactory) -> Steps[Enclosure]:
    """Return a room's outline, without studying its light."""
    if enclosure := location.enclosure():
        return enclosure
    if not len(location.seeds):
        raise RoomError("Nothing says where this room is. Choose its object, or add the room at the 3D cursor.")
    enclosure = yield from around(model, location.seeds, caster)
    return enclosure.with_outside_points(location.other_points)


def _find_interior(brief: Brief, caster: CasterFactory) -> Steps[Interior]:
    enclosure = yield from stage(find_enclosure(brief.location, brief.model, caster), 0, 0.7)
    building = build_interior(enclosure, brief.model, caster, brief.calculation.ceiling_height)
    return (yield from stage(building, 0.7, 1))


def _has_same_interior(brief: Brief, kept: KeyedStudy) -> bool:
    interior, location = kept.study.interior, brief.location
    where = interior.frame, interior.box
    if kept.geometry != geometry_key(brief, *where) or kept.names != brief.model.names_in(*where):
        return False
    if location.bounds or location.is_fixed_point or not len(location.seeds):
        return True
    # A new grid may lie in another room of the same model.
    return Enclosure(interior.frame, interior.outline, interior.height).holds(location.seeds)
