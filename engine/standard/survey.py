"""All the sensors that some targets need, as one set with named zones."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP, Floats, Ints, digest
from ..base.steps import Steps
from ..geometry.interior import Interior
from ..light.direct import Sensors
from . import zones
from .criteria import PLANE, ROOM_EYES, eye_zones, glare_zone, requirements
from .targets import Targets


@dataclass(frozen=True, eq=False)
class Survey:
    """Sensors for illuminance, and eyes for glare.

    A reading has one column for each sensor, then each eye's indirect lux, then each eye's Σ L² ω / p².
    `zones` give their columns.
    """

    sensors: Sensors
    eyes: Sensors
    zones: dict[str, Ints]

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.sensors) + 2 * len(self.eyes)

    def split(self, reading: Floats) -> dict[str, Floats]:
        """Return a reading (..., columns) zone by zone."""
        return {name: reading.take(columns, axis=-1) for name, columns in self.zones.items()}


def survey_key(targets: Targets) -> str:
    """Return a hash of what the sensors depend on: which criteria are on, and not their limits."""
    tasks = [np.round(task.corners, 3) + 0.0 for task in targets.tasks]
    seats = [np.round([*seat.eye, 999 if seat.heading is None else seat.heading], 2) + 0.0 for seat in targets.seats]
    return digest(sorted({each.zone for each in requirements(targets)} | {PLANE}), eye_zones(targets), *tasks, *seats)


def facing_up(points: Floats) -> Survey:
    """Return a survey of horizontal illuminance at points (n, 3)."""
    return of_sensors(Sensors.facing(points, UP))


def of_sensors(sensors: Sensors) -> Survey:
    """Return a survey of some sensors alone."""
    return Survey(sensors, Sensors.facing(np.empty((0, 3)), UP), {PLANE: np.arange(len(sensors))})


def plan_survey(interior: Interior, plane: zones.Plane, eye_height: float, targets: Targets) -> Steps[Survey]:
    """Return the survey for some targets. Zones that share a point share its sensor."""
    lit = {PLANE: Sensors.facing(plane.points, UP)}
    for index, task in enumerate(targets.tasks):
        names = (f"{kind}:{index}" for kind in ("task", "surround", "background"))
        lit.update(zip(names, (yield from zones.task_zones(interior, task, plane.border)), strict=False))
    if targets.cylindrical is not None:
        lit["cylindrical"] = yield from zones.cylinders(interior, plane, eye_height)
    if targets.walls is not None:
        lit["walls"] = yield from zones.walls(interior, plane)
    if targets.ceiling is not None:
        lit["ceiling"] = yield from zones.ceiling(interior, plane)
    wanted = {each.zone for each in requirements(targets)} | {PLANE}
    lit = {name: sensors for name, sensors in lit.items() if name in wanted}
    eyes = {f"eyes:{index}": zones.seat_eyes(interior, seat) for index, seat in enumerate(targets.seats)}
    if ROOM_EYES in eye_zones(targets):
        eyes[ROOM_EYES] = yield from zones.observers(interior, plane, eye_height)

    every = Sensors.joined(list(lit.values()))
    rows, column = np.unique(np.hstack([every.points, every.normals]), axis=0, return_inverse=True)
    columns = dict(zip(lit, np.split(column.ravel(), np.cumsum([len(s) for s in lit.values()])[:-1]), strict=True))
    first, eye_count = len(rows), sum(map(len, eyes.values()))
    for name, sensors in eyes.items():
        columns[name] = first + np.arange(len(sensors))
        columns[glare_zone(name)] = columns[name] + eye_count
        first += len(sensors)
    nobody = Sensors.facing(np.empty((0, 3)), UP)
    return Survey(Sensors.facing(rows[:, :3], rows[:, 3:]), Sensors.joined([nobody, *eyes.values()]), columns)
