"""Real models: floor, ceiling and furniture are told apart, and what is missing or doubtful is said."""

import bpy
import numpy as np
import pytest
from helpers import ours, plain_targets, small_room
from modelling import box, gabled, mesh, paint, rectangle, shell

from lumplace import api
from lumplace.engine.base.steps import drain
from lumplace.engine.geometry.layout import centres_of
from lumplace.engine.geometry.roles import Role, role_of
from lumplace.lumplace_addon.jobs import freshness
from lumplace.lumplace_addon.read.places import read_grid
from lumplace.lumplace_addon.ui.table import verdict_of

GREY = 0.5
WITH_AND_WITHOUT_CLASSES = pytest.mark.parametrize("is_ifc", [True, False], ids=["ifc", "plain"])


def named(is_ifc, name):
    return f"Ifc{name}/{name}" if is_ifc else name


def quick(room, lux=300, u0=0.4):
    room.calculation.quality = "draft"
    return plain_targets(room, lux, u0)


def tiles_of(room):
    bpy.ops.lumplace.make_grid()
    return read_grid(room.id_data, room).positions


def said(result):
    return " ".join(result.warnings)


def criterion(result, key):
    return next(each for each in result.assessment.criteria if each.key == key)


def walls_round(x, y, height, name="Wall", sides="WESN"):
    plans = {
        "W": (-0.2, 0, 0, y),
        "E": (x, 0, x + 0.2, y),
        "S": (-0.2, -0.2, x + 0.2, 0),
        "N": (-0.2, y, x + 0.2, y + 0.2),
    }
    return [box(name, (*plans[side][:2], 0), (*plans[side][2:], height), paint(GREY)) for side in sides]


def flight(name, x, ys, z, count=15, rise=0.2):
    """Open treads that climb along +X from (x, z)."""
    for k in range(count):
        top = z + rise * (k + 1)
        box(name, (x + 0.27 * k, ys[0], top - 0.05), (x + 0.27 * (k + 1), ys[1], top), paint(0.3))


def test_roles_come_from_ifc_classes():
    roles = {
        "IfcStairFlight/1": Role.STAIR,
        "IfcFurnishingElement/Desk": Role.FURNITURE,
        "IfcFlowSegment/Duct": Role.SERVICE,
        "IfcLightFixture/Old": Role.SERVICE,
        "IfcCovering/Tiles": Role.LINING,
        "IfcWallStandardCase/A": Role.FABRIC,
        "IfcBuildingElementProxy/X": Role.UNKNOWN,
        "Stair": Role.UNKNOWN,
    }
    assert {name: role_of(name) for name in roles} == roles


@pytest.mark.parametrize(
    ("name", "low", "high", "top"),
    [
        ("Table", (2, 2), (5.6, 4), 0.8),
        ("Table", (1.5, 1.8), (8.5, 4.2), 0.72),
        ("Table against a wall", (0, 2), (3.6, 4), 0.78),
        ("IfcFurniture/Seating", (0, 0), (5, 3), 0.45),
    ],
)
def test_a_block_of_furniture_is_no_floor_and_a_tables_top_is_assessed(scene, name, low, high, top):
    room = small_room(scene, 10, 6)
    box(name, (*low, 0), (*high, top), paint(GREY))
    points = api.evaluate(room, [api.Placement(5, 3, 2.8)]).points
    depths = np.minimum(points[:, :2] - low, high - points[:, :2]).min(axis=1)
    points, over = points[np.abs(depths) > 0.01], depths[np.abs(depths) > 0.01] > 0
    assert over.sum() > 20 and points[:, 2] == pytest.approx(np.where(over, max(top, 0.75), 0.75), abs=1e-3)


def test_a_slab_is_a_floor_where_a_plain_block_would_be_furniture(scene):
    room = api.add_room(scene, shell(rectangle(0, 0, 10, 6), 4))
    box("IfcSlab/Podium", (2, 2, 0), (5.6, 4, 0.8), paint(GREY))
    assert api.evaluate(room, [api.Placement(5, 3, 4)]).points[:, 2].max() == pytest.approx(1.55, abs=1e-3)


