"""Merging detail that is too fine to matter to light, by vertex clustering.

Building the ray tree is one call that cannot be interrupted, so its input must stay small for Esc to answer.
Only vertices whose edges are all short are moved, so large faces stay exact. A vertex on a side of the mesh's
bounding box merges only along that side, so a finely divided wall still meets its neighbours.
"""

import numpy as np

from ..base.arrays import Floats, Ints, norm
from ..base.steps import TICK, Steps

CELL = 0.06  # m: detail this fine is far smaller than any patch
_LONG_EDGE = 2  # cells: a triangle with a longer edge keeps its vertices
_CHUNK = 50_000  # triangles between two chances to cancel
_AXIS_BITS = 20  # of a cell's key, for each axis


def simplified(vertices: Floats, triangles: Ints, scale: float) -> Steps[tuple[Floats, Ints, Ints]]:
    """Return merged vertices, their triangles, and the old index of each. `scale` is metres to a unit of the mesh."""
    cell = CELL / max(scale, 1e-9)
    pinned = np.zeros(len(vertices), bool)
    for chunk in np.array_split(triangles, len(triangles) // _CHUNK + 1):
        corners = vertices[chunk]
        edges = corners - corners[:, [1, 2, 0]]
        is_large = norm(edges).max(axis=1) > _LONG_EDGE * cell
        pinned[chunk[is_large]] = True
        yield TICK
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    steps = (np.floor((vertices - low) / cell) + (vertices > low) + (vertices >= high)).astype("i8")
    keys = (steps[:, 0] << 2 * _AXIS_BITS) ^ (steps[:, 1] << _AXIS_BITS) ^ steps[:, 2]
    own_keys = -1 - np.arange(len(vertices))
    _, group = np.unique(np.where(pinned, own_keys, keys), return_inverse=True)
    yield TICK
    sizes = np.bincount(group)
    merged = np.stack([np.bincount(group, column) / sizes for column in vertices.T], axis=1)
    joined = group[triangles]
    kept = np.flatnonzero((joined != joined[:, [1, 2, 0]]).all(axis=1))
    return merged, joined[kept], kept
