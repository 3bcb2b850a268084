"""The light that comes to sensors through the openings, before the room reflects it.

An aimed ray either reaches the sky, or ends on something beyond the opening: a reveal, the ground, a neighbour, the
room next door. Those ends are pooled in cells, which grow with distance, and random paths from a sample of them light
each cell. So all sensors share the paths.
"""

import itertools

import numpy as np

from ..base.arrays import Floats, Ints, at_height, norm
from ..base.steps import Progress, Steps, stage
from ..geometry import sampling
from ..light.direct import Sensors
from ..light.sparse import Sparse
from . import sky
from .aiming import Views
from .openings import Openings
from .surroundings import Ends, Surroundings

_NEAR_CELL = 0.5  # m
_NEAR = 1.0  # m from the room, past which cells double in size as the distance does
_MIRRORED_LEVELS = 2  # doublings more, for what is only seen in the glass
_SLOPES = 8  # of a ray, that near cells tell apart
_AXIS_BITS = 15  # of a cell's key, for each axis
_PAIR_COST = 0.4  # rays that a pair of sensor and opening costs, to size batches
_ROW_COST = 5  # likewise for a sensor's row of sums
_AIMING_PROGRESS = 0.8


class _Cells:
    """The surfaces beyond the openings, and the points from which paths will light them."""

    def __init__(self, surroundings: Surroundings, room: Floats) -> None:
        self._surroundings = surroundings
        self._room = room.astype("f4")
        self._numbers: dict[int, int] = {}
        self._starts = [(np.empty(0, int), np.empty((0, 3), "f4"), np.empty((0, 3), "f4"))]

    def __len__(self) -> int:
        return len(self._numbers)

    def note(self, ends: Ends, normals: Floats, paths: float, rng: np.random.Generator) -> Ints:
        """Return the cell (n,) of some ends, and choose about so many of them as starts, and one for each new cell."""
        known = len(self)
        keys, firsts, inverse = np.unique(self._keys(ends, normals), return_index=True, return_inverse=True)
        numbers = np.array([self._numbers.setdefault(key, len(self._numbers)) for key in keys.tolist()], int)
        cells = numbers[inverse]
        running = np.cumsum(ends.weights, dtype=float)
        count = int(paths) + 1
        drawn = np.searchsorted(running, (np.arange(count) + rng.random()) / count * running[-1])
        chosen = np.append(drawn, firsts[numbers >= known])
        self._starts.append((cells[chosen], ends.points[chosen], normals[chosen]))
        return np.asarray(cells)

    def luminance(self, rng: np.random.Generator) -> Steps[Floats]:
        """Return the cd/m² (cells, COLUMNS) that each cell would have if it were white."""
        cells, points, normals = (np.concatenate(each) for each in zip(*self._starts, strict=True))
        order = np.argsort(cells.astype("u2" if len(self) < 2**16 else "i4"), kind="stable")
        counts = np.bincount(cells, minlength=len(self))
        normals = normals.take(order, axis=0)
        origins = points.take(order, axis=0) + normals * self._surroundings.tracer.gap
        directions = sampling.cosine(normals, *sampling.lattice(counts, rng))
        sums = yield from self._surroundings.luminance(origins, directions, cells[order], len(self), rng)
        sums /= counts[:, None].astype("f4")
        return sums

    def _keys(self, ends: Ends, normals: Floats) -> Ints:
        """Return a number (n,) for the cell of each end.

        Ends that were mirrored lie mostly indoors, and are kept apart from those beside them outdoors. Near the room,
        so are those seen from different slopes, which meet different parts of a louvre or a reveal.
        """
        distance = norm(ends.points - np.clip(ends.points, self._room[0], self._room[1]))
        level = np.log2(np.maximum(distance / _NEAR, 1)).astype("i8") + _MIRRORED_LEVELS * ~ends.straight
        steps = np.floor(ends.points / (_NEAR_CELL * np.exp2(level))[:, None]).astype("i8") & (2**_AXIS_BITS - 1)
        facing = np.rint(normals).astype("i8") + 1
        slope = ((ends.directions[:, 2] + 1) * (_SLOPES / 2)).astype("i8").clip(0, _SLOPES - 1) * (level == 0)
        keys = (level * _SLOPES + slope) * 2 + ends.straight
        for axis in range(3):
            keys = ((3 * keys + facing[:, axis]) << _AXIS_BITS) + steps[:, axis]
        return np.asarray(keys)


