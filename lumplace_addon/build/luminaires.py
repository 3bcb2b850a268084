"""Luminaire objects: true-size bodies that share a mesh, each with its lights as children."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Material, Object, Scene
from mathutils import Matrix

from ...engine.base.arrays import at_height, pairs, quads
from ...engine.geometry.layout import Layout, Placement, same_light
from ...engine.geometry.sampling import around_z
from ...engine.photometry.luminaire import Luminaire
from ...engine.report.schedule import rim
from ..read.evaluated import unit_scale
from ..read.places import placement_of
from ..state import storage, tags
from ..state.properties import Room, settings_of_luminaire
from . import lights
from .blocks import add_node, collection_of, fill_mesh, fresh_nodes, new_object, remove, results_collection, shared
from .looks import is_in_front

# A luminaire is usually flush with the ceiling, so its face and lights sit this far below its centre.
_FACE_DROP = 0.003
_LIGHT_DROP = 0.006
_SOLID_RADIUS = 1.0
_AMBER = (1, 0.72, 0.25, 1)  # in Solid mode


def place_layout(scene: Scene, room: Room, layout: Layout) -> None:
    """Make a room's luminaire objects match a layout. Locked ones that belong to it are kept as they are."""
    scale = unit_scale(scene)
    waiting = list(layout)
    going = []
    for obj in tags.objects_of(scene, room.uid, tags.LUMINAIRE):
        own = (placement_of(obj, scale),)
        twin = next((p for p in waiting if same_light(own, (p,))), None) if settings_of_luminaire(obj).locked else None
        if twin:
            waiting.remove(twin)
        else:
            going.append(obj)
    remove(going)
    collection = results_collection(scene, room)
    for index, placement in enumerate(waiting):
        add_luminaire(scene, collection, room.uid, placement, f"Luminaire {index + 1}")
    fit_out(scene, room)


def add_luminaire(scene: Scene, collection: Collection, room_id: str, placement: Placement, name: str) -> Object:
    """Add one luminaire's body. `fit_out` then gives it its lights."""
    scale = unit_scale(scene)
    obj = new_object(
        collection, name, _body(storage.luminaire_of(scene, placement.luminaire), scale), tags.LUMINAIRE, room_id
    )
    obj[tags.TYPE] = placement.luminaire
    if placement.layer or placement.on_wall:
        obj[tags.LAYER], obj[tags.ON_WALL] = placement.layer, placement.on_wall
    obj.location = [value / scale for value in (placement.x, placement.y, placement.z)]
    obj.rotation_euler = [math.radians(angle) for angle in (placement.roll, placement.tilt, placement.rotation)]
    obj.lock_scale, obj.color = (True, True, True), _AMBER
    # The face glows for the camera and in mirrors only: the lights do the lighting, and bodies block none of it.
    obj.visible_shadow = obj.visible_diffuse = obj.visible_volume_scatter = False
    if placement.level < 1 or placement.locked:
        settings_of_luminaire(obj).level = placement.level * 100
        settings_of_luminaire(obj).locked = placement.locked
    return obj


def fit_out(scene: Scene, room: Room) -> None:
    """Give each luminaire the body and lights of its type and level, and drop lights whose luminaire is gone.

    Nothing is written that is already right, so this causes no update when nothing has changed.
    """
    scale = unit_scale(scene)
    in_front = is_in_front(scene, room)
    bodies = tags.objects_of(scene, room.uid, tags.LUMINAIRE)
    parts: dict[Object | None, list[Object]] = {}
    for part in tags.objects_of(scene, room.uid, tags.LIGHT, tags.SOLID):
        parts.setdefault(part.parent, []).append(part)
    known: dict[tuple[str, float], tuple[Any, list[tuple[bool, Any]]]] = {}
    spare, usual = [], collection_of(scene, tags.RESULTS, room.uid)
    for obj in bodies:
        key = tags.type_of(obj)
        level = round(settings_of_luminaire(obj).level / 100, 4)
        luminaire = storage.luminaire_of(scene, key)
        if (key, level) not in known:
            data = [(up, lights.light_data(luminaire, up, level, scale)) for up in lights.halves(luminaire)]
            known[key, level] = _body(luminaire, scale), data
        body, wanted = known[key, level]
        if obj.data and tags.is_ours(obj.data) and obj.data.get(tags.KEY) != body[tags.KEY]:
            obj.data = body
        if obj.show_in_front != in_front:
            obj.show_in_front = in_front
        own = parts.pop(obj, [])
        for light in (part for part in own if part[tags.ROLE] == tags.LIGHT and part.hide_render != obj.hide_render):
            light.hide_render = obj.hide_render
        for up, data in wanted:
            _attach(obj, usual, own, tags.LIGHT, data, up, scale)
        if settings_of_luminaire(obj).show_solid:
            _attach(obj, usual, own, tags.SOLID, _solid(luminaire, scale), False, scale)
        spare += own
    remove(spare + [part for orphans in parts.values() for part in orphans])


