"""Where a room is open: which walls the model lacks, and whether it is a room at all."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height
from ..base.steps import Steps
from .enclosure import MOST_LEVELS, USUAL_HEIGHT
from .outline import inward_normals
from .roles import Role
from .walls import along_walls, wall_numbers

if TYPE_CHECKING:
    from .interior import Interior

_MISSING = 0.6  # of a wall: with so much of it open, what is left is a door or a column
WALL_STAND_OFF, WALL_REACH = 0.12, 1.0  # m: a wall is looked for from so far inside the outline, and for so far
_HEIGHTS = np.array([0.47, 0.66, 0.85])  # of the room's height: over a parapet, and odd so as to miss joints
_SPACING, _MOST_PLACES = 0.3, 600  # m along the walls; and places, past which that grows
_OPEN_AIR = 0.5  # of the walls that a space with no ceiling may lack and still be a room
_NEXT_DOOR = 1.0  # m beyond the outline, which is past any wall
_BUILT_ROUND = 0.5  # of the places next door that have a roof, from which a space with none is a courtyard


def missing_walls(interior: "Interior") -> Steps[Bools]:
    """Return which walls (walls,) of the outline the model lacks."""
    return (yield from _open_shares(interior)) >= _MISSING


def _open_shares(interior: "Interior") -> Steps[Floats]:
    """Return the share (walls,) of each wall of the outline that is not in the model."""
    xy, inward, side = _along_walls(interior)
    heights = _HEIGHTS * min(interior.height, USUAL_HEIGHT)
    starts = at_height(np.repeat(xy + WALL_STAND_OFF * inward, len(heights), axis=0), np.tile(heights, len(xy)))
    outward = at_height(np.repeat(-inward, len(heights), axis=0), 0)
    is_open = interior.tracer.distance(starts, outward) > WALL_REACH
    is_open[is_open] = yield from interior.in_air(starts[is_open])
    numbers = wall_numbers(interior.outline)
    own = np.repeat(numbers[side], len(heights))
    return np.asarray(np.bincount(own, is_open, numbers.max() + 1) / np.bincount(own, None, numbers.max() + 1).clip(1))


def is_outdoors(interior: "Interior") -> Steps[bool]:
    """Return whether a space with no ceiling is a terrace or a courtyard, and not a room modelled without one.

    A courtyard is known by the IFC slabs or roofs round it. An artist may well lift the ceiling off one room alone.
    """
    xy, inward, side = _along_walls(interior)
    shares = (yield from _open_shares(interior))[wall_numbers(interior.outline)[side]]
    next_door = at_height(xy - _NEXT_DOOR * inward, interior.height / 2)
    hits = yield from interior.tracer.trace_all(next_door, UP, layers=MOST_LEVELS)
    roofed = np.unique(hits.rays[interior.tracer.surfaces.roles_of(hits.triangles) == Role.DECK])
    return bool(shares.mean() > _OPEN_AIR or len(roofed) > _BUILT_ROUND * len(xy))


def _along_walls(interior: "Interior") -> tuple[Floats, Floats, Ints]:
    """Return plan points (n, 2) evenly along the walls, their inward normals (n, 2), and each one's side (n,)."""
    outline = interior.outline
    xy, side = along_walls(outline, int(np.clip(outline.perimeter / _SPACING, len(outline.walls), _MOST_PLACES)))
    return xy, inward_normals(outline.walls)[side], side
