"""Finding a building's storeys and rooms from its shape alone.

The roomiest place that no room holds yet is handed to `enclosure.around`, as a 3D cursor would be. A room that is
saved as that point is therefore found again just as it was.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import UP, Bools, Floats, at_height, norm
from ..base.errors import RoomError
from ..base.steps import Progress, Steps, stage
from . import sampling
from .enclosure import MOST_LEVELS, PLAUSIBLE_HEIGHTS, Enclosure, around
from .ground import STEP
from .openness import WALL_REACH, WALL_STAND_OFF
from .outline import distance_to, inward_normals, within
from .rays import CasterFactory, Tracer, build_tracer
from .roles import Role
from .standing import EYE_HEIGHT, LINTEL_HEIGHT, UNDER_CEILING, Places, places_anywhere, places_at
from .storeys import SAME_FLOOR, SPLIT_LEVEL, commonest, on_storey
from .surfaces import Frame, Model
from .walls import along_walls

SMALLEST_ROOM = 1.0  # m²: less is a shaft or a cupboard
_SURVEYED = 0.05  # of the work, once the places are known
_SAMPLES = 200  # over a room's bounds, and along its walls
_BLOCK_RAYS = 2000  # enough to meet a door or a desk
_MOST_DOUBTS = 2  # failures within sight, after which a place is given up
_SAME_PLACE = 0.6  # m: a place this near to one that failed would fail too
_REVEAL = 0.45  # m outside a room's outline that are still its doorways and window recesses
_MOST_SHARED = 0.2  # of either of two rooms: with more in common, the later is not a new room
_MOST_OPEN = 0.15  # of a roofed room's walls that may be open to the sky next door: more is a porch or a loggia
_NEXT_DOOR = 0.8  # m beyond an outline, which is past any wall
_LEVEL_TRIES = 3  # places that are tried before a height is taken to have no room
_ROW_DEPTH = 1.5  # m within which the far walls of rooms make one row


@dataclass(frozen=True, eq=False)
class FoundRoom:
    """A room, and the world point in metres from which `enclosure.around` finds it. The point is exact in float32.

    One that `is_block` is the inside of a single closed object, with no opening and nothing in it.
    """

    enclosure: Enclosure
    point: tuple[float, ...]
    is_block: bool = False

    @property
    def floor(self) -> float:
        """The height of its floor in world metres."""
        return self.enclosure.frame.origin[2]


def floor_levels(model: Model, caster: CasterFactory) -> Steps[list[float]]:
    """Return the height in world metres of each storey's main floor, upwards. Each has at least one room."""
    search = yield from stage(_search_in(model, caster, -np.inf, np.inf), 0, _SURVEYED)
    places = yield from stage(places_anywhere(search.tracer), _SURVEYED, _SURVEYED)
    count = len(places.floors)
    levels = []
    while len(places.floors):
        level = commonest(places.floors)
        is_there = np.abs(places.floors - level) <= SAME_FLOOR
        done = max(1 - len(places.floors) / count, _SURVEYED)
        if (yield from stage(search.has_room(places.only(is_there), level), done, done)):
            levels.append(round(level, 3) + 0.0)
            is_there = on_storey(places.floors, level)
        places = places.only(~is_there)
    return sorted(levels)


def find_rooms(
    model: Model, level: float, caster: CasterFactory, levels: Sequence[float] = ()
) -> Steps[list[FoundRoom]]:
    """Return the enclosed rooms of the storey at a height in world metres, in reading order.

    Given all the building's `levels`, a split level between two storeys goes to the nearer alone.
    """
    low, high = level - 2 * SPLIT_LEVEL, level + PLAUSIBLE_HEIGHTS[1]
    search = yield from stage(_search_in(model, caster, low, high), 0, _SURVEYED)
    places = yield from stage(places_at(search.tracer, level), _SURVEYED, _SURVEYED)
    rooms = yield from stage(search.rooms(places.only(on_storey(places.floors, level)), level), _SURVEYED, 1)
    others = np.array([each for each in levels if abs(each - level) > SAME_FLOOR])
    return _in_reading_order([room for room in rooms if (np.abs(others - room.floor) >= abs(level - room.floor)).all()])


def _search_in(model: Model, caster: CasterFactory, low: float, high: float) -> Steps["_Search"]:
    """Make ready to search the part of a model between two heights."""
    boxes = model.boxes(Frame())
    if not len(boxes):
        raise RoomError("The scene has no geometry that renders. Model the building, or enable it for renders.")
    x, y = np.median(boxes.mean(axis=1), axis=0)[:2].tolist()
    frame = Frame((x, y, 0.0))
    surfaces = yield from model.crop(frame, np.array([[-np.inf, -np.inf, low], [np.inf, np.inf, high]]))
    return _Search(model, caster, frame, (yield from build_tracer(surfaces, caster)))


