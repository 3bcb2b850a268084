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

_MOST_ANCHORS = 6
_PROBES = 48
_HITS_A_CELL = 12
_CORNERS = np.array([[0.001, 0.001], [0.999, 0.001], [0.001, 0.999], [0.999, 0.999]], "f4")


class Cells:
    """Numbers the cells of a box for each side. Cells are shallow along the side's axis, to part desks from floors."""

    def __init__(self, interior: Interior, side: float) -> None:
        extent = np.array([*interior.outline.size, interior.height])
        flat = extent / np.maximum(np.round(extent / side), 1)
        depth = min(side / 2, max(0.5, side / 4))
        self.sizes = np.where(np.eye(3, dtype=bool), depth, flat).astype("f4")  # (axis, 3)
        corner = np.array([*interior.outline.box[0], 0])
        self.lows = (
            corner - (np.ceil((corner - interior.box[0]) / self.sizes) + 0.4137 * np.eye(3)) * self.sizes
        ).astype("f4")
        self.shapes = np.ceil((interior.box[1] - self.lows) / self.sizes).astype(int)
        self.firsts = np.concatenate([[0], np.cumsum(np.repeat(self.shapes.prod(axis=1), 2))])
        self.axes = np.abs(interior.tracer.normals * np.array([1, 1.001, 1.002], "f4")).argmax(axis=1)
        self.count, self.area = int(self.firsts[-1]), float(side * side)

    def of(self, hits: Hits) -> Ints:
        """Return each hit's cell, or `count` for one outside the box."""
        axis = self.axes.take(hits.triangles)
        sides = 2 * axis + (hits.normals.ravel().take(np.arange(0, 3 * len(axis), 3) + axis) > 0)
        index, outside = np.zeros(len(axis), np.intp), np.zeros(len(axis), bool)
        for k in range(3):
            step = np.floor((hits.points[:, k] - self.lows[:, k].take(axis)) / self.sizes[:, k].take(axis)).astype(
                np.intp
            )
            length = self.shapes[:, k].take(axis)
            outside |= (step < 0) | (step >= length)
            index = index * length + step
        return np.where(outside, self.count, index + self.firsts.take(sides))

    def probes(self, cells: Ints, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Return the origins, directions and lengths of rays through cells: a lattice each, and then its corners."""
        sides = np.searchsorted(self.firsts, cells, side="right") - 1
        axis, index, shape = sides // 2, cells - self.firsts[sides], self.shapes[sides // 2]
        steps = np.column_stack(
            [index // (shape[:, 1] * shape[:, 2]), index // shape[:, 2] % shape[:, 1], index % shape[:, 2]]
        )
        lattice = np.stack(sampling.lattice(np.full(len(cells), _PROBES), rng), axis=-1).reshape(len(cells), -1, 2)
        across = np.concatenate([lattice, np.broadcast_to(_CORNERS, (len(cells), 4, 2))], axis=1)
        front = np.broadcast_to((sides % 2 * 1.2 - 0.1)[:, None, None], (*across.shape[:2], 1))
        order = (np.arange(3) - axis[:, None]) % 3
        shares = np.take_along_axis(np.concatenate([front, across], axis=2), order[:, None], axis=2)
        origins = self.lows[axis, None] + (steps[:, None] + shares) * self.sizes[axis, None]
        directions = np.eye(3)[axis] * (1 - sides % 2 * 2)[:, None]
        each = _PROBES + 4
        return (
            origins.reshape(-1, 3),
            np.repeat(directions, each, axis=0),
            np.repeat(1.1 * self.sizes[axis, axis], each),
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
        candidates, left = patches[waiting], self.count[cells[waiting]]
        starts = _lifted(hits, waiting, self.tracer.gap)
        patches[waiting] = -1
        while len(waiting):
            seen = self.tracer.clear(starts, self.anchors.take(candidates, axis=0))
            patches[waiting[seen]] = candidates[seen]
            on = np.flatnonzero(~seen & (left > 1))
            waiting, starts, candidates, left = waiting[on], starts[on], candidates[on] + 1, left[on] - 1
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
    side = max(quality.cell * min(1, float(np.sqrt(area / 100))), float(np.sqrt(2.2 * area / quality.most_patches)))
    cells, rng = Cells(interior, side), np.random.default_rng(1)
    hits, hit_cells = yield from _explore(
        interior,
        cells,
        int(np.clip(24 * area / cells.area, 10_000, 400_000)) * (2 if len(interior.outside_points) else 1),
        rng,
    )
    founders, anchors = yield from _anchor(interior.tracer, hits, hit_cells, side)
    count = np.bincount(hit_cells[founders], minlength=cells.count + 1).astype("i1")
    first = np.where(count > 0, np.cumsum(count, dtype="i4") - count, -1)
    return (yield from _measure(Locator(interior.tracer, cells, first, count, count > 0, anchors), hits[founders], rng))


def _explore(interior: Interior, cells: Cells, rays: int, rng: np.random.Generator) -> Steps[tuple[Hits, Ints]]:
    """Cast from the room's air, and twice onward from the hits. Return a few hits of each cell, sorted by cell."""
    seen = np.zeros(cells.count + 1, int)
    seen[-1] = rays
    parts, part_cells = [], []
    starts = np.vstack([interior.air, rng.permutation(interior.outside_points)[: len(interior.air)] + UP * 0.005])
    for part in interior.tracer.batches(rays, 3):
        count = part.stop - part.start
        origins = starts[rng.integers(len(starts), size=count)]
        directions = sampling.sphere(*rng.random((2, count), "f4"))
        for _ in range(3):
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
    founders, anchors = [waiting[:0]], [hits.points[:0]]
    for _ in range(_MOST_ANCHORS):
        _, group, sizes = np.unique(cells[waiting], return_inverse=True, return_counts=True)
        points = hits.points[waiting]
        offsets = points - np.stack([np.bincount(group, c) / sizes for c in points.T], axis=1)[group]
        central = waiting[np.lexsort((dot(offsets, offsets), group))[np.cumsum(sizes) - sizes]]
        yield TICK
        base, normals = _lifted(hits, central, tracer.gap), hits.normals[central]
        above = base + normals * np.minimum(tracer.distance(base, normals) / 2, side / 3)[:, None]
        founders.append(central)
        anchors.append(above.astype("f4"))
        seen = yield from tracer.all_clear(_lifted(hits, waiting, tracer.gap), above[group])
        waiting = waiting[~seen & (waiting != central[group])]
        if not len(waiting):
            break
    order = np.argsort(cells[np.concatenate(founders)], kind="stable")
    return np.concatenate(founders)[order], np.concatenate(anchors)[order]


def _measure(locator: Locator, founders: Hits, rng: np.random.Generator) -> Steps[Patches]:
    """Probe every cell for its patches' areas and samples, and for anything that cuts it."""
    tracer, cells = locator.tracer, locator.cells
    used = np.flatnonzero(locator.count)
    cut = locator.count > 1
    areas = np.zeros(len(locator.anchors))
    parts, owners = [], []
    for part in tracer.batches(len(used), 3 * _PROBES):
        hits = tracer.trace(*cells.probes(used[part], rng), layers=4)
        found = cells.of(hits)
        own = np.flatnonzero(found == used[part][hits.rays // (_PROBES + 4)])
        hits, found = hits[own], found[own]
        patches = locator.patches_of(hits, found)
        cut[found[patches < 0]] = True
        counted = np.flatnonzero((patches >= 0) & (hits.rays % (_PROBES + 4) < _PROBES))
        hits, axis = hits[counted], cells.axes[hits.triangles[counted]]
        face = cells.sizes.prod(axis=1)[axis] / cells.sizes[axis, axis]
        areas += np.bincount(patches[counted], face / _PROBES / np.abs(hits.normals).max(axis=1), len(areas))
        parts.append(hits)
        owners.append(patches[counted])
        yield TICK
    missed = np.flatnonzero(areas == 0)  # slivers that slipped between the probes
    areas[missed] = cells.area / _PROBES
    owner = np.concatenate([*owners, missed])
    samples = Hits.joined([*parts, founders[missed]])[np.argsort(owner, kind="stable")]
    starts = np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=len(areas)))])
    return Patches(replace(locator, cut=cut), areas.astype("f4"), samples, starts)


def _lifted(hits: Hits, index: Ints, gap: float) -> Floats:
    """Return points just off some hits, on the side that was seen."""
    lift = np.clip(hits.runs[index] / 2, gap / 2, 6 * gap)
    return np.asarray(hits.points.take(index, axis=0) + hits.normals.take(index, axis=0) * lift[:, None])
