"""The settings of a daylight calculation."""

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Ints
from ..base.errors import LumPlaceError
from .levels import CITIES
from .sun import Place
from .weather import Weather

MOST_ZONES = 8
_SAME_CLIMATE = 500.0  # km: sunshine that was measured further off does not fit the sun at the site


@dataclass(frozen=True)
class DaylightSpec:
    """Glazing, site and use. Settings out of range are refused as the spec is made.

    `transmittance` is the normal visible transmittance of all glazing, and None assumes a usual one. `glazings` give
    their own to materials by name, and make glass of an opaque one. `north` is degrees anticlockwise from world +Y.
    `latitude` and `longitude` are degrees north and east, and `zone` is hours ahead of UTC. `city` is a key of `CITIES`
    or ''. Work runs from the hour `start` to the hour `end` of standard time, perhaps over midnight, on `workdays` a
    week. `zones` is the number of control zones, or None to choose it. `ground` is the reflectance where the model has
    no ground. `north_warning` says why north is in doubt.
    """

    transmittance: float | None = None
    glazings: dict[str, float] = field(default_factory=dict)
    north: float = 0.0
    latitude: float | None = None
    longitude: float | None = None
    zone: float | None = None
    city: str = ""
    weather: Weather | None = None
    start: int = 8
    end: int = 18
    workdays: int = 5
    zones: int | None = None
    ground: float = 0.2
    north_warning: str = ""

    def __post_init__(self) -> None:
        _require("The glazing's transmittance", self.transmittance, 0, 1)
        for name, transmittance in self.glazings.items():
            _require(f"The transmittance of '{name}'", transmittance, 0, 1)
        _require("North", self.north, -720, 720)
        _require("The latitude", self.latitude, -90, 90)
        _require("The longitude", self.longitude, -180, 180)
        _require("The time zone", self.zone, -12, 14)
        _require("The ground's reflectance", self.ground, 0, 1)
        _require("The hour at which work starts", self.start, 0, 23, whole=True)
        _require("The hour at which work ends", self.end, 0, 24, whole=True)
        _require("The number of working days a week", self.workdays, 1, 7, whole=True)
        _require("The number of control zones", self.zones, 1, MOST_ZONES, whole=True)
        if self.start == self.end:
            raise LumPlaceError("Work starts and ends at the same hour. For the whole day, give 0 and 24.")
        if (self.latitude is None) != (self.longitude is None):
            raise LumPlaceError("The place has only one of latitude and longitude. Give both, or neither.")
        if self.city and self.city not in CITIES:
            raise LumPlaceError(f"EN 17037 has no figure for '{self.city}'. Choose one of {', '.join(CITIES)}.")

    @property
    def working_hours(self) -> Ints:
        """The hours (h,) of the day that are worked, rising, each by the time at which it begins."""
        return hours_between(self.start, self.end)

    @property
    def site(self) -> Place | None:
        """The place that was given. Without a zone, its clock is that of the nearest meridian."""
        if self.latitude is None or self.longitude is None:
            return None
        zone = round(self.longitude / 15) if self.zone is None else self.zone
        return Place(self.latitude, self.longitude, zone)

    @property
    def place(self) -> Place | None:
        """The place whose sun is used: the site, the weather file's or the city's.

        A weather file keeps its own clock, and its own place if the site is far from it.
        """
        site = self.site
        if self.weather is None:
            return site or (CITIES[self.city].place if self.city else None)
        if site is None or self.place_warning:
            return self.weather.place
        return Place(site.latitude, site.longitude, self.weather.place.zone)

    @property
    def place_warning(self) -> str:
        """A warning if the weather is not that of the site, or ''."""
        site, weather = self.site, self.weather
        if site is None or weather is None or site.distance_to(weather.place) <= _SAME_CLIMATE:
            return ""
        return (
            f"The site ({site}) is {site.distance_to(weather.place):,.0f} km from {weather.name}, so the year is for "
            "the weather file's place. Check the site, which exporters often leave at a default, or use a nearer file."
        )


def hours_between(start: int, end: int) -> Ints:
    """Return the hours (h,) of the day from one time to another, which may be on the next day, in rising order."""
    return np.sort(np.arange(int(start), int(end if end > start else end + 24)) % 24)


def _require(what: str, value: float | None, least: float, most: float, whole: bool = False) -> None:
    if value is not None and not (least <= value <= most and not (whole and value % 1)):
        raise LumPlaceError(f"{what} is {value:g}. Give a {'whole ' * whole}number from {least} to {most}.")
