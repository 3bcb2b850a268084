"""Targets as the scattered searches see them: linear rows over the response."""

from collections.abc import Container

import numpy as np

from ..base.arrays import Floats
from ..search.problem import SPARE, Rows, ZoneLight
from ..standard.criteria import PLANE, eye_zones, glare_zone, requirements
from ..standard.targets import Targets

_USUAL_LUX = 300.0  # scales the rows of a uniformity whose mean has no target
_INDIRECT_SHARE = 0.25  # of the plane's lux, about, at the eye; it scales the rows of glare


def constraints_of(
    light: dict[str, ZoneLight], targets: Targets, margins: dict[str, float], without: Container[str] = ()
) -> dict[str, Rows]:
    """Return each criterion's rows by its key, `without` some.

    `margins` tighten limits, by criterion, as factors on illuminances and uniformities and as steps off UGR.
    """
    wanted = [each for each in requirements(targets, light) if each.zone in light and each.limit > 0]
    levels = {each.zone: each.limit for each in wanted if not each.is_uniformity}
    found = {}
    for each in (each for each in wanted if each.key not in without):
        zone, limit = light[each.zone], each.limit * (1 + margins.get(each.key, 0))
        level = levels.get(each.zone, _USUAL_LUX)
        found[each.key] = zone.uniformity_rows(limit, level) if each.is_uniformity else zone.mean_rows(limit)
    for eyes in eye_zones(targets) if targets.observed_ugr is not None else ():
        key = glare_zone(eyes)
        if eyes in light and key not in without:
            limit = (targets.observed_ugr or 0) - margins.get(key, 0)
            found[key] = _glare_rows(light[eyes], light[key], _INDIRECT_SHARE * levels.get(PLANE, _USUAL_LUX), limit)
    return found


def _glare_rows(indirect: ZoneLight, glare: ZoneLight, level: float, ugr: float) -> Rows:
    """UGR ≤ limit is linear too: Σ L² ω / p² ≤ 10^(limit / 8) · indirect lux / (0.25 π)."""
    ratio = np.float32(0.25 * np.pi / 10 ** (ugr / 8))
    gains: Floats = (indirect.lux - ratio * glare.lux) / np.float32(level)
    return Rows(gains, SPARE - (indirect.fixed - ratio * glare.fixed) / level)
