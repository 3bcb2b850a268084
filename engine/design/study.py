"""A room's light, kept between runs: a new target needs only a new search, and a moved luminaire only its own rays."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..base import limits
from ..base.arrays import Floats, Ints, at_height, digest
from ..base.steps import TICK, Steps, stage
from ..geometry.features import Features, features_of
from ..geometry.interior import Interior
from ..geometry.layout import Layout, Placement, alike, centres_of
from ..light.direct import Sensors, direct_lux
from ..light.glare import glare_terms
from ..light.quality import QUALITIES
from ..light.radiosity import Transport, build_transport
from ..light.sources import Sources, place
from ..light.sparse import Sparse
from ..photometry.luminaire import Luminaire
from ..standard.area import standard_border
from ..standard.criteria import EDGE, PLANE
from ..standard.plane import Plane, fine_plane, fine_spacing, standard_plane
from ..standard.survey import Survey, facing_up, of_sensors, plan_survey, survey_key
from ..standard.targets import Targets
from .brief import Calculation
from .picture import Raster, plan_raster, surface_mesh

# With fewer points on a coarse plane, each gathers with more rays. On a fine one, that gains under 0.1%.
_FULL_RAYS_SENSORS = 500
_MOST_BOOST = 3
_OTHER_ZONES = 0.5  # of the plane's rays: their means count, and their minima hardly do
_COPIED_AT_ONCE = 1_000_000  # values between two chances to cancel
_LARGE_ROOM = 300  # m²
_KEPT, _RESPONSES_KEPT = 3, 4  # surveys and responses, so that a comparison, a turn or a layer finds its own again
_POSES_KEPT = 3, 50  # for each luminaire of a layout, and besides: enough for its alternatives
_Pose = tuple[object, ...]


@dataclass(frozen=True, eq=False)
class Receivers:
    """A survey with the weights (sensors and eyes, patches) by which it gathers reflected light.

    Where it is for a verdict, it has the `plane` that is judged, any `standard` grid beside that, and the `spacing`
    that the luminaires asked for.
    """

    survey: Survey
    gathered: Sparse
    plane: Plane | None = None
    standard: Plane | None = None
    spacing: float | None = None
    direct: dict[_Pose, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Response:
    """The initial reading from each of some `positions` (n, 3) on its own, at a survey's columns before the infill.

    `total` is (n, width), and `indirect` (n, gathering) is the reflected part of it.
    """

    positions: Floats
    total: Floats
    indirect: Floats


@dataclass(frozen=True, eq=False)
class Lighting:
    """A layout's light on the patches (patches, 1), and the shares of its flux that escape upward and downward."""

    layout: Layout
    luminaires: dict[str, Luminaire]
    patch_lux: Floats
    escaped: Floats


