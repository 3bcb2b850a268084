"""A room's daylight coefficients, kept between runs. They depend on neither north, the weather nor the layout."""

from dataclasses import dataclass, replace

import numpy as np

from ..base import limits
from ..base.arrays import UP, Bools, Floats, at_height
from ..base.errors import LumPlaceError
from ..base.steps import Progress, Steps, stage
from ..design.brief import Brief
from ..design.picture import Raster, plan_raster
from ..design.studies import Studies, find_enclosure
from ..design.study import Study
from ..geometry.interior import SURFACE_LIFT, Ceiling, Interior, build_interior
from ..geometry.rays import CasterFactory, EmbreeCaster
from ..light.direct import Sensors
from ..light.finishes import KINDS, Finish, display_colours
from ..standard.plane import Plane, standard_plane
from .coefficients import EFFORTS, Coefficients, Daylighting, by_blind_paths, let_in_daylight
from .fingerprint import glazed_materials, study_key
from .glazing import Glazing, Panes
from .openings import find_openings
from .spec import DaylightSpec
from .surroundings import Surroundings, build_surroundings
from .windows import Window, glazings_of, opaque_windows, survey_windows

_SPACING = 0.6  # m between calculation points: the most that LM-83 allows
_MOST_POINTS = 1000  # past this the spacing grows, to bound the work and what is saved
_AMPLE_WINDOWS = 0.05  # of the room's surface: the usual rays meet a patch of sun this large some 50 times
_FEW_POINTS, _MOST_FINENESS = 500, 3.0  # fewer points can afford more rays, up to so many times the usual
_MANY_POINTS = 2000  # with more given points, each gets fewer
_PICTURE_FINENESS = 0.25  # of a calculation point's rays, for a node that is only looked at
_LEAST_THINNED = 60  # nodes: a raster that would be left with fewer is not thinned
_NOTABLE_MISS = 0.02  # of the rays that leave the room
_BARELY_CLEAR = 0.25  # 1 − alpha: glass is seldom drawn so opaque
_MOST_NAMES = 3


@dataclass(frozen=True, eq=False)
class DaylightStudy:
    """One room in its whole scene. Make it with `study_daylight`. `key` is its `study_key`.

    `at_points` are the coefficients of the `plane`, which is `plane_height` metres above the floor. Pictures are on
    `raster`, and `at_nodes` are the coefficients of the measured nodes of `thinned`, which has every other line of it.
    `in_room` (n,) tells the points in its open air. `lit` is None if no daylight gets in, and `surroundings` is None if
    no point has any.
    """

    key: str
    brief: Brief
    spec: DaylightSpec
    caster: CasterFactory
    studies: Studies
    interior: Interior
    plane: Plane
    in_room: Bools
    plane_height: float
    raster: Raster
    thinned: Raster
    at_points: Coefficients
    at_nodes: Coefficients
    surroundings: Surroundings | None = None
    lit: Daylighting | None = None
    windows: tuple[Window, ...] = ()
    glazings: tuple[Glazing, ...] = ()
    surfaces: tuple[Finish, ...] = ()
    warnings: tuple[str, ...] = ()

    def picture_of(self, values: Floats) -> Floats:
        """Return values (n,) that go with `at_nodes` as a picture (y, x) on the raster."""
        picture = self.thinned.sample(self.thinned.filled(values), self.raster.nodes)
        return picture.reshape(self.raster.measured.shape).astype("f4")

    def electric(self) -> Steps[Study]:
        """Return the same room's study of electric light, which is made only when it is needed."""
        return (yield from self.studies.study_of(self.brief, self.caster)).study

    def require_same_glazing(self, spec: DaylightSpec) -> None:
        """Refuse settings under which this study would give wrong figures."""
        if glazed_materials(self.brief.model, spec) != glazed_materials(self.brief.model, self.spec):
            raise LumPlaceError("The glazing has changed since daylight was computed. Compute it again.")


def study_daylight(
    brief: Brief, spec: DaylightSpec, caster: CasterFactory = EmbreeCaster, studies: Studies | None = None
) -> Steps[DaylightStudy]:
    """Find a room's windows and its daylight coefficients. The brief's model must be the whole scene."""
    yield Progress(0, "Finding the room")
    interior = yield from stage(_find_interior(brief, caster), 0, 0.1, "Finding the room")
    plane = yield from stage(_plane(brief, interior), 0.1, 0.12, "Finding the room")
    height = round(float(np.median(plane.points[:, 2] - interior.above_floor(plane.points, 0)[:, 2])), 4)
    raster = yield from stage(plan_raster(interior, height), 0.12, 0.14, "Finding the room")
    in_room = np.ones(len(plane.points), bool)
    if brief.calculation.points is not None:
        in_air = yield from stage(interior.in_air(plane.points + UP * SURFACE_LIFT), 0.14, 0.14, "Finding the room")
        in_room = in_air & interior.outline.contains(plane.points)
    thinned = _thinned(raster)
    dark = DaylightStudy(
        key=study_key(brief, spec),
        brief=brief,
        spec=spec,
        caster=caster,
        studies=studies or Studies(),
        interior=interior,
        plane=plane,
        in_room=in_room,
        plane_height=height,
        raster=raster,
        thinned=thinned,
        at_points=Coefficients.dark(Sensors.facing(plane.points, UP)),
        at_nodes=Coefficients.dark(sensors_of(thinned)),
    )
    study = yield from stage(_with_windows(dark), 0.14, 1 if in_room.all() else 0.6, "Finding windows")
    if in_room.all():
        return study
    return (yield from stage(_with_points_outside(study), 0.6, 1, "Computing daylight"))


