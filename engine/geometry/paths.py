"""Lines that rows of luminaires follow: along walls, before boards, over desks, and as the user has drawn them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, components, dot, norm, unit
from .outline import Outline, distance_to
from .walls import Wall

_STRAIGHT = 0.85  # of a wall's length that must run one way, for the rest to be pilasters and returns
_PARALLEL = np.cos(np.radians(1))
_SAME_POINT = 4  # decimals of a metre
_DESKS_TOUCH, _DESKS_FILL = 0.12, 0.88  # m between desks of one bench; and the share of its bounds that they cover
_BEFORE_A_BOARD = 0.6  # m at which to look for the room on each side


@dataclass(frozen=True, eq=False)
class Path:
    """A line through `points` (k, 3). What it lights or hangs on is to its right. A desk's has a `width`."""

    points: Floats
    width: float = 0.0

    @cached_property
    def stations(self) -> Floats:
        """The metres (k,) in plan from its start to each point."""
        return np.append(0, np.cumsum(norm(np.diff(self.points[:, :2], axis=0))))

    @property
    def length(self) -> float:
        """Its length in plan, in metres."""
        return float(self.stations[-1])

    @property
    def sides(self) -> Floats:
        """Its sides (k − 1, 2, 2) in plan."""
        return np.stack([self.points[:-1, :2], self.points[1:, :2]], axis=1)

    def at(self, stations: Floats) -> Floats:
        """Return the points (n, 3) at some metres from its start, on a straight line beyond its ends."""
        side = np.clip(np.searchsorted(self.stations, stations) - 1, 0, len(self.points) - 2)
        shares = (stations - self.stations[side]) / np.diff(self.stations)[side]
        return np.asarray(self.points[side] + shares[:, None] * np.diff(self.points, axis=0)[side])

    def ways(self, stations: Floats, chord: float = 0.01) -> Floats:
        """Return its headings (n, 2) at some stations, over a chord of some metres."""
        return unit((self.at(stations + chord / 2) - self.at(stations - chord / 2))[:, :2])

    def moved_left(self, distance: float) -> "Path":
        """Return the parallel line some metres to its left."""
        normals = left_of(unit(np.diff(self.points[:, :2], axis=0)))
        padded = np.vstack([normals[0], normals, normals[-1]])
        mitres = (padded[:-1] + padded[1:]) / np.maximum(1 + dot(padded[:-1], padded[1:]), 0.5)[:, None]
        return Path(self.points + distance * np.pad(mitres, ((0, 0), (0, 1))), self.width)

    def between(self, start: float, end: float) -> "Path":
        """Return the part between two stations."""
        inner = self.stations[(self.stations > start + 1e-6) & (self.stations < end - 1e-6)]
        return Path(self.at(np.concatenate([[start], inner, [end]])), self.width)


def left_of(ways: Floats) -> Floats:
    """Return plan vectors (..., 2) turned by a quarter, anticlockwise."""
    return np.asarray(ways[..., ::-1] * [-1, 1])


def path_through(points: Floats) -> Path | None:
    """Return the path through some points (k, 3), or None if it has no length in plan."""
    kept = np.append(True, norm(np.diff(points[:, :2], axis=0)) > 10**-_SAME_POINT)
    return Path(points[kept]) if kept.sum() > 1 else None


def wall_path(wall: Wall) -> Path:
    """Return the line of a wall's face, which runs on behind its pilasters."""
    breaks = np.flatnonzero(norm(wall.sides[1:, 0] - wall.sides[:-1, 1]) > 0)
    sides = np.roll(wall.sides, -1 - int(breaks[0]), axis=0) if len(breaks) else wall.sides
    lengths, ways = norm(sides[:, 1] - sides[:, 0]), unit(sides[:, 1] - sides[:, 0])
    longest = int(lengths.argmax())
    cosines = dot(ways, ways[longest])
    is_along, is_square = cosines > _PARALLEL, np.abs(cosines) < 1 - _STRAIGHT
    points = np.vstack([sides[:, 0], sides[-1, 1]])
    if lengths[is_along].sum() > _STRAIGHT * lengths[~is_square].sum():
        along = dot(sides[is_along].reshape(-1, 2) - sides[longest, 0], ways[longest])
        points = sides[longest, 0] + np.outer([along.min(), along.max()], ways[longest])
    return Path(np.pad(points, ((0, 0), (0, 1))))


def board_path(corners: Floats, outline: Outline) -> Path:
    """Return the foot of a board with corners (4, 3), which faces the side that has more of the room."""
    ends = corners[np.argsort(corners[:, 2], kind="stable")[:2]]
    paths = Path(ends), Path(ends[::-1])
    before = np.vstack([path.moved_left(_BEFORE_A_BOARD).points.mean(axis=0) for path in paths])
    return paths[int((distance_to(outline.walls, before) * outline.contains(before)).argmax())]


def desk_path(corners: Floats) -> Path:
    """Return the long centre line of a rectangle with corners (4, 3)."""
    first, second = corners[1] - corners[0], corners[3] - corners[0]
    long, short = (first, second) if norm(first) >= norm(second) - 1e-6 else (second, first)
    long = long if long[np.abs(long).argmax()] > 0 else -long
    return Path(corners.mean(axis=0) + np.outer([-0.5, 0.5], long), float(norm(short)))


def benches(desks: list[Floats]) -> list[Floats]:
    """Return desks' corners (4, 3), with those that stand together in a rectangle as one."""
    sides = [np.stack([each[:, :2], np.roll(each[:, :2], 1, axis=0)], axis=1) for each in desks]
    a, b = np.nonzero([[distance_to(own, other).min() < _DESKS_TOUCH for other in desks] for own in sides])
    groups, found = components(a, b, len(desks)), []
    for label in np.unique(groups):
        own = [desks[index] for index in np.flatnonzero(groups == label)]
        axes = unit(own[0][[1, 3]] - own[0][0])
        along = dot(np.vstack(own)[:, None] - own[0][0], axes)
        (x0, y0), (x1, y1) = along.min(axis=0), along.max(axis=0)
        covered = sum(float(norm(each[[1, 3]] - each[0]).prod()) for each in own)
        bench = own[0][0] + np.einsum("ck,kj->cj", np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]), axes)
        found += [bench] if covered > _DESKS_FILL * (x1 - x0) * (y1 - y0) else own
    return found


def chains(edges: Floats) -> list[Floats]:
    """Join edges (e, 2, 3) into lines of points (k, 3), which end at forks. A closed one repeats its first point."""
    points, ends = np.unique(edges.reshape(-1, 3).round(_SAME_POINT) + 0.0, axis=0, return_inverse=True)
    linked = defaultdict(list)
    for a, b in np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0).tolist():
        if a != b:
            linked[a].append(b)
            linked[b].append(a)
    stops = {index for index, others in linked.items() if len(others) != 2}
    found = []
    for start in (*sorted(stops), *sorted(linked)):
        while linked[start]:
            line = [start]
            while linked[line[-1]] and (len(line) == 1 or line[-1] not in stops):
                line.append(linked[line[-1]].pop())
                linked[line[-1]].remove(line[-2])
            found.append(points[line])
    return found
