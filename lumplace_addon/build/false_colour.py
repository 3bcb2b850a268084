"""The false-colour working plane with its legend and marks, and the false colours of the room's surfaces.

The legend is coloured in the same way as the plane, so that any view transform shifts both alike. None of it renders.
"""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh, Scene
from mathutils import Matrix
from mathutils.geometry import delaunay_2d_cdt

from ...engine.base.arrays import Floats, Ints, at_height, digest, quads
from ...engine.daylight.result import DaylightResult
from ...engine.design.result import Result
from ...engine.design.site import Site
from ...engine.geometry.outline import distance_to
from ...engine.light.direct import Sensors
from ...engine.report import palette
from ...engine.report.boards import boards_of
from ..read.evaluated import array_of, unit_scale
from ..state import tags
from ..state.properties import Room, settings_of
from .blocks import fill_mesh, new_object, remove, results_collection
from .looks import Look, Placing, look_key, look_of
from .overlay import overlay_of
from .sketch import Sketch
from .swatches import paint

LUX = "lux"
_INITIAL = "initial_lux"
_VALUE = "value"
PAINTED = "lumplace_painted"
_NAMES = {
    tags.PLANE: "Working Plane",
    tags.OVERLAY: "Legend",
    tags.SURFACES: "Surfaces",
    tags.BOARDS: "Boards",
    tags.DAYLIGHT: "Daylight",
    tags.DAYLIGHT_OVERLAY: "Daylight Legend",
}


def draw_plane(scene: Scene, room: Room, result: Result) -> None:
    """Make or repaint a room's plane and overlay."""
    display, look = settings_of(scene).display, look_of(scene, room, result)
    picture, overlay = palette.maintained_picture(result), overlay_of(result, display, look)
    plane = draw_field(scene, room, (tags.PLANE, tags.OVERLAY), result.site, picture, look.colours, overlay, look)
    if plane is None:
        return
    plane[PAINTED] = look_key(scene, room)
    _draw_boards(scene, room, result, look)
    surfaces: list[Any] = tags.objects_of(scene, room.uid, tags.SURFACES)
    for obj in surfaces:
        if not display.surfaces:
            remove([obj])
        elif _INITIAL in obj.data.attributes:
            lux = array_of(obj.data.attributes[_INITIAL].data, "value", "f4") * result.targets.maintenance_factor
            _set_values(obj.data, LUX, lux)
            paint(obj.data, look.ramp(lux))


def draw_field(
    scene: Scene,
    room: Room,
    roles: tuple[str, str],
    site: Site | DaylightResult,
    picture: Floats,
    colouring: Callable[[Floats], Floats],
    sketch: Sketch,
    placing: Look | Placing,
) -> Any:
    """Draw a picture (y, x) on a site's raster and a sketch over it. Return the first, or None while in Edit Mode."""
    scale = unit_scale(scene)
    plane, overlay = (_object(scene, room, role, site) for role in roles)
    if plane.mode == "EDIT" or overlay.mode == "EDIT":
        return None
    shape = digest(*site.outline.loops, site.raster.xs, site.raster.ys, site.raster.z, scale)
    if plane.get(tags.KEY) != shape or not len(plane.data.vertices):
        points, triangles = _triangulated(site)
        fill_mesh(plane.data, at_height(points, site.raster.sample(site.raster.z, points) + 0.002) / scale, triangles)
        plane[tags.KEY] = shape
    values = site.raster.sample(picture, array_of(plane.data.vertices, "co", "f4", 3) * scale)
    _set_values(plane.data, LUX if roles[0] == tags.PLANE else _VALUE, values)
    paint(plane.data, colouring(values))
    vertices, triangles, colours = sketch.arrays()
    fill_mesh(overlay.data, vertices / scale, triangles)
    paint(overlay.data, colours)
    for obj in (plane, overlay):
        if (obj.show_in_front, obj.hide_viewport) != (placing.in_front, not placing.is_shown):
            obj.show_in_front, obj.hide_viewport = placing.in_front, not placing.is_shown
    return plane


def is_painted(scene: Scene, room: Room) -> bool:
    """Return whether a room is drawn as the display's settings and any plan now ask."""
    return all(plane.get(PAINTED) == look_key(scene, room) for plane in tags.objects_of(scene, room.uid, tags.PLANE))


def _draw_boards(scene: Scene, room: Room, result: Result, look: Look) -> None:
    """Colour the face of each board, on the plane's scale."""
    sheets, shown = boards_of(result), look.is_shown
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
        paint(obj.data, look.ramp(lux))


def draw_surfaces(scene: Scene, room: Room, site: Site, sensors: Sensors, faces: Ints, lux: Floats) -> None:
    """Make the mesh over a room's floor, walls and ceiling, with initial lux. `draw_plane` colours it."""
    obj = _object(scene, room, tags.SURFACES, site)
    fill_mesh(obj.data, (sensors.points + 0.01 * sensors.normals) / unit_scale(scene), faces)
    _set_values(obj.data, _INITIAL, lux)


def _object(scene: Scene, room: Room, role: str, site: Site | DaylightResult) -> Any:
    found: list[Any] = tags.objects_of(scene, room.uid, role)
    if not found:
        name = _NAMES[role]
        mesh = tags.mark(bpy.data.meshes.new(name), tags.SHARED)
        found = [new_object(results_collection(scene, room), name, mesh, role, room.uid)]
        found[0].hide_render = found[0].hide_select = True
        found[0].visible_shadow = found[0].visible_diffuse = found[0].visible_glossy = False
    matrix = site.frame.matrix
    matrix[:3, 3] /= unit_scale(scene)
    if not np.allclose(found[0].matrix_basis, matrix, atol=1e-4):
        found[0].matrix_basis = Matrix(matrix.tolist())
    return found[0]


def _triangulated(site: Site | DaylightResult) -> tuple[Floats, Ints]:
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
