"""What a run leaves behind: enough to judge, draw and report it with neither the scene nor the study.

A result is saved in the .blend as it stands here, through `codec`.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..base.arrays import Floats
from ..geometry.layout import Layout
from ..geometry.outline import Outline
from ..geometry.surfaces import Frame
from ..light.finishes import Finish
from ..photometry.luminaire import Luminaire
from ..standard.criteria import PLANE, Assessment, assess, requirements
from ..standard.survey import survey_key
from ..standard.targets import Targets
from .picture import Raster

RANKINGS = ("count", "power", "price")


@dataclass(frozen=True, eq=False)
class Site:
    """The room as it was computed. `points` (n, 3) are in `frame`, and `box` (2, 3) bounds the geometry used."""

    frame: Frame
    outline: Outline
    height: float
    box: Floats
    points: Floats
    grid: str
    raster: Raster
    surfaces: tuple[Finish, ...]
    materials: tuple[Finish, ...]
    quality: str
    reflections: int | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SearchRecord:
    """How a search went. `bound` is a count that no layout on its grid can go below, or None if a target was given up.

    `history` holds the best of the method's `measure`, generation by generation.
    """

    method: str
    symmetry: str
    seed: int
    positions: int
    bound: int | None
    history: tuple[float, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def measure(self) -> str:
        """What the method judges layouts by."""
        return {"tidy": "untidiness", "fewest": "count", "paper": "fitness"}[self.method]


@dataclass(frozen=True, eq=False)
class Option:
    """One layout with its own evaluation: initial lux by zone, and on the site's raster (y, x).

    `search` is None for a layout made or changed by hand.
    """

    label: str
    layout: Layout
    readings: dict[str, Floats]
    picture: Floats
    tabular_ugr: float | None
    warnings: tuple[str, ...] = ()
    search: SearchRecord | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """A room's layouts, of which one is `chosen`. `survey` is the `survey_key` of the readings."""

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
    def used(self) -> list[Luminaire]:
        """The types in the chosen layout."""
        return [self.luminaires[key] for key in dict.fromkeys(p.luminaire for p in self.layout)]

    @property
    def points(self) -> Floats:
        """The calculation points (n, 3) in world metres."""
        return self.site.frame.to_world(self.site.points)

    @property
    def lux(self) -> Floats:
        """Maintained lux (n,) at the calculation points."""
        return self.option.readings[PLANE] * self.targets.maintenance_factor

    @cached_property
    def assessment(self) -> Assessment:
        """The chosen layout's figures and verdicts."""
        return self.assess(self.option)

    def assess(self, option: Option) -> Assessment:
        """Return any option's figures and verdicts."""
        return assess(
            option.layout, self.luminaires, option.readings, option.tabular_ugr, self.site.outline.area, self.targets
        )

    def retargeted(self, targets: Targets) -> "Result":
        """Return this result judged by other limits. A lower bound holds only for the limits that it was proven for."""
        options = self.options
        if _limits(targets) != _limits(self.targets):
            options = tuple(replace(o, search=o.search and replace(o.search, bound=None, notes=())) for o in options)
        return replace(self, targets=targets, options=options)

    def ranking(self, by: str) -> list[int]:
        """Return the options' indices from best to worst: by missed targets, then by 'count', 'power' or 'price'."""

        def order(index: int) -> tuple[float, ...]:
            figures = self.assess(self.options[index])
            watts = figures.watts or math.inf
            price = self.price(self.options[index]) or math.inf
            return (
                len(figures.missed),
                {"count": figures.count, "power": watts, "price": price}[by],
                figures.count,
                watts,
            )

        return sorted(range(len(self.options)), key=order)

    def price(self, option: Option) -> float | None:
        """Return what an option's luminaires cost, if every price is known."""
        prices = [self.prices.get(p.luminaire, 0.0) for p in option.layout]
        return sum(prices) if prices and all(prices) else None

    @property
    def warnings(self) -> list[str]:
        """Everything that may make the figures wrong."""
        files = [warning for luminaire in self.used for warning in luminaire.warnings]
        unchecked = [
            f"{c.label} could not be checked: {_why_unknown(c.key, self.layout)}" for c in self.assessment.unchecked
        ]
        found = [*self.site.warnings, *self.option.warnings, *(self.search.warnings if self.search else ()), *files]
        return list(dict.fromkeys(found + unchecked))

    @property
    def advice(self) -> list[str]:
        """For each missed criterion, how near it came and what would help; then the search's own notes."""
        missed = [f"{c.label} is {c.value_text}, against {c.limit_text}. {c.advice}" for c in self.assessment.missed]
        if missed and self.search is None:
            missed.append(
                "This layout was set by hand. Add or move luminaires, or optimize around those that you lock."
            )
        return missed + list(self.search.notes if self.search else ())

    @property
    def is_minimum(self) -> bool:
        """Whether the count is proven to be the least that meets the targets on this grid."""
        return self.search is not None and self.search.bound == len(self.layout) and self.assessment.meets

    @property
    def bound_text(self) -> str:
        """The lower bound in words, or ''."""
        if self.search is None or self.search.bound is None:
            return ""
        scope = "on this grid" if self.search.symmetry == "none" else "with this symmetry"
        return (
            f"{self.search.bound} is the minimum {scope}"
            if self.is_minimum
            else f"No fewer than {self.search.bound} can pass {scope}"
        )


def _limits(targets: Targets) -> tuple[object, ...]:
    return requirements(targets), targets.maintenance_factor, targets.observed_ugr, targets.ugr, survey_key(targets)


def _why_unknown(key: str, layout: Layout) -> str:
    if key == "ugr" and any(p.is_tilted for p in layout):
        return "the tabular method is not for tilted luminaires. Limit the worst UGR instead."
    if key in ("ra", "power_density", "ugr") or key.startswith("glare"):
        return "the luminaire's file does not give what it needs. Enter that, or switch the criterion off."
    return "the room has no such surface. Model it, or switch the criterion off."
