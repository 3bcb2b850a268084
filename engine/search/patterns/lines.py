"""Evenly spaced lines along one axis, and how they would look to a designer.

`looks` ranks lines that anyone would accept, and is about 1 for the plainest of them. `faults` count what a designer
would rather avoid. `placing.cost_of` turns both into luminaires.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ..choices import ANY_LINES, Fixed

# Shares of the pitch between the last line and the wall. A half is the textbook's, and a third is as usual.
SEED_SHARES = (0.5, 0.35, 0.62)
_SHARES_OF_A_COUNT = (0.5, 0.42, 0.35, 0.28, 0.62, 0.75)  # where there is nothing else to choose
_ROW_END = 1.6  # m: stands for the pitch in judging how far a continuous row stops short of a wall
_USUAL_SHARES = (0.4, 0.5)
_FAIR_SHARES = (0.25, 0.8)  # beyond these, a row hugs the wall or leaves it dark
_LOOKS_NEARER, _LOOKS_FURTHER, _LOOKS_OFF_HALF = 3.0, 2.0, 0.2  # for each unit of share
_FAULT_NEARER, _FAULT_FURTHER = 6.0, 3.0
_CENTRED = 0.02  # m between the two margins
_OFF_CENTRE, _OFF_CENTRE_ON_GRID, _OFF_CENTRE_SLOPE = 0.6, 0.15, 1.5  # by choice; forced by tiles; and by the pitch
_ODD_GAP, _ODD_GAP_BY_CHOICE = 0.6, 1.4  # a gap that differs by a tile; where the tiles could have been moved
_ALTERNATING, _LEAST_ALTERNATING = 0.9, 5  # gaps that are a tile wider by turns; and the lines that show a rhythm
_CLOSER = "closer at the walls"
_END_GAP, _WIDEST_END_GAP = 0.5, 0.75  # of the pitch: a wider one would read as a mistake
_END_CLEARANCE = 1.5  # times the closest that bodies may be, so that they do not read as one
_FEW_LINES = 12  # up to which a free pitch is in whole centimetres; more would add that up to a visible margin
_EVERY_COUNT = 30  # counts beyond this are seeded in steps of about 3%
LINES_KEPT = 4096  # sets of lines, about as many as one search of a room with several wings draws


@dataclass(frozen=True)
class Axis:
    """What lines must keep to, in metres: a `clearance` from walls, the `closest` pitch, and any `module` of tiles.

    Tiles have a position at `origin`, or anywhere if that is None, and none outside `reach`. Where whole tiles
    seldom suit the walls, gaps `may_differ` by one. Modules that are end to end have a `fixed` pitch, and make
    the axis `continuous`. `close_ends` gaps at each wall are about half the pitch, where there are lines enough.
    """

    clearance: float
    closest: float
    module: float = 0.0
    origin: float | None = None
    reach: tuple[float, float] = (-math.inf, math.inf)
    may_differ: bool = False
    fixed: Fixed = ANY_LINES
    continuous: bool = False
    close_ends: int = 0

    @cached_property
    def elsewhere(self) -> "Axis":
        """This axis for the lesser parts of a room, where only a fixed pitch still holds."""
        return replace(self, fixed=Fixed(pitch=self.fixed.pitch)) if self.fixed else self

    def snapped(self, places: Floats) -> Floats:
        """Return the nearest places that the tiles allow."""
        if self.origin is None or not self.module:
            return places
        steps: Floats = np.floor((places - self.origin) / self.module + 0.5001)  # a tie always goes the same way
        return self.origin + self.module * steps

    def pitch_near(self, pitch: float) -> float:
        """Return the fixed pitch, or else the nearest that the tiles allow."""
        if self.fixed.pitch or not self.module:
            return self.fixed.pitch or pitch
        return self.module * max(round(pitch / self.module), math.ceil(self.closest / self.module - 1e-3), 1)

    def end_gap(self, pitch: float) -> float:
        """Return the metres between lines at a close end."""
        gap = max(_END_GAP * pitch, _END_CLEARANCE * self.closest)
        return self.module * math.ceil(gap / self.module - 1e-3) if self.module else round(gap, 2)


@dataclass(frozen=True)
class Spacing:
    """One gene: the `pitch` to aim at in metres, and the `share` of it from the last line to the wall.

    `shift` moves all lines, `middle` widens their middle gap by whole tiles, and with `follows` they continue a
    neighbour's lines where those suit. A `rhythm` widens every other gap by a tile: 1 from the outermost, −1 the next.
    """

    pitch: float
    share: float = 0.5
    shift: float = 0.0
    middle: int = 0
    follows: bool = True
    rhythm: int = 0


@dataclass(frozen=True, eq=False)
class Lines:
    """Ascending `places` (n,), `pitch` apart, or for a single line its whole span. `departure` names a flaw.

    `margin` is the metres from the wall to the first, where they begin at one.
    """

    places: Floats
    pitch: float
    module: float = 0.0
    looks: float = 0.0
    faults: float = 0.0
    departure: str = ""
    margin: float | None = None

    def __len__(self) -> int:
        return len(self.places)


class _Gaps(NamedTuple):
    """What a gene comes to between two walls: so many `lines` at a `pitch`, and any unevenness that shows."""

    lines: int
    pitch: float
    rhythm: int = 0
    middle: int = 0
    close_ends: int = 0


def lines_between(low: float, high: float, spacing: Spacing, axis: Axis, is_walled: bool = True) -> Lines | None:
    """Return lines centred between two walls, or None if they would not fit.

    Between the corners of slanted walls, which are not `is_walled`, no margin is better than another.
    Many genes come to the same lines, which they then share.
    """
    low, high = float(low), float(high)
    return _centred(low, high, _gaps(high - low, spacing, axis), spacing.shift, axis, is_walled)


def _gaps(length: float, spacing: Spacing, axis: Axis) -> _Gaps:
    wide, pitch = _wide_gaps(length, spacing, axis, walls=2) if axis.close_ends else (0, 0.0)
    if wide:
        return _Gaps(wide + 2 * axis.close_ends + 1, pitch, close_ends=axis.close_ends)
    fixed, pitch = axis.fixed, axis.pitch_near(spacing.pitch)
    may_differ = axis.may_differ and not fixed.pitch
    rhythm = spacing.rhythm * may_differ
    usual = pitch + abs(rhythm) * axis.module / 2
    margins = 2 * spacing.share * usual if fixed.offset is None else fixed.offset + spacing.share * usual
    count = fixed.count or max(1, round((length - margins) / usual + 1))
    if count == 1:
        return _Gaps(1, length)
    if not (axis.module or fixed.pitch):
        even = length / (count - 1 + 2 * spacing.share)
        pitch = _rounded(even, count) if fixed.offset is None else round((length - 2 * fixed.offset) / (count - 1), 3)
    if rhythm and count >= _LEAST_ALTERNATING:
        return _Gaps(count, pitch, rhythm=rhythm)
    return _Gaps(count, pitch, middle=spacing.middle * (may_differ and count > 3))


def _wide_gaps(length: float, spacing: Spacing, axis: Axis, walls: int) -> tuple[int, float]:
    """Return how many whole pitches lie beside the close ends at one or two walls, and that pitch.

    There are none if the pitch is close already, or if the narrow gaps would outnumber the others.
    """
    pitch = axis.pitch_near(spacing.pitch)
    end_share = axis.end_gap(pitch) / pitch
    besides = walls * (spacing.share + axis.close_ends * end_share)  # pitches
    wide = round(length / pitch - besides)
    if end_share > _WIDEST_END_GAP or wide < walls * axis.close_ends:
        return 0, pitch
    return wide, pitch if axis.module else _rounded(length / (wide + besides), wide)


@lru_cache(maxsize=LINES_KEPT)
def _centred(low: float, high: float, gaps: _Gaps, shift: float, axis: Axis, is_walled: bool) -> Lines | None:
    """Works on lists, as numpy's calls cost more than they save on so few numbers."""
    widths, pitch, (faults, departure) = _widths(gaps, axis)
    if min(widths, default=math.inf) < axis.closest - 1e-6:
        return None
    length, steps = high - low, [0.0, *accumulate(widths)]
    offset = (length - steps[-1]) / 2 + shift if axis.fixed.offset is None else axis.fixed.offset
    first = float(axis.snapped(np.array(round((low + offset) * 1e4) / 1e4)))
    places = [first + step for step in steps if axis.reach[0] < first + step < axis.reach[1]]
    if len(places) < (axis.fixed.count or 1):
        return None
    margins = places[0] - low, high - places[-1]
    if min(margins) < min(axis.clearance, length / 2) - 1e-3:
        return None
    lines = _judged(np.array(places), pitch, axis, margins if is_walled else ())
    faults += lines.faults
    apart = abs(margins[0] - margins[1])
    if apart > _CENTRED and is_walled:
        is_forced = axis.origin is not None and apart < axis.module + _CENTRED
        faults += (_OFF_CENTRE_ON_GRID if is_forced else _OFF_CENTRE) + _OFF_CENTRE_SLOPE * apart / pitch
        departure = departure or "off centre" * (not is_forced)
    return Lines(lines.places, pitch, axis.module, lines.looks, faults, departure, margins[0])


