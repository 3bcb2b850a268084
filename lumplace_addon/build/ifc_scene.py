"""An IFC file as a scene, laid out as Bonsai lays it out, so that the rest of LumPlace reads both alike.

Nothing here carries LumPlace's marks: it is the user's model, which blocks light and is never cleared.
"""

import math
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Material, Mesh, Scene
from mathutils import Matrix

from ...engine.base.arrays import Floats
from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import drain
from ...engine.ifc.building import SPACE, Body, Building, Style, title_of
from ...engine.ifc.facts import Part
from ...engine.ifc.meshing import read_building
from ..jobs.casters import best_caster
from ..read.bonsai import GEOREFERENCE, LENGTH_UNITS, OFFSETS
from .blocks import add_node, fill_mesh, fresh_nodes


def import_ifc(scene: Scene, path: Path | str) -> tuple[str, ...]:
    """Fill an empty scene from an IFC file, and return remarks for the user."""
    _require_empty(scene)
    building = drain(read_building(Path(path), best_caster()))
    fill_scene(scene, building, Path(path))
    return building.remarks


def fill_scene(scene: Scene, building: Building, path: Path) -> None:
    """Put the building that was read from a file into an empty scene."""
    _require_empty(scene)
    _describe(scene, building, path)
    facts = building.facts
    project = _add_part(building, scene.collection, "IfcProject", facts.project)
    storeys = {each.global_id: _add_part(building, project, "IfcBuildingStorey", each) for each in facts.storeys}
    by_class = {SPACE: _add_collection(project, SPACE)}
    for ifc_class, part in (("IfcSite", facts.site), ("IfcBuilding", facts.building)):
        if part.global_id:
            is_drawn = any(each.step_id == building.step_ids.get(part.global_id) for each in building.elements)
            by_class[ifc_class] = _add_part(building, project, ifc_class, part, with_empty=not is_drawn)
    bodies = dict.fromkeys(element.body for element in building.elements)
    styles = dict.fromkeys(style for body in bodies for style in body.styles if style)
    materials = {style: _material(style) for style in styles}
    meshes = {body: _mesh(body, materials) for body in bodies}
    for element in building.elements:
        collection = by_class.get(element.ifc_class) or storeys.get(element.storey) or project
        obj = _add_object(collection, element.title, meshes[element.body], element.matrix, element.step_id)
        if element.ifc_class == SPACE:
            obj.hide_render = True
            obj.display_type = "WIRE"
    scene.view_layers[0].update()


def _require_empty(scene: Scene) -> None:
    if len(scene.objects):
        raise LumPlaceError(f"The scene '{scene.name}' is not empty. Import the IFC file into a new scene.")


def _store(block: Any, group: str, values: dict[str, object]) -> None:
    """Store properties where Bonsai's own would be."""
    store = block.bl_system_properties_get(do_create=True) if bpy.app.version >= (5, 0) else block
    if group not in store:
        store[group] = {}
    store[group].update(values)


def _describe(scene: Scene, building: Building, path: Path) -> None:
    """Record the file, its unit and the false origin."""
    _store(scene, "BIMProperties", {"ifc_file": str(path.resolve())})
    metres = building.facts.unit.metres
    shown = next((name for name, unit in LENGTH_UNITS.items() if math.isclose(unit.metres, metres)), "METERS")
    units: Any = scene.unit_settings
    units.system = "IMPERIAL" if shown in ("FEET", "INCHES") else "METRIC"
    units.length_unit = shown
    units.scale_length = 1
    to_ifc = building.to_ifc
    figures = dict(zip(OFFSETS, to_ifc[:3, 3] / metres, strict=True))
    figures |= {"blender_x_axis_abscissa": to_ifc[0, 0], "blender_x_axis_ordinate": to_ifc[1, 0]}
    _store(scene, GEOREFERENCE, {name: repr(float(figure)) for name, figure in figures.items()})
    _store(scene, GEOREFERENCE, {"has_blender_offset": int(not np.array_equal(to_ifc, np.eye(4)))})


def _add_collection(parent: Collection, name: str) -> Collection:
    collection = bpy.data.collections.new(name)
    parent.children.link(collection)
    return collection


def _add_part(building: Building, parent: Any, ifc_class: str, part: Part, with_empty: bool = True) -> Collection:
    """Add the collection of the project or of a spatial element, and the empty that stands for it."""
    title = title_of(ifc_class, part.name)
    collection = _add_collection(parent, title)
    if with_empty:
        matrix = np.eye(4)
        matrix[2, 3] = part.matrix[2, 3] - building.to_ifc[2, 3] if ifc_class == "IfcBuildingStorey" else 0
        obj = _add_object(collection, title, None, matrix, building.step_ids.get(part.global_id, 0))
        _store(obj, "BIMObjectProperties", {"collection": collection})
        _store(collection, "BIMCollectionProperties", {"obj": obj})
    return collection


def _add_object(collection: Collection, name: str, mesh: Mesh | None, matrix: Floats, step_id: int) -> Any:
    obj = bpy.data.objects.new(name, mesh)
    obj.matrix_basis = Matrix(matrix.tolist())
    if step_id:
        _store(obj, "BIMObjectProperties", {"ifc_definition_id": step_id})
    collection.objects.link(obj)
    return obj


def _mesh(body: Body, materials: dict[Style, Material]) -> Mesh:
    mesh = bpy.data.meshes.new(body.name)
    fill_mesh(mesh, body.vertices, body.triangles)
    mesh.shade_flat()
    if any(body.styles):
        for style in body.styles:
            mesh.materials.append(materials[style] if style else None)
        mesh.polygons.foreach_set("material_index", body.slots.astype("i4"))
    return mesh


def _material(style: Style) -> Material:
    material = bpy.data.materials.new(style.name)
    alpha = 1 - style.transparency
    material.diffuse_color = (*style.colour, alpha)
    tree = fresh_nodes(material)
    shader = add_node(tree, "BsdfPrincipled", {"Base Color": (*style.colour, 1), "Alpha": alpha, "Roughness": 1})
    add_node(tree, "OutputMaterial", {"Surface": shader.outputs[0]})
    _store(material, "BIMStyleProperties", {"ifc_definition_id": style.step_id})
    return material
