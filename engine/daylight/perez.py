"""The Perez all-weather sky: from measured irradiance to lux, and to the luminance of each patch.

The efficacies are from Perez et al., Solar Energy 44(5), 1990, and the shapes from Perez, Seals and Michalsky,
Solar Energy 50(3), 1993, with its erratum. The limits on the inputs are those of Radiance's gendaymtx.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from . import sky

SOLAR_CONSTANT = 1367.0  # W/m²
USUAL_DEW_POINT = 11.0  # °C, where none is known
_ZENITH_RANGE = np.radians([3, 90])
_CLEARNESS_RANGE = (1.0, 11.9)
_BRIGHTNESS_RANGE = (0.01, 0.6)
_BIN_EDGES = np.array([1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2])  # of clearness
_INTERMEDIATE = (1.065, 2.8)  # clearness between which the shape fails for a dim sky
_LEAST_INTERMEDIATE_BRIGHTNESS = 0.2
_LEAST_DIFFUSE = 1e-6  # W/m²: keeps the clearness finite
_LEAST_SHAPE = 1e-6  # a shape that is nowhere positive leaves an even sky

# One row for each bin of clearness.
_DIFFUSE_EFFICACY = np.array([
    (97.24, -0.46, 12.00, -8.91), (107.22, 1.15, 0.59, -3.95), (104.97, 2.96, -5.53, -8.77),
    (102.39, 5.59, -13.95, -13.90), (100.71, 5.94, -22.75, -23.74), (106.42, 3.83, -36.15, -28.83),
    (141.88, 1.90, -53.24, -14.03), (152.23, 0.35, -45.27, -7.98),
])  # fmt: skip
_DIRECT_EFFICACY = np.array([
    (57.20, -4.55, -2.98, 117.12), (98.99, -3.46, -1.21, 12.38), (109.83, -4.90, -1.71, -8.81),
    (110.34, -5.84, -1.99, -4.56), (106.36, -3.97, -1.75, -6.16), (107.19, -1.25, -1.51, -26.73),
    (105.75, 0.77, -1.26, -34.44), (101.18, 1.58, -1.10, -8.29),
])  # fmt: skip
# Four figures for each of the parameters a to e.
_SHAPE = np.array([
    [(1.3525, -0.2576, -0.2690, -1.4366), (-0.7670, 0.0007, 1.2734, -0.1233), (2.8000, 0.6004, 1.2375, 1.0000),
     (1.8734, 0.6297, 0.9738, 0.2809), (0.0356, -0.1246, -0.5718, 0.9938)],
    [(-1.2219, -0.7730, 1.4148, 1.1016), (-0.2054, 0.0367, -3.9128, 0.9156), (6.9750, 0.1774, 6.4477, -0.1239),
     (-1.5798, -0.5081, -1.7812, 0.1080), (0.2624, 0.0672, -0.2190, -0.4285)],
    [(-1.1000, -0.2515, 0.8952, 0.0156), (0.2782, -0.1812, -4.5000, 1.1766), (24.7219, -13.0812, -37.7000, 34.8438),
     (-5.0000, 1.5218, 3.9229, -2.6204), (-0.0156, 0.1597, 0.4199, -0.5562)],
    [(-0.5484, -0.6654, -0.2672, 0.7117), (0.7234, -0.6219, -5.6812, 2.6297), (33.3389, -18.3000, -62.2500, 52.0781),
     (-3.5000, 0.0016, 1.1477, 0.1062), (0.4659, -0.3296, -0.0876, -0.0329)],
    [(-0.6000, -0.3566, -2.5000, 2.3250), (0.2937, 0.0496, -5.6812, 1.8415), (21.0000, -4.7656, -21.5906, 7.2492),
     (-3.5000, -0.1554, 1.4062, 0.3988), (0.0032, 0.0766, -0.0656, -0.1294)],
    [(-1.0156, -0.3670, 1.0078, 1.4051), (0.2875, -0.5328, -3.8500, 3.3750), (14.0000, -0.9999, -7.1406, 7.5469),
     (-3.4000, -0.1078, -1.0750, 1.5702), (-0.0672, 0.4016, 0.3017, -0.4844)],
    [(-1.0000, 0.0211, 0.5025, -0.5119), (-0.3000, 0.1922, 0.7023, -1.6317), (19.0000, -5.0000, 1.2438, -1.9094),
     (-4.0000, 0.0250, 0.3844, 0.2656), (1.0468, -0.3788, -2.4517, 1.4656)],
    [(-1.0500, 0.0289, 0.4260, 0.3590), (-0.3250, 0.1156, 0.7781, 0.0025), (31.0625, -14.5000, -46.1148, 55.3750),
     (-7.2312, 0.4050, 13.3500, 0.6234), (1.5000, -0.6426, 1.8564, 0.5636)],
])  # fmt: skip


@dataclass(frozen=True, eq=False)
class PerezSkies:
    """Some skies: `diffuse` horizontal lux (t,), `beam` lux (t,) square to the sun, and patches' cd/m² (t, PATCHES)."""

    diffuse: Floats
    beam: Floats
    luminance: Floats


