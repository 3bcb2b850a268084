"""Dividing a floor into rectangular wings, largest first.

The walls' own coordinates cut the plan into cells. A wing is the rectangle of cells with the most floor. It may take in
a pilaster or a shallow recess, which a designer would not let change the pattern, but no deep notch and no barrier.
"""

import numpy as np

from ...base.arrays import Bools, Floats, pairs
from ...geometry.outline import Outline, distance_to

_SQUARE = 0.02  # the slope within which a wall runs along an axis
_SAME_CUT = 0.04  # m
_ON_THE_BOUNDS = 0.05  # m
_MOST_CUTS = 40  # each way, as the search for a rectangle grows with the fourth power
_HALF_BARRIER = 0.01  # m to each side of a barrier, which makes a cell of it
_DEEPEST_NOTCH = 0.65  # m from the floor to the furthest point of anything that a wing may take in
_LEAST_FLOOR = 0.15  # of a cell; with more, it lies along a slanted wall and counts by its share
_COST_OF_NOTCH = 1.3, 0.2  # m² of floor for each m² taken in: a strip joins if it is mostly floor, or partly
_NARROWEST, _SMALLEST = 0.75, 1.0  # m and m²: anything less is a niche
_MOST_WINGS = 30
_OTHER_CHOICE = 0.2  # of the largest wing's floor, for another rectangle to be worth trying as the first
_SAMPLES = pairs(*[np.linspace(0.02, 0.98, 5)] * 2)
_NEVER = -1e7


def runs_along(sides: Floats, axis: int) -> Bools:
    """Return which sides (n, 2, 2) run along an axis."""
    runs = np.abs(sides[:, 1] - sides[:, 0])
    return np.asarray(runs[:, 1 - axis] < _SQUARE * runs[:, axis])


def is_inner(outline: Outline) -> Bools:
    """Return which of a floor's walls do not lie on its bounds."""
    return np.asarray(np.abs(outline.walls.mean(axis=1)[:, None] - outline.box).min(axis=(1, 2)) > _ON_THE_BOUNDS)


def divisions(outline: Outline, barriers: Floats, is_generous: bool = False) -> list[Floats]:
    """Return one or two ways to divide a floor, each as the corners (wings, 2, 2) of its wings.

    `barriers` (k, 2, 2) run along the axes, and no wing crosses one. A wing that `is_generous` takes in recesses too.
    """
    cuts = [_cuts(outline, barriers, axis) for axis in (0, 1)]
    worth = _worth(outline, barriers, cuts, _COST_OF_NOTCH[is_generous])
    first = _best_rectangle(worth)
    if first is None:
        return [outline.box[None]]
    # An L can be divided along either leg: the other way begins with a rectangle that reaches outside the first.
    outside = np.ones(worth.shape, bool)
    outside[first] = False
    other = _best_rectangle(np.where(outside | (worth < 0), worth, 1e-3 * worth))
    starts = [first] + [other] * bool(other and worth[other].sum() > _OTHER_CHOICE * worth[first].sum())
    return [_wings(worth.copy(), cuts, start) for start in starts if start]


def _cuts(outline: Outline, barriers: Floats, axis: int) -> Floats:
    walls = outline.walls[runs_along(outline.walls, 1 - axis)]
    walls = walls[np.argsort(-np.abs(walls[:, 1, 1 - axis] - walls[:, 0, 1 - axis]), kind="stable")]
    own = np.unique(barriers[runs_along(barriers, 1 - axis), 0, axis].round(3))
    cuts = outline.box[:, axis].tolist()
    for place in walls[:, :, axis].mean(axis=1).tolist():
        if len(cuts) < _MOST_CUTS and np.abs(np.array(cuts) - place).min() > _SAME_CUT:
            cuts.append(place)
    own = own[: _MOST_CUTS // 2]
    every = np.concatenate([cuts, own - _HALF_BARRIER, own + _HALF_BARRIER])
    return np.asarray(np.unique(every.clip(*outline.box[:, axis])))


def _worth(outline: Outline, barriers: Floats, cuts: list[Floats], notch_cost: float) -> Floats:
    """Return what each cell (y, x) adds to a wing, in m²."""
    lows, sizes = pairs(cuts[0][:-1], cuts[1][:-1]), pairs(np.diff(cuts[0]), np.diff(cuts[1]))
    samples = (lows[:, None] + sizes[:, None] * _SAMPLES).reshape(-1, 2)
    on_floor = Outline(tuple(loop for loop in outline.loops if is_walled(outline, loop))).contains(samples)
    depth = np.zeros(len(samples))
    depth[~on_floor] = distance_to(outline.walls, samples[~on_floor])
    share, depth = on_floor.reshape(len(lows), -1).mean(axis=1), depth.reshape(len(lows), -1).max(axis=1)
    areas = sizes.prod(axis=1)
    notches = np.where(depth > _DEEPEST_NOTCH, _NEVER, -notch_cost * areas)
    worth = np.where(share > _LEAST_FLOOR, share * areas, notches)
    worth[distance_to(barriers, lows + sizes / 2) < _HALF_BARRIER] = _NEVER
    return worth.reshape(len(cuts[1]) - 1, len(cuts[0]) - 1)


def is_walled(outline: Outline, loop: Floats) -> bool:
    """Return whether a loop is of walls, and not a column's."""
    return bool((outline.walls[:, 0] == loop[0]).all(axis=1).any())


def _best_rectangle(worth: Floats) -> tuple[slice, slice] | None:
    """Return the rows and columns of the rectangle with the greatest sum, if that is positive."""
    totals = np.pad(worth.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
    tops, bottoms = np.triu_indices(len(totals), 1)
    strips = totals[bottoms] - totals[tops]
    gains = strips - np.minimum.accumulate(strips, axis=1)
    strip, right = np.unravel_index(gains.argmax(), gains.shape)
    if gains[strip, right] < 1e-4:
        return None
    return slice(int(tops[strip]), int(bottoms[strip])), slice(int(strips[strip, : right + 1].argmin()), int(right))


def _wings(worth: Floats, cuts: list[Floats], start: tuple[slice, slice]) -> Floats:
    wings: list[Floats] = []
    cells: tuple[slice, slice] | None = start
    for _ in range(3 * _MOST_WINGS):
        if cells is None or len(wings) == _MOST_WINGS:
            break
        rows, columns = cells
        wing = np.array([[cuts[0][columns.start], cuts[1][rows.start]], [cuts[0][columns.stop], cuts[1][rows.stop]]])
        size = wing[1] - wing[0]
        if not wings or (size.min() >= _NARROWEST and size.prod() >= _SMALLEST):
            wings.append(wing)
        worth[cells] = _NEVER
        cells = _best_rectangle(worth)
    return np.array(wings)
