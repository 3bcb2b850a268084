"""Direct light at sensors, with shadows, from luminaires that have a luminous area.

A far luminaire is a point. A nearer one is integrated at four Gauss points, and a few rays tell whether it is
partly hidden. Only a very near or partly hidden one is summed point by point.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, dot, norm, transform
from ..base.steps import TICK, Progress, Steps
from ..geometry.layout import alike
from ..geometry.rays import Tracer
from ..photometry.luminaire import Luminaire
from .sources import Sources, gauss_points

_NEAR_SIZES = 2.0  # luminous lengths: from nearer, four Gauss points are too few
_FAR_SIZES = 8.0  # luminous lengths: from further, a luminaire is as good as a point
_FAR_METRES = 6.0  # and never from nearer than this, where one shadow ray would decide too much light
_LEAST_SQUARED_DISTANCE = np.float32(1e-4)  # m²: no luminaire is a point from nearer than 1 cm
_SENSOR_GAPS = 4  # tracer gaps from a sensor to where its rays start
_SOURCE_STRIDE, _SENSOR_STRIDE = 7, 11  # primes, which scatter single shadow rays over the luminous area
_POINT_SIZES = 4.0  # luminous lengths from which a point is within about 2%, which will do for a search
_SHORT_OF_CENTRE = 0.05  # m: where a search's shadow ray ends, so as to miss the ceiling that a luminaire is set in
_PAIRS_A_STEP = 24_000
_RAYS_A_PAIR = 3  # to size batches: between a far luminaire's one ray and a nearer one's five


@dataclass(frozen=True, eq=False)
class Sensors:
    """Points (n, 3) at which illuminance is wanted, and unit normals (n, 3). A zero normal means cylindrical."""

    points: Floats
    normals: Floats

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: Ints) -> "Sensors":
        return Sensors(self.points[index], self.normals[index])

    @staticmethod
    def facing(points: Floats, normals: Floats) -> "Sensors":
        """Return sensors with their own normals, or with one normal for all."""
        return Sensors(points.astype("f4"), np.broadcast_to(normals, points.shape).astype("f4"))

    @staticmethod
    def joined(parts: "list[Sensors]") -> "Sensors":
        """Return several sets of sensors as one."""
        return Sensors(np.concatenate([p.points for p in parts]), np.concatenate([p.normals for p in parts]))

    def origins(self, tracer: Tracer) -> Floats:
        """Return where the sensors' rays start: clear of a desk or wall that they lie on."""
        return np.asarray(self.points + self.normals * (_SENSOR_GAPS * tracer.gap))


def direct_lux(tracer: Tracer, sources: Sources, sensors: Sensors) -> Steps[Floats]:
    """Return initial lux (sources, sensors)."""
    lux = np.zeros(len(sources) * len(sensors), "f4")
    origins = sensors.origins(tracer)
    size = max(sources.luminaire.opening.x, sources.luminaire.opening.y)
    for part in tracer.batches(len(lux), _RAYS_A_PAIR):
        source, sensor = np.divmod(np.arange(part.start, part.stop), len(sensors))
        spans = sensors.points.take(sensor, axis=0) - sources.centres.take(source, axis=0)
        normals = sensors.normals.take(sensor, axis=0)
        distance = norm(spans)
        values = lux[part]
        is_far = distance > max(_FAR_SIZES * size, _FAR_METRES if size else 0)

        far = np.flatnonzero(is_far)
        values[far] = _unshadowed(sources.luminaire, sources.orientation, spans[far, None], normals[far])[:, 0]
        far = far[values[far] > 0]
        spot = (source[far] * _SOURCE_STRIDE + sensor[far] * _SENSOR_STRIDE) % len(sources.offsets)
        anywhere = sources.starts[source[far], spot]
        values[far] *= tracer.visibility(origins[sensor[far]], anywhere)

        detailed = distance < _NEAR_SIZES * size
        middle = np.flatnonzero(~is_far & ~detailed)
        values[middle] = _unshadowed(
            sources.luminaire, sources.orientation, spans[middle, None] - sources.gauss, normals[middle]
        ).mean(axis=1)
        middle = middle[values[middle] > 0]
        probed = _seen(tracer, origins, sensor[middle], sources.probes[source[middle]])
        values[middle] *= probed[:, 0]
        partly_hidden = (probed != probed[:, :1]).any(axis=1)
        detailed[middle[partly_hidden]] = True
        yield Progress(part.stop / len(lux))

        chosen = np.flatnonzero(detailed)
        for few in tracer.batches(len(chosen), len(sources.offsets)):
            near = chosen[few]
            each = _unshadowed(
                sources.luminaire, sources.orientation, spans[near, None] - sources.offsets, normals[near]
            )
            seen = _seen(tracer, origins, sensor[near], sources.starts[source[near]])
            values[near] = (each * seen).mean(axis=1)
            yield Progress(part.stop / len(lux))
    return lux.reshape(len(sources), len(sensors))


