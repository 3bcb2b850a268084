"""Dimming a layout to the daylight, hour by hour. It is a simulation of ideal control, and not EN 15193's factor.

Each mean illuminance that the targets ask for is kept. A uniformity is kept as the minimum that it stands for, U0 times
the target, as no dimming can make daylight even. Electric light is maintained, and power falls in step with it.
"""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import Bools, Floats, Ints, digest, turn
from ..base.steps import TICK, Steps, stage
from ..design.picture import Raster
from ..design.study import Receivers, Study
from ..geometry.layout import Layout, centres_of
from ..geometry.surfaces import Frame
from ..light.direct import Sensors
from ..photometry.luminaire import Luminaire
from ..standard.criteria import EDGE, PLANE, Requirement, requirements
from ..standard.plane import Plane, fine_plane, standard_plane
from ..standard.survey import plan_survey, survey_key
from ..standard.targets import Targets
from .coefficients import Daylighting
from .dimming import least_power
from .fingerprint import year_key
from .skies import hourly_skies, lux_under
from .spec import DaylightSpec
from .study import DaylightStudy, point_spacing
from .sun import DAYS
from .weather import Weather
from .year import hours_of_year
from .zones import beneath, control_zones

_LEVEL_STEPS = 255
_FINENESS = 0.5  # of a calculation point's rays, as the energy rests on means and on many hours
_MOST_GIVEN_POINTS = 2000  # of the user's, past which an even sample of them is watched
_OUT_OF_REACH = 0.97  # of a limit: full output that gives less misses it, and not just by the choice of points
_NODES_A_STEP = 200


@dataclass(frozen=True, eq=False)
class Zone:
    """Luminaires that dim together: their `members` by index into the layout, and their `centres` (k, 2) in the frame.

    `watts` are at full output, or None if unknown. `daylight_factor` is the mean beneath them, in percent. `picture`
    (y, x) is their maintained lux on the raster, where their dimming was simulated.
    """

    members: tuple[int, ...]
    centres: Floats
    watts: float | None
    daylight_factor: float
    picture: Floats | None = None


@dataclass(frozen=True, eq=False)
class Energy:
    """Yearly kWh over so many working `hours`: at full output, dimmed to the targets in the dark, and with daylight.

    `steps` (DAYS, working hours, zones) are the zones' outputs in 255ths. Read them through `levels`.
    """

    hours: float
    uncontrolled_kwh: float
    without_daylight_kwh: float
    controlled_kwh: float
    steps: Ints

    @property
    def levels(self) -> Floats:
        """Each zone's share (DAYS, working hours, zones) of its full output."""
        return np.asarray(self.steps / _LEVEL_STEPS)

    @property
    def saving(self) -> float:
        """The share of the uncontrolled energy that control saves."""
        return 1 - self.controlled_kwh / self.uncontrolled_kwh if self.uncontrolled_kwh else 0.0


@dataclass(frozen=True, eq=False)
class Control:
    """A layout's zones, its energy where that could be simulated, and doubts about it."""

    zones: tuple[Zone, ...]
    energy: Energy | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Watched:
    """The sensors of some targets, ready for `electric` light, with their `daylight` (working hours, sensors) in lux.

    `points` (n, 3) are those on the working plane, in the daylight study's frame, and `medians` (n,) their daylight.
    """

    key: str
    electric: Study
    receivers: Receivers
    daylight: Floats
    points: Floats
    medians: Floats


# For the study last used alone, as it holds tens of megabytes. Every layout of a ranking shares it.
_kept: WeakKeyDictionary[DaylightStudy, _Watched] = WeakKeyDictionary()


