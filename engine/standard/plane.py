"""The calculation points of the working plane.

The standard's grid is too coarse for a verdict: a layout can pass on it, and fail on the next. So Em and U0 are judged
on a grid whose spacing follows the luminaires' beam and height, and on the edge of the assessed area, where the minimum
usually lies. Reflected light changes slowly, so only some of these points gather it, and the rest interpolate.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ..base import limits
from ..base.arrays import UP, Bools, Floats, Ints, cell_centres, dot, neighbours, norm, pairs
from ..base.errors import RoomError
from ..base.steps import Steps
from ..geometry.interior import SURFACE_LIFT, Interior
from ..geometry.outline import inward_normals
from ..photometry.luminaire import Luminaire
from .area import AssessedArea, standard_border, width_of
from .targets import ExcludedArea

GRIDS = ("fine", "standard")
# m. A few fixed steps, so that luminaires at about one height are judged on the same points.
_SPACINGS = (1.4, 1.0, 0.7, 0.5, 0.35, 0.25, 0.18, 0.125, 0.09, 0.06)
_POINTS_A_RADIUS = 5  # across the radius of a luminaire's pool of light, which leaves under 1% of error in Em
_LEAST_THROW = 0.5  # m from luminaire to plane, for one that hangs lower or below it
_LEAST_ACROSS = 6  # points across the room's width
# Cells that straddle the edge along a wing's inner wall take in too much or too little of its dim strip. So a few more
# are tried each way, until that is under a share of the floor which moves Em by about 0.1%.
_MORE_CELLS, _MISFIT = 6, 0.005
_SQUARE = 0.9999  # the cosine between a wall's normal and an axis that it is square to
_BISECTIONS = 5  # finds the area's edge to a few hundredths of the spacing
# The edge's points lie so many metres inside it, or spacings if less: between a recheck's outer points and the edge.
_INSET, _INSET_SHARE = 0.035, 0.25
_SLIVER_STEP, _MOST_SLIVER_PLACES = 0.15, 40_000  # m: under the assessed width of the narrowest aisle
_PASSAGE_DEPTH = 1.5  # m from the grid, beyond which a narrow place is a passage and not a niche
_ALL_GATHER, _HALF_GATHER = 120, 3000  # points up to which every one, or every second each way, gathers
_SAME_LEVEL = 0.05  # m
_LOW_COVER = 0.6  # of the height above the plane: reflected light under anything lower is not the open room's


@dataclass(frozen=True)
class PlaneSpec:
    """The working plane, in metres. None takes the standard's border, and the spacing of the grid `judged_on`."""

    height: float = 0.75
    border: float | None = None
    spacing: float | None = None
    eye_height: float = 1.2
    judged_on: str = "fine"

    @property
    def is_fine(self) -> bool:
        """Whether the spacing follows the luminaires."""
        return self.judged_on == "fine" and self.spacing is None


@dataclass(frozen=True, eq=False)
class Plane:
    """Calculation points (n, 3) in the room's frame, the border left out, and the grid in words.

    The points stand for equal areas. Those of the `edge` (e, 3) count for the minimum. A point's reflected light is
    that of its `sources` (n, 4), which index the points, by `weights` (n, 4); without them, each gathers its own.
    `hatching` (k, 2, 2) crosses the cells within the border that are left out for columns and furniture.
    """

    points: Floats
    border: float
    description: str
    edge: Floats = field(default_factory=lambda: np.empty((0, 3)))
    sources: Ints | None = None
    weights: Floats | None = None
    warnings: tuple[str, ...] = ()
    hatching: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))


def largest_spacing(size: Floats) -> float:
    """Return the standard's greatest grid spacing for an area with two sides."""
    d = size.min() if size.max() >= 2 * size.min() else size.max()
    return float(min(0.2 * 5 ** np.log10(max(d, 1e-3)), 10))


