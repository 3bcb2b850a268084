"""Points spread evenly over a mesh's faces, and where they fall in a texture."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from mathutils import Euler

from ...engine.base.arrays import Floats, Ints, norm
from ...engine.geometry.surfaces import face_normals
from .evaluated import array_of

_SAMPLES = 4096  # gives a texture's mean to about 0.003
_PLASTIC = 1.324717957244746  # steps of its inverse powers fill a square evenly (the R2 sequence)
_SQUARE = (0.5 + np.arange(_SAMPLES)[:, None] / np.array([_PLASTIC, _PLASTIC**2])) % 1
_ROOT = np.sqrt(_SQUARE[:, 0])
_CORNER_WEIGHTS = np.stack([1 - _ROOT, _ROOT * (1 - _SQUARE[:, 1]), _ROOT * _SQUARE[:, 1]]).astype("f4")


@dataclass(frozen=True, eq=False)
class Samples:
    """Points that stand for equal areas of a mesh, by the k triangles that have any.

    `corners` holds those triangles' UVs (2, 3, k) by map, and the map that renders is also listed under ''. `counts`
    (k,) are their numbers of points, and `sides` (k,) which of six ways they look.
    """

    corners: dict[str, Floats]
    counts: Ints
    sides: Ints

    def points(self, name: str) -> Floats:
        """Return the points' texture coordinates (3, n) in a UV map."""
        points = np.zeros((3, _SAMPLES), "f4")
        points[:2] = np.einsum("dcn,cn->dn", self.corners[name].repeat(self.counts, axis=2), _CORNER_WEIGHTS)
        return points


def sample_uvs(data: Any, corners: Floats, loops: Ints, parts: dict[int, Ints]) -> dict[int, Samples]:
    """Return samples for each part of a mesh that has an area.

    Parts are indices into its triangles, which are given by their corners (t, 3, 3) and their loops (t, 3).
    """
    maps = {layer.name: np.nan_to_num(array_of(layer.uv, "vector", "f4", 2)) for layer in data.uv_layers}
    rendering = next((layer.name for layer in data.uv_layers if layer.active_render), None)
    found = {}
    for key, triangles in parts.items():
        normals = face_normals(corners[triangles].astype(float))
        areas = np.cumsum(norm(normals))
        if not len(areas) or not areas[-1] > 0:
            continue
        counts = np.diff(np.round(areas / areas[-1] * _SAMPLES).astype(int), prepend=0)
        chosen = np.flatnonzero(counts)
        uvs = {name: values[loops[triangles[chosen]]].T for name, values in maps.items()}
        if rendering is not None:
            uvs[""] = uvs[rendering]
        sides = np.hstack([normals[chosen], -normals[chosen]]).argmax(axis=1)
        found[key] = Samples(uvs, counts[chosen], sides)
    return found


def mapped(points: Floats, kind: str, location: Any, rotation: Any, scale: Any) -> Floats:
    """Return texture coordinates (3, n) as a Mapping node of some kind leaves them. The rotation is in radians."""
    if kind != "NORMAL" and not any(location) and not any(rotation) and tuple(scale) == (1, 1, 1):
        return points
    turn = np.array(Euler(tuple(rotation)).to_matrix(), "f4")
    shift = np.array(location, "f4")[:, None]
    scale = np.array(scale, "f4")
    inverse = np.divide(1, scale, out=np.zeros(3, "f4"), where=scale != 0)
    if kind == "TEXTURE":
        return np.asarray(np.einsum("ji,jn->in", turn * inverse, points - shift))
    turned = np.einsum("ij,jn->in", turn * (inverse if kind == "NORMAL" else scale), points)
    if kind == "NORMAL":
        return np.asarray(turned / np.maximum(norm(turned.T), np.finfo("f4").tiny))
    return np.asarray(turned + shift if kind == "POINT" else turned)