def air_mass(zenith: Floats) -> Floats:
    """Return Kasten's relative air mass for zenith angles in radians, up to a right angle."""
    return np.asarray(1 / (np.cos(zenith) + 0.15 * (93.885 - np.degrees(zenith)) ** -1.253))


def extraterrestrial(days: Ints) -> Floats:
    """Return the sun's W/m² above the atmosphere on some days of the year, by Spencer's series."""
    g = 2 * np.pi * (days - 1) / 365
    nearness = 1.00011 + 0.034221 * np.cos(g) + 0.00128 * np.sin(g) + 0.000719 * np.cos(2 * g) + 7.7e-5 * np.sin(2 * g)
    return np.asarray(SOLAR_CONSTANT * nearness)


def perez_skies(suns: Floats, days: Ints, direct: Floats, diffuse: Floats, dew_points: Floats) -> PerezSkies:
    """Return the skies for suns (t, 3), direct normal and diffuse horizontal W/m² (t,), and dew points (t,) in °C.

    The patches are in the same frame as the suns. A sun below the horizon has no beam.
    """
    zenith = np.clip(np.arccos(np.clip(suns[:, 2], -1, 1)), *_ZENITH_RANGE)
    low_sun = 1.041 * zenith**3
    clearness = (1 + direct / np.maximum(diffuse, _LEAST_DIFFUSE) + low_sun) / (1 + low_sun)
    clearness = np.clip(clearness, *_CLEARNESS_RANGE)
    brightness = np.clip(diffuse * air_mass(zenith) / extraterrestrial(days), *_BRIGHTNESS_RANGE)
    bins = np.searchsorted(_BIN_EDGES, clearness, side="right")
    water = np.exp(0.07 * dew_points - 0.075)  # precipitable cm

    a, b, c, d = _DIFFUSE_EFFICACY[bins].T
    diffuse_lux = diffuse * (a + b * water + c * np.cos(zenith) + d * np.log(brightness))
    a, b, c, d = _DIRECT_EFFICACY[bins].T
    beam_lux = direct * np.maximum(a + b * water + c * np.exp(5.73 * zenith - 5) + d * brightness, 0)

    is_intermediate = (clearness > _INTERMEDIATE[0]) & (clearness < _INTERMEDIATE[1])
    brightness = np.maximum(brightness, is_intermediate * _LEAST_INTERMEDIATE_BRIGHTNESS)
    shape = _relative_luminance(suns, zenith, _parameters(bins, zenith, brightness))
    horizontal = np.einsum("tp,p->t", shape, (sky.SOLID_ANGLES * sky.DIRECTIONS[:, 2]).astype("f4"))
    shape *= (diffuse_lux / horizontal).astype("f4")[:, None]
    return PerezSkies(diffuse_lux, beam_lux * (suns[:, 2] > 0), shape)


def _parameters(bins: Ints, zenith: Floats, brightness: Floats) -> Floats:
    """Return a to e (5, t). The most overcast bin has its own formulas for c and d."""
    x1, x2, x3, x4 = _SHAPE[bins].T
    parameters = x1 + x2 * zenith + brightness * (x3 + x4 * zenith)
    overcast = bins == 0
    zenith, brightness = zenith[overcast], brightness[overcast]
    c1, c2, c3, c4 = _SHAPE[0, 2]
    parameters[2, overcast] = np.exp((brightness * (c1 + c2 * zenith)) ** c3) - c4
    d1, d2, d3, d4 = _SHAPE[0, 3]
    parameters[3, overcast] = -np.exp(brightness * (d1 + d2 * zenith)) + d3 + brightness * d4
    return np.asarray(parameters)


def _relative_luminance(suns: Floats, zenith: Floats, parameters: Floats) -> Floats:
    """Return the shape (t, PATCHES) of each sky, with its sun held at a zenith angle."""
    azimuth = np.arctan2(suns[:, 0], suns[:, 1])
    held = np.column_stack([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)])
    patches = sky.DIRECTIONS.T.astype("f4", "C")
    cosine = np.einsum("ij,jk->ik", held.astype("f4"), patches).clip(-1, 1)
    a, b, c, d, e = parameters.astype("f4")[..., None]
    gradation = 1 + a * np.exp(b / patches[2])
    indicatrix = 1 + c * np.exp(d * np.arccos(cosine)) + e * cosine * cosine
    return np.asarray(np.maximum(gradation * indicatrix, np.float32(_LEAST_SHAPE)))
