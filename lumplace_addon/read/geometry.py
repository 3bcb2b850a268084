"""Everything in a scene that renders, as the engine's model. What renders is what counts for light."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from bpy.types import Collection, Depsgraph, LayerCollection, Object, Scene

from ...engine.base import limits
from ...engine.base.arrays import Floats
from ...engine.geometry.surfaces import Frame, Material, Mesh, Model, overlapping, placed_boxes
from ..state import tags
from .evaluated import SHAPES, array_of, depsgraph_of, matrix_of, revealed, shown_as_rendered, unit_scale, view_layer_of
from .materials import overrides_of, read_material

# Bonsai imports these as objects, but none of them is a physical thing.
_NOT_PHYSICAL = re.compile(r"Ifc(Space|SpatialZone|Zone|Opening\w*|VirtualElement|Annotation|Grid\w*|\w+(Type|Style))/")
Window = tuple[Frame, Floats]


def is_geometry(obj: Object) -> bool:
    """Return whether an object, in a collection that renders, blocks and reflects light."""
    lit = obj.visible_shadow or obj.visible_diffuse
    return lit and not (obj.hide_render or tags.is_ours(obj) or _NOT_PHYSICAL.match(obj.name))


def read_model(scene: Scene, ignored: set[Object], window: Window | None = None) -> Model:
    """Return the scene's geometry but for some objects. With a window, only what reaches into its box."""
    view_layer = view_layer_of(scene)
    reader = _Reader(scene, ignored, window)
    objects = {obj for obj in _rendered(view_layer.layer_collection) if reader.counts(obj)}
    shown = {obj for obj in objects if shown_as_rendered(obj, view_layer)}
    reader.read(depsgraph_of(scene), {obj: [np.eye(4)] for obj in shown})
    hidden = {obj: [np.eye(4)] for obj in sorted(objects - shown, key=lambda obj: obj.name_full)}
    while hidden := hidden | reader.take_disabled_members():
        with revealed(scene, list(hidden)) as (depsgraph, copies):
            reader.originals = dict(zip(copies, hidden, strict=True))
            reader.read(depsgraph, dict(zip(copies, hidden.values(), strict=True)))
        hidden = {}
    return Model(
        tuple(reader.meshes), np.array(reader.matrices).reshape(-1, 4, 4), tuple(reader.materials), tuple(reader.names)
    )


def _rendered(layer: LayerCollection) -> Iterator[Object]:
    if not layer.exclude and not layer.collection.hide_render:
        yield from layer.collection.objects
        for child in layer.children:
            yield from _rendered(child)


def _members(collection: Collection, disabled: bool = False) -> Iterator[tuple[Object, bool]]:
    """Give the objects that an instanced collection renders, and whether the viewport leaves each out."""
    yield from ((obj, disabled or obj.hide_viewport) for obj in collection.objects)
    for child in collection.children:
        if not child.hide_render:
            yield from _members(child, disabled or child.hide_viewport)


