"""Many rooms at once: their types, storeys, twins, worker processes, the table's edits and the plan."""

import json
import os
import signal
import sys

import bpy
import numpy as np
import pytest
from helpers import ROOT, ldt_text, ours
from modelling import box, paint, prism, rectangle

from lumplace import api
from lumplace.engine.base.errors import LumPlaceError
from lumplace.engine.base.steps import drain
from lumplace.engine.building import schedule, workers
from lumplace.engine.report import palette
from lumplace.lumplace_addon.build import plan, views
from lumplace.lumplace_addon.build.looks import look_of
from lumplace.lumplace_addon.cli import main
from lumplace.lumplace_addon.jobs import batch, building, copying, pipeline, types
from lumplace.lumplace_addon.jobs.studies import STUDIES
from lumplace.lumplace_addon.read.evaluated import array_of
from lumplace.lumplace_addon.read.identity import storeys_by_room, type_key
from lumplace.lumplace_addon.state import storage, tags
from lumplace.lumplace_addon.ui.table import shown_rooms, verdict_of

EXAMPLE = ROOT / "blend_examples/two_storeys.blend"
FINISHES = ((0.2, "Floor"), (0.7, "Ceiling"), (0.5, "Walls"))
ROW = {"Office 1": (4.2, 3.6), "Office 2": (4.8, 3), "Store": (3, 2.4), "Corridor": (6, 1.8)}


def model(sizes, z=0.0):
    """Add closed rooms in a row, far enough apart that none is near another, each with its IfcSpace."""
    for index, (name, (length, width)) in enumerate(sizes.items()):
        outline = rectangle(20 * index, 0, 20 * index + length, width)
        prism("Shell", outline, z, z + 2.8, *(paint(*each) for each in FINISHES))
        prism(f"IfcSpace/{name}", outline, z, z + 2.8)
    bpy.context.view_layer.update()


def rooms_of(scene, sizes=None):
    """Add the scene's rooms, after modelling any that are given, and return them by name."""
    model(sizes or {})
    api.add_rooms(scene)
    for room in scene.lumplace.rooms:
        room.calculation.quality = "draft"
    return {room.name: room for room in scene.lumplace.rooms}


def started(scene, count):
    done = pipeline.Batch()
    ids = [room.uid for room in scene.lumplace.rooms]
    return done, batch.run_rooms(done, scene.session_uid, ids, batch.OUTDATED, count)


def revisions(scene):
    return {room.name: room.revision for room in scene.lumplace.rooms}


def rerun(scene):
    """Optimise all rooms, and return the names of those that were worked on."""
    before = revisions(scene)
    assert api.optimize_all(scene, 0) == {}
    return {name for name, revision in revisions(scene).items() if revision != before[name]}


@pytest.fixture
def hired(monkeypatch):
    """Give the list of all workers that get started."""
    pytest.importorskip("embreex")
    monkeypatch.setenv("LUMPLACE_RAYS", "embree")
    every = []
    monkeypatch.setattr(schedule, "Worker", lambda: every.append(workers.Worker()) or every[-1])
    return every


def has_ended(worker):
    return worker._process.poll() is not None and not worker._path.exists()


def test_names_give_types_and_the_rest_is_listed_or_skipped(scene):
    rooms = rooms_of(scene, dict.fromkeys(("Besprechung", "Chodba", "Lift", "X7"), (3, 3)))
    assert {name: (type_key(room), room.typing) for name, room in rooms.items() if not room.skip} == {
        "Besprechung": ("meeting", "guessed"),
        "Chodba": ("corridor", "guessed"),
        "X7": ("office", "unknown"),
    }
    assert rooms["Lift"].skip and "lift" in rooms["Lift"].skip_reason and building.unknown(scene) == [rooms["X7"]]
    api.set_type(rooms["X7"], "archive")
    assert not building.unknown(scene) and rooms["X7"].targets.lux == 200
    with pytest.raises(LumPlaceError, match=r"no room type 'lounge'\. Choose from office"):
        api.set_type(rooms["X7"], "lounge")


