"""Finding where light can enter a room, and covering each such place with a rectangle.

Scouting rays bounce round the room. One that meets glass marks that face, and one that gets well clear of the room
marks where it crossed the room's bounds. Marks in one plane merge into rectangles, and the room is scouted again with
those in place until nothing more gets out. A rectangle need not fit: light counts at the first one that a ray from
inside meets, so one that is too large, or that overlaps another, only wastes rays.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import UP, Bools, Floats, Ints, at_height, components, dot, pairs, unit
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.enclosure import MARGIN
from ..geometry.interior import SURFACE_LIFT, Interior
from ..geometry.outline import distance_to, inward_normals
from ..geometry.rays import CasterFactory, Tracer, build_tracer
from ..geometry.surfaces import Material

MOST_OPENINGS = 1000
_RAYS_A_SQUARE_METRE = 60  # of the room's surface: with their bounces, they find a hole of 0.2 m by 0.2 m
_SCOUTS = (8000, 200_000)  # least and most
_BOUNCES = 3
_ROUNDS = 4
_TIGHT = 0.005  # of the rays that reach an opening: when no more get out elsewhere, the room counts as closed
_CLEAR_OF_ROOM = 0.6  # m past its bounds: anything nearer is a reveal or a niche
_BEHIND_WALL = 0.02  # m from the room's bounds to the rectangle over a hole, so that its rim is buried in the wall
_GAPS_BEFORE_GLASS = 4  # tracer gaps from glass to its rectangle
_SAME_PLANE = 0.01  # m
_MULLION = 0.2  # m: panes that are no further apart share a rectangle
_RIM_SPACINGS = 2.0  # of the mean distance between marks, by which a hole's rectangle passes the outermost
_MERGING_CELLS = 24  # each way across a plane, which bounds the boxes that are compared in pairs
# Black, and with a transmittance that no ray survives, which keeps the user's reflectances off it.
_SHUTTER = Material("(opening)", 0.0, 1e-6)


@dataclass(frozen=True, eq=False)
class Openings:
    """Rectangles in a room's frame, from `origins` (k, 3) for `sizes` (k, 2) along the first two of `axes` (k, 3, 3).

    The third axis points out of the room, and the first is level. Those that are `two_sided` (k,) have the room
    behind them as well. `closed` is the room with these rectangles as its last triangles, two each, and with black
    glass. `missed` is the share of the rays that get out of it which meet no rectangle.
    """

    origins: Floats
    axes: Floats
    sizes: Floats
    two_sided: Bools
    closed: Interior
    missed: float

    def __len__(self) -> int:
        return len(self.origins)

    def of(self, triangles: Ints) -> Ints:
        """Return the rectangle (n,) that each triangle of the closed room belongs to, and a negative for others."""
        return np.asarray((triangles - (len(self.closed.tracer.normals) - 2 * len(self))) // 2)

    def points_at(self, shares: Floats) -> Floats:
        """Return points (k, m, 3) at shares (m, 2) of each rectangle's sides."""
        return _points_at(self.origins, self.axes, self.sizes, shares)


@dataclass(frozen=True, eq=False)
class _Marks:
    """Faces of glass, or points in holes, as `corners` (n, 3, 3) with outward `normals` (n, 3)."""

    corners: Floats
    normals: Floats
    is_glass: Bools


@dataclass(eq=False)
class _Report:
    """What scouts found: how many `escaped` and how many were `caught` by a rectangle, and whose `backs` they met."""

    marks: list[_Marks] = field(default_factory=list)
    escaped: int = 0
    caught: int = 0
    backs: set[int] = field(default_factory=set)
    objects: set[int] = field(default_factory=set)


