"""A year of sunshine, small enough to save in a .blend; and the mending of a measured one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Bools, Floats, Ints, digest
from ..base.errors import FileError
from .perez import USUAL_DEW_POINT, air_mass, extraterrestrial
from .sun import DAYS, HOURS, Place, date_text, midpoints, sun_directions

_STEPS_A_WATT = 10
_STEPS_A_DEGREE = 2
_DEW_POINT_RANGE = (-60.0, 40.0)  # °C: wider than any record
_MOST_MISSING = 48  # hours of daytime that may be filled in, which is 1% of them
_LOW_SUN = 0.1  # sine of the altitude: under this, the beam cannot be told from global and diffuse
_TWILIGHT = -0.2  # sine of the altitude at an hour's middle: under this, all the hour is dark
_BROAD_DAY = 0.25  # that sine from which no cloud leaves a day dark, so that zeros mark a gap
_CLEARNESS = (0.12, 0.95)  # of the year: the dullest climates have about 0.3, and deserts 0.75
_MOST_AT_NIGHT = 0.02  # of the year's diffuse irradiance

# Global = diffuse + direct · sin(altitude), to within 4 W/m² RMS with a right clock, and 14 or more with a wrong one.
_CLOSE_ENOUGH = 8.0  # W/m² RMS
_CONTRADICTION = 50.0  # W/m² RMS, which no clock within reason explains
_SLIPPED = 200.0  # W/m² RMS, at which the figures are not those of these columns
_BETTER_FIT = 0.6  # of the error: what a shift of the clock must come down to
_SHIFTS = np.arange(-120, 120) / 10  # hours
_LEAST_SHIFT = 0.25  # hours: less than this is within the error of the sun's formulas and of hourly means
_MOST_SHIFT = 2.0  # hours: summer time and a half-hour slip together are less
_WHOLE_HOUR = 0.65  # hours: from here the rows move, and under it only the sun does
_FITTED_DAYS = 5  # every fifth day is plenty to fit a clock


@dataclass(frozen=True, eq=False)
class Weather:
    """The 8,760 hours of a year at a `place`, from the file `source`. Read them through `sunshine`.

    `direct` normal and `diffuse` horizontal irradiance are tenths of W/m², and `dew_points` are halves of °C.
    Each hour's figures hold for `clock_shift` hours after its middle.
    """

    name: str
    source: str
    place: Place
    direct: Ints
    diffuse: Ints
    dew_points: Ints
    clock_shift: float = 0.0
    warnings: tuple[str, ...] = ()

    @cached_property
    def key(self) -> str:
        """A hash of all that bears on light."""
        return digest(self.place, self.direct, self.diffuse, self.dew_points, self.clock_shift)

    @cached_property
    def sunshine(self) -> Floats:
        """Direct and diffuse W/m², and the dew point in °C as a mean of three hours: (3, HOURS)."""
        dew = self.dew_points / _STEPS_A_DEGREE
        running = (dew + np.roll(dew, 1) + np.roll(dew, 2)) / 3
        return np.array([self.direct / _STEPS_A_WATT, self.diffuse / _STEPS_A_WATT, running])

    def at(self, day: int, hour: float) -> Floats:
        """Return the `sunshine` (3, 1) at a moment, between that of the hours on either side."""
        place = (day - 1) * 24 + hour - 0.5 - self.clock_shift
        before = int(np.floor(place))
        share = place - before
        either_side = self.sunshine[:, [before % HOURS, (before + 1) % HOURS]]
        return np.asarray((either_side * [1 - share, share]).sum(axis=1, keepdims=True))


def clear_sunshine(suns: Floats, days: Ints) -> Floats:
    """Return direct and diffuse W/m² and the dew point (3, t) of a cloudless sky, for suns (t, 3).

    The beam is Meinel's, and the diffuse is the tenth of it that usually goes with that model.
    """
    zenith = np.arccos(np.clip(suns[:, 2], 0, 1))
    direct = extraterrestrial(days) * 0.7 ** (air_mass(zenith) ** 0.678) * (suns[:, 2] > 0)
    return np.array([direct, direct / 10, np.full(len(suns), USUAL_DEW_POINT)])


def mended_weather(name: str, source: str, place: Place, records: Floats) -> Weather:
    """Return a year from global, direct and diffuse W/m² and dew points (4, HOURS), with NaN for what is missing.

    A slipped clock and short gaps are put right, each with a warning. Worse faults are refused.
    """
    warnings = []
    shift = _clock_shift(source, place, records)
    if shift:
        when = f"{abs(shift):g} h {'later' if shift > 0 else 'earlier'}"
        warnings.append(f"its sunshine fits the sun {when} than its clock says, so it was moved by that much")
    whole_hours = round(shift) if abs(shift) > _WHOLE_HOUR else 0
    shift = round(shift - whole_hours, 2)
    total, direct, diffuse, dew_points = np.roll(records, whole_hours, axis=1)
    days, times = midpoints(np.arange(HOURS))
    sines = sun_directions(place, days, times + shift)[:, 2]

    _require_some_sunshine(source, diffuse)
    is_blank = _blank_days(np.nan_to_num(total) + direct + diffuse, sines)
    total, direct, diffuse = (np.where(is_blank, np.nan, each) for each in (total, direct, diffuse))
    if (error := _rms(total - diffuse - direct * np.maximum(sines, 0))) > _CONTRADICTION:
        warnings.append(
            f"its global irradiance is {error:.0f} W/m² (RMS) from what its direct and diffuse add up to, so the "
            "year may be wrong. Check its latitude, or use another file"
        )
    _require_daytime(source, np.nan_to_num(diffuse), sines)
    if error > _SLIPPED:
        cause = f"its global irradiance is {error:,.0f} W/m² (RMS) from what its direct and diffuse add up to"
        raise FileError(source, cause, "A column may have been deleted or added. Download the file again")
    direct, diffuse, notes = _completed(source, total, direct, diffuse, sines)
    warnings += notes
    _require_daytime(source, diffuse, sines)
    most = extraterrestrial(days)
    _require_watts(source, float((diffuse + direct * sines.clip(0)).sum() / (most * sines.clip(0)).sum()))
    if impossible := int(((direct > most) | (diffuse > most)).sum()):
        warnings.append(f"{_hours(impossible)} more sunshine than reaches the atmosphere, and were held to that")

    is_known = (dew_points >= _DEW_POINT_RANGE[0]) & (dew_points <= _DEW_POINT_RANGE[1])
    if not is_known.all():
        warnings.append(f"{_hours(int((~is_known).sum()))} no usable dew point, which changes lux by a few percent")
    known = np.flatnonzero(is_known)
    dew_points = np.interp(np.arange(HOURS), known, dew_points[known]) if len(known) else USUAL_DEW_POINT + 0 * days

    direct, diffuse = (np.rint(np.minimum(each, most) * _STEPS_A_WATT).astype("<u2") for each in (direct, diffuse))
    halves = np.rint(dew_points * _STEPS_A_DEGREE).astype("i1")
    return Weather(name, source, place, direct, diffuse, halves, shift, tuple(f"{source}: {w}." for w in warnings))


def _clock_shift(source: str, place: Place, records: Floats) -> float:
    """Return the hours after each record's middle at which the sun best explains it, or 0 if the clock is right."""
    total, direct, diffuse, _ = records
    days, times = midpoints(np.arange(HOURS))
    used = np.flatnonzero(np.isfinite(total + direct + diffuse) & (total > 0) & (days % _FITTED_DAYS == 0))

    def errors(shifts: Floats) -> Floats:
        sines = sun_directions(place, days[used], times[used] + shifts[:, None])[..., 2]
        misfit = total[used] - diffuse[used] - direct[used] * np.maximum(sines, 0)
        return np.asarray(np.sqrt(np.mean(misfit**2, axis=1)))

    if not len(used) or (as_stated := errors(np.zeros(1))[0]) < _CLOSE_ENOUGH:
        return 0.0
    shifted = errors(_SHIFTS)
    shift = float(_SHIFTS[shifted.argmin()])
    if shifted.min() > _BETTER_FIT * as_stated or abs(shift) < _LEAST_SHIFT:
        return 0.0
    if abs(shift) > _MOST_SHIFT:
        cause = f"its sunshine is {abs(shift):g} hours out of step with the sun at {place}"
        raise FileError(source, cause, "Check the longitude (east is positive) and time zone in its LOCATION line")
    return shift


