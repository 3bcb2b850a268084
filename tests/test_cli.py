"""The `lumplace` command. Most tests call its `main`; the last ones run it as a program."""

import json
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
from helpers import ROOT, ldt_text, ours
from modelling import box, mesh, paint, rectangle, shell

from lumplace import api
from lumplace.lumplace_addon.cli import main


@pytest.fixture
def run(scene, tmp_path, monkeypatch, capsys):
    """Save a storey of two offices, and give a function that runs the command beside it."""
    shell(rectangle(0, 0, 10, 4), 2.8)
    box("Wall", (5.95, 0, 0), (6.05, 4, 2.8), paint(0.5))
    box("IfcSpace/A", (0, 0, 0), (5.95, 4, 2.8)), box("IfcSpace/B", (6.05, 0, 0), (10, 4, 2.8))
    box("Desk", (1, 1, 0.7), (2, 1.6, 0.74), paint(0.4))
    mesh("Grid", [(0.6 + 0.6 * i, 0.5 + 0.6 * j, 2.8) for i in range(9) for j in range(6)], [])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "s.blend"))
    (tmp_path / "own.ldt").write_text(ldt_text(sets=((1, 11_000, 30), (1, 5000, 15))))
    monkeypatch.chdir(tmp_path)

    def command(words, status=0):
        Path("out.json").unlink(missing_ok=True)
        assert main([*words.split(), "--json", "out.json"]) == status
        return capsys.readouterr().err if status == 2 else json.loads(Path("out.json").read_text("utf-8"))

    return command


def test_with_lux_and_no_preset_only_em_and_u0_apply(run):
    found = run("optimize s.blend --grid Grid --luminaire own.ldt --lux 300 --mf 0.7 --method fewest --quality draft")
    assert [each["key"] for each in found["criteria"]] == ["lux", "u0"] and found["meets"] is True
    assert found["em"] == pytest.approx(sum(found["lux"]) / len(found["points"])) and found["area"] == pytest.approx(
        23.8
    )
    assert found["maintenance_factor"] == 0.7 and {"x", "y", "z", "rotation"} <= set(found["luminaires"][0])


def test_the_layout_csv_reads_back_through_evaluate(run):
    first = run("optimize s.blend --room IfcSpace/B --luminaire own.ldt --lux 430 --dim --layout-out l.csv")
    second = run("evaluate s.blend --room IfcSpace/B --luminaire own.ldt --lux 430 --layout l.csv")
    assert second["lux"] == pytest.approx(first["lux"], rel=1e-4) and second["luminaires"] == first["luminaires"]


def test_all_rooms_are_optimised_saved_and_exported(run):
    found = run("optimize s.blend --all --quality draft --preset store --save out.blend --layout-out l.csv")
    assert [room["room"] for room in found["rooms"]] == ["A", "B"] and found["meets"]
    assert run("export out.blend --all --report r.html --dxf p.dxf")["rooms"][1]["lux"] == found["rooms"][1]["lux"]
    assert Path("r.html").read_text("utf-8").count('aria-label="Luminaire plan"') == 2
    assert run("evaluate out.blend --room B --layout l.csv")["em"] == pytest.approx(found["rooms"][1]["em"], rel=1e-4)
    assert "holds 2 rooms" in run("evaluate s.blend --layout l.csv", 2)
    bpy.ops.wm.open_mainfile(filepath=str(Path("out.blend").resolve()))
    assert [len(ours(room)) for room in bpy.context.scene.lumplace.rooms] == [room["count"] for room in found["rooms"]]


def test_the_command_and_the_operator_agree(run):
    found = run("optimize s.blend --at 8,2,1 --seed 3 --save out.blend")
    bpy.ops.wm.open_mainfile(filepath=str(Path("out.blend").resolve()))
    bpy.ops.lumplace.clear()
    bpy.ops.lumplace.optimize()
    assert api.result(bpy.context.scene.lumplace.rooms[0]).lux == pytest.approx(found["lux"], abs=1e-3)