@WITH_AND_WITHOUT_CLASSES
def test_points_lie_on_the_treads_and_not_under_the_flight(scene, is_ifc):
    shell(rectangle(0, 0, 5, 1.1), 5.8)
    flight(named(is_ifc, "Stair"), 0.9, (0.03, 1.07), 0)
    room = quick(api.add_room(scene, box("IfcSpace/Stair", (0, 0, 0), (5, 1.1, 5.8))), 100)
    room.calculation.plane_height = 0
    result = api.optimize(room)
    x, _, z = result.points.T
    clear = np.abs((x - 0.9 + 0.135) % 0.27 - 0.135) > 0.01
    assert z[clear] == pytest.approx((0.2 * np.ceil((x - 0.9) / 0.27).clip(0))[clear], abs=2e-3) and z.max() > 2.7
    assert result.assessment.meets and {round(p.z, 2) for p in result.layout} == {5.8}


@WITH_AND_WITHOUT_CLASSES
def test_a_stair_hall_keeps_to_its_storey_and_luminaires_stay_over_head_height(scene, is_ifc):
    box("Shell", (0, 0, -3), (5.6, 2.6, 5.8), paint(GREY))
    for z in (0, 3):
        flight(named(is_ifc, "Stair"), 0.8, (0, 1.2), z - 3)
        for low, high in (((0, 1.2), (5.6, 2.6)), ((0, 0), (0.8, 1.2)), ((4.85, 0), (5.6, 1.2))):
            box(named(is_ifc, "Slab"), (*low, z - 0.2), (*high, z), paint(0.3))
    room = quick(api.add_room(scene, box("IfcSpace/Ground", (0, 0, 0), (5.6, 2.6, 2.8))), 100)
    room.calculation.plane_height = 0
    result = api.optimize(room)
    x, y, z = result.points.T
    in_the_well = (y < 1.19) & (x > 0.85) & (x < 4.5)
    assert z.min() > -0.01 and z.max() < 2.81 and z[in_the_well].min() > 0.15
    assert np.abs(z[y > 1.21]).max() < 1e-3 and set(tiles_of(room)[:, 2].round(2)) <= {2.8, 5.8}


def test_nothing_is_mounted_on_a_soffit_below_head_height(scene):
    room = api.add_room(scene, shell(rectangle(0, 0, 9, 6), 3))
    box("Landing", (0, 0, 2.05), (4, 3, 2.25), paint(GREY))
    assert tiles_of(room)[:, 2].min() == pytest.approx(3)


@WITH_AND_WITHOUT_CLASSES
@pytest.mark.parametrize("luminaire", ["panel", "downlight"])
def test_nothing_is_mounted_under_ducts_or_fixtures(scene, is_ifc, luminaire):
    room = quick(small_room(scene, 7.2, 4.8))
    things = [
        box(named(is_ifc, "DuctSegment"), (3.2, 0, 2.4), (4.2, 4.8, 2.7), paint(GREY)),
        box(named(is_ifc, "DuctSegment"), (0, 0, 2.45), (0.9, 4.8, 2.75), paint(GREY)),
        box(named(is_ifc, "LightFixture"), (5.1, 0.6, 2.76), (5.7, 1.8, 2.8), paint(GREY)),
    ]
    if is_ifc:
        things.append(box("IfcFlowTerminal/Sprinkler", (1.6, 2.2, 2.795), (1.65, 2.25, 2.85), paint(GREY)))
    api.set_luminaire(room, f"generic:{luminaire}")
    reach = {"panel": 0.26, "downlight": 0.03}[luminaire]
    for places in (centres_of(api.optimize(room).layout), tiles_of(room)):
        assert places[:, 2] == pytest.approx(2.8)
        for low, high in (np.array(thing.bound_box)[[0, 6], :2] for thing in things):
            assert not ((places[:, :2] > low - reach) & (places[:, :2] < high + reach)).all(axis=1).any()