def _completed(
    source: str, total: Floats, direct: Floats, diffuse: Floats, sines: Floats
) -> tuple[Floats, Floats, list[str]]:
    """Return direct and diffuse W/m² (HOURS,) with no gaps, and what was done to that end."""
    is_day = sines > 0
    lacking = int((np.isnan(direct + diffuse) & is_day).sum())
    diffuse = np.where(np.isnan(diffuse), total - direct * np.maximum(sines, 0), diffuse)
    direct = np.where(np.isnan(direct), (total - diffuse) / np.maximum(sines, _LOW_SUN), direct)
    gaps = np.flatnonzero(np.isnan(direct + diffuse) & is_day)
    notes = []
    if lacking > len(gaps):
        notes.append(f"{_hours(lacking - len(gaps))} no direct or no diffuse irradiance, which came from the global")
    if len(gaps):
        cause = f"{_hours(len(gaps))} no irradiance by day, starting on {date_text(int(gaps[0]) // 24 + 1)}"
        if len(gaps) > _MOST_MISSING:
            raise FileError(source, cause, "Use a complete file for a whole year")
        notes.append(f"{cause}, and were filled from the days before and after")
    return _filled(direct, is_day), _filled(diffuse, is_day), notes


def _filled(values: Floats, is_day: Floats) -> Floats:
    """Return W/m² (HOURS,) whose gaps are dark at night, and by day follow the same hour of other days."""
    by_day = np.where(np.isnan(values) & ~is_day, 0, values).reshape(DAYS, 24)
    for column in by_day.T:
        known = np.flatnonzero(~np.isnan(column))
        column[:] = np.interp(np.arange(DAYS), known, column[known]) if len(known) else 0
    return np.asarray(np.maximum(by_day.ravel(), 0))


