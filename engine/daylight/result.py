"""What a daylight run leaves behind: enough to draw and report it alone. It is saved as it stands, through `codec`."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..design.picture import Raster
from ..geometry.outline import Outline
from ..geometry.surfaces import Frame
from ..light.finishes import Finish
from .control import Energy, Zone
from .glazing import Glazing
from .levels import Demand, level_of
from .spec import hours_between
from .sun import Place
from .windows import Window
from .year import Year

NO_WINDOW = "No window or opening lets daylight into this room."


@dataclass(frozen=True, eq=False)
class DaylightResult:
    """A room's daylight. `local_points` (n, 3), the outline, the raster and the windows are in `frame`.

    `daylight_factor` (n,) and its `picture` (y, x) are percent. `demands` judge it by EN 17037 under `diffuse_lux`,
    which is that of `climate`, a city or the weather. `north`, `start`, `end` and `workdays` are the spec's, and
    `place` is the one that was used. `electric` (y, x) is the layout's maintained lux at full output.
    """

    name: str
    frame: Frame
    outline: Outline
    raster: Raster
    local_points: Floats
    grid: str
    plane_height: float
    quality: str
    windows: tuple[Window, ...]
    glazings: tuple[Glazing, ...]
    surfaces: tuple[Finish, ...]
    daylight_factor: Floats
    picture: Floats
    is_rooflit: bool
    climate: str
    diffuse_lux: float | None
    demands: tuple[Demand, ...]
    north: float
    place: Place | None
    start: int
    end: int
    workdays: int
    year: Year | None = None
    zones: tuple[Zone, ...] = ()
    energy: Energy | None = None
    electric: Floats | None = None
    warnings: tuple[str, ...] = ()
    version: str = ""
    stale: bool = False

    @property
    def has_daylight(self) -> bool:
        """Whether any daylight gets in."""
        return bool(self.windows)

    @property
    def points(self) -> Floats:
        """The calculation points (n, 3) in world metres."""
        return self.frame.to_world(self.local_points)

    @property
    def median_factor(self) -> float:
        """The median daylight factor in percent."""
        return float(np.median(self.daylight_factor))

    @property
    def level(self) -> str | None:
        """The level of EN 17037 by daylight factor, or None with neither a city nor weather."""
        return level_of(self.demands)

    @property
    def working_hours(self) -> Ints:
        """The hours (h,) of the day that go with `Year.mean_lux`, `Energy.levels` and `power`."""
        return hours_between(self.start, self.end)

    @property
    def power(self) -> Floats | None:
        """The share (DAYS, working hours) of the full power that control uses."""
        if self.energy is None:
            return None
        watts = np.array([zone.watts for zone in self.zones], float)
        return np.asarray((self.energy.levels * watts).sum(axis=2) / max(watts.sum(), 1e-9))

    def levels_at(self, day: int, hour: float) -> Floats:
        """Return each zone's share (zones,) of its output at a moment. It is full where no dimming was simulated."""
        column = np.flatnonzero(self.working_hours == min(int(hour), 23))
        if self.energy is None or not len(column):
            return np.ones(len(self.zones))
        return np.asarray(self.energy.levels[day - 1, column[0]])

    def electric_at(self, day: int, hour: float) -> Floats:
        """Return the luminaires' maintained lux (y, x) at a moment, as they are then dimmed."""
        pictures = [zone.picture for zone in self.zones if zone.picture is not None]
        if pictures:
            return np.asarray(np.einsum("z,zyx->yx", self.levels_at(day, hour), np.array(pictures, "f4")), "f4")
        return np.zeros(self.picture.shape, "f4") if self.electric is None else self.electric.astype("f4")
