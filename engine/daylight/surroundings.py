"""Following light backwards through the whole model, however far, until it reaches the sky."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.interior import Ceiling, Interior
from ..geometry.outline import distance_to
from ..geometry.rays import CasterFactory, Tracer, build_tracer
from ..geometry.surfaces import WALL_NORMAL_Z, Model
from ..light.finishes import KINDS, MOST_REFLECTANCE, USUAL
from . import sky
from .glazing import Panes
from .spec import DaylightSpec

EVERYWHERE = np.array([[-1e30] * 3, [1e30] * 3])
_WINDOW_DEPTH = 0.3  # m: faces of glass within this of the first are the same window, even a box window's
_LEAST_COSINE = 0.05  # bounds the way through that depth for a grazing ray, which brings next to no light
_MOST_FACES = 32  # of glass along one ray: five triple-glazed windows of solid panes
_MOST_BOUNCES = 40
_ROULETTE = 0.3  # a ray that carries less is dropped at random, and those that go on carry this
_PATH_COST = 2  # rays, to size batches
_ON_THE_OUTLINE = 0.15  # m: a surface this near is the room's wall
_FLOOR_TOP = 0.3  # m: a higher surface that faces up is furniture


@dataclass(frozen=True, eq=False)
class Ends:
    """Where rays end, past any glass: on `triangles`, at `points` (n, 3), or out of the model where those are −1.

    `rays` index the rays, of which glass may split each. `weights` are the shares that arrive, going in `directions`
    (n, 3). Those that are `straight` were never mirrored.
    """

    rays: Ints
    triangles: Ints
    points: Floats
    directions: Floats
    weights: Floats
    straight: Bools

    def __getitem__(self, index: Ints) -> "Ends":
        return Ends(*(array.take(index, axis=0) for array in vars(self).values()))

    @staticmethod
    def joined(parts: "list[Ends]") -> "Ends":
        """Return several sets of ends as one."""
        by_field = zip(*(vars(part).values() for part in parts), strict=True)
        return Ends(*(np.concatenate(arrays) for arrays in by_field))


class Surroundings:
    """The whole model in a room's frame. `overrides` are the reflectances that the user gave to the room itself."""

    def __init__(self, tracer: Tracer, panes: Panes, interior: Interior, overrides: dict[str, float]) -> None:
        self.tracer = tracer
        self.panes = panes
        self._interior = interior
        self._overrides = overrides
        self._materials = tracer.surfaces.material_index
        self._is_glass = np.append(panes.is_glass[self._materials], False)  # the last is for a ray that meets nothing
        stated = [np.nan if each.reflectance is None else each.reflectance for each in tracer.surfaces.materials]
        self._reflectances = np.array(stated, "f4")

    def follow(self, origins: Floats, directions: Floats, rng: np.random.Generator | None = None) -> Ends:
        """Follow rays (n, 3) through glass. With `rng`, what it mirrors is followed too.

        A window counts once, at its first face. Where its faces differ, the lowest transmittance counts.
        """
        origins, directions = np.ascontiguousarray(origins, "f4"), np.ascontiguousarray(directions, "f4")
        count, gap = len(origins), self.tracer.gap
        rays, weights, straight = np.arange(count), np.ones(count, "f4"), np.ones(count, bool)
        within = np.zeros(count, "f4")  # m of the ray that are still inside the window last entered
        counted = np.ones(count, "f4")  # that window's transmittance so far
        parts = []
        for _ in range(_MOST_FACES):
            triangles, runs = self.tracer.caster.first_hit(origins, directions, None)
            runs = np.where(triangles < 0, np.float32(0), runs)
            met = Ends(rays, triangles, origins + directions * runs[:, None], directions, weights, straight)
            is_glass = self._is_glass.take(triangles)
            on = np.flatnonzero(is_glass)
            if not len(on):
                parts.append(met)
                break
            parts.append(met[np.flatnonzero(~is_glass)])
            met, within, counted = met[on], within[on] - runs[on], counted[on]
            normals = self.normals_at(met)
            cosines = -dot(normals, met.directions)
            materials = self._materials.take(met.triangles)
            passed, mirrored = self.panes.at(materials, cosines)
            own = self.panes.transmittance.take(materials)
            is_new = within <= 0
            lowest = np.where(is_new, own, np.minimum(own, counted))
            weights = met.weights * np.where(is_new, passed, lowest / np.maximum(counted, np.float32(1e-9)))
            within = np.where(is_new, _WINDOW_DEPTH / np.maximum(cosines, _LEAST_COSINE), within)
            rays, directions, straight, counted = met.rays, met.directions, met.straight, lowest
            # The step along the normal takes even a grazing ray through the face.
            origins = met.points + directions * gap - normals * (gap / 4)
            if rng is None:
                continue
            back, carried = _roulette(met.weights * mirrored * is_new, rng)
            normals = normals[back]
            origins = np.concatenate([origins, met.points[back] + normals * gap])
            directions = np.concatenate([directions, directions[back] + 2 * cosines[back, None] * normals])
            rays, weights = np.append(rays, rays[back]), np.append(weights, carried)
            straight, within, counted = (np.pad(each, (0, len(back))) for each in (straight, within, counted))
        return Ends.joined(parts)

    def clearness(self, origins: Floats, directions: Floats) -> Floats:
        """Return the share (n,) of each ray that goes straight out of the model."""
        ends = self.follow(origins, directions)
        return np.bincount(ends.rays, ends.weights * (ends.triangles < 0), len(origins)).astype("f4")

    def luminance(
        self, origins: Floats, directions: Floats, rows: Ints, count: int, rng: np.random.Generator
    ) -> Steps[Floats]:
        """Return the cd/m² that rays (n, 3) see for 1 cd/m² in each column, summed into rows (count, COLUMNS).

        Each ray goes on as one random path. `rows` (n,) must not fall.
        """
        sums = np.zeros((count, sky.COLUMNS), "f4")
        for part in self.tracer.batches(len(origins), _PATH_COST):
            first, last = rows[part.start], rows[part.stop - 1]
            escapes = yield from self._escapes(origins[part], directions[part], rng)
            own_rows = rows[part].take(escapes.rays) - first
            sums[first : last + 1] += sky.tally(own_rows, escapes.directions, escapes.weights, last + 1 - first)
        return sums

    def normals_at(self, ends: Ends) -> Floats:
        """Return the unit normals (n, 3) that face some rays, all of which end on triangles."""
        normals = self.tracer.normals.take(ends.triangles, axis=0)
        normals *= np.copysign(np.float32(1), -dot(normals, ends.directions))[:, None]
        return normals

    def reflectances_at(self, ends: Ends, normals: Floats) -> Floats:
        """Return the reflectances (n,) where some rays end on triangles with some normals (n, 3)."""
        reflectances = self._reflectances.take(self._materials.take(ends.triangles))
        unknown = np.flatnonzero(np.isnan(reflectances))
        reflectances[unknown] = np.take(USUAL, _kinds(normals[unknown]))
        if self._overrides:
            interior, points, kinds = self._interior, ends.points, _kinds(normals)
            on_outline = distance_to(interior.outline.segments, points) < _ON_THE_OUTLINE
            in_room = interior.outline.contains(points + _ON_THE_OUTLINE * normals)
            in_room &= (points[:, 2] > -_ON_THE_OUTLINE) & (points[:, 2] < interior.height + _ON_THE_OUTLINE)
            is_fabric = np.choose(kinds, [points[:, 2] > interior.height / 2, on_outline, points[:, 2] < _FLOOR_TOP])
            for kind, reflectance in self._overrides.items():
                reflectances[in_room & is_fabric & (kinds == KINDS.index(kind))] = reflectance
        return np.asarray(np.minimum(reflectances, np.float32(MOST_REFLECTANCE)))

    def _escapes(self, origins: Floats, directions: Floats, rng: np.random.Generator) -> Steps[Ends]:
        """Return where paths leave the model, with the shares that get there."""
        paths, weights = np.arange(len(origins)), np.ones(len(origins), "f4")
        parts = []
        for _ in range(_MOST_BOUNCES):
            ends = self.follow(origins, directions, rng)
            carried = ends.weights * weights.take(ends.rays)
            ends = Ends(paths.take(ends.rays), ends.triangles, ends.points, ends.directions, carried, ends.straight)
            parts.append(ends[np.flatnonzero(ends.triangles < 0)])
            ends = ends[np.flatnonzero(ends.triangles >= 0)]
            normals = self.normals_at(ends)
            on, weights = _roulette(ends.weights * self.reflectances_at(ends, normals), rng)
            yield TICK
            if not len(on):
                break
            paths, normals = ends.rays[on], normals[on]
            origins = ends.points[on] + normals * self.tracer.gap
            directions = sampling.cosine(normals, *rng.random((2, len(on)), "f4"))
        return Ends.joined(parts)


def build_surroundings(
    model: Model, interior: Interior, spec: DaylightSpec, overrides: dict[str, float], caster: CasterFactory
) -> Steps[Surroundings]:
    """Return the whole model round a room, with any ceiling that was assumed for it."""
    surfaces = yield from model.crop(interior.frame, EVERYWHERE)
    if interior.ceiling is Ceiling.ASSUMED:
        near = interior.tracer.surfaces
        surfaces = surfaces.with_added(near.corners[near.name_index >= len(model.names)], near.materials[-1])
    tracer = yield from build_tracer(surfaces, caster)
    return Surroundings(tracer, Panes(surfaces.materials, spec), interior, overrides)


def _kinds(normals: Floats) -> Ints:
    """Return the index (n,) into `KINDS` of a ceiling, wall or floor that has each normal."""
    return np.asarray(1 + (normals[:, 2] > WALL_NORMAL_Z) - (normals[:, 2] < -WALL_NORMAL_Z))


def _roulette(weights: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Return the rays that go on, and weights for them that keep the expected sum."""
    on = np.flatnonzero(weights > _ROULETTE * rng.random(len(weights), "f4"))
    return on, np.maximum(weights[on], np.float32(_ROULETTE))
