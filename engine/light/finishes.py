"""Which patches are ceiling, walls and floor, and the reflectance that each hit meets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints
from ..geometry.interior import Interior
from ..geometry.outline import distance_to
from .patches import Patches

KINDS = ("ceiling", "walls", "floor", "other")
USUAL = (0.7, 0.5, 0.2, 0.5)
# A closed room that absorbed nothing would be infinitely bright.
MOST_REFLECTANCE = 0.98
_ON_THE_OUTLINE = 0.15


@dataclass(frozen=True)
class Finish:
    """A material or kind of surface as it was used: its mean reflectance over its visible area in m²."""

    name: str
    reflectance: float
    area: float
    transmittance: float = 0.0
    estimated: bool = False


class Finishes:
    """Reflectances with the user's overrides, which are keyed by 'ceiling', 'walls' or 'floor'."""

    def __init__(self, interior: Interior, patches: Patches, overrides: dict[str, float]) -> None:
        self._tracer, self._patches = interior.tracer, patches
        typical = patches.typical
        z, rise = typical.points[:, 2] - interior.relief.near(typical.points), typical.normals[:, 2]
        self.in_room = interior.outline.contains(typical.points + 0.05 * typical.normals)
        on_outline = distance_to(interior.outline.segments, typical.points) < _ON_THE_OUTLINE
        self.in_room |= on_outline & interior.outline.contains(typical.points + 0.2 * typical.normals)
        overhead = z > np.where(rise > -0.97, 0.3, 0.6) * min(interior.height, 3)  # a roof's slope reaches lower
        tests = [
            (rise < -0.3) & overhead,
            (np.abs(rise) <= 0.3) & on_outline,
            (rise > 0.9) & (z < 0.1 * min(interior.height, 3)),
        ]
        self.kinds: Ints = np.select(tests, [0, 1, 2], 3)
        materials = interior.tracer.surfaces.materials
        table = np.array([[USUAL[k] if m.reflectance is None else m.reflectance for m in materials] for k in range(4)])
        passing = np.array([m.transmittance for m in materials])
        for kind, reflectance in overrides.items():
            table[KINDS.index(kind), passing == 0] = reflectance
        self._overridden = [KINDS.index(kind) for kind in overrides]
        self._table = (np.minimum(table, MOST_REFLECTANCE) * (1 - passing)).astype("f4")

    def at(self, triangles: Ints, patches: Ints) -> Floats:
        """Return the share of arriving light that is reflected at hits."""
        materials = self._tracer.surfaces.material_index.take(triangles)
        return np.asarray(self._table.take(self.kinds.take(patches) * self._table.shape[1] + materials))

    @cached_property
    def summary(self) -> tuple[tuple[Finish, ...], tuple[Finish, ...]]:
        """What the room's kinds of surface reflect, and what its materials do, largest first."""
        counts = np.diff(self._patches.starts)
        patch, triangles = np.repeat(np.arange(len(counts)), counts), self._patches.samples.triangles
        area, reflected = (self._patches.areas * self.in_room / counts)[patch], self.at(triangles, patch)
        kind, material = self.kinds[patch], self._tracer.surfaces.material_index[triangles]
        totals, weighted = np.bincount(kind, area), np.bincount(kind, area * reflected)
        kinds = tuple(
            Finish(KINDS[k], float(weighted[k] / totals[k]), float(totals[k])) for k in np.flatnonzero(totals)
        )
        area = area * ~np.isin(kind, self._overridden)
        totals, weighted = np.bincount(material, area), np.bincount(material, area * reflected)
        used = []
        for index in sorted(np.flatnonzero(totals), key=lambda i: -totals[i]):
            source, mean = self._tracer.surfaces.materials[index], float(weighted[index] / totals[index])
            own = mean if source.reflectance is None else source.reflectance
            guessed = source.estimated or source.reflectance is None
            used.append(Finish(source.name, own, float(totals[index]), source.transmittance, guessed))
        return kinds, tuple(used)
