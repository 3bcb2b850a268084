"""A verdict survives a second check, and a target out of reach is met with an even layout and a reason."""

import re

import bpy
import numpy as np
import pytest
from helpers import diffuse, luminaire_from, lux_at, plain_targets, small_room, use
from modelling import box, paint, rectangle, shell
from reference import open_room
from shapes import PLANS, SHAPES

from lumplace import api
from lumplace.engine.base.arrays import centres, norm, pairs
from lumplace.engine.base.steps import drain
from lumplace.engine.design.scattered import is_heap
from lumplace.engine.geometry.layout import centres_of
from lumplace.engine.geometry.outline import distance_to, outline_of
from lumplace.lumplace_addon.jobs.studies import study_of

pytestmark = pytest.mark.once
SPOT = luminaire_from(lambda c, gamma: 5000 * np.maximum(np.cos(gamma), 0) ** 14, 0.1, name="Spot")


def values(result):
    return {each.key: each for each in result.assessment.criteria}


def booth(scene):
    room = plain_targets(api.add_room(scene, SHAPES["booth"]()))
    room.calculation.quality = "draft"
    return room


@pytest.mark.parametrize("luminaire", [diffuse(1200, 0.6), SPOT], ids=["diffuse", "spot"])
@pytest.mark.parametrize("size", [(6.3, 4.1), (13, 9)])
def test_other_grids_agree_with_the_verdict(scene, size, luminaire):
    room = small_room(scene, *size)
    room.calculation.quality, room.targets.lux, room.targets.u0 = "normal", 300, 0.5
    use(room, luminaire)
    result = api.optimize(room)
    assert result.assessment.meets
    border = room.calculation.border if room.calculation.use_border else 0.15 * min(size)
    border = min(border, 0.5)
    for spacing, cut in ((0.13, centres), (0.21, centres), (0.05 * size[0], np.linspace)):  # the last is on the edge
        xy = pairs(*(cut(border, side - border, round((side - 2 * border) / spacing)) for side in size))
        points = np.pad(xy, ((0, 0), (0, 1)), constant_values=room.calculation.plane_height)
        lux = 0.8 * lux_at(room, luminaire, centres_of(result.layout), points, rays=256)
        assert cut is not centres or lux.mean() == pytest.approx(result.assessment.em, rel=0.01)
        assert lux.min() / result.assessment.em > result.assessment.u0 - (0.02 if cut is centres else 0.035)


@pytest.mark.parametrize(
    ("name", "scale", "height"), [("T", 0.82, 2.8), ("T", 2.05, 7.2), ("Z", 1.45, 6.5), ("L", 1.3, 7.7), ("U", 1.5, 7)]
)
def test_em_is_the_mean_of_the_true_area_in_a_room_with_wings(scene, name, scale, height):
    plan, panel = (np.array(PLANS[name]) * scale * 5).round() / 5, diffuse(3600, 0.6)
    room, outline = api.add_room(scene, shell(plan.tolist(), height)), outline_of([plan])
    room.calculation.use_border, room.calculation.border = True, 0.4
    use(room, panel)

    def places(spacing):
        xy = pairs(*(centres(0, side, round(side / spacing)) for side in outline.size))
        return xy[outline.contains(xy) & (distance_to(outline.segments, xy) > 0.4)]

    result = api.evaluate(room, [api.Placement(x, y, height) for x, y in places(2.2)])
    points = np.pad(places(0.2), ((0, 0), (0, 1)), constant_values=room.calculation.plane_height)
    lux = 0.8 * lux_at(room, panel, centres_of(result.layout), points, rays=64)
    assert result.assessment.em == pytest.approx(lux.mean(), rel=0.005)