def test_a_type_is_set_once_and_a_room_keeps_its_departures(scene):
    rooms = rooms_of(scene, dict.fromkeys(("Office 1", "Office 2", "Office 3", "Store"), (3, 3)))
    first, second, third, store = rooms.values()
    third.targets.lux = 300
    first.targets.lux, first.targets.u0 = 750, 0.7
    product = api.set_luminaire(first, "generic:louvre")
    api.add_layer(first, "wall_row")
    api.save_type(first)
    assert [room.targets.lux for room in rooms.values()] == [750, 750, 300, 100]
    assert third.targets.u0 == pytest.approx(0.7) and second.luminaire == third.luminaire == product.key
    assert [layer.pattern.kind for layer in second.layers] == ["wall_row"] and not store.layers
    assert types.departures(scene, second) == [] and types.departures(scene, third) == ["Em"]
    scene.lumplace.active_index = 2
    bpy.ops.lumplace.reset_to_type()
    api.set_type(store, "office")
    assert types.data_of(third) == types.data_of(store) == types.data_of(first)


def test_own_types_go_to_another_project_with_their_luminaires(scene, tmp_path):
    room = rooms_of(scene, {"Office": (3, 3)})["Office"]
    (tmp_path / "own.ldt").write_text(ldt_text())
    api.set_luminaire(room, tmp_path / "own.ldt")
    room.targets.lux = 650
    api.save_type(room, "Clean Room")
    saved = types.data_of(room)
    api.export_types(scene, tmp_path / "types.json")
    (tmp_path / "own.ldt").unlink()
    bpy.ops.wm.read_homefile(use_empty=True)
    api.import_types(scene := bpy.context.scene, tmp_path / "types.json")
    room = rooms_of(scene, {"Clean Room 2": (3, 3)})["Clean Room 2"]
    assert type_key(room) == "clean_room" and types.data_of(room) == saved
    assert storage.luminaire_of(scene, room.luminaire).name == "Own"


def table(**settings):
    good = {"key": "office", "name": "Office", "settings": {"targets.lux": 900}}
    return json.dumps({"lumplace_room_types": 1, "types": [good, {"key": "lab", "name": "Lab", "settings": settings}]})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "types.json"),
        ("{\n\n nonsense", "not valid JSON"),
        ("[1, 2]", "no sound table"),
        ('{"rooms": []}', "no sound table"),
        ('{"lumplace_room_types": 2}', "newer LumPlace"),
        (table(**{"targets.lux": -5}), "'Lab' has targets.lux = -5"),
        (table(**{"targets.lux": "bright"}), "'Lab' has targets.lux = bright"),
        (table(**{"targets.lux": float("nan")}), "'Lab' has targets.lux = nan"),
        (table(**{"targets.use_lux": 3}), "'Lab' has targets.use_lux = 3"),
        (table(name="Other"), "'Lab' has name = Other"),
        (table(layers=[{"pattern.kind": "spiral"}]), "'Lab' has pattern.kind = spiral"),
        (table(layers=[{"rotation": "left"}]), "'Lab' has rotation = left"),
        (table(layers=[{"luminaire": "lost"}]), "'Lab' has the luminaire 'lost', which the file lacks"),
        (table(layers=[{}] * 50), "too many layers"),
    ],
)
def test_a_bad_table_of_types_is_refused_whole_and_says_why(scene, tmp_path, text, said):
    room = rooms_of(scene, {"Office": (3, 3)})["Office"]
    (tmp_path / "types.json").write_text(text)
    with pytest.raises(LumPlaceError, match=r"types\.json") as error:
        api.import_types(scene, tmp_path / "types.json")
    assert said in str(error.value) and not scene.lumplace.types and room.targets.lux == 500


@pytest.mark.parametrize(("field", "value"), [("name", None), ("watts", "28 W"), ("candela", 5), ("warnings", [1])])
def test_a_table_with_an_unsound_luminaire_is_refused_whole(scene, tmp_path, field, value):
    api.save_type(rooms_of(scene, {"Office": (3, 3)})["Office"], "Studio")
    api.export_types(scene, path := tmp_path / "types.json")
    scene.lumplace.types.clear()
    table = json.loads(path.read_text())
    next(iter(table["luminaires"].values()))[field] = value
    path.write_text(json.dumps(table))
    with pytest.raises(LumPlaceError, match=f"it has {field} = "):
        api.import_types(scene, path)
    assert not scene.lumplace.types


