"""Where light is measured: the EN 12464-1 grid on the working plane, the room's surfaces, task areas and eyes."""

from dataclasses import dataclass

import numpy as np

from ..base import limits
from ..base.arrays import UP, Bools, Floats, at_height, cell_centres, centres, norm, unit
from ..base.errors import RoomError
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.interior import Interior
from ..geometry.outline import distance_to, inward_normals, within
from ..light.direct import Sensors
from .targets import Seat, TaskArea

SURROUND_WIDTH = 0.5
BACKGROUND_WIDTH = 3.0
# The standard's spacing is a maximum. A search would exploit a grid as coarse as the luminaires', so ours is finer.
_USUAL_SPACING = 1.0
_USUAL_POINTS = 1000
_CLEARANCE = 0.1
_FURNITURE_HEIGHT = 1.3
_BOARD_REACH = 0.35
_MOST_OBSERVERS = 60


@dataclass(frozen=True)
class PlaneSpec:
    """The working plane, in metres. None takes the standard's border and LumPlace's usual spacing."""

    height: float = 0.75
    border: float | None = None
    spacing: float | None = None
    eye_height: float = 1.2


@dataclass(frozen=True, eq=False)
class Plane:
    """Calculation points (n, 3) in the room's frame, the border left out, and the grid in words."""

    points: Floats
    border: float
    description: str


def largest_spacing(size: Floats) -> float:
    """Return the standard's greatest grid spacing for an area with two sides."""
    d = size.min() if size.max() >= 2 * size.min() else size.max()
    return float(min(0.2 * 5 ** np.log10(max(d, 1e-3)), 10))


def working_plane(interior: Interior, spec: PlaneSpec) -> Steps[Plane]:
    """Return the centres of a grid's cells along the room's axes, but for the border and what is not `usable`."""
    outline = interior.outline
    samples = outline.box[0] + sampling.square(2000) * outline.size
    widest = 2 * distance_to(outline.walls, samples[outline.contains(samples)]).max(initial=0)
    width = outline.size.min() if widest > 0.9 * outline.size.min() else widest  # a winding corridor is narrow
    border = min(0.15 * width, 0.5) if spec.border is None else spec.border
    size = outline.size - 2 * border
    if size.min() <= 0:
        raise RoomError(f"A border of {border:g} m leaves no working plane in this room. Reduce the border.")
    allowed = largest_spacing(size)
    usual = min(max(_USUAL_SPACING, np.sqrt(outline.area / _USUAL_POINTS)), max(width - 2 * border, 0.3) / 2)
    counts = np.ceil(size / min(allowed, spec.spacing or usual) - 1e-6)
    limits.require_at_most(
        counts.prod(), limits.POINTS, "calculation points", interior.size_warning or "Widen the spacing"
    )
    xy = cell_centres(outline.box[0] + border, outline.box[1] - border, counts)
    points = interior.above_floor(xy[distance_to(outline.walls, xy) >= border - 1e-6], spec.height)
    points = points[(yield from usable(interior, points))]
    if not len(points):
        cause = f"No calculation point lies in free air at {spec.height:g} m. Check the plane's height and the border."
        raise RoomError(interior.size_warning or cause)
    dx, dy = size / counts
    description = (
        f"{len(points)} points of a {counts[0]:.0f} × {counts[1]:.0f} grid at {dx:.2f} × {dy:.2f} m "
        f"(EN 12464-1 allows {allowed:.2f} m), {spec.height:g} m above the floor, border {border:.2f} m"
    )
    return Plane(points, float(border), description)


def usable(interior: Interior, points: Floats, clearance: float = _CLEARANCE) -> Steps[Bools]:
    """Return whether points (n, 3) are in the open room: not in a solid, against a column, or under furniture."""
    keep = interior.outline.contains(points) & (
        distance_to(interior.outline.segments, points) >= min(clearance, interior.outline.size.min() / 20)
    )
    lifted = points[keep] + UP * 0.003
    headroom = interior.tracer.distance(lifted, UP)
    uncovered = lifted[:, 2] + headroom - interior.relief.near(lifted) > min(_FURNITURE_HEIGHT, 0.6 * interior.height)
    keep[keep] = uncovered & (yield from interior.in_air(lifted))
    return keep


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
    return (yield from _cast(interior, points + 0.12 * normals, -normals, 0.45))


