"""Where a luminaire can be mounted: on a sound piece of ceiling, with its body clear of everything."""

import numpy as np

from ..base.arrays import SQUARE, UP, Bools, Floats, Ints, at_height, norm, turn, unit
from ..base.steps import TICK, Steps
from ..photometry.luminaire import Luminaire, Shape
from . import joists
from .enclosure import USUAL_HEIGHT
from .interior import Interior
from .layout import angles_towards
from .rays import Tracer
from .roles import LEVELS, Role
from .surfaces import WALL_NORMAL_Z, Surfaces

PENDANT_SHARE = 0.25  # of the flux going upward, from which a luminaire must hang
_PENDANT_DROP = (0.2, 0.5)  # m: the least, and the usual
_UNDER_PENDANTS = 2.2  # m of headroom that the usual drop leaves
_FLAT = 0.03  # m by which a ceiling may bend across a luminaire
_HEADROOM, _LOW_ROOM = 2.1, 0.85  # m from the floor to any luminaire; or so much of a low room's height
_GLAZED = 0.1  # a transmittance from which a surface is a rooflight
_WIDEST_DUCT, _PROUD = 1.3, 0.02  # m across; and m under the ceiling beside it, from which an object hangs
# Shares of the room's height, or of a usual one if that is less:
_ABOVE_HEAD, _FREE_BELOW, _LOWEST = 0.05, 0.2, 0.6  # a ceiling over head height; space under it; a luminaire's height
_BEAM_REACH, _BEAM_DEPTH = 0.9, 0.1  # m: with a ceiling so much higher this far to both sides, a soffit is a beam's
_TOUCHING = 0.002  # m by which a body may seem to enter a wall, from rounding
_KEEP_OUT_BELOW, _KEEP_OUT_ABOVE = 1.0, 0.15  # m: a vent also rules out a pendant that would hang just beneath it
_HULL_AXES = np.radians(np.arange(0, 180, 3.0))
_TAKES_NONE = np.isin(np.arange(max(Role) + 1), (Role.SERVICE, Role.FURNITURE, Role.WINDOW))  # by role
_IS_LEVEL = np.isin(np.arange(max(Role) + 1), LEVELS)
_SIDEWAYS = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]])


def is_pendant(luminaire: Luminaire) -> bool:
    """Return whether a luminaire has so much upward light that it must hang."""
    return luminaire.upward_share > PENDANT_SHARE


def usual_drop(interior: Interior, luminaire: Luminaire) -> float:
    """Return the metres from the ceiling to the luminous opening, where the user has not said."""
    return float(np.clip(interior.height - _UNDER_PENDANTS, *_PENDANT_DROP)) if is_pendant(luminaire) else 0.0


def corners_of(size: Floats, rotations: Floats) -> Floats:
    """Return the corners (n, 4, 2) of a rectangle of some size (2,) about the origin, at rotations (n,) in degrees."""
    angles = np.radians(rotations)[:, None]
    x, y = (SQUARE * size).T
    return np.stack([x * np.cos(angles) - y * np.sin(angles), x * np.sin(angles) + y * np.cos(angles)], axis=-1)


def _level(offsets: Floats) -> Floats:
    """Return plan offsets (n, k, 2) as level ones (n, k, 3)."""
    return np.concatenate([offsets, np.zeros((*offsets.shape[:2], 1), offsets.dtype)], axis=2)