def quick_direct_lux(
    tracer: Tracer | None, luminaire: Luminaire, centres: Floats, angles: Floats, sensors: Sensors
) -> Steps[Floats]:
    """Return initial lux (n, sensors) for a search, from luminaires at `centres` (n, 3), with `angles` (n, 3).

    Each is four points from near, and one from afar, with one shadow ray. Without a tracer, nothing casts a shadow.
    """
    lux = np.empty((len(centres), len(sensors)), "f4")
    size = max(luminaire.opening.x, luminaire.opening.y)
    origins = sensors.origins(tracer) if tracer else sensors.points
    rows = max(1, (tracer.caster.batch if tracer else _PAIRS_A_STEP) // max(len(sensors), 1))
    for orientation, group in alike(angles):
        gauss = transform(gauss_points(luminaire.opening), orientation).astype("f4")
        for part in np.array_split(group, (len(group) - 1) // rows + 1):
            spans = (sensors.points - centres[part, None].astype("f4")).reshape(-1, 3)
            normals = np.tile(sensors.normals, (len(part), 1))
            distance = norm(spans)
            values = _unshadowed(luminaire, orientation, spans[:, None], normals)[:, 0]
            near = np.flatnonzero(distance < _POINT_SIZES * size)
            values[near] = _unshadowed(luminaire, orientation, spans[near, None] - gauss, normals[near]).mean(axis=1)
            if tracer:
                lit = np.flatnonzero(values)
                starts = origins.take(lit % len(sensors), axis=0)
                reach = np.maximum(1 - _SHORT_OF_CENTRE / np.maximum(distance[lit], _SHORT_OF_CENTRE), 0.01)
                values[lit] *= tracer.visibility(starts, starts - spans.take(lit, axis=0) * reach[:, None])
            lux[part] = values.reshape(len(part), len(sensors))
            yield TICK
    return lux


def _seen(tracer: Tracer, origins: Floats, sensors: Ints, targets: Floats) -> Floats:
    """Return the visibility (n, k) of targets (n, k, 3) from each of n sensors."""
    starts = np.repeat(origins[sensors], targets.shape[1], axis=0)
    return tracer.visibility(starts, targets.reshape(-1, 3)).reshape(targets.shape[:2])


def _unshadowed(luminaire: Luminaire, orientation: Floats, spans: Floats, normals: Floats) -> Floats:
    """Return I cos β / l² (n, k) for spans (n, k, 3) from a point source to sensors with normals (n, 3)."""
    squared = np.maximum(dot(spans, spans), _LEAST_SQUARED_DISTANCE)
    directions = spans / np.sqrt(squared)[..., None]
    cosine = np.maximum(-dot(directions, normals[:, None]), 0)
    cylindrical = np.flatnonzero(dot(normals, normals) == 0)
    cosine[cylindrical] = norm(directions[cylindrical, :, :2]) / np.pi
    if not np.array_equal(orientation, np.eye(3)):
        directions = transform(directions, orientation.T.astype("f4"))
    return np.asarray(luminaire.towards(directions) * cosine / squared)
