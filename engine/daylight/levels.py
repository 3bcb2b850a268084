"""The levels of EN 17037:2018+A1:2021, from public secondary sources."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from .sun import Place

DAYLIGHT_HOURS = 4380  # the half of the year with most diffuse light
PLANE_HEIGHT = 0.85  # m
NO_LEVEL = "none"
_TARGET_AREA, _LEAST_AREA = 0.5, 0.95


@dataclass(frozen=True)
class Level:
    """The lux that half of the plane must reach, and that 95% of it must, for half of the daylight hours."""

    name: str
    target: float
    least: float

    def demands(self, is_rooflit: bool) -> tuple[tuple[float, float], ...]:
        """Return each lux with the share of the plane that needs it. Under rooflights, 95% need the target."""
        return ((self.target, _LEAST_AREA),) if is_rooflit else ((self.target, _TARGET_AREA), (self.least, _LEAST_AREA))


@dataclass(frozen=True)
class City:
    """A capital's median diffuse horizontal lux, Ed,med of Table A.3, and roughly where it is."""

    diffuse_lux: float
    place: Place


LEVELS = (Level("minimum", 300, 100), Level("medium", 500, 300), Level("high", 750, 500))
THRESHOLDS = tuple(sorted({lux for level in LEVELS for lux in (level.target, level.least)}))
CITIES = {
    "Amsterdam": City(14400, Place(52.4, 4.9, 1)),
    "Ankara": City(19000, Place(39.9, 32.9, 3)),
    "Athens": City(19400, Place(38.0, 23.7, 2)),
    "Berlin": City(13900, Place(52.5, 13.4, 1)),
    "Bern": City(16000, Place(46.9, 7.4, 1)),
    "Bratislava": City(16300, Place(48.1, 17.1, 1)),
    "Brussels": City(15000, Place(50.8, 4.4, 1)),
    "Bucharest": City(18200, Place(44.4, 26.1, 2)),
    "Budapest": City(18100, Place(47.5, 19.0, 1)),
    "Copenhagen": City(14200, Place(55.7, 12.6, 1)),
    "Dublin": City(14900, Place(53.3, -6.3, 0)),
    "Helsinki": City(13500, Place(60.2, 24.9, 2)),
    "Lisbon": City(18220, Place(38.7, -9.1, 0)),
    "Ljubljana": City(17000, Place(46.1, 14.5, 1)),
    "London": City(14100, Place(51.5, -0.1, 0)),
    "Luxembourg": City(16000, Place(49.6, 6.1, 1)),
    "Madrid": City(16900, Place(40.4, -3.7, 1)),
    "Nicosia": City(18100, Place(35.2, 33.4, 2)),
    "Oslo": City(12400, Place(59.9, 10.8, 1)),
    "Paris": City(15900, Place(48.9, 2.4, 1)),
    "Prague": City(14900, Place(50.1, 14.4, 1)),
    "Reykjavik": City(11500, Place(64.1, -21.9, 0)),
    "Riga": City(13600, Place(56.9, 24.1, 2)),
    "Rome": City(19200, Place(41.9, 12.5, 1)),
    "Skopje": City(15400, Place(42.0, 21.4, 1)),
    "Sofia": City(18700, Place(42.7, 23.3, 2)),
    "Stockholm": City(12100, Place(59.3, 18.1, 1)),
    "Tallinn": City(13600, Place(59.4, 24.8, 2)),
    "Valletta": City(16500, Place(35.9, 14.5, 1)),
    "Vienna": City(16000, Place(48.2, 16.4, 1)),
    "Vilnius": City(15300, Place(54.7, 25.3, 2)),
    "Warsaw": City(14700, Place(52.2, 21.0, 1)),
    "Zagreb": City(17000, Place(45.8, 16.0, 1)),
}


@dataclass(frozen=True)
class Demand:
    """One demand of a `level`: some `lux` on a share of the plane's `area`.

    By daylight factor, `reached` is the share of the plane that has it, and must come up to `area`. By hours, it is
    the share of the daylight hours in which that much of the plane has it, and must come up to a half.
    """

    level: str
    lux: float
    area: float
    reached: float
    meets: bool


def by_daylight_factor(factors: Floats, diffuse_lux: float, is_rooflit: bool) -> tuple[Demand, ...]:
    """Judge daylight factors (n,) in percent, where the sky's median is some lux."""
    demands = []
    for level in LEVELS:
        for lux, area in level.demands(is_rooflit):
            share = float(np.mean(factors / 100 * diffuse_lux >= lux))
            demands.append(Demand(level.name, lux, area, share, share >= area))
    return tuple(demands)


def by_hours(areas: Floats, is_rooflit: bool) -> tuple[Demand, ...]:
    """Judge the shares (THRESHOLDS, DAYLIGHT_HOURS) of the plane that reach each lux in each hour."""
    demands = []
    for level in LEVELS:
        for lux, area in level.demands(is_rooflit):
            share = float(np.mean(areas[THRESHOLDS.index(lux)] >= area))
            demands.append(Demand(level.name, lux, area, share, share >= 0.5))
    return tuple(demands)


def level_of(demands: tuple[Demand, ...]) -> str | None:
    """Return the highest level whose demands are all met, `NO_LEVEL`, or None if nothing was judged."""
    if not demands:
        return None
    met = [level.name for level in LEVELS if all(each.meets for each in demands if each.level == level.name)]
    return met[-1] if met else NO_LEVEL
