"""The false-colour working plane with its legend and marks, and the false colours of the room's surfaces.

Colours are a colour attribute, which Solid mode shows directly and an emission shader shows elsewhere. The legend is
coloured in the same way, so that any view transform shifts both alike. None of it renders.
"""

from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh, Scene
from mathutils import Matrix
from mathutils.geometry import delaunay_2d_cdt

from ...engine.base.arrays import Floats, Ints, at_height, digest, quads
from ...engine.design.result import Result, Site
from ...engine.geometry.outline import distance_to, hatching, outline_of
from ...engine.geometry.walls import walls_of
from ...engine.light.direct import Sensors
from ...engine.report import palette
from ...engine.report.boards import boards_of
from ...engine.report.isolux import isolux_lines
from ...engine.report.schedule import STALE
from ..read.evaluated import array_of, unit_scale
from ..state import storage, tags
from ..state.properties import DisplaySettings, Room, settings_of
from .blocks import add_node, fill_mesh, fresh_nodes, new_object, remove, results_collection, shared
from .sketch import Sketch

COLOUR = "False Colour"
LUX = "lux"
_INITIAL = "initial_lux"
_WHITE = (1.0, 1.0, 1.0)
_DARK = (0.1, 0.1, 0.12)
_RED = (0.85, 0.15, 0.12)
_MISS_COLOURS = np.array([_RED, (0.97, 0.95, 0.6), (0.45, 0.7, 0.5)])
_DIAMOND = np.array([[-1, 0], [0, -1], [1, 0], [0, 1]])
_MOST_VALUES = 300
_LIGHT = 0.55  # of the scale, from which the colours are light enough for dark text


def draw_plane(scene: Scene, room: Room, result: Result) -> None:
    """Make or repaint a room's plane and overlay."""
    site = result.site
    display = settings_of(scene).display
    scale = unit_scale(scene)
    plane, overlay = (_object(scene, room, role, site) for role in (tags.PLANE, tags.OVERLAY))
    if plane.mode == "EDIT" or overlay.mode == "EDIT":
        return
    shape = digest(*site.outline.loops, site.raster.xs, site.raster.ys, site.raster.z, scale)
    if plane.get(tags.KEY) != shape or not len(plane.data.vertices):
        points, triangles = _triangulated(site)
        fill_mesh(plane.data, at_height(points, site.raster.sample(site.raster.z, points) + 0.002) / scale, triangles)
        plane[tags.KEY] = shape
    picture = palette.maintained_picture(result)
    top = display.scale if display.use_scale else palette.scale_top(result)
    lux = site.raster.sample(picture, array_of(plane.data.vertices, "co", "f4", 3) * scale)
    _set_values(plane.data, LUX, lux)
    _paint(plane.data, _colours(lux, result, display, top))
    # Among many rooms, legends would cover the neighbours, so only the active room has one.
    overlay[tags.KEY] = has_legend = room == storage.active_room(scene)
    vertices, triangles, colours = _overlay(result, display, top, has_legend).arrays()
    fill_mesh(overlay.data, vertices / scale, triangles)
    _paint(overlay.data, colours)
    for obj in (plane, overlay):
        if (obj.show_in_front, obj.hide_viewport) != (display.in_front, not display.show):
            obj.show_in_front = display.in_front
            obj.hide_viewport = not display.show
    _draw_boards(scene, room, result, top)
    surfaces: list[Any] = tags.objects_of(scene, room.uid, tags.SURFACES)
    for obj in surfaces:
        if not display.surfaces:
            remove([obj])
        elif _INITIAL in obj.data.attributes:
            lux = array_of(obj.data.attributes[_INITIAL].data, "value", "f4") * result.targets.maintenance_factor
            _set_values(obj.data, LUX, lux)
            _paint(obj.data, _faded(palette.ramp(lux / top), result))


def _draw_boards(scene: Scene, room: Room, result: Result, top: float) -> None:
    """Colour the face of each board, on the plane's scale."""
    sheets, shown = boards_of(result), settings_of(scene).display.show
    if not (sheets and shown):
        remove(tags.objects_of(scene, room.uid, tags.BOARDS))
        return
    points, faces = list[Floats](), []
    for board in sheets:
        faces.append(quads(np.arange(board.lux.size).reshape(board.lux.shape)) + sum(map(len, points)))
        points.append(board.nodes)
    obj, lux = _object(scene, room, tags.BOARDS, result.site), np.concatenate([each.lux.ravel() for each in sheets])
    if obj.mode != "EDIT":
        fill_mesh(obj.data, np.vstack(points) / unit_scale(scene), np.vstack(faces))
        _set_values(obj.data, LUX, lux)
        _paint(obj.data, _faded(palette.ramp(lux / top), result))


