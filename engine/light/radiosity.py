"""Reflected light.

The unknown is each patch's illuminance. Rays shot from a luminaire give the first values, which conserves its flux
however near the ceiling it hangs. A patch's form factors are the shares of its cosine-weighted rays that land on each
other patch, times the reflectance met, so no row sums above 1. Sensors gather from the patches in the same way.
"""

import numpy as np

from ..base.arrays import Floats, Ints, transform
from ..base.steps import TICK, Progress, Steps, stage
from ..geometry import sampling
from ..geometry.interior import Interior
from .direct import Sensors
from .finishes import Finishes
from .patches import Patches, find_patches
from .quality import Quality
from .sources import Sources, emitted_directions
from .sparse import Sparse

TOLERANCE = 1e-3  # share by which the total may still change, well under the noise of the rays
_SWEPT_TOLERANCE = 3 * TOLERANCE  # leaves no more error, as each sweep takes more of it away than a bounce
_MOST_REFLECTIONS = 1000  # ends a run that does not converge
_MOST_BOUNCE_RATIO = 0.99  # of one bounce's flux to the last's: keeps the geometric series finite
_OUTSIDE_RAY_SHARE = 0.3  # of the rays, for a patch outside the room, which returns little light
_LEAST_RAY_SHARE = 0.15  # of the rays, so that even a sliver has some
_BUNDLES = 4  # sets of ray directions, so that neighbouring luminaires do not share their errors
_PLACES_A_METRE = 10  # a luminaire's bundle follows from its place in these steps
_PLACE_WEIGHTS = (1, 3, 5)  # on x, y and z: unequal, so that rows and columns take the bundles in different orders
_SPOT_STRIDE = 11  # a prime, which keeps a ray's start on the luminous area from following its direction
_DENSE_VALUES = 600_000  # rows times patches that are summed at once, which bounds the memory
_BLOCK_VALUES = 2_000_000  # patches times columns that are reflected at once, likewise
_LEAST_BLOCK_WIDTH = 64  # columns: with fewer, the loop over rows costs more than the products
_PATCH_PROGRESS = 0.4  # of the progress bar for finding patches, with the rest for form factors


