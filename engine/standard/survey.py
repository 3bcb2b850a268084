"""All the sensors that some targets need, as one set with named zones."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..base.arrays import UP, Floats, Ints, digest
from ..base.steps import Steps
from ..geometry.interior import Interior
from ..geometry.walls import wall_numbers
from ..light.direct import Sensors
from . import zones
from .area import left_out
from .criteria import EDGE, PLANE, ROOM_EYES, STANDARD_GRID, WALL, eye_zones, glare_zone, requirements
from .plane import Plane
from .targets import Targets

_ALL_WAYS = 999  # stands in a hash for the heading of a seat that has none


def _nobody() -> Sensors:
    return Sensors.facing(np.empty((0, 3)), UP)


@dataclass(frozen=True, eq=False)
class Survey:
    """Sensors for illuminance, eyes for glare, and `infill`: more sensors, which interpolate their reflected light.

    A reading has one column for each sensor, then each eye's indirect lux, each eye's Σ L² ω / p², and each of the
    infill. `zones` give their columns. The infill takes `weights` (m, 4) of the sensors in `sources` (m, 4).
    """

    sensors: Sensors
    eyes: Sensors
    zones: dict[str, Ints]
    infill: Sensors = field(default_factory=_nobody)
    sources: Ints = field(default_factory=lambda: np.empty((0, 4), int))
    weights: Floats = field(default_factory=lambda: np.empty((0, 4), "f4"))

    @property
    def gathering(self) -> int:
        """The number of columns that gather reflected light, which come first."""
        return len(self.sensors) + len(self.eyes)

    @property
    def width(self) -> int:
        """The number of columns before the infill."""
        return len(self.sensors) + 2 * len(self.eyes)

    def split(self, reading: Floats) -> dict[str, Floats]:
        """Return a reading (..., columns) zone by zone."""
        return {name: reading.take(columns, axis=-1) for name, columns in self.zones.items()}

    def at(self, columns: Ints) -> Sensors:
        """Return the sensors of some columns of illuminance."""
        return self._by_column[columns]

    @cached_property
    def _by_column(self) -> Sensors:
        return Sensors.joined([self.sensors, self.eyes, self.eyes, self.infill])

    def interpolated(self, gathered: Floats, columns: Ints) -> Floats:
        """Return the reflected lux (..., k) of some columns, given that of the gathering ones (..., gathering)."""
        is_infill = columns >= self.width
        lux = gathered.take(np.where(is_infill, 0, columns), axis=-1)
        infill = columns[is_infill] - self.width
        lux[..., is_infill] = (gathered[..., self.sources[infill]] * self.weights[infill]).sum(axis=-1)
        return lux

    def mean_weights(self, zone: str) -> Floats:
        """Return weights (width,) that give a zone's mean from the columns before the infill."""
        columns = self.zones[zone]
        infill = columns[columns >= self.width] - self.width
        own = np.bincount(columns[columns < self.width], minlength=self.width)
        lent = np.bincount(self.sources[infill].ravel(), self.weights[infill].ravel(), self.width)
        return np.asarray((own + lent) / max(len(columns), 1), "f4")


def survey_key(targets: Targets) -> str:
    """Return a hash of what the sensors depend on: which criteria are on, and not their limits. Results save it."""
    lit = sorted({each.zone for each in requirements(targets)} | {PLANE})
    tasks = [np.round(task.corners, 3) + 0.0 for task in targets.tasks]
    seats = [[*seat.eye, _ALL_WAYS if seat.heading is None else seat.heading] for seat in targets.seats]
    excluded = [np.round(loop, 3) + 0.0 for area in targets.excluded for loop in area.loops]
    each_wall = [WALL] if targets.each_wall and targets.walls is not None else []
    return digest(lit, eye_zones(targets), *tasks, *(np.round(seat, 2) + 0.0 for seat in seats), *excluded, *each_wall)


def facing_up(points: Floats) -> Survey:
    """Return a survey of horizontal illuminance at points (n, 3)."""
    return of_sensors(Sensors.facing(points, UP))


