"""A floor outline: closed loops in plan. A point is inside if it is within an odd number of them."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, cell_centres, dot, norm, turn, unit

_COLUMN_SIZE = 1.2  # m: a hole in the floor that is no wider is a column, and has no walls
_BINS_A_DEGREE = 2  # in the vote on the walls' direction
_WORLD_AXES_BIAS = 1.05  # a round room has no axes of its own, so the world's win a near tie
_LEAST_AREA = 1e-10  # m²: a smaller loop is a line or a point
_INWARD_SHARE = 1e-3  # of the way to its centre: takes a loop's corners off any loop that they touch
_WELD_DECIMALS = 3  # ends that agree to a millimetre are one corner
_TRIMMED_SIDE = 5  # steps between points: a longer side can spare its ends, which may lie on its neighbours
_PARALLEL_SINE = 0.1  # sides within 6° of parallel meet at no certain point
_CORNER_REACH = 2  # times the gap between two sides: if they meet further off, there is a short side between them
_SAME_CORNER = 1e-5  # m: nearer corners differ by rounding only
_STRAIGHT_COSINE = 1 - 1e-5  # a turn of under 0.26° is no corner
_PAIRS_AT_ONCE = 8000  # of point and side, few enough to stay in the processor's cache
_SPIKE_COSINE = -0.9995  # a turn within 1.8° of straight back encloses no floor


@dataclass(frozen=True, eq=False)
class Outline:
    """Loops (n, 2), each with the floor on its left."""

    loops: tuple[Floats, ...]

    @cached_property
    def segments(self) -> Floats:
        """Every side (n, 2, 2)."""
        return _sides(self.loops)

    @cached_property
    def walls(self) -> Floats:
        """The sides (n, 2, 2) that are walls, as opposed to free-standing columns."""
        large = [loop for loop in self.loops if _area(loop) > 0 or np.ptp(loop, axis=0).max() > _COLUMN_SIZE]
        return _sides(tuple(large))

    @cached_property
    def box(self) -> Floats:
        """The lowest and highest corner (2, 2)."""
        return np.array([self.segments[:, 0].min(axis=0), self.segments[:, 0].max(axis=0)])

    @property
    def size(self) -> Floats:
        """The extent along X and Y."""
        return np.asarray(self.box[1] - self.box[0])

    @cached_property
    def area(self) -> float:
        """The floor area in m²."""
        return sum(_area(loop) for loop in self.loops)

    @property
    def perimeter(self) -> float:
        """The length of all sides."""
        return float(norm(self.segments[:, 1] - self.segments[:, 0]).sum())

    def turned(self, degrees: float) -> "Outline":
        """Return this outline turned anticlockwise about the origin."""
        return Outline(tuple(turn(loop, degrees) for loop in self.loops))

    def contains(self, xy: Floats) -> Bools:
        """Return whether points (n, 2) lie on the floor."""
        return within(self.segments, xy)


def within(segments: Floats, xy: Floats) -> Bools:
    """Return whether points (n, 2) lie within closed figures, given as sides (k, 2, 2) in any order."""
    inside = np.zeros(len(xy), bool)
    x, y = np.ascontiguousarray(xy[:, :2].T)
    for (x0, y0), (x1, y1) in segments.tolist():
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < (x0 if x0 == x1 else x0 + (y - y0) * ((x1 - x0) / (y1 - y0))))
    return inside


def distance_to(segments: Floats, xy: Floats) -> Floats:
    """Return the distance from points (n, 2) to the nearest of some sides (k, 2, 2)."""
    least = np.full(len(xy), np.inf)
    x, y = np.ascontiguousarray(xy[:, :2].T)
    starts = segments[:, 0].astype(float)
    spans = segments[:, 1] - starts
    sides = np.column_stack([starts, spans, np.maximum(dot(spans, spans), 1e-18)]).astype(np.result_type(x, "f4"))
    step = max(1, _PAIRS_AT_ONCE // max(len(xy), 1))
    for first in range(0, len(sides), step):
        x0, y0, dx, dy, squared = sides[first : first + step].T[:, :, None]
        u, v = x - x0, y - y0
        along = np.minimum(np.maximum((u * dx + v * dy) / squared, 0), 1)
        least = np.minimum(least, ((u - along * dx) ** 2 + (v - along * dy) ** 2).min(axis=0))
    return np.asarray(np.sqrt(least))


def inward_normals(segments: Floats) -> Floats:
    """Return unit vectors (n, 2) from sides (n, 2, 2) towards the floor."""
    return unit((segments[:, 1] - segments[:, 0])[:, ::-1] * [-1, 1])


def main_angle(directions: Floats, weights: Floats) -> float:
    """Return the degrees, from −45 to 45, that most of some plan directions (n, 2) are square to."""
    angles = np.degrees(np.arctan2(directions[:, 1], directions[:, 0]).astype(float)) % 90
    bins = 90 * _BINS_A_DEGREE
    votes = np.bincount(np.round(angles * _BINS_A_DEGREE).astype(int) % bins, weights, bins)
    votes[0] *= _WORLD_AXES_BIAS
    peak = int(votes.argmax()) / _BINS_A_DEGREE
    offsets = (angles - peak + 45) % 90 - 45
    near = np.abs(offsets) <= 1 / _BINS_A_DEGREE
    angle = peak + float(np.average(offsets[near], weights=weights[near] + 1e-12)) if near.any() else 0.0
    return 45 - (45 - round(angle, 3)) % 90


def outline_of(loops: list[Floats]) -> Outline:
    """Return the outline of loops that may run either way round."""
    loops = [_without_straight_corners(loop) for loop in loops]
    loops = [loop for loop in loops if len(loop) > 2 and abs(_area(loop)) > _LEAST_AREA]
    turned = []
    for index, loop in enumerate(loops):
        others = _sides(tuple(loops[:index] + loops[index + 1 :]))
        shrunk = loop + _INWARD_SHARE * (loop.mean(axis=0) - loop)
        is_hole = within(others, shrunk).mean() > 0.5
        turned.append(loop if (_area(loop) < 0) == is_hole else loop[::-1])
    return Outline(tuple(np.ascontiguousarray(loop) for loop in turned))


def convex_hull(xy: Floats) -> Floats:
    """Return the corners (k, 2), anticlockwise, of the smallest convex figure round some points (n, 2)."""
    points = np.unique(xy[:, :2].round(4), axis=0).tolist()
    hull: list[list[float]] = []
    for ordered in (points, points[::-1]):
        chain: list[list[float]] = []
        for x, y in ordered:
            while len(chain) > 1:
                (x0, y0), (x1, y1) = chain[-2:]
                if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                    break
                chain.pop()
            chain.append([x, y])
        hull += chain[:-1]
    return np.array(hull).reshape(-1, 2)


def inmost(outline: Outline) -> Floats:
    """Return places (k, 2) on a floor for a label, those furthest from its sides and nearest its middle first."""
    xy = cell_centres(outline.box[0], outline.box[1], np.full(2, 15))
    xy = xy[outline.contains(xy)] if outline.contains(xy).any() else outline.loops[0]
    return np.asarray(xy[np.argsort(0.05 * norm(xy - xy.mean(axis=0)) - distance_to(outline.segments, xy))[:20]])


def hatching(outline: Outline, spacing: float) -> Floats:
    """Return an outline's sides, and diagonal strokes some metres apart across its inside (n, 2, 2)."""
    turned, strokes = outline.turned(-45), [outline.segments]
    for level in np.arange(turned.box[0, 1] + spacing / 2, turned.box[1, 1], spacing):
        xs = crossings(turned.segments, 0, level)
        strokes.append(turn(np.column_stack([xs, np.full(len(xs), level)]), 45).reshape(-1, 2, 2))
    return np.vstack(strokes)