def test_twins_get_one_layout_even_when_turned(scene):
    rooms = rooms_of(scene, {"Office 1": (6, 3.6), "Office 2": (6, 3.6), "Office 3": (3.6, 6), "Store": (6, 3.6)})
    api.optimize_all(scene, 0)
    results = {name: api.result(room) for name, room in rooms.items()}

    def gaps(result):
        xy = np.array([(p.x, p.y) for p in result.layout])
        return np.sort(np.linalg.norm(xy[:, None] - xy, axis=-1).ravel())

    for name in ("Office 2", "Office 3"):
        assert results[name].search.notes == ("It took the layout of 'Office 1'.",) and results[name].assessment.meets
        assert gaps(results[name]) == pytest.approx(gaps(results["Office 1"]), abs=2e-3)
    assert len(results["Store"].layout) < len(results["Office 1"].layout)


def test_a_twin_has_its_own_alternatives_and_bound_and_the_same_layout_without_them(scene):
    rooms = rooms_of(scene, {"Office 1": (7.1, 5), "Office 2": (7.1, 5), "Office 3": (5, 7.1)})
    bpy.ops.lumplace.optimize(all_rooms=True, alternatives=False)
    quick = [api.result(room) for room in rooms.values()]
    assert not any(each.search.has_alternatives for each in quick)
    bpy.ops.lumplace.optimize(all_rooms=True)
    for before, result in zip(quick, map(api.result, rooms.values()), strict=True):
        assert result.layout == before.layout and len(result.options) > 1
        assert 0 < result.search.bound <= min(len(each.layout) for each in result.options)
        assert all(result.assess(option).meets for option in result.options)
    assert "layout of 'Office 1'" in result.search.notes[0]


def test_refreshing_all_rooms_gives_their_alternatives(scene):
    rooms = rooms_of(scene, {"Office 1": (7.1, 5), "Office 2": (6, 5)})
    bpy.ops.lumplace.refresh(all_rooms=True)
    assert all(api.result(room).search.has_alternatives for room in rooms.values())


def test_a_chosen_type_wins_over_all_that_was_guessed(scene, tmp_path):
    model(dict.fromkeys(("Corridor", "Shaft", "Terrace", "WC"), (3, 3)))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "spaces.blend"), copy=True)
    bpy.ops.lumplace.add_room(source="spaces")
    corridor, shaft, terrace, toilets = scene.lumplace.rooms
    assert scene.lumplace.active_index == 3 and shaft.skip
    copying.copy_settings(scene, toilets, [shaft], ["targets"])
    assert shaft.skip
    terrace.skip_reason = ""  # as when the user skips it
    for room in (corridor, shaft, terrace):
        room.targets.preset = "office"
    toilets.targets.preset = "toilets"
    assert not shaft.skip and terrace.skip
    names = [storage.luminaire_of(scene, room.luminaire).name for room in (corridor, toilets)]
    assert names == ["Generic 600 mm panel", "Generic downlight"]
    for flags, count in (([], 2), (["--preset", "store"], 4), (["--lux", "100"], 4)):
        out = ["--quality", "draft", "--workers", "0", "--json", str(tmp_path / "out.json")]
        main(["optimize", str(tmp_path / "spaces.blend"), "--all", *flags, *out])
        assert len(json.loads((tmp_path / "out.json").read_text())["rooms"]) == count


def test_a_twin_in_which_the_layout_fails_gets_its_own(scene):
    rooms = rooms_of(scene, {"Office 1": (6, 3.6), "Office 2": (6, 3.6)})
    for slot in bpy.data.objects["Shell.001"].material_slots[2:]:
        slot.material = paint(0.15)
    api.optimize_all(scene, 0)
    first, second = map(api.result, rooms.values())
    assert second.assessment.meets and "layout of" not in " ".join(second.search.notes)
    assert len(second.layout) > len(first.layout)