class Transport:
    """How light moves between a room's surfaces, whatever the luminaires. `reflections` None runs to convergence."""

    def __init__(self, interior: Interior, patches: Patches, finishes: Finishes, reflections: int | None) -> None:
        self.interior = interior
        self.patches = patches
        self.finishes = finishes
        self.reflections = reflections
        self.form_factors = Sparse.stacked([], len(patches))
        self.escapes: Floats = np.zeros((len(patches), 2), "f4")  # the share of each patch's rays lost upward, downward

    def link(self, rays: int) -> Steps[None]:
        """Find the form factors. Small patches and those outside the room get fewer rays."""
        patches = self.patches
        rng = np.random.default_rng(2)
        importance = np.where(self.finishes.in_room, 1, _OUTSIDE_RAY_SHARE)
        share = np.sqrt(patches.areas / patches.locator.cells.area) * importance
        counts = (rays * np.clip(share, _LEAST_RAY_SHARE, 1)).astype(int)
        sizes = np.diff(patches.starts)
        blocks = []
        for part in self._row_batches(len(patches), counts.mean() if len(patches) else 1):
            rows = np.repeat(np.arange(part.stop - part.start), counts[part])
            sample = patches.starts[part][rows] + (rng.random(len(rows)) * sizes[part][rows]).astype(int)
            normals = patches.samples.normals.take(sample, axis=0)
            origins = patches.samples.points.take(sample, axis=0) + normals * self.interior.tracer.gap
            directions = sampling.cosine(normals, *sampling.lattice(counts[part], rng))
            block, self.escapes[part] = self._gathered(origins, directions, rows, counts[part])
            blocks.append(block)
            yield Progress(part.stop / len(patches))
        self.form_factors = Sparse.stacked(blocks, len(patches))

    def gather(self, sensors: Sensors, rays: Ints) -> Steps[Sparse]:
        """Return the sensors' lux for one lux on each patch (sensors, patches), with `rays` (sensors,) from each."""
        rng = np.random.default_rng(3)
        origins = sensors.origins(self.interior.tracer)
        blocks = []
        for part in self._row_batches(len(sensors), rays.max(initial=1)):
            counts = rays[part]
            u, v = sampling.lattice(counts, rng)
            normals = np.repeat(sensors.normals[part].T, counts, axis=1).T  # `cosine` reads them by axis
            directions = sampling.cosine(normals, u, v)
            cylindrical = np.flatnonzero(np.repeat(~sensors.normals[part].any(axis=1), counts))
            directions[cylindrical] = sampling.cylinder(u[cylindrical], v[cylindrical])
            rows = np.repeat(np.arange(len(counts)), counts)
            block, _ = self._gathered(np.repeat(origins[part], counts, axis=0), directions, rows, counts)
            blocks.append(block)
            yield Progress(part.stop / len(sensors))
        return Sparse.stacked(blocks, len(self.patches))

    def escaping(self, lux: Floats) -> Floats:
        """Return the reflected lumens (2,) that leave the model upward and downward, given the patches' lux."""
        typical = self.patches.typical
        reflected = lux * self.patches.areas * self.finishes.at(typical.triangles, np.arange(len(lux)))
        return np.asarray(np.einsum("p,pk->k", reflected, self.escapes))

    def shoot(self, sources: Sources, rays: int) -> Steps[tuple[Sparse, Floats]]:
        """Return the direct lux on the patches (sources, patches), and the lumens (sources, 2) lost up and down."""
        tracer = self.interior.tracer
        locator = self.patches.locator
        lumens = sources.luminaire.flux / rays
        lost = np.zeros((len(sources), 2))
        # A luminaire's rays depend on its place alone, so a layout gives the same lux in any order.
        places = np.round(sources.centres * _PLACES_A_METRE).astype(int)
        variants = (places * _PLACE_WEIGHTS).sum(axis=1) // 2 % _BUNDLES
        emitted = {variant: emitted_directions(sources.luminaire, rays, variant) for variant in set(variants.tolist())}
        bundles = {variant: transform(own, sources.orientation).astype("f4") for variant, own in emitted.items()}
        spots = np.arange(rays) * _SPOT_STRIDE % len(sources.offsets)
        blocks = []
        for part in self._row_batches(len(sources), rays):
            origins = sources.starts[part].take(spots, axis=1).reshape(-1, 3)
            directions = np.concatenate([bundles[v] for v in variants[part].tolist()])
            hits = yield from tracer.trace_all(origins, directions)
            patch = locator.patches_of(hits, locator.cells.of(hits))
            known = np.flatnonzero(patch >= 0)
            lux = hits.weights[known] * lumens / self.patches.areas[patch[known]]
            shape = part.stop - part.start, len(self.patches)
            blocks.append(Sparse.summing(hits.rays[known] // rays, patch[known], lux, shape))
            lost[part] = lumens * _escaped(hits.rays, directions, np.arange(len(origins)) // rays, shape[0])
            yield Progress(part.stop / len(sources))
        return Sparse.stacked(blocks, len(self.patches)), lost

    def reflect(self, lux: Floats, backward: bool = False) -> Steps[Floats]:
        """Return the patches' lux (patches, k) after reflections, from their direct lux.

        Once each bounce is a steady share of the one before, the rest is added as a geometric series.
        Several columns go row by row, so there each pass uses its own new values, and fewer are needed.
        `backward` follows light from the sensors' side instead.
        """
        if self.reflections == 0:
            return np.zeros_like(lux)
        factors = self.form_factors.transposed if backward else self.form_factors
        weights = np.ones(len(lux), "f4") if backward else self.patches.areas
        is_swept = self.reflections is None and lux.shape[1] > 1
        tolerance = _SWEPT_TOLERANCE if is_swept else TOLERANCE
        total = lux.copy()
        bounce = estimate = lux
        before = np.einsum("i,ij->j", weights, bounce)
        for _ in range((self.reflections or _MOST_REFLECTIONS) - 1):
            if is_swept:
                earlier = total.copy()
                yield from factors.sweep(total, lux)
                bounce = total - earlier
            else:
                bounce = yield from factors.times(bounce)
                total += bounce
            if self.reflections is None:
                flux = np.einsum("i,ij->j", weights, bounce)
                ratio = np.minimum(flux / np.maximum(before, 1e-20), _MOST_BOUNCE_RATIO)
                before = flux
                earlier = estimate
                estimate = total + bounce * (ratio / (1 - ratio))
                yield TICK
                change = np.einsum("i,ij->", weights, np.abs(estimate - earlier))
                if change <= tolerance * np.einsum("i,ij->", weights, estimate):
                    return np.asarray(estimate)
            yield TICK
        return np.asarray(total)

    def indirect_lux(self, shot: Sparse, gathered: Sparse) -> Steps[Floats]:
        """Return reflected lux (sources, sensors), solving from whichever side has fewer columns."""
        backward = len(gathered) < len(shot)
        first, last = (gathered, shot) if backward else (shot, gathered)
        lux = np.empty((len(shot), len(gathered)), "f4")
        by_last = lux if backward else lux.T
        width = max(_LEAST_BLOCK_WIDTH, _BLOCK_VALUES // max(first.width, 1))
        for left in range(0, len(first), width):
            yield Progress(left / len(first))
            reflected = yield from self.reflect(first.part(left, left + width).dense_transpose(), backward)
            by_last[:, left : left + width] = yield from last.times(reflected)
        return lux

    def _row_batches(self, count: int, rays_each: float) -> list[slice]:
        tracer = self.interior.tracer
        dense_row_cost = tracer.caster.batch * len(self.patches) / _DENSE_VALUES
        return list(tracer.batches(count, max(rays_each, dense_row_cost)))

    def _gathered(self, origins: Floats, directions: Floats, rows: Ints, counts: Ints) -> tuple[Sparse, Floats]:
        """Return rows of gathering weights from `counts` rays each, and the shares (rows, 2) that escape."""
        locator = self.patches.locator
        hits = self.interior.tracer.trace(origins, directions)
        cells = locator.cells.of(hits)
        patch = locator.patches_of(hits, cells)
        row = rows[hits.rays]
        known = np.flatnonzero(patch >= 0)
        # A hit in a cranny that no patch covers is taken to be as bright as the row's other hits.
        stray = np.flatnonzero((patch < 0) & (cells < locator.cells.count))
        stray_rays = np.bincount(row[stray], hits.weights[stray], len(counts))
        kept = np.maximum(counts - stray_rays, counts / 2)
        values = hits.weights[known] * self.finishes.at(hits.triangles[known], patch[known]) / kept[row[known]]
        block = Sparse.summing(row[known], patch[known], values, (len(counts), len(self.patches)))
        return block, _escaped(hits.rays, directions, rows, len(counts)) / counts[:, None]


def build_transport(
    interior: Interior, quality: Quality, overrides: dict[str, float], reflections: int | None
) -> Steps[Transport]:
    """Find a room's patches and their form factors."""
    patches = yield from stage(find_patches(interior, quality), 0, _PATCH_PROGRESS)
    transport = Transport(interior, patches, Finishes(interior, patches, overrides), reflections)
    yield from stage(transport.link(quality.patch_rays), _PATCH_PROGRESS, 1)
    return transport


def _escaped(hit_rays: Ints, directions: Floats, rows: Ints, count: int) -> Floats:
    """Count the rays of each row (count, 2) that met nothing, going up and going down."""
    missed = np.ones(len(rows), bool)
    missed[hit_rays] = False
    downward = directions[missed, 2] < 0
    return np.bincount(2 * rows[missed] + downward, minlength=2 * count).reshape(count, 2)
