"""A room's settings as the engine's values."""

import contextlib
import math

import numpy as np
from bpy.types import Object, Scene

from ...engine.base import codec
from ...engine.base.arrays import at_height
from ...engine.base.errors import RoomError
from ...engine.design.brief import Calculation
from ...engine.design.layers.spec import Guide
from ...engine.geometry.ceiling import GridSpec
from ...engine.geometry.enclosure import from_bounds
from ...engine.geometry.outline import convex_hull
from ...engine.geometry.surfaces import face_normals
from ...engine.geometry.worktops import rectangles_of
from ...engine.light.finishes import USUAL
from ...engine.search.paper import PaperSettings
from ...engine.search.settings import Search
from ...engine.standard.plane import PlaneSpec
from ...engine.standard.presets import PRESETS
from ...engine.standard.targets import ExcludedArea, Seat, Targets, TaskArea, maintenance_factor
from ..state.declaring import Items
from ..state.groups import Marker
from ..state.properties import Exclusion, Room, scene_of, settings_of
from .evaluated import hull_points, read_shape

LIMITS = (
    "lux",
    "u0",
    "ugr",
    "ra",
    "cylindrical",
    "walls",
    "ceiling",
    "power_density",
    "observed_ugr",
    "screen_luminance",
)
SURFACES = ("ceiling", "walls", "floor")
_FLAT = 0.02  # m of height under which an object is an outline


def plain(value: float) -> float:
    """Return a property's value as the user typed it, without float32 noise."""
    return float(f"{value:.6g}")


def present(scene: Scene, obj: Object | None) -> Object | None:
    """Return an object if it is still in the scene. A deleted one lives on while a property points at it."""
    return obj if obj is not None and scene in obj.users_scene else None


def marked(scene: Scene, markers: Items[Marker | Exclusion]) -> list[Object]:
    """Return the objects of one of a room's lists that are still in the scene."""
    return [obj for marker in markers if (obj := present(scene, marker.object))]


def read_maintenance(room: Room) -> float:
    """Return the maintenance factor, as given or from its parts."""
    own = room.targets
    parts = own.lamp_lumens, own.lamp_survival, own.luminaire_dirt, own.room_dirt
    return plain(maintenance_factor(*parts) if own.use_parts else own.maintenance_factor)


def read_targets(scene: Scene, room: Room) -> Targets:
    """Return a room's targets, with its task areas and seats where they now stand."""
    own = room.targets
    limits = {name: plain(getattr(own, name)) if getattr(own, f"use_{name}") else None for name in LIMITS}
    title = ""
    if preset := PRESETS.get(own.preset):
        is_edited = any(limits[name] != value for name, value in preset.limits.items())
        title = f"{preset.title}, edited" if is_edited else preset.title
    elif room.own_type:
        title = next((each.name for each in settings_of(scene).types if each.key == room.own_type), "")
    tasks = tuple(
        TaskArea(each.name, each.points, plain(task.lux), plain(task.u0), task.surround, task.background)
        for task in room.tasks
        if own.use_tasks and (obj := present(scene, task.object))
        for each in work_surfaces(scene, obj)
    )
    seats = tuple(_seat(scene, obj) for obj in marked(scene, room.seats))
    return Targets(
        **limits,
        maintenance_factor=read_maintenance(room),
        hours=plain(own.hours),
        tasks=tasks,
        seats=seats,
        title=title,
        each_wall=own.each_wall,
        excluded=tuple(_excluded_area(scene, obj) for obj in marked(scene, room.exclusions)),
    )


def read_calculation(room: Room) -> Calculation:
    """Return how a room's light is to be computed."""
    own = room.calculation
    border, spacing = (
        plain(getattr(own, name)) if getattr(own, f"use_{name}") else None for name in ("border", "spacing")
    )
    plane = PlaneSpec(plain(own.plane_height), border, spacing, plain(own.eye_height), own.judged_on)
    overrides = {name: plain(getattr(own, name)) for name in SURFACES if getattr(own, f"use_{name}")}
    if settings_of(scene_of(room)).usual_reflectances:
        overrides = dict(zip(SURFACES, USUAL, strict=False)) | overrides
    points = codec.loads(np.ndarray, own.points) if own.points and own.use_points else None
    reflections = own.reflections if own.use_reflections else None
    ceiling_height = plain(own.ceiling_height) if own.use_ceiling_height else None
    return Calculation(own.quality, reflections, plane, overrides, points, ceiling_height)


def read_search(room: Room) -> Search:
    """Return how a room is to be searched."""
    own = room.search
    chances = plain(own.crossover), plain(own.mutation)
    paper = PaperSettings(own.population, own.generations, own.tournament, *chances, own.elitism, plain(own.density))
    return Search(own.method, own.symmetry, own.seed, plain(own.effort), own.turn, own.dim, paper, own.along_corridors)


def read_grid_spec(room: Room) -> GridSpec:
    """Return how a room's grid is to be made."""
    own = room.tiles
    return GridSpec(
        tuple(map(plain, own.size)),
        tuple(own.counts) if own.use_counts else None,
        tuple(map(plain, own.wall_distance)),
        degrees(own.angle),
        plain(own.suspension) if own.use_suspension else None,
        own.mounting,
        tuple(round(value, 4) for value in own.origin) if own.use_origin else None,
    )


def degrees(radians: float) -> float:
    """Return an angle property in degrees."""
    return round(math.degrees(radians), 3) + 0.0


def work_surfaces(scene: Scene, obj: Object) -> list[Guide]:
    """Return the rectangles of a desk or a board. Each leg of a corner desk has its own, and a number in its name."""
    triangles = read_shape(scene, obj).triangles
    if not face_normals(triangles).any():
        raise RoomError(f"The task area '{obj.name}' has no faces. Choose a desk, a board, or a plane over the task.")
    legs = rectangles_of(triangles)
    return [Guide(obj.name + f", leg {number}" * (len(legs) > 1), each) for number, each in enumerate(legs, 1)]


def _excluded_area(scene: Scene, obj: Object) -> ExcludedArea:
    """An outline or a marking volume counts as drawn, and anything else as its convex outline in plan."""
    shape = read_shape(scene, obj)
    points = hull_points(obj, shape)
    if len(shape.vertices) and (np.ptp(points[:, 2]) < _FLAT or obj.hide_render):
        with contextlib.suppress(RoomError):
            drawn = from_bounds(shape.triangles, shape.edges)
            return ExcludedArea(
                obj.name, tuple(drawn.frame.to_world(at_height(each, 0)) for each in drawn.outline.loops)
            )
    hull = convex_hull(points)
    if len(hull) < 3:
        raise RoomError(f"The excluded area '{obj.name}' covers no floor. Draw a face or a closed loop, or remove it.")
    return ExcludedArea(obj.name, (at_height(hull, points[:, 2].min()),))


def _seat(scene: Scene, obj: Object) -> Seat:
    """A camera looks where it points; any other object stands for an eye that looks all ways."""
    matrix = read_shape(scene, obj).matrix
    x, y, _ = -matrix[:3, 2]
    heading = math.degrees(math.atan2(y, x)) if obj.type == "CAMERA" and math.hypot(x, y) > 1e-3 else None
    return Seat(obj.name, tuple(matrix[:3, 3].tolist()), heading)
