"""The surfaces that could be stood on, cell by cell, and which of them are stairs or belong to the storey below."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, components
from ..base.steps import Steps
from .enclosure import MARGIN, MOST_LEVELS
from .rays import Tracer
from .roles import Role

STEP = 0.3  # m: the most that a stair rises at once
HEADROOM = 1.8  # m that a person needs to stand
SAME_TREAD = 0.02  # m: heights this near are one surface
OFF_THE_FLOOR = 0.05  # m above or below it, from which a surface is another level
_UNDER_CEILING = 1  # m: a surface nearer the ceiling is not ground, unless there is a well over it
_AIR_LIFT = 0.05  # m over a surface at which to test for open air
_STEEPEST_FLIGHT = 0.9  # rise over run
_LEAST_FLIGHT = 1.2  # m of climb, which no heap of furniture reaches in steps
_LARGEST_LANDING = 8.0  # m²: a larger level is a gallery
_STOREY_BELOW = 1.4  # m: steps that lead deeper leave the storey
_FAIR_FLOOR = 0.15  # of the cells, which must lie at z = 0 for anything to count as below the storey


@dataclass(frozen=True, eq=False)
class Ground:
    """Surfaces with open air above them, from the lowest up in each of the `cells` (n,) of a grid of some `shape`.

    They have heights `z`, `headroom` and `roles`, each (n,). `cell` is a cell's side in metres.
    """

    cells: Ints
    z: Floats
    headroom: Floats
    roles: Ints
    shape: tuple[int, int]
    cell: float

    def only(self, kept: Bools) -> "Ground":
        """Return some of these surfaces."""
        return Ground(self.cells[kept], self.z[kept], self.headroom[kept], self.roles[kept], self.shape, self.cell)

    def lowest(self, among: Bools) -> Ints:
        """Return, for each cell of the grid (y, x), the index of the lowest among some surfaces, or −1."""
        found = np.full(self.shape, -1)
        index = np.flatnonzero(among)[::-1]  # a cell's lowest comes last, and so is the one kept
        found.ravel()[self.cells[index]] = index
        return found

    def groups(self, among: Bools, step: float) -> Ints:
        """Label the surfaces (n,) by the groups that steps of at most some height join some of them into."""
        layers, left = [], among.copy()
        while left.any():
            layers.append(self.lowest(left))
            left[layers[-1][layers[-1] >= 0]] = False
        starts, ends = [np.zeros(0, int)], [np.zeros(0, int)]
        for one, other in ((one, other) for one in layers for other in layers):
            starts.append(np.concatenate([one[:-1], one[:, :-1]], axis=None))
            ends.append(np.concatenate([other[1:], other[:, 1:]], axis=None))
        a, b = np.concatenate(starts), np.concatenate(ends)
        linked = (a >= 0) & (b >= 0) & (np.abs(self.z[a] - self.z[b]) <= step)
        return components(a[linked], b[linked], len(self.z))

    def in_storey_below(self) -> Bools:
        """Return which surfaces (n,) are the storey below, or the flight that leads down to it."""
        is_below = self.z < -OFF_THE_FLOOR
        if (np.abs(self.z) < STEP / 2).sum() < _FAIR_FLOOR * len(np.unique(self.cells)):
            return np.zeros_like(is_below)
        groups = self.groups(is_below, self._rise)
        return np.asarray(is_below & np.isin(groups, groups[self.z < -_STOREY_BELOW]))

    def flights(self, floor: float) -> tuple[Bools, Bools]:
        """Return which surfaces (n,) belong to a stair that climbs from a floor, and which of those are no gallery."""
        is_raised = (self.z > floor + OFF_THE_FLOOR) & (self.headroom > HEADROOM)
        is_classed = is_raised & (self.roles == Role.STAIR)
        groups = self.groups(is_raised, self._rise)
        starts = np.isin(groups, groups[is_raised & (self.z < floor + self._rise + OFF_THE_FLOOR)])
        climbs = np.isin(groups, groups[is_raised & (self.z > floor + _LEAST_FLIGHT)])
        is_stair = is_raised & ((starts & climbs) | np.isin(groups, groups[is_classed]))
        levels = self.groups(is_stair, SAME_TREAD)
        is_small = np.bincount(levels)[levels] * self.cell**2 < _LARGEST_LANDING
        return is_stair, is_classed | (is_stair & is_small)

    @property
    def _rise(self) -> float:
        """The most that a flight rises from one cell to the next. In coarse cells it would take in any table."""
        return min(max(STEP, _STEEPEST_FLIGHT * self.cell + STEP / 2), 2 * STEP)


def find_ground(
    tracer: Tracer, xy: Floats, inside: Bools, tops: tuple[float, float], in_air: Callable[[Floats], Steps[Bools]]
) -> Steps[Ground]:
    """Return the ground at those of some cells' centres (y, x, 2) that are `inside` (y, x). Furniture is none.

    `tops` are the heights of the ceiling and of the storey, which a stair may climb through a well.
    """
    cells = np.flatnonzero(inside)
    hits = yield from tracer.trace_all(at_height(xy.reshape(-1, 2)[cells], -MARGIN), UP, layers=MOST_LEVELS)
    hits = hits[np.lexsort((hits.points[:, 2], hits.rays))]
    z, roles = hits.points[:, 2], tracer.surfaces.roles_of(hits.triangles)
    gaps = np.where(np.diff(hits.rays, append=-1) == 0, np.diff(z, append=0), np.inf)
    is_low = (z < tops[0] - _UNDER_CEILING) | ((z < tops[1] - OFF_THE_FLOOR) & (gaps > HEADROOM) & np.isfinite(gaps))
    found = np.flatnonzero((gaps > STEP) & is_low & ~np.isin(roles, (Role.FURNITURE, Role.SERVICE)))
    found = found[(yield from in_air(hits.points[found] + UP * _AIR_LIFT))]
    cell = float(np.ptp(xy[..., 0]) / (xy.shape[1] - 1)) if xy.shape[1] > 1 else STEP
    return Ground(cells[hits.rays[found]], z[found], gaps[found], roles[found], (xy.shape[0], xy.shape[1]), cell)
