"""Layouts are what a designer would draw: even, centred, aligned, and clear of whatever is in the way."""

import bpy
import numpy as np
import pytest
from helpers import ours, plain_targets, small_room
from modelling import box, mesh, paint, rectangle
from shapes import HALLS, PLANS, SHAPES, racks

from lumplace import api
from lumplace.engine.base.arrays import norm, turn
from lumplace.engine.base.steps import drain
from lumplace.engine.geometry.layout import centres_of
from lumplace.engine.geometry.outline import distance_to, outline_of
from lumplace.engine.report.schedule import footprints
from lumplace.lumplace_addon.jobs import pipeline

pytestmark = pytest.mark.once


def shaped(scene, name, luminaire, lux=500, u0=0.6):
    room = plain_targets(api.add_room(scene, (SHAPES | HALLS)[name]()), lux, u0)
    room.calculation.quality = "draft"
    api.set_luminaire(room, f"generic:{luminaire}")
    return room


def plan_of(result):
    return centres_of(result.layout)[:, :2]


def lines_of(values):
    return np.unique(np.round(values, 3))


def nearest_gaps(xy):
    return np.sort(norm(xy[:, None] - xy), axis=1)[:, 1]


def assert_even_and_centred(xy, size, tolerance=2.1e-3):
    xs, ys = lines_of(xy[:, 0]), lines_of(xy[:, 1])
    assert len(xs) * len(ys) == len(xy)
    for lines, side in zip((xs, ys), size, strict=True):
        assert len(lines) < 3 or np.ptp(np.diff(lines)) < tolerance
        assert lines[0] == pytest.approx(side - lines[-1], abs=tolerance)
        assert lines[0] > 0.29


@pytest.mark.parametrize("luminaire", ["panel", "downlight", "pendant"])
@pytest.mark.parametrize("size", [(8, 6), (5.13, 3.37), (11.7, 4.45), (2.9, 2.6)])
def test_a_plain_room_gets_an_even_centred_array(scene, size, luminaire):
    room = small_room(scene, *size)
    api.set_luminaire(room, f"generic:{luminaire}")
    result = api.optimize(room)
    assert result.assessment.meets and result.option.is_regular
    assert_even_and_centred(plan_of(result), size)


@pytest.mark.parametrize(("size", "lux"), [((6, 4.2), 500), ((7.3, 5.1), 300), ((9.4, 3.3), 400)])
def test_no_plain_array_with_fewer_luminaires_passes(scene, size, lux):
    room = small_room(scene, *size)
    room.tiles.mounting, room.targets.lux = "free", lux
    count = len(api.optimize(room).layout)
    for nx, ny in ((x, y) for x in range(1, count) for y in range(1, count) if count / 2 < x * y < count):
        for edge in (0.35, 0.5):  # of the spacing, from the last line to the wall
            xs, ys = ((np.arange(n) + edge) * side / (n - 1 + 2 * edge) for n, side in zip((nx, ny), size, strict=True))
            layout = [api.Placement(x, y, 2.8) for x in xs for y in ys]
            assert not api.evaluate(room, layout).assessment.meets


