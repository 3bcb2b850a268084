"""Everything in a scene that renders, as the engine's model. What renders is what counts for light."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Object, Scene

from ...engine.base import limits
from ...engine.base.arrays import Floats, transform
from ...engine.geometry.surfaces import Frame, Model, Remark, overlapping, placed_boxes
from ..state import tags
from . import ifc, remarks
from .differences import Differences
from .evaluated import SHAPES, depsgraph_of, matrix_of, revealed, unit_scale
from .meshes import Finishes, RawMesh, copy_mesh
from .rendered import repeats_children

Window = tuple[Frame, Floats]
# Lights, hair and points are read for the remarks on them, and for any meshes that their nodes make.
READ = SHAPES | {"LIGHT", "CURVES", "POINTCLOUD"}


def is_geometry(obj: Object) -> bool:
    """Return whether an object, in a collection that renders, blocks and reflects light."""
    lit = obj.visible_shadow or obj.visible_diffuse
    return lit and not obj.hide_render and not tags.is_ours(obj) and ifc.is_physical(obj)


def read_model(scene: Scene, ignored: set[Object], window: Window | None = None) -> Model:
    """Return the scene's geometry but for some objects. With a window, only what reaches into its box."""
    depsgraph = depsgraph_of(scene)
    differences = Differences(scene)
    reader = _Reader(scene, differences, ignored, window)
    objects = {obj for obj in differences.rendered if reader.counts(obj) and not repeats_children(obj.parent)}
    shown = {obj for obj in objects if differences.rendered[obj] and not differences.differs(obj)}
    reader.read(depsgraph, shown, {})
    if hidden := objects - shown:
        with revealed(scene, sorted(hidden, key=lambda obj: obj.name_full), differences) as (scratch, copies):
            reader.read(scratch, hidden, {copy: original for original, copy in copies.items()})
            lost = [obj.name for obj in hidden if copies[obj].evaluated_get(scratch).hide_viewport]
            reader.remarks += map(remarks.on_animated_hiding, sorted(lost))
    return reader.model()


@dataclass(frozen=True)
class _Placed:
    """A mesh under a matrix (4, 4) to world metres. `source` is the object it is of, and `owner` what placed it."""

    mesh: RawMesh
    matrix: Floats
    owner: Any
    source: Any


