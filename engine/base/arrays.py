"""Array types, and small array operations that every package needs."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
Ints = NDArray[Any]
Bools = NDArray[Any]

UP = np.array([0.0, 0.0, 1.0])
SQUARE = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])  # anticlockwise


def dot(a: Floats, b: Floats) -> Floats:
    """Return the dot products along the last axis."""
    if not 1 < a.shape[-1] <= 3:
        return np.asarray(np.einsum("...i,...i->...", a, b))
    products = a * b  # written out, which is three times as fast along so short an axis
    total = products[..., 0] + products[..., 1]
    return np.asarray(total if a.shape[-1] == 2 else total + products[..., 2])


def norm(vectors: Floats) -> Floats:
    """Return the lengths along the last axis."""
    return np.asarray(np.sqrt(dot(vectors, vectors)))


def unit(vectors: Floats) -> Floats:
    """Return the vectors at length 1. Zero vectors stay zero."""
    return np.asarray(vectors / np.maximum(norm(vectors), 1e-20)[..., None])


def scaled(vectors: Floats, factors: Floats) -> Floats:
    """Return vectors (n, 3), each times its factor (n,). By columns, that is twice as fast as broadcasting."""
    products = np.empty_like(vectors)
    for k in range(3):
        np.multiply(vectors[:, k], factors, out=products[:, k])
    return products


def transform(points: Floats, matrix: Floats) -> Floats:
    """Apply a 3 × 3 or 4 × 4 matrix to points (..., 3). Written out, as `@` is slow on a numpy without BLAS."""
    moved = points[..., 0:1] * matrix[:3, 0] + points[..., 1:2] * matrix[:3, 1] + points[..., 2:3] * matrix[:3, 2]
    return np.asarray(moved + matrix[:3, 3] if len(matrix) == 4 else moved)


def turn(xy: Floats, degrees: float | Floats) -> Floats:
    """Turn points (..., 2) anticlockwise about the origin."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.stack([c * xy[..., 0] - s * xy[..., 1], s * xy[..., 0] + c * xy[..., 1]], axis=-1)


def at_height(xy: Floats, z: float | Floats) -> Floats:
    """Return plan points (n, 2) as points (n, 3) at height z."""
    return np.column_stack([xy, np.broadcast_to(z, len(xy))])


def pairs(xs: Floats, ys: Floats) -> Floats:
    """Return every (x, y) as rows (len(ys) · len(xs), 2), x running fastest."""
    grid = np.empty((len(ys), len(xs), 2), np.result_type(xs, ys))
    grid[..., 0], grid[..., 1] = xs, ys[:, None]
    return grid.reshape(-1, 2)


def centres(low: float, high: float, count: int) -> Floats:
    """Return the centres of `count` equal cells between two bounds."""
    return np.asarray(low + (np.arange(count) + 0.5) * (high - low) / count)


def cell_centres(low: Floats, high: Floats, counts: Floats) -> Floats:
    """Return the centres (y · x, 2) of equal cells, `counts` (2,) each way, between two corners."""
    return pairs(centres(low[0], high[0], int(counts[0])), centres(low[1], high[1], int(counts[1])))


def quads(nodes: Floats) -> Floats:
    """Return the corners (cells, 4, ...) of the cells between a grid's nodes (y, x, ...), anticlockwise."""
    corners = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=2)
    return np.asarray(corners.reshape(-1, *corners.shape[2:]))


def neighbours(grid: Floats) -> Floats:
    """Return the four neighbours (4, y, x) of a grid's cells, which are zero past its edge."""
    padded = np.pad(grid, 1)
    return np.array([padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]])


def ranks(counts: Ints) -> Ints:
    """Return 0 … n − 1 for each n of `counts`, end to end."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))


def components(a: Ints, b: Ints, count: int) -> Ints:
    """Label `count` nodes by the groups that links from `a` to `b` join them into."""
    a, b, labels = np.concatenate([a, b]), np.concatenate([b, a]), np.arange(count)
    while (labels[a] != labels[b]).any():
        np.minimum.at(labels, labels[a], labels[b])
        labels = labels[labels]
    return labels


def spread_out(grid: Floats, known: Bools, blend: bool) -> Floats:
    """Return a grid (y, x) whose unknown cells take the mean of their nearest known ones, or else the least."""
    grid = np.where(known, grid, 0.0)
    while known.any() and not known.all():
        values, seen = neighbours(grid), neighbours(known)
        nearest = (
            values.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
            if blend
            else np.where(seen, values, np.inf).min(axis=0)
        )
        grid, known = np.where(seen.any(axis=0) & ~known, nearest, grid), known | seen.any(axis=0)
    return np.asarray(grid)


def digest(*parts: object) -> str:
    """Return a short, stable hash of arrays and plain values."""
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return hashed.hexdigest()[:20]
