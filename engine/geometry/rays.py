"""Casting rays at a room's surfaces, with Embree or any other caster behind the same small interface."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot, norm, scaled, unit
from ..base.steps import TICK, Steps
from .surfaces import Surfaces, face_normals

_MOST_PANES = 8  # surfaces that one ray is followed to, which bounds the work in stacks of glass
_LEAST_WEIGHT = 1e-3  # a ray with no more than this share of its light left is dropped
_LEAST_GAP = 5e-4  # m: the stand-off near the origin, thinner than any finish
_GAP_SHARE = 4e-6  # of the largest coordinate: some 30 roundings of a float32
_FARTHEST = 2e3  # m: larger coordinates, as of a ground plane, do not widen the gap
_CHUNK = 100_000  # triangles given normals between two chances to cancel


class Caster(Protocol):
    """Finds where rays meet triangles. Origins and unit directions are float32 (n, 3), and `reach` is metres (n,)."""

    name: str
    batch: int  # about as many rays as 5 ms allow

    def first_hit(self, origins: Floats, directions: Floats, reach: Floats | None) -> tuple[Ints, Floats]:
        """Return each ray's triangle, or −1, and the distance to it."""

    def blocked(self, origins: Floats, directions: Floats, reach: Floats) -> Bools:
        """Return whether each ray meets anything."""


CasterFactory = Callable[[Floats], Caster]


class EmbreeCaster:
    """Intel Embree, through the embreex wheel."""

    name = "Embree"
    batch = 24_000

    def __init__(self, corners: Floats) -> None:
        from embreex import mesh_construction, rtcore_scene

        self._scene = rtcore_scene.EmbreeScene(robust=True)
        if len(corners):
            indices = np.arange(3 * len(corners), dtype="i4").reshape(-1, 3)
            self._mesh = mesh_construction.TriangleMesh(self._scene, corners.reshape(-1, 3), indices)

    def first_hit(self, origins: Floats, directions: Floats, reach: Floats | None) -> tuple[Ints, Floats]:
        reach = None if reach is None else reach.copy()  # Embree writes the distances into it
        found = self._scene.run(origins, directions, dists=reach, output=True)
        return found["primID"], found["tfar"]

    def blocked(self, origins: Floats, directions: Floats, reach: Floats) -> Bools:
        return np.asarray(self._scene.run(origins, directions, dists=reach, query="OCCLUDED") != -1)


@dataclass(frozen=True)
class Hits:
    """Where rays met surfaces. A ray that passes through glass has several hits.

    `rays` index the rays, `normals` face them, `runs` are the free metres before each hit, and `weights` are the
    shares of each ray that arrive.
    """

    rays: Ints
    triangles: Ints
    points: Floats
    normals: Floats
    runs: Floats
    weights: Floats

    def __getitem__(self, index: Ints) -> "Hits":
        return Hits(*(array.take(index, axis=0) for array in vars(self).values()))

    @staticmethod
    def joined(parts: "list[Hits]") -> "Hits":
        """Return several sets of hits as one."""
        if len(parts) == 1:
            return parts[0]
        by_field = zip(*(vars(part).values() for part in parts), strict=True)
        return Hits(*(np.concatenate(arrays) for arrays in by_field))


