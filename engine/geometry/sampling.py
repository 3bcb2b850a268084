"""Evenly spread points and directions: Fibonacci lattices, shifted at random so that their errors differ."""

import numpy as np

from ..base.arrays import Floats, Ints, ranks

GOLDEN = (5**0.5 - 1) / 2  # its multiples, modulo 1, spread evenly for any count
# Polar angles in radians, and the share of an upright cylinder's light that arrives from above each.
_POLAR = np.linspace(0, np.pi, 513)
_CYLINDER_SHARE = (_POLAR - np.sin(2 * _POLAR) / 2) / np.pi
_LEAST_COSINE_SQUARED = 1e-6  # keeps a ray from running along its own surface


def lattice(counts: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the coordinates u and v, from 0 to 1, of one lattice for each count, end to end."""
    index = ranks(counts)
    shifts = np.repeat(rng.random((2, len(counts)), "f4"), counts, axis=1)
    v = (np.arange(counts.max(initial=0)) * GOLDEN % 1).astype("f4")[index] + shifts[1]
    u = (index.astype("f4") + shifts[0]) / np.repeat(counts.astype("f4"), counts)
    return u, v - np.floor(v)


def square(count: int) -> Floats:
    """Return one lattice (count, 2) whose mean is the centre of the unit square."""
    index = np.arange(count)
    v = np.argsort(np.argsort(index * GOLDEN % 1))
    return np.asarray((np.column_stack([index, v]) + 0.5) / count)


def sphere(u: Floats, v: Floats) -> Floats:
    """Return directions (n, 3) of even density."""
    return around_z(1 - 2 * u, v)


def cylinder(u: Floats, v: Floats) -> Floats:
    """Return directions (n, 3) weighted as an upright cylinder receives them: by the sine of the polar angle."""
    polar = np.interp(u, _CYLINDER_SHARE, _POLAR)
    return around_z(np.cos(polar).astype("f4"), v)


def around_z(z: Floats, v: Floats) -> Floats:
    """Return unit vectors (n, 3) from their heights, and their azimuths in turns."""
    radius = np.sqrt(np.maximum(1 - z * z, 0))
    azimuth = v * (2 * np.pi)
    return np.stack([radius * np.cos(azimuth), radius * np.sin(azimuth), z], axis=-1)


def cosine(normals: Floats, u: Floats, v: Floats) -> Floats:
    """Return directions (n, 3) weighted by their cosine to unit normals (n, 3)."""
    radius = np.sqrt(u)
    azimuth = v * (2 * np.pi)
    a, b = radius * np.cos(azimuth), radius * np.sin(azimuth)
    c = np.sqrt(np.maximum(1 - u, _LEAST_COSINE_SQUARED))
    x, y, z = np.ascontiguousarray(normals.T)
    # Mirror the pole opposite each normal onto it, which needs no tangent vectors.
    sign = np.copysign(np.float32(1), z)
    along = c - (a * x + b * y) / (1 + sign * z)
    return np.stack([a + x * along, b + y * along, c * z - sign * (a * x + b * y)], axis=-1)