def crossings(segments: Floats, axis: int, level: float) -> Floats:
    """Return, ascending, where a line along an axis crosses some sides (k, 2, 2), at a level on the other axis."""
    other = 1 - axis
    a, b = segments[(segments[:, 0, other] > level) != (segments[:, 1, other] > level)].transpose(1, 2, 0)
    return np.sort(a[axis] + (b[axis] - a[axis]) * (level - a[other]) / (b[other] - a[other]))


def chained(segments: Floats) -> list[Floats]:
    """Join sides (n, 2, 2) into closed loops. A side given twice is an inner edge, and is dropped."""
    welded = np.round(segments.reshape(-1, 2), _WELD_DECIMALS) + 0.0  # adding zero turns −0 into 0
    _, first, ends = np.unique(welded, axis=0, return_index=True, return_inverse=True)
    corners = segments.reshape(-1, 2)[first]
    sides, repeats = np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0, return_counts=True)
    neighbours = defaultdict(list)
    for a, b in sides[(repeats % 2 == 1) & (sides[:, 0] != sides[:, 1])].tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    loops = []
    for start in list(neighbours):
        path = [start]
        while neighbours[path[-1]]:
            following = neighbours[path[-1]].pop()
            neighbours[following].remove(path[-1])
            if following == start:
                loops.append(corners[path])
                path = [start]
            else:
                path.append(following)
    return loops


