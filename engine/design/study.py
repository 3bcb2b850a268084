"""A room's light, kept between runs: a new target needs only a new search, and a moved luminaire only its own rays."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base import limits
from ..base.arrays import Floats, Ints, at_height, digest
from ..base.steps import TICK, Steps, stage
from ..geometry.interior import Interior
from ..geometry.layout import Layout, Placement, centres_of
from ..light.direct import Sensors, direct_lux
from ..light.glare import glare_terms
from ..light.quality import QUALITIES
from ..light.radiosity import Transport, build_transport
from ..light.sources import Sources, place
from ..light.sparse import Sparse
from ..photometry.luminaire import Luminaire
from ..standard.survey import Survey, facing_up, of_sensors, plan_survey, survey_key
from ..standard.targets import Targets
from ..standard.zones import Plane, working_plane
from .brief import Calculation
from .picture import Raster, plan_raster, surface_mesh

_FULL_RAYS_SENSORS = 500
_LARGE_ROOM = 300
_KEPT = 3
_Pose = tuple[object, ...]


@dataclass(frozen=True, eq=False)
class Receivers:
    """A survey with the weights (sensors and eyes, patches) by which it gathers reflected light."""

    survey: Survey
    gathered: Sparse
    direct: dict[_Pose, Floats] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Lighting:
    """A layout's light on the patches (patches, 1), and the shares of its flux that escape upward and downward."""

    layout: Layout
    luminaires: dict[str, Luminaire]
    patch_lux: Floats
    escaped: Floats


class Study:
    """One room under one `Calculation`. Make it with `open_study`."""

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
        self._responses: dict[str, Floats] = {}
        self._shots: dict[_Pose, tuple[Floats, Floats]] = {}
        self._picture: Receivers | None = None
        self._surfaces: tuple[Receivers, Ints] | None = None

    def receivers(self, targets: Targets) -> Steps[Receivers]:
        """Return the sensors for some targets. Where they are few, each gathers with more rays."""
        key = survey_key(targets)
        if key not in self._receivers:
            survey = yield from plan_survey(self.interior, self.plane, self.calculation.plane.eye_height, targets)
            boost = np.clip(_FULL_RAYS_SENSORS / len(self.plane.points), 1, 3)
            on_plane = np.isin(np.arange(len(survey.sensors) + len(survey.eyes)), survey.zones["plane"])
            rays = (self.quality.gather_rays * np.where(on_plane, boost, 0.5)).astype(int)
            self._receivers[key] = yield from self.prepare(survey, rays)
            _forget_oldest(self._receivers, _KEPT)
        return self._receivers[key]

    def picture(self) -> Steps[Receivers]:
        """Return the sensors of the false-colour raster."""
        if self._picture is None:
            nodes = at_height(self.raster.nodes, self.raster.z.ravel())[self.raster.measured.ravel()]
            self._picture = yield from self.prepare(facing_up(nodes))
        return self._picture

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

    def response(self, luminaire: Luminaire, rotation: float, positions: Floats, targets: Targets) -> Steps[Floats]:
        """Return the initial reading (positions, columns) from each position on its own. All is in the room's frame."""
        key = digest(luminaire.key, float(rotation), positions, survey_key(targets))
        if key not in self._responses:
            receivers = yield from stage(self.receivers(targets), 0, 0.25)
            values = len(positions) * receivers.survey.width
            limits.require_at_most(values, limits.RESPONSE_VALUES, "pairs of position and point", "Use a coarser grid")
            sources = yield from self._place(luminaire, Placement(0, 0, 0, rotation).orientation(), positions)
            response = yield from stage(self._direct(sources, receivers.survey), 0.25, 0.55)
            shot, _ = yield from stage(self.transport.shoot(sources, self.quality.search_rays), 0.55, 0.8)
            indirect = yield from stage(self.transport.indirect_lux(shot, receivers.gathered), 0.8, 1)
            response[:, : indirect.shape[1]] += indirect
            self._responses[key] = response
            _forget_oldest(self._responses, _KEPT)
        return self._responses[key]

    def light(self, layout: Layout, luminaires: dict[str, Luminaire]) -> Steps[Lighting]:
        """Return a layout's light on the room's surfaces, with more rays than the search uses."""
        # In a large room each point is lit by many luminaires, whose errors average out.
        rays = self.quality.final_rays // (2 if self.interior.outline.area > _LARGE_ROOM else 1)
        for group in _groups(layout, self._shots):
            sources = yield from self._sources(group, luminaires)
            shot, lost = yield from self.transport.shoot(sources, rays)
            self._shots.update(
                zip(map(_pose, group), zip(shot.dense_transpose().T.copy(), lost, strict=True), strict=True)
            )
        direct = np.zeros(len(self.transport.patches), "f4")
        lost = np.zeros(2)
        flux = 1e-9
        for placement in layout:
            lux, lumens = self._shots[_pose(placement)] = self._shots.pop(_pose(placement))
            direct += np.float32(placement.level) * lux
            lost += placement.level * lumens
            flux += placement.level * luminaires[placement.luminaire].flux
        _forget_oldest(self._shots, 3 * len(layout) + 50)
        patch_lux = yield from self.transport.reflect(direct[:, None])
        return Lighting(layout, luminaires, patch_lux, (lost + self.transport.escaping(patch_lux[:, 0])) / flux)

    def read(self, lighting: Lighting, receivers: Receivers) -> Steps[Floats]:
        """Return the initial reading (columns,) of a lit layout."""
        survey, known = receivers.survey, receivers.direct
        for group in _groups(lighting.layout, known):
            sources = yield from self._sources(group, lighting.luminaires)
            known.update(zip(map(_pose, group), map(np.copy, (yield from self._direct(sources, survey))), strict=True))
        reading = np.zeros(survey.width)
        lux_columns = len(survey.sensors) + len(survey.eyes)
        for placement in lighting.layout:
            own = known[_pose(placement)] = known.pop(_pose(placement))
            reading[:lux_columns] += placement.level * own[:lux_columns]
            reading[lux_columns:] += placement.level**2 * own[lux_columns:]
        _forget_oldest(known, 3 * len(lighting.layout) + 50)
        reading[:lux_columns] += (yield from receivers.gathered.times(lighting.patch_lux))[:, 0]
        return reading

    def _place(self, luminaire: Luminaire, orientation: Floats, centres: Floats) -> Steps[Sources]:
        return place(self.interior.tracer, luminaire, orientation, centres, self.quality.area_samples)

    def _sources(self, group: Layout, luminaires: dict[str, Luminaire]) -> Steps[Sources]:
        frame = self.interior.frame
        return self._place(
            luminaires[group[0].luminaire], group[0].orientation(frame.angle), frame.to_local(centres_of(group))
        )

    def _direct(self, sources: Sources, survey: Survey) -> Steps[Floats]:
        lux = yield from direct_lux(self.interior.tracer, sources, survey.sensors)
        if not len(survey.eyes):
            return lux
        glare = yield from glare_terms(self.interior.tracer, sources, survey.eyes)
        yield TICK
        return np.hstack([lux, np.zeros_like(glare), glare])


