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
from .surfaces import FLOOR_NORMAL_Z, WALL_NORMAL_Z, Frame, Model

PLAUSIBLE_HEIGHTS = (1.8, 25.0)  # m, from headroom to a hall: any other suggests wrong units
USUAL_HEIGHT = 3.0  # m: stands in for a height that is unknown or implausible
MARGIN = 2.5  # m: light that goes further than this from the room does not come back in any amount that matters
STAND_OFF = 0.02  # m: puts a point that lies on a surface clearly to one side of it
MOST_LEVELS = 10  # surfaces that an upright ray is followed through: slabs, finishes and furniture
FLOOR_PARTS = 6  # the floor is the top of the lowest sixth of the heights found: over pits, and under furniture
_FLAT_SHARE = 0.02  # of its width: a lower volume is only an outline
_SECTION_HEIGHT = 0.5173  # m at which a volume is cut: under any sloping roof, and off vertices at round heights
_BELOW_STOREY = 0.1  # m under the floor that still count as this storey
_STOREY_SHARE = 1.3  # of the room's height: allows for recessed luminaires and a low first estimate
_NEXT_DOOR = 30  # m: outside points further off would spread the patches too widely

# The window of the model in which a room is sought. Margins are multiplied by the scale of an implausible model.
_FIRST_REACH = 6.0  # m round the seeds: enough for a small room at the first try
_REACH_GROWTH = 3  # from try to try, so that few are needed
_MOST_REACH = 100  # m: the search gives up past this
_CROP_REACHES = np.array([1, 1, 3])  # along x, y and z: a hall's ceiling may be far overhead
_MODEL_MARGIN = 0.3  # m of free cells round the model, by which a leak reaches the window's edge
_UNDER_FLOOR, _OVER_CEILING = 2, 12  # m, for pits and pitched roofs
_SLAB_ASPECT = 10  # width to height: a low cavity this flat is inside a slab, and not a room in the wrong units
_TINY_MODEL = 1  # m across: too small for any room
_MOST_SEEDS = 60  # bounds the rays cast from a large grid or layout
_MOST_FLOODS = 8  # bounds the spaces tried
_CURSOR_SPREAD = 0.35  # m each way to four more seeds, of which one clears a wall or corner
_CURSOR_SIZE = 1  # m: seeds within this are a cursor's, and mean one space
_FAIR_SHARE = 3  # a space with a third as many seeds as the best belongs to the room

# Looking round for the floor, the ceiling and the walls.
_LOOK_RAYS, _EXTRA_RAYS = 2048, 16  # shared among the viewpoints, and added to each so that none has too few
_BEARINGS = 8  # in which viewpoints spread from a seed
_BEARING_SHIFT = 0.03  # turns: keeps them off the axes and diagonals
_MOST_SPREAD = 2  # m: enough to see past a table
_OPEN_AIR_LIFT = 1  # m: raises a viewpoint off a floor that has no ceiling
_LEAST_HIT_SHARE = 0.02  # with fewer hits on a floor or ceiling, the walls' ends stand in for it
_OVERHEAD_SHARE = 0.4  # of the walls' height: lower undersides are furniture
_CEILING_PERCENTILE = 60  # over the median, as beams and ducts hang lower
_LEVEL_NORMAL_Z = 0.99  # a ceiling this level says nothing of the room's axes
_LEAST_HEIGHT = 1e-6  # m: floor and ceiling are one surface
_PARAPET = 1.5  # m: a cursor with walls all round at this height is indoors
_ON_THE_ROOF = 0.3  # m: a cursor higher over a surface was not clicked onto it
_SEED_HEIGHT = 1.2  # m: over desks, and under any ceiling
# Clear heights in metres, by which the two sides of a surface compare.
_NO_FLOOR_GAP, _NO_CEILING_GAP = 0.3, 1.2  # credited to an open side: a room lacks its ceiling sooner than its floor
_FULL_GAP = 2  # any more is no more like a room
_GAP_WEIGHT = 3  # walls in sight that a metre of clear height is worth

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
        return bool(self.height < min(_FLAT_SHARE * self.outline.size.min(), PLAUSIBLE_HEIGHTS[0]))

    def holds(self, points: Floats) -> bool:
        """Return whether most of some world points (n, 3) are in this room, and not beside it or on another storey."""
        local = self.frame.to_local(points)
        on_storey = (local[:, 2] > -_BELOW_STOREY) & (local[:, 2] < _STOREY_SHARE * (self.height or USUAL_HEIGHT))
        return bool((self.outline.contains(local) & on_storey).mean() > 0.5)

    def with_outside_points(self, points: Floats) -> "Enclosure":
        """Return this enclosure with those of some world points (n, 3) that lie outside it, but near."""
        local = self.frame.to_local(points)
        near = distance_to(self.outline.segments, local) < max(_NEXT_DOOR, self.outline.size.max())
        near &= np.abs(local[:, 2]) < _NEXT_DOOR
        return replace(self, outside_points=local[near & ~self.outline.contains(local)])


