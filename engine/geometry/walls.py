"""A room's walls as people count them: a pilaster, a small step or a curve does not begin a new one."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, centres, dot, norm, unit
from .outline import Outline, inward_normals

_SHORTEST = 1.0  # m: a shorter run is a return, and counts with the wall before it
_BEND = np.cos(np.radians(25))  # a smaller turn is a facet of a curve


@dataclass(frozen=True, eq=False)
class Wall:
    """One wall: its `sides` (k, 2, 2), end to end."""

    name: str
    sides: Floats

    @property
    def length(self) -> float:
        """Its length in metres."""
        return float(norm(self.sides[:, 1] - self.sides[:, 0]).sum())

    def label_place(self, half_height: float, half_width: float) -> Floats:
        """Return the centre (2,) for a level label that stands outside the middle of its longest side."""
        side = self.sides[norm(self.sides[:, 1] - self.sides[:, 0]).argmax()]
        return np.asarray(side.mean(axis=0) - inward_normals(side[None])[0] * [half_width, half_height])


def wall_numbers(outline: Outline) -> Ints:
    """Return, for each of `outline.walls`, the index of the wall that it belongs to."""
    sides = outline.walls
    opens_loop = (sides[:, 0] != np.roll(sides[:, 1], 1, axis=0)).any(axis=1)
    opens_loop[:1] = True
    numbers, first = [], 0
    for loop in np.split(sides, np.flatnonzero(opens_loop)[1:]):
        numbers.append(first + _numbers_in_loop(loop))
        first = int(numbers[-1].max()) + 1
    return np.concatenate(numbers)


def walls_of(outline: Outline) -> tuple[Wall, ...]:
    """Return the walls, anticlockwise."""
    numbers = wall_numbers(outline)
    return tuple(Wall(wall_name(index), outline.walls[numbers == index]) for index in range(numbers.max() + 1))


def along_walls(outline: Outline, count: int) -> tuple[Floats, Ints]:
    """Return plan points (count, 2) evenly along the walls, and the index in `outline.walls` of each one's side."""
    sides = outline.walls
    lengths = norm(sides[:, 1] - sides[:, 0])
    along = centres(0, lengths.sum(), count)
    side = np.searchsorted(np.cumsum(lengths), along)
    share = (along - (np.cumsum(lengths) - lengths)[side]) / lengths[side]
    return sides[side, 0] + (sides[side, 1] - sides[side, 0]) * share[:, None], side


def wall_name(index: int) -> str:
    """Return what plans and tables call a wall."""
    return f"Wall {index + 1}"


def _numbers_in_loop(sides: Floats) -> Ints:
    lengths = norm(sides[:, 1] - sides[:, 0])
    ways = unit(sides[:, 1] - sides[:, 0])
    turns = dot(ways, np.roll(ways, 1, axis=0)) < _BEND
    run = (np.cumsum(turns) - 1) % max(turns.sum(), 1)
    is_long = np.bincount(run, lengths)[run] >= _SHORTEST
    long_sides = np.flatnonzero(is_long)
    begins = np.zeros(len(sides), bool)
    begins[long_sides] = dot(ways[long_sides], np.roll(ways[long_sides], 1, axis=0)) < _BEND
    return np.asarray((np.cumsum(begins) - 1) % max(begins.sum(), 1))