class _Reader:
    def __init__(self, scene: Scene, ignored: set[Object], window: Window | None) -> None:
        self.scale = unit_scale(scene)
        self.overrides = overrides_of(scene)
        self.ignored = ignored
        self.window = window
        self.meshes: list[Mesh] = []
        self.matrices: list[Floats] = []
        self.names: list[str] = []
        self.originals: dict[Object, Object] = {}
        self.materials: list[Material] = []
        self._material_index: dict[Any, int] = {}
        self._disabled: dict[Object, list[Floats]] = {}
        self._triangles = 0

    def counts(self, obj: Object) -> bool:
        return (obj.type in SHAPES or obj.is_instancer) and obj not in self.ignored and is_geometry(obj)

    def take_disabled_members(self) -> dict[Object, list[Floats]]:
        """Return the members of instanced collections that render but were missing, with their instances' matrices."""
        disabled, self._disabled = self._disabled, {}
        return disabled

    def read(self, depsgraph: Depsgraph, owners: dict[Object, list[Floats]]) -> None:
        """Add the owners and what they instance, once under each of their matrices, which are in Blender units."""
        unrendered = {owner: self._follow_collection(owner, depsgraph, owners[owner]) for owner in owners}
        found: list[tuple[int, Floats]] = []
        boxes = []
        for index, instance in enumerate(depsgraph.object_instances):
            obj = instance.object
            owner = (instance.parent if instance.is_instance else obj).original
            if obj.type != "MESH" or owner not in owners or obj.original in unrendered[owner]:
                continue
            if not instance.is_instance and owner.is_instancer and not owner.show_instancer_for_render:
                continue
            for prefix in owners[owner]:
                found.append(
                    (index, matrix_of(np.einsum("ij,jk", prefix, np.array(instance.matrix_world)), self.scale))
                )
                boxes.append((obj.bound_box[0][:], obj.bound_box[6][:]) if self.window else ())
        if self.window and found:
            placed = placed_boxes(np.array(boxes), np.array([matrix for _, matrix in found]), self.window[0])
            found = [found[i] for i in overlapping(placed, self.window[1])]
        wanted: dict[int, list[Floats]] = {}
        for index, matrix in found:
            wanted.setdefault(index, []).append(matrix)
        shared: dict[tuple[object, ...], Mesh | None] = {}
        for index, instance in enumerate(depsgraph.object_instances):
            if index in wanted:
                slots = tuple(self._material(slot.material) for slot in instance.object.material_slots)
                key = (instance.object.data.as_pointer(), *slots)
                if key not in shared:
                    shared[key] = self._mesh(instance.object.data, slots or (self._material(None),))
                if mesh := shared[key]:
                    self.meshes += [mesh] * len(wanted[index])
                    self.matrices += wanted[index]
                    named: Any = (instance.parent if instance.is_instance else instance.object).original
                    self.names += [self.originals.get(named, named).name] * len(wanted[index])

    def _follow_collection(self, owner: Any, depsgraph: Depsgraph, prefixes: list[Floats]) -> set[Any]:
        """Note the members that the viewport's graph will miss, and return those that it shows but renders do not."""
        if owner.instance_type != "COLLECTION" or owner.instance_collection is None:
            return set()
        collection = owner.instance_collection
        matrix = np.array(owner.evaluated_get(depsgraph).matrix_world)
        matrix[:3, 3] -= np.einsum("ij,j", matrix[:3, :3], collection.instance_offset)
        placed = [np.einsum("ij,jk", prefix, matrix) for prefix in prefixes]
        members = {obj: off for obj, off in _members(collection, collection.hide_viewport) if self.counts(obj)}
        unrendered = set(collection.all_objects) - set(members)
        for obj, disabled in members.items():
            if disabled:
                self._disabled.setdefault(obj, []).extend(placed)
            else:
                unrendered |= self._follow_collection(obj, depsgraph, placed)
        return unrendered

    def _material(self, material: Any) -> int:
        original = material and material.original
        if original not in self._material_index:
            self._material_index[original] = len(self.materials)
            self.materials.append(self.overrides.get(original) or read_material(original))
        return self._material_index[original]

    def _mesh(self, data: Any, slots: tuple[int, ...]) -> Mesh | None:
        self._triangles += len(data.loops) - 2 * len(data.polygons)
        limits.require_at_most(self._triangles, limits.TRIANGLES, "triangles", "Hide fine detail from renders")
        vertices, triangles = array_of(data.vertices, "co", "f4", 3), array_of(data.loop_triangles, "vertices", "i4", 3)
        slot = np.zeros(len(triangles), int)
        if len(slots) > 1:
            slot = array_of(data.polygons, "material_index", "i4")[array_of(data.loop_triangle_polygons, "value", "i4")]
        materials = np.array(slots, "i4")[slot.clip(0, len(slots) - 1)]
        sound = np.isfinite(vertices).all(axis=1)
        if not sound.all():
            kept = sound[triangles].all(axis=1)
            vertices = np.where(sound[:, None], vertices, 0)
            triangles = triangles[kept]
            materials = materials[kept]
        return Mesh(vertices, triangles, materials) if len(triangles) else None
