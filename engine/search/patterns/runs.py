"""The scheme for corridors, and for wings that are curved or at a slant: rows that follow the centre lines."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, dot, norm, unit
from .centre_lines import End, Leg
from .genome import Drawing, Pattern, Rules, least_pitch, proportions
from .lines import Axis, Lines, Spacing, lines_between, lines_from, lines_linking, seed_lines

_SAME_LENGTH = 0.1  # m: legs so alike share their gene
_OTHER_PITCH = 1.0  # looks, for each unit of the logarithm of a leg's pitch over the main one's
_EMPTY_LEG, _REAL_LEG = 2.0, 2.5  # the fault of a leg without luminaires, if it is so many metres long
_PREFERRED = -0.02  # looks, so that this scheme wins over an array that is the same
_ACROSS = 1  # the gene for the number of rows


class Runs:
    """Rows along `legs`, the longest first. A single row has a luminaire on each bend; more are mitred there.

    On tiles, the legs must be straight and along the axes.
    """

    variants: tuple[str, ...] = ()
    faults = 0.0

    def __init__(self, legs: list[Leg], rules: Rules, single_row: bool) -> None:
        self.rules, self.single_row = rules, single_row
        self.legs = [_forward(leg) for leg in legs]
        self.scale = sum(leg.length for leg in legs) / legs[0].length
        numbers: dict[int, int] = {round(legs[0].length / _SAME_LENGTH): 0, -1: _ACROSS}
        self._genes = [numbers.setdefault(round(leg.length / _SAME_LENGTH), len(numbers)) for leg in legs]
        self._main = _axis_of(self.legs[0])

    def options(self, axis: int) -> list[tuple[Spacing, Lines]]:
        main = self.legs[0]
        if self.rules.axes[1 - self._main].continuous:  # modules never run across a corridor
            return []
        if axis != _ACROSS:
            return seed_lines(0, main.length, replace(self.rules.axes[self._main], origin=None, reach=Axis.reach))
        found = seed_lines(-main.width / 2, main.width / 2, self._free(1 - self._main))
        return [each for each in found[:1] if len(each[1]) == 1] if self.single_row else found

    def genes(self, first: Spacing, second: Spacing) -> tuple[Spacing, ...]:
        return first, second, *[first] * (max(*self._genes, _ACROSS) - 1)

    def draw(self, pattern: Pattern) -> Drawing | None:
        axes = self._set_out(pattern)
        genes: dict[int, Lines] = {}
        parts: list[tuple[Floats, Floats, Floats, Floats]] = []
        departures = []
        looks, faults = _PREFERRED, 0.0
        for index, leg in enumerate(self.legs):
            spacing = Spacing(leg.width) if self.single_row else pattern.spacings[_ACROSS]
            across = lines_between(-leg.width / 2, leg.width / 2, spacing, self._free(1 - self._main))
            if across is None or (self.single_row and across.places.any()):
                return None
            genes.setdefault(_ACROSS, across)
            for offset in across.places.tolist():
                row = self._row(index, offset, len(across) == 1, pattern.spacings[self._genes[index]], axes)
                if row is None:
                    return None
                xy, ways, lines = row
                genes.setdefault(self._genes[index], lines)
                columns, rows = (across, lines) if self._main else (lines, across)
                own_looks, own_faults = proportions(columns, rows, self.rules)
                if len(lines) and index:
                    own_looks += _OTHER_PITCH * abs(np.log(lines.pitch / genes[0].pitch))
                share = leg.length / self.legs[0].length / self.scale / len(across)
                looks += share * (own_looks + lines.looks + across.looks)
                faults += (own_faults + lines.faults + across.faults) / len(across)
                faults += _EMPTY_LEG * (not len(xy) and leg.length > _REAL_LEG)
                departures += [lines.departure] * bool(lines.departure)
                parts.append((xy, ways, np.full(len(xy), least_pitch(lines, across)), np.full(len(xy), len(parts))))
        xy, ways, pitch, row_ids = (np.concatenate(each) for each in zip(*parts, strict=True))
        angles = np.degrees(np.arctan2(ways[:, 1], ways[:, 0])) - 90 * self._main
        turns = angles.round(1) % 180 if self.rules.is_linear else (angles.round(1) + 45) % 90 - 45
        count = len(genes[_ACROSS])
        words = f"{'1 row on' if count == 1 else f'{count} rows along'} the centre line at {genes[0].pitch:.2f} m"
        line_ids = np.column_stack([np.arange(len(xy)), row_ids])
        drawing = Drawing(xy, turns, pitch, line_ids, ways, genes, words, looks, faults, departures, len(parts) > 1)
        drawing.main = (genes[_ACROSS], genes[0]) if self._main else (genes[0], genes[_ACROSS])
        return drawing

    def _free(self, axis: int) -> Axis:
        own = self.rules.axes[axis]
        return Axis(own.clearance, own.closest, fixed=own.fixed, continuous=own.continuous)

    def _set_out(self, pattern: Pattern) -> list[Axis]:
        """Return the axes, with tiles set out on the longest centre line each way unless they are fixed."""
        axes = list(self.rules.axes)
        for leg in self.legs if self.rules.on_tiles else ():
            across = 1 - _axis_of(leg)
            if axes[across].origin is None:
                axes[across] = replace(axes[across], origin=round(float(leg.points[0, across]), 4))
        return axes

    def _row(
        self, index: int, offset: float, is_single: bool, spacing: Spacing, axes: list[Axis]
    ) -> tuple[Floats, Floats, Lines] | None:
        """Return the positions (n, 2) and headings (n, 2) of a row `offset` metres left of a leg, and its lines."""
        leg = self.legs[index]
        points = _offset(leg, offset)
        rules, along = self._free(self._main), _axis_of(leg)
        rules = rules if self._genes[index] == 0 else rules.elsewhere
        if self.rules.on_tiles:
            points[:, 1 - along] = axes[1 - along].snapped(points[:, 1 - along])
            for end in (0, 1):
                if leg.ends[end].kind != "wall":
                    points[-end, along] = axes[along].snapped(points[-end:][:1, along])[0]
            origin = axes[along].origin
            rules = replace(
                rules, module=axes[along].module, origin=None if origin is None else origin - points[0, along]
            )
        stations = np.concatenate([[0], np.cumsum(norm(np.diff(points, axis=0)))])
        is_single &= not rules.continuous  # modules stop short of a bend
        lines = self._stations(leg, float(stations[-1]), offset, is_single, spacing, rules)
        if lines is None:
            return None
        places = lines.places
        for end, each in enumerate(leg.ends):
            if (leg.is_closed and not end) or (is_single and each.kind == "bend" and each.other > index):
                places = np.append(places, stations[-end])
        xy = np.column_stack([np.interp(places, stations, points[:, axis]) for axis in (0, 1)])
        if self.rules.on_tiles and axes[along].origin is None and len(xy):
            axes[along] = replace(axes[along], origin=float(xy[0, along]))
        side = np.clip(np.searchsorted(stations, places) - 1, 0, len(points) - 2)
        return xy.round(4), unit(np.diff(points, axis=0))[side], lines

    def _stations(
        self, leg: Leg, length: float, offset: float, is_single: bool, spacing: Spacing, rules: Axis
    ) -> Lines | None:
        """Return the distances along a row at which luminaires stand, but for any on its very ends."""
        is_open = [leg.is_closed or (is_single and end.kind != "wall") for end in leg.ends]
        if all(is_open):
            return lines_linking(0, length, spacing, rules)
        if any(is_open):
            return lines_from(0, length, spacing, rules) if is_open[0] else lines_from(length, 0, spacing, rules)
        before, after = (_extension(end, offset) for end in leg.ends)
        return lines_between(-before, length + after, spacing, rules) if length + before + after > 0 else None


def _extension(end: End, offset: float) -> float:
    return end.mitre * offset - end.inset


def _axis_of(leg: Leg) -> int:
    return int(np.abs(leg.points[1] - leg.points[0]).argmax())


def _forward(leg: Leg) -> Leg:
    """Return a leg that runs the way of its axis."""
    if leg.heading(0)[_axis_of(leg)] < 0:
        return leg
    ends = [replace(end, mitre=-end.mitre) for end in leg.ends]
    return replace(leg, points=leg.points[::-1], ends=(ends[1], ends[0]))


def _offset(leg: Leg, offset: float) -> Floats:
    """Return a line (k, 2) parallel to a leg, some metres to its left."""
    normals = unit(np.diff(leg.points, axis=0))[:, ::-1] * [-1, 1]
    padded = np.vstack([normals[-1 if leg.is_closed else 0], normals, normals[0 if leg.is_closed else -1]])
    mitres = (padded[:-1] + padded[1:]) / (1 + dot(padded[:-1], padded[1:]))[:, None]
    return np.asarray(leg.points + offset * mitres)
