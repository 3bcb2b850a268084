"""A pattern, the drawing that it stands for, and what a scheme must offer. Plan coordinates are along the rows."""

import math
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ...base.arrays import Bools, Floats, Ints, norm
from .lines import Axis, Lines, Spacing

LOOKS_OF_ASPECT = 0.6  # for each unit of the logarithm of one pitch over the other
_FAIR_ASPECT, _FAULT_OF_ASPECT = math.log(2.1), 2.5  # beyond that, luminaires read as stripes
_LINEAR = 1.5  # a body's length over its width
_BLOCK_GAP, _FAULT_OF_BLOCK = 1.5, 1.5  # compact bodies nearer than so many times their size read as one strip


def is_linear(sides: tuple[float, float]) -> bool:
    """Return whether a body with two sides is long enough to show which way it points."""
    return max(sides) > _LINEAR * min(sides)


@dataclass(frozen=True)
class Rules:
    """What every pattern must keep to. `body` is the luminaire's extent along X and Y, in metres.

    In a room that `has_tasks`, extra luminaires are to be expected. In one that `is_high`, an even array leaves the
    corners dark however close its pitch.
    """

    axes: tuple[Axis, Axis]
    body: tuple[float, float]
    has_tasks: bool = False
    is_high: bool = False

    @property
    def is_linear(self) -> bool:
        """Whether the body is a long one."""
        return is_linear(self.body)

    @property
    def is_continuous(self) -> bool:
        """Whether luminaires are end to end."""
        return self.axes[0].continuous or self.axes[1].continuous

    @property
    def is_fixed(self) -> bool:
        """Whether any count, pitch or offset is given."""
        return bool(self.axes[0].fixed or self.axes[1].fixed)

    @property
    def on_tiles(self) -> bool:
        """Whether positions keep to a module."""
        return bool(self.axes[0].module)


@dataclass(frozen=True)
class Pattern:
    """The genome: a scheme by its index, a spacing for each of its genes, and one of its `variants`.

    With `dodges`, a line that meets an obstacle moves aside before any luminaire is left out. `extras` are
    luminaires beyond the pattern, each for a recess, a cubicle or a task that it leaves dark.
    """

    scheme: int
    spacings: tuple[Spacing, ...]
    variant: str = ""
    dodges: bool = False
    extras: tuple[tuple[float, float], ...] = ()


@dataclass(eq=False)
class Drawing:
    """Luminaires at `xy` (n, 2), turned by `turns` (n,) degrees, each about `pitch` (n,) from its nearest neighbour.

    Those with one number in `line_ids` (n, 2) move together: by the first along `ways` (n, 2), and by the second across
    that; −1 may not move. `genes` are the lines that each gene gave, and `words` describe the pattern.
    One that `is_clipped` by slanted walls has no centre to keep to. `ruled` holds the bounds (k, 2, 2) of
    the parts of the room that each gene is for, where it is not for all. `main` has the main part's lines on X and Y.
    """

    xy: Floats
    turns: Floats
    pitch: Floats
    line_ids: Ints
    ways: Floats
    genes: dict[int, Lines]
    words: str
    looks: float = 0.0
    faults: float = 0.0
    departures: list[str] = field(default_factory=list)
    may_collide: bool = False
    is_clipped: bool = False
    ruled: dict[int, Floats] = field(default_factory=dict)
    main: tuple[Lines, ...] = ()

    def copy(self) -> "Drawing":
        """Return a drawing whose luminaires may be moved, added or left out, with no change to this one."""
        return replace(self, xy=self.xy.copy(), departures=self.departures.copy())

    def add(self, xy: Floats) -> None:
        """Add luminaires (k, 2), each turned like its nearest neighbour."""
        nearest = norm(xy[:, None] - self.xy).argmin(axis=1)
        count = len(self.xy)
        self.keep(np.concatenate([np.arange(count), nearest]))
        self.xy[count:], self.line_ids[count:] = xy, -1

    def keep(self, kept: Ints) -> None:
        """Leave out all but some luminaires."""
        self.xy, self.turns, self.pitch = self.xy[kept], self.turns[kept], self.pitch[kept]
        self.line_ids, self.ways = self.line_ids[kept], self.ways[kept]


class Scheme(Protocol):
    """One way to divide a room. Its seeds pair an option for each of two axes, and hold about `scale` times as many.

    All its drawings have its own `faults`.
    """

    variants: tuple[str, ...]
    faults: float
    scale: float
    rules: Rules

    def options(self, axis: int) -> list[tuple[Spacing, Lines]]:
        """Return the plain ways to set lines along one axis of the scheme's main part."""

    def genes(self, first: Spacing, second: Spacing) -> tuple[Spacing, ...]:
        """Return a spacing for every gene, given the main part's two."""

    def draw(self, pattern: Pattern) -> Drawing | None:
        """Return a pattern's luminaires, or None if it does not fit."""


def stretch_of(aspect: Floats | float, one_column: Bools | bool, one_row: Bools | bool) -> Floats:
    """Return how far arrays are from square, given one pitch over the other. A single row may be long, but not wide."""
    stretch = np.log(aspect)
    return np.asarray(np.abs(stretch) * ~((stretch < 0) & one_column) * ~((stretch > 0) & one_row))


def _stretch(aspect: float, one_column: bool, one_row: bool) -> float:
    """`stretch_of` for one array."""
    return 0.0 if (one_column if aspect < 1 else one_row) else abs(math.log(aspect))


def proportions(first: Lines, second: Lines, rules: Rules) -> tuple[float, float]:
    """Return the looks and the faults of an array's two pitches."""
    if rules.is_continuous:
        return 0.0, 0.0
    stretch = _stretch(first.pitch / second.pitch, len(first) == 1, len(second) == 1)
    faults = _FAULT_OF_ASPECT * max(stretch - _FAIR_ASPECT, 0)
    for lines, side in zip((first, second), rules.body, strict=True):
        faults += (
            _FAULT_OF_BLOCK * (not rules.is_linear and lines.pitch < _BLOCK_GAP * side) * min(len(lines) - 1, 2) / 2
        )
    return LOOKS_OF_ASPECT * stretch, faults


def least_pitch(*lines: Lines) -> float:
    """Return the distance between neighbours in an array."""
    return min([each.pitch for each in lines if len(each) > 1] or [each.pitch for each in lines])


def numbered(values: Floats) -> Ints:
    """Return one number, not negative, for each distinct coordinate, to the millimetre."""
    millimetres = np.rint(values * 1000).astype(int)
    return np.asarray(millimetres - millimetres.min())