def from_bounds(corners: Floats, edges: Floats) -> Enclosure:
    """Return the room within a volume or flat outline, given as triangles (t, 3, 3) or else edges (e, 2, 3)."""
    points = corners.reshape(-1, 3) if len(corners) else edges.reshape(-1, 3)
    loops = []
    height = 0.0
    frame = Frame()
    if len(points):
        frame = Frame(tuple(points.min(axis=0).tolist()))
        corners, edges = frame.to_local(corners), frame.to_local(edges)
        size = np.ptp(points, axis=0)
        height = float(size[2])
        if len(corners) and height > _FLAT_SHARE * size[:2].min():
            loops = chained(section(corners, min(_SECTION_HEIGHT, height / 2)).round(7))
        else:
            if len(corners):
                edges = corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2, 3)
            loops = chained(edges[..., :2])
    outline = outline_of(loops)
    if not outline.loops:
        raise RoomError("The room's object has no closed outline. Choose a closed volume, a face or a closed loop.")
    sides = outline.segments[:, 1] - outline.segments[:, 0]
    return _squared(frame, outline, main_angle(sides, norm(sides)), height)


def around(model: Model, seeds: Floats, caster: CasterFactory) -> Steps[Enclosure]:
    """Return the room that holds most of some world points (n, 3), which may lie on its floor or ceiling."""
    seeds = seeds[np.linspace(0, len(seeds) - 1, min(len(seeds), _MOST_SEEDS)).astype(int)]
    frame = Frame(tuple(seeds.mean(axis=0).tolist()))
    reach = _FIRST_REACH
    boxes = model.boxes(frame)
    if not len(boxes):
        raise RoomError("The scene has no geometry that renders. Model the room, or enable it for renders.")
    span = float(np.ptp(boxes.reshape(-1, 3), axis=0).max())
    while True:
        whole = reach > span
        surfaces = yield from model.crop(frame, _padded(frame.to_local(seeds), _CROP_REACHES * reach))
        tracer = yield from build_tracer(surfaces, caster)
        if estimate := _estimate_room(tracer, frame, seeds):
            square, height, inside = estimate
            scale = 1.0 if PLAUSIBLE_HEIGHTS[0] <= height <= PLAUSIBLE_HEIGHTS[1] else height / USUAL_HEIGHT
            extent = _padded(model.boxes(square).reshape(-1, 3), _MODEL_MARGIN * scale)
            window = np.clip(_padded(inside, reach), extent[0], extent[1])
            window[:, 2] = -_UNDER_FLOOR * scale, height + _OVER_CEILING * scale
            surfaces = yield from model.crop(square, window)
            tracer = yield from build_tracer(surfaces, caster)
            layers = Layers(tracer, window[:, :2], height, scale)
            yield from layers.survey()
            is_unroofed = bool(np.isinf(tracer.distance(inside, UP)).all())
            whole = bool(np.allclose(window[:, :2], extent[:, :2])) or reach > _MOST_REACH * scale
            flooded = yield from _enclosed(layers, inside, whole and not (is_unroofed and len(seeds) == 1))
            for within in layers.plans_without_windows(whole) if is_unroofed else ():
                if flooded is None:
                    flooded = yield from _enclosed(layers, inside, False, within)
            loops = [] if flooded is None else (yield from layers.loops(flooded))
            outline = outline_of(loops)
            if outline.loops and (height >= PLAUSIBLE_HEIGHTS[0] or outline.size.min() < _SLAB_ASPECT * height):
                return _squared(square, outline, 0.0, height)
        if whole:
            tiny = f"The whole model is {span:.3g} m across, so the units are probably wrong: check Unit Scale."
            raise RoomError(tiny if span < _TINY_MODEL else _NOT_A_ROOM)
        reach *= _REACH_GROWTH