def pool_radius(luminaire: Luminaire, throw: float) -> float:
    """Return the metres over which a luminaire's light changes, on a plane `throw` metres below it.

    For a diffuse emitter that is about the throw. It is less by as much as the steepest flank of the beam is steeper.
    """
    gamma = np.radians(np.arange(0, 80, 2.0))
    lux = luminaire.intensity(np.arange(0, 360, 15.0)[:, None], np.degrees(gamma)) * np.cos(gamma) ** 3
    steepest = np.abs(np.diff(lux, axis=1) / np.diff(np.tan(gamma))).max()
    reach = lux.max() / steepest if steepest else 1.0
    downward = 1 - luminaire.upward_share
    return max(throw, _LEAST_THROW) * float(min(reach / max(downward, 0.5), 1))


def fine_spacing(luminaire: Luminaire, throw: float) -> float:
    """Return the spacing at which a luminaire's light is sampled finely enough for a verdict."""
    wanted = pool_radius(luminaire, throw) / _POINTS_A_RADIUS
    return next((spacing for spacing in _SPACINGS if spacing <= wanted), _SPACINGS[-1])


def standard_plane(interior: Interior, spec: PlaneSpec, excluded: tuple[ExcludedArea, ...] = ()) -> Steps[Plane]:
    """Return the grid of EN 12464-1, or the user's own spacing where that is closer."""
    area, width = _assessed_area(interior, spec, excluded)
    size = interior.outline.size - 2 * area.border
    allowed = largest_spacing(np.array([size.max(), max(width - 2 * area.border, size.min() / 100)]))
    spacing = min(allowed, spec.spacing or allowed)
    count = np.ceil(size / spacing).prod()
    limits.require_at_most(count, limits.POINTS, "calculation points", interior.size_warning or "Widen the spacing")
    grid = yield from _grid(area, np.ceil(size / spacing - 1e-6).astype(int))
    description = f"{grid.in_words} (EN 12464-1 allows {allowed:.2f} m), {grid.place}"
    return Plane(grid.points, area.border, description, hatching=grid.hatching())


def fine_plane(
    interior: Interior, spec: PlaneSpec, spacing: float, excluded: tuple[ExcludedArea, ...] = ()
) -> Steps[Plane]:
    """Return a grid no coarser than a spacing or than the standard's, as far as the limit on points allows."""
    area, width = _assessed_area(interior, spec, excluded)
    size = interior.outline.size - 2 * area.border
    spacing = min(spacing, largest_spacing(size), max(width - 2 * area.border, _SPACINGS[-1]) / _LEAST_ACROSS)
    closest = 1.01 * float(np.sqrt(interior.outline.area / limits.POINTS))
    counts = np.ceil(size / max(spacing, closest) - 1e-6).astype(int)
    if (counts + _MORE_CELLS).prod() * interior.outline.area < limits.POINTS * size.prod():
        counts = np.array([_fitted_count(area, axis, least) for axis, least in enumerate(counts.tolist())])
    grid = yield from _grid(area, counts)
    coarse = "The room is too large for points as close as this beam needs, so U0 may be overstated. Check a part."
    edge = np.vstack([(yield from grid.edge()), (yield from grid.slivers())])
    sources, weights = yield from grid.interpolation()
    description = f"{grid.in_words} and {len(edge)} on its edge, {grid.place}"
    warnings = (coarse,) * (closest > 2 * spacing)
    return Plane(grid.points, area.border, description, edge, sources, weights, warnings, grid.hatching())


def _assessed_area(
    interior: Interior, spec: PlaneSpec, excluded: tuple[ExcludedArea, ...]
) -> tuple[AssessedArea, float]:
    """Return the area, and the room's width."""
    width = width_of(interior.outline)
    border = standard_border(width) if spec.border is None else spec.border
    if interior.outline.size.min() <= 2 * border:
        raise RoomError(f"A border of {border:g} m leaves no working plane in this room. Reduce the border.")
    return AssessedArea(interior, spec.height, border, border, excluded), width


def _fitted_count(area: AssessedArea, axis: int, least: int) -> int:
    """Return a number of cells along an axis whose sides come near the area's edge along the inner walls too."""
    outline = area.interior.outline
    inward = inward_normals(outline.walls)[:, axis]
    walls, inward = outline.walls[np.abs(inward) > _SQUARE], inward[np.abs(inward) > _SQUARE]
    low, high = outline.box[:, axis] + [area.border, -area.border]
    counts = np.arange(least, least + _MORE_CELLS + 1)
    sizes = (high - low) / counts[:, None]
    edges = (walls[:, 0, axis] + inward * area.border - low) / sizes  # in cells (counts, walls)
    lost = ((edges.round() - edges) * sizes * inward * norm(walls[:, 1] - walls[:, 0])).sum(axis=1)
    return int(counts[np.maximum(np.abs(lost) / outline.area, _MISFIT).argmin()])


