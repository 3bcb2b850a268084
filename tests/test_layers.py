"""Rooms with several products: each kind of layer, fixed choices, editing, offers, glare and the hand-over."""

import csv
import itertools
import json
import math

import bpy
import numpy as np
import pytest
from helpers import ROOT, ours, plain_targets, small_room
from modelling import box, gabled, mesh, paint, prism, rectangle, shell
from shapes import PLANS

from lumplace import api
from lumplace.engine.base.arrays import norm, turn
from lumplace.engine.base.steps import drain
from lumplace.engine.geometry.footprints import Footprints
from lumplace.engine.geometry.layout import centres_of
from lumplace.engine.geometry.walls import walls_of
from lumplace.engine.light.glare import TABLE_REFLECTANCES, tabular_ugr
from lumplace.engine.photometry.beam import throw_of
from lumplace.engine.photometry.generic import GENERIC_NAMES, generic_luminaire
from lumplace.engine.photometry.luminaire import Shape
from lumplace.engine.report.schedule import footprints, schedule
from lumplace.engine.search.combination import cheapest_combination
from lumplace.lumplace_addon.cli import main
from lumplace.lumplace_addon.state import tags

once = pytest.mark.once


def layer_of(result, index):
    return [p for p in result.layout if p.layer == index]


def places(result, index=0):
    return centres_of(layer_of(result, index))


def lines_of(values):
    return np.unique(np.round(values, 3))


def beam_of(result, placement):
    """The plan direction in which an asymmetric luminaire throws its light."""
    angle = math.radians(placement.rotation + throw_of(result.luminaires[placement.luminaire]))
    return np.array([math.cos(angle), math.sin(angle)])


def wall_at(room, x=None, y=None):
    """The number of the wall on a line, as the plan shows it."""
    site = api.evaluate(room, [api.Placement(1, 1, 2.5)]).site
    api.clear(room)
    middles = [wall.sides.mean(axis=(0, 1)) + site.frame.origin[:2] for wall in walls_of(site.outline)]
    return str(1 + np.abs(np.array(middles)[:, 0] - x if y is None else np.array(middles)[:, 1] - y).argmin())


def classroom(with_layer=True):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "blend_examples/classroom.blend"))
    room = bpy.context.scene.lumplace.rooms[0]
    room.calculation.quality = "draft"
    if not with_layer:
        api.remove_layer(room, 1)
    return room


@pytest.mark.parametrize("lists", [1, 2, 3])
def test_the_cheapest_combination_is_that_of_brute_force(lists):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        costs = [rng.uniform(1, 9, 14) for _ in range(lists)]
        gains = [own[:, None] * rng.uniform(-0.05, 0.2, (14, 3)) for own in costs]
        clashes, needs = rng.random((lists, 14, lists, 14)) < 0.1, np.full(3, 0.4 * lists)
        clashes |= clashes.transpose(2, 3, 0, 1)
        passing = [
            (sum(costs[k][i] for k, i in enumerate(each)), each)
            for each in itertools.product(range(14), repeat=lists)
            if (sum(gains[k][i] for k, i in enumerate(each)) >= needs).all()
            and not any(clashes[(*a, *b)] for a, b in itertools.combinations(enumerate(each), 2))
        ]
        found = drain(cheapest_combination(costs, gains, needs, lambda *pair, known=clashes: not known[pair]))
        assert found == (min(passing)[1] if passing else None)