@pytest.mark.parametrize("luminaire", ["panel", "pendant"])
def test_a_high_hall_lights_its_corners_with_lines_that_close_up_at_the_walls(scene, luminaire):
    room = shaped(scene, "45 × 27 × 7 m", luminaire)
    result = drain(pipeline.optimize_room(scene, room, with_alternatives=False)).result
    assert result.assessment.meets and result.assessment.em < 560
    assert result.option.departures == ("closer at the walls",)
    xy = plan_of(result)
    xs, ys = lines_of(xy[:, 0]), lines_of(xy[:, 1])
    assert len(xs) * len(ys) == len(xy)
    for lines, side in ((xs, 45), (ys, 27)):
        assert lines == pytest.approx(side - lines[::-1], abs=2.1e-3)
        gaps = np.diff(lines).round(2)[: len(lines) // 2]
        assert len(set(gaps)) <= 2 and (np.diff(gaps) >= 0).all() and gaps[0] >= 0.9
    assert 0.45 < np.diff(xs).max() / np.diff(ys).max() < 2.2


def test_a_new_count_makes_a_high_halls_lines_even(scene):
    room = shaped(scene, "27 × 15 × 7 m", "pendant")
    assert not api.optimize(room).option.is_regular
    room.pattern.count += 1
    assert_even_and_centred(plan_of(api.result(room)), (27, 15))


@pytest.mark.parametrize(("name", "luminaire"), [("high L", "pendant"), ("high T", "louvre")])
def test_a_high_hall_with_wings_gets_a_pattern(scene, name, luminaire):
    result = drain(pipeline.optimize_room(scene, shaped(scene, name, luminaire), with_alternatives=False)).result
    assert result.assessment.meets and result.option.pattern and result.assessment.em < 575


def test_mounting_suits_the_product_and_can_be_chosen(scene):
    room = small_room(scene, 7.13, 4.97)

    def on_tiles():
        steps = (lambda xy: (xy - xy[0]) / 0.6)(plan_of(api.optimize(room)))
        return np.abs(steps - steps.round()).max() < 1e-3

    assert on_tiles()
    room.tiles.mounting = "free"
    assert not on_tiles()
    room.tiles.mounting = "auto"
    api.set_luminaire(room, "generic:downlight")
    assert not on_tiles()
    millimetres = 1000 * plan_of(api.result(room))
    assert millimetres == pytest.approx(millimetres.round(), abs=1e-3)
    room.tiles.mounting = "tiles"
    assert on_tiles()


def test_the_tiles_that_are_drawn_lie_under_the_luminaires(scene):
    room = small_room(scene, 7.13, 4.97)
    xy = plan_of(api.optimize(room))
    tiles = np.array([(room.grid.matrix_world @ face.center)[:2] for face in room.grid.data.polygons])
    assert norm(xy[:, None] - tiles).min(axis=1).max() < 1e-3


def test_the_tiles_follow_the_alternative_that_is_chosen(scene):
    room, corners = small_room(scene, 7.1, 5), set()
    options = api.optimize(room).options
    for index in (*range(1, len(options)), 0):
        bpy.ops.lumplace.choose(index=index)
        result = api.result(room)
        tiles = np.array([(room.grid.matrix_world @ face.center)[:2] for face in room.grid.data.polygons])
        assert norm(plan_of(result)[:, None] - tiles).min(axis=1).max() < 1e-3 and not result.stale
        joint = result.site.frame.to_world(np.array([*result.tiling.corner, 0]))[:2]
        assert (plan_of(result) - joint) % 0.6 == pytest.approx(0.3, abs=1e-3)
        corners.add(result.tiling.corner)
    assert len(corners) > 1


def test_fixed_tiles_stay_where_the_user_says(scene):
    room = small_room(scene, 7.13, 4.97)
    room.tiles.size, room.tiles.use_origin, room.tiles.origin = (0.625, 0.625), True, (0.11, 0.23)
    result = api.optimize(room)
    steps = (plan_of(result) - [0.11, 0.23]) / 0.625 - 0.5
    assert result.assessment.meets and steps == pytest.approx(steps.round(), abs=1e-3)


def test_a_modelled_ceiling_fixes_the_tiles(scene):
    room = small_room(scene, 6.3, 4.5)
    xs, ys = (np.concatenate([[0], np.arange(first, side, 0.6), [side]]) for first, side in ((0.2, 6.3), (0.1, 4.5)))
    cells = [(i, j) for i in range(len(xs) - 1) for j in range(len(ys) - 1)]
    corners = [(x, y, 2.7) for i, j in cells for x, y in rectangle(xs[i], ys[j], xs[i + 1], ys[j + 1])]
    mesh("Suspended Ceiling", corners, np.arange(len(corners)).reshape(-1, 4).tolist(), [paint(0.7)])
    steps = (plan_of(api.optimize(room)) - [0.2, 0.1]) / 0.6 - 0.5
    assert steps == pytest.approx(steps.round(), abs=1e-3)


def test_the_wall_distance_and_the_angle_hold(scene):
    room = small_room(scene, 8, 6)
    room.tiles.mounting, room.tiles.wall_distance, room.targets.u0 = "free", (1.6, 1.4), 0.4
    xy = plan_of(api.optimize(room))
    assert (xy.min(axis=0) >= [1.599, 1.399]).all() and (xy.max(axis=0) <= [6.401, 4.601]).all()
    room.tiles.mounting, room.tiles.wall_distance, room.tiles.angle = "tiles", (0.3, 0.3), np.radians(45)
    result = api.optimize(room)
    steps = turn(plan_of(result) - plan_of(result)[0], -45) / 0.6
    assert steps == pytest.approx(steps.round(), abs=2e-3) and {p.rotation % 90 for p in result.layout} == {45}


@pytest.mark.parametrize("name", ["L", "U", "T"])
def test_wings_share_their_lines(scene, name):
    result = api.optimize(shaped(scene, name, "pendant"))
    xy = plan_of(result)
    in_line = np.abs(xy[:, None] - xy) < 2e-3
    assert result.assessment.meets and result.option.is_regular
    assert (in_line.sum(axis=1) > 1).all(axis=1).mean() > 0.85 and nearest_gaps(xy).min() > 1
    for axis in (0, 1):  # two lines are one, or clearly apart
        assert np.diff(lines_of(xy[:, axis])).min() > 0.25


@pytest.mark.parametrize("name", ["corridor", "corridor L", "corridor Z", "corridor 45°", "corridor curved"])
def test_a_corridor_gets_an_even_row_on_its_centre_line(scene, name):
    room = shaped(scene, name, "downlight", 100, 0.4)
    room.calculation.plane_height = 0
    result = api.optimize(room)
    xy, outline = plan_of(result), outline_of([np.array(PLANS[name], float)])
    half_width = {"corridor Z": 0.85, "corridor curved": 0.95}.get(name, 0.9)
    assert result.assessment.meets and result.option.is_regular
    assert distance_to(outline.segments, xy).min() > half_width - 0.03
    assert nearest_gaps(xy).max() < 1.45 * nearest_gaps(xy).min()


def test_a_long_luminaire_runs_along_a_corridor(scene):
    room = small_room(scene, 9, 1)
    api.set_luminaire(room, "generic:louvre")
    assert all(np.ptp(loop, axis=0).argmax() == 0 for loop in footprints(api.optimize(room)))


def test_a_round_room_is_lit_symmetrically(scene):
    result = api.optimize(shaped(scene, "round", "downlight", 300))
    radii = np.round(norm(plan_of(result)), 1)
    assert result.assessment.meets and plan_of(result).mean(axis=0) == pytest.approx([0, 0], abs=0.02)
    assert len(set(radii)) <= len(radii) / 3


@pytest.mark.parametrize("name", ["trapezoid", "triangle", "hexagon", "boomerang"])
@pytest.mark.parametrize("method", ["tidy", "fewest"])
def test_no_body_enters_a_slanted_wall(scene, name, method):
    room = shaped(scene, name, "louvre", 300, 0.5)
    room.tiles.wall_distance, room.search.method = (0, 0), method
    result = api.optimize(room)
    corners = result.site.frame.to_world(np.pad(np.vstack(footprints(result)), ((0, 0), (0, 1))))[:, :2]
    outline = outline_of([np.array(PLANS[name], float)])
    assert (
        result.assessment.meets and (outline.contains(corners) | (distance_to(outline.segments, corners) < 2e-3)).all()
    )


@pytest.mark.parametrize("name", ["columns", "beams"])
def test_luminaires_keep_clear_of_columns_and_beams_in_whole_lines(scene, name):
    result = api.optimize(shaped(scene, name, "panel"))
    xy = plan_of(result)
    for obj in (obj for obj in scene.objects if obj.name.startswith(("Column", "Beam"))):
        low, high = np.array(obj.bound_box)[[0, 6], :2]
        assert not ((xy > low - 0.29) & (xy < high + 0.29)).all(axis=1).any()
    assert result.assessment.meets and len(lines_of(xy[:, 0])) * len(lines_of(xy[:, 1])) <= len(xy) + 2
    assert {round(p.z, 2) for p in result.layout} == {3.1 if name == "beams" else 2.8}


@pytest.mark.parametrize("symmetry", ["central", "axis"])
@pytest.mark.parametrize("method", ["tidy", "fewest", "paper"])
def test_a_symmetry_holds_beside_a_keep_out(scene, method, symmetry):
    room = small_room(scene, 7.2, 4.8)
    room.search.method, room.search.symmetry = method, symmetry
    vent = room.keep_outs.add().object = box("Vent", (1, 0.8, 2.7), (1.9, 1.5, 2.9))
    vent.display_type = "WIRE"
    xy = plan_of(api.optimize(room)) - [3.6, 2.4]
    for flip in [(-1, -1), (-1, 1)][: 1 + (symmetry == "axis")]:
        assert norm(xy[:, None] - xy * flip).min(axis=1).max() < 2e-3
    assert not (np.abs(xy - [-2.15, -1.25]) < [0.74, 0.64]).all(axis=1).any()


def test_the_drop_applies_to_a_users_own_grid(scene):
    room = small_room(scene)
    corners = [(x + i, y + j, 2.79) for x in range(6) for y in (0.1, 1.1, 2.1, 3.1) for i, j in rectangle(0, 0, 1, 1)]
    room.grid = mesh("Tiles", corners, np.arange(96).reshape(-1, 4).tolist())
    room.tiles.use_suspension, room.tiles.suspension, room.targets.u0 = True, 0.4, 0.4
    api.optimize(room)
    assert {round(obj.location.z, 2) for obj in ours(room)} == {2.39}
    assert {round(vertex.co.z, 2) for vertex in bpy.data.objects["Tiles"].data.vertices} == {2.79}


def test_the_scattered_minimum_shows_what_order_costs(scene):
    result = api.optimize(small_room(scene, 8, 6))
    fewest = next(index for index, option in enumerate(result.options) if "fewest" in option.label)
    assert result.search.bound <= len(result.options[fewest].layout) <= len(result.layout)
    assert "0.6 m apart" in result.bound_text and all(result.assess(option).meets for option in result.options)


def test_a_seed_repeats(scene):
    room = shaped(scene, "L", "downlight", 200)
    assert api.optimize(room).layout == api.optimize(room).layout


def test_fewest_reaches_the_proven_minimum_in_a_store_with_tall_racks(scene):
    room = plain_targets(api.add_room(scene, racks(1, 0.55)), 100, 0.7)
    api.set_luminaire(room, "generic:downlight")
    room.tiles.mounting, room.calculation.judged_on = "tiles", "standard"
    room.search.method = "fewest"
    result = api.optimize(room)
    assert result.assessment.meets and len(result.layout) == 7  # as HiGHS proves in benchmarks/search.py