def simulate_control(
    study: DaylightStudy,
    spec: DaylightSpec,
    layout: Layout,
    luminaires: dict[str, Luminaire],
    targets: Targets,
    with_pictures: bool = True,
) -> Steps[Control]:
    """Return a layout's zones; and its energy, given weather and the luminaires' power."""
    unknown = [luminaires[key].name for key in dict.fromkeys(p.luminaire for p in layout) if not luminaires[key].watts]
    weather, frame = spec.weather, study.interior.frame
    if weather is None or unknown or study.lit is None:
        factors = study.at_points.daylight_factor(spec.ground)
        groups = control_zones(layout, frame, study.plane.points, factors, spec.zones if study.lit else 1)
        zones = tuple(_zone(study, spec, layout, luminaires, members) for members in groups)
        if weather is None:
            return Control(zones)
        if unknown:
            return Control(zones, None, (f"The power of '{unknown[0]}' is unknown. Enter it to get the energy.",))
        always_on = np.ones((DAYS * len(spec.working_hours), 1))
        return Control(zones, _energy(spec, zones, always_on, always_on[0]))

    watched = yield from stage(_watched(study, study.lit, spec, weather, targets), 0, 0.6)
    groups = control_zones(layout, frame, watched.points, watched.medians, spec.zones)
    electric, readings, lit_zones = watched.electric, [], []
    for members in groups:
        lighting = yield from stage(electric.light(tuple(layout[i] for i in members), luminaires), 0.6, 0.6)
        readings.append((yield from stage(electric.read(lighting, watched.receivers), 0.6, 0.6)))
        zone = _zone(study, spec, layout, luminaires, members)
        if with_pictures:
            nodes = yield from stage(electric.picture(), 0.6, 0.6)
            lux = targets.maintenance_factor * (yield from stage(electric.read(lighting, nodes), 0.6, 0.6))
            picture = on_own_raster(study, electric.interior.frame, electric.raster, electric.raster.filled(lux))
            zone = replace(zone, picture=picture)
        lit_zones.append(zone)
    zones = tuple(lit_zones)
    gains = targets.maintenance_factor * np.column_stack(readings)
    gains, daylight, limits, warnings = yield from _rows(targets, watched, gains)
    watts = np.array([zone.watts for zone in zones], float)
    levels = yield from stage(least_power(gains, np.subtract(limits, daylight, out=daylight), watts), 0.6, 1)
    in_the_dark = yield from least_power(gains, limits[None], watts)
    return Control(zones, _energy(spec, zones, levels, in_the_dark[0]), warnings)


def on_own_raster(study: DaylightStudy, frame: Frame, raster: Raster, picture: Floats) -> Floats:
    """Return lux (y, x) on the study's raster, from a picture on the raster of another frame."""
    nodes = np.column_stack([study.raster.nodes, study.raster.z.ravel()])
    lux = raster.sample(picture, frame.to_local(study.interior.frame.to_world(nodes)))
    return np.asarray(np.minimum(lux, np.finfo("f2").max), "f2").reshape(study.raster.measured.shape)


def _zone(
    study: DaylightStudy, spec: DaylightSpec, layout: Layout, luminaires: dict[str, Luminaire], members: Ints
) -> Zone:
    own = tuple(layout[index] for index in members)
    centres = study.interior.frame.to_local(centres_of(own))
    is_known = all(luminaires[p.luminaire].watts for p in own)
    watts = sum((luminaires[p.luminaire].watts or 0) * p.level for p in own)
    factors = beneath(centres, study.plane.points, study.at_points.daylight_factor(spec.ground))
    return Zone(
        tuple(members.tolist()), centres[:, :2].astype("f4"), watts if is_known else None, float(factors.mean())
    )


def _energy(spec: DaylightSpec, zones: tuple[Zone, ...], levels: Floats, in_the_dark: Floats) -> Energy:
    """Sum levels (hours, zones) over every day. A typical year has no weekdays, so each day counts in part."""
    kilowatts = np.array([zone.watts for zone in zones], float) / 1000
    hours = len(levels) * spec.workdays / 7
    full, dark, controlled = (hours * float((kilowatts * each).sum()) for each in (1, in_the_dark, levels.mean(axis=0)))
    steps = np.rint(levels * _LEVEL_STEPS).astype("u1").reshape(DAYS, -1, len(zones))
    return Energy(hours, full, dark, controlled, steps)


