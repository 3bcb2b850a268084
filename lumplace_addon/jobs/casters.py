"""Choosing the ray caster: Embree where its wheel loads, and Blender's own BVHTree elsewhere."""

import importlib
import os
from functools import cache
from typing import Any

import numpy as np
from mathutils.bvhtree import BVHTree

from ...engine.base.arrays import Bools, Floats, Ints
from ...engine.geometry.rays import CasterFactory, EmbreeCaster


class BvhCaster:
    """mathutils' BVHTree, which takes one ray a call."""

    name = "BVHTree"
    batch = 4000

    def __init__(self, corners: Floats) -> None:
        triangles = np.arange(3 * len(corners)).reshape(-1, 3)
        self._tree: Any = BVHTree.FromPolygons(corners.reshape(-1, 3).tolist(), triangles.tolist(), all_triangles=True)

    def first_hit(self, origins: Floats, directions: Floats, reach: Floats | None) -> tuple[Ints, Floats]:
        arguments = [origins.tolist(), directions.tolist()] + ([] if reach is None else [reach.tolist()])
        triangles, runs = [], []
        for _, _, triangle, run in map(self._tree.ray_cast, *arguments):
            triangles.append(-1 if triangle is None else triangle)
            runs.append(run or 0.0)
        return np.array(triangles, "i4"), np.array(runs, "f4")

    def blocked(self, origins: Floats, directions: Floats, reach: Floats) -> Bools:
        return self.first_hit(origins, directions, reach)[0] >= 0


def best_caster() -> CasterFactory:
    """Return the fastest caster that works here. LUMPLACE_RAYS=bvh asks for the fallback."""
    return EmbreeCaster if os.environ.get("LUMPLACE_RAYS") != "bvh" and _embree_loads() else BvhCaster


@cache
def _embree_loads() -> bool:
    try:
        importlib.import_module("embreex.rtcore_scene")
    except (ImportError, OSError, ValueError):
        return False
    return True