@pytest.mark.parametrize("luminaire", ["panel", "downlight"])
def test_luminaires_go_under_exposed_joists(scene, luminaire):
    room = quick(api.add_room(scene, shell(rectangle(0, 0, 7, 5), 3)), 500, 0.6)
    for x in np.arange(0.1, 7, 0.55):
        box("Joist", (x, 0, 2.8), (x + 0.08, 5, 3), paint(GREY))
    api.set_luminaire(room, f"generic:{luminaire}")
    result = api.optimize(room)
    assert result.assessment.meets and result.option.is_regular and {round(p.z, 2) for p in result.layout} == {2.8}


def test_rafters_within_a_sloping_roof_keep_no_luminaire_away(scene):
    room = quick(api.add_room(scene, gabled(7, 6, 2.6, 4.4, *[paint(GREY)] * 3)), 500, 0.6)
    for x in np.arange(0.1, 7, 0.5):
        section = [(0, 2.601), (3, 4.401), (6, 2.601), (3, 4.9)]
        mesh("Rafter", [(x, y, z) for y, z in section], [[0, 1, 3], [1, 2, 3]], [paint(GREY)])
    result = api.optimize(room)
    y, z = centres_of(result.layout)[:, 1:].T
    assert result.assessment.meets and np.ptp(y) > 2 and z == pytest.approx(4.4 - 0.6 * np.abs(y - 3), abs=2e-3)


@pytest.mark.parametrize(("name", "alpha"), [("Rooflight", 0.3), ("IfcWindow/Opaque style", 1)])
def test_nothing_is_mounted_on_a_rooflight(scene, name, alpha):
    box("Floor", (0, 0, -0.1), (9, 6, 0), paint(0.2))
    walls_round(9, 6, 3)
    for x in (0, 6):
        box("Roof", (x, 0, 3), (x + 3, 6, 3.2), paint(0.7))
    box(name, (3, 0, 3), (6, 6, 3.02), paint(0.1, alpha=alpha))
    x = tiles_of(api.add_room(scene, box("IfcSpace/Hall", (0, 0, 0), (9, 6, 3))))[:, 0]
    assert np.abs(x - 4.5).min() > 1.75 and len(x) > 60


def terrace():
    box("IfcSlab/Roof", (-9, -9, -0.2), (15, 14, 0), paint(0.2))
    walls_round(6, 5, 1.1, "IfcWall/Parapet")


def courtyard():
    box("IfcSlab/Ground", (-9, -9, -0.2), (15, 14, 0), paint(0.2))
    walls_round(6, 5, 3, "IfcWall/Wall")
    for low, high in (((-5, -5), (0, 10)), ((6, -5), (11, 10)), ((0, -5), (6, 0)), ((0, 5), (6, 10))):
        box("IfcSlab/Roof", (*low, 3), (*high, 3.2), paint(0.7))


@pytest.mark.parametrize("model", [terrace, courtyard])
def test_a_space_in_the_open_air_is_not_lit_as_a_room(scene, model):
    model()
    room = quick(api.add_room(scene, box("IfcSpace/Outside", (0, 0, 0), (6, 5, 3))))
    with pytest.raises(api.LumPlaceError, match="open air"):
        api.optimize(room)
    with pytest.raises(api.LumPlaceError, match="open air"):
        api.evaluate(room, [api.Placement(3, 2, 3)])
    assert not ours(room)
    room.calculation.use_ceiling_height = True
    assert {round(p.z, 3) for p in api.optimize(room).layout} == {2.7}


