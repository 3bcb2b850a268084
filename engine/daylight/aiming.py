"""Rays from sensors aimed at openings. Blind rays would rarely find one.

A rectangle is sampled in cylindrical equal-area coordinates about its second axis, so a ray's weight stays bounded
however near the sensor is.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, norm, pairs
from ..geometry import sampling
from ..light.direct import Sensors
from .openings import Openings

_LEAST_DISTANCE = 1e-5  # m from a sensor to an opening's plane
_CORNERS = pairs(np.array([0, 1]), np.array([0, 1]))


@dataclass(frozen=True, eq=False)
class Aimed:
    """Rays from `sensors` (n,) in `directions` (n, 3) at `openings` (n,). `weights` (n,) are lux for 1 cd/m²."""

    sensors: Ints
    openings: Ints
    directions: Floats
    weights: Floats


class Views:
    """How some sensors see the openings, with nothing in the way. `appeal` (k,) says which deserve more rays.

    `worth` (sensors, k) is about solid angle × cosine × appeal, and is 0 only where no light can pass.
    """

    def __init__(self, sensors: Sensors, openings: Openings, appeal: Floats) -> None:
        self._sensors, self._openings = sensors, openings
        # Each opening's origin, and each sensor's normal, along that opening's axes: (3, sensors, k).
        origins = np.einsum("kaj,kj->ak", openings.axes, openings.origins)
        self._offsets = origins[:, None] - np.einsum("kaj,nj->ank", openings.axes, sensors.points.astype(float))
        normals = np.einsum("kaj,nj->ank", openings.axes, sensors.normals.astype(float))
        left, bottom, depth = self._offsets
        width, height = openings.sizes.T
        distance = np.maximum(np.abs(depth), _LEAST_DISTANCE)

        def cosine(x: Floats, y: Floats) -> tuple[Floats, Floats]:
            reach = np.sqrt(x * x + y * y + distance * distance)
            return (normals[0] * x + normals[1] * y + normals[2] * depth) / reach, reach

        steepest = cosine(np.clip(0, left, left + width), np.clip(0, bottom, bottom + height))[0].clip(0)
        solid_angle = np.zeros_like(depth)
        for across, up in _CORNERS:
            x, y = left + across * width, bottom + up * height
            at_corner, reach = cosine(x, y)
            steepest = np.maximum(steepest, at_corner)
            solid_angle += (1 if across == up else -1) * np.arctan(x * y / (distance * reach))
        steepest[~sensors.normals.any(axis=1)] = 1
        self.worth: Floats = np.abs(solid_angle) * steepest * appeal * ((depth > 0) | openings.two_sided)

    def aim(self, rays: Floats, rng: np.random.Generator) -> Aimed:
        """Share about `rays` (sensors,) among the openings. One that is due less than a ray gets one by chance."""
        due = self.worth * (rays / np.maximum(self.worth.sum(axis=1), 1e-30))[:, None]
        sensor, opening = np.nonzero(due > rng.random(due.shape))
        due = due[sensor, opening]
        counts = np.maximum(np.rint(due), 1).astype(int)
        left, bottom, depth = self._offsets[:, sensor, opening]
        width, height = self._openings.sizes[opening].T
        distance = np.maximum(np.abs(depth), _LEAST_DISTANCE)
        first = np.arctan(left / distance)
        sweep = np.arctan((left + width) / distance) - first
        shares = sweep / np.where(due < 1, due, counts)
        by_pair = np.array([first, sweep, bottom, bottom + height, distance, np.sign(depth), shares], "f4")
        first, sweep, bottom, top, distance, side, shares = np.repeat(by_pair, counts, axis=1)
        sensor, opening = np.repeat(sensor, counts), np.repeat(opening, counts)

        u, v = sampling.lattice(counts, rng)
        angle = first + sweep * u
        forward = np.maximum(np.cos(angle), np.float32(1e-7))
        squared = (distance / forward) ** 2
        lowest = bottom / np.sqrt(squared + bottom * bottom)
        span = top / np.sqrt(squared + top * top) - lowest
        rise = lowest + span * v
        level = np.sqrt(np.maximum(1 - rise * rise, 0))
        along_axes = np.stack([level * np.sin(angle), rise, level * forward * side], axis=1)
        directions = np.einsum("na,naj->nj", along_axes, self._openings.axes.astype("f4").take(opening, axis=0))
        weights = shares * span * response(self._sensors.normals.take(sensor, axis=0), directions)
        kept = np.flatnonzero(weights > 0)
        return Aimed(sensor[kept], opening[kept], directions.take(kept, axis=0), weights[kept])


def response(normals: Floats, directions: Floats) -> Floats:
    """Return the lux (n,) at sensors from beams of 1 lx out of some directions (n, 3). A zero normal is cylindrical."""
    cosines = np.maximum(np.einsum("ij,ij->i", normals, directions), 0)
    cylindrical = np.flatnonzero(np.einsum("ij,ij->i", normals, normals) == 0)
    cosines[cylindrical] = norm(directions[cylindrical, :2]) / np.pi
    return np.asarray(cosines)