@dataclass(frozen=True, eq=False)
class _Search:
    """A model with a tracer in a frame near its middle, whose heights are the world's."""

    model: Model
    caster: CasterFactory
    frame: Frame
    tracer: Tracer

    def has_room(self, places: Places, level: float) -> Steps[bool]:
        """Return whether some places lead to a room that is floored at their level, as a stair's landing is not."""
        for _ in range(_LEVEL_TRIES):
            if not len(places.eyes):
                break
            eye = places.eyes[places.clearance.argmax()]
            room = yield from self._room_at(eye)
            if room and abs(room.floor - level) < STEP and self._is_indoors(room) and self._is_floored(room, level):
                return True
            places = places.only(~self._in_sight(places.eyes, eye))
        return False

    def rooms(self, places: Places, level: float) -> Steps[list[FoundRoom]]:
        """Return the rooms that some places on a storey lead to."""
        doubts = np.zeros(len(places.eyes), int)
        rooms: list[FoundRoom] = []
        for index in np.argsort(-places.clearance, kind="stable"):
            if doubts[index] >= _MOST_DOUBTS:
                continue
            eye = places.eyes[index]
            done = float((doubts >= _MOST_DOUBTS).mean())
            room = yield from stage(self._room_at(eye), done, done)
            waiting = np.flatnonzero(doubts < _MOST_DOUBTS)
            eyes = places.eyes[waiting]
            if room is None or any(_overlap(room, other) for other in rooms):
                is_near = norm(eyes - eye) < _SAME_PLACE
                doubts[waiting] += self._in_sight(eyes, eye) * np.where(is_near, _MOST_DOUBTS, 1)
            else:
                doubts[waiting[self._belong_to(room, eyes, eye)]] = _MOST_DOUBTS
                is_here = on_storey(np.array(room.floor), level)
                if is_here and self._is_indoors(room) and not self._is_column(eye, rooms):
                    rooms.append(replace(room, is_block=self._is_block(eye)))
            yield Progress(done, best=f"{len(rooms)} found")
        return rooms

    def _room_at(self, eye: Floats) -> Steps[FoundRoom | None]:
        """Return the room round a point (3,) of the frame, or None if there is none that holds it."""
        point = np.round(self.frame.to_world(eye), 3).astype("f4").astype(float)
        try:
            enclosure = yield from around(self.model, point[None], self.caster)
        except RoomError:
            return None
        return FoundRoom(enclosure, tuple(point.tolist())) if enclosure.holds(point[None]) else None

    def _in_sight(self, eyes: Floats, eye: Floats) -> Bools:
        return np.asarray(self.tracer.clear(np.tile(eye, (len(eyes), 1)), eyes) | (eyes == eye).all(axis=1))

    def _belong_to(self, room: FoundRoom, eyes: Floats, own: Floats) -> Bools:
        """Return which points (n, 3) are in a room, or in its doorways and in sight of its `own` point."""
        outline = room.enclosure.outline
        local = room.enclosure.frame.to_local(self.frame.to_world(eyes))
        belongs = outline.contains(local)
        beside = np.flatnonzero(~belongs & (distance_to(outline.segments, local) < _REVEAL))
        belongs[beside] = self._in_sight(eyes[beside], own)
        return belongs

    def _from_room(self, room: FoundRoom, xy: Floats, height: float | Floats) -> Floats:
        """Return points (n, 3) of the frame at a height over plan points (n, 2) of a room's own."""
        return self.frame.to_local(room.enclosure.frame.to_world(at_height(xy, height)))

    def _is_floored(self, room: FoundRoom, level: float) -> bool:
        """Return whether most of a room has a surface at some height."""
        starts = self._from_room(room, _plan_samples(room), level - room.floor + 2 * SAME_FLOOR)
        return bool((self.tracer.distance(starts, -UP) < 4 * SAME_FLOOR).mean() > 0.5)

    def _is_indoors(self, room: FoundRoom) -> bool:
        """Return whether a space is large and high enough for a room, and is neither a courtyard nor a porch."""
        outline, height = room.enclosure.outline, room.enclosure.height
        if outline.area < SMALLEST_ROOM or height < EYE_HEIGHT:
            return False
        xy, side = along_walls(outline, _SAMPLES)
        inward = inward_normals(outline.walls)[side]
        next_door = self._from_room(room, xy - _NEXT_DOOR * inward, min(height - UNDER_CEILING, LINTEL_HEIGHT))
        overhead = self.tracer.trace(next_door, UP, layers=MOST_LEVELS)
        if np.isinf(self.tracer.distance(self._from_room(room, _plan_samples(room), EYE_HEIGHT), UP)).mean() > 0.5:
            # Among rooms that have only suspended ceilings, it is the roof that the model lacks.
            is_roof = self.tracer.surfaces.roles_of(overhead.triangles) != Role.LINING
            return len(np.unique(overhead.rays[is_roof])) < len(xy) / 2
        inside = xy + WALL_STAND_OFF * inward
        headroom = STEP + self.tracer.distance(self._from_room(room, inside, STEP), UP)
        heights = np.minimum(headroom - UNDER_CEILING, LINTEL_HEIGHT)
        starts = self._from_room(room, inside, heights)
        ends = self._from_room(room, xy - WALL_REACH * inward, heights)
        is_open = self.tracer.clear(starts, ends)
        is_open[overhead.rays] = False
        return bool(is_open.mean() < _MOST_OPEN)

    def _is_block(self, eye: Floats) -> bool:
        """Return whether all that can be seen from a point (3,) is one opaque object, but for the ground under it."""
        ways = sampling.sphere(*sampling.square(_BLOCK_RAYS).T)
        hits = self.tracer.trace(np.tile(eye, (len(ways), 1)), ways, layers=1)
        names = self.tracer.surfaces.name_index[hits.triangles]
        lowest = hits.points[:, 2].min(initial=np.inf)
        is_glazed = self.tracer.transmittance[hits.triangles].any()
        return len(names) == len(ways) and not is_glazed and len(set(names[hits.points[:, 2] > lowest + STEP])) == 1

    def _is_column(self, eye: Floats, rooms: list[FoundRoom]) -> bool:
        """Return whether a point (3,) is inside one object that stands free within a room."""
        ways = np.vstack([np.eye(3)[:2], -np.eye(3)[:2]])
        hits = self.tracer.trace(np.tile(eye, (len(ways), 1)), ways, layers=1)
        if len(np.unique(self.tracer.surfaces.name_index[hits.triangles])) > 1:
            return False
        point = self.frame.to_world(eye[None])
        return any(_surrounds(room.enclosure, point) for room in rooms)


