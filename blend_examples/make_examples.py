"""Model the example scenes. Run it with Blender 4.2, which cannot open files from later versions.

.venv-4.2/bin/python blend_examples/make_examples.py
"""

import math
from pathlib import Path
from typing import Any

import bpy
from mathutils import Euler, Vector
from modelling import Point, box, empty_scene, gabled, glaze, mesh, paint, prism, rectangle, shell

import lumplace
from lumplace.lumplace_addon import api
from lumplace.lumplace_addon.jobs import building

OAK, STEEL, TEAL = (0.52, 0.36, 0.2), (0.08, 0.08, 0.09), (0.07, 0.25, 0.28)


def table(name: str, x: float, y: float, width: float, depth: float, height: float = 0.74) -> Any:
    """Add a table about a centre, and return its top."""
    x0, y0, x1, y1 = x - width / 2, y - depth / 2, x + width / 2, y + depth / 2
    top = box(name, (x0, y0, height - 0.03), (x1, y1, height), paint(OAK, "Oak"))
    for a, b in rectangle(x0 + 0.04, y0 + 0.04, x1 - 0.08, y1 - 0.08):
        box("Leg", (a, b, 0), (a + 0.04, b + 0.04, height - 0.03), paint(STEEL, "Steel")).parent = top
    return top


def chair(x: float, y: float, heading: float) -> None:
    """Add a chair that faces so many degrees from +X."""
    seat = box("Chair", (-0.21, -0.22, 0.42), (0.21, 0.22, 0.47), paint(TEAL, "Fabric"))
    box("Back", (-0.24, -0.22, 0.5), (-0.2, 0.22, 0.72), paint(TEAL, "Fabric")).parent = seat
    for a, b in rectangle(-0.23, -0.2, 0.17, 0.17):
        box("Leg", (a, b, 0), (a + 0.03, b + 0.03, 0.5 if a < 0 else 0.42), paint(STEEL, "Steel")).parent = seat
    seat.location, seat.rotation_euler.z = (x, y, 0), math.radians(heading)


def camera(eye: Point, target: Point) -> Any:
    """Add the scene's camera, upright as architects like it."""
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")))
    obj.location, obj.data.lens = eye, 19
    obj.rotation_euler = (Vector((*target, eye[2])) - Vector(eye)).to_track_quat("-Z", "Y").to_euler()
    bpy.context.scene.camera = obj
    return obj


def paper_room(scene: Any) -> None:
    """The empty room of the 2016 paper, with its grid, targets and maintenance factor."""
    room = api.add_room(scene, shell(rectangle(0, 0, 10, 5), 4))
    room.name = "Paper's Room"
    room.tiles.use_counts, room.tiles.counts, room.tiles.wall_distance = True, (16, 8), (0.5, 0.4)
    room.targets.maintenance_factor = 0.75
    camera((0.4, 0.5, 1.6), (10, 4))


def l_office(scene: Any) -> None:
    """A furnished L-shaped office with a column, a cupboard and a meeting table."""
    plan = [(0, 0), (10.8, 0), (10.8, 4.8), (5.4, 4.8), (5.4, 9), (0, 9)]
    walls = prism(
        "Office", plan, 0, 2.9, paint((0.27, 0.26, 0.25), "Carpet"), paint(0.8, "Ceiling"), paint(0.65, "Walls")
    )
    walls.data.materials.append(paint((0.55, 0.22, 0.12), "Terracotta"))
    walls.data.polygons[6].material_index = 3
    glaze(walls, 2, [(0.6 + 2.5 * bay, 2.7 + 2.5 * bay) for bay in range(4)], 0.9, 2.5)
    box("Column", (5.25, 2.25, 0), (5.55, 2.55, 2.9), paint(0.45, "Concrete"))
    box("Cupboard", (10.38, 0.9, 0), (10.8, 3.9, 1.9), paint(OAK, "Oak"))
    for x in (1.9, 3.52, 7.2, 8.82):
        for y, heading in ((1.99, 90), (2.81, 270)):
            table("Desk", x, y, 1.6, 0.8)
            chair(x, y + (0.65 if heading == 270 else -0.65), heading)
    table("Meeting Table", 2.7, 6.8, 1.1, 2.4)
    for y in (6.1, 6.8, 7.5):
        chair(1.9, y, 0)
        chair(3.5, y, 180)
    api.add_room(scene, walls)
    camera((0.45, 0.4, 1.5), (6, 5.2))


