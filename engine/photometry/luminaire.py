"""A luminaire: its intensity distribution, size and ratings.

γ = 0 points down. In the luminaire's own frame C0 is +X and C90 is +Y.
"""

import pickle
from collections.abc import Callable
from dataclasses import astuple, dataclass, fields, replace
from functools import cached_property, lru_cache

import numpy as np

from ..base.arrays import Floats, digest
from ..base.errors import LumPlaceError
from .forms import PLATE, UPRIGHT, curved_area, turned_form
from .remarks import efficacy_remarks, is_about_flux, is_about_opening

# Degrees between the entries of `Luminaire.table`. They divide the usual steps of files, whose values so stay exact.
C_STEP = 0.5
GAMMA_STEP = 0.25
_C = np.linspace(0, 360, round(360 / C_STEP) + 1)
_GAMMA = np.linspace(0, 180, round(180 / GAMMA_STEP) + 1)
LONGEST_BODY = 30.0  # m: a longer one has its size in the wrong units
PLACEHOLDER_SIZE = 0.0035  # m: files give 1 mm or 0.01 ft for a size that nobody measured
_CORRECTED = " (corrected)"  # ends the name, so that no schedule or layout file mistakes it for the maker's
_CORRECTED_FLUX = (0.1, 1e7)  # lm: from an indicator lamp to beyond a stadium floodlight
_CORRECTED_KELVIN = (1000, 20000)  # from a candle to beyond a blue sky


@dataclass(frozen=True)
class Shape:
    """A box or upright cylinder: metres along C0, along C90, and high."""

    x: float = 0.0
    y: float = 0.0
    height: float = 0.0
    round: bool = False

    @property
    def area(self) -> float:
        """The area in plan, in m²."""
        return self.x * self.y * (np.pi / 4 if self.round else 1.0)


