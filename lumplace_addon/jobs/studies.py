"""Each room's study, kept while the scene still matches it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...engine.base.arrays import digest
from ...engine.base.steps import Progress, Steps, drain, stage
from ...engine.design.study import Calculation, Study, open_study
from ...engine.geometry import enclosure
from ...engine.geometry.interior import Interior, build_interior
from ...engine.geometry.layout import Layout, centres_of
from ...engine.geometry.surfaces import Model
from ..read.geometry import read_model
from ..read.places import Location, marker_objects, read_location
from ..read.settings import read_calculation
from .casters import best_caster

_KEPT = 3


@dataclass(frozen=True, eq=False)
class Studied:
    """A study, and the hash of the geometry that its room was found in."""

    study: Study
    geometry: str

    @property
    def key(self) -> str:
        """A hash of all that the light depends on, but for the luminaires."""
        return light_key(self.geometry, self.study.calculation)


_studies: dict[str, Studied] = {}


def geometry_key(model: Model, where: Location, place: Any) -> str:
    """Return a hash of the geometry around a room or site, and of what marks the room out."""
    return digest(where.key, model.fingerprint(place.frame, place.box))


def light_key(geometry: str, calculation: Calculation) -> str:
    """Return a hash of geometry and of how its light is computed."""
    return digest(geometry, calculation.key)


def known_study(room: Any) -> Study | None:
    """Return the study that a room's result came from, if it is still at hand."""
    studied = _studies.get(room.uid)
    return studied.study if studied and studied.key == room.light_key else None


def forget() -> None:
    """Drop every study."""
    _studies.clear()


def study_of(scene: Any, room: Any, layout: Layout = ()) -> Steps[Studied]:
    """Read the scene now, and return the work of studying a room. That work never touches Blender's data.

    A `layout` that is to be evaluated finds the room if nothing else does, and may stand outside it.
    """
    where, calculation, ignored = read_location(scene, room, layout), read_calculation(room), marker_objects(scene)
    bounds = None
    if where.shape:
        bounds = enclosure.from_bounds(where.shape.triangles, where.shape.edges)
        bounds = _visited(bounds, calculation, layout)
    model = read_model(scene, ignored, (bounds.frame, bounds.reach) if bounds else None)
    return _study(room.uid, model, where, bounds, calculation, layout)


def enclosure_of(scene: Any, room: Any) -> enclosure.Enclosure:
    """Return a room's outline, without studying its light."""
    where = read_location(scene, room)
    if where.shape:
        return enclosure.from_bounds(where.shape.triangles, where.shape.edges)
    return drain(enclosure.around(read_model(scene, marker_objects(scene)), where.seeds, best_caster()))


def _visited(bounds: enclosure.Enclosure, calculation: Calculation, layout: Layout) -> enclosure.Enclosure:
    points = [centres_of(layout)] + ([] if calculation.points is None else [calculation.points])
    return bounds.with_outside_points(np.vstack(points))


def _study(
    room_id: str,
    model: Model,
    where: Location,
    bounds: enclosure.Enclosure | None,
    calculation: Calculation,
    layout: Layout,
) -> Steps[Studied]:
    yield Progress(0, "Reading the room")
    known = _studies.pop(room_id, None)
    room: Interior | None = None
    if (
        known
        and known.geometry == geometry_key(model, where, known.study.interior)
        and _still_in(known.study.interior, where)
    ):
        _studies[room_id] = known
        if known.study.calculation.key == calculation.key:
            return known
        room = known.study.interior if calculation.points is None else None
    if room is None:
        if bounds is None:
            found = yield from stage(enclosure.around(model, where.seeds, best_caster()), 0, 0.2, "Finding the room")
            bounds = _visited(found, calculation, layout)
        room = yield from stage(build_interior(bounds, model, best_caster()), 0.2, 0.3, "Finding the room")
    study = yield from stage(open_study(room, calculation), 0.3, 1, "Computing light")
    _studies[room_id] = Studied(study, geometry_key(model, where, room))
    for stale in list(_studies)[:-_KEPT]:
        del _studies[stale]
    return _studies[room_id]


def _still_in(room: Interior, where: Location) -> bool:
    """Return whether the points that a room is found from still lie in it, as they may not after a new grid."""
    return bool(where.key) or enclosure.Enclosure(room.frame, room.outline, room.height).holds(where.seeds)