def ceiling_over(interior: Interior, xy: Floats, seats: Floats, drop: float) -> Steps[Floats]:
    """Return the ceiling's heights (n, 5) over plan points (n, 2) and their seats' corners (n, 4, 2) about them.

    A row is NaN where nothing can be mounted: the ceiling is missing, low, glazed or not flat, or a beam, a duct or a
    fixture is in the way. A luminaire that hangs by a `drop` needs no flat ceiling, but only room to hang in.
    """
    if not len(xy):
        return np.empty((0, 5))
    tracer, scale = interior.tracer, min(interior.height, USUAL_HEIGHT)
    starts = interior.overhead(xy)
    keep = yield from interior.in_air(starts)
    heights, triangles = np.full((len(xy), 9), np.nan), np.zeros((len(xy), 9), int)
    for part in tracer.batches(len(xy), 20):
        start = starts[part, None]
        seat = start + _level(seats[part])
        probes = np.concatenate([start, seat, start + _BEAM_REACH * _SIDEWAYS], axis=1).reshape(-1, 3)
        hits = tracer.trace(probes, UP, layers=1)
        hits = hits[np.flatnonzero(tracer.clear(np.repeat(starts[part], 9, axis=0), probes)[hits.rays])]
        heights[part].flat[hits.rays], triangles[part].flat[hits.rays] = hits.points[:, 2], hits.triangles
        yield TICK
    for part in tracer.batches(len(xy), joists.RAYS) if interior.has_joists else ():
        soffits = joists.under_joists(tracer, starts[part])[:, None]
        heights[part] = np.where(np.isfinite(soffits + heights[part]), soffits, heights[part])
        yield TICK
    middle, corners, floor = heights[:, 0], heights[:, 1:5], interior.relief.near(xy)
    is_flat = (np.abs((corners[:, :2] + corners[:, 2:]) / 2 - middle[:, None]) < _FLAT).all(axis=1)
    hangs_free = (corners > (middle - drop + _FLAT)[:, None]).all(axis=1)
    keep &= (is_flat | hangs_free) & (middle > starts[:, 2] + _ABOVE_HEAD * scale)
    keep &= (middle - floor > min(_HEADROOM, _LOW_ROOM * scale)) & (middle - drop - floor > _LOWEST * scale)
    keep[keep] = _is_ceiling(tracer, heights[keep], triangles[keep])
    keep[keep] = ~_meets_a_service(tracer.surfaces, xy[keep, None] + seats[keep], middle[keep], drop)
    below = tracer.distance(at_height(xy[keep], middle[keep] - _FLAT), -UP)
    keep[keep] = below > max(_FREE_BELOW * scale, drop)
    heights[:, 1:5] = np.where(is_flat[:, None], corners, middle[:, None])
    return np.where(keep[:, None], heights[:, :5], np.nan)


def _is_ceiling(tracer: Tracer, heights: Floats, triangles: Ints) -> Bools:
    """Return whether the probes (n, 9) of `ceiling_over` met a ceiling, and not glass or what hangs under it."""
    surfaces, under = tracer.surfaces, triangles[:, :5]
    roles = surfaces.roles_of(under)
    is_barred = _TAKES_NONE[roles] | (tracer.transmittance[under] > _GLAZED)
    rises = heights[:, 5:] - heights[:, :1]
    is_beam = ((rises[:, ::2] > _BEAM_DEPTH) & (rises[:, 1::2] > _BEAM_DEPTH)).any(axis=1)
    # A narrow object of its own is a duct or a fixture however shallow it is, and even with a wall beside it.
    sizes = np.diff(surfaces.boxes[surfaces.name_index[under], :, :2], axis=2)[:, :, 0]
    is_narrow = (sizes.min(axis=2) < _WIDEST_DUCT) & ~_IS_LEVEL[roles]
    hangs = is_narrow & (np.fmax.reduce(heights, axis=1)[:, None] - heights[:, :5] > _PROUD)
    corners = heights[:, 1:5] - heights[:, :1]
    is_slope = (np.abs(corners[:, :2] + corners[:, 2:]).max(axis=1) < _TOUCHING) & (corners.max(axis=1) > _TOUCHING)
    return np.asarray(~(is_barred.any(axis=1) | is_beam | (hangs.any(axis=1) & ~is_slope)))