def test_workers_give_the_same_results_as_one_process(scene, hired):
    rooms_of(scene, ROW | {"Office 3": ROW["Office 1"]})
    found = []
    for count in (0, 2):
        STUDIES.forget()
        done, steps = started(scene, count)
        subjects = {each.subject for each in steps if each.subject}
        assert any(each.startswith("1 of 5: Office") for each in subjects) and not done.failures
        found.append({each.room_id: (each.result.layout, each.result.lux.tolist()) for each in done.outcomes})
    assert found[0] == found[1] and len(found[0]) == 5 and len(hired) == 2 and all(map(has_ended, hired))


def test_a_killed_worker_costs_only_its_room(scene, hired):
    rooms_of(scene, ROW)
    done, steps = started(scene, 2)
    busy = next(worker for _ in steps for worker in hired if worker.task is not None)
    os.kill(busy.pid, signal.SIGTERM)
    drain(steps)
    (failure,) = done.failures.values()
    assert "worker process ended" in failure.reason and len(done.outcomes) == 3 and all(map(has_ended, hired))


def test_no_worker_outlives_a_closed_run(scene, hired):
    rooms_of(scene, ROW)
    _, steps = started(scene, 2)
    next(worker for _ in steps for worker in hired if worker.task is not None)
    steps.close()
    assert len(hired) == 2 and all(map(has_ended, hired))


@pytest.mark.parametrize("fault", ["no program", "no engine"])
def test_the_work_goes_on_where_workers_cannot_start(scene, hired, monkeypatch, tmp_path, fault):
    rooms_of(scene, ROW)
    if fault == "no program":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    else:
        monkeypatch.setattr(workers, "_ROOT", tmp_path)
    assert api.optimize_all(scene, 2) == {} and all(revisions(scene).values()) and all(map(has_ended, hired))


def test_a_room_that_cannot_be_computed_does_not_stop_the_others(scene):
    rooms = rooms_of(scene, ROW)
    bpy.data.objects["IfcSpace/Store"].data.clear_geometry()
    assert list(api.optimize_all(scene, 0)) == ["Store"] and "has no shape" in rooms["Store"].failure
    scene.lumplace.table.only_failing = True
    assert [name for name, shown in zip(rooms, shown_rooms(scene), strict=True) if shown] == ["Store"]
    assert sorted(verdict_of(room)[0] for room in rooms.values()) == ["no result", "pass", "pass", "pass"]


def test_only_rooms_that_are_out_of_date_run_again(scene):
    rooms = rooms_of(scene, ROW)
    assert rerun(scene) == set(ROW) and rerun(scene) == set()
    box("Cupboard", (20, 0, 0), (20.5, 1, 2), paint(0.4))
    assert rerun(scene) == {"Office 2"}
    rooms["Store"].targets.lux = 300
    assert rerun(scene) == {"Store"} and api.result(rooms["Store"]).assessment.meets
    ours(rooms["Office 1"])[0].location.x += 0.1
    moved = api.result(rooms["Office 1"]).layout
    assert rerun(scene) == set() and api.result(rooms["Office 1"]).layout == moved


def test_storeys_come_from_floor_levels(scene):
    model({"A": (3, 3)})
    model({"B": (3, 3), "C": (3, 3)}, 3.2)
    prism("IfcSpace/D", rectangle(40, 0, 43, 3), 3.6, 6)  # a few steps up
    rooms = rooms_of(scene)
    storeys = storeys_by_room(scene)
    assert [storeys[room.uid] for room in rooms.values()] == [("Storey 1", 0), *[("Storey 2", 3.2)] * 3]
    bpy.ops.lumplace.show_storey(storey="Storey 2")
    assert shown_rooms(scene) == [False, True, True, True] and storage.active_room(scene) == rooms["B"]


def test_one_button_finds_the_rooms_of_a_storey(add_on):
    bpy.ops.wm.open_mainfile(filepath=str(EXAMPLE))
    scene = bpy.context.scene
    scene.lumplace.rooms.clear()
    scene.cursor.location.z = 4
    bpy.ops.lumplace.find_rooms()
    assert [room.name for room in scene.lumplace.rooms] == [f"20{number}" for number in range(1, 7)]
    bpy.ops.lumplace.find_rooms(all_storeys=True)
    assert [name for name, _ in storeys_by_room(scene).values()] == ["Storey 2"] * 6 + ["Storey 1"] * 5
    with pytest.raises(RuntimeError, match="No new room"):
        bpy.ops.lumplace.find_rooms()


