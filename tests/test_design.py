"""The whole pipeline against every kind of target."""

from dataclasses import replace

import bpy

import bmesh  # isort: skip
import numpy as np
import pytest
from helpers import EXAMPLES, diffuse, ldt_text, lux_at, ours, small_room, use
from modelling import box, mesh, paint, rectangle

from lumplace import api
from lumplace.engine.base import codec
from lumplace.engine.base.arrays import centres
from lumplace.engine.design import study as study_module
from lumplace.engine.design.study import Study
from lumplace.engine.geometry.layout import centres_of
from lumplace.engine.light.radiosity import Transport
from lumplace.engine.standard.presets import PRESETS
from lumplace.engine.standard.targets import surround_lux
from lumplace.lumplace_addon.read.places import read_grid


def values(result):
    return {each.key: each for each in result.assessment.criteria}


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: calls.append(args) or original(*args))
    return calls


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_first_run_on_each_example_passes(add_on, path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    assert bpy.ops.lumplace.optimize() == {"FINISHED"}
    result = api.result(bpy.context.scene.lumplace.rooms[0])
    assert result.assessment.verdict == "Meets the targets" and not result.warnings and not result.stale
    assert {"lux", "u0", "ugr", "ra", "cylindrical", "walls", "ceiling"} <= set(values(result))
    assert all(result.assess(option).meets for option in result.options)


def test_both_casters_meet_the_targets(scene, each_caster):
    result = api.optimize(small_room(scene))
    assert result.assessment.meets and len(result.layout) == 6 and result.lux.mean() == pytest.approx(529, rel=0.005)


def test_a_new_target_reruns_only_the_search(scene, monkeypatch):
    room = small_room(scene)
    first = api.optimize(room)
    linked, solved = count_calls(monkeypatch, Transport, "link"), count_calls(monkeypatch, Transport, "indirect_lux")
    room.targets.lux, room.targets.maintenance_factor = 750, 0.7
    assert len(api.optimize(room).layout) > len(first.layout) and not linked and not solved


def test_a_preset_fills_in_limits_that_can_be_edited(scene):
    room = small_room(scene)
    room.targets.preset = "corridor"
    assert (room.targets.lux, room.targets.ugr, room.targets.use_walls, room.calculation.plane_height) == (
        100,
        28,
        True,
        0,
    )
    room.targets.lux = 150
    assert api.optimize(room).targets.title == f"{PRESETS['corridor'].title}, edited"


def test_surround_steps():
    assert [surround_lux(lux) for lux in (1000, 750, 500, 300, 200, 150, 100)] == [500, 500, 300, 200, 150, 150, 100]


def test_a_task_area_has_its_own_target_surround_and_background(scene):
    room = small_room(scene, 9, 6)
    desk = box("Desk", (-0.8, -0.4, 0.7), (0.8, 0.4, 0.74), paint(0.4))
    desk.location, desk.rotation_euler.z = (2, 2, 0), 0.5
    room.targets.use_lux = room.targets.use_u0 = False
    task = room.tasks.add()
    task.object, task.lux = desk, 750
    result = api.optimize(room)
    found = values(result)
    assert result.assessment.meets and result.assessment.em < 650
    assert [round(found[key].limit) for key in ("task:0", "surround:0", "background:0")] == [750, 500, 167]
    corners = result.targets.tasks[0].corners
    assert sorted(np.linalg.norm(corners[[1, 3]] - corners[0], axis=1)) == pytest.approx([0.8, 1.6], abs=1e-3)
    assert corners.mean(axis=0) == pytest.approx([2, 2, 0.74], abs=1e-3)


def test_a_board_is_measured_on_its_face(scene):
    room = small_room(scene)
    room.tasks.add().object = box("Board", (0, 1, 1), (0.06, 3.2, 2), paint(0.7))
    result = api.optimize(room)
    face = [(0.06, y, z) for y in centres(1, 3.2, 9) for z in centres(1, 2, 5)]
    lux = lux_at(room, result.used[0], centres_of(result.layout), face, (1, 0, 0), rays=256).mean() * 0.8
    assert result.assessment.meets and values(result)["task:0"].value == pytest.approx(lux, rel=0.03)
    assert "surround:0" not in values(result)


def test_a_point_that_nothing_can_light_fails_u0_and_still_meets_em(scene):
    room = small_room(scene)
    box("Safe", (0, 0, 0), (1, 1, 1), paint(0.5))
    room.calculation.points = codec.dumps(np.array([(x, y, 0.75) for x in (0.5, 2, 3, 4, 5) for y in (0.5, 2, 3)]))
    figures = api.optimize(room).assessment
    assert [each.key for each in figures.missed] == ["u0"] and 500 <= figures.em < 650


def test_missing_ratings_never_hide_a_known_miss(scene):
    room = small_room(scene)
    poor, unrated = diffuse(3000, 0.1, name="Poor", ra=60, watts=90), diffuse(100, name="Unrated")
    use(room, poor), use(room, unrated)
    room.targets.use_ra = room.targets.use_ugr = room.targets.use_power_density = True
    room.targets.power_density = 2
    result = api.evaluate(room, [api.Placement(2, 2, 2.8, 0, poor.key), api.Placement(4, 2, 2.8)])
    assert {"ra", "ugr", "power_density"} <= {each.key for each in result.assessment.missed}
    room.targets.ra, room.targets.ugr, room.targets.power_density = 50, 40, 20
    assert {"ra", "power_density"} <= {each.key for each in api.result(room).assessment.unchecked}


def test_tabular_ugr_is_at_hand_when_ticked_and_not_for_tilted_luminaires(scene):
    room = small_room(scene)
    room.targets.use_observed_ugr = True
    api.optimize(room)
    room.targets.use_ugr, room.targets.ugr = True, 10
    assert values(api.result(room))["ugr"].meets is False
    room.targets.ugr, ours(room)[0].rotation_euler.x = 19, 1
    assert sorted(each.is_tabular for each in api.result(room).option.glare) == [False, True]
    assert values(api.result(room))["ugr:observers"].value > values(api.result(room))["ugr"].value


def test_wall_illuminance_constrains_the_search(scene):
    room = small_room(scene)
    plain = len(api.optimize(room).layout)
    room.targets.use_walls, room.targets.walls = True, 400
    result = api.optimize(room)
    assert values(result)["walls"].value >= 400 and len(result.layout) > plain


def test_an_unreachable_criterion_is_explained_and_the_others_are_met(scene):
    room = small_room(scene)
    api.set_luminaire(room, "generic:downlight")
    room.targets.use_ceiling, room.targets.ceiling = True, 3000
    result = api.optimize(room)
    assert [each.key for each in result.assessment.missed] == ["ceiling"] and result.assessment.em < 650
    said = " ".join(result.advice)
    assert "against ≥ 3000" in said and "upward light" in said and "every position together gives" in said
    assert not result.is_minimum and not result.bound_text


def test_power_energy_ra_and_the_maintenance_parts(scene):
    room = small_room(scene)
    targets = room.targets
    targets.use_power_density, targets.power_density, targets.use_ra, targets.ra = True, 2, True, 95
    targets.use_parts, targets.hours = True, 2000
    result = api.optimize(room)
    figures = result.assessment
    assert [each.key for each in figures.missed] == ["ra", "power_density"]
    assert (figures.watts, figures.yearly_kwh) == (28 * figures.count, 56 * figures.count)
    assert figures.power_density == pytest.approx(figures.watts / 25.2)
    assert result.targets.maintenance_factor == pytest.approx(0.9 * 0.93 * 0.96)


def test_the_minimum_is_claimed_only_at_the_bound_and_for_its_own_targets(scene):
    room = small_room(scene)
    room.search.method, room.targets.u0 = "fewest", 0.3
    result = api.optimize(room)
    assert result.search.bound == len(result.layout) and "is the minimum" in result.bound_text
    room.targets.lux = 200
    assert api.result(room).assessment.meets and api.result(room).bound_text == ""


def test_a_layout_that_the_search_overrated_is_repaired(scene, monkeypatch):
    honest = Study.response

    def flattering(*args):
        response = yield from honest(*args)
        return replace(response, total=1.3 * response.total, indirect=1.3 * response.indirect)

    monkeypatch.setattr(Study, "response", flattering)
    result = api.optimize(small_room(scene))
    assert all(result.assess(option).em >= 500 for option in result.options)


def test_locked_luminaires_stay_and_the_search_fills_in_around_them(scene):
    room = small_room(scene, 9, 6)
    before = api.optimize(room)
    kept = ours(room)[0]
    kept.name, kept.location, kept.lumplace.locked = "Mine", (4.37, 3.11, 2.8), True
    result = api.optimize(room)
    assert scene.objects["Mine"].location[:] == pytest.approx((4.37, 3.11, 2.8)) and len(ours(room)) == len(
        result.layout
    )
    assert result.assessment.meets and not result.warnings and len(result.layout) <= len(before.layout) + 2
    for obj in ours(room):
        obj.lumplace.locked = True
    assert len(api.optimize(room).layout) == len(result.layout)


def test_an_alternative_never_removes_a_locked_luminaire(scene):
    room = small_room(scene)
    api.optimize(room)
    ours(room)[0].location, ours(room)[0].lumplace.locked = (3.03, 2.11, 2.8), True
    with pytest.raises(api.LumPlaceError, match="locked"):
        api.choose(room, 0)


@pytest.mark.parametrize(("z", "materials"), [(2.8, [0.1]), (2.3, [])], ids=["ceiling", "helper"])
def test_a_users_mesh_as_the_grid_counts_as_geometry_only_with_a_material(scene, z, materials):
    room = small_room(scene)
    corners = [
        (x + i, y + 1.05 * j, z - 0.01)
        for x in range(6)
        for y in (0, 1.05, 2.1, 3.15)
        for i, j in rectangle(0, 0, 1, 1)
    ]
    room.grid = mesh("Tiles", corners, np.arange(96).reshape(-1, 4).tolist(), [paint(each) for each in materials])
    result = api.optimize(room)
    assert result.search.positions == 24 and result.site.surfaces[0].reflectance == pytest.approx([*materials, 0.7][0])


def test_keep_outs_remove_positions(scene):
    room = small_room(scene)
    x, y, _ = centres_of(api.optimize(room).layout)[0]
    vent = box("Vent", (x - 0.4, y - 0.4, 2.7), (x + 0.4, y + 0.4, 2.9))
    vent.display_type = "WIRE"
    room.keep_outs.add().object = vent
    result = api.optimize(room)
    assert result.assessment.meets and np.abs(centres_of(result.layout)[:, :2] - [x, y]).max(axis=1).min() >= 0.69


def test_deleted_tiles_stay_deleted(scene):
    room = small_room(scene)
    bpy.ops.lumplace.make_grid()
    edited = bmesh.new()
    edited.from_mesh(room.grid.data)
    bmesh.ops.delete(edited, geom=list(edited.faces)[::2], context="FACES")
    edited.to_mesh(room.grid.data)
    edited.free()
    layout, allowed = centres_of(api.optimize(room).layout), read_grid(scene, room).positions
    assert len(allowed) == 35 and np.linalg.norm(layout[:, None] - allowed, axis=2).min(axis=1).max() < 1e-3


def test_the_search_may_turn_a_long_luminaire_to_fit(scene):
    room = small_room(scene, 9, 1)
    api.set_luminaire(room, "generic:louvre")
    room.search.along_corridors = False
    with pytest.raises(api.LumPlaceError, match="Turn it"):
        api.optimize(room)
    room.search.turn = True
    assert {p.rotation for p in api.optimize(room).layout} == {90}


def test_dimming_meets_the_target_with_little_to_spare(scene):
    room = small_room(scene)
    room.search.dim, room.targets.lux = True, 400
    figures = api.optimize(room).assessment
    assert 400 <= figures.em < 410 and figures.watts < 28 * figures.count
    assert ours(room)[0].lumplace.level == pytest.approx(100 * figures.watts / 28 / figures.count)


def test_a_folder_is_ranked_with_one_light_transport(scene, tmp_path, monkeypatch):
    for name, flux, watts in (("Strong", 22_000, 90), ("Thrifty", 11_000, 15)):
        (tmp_path / f"{name}.ldt").write_text(ldt_text(name=name, sets=((1, flux, watts),)))
    (tmp_path / "Broken.ldt").write_text("nothing")
    room, built = small_room(scene), count_calls(monkeypatch, study_module, "build_transport")
    bpy.ops.lumplace.open_luminaire(filepath=str(tmp_path))
    for entry in scene.lumplace.luminaires:
        entry.price = {"Strong": 10, "Thrifty": 300}.get(entry.name, 0)
    for room.rank_by, best in (("count", "Strong"), ("power", "Thrifty"), ("price", "Strong")):
        result = api.optimize(room)
        assert [len(result.options), result.option.label, result.used[0].name] == [2, best, best]
    assert len(built) <= 1
    assert api.choose(room, 1).used[0].name == ours(room)[0].data.name == "Thrifty"


@pytest.mark.parametrize("layer", ["", "wall_row"])
def test_a_search_without_alternatives_places_the_same_layout_on_the_same_tiles(scene, layer):
    room = small_room(scene, 7.4, 5.3)
    if layer:
        api.add_layer(room, layer)
    bpy.ops.lumplace.optimize(alternatives=False)
    quick = api.result(room)
    assert len(quick.options) == 1 and not quick.search.has_alternatives and quick.search.bound is None
    bpy.ops.lumplace.optimize()
    whole = api.result(room)
    assert whole.layout == quick.layout and whole.tiling == quick.tiling and whole.search.has_alternatives
    assert layer or (len(whole.options) > 1 and whole.search.bound)