class Study:
    """One room under one `Calculation`. Make it with `open_study`. `plane` is the standard's grid, or the user's."""

    def __init__(
        self, interior: Interior, calculation: Calculation, plane: Plane, transport: Transport, raster: Raster
    ) -> None:
        self.interior = interior
        self.calculation = calculation
        self.plane = plane
        self.transport = transport
        self.raster = raster
        self.quality = QUALITIES[calculation.quality]
        self._receivers: dict[str, Receivers] = {}
        self._responses: dict[str, Response] = {}
        self._shots: dict[_Pose, tuple[Floats, Floats]] = {}
        self._picture: Receivers | None = None
        self._features: Features | None = None
        self._surfaces: tuple[Receivers, Ints] | None = None

    def spacing_for(self, luminaire: Luminaire, height: float) -> float | None:
        """Return the spacing of points that a luminaire at some height asks for, or None if the standard's is used."""
        if self.calculation.plane.judged_on != "fine":
            return None
        return fine_spacing(luminaire, height - float(np.median(self.plane.points[:, 2])))

    def spacing_of(self, layout: Layout, luminaires: dict[str, Luminaire]) -> float | None:
        """Return the closest spacing that any type in a layout asks for."""
        heights = self.interior.frame.to_local(centres_of(layout))[:, 2]
        keys = np.array([placement.luminaire for placement in layout])
        found = [self.spacing_for(luminaires[key], float(np.median(heights[keys == key]))) for key in set(keys)]
        return min((spacing for spacing in found if spacing), default=None)

    def receivers(self, targets: Targets, spacing: float | None) -> Steps[Receivers]:
        """Return the sensors for some targets, on a grid of some spacing unless the user has chosen the points."""
        key = digest(survey_key(targets), spacing)
        if key not in self._receivers:
            interior, spec = self.interior, self.calculation.plane
            plane, standard = self.plane, None
            if self.calculation.points is None and targets.excluded:
                plane = yield from standard_plane(interior, spec, targets.excluded)
            if self.calculation.points is None and spec.is_fine and spacing:
                plane, standard = (yield from fine_plane(interior, spec, spacing, targets.excluded)), plane
            survey = yield from plan_survey(interior, plane, standard, spacing or np.inf, spec.eye_height, targets)
            on_plane = np.isin(np.arange(survey.gathering), [*survey.zones[PLANE], *survey.zones.get(EDGE, ())])
            boost = 1 if standard else np.clip(_FULL_RAYS_SENSORS / len(plane.points), 1, _MOST_BOOST)
            rays = (self.quality.gather_rays * np.where(on_plane, boost, _OTHER_ZONES)).astype(int)
            prepared = yield from self.prepare(survey, rays)
            self._receivers[key] = replace(prepared, plane=plane, standard=standard, spacing=spacing)
            _forget_oldest(self._receivers, _KEPT)
        return self._receivers[key]

    def picture(self) -> Steps[Receivers]:
        """Return the sensors of the false-colour raster."""
        if self._picture is None:
            nodes = at_height(self.raster.nodes, self.raster.z.ravel())[self.raster.measured.ravel()]
            self._picture = yield from self.prepare(facing_up(nodes))
        return self._picture

    def features(self) -> Steps[Features]:
        """Return the doors, windows and furniture that plans show."""
        if self._features is None:
            self._features = Features() if self.interior.size_warning else (yield from features_of(self.interior))
        return self._features

    def surfaces(self) -> Steps[tuple[Receivers, Ints]]:
        """Return the sensors for false colours on floor, walls and ceiling, and the quadrilaterals between them."""
        if self._surfaces is None:
            sensors, quads = yield from surface_mesh(self.interior)
            self._surfaces = (yield from self.prepare(of_sensors(sensors))), quads
        return self._surfaces

    def prepare(self, survey: Survey, rays: Floats | None = None) -> Steps[Receivers]:
        """Return any survey ready to read. Without `rays` (sensors and eyes,), it is only fine enough to look at."""
        sensors = Sensors.joined([survey.sensors, survey.eyes])
        rays = np.full(len(sensors), self.quality.gather_rays // 4) if rays is None else rays
        return Receivers(survey, (yield from self.transport.gather(sensors, rays)))

    def response(
        self, luminaire: Luminaire, angles: Floats, positions: Floats, targets: Targets, spacing: float | None
    ) -> Steps[Response]:
        """Return the light from each of some positions (n, 3) on its own, at `angles` (n, 3) of the room's frame."""
        key = digest(luminaire.key, angles, positions, survey_key(targets), spacing)
        if key not in self._responses:
            receivers = yield from stage(self.receivers(targets, spacing), 0, 0.25)
            values = len(positions) * receivers.survey.width
            limits.require_at_most(values, limits.RESPONSE_VALUES, "pairs of position and point", "Use a coarser grid")
            total, shots, order = np.empty((len(positions), receivers.survey.width), "f4"), [], []
            shares = np.linspace(0.25, 0.8, 2 * len(groups := alike(angles)) + 1)
            for index, (orientation, group) in enumerate(groups):
                start, middle, end = shares[2 * index : 2 * index + 3]
                sources = yield from self._place(luminaire, orientation, positions[group])
                direct = yield from stage(self.direct(sources, receivers.survey), start, middle)
                for rows in np.array_split(np.arange(len(group)), direct.size // _COPIED_AT_ONCE + 1):
                    total[group[rows]] = direct[rows]
                    yield TICK
                del direct
                shots.append(
                    (yield from stage(self.transport.shoot(sources, self.quality.search_rays), middle, end))[0]
                )
                order.append(group)
            shot = Sparse.stacked(shots, len(self.transport.patches))
            indirect = yield from stage(self.transport.indirect_lux(shot, receivers.gathered), 0.8, 1)
            indirect = indirect[np.argsort(np.concatenate(order))] if len(order) > 1 else indirect
            yield TICK
            total[:, : indirect.shape[1]] += indirect
            yield TICK
            self._responses[key] = Response(positions, total, indirect)
            _forget_oldest(self._responses, _RESPONSES_KEPT)
        return self._responses[key]

    def light(self, layout: Layout, luminaires: dict[str, Luminaire]) -> Steps[Lighting]:
        """Return a layout's light on the room's surfaces, with more rays than the search uses."""
        # In a large room each point is lit by many luminaires, whose errors average out.
        rays = self.quality.final_rays // (2 if self.interior.outline.area > _LARGE_ROOM else 1)
        poses = [_pose(placement) for placement in layout]
        for group in _groups(layout, poses, self._shots):
            sources = yield from self._sources(tuple(group.values()), luminaires)
            shot, lost = yield from self.transport.shoot(sources, rays)
            self._shots.update(zip(group, zip(shot.dense(), lost, strict=True), strict=True))
        direct = np.zeros(len(self.transport.patches), "f4")
        lost = np.zeros(2)
        flux = 1e-9
        for pose, placement in zip(poses, layout, strict=True):
            lux, lumens = self._shots[pose] = self._shots.pop(pose)
            direct += np.float32(placement.level) * lux
            lost += placement.level * lumens
            flux += placement.level * luminaires[placement.luminaire].flux
        _forget_oldest(self._shots, _POSES_KEPT[0] * len(layout) + _POSES_KEPT[1])
        patch_lux = yield from self.transport.reflect(direct[:, None])
        return Lighting(layout, luminaires, patch_lux, (lost + self.transport.escaping(patch_lux[:, 0])) / flux)

    def read(self, lighting: Lighting, receivers: Receivers) -> Steps[Floats]:
        """Return the initial reading (columns,) of a lit layout."""
        survey, known = receivers.survey, receivers.direct
        poses = [_pose(placement) for placement in lighting.layout]
        for group in _groups(lighting.layout, poses, known):
            sources = yield from self._sources(tuple(group.values()), lighting.luminaires)
            coarse = yield from self.direct(sources, survey)
            infill = yield from direct_lux(self.interior.tracer, sources, survey.infill)
            known.update({pose: np.concatenate(own) for pose, *own in zip(group, coarse, infill, strict=True)})
        reading = np.zeros(survey.width + len(survey.infill))
        glare = slice(survey.gathering, survey.width)
        for pose, placement in zip(poses, lighting.layout, strict=True):
            own = known[pose] = known.pop(pose)
            reading += placement.level * own
            reading[glare] += (placement.level**2 - placement.level) * own[glare]  # it goes with luminance squared
        _forget_oldest(known, _POSES_KEPT[0] * len(lighting.layout) + _POSES_KEPT[1])
        gathered = (yield from receivers.gathered.times(lighting.patch_lux))[:, 0]
        reading[: survey.gathering] += gathered
        reading[survey.width :] += survey.interpolated(gathered, np.arange(survey.width, len(reading)))
        return reading

    def glare_of(self, layout: Layout, receivers: Receivers) -> Floats:
        """Return a reading (columns,) with only the glare of some luminaires, of a layout that was just read."""
        survey = receivers.survey
        reading, glare = np.zeros(survey.width), slice(survey.gathering, survey.width)
        for placement in layout:
            reading[glare] += placement.level**2 * receivers.direct[_pose(placement)][glare]
        return reading

    def place(self, luminaire: Luminaire, rotation: float, centres: Floats) -> Steps[Sources]:
        """Return level luminaires at centres (n, 3) of the room's frame as sources."""
        return self._place(luminaire, Placement(0, 0, 0, rotation).orientation(), centres)

    def _place(self, luminaire: Luminaire, orientation: Floats, centres: Floats) -> Steps[Sources]:
        return place(self.interior.tracer, luminaire, orientation, centres, self.quality.area_samples)

    def _sources(self, group: Layout, luminaires: dict[str, Luminaire]) -> Steps[Sources]:
        frame = self.interior.frame
        return self._place(
            luminaires[group[0].luminaire], group[0].orientation(frame.angle), frame.to_local(centres_of(group))
        )

    def direct(self, sources: Sources, survey: Survey) -> Steps[Floats]:
        """Return the direct part (sources, width) of a reading, before the infill."""
        lux = yield from direct_lux(self.interior.tracer, sources, survey.sensors)
        if not len(survey.eyes):
            return lux
        glare = yield from glare_terms(self.interior.tracer, sources, survey.eyes)
        yield TICK
        return np.hstack([lux, np.zeros_like(glare), glare])


def open_study(interior: Interior, calculation: Calculation) -> Steps[Study]:
    """Lay out a room's calculation points and find how light moves in it."""
    if calculation.points is None:
        plane = yield from standard_plane(interior, calculation.plane)
    else:
        limits.require_at_most(len(calculation.points), limits.POINTS, "calculation points", "Give fewer points")
        points = interior.frame.to_local(calculation.points)
        plane = Plane(
            points, standard_border(float(interior.outline.size.min())), f"{len(points)} points given by the user"
        )
    heights = plane.points[:, 2] - interior.above_floor(plane.points, 0)[:, 2]
    raster = yield from plan_raster(interior, round(float(np.median(heights)), 4))
    quality = QUALITIES[calculation.quality]
    transport = yield from build_transport(interior, quality, calculation.overrides, calculation.reflections)
    return Study(interior, calculation, plane, transport, raster)


def _pose(p: Placement) -> _Pose:
    """What a luminaire's own light depends on, to the millimetre."""
    angles = round(p.rotation % 360, 1), round(p.tilt % 360, 1), round(p.roll % 360, 1)
    return p.luminaire, round(p.x, 3), round(p.y, 3), round(p.z, 3), *angles


def _groups(layout: Layout, poses: list[_Pose], known: Container[_Pose]) -> list[dict[_Pose, Placement]]:
    """Return the luminaires that are not yet known, by type and orientation."""
    groups = defaultdict[_Pose, dict[_Pose, Placement]](dict)
    for pose, placement in zip(poses, layout, strict=True):
        if pose not in known:
            groups[pose[0], pose[4:]][pose] = placement
    return list(groups.values())


def _forget_oldest(cache: dict[Any, Any], most: int) -> None:
    for key in list(cache)[:-most]:
        del cache[key]
