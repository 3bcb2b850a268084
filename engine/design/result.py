"""What a run leaves behind: enough to judge, draw and report it with neither the scene nor the study.

A result is saved in the .blend as it stands here, through `codec`.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Floats
from ..geometry.ceiling import SettingOut, tiling_of
from ..geometry.layout import Layout
from ..geometry.tiling import Tiling
from ..geometry.walls import Wall, walls_of
from ..light.glare import outside_the_method
from ..photometry.luminaire import Luminaire
from ..standard.criteria import (
    EDGE,
    SCREENS,
    STANDARD_GRID,
    WALL,
    Assessment,
    assess,
    plane_lux,
    requirements,
    screen_luminances,
    uniformity,
)
from ..standard.survey import survey_key
from ..standard.targets import SCREEN_LIMITS, Targets
from .advice import overlighting
from .identity import Identity
from .option import Offer, Option, SearchRecord, Shade
from .site import Site

RANKINGS = ("count", "power", "price", "energy")
_SAME_ENERGY = 1.02  # times the least yearly energy: not worth another luminaire
_FROM_FIRST_RELEASE = (
    "These figures are from version 1.0.0, which judged on a coarse grid and read some models less exactly, so Em and "
    "U0 may be lower. Press Evaluate, under Edit by Hand."
)


@dataclass(frozen=True)
class Figures:
    """The maintained mean and the uniformity of one zone, which has some `name`."""

    name: str
    em: float
    u0: float


@dataclass(frozen=True, eq=False)
class Result:
    """A room's layouts, of which one is `chosen`. `survey` is the `survey_key` of the readings.

    `remarks` are on objects of the scene that do not count as they render. `marks` are the project's, by product.
    `tiling` is the grid of tiles that the luminaires keep to, if any.
    """

    name: str
    site: Site
    targets: Targets
    survey: str
    luminaires: dict[str, Luminaire]
    options: tuple[Option, ...]
    chosen: int = 0
    prices: dict[str, float] = field(default_factory=dict)
    version: str = ""
    stale: bool = False
    remarks: tuple[str, ...] = ()
    marks: dict[str, str] = field(default_factory=dict)
    tiling: Tiling | None = None
    identity: Identity = field(default_factory=Identity)

    @property
    def title(self) -> str:
        """The room's name, with any long name after it."""
        return self.identity.title_of(self.name)

    @property
    def option(self) -> Option:
        """The chosen layout with its readings."""
        return self.options[self.chosen]

    @property
    def layout(self) -> Layout:
        """The chosen layout."""
        return self.option.layout

    @property
    def search(self) -> SearchRecord | None:
        """How the chosen layout was found."""
        return self.option.search

    @property
    def offers(self) -> tuple[Offer, ...]:
        """The layers that would meet what this layout misses, or meets only at a cost."""
        return self.search.offers if self.search else ()

    @property
    def used(self) -> list[Luminaire]:
        """The types in the chosen layout."""
        return [self.luminaires[key] for key in dict.fromkeys(p.luminaire for p in self.layout)]

    @property
    def local_points(self) -> Floats:
        """The calculation points (n, 3) in the room's frame: the grid's, and last the darkest of its edge."""
        edge = self.option.readings.get(EDGE, np.zeros(0))
        return np.vstack([self.site.points, self.site.edge[edge.argmin()]]) if len(edge) else self.site.points

    @property
    def points(self) -> Floats:
        """The calculation points (n, 3) in world metres."""
        return self.site.frame.to_world(self.local_points)

    @property
    def lux(self) -> Floats:
        """Maintained lux (n,) at the calculation points."""
        return plane_lux(self.option.readings) * self.targets.maintenance_factor

    @property
    def shown_points(self) -> tuple[Floats, Floats]:
        """Points (n, 3) few enough to draw, in the room's frame, with their maintained lux: the standard's grid."""
        lux = self.option.readings.get(STANDARD_GRID)
        if lux is None:
            return self.local_points, self.lux
        return self.site.standard_points, lux * self.targets.maintenance_factor

    @property
    def on_standard_grid(self) -> Figures | None:
        """The working plane on the standard's own grid, where the verdict comes from a finer one."""
        return self._figures(STANDARD_GRID, self.site.standard_grid)

    @property
    def walls(self) -> list[tuple[Wall, Figures]]:
        """Each wall that was measured, with its own light."""
        walls = enumerate(walls_of(self.site.outline))
        return [(wall, figures) for index, wall in walls if (figures := self._figures(f"{WALL}{index}", wall.name))]

    @property
    def shades(self) -> tuple[Shade, ...]:
        """The places that cannot be lit, for as long as U0 is missed."""
        return self.option.shades if any(each.key == "u0" for each in self.assessment.missed) else ()

    def _figures(self, zone: str, name: str) -> Figures | None:
        lux = self.option.readings.get(zone, np.zeros(0))
        return Figures(name, float(lux.mean()) * self.targets.maintenance_factor, uniformity(lux)) if len(lux) else None

    @cached_property
    def assessment(self) -> Assessment:
        """The chosen layout's figures and verdicts."""
        return self.assess(self.option)

    def assess(self, option: Option) -> Assessment:
        """Return any option's figures and verdicts."""
        return assess(
            option.layout, self.luminaires, option.readings, option.tabular_ugr, self.site.outline.area, self.targets
        )

    def set_out(self, setting_out: SettingOut | None) -> "Result":
        """Return this result with the tiles that its first layer was set out on."""
        first = next((p for p in self.layout if not p.locked), None)
        if first is None or setting_out is None:
            return self
        rotation = first.rotation - self.site.frame.angle - setting_out.angle
        tiling = tiling_of(setting_out, self.luminaires[first.luminaire].body, rotation)
        options = tuple(replace(o, setting_out=setting_out) if o is self.option else o for o in self.options)
        return replace(self, tiling=tiling, options=options)

    def noting(self, note: str) -> "Result":
        """Return this result with one more note on its search, if there is one to make."""
        options = [
            replace(o, search=o.search and replace(o.search, notes=(note, *o.search.notes))) for o in self.options
        ]
        return replace(self, options=tuple(options)) if note else self

    def retargeted(self, targets: Targets) -> "Result":
        """Return this result judged by other limits. A lower bound and a yearly energy hold only for their own."""
        options = self.options
        if _limits(targets) != _limits(self.targets):
            options = tuple(
                replace(o.without_energy(), search=o.search and replace(o.search, bound=None, notes=(), offers=()))
                for o in options
            )
        return replace(self, targets=targets, options=options)

    def ranking(self, by: str) -> list[int]:
        """Return the options' indices from best to worst: by missed targets, and then by one of RANKINGS."""
        assessed = [self.assess(option) for option in self.options]
        energies = [option.controlled_kwh or math.inf for option in self.options]
        least = min(zip((len(each.missed) for each in assessed), energies, strict=True))[1]

        def order(index: int) -> tuple[float, ...]:
            figures = assessed[index]
            watts = figures.watts or math.inf
            price = self.price(self.options[index]) or math.inf
            energy = max(energies[index], _SAME_ENERGY * least)
            cost = {"count": figures.count, "power": watts, "price": price, "energy": energy}[by]
            return len(figures.missed), cost, figures.count, watts

        return sorted(range(len(self.options)), key=order)

    def price(self, option: Option) -> float | None:
        """Return what an option's luminaires cost, if every price is known."""
        prices = [self.prices.get(p.luminaire, 0.0) for p in option.layout]
        return sum(prices) if prices and all(prices) else None

    @property
    def is_from_first_release(self) -> bool:
        """Whether version 1.0.0 computed it, which saved no spacing of points."""
        return self.site.spacing == 0

    @property
    def warnings(self) -> list[str]:
        """Everything that may make the figures wrong."""
        files = [warning for luminaire in self.used for warning in luminaire.warnings]
        unchecked = [
            f"{c.label} could not be checked: {_why_unknown(c.key, self.layout)}" for c in self.assessment.unchecked
        ]
        found = [*self.site.warnings, *self.remarks, *self.option.warnings]
        found += [*(self.search.warnings if self.search else ()), *files]
        found += [text for each in self.used if self.targets.ugr is not None and (text := outside_the_method(each))]
        found += [_FROM_FIRST_RELEASE] * self.is_from_first_release
        return list(dict.fromkeys(found + unchecked))

    @property
    def advice(self) -> list[str]:
        """For each missed criterion, how near it came and what would help; then the search's own notes."""
        missed = [
            f"{c.label} is {c.value_text}, against {c.limit_text}{' ' * bool(c.unit)}{c.unit}. {c.advice}"
            for c in self.assessment.missed
        ]
        if missed and self.search is None:
            missed.append(
                "This layout was set by hand. Add or move luminaires, or optimize around those that you lock."
            )
        return [
            *missed,
            *(offer.text for offer in self.offers),
            *(self.search.notes if self.search else ()),
            *overlighting(self.assessment, self.used, self.layout),
            *(
                f"{each.name} differs from its file: {'; '.join(each.corrections)}."
                for each in self.used
                if each.corrections
            ),
        ]

    @property
    def screens_text(self) -> str:
        """The luminance from 65° against the limits for screens, or '' if it is unknown."""
        value = next((each.value for each in self.assessment.criteria if each.key == SCREENS), None)
        if value is None:
            return ""
        bright, dim = SCREEN_LIMITS
        verdict = "suits both" if value <= dim else "suits bright ones only" if value <= bright else "suits neither"
        limits = f"The limit is {bright:,} for bright screens and {dim:,} for dim ones"
        luminances = screen_luminances(self.layout, self.luminaires)
        brightest = max(self.used, key=lambda each: luminances.get(each.key, 0))
        whose = f" of {brightest.name}, the brightest," * (len(self.used) > 1)
        return f"The luminance from 65°{whose} is {value:,.0f} cd/m². {limits}, so this {verdict}."

    @property
    def is_minimum(self) -> bool:
        """Whether the count is proven to be the least that meets the targets on this grid."""
        search = self.search
        return search is not None and search.on_grid and search.bound == len(self.layout) and self.assessment.meets

    @property
    def bound_text(self) -> str:
        """The lower bound in words, or ''."""
        if self.search is None or self.search.bound is None:
            return ""
        scope = f"on {self.search.grid or 'this grid'}" + " with this symmetry" * (self.search.symmetry != "none")
        if self.is_minimum:
            return f"{self.search.bound} is the minimum {scope}"
        free = "" if self.search.on_grid else "; the bound does not cover positions between them"
        return f"No fewer than {self.search.bound} can pass {scope}, however scattered{free}"


def _limits(targets: Targets) -> tuple[object, ...]:
    return requirements(targets), targets.maintenance_factor, targets.observed_ugr, targets.ugr, survey_key(targets)


def _why_unknown(key: str, layout: Layout) -> str:
    if key == "ugr" and any(p.is_tilted for p in layout):
        return "the tabular method is not for tilted luminaires. Press Evaluate to judge them at observers."
    if key in ("ra", "power_density", SCREENS) or key.startswith(("glare", "ugr")):
        return "the luminaire's file does not give what it needs. Enter that, or switch the criterion off."
    return "the room has no such surface. Model it, or switch the criterion off."
