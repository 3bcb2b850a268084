"""Daylight coefficients: each sensor's lux for 1 cd/m² in each patch of the sky. Any sky is then a sum.

The openings close the room. What comes in through them falls on its patches, radiosity spreads that, and sensors
gather it as they do electric light.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import TICK, Progress, Steps, stage
from ..geometry import sampling
from ..light.direct import Sensors
from ..light.patches import Patches
from ..light.quality import Quality
from ..light.radiosity import Transport, build_transport
from . import sky
from .aiming import Views
from .inflow import inflow
from .openings import Openings
from .surroundings import Surroundings

_POINTS_A_PATCH = 8  # from which its inflow is measured
_WELL_LIT = 0.2  # mean cd/m² behind an opening, under a sky of 1. Dimmer ones need more rays for the same error
_MAIN_OPENING = 0.1  # of the light that the best one lets in: an opening with less does not set the rays
_MOST_BOOST = 4.0
_DIM_APPEAL = 0.1  # of the brightest opening's, so that no opening goes without rays
_SHADED_SHARE = 0.3  # of the mean rays, for a patch whose middle sees no opening
_PAIRS_A_STEP = 60_000
_BLIND_PATHS = (0.1, 2.0)  # least and most from one sensor, in the effort's `paths`
_BLIND_BUDGET = 100  # of those, for all such sensors together


@dataclass(frozen=True)
class Effort:
    """How finely daylight is computed: the room's patches, and numbers of rays.

    `patch_rays` are aimed from each patch on average, and `point_rays` from each calculation point. `paths` light all
    that lies beyond the openings.
    """

    radiosity: Quality
    patch_rays: int
    point_rays: int
    paths: int


# Patches are larger than for electric light, as each carries a value for every patch of the sky.
EFFORTS = {
    "draft": Effort(Quality(1.0, 1500, 64, 384, 0, 0, 0), 48, 256, 8000),
    "normal": Effort(Quality(0.75, 3000, 192, 1024, 0, 0, 0), 72, 512, 24_000),
    "fine": Effort(Quality(0.4, 9000, 256, 4096, 0, 0, 0), 192, 4096, 150_000),
}


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Sensors' lux (n, COLUMNS) for 1 cd/m² in each column: in `total`, and the part that was `reflected`."""

    sensors: Sensors
    total: Floats
    reflected: Floats

    def __len__(self) -> int:
        return len(self.sensors)

    def __getitem__(self, part: slice) -> "Coefficients":
        sensors = Sensors(self.sensors.points[part], self.sensors.normals[part])
        return Coefficients(sensors, self.total[part], self.reflected[part])

    @staticmethod
    def dark(sensors: Sensors) -> "Coefficients":
        """Return those of sensors that no daylight reaches."""
        nothing = np.broadcast_to(np.float32(0), (len(sensors), sky.COLUMNS))
        return Coefficients(sensors, nothing, nothing)

    def with_rows(self, rows: Ints, others: "Coefficients") -> "Coefficients":
        """Return these with others in the place of some rows."""
        total, reflected = self.total.copy(), self.reflected.copy()
        total[rows], reflected[rows] = others.total, others.reflected
        return Coefficients(self.sensors, total, reflected)

    def daylight_factor(self, ground: float) -> Floats:
        """Return the percent (n,) of the CIE overcast sky's lux in the open, with a ground of some reflectance."""
        return np.asarray(100 * (self.total[:, sky.OVERCAST] + self.total[:, sky.GROUND] * (ground / np.pi)))


@dataclass(frozen=True, eq=False)
class Daylighting:
    """A room whose patches are lit: `patch_lux` (patches, COLUMNS). `boost` multiplies the rays for dim openings."""

    surroundings: Surroundings
    openings: Openings
    appeal: Floats
    boost: float
    effort: Effort
    transport: Transport
    patch_lux: Floats

    def coefficients(self, sensors: Sensors, fineness: float) -> Steps[Coefficients]:
        """Return the coefficients of more sensors, with a share of the rays that a calculation point gets."""
        shares = np.full(len(sensors), fineness)
        rays, paths = self.boost * self.effort.point_rays * shares, self.boost * self.effort.paths
        entering = inflow(self.surroundings, self.openings, self.appeal, sensors, np.ones(len(rays), int), rays, paths)
        straight, reflected = yield from stage(entering, 0, 0.7)
        return (yield from stage(self.gathered(sensors, shares, straight, reflected), 0.7, 1))

    def gathered(self, sensors: Sensors, shares: Floats, straight: Floats, reflected: Floats) -> Steps[Coefficients]:
        """Return the coefficients of sensors whose inflow is known, with `shares` (n,) of the usual rays."""
        rays: Ints = np.ceil(self.effort.radiosity.gather_rays * shares).astype(int)
        weights = yield from self.transport.gather(sensors, rays)
        reflected = reflected + (yield from weights.times(self.patch_lux))
        return Coefficients(sensors, straight + reflected, reflected)