def test_the_standards_grid_is_reported_and_can_be_the_judge(scene):
    room = small_room(scene, 13, 9)
    use(room, SPOT)
    layout = [api.Placement(x, y, 2.8) for x in centres(0.5, 12.5, 11) for y in centres(0.5, 8.5, 7)]
    fine = api.evaluate(room, layout)
    room.calculation.judged_on = "standard"
    coarse = api.evaluate(room, layout)
    beside = fine.on_standard_grid
    assert (beside.em, beside.u0) == pytest.approx((coarse.assessment.em, coarse.assessment.u0), rel=0.02)
    assert coarse.on_standard_grid is None and len(coarse.points) < len(fine.points) / 4
    assert fine.assessment.u0 < coarse.assessment.u0 - 0.05


@pytest.mark.parametrize(("height", "is_clear"), [(2.8, True), (1.9, True), (0.6, False)])
def test_the_border_runs_round_columns_and_tall_furniture(scene, height, is_clear):
    room = small_room(scene, 8, 6)
    box("Thing", (3.7, 2.7, 0), (4.3, 3.3, height), paint(0.5))
    points = api.evaluate(room, [api.Placement(2, 3, 2.8), api.Placement(6, 3, 2.8)]).points
    gaps = norm(np.maximum(np.abs(points[:, :2] - [4, 3]) - 0.3, 0))
    assert gaps.min() == (pytest.approx(0.5, abs=0.1) if is_clear else 0)


@pytest.mark.parametrize("dark", range(4))
def test_no_aisle_falls_between_the_rows_of_points(scene, dark):
    room = api.add_room(scene, shell(rectangle(0, 0, 12.2, 10), 8))
    room.calculation.quality, aisles = "draft", 1.7 + 2.2 * np.arange(5)
    for x in aisles[:-1]:
        box("Rack", (x + 0.6, 0, 0), (x + 1.6, 10, 7.5), paint(0.3))
    layout = [api.Placement(x, y, 8) for x in np.delete(aisles, dark + 1) for y in (2, 5, 8)]
    result = api.evaluate(room, layout)
    assert result.assessment.u0 < 0.15 and abs(result.points[result.lux.argmin(), 0] - aisles[dark + 1]) < 1.5


@pytest.mark.parametrize("width", [0.8, 1.0, 1.1])
def test_a_passage_narrower_than_two_borders_is_assessed_and_lit(scene, width):
    room = plain_targets(
        api.add_room(scene, shell([(0, 0), (12, 0), (12, width), (6, width), (6, 5), (0, 5)], 2.8)), 200, 0.4
    )
    room.calculation.quality = "draft"
    assert api.evaluate(room, [api.Placement(x, y, 2.8) for x in (1.5, 4.5) for y in (1.2, 3.8)]).assessment.u0 < 0.05
    result = api.optimize(room)
    assert result.assessment.meets and max(p.x for p in result.layout) > 9


def test_each_wall_has_its_own_lux_and_can_be_held_to_the_limit(scene):
    room = small_room(scene, 9, 4)
    room.targets.use_walls, room.targets.walls = True, 100
    result = api.evaluate(room, [api.Placement(x, y, 2.8) for x in (1, 2.5, 4) for y in (1, 3)])
    walls = sorted(figures.em for _, figures in result.walls)
    assert len(walls) == 4 and walls[0] < 100 < values(result)["walls"].value < walls[-1]
    assert values(result)["walls"].meets
    room.targets.each_wall = True
    assert any(each.key.startswith("wall") for each in api.evaluate(room).assessment.missed)
    room.targets.walls, room.targets.lux = 260, 300
    result = api.optimize(room)
    assert result.assessment.meets and min(figures.em for _, figures in result.walls) >= 260


@pytest.mark.parametrize("method", ["tidy", "fewest"])
def test_a_shaded_place_is_named_and_never_heaped_on(scene, method):
    room = booth(scene)
    room.search.method = method
    result = api.optimize(room)
    assert [each.key for each in result.assessment.missed] == ["u0"] and result.assessment.em < 650
    assert result.option.pattern and not is_heap(centres_of(result.layout)[:, :2])
    assert result.shades[0].name == "Booth" and "'Booth'" in " ".join(result.advice)
    dark = result.site.frame.to_world(result.shades[0].points)[:, :2]
    assert ((dark > [2.7, 0.9]) & (dark < [5.1, 3.4])).all()


