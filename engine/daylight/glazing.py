"""Which materials are glass, and what a window of each lets through and mirrors at an angle."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..geometry.surfaces import Material
from .spec import DaylightSpec

USUAL_TRANSMITTANCE = 0.7  # coated double or triple glazing. A material's alpha is only a look
_REFRACTIVE_INDEX = 1.52
_PLAIN_GLASS = (0.01, 0.91)  # transmittances that an uncoated pane can have. Others scale the nearest one's curve
_COSINE_STEPS = 1024


@dataclass(frozen=True)
class Glazing:
    """A glass material as it was used, with its m² in the room's own windows. `is_assumed` if nobody set it."""

    name: str
    transmittance: float
    is_assumed: bool
    area: float = 0.0


def glazing_of(material: Material, spec: DaylightSpec) -> Glazing | None:
    """Return a material as glazing, or None if it is opaque."""
    if material.name in spec.glazings:
        return Glazing(material.name, spec.glazings[material.name], False)
    if material.transmittance <= 0:
        return None
    if spec.transmittance is None:
        return Glazing(material.name, USUAL_TRANSMITTANCE, True)
    return Glazing(material.name, spec.transmittance, False)


def pane(transmittance: float, cosines: Floats) -> tuple[Floats, Floats]:
    """Return the shares that pass and that are mirrored at some cosines of incidence, as with Radiance's `glass`.

    `transmittance` is the data sheet's, for light that falls square on the whole window.
    """
    plain = float(np.clip(transmittance, *_PLAIN_GLASS))
    transmissivity = (np.sqrt(0.8402528435 + 0.0072522239 * plain**2) - 0.9166530661) / (0.0036261119 * plain)
    n = _REFRACTIVE_INDEX
    outside = np.maximum(cosines, 1e-6)
    inside = np.sqrt(1 - (1 - outside**2) / n**2)
    kept = transmissivity ** (1 / inside)
    across = (outside - n * inside) / (outside + n * inside)
    along = (n * outside - inside) / (n * outside + inside)
    faces = np.array([across, along]) ** 2
    echoes = 1 / (1 - (faces * kept) ** 2)
    passed = np.mean((1 - faces) ** 2 * kept * echoes, axis=0) * (transmittance / plain)
    mirrored = np.mean(faces * (1 + (1 - 2 * faces) * kept**2) * echoes, axis=0)
    return passed, np.minimum(mirrored, 1 - passed)


class Panes:
    """The optics of a model's materials, in tables. `transmittance` (materials,) is 0 for an opaque one."""

    def __init__(self, materials: tuple[Material, ...], spec: DaylightSpec) -> None:
        self.glazings = [glazing_of(material, spec) for material in materials]
        self.is_glass: Bools = np.array([each is not None for each in self.glazings], bool)
        self.transmittance: Floats = np.array([each.transmittance if each else 0 for each in self.glazings], "f4")
        distinct, self._curve = np.unique(self.transmittance, return_inverse=True)
        cosines = np.linspace(0, 1, _COSINE_STEPS + 1)
        curves = np.array([pane(float(each), cosines) for each in distinct], "f4")
        self._passed, self._mirrored = curves[:, 0].ravel(), curves[:, 1].ravel()

    def at(self, materials: Ints, cosines: Floats) -> tuple[Floats, Floats]:
        """Return the shares (n,) that pass and that are mirrored, for glass materials (n,) met at some cosines."""
        index = self._curve.take(materials) * (_COSINE_STEPS + 1) + (cosines * _COSINE_STEPS + 0.5).astype(np.intp)
        return self._passed.take(index), self._mirrored.take(index)
