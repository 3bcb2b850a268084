"""Luminaires as sources in a room: where on their luminous area light starts, and which way it goes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base.arrays import UP, Floats, at_height, norm, transform, unit
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.rays import Tracer
from ..photometry.luminaire import C_STEP, GAMMA_STEP, Luminaire, Shape

_GAUSS = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 12**0.5
# A luminaire up to this deep in a ceiling is taken as flush with it.
_RECESS = 0.04


@dataclass(frozen=True, eq=False)
class Sources:
    """Luminaires of one type and orientation (3, 3), at `centres` (n, 3).

    `offsets` (k, 3) cover the luminous area, and `gauss` (4, 3) integrate over it from afar. `starts` (n, k, 3) are the
    offsets as ray origins, drawn back out of any ceiling or wall so that no flux is lost in it. `probes` (n, 5, 3),
    treated in the same way, tell whether part of the area is hidden. The first is its centre.
    """

    luminaire: Luminaire
    orientation: Floats
    centres: Floats
    offsets: Floats
    gauss: Floats
    starts: Floats
    probes: Floats

    def __len__(self) -> int:
        return len(self.centres)


def place(tracer: Tracer, luminaire: Luminaire, orientation: Floats, centres: Floats, samples: int) -> Steps[Sources]:
    """Return luminaires as sources, with about `samples` points on each."""
    opening = luminaire.opening
    gauss = _GAUSS * (3**0.5 / 2 if opening.round else 1)
    flat = [at_height(xy * [opening.x, opening.y], 0) for xy in (_cover(opening, samples), gauss, _probes(opening))]
    offsets, gauss, probes = (transform(points, orientation).astype("f4") for points in flat)
    spokes = np.vstack([offsets, probes])
    starts = np.empty((len(centres), len(spokes), 3), "f4")
    for part in tracer.batches(len(centres), len(spokes)):
        hubs = beneath_ceiling(tracer, centres[part])
        headings = np.tile(unit(spokes), (len(hubs), 1))
        free = tracer.distance(np.repeat(hubs, len(spokes), axis=0), headings).reshape(len(hubs), -1)
        reach = np.minimum(norm(spokes), np.maximum(free - 20 * tracer.gap, 0))
        starts[part] = hubs[:, None] + unit(spokes) * reach[..., None]
        yield TICK
    return Sources(
        luminaire, orientation, centres.astype("f4"), offsets, gauss, *np.split(starts, [len(offsets)], axis=1)
    )


def beneath_ceiling(tracer: Tracer, centres: Floats) -> Floats:
    """Return points just under luminaires' centres (n, 3), on the room's side of a ceiling that they are set into."""
    depth = tracer.distance(centres + UP * 4 * tracer.gap, -UP) - 4 * tracer.gap
    return np.asarray(centres - UP * (np.where(depth < _RECESS, depth, 0) + 6 * tracer.gap)[:, None])


@lru_cache(maxsize=48)
def emitted_directions(luminaire: Luminaire, count: int, variant: int) -> Floats:
    """Return directions (count, 3) in the luminaire's own frame that each carry the same flux."""
    u, v = sampling.lattice(np.array([count]), np.random.default_rng(variant))
    running = np.concatenate([[0], np.cumsum(luminaire.zonal_flux)])
    level = np.minimum(u.astype(float), 1 - 1e-9) * running[-1]
    band = np.searchsorted(running, level, side="right") - 1
    gamma = (band + (level - running[band]) / luminaire.zonal_flux[band]) * GAMMA_STEP
    shares = _azimuth_shares(luminaire)
    planes = len(shares) // len(luminaire.zonal_flux)
    c = (np.interp(band + v.astype(float), shares, np.arange(1, len(shares) + 1)) - band * planes) / planes
    return sampling.around_z(-np.cos(np.radians(gamma)), c).astype("f4")


@lru_cache(maxsize=8)
def _azimuth_shares(luminaire: Luminaire) -> Floats:
    """Return, for each band of γ in turn, the band's index plus its running share of flux over C in steps of 2.5°."""
    step = round(2.5 / C_STEP)
    planes = luminaire.table[step // 2 : -1 : step].astype(float)
    running = np.cumsum((planes[:, :-1] + planes[:, 1:]).T + 1e-6 * planes.max(), axis=1)
    return np.asarray((running / running[:, -1:] + np.arange(len(running))[:, None]).ravel())


def _probes(opening: Shape) -> Floats:
    """Return the centre and corners (5, 2) of a square of size 1. On a strip, two corners move half way in."""
    corners = _GAUSS * 3**0.5 * (0.7 if opening.round else 0.98)
    if max(opening.x, opening.y) > 3 * min(opening.x, opening.y):
        corners[1:3, int(opening.y > opening.x)] /= 2
    return np.vstack([[0, 0], corners])


def _cover(opening: Shape, samples: int) -> Floats:
    """Return points (k, 2) spread evenly over a square or circle of size 1 about the origin."""
    u, v = sampling.square(samples).T
    if opening.round:
        return np.asarray(np.sqrt(u)[:, None] / 2 * np.column_stack([np.cos(2 * np.pi * v), np.sin(2 * np.pi * v)]))
    half = sampling.square(samples // 2) * [0.5, 1] - 0.5  # with its opposite, so that the centre is exact
    return np.vstack([half, -half])[:, :: 1 if opening.x >= opening.y else -1]
