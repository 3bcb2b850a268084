"""Targets as the search sees them: linear rows over the response."""

from functools import partial

import numpy as np

from .arrays import Floats
from .search.choose import Demand
from .search.problem import SPARE, Rows, mean_rows, uniformity_rows
from .standard.criteria import PLANE, eye_zones, glare_zone, requirements
from .standard.targets import Targets

_USUAL_LUX = 300.0


def demands_of(
    response: dict[str, Floats], fixed: dict[str, Floats], targets: Targets, margins: dict[str, float]
) -> list[Demand]:
    """Return the demands, given by zone the maintained response (positions, points) and that of locked luminaires.

    `margins` tighten limits, by criterion, as factors on illuminances and uniformities and as steps off UGR.
    """
    wanted = [each for each in requirements(targets) if response[each.zone].shape[1]]
    levels = {each.zone: each.limit for each in wanted if not each.is_uniformity and each.limit > 0}
    demands = []
    for each in wanted:
        lux, others = response[each.zone], fixed[each.zone]
        rows = partial(mean_rows, lux, others)
        if each.is_uniformity:
            rows = partial(uniformity_rows, lux, others, level=levels.get(each.zone, _USUAL_LUX))
        if each.limit > 0:
            bends = each.zone == PLANE or each.zone.startswith("task")
            demands.append(Demand(each.key, each.limit * (1 + margins.get(each.key, 0)), rows, bends))
    for zone in eye_zones(targets) if targets.observed_ugr is not None else ():
        key, level = glare_zone(zone), levels.get(PLANE, _USUAL_LUX) / 4
        rows = partial(_glare_rows, response[zone], response[key], fixed[zone], fixed[key], level)
        demands.append(Demand(key, (targets.observed_ugr or 0) - margins.get(key, 0), rows))
    return demands


def _glare_rows(
    indirect: Floats, glare: Floats, fixed_indirect: Floats, fixed_glare: Floats, level: float, ugr: float
) -> Rows:
    """UGR ≤ limit is linear too: Σ L² ω / p² ≤ 10^(limit / 8) · indirect lux / (0.25 π)."""
    ratio = np.float32(0.25 * np.pi / 10 ** (ugr / 8))
    return Rows((indirect - ratio * glare) / np.float32(level), SPARE - (fixed_indirect - ratio * fixed_glare) / level)
