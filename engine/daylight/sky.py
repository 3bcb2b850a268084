"""The sky as Tregenza's 145 patches, in rows from the horizon. Each row starts centred on +Y and runs towards +X.

Light is tallied in `COLUMNS`: one for each patch, one for the ground that the model lacks, and one for the CIE
overcast sky. That last is summed ray by ray, so the daylight factor owes nothing to the size of the patches.
"""

from functools import cache

import numpy as np

from ..base.arrays import SQUARE, Floats, Ints, ranks

_ROW_COUNTS = np.array([30, 30, 24, 24, 18, 12, 6, 1])
_ROW_FIRSTS = np.cumsum(_ROW_COUNTS) - _ROW_COUNTS
_ROW_HEIGHT = np.pi / 15  # 12°
_ROW_EDGES = np.minimum(np.arange(len(_ROW_COUNTS) + 1) * _ROW_HEIGHT, np.pi / 2)

PATCHES = int(_ROW_COUNTS.sum())
GROUND = PATCHES
OVERCAST = PATCHES + 1
COLUMNS = PATCHES + 2


_AROUND = np.repeat(_ROW_COUNTS, _ROW_COUNTS)  # the patches in each one's row
_ALTITUDES = np.repeat((np.arange(len(_ROW_COUNTS)) + 0.5) * _ROW_HEIGHT, _ROW_COUNTS)
_TURNS = ranks(_ROW_COUNTS) / _AROUND
DIRECTIONS = np.column_stack(
    [
        np.cos(_ALTITUDES) * np.sin(2 * np.pi * _TURNS),
        np.cos(_ALTITUDES) * np.cos(2 * np.pi * _TURNS),
        np.sin(_ALTITUDES),
    ]
)
SOLID_ANGLES = np.repeat(2 * np.pi * np.diff(np.sin(_ROW_EDGES)) / _ROW_COUNTS, _ROW_COUNTS)


def columns_of(directions: Floats) -> Ints:
    """Return the patch (n,) that each unit direction (n, 3) points at, or `GROUND`."""
    x, y, z = directions.T
    row = (np.arcsin(np.clip(z, 0, 1)) / _ROW_HEIGHT).astype(np.intp)
    counts = _ROW_COUNTS.take(row)
    turns = np.arctan2(x, y) / (2 * np.pi) + 1
    step = (turns * counts + 0.5).astype(np.intp) % counts
    return np.where(z < 0, GROUND, _ROW_FIRSTS.take(row) + step)


def overcast_luminance(sines: Floats) -> Floats:
    """Return the cd/m² of CIE sky type 16 at the sines of some altitudes, where it gives 1 lx in the open."""
    return np.asarray((1 + 2 * sines) * (sines >= 0) * (3 / (7 * np.pi)))


def tally(rows: Ints, directions: Floats, weights: Floats, count: int) -> Floats:
    """Sum the weights (n,) of rays that leave the model in some directions (n, 3) into rows (count, COLUMNS)."""
    sums = np.bincount(rows * COLUMNS + columns_of(directions), weights, count * COLUMNS)
    sums = sums.astype("f4").reshape(count, COLUMNS)
    sums[:, OVERCAST] = np.bincount(rows, weights * overcast_luminance(directions[:, 2]), count)
    return sums


def sun_luminance(suns: Floats) -> Floats:
    """Return the cd/m² (PATCHES, s) that stand in for a beam of 1 lx from each sun (s, 3). A few are negative.

    A patch's size and the sharing between patches blur a sun by a variance of a quarter of a patch squared, which
    lets it round the edges of canopies. Subtracting that blur once more undoes it, to second order.
    """
    altitudes = np.arcsin(np.clip(suns[:, 2], 0, 1))
    shares = _shared(altitudes, np.arctan2(suns[:, 0], suns[:, 1]) / (2 * np.pi))
    sharpened = 2 * shares - np.einsum("ij,jk->ik", shares, _blur())
    return np.ascontiguousarray((sharpened / SOLID_ANGLES).T, "f4")


@cache
def _blur() -> Floats:
    """Return how each patch's share (PATCHES, PATCHES) spreads when it is moved a quarter of a patch each way."""
    steps = SQUARE / 2
    moved = [_shared(_ALTITUDES + up * _ROW_HEIGHT, _TURNS + along / _AROUND) for up, along in steps]
    return np.asarray(np.mean(moved, axis=0), "f4")


def _shared(altitudes: Floats, turns: Floats) -> Floats:
    """Return bilinear shares (n, PATCHES) of the four patches round altitudes in radians and azimuths in turns."""
    last_row = len(_ROW_COUNTS) - 1
    height = np.clip(altitudes / _ROW_HEIGHT - 0.5, 0, last_row)
    lower = np.minimum(height.astype(int), last_row - 1)
    shares = np.zeros((len(turns), PATCHES), "f4")
    for row, row_share in ((lower, lower + 1 - height), (lower + 1, height - lower)):
        along = (turns + 1) * _ROW_COUNTS[row]
        before = along.astype(int)
        for step, share in ((before, before + 1 - along), (before + 1, along - before)):
            shares[np.arange(len(turns)), _ROW_FIRSTS[row] + step % _ROW_COUNTS[row]] += row_share * share
    return shares
