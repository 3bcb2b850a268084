"""What a year of weather gives on the working plane. There are no blinds, and no allowance for dirt."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import Progress, Steps, stage
from . import levels
from .levels import Demand
from .skies import blocks, hourly_skies, lux_under
from .spec import DaylightSpec, hours_between
from .study import DaylightStudy
from .sun import DAYS
from .weather import Weather

AUTONOMY_LUX = 300.0
USEFUL_LUX = (100.0, 3000.0)
_SDA_HOURS = hours_between(8, 18)  # LM-83's, whatever the room's own
_PICTURE_DAYS = 3  # the picture takes every third day, which moves a node's autonomy by about 0.01


@dataclass(frozen=True, eq=False)
class Year:
    """Each point's figures (n,) over the working hours of every day, and the room's, in the weather of some `name`.

    `autonomy` is the share of those hours with 300 lx, `useful` that with 100 to 3,000 lx, and `excessive` that with
    more. `picture` (y, x) is autonomy on the raster, and `mean_lux` (DAYS, working hours) the plane's mean. `sda` is
    the share of the points that have 300 lx for half of 08:00 to 18:00. `demands` are those of EN 17037, by hours.
    """

    name: str
    source: str
    median_lux: Floats
    autonomy: Floats
    useful: Floats
    excessive: Floats
    picture: Floats
    mean_lux: Floats
    sda: float
    demands: tuple[Demand, ...]

    @property
    def level(self) -> str | None:
        """The level of EN 17037 that is reached."""
        return levels.level_of(self.demands)


def hours_of_year(hours_of_day: Ints) -> Ints:
    """Return some hours (h,) of every day as hours (DAYS · h,) of the year."""
    return np.asarray((24 * np.arange(DAYS)[:, None] + hours_of_day).ravel())


def simulate_year(
    study: DaylightStudy, spec: DaylightSpec, weather: Weather, is_rooflit: bool
) -> Steps[tuple[Year, float | None]]:
    """Return a room's year, and the weather's median diffuse lux, Ed,med, if any daylight gets in."""
    count, shape = len(study.at_points), study.raster.measured.shape
    working, standard = hours_of_year(spec.working_hours), hours_of_year(_SDA_HOURS)
    median, autonomy, useful, excessive, standard_autonomy = np.zeros((5, count), "f4")
    reaching = np.zeros((len(levels.THRESHOLDS), levels.DAYLIGHT_HOURS), int)
    total, picture, diffuse_lux = np.zeros(len(working)), np.zeros(shape), None
    if study.surroundings:
        is_wanted = weather.sunshine[:2].any(axis=0)
        is_wanted[working] = is_wanted[standard] = True
        is_wanted[np.argsort(-weather.sunshine[1], kind="stable")[: levels.DAYLIGHT_HOURS]] = True
        hourly = hourly_skies(weather, spec, study.interior.frame.angle, np.flatnonzero(is_wanted))
        skies = yield from stage(hourly, 0, 0.1)
        openings = study.lit.openings if study.lit and study.in_room.all() else None
        moment_of = np.cumsum(is_wanted) - 1
        working, standard = moment_of[working], moment_of[standard]
        daylight = np.argsort(-skies.diffuse, kind="stable")[: levels.DAYLIGHT_HOURS]
        diffuse_lux = float(np.median(skies.diffuse[daylight]))
        for part in blocks(count, skies):
            span = 0.1 + 0.5 * part.start / count, 0.1 + 0.5 * part.stop / count
            lux = yield from stage(lux_under(skies, study.at_points[part], study.surroundings, openings), *span)
            at_work, by_day = lux.take(working, axis=1), lux.take(daylight, axis=1)
            median[part] = np.median(at_work, axis=1)
            autonomy[part] = np.mean(at_work >= AUTONOMY_LUX, axis=1)
            excessive[part] = np.mean(at_work > USEFUL_LUX[1], axis=1)
            useful[part] = np.mean(at_work >= USEFUL_LUX[0], axis=1) - excessive[part]
            standard_autonomy[part] = np.mean(lux.take(standard, axis=1) >= AUTONOMY_LUX, axis=1)
            reaching += [(by_day >= threshold).sum(axis=0) for threshold in levels.THRESHOLDS]
            total += at_work.sum(axis=0)
            yield Progress(span[1])
    if study.lit:
        sampled = skies[working.reshape(DAYS, -1)[::_PICTURE_DAYS].ravel()]
        at_nodes = yield from stage(lux_under(sampled, study.at_nodes, study.surroundings, study.lit.openings), 0.6, 1)
        picture = study.picture_of(np.mean(at_nodes >= AUTONOMY_LUX, axis=1))
    year = Year(
        name=weather.name,
        source=weather.source,
        median_lux=median,
        autonomy=autonomy.astype("f2"),
        useful=useful.astype("f2"),
        excessive=excessive.astype("f2"),
        picture=picture.astype("f2"),
        mean_lux=np.minimum(total / count, np.finfo("f2").max).astype("f2").reshape(DAYS, -1),
        sda=float(np.mean(standard_autonomy >= 0.5)),
        demands=levels.by_hours(reaching / count, is_rooflit),
    )
    return year, diffuse_lux
