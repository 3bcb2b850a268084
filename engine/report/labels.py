"""Placing text on a drawing so that no two pieces collide. Sizes are millimetres on paper."""

import itertools
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.units import Units

SMALL, USUAL = 2.0, 2.7  # the heights of text
_WIDTH = 0.62  # of a character, over its height: a little more than a figure's
_TIERS = (0.7, -2.0, 2.9, -4.2)  # from a chain's line out to the baselines of its figures, in the order of preference
_SAME_GAP = 0.002  # m
_SPACE = 0.5


class Labels:
    """The boxes that text has taken so far."""

    def __init__(self) -> None:
        self._boxes: list[tuple[float, ...]] = []

    def reserve(self, low: Floats, high: Floats) -> None:
        """Claim a box between two corners (2,), whatever is there."""
        self._boxes.append((*low.tolist(), *high.tolist()))

    def take(self, low: Floats, high: Floats) -> bool:
        """Claim a box between two corners (2,), and return False if it is not free."""
        (x0, y0), (x1, y1) = low.tolist(), high.tolist()
        if any(x0 < c and a < x1 and y0 < d and b < y1 for a, b, c, d in self._boxes):
            return False
        self._boxes.append((x0, y0, x1, y1))
        return True

    def fit(self, places: Floats, words: str, size: float = SMALL, upright: bool = False) -> Floats | None:
        """Claim the first free one of some centres (k, 2) for some words, and return it."""
        half = np.array([width_of(words, size) + _SPACE * size / SMALL, size])[:: -1 if upright else 1] / 2
        return next((place for place in places if self.take(place - half, place + half)), None)


def width_of(words: str, size: float = SMALL) -> float:
    """Return how wide some words are, at most."""
    return len(words) * _WIDTH * size


@dataclass(frozen=True)
class Figure:
    """A dimension's words, at a place `along` its chain and `aside` from it."""

    words: str
    along: float
    aside: float


def chain(lines: Floats, scale: float, units: Units) -> list[Figure]:
    """Return the figures between lines (n,) in metres, drawn at some millimetres to the metre from the first.

    Equal gaps that are too narrow for a figure each share one. A figure that finds no free place is left out.
    """
    gaps, places = np.diff(lines), (lines - lines[0]) * scale
    runs = np.cumsum(np.abs(np.diff(gaps, prepend=np.inf)) > _SAME_GAP)
    wanted = []
    for _, run in itertools.groupby(range(len(gaps)), key=lambda index: runs[index]):
        own = list(run)
        words = units.dimension(float(gaps[own].mean()))
        if len(own) > 1 and width_of(words) + _SPACE > gaps[own[0]] * scale:
            wanted.append((places[own[0]], places[own[-1] + 1], f"{len(own)} × {words}"))
        else:
            wanted += [(places[index], places[index + 1], words) for index in own]
    labels, figures = Labels(), []
    for start, end, words in sorted(wanted, key=lambda each: width_of(each[2]) - (each[1] - each[0])):
        tried = np.array([((start + end) / 2, tier) for tier in _TIERS])
        if (place := labels.fit(tried, words)) is not None:
            figures.append(Figure(words, *place.tolist()))
    return figures