def test_a_missed_target_exits_1_with_the_closest_layout(run):
    found = run("optimize s.blend --grid Grid --lux 20000 --quality draft", 1)
    assert found["meets"] is False and found["count"] == 54 and "brighter" in found["advice"][0]


def test_the_papers_method_and_its_settings(run):
    found = run("optimize s.blend --grid Grid --u0 0 --method paper --symmetry axis --generations 12 --off lux u0")
    assert len(found["search"]["history"]) == 12 and found["count"] % 2 == 0


def test_several_luminaires_are_ranked_by_price(run):
    words = "--luminaire own.ldt generic:panel --price own.ldt=500 --price generic:panel=40 --rank price"
    found = run(f"optimize s.blend --room IfcSpace/B --lux 300 --quality draft {words}")
    assert [each["label"] for each in found["alternatives"]] == ["Generic 600 mm panel", "Own"]


def test_flags_set_saved_tasks_and_points_aside_without_losing_them(run):
    Path("p.csv").write_text("x,y,z\n2,2,0.5\n")
    run("optimize s.blend --grid Grid --quality draft --task Desk --points p.csv --save a.blend")
    found = run("optimize a.blend --lux 300 --plane-height 0.8 --save b.blend")
    assert len(found["criteria"]) == 2 and {point[2] for point in found["points"]} == {0.8}
    room = bpy.context.scene.lumplace.rooms[0]
    assert room.tasks[0].object.name == "Desk" and room.calculation.points


def test_inspect(run):
    found = run("inspect own.ldt --lamp-set 2 --angle 0,0 --angle 90,45")
    assert (found["candela"], found["watts"], len(found["lamp_sets"])) == ([500, 400], 15, 2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("optimize missing.blend", "no file at"),
        ("optimize own.ldt", "own.ldt: it cannot be opened"),
        ("optimize s.blend", "Name one with --room"),
        ("optimize s.blend --grid Gird", "Did you mean 'Grid'"),
        ("optimize s.blend --at 50,2,1", "No enclosed room"),
        ("optimize s.blend --grid Grid --luminaire s.blend", "s.blend"),
        ("optimize s.blend --grid Grid --report nowhere/r.html", "folder that exists"),
        ("optimize s.blend --grid Grid --report s.blend", "would overwrite"),
        ("optimize s.blend --grid Grid --report out.json", "overwrite each other"),
        ("optimize s.blend --grid Grid --rank price", "needs prices"),
        ("optimize s.blend --grid Grid --border 3", "Reduce the border"),
        ("evaluate s.blend --room IfcSpace/A", "no luminaires"),
        ("export s.blend --room IfcSpace/A", "no results yet"),
        ("inspect own.ldt --lamp-set 3", "no lamp set 3"),
    ],
)
def test_bad_input_exits_2_with_its_cause(run, words, cause):
    assert cause in run(words, 2)


@pytest.mark.parametrize("flag", ["--lux=nan", "--u0=1.5", "--mf=0", "--seed=1.5", "--at=1,2"])
def test_flags_out_of_range_are_refused(flag):
    with pytest.raises(SystemExit, match="2"):
        main(["optimize", "s.blend", flag])


def test_the_program_runs_and_exits_cleanly():
    program = Path(sys.executable).with_name("lumplace")
    done = subprocess.run(
        [program, "optimize", ROOT / "blend_examples/paper_room.blend"], capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stderr) == (0, "") and "Meets the targets" in done.stdout


def test_the_engine_never_imports_blender():
    script = (
        "import importlib, pkgutil, sys, lumplace.engine as e\n"
        "names = [importlib.import_module(m.name) for m in pkgutil.walk_packages(e.__path__, 'lumplace.engine.')]\n"
        "assert len(names) > 30 and not {'bpy', 'mathutils'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
