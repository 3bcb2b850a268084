"""A luminaire: its intensity distribution, size and ratings.

γ = 0 points down. In the luminaire's own frame C0 is +X and C90 is +Y.
"""

from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, digest

# Degrees between the entries of `Luminaire.table`. They divide the usual steps of files, whose values so stay exact.
C_STEP = 0.5
GAMMA_STEP = 0.25
_C = np.linspace(0, 360, round(360 / C_STEP) + 1)
_GAMMA = np.linspace(0, 180, round(180 / GAMMA_STEP) + 1)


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
class Luminaire:
    """One product with one lamp set.

    `candela` is (C, γ), on `c_angles` that rise from 0 to 360 and rising `gamma_angles`; it is zero outside the latter.
    `sides` are the luminous heights facing C0, C90, C180 and C270. Ratings that the file lacks are None.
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

    @cached_property
    def key(self) -> str:
        """A hash of the name, light and sizes. It leaves out the ratings, which users may enter or correct."""
        sizes = np.array([*astuple(self.body), *astuple(self.opening), *self.sides], float)
        return digest(self.c_angles, self.gamma_angles, self.candela, sizes, self.name)

    @cached_property
    def table(self) -> Floats:
        """Candela (721, 721), resampled on even steps so that a look-up needs no search."""
        planes = np.array([np.interp(_GAMMA, self.gamma_angles, row, left=0, right=0) for row in self.candela], "f4")
        place = np.interp(_C, self.c_angles, np.arange(len(planes)))
        low = np.minimum(place.astype(int), len(planes) - 2)
        share = (place - low).astype("f4")[:, None]
        return np.asarray(planes[low] * (1 - share) + planes[low + 1] * share)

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
        gamma = gamma * (1 / GAMMA_STEP)
        row, column = np.minimum(np.floor(c), len(_C) - 2), np.minimum(np.floor(gamma), len(_GAMMA) - 2)
        u, v = c - row, gamma - column
        first = (row * len(_GAMMA) + column).astype(np.intp)
        flat = self.table.ravel()
        near = flat.take(first) * (1 - v) + flat.take(first + 1) * v
        first += len(_GAMMA)
        far = flat.take(first) * (1 - v) + flat.take(first + 1) * v
        return np.asarray(near + (far - near) * u)

    def towards(self, directions: Floats) -> Floats:
        """Return candela along unit vectors (..., 3) in the luminaire's own frame."""
        c = np.arctan2(directions[..., 1].copy(), directions[..., 0].copy())
        gamma = np.arccos(np.clip(-directions[..., 2], -1, 1))
        return self.intensity(c * (180 / np.pi), gamma * (180 / np.pi))

    def projected_area(self, directions: Floats) -> Floats:
        """Return the luminous area in m², sides included, seen along unit vectors (..., 3) in the own frame."""
        x, y, z = np.moveaxis(directions, -1, 0)
        if self.opening.round:
            sides = self.opening.x * np.mean(self.sides) * np.hypot(x, y)
        else:
            c0, c90, c180, c270 = self.sides
            sides = self.opening.y * np.where(x > 0, c0, -c180) * x + self.opening.x * np.where(y > 0, c90, -c270) * y
        return np.asarray(self.opening.area * np.abs(z) + sides)

    def with_body_turned(self) -> "Luminaire":
        """Return this luminaire with length and width exchanged, for makers who measure along the other plane."""
        body, opening = (replace(s, x=s.y, y=s.x) for s in (self.body, self.opening))
        return replace(self, body=body, opening=opening, sides=self.sides[1:] + self.sides[:1])


def full_circle(c_angles: Floats, planes: Floats, mirrors: tuple[float, ...] = ()) -> tuple[Floats, Floats]:
    """Complete stored C planes to 0–360°, reflecting angles as well as values about each plane of `mirrors`."""
    for mirror in mirrors:
        c_angles = np.concatenate([c_angles, 2 * mirror - c_angles])
        planes = np.concatenate([planes, planes])
    angles, first = np.unique(np.round(c_angles, 6) % 360, return_index=True)
    closed = np.unique(np.concatenate([[0.0], angles, [360.0]]))
    columns = [np.interp(closed, angles, column, period=360) for column in planes[first].T]
    return closed, np.ascontiguousarray(np.array(columns).T)
