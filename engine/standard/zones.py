"""Where light is measured beside the working plane: the room's surfaces, task areas and eyes."""

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, cell_centres, centres, norm, unit
from ..base.errors import RoomError
from ..base.steps import TICK, Steps
from ..geometry.interior import Interior
from ..geometry.openness import WALL_REACH, WALL_STAND_OFF, missing_walls
from ..geometry.outline import distance_to, inward_normals, within
from ..geometry.walls import along_walls, wall_numbers
from ..light.direct import Sensors
from .area import CLEARANCE, usable
from .plane import Plane, largest_spacing
from .targets import Seat, TaskArea

SURROUND_WIDTH = 0.5
BACKGROUND_WIDTH = 3.0
_BOARD_REACH = 0.35  # m from a board's middle plane within which its face is looked for
_OPEN_SPACE = 50  # m before a board: any more is as good
_CLOSEST = 0.1  # m between the points of a task area
_ON_A_BOARD = 0.15  # m, at most, for a fine verdict: light from close by falls off quickly down its face
_WALL_BAND = 0.15  # of the room's height, at most, left out along floor and ceiling
_MOST_SENSORS = 400  # about, on the walls, on the ceiling or at eye height
_MOST_OBSERVERS = 60
_FACING_A_WALL = 0.5  # m: nobody sits looking at a wall from nearer


def cylinders(interior: Interior, plane: Plane, height: float) -> Steps[Sensors]:
    """Return cylindrical sensors at eye height, on the standard's grid."""
    points = interior.above_floor(_coarse(interior, plane.border), height)
    return Sensors.facing(points[(yield from usable(interior, points))], np.zeros(3))


def ceiling_at(interior: Interior, xy: Floats) -> Steps[tuple[Sensors, Bools]]:
    """Return sensors on the ceiling above plan points (n, 2), and which of the points have one."""
    starts = interior.overhead(xy)
    return (yield from _cast(interior, starts, np.tile(UP, (len(xy), 1)), np.inf))


def ceiling(interior: Interior, plane: Plane) -> Steps[Sensors]:
    """Return sensors on the ceiling, on the standard's grid."""
    return (yield from ceiling_at(interior, _coarse(interior, plane.border)))[0]


def wall_at(interior: Interior, points: Floats, normals: Floats) -> Steps[tuple[Sensors, Bools]]:
    """Return sensors on the wall at points (n, 3) of the outline, and which points have one that is in sight."""
    return (yield from _cast(interior, points + WALL_STAND_OFF * normals, -normals, WALL_REACH))


def walls(interior: Interior, plane: Plane) -> Steps[tuple[Sensors, Ints]]:
    """Return sensors evenly over all walls, but for the border along floor and ceiling, and the side of each.

    A wall that is missing gets none, so that it is not judged on its door.
    """
    sides = interior.outline.walls
    lengths = norm(sides[:, 1] - sides[:, 0])
    band = min(plane.border, _WALL_BAND * interior.height)
    spacing = max(
        largest_spacing(np.array([lengths.max(), interior.height])),
        np.sqrt(lengths.sum() * interior.height / _MOST_SENSORS),
    )
    xy, side = along_walls(interior.outline, int(np.ceil(lengths.sum() / spacing)))
    heights = centres(band, interior.height - band, int(np.ceil((interior.height - 2 * band) / spacing)))
    points = at_height(np.repeat(xy, len(heights), axis=0), np.tile(heights, len(xy)))
    side = np.repeat(side, len(heights))
    sensors, found = yield from wall_at(interior, points, at_height(inward_normals(sides)[side], 0))
    is_kept = points[found, 2] > interior.relief.near(points[found])  # not under a stair or a stage
    is_kept &= ~(yield from missing_walls(interior))[wall_numbers(interior.outline)[side[found]]]
    return sensors[is_kept], side[found][is_kept]


def task_zones(interior: Interior, task: TaskArea, border: float, closest: float) -> Steps[list[Sensors]]:
    """Return a task area's sensors; and if it is level, those of its surround and of its background on the floor.

    The first two are no further apart than `closest`.
    """
    corners = interior.frame.to_local(task.corners)
    zones = (
        (yield from _level_task(interior, corners, border, closest))
        if task.is_level
        else [(yield from _board(interior, corners, closest))]
    )
    if not len(zones[0]):
        raise RoomError(
            f"The task area '{task.name}' is outside the room or covered. Move it, or take it off the list."
        )
    return zones


