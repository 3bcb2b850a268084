"""A few shapes from which the examples, the benchmarks and the tests model their rooms. Sizes are metres."""

from collections.abc import Sequence
from typing import Any

import bpy

# isort: split
import bmesh  # which exists only once bpy is loaded

Point = Sequence[float]
Colour = float | tuple[float, float, float]


def empty_scene() -> Any:
    """Start a file with nothing in it, and return its scene."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


def paint(colour: Colour, name: str = "", alpha: float = 1.0) -> Any:
    """Return a matt material. One number is a grey of that reflectance."""
    rgb = colour if isinstance(colour, tuple) else (colour,) * 3
    name = name or f"Paint {colour} {alpha}"
    if name not in bpy.data.materials:
        material = bpy.data.materials.new(name)
        if material.node_tree is None:
            material.use_nodes = True
        inputs = material.node_tree.nodes["Principled BSDF"].inputs
        inputs["Base Color"].default_value, material.diffuse_color = (*rgb, 1), (*rgb, alpha)
        inputs["Alpha"].default_value, inputs["Roughness"].default_value = alpha, 1
        inputs["Specular IOR Level"].default_value = 0
    return bpy.data.materials[name]


def mesh(name: str, vertices: Sequence[Point], faces: Sequence[Sequence[int]], materials: Sequence[Any] = ()) -> Any:
    """Add a mesh. Materials go to the faces in order, and the last goes to all that remain."""
    data = bpy.data.meshes.new(name)
    data.from_pydata(vertices, [], faces)
    for material in materials:
        data.materials.append(material)
    for face in data.polygons if materials else ():
        face.material_index = min(face.index, len(materials) - 1)
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new(name, data))
    return obj


def prism(name: str, plan: Sequence[Point], low: float, high: float, *materials: Any) -> Any:
    """Add an upright prism. Its materials are those of the bottom, the top and the sides, or one for all."""
    n = len(plan)
    faces = [list(range(n))[::-1], list(range(n, 2 * n)), *([i, (i + 1) % n, (i + 1) % n + n, i + n] for i in range(n))]
    return mesh(name, [(x, y, z) for z in (low, high) for x, y in plan], faces, materials)


def rectangle(x0: float, y0: float, x1: float, y1: float) -> list[Point]:
    """Return a rectangle's corners."""
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def box(name: str, low: Point, high: Point, *materials: Any) -> Any:
    """Add a box between two corners."""
    return prism(name, rectangle(low[0], low[1], high[0], high[1]), low[2], high[2], *materials)


def shell(plan: Sequence[Point], height: float, name: str = "Room") -> Any:
    """Add a room with the usual reflectances: floor 0.2, ceiling 0.7 and walls 0.5."""
    return prism(name, plan, 0, height, paint(0.2, "Floor"), paint(0.7, "Ceiling"), paint(0.5, "Walls"))


def gabled(length: float, width: float, eaves: float, ridge: float, floor: Any, roof: Any, walls: Any) -> Any:
    """Add a room under a pitched roof, whose ridge runs along X."""
    gable = [(0, 0), (width, 0), (width, eaves), (width / 2, ridge), (0, eaves)]
    faces = [[0, 5, 6, 1], [2, 7, 8, 3], [3, 8, 9, 4], [1, 6, 7, 2], [4, 9, 5, 0], [0, 1, 2, 3, 4], [9, 8, 7, 6, 5]]
    return mesh("Room", [(x, y, z) for x in (0, length) for y, z in gable], faces, [floor, roof, roof, walls])


def glaze(obj: Any, face: int, stretches: Sequence[Point], sill: float, head: float) -> None:
    """Put windows in an upright face of a mesh. Each stretch is in metres along X or Y, whichever way the face runs."""
    shape: Any = bmesh.new()
    shape.from_mesh(obj.data)
    faces = [list(shape.faces)[face]]
    along = int(abs(faces[0].normal.x) > 0.5)
    for axis, at in [(2, sill), (2, head), *((along, end) for stretch in stretches for end in stretch)]:
        normal = [float(index == axis) for index in range(3)]
        parts: Any = [*faces, *{edge for each in faces for edge in each.edges}]
        cut = bmesh.ops.bisect_plane(shape, geom=parts, plane_co=[at * each for each in normal], plane_no=normal)
        faces = [each for each in cut["geom"] if isinstance(each, bmesh.types.BMFace)]
    obj.data.materials.append(paint((0.75, 0.85, 0.9), "Glass", alpha=0.1))
    for each in faces:
        middle = each.calc_center_median()
        if sill < middle.z < head and any(start < middle[along] < end for start, end in stretches):
            each.material_index = len(obj.data.materials) - 1
    shape.to_mesh(obj.data)
    shape.free()
