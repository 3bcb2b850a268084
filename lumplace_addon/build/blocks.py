"""Making, sharing and removing LumPlace's own data-blocks."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Mesh, Object, Scene
from mathutils import Matrix

from ...engine.base.arrays import Floats, Ints
from ..state import tags
from ..state.properties import Room


def shared(blocks: Any, key: str, make: Callable[[], Any]) -> Any:
    """Return our data-block with some key from a collection of `bpy.data`, making it if there is none."""
    block = next((each for each in blocks if each.get(tags.KEY) == key and not each.library), None)
    if block is None:
        block = tags.mark(make(), tags.SHARED)
        block[tags.KEY] = key
    return block


def collection_of(scene: Scene, role: str, room_id: str) -> Collection | None:
    """Return our collection for a role and room, if there is one."""
    collections: Iterable[Collection] = scene.collection.children_recursive
    for collection in collections:
        if collection.get(tags.ROLE) == role and collection.get(tags.ROOM, "") == room_id:
            return collection
    return None


def ensure_collection(scene: Scene, role: str, room_id: str, name: str) -> Collection:
    """Return our collection for a role and room, making it if there is none."""
    collection = collection_of(scene, role, room_id)
    if collection is None:
        collection = tags.mark(bpy.data.collections.new(name), role, room_id)
        scene.collection.children.link(collection)
    return collection


def results_collection(scene: Scene, room: Room) -> Collection:
    """Return the collection that holds a room's results."""
    return ensure_collection(scene, tags.RESULTS, room.uid, f"LumPlace {room.name}")


def unshare(scene: Scene, room: Room) -> None:
    """Let go of results that a linked copy of the scene also shows, so that changing ours leaves its own alone."""
    collection = collection_of(scene, tags.RESULTS, room.uid)
    others = [
        other for other in bpy.data.scenes if other != scene and collection in other.collection.children_recursive
    ]
    if collection and others and collection in scene.collection.children[:]:
        scene.collection.children.unlink(collection)
        own = results_collection(scene, room)
        for obj in collection.objects:
            if not tags.is_ours(obj):
                own.objects.link(obj)
        for child in collection.children:
            own.children.link(child)


def new_object(collection: Collection, name: str, data: Any, role: str, room_id: str) -> Object:
    """Add one of our objects to a collection."""
    obj = tags.mark(bpy.data.objects.new(name, data), role, room_id)
    collection.objects.link(obj)
    tags.relist(added=obj)
    return obj


def remove(objects: Iterable[Object]) -> None:
    """Delete some of our objects and our children of theirs. A user's object parented to one stays where it is."""
    going = set(objects)
    if not going:
        return
    going |= {obj for obj in bpy.data.objects if obj.parent in going and tags.role_of(obj) in (tags.LIGHT, tags.SOLID)}
    for child in bpy.data.objects:
        if child.parent in going and child not in going:
            place = _world_matrix(child)
            child.parent, child.matrix_basis = None, place
    tags.relist(going=going)
    bpy.data.batch_remove(going)


def _world_matrix(obj: Object) -> Matrix:
    """`matrix_world` is stale for hidden objects and holds constraints, so follow the parents instead."""
    return _world_matrix(obj.parent) @ obj.matrix_parent_inverse @ obj.matrix_basis if obj.parent else obj.matrix_basis


def purge() -> None:
    """Delete our data that nothing uses any more."""
    for blocks in (bpy.data.meshes, bpy.data.lights, bpy.data.materials, bpy.data.images):
        if unused := [block for block in blocks if tags.is_ours(block) and not block.users]:
            bpy.data.batch_remove(unused)
    trees: list[Any] = [light.node_tree for light in bpy.data.lights if light.node_tree]
    read = {node.ies for tree in trees for node in tree.nodes if node.type == "TEX_IES"}
    if unread := [text for text in bpy.data.texts if tags.is_ours(text) and text not in read]:
        bpy.data.batch_remove(unread)


def fill_mesh(mesh: Mesh, vertices: Floats, faces: Ints) -> None:
    """Replace a mesh's geometry with vertices (v, 3) and faces (f, k)."""
    mesh.clear_geometry()
    mesh.vertices.add(len(vertices))
    mesh.loops.add(faces.size)
    mesh.polygons.add(len(faces))
    mesh.vertices.foreach_set("co", np.asarray(vertices, "f4").ravel())
    mesh.loops.foreach_set("vertex_index", np.asarray(faces, "i4").ravel())
    mesh.polygons.foreach_set("loop_start", np.arange(len(faces), dtype="i4") * faces.shape[1])
    mesh.update(calc_edges=True)


def fresh_nodes(block: Any) -> Any:
    """Return a material's or light's node tree, emptied."""
    if block.node_tree is None:
        block.use_nodes = True
    block.node_tree.nodes.clear()
    return block.node_tree


def add_node(tree: Any, kind: str, inputs: dict[int | str, Any] | None = None, **settings: Any) -> Any:
    """Add a shader node. Each input is a value, or an output to link."""
    node = tree.nodes.new(f"ShaderNode{kind}")
    node.location = 200 * len(tree.nodes), 0
    for name, value in settings.items():
        setattr(node, name, value)
    for socket, value in (inputs or {}).items():
        if isinstance(value, bpy.types.NodeSocket):
            tree.links.new(value, node.inputs[socket])
        else:
            node.inputs[socket].default_value = value
    return node