def section(corners: Floats, z: float) -> Floats:
    """Return the sides (n, 2, 2) in which triangles (t, 3, 3) cross a height."""
    following = corners[:, [1, 2, 0]]
    crosses = (corners[..., 2] > z) != (following[..., 2] > z)
    a, b = corners[crosses], following[crosses]
    along = (z - a[:, 2]) / (b[:, 2] - a[:, 2])
    crossings = a + (b - a) * along[:, None]
    return np.asarray(crossings[:, :2].reshape(-1, 2, 2))


def fitted(points: Floats, tolerance: float) -> Floats:
    """Return the corners of a loop of points that were measured along its walls and so miss the corners themselves."""
    farthest = int(norm(points - points.mean(axis=0)).argmax())
    points = np.roll(points, -farthest, axis=0)
    closed = np.vstack([points, points[:1]])
    kept = _douglas_peucker(closed, tolerance)
    measured = np.diff(kept) > 1
    if measured.sum() < 3:
        return np.asarray(closed[kept[:-1]])
    trim = np.diff(kept) > _TRIMMED_SIDE
    starts, ends = closed[(kept[:-1] + trim)[measured]], closed[(kept[1:] - trim)[measured]]
    corners = []
    for a, b, c, d in zip(np.roll(starts, 1, axis=0), np.roll(ends, 1, axis=0), starts, ends, strict=True):
        u, v = unit(b - a), unit(d - c)
        sine = u[0] * v[1] - u[1] * v[0]
        gap = c - b
        meeting = b + u * (gap[0] * v[1] - gap[1] * v[0]) / sine if abs(sine) > _PARALLEL_SINE else np.full(2, np.inf)
        corners += [meeting] if norm(meeting - b) < _CORNER_REACH * norm(gap) + tolerance else [b, c]
    return np.array(corners)


def _douglas_peucker(points: Floats, tolerance: float) -> Ints:
    kept = [0, len(points) - 1]
    spans = [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            gaps = distance_to(points[None, [first, last]], points[first + 1 : last])
            if gaps.max() > tolerance:
                kept.append(first + 1 + int(gaps.argmax()))
                spans += [(first, kept[-1]), (kept[-1], last)]
    return np.array(sorted(kept))


def _without_straight_corners(loop: Floats) -> Floats:
    """Drop repeated corners, corners on a straight line, and spikes of no width."""
    while True:
        loop = loop[norm(loop - np.roll(loop, 1, axis=0)) > _SAME_CORNER]
        arriving = unit(loop - np.roll(loop, 1, axis=0))
        leaving = unit(np.roll(loop, -1, axis=0) - loop)
        cosines = dot(arriving, leaving)
        kept = (cosines < _STRAIGHT_COSINE) & (cosines > _SPIKE_COSINE)
        if kept.all():
            return loop
        loop = loop[kept]


def _sides(loops: tuple[Floats, ...]) -> Floats:
    sides = [np.stack([loop, np.roll(loop, -1, axis=0)], axis=1) for loop in loops]
    return np.concatenate([np.empty((0, 2, 2)), *sides])


def _area(loop: Floats) -> float:
    x, y = (loop - loop[0]).T
    return float((x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2)
