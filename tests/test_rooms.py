"""Finding the room, its calculation points and its ceiling grid."""

import bpy
import numpy as np
import pytest
from helpers import evaluate_at, small_room
from modelling import box, gabled, mesh, paint, prism, rectangle, shell

from lumplace import api
from lumplace.engine.base.steps import drain
from lumplace.engine.standard.zones import largest_spacing
from lumplace.lumplace_addon.jobs.studies import enclosure_of, study_of
from lumplace.lumplace_addon.read.places import read_grid

GREY = 0.5


def area_at(scene, point):
    return enclosure_of(scene, api.add_room(scene, point=point)).outline.area


def points_of(room):
    study = drain(study_of(room.id_data, room)).study
    return study.interior.frame.to_world(study.plane.points)


def tiles_of(room):
    bpy.ops.lumplace.make_grid()
    return read_grid(room.id_data, room).positions


def office_on_a_corridor(door, lintel, thickness, corridor=1.8):
    """A 6 × 4 m room with a doorway onto a long corridor."""
    shell(rectangle(-8, 0, 14, 4 + thickness + corridor), 2.8, "Storey")
    for x in (-thickness, 6):
        box("Side", (x, 0, 0), (x + thickness, 4, 2.8), paint(GREY))
    box("Front", (-8, 4, 0), (2, 4 + thickness, 2.8), paint(GREY))
    box("Front", (2 + door, 4, 0), (14, 4 + thickness, 2.8), paint(GREY))
    if lintel:
        box("Lintel", (2, 4, lintel), (2 + door, 4 + thickness, 2.8), paint(GREY))


@pytest.mark.parametrize(
    ("door", "lintel", "thickness"), [(0.9, 2.1, 0.12), (1, None, 0.3), (1.8, 2.1, 0.2), (0.9, 2.1, 0), (2.4, 2.5, 0.1)]
)
def test_an_open_door_does_not_join_the_corridor(scene, door, lintel, thickness):
    office_on_a_corridor(door, lintel, thickness)
    assert area_at(scene, (3, 2, 0)) == pytest.approx(24, rel=0.005)
    assert area_at(scene, (9, 5, 1)) == pytest.approx(22 * 1.8, rel=0.01)


def test_a_narrow_corridor_is_a_room_too(scene):
    office_on_a_corridor(0.9, 2.1, 0.1, corridor=1.1)
    assert area_at(scene, (9, 4.6, 1)) == pytest.approx(22 * 1.1, rel=0.01)


@pytest.mark.parametrize("cursor", [(2, 2, 0), (2, 2, 3), (0, 0, 0), (0, 2, 1.5), (1.5, 1.4, 0.75), (7, 1, 1)])
def test_the_cursor_may_be_on_any_surface_of_a_furnished_room(scene, each_caster, cursor):
    shell([(0, 0), (9, 0), (9, 4), (4, 4), (4, 8), (0, 8)], 3)
    box("Beam", (3.7, 0, 2.2), (4, 4, 3), paint(GREY))
    box("Screen", (6, 0, 0), (6.05, 4, 2), paint(GREY))
    box("Desk", (1, 1, 0.7), (2.6, 1.8, 0.75), paint(GREY))
    box("Cupboard", (8.55, 1, 0), (9, 3, 2), paint(GREY))
    box("Step", (0, 6, 2.4), (4, 8, 3), paint(GREY))
    box("Column", (0.6, 4.5, 0), (1, 4.9, 3), paint(GREY))
    found = enclosure_of(scene, api.add_room(scene, point=cursor))
    assert found.outline.area == pytest.approx(52 - 0.16, abs=0.05) and found.frame.origin == pytest.approx(
        (0, 0, 0), abs=1e-3
    )


def test_the_cursor_finds_its_own_storey(scene):
    for storey, length in enumerate((9, 7, 5)):
        shell(rectangle(0, 0, length, 4), 2.8).location.z = 3 * storey
    assert [round(area_at(scene, (2, 2, z))) for z in (0, 3, 5.8, 7)] == [36, 28, 28, 20]