def _widths(gaps: _Gaps, axis: Axis) -> tuple[list[float], float, tuple[float, str]]:
    """Return the metres from each line to the next, their usual pitch, and the fault and name of any unevenness."""
    count, pitch = gaps.lines - 1, gaps.pitch
    if ends := [axis.end_gap(pitch)] * gaps.close_ends:
        widths = [*ends, *[pitch] * (count - 2 * len(ends)), *ends]
        return widths, pitch, (0.0, _CLOSER)
    if not (gaps.rhythm or gaps.middle):
        return [pitch] * count, pitch, (0.0, "")
    from_the_end = [min(index, count - 1 - index) for index in range(count)]
    if gaps.rhythm:
        widths = [pitch + axis.module * (place % 2 == (gaps.rhythm < 0)) for place in from_the_end]
        return widths, float(np.add.reduce(widths) / count), (_ALTERNATING, "alternating gaps")
    widths = [pitch + gaps.middle * axis.module * (place == (count - 1) // 2) for place in from_the_end]
    return widths, pitch, (_ODD_GAP_BY_CHOICE if axis.origin is None else _ODD_GAP, "a different middle gap")


@lru_cache(maxsize=LINES_KEPT, typed=True)
def lines_from(anchor: float, wall: float, spacing: Spacing, axis: Axis) -> Lines:
    """Return lines that go on from another line, a full pitch after it, towards a wall. There may be none."""
    length = abs(wall - anchor)
    pitch = max(axis.pitch_near(spacing.pitch), axis.closest)
    if axis.close_ends and (lines := _closer_at_the_wall(anchor, wall, spacing, axis)):
        return lines
    count = axis.fixed.count or max(0, round(length / pitch - spacing.share))
    if count and not (axis.module or axis.fixed.pitch):
        pitch = max(_rounded(length / (count + spacing.share), count), axis.closest)
    count = max(0, min(count, math.floor((length - axis.clearance + 1e-3) / pitch)))
    places = np.sort(anchor + math.copysign(pitch, wall - anchor) * np.arange(1, count + 1))
    return _judged(places, pitch, axis, (length - count * pitch,) * bool(count))


def _closer_at_the_wall(anchor: float, wall: float, spacing: Spacing, axis: Axis) -> Lines | None:
    """`lines_from` with a close end, if there is room for one."""
    length = abs(wall - anchor)
    wide, pitch = _wide_gaps(length, spacing, axis, walls=1)
    steps = np.cumsum([pitch] * wide + [axis.end_gap(pitch)] * axis.close_ends)
    if not wide or length - steps[-1] < axis.clearance:
        return None
    lines = _judged(np.sort(anchor + math.copysign(1, wall - anchor) * steps), pitch, axis, (length - steps[-1],))
    return replace(lines, departure=_CLOSER)


@lru_cache(maxsize=LINES_KEPT, typed=True)
def lines_linking(start: float, end: float, spacing: Spacing, axis: Axis) -> Lines:
    """Return lines that divide the distance between two other lines evenly. There may be none."""
    gaps = round((end - start) / (axis.fixed.pitch or spacing.pitch))
    gaps = max(1, min(axis.fixed.count + 1 if axis.fixed.count else gaps, math.floor((end - start) / axis.closest)))
    even = np.linspace(start, end, gaps + 1)[1:-1]
    places = axis.snapped(even.round(3))
    is_uneven = bool(np.abs(places - even).max(initial=0) > _CENTRED)
    return Lines(places, (end - start) / gaps, axis.module, 0, _ODD_GAP * is_uneven, "unequal gaps" * is_uneven)


@lru_cache(maxsize=LINES_KEPT)
def lines_following(parent: Lines, low: float, high: float, axis: Axis) -> Lines | None:
    """Return a neighbour's lines, carried on at its pitch, as far as they lie between two walls."""
    places, pitch = parent.places, parent.pitch
    if len(places) > 1:
        before = np.arange(places[0] - pitch, low, -pitch)[::-1]
        places = np.concatenate([before, places, np.arange(places[-1] + pitch, high, pitch)])
    margin = max(axis.clearance, _FAIR_SHARES[0] * min(pitch, high - low)) - 1e-3
    places = places[(places > low + margin) & (places < high - margin)]
    if not len(places):
        return None
    margins = places[0] - low, high - places[-1]
    pitch = pitch if len(places) > 1 else high - low
    lines = _judged(places, pitch, axis, margins)
    lopsided = _OFF_CENTRE_SLOPE * abs(margins[0] - margins[1]) / pitch
    # A single row shows at once that it is off its wing's centre line.
    return replace(lines, faults=lines.faults + lopsided * (1 if len(places) == 1 else _OFF_CENTRE_ON_GRID))


def seed_lines(low: float, high: float, axis: Axis) -> list[tuple[Spacing, Lines]]:
    """Return the plain ways to set lines between two walls: every count or pitch, at the usual distances from them."""
    length, genes = high - low, []
    if pitch := axis.fixed.pitch:
        counts = range(math.ceil(length / pitch) + 1, 0, -1)
        genes = [Spacing(pitch, (length / pitch + 1 - count) / 2) for count in counts]
        genes += [Spacing(pitch, 2 * gene.share) for gene in genes[:_FEW_LINES] if axis.fixed.offset is not None]
    elif axis.fixed.count and not axis.module:
        genes = [Spacing(length / (axis.fixed.count - 1 + 2 * share), share) for share in _SHARES_OF_A_COUNT]
    elif axis.module:
        pitches = axis.module * np.arange(1, math.ceil(length / axis.module) + 1)
        genes = [Spacing(pitch, share) for pitch in pitches.tolist() for share in (0.5, 0.15, 0.85)]
        ways = (1, -1) if axis.may_differ else ()
        uneven = [Spacing(gene.pitch, gene.share, rhythm=way) for gene in genes for way in ways]
        genes += uneven + [Spacing(gene.pitch, gene.share, middle=way) for gene in genes for way in ways]
    else:
        most = max(1, math.floor(length / axis.closest))
        larger = _EVERY_COUNT * 1.03 ** np.arange(max(0, math.log(most / _EVERY_COUNT, 1.03)))
        for count in dict.fromkeys([*range(1, min(most, _EVERY_COUNT) + 1), *larger.astype(int).tolist(), most]):
            genes += [Spacing(length / (count - 1 + 2 * share), share) for share in SEED_SHARES]
    first_genes: dict[Lines, Spacing] = {}
    for gene in (Spacing(length), *genes):
        if lines := lines_between(low, high, gene, axis):
            first_genes.setdefault(lines, gene)
    found: dict[bytes, tuple[Spacing, Lines]] = {}
    for lines, gene in first_genes.items():
        found.setdefault(lines.places.round(3).tobytes(), (gene, lines))
    return list(found.values())


def _rounded(pitch: float, count: int) -> float:
    return round(pitch, 2) if count <= _FEW_LINES else round(pitch * 500) / 500


def _judged(places: Floats, pitch: float, axis: Axis, margins: tuple[float, ...]) -> Lines:
    places.flags.writeable = False  # drawings share them
    looks = faults = 0.0
    for share in (margin / (_ROW_END if axis.continuous else pitch) for margin in margins):
        looks += _LOOKS_NEARER * max(_USUAL_SHARES[0] - share, 0) + _LOOKS_FURTHER * max(share - _USUAL_SHARES[1], 0)
        looks += _LOOKS_OFF_HALF * abs(share - 0.5)
        faults += _FAULT_NEARER * max(_FAIR_SHARES[0] - share, 0) + _FAULT_FURTHER * max(share - _FAIR_SHARES[1], 0)
    return Lines(places, pitch, axis.module, looks / max(len(margins), 1), faults)
