"""Isolux lines, by marching triangles."""

import numpy as np

from ..base.arrays import Floats, quads
from ..design.result import Result
from ..design.site import Site
from ..geometry.outline import section
from .palette import maintained_picture


def isolux_lines(site: Site, lux: Floats, level: float) -> Floats:
    """Return the sides (n, 2, 2), on the room's floor, along which lux (y, x) on its raster equals a level."""
    cells = quads(np.dstack([*np.meshgrid(site.raster.xs, site.raster.ys), lux]))
    sides = section(np.concatenate([cells[:, [0, 1, 2]], cells[:, [0, 2, 3]]]), level)
    return np.asarray(sides[site.outline.contains(sides[:, 0]) & site.outline.contains(sides[:, 1])])


def assessed_isolux(result: Result, level: float) -> Floats:
    """Return a result's isolux line, or none at a level beyond its extremes, which only unassessed places have."""
    if not result.lux.min() <= level <= result.lux.max():
        return np.empty((0, 2, 2))
    return isolux_lines(result.site, maintained_picture(result), level)
