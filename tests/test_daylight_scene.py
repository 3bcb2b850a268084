"""Daylight from a Blender scene: the API, the command line, the documents, and going out of date."""

import json

import bpy
import numpy as np
import pytest
from daylight_rooms import epw_rows, epw_text
from helpers import ROOT, ours, plain_targets, small_room
from modelling import box, glaze, paint, rectangle, shell
from test_documents import HOSTILE, Page, rows

from lumplace import api
from lumplace.lumplace_addon.cli import main
from lumplace.lumplace_addon.jobs import daylight
from lumplace.lumplace_addon.state import tags


@pytest.fixture(scope="module")
def epw(tmp_path_factory):
    (path := tmp_path_factory.mktemp("weather") / "year.epw").write_text(epw_text(epw_rows()), "utf-8")
    return path


@pytest.fixture
def room(scene):
    """Its window faces south."""
    made = small_room(scene, 4.8, 7.2)
    glaze(made.space, 2, [(0.6, 4.2)], 0.9, 2.5)
    scene.lumplace.daylight.use_transmittance = True
    return made


def shown(room):
    (plane,) = ours(room, tags.DAYLIGHT)
    return np.array([each.value for each in plane.data.attributes["value"].data])


def test_one_click_gives_the_factor_and_a_city_its_level(room):
    settings = room.id_data.lumplace.daylight
    result = api.daylight(room)
    depths, factors = result.points[:, 1], result.daylight_factor
    assert result.level is None and [round(each.area, 1) for each in result.windows] == [5.8]
    assert factors[depths < 1.5].mean() > 5 * factors[depths > 5].mean() > 0
    settings.city, settings.transmittance = "Athens", 0.35
    darker = api.daylight(room)
    assert darker.median_factor == pytest.approx(result.median_factor / 2, rel=0.1) and darker.level == "none"
    assert bpy.ops.lumplace.set_glazing(material="Glass") == {"FINISHED"}
    settings.glazings[0].transmittance = 0.7
    assert api.daylight(room).median_factor == pytest.approx(result.median_factor)


def test_a_room_with_no_window_says_so(scene):
    result = api.daylight(small_room(scene))
    assert not result.has_daylight and "No window" in result.warnings[0] and not result.daylight_factor.any()


def test_it_goes_out_of_date_with_what_it_came_from_and_with_nothing_else(room, epw):
    scene, settings = room.id_data, room.id_data.lumplace.daylight
    api.set_weather(scene, epw)
    api.optimize(room)
    api.daylight(room)
    settings.view, settings.hour, room.search.seed, room.name = "moment", 9, 5, "Other"
    assert not api.daylight_result(room).stale
    for owner, name, value, reason in (
        (settings, "transmittance", 0.5, daylight.ROOM_CHANGED),
        (settings, "start", 6, daylight.SITE_CHANGED),
        (room.daylight, "use_zones", True, daylight.SITE_CHANGED),
        (room.targets, "lux", 300, daylight.LAYOUT_CHANGED),
        (ours(room)[0].lumplace, "level", 50, daylight.LAYOUT_CHANGED),
    ):
        before = getattr(owner, name)
        setattr(owner, name, value)
        assert api.daylight_result(room).stale and room.daylight.stale == reason
        setattr(owner, name, before)
        assert not api.daylight_result(room).stale, name
    box("Tower", (-20, -60, 0), (20, -50, 40), paint(0.3))
    assert api.daylight_result(room).stale and not api.result(room).stale


def test_the_slider_follows_the_sun_and_the_night_is_the_electric_result(room, epw):
    settings = room.id_data.lumplace.daylight
    electric = api.optimize(room)
    settings.city = "Prague"
    assert bpy.ops.lumplace.daylight() == {"FINISHED"} and settings.view == "factor"
    assert ours(room, tags.PLANE)[0].hide_viewport and shown(room).max() < 40
    settings.view, settings.day, settings.hour = "moment", 355, 12
    noon, settings.hour = shown(room), 0
    assert noon.max() > 5000 and shown(room).max() == pytest.approx(electric.assessment.emax, rel=0.05)
    settings.use_north, settings.north = True, np.pi
    assert api.daylight_at(room, 355, 12).max() < 3000
    settings.view = "electric"
    assert not ours(room, tags.DAYLIGHT) and not ours(room, tags.PLANE)[0].hide_viewport
    settings.view, uid = "factor", room.uid
    bpy.ops.lumplace.remove_room()
    assert not [obj for obj in bpy.data.objects if tags.room_of(obj) == uid]


def test_weather_and_results_are_saved_in_the_file(room, epw, tmp_path):
    (copy := tmp_path / "gone.epw").write_bytes(epw.read_bytes())
    api.set_weather(room.id_data, copy)
    copy.unlink()
    api.optimize(room)
    before, noon = api.daylight(room), api.daylight_at(room, 172, 12)
    assert before.energy.controlled_kwh < before.energy.without_daylight_kwh <= before.energy.uncontrolled_kwh
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "s.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "s.blend"))
    room = bpy.context.scene.lumplace.rooms[0]
    after = api.daylight_result(room)
    assert not after.stale and after.energy.controlled_kwh == before.energy.controlled_kwh
    assert api.daylight_at(room, 172, 12) == pytest.approx(noon)


