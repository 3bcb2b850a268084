"""The light on each board, ready to draw."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, dot, pairs
from ..design.result import Result
from ..standard.targets import TaskArea

_PROUD = 0.004  # m before the face, so that a drawing on it does not flicker


@dataclass(frozen=True, eq=False)
class Board:
    """Maintained `lux` (y, x) at `xs` by `ys` metres from the lower left corner of a task, out to its edges.

    `nodes` (y · x, 3) are those places in the room's frame. The outermost repeat the nearest calculation points.
    """

    task: TaskArea
    xs: Floats
    ys: Floats
    lux: Floats
    nodes: Floats
    measured: Floats


def boards_of(result: Result) -> list[Board]:
    """Return the upright task areas of a result."""
    found = []
    for each in result.site.elevations:
        lux = result.option.readings.get(f"task:{each.task}", np.zeros(0)) * result.targets.maintenance_factor
        if each.task >= len(result.targets.tasks) or len(lux) != len(each.points):
            continue
        task = result.targets.tasks[each.task]
        corners = each.flat(result.site.frame.to_local(task.corners))
        low, high = corners.min(axis=0), corners.max(axis=0)
        *lines, grid = each.grid(lux)
        xs, ys = (np.concatenate([[a], own, [b]]) for a, own, b in zip(low, lines, high, strict=True))
        depth = float(dot(each.points, each.normal).max()) + _PROUD
        nodes = np.einsum("nk,kj->nj", pairs(xs, ys), each.axes) + depth * each.normal
        found.append(Board(task, xs - low[0], ys - low[1], np.pad(grid, 1, "edge"), nodes, lux))
    return found