def find_openings(
    interior: Interior, is_glass: Bools, points: Floats, caster: CasterFactory
) -> Steps[tuple[Openings | None, set[int]]]:
    """Return a room's openings, or None if it is closed; and the indices of the objects that can be seen in it.

    `is_glass` (materials,) tells glass, and `points` (n, 3) are places in the room where light is wanted.
    """
    scouts = _Scouts(interior, is_glass, points)
    report = yield from scouts.scout(interior.tracer, is_first=True)
    marks, objects = report.marks, report.objects
    if not report.escaped:
        return None, objects
    surfaces = interior.tracer.surfaces
    materials = tuple(_SHUTTER if glass else each for glass, each in zip(is_glass, surfaces.materials, strict=True))
    surfaces = replace(surfaces, materials=materials)
    for _ in range(_ROUNDS):
        origins, axes, sizes = yield from _rectangles(marks, scouts)
        corners = _points_at(origins, axes, sizes, np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]]))
        tracer = yield from build_tracer(surfaces.with_added(corners.reshape(-1, 3, 3), _SHUTTER), caster)
        report = yield from scouts.scout(tracer, is_first=False)
        if report.escaped <= _TIGHT * report.caught:
            break
        marks += report.marks
    two_sided = np.isin(np.arange(len(origins)), list(report.backs))
    missed = report.escaped / max(report.escaped + report.caught, 1)
    return Openings(origins, axes, sizes, two_sided, replace(interior, tracer=tracer), missed), objects


