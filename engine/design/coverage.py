"""Warnings about parts of a room that its working plane leaves out, lest a pass be taken to cover them."""

import numpy as np

from ..base.arrays import UP
from ..base.steps import Steps
from ..geometry import sampling
from ..geometry.interior import Interior
from ..geometry.surfaces import FLOOR_NORMAL_Z
from ..standard.area import LOWEST_TABLE, TABLE_ABOVE

_LEAST_CLOSED = 2.5, 0.04  # m², and the share of the room: less is a column or a duct
_HIGHEST_WORKTOP = 1.2  # m
_OVER_A_WORKTOP = 0.4  # m of free height, which a shelf lacks
_LEAST_WORKTOPS = 0.08  # of the room
_SAMPLES = 600


def unassessed(interior: Interior, plane_height: float) -> Steps[list[str]]:
    """Return a warning for each part that gets no calculation points."""
    found, area = [], interior.outline.area
    if interior.relief.gallery:
        size, height = interior.relief.gallery
        found.append(
            f"An upper level of about {size:.0f} m² at {height:.1f} m is not assessed. If people use it, draw an "
            "outline on it and add that as a room of its own."
        )
    if interior.closed_off > max(_LEAST_CLOSED[0], _LEAST_CLOSED[1] * area):
        found.append(
            f"About {interior.closed_off:.0f} m² within the room's outline are solid or walled off, and are not "
            "assessed. If people use that part, add it as a room of its own."
        )
    if plane_height <= LOWEST_TABLE:
        return found
    share, height = yield from _worktops(interior, plane_height)
    if share > _LEAST_WORKTOPS:
        found.append(
            f"About {share * area:.0f} m² lie under tops {height:.2f} m high, and are not assessed. If people work on "
            "those, raise the plane or make them task areas."
        )
    return found


def _worktops(interior: Interior, plane_height: float) -> Steps[tuple[float, float]]:
    """Return the share of a room that is under open tops a little above the plane, and their usual height."""
    outline, tracer = interior.outline, interior.tracer
    xy = outline.box[0] + sampling.square(_SAMPLES) * outline.size
    starts = interior.above_floor(xy[outline.contains(xy)], _HIGHEST_WORKTOP)
    is_open = (yield from interior.in_air(starts)) & (tracer.distance(starts, UP) > _OVER_A_WORKTOP)
    hits = tracer.trace(starts[is_open], -UP, layers=1)
    heights = _HIGHEST_WORKTOP - hits.runs[hits.normals[:, 2] > FLOOR_NORMAL_Z]
    heights = heights[heights > plane_height + TABLE_ABOVE]
    return len(heights) / max(len(starts), 1), float(np.median(heights)) if len(heights) else 0.0
