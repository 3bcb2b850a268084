"""Finding a room's frame and outline: from a volume or outline that bounds it, or from points inside it."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import UP, Bools, Floats, at_height, norm, pairs
from ..base.errors import RoomError
from ..base.steps import Steps
from . import sampling
from .flood import Layers
from .outline import Outline, chained, distance_to, main_angle, outline_of, section
from .rays import CasterFactory, Tracer, build_tracer
from .surfaces import Frame, Model

PLAUSIBLE_HEIGHTS = (1.8, 25.0)
MARGIN = 2.5  # light that goes further than this from the room does not come back in any amount that matters
_FIRST_REACH = 6.0
_MOST_SEEDS = 60
_SIDEWAYS = np.vstack([np.eye(3)[:2], -np.eye(3)[:2]])
_NOT_A_ROOM = (
    "No enclosed room was found at the 3D cursor, grid or layout. Put the cursor inside the room, close any wall "
    "that is missing, or choose a volume or outline that bounds the room."
)


@dataclass(frozen=True, eq=False)
class Enclosure:
    """A floor outline in its own frame, whose origin is on the floor. `height` is a first estimate.

    `outside_points` are points (n, 3) of that frame, perhaps next door, whose light must be right as well.
    """

    frame: Frame
    outline: Outline
    height: float
    outside_points: Floats = field(default_factory=lambda: np.empty((0, 3)))

    def box(self, top: float) -> Floats:
        """Return the bounds (2, 3) within which light is followed, for a ceiling as high as `top`."""
        return _padded(np.vstack([at_height(self.outline.box, np.array([0, top])), self.outside_points]), MARGIN)

    @property
    def reach(self) -> Floats:
        """The bounds (2, 3) of the geometry to read. A volume may stop far below the real ceiling."""
        box = self.box(self.height + PLAUSIBLE_HEIGHTS[1])
        box[0, 2] -= PLAUSIBLE_HEIGHTS[1] * self.is_flat
        return box

    @property
    def is_flat(self) -> bool:
        """Whether this is only an outline, which may be drawn at any height above its floor."""
        return bool(self.height < min(0.02 * self.outline.size.min(), PLAUSIBLE_HEIGHTS[0]))

    def holds(self, points: Floats) -> bool:
        """Return whether most of some world points (n, 3) are in this room, and not beside it or on another storey."""
        local = self.frame.to_local(points)
        on_storey = (local[:, 2] > -0.1) & (local[:, 2] < 1.3 * (self.height or 3))
        return bool((self.outline.contains(local) & on_storey).mean() > 0.5)

    def with_outside_points(self, points: Floats) -> "Enclosure":
        """Return this enclosure with those of some world points (n, 3) that lie outside it, but near."""
        local = self.frame.to_local(points)
        near = distance_to(self.outline.segments, local) < max(30, self.outline.size.max())
        return replace(self, outside_points=local[near & ~self.outline.contains(local) & (np.abs(local[:, 2]) < 30)])


def from_bounds(corners: Floats, edges: Floats) -> Enclosure:
    """Return the room within a volume or flat outline, given as triangles (t, 3, 3) or else edges (e, 2, 3)."""
    points = corners.reshape(-1, 3) if len(corners) else edges.reshape(-1, 3)
    loops, height, frame = [], 0.0, Frame()
    if len(points):
        frame = Frame(tuple(points.min(axis=0).tolist()))
        corners, edges, size = frame.to_local(corners), frame.to_local(edges), np.ptp(points, axis=0)
        height = float(size[2])
        if len(corners) and height > 0.02 * size[:2].min():
            loops = chained(section(corners, min(0.5173, height / 2)))
        else:
            loops = chained((corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2, 3) if len(corners) else edges)[..., :2])
    outline = outline_of(loops)
    if not outline.loops:
        raise RoomError("The room's object has no closed outline. Choose a closed volume, a face or a closed loop.")
    sides = outline.segments[:, 1] - outline.segments[:, 0]
    return _squared(frame, outline, main_angle(sides, norm(sides)), height)


def around(model: Model, seeds: Floats, caster: CasterFactory) -> Steps[Enclosure]:
    """Return the room that holds most of some world points (n, 3), which may lie on its floor or ceiling."""
    seeds = seeds[np.linspace(0, len(seeds) - 1, min(len(seeds), _MOST_SEEDS)).astype(int)]
    frame, reach = Frame(tuple(seeds.mean(axis=0).tolist())), _FIRST_REACH
    boxes = model.boxes(frame)
    if not len(boxes):
        raise RoomError("The scene has no geometry that renders. Model the room, or enable it for renders.")
    span = float(np.ptp(boxes.reshape(-1, 3), axis=0).max())
    while True:
        whole = reach > span
        surfaces = yield from model.crop(frame, _padded(frame.to_local(seeds), np.array([1, 1, 3]) * reach))
        tracer = yield from build_tracer(surfaces, caster)
        if pose := _pose(tracer, frame, seeds):
            square, height, inside = pose
            scale = 1.0 if PLAUSIBLE_HEIGHTS[0] <= height <= PLAUSIBLE_HEIGHTS[1] else height / 3
            boxes = model.boxes(square)
            extent = _padded(boxes.reshape(-1, 3), 0.3 * scale)
            window = np.clip(_padded(inside, reach), extent[0], extent[1])
            window[:, 2] = -2 * scale, height + 12 * scale
            tracer = yield from build_tracer((yield from model.crop(square, window)), caster)
            layers = Layers(tracer, window[:, :2], height, scale)
            yield from layers.survey()
            open_air = len(seeds) == 1 and np.isinf(tracer.distance(inside, UP)).all()
            whole = bool(np.allclose(window[:, :2], extent[:, :2])) or reach > 100 * scale
            flooded = yield from _enclosed(layers, inside, last_try=whole and not open_air)
            outline = outline_of([] if flooded is None else (yield from layers.loops(flooded)))
            # A wide, flat cavity is the inside of a slab, and not a room in the wrong units.
            if outline.loops and (height >= PLAUSIBLE_HEIGHTS[0] or outline.size.min() < 10 * height):
                return _squared(square, outline, 0.0, height)
        if whole:
            tiny = f"The whole model is {span:.3g} m across, so the units are probably wrong: check Unit Scale."
            raise RoomError(tiny if span < 1 else _NOT_A_ROOM)
        reach *= 3


def _padded(points: Floats, margin: float | Floats) -> Floats:
    return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


def _squared(frame: Frame, outline: Outline, angle: float, height: float) -> Enclosure:
    """Turn a frame by an angle, and move its origin to the outline's lowest corner."""
    world = [frame.to_world(at_height(loop, 0)) for loop in outline.loops]
    turned = Frame(frame.origin, frame.angle + angle)
    corner = turned.to_world(np.round(turned.to_local(np.concatenate(world)).min(axis=0), 5))
    final = Frame(tuple((np.round(corner, 4) + 0.0).tolist()), turned.angle)
    return Enclosure(final, Outline(tuple(np.round(final.to_local(loop)[:, :2], 4) for loop in world)), height)


