"""What a run leaves behind: enough to judge, draw and report it with neither the scene nor the study.

A result is saved in the .blend as it stands here, through `codec`.
"""

from dataclasses import dataclass, field

from .arrays import Floats
from .geometry.outline import Outline
from .geometry.surfaces import Frame
from .layout import Layout
from .light.finishes import Finish
from .photometry.luminaire import Luminaire
from .picture import Raster
from .standard.criteria import PLANE, Assessment, assess
from .standard.targets import Targets


@dataclass(frozen=True, eq=False)
class Site:
    """The room as it was computed. `points` (n, 3) are in `frame`, and `box` (2, 3) bounds the geometry that was read."""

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
class Option:
    """One layout with its own evaluation: initial lux by zone, and on the site's raster (y, x)."""

    label: str
    layout: Layout
    readings: dict[str, Floats]
    picture: Floats
    tabular_ugr: float | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Record:
    """How a search went. `bound` is a count that no layout on its grid can go below, or None if a target was given up.

    `history` holds the best count, or for the paper's method the best fitness, generation by generation.
    """

    method: str
    symmetry: str
    seed: int
    positions: int
    bound: int | None
    history: tuple[float, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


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
    search: Record | None = None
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

    @property
    def assessment(self) -> Assessment:
        """The chosen layout's figures and verdicts."""
        return self.assess(self.option)

    def assess(self, option: Option) -> Assessment:
        """Return any option's figures and verdicts."""
        return assess(option.layout, self.luminaires, option.readings, option.tabular_ugr, self.site.outline.area, self.targets)

    def price(self, option: Option) -> float | None:
        """Return what an option's luminaires cost, if every price is known."""
        prices = [self.prices.get(p.luminaire, 0.0) for p in option.layout]
        return sum(prices) if prices and all(prices) else None

    @property
    def warnings(self) -> list[str]:
        """Everything that may make the figures wrong."""
        files = [warning for luminaire in self.used for warning in luminaire.warnings]
        unchecked = [f"{c.label} could not be checked: {_why_unknown(c.key)}" for c in self.assessment.unchecked]
        found = [*self.site.warnings, *self.option.warnings, *(self.search.warnings if self.search else ()), *files]
        return list(dict.fromkeys(found + unchecked))

    @property
    def advice(self) -> list[str]:
        """For each missed criterion, how near it came and what would help; then the search's own notes."""
        missed = [f"{c.label} is {c.value_text}, against {c.limit_text}. {c.advice}" for c in self.assessment.missed]
        return missed + list(self.search.notes if self.search and self.option.label != BY_HAND else ())

    @property
    def is_minimum(self) -> bool:
        """Whether the count is proven to be the least that meets the targets on this grid."""
        searched = self.search is not None and self.option.label != BY_HAND
        return searched and self.search is not None and self.search.bound == len(self.layout) and self.assessment.meets

    @property
    def bound_text(self) -> str:
        """The lower bound in words, or ''."""
        if self.search is None or self.search.bound is None or self.option.label == BY_HAND:
            return ""
        scope = "on this grid" if self.search.symmetry == "none" else "with this symmetry"
        return f"{self.search.bound} is the minimum {scope}" if self.is_minimum else f"At least {self.search.bound} {scope}"


BY_HAND = "by hand"


def _why_unknown(key: str) -> str:
    if key in ("ra", "power_density", "ugr") or key.startswith("glare"):
        return "the luminaire's file does not give what it needs. Enter that, or switch the criterion off."
    return "the room has no such surface. Model it, or switch the criterion off."