def test_a_scene_that_names_no_ifc_file_takes_its_names_from_a_chosen_one(add_on, shared):
    bpy.ops.wm.open_mainfile(filepath=str(shared / "rooms/office_building.blend"))
    rooms = rooms_of(scene := bpy.context.scene)
    api.set_type(rooms["101"], "archive")
    assert len(building.unknown(scene)) == 98
    with pytest.raises(RuntimeError, match="no space with the number of any room"):
        bpy.ops.lumplace.read_names(filepath=str(shared / "buildings/fzk_haus.ifc"))
    assert not scene.lumplace.project.ifc_file
    bpy.ops.lumplace.read_names(filepath=str(shared / "buildings/office_a.ifc"))
    assert (rooms["121"].long_name, rooms["121"].storey, type_key(rooms["121"])) == ("CORRIDOR", "Level 1", "corridor")
    assert type_key(rooms["101"]) == "archive" and len(building.unknown(scene)) <= 10 and not building.nameless(scene)


def test_copying_says_what_it_changes_and_changes_only_the_chosen_parts(scene):
    rooms = rooms_of(scene, ROW)
    source = rooms["Office 1"]
    others = [room for room in rooms.values() if room != source]
    scene.lumplace.active_index = list(rooms).index("Office 1")
    louvre = api.set_luminaire(source, "generic:louvre")
    said = copying.changes(scene, source, others)
    assert said["targets"] == "Changes 2 rooms, from Corridor, Store room to Office."
    assert said["luminaires"].startswith("Changes 3 rooms") and said["luminaires"].endswith(f"to {louvre.name}.")
    assert said["calculation"] == "Changes nothing."
    source.calculation.quality = "fine"
    bpy.ops.lumplace.copy_settings(targets=False, luminaires=False)
    corridor = rooms["Corridor"]
    assert (corridor.calculation.quality, corridor.calculation.plane_height, corridor.targets.lux) == ("fine", 0, 100)
    assert corridor.luminaire != louvre.key
    bpy.ops.lumplace.copy_settings()
    assert set(copying.changes(scene, source, others).values()) == {"Changes nothing."}


def test_the_table_edits_the_ticked_rooms(scene):
    rooms = rooms_of(scene, {"Office": (3, 3), "X1": (3, 3), "X2": (3, 3)})
    scene.lumplace.table.only_unknown = True
    bpy.ops.lumplace.tick_rooms()
    bpy.ops.lumplace.set_type(key="store", ticked=True)
    bpy.ops.lumplace.use_luminaire(key="generic:downlight", ticked=True)
    bpy.ops.lumplace.skip_rooms()
    assert [(type_key(room), room.skip) for room in rooms.values()] == [("office", False), *[("store", True)] * 2]
    assert rooms["X1"].luminaire == rooms["X2"].luminaire != rooms["Office"].luminaire