def _attach(
    obj: Object, usual: Collection | None, parts: list[Object], role: str, data: Any, up: bool, scale: float
) -> None:
    """Take a luminaire's part from its `parts`, or make it. `usual` is the collection that it is probably in."""
    part = next((each for each in parts if each[tags.ROLE] == role and each.get("lumplace_up", False) == up), None)
    if part:
        parts.remove(part)
        if part.data.get(tags.KEY) != data[tags.KEY]:
            part.data = data
        return
    # `users_collection` looks through every collection, which is slow in a large building.
    collection = usual if usual and usual.objects.get(obj.name) == obj else obj.users_collection[0]
    part = new_object(collection, f"{obj.name} {role}", data, role, obj[tags.ROOM])
    part.parent = obj
    part["lumplace_up"] = up
    part.hide_select = True
    part.matrix_basis = Matrix.Translation((0, 0, -_LIGHT_DROP / scale)) @ Matrix.Rotation(math.pi * up, 4, "X")
    part.visible_camera = False
    if role == tags.SOLID:
        part.display_type = "WIRE"
        part.hide_render = True
        part.show_in_front = True


def _body(luminaire: Luminaire, scale: float) -> Any:
    def make() -> Any:
        outer, inner = rim(luminaire.body), rim(luminaire.opening)
        rings = [at_height(outer, -_FACE_DROP / 2), at_height(outer, max(luminaire.body.height, 0.01) - _FACE_DROP / 2)]
        n, ring = len(outer), np.arange(len(outer))
        faces = [
            ring[::-1].tolist(),
            (ring + n).tolist(),
            *([i, (i + 1) % n, (i + 1) % n + n, i + n] for i in range(n)),
        ]
        mesh = bpy.data.meshes.new(luminaire.name[:60])
        vertices = np.vstack([*rings, at_height(inner[::-1], -_FACE_DROP)]) / scale
        mesh.from_pydata(vertices.tolist(), [], [*faces, list(range(2 * n, len(vertices)))])
        mesh.materials.append(shared(bpy.data.materials, "housing", _housing))
        mesh.materials.append(shared(bpy.data.materials, f"face {luminaire.key}", lambda: _face(luminaire)))
        mesh.polygons[-1].material_index = 1
        return mesh

    return shared(bpy.data.meshes, f"body {luminaire.key} {scale}", make)


def _housing() -> Material:
    material = bpy.data.materials.new("LumPlace Housing")
    material.diffuse_color = _AMBER
    tree = fresh_nodes(material)
    add_node(tree, "OutputMaterial", {0: add_node(tree, "BsdfDiffuse", {"Color": (0.8, 0.8, 0.8, 1)}).outputs[0]})
    return material


def _face(luminaire: Luminaire) -> Material:
    """A face that glows for the camera alone, at about the luminance seen from 60° off its axis."""
    material = bpy.data.materials.new("LumPlace Face")
    material.diffuse_color = (1, 0.95, 0.75, 1)
    tree = fresh_nodes(material)
    candela = float(luminaire.intensity(np.arange(0, 360, 15.0), np.array(60.0)).mean())
    radiance = np.clip(2 * candela / max(luminaire.opening.area, 1e-3) / lights.LUMENS_A_WATT, 5, 200)
    seen = add_node(tree, "LightPath").outputs["Is Camera Ray"]
    strength = add_node(tree, "Math", {0: seen, 1: float(radiance)}, operation="MULTIPLY").outputs[0]
    emission = add_node(tree, "Emission", {"Color": (*lights.light_colour(luminaire), 1), "Strength": strength})
    add_node(tree, "OutputMaterial", {0: emission.outputs[0]})
    if hasattr(material, "cycles"):
        material.cycles.emission_sampling = "NONE"
    return material


def _solid(luminaire: Luminaire, scale: float) -> Any:
    def make() -> Any:
        c, gamma = pairs(np.linspace(0, 1, 25), np.linspace(0, np.pi, 37)).T
        directions = around_z(-np.cos(gamma), c)
        candela = luminaire.towards(directions)
        index = np.arange(len(c)).reshape(37, 25)
        mesh = bpy.data.meshes.new("Photometric solid")
        fill_mesh(
            mesh, directions * (candela / max(candela.max(), 1e-9) * _SOLID_RADIUS / scale)[:, None], quads(index)
        )
        return mesh

    return shared(bpy.data.meshes, f"solid {luminaire.key} {scale}", make)