def test_one_click_leaves_a_shaded_place_out_and_the_report_says_so(scene, tmp_path):
    room = booth(scene)
    layout = api.optimize(room).layout
    assert bpy.ops.lumplace.leave_out_shades() == {"FINISHED"}
    result = api.result(room)
    assert result.assessment.meets and result.layout == layout and not result.stale and len(room.exclusions) == 1
    api.export([room], "report", tmp_path / "out.html")
    api.export([room], "dxf", tmp_path / "out.dxf")
    assert room.exclusions[0].object.name in (tmp_path / "out.html").read_text()
    assert "LUMPLACE-EXCLUDED" in (tmp_path / "out.dxf").read_text()


def test_an_excluded_area_takes_its_points_away_and_casts_no_shadow(scene):
    room = small_room(scene)
    layout = [api.Placement(1.5, 2.1, 2.8), api.Placement(3, 2.1, 2.8)]
    before = api.evaluate(room, layout)
    assert bpy.ops.lumplace.draw_exclusion() == {"FINISHED"}
    area = room.exclusions[0].object
    area.location, area.dimensions = (5, 2.1, 0.75), (2, 4.2, area.dimensions.z)
    bpy.context.view_layer.update()
    after = api.result(room)
    assert not after.stale and 3.6 < after.points[:, 0].max() < 4 and after.assessment.u0 > 2 * before.assessment.u0
    assert after.lux.max() == pytest.approx(before.lux.max(), rel=0.02)


def test_a_mean_out_of_reach_is_not_met_with_a_heap_of_failing_alternatives(scene):
    room = small_room(scene)
    room.targets.lux = 20_000
    result = api.optimize(room)
    assert "lux" in {each.key for each in result.assessment.missed} and result.option.pattern
    assert "every position together gives" in " ".join(result.advice)


def test_a_uniformity_out_of_reach_gives_an_even_layout_that_meets_the_mean(scene):
    room = small_room(scene)
    room.targets.u0 = 0.99
    result = api.optimize(room)
    assert [each.key for each in result.assessment.missed] == ["u0"] and result.option.is_regular
    assert result.assessment.em < 1000 and result.assessment.u0 > 0.7


def furnished(scene, seed):
    """A small room with a few tall things at random, which make U0 hard to reach."""
    rng = np.random.default_rng(seed)
    size = rng.uniform([3.5, 2.8], [6, 4.5])
    room = small_room(scene, *size)
    for low in rng.uniform(0, size - 1.2, (2, 2)):
        box("Screen", (*low, 0), (*(low + rng.permutation([0.05, 1.2])), rng.uniform(1.5, 2.3)), paint(0.3))
    api.set_luminaire(room, f"generic:{('panel', 'downlight', 'pendant')[seed % 3]}")
    room.targets.lux, room.search.method = 200, ("tidy", "fewest")[seed % 4 == 3]
    return room


def assert_loosening_never_hurts(room, name, limits):
    """Also hold that no alternative misses fewer targets than the chosen layout."""
    verdicts = []
    for limit in limits:
        setattr(room.targets, name, limit)
        result = api.optimize(room)
        assert len(result.assessment.missed) == min(len(result.assess(option).missed) for option in result.options)
        verdicts.append(result.assessment.meets)
    assert verdicts == sorted(verdicts) and verdicts[-1]


@pytest.mark.parametrize("seed", range(6))
def test_a_looser_target_never_gives_a_worse_verdict_and_a_pass_always_wins(scene, seed):
    room = furnished(scene, seed)
    assert_loosening_never_hurts(room, "u0", (0.85, 0.75, 0.65, 0.5, 0.2))
    assert_loosening_never_hurts(room, "lux", (900, 300, 50))