def _pose(tracer: Tracer, frame: Frame, seeds: Floats) -> tuple[Frame, float, Floats] | None:
    """Return a frame on the floor and square to the walls, the ceiling's height, and seeds moved into free air."""
    points = frame.to_local(seeds)
    if len(points) == 1:  # a cursor is usually on a surface, or in a corner
        points = _under_the_roof(tracer, points) + at_height(
            np.vstack([[0, 0], pairs(*[np.array([-0.35, 0.35])] * 2)]), 0
        )
    points = _off_surfaces(tracer, points)
    rng, eyes = np.random.default_rng(0), _wandered(tracer, points)
    count = 2048 // len(eyes) + 16
    directions = sampling.sphere(*sampling.lattice(np.full(len(eyes), count), rng))
    hits = tracer.trace(np.repeat(eyes, count, axis=0), directions, layers=1)
    heights, rise = hits.points[:, 2], hits.normals[:, 2]
    walls = np.abs(rise) < 0.3
    if not walls.any() and not (rise < -0.3).any():
        return None
    wall_low, wall_high = np.percentile(heights[rise < 0.9], [0, 100]) if (rise < 0.9).any() else (0, 0)
    floors, ceilings = np.sort(heights[rise > 0.9]), heights[rise < -0.3]
    floor = floors[len(floors) // 6] if len(floors) > 0.02 * len(heights) else wall_low
    overhead = ceilings[ceilings > floor + 0.4 * (wall_high - floor)]
    ceiling = np.percentile(overhead, 60) if len(overhead) > 0.02 * len(heights) else wall_high
    if ceiling - floor < 1e-6:
        return None
    upright = walls if walls.any() else rise > -0.99
    angle = main_angle(hits.normals[upright], hits.runs[upright])
    square = Frame(tuple(frame.to_world(np.array([0, 0, floor])).tolist()), angle)
    return square, float(ceiling - floor), square.to_local(frame.to_world(points))


def _under_the_roof(tracer: Tracer, cursor: Floats) -> Floats:
    """Move a cursor (1, 3) that lies on top of a building, as a click from above puts it, into the room beneath."""
    walled = np.isfinite(tracer.distance(np.repeat(cursor + UP * 1.5, 4, axis=0), _SIDEWAYS)).all()
    z = np.sort(tracer.trace(cursor + UP * 0.02, -UP, layers=10).points[:, 2])[::-1]
    storeys = np.flatnonzero(-np.diff(z) > PLAUSIBLE_HEIGHTS[0])
    if (
        walled
        or np.isfinite(tracer.distance(cursor + UP * 0.02, UP)[0])
        or not len(storeys)
        or cursor[0, 2] - z[0] > 0.3
    ):
        return cursor
    return at_height(cursor[:, :2], z[storeys[0] + 1] + 1.2)


def _wandered(tracer: Tracer, points: Floats) -> Floats:
    """Return places to look round from: half way up the room, and spread out so that no table hides the floor."""
    up, down = tracer.distance(points, UP), tracer.distance(points, -UP)
    rise = np.where(np.isfinite(up + down), np.nan_to_num(up, posinf=0) - np.nan_to_num(down, posinf=0), 0) / 2
    eyes = points + UP * np.where(np.isfinite(down) & np.isinf(up) & (down < 1), 1, rise)[:, None]
    ways = sampling.around_z(np.zeros(8), np.arange(8) / 8 + 0.03)
    starts, ways = np.repeat(eyes, 8, axis=0), np.tile(ways, (len(eyes), 1))
    return np.vstack(
        [eyes, starts + ways * np.minimum(np.nan_to_num(tracer.distance(starts, ways), posinf=0) / 2, 2)[:, None]]
    )


def _off_surfaces(tracer: Tracer, points: Floats) -> Floats:
    """Move points that may lie on a floor or ceiling to whichever side of it is a space of a room's height."""
    sides = [points - UP * 0.02, points + UP * 0.02]
    interior = []
    for side in sides:
        up, down = tracer.distance(side, UP), tracer.distance(side, -UP)
        walled = np.isfinite([tracer.distance(side, way) for way in _SIDEWAYS])
        gap = np.where(np.isinf(down), 0.3, np.where(np.isinf(up), 1.2, np.minimum(up + down, 2)))
        interior.append(3 * gap + walled.sum(axis=0))
    return np.where((interior[1] > interior[0])[:, None], sides[1], sides[0])


def _enclosed(layers: Layers, seeds: Floats, last_try: bool) -> Steps[Bools | None]:
    """Flood from the seeds, and return the closed spaces that hold a fair share of them."""
    rows, columns = layers.cells_at(seeds)
    order = np.argsort(norm(seeds - np.median(seeds, axis=0)), kind="stable")
    waiting, spaces = np.ones(len(seeds), bool), []
    for _ in range(8):
        if not waiting.any():
            break
        seed = order[waiting[order]][0]
        flooded = yield from layers.flood(seeds[seed])
        if _leaks(flooded) and last_try:
            # An unglazed window or a missing wall: the room ends where its ceiling and floor do.
            masks = [m for m in (layers.sealed[0], layers.sealed[1:].any(axis=0)) if m[rows[seed], columns[seed]]]
            flooded = yield from layers.flood(seeds[seed], np.logical_and.reduce(masks) if masks else None)
        held = flooded.any(axis=0)[rows, columns]
        waiting &= ~held
        waiting[seed] = False
        if flooded.any():
            spaces.append((int(held.sum()), flooded))
    closed = [(held, flooded) for held, flooded in spaces if not _leaks(flooded)]
    if not closed or (not last_try and max(held for held, _ in closed) < max(held for held, _ in spaces)):
        return None
    cursor = np.ptp(seeds, axis=0).max() < 1
    if cursor:
        return max(closed, key=lambda space: (space[0], space[1].sum()))[1]
    most = max(held for held, _ in closed)
    return np.asarray(np.any([flooded for held, flooded in closed if held >= most / 3], axis=0))


def _leaks(flooded: Bools) -> bool:
    return bool(flooded[:, [0, -1]].any() or flooded[:, :, [0, -1]].any())
