"""The rectangles that stand for a desk or a board, from its triangles."""

import numpy as np

from ..base.arrays import UP, Bools, Floats, at_height, dot, norm, pairs, transform, turn, unit
from .outline import main_angle
from .surfaces import face_normals

_PARALLEL = 0.97  # the cosine within which two faces count as facing one way: 14°
_BOARD_RATIO = 3  # a board's face is so many times its level area; a desk with a modesty panel is not
_SAME_LEVEL = 0.02  # m within which level faces are one surface
_LARGE_SHARE = 0.45  # of the largest level surface; a shelf above a desk is smaller than that
_MOST_EDGES = 60  # edges tried as the direction of a desk's bounding rectangle
_FILLED = 0.95  # of a top, which its legs must cover
_MOST_CUTS = 8  # each way: a top with more corners is curved, and keeps its bounds
_NARROWEST_LEG = 0.4  # m
_WORTH_PARTING = 0.9  # of its bounds, under which a top is an L or a U, and not a rectangle with a notch


def rectangles_of(triangles: Floats) -> list[Floats]:
    """Return rectangles (4, 3) round a board's face, or round the highest large level faces among triangles (t, 3, 3).

    An L or a U gives one for each leg, the largest first.
    """
    normals = face_normals(triangles)
    areas = norm(normals)
    level = np.abs(normals[:, 2]) > _PARALLEL * areas
    main = unit(normals[areas.argmax()])
    facing = np.abs(dot(normals, main)) > _PARALLEL * areas
    if areas[facing].sum() > _BOARD_RATIO * areas[level].sum():
        across = unit(np.cross(UP, main))
        axes = np.array([across, np.cross(main, across), main])
        own = transform(triangles[facing].reshape(-1, 3), axes)
        return [transform(at_height(_rectangle(own[:, :2]), (own[:, 2].min() + own[:, 2].max()) / 2), axes.T)]
    triangles, heights = triangles[level], triangles[level, :, 2].mean(axis=1)
    _, step = np.unique(np.round(heights / _SAME_LEVEL), return_inverse=True)
    areas = np.bincount(step, np.abs(normals[level, 2]))
    top = triangles[step == np.flatnonzero(areas >= _LARGE_SHARE * areas.max())[-1]]
    edges = (top - top[:, [1, 2, 0]]).reshape(-1, 3)[:, :2]
    origin = top[0, 0, :2]
    points = top.reshape(-1, 3)[:, :2] - origin
    angles = [main_angle(edges, norm(edges)), *np.degrees(np.arctan2(edges[:_MOST_EDGES, 1], edges[:_MOST_EDGES, 0]))]
    angle = min(angles, key=lambda each: round(float(np.ptp(turn(points, -each), axis=0).prod()), 3))
    parted = ((each, _legs(turn(points, -each))) for each in dict.fromkeys(np.round(angles, 3) % 90))
    angle, legs = next((each for each in parted if each[1]), (angle, [turn(points, -angle)]))
    return [at_height(turn(_rectangle(leg), angle) + origin, top[..., 2].max()) for leg in legs]


def _legs(corners: Floats) -> list[Floats]:
    """Return two opposite corners (2, 2) of each leg of a top, or none if it is no L or U along the axes.

    `corners` (3 t, 2) are its triangles'.
    """
    cuts = [np.unique(each.round(3)) for each in corners.T]
    if not all(1 < len(each) <= _MOST_CUTS for each in cuts):
        return []
    xs, ys = cuts
    areas = np.diff(ys)[:, None] * np.diff(xs)
    shares = pairs(*[np.array([0.1, 0.5, 0.9])] * 2)
    samples = pairs(xs[:-1], ys[:-1])[:, None] + shares * pairs(np.diff(xs), np.diff(ys))[:, None]
    covered = _covers(corners.reshape(-1, 3, 2), samples.reshape(-1, 2)).reshape(*areas.shape, -1)
    is_free = covered.all(axis=2)
    whole = float((areas * covered.mean(axis=2)).sum())
    if whole > _WORTH_PARTING * areas.sum():
        return []
    spans = [
        [(a, b) for b in range(len(each)) for a in range(b) if each[b] - each[a] >= _NARROWEST_LEG] for each in cuts
    ]
    blocks = [(slice(*rows), slice(*columns)) for columns in spans[0] for rows in spans[1]]
    legs, taken = [], 0.0
    for rows, columns in sorted(blocks, key=lambda block: -round(float(areas[block].sum()), 4)):
        if is_free[rows, columns].all():
            is_free[rows, columns] = False
            taken += float(areas[rows, columns].sum())
            legs.append(np.array([[xs[columns.start], ys[rows.start]], [xs[columns.stop], ys[rows.stop]]]))
    return legs if len(legs) > 1 and taken > _FILLED * whole else []


def _covers(triangles: Floats, xy: Floats) -> Bools:
    """Return whether any of some triangles (t, 3, 2) holds each plan point (n, 2)."""
    sides, offsets = np.roll(triangles, -1, axis=1) - triangles, xy[:, None, None] - triangles
    turns = sides[..., 0] * offsets[..., 1] - sides[..., 1] * offsets[..., 0]
    return np.asarray(((turns > -1e-9).all(axis=2) | (turns < 1e-9).all(axis=2)).any(axis=1))


def _rectangle(xy: Floats) -> Floats:
    (x0, y0), (x1, y1) = xy.min(axis=0), xy.max(axis=0)
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