def walls(interior: Interior, plane: Plane) -> Steps[Sensors]:
    """Return sensors evenly over all walls, leaving out the border along floor and ceiling."""
    sides = interior.outline.walls
    lengths = norm(sides[:, 1] - sides[:, 0])
    band = min(plane.border, 0.15 * interior.height)
    spacing = max(
        largest_spacing(np.array([lengths.max(), interior.height])), np.sqrt(lengths.sum() * interior.height / 400)
    )
    along = centres(0, lengths.sum(), int(np.ceil(lengths.sum() / spacing)))
    side = np.searchsorted(np.cumsum(lengths), along)
    share = (along - (np.cumsum(lengths) - lengths)[side]) / lengths[side]
    xy = sides[side, 0] + (sides[side, 1] - sides[side, 0]) * share[:, None]
    heights = centres(band, interior.height - band, int(np.ceil((interior.height - 2 * band) / spacing)))
    points = at_height(np.repeat(xy, len(heights), axis=0), np.tile(heights, len(xy)))
    return (
        yield from wall_at(interior, points, at_height(np.repeat(inward_normals(sides)[side], len(heights), axis=0), 0))
    )[0]


def task_zones(interior: Interior, task: TaskArea, border: float) -> Steps[list[Sensors]]:
    """Return a task area's sensors; and if it is level, those of its surround and of its background on the floor."""
    corners = interior.frame.to_local(task.corners)
    zones = (
        (yield from _level_task(interior, corners, border))
        if task.is_level
        else [(yield from _board(interior, corners))]
    )
    if not len(zones[0]):
        raise RoomError(
            f"The task area '{task.name}' is outside the room or covered. Move it, or take it off the list."
        )
    return zones


def _board(interior: Interior, corners: Floats) -> Steps[Sensors]:
    """Return sensors on the face of an upright or sloping task that has the more open space before it."""
    sides = corners[[1, 3]] - corners[0]
    size, normal = norm(sides), unit(np.cross(*sides))
    shares = cell_centres(np.zeros(2), np.ones(2), np.ceil(size / max(largest_spacing(size), 0.1)))
    middle, faces = corners[0] + np.einsum("ns,sk->nk", shares, sides), []
    for way in (normal, -normal):
        starts = middle + way * _BOARD_REACH
        free = (yield from interior.in_air(starts)) & interior.outline.contains(starts)
        points = starts - way * np.minimum(interior.tracer.distance(starts, -way), _BOARD_REACH)[:, None]
        space = np.minimum(interior.tracer.distance(starts, way), 50)[free].sum() * (1 + way[2])
        faces.append((space, Sensors.facing(points[free], way)))
    return max(faces, key=lambda face: face[0])[1]


def _level_task(interior: Interior, corners: Floats, border: float) -> Steps[list[Sensors]]:
    sides = corners[[1, 3], :2] - corners[0, :2]
    size, zones = norm(sides), []
    for inner, outer in ((None, 0.0), (0.0, SURROUND_WIDTH), (SURROUND_WIDTH, SURROUND_WIDTH + BACKGROUND_WIDTH)):
        on_floor = outer > SURROUND_WIDTH
        if on_floor:  # one grid for the whole floor, so that neighbouring tasks share their points
            xy = _coarse(interior, border)
            along = np.einsum("nk,sk->ns", xy - corners[0, :2], unit(sides))
        else:
            spacing = min(largest_spacing(size + 2 * outer), outer or np.inf)
            along = cell_centres(np.full(2, -outer), size + outer, np.ceil((size + 2 * outer) / max(spacing, 0.1)))
            xy = corners[0, :2] + np.einsum("ns,sk->nk", along, unit(sides))
        beyond = np.maximum(-along, along - size).max(axis=1)
        xy = xy[(beyond <= outer) & (inner is None or beyond > inner)]
        points = interior.above_floor(xy, 0) if on_floor else at_height(xy, corners[:, 2].max())
        zones.append(Sensors.facing(points[(yield from usable(interior, points, _CLEARANCE if outer else 0))], UP))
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
    facing_room = interior.tracer.distance(eyes.points, eyes.normals) > 0.5
    return Sensors(eyes.points[facing_room], eyes.normals[facing_room])


def _looking(points: Floats, headings: Floats) -> Sensors:
    ways = at_height(np.column_stack([np.cos(np.radians(headings)), np.sin(np.radians(headings))]), 0)
    return Sensors.facing(np.repeat(points, len(ways), axis=0), np.tile(ways, (len(points), 1)))


def _coarse(interior: Interior, border: float) -> Floats:
    """Return plan points at the standard's spacing, or closer where the room is too narrow for that."""
    outline = interior.outline
    size = np.maximum(outline.size - 2 * border, 0.1)
    spacing = max(min(largest_spacing(size), 2 * outline.area / outline.perimeter), np.sqrt(outline.area / 400))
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
