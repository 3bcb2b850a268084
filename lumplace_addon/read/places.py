"""Where things are: a room's bounds, its grid, and its luminaires."""

import math
from typing import Any

import numpy as np
from bpy.types import Object, Scene

from ...engine.base import limits
from ...engine.base.arrays import Floats, at_height, centres, digest, norm, pairs, transform, unit
from ...engine.base.errors import RoomError
from ...engine.design.brief import Bounds, Location
from ...engine.geometry.ceiling import Grid
from ...engine.geometry.enclosure import PLAUSIBLE_HEIGHTS
from ...engine.geometry.layout import Layout, Placement
from ...engine.geometry.outline import main_angle
from ..state import tags
from ..state.properties import Room, layers_of, settings_of, settings_of_luminaire
from .evaluated import ObjectShape, array_of, depsgraph_of, hull_points, read_shape, unit_scale
from .geometry import is_geometry
from .rendered import enabled_objects, view_layer_of
from .settings import degrees, marked, present

_FLAT = 1e-3  # m of height under which an object is an outline
_SLAB_SHARE, _THICKEST_SLAB = 0.1, 1.0  # a slab is thinner than this share of its width, and than so many metres
_THICKEST_WALL = 0.55  # m: under the width of the narrowest cupboard
_SEED_HEIGHT = 0.4  # of a room's height: above most furniture, and below most beams
_UPRIGHT = 89.9  # degrees of tilt at which rotation and roll turn about one axis
_SEEDS_A_SIDE = 5


def is_space(obj: Object) -> bool:
    """Return whether an object only marks a room out, as an IfcSpace does, and is not built."""
    hidden = bool(obj.users_collection) and all(collection.hide_render for collection in obj.users_collection)
    return hidden or not is_geometry(obj) or obj.display_type in ("WIRE", "BOUNDS")


def _is_drawn_area(obj: Object) -> bool:
    """Return whether an excluded area's object was drawn for that, and is not a real thing such as a booth."""
    return is_space(obj) or (min(obj.dimensions[:]) < _FLAT and not any(slot.material for slot in obj.material_slots))


def marker_objects(scene: Scene) -> set[Object]:
    """Return the objects that only mark something out for some room, and so block no light."""
    found: set[Object] = set()
    for room in settings_of(scene).rooms:
        found |= {each.object for each in room.keep_outs if each.object and is_space(each.object)}
        found |= {each.object for each in room.exclusions if each.object and _is_drawn_area(each.object)}
        curves = [layer.pattern.guides for layer in layers_of(room) if layer.pattern.kind == "curve"]
        found |= {each.object for guides in curves for each in guides if each.object and _is_drawn_area(each.object)}
        # A grid with a material is a real ceiling whose own tiles are the positions.
        found |= {room.grid} if room.grid and not any(slot.material for slot in room.grid.material_slots) else set()
        found |= {room.space} if room.space and is_space(room.space) else set()
    return found


def read_location(scene: Scene, room: Room, seeds: Floats) -> Location:
    """Return what a room is found from: its object, its point, or failing both some world points (n, 3) in it."""
    if room.space and not present(scene, room.space):
        raise RoomError(
            f"The object '{room.space.name}' that marked this room out was deleted. Choose another, or undo."
        )
    if room.space:
        shape = read_shape(scene, room.space)
        if not len(shape.vertices):
            raise RoomError(f"'{room.space.name}' has no shape. Choose a volume, an outline or the room's own mesh.")
        if is_space(room.space) or np.ptp(shape.vertices[:, 2]) < _FLAT:
            return Location(Bounds(shape.vertices, shape.triangles, shape.edges))
        _require_no_wall(room.space, shape)
        return Location(seeds=_inside(shape))
    if room.use_point:
        return Location(seeds=np.array([room.point]), is_fixed_point=True)
    return Location(seeds=seeds)


def _require_no_wall(obj: Object, shape: ObjectShape) -> None:
    """Refuse one wall of a room, whose own inside would be taken for the room."""
    own = transform(shape.vertices, np.linalg.pinv(shape.matrix))
    axes = shape.matrix[:3, :3].T
    sizes = np.ptp(own, axis=0) * norm(axes)
    thinnest, is_upright = float(sizes.min()), abs(unit(axes)[sizes.argmin(), 2]) < _FLAT
    if is_upright and thinnest < _THICKEST_WALL and np.ptp(shape.vertices[:, 2]) > PLAUSIBLE_HEIGHTS[0]:
        raise RoomError(
            f"'{obj.name}' is only {thinnest:.2f} m thick, like one wall. Select the room's floor or ceiling, or add "
            "the room at the 3D cursor."
        )


