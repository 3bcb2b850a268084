"""Which schemes a designer would consider for a floor."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...base.arrays import Bools, Floats, dot, norm
from ...base.steps import TICK, Steps
from ...geometry import sampling
from ...geometry.outline import Outline, distance_to
from .centre_lines import Leg, legs_of
from .fields import Fields
from .genome import Rules, Scheme
from .rings import Rings
from .runs import Runs
from .wings import divisions, is_inner, runs_along

_WIDEST_CORRIDOR, _WIDEST_WING = 3.05, 25.0  # m
_CORRIDOR_LENGTH, _WING_LENGTH = 4.0, 2.0  # widths, at least, of all the legs together
_COVERED = 0.88  # of the floor that legs must account for
_LEG_REACH = 0.75  # widths from the centre line, which takes in the outer corner of a bend
_FLOOR_SAMPLES = 3000
_ROUND = 0.86  # the nearest wall's distance from the centre over the furthest corner's: a hexagon just passes
_SQUARE = np.cos(np.radians(1))
_SAME_WINGS = 0.15  # m
_SHORTEST_PARTITION = 0.8  # m
# Faults, in the units of `lines`:
_ARRAY_IN_A_CORRIDOR = 2.0  # where rows can follow the bends
_ARRAY_IN_A_CIRCLE = 0.8
_ARRAY_ACROSS_WINGS = 0.6  # one array over the whole bounds, which suits no wing's own walls
_BAYS = 0.1
# By the gaps at each wall that narrow, to light a high room's corners. It is the same for one axis as for both, or
# stripes would be preferred.
_CLOSE_ENDS = {1: 1.9, 2: 2.5, 4: 3.2}


def corridor_legs(outline: Outline) -> list[Leg]:
    """Return a corridor's legs, or none if the floor is no corridor."""
    return _legs(outline, _WIDEST_CORRIDOR, _CORRIDOR_LENGTH)


def bends_at_a_slant(outline: Outline) -> bool:
    """Return whether a floor has legs that no one grid of tiles could follow."""
    legs = corridor_legs(outline) or _legs(outline, _WIDEST_WING, _WING_LENGTH)
    return _centre_if_round(outline) is None and not is_square(legs)


def is_square(legs: list[Leg]) -> bool:
    """Return whether legs are straight and along the axes, so that one grid of tiles suits them all."""
    return all(len(leg.points) == 2 and np.abs(leg.heading(0)).max() > _SQUARE for leg in legs)


def schemes_for(
    outline: Outline, rules: Rules, barriers: Floats, is_open: Callable[[Floats], Steps[Bools]]
) -> Steps[list[Scheme]]:
    """Return the schemes for a floor.

    `barriers` (k, 2, 2) are the long sides of beams, racks and partitions, along the axes. `is_open` says whether
    plan points (n, 2) are free of such things.
    """
    schemes: list[Scheme] = []
    array_faults = 0.0
    legs = corridor_legs(outline)
    if legs and (is_square(legs) or not rules.on_tiles):
        schemes.append(Runs(legs, rules, single_row=True))
        array_faults = _ARRAY_IN_A_CORRIDOR * (len(legs) > 1 or not is_square(legs))
        if rules.is_continuous and not any(
            axis.fixed.count or axis.fixed.offset for axis in rules.axes if not axis.continuous
        ):
            return schemes
    yield TICK
    centre = _centre_if_round(outline)
    if centre is not None and not rules.on_tiles and not rules.is_fixed:
        schemes.append(Rings(centre, float(distance_to(outline.walls, centre[None])[0]), rules))
        array_faults = _ARRAY_IN_A_CIRCLE
    elif not rules.on_tiles and not is_square(wide := _legs(outline, _WIDEST_WING, _WING_LENGTH)):
        schemes.append(Runs(wide, rules, single_row=False))
        array_faults = _ARRAY_IN_A_CORRIDOR

    found = [(wings, 0.0) for wings in divisions(outline, np.empty((0, 2, 2)))]
    found += [(wings, 0.0) for wings in divisions(outline, np.empty((0, 2, 2)), is_generous=True)[:1]]
    yield TICK
    is_long = norm(outline.walls[:, 1] - outline.walls[:, 0]) > _SHORTEST_PARTITION
    inner = outline.walls[is_long & is_inner(outline)]
    barriers = np.vstack([barriers, inner[runs_along(inner, 0) | runs_along(inner, 1)]])
    for bays in divisions(outline, barriers)[:1] if len(barriers) else ():
        bays = bays[(yield from is_open(bays.mean(axis=1)))]
        found += [(bays, _BAYS)] * bool(len(bays))
    known: list[Floats] = []
    for wings, faults in found:
        if not any(len(each) == len(wings) and np.abs(each - wings).max() < _SAME_WINGS for each in known):
            known.append(wings)
            schemes.append(Fields(outline, wings, rules, faults + array_faults))
    if len(known[0]) > 1:
        sizes = np.sort(known[0][:, 1] - known[0][:, 0])
        has_corridor = ((sizes[:, 0] < _WIDEST_CORRIDOR) & (sizes[:, 1] > 2 * sizes[:, 0] + _WIDEST_CORRIDOR)).any()
        faults = _ARRAY_ACROSS_WINGS + max(array_faults, _ARRAY_IN_A_CORRIDOR * has_corridor)
        schemes.append(Fields(outline, outline.box[None], rules, faults, clips_all=True))
    if rules.is_high and not (rules.is_fixed or legs):
        for count, faults in _CLOSE_ENDS.items():
            schemes.append(Fields(outline, known[0], _with_close_ends(rules, count), faults + array_faults))
    return schemes


def _with_close_ends(rules: Rules, count: int) -> Rules:
    first, second = (replace(axis, close_ends=count, may_differ=False) for axis in rules.axes)
    return replace(rules, axes=(first, second))


def _legs(outline: Outline, widest: float, length: float) -> list[Leg]:
    """Return a floor's legs, if they are long enough and leave little of it out."""
    legs = legs_of(outline, widest)
    if sum(leg.length / leg.width for leg in legs) < length:
        return []
    xy = outline.box[0] + sampling.square(_FLOOR_SAMPLES) * outline.size
    xy = xy[outline.contains(xy)]
    reached = [distance_to(np.stack([g.points[:-1], g.points[1:]], axis=1), xy) < _LEG_REACH * g.width for g in legs]
    return legs if np.any(reached, axis=0).mean() > _COVERED else []


def _centre_if_round(outline: Outline) -> Floats | None:
    walls = outline.walls
    lengths = norm(walls[:, 1] - walls[:, 0])
    centre = np.asarray(dot(walls.mean(axis=1).T, lengths) / lengths.sum())
    nearest = distance_to(walls, centre[None])[0]
    return centre if nearest > _ROUND * norm(walls[:, 0] - centre).max() and outline.contains(centre[None])[0] else None
