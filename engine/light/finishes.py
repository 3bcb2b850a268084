"""Which patches are ceiling, walls and floor, and the reflectance that each hit meets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints
from ..geometry.enclosure import USUAL_HEIGHT
from ..geometry.interior import Interior
from ..geometry.outline import distance_to
from ..geometry.roles import Role
from ..geometry.surfaces import FLOOR_NORMAL_Z, WALL_NORMAL_Z
from .patches import Patches

KINDS = ("ceiling", "walls", "floor", "other")
USUAL = (0.7, 0.5, 0.2, 0.5)  # reflectances of the KINDS, where a material gives none
# A closed room that absorbed nothing would be infinitely bright.
MOST_REFLECTANCE = 0.98
_PLAUSIBLE = {"ceiling": (0.55, 0.88), "walls": (0.28, 0.78), "floor": (0.08, 0.48)}
_ON_THE_OUTLINE = 0.15  # m: a surface this near belongs to the wall, as a lining or a shallow recess does
_IN_FRONT = 0.05  # m before a surface at which to ask whether it faces the room
_OUT_OF_RECESS = 0.2  # m, likewise for one on the outline, which may be set back by _ON_THE_OUTLINE
_SLOPING_NORMAL_Z = 0.97  # a ceiling whose normal has less z slopes, by over 14°
# Shares of the room's height, up to the usual one, which part ceiling and floor from furniture.
_LOWEST_CEILING = 0.6
_LOWEST_SLOPE = 0.3  # a roof's slope reaches lower
_HIGHEST_FLOOR = 0.1


@dataclass(frozen=True)
class Finish:
    """A material or kind of surface as it was used: its mean reflectance over its visible area in m².

    `from_ifc` says that the figure is mostly that of IFC styles.
    """

    name: str
    reflectance: float
    area: float
    transmittance: float = 0.0
    estimated: bool = False
    from_ifc: bool = False

    @property
    def reflected(self) -> float:
        """The share of all arriving light that comes back. `reflectance` is that of the light which does not pass."""
        return self.reflectance * (1 - self.transmittance)


def display_colours(kinds: tuple[Finish, ...]) -> list[Finish]:
    """Return the kinds of surface whose reflectance comes from IFC styles, and is implausible as a finish."""
    ranges = ((each, _PLAUSIBLE.get(each.name, (0, 1))) for each in kinds if each.from_ifc)
    return [each for each, (low, high) in ranges if not low <= each.reflectance <= high]


def is_flattering(kinds: tuple[Finish, ...]) -> bool:
    """Return whether any IFC colour is brighter than a finish would be, so that a pass may be false."""
    return any(each.reflectance > _PLAUSIBLE[each.name][1] for each in display_colours(kinds))


class Finishes:
    """Reflectances with the user's overrides, which are keyed by 'ceiling', 'walls' or 'floor'."""

    def __init__(self, interior: Interior, patches: Patches, overrides: dict[str, float]) -> None:
        self._tracer = interior.tracer
        self._patches = patches
        typical = patches.typical
        z = typical.points[:, 2] - interior.relief.near(typical.points)
        normal_z = typical.normals[:, 2]
        self.in_room = interior.outline.contains(typical.points + _IN_FRONT * typical.normals)
        on_outline = distance_to(interior.outline.segments, typical.points) < _ON_THE_OUTLINE
        self.in_room |= on_outline & interior.outline.contains(typical.points + _OUT_OF_RECESS * typical.normals)
        height = min(interior.height, USUAL_HEIGHT)
        overhead = z > np.where(normal_z > -_SLOPING_NORMAL_Z, _LOWEST_SLOPE, _LOWEST_CEILING) * height
        is_ceiling = (normal_z < -WALL_NORMAL_Z) & overhead
        is_wall = (np.abs(normal_z) <= WALL_NORMAL_Z) & on_outline
        is_floor = (normal_z > FLOOR_NORMAL_Z) & (z < _HIGHEST_FLOOR * height)
        is_fitting = np.isin(interior.tracer.surfaces.roles_of(typical.triangles), (Role.FURNITURE, Role.SERVICE))
        self.kinds: Ints = np.select([is_fitting, is_ceiling, is_wall, is_floor], [3, 0, 1, 2], 3)
        materials = interior.tracer.surfaces.materials
        table = np.array([[usual if m.reflectance is None else m.reflectance for m in materials] for usual in USUAL])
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
        patch = np.repeat(np.arange(len(counts)), counts)
        triangles = self._patches.samples.triangles
        material = self._tracer.surfaces.material_index.take(triangles)
        # A run of samples of one patch and material counts as one.
        runs = np.flatnonzero(np.diff(patch, prepend=-1) | np.diff(material, prepend=-1))
        lengths = np.diff(runs, append=len(patch))
        patch, triangles, material = patch[runs], triangles[runs], material[runs]
        area = (self._patches.areas * self.in_room / counts)[patch] * lengths
        reflected = self.at(triangles, patch)
        kind = self.kinds[patch]
        sources = self._tracer.surfaces.materials
        own_area = area * ~np.isin(kind, self._overridden)
        totals, weighted = np.bincount(kind, area), np.bincount(kind, area * reflected)
        of_ifc = np.bincount(kind, own_area * np.array([each.from_ifc for each in sources], bool)[material])
        kinds = tuple(
            Finish(KINDS[k], float(weighted[k] / totals[k]), float(totals[k]), from_ifc=bool(of_ifc[k] > totals[k] / 2))
            for k in np.flatnonzero(totals)
        )
        # An atlas gives one material a figure for each mesh, and those are listed as one.
        firsts: dict[str, int] = {}
        listed = np.array([firsts.setdefault(each.name, index) for index, each in enumerate(sources)], int)[material]
        stated = np.array([np.nan if each.reflectance is None else each.reflectance for each in sources])[material]
        totals = np.bincount(listed, own_area)
        weighted = np.bincount(listed, own_area * np.where(np.isnan(stated), reflected, stated))
        used = []
        for index in sorted(np.flatnonzero(totals), key=lambda i: -totals[i]):
            source, size = sources[index], float(totals[index])
            guessed = source.estimated or source.reflectance is None
            mean = round(float(weighted[index]) / size, 6)
            used.append(Finish(source.name, mean, size, source.transmittance, guessed, source.from_ifc))
        return kinds, tuple(used)