@dataclass(frozen=True, eq=False)
class Override:
    """What a user entered, in lm, metres (x, y) and K, and the file's own figures, which that replaces."""

    flux: float | None
    opening: tuple[float, ...] | None
    body: tuple[float, ...] | None
    kelvin: float | None
    file_candela: Floats
    file_opening: Shape
    file_body: Shape
    file_kelvin: float | None
    file_warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Luminaire:
    """One product with one lamp set.

    `candela` is (C, γ), on `c_angles` that rise from 0 to 360 and rising `gamma_angles`; it is zero outside the latter.
    `sides` are the luminous heights facing C0, C90, C180 and C270. Ratings that the file lacks are None.
    `form` names the solid (see `forms`) whose plan is `opening`. `lamp_flux` is the lumens that the file states for the
    lamps. `corrections` says in short phrases what `corrected` changed, and `override` holds what undoes it.
    """

    name: str
    c_angles: Floats
    gamma_angles: Floats
    candela: Floats
    body: Shape = Shape()
    opening: Shape = Shape()
    sides: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    watts: float | None = None
    ra: float | None = None
    kelvin: float | None = None
    manufacturer: str = ""
    source: str = ""
    generic: bool = False
    warnings: tuple[str, ...] = ()
    form: str = UPRIGHT
    lamp_flux: float | None = None
    corrections: tuple[str, ...] = ()
    override: Override | None = None

    def __reduce__(self) -> tuple[Callable[[bytes], "Luminaire"], tuple[bytes]]:
        """Pickle the fields alone. Equal ones come back as one object, so that rooms share what is derived from it."""
        return _unpickled, (pickle.dumps([getattr(self, each.name) for each in fields(self)]),)

    @cached_property
    def key(self) -> str:
        """A hash of the name, light, sizes and corrections. It leaves out the watts and Ra, which users may enter."""
        sizes = np.array([*astuple(self.body), *astuple(self.opening), *self.sides], float)
        # Saved files refer to luminaires by key, so a field at its default must add nothing to the hash.
        extras = [extra for extra in (self.form, self.corrections) if extra]
        return digest(self.c_angles, self.gamma_angles, self.candela, sizes, self.name, *extras)

    @cached_property
    def table(self) -> Floats:
        """Candela (721, 721), resampled on even steps so that a look-up needs no search."""
        planes = np.array([np.interp(_GAMMA, self.gamma_angles, row, left=0, right=0) for row in self.candela], "f4")
        place = np.interp(_C, self.c_angles, np.arange(len(planes)))
        low = np.minimum(place.astype(int), len(planes) - 2)
        share = (place - low).astype("f4")[:, None]
        return np.asarray(planes[low] * (1 - share) + planes[low + 1] * share)

    @cached_property
    def _is_alike_all_round(self) -> bool:
        return bool((self.candela == self.candela[0]).all())

    @cached_property
    def zonal_flux(self) -> Floats:
        """Lumens (720,) in each band of γ."""
        mean = self.table[:-1].mean(axis=0, dtype=float)
        inside = (_GAMMA[:-1] >= self.gamma_angles[0]) & (_GAMMA[1:] <= self.gamma_angles[-1])
        cosine_steps = -np.diff(np.cos(np.radians(_GAMMA)))
        return np.asarray((mean[:-1] + mean[1:]) * np.pi * cosine_steps * inside)

    @property
    def flux(self) -> float:
        """The lumens that leave the luminaire."""
        return float(self.zonal_flux.sum())

    @property
    def upward_share(self) -> float:
        """The share of the flux that leaves above the horizontal."""
        return float(self.zonal_flux[len(self.zonal_flux) // 2 :].sum() / self.flux)

    def intensity(self, c: Floats, gamma: Floats) -> Floats:
        """Return candela at angles in degrees, interpolated bilinearly."""
        c = (c - 360 * np.floor(c / 360)) * (1 / C_STEP)
        row = np.minimum(np.floor(c), len(_C) - 2)
        near, far = self._in_planes(row, gamma, count=2)
        return np.asarray(near + (far - near) * (c - row))

    def _in_planes(self, row: Floats | int, gamma: Floats, count: int = 1) -> list[Floats]:
        """Return candela at γ in degrees, for each of `count` rows of the table from some row on."""
        gamma = gamma * (1 / GAMMA_STEP)
        column = np.minimum(np.floor(gamma), len(_GAMMA) - 2)
        share, first = gamma - column, (row * len(_GAMMA) + column).astype(np.intp)
        planes = (self.table[later:].ravel() for later in range(count))
        return [np.asarray(flat[first] * (1 - share) + flat[1:][first] * share) for flat in planes]

    def towards(self, directions: Floats) -> Floats:
        """Return candela along unit vectors (..., 3) in the luminaire's own frame."""
        gamma = np.arccos(np.clip(-directions[..., 2], -1, 1)) * (180 / np.pi)
        if self._is_alike_all_round:  # finding C is most of the work
            return self._in_planes(0, gamma)[0]
        c = np.arctan2(directions[..., 1].copy(), directions[..., 0].copy())
        return self.intensity(c * (180 / np.pi), gamma)

    def projected_area(self, directions: Floats) -> Floats:
        """Return the luminous area in m², sides included, seen along unit vectors (..., 3) in the own frame."""
        if self.form not in (UPRIGHT, PLATE):
            return curved_area(self.form, (self.opening.x, self.opening.y, self.sides[0]), directions)
        x, y, z = np.moveaxis(directions, -1, 0)
        if self.opening.round:
            sides = np.mean(self.sides) * np.hypot(self.opening.y * x, self.opening.x * y)
        else:
            c0, c90, c180, c270 = self.sides
            sides = self.opening.y * np.where(x > 0, c0, -c180) * x + self.opening.x * np.where(y > 0, c90, -c270) * y
        return np.asarray(self.opening.area * np.abs(z) + sides)

    def with_body_turned(self) -> "Luminaire":
        """Return this luminaire with length and width exchanged, for makers who measure along the other plane."""
        if entered := self.override:
            turned = self.corrected().with_body_turned()
            lit, whole = (size and size[::-1] for size in (entered.opening, entered.body))
            return turned.corrected(entered.flux, lit, whole, entered.kelvin)
        body, opening = (replace(s, x=s.y, y=s.x) for s in (self.body, self.opening))
        sides = self.sides[1:] + self.sides[:1]
        return replace(self, body=body, opening=opening, sides=sides, form=turned_form(self.form))

    def corrected(
        self,
        flux: float | None = None,
        opening: tuple[float, ...] | None = None,
        body: tuple[float, ...] | None = None,
        kelvin: float | None = None,
    ) -> "Luminaire":
        """Return the file's luminaire with the lumens, sizes (x, y) in metres and colour temperature that are given.

        Earlier corrections are undone first. Heights, watts and Ra stay as they are.
        """
        own = _uncorrected(self)
        if flux is None and opening is None and body is None and kelvin is None:
            return own
        override = Override(flux, opening, body, kelvin, own.candela, own.opening, own.body, own.kelvin, own.warnings)
        changed = own
        if flux is not None:
            changed = _with_flux(changed, flux)
        if opening is not None:
            changed = _with_opening(changed, opening)
        if body is not None:
            changed = _with_body(changed, body, own.body)
        if kelvin is not None:
            changed = _with_kelvin(changed, kelvin)
        return replace(changed, name=own.name + _CORRECTED, override=override)


def _uncorrected(luminaire: Luminaire) -> Luminaire:
    kept = luminaire.override
    if kept is None:
        return luminaire
    return replace(
        luminaire,
        name=luminaire.name.removesuffix(_CORRECTED),
        candela=kept.file_candela,
        opening=kept.file_opening,
        body=kept.file_body,
        kelvin=kept.file_kelvin,
        warnings=kept.file_warnings,
        corrections=(),
        override=None,
    )


def _with_flux(luminaire: Luminaire, flux: float) -> Luminaire:
    _require_within(flux, _CORRECTED_FLUX, "flux", "lm")
    warnings = [warning for warning in luminaire.warnings if not is_about_flux(warning)]
    warnings += efficacy_remarks(f"{luminaire.name}, as corrected,", flux, luminaire.watts)
    scaled = replace(luminaire, candela=luminaire.candela * (flux / luminaire.flux), warnings=tuple(warnings))
    return _noted(scaled, f"flux {flux:.0f} lm", f"{luminaire.flux:.0f} lm")


def _with_opening(luminaire: Luminaire, size: tuple[float, ...]) -> Luminaire:
    """Replace the luminous area. Where the file has none, the body tells whether it is round."""
    body, own = luminaire.body, luminaire.opening
    has_body = min(body.x, body.y) > PLACEHOLDER_SIZE
    outline = own if own.area or not has_body else replace(body, height=0)
    opening = _resized(outline, size, "luminous area")
    if not has_body:
        body = replace(opening, height=body.height)
    warnings = tuple(warning for warning in luminaire.warnings if not is_about_opening(warning))
    changed = replace(luminaire, opening=opening, body=body, warnings=warnings)
    return _noted(changed, f"luminous area {_in_words(opening)}", _in_words(own))


def _with_body(luminaire: Luminaire, size: tuple[float, ...], own: Shape) -> Luminaire:
    body = _resized(luminaire.body, size, "size")
    return _noted(replace(luminaire, body=body), f"size {_in_words(body)}", _in_words(own))


def _with_kelvin(luminaire: Luminaire, kelvin: float) -> Luminaire:
    _require_within(kelvin, _CORRECTED_KELVIN, "colour temperature", "K")
    own = f"{luminaire.kelvin:g} K" if luminaire.kelvin else "none"
    return _noted(replace(luminaire, kelvin=kelvin), f"colour temperature {kelvin:g} K", own)


def _noted(luminaire: Luminaire, entered: str, own: str) -> Luminaire:
    return replace(luminaire, corrections=(*luminaire.corrections, f"{entered} (file: {own})"))


def _resized(shape: Shape, size: tuple[float, ...], what: str) -> Shape:
    """Return a shape with other metres (x, y). A circle that is given unequal ones becomes a rectangle."""
    if len(size) != 2:
        raise LumPlaceError(f"The {what} takes two sides, not {len(size)}. Give its metres along C0 and C90.")
    x, y = size
    for side in size:
        _require_within(side, (PLACEHOLDER_SIZE, LONGEST_BODY), f"side of the {what}", "m")
    return Shape(x, y, shape.height, shape.round and (x == y or shape.x != shape.y))


def _in_words(shape: Shape) -> str:
    if not shape.area:
        return "none"
    return f"{shape.x * 1000:.0f} × {shape.y * 1000:.0f} mm{', round' if shape.round else ''}"


def _require_within(value: float, bounds: tuple[float, float], what: str, unit: str) -> None:
    low, high = bounds
    if not low <= value <= high:
        raise LumPlaceError(f"A {what} of {value:g} {unit} is not possible. Enter {low:g} to {high:,.0f} {unit}.")


def full_circle(c_angles: Floats, planes: Floats, mirrors: tuple[float, ...] = ()) -> tuple[Floats, Floats]:
    """Complete stored C planes to 0–360°, reflecting angles as well as values about each plane of `mirrors`."""
    for mirror in mirrors:
        c_angles = np.concatenate([c_angles, 2 * mirror - c_angles])
        planes = np.concatenate([planes, planes])
    angles, first = np.unique(np.round(c_angles, 6) % 360, return_index=True)
    closed = np.unique(np.concatenate([[0.0], angles, [360.0]]))
    columns = [np.interp(closed, angles, column, period=360) for column in planes[first].T]
    return closed, np.ascontiguousarray(np.array(columns).T)


@lru_cache(maxsize=32)
def _unpickled(values: bytes) -> Luminaire:
    return Luminaire(*pickle.loads(values))
