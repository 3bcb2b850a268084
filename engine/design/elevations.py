"""Boards and other upright task areas, as they are seen from the room."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP, Floats, dot, spread_out, unit
from ..standard.survey import Survey

_LEVEL = 0.999  # the z of a normal that faces straight up
_SAME_LINE = 3  # decimals of a metre


@dataclass(frozen=True, eq=False)
class Elevation:
    """The points (n, 3) of one of the targets' tasks in the room's frame, and the `normal` (3,) that they share."""

    task: int
    points: Floats
    normal: Floats

    @property
    def axes(self) -> Floats:
        """Unit vectors (2, 3) to the right and upward, for someone who faces it."""
        right = unit(np.cross(UP, self.normal))
        return np.array([right, np.cross(self.normal, right)])

    def flat(self, points: Floats) -> Floats:
        """Return points (n, 3) of the room's frame along its axes (n, 2)."""
        return dot(np.asarray(points, float)[:, None], self.axes)

    def grid(self, lux: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the points' columns (x,) and rows (y,) along its axes, and their lux (n,) as a grid (y, x)."""
        lines, places = [], []
        for values in self.flat(self.points).T:
            ordered = np.sort(values)
            lines.append(ordered[np.diff(ordered, prepend=-np.inf) > 10**-_SAME_LINE])
            places.append(np.searchsorted(lines[-1], values, "right") - 1)
        grid, known = np.zeros((2, len(lines[1]), len(lines[0])))
        grid[places[1], places[0]], known[places[1], places[0]] = lux, 1
        return lines[0], lines[1], spread_out(grid, known > 0, blend=True)


def elevations_of(survey: Survey) -> tuple[Elevation, ...]:
    """Return the task areas of a survey that are not level."""
    tasks = {int(zone[5:]): survey.at(columns) for zone, columns in survey.zones.items() if zone.startswith("task:")}
    return tuple(
        Elevation(index, sensors.points, sensors.normals[0].astype(float))
        for index, sensors in tasks.items()
        if sensors.normals[0, 2] < _LEVEL
    )