def _blank_days(irradiance: Floats, sines: Floats) -> Bools:
    """Return the hours (HOURS,) of days that are all zeros under a high sun. Real files have single dark hours."""
    is_dark, is_high = (irradiance == 0).reshape(DAYS, 24).all(axis=1), sines.reshape(DAYS, 24).max(axis=1) > _BROAD_DAY
    return np.repeat(is_dark & is_high, 24)


def _require_some_sunshine(source: str, diffuse: Floats) -> None:
    if np.isfinite(diffuse).any() and not np.nan_to_num(diffuse).any():
        raise FileError(source, "its diffuse irradiance is zero all year", "Use a file that has solar radiation")


def _require_watts(source: str, clearness: float) -> None:
    """Refuse a year that lets an impossible share of the sunshine through the atmosphere."""
    if not _CLEARNESS[0] < clearness < _CLEARNESS[1]:
        cause = f"its year has {100 * clearness:.3g}% of the sunshine above the atmosphere, which no climate has"
        raise FileError(source, cause, "Its irradiance must be in Wh/m²; kWh, kJ and lux are usual slips")


def _require_daytime(source: str, diffuse: Floats, sines: Floats) -> None:
    if (share := diffuse[sines < _TWILIGHT].sum() / max(diffuse.sum(), 1e-9)) > _MOST_AT_NIGHT:
        cause = f"{share:.0%} of its daylight falls at night"
        raise FileError(source, cause, "Check the latitude, longitude and time zone in its LOCATION line")


def _rms(values: Floats) -> float:
    """Return the RMS of the values that are known and not zero."""
    values = values[np.isfinite(values) & (values != 0)]
    return float(np.sqrt(np.mean(values**2))) if len(values) else 0.0


def _hours(count: int) -> str:
    return "1 hour had" if count == 1 else f"{count:,} hours had"