def open_study(interior: Interior, calculation: Calculation) -> Steps[Study]:
    """Lay out a room's calculation points and find how light moves in it."""
    if calculation.points is None:
        plane = yield from working_plane(interior, calculation.plane)
    else:
        limits.require_at_most(len(calculation.points), limits.POINTS, "calculation points", "Give fewer points")
        points = interior.frame.to_local(calculation.points)
        plane = Plane(
            points, min(0.5, 0.15 * float(interior.outline.size.min())), f"{len(points)} points given by the user"
        )
    heights = plane.points[:, 2] - interior.above_floor(plane.points, 0)[:, 2]
    raster = yield from plan_raster(interior, round(float(np.median(heights)), 4))
    quality = QUALITIES[calculation.quality]
    transport = yield from build_transport(interior, quality, calculation.overrides, calculation.reflections)
    return Study(interior, calculation, plane, transport, raster)


def _pose(p: Placement) -> _Pose:
    """What a luminaire's own light depends on, to the millimetre."""
    return (
        p.luminaire,
        *(round(v, 3) for v in (p.x, p.y, p.z)),
        *(round(a % 360, 1) for a in (p.rotation, p.tilt, p.roll)),
    )


def _groups(layout: Layout, known: Container[_Pose]) -> list[Layout]:
    """Return the luminaires that are not yet known, by type and orientation."""
    groups = defaultdict(list)
    for pose, placement in {_pose(p): p for p in layout}.items():
        if pose not in known:
            groups[pose[0], pose[4:]].append(placement)
    return [tuple(group) for group in groups.values()]


def _forget_oldest(cache: dict[Any, Any], most: int) -> None:
    for key in list(cache)[:-most]:
        del cache[key]