class _Scouts:
    """Rays that look for ways out of a room, whose bounds are its outline between the heights `low` and `high`."""

    def __init__(self, interior: Interior, is_glass: Bools, points: Floats) -> None:
        self.interior = interior
        self.low = float(np.append(interior.air[:, 2], points[:, 2]).min(initial=0)) - _BEHIND_WALL
        self.high = max(float(interior.box[1, 2]) - MARGIN, interior.height) + _BEHIND_WALL
        area = 2 * interior.outline.area + interior.outline.perimeter * interior.height
        self._count = int(np.clip(_RAYS_A_SQUARE_METRE * area, *_SCOUTS))
        self.rim = _RIM_SPACINGS * float(np.sqrt(area / (self._count * _BOUNCES)))
        self._rng = np.random.default_rng(10)
        self._starts = np.vstack([interior.air, self._rng.permutation(points)[: len(interior.air)] + UP * SURFACE_LIFT])
        self._is_glass = is_glass[interior.tracer.surfaces.material_index]

    def scout(self, tracer: Tracer, is_first: bool) -> Steps[_Report]:
        """Cast rays at the room's own tracer at first, and later at one that has rectangles added."""
        report = _Report()
        for part in tracer.batches(self._count):
            count = part.stop - part.start
            origins = self._starts[self._rng.integers(len(self._starts), size=count)].astype("f4")
            directions = sampling.sphere(*self._rng.random((2, count), "f4"))
            for _ in range(_BOUNCES):
                points, normals = self._cast(tracer, origins, directions, report, is_first)
                origins = points + normals * tracer.gap
                directions = sampling.cosine(normals, *self._rng.random((2, len(origins)), "f4"))
                yield TICK
        return report

    def _cast(
        self, tracer: Tracer, origins: Floats, directions: Floats, report: _Report, is_first: bool
    ) -> tuple[Floats, Floats]:
        """Note what some rays meet. Return the points (m, 3) and normals (m, 3) from which they bounce on."""
        triangles, runs = tracer.caster.first_hit(origins, directions, None)
        past_the_room = 2 * np.ptp(self.interior.box, axis=0).sum()
        runs = np.where(triangles < 0, np.float32(past_the_room), runs)
        points = origins + directions * runs[:, None]
        own = len(self._is_glass)
        caught = np.flatnonzero(triangles >= own)
        from_behind = dot(tracer.normals[triangles[caught]], directions[caught]) < 0
        report.caught += len(caught)
        report.backs.update(np.unique((triangles[caught[from_behind]] - own) // 2).tolist())
        is_going = triangles < own

        far = np.flatnonzero(is_going & self._is_clear_of_room(points))
        distances, normals = self._crossings(origins[far], directions[far])
        has_crossed = distances < runs[far]
        out, strays = far[has_crossed], far[~has_crossed]
        crossings = origins[out] + directions[out] * distances[has_crossed, None]
        corners = np.repeat(crossings[:, None], 3, axis=1)
        report.marks.append(_Marks(corners, normals[has_crossed], np.zeros(len(out), bool)))
        is_going[far] = False
        # A stray started beyond the bounds. Until holes are covered, those come from their reveals and mean nothing.
        if not is_first:
            is_going[strays] = (triangles[strays] >= 0) & self._is_glass[triangles[strays]]
            report.escaped += int((~is_going[strays]).sum())

        on = np.flatnonzero(is_going & (triangles >= 0))
        triangles, points, normals = triangles[on], points[on], tracer.normals.take(triangles[on], axis=0)
        facing = dot(normals, directions[on]) < 0
        normals *= np.where(facing, np.float32(1), np.float32(-1))[:, None]
        report.objects.update(np.flatnonzero(np.bincount(tracer.surfaces.name_index[triangles])).tolist())
        glass = np.flatnonzero(self._is_glass[triangles])
        faces = glass[np.unique(2 * triangles[glass] + facing[glass], return_index=True)[1]]
        report.marks.append(
            _Marks(tracer.surfaces.corners[triangles[faces]], -normals[faces], np.ones(len(faces), bool))
        )
        report.escaped += len(out) + len(glass)
        opaque = np.flatnonzero(~self._is_glass[triangles])
        return points[opaque], normals[opaque]

    def _is_clear_of_room(self, points: Floats) -> Bools:
        outline = self.interior.outline
        is_clear = (points[:, 2] < self.low - _CLEAR_OF_ROOM) | (points[:, 2] > self.high + _CLEAR_OF_ROOM)
        beside = np.flatnonzero(~outline.contains(points))
        is_clear[beside] |= distance_to(outline.segments, points[beside]) > _CLEAR_OF_ROOM
        return np.asarray(is_clear)

    def _crossings(self, origins: Floats, directions: Floats) -> tuple[Floats, Floats]:
        """Return the metres (n,) to where rays first leave the room's bounds, or infinity, and normals (n, 3) there."""
        outline = self.interior.outline
        nearest, normals = np.full(len(origins), np.inf), np.zeros((len(origins), 3))

        def reach(normal: Floats, offset: float) -> tuple[Ints, Floats, Floats]:
            speeds = dot(directions, normal)
            distances = (offset - dot(origins, normal)) / np.maximum(speeds, 1e-9)
            rays = np.flatnonzero((speeds > 0) & (distances > 0) & (distances < nearest))
            return rays, distances[rays], origins[rays] + directions[rays] * distances[rays, None]

        for (start, end), inward in zip(outline.walls, inward_normals(outline.walls), strict=True):
            normal = np.array([*-inward, 0])
            rays, distances, points = reach(normal, float(dot(start, -inward)) + _BEHIND_WALL)
            on_wall = distance_to(np.array([[start, end]]), points) < 2 * _BEHIND_WALL
            on_wall &= (points[:, 2] >= self.low) & (points[:, 2] <= self.high)
            nearest[rays[on_wall]], normals[rays[on_wall]] = distances[on_wall], normal
        for normal, offset in ((UP, self.high), (-UP, -self.low)):
            rays, distances, points = reach(normal, offset)
            over = outline.contains(points) | (distance_to(outline.walls, points) < 2 * _BEHIND_WALL)
            nearest[rays[over]], normals[rays[over]] = distances[over], normal
        return nearest, normals


def _rectangles(found: list[_Marks], scouts: _Scouts) -> Steps[tuple[Floats, Floats, Floats]]:
    """Return the origins (k, 3), axes (k, 3, 3) and sizes (k, 2) of rectangles over some marks, largest first."""
    corners, normals, is_glass = (np.concatenate(each) for each in zip(*(vars(m).values() for m in found), strict=True))
    interior = scouts.interior
    # A curtain wall's glass may run on past the room, and needs covering only as far as the room can see it.
    plan = pairs(*interior.outline.box.T)
    extent = np.vstack([at_height(plan, scouts.low), at_height(plan, scouts.high)])
    stand_off = _GAPS_BEFORE_GLASS * interior.tracer.gap
    origins: list[Floats] = []
    all_axes, sizes = [], []
    while len(corners) and len(origins) < MOST_OPENINGS:
        axes = _axes(normals[0])
        local = np.einsum("nij,kj->nik", corners, axes)
        is_own = (np.abs(local[..., 2] - local[0, 0, 2]) < _SAME_PLANE).all(axis=1)
        is_own &= (dot(normals, axes[2]) > 0) & (is_glass == is_glass[0])
        is_own[0] = True
        local = local[is_own]
        depth = local[..., 2].min() - stand_off * is_glass[0]
        boxes = np.stack([local[..., :2].min(axis=1), local[..., :2].max(axis=1)], axis=1)
        if is_glass[0]:
            across = np.einsum("nj,kj->nk", extent, axes[:2])
            boxes = boxes.clip(across.min(axis=0) - _CLEAR_OF_ROOM, across.max(axis=0) + _CLEAR_OF_ROOM)
        rim = 3 * stand_off if is_glass[0] else scouts.rim
        for low, high in _merged(boxes + np.array([[-rim], [rim]]), _MULLION):
            origins.append(low[0] * axes[0] + low[1] * axes[1] + depth * axes[2])
            all_axes.append(axes)
            sizes.append(high - low)
        corners, normals, is_glass = corners[~is_own], normals[~is_own], is_glass[~is_own]
        yield TICK
    order = np.argsort(-np.prod(sizes, axis=1), kind="stable")[:MOST_OPENINGS]
    return np.array(origins)[order], np.array(all_axes)[order], np.array(sizes)[order]


def _axes(normal: Floats) -> Floats:
    """Return right-handed axes (3, 3) whose first is level and whose last is a normal."""
    normal = unit(normal.astype(float))
    level = np.cross(UP, normal) if abs(normal[2]) < 0.999 else np.cross([0, 1, 0], normal)
    level = unit(level)
    return np.array([level, np.cross(normal, level), normal])


def _merged(boxes: Floats, gap: float) -> Floats:
    """Return the bounds (m, 2, 2) of each group of boxes (n, 2, 2) that come within a gap of each other."""
    if len(boxes) > _MERGING_CELLS**2:
        centres = boxes.mean(axis=1)
        cells = ((centres - centres.min(axis=0)) / (np.ptp(centres, axis=0) + gap) * _MERGING_CELLS).astype(int)
        boxes = _bounds(boxes, cells[:, 0] * _MERGING_CELLS + cells[:, 1])
    while True:
        reaches = (boxes[:, None, 0, 0] <= boxes[:, 1, 0] + gap) & (boxes[:, None, 0, 1] <= boxes[:, 1, 1] + gap)
        a, b = np.nonzero(np.triu(reaches & reaches.T, 1))
        if not len(a):
            return boxes
        boxes = _bounds(boxes, components(a, b, len(boxes)))


def _bounds(boxes: Floats, labels: Ints) -> Floats:
    order = np.argsort(labels, kind="stable")
    firsts = np.unique(labels[order], return_index=True)[1]
    return np.stack([np.minimum.reduceat(boxes[order, 0], firsts), np.maximum.reduceat(boxes[order, 1], firsts)], 1)


def _points_at(origins: Floats, axes: Floats, sizes: Floats, shares: Floats) -> Floats:
    return np.asarray(origins[:, None] + np.einsum("ma,ka,kaj->kmj", shares, sizes, axes[:, :2]))
