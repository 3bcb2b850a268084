"""Generic luminaires, drawn from formulas, so that a first run needs no file. They are not products."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ..base.arrays import Floats
from .luminaire import Luminaire, Shape

_WING_GAIN = 0.55  # share by which a batwing's intensity rises at its peak, in the C0–C180 plane
_WING_RATE = 2.4  # times γ: the gain peaks at 37.5° and is gone by 75°
_WALL_DOWNLIGHT = 0.58  # a wall light's downward intensity, as a share of its upward peak
_UPLIGHT = 0.55  # a pendant's upward intensity, as a share of a bare diffuser's


def _cut_off(gamma: Floats, angle: float, softness: float, tail: float) -> Floats:
    """A diffuse emitter whose luminance falls to `tail` past a shielding angle, over about `softness` degrees."""
    diffuse = np.maximum(np.cos(np.radians(gamma)), 0)
    luminance = tail + 1 / (1 + np.exp((gamma - angle) / softness))
    return np.asarray(diffuse * luminance)


def _batwing(c: Floats, gamma: Floats) -> Floats:
    phase = np.radians(np.minimum(gamma * _WING_RATE, 180))
    wings = _WING_GAIN * np.cos(np.radians(c)) ** 2 * np.sin(phase) ** 2
    return np.asarray(_cut_off(gamma, angle=54, softness=4, tail=0.015) * (1 + wings))


def _pendant(c: Floats, gamma: Floats) -> Floats:
    downward = _cut_off(gamma, angle=52, softness=6, tail=0.1)
    upward = _cut_off(180 - gamma, angle=75, softness=6, tail=0)
    return np.asarray(downward + _UPLIGHT * upward)


def _leaning(c: Floats, gamma: Floats, lean: float, width: float) -> Floats:
    """A diffuse emitter behind optics that turn it `lean` degrees towards C0, and spread it by about `width`."""
    c, gamma = np.radians(c), np.radians(gamma)
    down, forward, aside = np.cos(gamma), np.sin(gamma) * np.cos(c), np.sin(gamma) * np.sin(c)
    off_axis = np.degrees(np.arctan2(forward, down)) - lean
    spread = np.where(off_axis > 0, width, width / 2)  # it is shielded towards the room
    return np.asarray(np.sqrt(np.maximum(down, 0)) * (1 - aside**2) * np.exp(-((off_axis / spread) ** 2)))


def _wall_light(c: Floats, gamma: Floats) -> Floats:
    upward = _leaning(c, 180 - gamma, lean=25, width=40)
    return np.asarray(upward + _WALL_DOWNLIGHT * _cut_off(gamma, angle=35, softness=5, tail=0))


# Title, relative intensity by C and γ, lumens, watts, body and luminous opening.
_Design = tuple[str, Callable[[Floats, Floats], Floats], float, float, Shape, Shape]
_DESIGNS: dict[str, _Design] = {
    "panel": (
        "Generic 600 mm panel",
        lambda _, gamma: _cut_off(gamma, angle=52, softness=7, tail=0.2),
        3600,
        28,
        Shape(0.595, 0.595, 0.03),
        Shape(0.56, 0.56),
    ),
    "louvre": ("Generic louvre", _batwing, 3400, 26, Shape(0.295, 1.195, 0.06), Shape(0.24, 1.15)),
    "downlight": (
        "Generic downlight",
        lambda _, gamma: _cut_off(gamma, angle=42, softness=5, tail=0.003),
        1800,
        16,
        Shape(0.22, 0.22, 0.1, round=True),
        Shape(0.19, 0.19, round=True),
    ),
    "pendant": ("Generic direct/indirect pendant", _pendant, 6000, 44, Shape(0.14, 1.2, 0.05), Shape(0.12, 1.17)),
    "linear": (
        "Generic linear module",
        lambda _, gamma: _cut_off(gamma, angle=56, softness=5, tail=0.04),
        1700,
        13,
        Shape(0.08, 1.2, 0.07),
        Shape(0.07, 1.19),
    ),
    "washer": (
        "Generic wall washer",
        lambda c, gamma: _leaning(c, gamma, lean=28, width=36),
        1500,
        13,
        Shape(0.17, 0.17, 0.1, round=True),
        Shape(0.14, 0.14, round=True),
    ),
    "board": (
        "Generic board light",
        lambda c, gamma: _leaning(c, gamma, lean=27, width=26),
        2600,
        21,
        Shape(0.12, 1.2, 0.08),
        Shape(0.09, 1.17),
    ),
    "wall": ("Generic wall light", _wall_light, 2000, 18, Shape(0.14, 0.32, 0.07), Shape(0.1, 0.28)),
    "highbay": (
        "Generic high bay",
        lambda _, gamma: _cut_off(gamma, angle=46, softness=6, tail=0.01),
        20000,
        135,
        Shape(0.38, 0.38, 0.18, round=True),
        Shape(0.34, 0.34, round=True),
    ),
}
GENERIC_PREFIX = "generic:"
GENERIC_NAMES = {name: design[0] for name, design in _DESIGNS.items()}


@cache
def generic_luminaire(name: str) -> Luminaire:
    """Return one of `GENERIC_NAMES`."""
    title, pattern, flux, watts, body, opening = _DESIGNS[name]
    c, gamma = np.linspace(0, 360, 25), np.linspace(0, 180, 73)  # steps of 15° and 2.5°
    shape = Luminaire(title, c, gamma, pattern(c[:, None], gamma) * np.ones((len(c), 1)), body, opening)
    candela = np.round(shape.candela * flux / shape.flux, 2)
    return replace(shape, candela=candela, watts=watts, ra=90, kelvin=4000, source=GENERIC_PREFIX + name, generic=True)