def draw_surfaces(scene: Scene, room: Room, site: Site, sensors: Sensors, faces: Ints, lux: Floats) -> None:
    """Make the mesh over a room's floor, walls and ceiling, with initial lux. `draw_plane` colours it."""
    obj = _object(scene, room, tags.SURFACES, site)
    fill_mesh(obj.data, (sensors.points + 0.01 * sensors.normals) / unit_scale(scene), faces)
    _set_values(obj.data, _INITIAL, lux)


def _object(scene: Scene, room: Room, role: str, site: Site) -> Any:
    found: list[Any] = tags.objects_of(scene, room.uid, role)
    if not found:
        name = {tags.PLANE: "Working Plane", tags.OVERLAY: "Legend", tags.SURFACES: "Surfaces", tags.BOARDS: "Boards"}[
            role
        ]
        mesh = tags.mark(bpy.data.meshes.new(name), tags.SHARED)
        mesh.materials.append(shared(bpy.data.materials, "false colour", _material))
        found = [new_object(results_collection(scene, room), name, mesh, role, room.uid)]
        found[0].hide_render = found[0].hide_select = True
        found[0].visible_shadow = found[0].visible_diffuse = found[0].visible_glossy = False
    matrix = site.frame.matrix
    matrix[:3, 3] /= unit_scale(scene)
    if not np.allclose(found[0].matrix_basis, matrix, atol=1e-4):
        found[0].matrix_basis = Matrix(matrix.tolist())
    return found[0]


def _material() -> Material:
    material = bpy.data.materials.new("LumPlace False Colour")
    tree = fresh_nodes(material)
    emission = add_node(tree, "Emission", {"Color": add_node(tree, "VertexColor", layer_name=COLOUR).outputs[0]})
    add_node(tree, "OutputMaterial", {0: emission.outputs[0]})
    return material


def _triangulated(site: Site) -> tuple[Floats, Ints]:
    """Return points (n, 2) and triangles (t, 3) that cover the outline exactly, with a vertex at each raster node."""
    outline, nodes = site.outline, site.raster.nodes
    nodes = nodes[outline.contains(nodes) & (distance_to(outline.segments, nodes) > 0.005)]
    sides = np.arange(2 * len(outline.segments)).reshape(-1, 2)
    points = np.vstack([outline.segments.reshape(-1, 2), nodes])
    triangulation: Any = delaunay_2d_cdt(points.tolist(), sides.tolist(), [], 0, 1e-5, False)
    vertices, _, faces, *_ = triangulation
    points, triangles = np.array(vertices), np.array(faces)
    return points, triangles[outline.contains(points[triangles].mean(axis=1))]


def _set_values(mesh: Mesh, name: str, values: Floats) -> None:
    attribute: Any = mesh.attributes.get(name) or mesh.attributes.new(name, "FLOAT", "POINT")
    attribute.data.foreach_set("value", values.astype("f4"))


def _paint(mesh: Mesh, srgb: Floats) -> None:
    attribute: Any = mesh.color_attributes.get(COLOUR) or mesh.color_attributes.new(COLOUR, "FLOAT_COLOR", "POINT")
    attribute.data.foreach_set(
        "color", np.column_stack([palette.to_linear(srgb), np.ones(len(srgb))]).astype("f4").ravel()
    )
    mesh.attributes.active_color_name = mesh.attributes.default_color_name = COLOUR
    mesh.update()


def _miss_levels(result: Result) -> Floats:
    """Return the least lux that U0 allows, and the target for the mean."""
    least = (result.targets.u0 or 0) * result.assessment.em
    return np.array([least, max(result.targets.lux or 0, least)])


def _colours(lux: Floats, result: Result, display: DisplaySettings, top: float) -> Floats:
    missed = display.mode == "missed"
    return _faded(
        _MISS_COLOURS[np.searchsorted(_miss_levels(result), lux)] if missed else palette.ramp(lux / top), result
    )


