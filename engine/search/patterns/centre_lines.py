"""The centre lines of corridors and of other long rooms, at any angle, straight or curved.

Two walls that face each other give a piece of centre line. Pieces join into legs, which carry on past doors and
recesses. Each end of a leg then meets a wall, turns into another leg, or joins the side of one.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, dot, norm, unit
from ...geometry.outline import Outline, distance_to, inward_normals

_FACING = np.cos(np.radians(12))
_STRAIGHT = np.cos(np.radians(2))
_CURVING = np.cos(np.radians(24))  # a sharper turn is a bend between two legs
_NARROWEST = 0.6  # m
_LEAST_OVERLAP = 0.05  # m
# In widths of the leg:
_CLEAR = 0.42  # from a piece's middle to any wall; less, and something stands between its two
_ASIDE = 0.3  # by which a recess may move a piece off the line, or a pilaster come near it
_FACET_GAP = 0.7  # between the pieces of a curve
_SHORTEST = 0.7
_JUNCTION = 1.2  # from the end of a leg's own walls to where it meets another


@dataclass(frozen=True)
class End:
    """How a leg ends: at a 'wall', in a 'bend' into another leg, or in a 'join' to the side of one.

    At a bend, a parallel row is longer by `mitre` for each metre to the left. At a join, the other leg's side is
    `inset` metres before the end.
    """

    kind: str = "wall"
    other: int = -1
    mitre: float = 0.0
    inset: float = 0.0


@dataclass(frozen=True, eq=False)
class Leg:
    """A centre line through `points` (k, 2), in a room `width` metres wide. A closed one has no ends."""

    points: Floats
    width: float
    ends: tuple[End, End] = (End(), End())
    is_closed: bool = False

    @property
    def length(self) -> float:
        """Its length in metres."""
        return float(norm(np.diff(self.points, axis=0)).sum())

    def heading(self, end: int) -> Floats:
        """Return the unit vector (2,) out of its first (0) or its last (1) end."""
        return unit(self.points[-1] - self.points[-2] if end else self.points[0] - self.points[1])


def legs_of(outline: Outline, widest: float) -> list[Leg]:
    """Return the legs of the parts of a floor that are no wider than some metres, longest first."""
    pieces = sorted(_pieces(outline, widest), key=lambda piece: -piece.length)
    legs = []
    while pieces:
        chain = [pieces.pop(0)]
        for _ in range(2):
            while following := _following(outline, chain[-1], pieces):
                chain.append(following)
            chain = [replace(piece, points=piece.points[::-1]) for piece in chain[::-1]]
        leg = _joined(chain)
        if leg.length > _SHORTEST * leg.width:
            legs.append(leg)
            sides = np.stack([leg.points[:-1], leg.points[1:]], axis=1)
            pieces = [p for p in pieces if distance_to(sides, p.points.mean(axis=0)[None])[0] > leg.width / 2]
    legs.sort(key=lambda leg: -leg.length)
    return [_with_ends(outline, legs, index) for index in range(len(legs))]


def _pieces(outline: Outline, widest: float) -> list[Leg]:
    walls = outline.walls
    ways, normals, pieces = unit(walls[:, 1] - walls[:, 0]), inward_normals(walls), []
    for i, j in zip(*np.nonzero(np.triu(dot(ways[:, None], ways) < -_FACING)), strict=True):
        way = unit(ways[i] - ways[j])
        own, other = dot(walls[i], way), dot(walls[j], way)
        shared = np.array([max(own[0], other[1]), min(own[1], other[0])])
        if shared[1] - shared[0] < _LEAST_OVERLAP:
            continue
        near = walls[i, 0] + ways[i] * ((shared - own[0]) / dot(ways[i], way))[:, None]
        far = walls[j, 0] + ways[j] * ((shared - other[0]) / dot(ways[j], way))[:, None]
        width = float(dot(far - near, normals[i]).mean())
        if _NARROWEST <= width <= widest:
            pieces.append(Leg((near + far) / 2, width))
    middles = np.array([piece.points.mean(axis=0) for piece in pieces]).reshape(-1, 2)
    room = distance_to(walls, middles) * outline.contains(middles)
    return [piece for piece, free in zip(pieces, room, strict=True) if free > _CLEAR * piece.width]


def _following(outline: Outline, last: Leg, pieces: list[Leg]) -> Leg | None:
    """Take from some pieces the nearest that carries a leg on, and return it the right way round."""
    heading, found = last.heading(1), []
    for index, piece in enumerate(pieces):
        points = piece.points if dot(piece.heading(1), heading) > 0 else piece.points[::-1]
        cosine, gap = float(dot(unit(points[1] - points[0]), heading)), points[0] - last.points[1]
        ahead, aside = float(dot(gap, heading)), abs(float(gap[0] * heading[1] - gap[1] * heading[0]))
        width = min(last.width, piece.width)
        is_near = cosine > _STRAIGHT or (cosine > _CURVING and ahead < _FACET_GAP * width)
        is_onward = ahead > -_ASIDE * width and dot(points[1] - last.points[1], heading) > 0
        if is_near and is_onward and aside < _ASIDE * width:
            found.append((ahead, index, points))
    for _, index, points in sorted(found, key=lambda each: each[:2]):
        way = np.linspace(last.points[1], points[0], 2 + int(4 * norm(points[0] - last.points[1])))
        if (distance_to(outline.walls, way) * outline.contains(way)).min() > _ASIDE / 2 * last.width:
            return replace(pieces.pop(index), points=points)
    return None


def _joined(chain: list[Leg]) -> Leg:
    """Return pieces as one leg. A straight one lies where most of its length does."""
    lengths = np.array([piece.length for piece in chain])
    middles = np.array([piece.points.mean(axis=0) for piece in chain])
    ways = np.array([piece.heading(1) for piece in chain])
    way = ways[lengths.argmax()]
    if dot(ways, way).min() < _STRAIGHT:
        width = float(np.average([piece.width for piece in chain], weights=lengths))
        is_closed = len(chain) > 4 and norm(chain[0].points[0] - chain[-1].points[1]) < _FACET_GAP * width
        if is_closed:
            return Leg(np.vstack([middles, middles[:1]]), width, is_closed=True)
        corners = [(a.points[1] + b.points[0]) / 2 for a, b in itertools.pairwise(chain)]
        return Leg(np.vstack([chain[0].points[0], *corners, chain[-1].points[1]]), width)
    order = np.argsort(dot(middles, way[::-1] * [-1, 1]))
    typical = chain[order[np.searchsorted(np.cumsum(lengths[order]), lengths.sum() / 2)]]
    along = dot(np.array([chain[0].points[0], chain[-1].points[1]]) - typical.points[0], way)
    return Leg(typical.points[0] + along[:, None] * way, typical.width)


def _with_ends(outline: Outline, legs: list[Leg], index: int) -> Leg:
    """Return a leg drawn out to the legs or the walls that it meets."""
    leg = legs[index]
    points, ends = leg.points.copy(), []
    for end in () if leg.is_closed else (0, 1):
        start, heading = leg.points[-end], leg.heading(end)
        to_wall = _crossings(outline.walls, start - heading * _LEAST_OVERLAP, heading, 0)
        reach = float(to_wall[to_wall > 0].min(initial=np.inf)) - _LEAST_OVERLAP
        best = reach if np.isfinite(reach) else 0.0, End()
        for number, other in enumerate(legs):
            if other is not leg and (met := _meeting(leg, end, other, number)) and met[0] < best[0]:
                best = met
        points[-end] = start + heading * best[0]
        ends.append(best[1])
    return replace(leg, points=points, ends=(ends[0], ends[1]) if ends else leg.ends)


def _meeting(leg: Leg, end: int, other: Leg, number: int) -> tuple[float, End] | None:
    """Return how far beyond its end a leg meets another, and how."""
    start, heading = leg.points[-end], leg.heading(end)
    junction = _JUNCTION * max(leg.width, other.width)
    runs = _crossings(np.stack([other.points[:-1], other.points[1:]], axis=1), start, heading, junction)
    runs = runs[(runs > -_ASIDE * leg.width) & (runs < junction)]
    if not len(runs):
        return None
    meeting = start + heading * runs.min()
    for its_end in () if other.is_closed else (0, 1):
        onward = -other.heading(its_end)
        if dot(other.points[-its_end] - meeting, onward) > -_ASIDE * leg.width:
            sine = heading[0] * onward[1] - heading[1] * onward[0]
            mitre = float(sine / max(1 + dot(heading, onward), 0.1))
            return float(runs.min()), End("bend", number, mitre * (-1 if end else 1))
    return float(runs.min()), End("join", number, inset=other.width / 2)


def _crossings(sides: Floats, start: Floats, heading: Floats, beyond: float) -> Floats:
    """Return how far along a ray it crosses some sides (k, 2, 2), the first and last drawn out by `beyond` metres."""
    ways, lengths = unit(sides[:, 1] - sides[:, 0]), norm(sides[:, 1] - sides[:, 0])
    gaps = sides[:, 0] - start
    sines = heading[0] * ways[:, 1] - heading[1] * ways[:, 0]
    is_across = np.abs(sines) > 0.1
    sines = np.where(is_across, sines, 1)
    along = (gaps[:, 0] * heading[1] - gaps[:, 1] * heading[0]) / sines
    low, high = np.zeros(len(sides)), lengths.copy()
    low[0] -= beyond
    high[-1] += beyond
    runs = (gaps[:, 0] * ways[:, 1] - gaps[:, 1] * ways[:, 0]) / sines
    return np.asarray(runs[is_across & (along >= low) & (along <= high)])