def of_sensors(sensors: Sensors) -> Survey:
    """Return a survey of some sensors alone."""
    return Survey(sensors, _nobody(), {PLANE: np.arange(len(sensors))})


def plan_survey(
    interior: Interior, plane: Plane, standard: Plane | None, spacing: float, eye_height: float, targets: Targets
) -> Steps[Survey]:
    """Return the survey for some targets. Zones that share a point share its sensor.

    `standard` is the standard's grid, where it is reported beside the plane. `spacing` is the widest for task areas.
    """
    index = np.arange(len(plane.points))
    gathers = np.ones(len(index), bool) if plane.sources is None else (plane.sources == index[:, None]).all(axis=1)
    lit = {PLANE: Sensors.facing(plane.points[gathers], UP)}
    if len(plane.edge):
        lit[EDGE] = Sensors.facing(plane.edge, UP)
    if standard:
        lit[STANDARD_GRID] = Sensors.facing(standard.points, UP)
    lit |= yield from _task_zones(interior, plane, spacing, targets)
    lit |= yield from _room_zones(interior, plane, eye_height, targets)
    eyes = {f"eyes:{number}": zones.seat_eyes(interior, seat) for number, seat in enumerate(targets.seats)}
    if ROOM_EYES in eye_zones(targets):
        eyes[ROOM_EYES] = _assessed(interior, targets, (yield from zones.observers(interior, plane, eye_height)))

    every = Sensors.joined(list(lit.values()))
    rows, column = np.unique(np.hstack([every.points, every.normals]), axis=0, return_inverse=True)
    ends = np.cumsum([len(sensors) for sensors in lit.values()])
    columns = dict(zip(lit, np.split(column.ravel(), ends[:-1]), strict=True))
    first, eye_count = len(rows), sum(map(len, eyes.values()))
    for name, sensors in eyes.items():
        columns[name] = first + np.arange(len(sensors))
        columns[glare_zone(name)] = columns[name] + eye_count
        first += len(sensors)
    sensors, all_eyes = Sensors.facing(rows[:, :3], rows[:, 3:]), Sensors.joined([_nobody(), *eyes.values()])
    if plane.sources is None or plane.weights is None:
        return Survey(sensors, all_eyes, columns)
    on_plane = len(rows) + 2 * eye_count + np.cumsum(~gathers) - 1
    on_plane[gathers] = columns[PLANE]
    infill = Sensors.facing(plane.points[~gathers], UP)
    sources = on_plane[plane.sources[~gathers]]
    return Survey(sensors, all_eyes, columns | {PLANE: on_plane}, infill, sources, plane.weights[~gathers])


def _task_zones(interior: Interior, plane: Plane, spacing: float, targets: Targets) -> Steps[dict[str, Sensors]]:
    lit: dict[str, Sensors] = {}
    for index, task in enumerate(targets.tasks):
        own, *around = yield from zones.task_zones(interior, task, plane.border, spacing)
        lit[f"task:{index}"] = own
        for kind, sensors in zip(("surround", "background"), around, strict=False):
            if getattr(task, kind):
                lit[f"{kind}:{index}"] = _assessed(interior, targets, sensors)
    return lit


def _room_zones(interior: Interior, plane: Plane, eye_height: float, targets: Targets) -> Steps[dict[str, Sensors]]:
    lit = {}
    if targets.cylindrical is not None:
        lit["cylindrical"] = yield from zones.cylinders(interior, plane, eye_height)
    if targets.ceiling is not None:
        lit["ceiling"] = yield from zones.ceiling(interior, plane)
    if targets.walls is not None:
        lit["walls"], sides = yield from zones.walls(interior, plane)
        numbers = wall_numbers(interior.outline)[sides]
        lit |= {f"{WALL}{number}": lit["walls"][numbers == number] for number in np.unique(numbers)}
    return {name: _assessed(interior, targets, sensors) for name, sensors in lit.items()}


def _assessed(interior: Interior, targets: Targets, sensors: Sensors) -> Sensors:
    """Return the sensors that neither lie in an excluded area nor face one from its side."""
    return sensors[~left_out(interior, targets.excluded, sensors.points + 0.05 * sensors.normals)]
