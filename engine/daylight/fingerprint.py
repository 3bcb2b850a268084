"""Whether a daylight study or result is out of date. Anything in the scene may shade, so all of it counts."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import digest
from ..design.brief import Brief
from ..design.fingerprint import geometry_key, light_key
from ..geometry.layout import Layout
from ..geometry.surfaces import Frame, Material, Model
from ..photometry.luminaire import Luminaire
from ..standard.criteria import requirements
from ..standard.survey import survey_key
from ..standard.targets import Targets
from .glazing import glazing_of
from .spec import DaylightSpec
from .surroundings import EVERYWHERE

_NOTHING = Model((), np.empty((0, 4, 4)), (), ())
_hashed: WeakKeyDictionary[Model, tuple[tuple[Material, ...], str]] = WeakKeyDictionary()


def study_key(brief: Brief, spec: DaylightSpec) -> str:
    """Return a hash of all that `study_daylight` depends on. A model is hashed once, however many rooms share it."""
    location = geometry_key(replace(brief, model=_NOTHING), Frame(), EVERYWHERE)
    excluded = [np.round(loop, 3) + 0.0 for area in brief.targets.excluded for loop in area.loops]
    calculation = replace(brief.calculation, reflections=None)
    return digest(light_key(location, calculation), _model_key(brief.model, spec), *excluded)


def year_key(spec: DaylightSpec) -> str:
    """Return a hash of all that the skies of the working hours depend on."""
    place = spec.place and _figures(spec.place.latitude, spec.place.longitude, spec.place.zone)
    return digest(
        spec.weather and spec.weather.key, place, _figures(spec.north % 360, spec.ground, spec.start, spec.end)
    )


def settings_key(spec: DaylightSpec) -> str:
    """Return a hash of the settings that `assess_daylight` depends on, and the study does not."""
    return digest(year_key(spec), spec.city, spec.workdays, spec.zones, spec.place_warning, spec.north_warning)


def control_key(layout: Layout, luminaires: dict[str, Luminaire], targets: Targets) -> str:
    """Return a hash of what the zones and the energy take from the electric design. Zones index the layout in order."""
    placed = [(p.layer, p.luminaire, luminaires[p.luminaire].watts, _figures(p.x, p.y, p.z, p.level)) for p in layout]
    aims = [np.round(p.orientation(), 3) + 0.0 for p in layout]
    return digest(placed, *aims, requirements(targets), targets.maintenance_factor, survey_key(targets))


def glazed_materials(model: Model, spec: DaylightSpec) -> tuple[Material, ...]:
    """Return a model's materials as daylight sees them. Glass has its visible transmittance, and no reflectance."""
    glazings = ((material, glazing_of(material, spec)) for material in model.materials)
    return tuple(
        Material(material.name, 0.0, glazing.transmittance, glazing.is_assumed) if glazing else material
        for material, glazing in glazings
    )


def _model_key(model: Model, spec: DaylightSpec) -> str:
    materials = glazed_materials(model, spec)
    if model not in _hashed or _hashed[model][0] != materials:
        shapes = replace(model, materials=materials).fingerprint(Frame(), EVERYWHERE)
        assumed = any(each.estimated and each.transmittance for each in materials)
        _hashed[model] = materials, digest(shapes, assumed)
    return _hashed[model][1]


def _figures(*values: float) -> list[float]:
    return [round(float(value), 3) + 0.0 for value in values]