def classroom(scene: Any) -> None:
    """A classroom whose desks and board are task areas, with a layer of board lights and a seat for glare."""
    finishes = paint((0.3, 0.33, 0.27), "Linoleum"), paint(0.8, "Ceiling"), paint((0.7, 0.67, 0.58), "Walls")
    room = api.add_room(scene, prism("Classroom", rectangle(0, 0, 9, 7.2), 0, 3.2, *finishes))
    glaze(room.space, 2, [(1.5 + 2.4 * bay, 3.5 + 2.4 * bay) for bay in range(3)], 0.9, 2.7)
    board = box("Board", (0, 1.8, 0.9), (0.03, 5.4, 2.1), paint((0.03, 0.1, 0.06), "Board"))
    desks = [table("Teacher's Desk", 1.7, 3.6, 0.7, 1.5)]
    for x in (3.2, 5.1, 7):
        for y in (1.6, 3.6, 5.6):
            desks.append(table(f"Desk {len(desks)}", x, y, 0.6, 1.4))
            for side in (-0.35, 0.35):
                chair(x + 0.55, y + side, 180)
    for desk in desks:
        room.tasks.add().object = desk
    scene.collection.objects.link(seat := bpy.data.objects.new("Back Seat", None))
    seat.location, seat.empty_display_size = (7.6, 3.25, 1.2), 0.15
    room.seats.add().object, room.targets.preset = seat, "classroom"
    room.tiles.mounting = "free"
    api.set_luminaire(room, "generic:louvre")
    api.add_layer(room, "board_row", guides=[board])
    room.tasks[-1].u0 = 0.7
    camera((8.6, 6.7, 1.6), (0, 2))


def pitched_roof(scene: Any) -> None:
    """A studio under a pitched roof, lit by direct/indirect pendants."""
    hall = gabled(10.2, 6.6, 2.6, 4.6, paint((0.36, 0.25, 0.15), "Boards"), paint(0.8, "Roof"), paint(0.68, "Walls"))
    hall.name = "Studio"
    glaze(hall, 3, [(0.9 + 3 * bay, 3.3 + 3 * bay) for bay in range(3)], 0.8, 2.3)
    for x in (2.8, 7.4):
        table("Table", x, 3.3, 3, 1.2)
        for offset in (-1, 0, 1):
            chair(x + offset, 2.45, 90)
            chair(x + offset, 4.15, 270)
    room = api.add_room(scene, hall)
    room.rotation, room.tiles.use_suspension, room.tiles.suspension = math.radians(90), True, 0.8
    api.set_luminaire(room, "generic:pendant")
    camera((0.3, 0.8, 1.6), (10, 4.6))


def reading_room(scene: Any) -> None:
    """A reading room under continuous rows, with wall lights between its doors."""
    finishes = paint((0.3, 0.2, 0.13), "Parquet"), paint(0.8, "Ceiling"), paint((0.62, 0.63, 0.6), "Walls")
    room = api.add_room(scene, prism("Reading Room", rectangle(0, 0, 12, 7.2), 0, 3.2, *finishes))
    glaze(room.space, 2, [(1.2 + 3.6 * bay, 3.6 + 3.6 * bay) for bay in range(3)], 0.8, 2.9)
    for x in (3.1, 7.9):
        box("Door", (x, 7.16, 0), (x + 1, 7.2, 2.1), paint(OAK, "Oak"))
    for x in (2.4, 6, 9.6):
        table("Table", x, 3.4, 1.2, 3)
        for y in (2.4, 3.4, 4.4):
            chair(x - 0.85, y, 0)
            chair(x + 0.85, y, 180)
    room.pattern.kind = "rows"
    api.set_luminaire(room, "generic:linear")
    api.add_layer(room, "wall_lights").pattern.height = 2.2
    camera((0.4, 0.5, 1.5), (9, 6.4))


