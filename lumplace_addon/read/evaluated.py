"""Objects as a render would see them.

The viewport's dependency graph omits a ceiling that was hidden for convenience, leaves a disabled object's matrix
stale, and has settings of its own. Such objects are copied into a scratch scene and evaluated there, so the user's own
are never changed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, Scene

from ...engine.base.arrays import Floats, Ints, transform
from ..state import tags
from .differences import Differences, is_in_edit_mode
from .rendered import repeated_children, view_layer_of
from .stand_ins import StandIns

SHAPES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}
# Adding and removing the copies makes Blender report updates, which must not be taken for the user's changes.
is_revealing = False


def unit_scale(scene: Scene) -> float:
    """Return the metres in one Blender unit, without the float32 noise of the stored value."""
    return float(f"{scene.unit_settings.scale_length:.7g}")


def depsgraph_of(scene: Scene) -> Any:
    """Return a scene's evaluated dependency graph."""
    if scene == bpy.context.scene:
        return bpy.context.evaluated_depsgraph_get()
    scene.view_layers[0].update()
    return scene.view_layers[0].depsgraph


@contextmanager
def unwatched(scene: Scene) -> Iterator[None]:
    """Let scratch data be added and removed, and keep the updates that follow apart from the user's."""
    global is_revealing
    depsgraph_of(scene)
    before = is_revealing
    is_revealing = True
    try:
        yield
    finally:
        depsgraph_of(scene)
        is_revealing = before


@contextmanager
def revealed(scene: Scene, objects: list[Object], differences: Differences) -> Iterator[tuple[Any, dict[Any, Any]]]:
    """Give a dependency graph of visible copies of some objects as they render, and every copy by its original."""
    with unwatched(scene):
        scratch = tags.mark(bpy.data.scenes.new("LumPlace scratch"), tags.SHARED)
        stand_ins = StandIns(differences)
        try:
            scratch.frame_current = scene.frame_current
            scratch.render.fps = scene.render.fps
            scratch.render.fps_base = scene.render.fps_base
            children = [child for obj in objects for child in repeated_children(obj) if child in differences.rendered]
            copies = [stand_ins.of(obj) for obj in dict.fromkeys(objects + children)]
            for copy in copies:
                copy.hide_viewport = False
                scratch.collection.objects.link(copy)
            yield depsgraph_of(scratch), stand_ins.copies
        finally:
            stand_ins.remove(scratch)


def matrix_of(matrix: Any, scale: float) -> Floats:
    """Return a Blender matrix as one (4, 4) that leads to world metres."""
    return np.asarray(np.array(matrix, float) * np.array([scale, scale, scale, 1])[:, None])


def array_of(collection: Any, name: str, kind: str, width: int = 1) -> Floats:
    """Return one attribute of all of a Blender collection's items, (n,) or (n, width)."""
    values = np.empty(len(collection) * width, kind)
    collection.foreach_get(name, values)
    return values if width == 1 else values.reshape(-1, width)


class ObjectShape:
    """An object with all that it instances, in world metres: vertices, triangles, edges and faces' centres."""

    def __init__(self) -> None:
        self.vertices: Floats = np.empty((0, 3))
        self.triangles: Floats = np.empty((0, 3, 3))
        self.edges: Floats = np.empty((0, 2, 3))
        self.centres: Floats = np.empty((0, 3))
        self.loose: Floats = np.empty((0, 3))
        self.matrix: Floats = np.eye(4)

    def add(self, mesh: Any, matrix: Floats) -> None:
        """Add a mesh, placed by a matrix."""
        vertices = transform(array_of(mesh.vertices, "co", "f4", 3), matrix)
        corners: Ints = array_of(mesh.loops, "vertex_index", "i4")
        self.vertices = np.vstack([self.vertices, vertices])
        self.triangles = np.vstack([self.triangles, vertices[array_of(mesh.loop_triangles, "vertices", "i4", 3)]])
        self.edges = np.vstack([self.edges, vertices[array_of(mesh.edges, "vertices", "i4", 2)]])
        self.loose = np.vstack([self.loose, np.delete(vertices, corners, axis=0)])
        if len(mesh.polygons):
            starts, sizes = (array_of(mesh.polygons, name, "i4") for name in ("loop_start", "loop_total"))
            self.centres = np.vstack([self.centres, np.add.reduceat(vertices[corners], starts) / sizes[:, None]])


def read_shape(scene: Scene, obj: Object) -> ObjectShape:
    """Return an object's evaluated shape, whether or not it is visible."""
    if _is_plain_mesh(obj):  # evaluating the whole scene for each room of a building would take longer than its light
        shape = ObjectShape()
        shape.matrix = matrix_of(obj.matrix_basis, unit_scale(scene))
        shape.add(obj.data, shape.matrix)
        return shape
    if obj.visible_get(view_layer=view_layer_of(scene)) and not is_in_edit_mode(obj):
        return _shape(depsgraph_of(scene), obj, unit_scale(scene))
    with revealed(scene, [obj], Differences(scene)) as (depsgraph, copies):
        return _shape(depsgraph, copies[obj], unit_scale(scene))


def _is_plain_mesh(obj: Any) -> bool:
    """Return whether an object is a mesh that evaluation would neither move nor reshape."""
    if obj.type != "MESH" or is_in_edit_mode(obj):
        return False
    is_moved = obj.parent or obj.constraints or obj.animation_data or obj.rigid_body
    is_reshaped = obj.modifiers or obj.data.shape_keys or obj.data.animation_data
    return not (is_moved or is_reshaped or obj.is_instancer)


def hull_points(obj: Object, shape: ObjectShape) -> Floats:
    """Return an object's world points (n, 3). An empty stands for the box that it is drawn as."""
    box = (np.array(list(np.ndindex(2, 2, 2))) * 2.0 - 1) * obj.empty_display_size
    return shape.vertices if len(shape.vertices) else transform(box, shape.matrix)


def _shape(depsgraph: Depsgraph, obj: Object, scale: float) -> ObjectShape:
    shape, evaluated = ObjectShape(), obj.evaluated_get(depsgraph)
    shape.matrix = matrix_of(evaluated.matrix_world, scale)
    if obj.type in SHAPES:
        if (mesh := evaluated.to_mesh()) is not None:
            shape.add(mesh, shape.matrix)
        evaluated.to_mesh_clear()
    if obj.is_instancer or (obj.type == "MESH" and any(m.type == "NODES" for m in obj.modifiers)):
        for instance in depsgraph.object_instances:
            if instance.is_instance and instance.parent.original == obj and instance.object.type == "MESH":
                shape.add(instance.object.data, matrix_of(instance.matrix_world, scale))
    return shape