def test_the_toilets_of_the_reference_building_at_looser_targets(add_on, shared):
    room = open_room("office_building", "zumtobel_panos.ldt", "IfcSpace/135")
    room.targets.preset = "toilets"
    assert_loosening_never_hurts(room, "u0", (0.4, 0.3, 0.2))


def test_a_room_that_passes_by_a_hair_is_given_its_pass(add_on, shared):
    room = open_room("office_building", "generic:panel", "IfcSpace/143A", full=True)
    assert_loosening_never_hurts(room, "u0", (0.6,))


@pytest.mark.parametrize("method", ["tidy", "fewest"])
@pytest.mark.parametrize(("name", "limit", "label"), [("walls", 420, "Wall"), ("u0", 0.85, "U0")])
def test_advice_names_the_criterion_that_sets_the_count(scene, method, name, limit, label):
    room = small_room(scene)
    room.search.method, room.targets.lux = method, 250
    setattr(room.targets, f"use_{name}", True), setattr(room.targets, name, limit)
    result = api.optimize(room)
    note = next(each for each in result.advice if "sets the number" in each)
    setattr(room.targets, f"use_{name}", False)
    fewer = len(api.optimize(room).layout)
    assert label in note and fewer <= int(re.search(r"(\d+) would do", note)[1]) < len(result.layout)


def test_too_much_light_earns_a_note_whose_dimming_level_would_do(scene):
    room = small_room(scene)
    room.targets.lux, room.targets.u0 = 100, 0.7
    result = api.optimize(room)
    note = next(each for each in result.advice if "times the target" in each)
    level, lumens = map(int, re.search(r"to (\d+)%.* (\d+) lm", note).groups())
    assert 100 <= result.assessment.em * level / 100 < 106
    assert lumens == pytest.approx(result.used[0].flux * level / 100, abs=10)
    room.targets.lux = result.assessment.em / 1.45
    assert "times the target" not in " ".join(api.result(room).advice)


@pytest.mark.parametrize(
    ("size", "canopy", "product"),
    [
        ((9, 6), ((0, 0, 2), (3, 3, 2.05)), "panel"),
        ((8, 5), ((0, 0, 1.9), (2, 5, 2)), "panel"),
        ((8, 5), ((5, 0, 1.6), (8, 1.6, 1.65)), "downlight"),
    ],
)
def test_a_wide_shade_costs_only_u0_and_is_left_out_in_one_click(scene, size, canopy, product):
    room = api.add_room(scene, shell(rectangle(0, 0, *size), 3))
    room.calculation.quality = "draft"
    api.set_luminaire(room, f"generic:{product}")
    box("Canopy", *canopy, paint(0.3))
    first = api.optimize(room)
    assert [each.key for each in first.assessment.missed] == ["u0"] and first.shades[0].name == "Canopy"
    assert api.leave_out_shades(room).assessment.meets
    again = api.optimize(room)
    assert again.assessment.meets and again.option.pattern


def test_a_sample_on_a_cupboards_face_does_not_make_its_inside_part_of_the_room(scene):
    room = small_room(scene, 8, 5)
    frame, air = (getattr(drain(study_of(scene, room)).study.interior, name) for name in ("frame", "air"))
    for x, y, _ in frame.to_world(air)[[20, 27, 33]].tolist():
        low, high = np.array([x - 0.9, y - 1, 0]), np.array([x, y + 1, 2])
        cupboard = box("Cupboard", low.tolist(), high.tolist(), paint(0.3))
        interior = drain(study_of(scene, room)).study.interior
        inside = (low + high) / 2 + np.array([[0, 0, 0], [0.2, 0.5, 0.5], [-0.2, -0.5, -0.3]])
        assert not drain(interior.in_air(interior.frame.to_local(inside))).any()
        bpy.data.objects.remove(cupboard)
