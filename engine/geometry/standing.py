"""Places where a person could stand within walls, found by rays alone. They are where rooms are then looked for.

A ray leaves each side of a wall, and its midpoint drops to the floor. The work so follows the length of the walls,
whatever ground lies round the building, and the narrowest room gets its share of places.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, centres, norm, unit
from ..base.steps import TICK, Steps
from . import sampling
from .ground import HEADROOM
from .outline import inward_normals, section
from .rays import Tracer
from .roles import Role
from .surfaces import FLOOR_NORMAL_Z, WALL_NORMAL_Z, face_normals

EYE_HEIGHT = 1.413  # m: over desks, and odd so as to miss surfaces at round heights
LINTEL_HEIGHT = 2.347  # m: over most doors and windows
UNDER_CEILING = 0.063  # m
_SILL_HEIGHT = 0.413  # m: under most windows
_CUT_HEIGHTS = (0.613, 1.713)  # m over a storey's level: one of them meets the walls of any split level
_SPACING = 0.3  # m along walls, and between places
_MOST_SAMPLES = 30_000  # on walls, past which their spacing grows
_AREA_A_SAMPLE = 0.5  # m² of wall, where a whole building is sampled
_OFF_THE_WALL = 0.01  # m
_LEAST_CLEARANCE = 0.36  # m all round: less is a corner, the inside of a wall, or a chase for pipes
_BEARINGS = 12  # in which a place looks for walls
_BEARING_SHIFT = 0.013  # turns: keeps them off the axes
_MOST_OPEN = 2  # bearings that may leave by a door with no leaf


@dataclass(frozen=True, eq=False)
class Places:
    """Points (n, 3) at eye height, each with the metres (n,) that are clear all round it."""

    eyes: Floats
    clearance: Floats

    @property
    def floors(self) -> Floats:
        """The height (n,) of the floor under each."""
        return np.asarray(self.eyes[:, 2] - EYE_HEIGHT)

    def only(self, kept: Bools | Ints) -> "Places":
        """Return some of these places."""
        return Places(self.eyes[kept], self.clearance[kept])


def places_at(tracer: Tracer, level: float) -> Steps[Places]:
    """Return places among the walls that stand at some height."""
    points, normals = [], []
    for height in _CUT_HEIGHTS:
        sides = section(tracer.surfaces.corners, level + height)
        index, along = _spread(norm(sides[:, 1] - sides[:, 0]) / _SPACING)
        chosen = sides[index]
        points.append(at_height(chosen[:, 0] + along[:, None] * (chosen[:, 1] - chosen[:, 0]), level + height))
        normals.append(at_height(inward_normals(chosen), 0))
        yield TICK
    return (yield from _places_facing(tracer, np.concatenate(points), np.concatenate(normals)))


def places_anywhere(tracer: Tracer) -> Steps[Places]:
    """Return places among all of a model's walls."""
    corners = tracer.surfaces.corners[np.abs(tracer.normals[:, 2]) < WALL_NORMAL_Z]
    normals = face_normals(corners)
    index, along = _spread(norm(normals) / _AREA_A_SAMPLE)
    u = np.sqrt(along)[:, None]
    v = (np.arange(len(index)) * sampling.GOLDEN % 1)[:, None]
    points = (1 - u) * corners[index, 0] + u * (1 - v) * corners[index, 1] + u * v * corners[index, 2]
    return (yield from _places_facing(tracer, points, unit(normals[index] * [1, 1, 0])))


def _spread(wanted: Floats) -> tuple[Ints, Floats]:
    """Spread samples evenly over parts that each want some number (n,). Return their parts, and shares along those."""
    ends = np.cumsum(wanted, dtype=float)
    total = float(wanted.sum(dtype=float))
    if total < 1:
        return np.empty(0, int), np.empty(0)
    marks = centres(0, total, min(int(total), _MOST_SAMPLES))
    index = np.searchsorted(ends, marks)
    return index, (1 - (ends[index] - marks) / wanted[index]).clip(0, 1)


def _places_facing(tracer: Tracer, points: Floats, normals: Floats) -> Steps[Places]:
    """Return the places on either side of points (n, 3) on walls, whose normals (n, 3) are level."""
    ways = np.concatenate([normals, -normals])
    starts = np.concatenate([points, points]) + _OFF_THE_WALL * ways
    across = yield from tracer.trace_all(starts, ways, layers=1)
    across = across[np.flatnonzero(across.runs > 2 * _LEAST_CLEARANCE)]
    middles = (starts[across.rays] + across.points) / 2
    below = yield from tracer.trace_all(middles, -UP, layers=1)
    is_loose = np.isin(tracer.surfaces.roles_of(below.triangles), (Role.FURNITURE, Role.SERVICE))
    feet = below.points[(below.normals[:, 2] > FLOOR_NORMAL_Z) & ~is_loose].astype(float)
    _, distinct = np.unique(np.round(feet / _SPACING).astype(int), axis=0, return_index=True)
    feet = feet[distinct]
    clearance = np.zeros(len(feet))
    for part in tracer.batches(len(feet), 3 * _BEARINGS):
        clearance[part] = _clearance(tracer, feet[part])
        yield TICK
    return Places(feet + UP * EYE_HEIGHT, clearance).only(clearance > _LEAST_CLEARANCE)


def _clearance(tracer: Tracer, feet: Floats) -> Floats:
    """Return the clear metres round each of some floor points (n, 3), or 0 without headroom or walls all round.

    An unglazed window has wall under and over it. A parapet has none over it, and a porch none under its beam.
    """
    headroom = tracer.distance(feet + UP * _OFF_THE_WALL, UP)
    bearings = sampling.around_z(np.zeros(_BEARINGS), np.arange(_BEARINGS) / _BEARINGS + _BEARING_SHIFT)
    ways = np.tile(bearings, (len(feet), 1))

    def runs(height: float | Floats) -> Floats:
        starts = at_height(feet[:, :2], feet[:, 2] + height)
        return tracer.distance(np.repeat(starts, _BEARINGS, axis=0), ways).reshape(-1, _BEARINGS)

    is_open = np.isinf(runs(_SILL_HEIGHT)) | np.isinf(runs(np.minimum(LINTEL_HEIGHT, headroom - UNDER_CEILING)))
    nearest = runs(EYE_HEIGHT).min(axis=1)
    return np.where((headroom > HEADROOM) & (is_open.sum(axis=1) <= _MOST_OPEN), nearest, 0)
