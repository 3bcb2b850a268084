"""Symmetry as a partition of the positions into orbits, which covers odd grids, holes and turned rooms alike."""

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.errors import LumPlaceError
from .problem import Problem, clash_table

FLIPS = {"none": [], "central": [(-1, -1)], "axis": [(-1, 1), (1, -1), (-1, -1)]}
_SAME_PLACE = 0.02  # m: half the side of the cells in which a position and an image are matched
# In cells, to find a match just over a cell's edge. The exact place comes last, and so wins.
_NUDGES = ((0.3, 0.3), (0.3, -0.3), (-0.3, 0.3), (-0.3, -0.3), (0, 0))


def images(xy: Floats, centre: Floats, flip: tuple[int, int]) -> Ints:
    """Return the index of each position's mirror image (n,), or −1 where there is none."""
    cells = np.round((xy - centre) / _SAME_PLACE / 2)
    known = {tuple(cell): index for index, cell in enumerate(cells.tolist())}
    mirrored = (xy - centre) * flip / _SAME_PLACE / 2
    found = np.full(len(xy), -1)
    for nudge in _NUDGES:
        nudged = np.round(mirrored + nudge)
        tried = np.array([known.get(tuple(cell), -1) for cell in nudged.tolist()], int)
        found = np.where(tried >= 0, tried, found)
    return found


def orbits(xy: Floats, centre: Floats, symmetry: str) -> list[Ints]:
    """Return the sets of positions that go together, row by row. A position that lacks an image is in none."""
    table = np.column_stack([np.arange(len(xy)), *(images(xy, centre, flip) for flip in FLIPS[symmetry])])
    order = np.lexsort(np.round(xy, 2).T)
    seen = np.zeros(len(xy), bool)
    found = []
    for members in table[order]:
        if members.min() >= 0 and not seen[members].any():
            seen[members] = True
            found.append(np.unique(members))
    return found


def folded(problem: Problem, groups: list[Ints]) -> tuple[Problem, list[Ints]]:
    """Return the problem of choosing whole orbits, and the orbits that do not clash with themselves."""
    groups = [group for group in groups if len(group) == 1 or problem.is_buildable(group)]
    if not groups:
        raise LumPlaceError("No allowed position has a mirror image. Set the symmetry to none, or centre the grid.")
    members = np.concatenate(groups)
    sizes = np.array([len(group) for group in groups])
    firsts = np.cumsum(sizes) - sizes
    owner = np.full(len(problem), -1)
    owner[members] = np.repeat(np.arange(len(groups)), sizes)
    pairs = np.stack(np.broadcast_arrays(owner[:, None], owner[problem.clashes]), axis=-1).reshape(-1, 2)
    gains = problem.gains[members[firsts]]
    for rank in range(1, sizes.max()):
        gains[sizes > rank] += problem.gains[members[firsts[sizes > rank] + rank]]
    xy = np.array([min(problem.xy[group].round(2).tolist()) for group in groups])
    clashes = clash_table(pairs[pairs.min(axis=1) >= 0], len(groups))
    return Problem(gains, problem.needs, sizes, clashes, xy), groups


def unfolded(chosen: Ints, groups: list[Ints]) -> Ints:
    """Return the positions of some orbits."""
    return np.sort(np.concatenate([np.empty(0, int), *(groups[index] for index in chosen)]))