def _inside(shape: ObjectShape) -> Floats:
    """Return points in the room that a built object encloses, or that lies on it or under it if it is a slab."""
    own = transform(shape.vertices, np.linalg.pinv(shape.matrix))
    low, high = own.min(axis=0), own.max(axis=0)
    upright = int(np.abs(shape.matrix[2, :3] / np.maximum(norm(shape.matrix[:3, :3].T), 1e-12)).argmax())
    flat = np.delete(np.arange(3), upright)
    across = np.insert(pairs(*(centres(low[k], high[k], _SEEDS_A_SIDE) for k in flat)), upright, low[upright], axis=1)
    xy, z = transform(across, shape.matrix)[:, :2], shape.vertices[:, 2]
    if np.ptp(z) < min(_SLAB_SHARE * np.ptp(xy, axis=0).min(), _THICKEST_SLAB):
        return np.vstack([at_height(xy, z.max()), at_height(xy[::2], z.min())])
    return at_height(xy, z.min() + _SEED_HEIGHT * np.ptp(z))


def read_grid(scene: Scene, room: Room) -> Grid | None:
    """Return a room's allowed positions: the centres of its grid's faces, and its loose vertices."""
    obj = present(scene, room.grid)
    if obj is None:
        return None
    shape = read_shape(scene, obj)
    positions = np.vstack([shape.centres, shape.loose])
    limits.require_at_most(len(positions), 10 * limits.POSITIONS, "positions in the grid", "Choose a coarser mesh")
    if not len(positions):
        raise RoomError(f"The grid '{obj.name}' has no faces or vertices. Press Make Grid, or choose another mesh.")
    edges = shape.edges[:, 1, :2] - shape.edges[:, 0, :2]
    return Grid(positions, main_angle(edges, norm(edges)) if len(shape.centres) else None, tags.is_ours(obj))


def is_automatic(scene: Scene, room: Room) -> bool:
    """Return whether a room has no grid, or ours just as we made it, so that making it anew loses nothing."""
    obj = present(scene, room.grid)
    return obj is None or (
        obj.get(tags.ROOM) == room.uid and obj.mode != "EDIT" and obj.get(tags.KEY) == grid_mark(obj)
    )


def grid_mark(obj: Object) -> str:
    """Return a hash of a grid object, by which an edit to it is noticed."""
    mesh = obj.data
    place = np.array(obj.matrix_basis, "f4") + 0.0
    return digest(
        array_of(mesh.vertices, "co", "f4", 3), len(mesh.polygons), place, len(obj.modifiers), bool(obj.parent)
    )


def read_keep_outs(scene: Scene, room: Room) -> tuple[Floats, ...]:
    """Return the world points (k, 3) of each keep-out volume."""
    return tuple(hull_points(obj, read_shape(scene, obj)) for obj in marked(scene, room.keep_outs))


def placement_of(obj: Object, scale: float) -> Placement:
    """Return where a luminaire object stands. Its scale does not matter."""
    matrix: Any = obj.matrix_world if obj.parent or obj.constraints else obj.matrix_basis
    roll, tilt, rotation = (degrees(angle) for angle in matrix.to_euler("XYZ"))
    x, y, z = (round(value * scale, 4) + 0.0 for value in matrix.translation)
    if not all(map(math.isfinite, (x, y, z, roll, tilt, rotation))):
        raise RoomError(f"The luminaire '{obj.name}' has no valid position. Reset its transform, or delete it.")
    own = settings_of_luminaire(obj)
    if abs(tilt) > _UPRIGHT and obj.rotation_mode == "XYZ" and not (obj.parent or obj.constraints):
        roll, tilt, rotation = (degrees(angle) for angle in obj.rotation_euler[:])  # a matrix cannot tell the two apart
    level, layer, on_wall = round(own.level / 100, 4), tags.layer_of(obj), bool(obj.get(tags.ON_WALL))
    return Placement(x, y, z, rotation % 360, tags.type_of(obj), level, tilt, roll, own.locked, layer, on_wall)


def read_layout(scene: Scene, room: Room) -> Layout:
    """Return a room's luminaires as they now stand. One that does not render does not count."""
    enabled = set(enabled_objects(view_layer_of(scene).layer_collection))
    objects = [obj for obj in tags.objects_of(scene, room.uid, tags.LUMINAIRE) if obj in enabled]
    for obj in objects:
        if any(modifier.type in ("ARRAY", "MIRROR", "NODES") for modifier in obj.modifiers):
            raise RoomError(
                f"A modifier on '{obj.name}' copies its body but not its light. Remove it, and duplicate instead."
            )
    if any(obj.parent or obj.constraints for obj in objects):
        depsgraph_of(scene)
    return tuple(placement_of(obj, unit_scale(scene)) for obj in objects)
