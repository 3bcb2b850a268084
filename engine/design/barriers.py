"""Beams, racks and partitions, which part a ceiling into bays."""

import numpy as np

from ..base.arrays import UP, Bools, Floats, norm
from ..base.steps import Steps
from ..geometry.outline import distance_to, section
from ..search.patterns.wings import runs_along
from .task import SearchTask

_UNDER_LUMINAIRES = 0.08  # m: what reaches this far below their openings is in their way
_RACK_HEIGHT = 1.93  # m: what is taller shades the next aisle; odd, so as to miss shelves at round heights
_OFF_THE_WALLS = 0.2  # m
_SHORTEST = 1.2  # m
_JOINED = 0.05  # m between pieces of one side
_MOST_BARRIERS = 80


def barriers_in(task: SearchTask) -> Floats:
    """Return the long sides (k, 2, 2), along the rows, of what stands in the room or hangs from its ceiling."""
    interior = task.study.interior
    corners = interior.tracer.surfaces.corners
    levels = [min(_RACK_HEIGHT, _mounting_height(task) - _UNDER_LUMINAIRES)]
    if _is_level(task):
        levels.append(_mounting_height(task) - _UNDER_LUMINAIRES)
    sides = np.vstack([section(corners, z) for z in levels]).astype(float)
    middles = sides.mean(axis=1)
    sides = sides[
        interior.outline.contains(middles) & (distance_to(interior.outline.segments, middles) > _OFF_THE_WALLS)
    ]
    sides = task.along_rows(sides)
    joined = np.vstack([_joined(sides[runs_along(sides, axis)], axis) for axis in (0, 1)])
    lengths = norm(joined[:, 1] - joined[:, 0])
    return np.asarray(joined[np.argsort(-lengths, kind="stable")][: min((lengths >= _SHORTEST).sum(), _MOST_BARRIERS)])


def is_open(task: SearchTask, xy: Floats) -> Steps[Bools]:
    """Return whether plan points (n, 2) along the rows are neither in a rack nor under a beam."""
    interior = task.study.interior
    starts = interior.overhead(task.in_room(xy))
    is_high = starts[:, 2] + interior.tracer.distance(starts, UP) > _mounting_height(task) - _UNDER_LUMINAIRES
    return np.asarray((yield from interior.in_air(starts)) & (is_high | (not _is_level(task))))


def _mounting_height(task: SearchTask) -> float:
    return float(np.median(task.response.positions[:, 2]))


def _is_level(task: SearchTask) -> bool:
    """A section through a sloping ceiling would look like a beam."""
    return bool(np.median(np.abs(task.response.positions[:, 2] - _mounting_height(task))) < _UNDER_LUMINAIRES / 2)


def _joined(sides: Floats, axis: int) -> Floats:
    """Return sides (n, 2, 2) that run along an axis, with those that carry one another on as one."""
    pieces = zip(sides[:, 0, 1 - axis].round(2).tolist(), np.sort(sides[:, :, axis]).tolist(), strict=True)
    found: list[list[float]] = []
    for level, (start, end) in sorted(pieces):
        if found and found[-1][0] == level and start < found[-1][2] + _JOINED:
            found[-1][2] = max(found[-1][2], end)
        else:
            found.append([level, start, end])
    joined = np.array([[(start, level), (end, level)] for level, start, end in found]).reshape(-1, 2, 2)
    return joined[..., :: 1 - 2 * axis]
