"""The floor's height across a room: finishes, steps, ramps, platforms and pits.

The ground at a place is the lowest surface with open air above it, so a desk is not ground but a cupboard's top is.
Ground counts as floor if people can be on it: it is reached by steps, or is a broad platform with headroom.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, cell_centres, components, neighbours, pairs, spread_out
from ..base.steps import Steps
from .enclosure import FLOOR_PARTS, MARGIN, MOST_LEVELS
from .outline import Outline
from .rays import Tracer

LEVEL = 0.002  # m: a smaller height is taken as zero
_STEP = 0.3  # m: the most that a stair rises at once
_STAIR_SLOPE = 0.4  # rise over run that can still be walked, where one cell spans several steps
_TIER = 0.55  # m: the most between two tiers of one platform, as in raked seating
_HEADROOM = 1.8  # m that a person needs to stand
# A raised surface that is smaller or narrower is furniture.
_PLATFORM_AREA = 6.0  # m²
_PLATFORM_WIDTH = 1.2  # m
_CELL = 0.25  # m: about a stair's tread
_MOST_NODES = 1200  # past this, cells grow, to bound the work
_SAME_TREAD = 0.02  # m: heights this near are one surface
_UNDER_CEILING = 1  # m: a surface nearer the ceiling is not ground
_AIR_LIFT = 0.05  # m over a surface at which to test for open air
_BASE_PERCENTILE = 10  # of the ground's heights: the main floor's, and not that of a few pits


@dataclass(frozen=True, eq=False)
class Relief:
    """The floor's `heights` (y, x) in equal cells over a `box` (2, 2)."""

    box: Floats
    heights: Floats

    @property
    def usual(self) -> float:
        """The lowest height that a fair part of the floor has."""
        return float(np.sort(self.heights, axis=None)[self.heights.size // FLOOR_PARTS])

    def near(self, xy: Floats) -> Floats:
        """Return the heights (n,) of the cells that plan points lie in."""
        counts = np.array(self.heights.shape[::-1])
        shares = (xy[:, :2] - self.box[0]) / (self.box[1] - self.box[0])
        column, row = (shares * counts).astype(int).clip(0, counts - 1).T
        return np.asarray(self.heights[row, column])

    def at(self, tracer: Tracer, xy: Floats) -> Floats:
        """Return the exact heights (n,) at plan points, which near a step's edge may not be their cell's."""
        rough = self.near(xy)
        if not self.heights.any():
            return rough
        cell = (self.box[1] - self.box[0]) / self.heights.shape[::-1]
        steps = np.array([-1, 0, 1])
        around = np.array([self.near(xy[:, :2] + cell * way) for way in pairs(steps, steps)])
        highest, lowest = around.max(axis=0), around.min(axis=0)
        upper, own = (z + _STEP - tracer.distance(at_height(xy[:, :2], z + _STEP), -UP) for z in (highest, rough))
        lower = np.where(own > lowest - _STEP, own, rough)
        return np.where(np.abs(upper - highest) < _SAME_TREAD, upper, lower)


def survey_floor(
    tracer: Tracer, outline: Outline, height: float, in_air: Callable[[Floats], Steps[Bools]]
) -> Steps[Relief]:
    """Return the relief of a room whose floor is about z = 0."""
    cell = max(_CELL, float(np.sqrt(outline.size.prod() / _MOST_NODES)))
    counts = np.ceil(outline.size / cell).astype(int)
    xy = cell_centres(outline.box[0], outline.box[1], counts)
    inside = np.flatnonzero(outline.contains(xy))
    hits = yield from tracer.trace_all(at_height(xy[inside], -MARGIN), UP, layers=MOST_LEVELS)
    hits = hits[np.lexsort((hits.points[:, 2], hits.rays))]
    z = hits.points[:, 2]
    gaps = np.where(np.diff(hits.rays, append=-1) == 0, np.diff(z, append=0), np.inf)
    tops = np.flatnonzero((gaps > _STEP) & (z < height - _UNDER_CEILING))
    under_air = yield from in_air(hits.points[tops] + UP * _AIR_LIFT)
    tops = tops[under_air][::-1]  # a cell's lowest comes last, and so is the one kept
    cells = inside[hits.rays[tops]]
    ground = np.full(len(xy), np.nan)
    ground[cells] = z[tops]
    headroom = np.zeros(len(xy))
    headroom[cells] = gaps[tops]
    ground, headroom = (each.reshape(counts[::-1]) for each in (ground, headroom))
    heights = spread_out(np.nan_to_num(ground), _walkable(ground, headroom, cell), blend=False)
    return Relief(outline.box, np.where(np.abs(heights) > LEVEL, heights, 0))


def _walkable(ground: Floats, headroom: Floats, cell: float) -> Bools:
    known = np.isfinite(ground)
    if not known.any():
        return known
    base = known & (ground < np.nanpercentile(ground, _BASE_PERCENTILE) + _STEP / 2)
    raised = known & ~base & (headroom > _HEADROOM)
    stepped = _joined(ground, base | raised, max(_STEP, _STAIR_SLOPE * cell))
    tiers = _joined(ground, raised, _TIER)
    broad = raised
    for _ in range(int(_PLATFORM_WIDTH / 2 / cell)):
        broad = broad & neighbours(broad).all(axis=0)
    areas = np.bincount(tiers.ravel())[tiers] * cell**2
    platforms = np.isin(tiers, tiers[broad]) & (areas >= _PLATFORM_AREA)
    return np.asarray(base | np.isin(stepped, stepped[base]) | platforms)


def _joined(ground: Floats, usable: Bools, step: float) -> Ints:
    """Label the cells by the groups that steps of at most some height join them into."""
    index = np.arange(ground.size).reshape(ground.shape)
    a = np.concatenate([index[:-1], index[:, :-1]], axis=None)
    b = np.concatenate([index[1:], index[:, 1:]], axis=None)
    levels = np.nan_to_num(ground).ravel()
    open_cells = usable.ravel()
    linked = open_cells[a] & open_cells[b] & (np.abs(levels[a] - levels[b]) <= step)
    return components(a[linked], b[linked], ground.size).reshape(ground.shape)
