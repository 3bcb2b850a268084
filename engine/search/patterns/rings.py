"""The scheme for round rooms: concentric rings, with or without a luminaire at the centre."""

import numpy as np

from ...base.arrays import Floats
from .genome import Drawing, Pattern, Rules, proportions
from .lines import Axis, Lines, Spacing, lines_between, seed_lines

_FEWEST_ON_A_RING = 3
_AT_THE_CENTRE = 0.01  # m


class Rings:
    """Rings about a `centre` (2,), within a `radius`. The first gene sets lines across the diameter, which the rings
    pass through, and the second the pitch along a ring. All counts share a divisor, so the rings line up in spokes.
    """

    variants: tuple[str, ...] = ()
    faults = 0.0
    scale = np.pi / 4

    def __init__(self, centre: Floats, radius: float, rules: Rules) -> None:
        self.centre, self.radius, self.rules = centre, radius, rules
        self._axis = Axis(max(axis.clearance for axis in rules.axes), max(axis.closest for axis in rules.axes))

    def options(self, axis: int) -> list[tuple[Spacing, Lines]]:
        return seed_lines(-self.radius, self.radius, self._axis)

    def genes(self, first: Spacing, second: Spacing) -> tuple[Spacing, ...]:
        return first, second

    def draw(self, pattern: Pattern) -> Drawing | None:
        radial, around = pattern.spacings
        across = lines_between(-self.radius, self.radius, Spacing(radial.pitch, radial.share), self._axis)
        if across is None:
            return None
        radii = across.places[across.places > _AT_THE_CENTRE]
        counts = np.maximum(np.round(2 * np.pi * radii / around.pitch), _FEWEST_ON_A_RING).astype(int)
        if len(radii) > 1:
            spokes = next(n for n in range(_FEWEST_ON_A_RING, counts[0] + 1) if counts[0] % n == 0)
            counts = spokes * np.maximum(np.round(counts / spokes), 1).astype(int)
        chords = 2 * radii * np.sin(np.pi / counts)
        if chords.min(initial=np.inf) < self._axis.closest:
            return None
        # Half a step round puts a ring of four on the diagonals, as an array would.
        angles = [(np.arange(n) / n + 0.5 / counts[0] + 0.25) * 2 * np.pi + around.shift / self.radius for n in counts]
        has_centre = len(across) % 2
        angle = np.concatenate([np.zeros(has_centre), *angles])
        radius = np.concatenate([np.zeros(has_centre), np.repeat(radii, counts)])
        ways = np.column_stack([np.cos(angle), np.sin(angle)])
        outer = Lines(np.zeros(counts[-1]), float(2 * np.pi * radii[-1] / counts[-1])) if len(radii) else across
        looks, faults = proportions(across, outer, self.rules)
        tangents = np.degrees(angle) + (90 if self.rules.body[0] > self.rules.body[1] else 0)
        turns = tangents.round(1) % 180 if self.rules.is_linear else np.zeros(len(angle))
        words = " + ".join(["1"] * has_centre + [str(count) for count in counts]) + " in rings" * bool(len(radii))
        xy, pitch = (self.centre + radius[:, None] * ways).round(3), np.full(len(angle), min([across.pitch, *chords]))
        drawing = Drawing(xy, turns, pitch, np.full((len(xy), 2), -1), ways, {0: across, 1: outer}, words)
        drawing.looks, drawing.faults = looks + across.looks, faults + across.faults
        return drawing
