"""Users' objects and saved files survive everything that LumPlace does."""

import gc
import itertools
import shutil
import tracemalloc

import bpy
import numpy as np
import pytest
from helpers import ROOT, census, ldt_text, ours, small_room
from modelling import box, glaze, paint, rectangle, shell

import lumplace
from lumplace import api
from lumplace.engine.design import optimization
from lumplace.lumplace_addon.jobs import daylight, pipeline
from lumplace.lumplace_addon.state import storage, tags


def reopen(path):
    path.parent.mkdir(exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.context.scene


def test_results_are_true_size_share_a_mesh_and_have_their_own_collection(scene):
    room = small_room(scene)
    result = api.optimize(room)
    bpy.context.view_layer.update()
    bodies = ours(room)
    assert len(bodies) == len(result.layout) and len({obj.data for obj in bodies}) == 1
    assert all([child.type for child in obj.children] == ["LIGHT"] for obj in bodies)
    assert bodies[0].dimensions[:2] == pytest.approx((0.595, 0.595))
    assert {obj.users_collection[0].name for obj in bodies} == {"LumPlace Room"}


@pytest.mark.parametrize("action", ["optimize", "clear", "remove_room"])
def test_a_users_objects_survive_in_our_collection_and_under_our_luminaires(scene, action):
    room = small_room(scene)
    api.optimize(room)
    body = ours(room)[0]
    moved, child, namesake = (box(name, (20, 0, 0), (21, 1, 1)) for name in ("Moved", "Child", "Luminaire 99"))
    for obj in (moved, child):
        scene.collection.objects.unlink(obj)
        body.users_collection[0].objects.link(obj)
    child.parent, namesake.data = body, body.data
    namesake.location.x = 30
    bpy.context.view_layer.update()
    place = np.array(child.matrix_world)
    getattr(bpy.ops.lumplace, action)()
    bpy.context.view_layer.update()
    assert {"Moved", "Child", "Luminaire 99", "Room"} <= set(scene.objects.keys())
    assert np.array(child.matrix_world) == pytest.approx(place, abs=1e-5) and len(namesake.data.polygons)


def test_removing_a_room_leaves_the_file_as_it_was(scene):
    room = small_room(scene)
    before = census()
    api.optimize(room)
    bpy.ops.lumplace.remove_room()
    assert census() == before


def test_a_users_own_grid_is_never_changed(scene):
    room = small_room(scene)
    room.grid = own = box("Own", (1, 1, 2.8), (2, 2, 2.8))
    bpy.ops.lumplace.make_grid()
    assert room.grid != own and len(own.data.vertices) == 8


def test_twenty_reruns_leave_no_orphans_and_no_growth(scene):
    room, sizes = small_room(scene, 4, 3), []
    tracemalloc.start()
    for run in range(20):
        api.set_luminaire(room, ("generic:panel", "generic:pendant")[run % 2])
        room.space.location.x = 0.1 * run
        api.optimize(room)
        gc.collect()
        sizes.append((sum(map(len, census().values())), tracemalloc.get_traced_memory()[0]))
    tracemalloc.stop()
    assert sizes[19][0] == sizes[1][0] and sizes[19][1] < sizes[5][1] + 1_000_000
    assert not [
        block for kind in ("meshes", "lights", "materials") for block in getattr(bpy.data, kind) if not block.users
    ]


def test_layers_and_daylight_can_be_interrupted_anywhere_and_run_again_without_growth(scene):
    room = small_room(scene, 4, 3)
    glaze(room.space, 2, [(1, 3)], 0.9, 2.4)
    api.add_layer(room, "wall_lights")
    first = api.optimize(room)
    bpy.ops.lumplace.daylight()
    before = census(), room.result, room.daylight.result
    for steps in (1, 5, 25, 125):
        scene.lumplace.daylight.transmittance = steps / 200  # so that no kept study serves
        scene.lumplace.daylight.use_transmittance = True
        for work in (
            pipeline.optimize_room(scene, room),
            daylight.run(daylight.Batch(), scene.session_uid, [room.uid]),
        ):
            list(itertools.islice(work, steps))
            work.close()
        assert (census(), room.result, room.daylight.result) == before
    for _ in range(3):
        assert api.optimize(room).layout == first.layout
        api.daylight(room)
    assert sum(map(len, census().values())) == sum(map(len, before[0].values()))


def test_an_error_in_the_engine_changes_nothing(scene, monkeypatch):
    room = small_room(scene)
    api.optimize(room)
    before = census(), room.result
    monkeypatch.setattr(optimization, "start_patterns", lambda *_: 1 / 0)
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        bpy.ops.lumplace.optimize()
    assert (census(), room.result) == before


def test_a_bad_file_keeps_the_earlier_luminaire(scene, tmp_path):
    room = small_room(scene)
    key = room.luminaire
    (tmp_path / "cut.ldt").write_text(ldt_text()[:60])
    with pytest.raises(RuntimeError, match=r"cut\.ldt, line"):
        bpy.ops.lumplace.open_luminaire(filepath=str(tmp_path / "cut.ldt"))
    assert room.luminaire == key


def test_all_rooms_at_once_go_on_past_one_that_fails(scene):
    shell(rectangle(0, 0, 12, 4), 2.8)
    box("Wall", (5.95, 0, 0), (6.05, 4, 2.8), paint(0.5))
    for name, x0, x1 in (("A", 0, 5.95), ("B", 6.05, 12), ("Shaft", 20, 20.2)):
        box(f"IfcSpace/{name}", (x0, 0, 0), (x1, 4, 2.8)).select_set(True)
    bpy.ops.lumplace.add_room()
    bpy.ops.lumplace.optimize(all_rooms=True)
    assert [(room.name, bool(ours(room))) for room in scene.lumplace.rooms] == [
        ("A", True),
        ("B", True),
        ("Shaft", False),
    ]
    assert not any(api.result(room).stale for room in scene.lumplace.rooms[:2])


def test_saving_with_the_file_gone_objects_renamed_and_an_awkward_path(scene, tmp_path):
    room = small_room(scene)
    (tmp_path / "own.ldt").write_text(ldt_text(sets=((1, 11_000, 30),)))
    api.set_luminaire(room, tmp_path / "own.ldt")
    room.targets.lux, room.search.seed = 420, 5
    before = api.optimize(room)
    (tmp_path / "own.ldt").unlink()
    for index, block in enumerate([*scene.objects, *bpy.data.collections, *bpy.data.materials]):
        block.name = f"Renamed {index}"
    room = reopen(tmp_path / "Büro Žižkov" / "étage 1.blend").lumplace.rooms[0]
    after = api.result(room)
    assert (room.targets.lux, room.search.seed, after.stale, after.layout) == (420, 5, False, before.layout)
    assert after.lux.tolist() == before.lux.tolist()
    assert api.optimize(room).layout == before.layout and len(ours(room)) == len(before.layout)


@pytest.mark.parametrize("kind", ["FULL_COPY", "LINK_COPY"])
def test_a_duplicated_scene_is_whole_and_independent(scene, tmp_path, kind):
    scene.name = "First"
    before = api.optimize(small_room(scene))
    bpy.ops.scene.new(type=kind)
    copy = reopen(tmp_path / "two.blend")
    room = copy.lumplace.rooms[0]
    assert copy.name != "First" and api.result(room).layout == before.layout and not api.result(room).stale
    room.targets.lux = 900
    assert len(api.optimize(room).layout) == len(ours(room)) > len(before.layout)
    api.clear(room)
    first = bpy.data.scenes["First"].lumplace.rooms[0]
    assert len(ours(first)) == len(before.layout) and not api.result(first).stale
    assert api.result(first).layout == before.layout


def test_format_1_opens_whole(add_on, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=shutil.copy(ROOT / "tests/fixtures/format_1.blend", tmp_path))
    scene = bpy.context.scene
    room, result = scene.lumplace.rooms[0], api.result(scene.lumplace.rooms[0])
    assert (scene.lumplace.format_version, room.name, room.targets.preset, room.search.method) == (
        1,
        "Büro",
        "meeting",
        "fewest",
    )
    assert (room.search.symmetry, room.calculation.quality, room.tasks[0].object.name) == ("central", "draft", "Desk")
    assert (room.seats[0].object.name, room.keep_outs[0].object.name, scene.lumplace.materials[0].material.name) == (
        "Seat",
        "Vent",
        "Walls",
    )
    assert not result.stale and result.option.label == "by hand" and result.options[0].search.method == "fewest"
    assert sorted(each.name for each in result.used) == ["Generic downlight", "Own"]
    assert sum(p.locked for p in result.layout) == 1 and min(p.level for p in result.layout) == 0.5
    assert api.evaluate(room).assessment.em == pytest.approx(result.assessment.em, rel=0.01)
    api.export([room], "report", tmp_path / "report.html")


def test_a_result_of_the_first_release_says_so_until_it_is_evaluated(add_on, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=shutil.copy(ROOT / "tests/fixtures/format_1.blend", tmp_path))
    room = bpy.context.scene.lumplace.rooms[0]
    assert any("version 1.0.0" in text for text in api.result(room).warnings)
    room.light_key = "as that version read a texture"
    assert api.result(room).stale and "read more exactly" in room.stale
    result = api.evaluate(room)
    assert not result.stale and not any("1.0.0" in text for text in result.warnings)


def test_a_newer_format_is_left_untouched_with_a_message(scene, tmp_path):
    room = small_room(scene)
    api.optimize(room)
    scene.lumplace.format_version, room.result = storage.FORMAT_VERSION + 1, "from the future"
    scene = reopen(tmp_path / "newer.blend")
    before, room = census(), scene.lumplace.rooms[0]
    for operator in (bpy.ops.lumplace.optimize, bpy.ops.lumplace.clear, bpy.ops.lumplace.add_room):
        with pytest.raises(RuntimeError, match="newer LumPlace"):
            operator()
    with pytest.raises(api.LumPlaceError, match="newer LumPlace"):
        api.optimize(room)
    room.targets.lux, scene.lumplace.display.values = 100, True
    assert (census(), room.result, scene.lumplace.format_version) == (
        before,
        "from the future",
        storage.FORMAT_VERSION + 1,
    )


def test_data_survives_a_save_without_the_add_on(scene, tmp_path):
    before = api.optimize(small_room(scene))
    lumplace.unregister()
    try:
        handlers = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
        assert not [f for each in handlers if isinstance(each, list) for f in each if "lumplace" in f.__module__]
        scene = reopen(tmp_path / "plain.blend")
    finally:
        lumplace.register()
    assert api.result(scene.lumplace.rooms[0]).layout == before.layout and ours(scene.lumplace.rooms[0], tags.PLANE)
