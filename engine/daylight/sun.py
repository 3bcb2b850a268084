"""Where the sun is. Days count from 1 in a year of 365, and hours are standard time, with no summer time."""

import datetime
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints

DAYS = 365
HOURS = 24 * DAYS
MONTH_LENGTHS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_COMMON_YEAR = 2001
_EARTH_RADIUS = 6371.0  # km


@dataclass(frozen=True)
class Place:
    """Degrees north and east, and the hours by which the clock is ahead of UTC."""

    latitude: float
    longitude: float
    zone: float

    def __str__(self) -> str:
        north = f"{abs(self.latitude):.2f}° {'S' if self.latitude < 0 else 'N'}"
        east = f"{abs(self.longitude):.2f}° {'W' if self.longitude < 0 else 'E'}"
        return f"{north}, {east}, UTC{self.zone:+g}"

    def distance_to(self, other: "Place") -> float:
        """Return the kilometres to another place."""
        own, theirs, apart = np.radians([self.latitude, other.latitude, self.longitude - other.longitude])
        cosine = np.sin(own) * np.sin(theirs) + np.cos(own) * np.cos(theirs) * np.cos(apart)
        return _EARTH_RADIUS * float(np.arccos(np.clip(cosine, -1, 1)))


def sun_directions(place: Place, days: Ints, hours: Floats) -> Floats:
    """Return unit vectors (..., 3) to the sun, as east, north and up. The formulas are those of Radiance."""
    declination = 0.4093 * np.sin(2 * np.pi * (days - 81) / 365)
    equation_of_time = 0.170 * np.sin(4 * np.pi * (days - 80) / 373) - 0.129 * np.sin(2 * np.pi * (days - 8) / 355)
    solar_time = hours + equation_of_time + place.longitude / 15 - place.zone
    hour_angle = (solar_time - 12) * np.pi / 12
    latitude = np.radians(place.latitude)
    to_pole = np.sin(declination)
    to_meridian = np.cos(declination) * np.cos(hour_angle)
    east = -np.cos(declination) * np.sin(hour_angle)
    north = np.cos(latitude) * to_pole - np.sin(latitude) * to_meridian
    up = np.sin(latitude) * to_pole + np.cos(latitude) * to_meridian
    return np.stack([east, north, up], axis=-1)


def midpoints(hours_of_year: Ints) -> tuple[Ints, Floats]:
    """Return the day and the time in the middle of some hours of the year, which count from 0."""
    return hours_of_year // 24 + 1, hours_of_year % 24 + 0.5


def date_text(day: int) -> str:
    """Return a day of the year as '21 Jun'."""
    date = datetime.date(_COMMON_YEAR, 1, 1) + datetime.timedelta(day - 1)
    return f"{date.day} {MONTHS[date.month - 1]}"


def moment_text(day: int, hour: float) -> str:
    """Return a day and a time as '21 Mar, 12:30'."""
    hours, minutes = divmod(round(hour * 60), 60)
    return f"{date_text(day)}, {hours:02}:{minutes:02}"
