"""Recognising a ceiling whose tiles are modelled, by joints at a standard module."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, norm, turn
from .interior import Interior
from .outline import distance_to, main_angle

_MODULES = np.array([0.6, 0.6096, 0.625, 0.675, 1.2, 1.2192, 1.25, 1.35])  # m: metric, imperial and German tiles
_ON_THE_CEILING = 0.05  # m above or below it
_OFF_THE_WALLS = 0.05  # m: a nearer edge is the ceiling's own
_JOINT_WIDTH = 0.04  # m: the edges of a T-bar, or of two tiles, are one joint
_LONG_SHARE = 0.3  # of the longest joint: anything shorter is a fixture's edge
_SAME_GAP = 0.004  # m
_REGULAR_SHARE = 0.7  # of the gaps between joints


@dataclass(frozen=True)
class Tiling:
    """Tiles of a `size` (2,), turned by `angle` from the room's axes. `corner` (2,) is one's, along their own axes."""

    size: tuple[float, ...]
    angle: float
    corner: tuple[float, ...]


def modelled_tiling(interior: Interior) -> Tiling | None:
    """Return the tiles that the ceiling's mesh shows, if any."""
    corners = interior.tracer.surfaces.corners
    corners = corners[(np.abs(corners[..., 2] - interior.height) < _ON_THE_CEILING).all(axis=1)]
    edges = corners[:, [0, 1, 1, 2, 2, 0], :2].reshape(-1, 2, 2).astype(float)
    middles = edges.mean(axis=1)
    edges = edges[interior.outline.contains(middles) & (distance_to(interior.outline.walls, middles) > _OFF_THE_WALLS)]
    if not len(edges):
        return None
    ways = edges[:, 1] - edges[:, 0]
    for angle in dict.fromkeys([0.0, round(main_angle(ways, norm(ways)), 1)]):
        across, along = (_joints(turn(edges, -angle), axis) for axis in (0, 1))
        if across and along:
            return Tiling((across[0], along[0]), angle, (across[1], along[1]))
    return None


def _joints(edges: Floats, axis: int) -> tuple[float, float] | None:
    """Return the module along an axis and the place of one joint, given level edges (n, 2, 2)."""
    runs = np.abs(edges[:, 1] - edges[:, 0])
    square = (runs[:, axis] < _SAME_GAP) & (runs[:, 1 - axis] > _JOINT_WIDTH)
    order = np.argsort(edges[square, 0, axis])
    places, lengths = edges[square, 0, axis][order], runs[square, 1 - axis][order]
    if not len(places):
        return None
    joint = np.cumsum(np.diff(places, prepend=places[0]) > _JOINT_WIDTH)
    totals = np.bincount(joint, lengths)
    places = (np.bincount(joint, places * lengths) / totals)[totals > _LONG_SHARE * totals.max()]
    matches = np.abs(np.diff(places)[:, None] - _MODULES) < _SAME_GAP
    best = int(matches.sum(axis=0).argmax())
    if not matches.any() or matches[:, best].mean() < _REGULAR_SHARE:
        return None
    return float(_MODULES[best]), round(float(places[matches[:, best].argmax()]), 4)