def _board(interior: Interior, corners: Floats, closest: float) -> Steps[Sensors]:
    """Return sensors on the face of an upright or sloping task that has the more open space before it."""
    sides = corners[[1, 3]] - corners[0]
    size, normal = norm(sides), unit(np.cross(*sides))
    widest = max(min(largest_spacing(size), _ON_A_BOARD if np.isfinite(closest) else np.inf), _CLOSEST)
    shares = cell_centres(np.zeros(2), np.ones(2), np.ceil(size / np.clip(closest, _CLOSEST, widest)))
    middle, faces = corners[0] + np.einsum("ns,sk->nk", shares, sides), []
    for way in (normal, -normal):
        starts = middle + way * _BOARD_REACH
        free = (yield from interior.in_air(starts)) & interior.outline.contains(starts)
        points = starts - way * np.minimum(interior.tracer.distance(starts, -way), _BOARD_REACH)[:, None]
        space = np.minimum(interior.tracer.distance(starts, way), _OPEN_SPACE)[free].sum() * (1 + way[2])
        faces.append((space, Sensors.facing(points[free], way)))
    return max(faces, key=lambda face: face[0])[1]


def _level_task(interior: Interior, corners: Floats, border: float, closest: float) -> Steps[list[Sensors]]:
    sides = corners[[1, 3], :2] - corners[0, :2]
    size, zones = norm(sides), []
    for inner, outer in ((None, 0.0), (0.0, SURROUND_WIDTH), (SURROUND_WIDTH, SURROUND_WIDTH + BACKGROUND_WIDTH)):
        on_floor = outer > SURROUND_WIDTH
        if on_floor:  # one grid for the whole floor, so that neighbouring tasks share their points
            xy = _coarse(interior, border)
            along = np.einsum("nk,sk->ns", xy - corners[0, :2], unit(sides))
        else:
            spacing = min(largest_spacing(size + 2 * outer), outer or np.inf, closest)
            along = cell_centres(np.full(2, -outer), size + outer, np.ceil((size + 2 * outer) / max(spacing, _CLOSEST)))
            xy = corners[0, :2] + np.einsum("ns,sk->nk", along, unit(sides))
        beyond = np.maximum(-along, along - size).max(axis=1)
        xy = xy[(beyond <= outer) & (inner is None or beyond > inner)]
        points = interior.above_floor(xy, 0) if on_floor else at_height(xy, corners[:, 2].max())
        zones.append(Sensors.facing(points[(yield from usable(interior, points, CLEARANCE if outer else 0))], UP))
    return zones


def seat_eyes(interior: Interior, seat: Seat) -> Sensors:
    """Return a seat's lines of sight."""
    eye = interior.frame.to_local(np.array([seat.eye]))
    if not within(interior.outline.segments, eye)[0]:
        raise RoomError(f"The seat '{seat.name}' is outside the room. Move it, or remove it from the list.")
    return _looking(
        eye, np.arange(0, 360, 45) if seat.heading is None else np.array([seat.heading - interior.frame.angle])
    )


def observers(interior: Interior, plane: Plane, height: float) -> Steps[Sensors]:
    """Return eyes over the whole room, each looking along its axes both ways."""
    points = (yield from cylinders(interior, plane, height)).points
    points = points[np.unique(np.linspace(0, len(points) - 1, min(len(points), _MOST_OBSERVERS)).astype(int))]
    eyes = _looking(points, np.arange(0, 360, 90))
    facing_room = interior.tracer.distance(eyes.points, eyes.normals) > _FACING_A_WALL
    return Sensors(eyes.points[facing_room], eyes.normals[facing_room])


def _looking(points: Floats, headings: Floats) -> Sensors:
    ways = at_height(np.column_stack([np.cos(np.radians(headings)), np.sin(np.radians(headings))]), 0)
    return Sensors.facing(np.repeat(points, len(ways), axis=0), np.tile(ways, (len(points), 1)))


def _coarse(interior: Interior, border: float) -> Floats:
    """Return plan points at the standard's spacing, or closer where the room is too narrow for that."""
    outline = interior.outline
    size = np.maximum(outline.size - 2 * border, 0.1)
    spacing = max(
        min(largest_spacing(size), 2 * outline.area / outline.perimeter), np.sqrt(outline.area / _MOST_SENSORS)
    )
    xy = cell_centres(outline.box[0] + border, outline.box[0] + border + size, np.ceil(size / spacing))
    return np.asarray(xy[outline.contains(xy) & (distance_to(outline.walls, xy) >= 0.99 * border)])


def _cast(interior: Interior, starts: Floats, directions: Floats, reach: float) -> Steps[tuple[Sensors, Bools]]:
    free = np.flatnonzero((yield from interior.in_air(starts)))
    hits = yield from interior.tracer.trace_all(
        starts[free], directions[free], np.full(len(free), min(reach, 1e6)), layers=1
    )
    found = np.zeros(len(starts), bool)
    found[free[hits.rays]] = True
    yield TICK
    return Sensors.facing(hits.points, hits.normals), found
