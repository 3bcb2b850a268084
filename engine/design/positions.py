"""The positions of a grid that a luminaire can take."""

import numpy as np

from ..base import limits
from ..base.arrays import SQUARE, Floats, at_height, transform
from ..base.errors import RoomError
from ..base.steps import Steps
from ..geometry.ceiling import Grid, fits, kept_out
from ..geometry.layout import Placement, centres_of
from ..geometry.outline import distance_to
from ..photometry.luminaire import Shape
from .brief import Brief
from .checks import can_light
from .study import Study


def free_positions(study: Study, brief: Brief, grid: Grid, rotation: float) -> Steps[tuple[Floats, tuple[str, ...]]]:
    """Return the positions (n, 3), in the room's frame, where the luminaire can go, and warnings about the rest."""
    interior, body = study.interior, brief.luminaire.body
    positions = interior.frame.to_local(grid.positions)
    near = interior.outline.contains(positions) | (distance_to(interior.outline.segments, positions) < 1e-3)
    limits.require_at_most(near.sum(), limits.POSITIONS, "allowed positions", "Use a coarser grid")
    near[near] = yield from can_light(interior, positions[near])
    near &= positions[:, 2] > np.median(study.plane.points[:, 2])
    warnings = []
    if not near.all():
        warnings.append(
            f"{(~near).sum()} of the grid's {len(near)} positions cannot light the room: they lie outside it, "
            "in a solid or below the working plane, and were left out."
        )
    positions = positions[near]
    if not len(positions):
        raise RoomError(
            "No position of the grid can light the room. Move the grid just under the ceiling, or make it anew."
        )
    free = yield from fits(interior, positions, body, rotation)
    types = brief.types_in(brief.locked)
    taken = [_footprint(p, types[p.luminaire].body) for p in brief.locked]
    free &= ~kept_out(
        positions, body, rotation, tuple(interior.frame.to_local(each) for each in (*brief.keep_outs, *taken))
    )
    if not free.any():
        raise RoomError(
            "The luminaire fits at no position of the grid. Turn it, use a smaller one, or shrink the keep-outs."
        )
    return positions[free], tuple(warnings)


def _footprint(placement: Placement, body: Shape) -> Floats:
    """Return the world corners (4, 3) of a luminaire. One of no size still takes its place."""
    corners = SQUARE * np.maximum([body.x, body.y], 0.01)
    return np.asarray(transform(at_height(corners, 0), placement.orientation()) + centres_of((placement,)))
