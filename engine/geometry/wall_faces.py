"""What a wall is made of along its length: doors, windows, and plain stretches that can take a luminaire."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import UP, Bools, Floats, at_height, centres
from ..base.steps import Steps
from .interior import Interior
from .paths import Path, left_of
from .roles import Role, opening_role

_STEP, _MOST_STATIONS = 0.04, 1500  # m along the wall; and places, past which that grows
_LOW = (0.37, 1.03, 1.47)  # m over the floor at which openings are looked for; odd, so as to miss rails and joints
_DOOR_HEAD = 1.77  # m: over most furniture, and still within any door
_ROUND_THE_BODY = 0.12  # m over and under a luminaire that must be plain wall too
_FROM_NEAR, _FROM_AFAR = 0.06, 0.4  # m before the wall: behind desks and radiators; and before cupboards
_BEHIND, _RECESS = 0.6, 0.03  # m past the outline within which a wall is looked for; and past its face, for an opening
_FLUSH = 0.015  # m
_GLAZED = 0.1  # a transmittance from which a surface is glass


@dataclass(frozen=True, eq=False)
class WallFace:
    """A wall at `stations` (n,): where it is glass or open, a door, or plain. It lies `depth` m past the path."""

    stations: Floats
    is_window: Bools
    is_door: Bools
    is_plain: Bools
    depth: float

    def stretches(self, where: Bools) -> list[tuple[float, float]]:
        """Return the stations between which something (n,) holds."""
        step = 2 * self.stations[0]
        ends = np.flatnonzero(np.diff(where, prepend=False, append=False)).reshape(-1, 2) * step
        return [(start, end) for start, end in ends.tolist()]


def wall_face(interior: Interior, path: Path, height: float) -> Steps[WallFace]:
    """Survey the wall to the right of a path, for a luminaire at some metres over the floor."""
    stations = centres(0, path.length, int(np.clip(path.length / _STEP, 1, _MOST_STATIONS)))
    inward = at_height(left_of(path.ways(stations)), 0)
    feet = path.at(stations)
    feet[:, 2] = interior.above_floor(feet + _FROM_AFAR * inward, 0)[:, 2]
    levels = [*_LOW, _DOOR_HEAD, height - _ROUND_THE_BODY, height + _ROUND_THE_BODY, height]
    depths, roles = np.empty((len(levels), len(stations))), np.empty((len(levels), len(stations)), int)
    for row, level in enumerate(levels):
        before = _FROM_NEAR if row < len(_LOW) else _FROM_AFAR
        depths[row], roles[row] = yield from _probe(interior, feet + UP * level, inward, before)
    is_wall = np.isfinite(depths[-1]) & (roles[-1] == Role.UNKNOWN)
    depth = float(np.median(depths[-1, is_wall])) if is_wall.any() else 0.0
    is_opening = (depths > depth + _RECESS) | (roles != Role.UNKNOWN)
    is_door = (roles == Role.DOOR).any(axis=0) | (is_opening[: len(_LOW)] & (roles[: len(_LOW)] != Role.WINDOW)).all(
        axis=0
    )
    is_flush = (np.abs(depths[len(_LOW) :] - depth) < _FLUSH).all(axis=0)
    is_window = (is_opening & (np.isinf(depths) | (roles == Role.WINDOW))).any(axis=0) & ~is_door
    return WallFace(stations, is_window, is_door, is_flush & ~is_opening.any(axis=0), depth)


def mountable(interior: Interior, path: Path, height: float) -> Steps[WallFace]:
    """Return a `wall_face` that is not plain behind furniture so deep that the survey starts inside it."""
    face = yield from wall_face(interior, path, height)
    before = path.at(face.stations) + _FROM_AFAR * at_height(left_of(path.ways(face.stations)), 0)
    is_plain = face.is_plain.copy()
    for level in (_DOOR_HEAD, height):
        is_plain[is_plain] = yield from interior.in_air(interior.above_floor(before[is_plain], level))
    return replace(face, is_plain=is_plain)


def _probe(interior: Interior, points: Floats, inward: Floats, before: float) -> Steps[tuple[Floats, Floats]]:
    """Return how far past points (n, 3) the first surface lies, and whether it is a door or a window, as a `Role`.

    Through a hole that is infinity, and above the eaves of a low wall minus infinity.
    """
    tracer, surfaces = interior.tracer, interior.tracer.surfaces
    hits = yield from tracer.trace_all(
        points + before * inward, -inward, np.full(len(points), before + _BEHIND), layers=1
    )
    depths, roles = np.full(len(points), np.inf), np.zeros(len(points), int)
    depths[hits.rays] = hits.runs - before
    missed = np.flatnonzero(np.isinf(depths))
    depths[missed[np.isinf(tracer.distance((points + before * inward)[missed], UP))]] = -np.inf
    count = len(surfaces.materials)
    keys = surfaces.name_index[hits.triangles].astype(int) * count + surfaces.material_index[hits.triangles]
    kinds, which = np.unique(keys, return_inverse=True)
    found = (divmod(kind, count) for kind in kinds.tolist())
    named = [opening_role(surfaces.names[a]) or opening_role(surfaces.materials[b].name) for a, b in found]
    own = np.array(named, int)[which.ravel()]
    roles[hits.rays] = np.where(
        (own == Role.UNKNOWN) & (tracer.transmittance[hits.triangles] > _GLAZED), Role.WINDOW, own
    )
    return depths, roles