def _rows(targets: Targets, watched: _Watched, gains: Floats) -> Steps[tuple[Floats, Floats, Floats, tuple[str, ...]]]:
    """Return the limits as rows: their gains (r, z), daylight (t, r) and lux (r,); and warnings.

    `gains` (sensors, z) are the zones' lux. Where the targets set no mean, the one at full output is kept.
    """
    zones = watched.receivers.survey.zones
    wanted = [each for each in requirements(targets, zones) if len(zones.get(each.zone, ()))]
    warnings = []
    if all(each.is_uniformity for each in wanted):
        wanted.append(Requirement("lux", "Em", PLANE, float(gains[zones[PLANE]].sum(axis=1).mean()), False))
        warnings.append("No illuminance is required, so the dimming keeps the mean that the luminaires give at night.")
    means = {each.zone: each.limit for each in wanted if not each.is_uniformity}
    all_gains, daylight, limits, missed = [], [], [], []
    for each in wanted:
        columns = zones[each.zone]
        if each.is_uniformity:
            limit = each.limit * means.get(each.zone, gains[columns].sum(axis=1).mean())
            columns = np.append(columns, zones[EDGE]) if each.zone == PLANE and EDGE in zones else columns
            all_gains.append(gains[columns])
            daylight.append(watched.daylight.take(columns, axis=1))
        else:
            limit = each.limit
            shares = (np.bincount(columns, minlength=len(gains)) / len(columns)).astype("f4")
            all_gains.append(gains[columns].mean(axis=0, keepdims=True))
            daylight.append(np.einsum("ts,s->t", watched.daylight, shares)[:, None])
        limits.append(np.full(len(all_gains[-1]), limit, "f4"))
        if all_gains[-1].sum(axis=1).min() < _OUT_OF_REACH * limit:
            missed.append(each.label)
        yield TICK
    if missed:
        warnings.append(
            f"At full output the luminaires miss {', '.join(missed)}, so they stay at full until daylight makes that "
            "up. The energy is not that of a design that meets the targets."
        )
    return np.vstack(all_gains), np.hstack(daylight), np.concatenate(limits), tuple(warnings)


def _watched(
    study: DaylightStudy, lit: Daylighting, spec: DaylightSpec, weather: Weather, targets: Targets
) -> Steps[_Watched]:
    targets = replace(targets, ugr=None, observed_ugr=None, seats=())  # dimming never adds to glare
    key = digest(survey_key(targets), year_key(spec))
    if study in _kept and _kept[study].key == key:
        return _kept[study]
    electric = yield from stage(study.electric(), 0, 0.4)
    interior, spacing = electric.interior, point_spacing(study.interior)
    plane = yield from _plane(electric, study.in_room, spacing, targets)
    survey = yield from plan_survey(interior, plane, None, spacing, electric.calculation.plane.eye_height, targets)
    rays = np.full(len(survey.sensors), int(_FINENESS * electric.quality.gather_rays))
    receivers = yield from stage(electric.prepare(survey, rays), 0.4, 0.5)

    frame = study.interior.frame
    points, normals = frame.to_local(interior.frame.to_world(survey.sensors.points)), survey.sensors.normals
    normals = np.column_stack([turn(normals[:, :2], interior.frame.angle - frame.angle), normals[:, 2]])
    coefficients = yield from stage(lit.coefficients(Sensors.facing(points, normals), _FINENESS), 0.5, 0.8)
    skies = yield from hourly_skies(weather, spec, frame.angle, hours_of_year(spec.working_hours))
    lux = yield from stage(lux_under(skies, coefficients, lit.surroundings, lit.openings), 0.8, 1)
    daylight, medians = np.empty(lux.shape[::-1], "f4"), np.empty(len(lux))
    for start in range(0, len(lux), _NODES_A_STEP):
        part = slice(start, start + _NODES_A_STEP)
        daylight[:, part], medians[part] = lux[part].T, np.median(lux[part], axis=1)
        yield TICK
    on_plane = survey.zones[PLANE]
    _kept.clear()
    watched = _kept[study] = _Watched(key, electric, receivers, daylight, points[on_plane], medians[on_plane])
    return watched


def _plane(electric: Study, in_room: Bools, spacing: float, targets: Targets) -> Steps[Plane]:
    """Return the points at which the working plane is watched: as for the verdict, but the same for every layout."""
    spec = electric.calculation.plane
    if electric.calculation.points is not None and in_room.any():
        points = electric.plane.points[in_room]
        return replace(electric.plane, points=points[:: (len(points) - 1) // _MOST_GIVEN_POINTS + 1])
    if not spec.is_fine:
        wider = replace(spec, spacing=spec.spacing and max(spec.spacing, spacing / 2))
        return (yield from standard_plane(electric.interior, wider, targets.excluded))
    plane = yield from fine_plane(electric.interior, spec, spacing, targets.excluded)
    return replace(plane, sources=None, weights=None)
