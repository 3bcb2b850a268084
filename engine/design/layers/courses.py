"""Where the luminaires of a layer along lines may go: its paths, at each distance that is worth trying."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import centres
from ...base.errors import RoomError
from ...base.steps import Steps
from ...base.text import counted
from ...geometry.interior import Interior
from ...geometry.outline import distance_to
from ...geometry.paths import Path, benches, board_path, desk_path, path_through, wall_path
from ...geometry.wall_faces import mountable, wall_face
from ...geometry.walls import walls_of
from ...photometry.beam import throw_of
from ...search.choices import ANY_LINES, Fixed
from ..brief import Brief
from .spec import Guide

# Distances from a wall or a board, as shares of the room's height. The third is the textbook's, and looks best.
_FROM_WALLS = np.array([0.16, 0.21, 0.27, 0.33, 0.4])
_FROM_BOARDS = np.array([0.2, 0.26, 0.32, 0.38, 0.45, 0.53])
_TALLEST = 4.5  # m: in a higher room, rows go no further out
_ROUND_DISTANCE = 0.05  # m
_LOOKS_OF_DISTANCE = 0.5  # for each unit of the logarithm of a distance over the usual one
_SCALLOPS = 1.9  # times its distance from the wall: washers further apart light it in patches
_WIDEST = {"wall_row": 3.0, "board_row": 2.4, "tasks": 2.6, "wall_lights": 4.0, "curve": 1.8}  # m between luminaires
_CORNER = 0.1  # m of slack, within which a row's end is at another's distance from its wall
_MOSTLY_SOLID = 0.5  # of a wall's length
_FROM_OPENINGS = 0.15  # m from a wall light's body to a door, a window or a corner
_WIDE_DESK = 1.0  # m of width for each row that is tried over a desk
_SHORTEST = 0.5  # m of wall that gets a row
_LOOKS_OF_SINGLE_DESKS = 0.3  # against one row over a whole bench


@dataclass(frozen=True, eq=False)
class Course:
    """The `paths` that luminaires stand on, the longest first and no more than `widest` metres apart.

    `across` is what its distance or its number of rows comes to, and `words` say where it runs.
    """

    paths: list[Path]
    widest: float
    words: str
    across: Fixed = ANY_LINES
    looks: float = 0.0


def courses_of(interior: Interior, brief: Brief, side: float) -> Steps[list[Course]]:
    """Return the courses for one layer, whose body is `side` metres long on them."""
    kind = brief.arrangement.kind
    if kind == "wall_row":
        found = yield from _along_walls(interior, brief, side)
    elif kind == "wall_lights":
        found = yield from _on_walls(interior, brief, side)
    else:
        found = {"board_row": _along_boards, "tasks": _over_tasks, "curve": _along_curves}[kind](interior, brief)
    for course in found:
        course.paths.sort(key=lambda path: -round(path.length, 2))
    return [course for course in found if course.paths]


def chosen_walls(interior: Interior, brief: Brief) -> Steps[dict[int, Path]]:
    """Return a layer's walls by number: the user's, or else all that are mostly solid."""
    paths, chosen = [wall_path(wall) for wall in walls_of(interior.outline)], brief.arrangement.walls
    if max(chosen, default=0) >= len(paths):
        raise RoomError(f"There is no wall {max(chosen) + 1}. Choose from 1 to {len(paths)}, as the plan numbers them.")
    found = {index: paths[index] for index in chosen}
    for index, path in enumerate([] if chosen else paths):
        if (yield from wall_face(interior, path, brief.arrangement.height)).is_window.mean() < _MOSTLY_SOLID:
            found[index] = path
    if not found:
        raise RoomError("Every wall is mostly glass or open. Choose the layer's walls yourself.")
    return found


def _distances(interior: Interior, brief: Brief, shares: list[float]) -> list[tuple[float, float]]:
    """Return the metres from a wall or a board that are worth trying, each with its looks."""
    if (fixed := brief.arrangement.choices.across.offset) is not None:
        return [(fixed, 0.0)]
    metres = np.round(np.array(shares) * min(interior.height, _TALLEST) / _ROUND_DISTANCE) * _ROUND_DISTANCE
    return [(round(each, 2), _LOOKS_OF_DISTANCE * abs(float(np.log(each / metres[2])))) for each in metres.tolist()]


def _along_walls(interior: Interior, brief: Brief, side: float) -> Steps[list[Course]]:
    walls, courses = (yield from chosen_walls(interior, brief)), []
    for distance, looks in _distances(interior, brief, _FROM_WALLS.tolist()):
        paths = []
        for index, wall in walls.items():
            path = wall.moved_left(distance)
            others = np.vstack([np.empty((0, 2, 2)), *(each.sides for key, each in walls.items() if key != index)])
            start, end = distance * (distance_to(others, path.points[[0, -1]]) < distance - _CORNER)
            paths += (
                [path.between(start, path.length - end)] if path.length - start - end > max(side, _SHORTEST) else []
            )
        widest = _WIDEST["wall_row"] if throw_of(brief.luminaire) is None else _SCALLOPS * distance + side
        courses.append(Course(paths, widest, f"from {_walls_in_words(walls)}", Fixed(offset=distance), looks))
    return courses


def _on_walls(interior: Interior, brief: Brief, side: float) -> Steps[list[Course]]:
    height, paths = brief.arrangement.height, []
    walls = yield from chosen_walls(interior, brief)
    for wall in walls.values():
        face = yield from mountable(interior, wall, height)
        stretches = [(a, b) for a, b in face.stretches(face.is_plain) if b - a > side + 2 * _FROM_OPENINGS]
        paths += [wall.moved_left(-face.depth).between(start, end) for start, end in stretches]
    if not paths:
        cause = f"At {height:g} m, {_walls_in_words(walls)} {'have' if len(walls) > 1 else 'has'} no plain stretch for"
        raise RoomError(f"{cause} {brief.luminaire.name}. Choose other walls or another height.")
    return [Course(paths, _WIDEST["wall_lights"], f"on {_walls_in_words(walls)}, {height:g} m high")]


def _along_boards(interior: Interior, brief: Brief) -> list[Course]:
    boards = _guides(brief, is_level=False)
    if not boards:
        raise RoomError("The layer along a board has no board. Select one, and add it as a task area.")
    feet = [board_path(interior.frame.to_local(board.points), interior.outline) for board in boards]
    words = f"from {_names(boards, 'board')}"
    return [
        Course([foot.moved_left(distance) for foot in feet], _WIDEST["board_row"], words, Fixed(offset=distance), looks)
        for distance, looks in _distances(interior, brief, _FROM_BOARDS.tolist())
    ]


def _over_tasks(interior: Interior, brief: Brief) -> list[Course]:
    guides = _guides(brief, is_level=True)
    if not guides:
        raise RoomError("The layer over tasks has no desk. Select some, and add them as task areas.")
    desks, across = [interior.frame.to_local(each.points) for each in guides], brief.arrangement.choices.across
    joined, courses = benches(desks), []
    for corners, looks in [(joined, 0.0)] + [(desks, _LOOKS_OF_SINGLE_DESKS)] * (len(joined) < len(desks)):
        lines = [desk_path(each) for each in corners]
        widest = max(line.width for line in lines)
        for count in [across.count] if across.count else range(1, int(widest / _WIDE_DESK) + 2):
            paths = []
            for line in lines:
                rows = count if across.count else max(1, round(count * line.width / widest))
                width = rows * across.pitch if across.pitch else line.width
                paths += [line.moved_left(offset) for offset in centres(-width / 2, width / 2, rows).tolist()]
            found = Fixed(count, round(across.pitch or widest / count, 3) if count > 1 else None)
            courses.append(Course(paths, _WIDEST["tasks"], f"over {_names(guides, 'task area')}", found, looks))
    return courses


def _along_curves(interior: Interior, brief: Brief) -> list[Course]:
    """An asymmetric beam faces the side that is nearer the walls."""
    guides, paths = brief.arrangement.guides, []
    for path in filter(None, (path_through(interior.frame.to_local(each.points)) for each in guides)):
        stations = centres(0, path.length, 20)
        left, right = (distance_to(interior.outline.walls, path.moved_left(way).at(stations)) for way in (0.1, -0.1))
        paths.append(
            Path(path.points[::-1]) if throw_of(brief.luminaire) is not None and left.sum() < right.sum() else path
        )
    if not paths:
        raise RoomError("The layer along a curve has no curve. Draw one, select it, and add it to the layer.")
    return [Course(paths, _WIDEST["curve"], f"along {_names(list(guides), 'curve')}")]


def _guides(brief: Brief, is_level: bool) -> list[Guide]:
    own = brief.arrangement.guides or [Guide(task.name, task.corners) for task in brief.targets.tasks]
    return [each for each in own if (np.ptp(each.points[:, 2]) < 1e-3) == is_level]


def _names(guides: list[Guide], noun: str) -> str:
    names = {each.name for each in guides}
    return f"'{guides[0].name}'" if len(names) == 1 else counted(len(names), noun)


def _walls_in_words(walls: dict[int, Path]) -> str:
    return f"wall{'s' * (len(walls) > 1)} {', '.join(str(index + 1) for index in sorted(walls))}"