def _with_windows(study: DaylightStudy) -> Steps[DaylightStudy]:
    """Return a dark study with its windows and their light, if it has any."""
    brief, spec, interior = study.brief, study.spec, study.interior
    inside = np.flatnonzero(study.in_room)
    is_glass = Panes(interior.tracer.surfaces.materials, spec).is_glass
    openings, seen = yield from stage(
        find_openings(interior, is_glass, study.plane.points[inside], study.caster), 0, 0.1
    )
    study = replace(study, warnings=_room_warnings(brief, spec, interior, opaque_windows(interior, is_glass, seen)))
    if openings is None:
        return study
    surroundings = yield from stage(_surroundings(study), 0.1, 0.15)
    windows, brightness = yield from stage(survey_windows(interior, openings, surroundings), 0.15, 0.2)
    if not windows:
        return study

    point_fineness = _point_fineness(interior, windows, len(inside))
    fineness = np.repeat([point_fineness, _PICTURE_FINENESS], [len(inside), len(study.at_nodes)])
    sensors = Sensors.joined([study.at_points.sensors[inside], study.at_nodes.sensors])
    effort, overrides = EFFORTS[brief.calculation.quality], brief.calculation.overrides
    lighting = let_in_daylight(surroundings, openings, brightness, effort, overrides, sensors, fineness)
    lit, found = yield from stage(lighting, 0.2, 1, "Computing daylight")
    glazings, surfaces = glazings_of(windows, surroundings), _surfaces(lit, overrides)
    warnings = _glazing_warnings(brief, spec, glazings) + _light_warnings(surfaces, openings.missed)
    return replace(
        study,
        at_points=study.at_points.with_rows(inside, found[: len(inside)]),
        at_nodes=found[len(inside) :],
        surroundings=surroundings,
        lit=lit,
        windows=windows,
        glazings=glazings,
        surfaces=surfaces,
        warnings=study.warnings + warnings,
    )


def _point_fineness(interior: Interior, windows: tuple[Window, ...], count: int) -> float:
    """Return the share of the usual rays for each of some points. Small patches of sun take more rays to find."""
    if count > _MANY_POINTS:
        return max(_MANY_POINTS / count, _PICTURE_FINENESS)
    surface = 2 * interior.outline.area + interior.outline.perimeter * interior.height
    wanted = _AMPLE_WINDOWS * surface / sum(each.area for each in windows)
    return float(np.clip(min(wanted, _FEW_POINTS / count), 1, _MOST_FINENESS))


def _with_points_outside(study: DaylightStudy) -> Steps[DaylightStudy]:
    """Return a study with the light at those given points that the room's openings say nothing about."""
    outside = np.flatnonzero(~study.in_room)
    surroundings = study.surroundings or (yield from _surroundings(study))
    effort = EFFORTS[study.brief.calculation.quality]
    found = yield from by_blind_paths(surroundings, study.at_points.sensors[outside], effort)
    warning = (
        f"Points outside the room or inside a solid: {len(outside)}, starting with number {outside[0] + 1}. They count "
        "in its figures, and their light is less exact. Compute each room with its own points."
    )
    at_points = study.at_points.with_rows(outside, found)
    return replace(study, at_points=at_points, surroundings=surroundings, warnings=(*study.warnings, warning))


def _surroundings(study: DaylightStudy) -> Steps[Surroundings]:
    brief = study.brief
    return build_surroundings(brief.model, study.interior, study.spec, brief.calculation.overrides, study.caster)


def sensors_of(raster: Raster) -> Sensors:
    """Return the measured nodes of a raster."""
    return Sensors.facing(at_height(raster.nodes, raster.z.ravel())[raster.measured.ravel()], UP)


def _thinned(raster: Raster) -> Raster:
    rows, columns = (np.union1d(np.arange(0, count, 2), [count - 1]) for count in raster.measured.shape)
    kept = np.ix_(rows, columns)
    thinned = Raster(raster.xs[columns], raster.ys[rows], raster.z[kept], raster.measured[kept])
    return thinned if thinned.measured.sum() >= _LEAST_THINNED else raster


