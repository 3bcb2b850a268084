"""What a plan shows of a room beside its outline: doors, windows and furniture."""

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats, norm
from ..base.steps import TICK, Steps
from .interior import Interior
from .outline import convex_hull
from .paths import wall_path
from .roles import Role, opening_role
from .wall_faces import wall_face
from .walls import walls_of

_NARROWEST = 0.3  # m: a narrower opening is a joint
_HEAD_HEIGHT = 1.9  # m at which a wall is looked at for high windows
_HIGHEST, _LOWEST = 2.45, 0.2  # m between which the top of a piece of furniture lies
_SMALLEST, _LARGEST = 0.06, 0.5  # m² in plan, under which a thing is a leg or a lamp; and the share of the room
_MOST_PIECES = 600
_WAYS = np.radians(np.arange(0, 360, 15.0) + 0.5)  # in which a piece's outermost points are looked for


def _no_sides() -> Floats:
    return np.empty((0, 2, 2), "f4")


@dataclass(frozen=True, eq=False)
class Features:
    """Sides (k, 2, 2) in the room's frame. Those of `doors` and `windows` have the room on their left."""

    doors: Floats = field(default_factory=_no_sides)
    windows: Floats = field(default_factory=_no_sides)
    furniture: Floats = field(default_factory=_no_sides)


def features_of(interior: Interior) -> Steps[Features]:
    """Find a room's openings along its walls, and the outline of each object that stands in it."""
    doors, windows = [_no_sides()], [_no_sides()]
    for path in map(wall_path, walls_of(interior.outline)):
        face = yield from wall_face(interior, path, min(_HEAD_HEIGHT, 0.8 * interior.height))
        for found, where in ((doors, face.is_door), (windows, face.is_window)):
            found += [path.between(a, b).sides for a, b in face.stretches(where) if b - a > _NARROWEST]
    furniture = yield from _furniture(interior)
    return Features(*(np.vstack(each).astype("f4") for each in (doors, windows, furniture)))


def _furniture(interior: Interior) -> Steps[list[Floats]]:
    surfaces, outline = interior.tracer.surfaces, interior.outline
    present = np.flatnonzero(
        np.isfinite(surfaces.boxes[:, 0, 0]) & np.isin(surfaces.roles, (Role.UNKNOWN, Role.FURNITURE, Role.STAIR))
    )
    boxes = surfaces.boxes[present]
    areas, tops = (boxes[:, 1, :2] - boxes[:, 0, :2]).prod(axis=1), boxes[:, 1, 2]
    stands = (tops > _LOWEST) & (
        (tops < min(_HIGHEST, interior.height - 0.05)) | (surfaces.roles[present] == Role.STAIR)
    )
    stands &= (areas > _SMALLEST) & (areas < _LARGEST * outline.area) & outline.contains(boxes.mean(axis=1))
    order = np.argsort(surfaces.name_index, kind="stable")
    starts = np.searchsorted(surfaces.name_index[order], np.arange(len(surfaces.names) + 1))
    found, ways = [_no_sides()], np.column_stack([np.cos(_WAYS), np.sin(_WAYS)]).astype("f4")
    for count, index in enumerate(present[stands][np.argsort(-areas[stands], kind="stable")][:_MOST_PIECES].tolist()):
        points = surfaces.corners[order[starts[index] : starts[index + 1]], :, :2].reshape(-1, 2)
        hull = convex_hull(points[np.einsum("nj,wj->wn", points, ways).argmax(axis=1)])
        sides = np.stack([hull, np.roll(hull, -1, axis=0)], axis=1)
        found += [] if opening_role(surfaces.names[index]) else [sides[norm(sides[:, 1] - sides[:, 0]) > 0]]
        if count % 20 == 0:
            yield TICK
    return found
