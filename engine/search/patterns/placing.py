"""From patterns to candidates: luminaires on the real ceiling, and what each layout costs."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...base.arrays import Bools, Floats, norm
from ...base.steps import TICK, Steps
from ...photometry.luminaire import Shape
from ..problem import overlaps
from ..symmetry import FLIPS, images
from .dodging import dodge
from .genome import Drawing, Pattern, Rules, Scheme

# A count is near another within this many luminaires or this share, and looks then decide.
_NEAR_COUNT, _NEAR_SHARE = 1.25, 0.075
_MOST_LOOKS = 0.9
# Faults, in the units of `lines`:
FIRST_HOLE, HOLES = 1.2, 5.0  # a luminaire left out; and the share that are
_FIRST_EXTRA, _EXTRAS = 1.5, 24.0  # a luminaire added; and the share that are
_TASK_EXTRAS = 3.0  # that share, where they may be over tasks
_SNAPPED = 3.0  # the mean move to a user's scattered positions, in pitches
_HUGGING, WALL_GAP = 5.5, 0.3  # a body that touches a wall, falling to none at so many metres
_CROWDED, _CLOSE = 3.0, 0.6  # the share of luminaires with a neighbour nearer than so many pitches
_OFF_LOCK = 1.0  # the mean distance, in pitches, of locked luminaires from the places that they stand in for
_LOCK_REACH = 0.55  # pitches within which a locked luminaire stands in for one of the pattern
_MOST_COMPARED = 800  # luminaires, past which neighbours are not compared: the work grows with the square
_MOVED = 0.03  # m


class Ceiling(Protocol):
    """Where luminaires can go. `locked` (k, 2) are those of the same product that stay, and `centre` is symmetry's."""

    locked: Floats
    centre: Floats
    body: Shape
    rotation: float

    def mount(self, xy: Floats, turns: Floats) -> Steps[tuple[Floats, Floats]]:
        """Return positions (n, 3) at or near plan points, with NaN heights where none can be; and their gaps (n,).

        A gap is the metres from the body to the nearest wall.
        """

    def sees(self, positions: Floats, point: Floats) -> Bools:
        """Return whether positions (n, 3) are in sight of a point (3,)."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A pattern's luminaires at `positions` (n, 3), turned by `turns` (n,). `holes` are those that found no place."""

    pattern: Pattern
    drawing: Drawing
    positions: Floats
    turns: Floats
    cost: float
    holes: int = 0

    def __len__(self) -> int:
        return len(self.positions)


def near_count(count: float) -> float:
    """Return by how many luminaires two layouts may differ and still be near equals."""
    return max(_NEAR_COUNT, _NEAR_SHARE * count)


def cost_of(count: float, looks: float, faults: float) -> float:
    """Return a layout's cost in luminaires. Looks can only decide between near equals, and faults have no limit."""
    return count + near_count(count) * (_MOST_LOOKS * math.tanh(looks) + faults)


