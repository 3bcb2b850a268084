"""The skies of some moments in a room's frame, and the lux that they give.

The sun's own beam is traced along its true direction. Only what it gives by reflection comes from the sky's patches.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, turn, unit
from ..base.steps import TICK, Progress, Steps
from ..light.direct import Sensors
from . import sky
from .aiming import response
from .coefficients import Coefficients
from .openings import Openings
from .perez import perez_skies
from .spec import DaylightSpec
from .sun import Place, midpoints, sun_directions
from .surroundings import Surroundings
from .weather import Weather

_SUN_STEP = 0.03  # radians: suns within a cube of this side share their rays, which moves none by much over 1°
_SKIES_A_STEP = 1500
_VALUES_A_STEP = 400_000  # sensors times moments


@dataclass(frozen=True, eq=False)
class Skies:
    """For t moments: cd/m² (PATCHES + 1, t) of the patches and the ground, and `diffuse` and `beam` lux (t,).

    `sun_of` (t,) indexes `suns` (s, 3). Moments with no beam share a sun of zero length.
    """

    luminance: Floats
    diffuse: Floats
    beam: Floats
    suns: Floats
    sun_of: Ints

    def __len__(self) -> int:
        return len(self.beam)

    @cached_property
    def sun_luminance(self) -> Floats:
        """The cd/m² (PATCHES, s) that stand in for 1 lx of each sun's beam."""
        return sky.sun_luminance(self.suns)

    def __getitem__(self, moments: Ints) -> "Skies":
        used, sun_of = np.unique(self.sun_of[moments], return_inverse=True)
        luminance = self.luminance.take(moments, axis=1)
        return Skies(luminance, self.diffuse[moments], self.beam[moments], self.suns[used], sun_of)


def suns_in_frame(place: Place, days: Ints, hours: Floats, north: float) -> Floats:
    """Return unit vectors (t, 3) to the sun in a frame whose north is some degrees anticlockwise from its +Y."""
    suns = sun_directions(place, days, hours)
    return np.column_stack([turn(suns[:, :2], north), suns[:, 2]])


def skies_of(suns: Floats, days: Ints, sunshine: Floats, ground: float) -> Steps[Skies]:
    """Return the skies for suns (t, 3), `Weather.sunshine` (3, t) and the ground's reflectance."""
    luminance = np.zeros((sky.PATCHES + 1, len(suns)), "f4")
    diffuse, beam = np.zeros((2, len(suns)), "f4")
    for start in range(0, len(suns), _SKIES_A_STEP):
        part = slice(start, start + _SKIES_A_STEP)
        perez = perez_skies(suns[part], days[part], *sunshine[:, part])
        luminance[: sky.PATCHES, part], diffuse[part], beam[part] = perez.luminance.T, perez.diffuse, perez.beam
        yield TICK
    luminance[sky.GROUND] = ground / np.pi * (diffuse + beam * np.maximum(suns[:, 2], 0))
    steps = np.rint((suns + 1) / _SUN_STEP).astype(int) * (beam > 0)[:, None]
    keys = np.ravel_multi_index(tuple(steps.T), (round(2 / _SUN_STEP) + 1,) * 3)
    sun_of = np.unique(keys, return_inverse=True)[1]
    shared = unit(np.column_stack([np.bincount(sun_of, each * (beam > 0)) for each in suns.T]))
    return Skies(luminance, diffuse, beam, shared.astype("f4"), sun_of)


def hourly_skies(weather: Weather, spec: DaylightSpec, frame_angle: float, hours: Ints) -> Steps[Skies]:
    """Return the skies of some hours (t,) of the year, in a frame that is turned by some degrees."""
    days, times = midpoints(hours)
    suns = suns_in_frame(spec.place or weather.place, days, times + weather.clock_shift, spec.north - frame_angle)
    return skies_of(suns, days, weather.sunshine[:, hours], spec.ground)


def blocks(count: int, skies: Skies) -> Iterator[slice]:
    """Split some sensors into slices whose lux under some skies is quick to find."""
    size = max(_VALUES_A_STEP // max(len(skies), 1), 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def lux_under(
    skies: Skies, coefficients: Coefficients, surroundings: Surroundings | None, openings: Openings | None
) -> Steps[Floats]:
    """Return the lux (sensors, t) from sky, ground and sun. Without `surroundings`, the beam itself is left out."""
    lux = np.empty((len(coefficients), len(skies)), "f4")
    for part in blocks(len(coefficients), skies):
        own = coefficients[part]
        reflected = np.ascontiguousarray(own.reflected[:, : sky.PATCHES])
        from_suns = np.maximum(np.einsum("ij,jk->ik", reflected, skies.sun_luminance), 0)
        if surroundings:
            from_suns += yield from beam_lux(own.sensors, skies.suns, surroundings, openings)
        lux[part] = np.einsum("ij,jk->ik", np.ascontiguousarray(own.total[:, : sky.OVERCAST]), skies.luminance)
        lux[part] += from_suns.take(skies.sun_of, axis=1) * skies.beam
        yield Progress(part.stop / len(coefficients))
    return lux


def beam_lux(sensors: Sensors, suns: Floats, surroundings: Surroundings, openings: Openings | None) -> Steps[Floats]:
    """Return the lux (sensors, s) that comes straight from a beam of 1 lx out of each sun (s, 3).

    Given the `openings` of the room that all the sensors are in, no rays are spent on suns that are behind them.
    """
    tracer = surroundings.tracer
    can_enter = suns[:, 2] > 0
    if openings is not None:
        can_enter &= ((np.einsum("sj,kj->sk", suns, openings.axes[:, 2]) > 0) | openings.two_sided).any(axis=1)
    entering = np.flatnonzero(can_enter)
    origins = sensors.origins(tracer)
    lux = np.zeros((len(sensors), len(suns)), "f4")
    for part in tracer.batches(len(sensors) * len(entering)):
        sensor, sun = np.divmod(np.arange(part.start, part.stop), len(entering))
        sun = entering.take(sun)
        clearness = surroundings.clearness(origins.take(sensor, axis=0), suns.take(sun, axis=0))
        sunlit = np.flatnonzero(clearness)
        sensor, sun = sensor[sunlit], sun[sunlit]
        lux[sensor, sun] = clearness[sunlit] * response(sensors.normals[sensor], suns[sun])
        yield TICK
    return lux