class _Reader:
    def __init__(self, scene: Scene, differences: Differences, ignored: set[Object], window: Window | None) -> None:
        self.scene = scene
        self.differences = differences
        self.scale = unit_scale(scene)
        self.ignored = ignored
        self.window = window
        self.finishes = Finishes(scene)
        self.placed: list[_Placed] = []
        self.remarks: list[Remark] = []
        self._cut_by: dict[Any, str] = {}
        self._uncounted: dict[Any, set[Any]] = {}
        self._triangles = 0

    def counts(self, obj: Object) -> bool:
        """Return whether an object that is enabled in renders is read."""
        if obj.type == "LIGHT":
            return not tags.is_ours(obj) or self.scene not in obj.users_scene
        return (obj.type in READ or obj.is_instancer) and obj not in self.ignored and is_geometry(obj)

    def read(self, depsgraph: Depsgraph, owners: set[Object], originals: dict[Any, Any]) -> None:
        """Add the owners and what they instance. `originals` leads from the graph's scratch copies, if it has any."""
        found: list[tuple[int, Floats, Any, Any]] = []
        boxes = []
        sources: dict[Any, list[Any]] = {}
        for index, instance in enumerate(depsgraph.object_instances):
            obj = instance.object
            source = originals.get(obj.original, obj.original)
            owner = source
            if instance.is_instance:
                owner = originals.get(instance.parent.original, instance.parent.original)
            if owner not in owners or not instance.show_self:
                continue
            matrix = matrix_of(instance.matrix_world, self.scale)
            if obj.type == "LIGHT":
                self._note_light(obj.data, source, owner, matrix)
            elif obj.type in READ and not self._is_uncounted_member(source, owner):
                box = (obj.bound_box[0][:], obj.bound_box[6][:])
                sources.setdefault(source, []).append((box, matrix))
                if obj.type == "MESH":
                    found.append((index, matrix, owner, source))
                    boxes.append(box)
        for source, places in sources.items():
            self._note_source(source, places, bool(originals))
        if self.window and found:
            placed = placed_boxes(np.array(boxes), np.array([each[1] for each in found]), self.window[0])
            found = [found[i] for i in overlapping(placed, self.window[1])]
        self._copy_meshes(depsgraph, {index: rest for index, *rest in found})

    def model(self) -> Model:
        """Return all that was read. No dependency graph may be in use, as reading images can update them."""
        finished = {raw: self.finishes.finish(raw) for raw in dict.fromkeys(each.mesh for each in self.placed)}
        meshes = []
        kept = []
        for each in self.placed:
            mesh, glowing = finished[each.mesh]
            if mesh is None:
                continue
            meshes.append(mesh)
            kept.append(each)
            if len(glowing):
                self.remarks.append(remarks.on_glow(each.owner.name, _box_of(transform(glowing, each.matrix))))
            if each.source in self._cut_by:
                box = _box_of(transform(mesh.vertices, each.matrix))
                self.remarks.append(remarks.on_cutter(each.source.name, self._cut_by[each.source], box))
        return Model(
            tuple(meshes),
            np.array([each.matrix for each in kept]).reshape(-1, 4, 4),
            tuple(self.finishes.materials),
            tuple(each.owner.name for each in kept),
            tuple(self.remarks),
        )

    def _copy_meshes(self, depsgraph: Depsgraph, wanted: dict[int, list[Any]]) -> None:
        """Copy the meshes of some of a graph's instances, which are given by index with matrix, owner and source."""
        copied: dict[tuple[object, ...], RawMesh] = {}
        sampled: dict[tuple[object, ...], RawMesh] = {}
        for index, instance in enumerate(depsgraph.object_instances):
            if index not in wanted:
                continue
            matrix, owner, source = wanted[index]
            data: Any = instance.object.data
            slots = tuple(slot.material and slot.material.original for slot in instance.object.material_slots)
            key = (data.as_pointer(), *slots)
            if key not in copied:
                self._triangles += len(data.loops) - 2 * len(data.polygons)
                limits.require_at_most(self._triangles, limits.TRIANGLES, "triangles", "Hide fine detail from renders")
                copied[key] = copy_mesh(data, slots or (None,))
            proportions = self.finishes.proportions(slots, matrix)
            if (key, proportions) not in sampled:
                sampled[key, proportions] = self.finishes.sampled(copied[key], data, proportions)
            self.placed.append(_Placed(sampled[key, proportions], matrix, owner, source))

    def _is_uncounted_member(self, source: Any, owner: Any) -> bool:
        return owner.instance_type == "COLLECTION" and source in self._uncounted_in(owner.instance_collection)

    def _uncounted_in(self, collection: Any) -> set[Any]:
        """Return the objects that an instanced collection renders but that are not built, such as its spaces."""
        if collection not in self._uncounted:
            found = self._uncounted[collection] = set()
            for obj in collection.all_objects if collection else ():
                if not obj.hide_render and not self.counts(obj):
                    found.add(obj)
                elif obj.instance_type == "COLLECTION":
                    found |= self._uncounted_in(obj.instance_collection)
        return self._uncounted[collection]

    def _note_light(self, light: Any, source: Any, owner: Any, matrix: Floats) -> None:
        if light.energy and any(light.color) and source.visible_diffuse:
            name = source.name if source == owner else f"{owner.name} / {source.name}"
            self.remarks.append(remarks.on_light(name, light, matrix[:3, 3]))

    def _note_source(self, source: Any, places: list[Any], is_copied: bool) -> None:
        """Note an object's cutters, and any doubts about its shape. Its places are own boxes with their matrices."""
        for cutter in remarks.cutters_of(source):
            self._cut_by.setdefault(cutter, source.name)
        for text in remarks.shape_doubts(source, self.differences, is_copied):
            boxes, matrices = map(np.array, zip(*places, strict=True))
            box = _box_of(placed_boxes(boxes, matrices, Frame()).reshape(-1, 3))
            self.remarks.append(Remark(text, box, remarks.SHAPE))


def _box_of(points: Floats) -> Floats:
    """Return the bounds (2, 3) of points (n, 3)."""
    return np.array([points.min(axis=0), points.max(axis=0)], float)