def test_a_cursor_on_a_thick_roof_means_the_room_beneath(scene):
    shell(rectangle(0, 0, 6, 4), 2.8)
    box("Roof", (-3, -3, 3.4), (12, 9, 3.7), paint(GREY))
    assert area_at(scene, (2, 2, 3.7)) == pytest.approx(24)
    scene.cursor.location = (10, 7, 3.7)
    with pytest.raises(RuntimeError, match="No enclosed room"):
        bpy.ops.lumplace.add_room(source="cursor")
    assert len(scene.lumplace.rooms) == 1


def test_round_oblique_and_low_eaved_rooms(scene):
    turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    shell(np.column_stack([np.cos(turns), np.sin(turns)]) * 4, 3)
    shell([(10, 0), (18, 0), (16, 5), (10, 5)], 3)
    gabled(8, 7, 0.9, 4, *[paint(GREY)] * 3).location.y = 10
    assert [area_at(scene, p) for p in ((0, 0, 1), (12, 2, 1), (4, 13, 1))] == pytest.approx([50.12, 35, 56], rel=0.005)


def test_a_window_reveal_is_not_floor(scene):
    shell(rectangle(0, -0.3, 6, 4), 3)
    for x0, z0, x1, z1 in ((0, 0, 1, 3), (4, 0, 6, 3), (1, 0, 4, 0.9), (1, 2.6, 4, 3)):
        box("Wall", (x0, -0.3, z0), (x1, 0, z1), paint(GREY))
    assert area_at(scene, (3, 2, 1)) == pytest.approx(24, rel=0.002)


def test_an_unglazed_window_does_not_let_the_room_out(scene):
    box("Ground", (-30, -30, -0.2), (30, 30, 0), paint(0.2))
    box("Roof", (-0.2, -0.2, 3), (6.2, 4.2, 3.2), paint(0.7))
    for low, high in (
        ((-0.2, 0, 0), (0, 4, 3)),
        ((6, 0, 0), (6.2, 4, 3)),
        ((-0.2, 4, 0), (6.2, 4.2, 3)),
        ((-0.2, -0.2, 0), (6.2, 0, 0.9)),
    ):
        box("Wall", low, high, paint(GREY))
    assert area_at(scene, (3, 2, 1)) == pytest.approx(24, rel=0.06)


@pytest.mark.parametrize("cursor", [(20, 2, 1), (2, 2, 9)])
def test_a_cursor_outside_is_refused_with_the_remedy(scene, cursor):
    shell(rectangle(0, 0, 6, 4), 3)
    with pytest.raises(api.LumPlaceError, match="Put the cursor inside"):
        area_at(scene, cursor)


@pytest.mark.parametrize(("kind", "z"), [("volume", 0), ("face", 0), ("face", 3), ("loop", 1)])
def test_a_volume_or_outline_bounds_part_of_a_hall_and_blocks_no_light(scene, kind, z):
    shell(rectangle(0, 0, 12, 6), 3)
    plan = [(1, 1), (7, 1), (7, 3), (4, 3), (4, 5), (1, 5)]
    space = (
        prism("IfcSpace/1", plan, 0, 2.5)
        if kind == "volume"
        else mesh("Zone", [(*p, z) for p in plan], [range(6)] * (kind == "face"))
    )
    if kind == "loop":
        space.data.edges.add(6)
        space.data.edges.foreach_set("vertices", [k % 6 for i in range(6) for k in (i, i + 1)])
    space.hide_render, space.hide_viewport = kind != "volume", True
    result = api.evaluate(api.add_room(scene, space), [api.Placement(8, 2, 3)])
    assert (result.site.outline.area, result.site.height) == pytest.approx((18, 3))
    assert result.lux.max() > 30 and result.points[:, 2] == pytest.approx(0.75)


def test_the_standards_grid_spacing():
    assert [largest_spacing(np.array(s)) for s in ((1, 1.0), (10, 6.0), (100, 10.0), (9e3, 9e3))] == pytest.approx(
        [0.2, 1, 1, 10]
    )