def _padded(points: Floats, margin: float | Floats) -> Floats:
    return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


def _squared(frame: Frame, outline: Outline, angle: float, height: float) -> Enclosure:
    """Turn a frame by an angle, and move its origin to the outline's lowest corner."""
    world = [frame.to_world(at_height(loop, 0)) for loop in outline.loops]
    turned = Frame(frame.origin, frame.angle + angle)
    lowest = turned.to_local(np.concatenate(world)).min(axis=0)
    corner = turned.to_world(np.round(lowest, 5))
    final = Frame(tuple((np.round(corner, 4) + 0.0).tolist()), turned.angle)
    loops = tuple(np.round(final.to_local(loop)[:, :2], 4) for loop in world)
    return Enclosure(final, Outline(loops), height)


def _estimate_room(tracer: Tracer, frame: Frame, seeds: Floats) -> tuple[Frame, float, Floats] | None:
    """Return a frame on the floor and square to the walls, the ceiling's height, and seeds moved into free air."""
    points = frame.to_local(seeds)
    if len(points) == 1:  # a cursor is usually on a surface, or in a corner
        steps = np.array([-_CURSOR_SPREAD, _CURSOR_SPREAD])
        offsets = np.vstack([[0, 0], pairs(steps, steps)])
        points = _under_the_roof(tracer, points) + at_height(offsets, 0)
    moved, scores = _off_surfaces(tracer, points)
    points = moved[_on_the_rooms_side(points, scores)]
    eyes = _viewpoints(tracer, points)
    count = _LOOK_RAYS // len(eyes) + _EXTRA_RAYS
    directions = sampling.sphere(*sampling.lattice(np.full(len(eyes), count), np.random.default_rng(0)))
    hits = tracer.trace(np.repeat(eyes, count, axis=0), directions, layers=1)
    heights = hits.points[:, 2]
    normal_z = hits.normals[:, 2]
    walls = np.abs(normal_z) < WALL_NORMAL_Z
    ceilings = heights[normal_z < -WALL_NORMAL_Z]
    if not walls.any() and not len(ceilings):
        return None
    off_floor = heights[normal_z < FLOOR_NORMAL_Z]
    wall_low, wall_high = np.percentile(off_floor, [0, 100]) if len(off_floor) else (0, 0)
    enough = _LEAST_HIT_SHARE * len(heights)
    floors = np.sort(heights[normal_z > FLOOR_NORMAL_Z])
    floor = floors[len(floors) // FLOOR_PARTS] if len(floors) > enough else wall_low
    overhead = ceilings[ceilings > floor + _OVERHEAD_SHARE * (wall_high - floor)]
    ceiling = np.percentile(overhead, _CEILING_PERCENTILE) if len(overhead) > enough else wall_high
    if ceiling - floor < _LEAST_HEIGHT:
        return None
    upright = walls if walls.any() else normal_z > -_LEVEL_NORMAL_Z
    angle = main_angle(hits.normals[upright], hits.runs[upright])
    square = Frame(tuple(frame.to_world(np.array([0, 0, floor])).tolist()), angle)
    return square, float(ceiling - floor), square.to_local(frame.to_world(points))


def _under_the_roof(tracer: Tracer, cursor: Floats) -> Floats:
    """Move a cursor (1, 3) that lies on top of a building, as a click from above puts it, into the room beneath."""
    walled = np.isfinite(tracer.distance(np.repeat(cursor + UP * _PARAPET, 4, axis=0), _SIDEWAYS)).all()
    lifted = cursor + UP * STAND_OFF
    z = np.sort(tracer.trace(lifted, -UP, layers=MOST_LEVELS).points[:, 2])[::-1]
    storeys = np.flatnonzero(-np.diff(z) > PLAUSIBLE_HEIGHTS[0])
    indoors = walled or np.isfinite(tracer.distance(lifted, UP)[0])
    if indoors or not len(storeys) or cursor[0, 2] - z[0] > _ON_THE_ROOF:
        return cursor
    return at_height(cursor[:, :2], z[storeys[0] + 1] + _SEED_HEIGHT)


def _viewpoints(tracer: Tracer, points: Floats) -> Floats:
    """Return places to look round from: half way up the room, and spread out so that no table hides the floor."""
    up, down = tracer.distance(points, UP), tracer.distance(points, -UP)
    rise = np.where(np.isfinite(up + down), np.nan_to_num(up, posinf=0) - np.nan_to_num(down, posinf=0), 0) / 2
    on_open_floor = np.isfinite(down) & np.isinf(up) & (down < _OPEN_AIR_LIFT)
    eyes = points + UP * np.where(on_open_floor, _OPEN_AIR_LIFT, rise)[:, None]
    bearings = sampling.around_z(np.zeros(_BEARINGS), np.arange(_BEARINGS) / _BEARINGS + _BEARING_SHIFT)
    starts = np.repeat(eyes, _BEARINGS, axis=0)
    ways = np.tile(bearings, (len(eyes), 1))
    free = np.nan_to_num(tracer.distance(starts, ways), posinf=0)
    return np.vstack([eyes, starts + ways * np.minimum(free / 2, _MOST_SPREAD)[:, None]])


def _off_surfaces(tracer: Tracer, points: Floats) -> tuple[Floats, Floats]:
    """Move points that may lie on a floor or ceiling to whichever side of it is a space of a room's height.

    Also return scores (n,) for how like a room that side is.
    """
    sides = [points - UP * STAND_OFF, points + UP * STAND_OFF]
    scores = []
    for side in sides:
        up, down = tracer.distance(side, UP), tracer.distance(side, -UP)
        walled = np.isfinite([tracer.distance(side, way) for way in _SIDEWAYS])
        gap = np.where(np.isinf(up), _NO_CEILING_GAP, np.minimum(up + down, _FULL_GAP))
        gap = np.where(np.isinf(down), _NO_FLOOR_GAP, gap)
        scores.append(_GAP_WEIGHT * gap + walled.sum(axis=0))
    return np.where((scores[1] > scores[0])[:, None], sides[1], sides[0]), np.maximum(*scores)


def _on_the_rooms_side(points: Floats, scores: Floats) -> Bools:
    """Return which seeds (n,) to keep. Of those on both faces of a slab, it is the upper, unless that is a roof's."""
    is_upper = points[:, 2] > points[:, 2].mean()
    upper, lower = points[is_upper], points[~is_upper]
    is_two_levels = len(upper) and len(lower) and max(np.ptp(upper[:, 2]), np.ptp(lower[:, 2])) < _LEAST_HEIGHT
    if not is_two_levels or norm(lower[:, None, :2] - upper[:, :2]).min(axis=1).max() > _LEAST_HEIGHT:
        return np.ones(len(points), bool)
    return np.asarray(is_upper == (np.median(scores[is_upper]) >= np.median(scores[~is_upper])))


def _enclosed(layers: Layers, seeds: Floats, last_try: bool, within: Bools | None = None) -> Steps[Bools | None]:
    """Flood from the seeds, `within` any plan mask, and return the closed spaces that hold a fair share of them."""
    rows, columns = layers.cells_at(seeds)
    order = np.argsort(norm(seeds - np.median(seeds, axis=0)), kind="stable")
    waiting = np.ones(len(seeds), bool)
    spaces = []
    for _ in range(_MOST_FLOODS):
        if not waiting.any():
            break
        seed = order[waiting[order]][0]
        flooded = yield from layers.flood(seeds[seed], within)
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
    if not closed:
        return None
    most = max(held for held, _ in closed)
    if not last_try and most < max(held for held, _ in spaces):
        return None
    if np.ptp(seeds, axis=0).max() < _CURSOR_SIZE:
        return max(closed, key=lambda space: (space[0], space[1].sum()))[1]
    return np.asarray(np.any([flooded for held, flooded in closed if held >= most / _FAIR_SHARE], axis=0))


def _leaks(flooded: Bools) -> bool:
    return bool(flooded[:, [0, -1]].any() or flooded[:, :, [0, -1]].any())