def inflow(
    surroundings: Surroundings,
    openings: Openings,
    appeal: Floats,
    sensors: Sensors,
    sizes: Ints,
    rays: Floats,
    paths: float,
) -> Steps[tuple[Floats, Floats]]:
    """Return lux (n, COLUMNS) for 1 cd/m² in each column: straight from it, and reflected on the way.

    Each row is the mean of `sizes` (n,) sensors in turn, which share about its `rays` (n,). About `paths` in all light
    what those end on.
    """
    closed = openings.closed
    tracer = closed.tracer
    sensors = Sensors(sensors.origins(tracer).astype("f4"), sensors.normals)
    cells = _Cells(surroundings, at_height(closed.outline.box, np.array([0, closed.height])))
    rng = np.random.default_rng(13)
    straight, reflected = np.zeros((2, len(sizes), sky.COLUMNS), "f4")
    firsts = np.concatenate([[0], np.cumsum(sizes)])
    blocks = []
    for part in _batches(rays + _PAIR_COST * len(openings) * sizes + _ROW_COST, tracer.caster.batch):
        count = part.stop - part.start
        own = sensors[np.arange(firsts[part.start], firsts[part.stop])]
        row_of = np.repeat(np.arange(count), sizes[part])
        aimed = Views(own, openings, appeal).aim((rays[part] / sizes[part])[row_of], rng)
        origins = own.points.take(aimed.sensors, axis=0)
        triangles, runs = tracer.caster.first_hit(origins, aimed.directions, None)
        arrived = np.flatnonzero((triangles >= 0) & (openings.of(triangles) == aimed.openings))
        directions = aimed.directions.take(arrived, axis=0)
        # Starting a little short of the rectangle, a ray still meets any surface that lies in its plane.
        onward = np.maximum(runs[arrived] - 2 * tracer.gap, 0)
        ends = surroundings.follow(origins.take(arrived, axis=0) + directions * onward[:, None], directions, rng)
        rows = row_of.take(aimed.sensors[arrived].take(ends.rays))
        weights = aimed.weights[arrived].take(ends.rays) * ends.weights / sizes[part].astype("f4").take(rows)
        for sums, is_own in ((straight, ends.straight), (reflected, ~ends.straight)):
            out = np.flatnonzero(is_own & (ends.triangles < 0))
            sums[part] = sky.tally(rows[out], ends.directions.take(out, axis=0), weights[out], count)
        landed = np.flatnonzero((ends.triangles >= 0) & (weights > 0))
        ends, columns, values = ends[landed], landed, weights[landed]
        if len(landed):
            normals = surroundings.normals_at(ends)
            columns = cells.note(ends, normals, paths * rays[part].sum() / rays.sum(), rng)
            values = values * surroundings.reflectances_at(ends, normals)
        blocks.append(_summed(rows[landed], columns, values, count, len(cells)))
        yield Progress(_AIMING_PROGRESS * part.stop / len(sizes))
    luminance = yield from stage(cells.luminance(rng), _AIMING_PROGRESS, 1)
    reflected += yield from Sparse.stacked(blocks, len(cells)).times(luminance)
    return straight, reflected


def _batches(costs: Floats, budget: float) -> list[slice]:
    """Split items into slices whose costs (n,) each sum to about a budget."""
    numbers = (np.cumsum(costs) // budget).astype(int)
    bounds = [*np.unique(numbers, return_index=True)[1].tolist(), len(costs)]
    return [slice(start, stop) for start, stop in itertools.pairwise(bounds)]


def _summed(rows: Ints, columns: Ints, values: Floats, height: int, width: int) -> Sparse:
    """Return the matrix of entries that may repeat, where it is too large to sum densely."""
    stride = max(width, 1)
    entries, inverse = np.unique(rows * stride + columns, return_inverse=True)
    starts = np.searchsorted(entries, np.arange(height + 1) * stride)
    return Sparse(starts, (entries % stride).astype("i4"), np.bincount(inverse, values).astype("f4"), width)