@once
@pytest.mark.parametrize(("lux", "board_lux", "rank"), [(300, 400, "count"), (420, 250, "count"), (300, 400, "power")])
def test_two_layers_cost_no_more_than_brute_force_finds(scene, lux, board_lux, rank):
    room = plain_targets(small_room(scene, 6, 4.2), lux, 0.5)
    room.calculation.judged_on, room.rank_by = "standard", rank
    api.set_luminaire(room, "generic:downlight")
    api.add_layer(room, "board_row", guides=[box("Board", (0, 0.9, 0.9), (0.02, 3.3, 2), paint(0.3))])
    room.tasks[0].lux = board_lux
    found = api.optimize(room)
    assert found.assessment.meets
    downlight, light = (generic_luminaire(name) for name in ("downlight", "board"))

    def spread(count, length, share):
        return (np.arange(count) + share) * length / (count - 1 + 2 * share)

    def lit(layout):
        readings = api.evaluate(room, layout).option.readings
        return layout, 0.8 * readings["plane"], 0.8 * readings["task:0"]

    fields = [
        lit(
            [
                api.Placement(x, y, 2.8, 0, downlight.key)
                for x in start + spread(nx, 6 - start, s)
                for y in spread(ny, 4.2, s)
            ]
        )
        for nx, ny, s, start in itertools.product(range(1, 5), range(1, 4), (0.5, 0.35), (0, 0.9))
    ]
    rows = [
        lit([api.Placement(away, 0.9 + y, 2.8, 180, light.key) for y in spread(count, 2.4, 0.5)])
        for count, away in itertools.product((1, 2), (0.6, 0.75, 0.9, 1.05))
    ]
    unit = (
        {downlight.key: 1, light.key: 1} if rank == "count" else {each.key: each.watts for each in (downlight, light)}
    )
    costs = []
    for (field, plane, board), (row, more, on_board) in itertools.product(fields, rows):
        plane, board = plane + more, board + on_board
        ratios = (
            plane.mean() / lux,
            plane.min() / plane.mean() / 0.5,
            board.mean() / board_lux,
            board.min() / board.mean() / 0.6,
        )
        if min(ratios) > 1.005 and min(p.x for p in field) > row[0].x + 0.6:
            costs.append(sum(unit[p.luminaire] for p in field + row))
    assert sum(unit[p.luminaire] for p in found.layout) <= min(costs)


@once
@pytest.mark.parametrize("direction", [None, 0, 90, 30])
def test_continuous_rows_are_end_to_end_and_scheduled_by_length(scene, direction):
    room = plain_targets(small_room(scene, 8, 5.5), 400, 0.4)
    api.set_luminaire(room, "generic:linear")
    room.pattern.kind = "rows"
    api.fix(room, direction=direction)
    result = api.optimize(room)
    [line], ways = schedule(result), np.array([p.orientation()[:2, 1] for p in result.layout])
    assert result.assessment.meets and not any("overlap" in text for text in result.warnings)
    assert sum(each.count * each.modules for each in line.rows) >= len(result.layout) - 2 * (direction == 30)
    assert all(each.length == pytest.approx(1.2 * each.modules, abs=0.006) for each in line.rows)
    angle = math.radians(result.option.layers[0].found.direction)
    assert np.abs(ways @ [math.cos(angle), math.sin(angle)]) == pytest.approx(1) and direction in (
        None,
        round(math.degrees(angle)),
    )


@once
def test_continuous_rows_follow_a_corridor_and_need_a_linear_product(scene):
    room = plain_targets(api.add_room(scene, shell(PLANS["corridor L"], 2.8)), 150, 0.4)
    room.pattern.kind, room.calculation.quality = "rows", "draft"
    with pytest.raises(api.LumPlaceError, match="no linear module"):
        api.optimize(room)
    api.set_luminaire(room, "generic:linear")
    result = api.optimize(room)
    xy = places(result)[:, :2]
    assert (np.isclose(xy[:, 1], 0.9) | np.isclose(xy[:, 0], 15.1)).all() and len(schedule(result)[0].rows) == 2


@once
def test_washers_face_their_walls_and_the_field_keeps_clear_of_them(scene):
    room = small_room(scene, 8, 6)
    room.targets.use_walls, room.targets.walls = True, 220
    api.add_layer(room, "wall_row").pattern.walls = f"{wall_at(room, x=0)}, {wall_at(room, y=6)}"
    result = api.optimize(room)
    distance = result.option.layers[1].found.across.offset
    assert result.assessment.meets and 0.4 < distance < 1.3
    for p in layer_of(result, 1):
        on_left = abs(p.x - distance) < 0.31 and beam_of(result, p) == pytest.approx([-1, 0], abs=1e-6)
        assert on_left or (abs(6 - p.y - distance) < 0.31 and beam_of(result, p) == pytest.approx([0, 1], abs=1e-6))
    assert places(result)[:, 0].min() > distance + 0.5 and places(result)[:, 1].max() < 5.5 - distance


