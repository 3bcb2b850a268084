"""Each layer's glare: by the tabular method where that applies, and otherwise at observers."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ..base.arrays import Floats
from ..geometry.layout import Layout, centres_of
from ..light.finishes import KINDS
from ..light.glare import TABLE_REFLECTANCES, is_tabular, tabular_ugr
from ..photometry.luminaire import Luminaire
from ..standard.criteria import aimed_zone, glare_zone, worst_ugr
from .option import Glare
from .study import Receivers, Study

_TABLE_SIDES = (2, 12)  # times the luminaires' height over the eye
_LEAST_HEIGHT = 0.1  # m


@dataclass(frozen=True, eq=False)
class Glares:
    """One `Glare` for each product of each layer, and the readings of those that are judged at observers, together."""

    each: tuple[Glare, ...]
    readings: dict[str, Floats]

    @property
    def tabular(self) -> float | None:
        """The worst that comes from a table."""
        return max((each.ugr for each in self.each if each.is_tabular), default=None)


def glares_of(
    study: Study, receivers: Receivers, layout: Layout, luminaires: dict[str, Luminaire], readings: dict[str, Floats]
) -> Glares:
    """Return the glare of a layout that was just read. Luminaires with no luminous area are left out."""
    groups: dict[tuple[int, str, bool], Layout] = {}
    for p in (p for p in layout if luminaires[p.luminaire].opening.area):
        key = p.layer, p.luminaire, is_tabular(p, luminaires[p.luminaire])
        groups[key] = (*groups.get(key, ()), p)
    zones = receivers.survey.zones
    eyes = [zone for zone in zones if zone.startswith("eyes:")]
    found, aimed = [], dict[str, Floats]()
    for (layer, name, from_table), group in groups.items():
        if from_table:
            found.append(Glare(layer, name, *table_ugr(study, group, luminaires[name]), is_tabular=True))
            continue
        reading = study.glare_of(group, receivers)
        own = {aimed_zone(zone): reading[zones[glare_zone(zone)]] for zone in eyes}
        aimed = {zone: aimed.get(zone, 0) + glare for zone, glare in own.items()}
        if (worst := worst_ugr(readings | own)) is not None:
            count = sum(len(zones[zone]) for zone in eyes)
            found.append(Glare(layer, name, worst, f"the worst of {count} lines of sight", is_tabular=False))
    return Glares(tuple(found), aimed)


def table_ugr(study: Study, layout: Layout, luminaire: Luminaire) -> tuple[float, str]:
    """Return one product's tabular UGR, seen from the worst wall of a rectangle of equal area, and that table entry.

    The sizes are held within the standard table's. Reflectances are the room's own, however dark, but no lighter than
    the table's. Luminaires that lean a little do so in the table too, as that lifts their beam towards the eye.
    """
    interior, outline = study.interior, study.interior.outline
    found = {each.name: each.reflectance for each in study.transport.finishes.summary[0]}
    own = [found.get(name, darkest) for name, darkest in zip(KINDS, TABLE_REFLECTANCES[-1], strict=False)]
    finishes = np.minimum([own], TABLE_REFLECTANCES[0])
    mounted = float(interior.frame.to_local(centres_of(layout))[:, 2].mean())
    height = max(mounted - study.calculation.plane.eye_height, _LEAST_HEIGHT)
    sides = np.clip(outline.size * np.sqrt(outline.area / outline.size.prod()) / height, *_TABLE_SIDES)
    levels: dict[tuple[int, tuple[float, float]], float] = {}
    either_way = _lies_either_way(luminaire)
    for p in layout:
        for turned in (0, 1) if either_way else (round((p.rotation - interior.frame.angle) / 90) % 2,):
            levels[turned, p.lean] = max(levels.get((turned, p.lean), 1e-3), p.level)
    entries = []
    for ((turned, lean), level), way in product(levels.items(), range(4)):
        across, along = sides[1 - way % 2], sides[way % 2]
        ugr = tabular_ugr(luminaire, across, along, 90 * (way - turned), finishes, lean=lean)[0] + 8 * np.log10(level)
        view = "endwise" if (way - turned) % 2 else "crosswise"
        reflectances = "/".join(f"{100 * value:.0f}" for value in finishes[0])
        dimmed = f", at {level:.0%}" * bool(level < 1)
        leaning = f", leaning {np.hypot(*lean):.1f}°" * any(lean)
        entries.append((float(ugr), f"{across:.1f}H × {along:.1f}H, {reflectances}, {view}{dimmed}{leaning}"))
    return max(entries)


def _lies_either_way(luminaire: Luminaire) -> bool:
    """Return whether a long luminaire's light is the same all round, so that nothing confirms which way it lies."""
    opening, candela = luminaire.opening, luminaire.candela
    return opening.x != opening.y and bool(np.allclose(candela, candela[0]))
