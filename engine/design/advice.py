"""Notes that follow from a layout's figures alone."""

import math

from ..geometry.layout import Layout
from ..photometry.luminaire import Luminaire
from ..standard.criteria import Assessment

LOWEST_LEVEL = 0.1  # below which drivers do not dim steadily
_OVERLIT = 1.5  # times the target for Em
_WORTH_DIMMING = 0.9


def level_needed(figures: Assessment) -> tuple[float, str]:
    """Return the share of its light with which a layout would still meet its means, and the one that binds."""
    means = [each for each in figures.criteria if each.unit == "lx" and each.meets and each.value and each.limit]
    shares = [((each.limit or 0) / (each.value or 1), each.label) for each in means]
    share, label = max(shares, default=(1.0, ""))
    return min(math.ceil(100.1 * share) / 100, 1.0), label


def is_overlit(figures: Assessment) -> bool:
    """Return whether there is far more light than was asked for."""
    return any(each.key == "lux" and each.limit and figures.em > _OVERLIT * each.limit for each in figures.criteria)


def overlighting(figures: Assessment, used: list[Luminaire], layout: Layout) -> list[str]:
    """Return a note if there is far more light than was asked for, with the dimming level or lumens that would do."""
    target = next((each.limit for each in figures.criteria if each.key == "lux"), None)
    if not (target and is_overlit(figures)):
        return []
    note = f"Em is {figures.em / target:.1f} times the target."
    share, label = level_needed(figures)
    if share > _WORTH_DIMMING:
        dimmed = math.ceil(100.1 * target / figures.em)
        return [
            f"{note} Dimming to {dimmed}% would do for Em, but '{label}' needs the light. Another beam may suit it."
        ]
    level = share * max(placement.level for placement in layout)
    lumens = f", or a luminaire of {math.ceil(used[0].flux * level / 10) * 10:.0f} lm with this beam," * (
        len(used) == 1
    )
    return [f"{note} Dimming to {math.ceil(100 * level - 1e-6)}%{lumens} would do."]