class Placer:
    """Puts patterns on one ceiling."""

    def __init__(self, schemes: list[Scheme], rules: Rules, ceiling: Ceiling, symmetry: str) -> None:
        self.schemes, self.rules, self.ceiling, self.symmetry = schemes, rules, ceiling, symmetry
        self._costs: dict[bytes, float] = {}

    def place(self, patterns: list[Pattern], dearest: float) -> Steps[list[Candidate]]:
        """Return the candidates of some patterns, but for any that was placed before or must cost over `dearest`."""
        drawn = []
        for index, pattern in enumerate(patterns):
            drawing = self.schemes[pattern.scheme].draw(pattern)
            if drawing and len(drawing.xy):
                self._add_extras(drawing, pattern)
                self._give_way_to_locks(drawing)
                cost = cost_of(len(drawing.xy), drawing.looks, drawing.faults)
                if len(drawing.xy) and cost < dearest and self._is_cheapest_yet(drawing, pattern.dodges, cost):
                    drawn.append((pattern, drawing))
            if index % 16 == 0:
                yield TICK
        if not drawn:
            return []
        yield from dodge([drawing for pattern, drawing in drawn if pattern.dodges], self.rules, self.ceiling.mount)
        xy, turns = (np.concatenate([getattr(drawing, name) for _, drawing in drawn]) for name in ("xy", "turns"))
        positions, gaps = yield from self.ceiling.mount(xy, turns)
        ends = np.cumsum([len(drawing.xy) for _, drawing in drawn])[:-1]
        found = []
        for (pattern, drawing), own, gap in zip(drawn, np.split(positions, ends), np.split(gaps, ends), strict=True):
            if candidate := self._candidate(pattern, drawing, own, gap):
                found.append(candidate)
        return found

    def _is_cheapest_yet(self, drawing: Drawing, dodges: bool, cost: float) -> bool:
        """Return whether no drawing with the same luminaires has cost as little, and if so remember this one."""
        key = np.sort(drawing.xy.round(3) + 0.0, axis=0).tobytes() + bytes([dodges])
        if cost >= self._costs.get(key, math.inf) - 1e-6:
            return False
        self._costs[key] = cost
        return True

    def _add_extras(self, drawing: Drawing, pattern: Pattern) -> None:
        if pattern.extras:
            drawing.add(np.array(pattern.extras))
            drawing.faults += _FIRST_EXTRA + (_TASK_EXTRAS if self.rules.has_tasks else _EXTRAS) * len(
                pattern.extras
            ) / len(drawing.xy)
            drawing.departures.append(f"{len(pattern.extras)} added")
            drawing.may_collide = True

    def _give_way_to_locks(self, drawing: Drawing) -> None:
        locked = self.ceiling.locked
        if len(locked):
            gaps = norm(locked[:, None] - drawing.xy) / drawing.pitch
            taken = gaps.argmin(axis=1)[gaps.min(axis=1) < _LOCK_REACH]
            drawing.faults += _OFF_LOCK * float(np.minimum(gaps.min(axis=1), _LOCK_REACH).mean())
            drawing.keep(np.delete(np.arange(len(drawing.xy)), taken))

    def _candidate(self, pattern: Pattern, drawing: Drawing, positions: Floats, gaps: Floats) -> Candidate | None:
        kept = np.isfinite(positions[:, 2])
        faults, departures = drawing.faults, drawing.departures
        moved = norm(positions[:, :2] - drawing.xy)
        any_moved = moved.max() > _MOVED
        if any_moved and moved[kept].max(initial=0) > _MOVED:
            kept &= np.isin(np.arange(len(kept)), np.unique(positions[:, :2], axis=0, return_index=True)[1])
            faults += _SNAPPED * float((moved / drawing.pitch)[kept].mean())
            departures.append("on the nearest positions")
        for flip in FLIPS[self.symmetry]:
            if kept.any():
                kept[kept] = images(positions[kept, :2], self.ceiling.centre, flip) >= 0
        holes = len(kept) - np.count_nonzero(kept)
        if holes == len(kept):
            return None
        if holes:
            faults += FIRST_HOLE + HOLES * holes / len(kept)
            departures.append(f"{holes} left out")
        positions, turns = positions[kept], drawing.turns[kept]
        faults += _HUGGING * max(0.0, 1 - float(gaps[kept].min()) / WALL_GAP)
        if (drawing.may_collide or any_moved) and len(positions) <= _MOST_COMPARED:
            x, y = (each[:, None] - each for each in positions.T[:2])
            apart = np.sqrt(x * x + y * y)
            np.fill_diagonal(apart, np.inf)
            if self._collide(positions, turns, apart):
                return None
            faults += _CROWDED * np.count_nonzero(apart.min(axis=1) < _CLOSE * drawing.pitch[kept]) / len(apart)
        cost = cost_of(len(kept), drawing.looks, faults)  # a hole saves nothing
        return Candidate(pattern, drawing, positions, turns, cost, holes)

    def _collide(self, positions: Floats, turns: Floats, apart: Floats) -> bool:
        """Return whether any two bodies overlap, given the metres (n, n) between their centres."""
        body = self.ceiling.body
        first, second = np.nonzero(apart < math.hypot(body.x, body.y) + _MOVED)
        spans, own = positions[first, :2] - positions[second, :2], turns[first]
        return any(overlaps(spans[own == turn], body, self.ceiling.rotation + turn).any() for turn in set(own))
