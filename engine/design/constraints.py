"""Targets as the search sees them: linear rows over the response. And its answer about them, in words."""

from functools import partial

import numpy as np

from ..base.arrays import Floats
from ..search.choose import Constraint, Shortlist
from ..search.problem import SPARE, Rows, mean_rows, uniformity_rows
from ..standard.criteria import PLANE, eye_zones, glare_zone, requirements
from ..standard.targets import Targets

_USUAL_LUX = 300.0


def constraints_of(
    response: dict[str, Floats], fixed: dict[str, Floats], targets: Targets, margins: dict[str, float]
) -> list[Constraint]:
    """Return the constraints, given by zone the maintained response (positions, points) and that of locked luminaires.

    `margins` tighten limits, by criterion, as factors on illuminances and uniformities and as steps off UGR.
    """
    wanted = [each for each in requirements(targets) if response[each.zone].shape[1]]
    levels = {each.zone: each.limit for each in wanted if not each.is_uniformity and each.limit > 0}
    constraints = []
    for each in wanted:
        lux, others = response[each.zone], fixed[each.zone]
        rows = partial(mean_rows, lux, others)
        if each.is_uniformity:
            rows = partial(uniformity_rows, lux, others, level=levels.get(each.zone, _USUAL_LUX))
        if each.limit > 0:
            can_relax = each.zone == PLANE or each.zone.startswith("task")
            constraints.append(Constraint(each.key, each.limit * (1 + margins.get(each.key, 0)), rows, can_relax))
    for zone in eye_zones(targets) if targets.observed_ugr is not None else ():
        key, level = glare_zone(zone), levels.get(PLANE, _USUAL_LUX) / 4
        rows = partial(_glare_rows, response[zone], response[key], fixed[zone], fixed[key], level)
        constraints.append(Constraint(key, (targets.observed_ugr or 0) - margins.get(key, 0), rows))
    return constraints


def explain(shortlist: Shortlist, response: dict[str, Floats], fixed: dict[str, Floats], targets: Targets) -> list[str]:
    """Explain the criteria that the search gave up, and one that costs much light on the working plane."""
    notes, wanted = [], {each.key: each for each in requirements(targets)}
    for key, proven in shortlist.missed.items():
        each = wanted.get(key)
        label = each.label if each else "the observed UGR"
        note = f"No layout on this grid can meet {label}" if proven else f"No layout was found that meets {label}"
        if each and not each.is_uniformity:
            note += (
                f": every position together gives {(response[each.zone].sum(axis=0) + fixed[each.zone]).mean():.0f} lx"
            )
        notes.append(f"{note}.")
    chosen = min((selection.chosen for selection in shortlist.selections), key=len)
    means = (each for each in wanted.values() if not each.is_uniformity and each.limit and response[each.zone].shape[1])
    spare = {
        e.label: (response[e.zone][chosen].sum(axis=0) + fixed[e.zone]).mean() / e.limit
        for e in means
        if e.key not in shortlist.missed
    }
    tightest = min(spare, key=spare.__getitem__, default="Em")
    if spare.get("Em", 0) > 1.2 * spare.get(tightest, 0):
        notes.append(f"It is the lux asked for at '{tightest}', and not Em, that sets the number of luminaires.")
    return notes


def _glare_rows(
    indirect: Floats, glare: Floats, fixed_indirect: Floats, fixed_glare: Floats, level: float, ugr: float
) -> Rows:
    """UGR ≤ limit is linear too: Σ L² ω / p² ≤ 10^(limit / 8) · indirect lux / (0.25 π)."""
    ratio = np.float32(0.25 * np.pi / 10 ** (ugr / 8))
    return Rows((indirect - ratio * glare) / np.float32(level), SPARE - (fixed_indirect - ratio * fixed_glare) / level)
