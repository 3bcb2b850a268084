"""Moving a pattern's lines off obstacles, before any luminaire is left out.

Asking the ceiling about a few places costs as much as about hundreds, so all drawings take their next step together.
"""

from collections.abc import Callable, Generator
from typing import NamedTuple

import numpy as np

from ...base.arrays import Bools, Floats, Ints, norm
from ...base.steps import Steps
from .genome import Drawing, Rules

_FIRST_DODGE, _DODGE = 0.35, 2.0  # faults, in the units of `lines`: a line moved aside; the furthest move, in pitches
_STEPS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8)  # m by which a free line may dodge
_FURTHEST = 0.36  # pitches
_MOST_LINES = 24

Mount = Callable[[Floats, Floats], Steps[tuple[Floats, Floats]]]
# Gives plan points (n, 2) with their turns (n,), and is sent which of them (n,) are blocked.
_Questions = Generator[tuple[Floats, Floats], Bools, None]


class _Move(NamedTuple):
    """The luminaires (k,) of one `line`, and the `step` (k, 2) that they take, which is `size` metres long."""

    size: float
    line: Ints
    step: Floats


def dodge(drawings: list[Drawing], rules: Rules, mount: Mount) -> Steps[None]:
    """Move each line of some drawings that meets an obstacle by the least that clears most of it."""
    asked = {questions: next(questions) for questions in (_dodged(drawing, rules) for drawing in drawings)}
    while asked:
        xy, turns = (np.concatenate(each) for each in zip(*asked.values(), strict=True))
        positions, _ = yield from mount(xy, turns)
        ends = np.cumsum([len(places) for places, _ in asked.values()])[:-1]
        for questions, answer in zip(list(asked), np.split(np.isnan(positions[:, 2]), ends), strict=True):
            try:
                asked[questions] = questions.send(answer)
            except StopIteration:
                del asked[questions]


def _dodged(drawing: Drawing, rules: Rules) -> _Questions:
    moved, furthest = 0, 0.0
    is_tried = np.zeros(len(drawing.xy), bool)
    is_blocked = yield drawing.xy, drawing.turns
    while moved < _MOST_LINES and (is_blocked & ~is_tried).any():
        first = int((is_blocked & ~is_tried).argmax())
        is_tried[first] = True
        if not (moves := _moves(drawing, rules, first)):
            continue
        lines = np.concatenate([move.line for move in moves])
        starts = np.cumsum([0, *(len(move.line) for move in moves)])
        after = yield drawing.xy[lines] + np.concatenate([move.step for move in moves]), drawing.turns[lines]
        gains = np.add.reduceat(is_blocked[lines].astype(int) - after, starts[:-1])
        if gains[best := int(gains.argmax())] > 0:
            _, line, step = moves[best]
            drawing.xy[line] += step
            is_blocked[line] = after[starts[best] : starts[best + 1]]
            moved, furthest = moved + 1, max(furthest, float(norm(step).max() / drawing.pitch[first]))
    if moved:
        drawing.faults += _FIRST_DODGE + _DODGE * furthest
        drawing.departures.append(f"{moved} line{'s' * (moved > 1)} moved aside")
        drawing.may_collide = True


def _moves(drawing: Drawing, rules: Rules, blocked: int) -> list[_Move]:
    """Return the moves of the lines through one luminaire, shortest first."""
    moves, reach = [], _FURTHEST * drawing.pitch[blocked]
    for kind, axis in enumerate(rules.axes):
        number = drawing.line_ids[blocked, kind]
        sizes = [size for size in ((axis.module,) if axis.module else _STEPS) if size <= reach]
        if number >= 0 and sizes:
            line = np.flatnonzero(drawing.line_ids[:, kind] == number)
            ways = drawing.ways[line][:, ::-1] * [-1, 1] if kind else drawing.ways[line]
            signed = [sign * size for size in sizes for sign in (1, -1)]
            steps = np.multiply.outer(signed, ways).round(3)
            moves += [_Move(abs(size), line, step) for size, step in zip(signed, steps, strict=True)]
    return sorted(moves, key=lambda move: move.size)