def _find_interior(brief: Brief, caster: CasterFactory) -> Steps[Interior]:
    """Return the room alone, whatever points or luminaires lie outside it."""
    given = brief.calculation.points
    if given is not None:
        limits.require_at_most(len(given), limits.POINTS, "calculation points", "Give fewer points")
        if not len(given):
            raise LumPlaceError("The list of calculation points is empty. Give at least one, or use the room's grid.")
    location = replace(brief.location, other_points=np.empty((0, 3)))
    enclosure = yield from find_enclosure(location, brief.model, caster)
    interior = yield from build_interior(enclosure, brief.model, caster, brief.calculation.ceiling_height)
    if given is None:
        interior.require_indoors()
    return interior


def _plane(brief: Brief, interior: Interior) -> Steps[Plane]:
    given, spec = brief.calculation.points, brief.calculation.plane
    if given is not None:
        return Plane(interior.frame.to_local(given), 0.0, f"{len(given)} points given by the user")
    spacing = spec.spacing or point_spacing(interior)
    return (yield from standard_plane(interior, replace(spec, spacing=spacing), brief.targets.excluded))


def point_spacing(interior: Interior) -> float:
    """Return the widest spacing in metres of the points at which a room's daylight is judged."""
    return max(_SPACING, float(np.sqrt(interior.outline.area / _MOST_POINTS)))


def _surfaces(lit: Daylighting, overrides: dict[str, float]) -> tuple[Finish, ...]:
    """Return what the opaque parts of the room's ceiling, walls, floor and contents reflect."""
    patches, finishes = lit.transport.patches, lit.transport.finishes
    tracer = lit.openings.closed.tracer
    counts = np.diff(patches.starts)
    patch = np.repeat(np.arange(len(patches)), counts)
    triangles = patches.samples.triangles
    areas: Floats = (patches.areas * finishes.in_room / counts)[patch] * (tracer.transmittance[triangles] == 0)
    styles = np.array([each.from_ifc for each in tracer.surfaces.materials])[tracer.surfaces.material_index[triangles]]
    totals, reflected, styled = (
        np.bincount(finishes.kinds[patch], areas * values, len(KINDS))
        for values in (1, finishes.at(triangles, patch), styles)
    )
    from_ifc = (styled > totals / 2) & [kind not in overrides for kind in KINDS]
    return tuple(
        Finish(KINDS[k], float(reflected[k] / totals[k]), float(totals[k]), from_ifc=bool(from_ifc[k]))
        for k in np.flatnonzero(totals)
    )


def _room_warnings(brief: Brief, spec: DaylightSpec, interior: Interior, opaque: list[str]) -> tuple[str, ...]:
    warnings = [interior.size_warning] if interior.size_warning else []
    if interior.ceiling is Ceiling.ASSUMED:
        warnings.append("The room's ceiling is assumed, and lets in no daylight. Model it if it has rooflights.")
    if opaque:
        warnings.append(
            f"These windows have no transparent material, and let in no light: {_listed(opaque)}. Give the material "
            "of their panes a transmittance."
        )
    if unknown := sorted(set(spec.glazings) - {each.name for each in brief.model.materials}):
        warnings.append(f"A transmittance is set for {_listed(unknown)}, which nothing in the scene is made of.")
    return tuple(warnings)


def _glazing_warnings(brief: Brief, spec: DaylightSpec, glazings: tuple[Glazing, ...]) -> tuple[str, ...]:
    warnings = []
    if assumed := [each for each in glazings if each.is_assumed]:
        warnings.append(
            f"A visible transmittance of {assumed[0].transmittance:g} is assumed for "
            f"{_listed([each.name for each in assumed])}. Daylight rises and falls with it, so enter the data sheet's."
        )
    faint = {each.name for each in brief.model.materials if each.transmittance < _BARELY_CLEAR} - set(spec.glazings)
    if doubtful := [each.name for each in glazings if each.name in faint]:
        warnings.append(
            f"Any material that is not opaque counts as glass, and these barely look it: {_listed(doubtful)}. Give a "
            "blind, a screen or foliage its own transmittance."
        )
    return tuple(warnings)


def _light_warnings(surfaces: tuple[Finish, ...], missed: float) -> tuple[str, ...]:
    warnings = []
    if colours := display_colours(surfaces):
        figures = ", ".join(f"{each.name} {each.reflectance:.2f}" for each in colours)
        warnings.append(f"Reflectances from IFC styles look like display colours ({figures}). Enter the real ones.")
    if missed > _NOTABLE_MISS:
        warnings.append(
            f"{missed:.0%} of the room's openings are too small or too many to follow, so daylight may be that much "
            "too low. Close any cracks, and model a perforated screen or faceted glass as a few flat panes."
        )
    return tuple(warnings)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(f"'{name}'" for name in names[:_MOST_NAMES]) + more