def _surrounds(enclosure: Enclosure, point: Floats) -> bool:
    """Return whether a world point (1, 3) is within any loop of an outline, be it a hole."""
    local = enclosure.frame.to_local(point)
    sides = (np.stack([loop, np.roll(loop, -1, axis=0)], axis=1) for loop in enclosure.outline.loops)
    return any(within(each, local)[0] for each in sides)


def _plan_samples(room: FoundRoom) -> Floats:
    """Return points (n, 2) over a room's floor, in its own frame. Its own point is one, so that there are some."""
    outline = room.enclosure.outline
    xy = outline.box[0] + sampling.square(_SAMPLES) * outline.size
    own = room.enclosure.frame.to_local(np.array([room.point]))[:, :2]
    return np.vstack([own, xy[outline.contains(xy)]])


def _overlap(first: FoundRoom, second: FoundRoom) -> bool:
    """Return whether two rooms have a fair part of either's plan in common."""
    reach = norm(first.enclosure.outline.size) + norm(second.enclosure.outline.size)
    if norm(np.subtract(first.point, second.point)[:2]) > reach:
        return False
    for one, other in ((first, second), (second, first)):
        points = other.enclosure.frame.to_local(one.enclosure.frame.to_world(at_height(_plan_samples(one), 0)))
        if other.enclosure.outline.contains(points).mean() > _MOST_SHARED:
            return True
    return False


def _in_reading_order(rooms: list[FoundRoom]) -> list[FoundRoom]:
    """Sort rooms into rows from the top of the plan, and each row from the left, by the axes of the largest."""
    if not rooms:
        return []
    axes = max(rooms, key=lambda room: room.enclosure.outline.area).enclosure.frame
    lefts, tops = {}, {}
    for room in rooms:
        corners = axes.to_local(room.enclosure.frame.to_world(at_height(room.enclosure.outline.segments[:, 0], 0)))
        lefts[room], tops[room] = corners[:, 0].min(), corners[:, 1].max()
    rows: list[list[FoundRoom]] = []
    for room in sorted(rooms, key=lambda each: -tops[each]):
        if not rows or tops[rows[-1][0]] - tops[room] > _ROW_DEPTH:
            rows.append([])
        rows[-1].append(room)
    return [room for row in rows for room in sorted(row, key=lefts.__getitem__)]