@once
def test_a_band_of_downlights_shares_the_panels_tiles(scene):
    room = small_room(scene, 9, 6)
    api.add_layer(room, "wall_row", "generic:downlight")
    result = api.optimize(room)
    xy = centres_of(result.layout)[:, :2]
    tiles = np.array([(room.grid.matrix_world @ face.center)[:2] for face in room.grid.data.polygons])
    assert result.assessment.meets and norm(xy[:, None] - tiles).min(axis=1).max() < 2e-3
    assert np.minimum(places(result, 1)[:, :2], [9, 6] - places(result, 1)[:, :2]).min() > 0.45


@pytest.mark.parametrize("product", ["wall", "downlight"])
def test_wall_lights_keep_clear_of_doors_windows_and_cupboards(scene, product):
    corners = [(x, y, z) for z in (0, 2.8) for x, y in rectangle(0, 0, 12, 4)]
    walls = mesh("Room", corners, [[0, 1, 2, 3], [4, 5, 6, 7], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]], [paint(0.5)])
    for x0, x1, z0, z1 in ((0, 5, 0, 2.8), (7, 12, 0, 2.8), (5, 7, 0, 0.9), (5, 7, 1.6, 2.8)):
        box("Piece", (x0, -0.2, z0), (x1, 0, z1), paint(0.5))
    box("Pane", (5, -0.11, 0.9), (7, -0.1, 1.6), paint(0.8, alpha=0.1))
    box("Leaf", (1.5, 0, 0), (2.5, 0.04, 2.05), paint(0.3))
    box("Cupboard", (9, 0, 0), (10, 0.35, 2.4), paint(0.3))
    box("Desk", (3, 0, 0.7), (4.6, 0.8, 0.74), paint(0.3))
    room = plain_targets(api.add_room(scene, walls), 100, 0.1)
    room.calculation.quality, number = "draft", wall_at(room, y=0)
    layer = api.add_layer(room, "wall_lights", f"generic:{product}")
    layer.pattern.walls, layer.pattern.height = number, 2.3
    result = api.optimize(room)
    lights = layer_of(result, 1)
    outlines = [loop for loop, p in zip(footprints(result), result.layout, strict=True) if p.on_wall]
    assert len(lights) >= 4 and {p.z for p in lights} == {2.3} and any(2.5 < p.x < 5 for p in lights)
    for loop in (each + result.site.frame.origin[:2] for each in outlines):
        assert 0 <= loop[:, 1].min() < 0.02
        assert not any(a - 0.1 < x < b + 0.1 for a, b in ((1.5, 2.5), (5, 7), (9, 10)) for x in loop[:, 0])
    facing = [beam_of(result, p)[1] if product == "wall" else -p.orientation()[1, 2] for p in lights]
    assert facing == pytest.approx([1] * len(lights), abs=1e-6)
    assert api.result(room).option.label == result.option.label  # the objects read back as they were placed


@once
def test_pendants_hang_over_desks_and_a_bench_gets_one_row(scene):
    room = plain_targets(small_room(scene, 9, 6), 200, 0.3)
    api.set_luminaire(room, "generic:downlight")
    corners = [(1.5, 2.2), (3.1, 2.2), (1.5, 3.0), (3.1, 3.0)]
    desks = [box("Desk", (x, y, 0.7), (x + 1.6, y + 0.8, 0.74), paint(0.4)) for x, y in corners]
    api.add_layer(room, "tasks", guides=[*desks, box("Table", (6.6, 2, 0.7), (7.6, 4, 0.74), paint(0.4))])
    result = api.optimize(room)
    assert result.assessment.meets and {p.z for p in layer_of(result, 1)} == {2.3}
    for p in layer_of(result, 1):
        along = np.abs(p.orientation()[:2, 1]).round().tolist()
        assert (p.y, along) == (3, [1, 0]) if p.x < 5 else (p.x, along) == (7.1, [0, 1])


