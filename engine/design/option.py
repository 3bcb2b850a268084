"""One of a result's layouts, with its readings and how it was found. It is saved with the result."""

from dataclasses import dataclass, replace

from ..base.arrays import Floats
from ..geometry.ceiling import SettingOut
from ..geometry.layout import Layout
from ..search.choices import ANY_PATTERN, Choices

LEAST_ENERGY = "least energy, "  # before the label of the best by that ranking


@dataclass(frozen=True)
class Offer:
    """A layer of some `kind` and generic `product`, with which a search met the criteria that `text` names."""

    kind: str
    product: str
    text: str
    walls: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class SearchRecord:
    """How a search went. `bound` is a count that no layout on its grid can go below, or None if a target was given up.

    `history` holds the best of the method's `measure`, generation by generation. `grid` says in words which
    positions the bound covers, and `on_grid` whether the method kept to them. Unless it `has_alternatives`, it ended at
    its first layout, with no bound or advice.
    """

    method: str
    symmetry: str
    seed: int
    positions: int
    bound: int | None
    history: tuple[float, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    grid: str = ""
    on_grid: bool = True
    offers: tuple[Offer, ...] = ()
    has_alternatives: bool = True

    @property
    def measure(self) -> str:
        """What the method judges layouts by."""
        if self.method == "tidy" and not self.grid:  # saved before layouts were patterns
            return "untidiness"
        return "fitness" if self.method == "paper" else "count"


@dataclass(frozen=True, eq=False)
class Shade:
    """Calculation `points` (n, 3) that cannot be lit, in the room's frame, and an `outline` (k, 2) round them.

    `name` is the object that shades them, or '' where no luminaire may be placed near.
    """

    name: str
    points: Floats
    outline: Floats


@dataclass(frozen=True)
class Glare:
    """The UGR of one product in one layer. `basis` says which table entry, or which observers, it comes from."""

    layer: int
    luminaire: str
    ugr: float
    basis: str
    is_tabular: bool


@dataclass(frozen=True)
class LayerRecord:
    """How one layer of a layout was drawn: its pattern in words, and what was `found` for the fields that edit it."""

    kind: str
    pattern: str = ""
    departures: tuple[str, ...] = ()
    found: Choices = ANY_PATTERN


@dataclass(frozen=True, eq=False)
class Option:
    """One layout with its own evaluation: initial lux by zone, and on the site's raster (y, x).

    `search` is None for a layout made or changed by hand. `pattern` describes an even layout in words, and
    `departures` say where it is not quite that. `controlled_kwh` is a year's under daylight control, if ranked by it,
    and `energy_key` is a hash of what that came from. `setting_out` is where its tiles lie, unless on the user's grid.
    """

    label: str
    layout: Layout
    readings: dict[str, Floats]
    picture: Floats
    tabular_ugr: float | None
    warnings: tuple[str, ...] = ()
    search: SearchRecord | None = None
    pattern: str = ""
    departures: tuple[str, ...] = ()
    shades: tuple[Shade, ...] = ()
    glare: tuple[Glare, ...] = ()
    layers: tuple[LayerRecord, ...] = ()
    controlled_kwh: float | None = None
    energy_key: str = ""
    setting_out: SettingOut | None = None

    def lit_as(self, other: "Option") -> "Option":
        """Return this option with the luminaires and the readings of another."""
        names = ("layout", "readings", "picture", "tabular_ugr", "glare")
        return replace(self.without_energy(), **{name: getattr(other, name) for name in names})

    def without_energy(self) -> "Option":
        """Return this option with no claim on its yearly energy, as when that is out of date."""
        return replace(self, label=self.label.removeprefix(LEAST_ENERGY), controlled_kwh=None, energy_key="")

    @property
    def is_drawn(self) -> bool:
        """Whether each of its layers is a pattern, and none has been changed by hand."""
        return bool(self.pattern) and all(each.pattern for each in self.layers)

    @property
    def is_regular(self) -> bool:
        """Whether it is a pattern with nothing left out, moved aside or off centre."""
        return self.is_drawn and not self.departures

    @property
    def pattern_text(self) -> str:
        """The pattern with its departures, or ''."""
        return self.pattern if len(self.layers) > 1 else ", ".join([self.pattern, *self.departures])
