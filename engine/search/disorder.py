"""How far a layout is from one that an architect would draw. Zero is a square array, half a spacing from the walls."""

import numpy as np

from ..base.arrays import Bools, Floats, Ints, dot
from ..geometry import sampling
from ..geometry.outline import distance_to
from .lattice import Lattice
from .symmetry import FLIPS, images

_FLOOR_SAMPLES = 400
_CLUMP = 0.6
_WALL_SHARE = 0.25


class Disorder:
    """Scores layouts on one lattice, as the sum of broken pattern, uneven cover, crowding and lost symmetry."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice, outline = lattice, lattice.outline
        fixed = np.column_stack([lattice.lines[axis][lattice.locked[:, axis]] for axis in (0, 1)])
        self._xy = np.vstack([lattice.xy, fixed]).astype("f4")
        self._cells, self._fixed = np.vstack([lattice.cells, lattice.locked]), len(lattice.xy) + np.arange(len(fixed))
        wanted = min(max(_FLOOR_SAMPLES, outline.area), 1000) * outline.size.prod() / outline.area
        floor = outline.box[0] + sampling.square(int(min(wanted, 20_000))) * outline.size
        floor = floor[outline.contains(floor)].astype("f4")
        self._squared = (self._xy[:, :1] - floor[:, 0]) ** 2 + (self._xy[:, 1:] - floor[:, 1]) ** 2
        self._area, self._open = outline.area, lattice.exact >= 0
        self._to_wall = distance_to(outline.walls, self._xy)
        centre = (lattice.xy.min(axis=0) + lattice.xy.max(axis=0)) / 2
        self.mirrors: list[Ints] = [
            images(lattice.xy, centre, flip)
            for flip in FLIPS["axis"]
            if outline.contains((floor - centre) * flip + centre).mean() > 0.93
        ]

    def __call__(self, chosen: Ints) -> float:
        """Return the disorder of some positions, together with the locked luminaires."""
        members = np.concatenate([chosen, self._fixed])
        count = len(members)
        if not count:
            return 0.0
        pitch = np.sqrt(self._area / count)
        cover = float(self._squared.take(members, axis=0).min(axis=0).mean()) / (pitch**2 / 6) - 1
        xy = self._xy[members]
        gaps = dot(xy[:, None] - xy, xy[:, None] - xy) + np.eye(count, dtype="f4") * 1e6
        clumps = float(np.maximum(1 - np.sqrt(gaps.min(axis=0)) / (_CLUMP * pitch), 0).mean())
        # Along a corridor the pitch is long, and no luminaire can be far from a wall.
        near = min(_WALL_SHARE * pitch, 0.6 * self._to_wall.max() + 1e-6)
        crowding = float(np.maximum(1 - self._to_wall[members] / near, 0).mean())
        return (
            self._pattern(self._cells[members])
            + 0.7 * max(cover, 0)
            + 1.5 * (clumps + crowding)
            + self._asymmetry(chosen)
        )

    def _pattern(self, cells: Ints) -> float:
        """Read the layout as a full array, and as evenly filled rows either way, and take the kindest reading."""
        taken = np.zeros(self._open.shape, bool)
        taken[cells[:, 0], cells[:, 1]] = True
        used = [np.flatnonzero(taken.any(axis=1)), np.flatnonzero(taken.any(axis=0))]
        places = [self.lattice.lines[axis][used[axis]] for axis in (0, 1)]
        taken = taken[used[0]][:, used[1]]
        vacant = self._open[used[0]][:, used[1]] & ~taken
        uneven = [_unevenness(np.diff(lines)) for lines in places]
        strays = (taken & (taken.sum(axis=0) == 1) & (taken.sum(axis=1) == 1)[:, None]).sum()
        best = _missing(int(vacant.sum()), len(cells)) + uneven[0] + uneven[1]
        if best > 0.15:
            for axis, rows, empty in ((0, taken.T, vacant.T), (1, taken, vacant)):
                best = min(best, 0.15 + uneven[1 - axis] + _as_rows(rows, empty, places[axis], len(cells)))
        return float(best + (strays * 0.1 if len(cells) > 3 else 0))

    def _asymmetry(self, chosen: Ints) -> float:
        if not self.mirrors or not len(chosen):
            return 0.0
        taken = np.zeros(len(self.lattice.xy) + 1, bool)
        taken[chosen] = taken[-1] = True  # a position with no image is not held against the layout
        return 0.3 * sum(1 - float(taken[mirror[chosen]].mean()) for mirror in self.mirrors) / len(self.mirrors)


def _missing(holes: int, count: int) -> float:
    """The first hole in a pattern is the one that catches the eye."""
    return 0.8 * holes / count + 0.12 * float(np.sqrt(min(holes, 3)))


def _unevenness(gaps: Floats) -> float:
    if len(gaps) < 2:
        return 0.0
    usual = np.sort(gaps)[len(gaps) // 2]
    return 1.2 * float(np.minimum(np.abs(gaps / usual - 1), 1).sum()) / len(gaps)


def _as_rows(rows: Bools, vacant: Bools, places: Floats, count: int) -> float:
    """Score rows (row, place) by the evenness along them, and by how well every other row repeats."""
    row, place = np.nonzero(rows)
    holes = sum(int((vacant[first::2] & rows[first::2].any(axis=0)).sum()) for first in (0, 1))
    sparse = max(0.0, 2.5 * len(rows) / count - 1)
    return 2 * _unevenness(np.diff(places[place])[row[1:] == row[:-1]]) + 0.6 * _missing(holes, count) + sparse
