"""The finer grids on which light is shown in false colour. They play no part in any verdict."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, norm, pairs, quads, spread_out
from ..base.steps import Steps
from ..geometry.interior import SURFACE_LIFT, Interior
from ..geometry.outline import Outline, inward_normals
from ..light.direct import Sensors
from ..standard import zones
from ..standard.area import usable

_SPACING = 0.25  # m between nodes: fine enough to show each luminaire's pool of light
_LEAST_CELLS = 8  # across a narrow room, so that it still shows a gradient
_MOST_NODES = 2600  # past this the spacing grows, to bound the work
_INSET = 0.02  # m: keeps the outermost nodes out of the walls
_INSET_PARTS = 8  # the inset is at most an eighth of the spacing, in a very small room
_BORDER = 0.001  # m: the picture runs up to the walls, and leaves out only nodes that lie on one


@dataclass(frozen=True, eq=False)
class Raster:
    """Nodes at `xs` by `ys` over the room's bounds, at heights `z` (y, x). Those `measured` (y, x) are in free air."""

    xs: Floats
    ys: Floats
    z: Floats
    measured: Bools

    @property
    def nodes(self) -> Floats:
        """Every node (y · x, 2)."""
        return pairs(self.xs, self.ys)

    def filled(self, values: Floats) -> Floats:
        """Return the measured nodes' values as a grid (y, x), carried outward into walls and solids."""
        grid = np.zeros(self.measured.shape)
        grid[self.measured] = values
        return spread_out(grid, self.measured, blend=True).astype("f4")

    def sample(self, grid: Floats, xy: Floats) -> Floats:
        """Return a grid's values at plan points (n, 2), interpolated bilinearly."""
        u, v = (np.interp(xy[:, k], lines, np.arange(len(lines))) for k, lines in enumerate((self.xs, self.ys)))
        i, j = np.minimum(u.astype(int), len(self.xs) - 2), np.minimum(v.astype(int), len(self.ys) - 2)
        near, far = (grid[row, i] * (i + 1 - u) + grid[row, i + 1] * (u - i) for row in (j, j + 1))
        return np.asarray(near * (j + 1 - v) + far * (v - j))


def plan_raster(interior: Interior, height: float) -> Steps[Raster]:
    """Return the raster of the working plane."""
    xs, ys = _lines(interior.outline, _MOST_NODES)
    nodes = interior.above_floor(pairs(xs, ys), height)
    shape = len(ys), len(xs)
    measured = yield from usable(interior, nodes, _BORDER)
    return Raster(xs, ys, nodes[:, 2].reshape(shape).astype("f4"), measured.reshape(shape))


def surface_mesh(interior: Interior) -> Steps[tuple[Sensors, Ints]]:
    """Return sensors over floor, ceiling and walls, and the quadrilaterals (n, 4) that join them, facing the room."""
    xs, ys = _lines(interior.outline, _MOST_NODES // 2)
    floor = interior.above_floor(pairs(xs, ys), 0)
    inside = interior.outline.contains(floor)
    inside[inside] = yield from interior.in_air(floor[inside] + UP * SURFACE_LIFT)
    above, found = yield from zones.ceiling_at(interior, floor[:, :2])
    sheets = [(Sensors.facing(floor[inside], UP), inside, len(xs), 1), (above, found, len(xs), -1)]
    spacing = max(_SPACING, float(np.sqrt(interior.outline.perimeter * interior.height / _MOST_NODES)))
    for (start, end), normal in zip(interior.outline.segments, inward_normals(interior.outline.segments), strict=True):
        length = float(norm(end - start))
        inset = min(_INSET, length / 4)
        lines = [np.linspace(inset, side - inset, int(side / spacing) + 2) for side in (length, interior.height)]
        along, z = pairs(*lines).T
        points = at_height(start + (end - start) * along[:, None] / length, z)
        sensors, found = yield from zones.wall_at(interior, points, np.tile([*normal, 0], (len(points), 1)))
        sheets.append((sensors, found, len(lines[0]), -1))
    faces = []
    first = 0
    for sensors, found, width, winding in sheets:
        index = np.where(found, first + np.cumsum(found) - 1, -1).reshape(-1, width)
        corners = quads(index)
        faces.append(corners[corners.min(axis=1) >= 0, ::winding])
        first += len(sensors)
    return Sensors.joined([sheet[0] for sheet in sheets]), np.concatenate(faces)


def _lines(outline: Outline, most: int) -> tuple[Floats, Floats]:
    wanted = min(_SPACING, outline.size.min() / _LEAST_CELLS)
    spacing = max(wanted, float(np.sqrt(outline.size.prod() / most)))
    inset = min(_INSET, spacing / _INSET_PARTS)
    xs, ys = (np.linspace(a + inset, b - inset, int((b - a) / spacing) + 2) for a, b in outline.box.T)
    return xs, ys
