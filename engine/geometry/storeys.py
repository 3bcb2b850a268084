"""Grouping floors into storeys by their heights."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats

SPLIT_LEVEL = 1.2  # m: a floor this near to a storey's main one is part of that storey
SAME_FLOOR = 0.05  # m: heights this near are one floor, whatever its finishes
_NOISE = 1e-3  # m


def storeys_of(heights: Sequence[float]) -> list[int]:
    """Return the storey, counted from 0 upwards, of each of some rooms' floor heights in metres."""
    floors = np.array(heights, float)
    levels = []
    left = floors
    while len(left):
        levels.append(commonest(left))
        left = left[~on_storey(left, levels[-1])]
    return [int(np.abs(np.sort(levels) - floor).argmin()) for floor in floors]


def commonest(heights: Floats) -> float:
    """Return the one of some heights (n,) that most others share, and of equals the lowest."""
    rising = np.sort(heights)
    counts = np.searchsorted(rising, rising + SAME_FLOOR) - np.searchsorted(rising, rising - SAME_FLOOR)
    sharing = rising[np.abs(rising - rising[counts.argmax()]) <= SAME_FLOOR]
    return float(sharing[(len(sharing) - 1) // 2])


def on_storey(heights: Floats, level: float) -> Floats:
    """Return which floor heights (n,) are near enough to a storey's level to be part of it."""
    return np.asarray(np.abs(heights - level) <= SPLIT_LEVEL + _NOISE)