def test_a_room_among_suspended_ceilings_that_lacks_its_own_is_no_courtyard(scene):
    courtyard()
    for obj in [obj for obj in scene.objects if obj.name.startswith("IfcSlab/Roof")]:
        obj.name = "IfcCovering/Ceiling"
    assert "assumed at 3.00 m" in said(
        api.optimize(quick(api.add_room(scene, box("IfcSpace/1", (0, 0, 0), (6, 5, 3)))))
    )


def test_a_wall_that_stands_back_from_the_volume_is_still_judged(scene):
    shell(rectangle(0, 0, 6.6, 4), 2.8)
    room = api.add_room(scene, box("IfcSpace/1", (0, 0, 0), (6, 4, 2.8)))
    assert len(api.evaluate(room, [api.Placement(3, 2, 2.8)]).walls) == 4


def test_a_stair_down_takes_no_points_from_a_sunken_floor(scene):
    box("Shell", (0, 0, -3), (12, 6, 3), paint(GREY))
    for low, high, z in (((0, 0), (3, 6), -0.3), ((3, 1.2), (12, 6), 0), ((3, 0), (7.95, 1.2), 0)):
        box("IfcSlab/Floor", (*low, z - 0.2), (*high, z), paint(0.3))
    for k in range(15):
        box("IfcStair/Down", (7.95 + 0.27 * k, 0, -0.25 - 0.2 * k), (8.22 + 0.27 * k, 1.2, -0.2 - 0.2 * k), paint(0.3))
    room = api.add_room(scene, box("IfcSpace/1", (0, 0, 0), (12, 6, 3)))
    x, y, z = api.evaluate(room, [api.Placement(3, 2, 3)]).points.T
    assert (x < 2.8).sum() > 40 and z[x < 2.8] == pytest.approx(0.45, abs=2e-3) and not ((x > 8.3) & (y < 1.1)).any()


@pytest.mark.parametrize(
    ("name", "low", "high", "words"),
    [
        ("IfcSlab/Mezzanine", (0, 0, 2.8), (4, 6, 3), "upper level of about 24 m² at 3.0 m"),
        ("Partition", (10.4, 0, 0), (10.5, 6, 6), "m² within the room's outline are solid or walled off"),
        ("IfcFurniture/Bench", (3, 1, 0), (7, 4, 0.9), "12 m² lie under tops 0.90 m high"),
    ],
)
def test_a_part_that_is_not_assessed_is_named(scene, name, low, high, words):
    shell(rectangle(0, 0, 12, 6), 6)
    room = quick(api.add_room(scene, box("IfcSpace/Hall", (0, 0, 0), (12, 6, 6))))
    assert not api.evaluate(room, [api.Placement(8, 3, 6)]).warnings
    box(name, low, high, paint(GREY))
    assert words in said(api.evaluate(room))


@pytest.mark.parametrize(("sides", "missing"), [("WEN", 1), ("", 4)])
def test_missing_walls_are_named_and_not_judged_on_a_door(scene, sides, missing):
    for z in (-0.2, 2.7):
        box("IfcSlab/Slab", (-9, -9, z), (15, 14, z + 0.2), paint(GREY))
    walls_round(6, 4, 2.7, sides=sides)
    box("IfcDoor/Door", (2, -0.05, 0), (3, 0, 2), paint(GREY))
    room = api.add_room(scene, box("IfcSpace/1", (0, 0, 0), (6, 4, 2.7)))
    result = api.evaluate(room, [api.Placement(3, 2, 2.7)])
    assert said(result).count("m long") == missing and "(6.0 m long, at X 3.0, Y 0.0)" in said(result)
    assert len(result.walls) == 4 - missing and (criterion(result, "walls").meets is None) == (missing == 4)