def test_points_follow_the_rooms_own_axes_with_the_border(scene):
    walls = shell(rectangle(0, 0, 8, 5), 3)
    walls.rotation_euler.z, walls.location = np.radians(-23), (900, -4000, 55)
    points = points_of(api.add_room(scene, walls))
    own = (np.column_stack([points, np.ones(len(points))]) @ np.linalg.inv(np.array(walls.matrix_world)).T)[:, :3]
    xs, ys = (np.unique(own[:, k].round(2)) for k in (0, 1))
    assert len(xs) * len(ys) == len(points) and own[:, 2] == pytest.approx(0.75, abs=1e-3)
    assert xs == pytest.approx(0.5 + (np.arange(9) + 0.5) * 7 / 9, abs=0.01) and np.diff(ys).max() <= largest_spacing(
        np.array([7, 4])
    )


@pytest.mark.parametrize("flipped", [False, True])
def test_no_point_lies_in_a_solid_or_under_a_counter(scene, flipped):
    space = box("IfcSpace/1", (0, 0, 0), (9, 6, 3))
    shell(rectangle(0, 0, 9, 6), 3)
    solids = [
        box("Core", (1, 1, 0), (3, 3, 3)),
        box("Shelf", (5, 0, 0), (6, 4, 2)),
        box("Counter", (7, 1, 1), (8.5, 5, 1.1)),
    ]
    solids.append(box("Overlapping", (2, 2, 0), (4, 4, 1.5)))
    for solid in solids if flipped else ():
        solid.data.flip_normals()
    points = api.evaluate(api.add_room(scene, space), [api.Placement(6.5, 3, 3)]).points
    for corners in (np.array(solid.bound_box)[:, :2] for solid in solids):
        assert not ((points[:, :2] > corners.min(axis=0)) & (points[:, :2] < corners.max(axis=0))).all(axis=1).any()
    assert len(points) > 40