@pytest.mark.parametrize("height", [0, 2.2])
def test_luminaires_follow_a_drawn_curve_evenly(scene, height):
    room = small_room(scene, 7, 6)
    bpy.ops.curve.primitive_bezier_circle_add(radius=2, location=(3.5, 3, height))
    circle = bpy.context.object
    room.pattern.kind = "curve"
    room.pattern.guides.add().object = circle
    api.set_luminaire(room, "generic:downlight")
    plain_targets(room, 300, 0.05)  # a ring leaves the corners dark
    result = api.optimize(room)
    xyz = places(result) - [3.5, 3, 0]
    turns = np.sort(np.arctan2(xyz[:, 1], xyz[:, 0]))
    assert result.assessment.meets and norm(xyz[:, :2]) == pytest.approx(2, abs=0.01)
    assert np.ptp(np.diff(turns, append=turns[0] + 2 * np.pi)) < 0.04 and set(xyz[:, 2]) == {height or 2.8}
    circle.location.x += 0.2
    bpy.context.view_layer.update()
    assert api.result(room).stale


@once
@pytest.mark.parametrize("follows", [True, False])
def test_luminaires_follow_a_slope_or_hang_level(scene, follows):
    room = plain_targets(api.add_room(scene, gabled(7, 6, 2.4, 3.9, paint(0.2), paint(0.7), paint(0.5))), 300, 0.5)
    room.calculation.quality, room.pattern.follows_slope = "draft", follows
    result = api.optimize(room)
    assert result.assessment.meets
    for p in result.layout:
        normal = np.array([0, np.sign(p.y - 3) * 1.5, 3]) / np.hypot(1.5, 3) if follows else [0, 0, 1]
        assert p.orientation()[:, 2] == pytest.approx(normal, abs=2e-3)


@once
@pytest.mark.parametrize("lux", [100, 500, 3000])
@pytest.mark.parametrize("product", ["panel", "downlight"])
def test_four_by_three_places_twelve_whether_or_not_they_pass(scene, product, lux):
    room = plain_targets(small_room(scene, 8, 6), lux)
    api.set_luminaire(room, f"generic:{product}")
    api.fix(room, count=4, rows=3)
    result = api.optimize(room)
    assert [len(lines_of(each)) for each in places(result).T] == [4, 3, 1] and len(result.layout) == 12
    assert result.assessment.meets == (lux <= (500 if product == "panel" else 100))


@once
def test_the_search_finds_what_is_not_fixed(scene):
    room = plain_targets(small_room(scene, 8, 6), 500, 0.5)
    api.fix(room, spacing=1.75, row_offset=0.8)
    result = api.optimize(room)
    xs, ys = (lines_of(each) for each in places(result).T[:2])
    assert (
        result.assessment.meets
        and np.diff(xs) == pytest.approx(1.75)
        and ys[0] == 0.8
        and xs[0] == pytest.approx(8 - xs[-1])
    )
    room.tiles.mounting = "tiles"
    with pytest.raises(api.LumPlaceError, match=r"no whole number of 0\.6 m tiles\. Use 1\.8 m"):
        api.optimize(room)
    api.fix(room, spacing=None, count=40)
    with pytest.raises(api.LumPlaceError, match="does not fit the room"):
        api.optimize(room)
    for bad in ({"count": 0}, {"count": 2.5}, {"colour": 1}, {"spacing": math.nan}):
        with pytest.raises(api.LumPlaceError):
            api.fix(room, **bad)


def test_the_fields_show_the_result_and_then_edit_it(scene):
    room = small_room(scene, 8, 6)
    api.set_luminaire(room, "generic:downlight")
    first, pattern = api.optimize(room), room.pattern
    xs, ys = (lines_of(each) for each in places(first).T[:2])
    assert (pattern.count, pattern.rows, pattern.use_count) == (len(xs), len(ys), False)
    assert (pattern.spacing, pattern.offset) == pytest.approx((xs[1] - xs[0], xs[0]), abs=1e-3)
    pattern.count -= 2
    fewer = api.result(room)
    assert pattern.use_count and len(ours(room)) == len(fewer.layout) == (len(xs) - 2) * len(ys)
    assert lines_of(places(fewer)[:, 1]) == pytest.approx(ys) and not fewer.assessment.meets and not fewer.stale
    assert places(fewer)[:, 0].mean() == pytest.approx(4, abs=1e-3)
    assert fewer.assessment.em == pytest.approx(api.evaluate(room).assessment.em, rel=1e-3)
    api.optimize(room)
    pattern.row_spacing = 0.7
    assert np.diff(lines_of(places(api.result(room))[:, 1])) == pytest.approx(0.7)
    pattern.offset = 0.5
    moved = api.result(room)
    assert places(moved)[:, 0].min() == 0.5 and np.diff(lines_of(places(moved)[:, 1])) == pytest.approx(0.7)
    pattern.count = 90
    with pytest.raises(api.LumPlaceError, match="does not fit"):
        api.result(room)
    assert api.result(room).layout == moved.layout and "does not fit" in pattern.refusal
    ours(room)[0].location.x += 0.3
    assert api.result(room).option.pattern == "" and len(ours(room)) == len(moved.layout)