def _grid(area: AssessedArea, counts: Ints) -> Steps["_Grid"]:
    """Return those of `counts` (2,) cells that an area holds. If furniture would leave none, that gets no border."""
    low, high = area.interior.outline.box + np.array([[area.border], [-area.border]])
    xy = cell_centres(low, high, counts)
    for each in (area, replace(area, clear=0.0)):
        kept = yield from each.holds(xy)
        if kept.any():
            return _Grid(each, xy.reshape(counts[1], counts[0], 2), kept.reshape(counts[::-1]), (high - low) / counts)
    remedy = "Check the plane's height, the border and any excluded areas."
    raise RoomError(
        area.interior.size_warning or f"No calculation point lies in free air at {area.height:g} m. {remedy}"
    )


class _Grid:
    """Cells with centres `xy` (rows, columns, 2) and a `size` (2,), of which some are `kept` (rows, columns)."""

    def __init__(self, area: AssessedArea, xy: Floats, kept: Bools, size: Floats) -> None:
        self.area, self.xy, self.kept, self.size = area, xy, kept, size
        self.points = area.points_at(xy[kept])
        self.inset = min(_INSET, _INSET_SHARE * float(size.min()))
        rows, columns = kept.shape
        self.in_words = f"{len(self.points)} points of a {columns} × {rows} grid at {size[0]:.2f} × {size[1]:.2f} m"
        self.place = f"{area.height:g} m above the floor, border {area.border:.2f} m"

    def hatching(self) -> Floats:
        """Return `Plane.hatching`."""
        centres = self.xy[~self.kept]
        centres = centres[self.area.is_within_border(centres)]
        return np.asarray(np.stack([centres - self.size / 2, centres + self.size / 2], axis=1), "f4")

    def edge(self) -> Steps[Floats]:
        """Return points (e, 3) just inside the area's edge: beside each outer cell, and in its corners."""
        padded = np.pad(self.kept, 1)
        rows, columns = np.nonzero(self.kept)
        ways = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
        is_outer = np.array([~padded[rows + 1 + dy, columns + 1 + dx] for dx, dy in ways])
        way, cell = np.nonzero(is_outer)
        centres, step = self.xy[self.kept], ways[way] * self.size
        share = np.zeros(len(cell))
        for halving in range(1, _BISECTIONS + 1):
            further = share + 0.5**halving
            share = np.where((yield from self.area.holds(centres[cell] + step * further[:, None])), further, share)
        share = np.maximum(share + 0.5 ** (_BISECTIONS + 1) - self.inset / norm(step), 0)
        reach = np.zeros((4, len(centres), 2))
        reach[way, cell] = step * share[:, None]
        corners = [(centres + reach[x] + reach[y])[is_outer[x] & is_outer[y]] for x in (0, 1) for y in (2, 3)]
        tried = np.vstack([*corners, self._mitres()])
        xy = np.vstack([(centres[cell] + reach[way, cell])[share > 0], tried[(yield from self.area.holds(tried))]])
        return self.area.points_at(xy)

    def slivers(self) -> Steps[Floats]:
        """Return points (k, 3) along the aisles and passages that no row of the grid runs through."""
        area, outline = self.area, self.area.interior.outline
        step = max(_SLIVER_STEP, float(np.sqrt(outline.size.prod() / _MOST_SLIVER_PLACES)))
        xy = cell_centres(outline.box[0], outline.box[1], np.ceil(outline.size / step))
        xy = xy[outline.contains(xy)]
        xy = xy[~(yield from self._is_beside_a_point(xy))]
        near = self.kept
        for _ in range(int(np.ceil(_PASSAGE_DEPTH / self.size.min()))):
            near = near | neighbours(near).any(axis=0)
        is_far = ~near[self._cells_of(xy)]
        held = np.zeros(len(xy), bool)
        held[~is_far] = yield from area.holds(xy[~is_far])
        held[is_far] = yield from area.with_passages.holds(xy[is_far])
        xy = xy[held]
        # The first and the last of each cell, so that both ends of a passage have a point.
        cells = np.ravel_multi_index(self._cells_of(xy), self.kept.shape)
        first, last = (np.unique(each, return_index=True)[1] for each in (cells, cells[::-1]))
        return area.points_at(xy[np.union1d(first, len(xy) - 1 - last)])

    def _cells_of(self, xy: Floats) -> tuple[Ints, Ints]:
        """Return the rows and columns of the cells nearest to plan points (n, 2)."""
        cells = np.rint((xy - self.xy[0, 0]) / self.size).astype(int).clip(0, np.array(self.kept.shape[::-1]) - 1)
        return cells[:, 1], cells[:, 0]

    def _is_beside_a_point(self, xy: Floats) -> Steps[Bools]:
        """Return whether plan points (n, 2) lie in a kept cell, or in sight of the point of one next to theirs."""
        interior, (rows, columns) = self.area.interior, self._cells_of(xy)
        found = self.kept[rows, columns]
        for shift in pairs(*[np.array([0, -1, 1])] * 2)[1:]:
            waiting = np.flatnonzero(~found)
            cells = self._cells_of(self.xy[rows[waiting], columns[waiting]] + shift * self.size)
            waiting, beside = waiting[self.kept[cells]], self.xy[cells][self.kept[cells]]
            starts, ends = (
                interior.above_floor(each, self.area.height + _SAME_LEVEL) for each in (xy[waiting], beside)
            )
            found[waiting] = yield from interior.tracer.all_clear(starts, ends)
        return np.asarray(found)

    def _mitres(self) -> Floats:
        """Return the area's corners (k, 2) where walls meet at a slant, as no row of cells need reach into them."""
        found = [np.empty((0, 2))]
        for loop in self.area.interior.outline.loops:
            normals = inward_normals(np.stack([loop, np.roll(loop, -1, axis=0)], axis=1))
            before = np.roll(normals, 1, axis=0)
            cosines = dot(normals, before)
            mitres = (normals + before) / np.maximum(1 + cosines, 0.01)[:, None]
            inset = self.area.border + self.inset
            found.append((loop + mitres * inset)[(np.abs(cosines) > 0.01) & (cosines < 0.9)])
        return np.vstack(found)

    def interpolation(self) -> Steps[tuple[Ints, Floats]]:
        """Return `Plane.sources` and `weights`. A point that is unlike the four around it, or cut off, has its own."""
        interior, points = self.area.interior, self.points
        stride = 1 if len(points) <= _ALL_GATHER else 2 if len(points) <= _HALF_GATHER else 3
        index = np.where(self.kept, np.cumsum(self.kept).reshape(self.kept.shape) - 1, -1)
        ends, shares = [], []
        for places, count in zip(np.nonzero(self.kept), self.kept.shape, strict=True):
            before = np.where(places == count - 1, places, places // stride * stride)
            after = np.where(places == before, before, np.minimum(before + stride, count - 1))
            share = (places - before) / np.maximum(after - before, 1)
            ends.append((before, after))
            shares.append((1 - share, share))
        sources = np.column_stack([index[row, column] for row in ends[0] for column in ends[1]])
        weights = np.column_stack([a * b for a in shares[0] for b in shares[1]])

        lifted = points + UP * SURFACE_LIFT
        is_covered = interior.tracer.distance(lifted, UP) < _LOW_COVER * (interior.height - self.area.height)
        alike = (sources >= 0) & (is_covered[sources] == is_covered[:, None])
        alike &= np.abs(points[sources, 2] - points[:, 2:]) < _SAME_LEVEL
        point, corner = np.nonzero(alike & (norm(points[sources] - points[:, None]) > 0))
        alike[point, corner] = yield from interior.tracer.all_clear(lifted[point], lifted[sources[point, corner]])
        own = np.flatnonzero(~alike.all(axis=1))
        sources[own] = own[:, None]
        return sources, weights.astype("f4")
