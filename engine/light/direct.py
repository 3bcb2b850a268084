"""Direct light at sensors, with shadows, from luminaires that have a luminous area.

A far luminaire is a point. A nearer one is integrated at four Gauss points, and a few rays tell whether it is
partly hidden. Only a very near or partly hidden one is summed point by point.

Vectors are held as (3, ...) here, as numpy is several times slower along a last axis of three.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from ..base.arrays import UP, Floats, Ints, transform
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
_RAYS_A_PAIR = 5  # of a sensor and a luminaire that is neither near nor far
_LEVEL = np.eye(3)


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
    lux = np.zeros((len(sources), len(sensors)), "f4")
    if not lux.size:
        return lux
    origins = sensors.origins(tracer)
    is_open = tracer.is_empty_between(origins, sources.starts, sources.probes)
    size = max(sources.luminaire.opening.x, sources.luminaire.opening.y)
    light = partial(_unshadowed, sources.luminaire, sources.orientation)
    points, all_normals, centres = _by_axis(sensors.points), _by_axis(sensors.normals), _by_axis(sources.centres)
    far_from = max(_FAR_SIZES * size, _FAR_METRES if size else 0)
    for rows, columns in _blocks(tracer, *lux.shape):
        progress = Progress((rows.start + columns.stop / len(sensors) * (rows.stop - rows.start)) / len(sources))
        block = points[:, None, columns] - centres[:, rows, None]
        spans, width = block.reshape(3, -1), block.shape[2]
        distance = np.sqrt(_squared(spans))
        is_far = distance > far_from
        values = np.zeros(len(distance), "f4")
        if is_far.any():
            values = light(block, all_normals[:, None, columns]).ravel()
        if not is_open:
            far = np.flatnonzero(is_far & (values > 0))
            source, sensor = rows.start + far // width, columns.start + far % width
            spot = (source * _SOURCE_STRIDE + sensor * _SENSOR_STRIDE) % len(sources.offsets)
            anywhere = sources.starts.reshape(-1, 3).take(source * len(sources.offsets) + spot, axis=0)
            values[far] *= tracer.visibility(origins.take(sensor, axis=0), anywhere)

        detailed = distance < _NEAR_SIZES * size
        middles = np.flatnonzero(~is_far & ~detailed)
        for few in tracer.batches(len(middles), _RAYS_A_PAIR):
            middle = middles[few]
            normals = all_normals.take(columns.start + middle % width, axis=1)
            values[middle] = light(_from_each(spans, middle, sources.gauss), normals[:, None]).mean(axis=0)
            if not is_open:
                middle = middle[values[middle] > 0]
                probes = sources.probes.take(rows.start + middle // width, axis=0)
                probed = _seen(tracer, origins, columns.start + middle % width, probes)
                values[middle] *= probed[:, 0]
                detailed[middle[np.flatnonzero(probed != probed[:, :1]) // probed.shape[1]]] = True  # partly hidden
            yield progress

        chosen = np.flatnonzero(detailed)
        for few in tracer.batches(len(chosen), len(sources.offsets)):
            near = chosen[few]
            source, sensor = rows.start + near // width, columns.start + near % width
            each = light(_from_each(spans, near, sources.offsets), all_normals[:, None, sensor])
            if not is_open:
                each *= _seen(tracer, origins, sensor, sources.starts.take(source, axis=0)).T
            values[near] = each.mean(axis=0)
            yield progress
        lux[rows, columns] = values.reshape(-1, width)
        yield progress
    return lux


def quick_direct_lux(
    tracer: Tracer | None, luminaire: Luminaire, centres: Floats, angles: Floats, sensors: Sensors
) -> Steps[Floats]:
    """Return initial lux (n, sensors) for a search, from luminaires at `centres` (n, 3), with `angles` (n, 3).

    Each is four points from near, and one from afar, with one shadow ray. Without a tracer, nothing casts a shadow.
    """
    lux = np.empty((len(centres), len(sensors)), "f4")
    if not lux.size:
        return lux
    size = max(luminaire.opening.x, luminaire.opening.y)
    origins = sensors.origins(tracer) if tracer else sensors.points
    rows = max(1, (tracer.caster.batch if tracer else _PAIRS_A_STEP) // len(sensors))
    if tracer and tracer.is_empty_between(origins, centres - UP * _SHORT_OF_CENTRE):
        tracer = None
    points, normals, origins, centres = map(_by_axis, (sensors.points, sensors.normals, origins, centres))
    for orientation, group in alike(angles):
        gauss = transform(gauss_points(luminaire.opening), orientation).astype("f4")
        light = partial(_unshadowed, luminaire, orientation)
        for start in range(0, len(group), rows):
            part = group[start : start + rows]
            block = points[:, None] - centres[:, part, None]
            spans = block.reshape(3, -1)
            distance = np.sqrt(_squared(spans))
            values = light(block, normals[:, None]).ravel()
            near = np.flatnonzero(distance < _POINT_SIZES * size)
            if len(near):
                values[near] = light(_from_each(spans, near, gauss), normals[:, None, near % len(sensors)]).mean(axis=0)
            if tracer:
                lit = np.flatnonzero(values > 0)
                starts = origins.take(lit % len(sensors), axis=1)
                reach = np.maximum(1 - _SHORT_OF_CENTRE / np.maximum(distance[lit], _SHORT_OF_CENTRE), 0.01)
                values[lit] *= tracer.visibility(starts.T, (starts - spans.take(lit, axis=1) * reach).T)
            lux[part] = values.reshape(len(part), len(sensors))
            yield TICK
    return lux


def _blocks(tracer: Tracer, sources: int, sensors: int) -> Iterator[tuple[slice, slice]]:
    """Split the pairs of some sources and sensors into blocks of about one batch."""
    return product(tracer.batches(sources, sensors), list(tracer.batches(sensors)))


def _by_axis(vectors: Floats) -> Floats:
    """Return vectors (n, 3) as (3, n)."""
    return np.ascontiguousarray(vectors.T, "f4")


def _squared(vectors: Floats) -> Floats:
    """Return the squared lengths (...) of vectors (3, ...)."""
    x, y, z = vectors
    return np.asarray(x * x + y * y + z * z)


def _from_each(spans: Floats, chosen: Ints, offsets: Floats) -> Floats:
    """Return some of the spans (3, n) from luminaires' centres as spans (3, k, chosen) from `offsets` (k, 3)."""
    return np.asarray(spans.take(chosen, axis=1)[:, None] - _by_axis(offsets)[:, :, None])


