"""Isolux lines, by marching triangles."""

import numpy as np

from ..arrays import Floats
from ..geometry.outline import section
from ..result import Site


def isolux_lines(site: Site, lux: Floats, level: float) -> Floats:
    """Return the sides (n, 2, 2), on the room's floor, along which lux (y, x) on its raster equals a level."""
    nodes = np.dstack([*np.meshgrid(site.raster.xs, site.raster.ys), lux])
    a, b, c, d = (part.reshape(-1, 3) for part in (nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]))
    sides = section(np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)]), level)
    return np.asarray(sides[site.outline.contains(sides[:, 0]) & site.outline.contains(sides[:, 1])])
