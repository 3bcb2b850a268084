"""The plain patterns that a search starts from, on a ladder of counts whose rungs do not depend on the targets."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .genome import LOOKS_OF_ASPECT, Pattern, Scheme, proportions, stretch_of
from .lines import Lines
from .placing import cost_of

RUNG = 1.12  # each rung holds counts up to this many times the last's
_POSITIONS_A_RUNG = 2000  # for each scheme, which sets how many seeds it gives
_SEEDS_A_RUNG = (12, 48)
_FULL_QUOTAS = 3  # schemes: more share their seeds
_VARIED = 2  # one in so many seeds, the best, is also tried in each variant, and with its other wings fuller
_NEAR_WALLS = (0.55, 1.0)  # m from a wall to a line of tiles that lights its corners, and does not hug it
_FULLER = 0.28  # the share of a pitch from those wings' last lines to their walls


class Seed(NamedTuple):
    """A pattern, and about the least that it can cost, as far as its main part shows without drawing it."""

    least_cost: float
    pattern: Pattern


def rungs() -> Iterator[tuple[float, float]]:
    """Give the counts that each rung spans, without end."""
    low, high = 0.0, 1.5
    while True:
        yield low, high
        low, high = high, max(high + 1, high * RUNG)


class Seeds:
    """One scheme's plain patterns, by about how many luminaires each has and by how plain it looks."""

    def __init__(self, schemes: list[Scheme], number: int) -> None:
        self.number, self.scheme, self._share = number, schemes[number], min(_FULL_QUOTAS / len(schemes), 1)
        self.options = [self.scheme.options(axis) for axis in (0, 1)]
        counts = [np.array([len(lines) for _, lines in each], int) for each in self.options]
        pitches = [np.array([lines.pitch for _, lines in each]) for each in self.options]
        flaws = [np.array([lines.looks / 2 + lines.faults for _, lines in each]) for each in self.options]
        self.counts = counts[0][:, None] * counts[1] * self.scheme.scale
        stretch = stretch_of(pitches[0][:, None] / pitches[1], counts[0][:, None] == 1, counts[1] == 1)
        self.flaws = LOOKS_OF_ASPECT * stretch * (not self.scheme.rules.is_continuous) + flaws[0][:, None] + flaws[1]
        near_walls = [np.array([_is_near_the_walls(lines) for _, lines in each], bool) for each in self.options]
        self._near_walls = near_walls[0][:, None] & near_walls[1]

    def between(self, least: float, most: float) -> list[Seed]:
        """Return the best-looking patterns of one rung."""
        first, second = np.nonzero((self.counts >= least) & (self.counts < most))
        quota = int(
            np.clip(self._share * _POSITIONS_A_RUNG / most, _SEEDS_A_RUNG[0], self._share * _SEEDS_A_RUNG[1] + 1)
        )
        best, others = np.split(np.argsort(self.flaws[first, second], kind="stable"), [quota])
        best = np.append(best, others[self._near_walls[first[others], second[others]]][: quota // _VARIED])
        seeds = [self._seed(*pair) for pair in zip(first[best].tolist(), second[best].tolist(), strict=True)]
        varied = seeds[: quota // _VARIED]
        seeds += [Seed(cost, replace(plain, variant=each)) for each in self.scheme.variants for cost, plain in varied]
        for cost, plain in varied:
            if wings := [replace(spacing, share=_FULLER) for spacing in plain.spacings[2:]]:
                seeds.append(Seed(cost, replace(plain, spacings=(*plain.spacings[:2], *wings))))
        return seeds

    def _seed(self, first: int, second: int) -> Seed:
        (along, columns), (across, rows) = self.options[0][first], self.options[1][second]
        faults = columns.faults + rows.faults + proportions(columns, rows, self.scheme.rules)[1]
        weight = max(self.scheme.scale, 1) ** -0.5  # as a drawing weighs its main part
        cost = cost_of(self.counts[first, second], 0.0, self.scheme.faults + weight * faults)
        return Seed(float(cost), Pattern(self.number, self.scheme.genes(along, across)))


def _is_near_the_walls(lines: Lines) -> bool:
    """Under a low ceiling only such lines light the corners. On tiles, no small mutation leads to them."""
    return bool(lines.module) and _NEAR_WALLS[0] < (lines.margin or 0) < _NEAR_WALLS[1]