@pytest.mark.parametrize(("sill", "lintel"), [(True, True), (False, True), (True, False)])
def test_a_room_with_no_ceiling_and_a_wide_opening_is_found_from_the_cursor(scene, sill, lintel):
    box("Ground", (-15, -15, -0.1), (15, 15, 0), paint(0.2))
    walls_round(6, 5, 2.8, sides="WEN")
    spans = [((-0.2, 0), (1.2, 2.8)), ((4.8, 0), (6.2, 2.8))]
    spans += [((1.2, 0), (4.8, 0.9))] * sill + [((1.2, 2.2), (4.8, 2.8))] * lintel
    for (x0, z0), (x1, z1) in spans:
        box("Wall", (x0, -0.2, z0), (x1, 0, z1), paint(GREY))
    result = api.optimize(quick(api.add_room(scene, point=(3, 2.5, 1.2))))
    assert result.site.outline.area == pytest.approx(30, abs=1) and "assumed at 2.80 m" in said(result)


def test_an_assumed_ceiling_gives_the_light_of_a_real_one_at_the_users_height(scene):
    box("Floor", (0, 0, -0.1), (6, 5, 0), paint(0.2))
    walls_round(6, 5, 3.2)
    room = quick(api.add_room(scene, point=(3, 2.5, 1.2)))
    api.set_luminaire(room, "generic:pendant")
    assert api.optimize(room).site.height == pytest.approx(3.2, abs=0.02)
    room.calculation.use_ceiling_height, room.calculation.ceiling_height = True, 2.9
    assert api.result(room).stale
    assumed = api.optimize(room)
    assert {round(p.z, 3) for p in assumed.layout} == {2.4} and "assumed at 2.9 m" in said(assumed)
    room.calculation.use_ceiling_height = False
    box("Ceiling", (-0.2, -0.2, 2.9), (6.2, 5.2, 3.3), paint(0.7))
    real = api.evaluate(room)
    assert assumed.assessment.em == pytest.approx(real.assessment.em, rel=0.015) and not real.warnings


def test_a_low_loft_is_told_that_it_is_low_and_not_that_its_units_are_wrong(scene):
    gabled(9, 6, 0.3, 2.3, *[paint(GREY)] * 3)
    room = quick(api.add_room(scene, box("IfcSpace/Loft", (0, 0, 0), (9, 6, 2.3))))
    warnings = said(api.evaluate(room, [api.Placement(4.5, 3, 2.2)]))
    assert "nobody can stand" in warnings and "units" not in warnings


def test_a_beam_beside_a_column_is_no_doorway(scene):
    shell(rectangle(0, 0, 11, 4.8), 3)
    box("Column", (5.15, 2.15, 0), (5.65, 2.65, 3), paint(GREY))
    box("Beam", (5.25, 0, 2.6), (5.55, 4.8, 3), paint(GREY))
    room = api.add_room(scene, point=(2, 2, 1))
    assert api.evaluate(room, [api.Placement(2, 2, 3)]).site.outline.area == pytest.approx(52.6, abs=0.3)


def styled_room(scene, x, colours):
    """A room whose colours are as Bonsai imports them from Revit."""
    ceiling, wall, floor = (paint(0.8, f"Style {each}") for each in colours)
    for material, colour in zip((ceiling, wall, floor), colours, strict=True):
        material.diffuse_color = (colour, colour, colour, 1)
        material["BIMStyleProperties"] = {"ifc_definition_id": 1}
    box("IfcCovering/Ceiling", (x, 0, 2.8), (x + 6, 4, 2.9), ceiling)
    box("IfcSlab/Floor", (x, 0, -0.2), (x + 6, 4, 0), floor)
    corners = [(a, b, z) for z in (0, 2.8) for a, b in rectangle(x, 0, x + 6, 4)]
    mesh("IfcWall/Walls", corners, [[k, (k + 1) % 4, 4 + (k + 1) % 4, 4 + k] for k in range(4)], [wall])
    return quick(api.add_room(scene, box("IfcSpace/1", (x, 0, 0), (x + 6, 4, 2.8))))


def reflectances(result):
    return [round(each.reflectance, 2) for each in result.site.surfaces]