def test_ranking_by_energy_turns_the_rows_to_suit_the_window(scene, epw):
    room = plain_targets(small_room(scene, 6, 7.2), 400, 0.4)
    glaze(room.space, 2, [(0.6, 5.4)], 0.9, 2.5)
    api.set_luminaire(room, "generic:linear")
    room.pattern.kind, room.rank_by = "rows", "energy"
    with pytest.raises(api.LumPlaceError, match="needs a weather file"):
        api.optimize(room)
    api.set_weather(scene, epw)
    result = api.optimize(room)
    energies = [each.controlled_kwh for each in result.options]
    assert result.assessment.meets and len(energies) > 1 and energies[0] <= 1.02 * min(energies)
    assert api.daylight(room).energy.controlled_kwh == pytest.approx(energies[0], rel=0.01)
    assert api.result(room).option.controlled_kwh == energies[0]
    scene.lumplace.daylight.end = 24
    later = api.result(room)
    assert not later.stale and "energy" not in later.option.label
    assert [each.controlled_kwh for each in later.options] == [None] * len(energies)


def test_documents_hold_daylight_with_names_as_text_and_mark_it_when_stale(room, epw, tmp_path):
    room.name = bpy.data.materials["Glass"].name = HOSTILE
    with pytest.raises(api.LumPlaceError, match="Compute daylight first"):
        api.export([room], "daylight", tmp_path / "d.csv")
    api.set_weather(room.id_data, epw)
    result = api.daylight(room)
    api.export([room], "report", tmp_path / "alone.html")
    page = Page((tmp_path / "alone.html").read_text("utf-8"))
    assert "script" not in page.tags and HOSTILE in page.text and "without blinds" in page.text
    api.export([room], "daylight_points", tmp_path / "p.csv")
    points = rows(tmp_path / "p.csv")
    assert [float(row["autonomy"]) for row in points] == pytest.approx(result.year.autonomy, abs=1e-3)
    assert points[0]["room"].startswith("'=")
    api.optimize(room)
    api.export([room], "daylight", tmp_path / "d.csv")
    assert rows(tmp_path / "d.csv")[0]["status"] == "OUT OF DATE"
    energy = api.daylight(room).energy
    api.export([room], "report", tmp_path / "both.html")
    text = Page((tmp_path / "both.html").read_text("utf-8")).text
    assert f"{energy.controlled_kwh:,.0f} kWh" in text and "EN 15193" in text and "OUT OF DATE" not in text


def test_the_command_does_a_building_and_a_room_around_points(scene, epw, tmp_path, monkeypatch, capsys):
    glaze(shell(rectangle(0, 0, 10, 4), 2.8), 2, [(1, 5)], 0.9, 2.4)
    box("Wall", (5.95, 0, 0), (6.05, 4, 2.8), paint(0.5))
    box("IfcSpace/A", (0, 0, 0), (5.95, 4, 2.8)), box("IfcSpace/B", (6.05, 0, 0), (10, 4, 2.8))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "s.blend"))
    monkeypatch.chdir(tmp_path)

    def run(words):
        assert main([*words.split(), "--json", "out.json"]) == 0
        return json.loads((tmp_path / "out.json").read_text("utf-8"))

    (tmp_path / "p.csv").write_text("x,y,z\n3,1,0.85\n3,3,0.85\n")
    south, north = (run(f"daylight s.blend --points p.csv --weather {epw} --north {turn}") for turn in (0, 180))
    assert south["daylight_factor"] == north["daylight_factor"] and south["median_lux"][1] > north["median_lux"][1]
    both = run(f"optimize s.blend --all --quality draft --lux 300 --weather {epw} --save o.blend --report r.html")
    assert [each["has_daylight"] for each in both["daylight"]["rooms"]] == [True, False]
    assert 0.1 < both["daylight"]["energy"]["saving"] < 0.9 and "A: daylight" in (tmp_path / "r.html").read_text(
        "utf-8"
    )
    assert run("export o.blend --all --daylight-out d.csv")["daylight"] == both["daylight"]
    assert len(rows(tmp_path / "d.csv")) == 2 and run("daylight o.blend --room A --plane-height 0.85")["energy"]
    brighter = run("optimize o.blend --all --lux 750")["daylight"]
    assert [each["stale"] for each in brighter["rooms"]] == [True, True]
    assert run("daylight o.blend --room A --place -33.9,151.2")["energy"]
    (tmp_path / "bad.epw").write_text("LOCATION,nowhere")
    for flags, cause in (("--weather bad.epw", "bad.epw"), ("--glazing Glas=0.5", "Did you mean 'Glass'")):
        assert main(["daylight", "o.blend", *flags.split()]) == 2 and cause in capsys.readouterr().err


@pytest.mark.once
@pytest.mark.parametrize("name", ["l_office", "classroom", "pitched_roof", "reading_room"])
def test_the_examples_have_daylight(add_on, name):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / f"blend_examples/{name}.blend"))
    result = api.daylight(bpy.context.scene.lumplace.rooms[0])
    assert 0.5 < result.median_factor < 6 and result.level and not result.warnings


def test_a_year_warns_that_north_is_lost_with_the_ifc_file(room, epw):
    scene = room.id_data
    api.set_weather(scene, epw)
    scene["BIMProperties"] = {"ifc_file": "/gone/house.ifc"}
    assert any("house.ifc" in text and "north is taken" in text for text in api.daylight(room).warnings)
    scene.lumplace.daylight.use_north = True
    assert not any("north" in text for text in api.daylight(room).warnings)