FLOORS = {
    "carpet": ([(3, 0.01)], lambda x: 0.01 * (x > 3)),
    "tiers": ([(3 + 1.5 * k, 0.4 * (k + 1)) for k in range(4)], lambda x: 0.4 * np.clip((x - 1.5) // 1.5, 0, 4)),
    "stage": ([(6, 0.9)], lambda x: 0.9 * (x > 6)),
    "pit": ([(1.5, 0.9)], lambda x: 0.9 * (x > 1.5)),
    "ramp": ([], lambda x: x / 6),
}


@pytest.mark.parametrize("plane", [0, 0.75])
@pytest.mark.parametrize("kind", FLOORS)
def test_points_follow_a_floor_that_is_not_level_but_not_the_furniture(scene, kind, plane):
    steps, floor = FLOORS[kind]
    room = api.add_room(scene, shell(rectangle(0, 0, 10, 6), 5))
    room.calculation.plane_height = plane
    for x, z in steps:
        box("Step", (x, 0, 0), (10, 6, z), paint(0.2))
    if not steps:
        mesh("Ramp", [(x, y, x / 6) for x, y in rectangle(0, 0, 10, 6)], [[0, 1, 2, 3]], [paint(0.2)])
    box("Chest", (0.2, 2, 0), (1.1, 3, floor(1.1) + 0.9), paint(GREY))
    x, _, z = points_of(room).T
    assert z == pytest.approx(floor(x) + plane, abs=2e-3) and len(np.unique(x.round(2))) == 10 and 55 <= len(x) < 60


@pytest.mark.parametrize("bottom", [-0.6, -0.02, 0.5])
def test_a_volume_that_misses_the_floor_is_moved_onto_it(scene, bottom):
    shell(rectangle(0, 0, 6, 4), 3)
    room = api.add_room(scene, box("IfcSpace/1", (0, 0, bottom), (6, 4, 3.4)))
    assert points_of(room)[:, 2] == pytest.approx(0.75, abs=1e-3)
    assert drain(study_of(scene, room)).study.interior.height == pytest.approx(3)


def test_the_papers_grid_from_counts_and_wall_distances(scene):
    room = api.add_room(scene, shell(rectangle(0, 0, 10, 5), 4))
    room.tiles.use_counts, room.tiles.counts, room.tiles.wall_distance = True, (16, 8), (0.5, 0.4)
    wanted = [(0.5 + 0.6 * i, 0.4 + 0.6 * j, 4) for j in range(8) for i in range(16)]
    assert tiles_of(room) == pytest.approx(np.array(wanted), abs=1e-4)


def test_tiles_follow_a_roof_and_skip_obstacles(scene):
    room = api.add_room(scene, gabled(9, 6, 2.6, 4.4, *[paint(GREY)] * 3))
    box("Column", (2, 2, 0), (2.3, 2.3, 4.4))
    box("Beam", (5.9, 0, 2.4), (6.1, 6, 2.6))
    room.tiles.use_suspension, room.tiles.suspension = True, 0.3
    x, y, z = tiles_of(room).T
    assert z == pytest.approx(4.4 - 0.6 * np.abs(y - 3) - 0.3, abs=1e-3) and len(x) > 110
    assert np.abs(x - 6).min() > 0.35 and np.maximum(np.abs(x - 2.15), np.abs(y - 2.15)).min() > 0.4


def test_luminaires_follow_a_turned_grid(scene):
    room = small_room(scene)
    room.tiles.angle = np.radians(30)
    assert {p.rotation for p in api.optimize(room).layout} == {30}


def test_a_missing_floor_is_named_with_the_light_lost(scene):
    walls = shell(rectangle(0, 0, 6, 4), 3)
    faces = [list(each.vertices) for each in walls.data.polygons[1:]]
    room = api.add_room(scene, mesh("Open", [v.co for v in walls.data.vertices], faces, [paint(GREY)]))
    bpy.data.objects.remove(walls)
    warning = api.optimize(room).warnings[0]
    assert warning.startswith("The room has no floor, and ") and 5 < int(warning.split("and ")[1].split("%")[0]) < 70


@pytest.mark.parametrize("factor", [0.001, 0.1, 0.3048, 10, 100, 1000])
def test_wrong_units_are_named(scene, factor):
    room = api.add_room(scene, shell(rectangle(0, 0, 6 * factor, 4 * factor), 3 * factor))
    room.calculation.quality, room.tiles.size = "draft", (6, 6) if factor == 10 else (0.6, 0.6)
    try:
        said = " ".join(api.optimize(room).warnings)
    except api.LumPlaceError as error:
        said = str(error)
    assert "units are probably wrong" in said


def test_other_warnings(scene):
    room = api.add_room(scene, box("Room", (0, 0, 0), (6, 4, 3), paint(1.0, "Pure White")))
    box("Column", (1, 1, 0), (2, 2, 3), paint(GREY))
    said = " ".join(evaluate_at(room, [(3, 2, 3), (3.2, 2, 3), (3, 2, 4)], [(3, 2, 0.75), (1.5, 1.5, 0.75)]).warnings)
    for words in ("'Pure White' is near 1", "1 of the given points", "1 of the luminaires cannot light", "overlap"):
        assert words in said


def test_positions_that_cannot_light_the_room_are_left_out(scene):
    room = small_room(scene)
    good = [(x, y, 2.8) for x in (1, 2, 3, 4, 5) for y in (1, 2, 3)]
    room.grid = mesh("Own Grid", [*good, (3, 2, 3.5), (9, 2, 2.8)], [])
    result = api.optimize(room)
    assert result.search.positions == 15 and "2 of the grid's 17 positions cannot light the room" in result.warnings[0]


def test_the_cursor_and_the_ifc_space_agree_in_the_office_building(add_on, shared):
    bpy.ops.wm.open_mainfile(filepath=str(shared / "rooms/office_building.blend"))
    scene = bpy.context.scene
    for name in ("101", "105", "114", "147", "216"):
        space = enclosure_of(scene, api.add_room(scene, bpy.data.objects[f"IfcSpace/{name}"]))
        centre = space.frame.to_world(np.array([*space.outline.box.mean(axis=0), 1]))
        assert area_at(scene, centre) == pytest.approx(space.outline.area, rel=0.04), name
