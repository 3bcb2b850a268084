"""The doors to daylight: study a room once, then assess it, show a moment, or price a layout in energy."""

from dataclasses import replace

import numpy as np

from .. import VERSION
from ..base.arrays import Floats
from ..base.errors import LumPlaceError
from ..base.steps import Steps, drain, stage
from ..design.result import Result
from ..geometry.layout import Layout
from ..photometry.luminaire import Luminaire
from ..standard.targets import Targets
from . import levels
from .control import on_own_raster, simulate_control
from .result import NO_WINDOW, DaylightResult
from .skies import beam_lux, lux_under, skies_of, suns_in_frame
from .spec import DaylightSpec
from .study import DaylightStudy, sensors_of, study_daylight
from .sun import DAYS
from .weather import clear_sunshine
from .year import simulate_year

__all__ = ["assess_daylight", "moment", "study_daylight", "yearly_energy"]

_ROOFLIT = 0.8  # of the windows' area: with so much in level rooflights, EN 17037's rule for those applies


def assess_daylight(study: DaylightStudy, spec: DaylightSpec, electric: Result | None = None) -> Steps[DaylightResult]:
    """Return a room's daylight factor; with weather, its year; and with an electric result, its zones and energy."""
    study.require_same_glazing(spec)
    windows, weather = study.windows, spec.weather
    is_rooflit = sum(each.area for each in windows if each.is_rooflight) > _ROOFLIT * sum(w.area for w in windows)
    warnings = ([] if windows else [NO_WINDOW]) + list(study.warnings)
    year, climate, diffuse_lux = None, "", None
    if weather:
        year, diffuse_lux = yield from stage(
            simulate_year(study, spec, weather, is_rooflit), 0, 0.3, "Simulating a year"
        )
        climate = weather.name if diffuse_lux else ""
        warnings += filter(None, [*weather.warnings, spec.place_warning, spec.north_warning])
    if spec.city:
        climate, diffuse_lux = spec.city, levels.CITIES[spec.city].diffuse_lux
    factors = study.at_points.daylight_factor(spec.ground)
    result = DaylightResult(
        name=study.brief.name,
        frame=study.interior.frame,
        outline=study.interior.outline,
        raster=study.raster,
        local_points=study.plane.points.astype("f4"),
        grid=study.plane.description,
        plane_height=study.plane_height,
        quality=study.brief.calculation.quality,
        windows=windows,
        glazings=study.glazings,
        surfaces=study.surfaces,
        daylight_factor=factors.astype("f4"),
        picture=study.picture_of(study.at_nodes.daylight_factor(spec.ground)).astype("f2"),
        is_rooflit=is_rooflit,
        climate=climate,
        diffuse_lux=diffuse_lux,
        demands=levels.by_daylight_factor(factors, diffuse_lux, is_rooflit) if diffuse_lux else (),
        north=spec.north,
        place=spec.place,
        start=spec.start,
        end=spec.end,
        workdays=spec.workdays,
        year=year,
        warnings=tuple(warnings),
        version=VERSION,
    )
    if electric is None or not electric.layout:
        return result
    site, targets = electric.site, electric.targets
    dimming = simulate_control(study, spec, electric.layout, electric.luminaires, targets)
    control = yield from stage(dimming, 0.3, 1, "Dimming to the daylight")
    return replace(
        result,
        zones=control.zones,
        energy=control.energy,
        electric=on_own_raster(study, site.frame, site.raster, electric.option.picture * targets.maintenance_factor),
        warnings=result.warnings + control.warnings,
    )


def yearly_energy(
    study: DaylightStudy, spec: DaylightSpec, layout: Layout, luminaires: dict[str, Luminaire], targets: Targets
) -> Steps[float]:
    """Return a layout's kWh a year under daylight control. The first call for a room does most of the work."""
    study.require_same_glazing(spec)
    if spec.weather is None:
        raise LumPlaceError("Yearly energy needs a weather file. Open an EPW file, or rank by something else.")
    if not layout:
        return 0.0
    control = yield from simulate_control(study, spec, layout, luminaires, targets, with_pictures=False)
    if control.energy is None:
        raise LumPlaceError(control.warnings[0])
    return control.energy.controlled_kwh


def moment(
    study: DaylightStudy, spec: DaylightSpec, day: int, hour: float, result: DaylightResult | None = None
) -> Floats:
    """Return the lux (y, x) on the study's raster on a day of the year, from 1, at an hour of standard time.

    Without weather the sky is clear. A `result` of this study adds its luminaires, as they are dimmed in that hour.
    """
    study.require_same_glazing(spec)
    sun = _sun(spec, day, hour, study.interior.frame.angle)
    days = np.array([day])
    picture = np.zeros(study.raster.measured.shape, "f4")
    if study.lit:
        sunshine = spec.weather.at(day, hour) if spec.weather else clear_sunshine(sun, days)
        skies = drain(skies_of(sun, days, sunshine, spec.ground))
        picture += study.picture_of(drain(lux_under(skies, study.at_nodes, None, None))[:, 0])
        beam = (
            drain(beam_lux(sensors_of(study.raster), skies.suns, study.lit.surroundings, study.lit.openings))[:, 0]
            * skies.beam
        )
        picture += study.raster.filled(beam)
    return picture if result is None else picture + result.electric_at(day, hour)


def _sun(spec: DaylightSpec, day: int, hour: float, frame_angle: float) -> Floats:
    if not (1 <= day <= DAYS and 0 <= hour <= 24):
        raise LumPlaceError(f"There is no hour {hour:g} of day {day}. Give a day from 1 to {DAYS}, and 0 to 24 hours.")
    if spec.place is None:
        raise LumPlaceError(
            "The sun needs a place. Open a weather file, choose a city, or give latitude and longitude."
        )
    return suns_in_frame(spec.place, np.array([day]), np.array([hour]), spec.north - frame_angle)
