"""Control zones: a layout's rows, grouped by the daylight that they get."""

import numpy as np

from ..base.arrays import Floats, Ints, turn
from ..geometry.layout import Layout, Placement, centres_of
from ..geometry.surfaces import Frame

_ROW_WIDTH = 0.3  # m across which luminaires still stand in one row
_USUAL_ZONES = 3  # at most, where the user gives no number: by the window, in the middle and at the back
_WORTH_A_ZONE = np.log(1.3)  # neighbouring zones differ in daylight by at least this ratio
_LEAST_DAYLIGHT = 0.01  # of the brightest point's: darker points are all alike to a dimmer
_LEAST_THROW = 0.5  # m from a luminaire to the plane


def layer_of(placement: Placement) -> object:
    """Return what luminaires must share to be in one row."""
    return placement.layer, placement.luminaire, placement.is_tilted


def control_zones(layout: Layout, frame: Frame, points: Floats, daylight: Floats, count: int | None) -> list[Ints]:
    """Return each zone's indices into a layout, brightest first. There are never more zones than rows.

    `daylight` (n,) is any measure of it at some points (n, 3) of the frame. A `count` of None is chosen to suit.
    """
    centres = frame.to_local(centres_of(layout))
    logs = np.log(np.maximum(daylight, max(_LEAST_DAYLIGHT * daylight.max(), 1e-9)))
    received = beneath(centres, points, logs)
    rows = _rows(layout, frame, centres, received)
    rows.sort(key=lambda row: -received[row].mean())
    values, sizes = np.array([received[row].mean() for row in rows]), np.array([len(row) for row in rows])
    for zones in range(min(count or _USUAL_ZONES, len(rows)), 0, -1):
        firsts = _partition(values, sizes, zones)
        means = np.add.reduceat(values * sizes, firsts) / np.add.reduceat(sizes, firsts)
        if count or (-np.diff(means) >= _WORTH_A_ZONE).all():
            break
    return [np.sort(np.concatenate(rows[a:b])) for a, b in zip(firsts, [*firsts[1:], len(rows)], strict=True)]


def beneath(centres: Floats, points: Floats, values: Floats) -> Floats:
    """Return for each luminaire (k, 3) the mean of values (n,) at points (n, 3), weighted as it would light them."""
    means = np.empty(len(centres))
    for index, centre in enumerate(centres):
        spans = points - centre
        squared = spans[:, 0] ** 2 + spans[:, 1] ** 2 + np.maximum(np.abs(spans[:, 2]), _LEAST_THROW) ** 2
        means[index] = np.average(values, weights=squared**-2)
    return means


def _rows(layout: Layout, frame: Frame, centres: Floats, received: Floats) -> list[Ints]:
    """Return each layer's rows, which run whichever way its luminaires get the more even daylight."""
    layers: dict[object, list[int]] = {}
    for index, placement in enumerate(layout):
        layers.setdefault(layer_of(placement), []).append(index)
    rows = []
    for members in map(np.array, layers.values()):
        # The layer's array lies along the room's axes, or along its luminaires' own.
        angles = 0.0, layout[members[0]].rotation - frame.angle
        arrays = [[_lines(members, across) for across in turn(centres[members, :2], -angle).T] for angle in angles]
        both_ways = min(arrays, key=lambda ways: sum(map(len, ways)))
        rows += min(both_ways, key=lambda lines: sum(len(line) * received[line].var() for line in lines))
    return rows


def _lines(members: Ints, across: Floats) -> list[Ints]:
    """Group luminaires by their distance (k,) across the rows."""
    order = np.argsort(across, kind="stable")
    lines, first = [], 0
    while first < len(order):
        stop = int(np.searchsorted(across[order], across[order[first]] + _ROW_WIDTH, side="right"))
        lines.append(members[order[first:stop]])
        first = stop
    return lines


def _partition(values: Floats, weights: Floats, count: int) -> list[int]:
    """Return where each of `count` runs of sorted values (n,) starts, so that they vary least within the runs."""
    running = np.pad(np.cumsum([weights, weights * values, weights * values**2], axis=1), ((0, 0), (1, 0)))
    weight, total, squares = running[:, None, :] - running[:, :, None]  # of the run from the first index to the second
    spread = np.where(weight > 0, squares - total**2 / np.maximum(weight, 1), np.inf)
    least, starts = spread[0], []
    for _ in range(count - 1):
        options = least[:, None] + spread
        starts.append(options.argmin(axis=0))
        least = options.min(axis=0)
    firsts = [len(values)]
    for start in reversed(starts):
        firsts.append(int(start[firsts[-1]]))
    return [0, *reversed(firsts[1:])]