def test_an_imperial_scene_has_feet_footcandles_and_the_us_figures(scene, tmp_path):
    scene.unit_settings.system = "IMPERIAL"
    room = rooms_of(scene, {"Office": (4.2, 3.6), "Store": (3, 3)})["Office"]
    assert type_key(room) == "us_office" and room.targets.lux_us == pytest.approx(40, abs=0.05)
    room.targets.lux_us, room.calculation.plane_height_us = 30, 3
    assert (room.targets.lux, room.calculation.plane_height) == pytest.approx((322.92, 0.9144), rel=1e-4)
    assert look_of(scene, room, api.optimize(room)).unit == "fc"
    api.export([room], "report", tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "W/ft²" in text and " fc" in text and "W/m²" not in text


@pytest.fixture
def two_floors(scene):
    model({"Office": (4.2, 3.6), "Store": (3, 2.4)})
    model({"Meeting": (4.2, 3.6), "WC": (3, 2.4)}, 3.1)
    rooms = rooms_of(scene)
    api.optimize_all(scene, 0)
    return rooms


def view_settings():
    spaces = [area.spaces.active for area in views.viewports()]
    return [(each.clip_end, each.shading.light, each.overlay.show_extras) for each in spaces]


def test_a_plan_cuts_one_storey_out_and_gives_everything_back(scene, two_floors, tmp_path):
    def visibility():
        own = [obj for obj in bpy.context.scene.objects if not tags.is_ours(obj)]
        return {obj.name: (obj.hide_get(), obj.hide_viewport, obj.hide_render) for obj in own}

    bpy.data.objects["Shell"].hide_set(True)
    before = view_settings(), visibility()
    bpy.ops.lumplace.show_storey(storey="Storey 1")
    bpy.ops.lumplace.plan_view(whole_storey=True)
    cut, during = plan.cut_in(scene.session_uid), view_settings()
    assert cut.bottom < 0 < 2.8 < cut.top < 3.1 and during != before[0] and visibility() == before[1]
    assert {name for name, room in two_floors.items() if ours(room, tags.PLANE)[0].show_in_front} == {"Office", "Store"}
    looks = [look_of(scene, room, api.result(room)) for room in two_floors.values()]
    assert len({look.top for look in looks}) == 1 and not any(look.has_legend for look in looks)
    assert len(tags.objects_of(scene, tags.STOREY, tags.STOREY)) == 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "plan.blend"), copy=True)
    assert view_settings() == during
    bpy.ops.lumplace.leave_plan()
    assert (view_settings(), visibility()) == before and not tags.objects_of(scene, tags.STOREY, tags.STOREY)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "plan.blend"))
    assert (view_settings(), visibility()) == before


def test_shares_of_the_target_colour_unlike_rooms_alike(scene, two_floors):
    scene.lumplace.display.mode = "share"
    colours = [
        look_of(scene, room, api.result(room)).colours(np.array(room.targets.lux)) for room in two_floors.values()
    ]
    assert np.ptp(colours, axis=0).max() < 1e-6


@pytest.mark.parametrize("mode", ["lux", "share", "missed"])
def test_solid_mode_shows_false_colours_as_a_texture(scene, mode):
    scene.lumplace.display.mode = mode
    api.optimize(room := rooms_of(scene, {"Office": (4.2, 3.6)})["Office"])
    solid = [each for area in views.viewports() if (each := area.spaces.active.shading).type == "SOLID"]
    assert {each.color_type for each in solid} == {"TEXTURE"}
    for mesh in (ours(room, role)[0].data for role in (tags.PLANE, tags.OVERLAY)):
        image = mesh.materials[0].node_tree.nodes.active.image
        across = array_of(mesh.uv_layers[0].uv, "vector", "f4", 2)[:, 0]
        shown = np.reshape(image.pixels[:], (-1, 4))[(across * image.size[0]).astype(int), :3]
        meant = array_of(mesh.color_attributes[0].data, "color", "f4", 4)[array_of(mesh.loops, "vertex_index", "i4")]
        assert image.packed_file and np.abs(palette.to_linear(shown) - meant[:, :3]).max() < 0.02
    api.clear(room)
    assert not bpy.data.images


def test_the_example_building_goes_to_report_and_ifc_in_one_command(add_on, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = ["--all", "--quality", "draft", "--report", "b.html", "--ifc", "b.ifc", "--json", "b.json"]
    assert main(["optimize", str(EXAMPLE), *words]) == 0
    rooms = json.loads((tmp_path / "b.json").read_text("utf-8"))
    rooms = [each for each in (rooms["rooms"] if isinstance(rooms, dict) else rooms) if "em" in each]
    assert len(rooms) == 9 and all(each["meets"] for each in rooms)
    assert {each["storey"] for each in rooms} == {"Storey 1", "Storey 2"}
    assert {each["preset"] for each in rooms} == {"office", "meeting", "toilets", "corridor", "canteen", "store"}
    fixtures = (tmp_path / "b.ifc").read_text().count("IFCLIGHTFIXTURE(")
    assert fixtures == sum(len(each["luminaires"]) for each in rooms)
    assert "Meeting Room" in (tmp_path / "b.html").read_text("utf-8")