def _faded(colours: Floats, result: Result) -> Floats:
    return np.repeat(0.3 + 0.4 * colours.mean(axis=-1, keepdims=True), 3, axis=-1) if result.stale else colours


def _overlay(result: Result, display: DisplaySettings, top: float, legend: bool) -> Sketch:
    site, outline = result.site, result.site.outline
    sketch = Sketch(float(site.raster.z.max()) + 0.002, float(np.clip(np.sqrt(outline.area) / 30, 0.14, 0.8)))
    if result.stale:
        sketch.text(outline.box.mean(axis=0), STALE, _WHITE, 2, _RED)
        return sketch
    levels = _miss_levels(result) if display.mode == "missed" else palette.levels(top)
    if display.isolux:
        picture = palette.maintained_picture(result)
        sketch.lines(np.concatenate([isolux_lines(site, picture, level) for level in levels]), 0.06, _DARK)
    for task in result.targets.tasks:
        corners = site.frame.to_local(task.corners)[:, :2]
        sketch.lines(np.stack([corners, np.roll(corners, 1, axis=0)], axis=1), 0.12, _WHITE)
    for area in result.targets.excluded:
        sketch.lines(hatching(area.outline_in(site.frame), sketch.size), 0.08, _WHITE)
    for shade in result.shades:
        sketch.quads(shade.points[:, None, :2] + _DIAMOND * 0.25 * sketch.size, _RED, 2)
        sketch.lines(outline_of([shade.outline]).segments, 0.12, _RED, 2)
    for wall, figures in result.walls if display.values else ():
        label = f"{wall.name}: {figures.em:.0f}"
        sketch.text(wall.label_place(0.7 * sketch.size, 0.25 * sketch.size * len(label)), label, _WHITE, 0.8, _DARK)
    for index, wall in enumerate(walls_of(outline) if legend and not (display.values and result.walls) else ()):
        sketch.text(wall.label_place(0.6 * sketch.size, 0.6 * sketch.size), str(index + 1), _WHITE, 0.7, _DARK)
    points, lux = result.shown_points
    if not display.values:  # the dots show what is assessed, and so where the border is
        sketch.quads(np.vstack([points, site.edge])[:, None, :2] + _DIAMOND * 0.1 * sketch.size, _WHITE)
    else:
        for index in range(0, len(lux), len(lux) // _MOST_VALUES + 1):
            sketch.text(points[index, :2], f"{lux[index]:.0f}", _DARK if lux[index] > _LIGHT * top else _WHITE, 0.8)
    points, lux = result.local_points[:, :2], result.lux
    for name, index in (("min", int(lux.argmin())), ("max", int(lux.argmax()))) if display.extremes else ():
        sketch.quads(points[index] + _DIAMOND[None] * 0.35 * sketch.size, _WHITE, 2)
        sketch.text(points[index] + [0, sketch.size], f"{name} {lux[index]:.0f}", _WHITE, 0.9, _DARK)
    if legend:
        _legend(sketch, result, display, top, levels)
    return sketch


def _legend(sketch: Sketch, result: Result, display: DisplaySettings, top: float, levels: Floats) -> None:
    size, box = sketch.size, result.site.outline.box
    left = box[:, 0].mean() - 12 * size
    y = box[0, 1] - 2.5 * size - 0.3
    length = 24 * size
    sketch.quads(np.array([[[-1.5, -1.8], [27, -1.8], [27, 1.3], [-1.5, 1.3]]]) * size + [left, y], _DARK, 0)
    shares = np.linspace(0, 1, 97)
    shares = np.column_stack([shares[:-1], shares[1:], shares[1:], shares[:-1]])
    corners = np.stack(
        [left + length * shares, np.broadcast_to(y + size * np.array([0, 0, 0.9, 0.9]), shares.shape)], axis=-1
    )
    sketch.quads(corners, _colours(shares * top, result, display, top))
    for level in levels[levels <= top]:
        sketch.text(
            np.array([left + length * level / top, y - 0.85 * size]),
            f"{level:.4g}" if level < 100 else f"{level:.0f}",
            _WHITE,
        )
    sketch.text(np.array([left + length + 1.5 * size, y + 0.45 * size]), "lx", _WHITE)
