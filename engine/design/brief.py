"""What a search is asked for, and the positions that this leaves it."""

from dataclasses import dataclass, field

import numpy as np

from ..base import limits
from ..base.arrays import SQUARE, Floats, at_height, transform
from ..base.errors import RoomError
from ..base.steps import Steps
from ..geometry.ceiling import Grid, fits, kept_out
from ..geometry.layout import Layout, Placement, centres_of
from ..geometry.outline import distance_to
from ..photometry.luminaire import Luminaire, Shape
from ..search.choose import Search
from ..standard.targets import Targets
from .checks import can_light
from .study import Study


@dataclass(frozen=True, eq=False)
class Brief:
    """What to search for.

    `rotation` is degrees from the grid's rows to C0. `locked` luminaires stay, and are of the types in `library`.
    `keep_out` holds the world points (k, 3) of volumes, each taken as its convex hull.
    """

    luminaire: Luminaire
    grid: Grid
    targets: Targets = field(default_factory=Targets)
    search: Search = field(default_factory=Search)
    rotation: float = 0.0
    locked: Layout = ()
    library: dict[str, Luminaire] = field(default_factory=dict)
    keep_out: tuple[Floats, ...] = ()
    name: str = ""


def free_positions(study: Study, brief: Brief, rotation: float) -> Steps[tuple[Floats, tuple[str, ...]]]:
    """Return the positions (n, 3), in the room's frame, where the luminaire can go, and warnings about the rest."""
    interior, body = study.interior, brief.luminaire.body
    positions = interior.frame.to_local(brief.grid.positions)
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
    taken = [_footprint(p, brief.library[p.luminaire].body) for p in brief.locked]
    free &= ~kept_out(
        positions, body, rotation, tuple(interior.frame.to_local(each) for each in (*brief.keep_out, *taken))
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