def test_editing_one_layer_leaves_the_others_and_their_hand_edits(add_on):
    room = classroom()
    before = api.optimize(room)
    moved = next(obj for obj in ours(room) if not tags.layer_of(obj))
    moved.location.y += 0.1
    field = places(api.result(room))
    api.fix(room.layers[0], row_offset=0.6, count=3)
    after = api.result(room)
    assert sorted(places(after).tolist()) == sorted(field.tolist()) and len(after.layout) == len(field) + 3
    assert (
        places(after, 1)[:, 0] == pytest.approx(0.615, abs=0.02)
        and after.option.picture.max() != before.option.picture.max()
    )


@once
def test_the_classroom_passes_with_clean_rows_and_glare_is_judged_by_layer(add_on):
    result = api.optimize(classroom())
    assert result.assessment.meets and not result.assessment.unchecked and result.option.is_regular
    xs, ys = (lines_of(each) for each in places(result).T[:2])
    assert len(xs) * len(ys) == len(places(result)) and len(lines_of(places(result, 1)[:, 0])) == 1
    general, board = result.option.glare
    assert (general.is_tabular, board.is_tabular) == (True, False) and board.ugr < 19
    sizes, _, view = general.basis.split(", ")
    across, along = (float(each) for each in sizes.replace("H", "").split(" × "))
    table = tabular_ugr(generic_luminaire("louvre"), across, along, 90 * (view == "endwise"), TABLE_REFLECTANCES[:1])
    assert general.ugr == pytest.approx(table[0], abs=0.1)


@once
def test_an_aimed_luminaire_that_faces_the_room_fails_at_observers(add_on):
    room = classroom()
    layout = api.optimize(room).layout
    turned = [api.Placement(p.x, p.y, p.z, p.rotation + 180 * p.layer, p.luminaire) for p in layout]
    criteria = {each.key: each for each in api.evaluate(room, turned).assessment.criteria}
    assert criteria["ugr"].meets and criteria["ugr:observers"].meets is False


@once
def test_the_advice_offers_a_board_layer_in_one_click(add_on):
    room = classroom(with_layer=False)
    alone = api.optimize(room)
    assert [each.kind for each in alone.offers] == ["board_row"] and alone.offers[0].text in alone.advice
    assert bpy.ops.lumplace.take_offer(index=0) == {"FINISHED"}
    both = api.result(room)
    assert both.assessment.meets and len(both.layout) < len(alone.layout) and not both.offers


@once
@pytest.mark.parametrize(("target", "limit", "kind"), [("walls", 330, "wall_row"), ("ceiling", 260, "wall_lights")])
def test_the_advice_offers_a_layer_for_walls_or_ceiling(scene, target, limit, kind):
    room = plain_targets(small_room(scene, 6, 4.2), 300, 0.4)
    api.set_luminaire(room, "generic:downlight")
    setattr(room.targets, f"use_{target}", True)
    setattr(room.targets, target, limit)
    alone = api.optimize(room)
    assert [each.kind for each in alone.offers] == [kind]
    both = api.take_offer(room)
    assert both.assessment.meets and (not alone.assessment.meets or len(both.layout) < len(alone.layout))


@once
def test_layers_are_ranked_by_price(scene):
    room = plain_targets(small_room(scene, 8, 6), 500, 0.4)
    api.add_layer(room, "wall_row", "generic:downlight").tiles.mounting = "free"
    room.rank_by, counts = "price", []
    for prices in ((10, 200), (400, 10)):
        for entry, price in zip(scene.lumplace.luminaires, prices, strict=True):
            entry.price = price
        counts.append([len(layer_of(api.optimize(room), index)) for index in (0, 1)])
    assert counts[0][0] > counts[1][0] and counts[0][1] < counts[1][1]


