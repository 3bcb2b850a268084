"""The usual scheme: an array of columns and rows in each wing, which carries on from its neighbours'."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...base.arrays import Floats, norm, pairs, ranks
from ...base.text import counted
from ...geometry.outline import Outline, crossings, distance_to
from .genome import Drawing, Pattern, Rules, least_pitch, numbered, proportions
from .lines import (
    LINES_KEPT,
    Axis,
    Lines,
    Spacing,
    lines_between,
    lines_following,
    lines_from,
    lines_linking,
    seed_lines,
)
from .wings import is_inner, is_walled, runs_along

_TOUCHING = 0.005  # m between two wings of one open floor
_NEAR = 1.2  # m between two bays whose rows are seen together
_LEAST_SHARED = 0.5  # m of edge that makes two wings neighbours
_SAME_LENGTH = 0.1  # m: wings so alike share their genes, and so their pattern
_SLANTED_SHARE = 0.05  # of the perimeter, from which rows may follow slanted walls
_SLANT_MARGIN = 0.2  # of the pitch, and no less than a clearance: a luminaire nearer a slanted wall is left out
_SAMPLE_STEP = 0.7  # m along a clipping wall, at which the nearest luminaire is looked for
_REAL_WING = 1.5  # m of depth, from which a wing needs luminaires of its own
_ALMOST_IN_LINE = 0.25  # m: lines so near a neighbour's would read as a mistake, and must follow those
_ALONG_X = np.array([[1.0, 0.0]])
_DRAWINGS_KEPT = 500  # for each scheme: those of the last dozen generations
_LEAST_WEIGHT = 0.5  # of a small wing's faults, against the main one's
# Faults, in the units of `lines`:
_OUT_OF_LINE = (0.15, 0.7, 2.0)  # a wing's own lines beside a neighbour's, where one, two, or more of them show it
_OTHER_PITCH, _UNNOTICED = 4.0, 0.06  # for each unit past that of the logarithm of a pitch over its neighbour's
_LOPSIDED = 1.5  # a layout that lacks its room's mirror symmetry
_EMPTY_WING = 2.0
_STAGGERED = 1.6
_SPREAD_ROWS = 0.3  # rows that each have their own spacing
_RAGGED = 5.0  # for the mean and greatest distance from a clipping wall to a luminaire, past half a diagonal


@dataclass(frozen=True, eq=False)
class _Span:
    """A wing along one axis: its gene, the earlier wings that it touches at each end, and one that lies beside it."""

    low: float
    high: float
    gene: int
    ends: tuple[int | None, int | None]
    beside: int | None
    is_walled: bool


class Fields:
    """Arrays over `wings` (k, 2, 2), the main one first. `faults` are the scheme's own, against the room's best.

    Slanted walls clip an array, and with `clips_all` so do all walls inside its bounds.
    """

    def __init__(self, outline: Outline, wings: Floats, rules: Rules, faults: float, clips_all: bool = False) -> None:
        self.outline, self.wings, self.rules, self.faults = outline, wings, rules, faults
        walls = outline.walls
        slanted = ~runs_along(walls, 0) & ~runs_along(walls, 1)
        is_slanted = norm(walls[slanted, 1] - walls[slanted, 0]).sum() > _SLANTED_SHARE * outline.perimeter
        self._clipping = walls[slanted | (is_inner(outline) & clips_all)]
        lengths = norm(self._clipping[:, 1] - self._clipping[:, 0])
        side = np.repeat(np.arange(len(lengths)), counts := np.round(lengths / _SAMPLE_STEP + 0.3).astype(int))
        shares = ((ranks(counts) + 0.5) / counts[side])[:, None]
        self._samples = self._clipping[side, 0] * (1 - shares) + self._clipping[side, 1] * shares
        self.variants: tuple[str, ...] = ("staggered",) if len(wings) == 1 and not len(self._clipping) else ()
        if is_slanted:
            self.variants = ("rows", "columns")
        if rules.is_fixed:  # only continuous rows may still each have their own length
            self.variants = tuple(
                name
                for name, axis in zip(("rows", "columns"), rules.axes, strict=True)
                if is_slanted and axis.continuous
            )
        self._is_slanted, self._mirrors = is_slanted, _mirror_axes(outline)
        self._walled = Outline(tuple(loop for loop in outline.loops if is_walled(outline, loop)))
        self._areas = (wings[:, 1] - wings[:, 0]).prod(axis=1)
        self._shares: list[float] = (self._areas / self._areas.sum()).tolist()
        self._drawings: dict[object, Drawing | None] = {}
        self.scale = float(min(self._areas.sum(), outline.area) / self._areas[0])
        self._genes: dict[tuple[int, int, bool], int] = {}
        self._spans = [[self._span(index, axis) for axis in (0, 1)] for index in range(len(wings))]
        genes = np.array([[span.gene for span in spans] for spans in self._spans])
        self._ruled = {gene: wings[(genes == gene).any(axis=1)] for gene in self._genes.values()}

    def options(self, axis: int) -> list[tuple[Spacing, Lines]]:
        span = self._spans[0][axis]
        return seed_lines(span.low, span.high, self.rules.axes[axis])

    def genes(self, first: Spacing, second: Spacing) -> tuple[Spacing, ...]:
        """Other wings begin at the main one's pitches. A single row has none, so the other axis lends its own."""
        main = first, second
        is_single = [each.pitch > 0.8 * (span.high - span.low) for each, span in zip(main, self._spans[0], strict=True)]
        lent = [Spacing(main[1 - a if is_single[a] and not is_single[1 - a] else a].pitch) for a in (0, 1)]
        return first, second, *(lent[axis] for axis, _, _ in list(self._genes)[2:])

    def draw(self, pattern: Pattern) -> Drawing | None:
        axes, drawn = list(self.rules.axes), list[tuple[Lines, Lines]]()
        for index, spans in enumerate(self._spans):
            own = [axis.elsewhere for axis in axes] if index else axes
            columns, rows = (self._lines(spans[a], a, pattern.spacings[spans[a].gene], own[a], drawn) for a in (0, 1))
            if columns is None or rows is None:
                return None
            drawn.append((columns, rows))
            if not index:
                axes = [_set_out(axis, lines) for axis, lines in zip(axes, drawn[0], strict=True)]
        # Many patterns come to the same lines. Only rows that are fitted to the walls look at their genes again.
        key = tuple(drawn), pattern.variant, pattern.spacings if pattern.variant and len(self._clipping) else ()
        if key not in self._drawings:
            if len(self._drawings) == _DRAWINGS_KEPT:
                del self._drawings[next(iter(self._drawings))]
            self._drawings[key] = self._drawing(drawn, pattern, axes)
        drawing = self._drawings[key]
        return drawing and drawing.copy()

    def _drawing(self, drawn: list[tuple[Lines, Lines]], pattern: Pattern, axes: list[Axis]) -> Drawing | None:
        """Return the luminaires on each wing's columns and rows."""
        genes, parts, pitches, words, departures = dict[int, Lines](), [], [], [], []
        looks, faults = 0.0, self.faults
        for index, (columns, rows) in enumerate(drawn):
            for span, lines in zip(self._spans[index], (columns, rows), strict=True):
                genes.setdefault(span.gene, lines)
            if not (len(columns) and len(rows)):
                faults += _EMPTY_WING * (np.ptp(self.wings[index], axis=0).min() > _REAL_WING)
                continue
            array = self._array(columns, rows, index, pattern, axes)
            if array is None:
                return None
            own_looks, own_faults = proportions(columns, rows, self.rules)
            share = self._shares[index]
            looks += share * (own_looks + (columns.looks + rows.looks) / 2)
            faults += max(share**0.5, _LEAST_WEIGHT) * (own_faults + columns.faults + rows.faults + array[1])
            parts.append(array[0])
            pitch = least_pitch(columns, rows)  # and close ends must not count as crowding
            pitches.append(np.full(len(array[0]), axes[0].end_gap(pitch) if axes[0].close_ends else pitch))
            words.append(_in_words(columns, rows, self.rules))
            departures += [lines.departure for lines in (columns, rows) if lines.departure]
        xy = np.concatenate(parts)
        for axis in self._mirrors if len(self.wings) > 1 or self._is_slanted else ():
            ordered = np.sort(xy[:, axis])
            sums = (ordered + ordered[::-1]).tolist()
            faults += _LOPSIDED * (max(sums) - min(sums) > _SAME_LENGTH)
        line_ids, ways = numbered(xy), _ALONG_X.repeat(len(xy), axis=0)
        described = "; ".join(f"{words.count(w)} times {w}" if words.count(w) > 1 else w for w in dict.fromkeys(words))
        described += {"": "", "staggered": ", staggered"}.get(
            pattern.variant, f", {pattern.variant} fitted to the walls"
        )
        drawing = Drawing(xy, np.zeros(len(xy)), np.concatenate(pitches), line_ids, ways, genes, described)
        drawing.looks, drawing.faults, drawing.departures, drawing.may_collide = looks, faults, departures, index > 0
        drawing.is_clipped, drawing.ruled, drawing.main = self._is_slanted, self._ruled, drawn[0]
        return drawing

    def _span(self, index: int, axis: int) -> _Span:
        wing, earlier = self.wings[index], self.wings[:index]
        shared = np.minimum(earlier[:, 1], wing[1]) - np.maximum(earlier[:, 0], wing[0])  # negative is a gap

        def longest(candidates: Floats, along: int) -> int | None:
            lengths = np.where(candidates, shared[:, along], 0)
            return int(lengths.argmax()) if lengths.max(initial=0) > _LEAST_SHARED else None

        low, high = (longest(np.abs(earlier[:, 1 - k, axis] - wing[k, axis]) < _TOUCHING, 1 - axis) for k in (0, 1))
        beside = longest(shared[:, 1 - axis] > -_NEAR, axis)
        key = axis, round((wing[1, axis] - wing[0, axis]) / _SAME_LENGTH), low is None and high is None
        gene = self._genes.setdefault(key, len(self._genes))
        square = self.outline.walls[runs_along(self.outline.walls, 1 - axis), 0, axis]
        has_walls = not self._is_slanted or (np.abs(square[:, None] - wing[:, axis]) < _SAME_LENGTH).any(axis=0).all()
        return _Span(float(wing[0, axis]), float(wing[1, axis]), gene, (low, high), beside, bool(has_walls))

    def _lines(
        self, span: _Span, axis: int, spacing: Spacing, rules: Axis, drawn: list[tuple[Lines, Lines]]
    ) -> Lines | None:
        if not drawn:
            return lines_between(span.low, span.high, spacing, rules, span.is_walled)
        before, after, beside = (
            None if wing is None or not all(drawn[wing]) else drawn[wing][axis] for wing in (*span.ends, span.beside)
        )
        if beside and spacing.follows and (lines := lines_following(beside, span.low, span.high, rules)):
            return lines
        if before and after and not rules.continuous:
            lines = lines_linking(before.places[-1], after.places[0], spacing, rules)
        elif before:
            lines = lines_from(before.places[-1], after.places[0] if after else span.high, spacing, rules)
        elif after:
            lines = lines_from(after.places[0], span.low, spacing, rules)
        else:
            lines = None
        if lines is None or (lines and (lines.places[0] < span.low or lines.places[-1] > span.high)):
            lines = lines_between(span.low, span.high, spacing, rules, span.is_walled)
        return lines and _among(lines, before or after, beside, span, rules)

    def _array(
        self, columns: Lines, rows: Lines, wing: int, pattern: Pattern, axes: list[Axis]
    ) -> tuple[Floats, float] | None:
        """Return a wing's positions (n, 2), and the faults of its variant."""
        if pattern.variant == "staggered":
            xy = _staggered(columns, rows)
            return None if xy is None else (xy, _STAGGERED)
        xy, faults = pairs(columns.places, rows.places), 0.0
        if not len(self._clipping):
            return xy, faults
        if pattern.variant:
            along = int(pattern.variant == "columns")
            spacing = replace(pattern.spacings[self._spans[wing][along].gene], shift=0.0)
            spacing = replace(spacing, share=0.5) if self.rules.is_continuous else spacing
            xy, faults = self._spread((rows, columns)[along], along, wing, spacing, axes[along].elsewhere), _SPREAD_ROWS
        gaps = distance_to(self._clipping, xy)
        margin = max(
            _SLANT_MARGIN * least_pitch(columns, rows), float(np.hypot(*self.rules.body)) / 2, axes[0].clearance
        )
        is_inside = self._walled.contains(xy)
        xy = xy[is_inside & (gaps > margin)]
        if not len(xy):
            return None
        samples = self._samples[
            ((self._samples >= self.wings[wing, 0]) & (self._samples <= self.wings[wing, 1])).all(axis=1)
        ]
        nearest = norm(samples[:, None] - xy).min(axis=1) / np.hypot(columns.pitch, rows.pitch)
        beyond = np.maximum(nearest - 0.5, 0)
        return xy, faults + _RAGGED * float(beyond.sum() / max(len(samples), 1) + beyond.max(initial=0))

    def _spread(self, lines: Lines, along: int, wing: int, spacing: Spacing, axis: Axis) -> Floats:
        """Return positions (n, 2) on some lines, each spread evenly over its own stretch of floor."""
        walls, found = self.outline.walls, [np.empty((0, 2))]
        for level in lines.places.tolist():
            cuts = crossings(walls, along, level)
            for low, high in cuts.clip(*self.wings[wing, :, along]).reshape(-1, 2).tolist():
                if high - low > spacing.pitch / 2 and (row := lines_between(low, high, spacing, axis, False)):
                    found.append(pairs(row.places, np.array([level]))[:, :: 1 - 2 * along])
        return np.vstack(found)


