"""Luminaires as sources in a room: where on their luminous area light starts, and which way it goes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..base.arrays import UP, Floats, at_height, norm, transform, unit
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.rays import Tracer
from ..photometry.luminaire import C_STEP, GAMMA_STEP, Luminaire, Shape

_GAUSS = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 12**0.5  # the 2 × 2 Gauss points of a square of size 1
_ROUND_GAUSS = 3**0.5 / 2  # scales them to the second moment of a circle
_RECESS = 0.04  # m: a luminaire up to this deep in a ceiling is taken as flush with it
# In tracer gaps, against rounding.
_ABOVE_GAPS = 4  # over a luminaire, from where to look down for a ceiling that it is flush with
_BENEATH_GAPS = 6  # under that ceiling, where rays start
_CLEAR_GAPS = 20  # short of a surface that cuts the luminous area
_AZIMUTH_STEP = 2.5  # degrees of C in which rays follow the intensity
_LEAST_INTENSITY = 1e-6  # of the peak, added so that a dark band's running share still rises
_ROUND_PROBES, _SQUARE_PROBES = 0.7, 0.98  # of the way to a square's corners: just inside the luminous area
_STRIP_ASPECT = 3  # length to width past which corners alone would miss an obstacle part way along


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
    flat = [at_height(xy * [opening.x, opening.y], 0) for xy in (_cover(opening, samples), _probes(opening))]
    offsets, probes, gauss = (transform(points, orientation).astype("f4") for points in (*flat, gauss_points(opening)))
    spans = np.vstack([offsets, probes])
    origins = np.empty((len(centres), len(spans), 3), "f4")
    for part in tracer.batches(len(centres), len(spans)):
        lowered = beneath_ceiling(tracer, centres[part])
        headings = np.tile(unit(spans), (len(lowered), 1))
        free = tracer.distance(np.repeat(lowered, len(spans), axis=0), headings).reshape(len(lowered), -1)
        reach = np.minimum(norm(spans), np.maximum(free - _CLEAR_GAPS * tracer.gap, 0))
        origins[part] = lowered[:, None] + unit(spans) * reach[..., None]
        yield TICK
    starts, probe_starts = np.split(origins, [len(offsets)], axis=1)
    return Sources(luminaire, orientation, centres.astype("f4"), offsets, gauss, starts, probe_starts)


def gauss_points(opening: Shape) -> Floats:
    """Return four points (4, 3), in the luminaire's own frame, that integrate over its luminous area."""
    return at_height(_GAUSS * (_ROUND_GAUSS if opening.round else 1) * [opening.x, opening.y], 0)


def beneath_ceiling(tracer: Tracer, centres: Floats) -> Floats:
    """Return points just under luminaires' centres (n, 3), on the room's side of a ceiling that they are set into."""
    lift = _ABOVE_GAPS * tracer.gap
    depth = tracer.distance(centres + UP * lift, -UP) - lift
    drop = np.where(depth < _RECESS, depth, 0) + _BENEATH_GAPS * tracer.gap
    return np.asarray(centres - UP * drop[:, None])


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
    place_in_table = np.interp(band + v.astype(float), shares, np.arange(1, len(shares) + 1))
    c = (place_in_table - band * planes) / planes
    return sampling.around_z(-np.cos(np.radians(gamma)), c).astype("f4")


@lru_cache(maxsize=8)
def _azimuth_shares(luminaire: Luminaire) -> Floats:
    """Return, for each band of γ in turn, the band's index plus its running share of flux over C in steps of 2.5°."""
    step = round(_AZIMUTH_STEP / C_STEP)
    planes = luminaire.table[step // 2 : -1 : step].astype(float)
    running = np.cumsum((planes[:, :-1] + planes[:, 1:]).T + _LEAST_INTENSITY * planes.max(), axis=1)
    return np.asarray((running / running[:, -1:] + np.arange(len(running))[:, None]).ravel())


def _probes(opening: Shape) -> Floats:
    """Return the centre and corners (5, 2) of a square of size 1. On a strip, two corners move half way in."""
    corners = _GAUSS * 3**0.5 * (_ROUND_PROBES if opening.round else _SQUARE_PROBES)
    if max(opening.x, opening.y) > _STRIP_ASPECT * min(opening.x, opening.y):
        corners[1:3, int(opening.y > opening.x)] /= 2
    return np.vstack([[0, 0], corners])


def _cover(opening: Shape, samples: int) -> Floats:
    """Return points (k, 2) spread evenly over a square or circle of size 1 about the origin."""
    u, v = sampling.square(samples).T
    if opening.round:
        radius = np.sqrt(u)[:, None] / 2
        azimuth = 2 * np.pi * v
        return np.asarray(radius * np.column_stack([np.cos(azimuth), np.sin(azimuth)]))
    half = sampling.square(samples // 2) * [0.5, 1] - 0.5  # with its opposite, so that the centre is exact
    points = np.vstack([half, -half])
    return points if opening.x >= opening.y else points[:, ::-1]