def test_removing_a_layer_keeps_the_others(add_on):
    room = classroom()
    lights = len(layer_of(api.optimize(room), 1))
    api.remove_layer(room, 0)
    assert room.pattern.kind == "board_row" and [tags.layer_of(obj) for obj in ours(room)] == [0] * lights
    assert api.result(room).stale
    with pytest.raises(api.LumPlaceError, match="keeps at least one"):
        api.remove_layer(room, 0)


@pytest.mark.parametrize(
    ("kind", "walls", "said"),
    [
        ("curve", "", "has no curve"),
        ("tasks", "", "has no desk"),
        ("board_row", "", "has no board"),
        ("wall_row", "7", "no wall 7"),
        ("wall_row", "north", "no list of walls"),
    ],
)
def test_a_layer_with_nothing_to_follow_says_so(scene, kind, walls, said):
    room = small_room(scene)
    api.add_layer(room, kind).pattern.walls = walls
    with pytest.raises(api.LumPlaceError, match=said):
        api.optimize(room)


def test_a_product_has_one_mark_in_every_room_and_document(scene, tmp_path):
    first, second = small_room(scene), plain_targets(api.add_room(scene, shell(rectangle(8, 0, 12, 4), 2.8)), 200, 0.4)
    api.add_layer(first, "wall_row", "generic:downlight")
    api.set_luminaire(second, "generic:downlight")
    api.optimize(first), api.optimize(second)
    scene.lumplace.luminaires[0].mark = "P1"
    api.export([second], "schedule", tmp_path / "one.csv")
    api.export([first, second], "schedule", tmp_path / "all.csv")
    one, both = (list(csv.DictReader((tmp_path / f"{name}.csv").open(encoding="utf-8-sig"))) for name in ("one", "all"))
    assert [row["mark"] for row in one] == ["L2"] and [row["mark"] for row in both] == ["P1", "L2", "L2"]


@once
def test_a_board_gets_a_false_colour_elevation(add_on, tmp_path):
    room = classroom()
    result = api.optimize(room)
    [face] = ours(room, tags.BOARDS)
    lux = np.array([each.value for each in face.data.attributes["lux"].data])
    heights = np.array([(face.matrix_world @ vertex.co).z for vertex in face.data.vertices])
    wanted = next(each.value for each in result.assessment.criteria if each.label == "Board")
    assert lux.mean() == pytest.approx(wanted, rel=0.08) and (heights.min(), heights.max()) == pytest.approx((0.9, 2.1))
    api.export([room], "report", tmp_path / "report.html")
    assert 'aria-label="False-colour elevation"' in (tmp_path / "report.html").read_text("utf-8")


@once
def test_layers_from_the_command_line_and_back_through_a_layout_file(scene, tmp_path, capsys):
    shell(rectangle(0, 0, 7, 5), 3)
    bpy.ops.wm.save_as_mainfile(filepath=str(path := tmp_path / "room.blend"))
    common = [str(path), "--quality", "draft", "--preset", "canteen", "--json", str(out := tmp_path / "out.json")]
    rows = ["--luminaire", "generic:linear", "--pattern", "rows", "direction=0", "--counts", "4x2"]
    lights = ["--layer", "wall_lights", "generic:wall", "walls=1,3", "height=2.1", "count=2"]
    assert main(["optimize", *common, *rows, *lights, "--layout-out", str(tmp_path / "layout.csv")]) == 0
    found = json.loads(out.read_text())
    assert [(each["kind"], each["total"]) for each in found["layers"]] == [("rows", 8), ("wall_lights", 4)]
    assert found["types"][0]["rows"] == [{"count": 2, "modules": 4, "length": 4.8}]
    assert (
        main(
            [
                "evaluate",
                *common,
                "--luminaire",
                "generic:linear",
                "generic:wall",
                "--layout",
                str(tmp_path / "layout.csv"),
            ]
        )
        == 0
    )
    again = json.loads(out.read_text())
    assert again["em"] == pytest.approx(found["em"], rel=0.005) and [g["is_tabular"] for g in again["glare"]] == [
        True,
        False,
    ]
    for bad in (["--layer", "ribbon"], ["--layer", "curve", "count=x"], ["--pattern", "rows", "colour=red"]):
        assert main(["optimize", *common, *bad]) == 2
    assert "Traceback" not in capsys.readouterr().err


