"""Which way a luminaire throws its light, where that is not straight up or down."""

from functools import lru_cache

import numpy as np

from ..base.arrays import centres
from .luminaire import Luminaire

_ASYMMETRIC = (
    0.12  # of the flux, net, to one side: a maker's uneven measurement stays far below, and a washer far above
)
_SQUARE_WITHIN = 20  # degrees from a main C plane, within which a beam is meant to lie in it


@lru_cache(32)
def throw_of(luminaire: Luminaire) -> float | None:
    """Return the C angle in degrees towards which an asymmetric beam leans, or None for any other."""
    c, gamma = centres(0, 360, 72)[:, None], centres(0, 180, 72)
    sine = np.sin(np.radians(gamma))
    flux = luminaire.intensity(c, gamma) * sine
    sideways = complex((flux * sine * np.exp(1j * np.radians(c))).sum() / max(flux.sum(), 1e-9))
    if abs(sideways) < _ASYMMETRIC:
        return None
    angle = float(np.degrees(np.angle(sideways)))
    square = 90 * round(angle / 90)
    return float((square if abs(angle - square) < _SQUARE_WITHIN else round(angle)) % 360)
