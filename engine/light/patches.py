"""Radiosity patches, found by rays instead of by dividing faces.

Architects' meshes overlap, have thickness and cannot be trusted for normals. So rays look for the surfaces that the
room can see, and a patch is whatever they find in one cell, facing one of six sides. Cost then follows the room's
area, not its triangles. Where a partition cuts a cell, each side gets its own patch, told apart by line of sight to an
anchor. A lattice of short rays across each cell then measures the visible area and gives evenly spread sample points.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, dot, ranks
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.interior import Interior
from ..geometry.rays import Hits, Tracer
from .quality import Quality

_SMALL_ROOM = 100  # m² of floor, walls and ceiling: under this, patches shrink so that there are still enough
_PATCHES_A_CELL = 2.2  # expected for each cell's worth of the bare room, with furniture and cut cells
_CELL_DEPTH = 0.5  # m, within a quarter to a half of the side: less than a desk's height
_DEPTH_SHIFT = 0.4137  # cells: an odd share keeps their faces off the floor and the walls
_AXIS_BIAS = np.array([1, 1.001, 1.002], "f4")  # gives a surface at 45° one axis, whatever the rounding

_RAYS_A_CELL = 24  # to find surfaces: enough that few cells are missed
_EXPLORING_RAYS = (10_000, 400_000)  # least and most, for a small room's crannies and to bound the work
_BOUNCES = 3  # straight runs of each exploring ray, to find what the air's samples cannot see
_OUTSIDE_LIFT = 0.005  # m: raises outside points off a surface that they lie on
_HITS_A_CELL = 12  # kept: enough to show both sides of a partition

_MOST_ANCHORS = 6  # patches in one cell, which bounds the lines of sight for a hit
_ANCHOR_PARTS = 3  # an anchor stands up to a third of a cell off its surface, to see over small relief
_MOST_LIFT_GAPS = 6  # tracer gaps by which a line of sight starts off its surface

_PROBES = 48  # rays across a cell, so areas are measured in steps of 2% of it
# Four more, just inside the corners, find a partition that only clips the cell.
_CORNERS = np.array([[0.001, 0.001], [0.999, 0.001], [0.001, 0.999], [0.999, 0.999]], "f4")
_RAYS_A_PROBING = _PROBES + len(_CORNERS)
_PROBE_LEAD = 0.1  # cells: a probe starts this far outside, so as to meet a surface on the cell's face
_PROBE_LAYERS = 4  # surfaces that a probe is followed through, such as shelves in one cell
_PROBE_COST = 3  # rays, with its layers and lines of sight, to size batches


class Cells:
    """Numbers the cells of a box for each side. Cells are shallow along the side's axis, to part desks from floors."""

    def __init__(self, interior: Interior, side: float) -> None:
        extent = np.array([*interior.outline.size, interior.height])
        flat = extent / np.maximum(np.round(extent / side), 1)
        depth = min(side / 2, max(_CELL_DEPTH, side / 4))
        self.sizes = np.where(np.eye(3, dtype=bool), depth, flat).astype("f4")  # (axis, 3)
        corner = np.array([*interior.outline.box[0], 0])
        cells_before = np.ceil((corner - interior.box[0]) / self.sizes) + _DEPTH_SHIFT * np.eye(3)
        self.lows = (corner - cells_before * self.sizes).astype("f4")
        self.shapes = np.ceil((interior.box[1] - self.lows) / self.sizes).astype(int)
        self.firsts = np.concatenate([[0], np.cumsum(np.repeat(self.shapes.prod(axis=1), 2))])
        self.axes = np.abs(interior.tracer.normals * _AXIS_BIAS).argmax(axis=1)
        self.count = int(self.firsts[-1])
        self.area = float(side * side)
        # By side (6, 4): numpy copies rows of four numbers three times as fast as rows of three.
        self._lows, self._sizes = _by_side(self.lows, 0, "f4"), _by_side(self.sizes, 1, "f4")
        self._shapes = _by_side(self.shapes, 1, "u4")

    def of(self, hits: Hits) -> Ints:
        """Return each hit's cell, or `count` for one outside the box."""
        axis = self.axes.take(hits.triangles)
        along_axis = hits.normals.ravel()[np.arange(0, 3 * len(axis), 3) + axis]
        sides = 2 * axis + (along_axis > 0)
        points = np.zeros((len(axis), 4), "f4")
        for k in range(3):
            points[:, k] = hits.points[:, k]
        points -= self._lows.take(sides, axis=0)
        points /= self._sizes.take(sides, axis=0)
        steps = np.floor(points, out=points).astype("i4").view("u4")  # unsigned, a step below zero is too far too
        shapes = self._shapes.take(sides, axis=0)
        index = self.firsts[sides] + ((steps[:, 0] * shapes[:, 1] + steps[:, 1]) * shapes[:, 2] + steps[:, 2])
        index[np.flatnonzero(steps >= shapes) // 4] = self.count
        return np.asarray(index)

    def probes(self, cells: Ints, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Return the origins, directions and lengths of rays through cells: a lattice each, and then its corners."""
        sides = np.searchsorted(self.firsts, cells, side="right") - 1
        axis = sides // 2
        index = cells - self.firsts[sides]
        shape = self.shapes[axis]
        steps = np.column_stack(
            [index // (shape[:, 1] * shape[:, 2]), index // shape[:, 2] % shape[:, 1], index % shape[:, 2]]
        )
        u, v = sampling.lattice(np.full(len(cells), _PROBES), rng)
        lattice = np.stack([u, v], axis=-1).reshape(len(cells), -1, 2)
        across = np.concatenate([lattice, np.broadcast_to(_CORNERS, (len(cells), *_CORNERS.shape))], axis=1)
        start_depth = sides % 2 * (1 + 2 * _PROBE_LEAD) - _PROBE_LEAD
        front = np.broadcast_to(start_depth[:, None, None], (*across.shape[:2], 1))
        order = (np.arange(3) - axis[:, None]) % 3
        shares = np.take_along_axis(np.concatenate([front, across], axis=2), order[:, None], axis=2)
        origins = self.lows[axis, None] + (steps[:, None] + shares) * self.sizes[axis, None]
        directions = np.eye(3)[axis] * (1 - sides % 2 * 2)[:, None]
        lengths = (1 + _PROBE_LEAD) * self.sizes[axis, axis]
        return (
            origins.reshape(-1, 3),
            np.repeat(directions, _RAYS_A_PROBING, axis=0),
            np.repeat(lengths, _RAYS_A_PROBING),
        )


@dataclass(frozen=True, eq=False)
class Locator:
    """Maps hits to patches. A cell's patches are consecutive; `cut` marks the cells that need a line of sight."""

    tracer: Tracer
    cells: Cells
    first: Ints
    count: Ints
    cut: Bools
    anchors: Floats

    def patches_of(self, hits: Hits, cells: Ints) -> Ints:
        """Return each hit's patch, or −1, given its cell."""
        patches = self.first.take(cells)
        waiting = np.flatnonzero(self.cut.take(cells))
        candidates = patches[waiting]
        left = self.count[cells[waiting]]
        starts = _lifted(hits, waiting, self.tracer.gap)
        patches[waiting] = -1
        while len(waiting):
            seen = self.tracer.clear(starts, self.anchors.take(candidates, axis=0))
            patches[waiting[seen]] = candidates[seen]
            on = np.flatnonzero(~seen & (left > 1))
            waiting, starts = waiting[on], starts.take(on, axis=0)
            candidates = candidates[on] + 1
            left = left[on] - 1
        return patches


@dataclass(frozen=True, eq=False)
class Patches:
    """Each patch's visible area in m², and its sample points: `samples[starts[p] : starts[p + 1]]`."""

    locator: Locator
    areas: Floats
    samples: Hits
    starts: Ints

    def __len__(self) -> int:
        return len(self.areas)

    @property
    def typical(self) -> Hits:
        """One sample of each patch."""
        return self.samples[(self.starts[:-1] + self.starts[1:]) // 2]


def find_patches(interior: Interior, quality: Quality) -> Steps[Patches]:
    """Return the patches of every surface that can pass light to the room."""
    area = 2 * interior.outline.area + interior.outline.perimeter * interior.height
    wanted_side = quality.cell * min(1, float(np.sqrt(area / _SMALL_ROOM)))
    least_side = float(np.sqrt(_PATCHES_A_CELL * area / quality.most_patches))
    side = max(wanted_side, least_side)
    cells = Cells(interior, side)
    rng = np.random.default_rng(1)
    rays = int(np.clip(_RAYS_A_CELL * area / cells.area, *_EXPLORING_RAYS))
    if len(interior.outside_points):
        rays *= 2  # up to half of them start outside
    hits, hit_cells = yield from _explore(interior, cells, rays, rng)
    anchored, anchors = yield from _anchor(interior.tracer, hits, hit_cells, side)
    count = np.bincount(hit_cells[anchored], minlength=cells.count + 1).astype("i1")
    first = np.where(count > 0, np.cumsum(count, dtype="i4") - count, -1)
    locator = Locator(interior.tracer, cells, first, count, count > 0, anchors)
    return (yield from _measure(locator, hits[anchored], rng))


def _explore(interior: Interior, cells: Cells, rays: int, rng: np.random.Generator) -> Steps[tuple[Hits, Ints]]:
    """Cast from the room's air, and twice onward from the hits. Return a few hits of each cell, sorted by cell."""
    seen = np.zeros(cells.count + 1, int)
    seen[-1] = rays
    parts, part_cells = [], []
    outside = rng.permutation(interior.outside_points)[: len(interior.air)]
    starts = np.vstack([interior.air, outside + UP * _OUTSIDE_LIFT])
    for part in interior.tracer.batches(rays, _BOUNCES):
        count = part.stop - part.start
        origins = starts[rng.integers(len(starts), size=count)]
        directions = sampling.sphere(*rng.random((2, count), "f4"))
        for _ in range(_BOUNCES):
            hits = interior.tracer.trace(origins, directions)
            found = cells.of(hits)
            wanted = np.flatnonzero(seen[found] < _HITS_A_CELL)
            wanted = wanted[np.argsort(found[wanted], kind="stable")]
            distinct, repeats = np.unique(found[wanted], return_counts=True)
            wanted = wanted[ranks(repeats) + seen[found[wanted]] < _HITS_A_CELL]
            seen[distinct] += repeats
            parts.append(hits[wanted])
            part_cells.append(found[wanted])
            hits = hits[np.flatnonzero(found < cells.count)[:count]]
            origins = hits.points + hits.normals * interior.tracer.gap
            directions = sampling.cosine(hits.normals, *rng.random((2, len(origins)), "f4"))
            yield TICK
    order = np.argsort(np.concatenate(part_cells), kind="stable")
    return Hits.joined(parts)[order], np.concatenate(part_cells)[order]


def _anchor(tracer: Tracer, hits: Hits, cells: Ints, side: float) -> Steps[tuple[Ints, Floats]]:
    """Choose hits, in the order of their cells, so that each other hit sees a point above one of its own cell's."""
    waiting = np.arange(len(cells))
    anchored = [waiting[:0]]
    anchors = [hits.points[:0]]
    for _ in range(_MOST_ANCHORS):
        _, group, sizes = np.unique(cells[waiting], return_inverse=True, return_counts=True)
        points = hits.points[waiting]
        means = np.stack([np.bincount(group, c) / sizes for c in points.T], axis=1)
        offsets = points - means[group]
        nearest_first = np.lexsort((dot(offsets, offsets), group))
        central = waiting[nearest_first[np.cumsum(sizes) - sizes]]
        yield TICK
        base = _lifted(hits, central, tracer.gap)
        normals = hits.normals[central]
        stand_off = np.minimum(tracer.distance(base, normals) / 2, side / _ANCHOR_PARTS)
        above = base + normals * stand_off[:, None]
        anchored.append(central)
        anchors.append(above.astype("f4"))
        seen = yield from tracer.all_clear(_lifted(hits, waiting, tracer.gap), above[group])
        waiting = waiting[~seen & (waiting != central[group])]
        if not len(waiting):
            break
    chosen = np.concatenate(anchored)
    order = np.argsort(cells[chosen], kind="stable")
    return chosen[order], np.concatenate(anchors)[order]


def _measure(locator: Locator, anchor_hits: Hits, rng: np.random.Generator) -> Steps[Patches]:
    """Probe every cell for its patches' areas and samples, and for anything that cuts it."""
    tracer, cells = locator.tracer, locator.cells
    used = np.flatnonzero(locator.count)
    cut = locator.count > 1
    areas = np.zeros(len(locator.anchors))
    parts, owners = [], []
    for part in tracer.batches(len(used), _PROBE_COST * _PROBES):
        hits = tracer.trace(*cells.probes(used[part], rng), layers=_PROBE_LAYERS)
        found = cells.of(hits)
        own = np.flatnonzero(found == used[part][hits.rays // _RAYS_A_PROBING])
        hits, found = hits[own], found[own]
        patches = locator.patches_of(hits, found)
        cut[found[patches < 0]] = True
        on_lattice = hits.rays % _RAYS_A_PROBING < _PROBES
        counted = np.flatnonzero((patches >= 0) & on_lattice)
        hits = hits[counted]
        axis = cells.axes[hits.triangles]
        face = cells.sizes.prod(axis=1)[axis] / cells.sizes[axis, axis]
        cosine = np.abs(hits.normals).max(axis=1)
        areas += np.bincount(patches[counted], face / _PROBES / cosine, len(areas))
        parts.append(hits)
        owners.append(patches[counted])
        yield TICK
    missed = np.flatnonzero(areas == 0)  # slivers that slipped between the probes
    areas[missed] = cells.area / _PROBES
    owner = np.concatenate([*owners, missed])
    samples = Hits.joined([*parts, anchor_hits[missed]])[np.argsort(owner, kind="stable")]
    starts = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=len(areas)))])
    return Patches(replace(locator, cut=cut), areas.astype("f4"), samples, starts)


def _by_side(by_axis: Floats, filler: int, kind: str) -> Floats:
    """Return a table (3, 3) with each row twice, and with a fourth column."""
    return np.column_stack([np.repeat(by_axis, 2, axis=0), np.full(6, filler)]).astype(kind)


def _lifted(hits: Hits, index: Ints, gap: float) -> Floats:
    """Return points just off some hits, on the side that was seen."""
    lift = np.clip(hits.runs[index] / 2, gap / 2, _MOST_LIFT_GAPS * gap)
    return np.asarray(hits.points.take(index, axis=0) + hits.normals.take(index, axis=0) * lift[:, None])