def let_in_daylight(
    surroundings: Surroundings,
    openings: Openings,
    brightness: Floats,
    effort: Effort,
    overrides: dict[str, float],
    sensors: Sensors,
    fineness: Floats,
) -> Steps[tuple[Daylighting, Coefficients]]:
    """Light a room, and some sensors in it, each with a share (n,) of the rays that a calculation point gets.

    A share above 1 adds only to the rays that gather, which must find small patches of sun. `brightness` (k,) is the
    mean cd/m² behind each opening under a sky of 1.
    """
    appeal = np.maximum(np.sqrt(brightness / brightness.max()), _DIM_APPEAL)
    promise = openings.sizes.prod(axis=1) * brightness
    dimmest = brightness[promise >= _MAIN_OPENING * promise.max()].min()
    boost = float(np.clip(_WELL_LIT / dimmest, 1, _MOST_BOOST))
    transport = yield from stage(build_transport(openings.closed, effort.radiosity, overrides, None), 0, 0.2)
    patches = transport.patches
    patch_rays = effort.patch_rays * (yield from _patch_shares(patches, openings, appeal))
    rays = np.append(patch_rays, effort.point_rays * np.minimum(fineness, 1))
    sizes = np.repeat([_POINTS_A_PATCH, 1], [len(patches), len(sensors)])
    everywhere = Sensors.joined([_patch_sensors(patches), sensors])
    entering = inflow(surroundings, openings, appeal, everywhere, sizes, boost * rays, boost * effort.paths)
    straight, reflected = yield from stage(entering, 0.2, 0.7)
    first = len(patches)
    patch_lux = yield from stage(transport.reflect(straight[:first] + reflected[:first]), 0.7, 0.85)
    lit = Daylighting(surroundings, openings, appeal, boost, effort, transport, patch_lux)
    return lit, (yield from stage(lit.gathered(sensors, fineness, straight[first:], reflected[first:]), 0.85, 1))


def by_blind_paths(surroundings: Surroundings, sensors: Sensors, effort: Effort) -> Steps[Coefficients]:
    """Return the coefficients of sensors anywhere in the model, from random paths alone. It is slow and noisy."""
    paths = int(effort.paths * np.clip(_BLIND_BUDGET / len(sensors), *_BLIND_PATHS))
    rng = np.random.default_rng(15)
    total, straight = np.zeros((2, len(sensors), sky.COLUMNS), "f4")
    for index, origin in enumerate(sensors.origins(surroundings.tracer)):
        for part in surroundings.tracer.batches(paths):
            rows = np.zeros(part.stop - part.start, int)
            origins, normals = np.tile(origin, (len(rows), 1)), sensors.normals[rows + index]
            directions = sampling.cosine(normals, *sampling.lattice(np.array([len(rows)]), rng))
            straight[index] += sky.tally(rows, directions, surroundings.clearness(origins, directions), 1)[0]
            total[index] += (yield from surroundings.luminance(origins, directions, rows, 1, rng))[0]
            yield Progress(index / len(sensors))
    share = np.float32(np.pi / paths)
    return Coefficients(sensors, share * total, share * np.maximum(total - straight, 0))


def _patch_sensors(patches: Patches) -> Sensors:
    """Return sensors spread over each patch in turn."""
    shares = (np.arange(_POINTS_A_PATCH) + np.random.default_rng(14).random((len(patches), 1))) / _POINTS_A_PATCH
    chosen = patches.starts[:-1, None] + (shares * np.diff(patches.starts)[:, None]).astype(int)
    samples = patches.samples[chosen.ravel()]
    return Sensors.facing(samples.points, samples.normals)


def _patch_shares(patches: Patches, openings: Openings, appeal: Floats) -> Steps[Floats]:
    """Return each patch's share (patches,) of the mean rays: more for a large one that sees much of the openings."""
    typical = patches.typical
    worth = np.zeros(len(patches))
    size = max(_PAIRS_A_STEP // len(openings), 1)
    for start in range(0, len(patches), size):
        part = slice(start, start + size)
        sensors = Sensors.facing(typical.points[part], typical.normals[part])
        worth[part] = Views(sensors, openings, appeal).worth.sum(axis=1)
        yield TICK
    roots = np.sqrt(worth)
    shares = np.maximum(roots / max(roots.mean(), 1e-12), _SHADED_SHARE) * patches.areas
    return np.asarray(shares / shares.mean())