class Tracer:
    """Rays against surfaces that may let light straight through."""

    def __init__(self, surfaces: Surfaces, caster: Caster, normals: Floats) -> None:
        self.surfaces = surfaces
        self.caster = caster
        self.normals = normals
        passing = np.array([m.transmittance for m in surfaces.materials], "f4")
        self.transmittance: Floats = passing[surfaces.material_index]
        self.has_glass = bool(self.transmittance.any())
        extent = float(np.abs(surfaces.corners).max(initial=0).clip(max=_FARTHEST))
        # How far to stand off a surface so that float32 rounding cannot put a ray behind it.
        self.gap = max(_LEAST_GAP, _GAP_SHARE * extent)

    def batches(self, count: int, rays_each: float = 1) -> Iterator[slice]:
        """Split `count` items into slices that are each quick to trace."""
        size = max(1, int(self.caster.batch / rays_each))
        return (slice(start, min(start + size, count)) for start in range(0, count, size))

    def is_empty_between(self, *points: Floats) -> bool:
        """Return whether no surface comes near the box round some sets of points (..., 3), so none hides another."""
        every = np.concatenate([each.reshape(-1, 3) for each in points]).T.copy()
        low, high = every.min(axis=1, keepdims=True) - self.gap, every.max(axis=1, keepdims=True) + self.gap
        lows, highs = self._boxes
        return not ((lows < high) & (highs > low)).all(axis=0).any()

    @cached_property
    def _boxes(self) -> tuple[Floats, Floats]:
        """The lowest and the highest coordinates (3, triangles)."""
        corners = self.surfaces.corners.transpose(1, 2, 0).copy()
        return corners.min(axis=0), corners.max(axis=0)

    def distance(self, origins: Floats, directions: Floats) -> Floats:
        """Return the metres to the first surface, glass included, or infinity. One direction may serve all rays."""
        triangles, runs = self.caster.first_hit(*_rays(origins, directions), None)
        return np.where(triangles < 0, np.inf, runs)

    def clear(self, starts: Floats, ends: Floats) -> Bools:
        """Return whether nothing, not even glass, lies between pairs of points."""
        directions, reach = _between(starts, ends)
        return ~self.caster.blocked(*_rays(starts, directions), reach)

    def visibility(self, starts: Floats, ends: Floats) -> Floats:
        """Return the share of light that passes between pairs of points."""
        share = self.clear(starts, ends).astype("f4")
        if not self.has_glass:
            return share
        doubtful = np.flatnonzero(share == 0)
        if len(doubtful):
            starts, ends = starts.take(doubtful, axis=0), ends.take(doubtful, axis=0)
            hits = self.trace(starts, *_between(starts, ends))
            share[doubtful] = 1
            np.multiply.at(share, doubtful[hits.rays], self.transmittance[hits.triangles])
        return share

    def trace(self, origins: Floats, directions: Floats, reach: Floats | None = None, layers: int = 0) -> Hits:
        """Follow rays through glass, or else through up to `layers` surfaces of any kind."""
        origins, directions = _rays(origins, directions)
        reach = None if reach is None else np.broadcast_to(reach, len(origins)).astype("f4")
        rays = np.arange(len(origins))
        weights = np.ones(len(origins), "f4")
        parts = []
        for layer in range(1, (layers or _MOST_PANES) + 1):
            triangles, runs = self.caster.first_hit(origins, directions, reach)
            met = np.flatnonzero(triangles >= 0)
            if len(met) < len(rays):
                rays, weights, triangles, runs = rays[met], weights[met], triangles[met], runs[met]
                origins, directions = origins.take(met, axis=0), directions.take(met, axis=0)
            points = origins + scaled(directions, runs)
            normals = self.normals.take(triangles, axis=0)
            normals = scaled(normals, np.copysign(np.float32(1), -dot(normals, directions)))
            parts.append(Hits(rays, triangles, points, normals, runs, weights))
            if layer == layers or not (layers or self.has_glass):
                break
            weights = weights if layers else weights * self.transmittance.take(triangles)
            reach = None if reach is None else reach[met] - runs - self.gap
            in_reach = True if reach is None else reach > 0
            on = np.flatnonzero((weights > _LEAST_WEIGHT) & in_reach)
            if not len(on):
                break
            rays, weights, directions = rays[on], weights[on], directions.take(on, axis=0)
            # The step along the normal takes even a grazing ray through the surface.
            origins = points.take(on, axis=0) + directions * self.gap - normals.take(on, axis=0) * (self.gap / 4)
            reach = None if reach is None else reach[on]
        return Hits.joined(parts)

    def trace_all(
        self, origins: Floats, directions: Floats, reach: Floats | None = None, layers: int = 0
    ) -> Steps[Hits]:
        """`trace`, a batch at a time."""
        origins, directions = _rays(origins, directions)
        parts = []
        for part in list(self.batches(len(origins), max(1, layers / 2))) or [slice(0, 0)]:
            hits = self.trace(origins[part], directions[part], None if reach is None else reach[part], layers)
            parts.append(replace(hits, rays=hits.rays + part.start))
            yield TICK
        return Hits.joined(parts)

    def all_clear(self, starts: Floats, ends: Floats) -> Steps[Bools]:
        """`clear`, a batch at a time."""
        clear = np.empty(len(starts), bool)
        for part in self.batches(len(starts)):
            clear[part] = self.clear(starts[part], ends[part])
            yield TICK
        return clear


def build_tracer(surfaces: Surfaces, caster: CasterFactory) -> Steps[Tracer]:
    """Build the ray tree of some surfaces."""
    normals = []
    for corners in np.array_split(surfaces.corners, len(surfaces.corners) // _CHUNK + 1):
        normals.append(unit(face_normals(corners)))
        yield TICK
    tracer = Tracer(surfaces, caster(surfaces.corners), np.concatenate(normals))
    yield TICK
    tracer.distance(np.zeros((1, 3)), np.array([0, 0, 1]))  # Embree builds at its first ray
    yield TICK
    return tracer


def _rays(origins: Floats, directions: Floats) -> tuple[Floats, Floats]:
    if directions.shape != origins.shape:
        directions = np.tile(directions.astype("f4"), (len(origins), 1))
    return np.ascontiguousarray(origins, "f4"), np.ascontiguousarray(directions, "f4")


def _between(starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    spans = np.asarray(ends - starts, "f4")
    reach = np.maximum(norm(spans), np.float32(1e-9))
    return spans / reach[:, None], reach
