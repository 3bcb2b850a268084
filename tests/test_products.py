"""Choosing a product, and correcting its file's figures."""

import json
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
from helpers import ldt_text, ours, small_room

from lumplace import api
from lumplace.lumplace_addon.cli import main
from lumplace.lumplace_addon.jobs import freshness


def test_a_correction_reaches_the_light_the_rooms_the_saved_file_and_the_report(scene, tmp_path):
    room = small_room(scene)
    scene.lumplace.luminaires[0].price = 80
    before = api.optimize(room)
    half = round(before.used[0].flux / 2)
    assert bpy.ops.lumplace.correct_luminaire(flux=half, opening=(0.3, 0.2), body=(0.4, 0.3), kelvin=2700) == {
        "FINISHED"
    }
    assert api.result(room).stale and freshness.refresh_label(room) == "Refresh: Optimize"
    after = api.evaluate(room)
    assert after.assessment.em == pytest.approx(before.assessment.em / 2, rel=0.02)
    assert ours(room)[0].dimensions[:2] == pytest.approx((0.4, 0.3)) and after.price(after.option) == 80 * len(
        after.layout
    )
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "s.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "s.blend"))
    room = bpy.context.scene.lumplace.rooms[0]
    api.export([room], "report", tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text("utf-8")
    assert all(words in text for words in ("(corrected)", "Corrected by the user", f"flux {half} lm (file: ", "2700 K"))
    assert api.correct_luminaire(room).key == before.used[0].key
    assert api.evaluate(room).assessment.em == pytest.approx(before.assessment.em, rel=1e-3)


def test_an_impossible_correction_changes_nothing(scene):
    room = small_room(scene)
    key = room.luminaire
    with pytest.raises(RuntimeError, match="not possible"):
        bpy.ops.lumplace.correct_luminaire(opening=(0.5, 0))
    assert room.luminaire == key and len(scene.lumplace.luminaires) == 1


def test_entered_watts_answer_or_raise_the_remark_on_efficacy(scene, tmp_path):
    (tmp_path / "a.ldt").write_text(ldt_text(sets=((1, 10_000, 2),)))
    room = small_room(scene)
    api.set_luminaire(room, tmp_path / "a.ldt")
    for scene.lumplace.luminaires[-1].watts, is_remarked in ((0, True), (30, False), (5000, True)):
        assert any("lm/W" in each for each in api.evaluate(room, [api.Placement(3, 2, 2.8)]).warnings) == is_remarked


@pytest.mark.parametrize("named", [[], ["--luminaire", "generic:panel"]])
def test_corrections_on_the_command_line(scene, tmp_path, named):
    api.optimize(small_room(scene))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "s.blend"))
    words = ["evaluate", str(tmp_path / "s.blend"), "--json", str(tmp_path / "o.json"), *named]
    assert main([*words, "--flux", "1000", "--opening", "0.5"]) == 1
    (product,) = json.loads((tmp_path / "o.json").read_text())["types"]
    assert (
        product["flux"] == pytest.approx(1000) and product["opening"]["y"] == 0.5 and len(product["corrections"]) == 2
    )


@pytest.mark.parametrize("prefilled", ["untitled.blend", "from the last folder.ldt"])
def test_a_folder_opens_though_the_file_browser_filled_in_a_name(scene, tmp_path, prefilled):
    for name in "AB":
        (tmp_path / f"{name}.ldt").write_text(ldt_text(name=name))
    (tmp_path / "untitled.blend").write_text("")
    room = small_room(scene)
    bpy.ops.lumplace.open_luminaire(filepath=str(tmp_path / prefilled), files=[{"name": prefilled}])
    assert room.compare and [each.name for each in scene.lumplace.luminaires if each.compare] == ["A", "B"]
    with pytest.raises(RuntimeError, match=r"C\.ldt"):
        bpy.ops.lumplace.open_luminaire(filepath=str(tmp_path / "C.ldt"))


@pytest.mark.once
@pytest.mark.parametrize(
    "words", [["--help"], ["inspect", "generic:panel"], ["optimize", "s.blend", "--json", "o.json"]]
)
def test_a_reader_that_has_gone_causes_no_traceback(scene, tmp_path, words):
    small_room(scene)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "s.blend"))
    command = [Path(sys.executable).with_name("lumplace"), *words]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b"" and process.wait() == 0
    assert (tmp_path / "o.json").exists() == ("--json" in words)


def test_a_size_with_three_sides_is_refused_in_words(scene):
    with pytest.raises(api.LumPlaceError, match="two sides"):
        api.correct_luminaire(small_room(scene), body=(0.1, 0.1, 0.05))
