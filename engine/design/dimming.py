"""Dimming a layout: as far as its targets allow, or as far as glare demands."""

import numpy as np

from ..base.steps import Steps
from ..geometry.layout import Layout
from ..light.glare import is_tabular
from ..standard.criteria import PLANE, requirements
from .advice import LOWEST_LEVEL
from .brief import Brief
from .glare import table_ugr
from .option import Option
from .study import Study
from .task import Judge

_WORTH_DIMMING = 0.97
_DIMMING_TRIES = 3
_DEEPEST_DIMMING_FOR_GLARE = 0.4  # any deeper, and the product is the wrong one
_UGR_IN_HAND = 0.05


def dimmed_to_target(judge: Judge, option: Option) -> Steps[Option]:
    """Return an option at the lowest level, in whole per cent, at which it misses nothing more."""
    figures, factor = judge.assess(option), judge.brief.targets.maintenance_factor
    fixed, level = judge.receivers.survey.split(judge.fixed * factor), 0.0
    values = {each.key: each.value or 0 for each in figures.criteria if each.meets}
    for each in requirements(judge.brief.targets, fixed):
        if not each.is_uniformity and each.key in values:
            others = float(fixed[each.zone].mean())
            level = max(level, (each.limit - others) / max(values[each.key] - others, 1e-9))
    if not level or any(each.unit == "lx" for each in figures.missed if each.key in (PLANE, "lux")):
        return option
    level = max(float(np.ceil(100.05 * level * judge.level)) / 100, LOWEST_LEVEL)
    for _ in range(_DIMMING_TRIES):
        if (level > _WORTH_DIMMING * judge.level and not judge.brief.search.dim) or level >= judge.level:
            break
        dimmed = yield from judge.measure(option.label, judge.dimmed(option.layout, level))
        if {each.key for each in judge.assess(dimmed).missed} <= {each.key for each in figures.missed}:
            return option.lit_as(dimmed)
        level = round(level + max(0.01, (judge.level - level) / 3), 2)  # beside locked luminaires, U0 changes too
    return option


def level_for_glare(study: Study, brief: Brief, layout: Layout) -> float:
    """Return the highest level at which a product's tabular UGR passes, if dimming is asked for and a sensible cure."""
    luminaire, limit = brief.luminaire, brief.targets.ugr
    layout = tuple(p for p in layout if p.luminaire == luminaire.key and is_tabular(p, luminaire))
    if not (brief.search.dim and layout and luminaire.opening.area) or limit is None:
        return 1.0
    level = np.floor(100 * 10 ** ((limit - table_ugr(study, layout, luminaire)[0] - _UGR_IN_HAND) / 8)) / 100
    return float(level) if _DEEPEST_DIMMING_FOR_GLARE <= level < 1 else 1.0
