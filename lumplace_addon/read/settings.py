"""A room's settings as the engine's values."""

import math
from typing import Any

import numpy as np

from ...engine.base import codec
from ...engine.base.arrays import UP, Floats, at_height, dot, norm, transform, turn, unit
from ...engine.base.errors import RoomError
from ...engine.design.brief import Calculation
from ...engine.geometry.ceiling import GridSpec
from ...engine.geometry.outline import main_angle
from ...engine.geometry.surfaces import face_normals
from ...engine.search.choose import Search
from ...engine.search.paper import PaperSettings
from ...engine.standard.targets import PRESETS, Seat, Targets, TaskArea, maintenance_factor
from ...engine.standard.zones import PlaneSpec
from .evaluated import read_shape

LIMITS = ("lux", "u0", "ugr", "ra", "cylindrical", "walls", "ceiling", "power_density", "observed_ugr")
SURFACES = ("ceiling", "walls", "floor")


def plain(value: float) -> float:
    """Return a property's value as the user typed it, without float32 noise."""
    return float(f"{value:.6g}")


def present(scene: Any, obj: Any) -> Any:
    """Return an object if it is still in the scene. A deleted one lives on while a property points at it."""
    return obj if obj is not None and scene in obj.users_scene else None


def read_maintenance(room: Any) -> float:
    """Return the maintenance factor, as given or from its parts."""
    own = room.targets
    parts = own.lamp_lumens, own.lamp_survival, own.luminaire_dirt, own.room_dirt
    return plain(maintenance_factor(*parts) if own.use_parts else own.maintenance_factor)


def read_targets(scene: Any, room: Any) -> Targets:
    """Return a room's targets, with its task areas and seats where they now stand."""
    own = room.targets
    limits = {name: plain(getattr(own, name)) if getattr(own, f"use_{name}") else None for name in LIMITS}
    preset = PRESETS.get(own.preset)
    title = (
        preset.title + ", edited" * any(limits[name] != value for name, value in preset.limits.items())
        if preset
        else ""
    )
    tasks = tuple(
        TaskArea(
            each.object.name,
            _work_surface(scene, each.object),
            plain(each.lux),
            plain(each.u0),
            each.surround,
            each.background,
        )
        for each in room.tasks
        if own.use_tasks and present(scene, each.object)
    )
    seats = tuple(_seat(scene, each.object) for each in room.seats if present(scene, each.object))
    return Targets(
        **limits,
        maintenance_factor=read_maintenance(room),
        hours=plain(own.hours),
        tasks=tasks,
        seats=seats,
        title=title,
    )


def read_calculation(room: Any) -> Calculation:
    """Return how a room's light is to be computed."""
    own = room.calculation
    border, spacing = (
        plain(getattr(own, name)) if getattr(own, f"use_{name}") else None for name in ("border", "spacing")
    )
    plane = PlaneSpec(plain(own.plane_height), border, spacing, plain(own.eye_height))
    overrides = {name: plain(getattr(own, name)) for name in SURFACES if getattr(own, f"use_{name}")}
    points = codec.loads(np.ndarray, own.points) if own.points and own.use_points else None
    return Calculation(own.quality, own.reflections if own.use_reflections else None, plane, overrides, points)


def read_search(room: Any) -> Search:
    """Return how a room is to be searched."""
    own = room.search
    chances = plain(own.crossover), plain(own.mutation)
    paper = PaperSettings(own.population, own.generations, own.tournament, *chances, own.elitism, plain(own.density))
    return Search(own.method, own.symmetry, own.seed, plain(own.effort), own.turn, own.dim, paper)


def read_grid_spec(room: Any) -> GridSpec:
    """Return how a room's grid is to be made."""
    own = room.tiles
    return GridSpec(
        tuple(map(plain, own.size)),
        tuple(own.counts) if own.use_counts else None,
        tuple(map(plain, own.wall_distance)),
        degrees(own.angle),
        plain(own.suspension) if own.use_suspension else None,
    )


def degrees(radians: float) -> float:
    """Return an angle property in degrees."""
    return round(math.degrees(radians), 3) + 0.0


def _work_surface(scene: Any, obj: Any) -> Floats:
    """Return the rectangle (4, 3) round the highest of an object's large level faces, or round a board's face."""
    triangles = read_shape(scene, obj).triangles
    normals = face_normals(triangles)
    areas = norm(normals)
    if not areas.any():
        raise RoomError(f"The task area '{obj.name}' has no faces. Choose a desk, a board, or a plane over the task.")
    level, main = np.abs(normals[:, 2]) > 0.97 * areas, unit(normals[areas.argmax()])
    facing = np.abs(dot(normals, main)) > 0.97 * areas
    if areas[facing].sum() > 3 * areas[level].sum():
        across = unit(np.cross(UP, main))
        axes = np.array([across, np.cross(main, across), main])
        own = transform(triangles[facing].reshape(-1, 3), axes)
        return transform(at_height(_rectangle(own[:, :2]), (own[:, 2].min() + own[:, 2].max()) / 2), axes.T)
    triangles, heights = triangles[level], triangles[level, :, 2].mean(axis=1)
    _, step = np.unique(np.round(heights / 0.02), return_inverse=True)
    areas = np.bincount(step, np.abs(normals[level, 2]))
    top = triangles[step == np.flatnonzero(areas >= 0.45 * areas.max())[-1]]
    edges = (top - top[:, [1, 2, 0]]).reshape(-1, 3)[:, :2]
    origin = top[0, 0, :2]
    points = top.reshape(-1, 3)[:, :2] - origin
    angles = [main_angle(edges, norm(edges)), *np.degrees(np.arctan2(edges[:60, 1], edges[:60, 0]))]
    angle = min(angles, key=lambda each: round(float(np.ptp(turn(points, -each), axis=0).prod()), 3))
    return at_height(turn(_rectangle(turn(points, -angle)), angle) + origin, top[..., 2].max())


def _rectangle(xy: Floats) -> Floats:
    (x0, y0), (x1, y1) = xy.min(axis=0), xy.max(axis=0)
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])


def _seat(scene: Any, obj: Any) -> Seat:
    """A camera looks where it points; any other object stands for an eye that looks all ways."""
    matrix = read_shape(scene, obj).matrix
    x, y, _ = -matrix[:3, 2]
    heading = math.degrees(math.atan2(y, x)) if obj.type == "CAMERA" and math.hypot(x, y) > 1e-3 else None
    return Seat(obj.name, tuple(matrix[:3, 3].tolist()), heading)