def two_storeys(scene: Any) -> None:
    """A small office building. Each room is a hidden volume, whose name gives its type."""
    plaster, glass, oak = paint(0.7, "Plaster"), paint(0.1, "Glass", 0.2), paint(OAK, "Oak")
    slab = paint(0.8, "Ceiling"), paint((0.27, 0.26, 0.25), "Carpet"), plaster
    storeys = (
        (("101 Open Office", 0, 7.2), ("102 Meeting Room", 7.3, 12.1), ("103 WC", 12.2, 14.6)),
        (("201 Office", 0, 3.55), ("202 Office", 3.65, 7.2), ("203 Canteen", 7.3, 12.1), ("204 Store", 12.2, 14.6)),
    )

    def wall(y: float, depth: float, z: float, openings: list[tuple[float, float]], sill: float, leaf: Any) -> None:
        ends = [0, *(x for opening in openings for x in opening), 14.6]
        for x0, x1 in zip(ends[::2], ends[1::2], strict=True):
            box("Wall", (x0, y, z), (x1, y + depth, z + 2.8), plaster)
        for x0, x1 in openings:
            box("Lintel", (x0, y, z + 2.1), (x1, y + depth, z + 2.8), plaster)
            if sill:
                box("Parapet", (x0, y, z), (x1, y + depth, z + sill), plaster)
                middle = y + depth / 2
                corners = [(x0, middle, z + sill), (x1, middle, z + sill), (x1, middle, z + 2.1), (x0, middle, z + 2.1)]
                mesh("Window", corners, [range(4)], [leaf])
            else:
                box("Door", (x0, y + 0.03, z), (x1, y + depth - 0.03, z + 2.1), leaf)

    for z in (0, 3.1, 6.2):
        box("Slab", (-0.3, -0.3, z - 0.3), (14.9, 7.6, z), *slab)
    for number, (z, rooms) in enumerate(zip((0, 3.1), storeys, strict=True), 1):
        wall(-0.3, 0.3, z, [(x0 + 0.7, x1 - 0.7) for _, x0, x1 in rooms], 0.9, glass)
        wall(5.4, 0.1, z, [((x0 + x1) / 2 - 0.45, (x0 + x1) / 2 + 0.45) for _, x0, x1 in rooms], 0, oak)
        wall(7.3, 0.3, z, [(x, x + 1.2) for x in (1.5, 6.7, 10.2)], 0.9, glass)
        for x in (-0.3, 14.6):
            box("Wall", (x, -0.3, z), (x + 0.3, 7.6, z + 2.8), plaster)
        for _, x, _ in rooms[1:]:
            box("Wall", (x - 0.1, 0, z), (x, 5.4, z + 2.8), plaster)
        box("Wall", (12.5, 5.5, z), (12.6, 7.3, z + 2.8), plaster)
        box("Lift Door", (12.48, 5.95, z), (12.5, 6.85, z + 2.1), paint(0.4, "Aluminium"))
        plans = [(name, x0, 0.0, x1, 5.4) for name, x0, x1 in rooms]
        plans += [(f"{number}10 Corridor", 0, 5.5, 12.5, 7.3), (f"{number}11 Lift", 12.6, 5.5, 14.6, 7.3)]
        for name, x0, y0, x1, y1 in plans:
            space = prism(name, rectangle(x0, y0, x1, y1), z, z + 2.8)
            space.hide_render, space.display_type = True, "WIRE"
    bpy.context.view_layer.update()
    building.add_spaces(scene, sorted((obj for obj in scene.objects if obj.hide_render), key=lambda obj: obj.name))
    for room in scene.lumplace.rooms:
        room.name, room.long_name = room.name.split(" ", 1)
    for x in (1.9, 5.3):
        table("Desk", x, 2.2, 1.6, 1.6)
        chair(x, 1.15, 90)
        chair(x, 3.25, 270)
    table("Meeting Table", 9.7, 2.5, 1.2, 2.6)
    camera((0.4, 5, 1.6), (7, 1))


def save(scene: Any, path: Path) -> None:
    """Frame the room in the viewport, and save without any trace of this computer's folders."""
    scene.render.engine, scene.render.filepath, scene.cycles.samples = "CYCLES", "//", 128
    daylight = scene.lumplace.daylight
    daylight.city, daylight.use_transmittance = "Prague", True
    bpy.context.view_layer.update()
    size = scene.lumplace.rooms[0].space.dimensions
    for space in (space for screen in bpy.data.screens for area in screen.areas for space in area.spaces):
        if space.type == "VIEW_3D":
            view, space.show_region_ui = space.region_3d, True
            view.view_location, view.view_distance = (size.x * 0.58, size.y / 2, 0.5), 2.1 * max(size)
            view.view_rotation = Euler((math.radians(35), 0, math.radians(-15))).to_quaternion()
        elif space.type == "FILE_BROWSER" and space.params:
            space.params.directory = b"/" * 1000  # Blender writes out the whole buffer, old text included
            space.params.directory = b"//"
    bpy.context.preferences.filepaths.save_version = 0
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=True, relative_remap=False, copy=True)


if __name__ == "__main__":
    lumplace.register()
    for model in (paper_room, l_office, classroom, pitched_roof, reading_room, two_storeys):
        model(empty_scene())
        save(bpy.context.scene, Path(__file__).resolve().with_name(f"{model.__name__}.blend"))
    lumplace.unregister()
