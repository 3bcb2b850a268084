"""Whether a result is out of date, by comparing its brief with the present one.

A .blend keeps a brief's fingerprint and not the brief, which holds the whole model. What goes into each hash, and in
which spelling, is therefore part of the saved format: a setting added later may count only where it is not at its
default. Targets, ratings, prices and the layout are left out, as a result follows those without a new search.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ..base import codec
from ..base.arrays import Floats, digest
from ..geometry.ceiling import Grid
from ..geometry.surfaces import Frame
from ..search.choices import Choices
from .brief import Brief, Calculation, Location
from .layers.spec import Arrangement


@dataclass(frozen=True)
class Fingerprint:
    """Hashes of what the light, the choice of luminaire and the allowed positions depend on."""

    light: str
    choice: str
    grid: str

    def change_since(self, earlier: "Fingerprint") -> str:
        """Return what has changed in words, or ''."""
        if self.light != earlier.light:
            return "The room, its materials or the calculation settings have changed."
        if self.grid != earlier.grid:
            return "The grid has changed."
        if self.choice != earlier.choice:
            return "The luminaire, or where it may go, has changed."
        return ""


def fingerprint_of(brief: Brief, geometry: str) -> Fingerprint:
    """Return a brief's fingerprint, given its `geometry_key`."""
    return Fingerprint(light_key(geometry, brief.calculation), _choice_key(brief), grid_key(brief.grid))


def search_key(brief: Brief) -> str:
    """Return a hash of what else a search depends on. A result follows these, but a new search might differ."""
    layers = [
        (own.arrangement.choices, own.luminaire.watts, brief.prices.get(own.luminaire.key)) for own in brief.each_layer
    ]
    locked = [(p.luminaire, *(round(v, 3) for v in (p.x, p.y, p.z, p.rotation, p.level))) for p in brief.locked]
    targets, daylight = codec.dumps(replace(brief.targets, title="", hours=0)), [codec.dumps(brief.daylight)]
    return digest(targets, brief.search, brief.rank_by, layers, sorted(locked), *daylight * bool(brief.daylight))


def geometry_key(brief: Brief, frame: Frame, box: Floats) -> str:
    """Return a hash of what marks the room out, and of the geometry in a box (2, 3) of its frame."""
    return digest(_location_key(brief.location), brief.model.fingerprint(frame, box))


def light_key(geometry: str, calculation: Calculation) -> str:
    """Return a hash of geometry and of how its light is computed."""
    plane = _Spelling(calculation.plane, "PlaneSpec", ("height", "border", "spacing", "eye_height"))
    overrides = sorted(calculation.overrides.items())
    settings = digest(calculation.quality, calculation.reflections, plane, overrides, calculation.points)
    return digest(geometry, settings, *filter(None, [calculation.ceiling_height]))


def grid_key(grid: Grid | None) -> str:
    """Return a hash of a grid's positions."""
    return digest(grid and _rounded(grid.positions, 3))


def _choice_key(brief: Brief) -> str:
    keys = [luminaire.key for luminaire in brief.luminaires]
    keep_outs = [_rounded(points, 3) for points in brief.keep_outs]
    spec = _Spelling(brief.grid_spec, "GridSpec", ("tile", "counts", "wall_distance", "angle", "suspension"))
    layers = [(each.luminaire.key, each.rotation, each.mounting, each.suspension) for each in brief.layers]
    drawn = [_arrangement_key(each.arrangement) for each in brief.each_layer]
    is_one_field = drawn == [_arrangement_key(Arrangement())]
    return digest(keys, brief.rotation, spec, *keep_outs, *([] if is_one_field else [layers, drawn]))


def _arrangement_key(arrangement: Arrangement) -> str:
    """Fixed choices are left out, as they edit a result."""
    settings = _Spelling(replace(arrangement, choices=Choices(), guides=()), "Arrangement", ("kind",))
    return digest(settings, *(_rounded(guide.points, 3) for guide in arrangement.guides))


class _Spelling:
    """Settings as a hash takes them: the fields of format 1, and any later ones that are not at their default."""

    def __init__(self, settings: Any, name: str, always: tuple[str, ...]) -> None:
        values = {each: getattr(settings, each.name) for each in fields(settings)}
        words = [f"{key.name}={value!r}" for key, value in values.items() if key.name in always or value != key.default]
        self._text = f"{name}({', '.join(words)})"

    def __repr__(self) -> str:
        return self._text


def _location_key(location: Location) -> str:
    """Seeds that come from a grid or from luminaires move with those, and the room stays the same."""
    if location.bounds:
        return digest(_rounded(location.bounds.vertices, 4))
    return digest(_rounded(location.seeds, 4)) if location.is_fixed_point else ""


def _rounded(values: Floats, digits: int) -> Floats:
    """Adding zero turns −0.0, whose bytes differ, into 0.0."""
    return np.round(values, digits) + 0.0
