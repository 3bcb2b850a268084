"""Blender's meshes as the engine's, each triangle with the finish that its material has on that mesh."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from bpy.types import Scene

from ...engine.base.arrays import Floats, Ints, norm
from ...engine.geometry.surfaces import Material, Mesh
from .evaluated import array_of
from .materials import MaterialReader, has_images, overrides_of
from .uvs import Samples, sample_uvs

# Figures from a mesh's samples are good to about this. One so close to the whole image's is taken to be that.
_FINISH_STEP = 0.005


@dataclass(frozen=True, eq=False)
class RawMesh:
    """Vertices (v, 3), triangles (t, 3), their slots (t,), each slot's Blender material, and textured slots' UVs.

    `is_sound` tells which of Blender's triangles these are.
    """

    vertices: Floats
    triangles: Ints
    slots: Ints
    materials: tuple[Any, ...]
    is_sound: Ints
    samples: dict[int, Samples]


def copy_mesh(data: Any, materials: tuple[Any, ...]) -> RawMesh:
    """Return an evaluated mesh without its UVs, and without the triangles that have no finite place."""
    vertices = array_of(data.vertices, "co", "f4", 3)
    triangles = array_of(data.loop_triangles, "vertices", "i4", 3)
    slots = np.zeros(len(triangles), "i4")
    if len(materials) > 1:
        faces = array_of(data.loop_triangle_polygons, "value", "i4")
        slots = array_of(data.polygons, "material_index", "i4")[faces].clip(0, len(materials) - 1)
    finite = np.isfinite(vertices).all(axis=1)
    is_sound = np.ones(len(triangles), bool)
    if not finite.all():
        is_sound = finite[triangles].all(axis=1)
        vertices = np.where(finite[:, None], vertices, 0)
        triangles = triangles[is_sound]
        slots = slots[is_sound]
    return RawMesh(vertices, triangles, slots, materials, is_sound, {})


class Finishes:
    """The materials of one model. A Blender material is listed once for each finish that meshes' UVs give it."""

    def __init__(self, scene: Scene) -> None:
        self.materials: list[Material] = []
        self._overrides = overrides_of(scene)
        self._reader = MaterialReader()
        self._index: dict[tuple[Any, Material], int] = {}
        self._whole: dict[Any, Material] = {}
        self._textured: dict[Any, bool] = {}
        self._finished: dict[tuple[int, ...], tuple[Mesh | None, Floats]] = {}

    def proportions(self, materials: tuple[Any, ...], matrix: Floats) -> tuple[float, ...]:
        """Return how a matrix (4, 4) stretches a mesh along its axes, or () if no texture is averaged over it."""
        if not any(map(self._is_textured, materials)):
            return ()
        scale = np.nan_to_num(norm(matrix[:3, :3].T))
        return tuple(float(f"{each:.2g}") for each in scale / (scale.max() or 1))  # rounded, so that instances share

    def sampled(self, raw: RawMesh, data: Any, proportions: tuple[float, ...]) -> RawMesh:
        """Return the copy of an evaluated mesh with its textured slots' UVs, by their areas when so stretched."""
        if not proportions:
            return raw
        textured = [slot for slot, material in enumerate(raw.materials) if self._is_textured(material)]
        parts = {slot: np.flatnonzero(raw.slots == slot) for slot in textured}
        loops = array_of(data.loop_triangles, "loops", "i4", 3)[raw.is_sound]
        corners = (raw.vertices * np.array(proportions, "f4"))[raw.triangles]
        return replace(raw, samples=sample_uvs(data, corners, loops, parts))

    def finish(self, raw: RawMesh) -> tuple[Mesh | None, Floats]:
        """Return a mesh, or None if it has no surface; and its vertices (n, 3) that glow strongly."""
        indices = [self._index_of(material, raw.samples.get(slot)) for slot, material in enumerate(raw.materials)]
        key = (id(raw.triangles), *indices)
        if key not in self._finished:
            self._finished[key] = self._surface(raw, indices), self._glowing(raw)
        return self._finished[key]

    def _surface(self, raw: RawMesh, indices: list[int]) -> Mesh | None:
        solid = [each in self._overrides or not self._reader.is_volume(each) for each in raw.materials]
        kept = slice(None) if all(solid) else np.array(solid)[raw.slots]
        triangles = raw.triangles[kept]
        return Mesh(raw.vertices, triangles, np.array(indices, "i4")[raw.slots[kept]]) if len(triangles) else None

    def _glowing(self, raw: RawMesh) -> Floats:
        glows = [self._reader.glows(each) for each in raw.materials]
        return raw.vertices[raw.triangles[np.array(glows)[raw.slots]].ravel()] if any(glows) else raw.vertices[:0]

    def _is_textured(self, material: Any) -> bool:
        if material not in self._textured:
            self._textured[material] = bool(material) and material not in self._overrides and has_images(material)
        return self._textured[material]

    def _index_of(self, material: Any, samples: Samples | None) -> int:
        if material not in self._whole:
            self._whole[material] = self._overrides.get(material) or self._reader.read(material)
        finish = self._whole[material]
        if samples is not None:
            finish = _rounded(self._reader.read(material, samples), finish)
        if (material, finish) not in self._index:
            self._index[material, finish] = len(self.materials)
            self.materials.append(finish)
        return self._index[material, finish]


def _rounded(own: Material, whole: Material) -> Material:
    """Return a material's finish on one mesh in steps, so that meshes that look alike share one."""
    if own.reflectance is None or whole.reflectance is None:
        return own
    figures = np.array([own.reflectance, own.transmittance])
    if np.abs(figures - (whole.reflectance, whole.transmittance)).max() < _FINISH_STEP:
        return replace(whole, estimated=own.estimated)
    reflectance, transmittance = (np.round(figures / _FINISH_STEP) * _FINISH_STEP).round(3).tolist()
    return replace(own, reflectance=reflectance, transmittance=transmittance)