@lru_cache(maxsize=LINES_KEPT)
def _set_out(axis: Axis, main: Lines) -> Axis:
    """Return an axis with any tiles that could still move set out by the main wing's lines."""
    return replace(axis, origin=float(main.places[0])) if axis.module and axis.origin is None else axis


@lru_cache(maxsize=LINES_KEPT)
def _among(lines: Lines, neighbour: Lines | None, beside: Lines | None, span: _Span, rules: Axis) -> Lines | None:
    """Return a wing's own lines, with their faults against those that they carry on from and those `beside` them."""
    faults = lines.faults
    if neighbour and len(neighbour) > 1:
        faults += _OTHER_PITCH * max(abs(math.log(lines.pitch / neighbour.pitch)) - _UNNOTICED, 0)
    offset = np.abs(lines.places[:, None] - beside.places).min(axis=1).max() if beside else 0
    if beside and offset > _TOUCHING:
        if offset < _ALMOST_IN_LINE and len(lines) > 1:
            return lines_following(beside, span.low, span.high, rules)
        faults += _OUT_OF_LINE[min(len(lines), len(beside), len(_OUT_OF_LINE)) - 1]
    return lines if faults == lines.faults else replace(lines, faults=faults)


def _mirror_axes(outline: Outline) -> list[int]:
    """Return the axes along which a floor is its own mirror image."""
    corners, centre = outline.walls[:, 0], outline.box.mean(axis=0)
    images = (centre + (corners - centre) * flip for flip in ([-1, 1], [1, -1]))
    return [axis for axis, image in enumerate(images) if distance_to(outline.walls, image).max() < _SAME_LENGTH]


def _staggered(columns: Lines, rows: Lines) -> Floats | None:
    """Return an array whose every other row stands in the gaps, if that is symmetrical and keeps to the tiles."""
    is_whole = not columns.module or round(columns.pitch / columns.module) % 2 == 0
    if len(rows) % 2 == 0 or len(rows) < 3 or len(columns) < 2 or not is_whole or columns.departure:
        return None
    gaps = (columns.places[1:] + columns.places[:-1]) / 2
    return np.vstack([pairs(columns.places, rows.places[::2]), pairs(gaps, rows.places[1::2])])


def _in_words(columns: Lines, rows: Lines, rules: Rules) -> str:
    if rules.is_continuous:
        modules, runs = (columns, rows) if rules.axes[0].continuous else (rows, columns)
        apart = f", {runs.pitch:.2f} m apart" * (len(runs) > 1)
        return f"{counted(len(runs), 'row')} of {counted(len(modules), 'module')}{apart}"
    pitches = " × ".join(f"{lines.pitch:.2f}" for lines in (columns, rows) if len(lines) > 1)
    return f"{len(columns)} × {len(rows)}" + (f" at {pitches} m" if pitches else "")