def test_implausible_ifc_colours_are_shown_and_one_click_replaces_them_in_the_whole_project(scene):
    gaudy, sober = styled_room(scene, 0, (0.25, 0.5, 0.85)), styled_room(scene, 10, (0.75, 0.6, 0.3))
    gaudy, sober = scene.lumplace.rooms
    assert "(ceiling 0.25, floor 0.85). They are IFC colours" in said(api.optimize(gaudy))
    assert reflectances(api.optimize(sober)) == [0.75, 0.6, 0.3] and not api.result(sober).warnings
    sober.calculation.use_floor, sober.calculation.floor = True, 0.35
    assert bpy.ops.lumplace.use_usual_reflectances() == {"FINISHED"}
    assert api.result(gaudy).stale
    assert reflectances(api.optimize(gaudy)) == [0.7, 0.5, 0.2] and not api.result(gaudy).warnings
    assert reflectances(api.optimize(sober)) == [0.7, 0.5, 0.35]
    assert reflectances(api.optimize(styled_room(scene, 20, (0.1, 0.1, 0.1)))) == [0.7, 0.5, 0.2]


def test_a_pass_on_bright_ifc_colours_is_called_doubtful_in_the_table_and_the_summary(scene, tmp_path):
    for index, colours in enumerate([(0.97, 0.6, 0.5), (0.98, 0.6, 0.5), (0.4, 0.5, 0.2), (0.75, 0.6, 0.3)]):
        styled_room(scene, 10 * index, colours).name = f"N{index}"
    rooms = list(scene.lumplace.rooms)
    assert all(api.optimize(room).assessment.meets for room in rooms)
    assert [verdict_of(room)[0] for room in rooms] == ["doubtful", "doubtful", "pass", "pass"]
    api.export(rooms, "report", path := tmp_path / "report.html")
    report = path.read_text()
    assert "2 on reflectances that are implausibly high" in report and "are too bright: N0, N1." in report
    assert "warnings of their own on their sheets: N0, N1, N2." in report and "--reflectances" not in report
    bpy.ops.lumplace.use_usual_reflectances()
    assert not any(verdict_of(room)[0] == "doubtful" for room in rooms if api.optimize(room))


def test_lights_in_the_room_are_named_as_they_come_and_go(scene):
    room = small_room(scene)
    api.optimize(room)
    for name, x in (("Desk Lamp", 3), ("Next Door", 6.4)):
        scene.collection.objects.link(lamp := bpy.data.objects.new(name, bpy.data.lights.new(name, "POINT")))
        lamp.location = (x, 2, 1.2)
    result = api.result(room)
    assert "'Desk Lamp'" in said(result) and "Next Door" not in said(result) and not result.stale
    assert "'Desk Lamp'" in said(api.optimize(room))
    scene.objects["Desk Lamp"].hide_render = True
    assert not api.result(room).warnings


def test_luminaires_are_not_placed_where_they_would_not_count(scene):
    room = small_room(scene)
    api.optimize(room)
    ours(room)[0].users_collection[0].hide_render = True
    assert not api.result(room).assessment.meets
    with pytest.raises(api.LumPlaceError, match="Enable it in the Outliner"):
        api.optimize(room)


def test_refresh_does_what_its_label_says(scene):
    room = small_room(scene)
    api.optimize(room)

    def label():
        drain(freshness.check(scene.session_uid)), drain(freshness.follow(scene.session_uid, room.uid))
        return freshness.refresh_label(room)

    box("Cupboard", (0, 0, 0), (0.5, 1, 2), paint(GREY))
    assert label() == "Refresh: Optimize"
    ours(room)[0].location.x += 0.3
    assert label() == "Refresh: Evaluate"
    bpy.ops.lumplace.refresh()
    assert api.result(room).search is None
    box("Cupboard", (5, 0, 0), (6, 0.5, 2), paint(GREY))
    bpy.data.batch_remove(ours(room))
    assert label() == "Refresh: Optimize"
    bpy.ops.lumplace.refresh()
    assert api.result(room).search is not None