def _seen(tracer: Tracer, origins: Floats, sensors: Ints, targets: Floats) -> Floats:
    """Return the visibility (n, k) of targets (n, k, 3) from each of n sensors."""
    starts = np.repeat(origins.take(sensors, axis=0), targets.shape[1], axis=0)
    return tracer.visibility(starts, targets.reshape(-1, 3)).reshape(targets.shape[:2])


def _unshadowed(luminaire: Luminaire, orientation: Floats, spans: Floats, normals: Floats) -> Floats:
    """Return I cos β / l² (k, n) for spans (3, k, n) from point sources to sensors with normals (3, 1, n)."""
    squared = np.maximum(_squared(spans), _LEAST_SQUARED_DISTANCE)
    directions = spans / np.sqrt(squared)
    x, y, z = directions
    cosine = np.maximum(-(x * normals[0] + y * normals[1] + z * normals[2]), 0)
    is_cylindrical = _squared(normals) == 0
    if is_cylindrical.any():
        cosine += np.sqrt(x * x + y * y) / np.pi * is_cylindrical
    if not np.array_equal(orientation, _LEVEL):
        own = orientation.astype("f4")[:, :, None, None]
        directions = x * own[0] + y * own[1] + z * own[2]
    return np.asarray(luminaire.towards(directions.transpose(1, 2, 0)) * cosine / squared)