def _meets_a_service(surfaces: Surfaces, seats: Floats, heights: Floats, drop: float) -> Bools:
    """Return whether seats (n, 4, 2) at heights (n,) meet a terminal small enough to lie between the probes."""
    boxes = surfaces.boxes[surfaces.roles == Role.SERVICE]
    meets = np.zeros(len(seats), bool)
    low, high = at_height(seats.min(axis=1), heights - drop - _FLAT), at_height(seats.max(axis=1), heights + _PROUD)
    for box in boxes[(boxes[:, 1, :2] - boxes[:, 0, :2]).max(axis=1) < _WIDEST_DUCT]:
        meets |= ((low < box[1]) & (high > box[0])).all(axis=1)
    return meets


def fits(interior: Interior, positions: Floats, body: Shape, rotations: Floats | float) -> Steps[Bools]:
    """Return whether a body at each position (n, 3) and rotation stays clear of walls, columns and beams."""
    if not len(positions):
        return np.zeros(0, bool)
    size = np.maximum(np.array([body.x, body.y]) - 2 * _TOUCHING, _TOUCHING)
    rotations = np.broadcast_to(rotations, len(positions))
    rim = corners_of(size, rotations)
    if body.round:  # an octagon on the circle
        rim = np.stack([corners_of(size * 0.5**0.5, rotations + more) for more in (0, 45)], axis=2).reshape(-1, 8, 2)
    count = rim.shape[1]
    rim = _level(rim)
    centres = (positions - UP * _FLAT)[:, None]
    starts = np.concatenate([centres + 0 * rim, centres + rim], axis=1).reshape(-1, 3)
    spans = np.concatenate([rim, np.roll(rim, -1, axis=1) - rim], axis=1).reshape(-1, 3)
    hits = yield from interior.tracer.trace_all(starts, unit(spans), norm(spans), layers=1)
    is_met, is_upright = np.zeros((2, len(positions), 2, count), bool)
    is_met.flat[hits.rays], is_upright.flat[hits.rays] = True, np.abs(hits.normals[:, 2]) < WALL_NORMAL_Z
    # A level body's corner lies within a sloping roof, and the rafters that a ray from there meets do not count.
    return np.asarray(~(is_upright[:, 0] | (is_upright[:, 1] & ~is_met[:, 0])).any(axis=1))


def kept_out(positions: Floats, body: Shape, rotations: Floats | float, hulls: tuple[Floats, ...]) -> Bools:
    """Return whether a body at each position (n, 3) meets any convex volume, given by its points (k, 3)."""
    out = np.zeros(len(positions), bool)
    if not hulls:
        return out
    rotations = np.broadcast_to(rotations, len(positions))
    axes = np.column_stack([np.cos(_HULL_AXES), np.sin(_HULL_AXES)])
    half = (np.abs(axes) * [body.x / 2, body.y / 2]).sum(axis=1) - _TOUCHING / 2
    radius = np.hypot(body.x, body.y) / 2
    for hull in hulls:
        low = hull.min(axis=0) - [radius, radius, _KEEP_OUT_BELOW]
        high = hull.max(axis=0) + np.array([radius, radius, _KEEP_OUT_ABOVE])
        is_near = ((positions > low) & (positions < high)).all(axis=1)
        for rotation in np.unique(rotations[is_near]):
            near = np.flatnonzero(is_near & (rotations == rotation))
            along = np.einsum("nj,kj->nk", turn(positions[near, :2], -rotation), axes)
            spread = np.einsum("nj,kj->nk", turn(hull[:, :2], -rotation), axes)
            out[near] |= ~((along - half >= spread.max(axis=0)) | (along + half <= spread.min(axis=0))).any(axis=1)
    return out


def along_the_ceiling(interior: Interior, positions: Floats, rotations: Floats) -> Floats:
    """Return the angles (n, 3) at which luminaires at positions (n, 3) lie parallel to the ceiling over them."""
    hits = interior.tracer.trace(positions - UP * _FLAT, UP, layers=1)
    ups = np.tile(UP, (len(positions), 1))
    ups[hits.rays] = -hits.normals
    return angles_towards(rotations, ups)