def test_only_washers_board_lights_and_wall_lights_are_asymmetric():
    throws = {name: throw_of(generic_luminaire(name)) for name in GENERIC_NAMES}
    assert {name: throw for name, throw in throws.items() if throw is not None} == {"washer": 0, "board": 0, "wall": 0}


def test_bodies_meet_only_where_they_overlap():
    bar = Footprints.of(np.array([[0, 0, 0, 45, 0, 0.0]]), Shape(2, 0.1))
    squares = Footprints.of(
        np.array([[0.5, 0.5, 0, 0, 0, 0], [0.5, -0.1, 0, 0, 0, 0], [0.9, 0.9, 0, 0, 0, 0.0]]), Shape(0.3, 0.3)
    )
    assert bar.meeting(squares, 0).tolist() == [[True, False, False]] and bar.meeting(squares, 0.2).all()


def test_a_fixed_count_that_is_too_small_stays_even_and_misses_em(scene):
    room = plain_targets(small_room(scene, 12, 7.2), 500, 0.6)
    api.fix(room, count=4, rows=3)
    result = api.optimize(room)
    assert len(result.layout) == 12 and [each.key for each in result.assessment.missed] == ["lux"]


@once
def test_pendants_over_the_desks_do_not_spoil_a_room_that_passes_without_them(add_on):
    room = classroom(with_layer=False)
    room.tasks.remove(len(room.tasks) - 1)
    api.add_layer(room, "tasks")
    assert api.optimize(room).assessment.meets


@pytest.mark.parametrize(("depth", "top"), [(0.6, 2.2), (0.9, 2.9), (0.6, 1.9)])
def test_no_wall_light_goes_in_or_just_over_a_deep_cupboard(scene, depth, top):
    room = plain_targets(api.add_room(scene, shell(rectangle(0, 0, 8, 5), 3)), 100, 0.1)
    room.calculation.quality = "draft"
    box("Cupboard", (8 - depth, 1.5, 0), (8, 3.5, top), paint(0.4))
    api.add_layer(room, "wall_lights")
    result = api.optimize(room)
    lights = layer_of(result, 1)
    assert len(lights) >= 4 and not any(p.x > 7.9 and 1.5 < p.y < 3.5 for p in lights) and not result.option.warnings


@pytest.mark.parametrize("angle", [0, 25])
def test_each_leg_of_a_corner_desk_is_a_task_with_its_own_light(scene, angle):
    room = plain_targets(small_room(scene, 8, 6), 100, 0.1)
    desk = prism("Desk", [(0, 0), (2.4, 0), (2.4, 0.8), (0.7, 0.8), (0.7, 2), (0, 2)], 0.7, 0.74, paint(0.4))
    desk.location, desk.rotation_euler.z = (3, 2, 0), math.radians(angle)
    bpy.context.view_layer.update()
    api.add_layer(room, "tasks", guides=[desk])
    result = api.optimize(room)
    assert [each.name for each in result.targets.tasks] == ["Desk, leg 1", "Desk, leg 2"]
    areas = [norm(each.corners[[1, 3]] - each.corners[0]).prod() for each in result.targets.tasks]
    assert areas == pytest.approx([2.4 * 0.8, 0.7 * 1.2], abs=0.01)
    x, y = turn(places(result, 1)[:, :2] - (3, 2), -angle).T
    assert len(x) >= 2 and ((x < 0.7) | (y < 0.8)).all()


@once
def test_luminaires_that_only_brighten_the_background_of_glare_are_named_as_that(scene):
    room = api.add_room(scene, shell(rectangle(0, 0, 9, 7), 3.2))
    room.calculation.quality = "draft"
    api.set_type(room, "classroom")
    api.add_layer(room, "board_row", guides=[box("Board", (3, 3.5, 0.9), (6, 3.54, 2.1), paint(0.15))])
    assert bpy.ops.lumplace.optimize(alternatives=False) == {"FINISHED"}
    assert any("only brighten the room behind" in note for note in api.result(room).advice)
