"""Generic luminaires, drawn from formulas, so that a first run needs no file. They are not products."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ..base.arrays import Floats
from .luminaire import Luminaire, Shape


def _cut_off(gamma: Floats, angle: float, softness: float, tail: float) -> Floats:
    """A diffuse emitter whose luminance falls to `tail` past a shielding angle."""
    return np.asarray(np.maximum(np.cos(np.radians(gamma)), 0) * (tail + 1 / (1 + np.exp((gamma - angle) / softness))))


def _batwing(c: Floats, gamma: Floats) -> Floats:
    wings = 0.55 * np.cos(np.radians(c)) ** 2 * np.sin(np.radians(np.minimum(gamma * 2.4, 180))) ** 2
    return np.asarray(_cut_off(gamma, 54, 4, 0.015) * (1 + wings))


def _pendant(c: Floats, gamma: Floats) -> Floats:
    return np.asarray(_cut_off(gamma, 52, 6, 0.1) + 0.55 * _cut_off(180 - gamma, 75, 6, 0))


_Design = tuple[str, Callable[[Floats, Floats], Floats], float, float, Shape, Shape]
_DESIGNS: dict[str, _Design] = {
    "panel": (
        "Generic 600 mm panel",
        lambda _, gamma: _cut_off(gamma, 52, 7, 0.2),
        3600,
        28,
        Shape(0.595, 0.595, 0.03),
        Shape(0.56, 0.56),
    ),
    "louvre": ("Generic louvre", _batwing, 3400, 26, Shape(0.295, 1.195, 0.06), Shape(0.24, 1.15)),
    "downlight": (
        "Generic downlight",
        lambda _, gamma: _cut_off(gamma, 42, 5, 0.003),
        1800,
        16,
        Shape(0.22, 0.22, 0.1, round=True),
        Shape(0.19, 0.19, round=True),
    ),
    "pendant": ("Generic direct/indirect pendant", _pendant, 6000, 44, Shape(0.14, 1.2, 0.05), Shape(0.12, 1.17)),
}
GENERIC_PREFIX = "generic:"
GENERIC_NAMES = {name: design[0] for name, design in _DESIGNS.items()}


@cache
def generic_luminaire(name: str) -> Luminaire:
    """Return the generic 'panel', 'louvre', 'downlight' or 'pendant'."""
    title, pattern, flux, watts, body, opening = _DESIGNS[name]
    c, gamma = np.linspace(0, 360, 25), np.linspace(0, 180, 73)
    shape = Luminaire(title, c, gamma, pattern(c[:, None], gamma) * np.ones((len(c), 1)), body, opening)
    candela = np.round(shape.candela * flux / shape.flux, 2)
    return replace(shape, candela=candela, watts=watts, ra=90, kelvin=4000, source=GENERIC_PREFIX + name, generic=True)
