"""The floor's height across a room: finishes, steps, ramps, platforms and pits.

The floor at a place is a stair's tread if there is one, and else the lowest ground, so a desk is not floor. Raised
ground counts only if people can be on it: it is reached by steps, or is a platform and not a block of furniture.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, cell_centres, neighbours, pairs, spread_out
from ..base.steps import Steps
from .enclosure import FLOOR_PARTS
from .ground import HEADROOM, OFF_THE_FLOOR, SAME_TREAD, STEP, Ground, find_ground
from .outline import Outline
from .rays import Tracer
from .roles import LEVELS

LEVEL = 0.002  # m: a smaller height is taken as zero
_STAIR_SLOPE = 0.4  # rise over run that can still be walked, where one cell spans several steps
_TIER = 0.55  # m: the most between two tiers of one platform, as in raked seating
_PLATFORM_WIDTH = 1.2  # m: a narrower raised surface is furniture
# m² from which a raised surface is a platform: if low or classed as a floor; if as high as a table, but against a
# wall as a stage is; and anywhere.
_LOW_PLATFORM, _STAGE, _ANY_PLATFORM = 6.0, 12.0, 30.0
_LEAST_GALLERY = 5.0  # m²
_CELL = 0.25  # m: about a stair's tread
_MOST_NODES = 1200  # past this, cells grow, to bound the work
_BASE_PERCENTILE = 10  # of the ground's heights: the main floor's, and not that of a few pits


@dataclass(frozen=True, eq=False)
class Relief:
    """The floor's `heights` (y, x) in equal cells over a `box` (2, 2).

    If it `has_well`, the storey below shows through it. A `gallery` is the m² and height of any level over the floor.
    """

    box: Floats
    heights: Floats
    has_well: bool = False
    gallery: tuple[float, float] | None = None

    def has_floor_under(self, tracer: Tracer, points: Floats) -> Bools:
        """Return whether points (n, 3) are over this storey, and not over the well of a stair that leads down."""
        if not self.has_well:
            return np.ones(len(points), bool)
        lowest = np.minimum(self.near(points), 0) - OFF_THE_FLOOR
        return np.asarray(points[:, 2] - tracer.distance(points, -UP) > lowest)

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
        upper, own = (z + STEP - tracer.distance(at_height(xy[:, :2], z + STEP), -UP) for z in (highest, rough))
        lower = np.where(own > lowest - STEP, own, rough)
        return np.where((upper > own) & (np.abs(upper - around) < SAME_TREAD).any(axis=0), upper, lower)


def survey_floor(
    tracer: Tracer, outline: Outline, tops: tuple[float, float], in_air: Callable[[Floats], Steps[Bools]]
) -> Steps[Relief]:
    """Return the relief of a room whose floor is about z = 0. `tops` are the heights of its ceiling and its storey."""
    cell = max(_CELL, float(np.sqrt(outline.size.prod() / _MOST_NODES)))
    counts = np.ceil(outline.size / cell).astype(int)
    xy = cell_centres(outline.box[0], outline.box[1], counts)
    inside = outline.contains(xy).reshape(counts[::-1])
    ground = yield from find_ground(tracer, xy.reshape(*inside.shape, 2), inside, tops, in_air)
    is_below = ground.in_storey_below()
    ground = ground.only(~is_below)
    if not len(ground.z):
        return Relief(outline.box, np.zeros(inside.shape))
    index = ground.lowest(_floor_among(ground, inside))
    heights = spread_out(ground.z[index], index >= 0, blend=False)
    heights[np.abs(heights) <= LEVEL] = 0
    return Relief(outline.box, heights, bool(is_below.any()), _gallery(ground, index))


def _gallery(ground: Ground, floor: Ints) -> tuple[float, float] | None:
    """Return the m² and the height of ground that can be stood on, over a floor (y, x) that can be stood on too."""
    beneath = floor.ravel()[ground.cells]
    is_over = (beneath >= 0) & (ground.z > ground.z[beneath] + HEADROOM) & (ground.headroom > HEADROOM)
    area = len(np.unique(ground.cells[is_over])) * ground.cell**2
    return (area, float(np.median(ground.z[is_over]))) if area > _LEAST_GALLERY else None


def _floor_among(ground: Ground, inside: Bools) -> Bools:
    """Return which surfaces (n,) are the floor."""
    lowest = ground.lowest(np.ones(len(ground.z), bool))
    beneath = lowest.ravel()[ground.cells]
    level = float(np.percentile(ground.z[lowest[lowest >= 0]], _BASE_PERCENTILE))
    is_stair, is_flight = ground.flights(level)
    is_stair &= is_flight | (ground.headroom[beneath] < HEADROOM)  # a gallery yields to a floor in use
    is_open = (beneath == np.arange(len(beneath))) & ~np.isin(ground.cells, ground.cells[is_stair])
    is_base = is_open & (ground.z < level + STEP / 2)
    is_raised = is_open & ~is_base & (ground.headroom > HEADROOM)
    stepped = ground.groups(is_base | is_raised | is_stair, max(STEP, _STAIR_SLOPE * ground.cell))
    is_reached = is_raised & np.isin(stepped, stepped[is_base | is_stair])
    return np.asarray(is_base | is_stair | is_reached | _platforms(ground, is_raised, level, inside))


def _platforms(ground: Ground, is_raised: Bools, level: float, inside: Bools) -> Bools:
    """Return which of some raised surfaces (n,) are platforms, over a floor at some level."""
    tiers, broad = ground.groups(is_raised, _TIER), ground.lowest(is_raised) >= 0
    for _ in range(int(_PLATFORM_WIDTH / 2 / ground.cell)):
        broad = broad & neighbours(broad).all(axis=0)
    by_a_wall = ~neighbours(np.pad(inside, 1)).all(axis=0)[1:-1, 1:-1]

    def anywhere(test: Bools) -> Bools:
        return np.isin(tiers, tiers[is_raised & test])

    is_low = anywhere((ground.z < level + _TIER) | np.isin(ground.roles, LEVELS))
    least = np.select([is_low, anywhere(by_a_wall.ravel()[ground.cells])], [_LOW_PLATFORM, _STAGE], _ANY_PLATFORM)
    areas = np.bincount(tiers)[tiers] * ground.cell**2
    return np.asarray(is_raised & anywhere(broad.ravel()[ground.cells]) & (areas >= least))
