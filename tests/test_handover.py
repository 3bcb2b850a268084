"""A building's documents: the report, a DXF for each storey, and IFC, from a scene and from real IFC files."""

import itertools
import json
import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
from helpers import small_room
from modelling import box, paint, prism, rectangle
from test_documents import HOSTILE, Page

from lumplace import api
from lumplace.engine.geometry.layout import centres_of
from lumplace.lumplace_addon.cli import main


@pytest.fixture
def rooms(scene):
    """Two storeys, each of two like offices and a third that cannot reach its target."""
    for level, number in itertools.product(range(2), range(3)):
        x, z = 5 * number, 3.2 * level
        prism("Walls", rectangle(x, 0, x + 4.8, 3.6), z, z + 2.8, paint(0.2), paint(0.7), paint(0.5))
        room = api.add_room(scene, box(f"IfcSpace/{level}0{number}", (x, 0, z), (x + 4.8, 3.6, z + 2.8)))
        room.calculation.quality, room.long_name = "draft", HOSTILE
        room.targets.lux = 30_000 if number == 2 else 500
    assert not api.optimize_all(scene, workers=0)
    return list(scene.lumplace.rooms)


def test_a_buildings_documents(rooms, tmp_path):
    project = rooms[0].id_data.lumplace.project
    project.title, project.client, project.author, project.date = HOSTILE, "The client", "The author", "1 May"
    api.export(rooms, "report", tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text("utf-8")
    page, sections = Page(text), re.findall(r'<section id="([^"]+)"', text)
    assert sections[:6] == ["cover", "contents", "summary", "storey-0", "storey-1", "schedule"]
    assert [each for each in sections if each.startswith("R")] == ["R1", "R2", "R3"]  # like rooms that pass share one
    assert {link[1:] for link in page.links if not link.startswith("data:")} <= set(sections)
    watts = sum(api.result(room).assessment.watts for room in rooms)
    for words in (HOSTILE, "The client", "The author", "1 May", "4 of 6 rooms", f"{watts:,.0f} W", "against ≥ 30"):
        assert words in page.text
    assert "script" not in page.tags and "seed" not in page.text

    api.export(rooms, "dxf", tmp_path / "plan.dxf")
    plans = sorted(tmp_path.glob("plan - *.dxf"))
    assert len(plans) == 2
    for path, own in zip(plans, (rooms[:3], rooms[3:]), strict=True):
        drawing = ezdxf.readfile(path)
        inserts = drawing.modelspace().query("INSERT")
        assert not drawing.audit().has_errors and len({each.dxf.name for each in inserts}) == 1
        assert len(inserts) == sum(len(api.result(room).layout) for room in own)


def boxes_of(drawing):
    """The corners of each piece of text, with figures as wide as DejaVu Sans makes them."""
    for each in drawing.iter("text"):
        size, at = 2.0 if "small" in each.get("class") else 2.7, np.array([float(each.get("x")), float(each.get("y"))])
        corners = np.array([[-0.318 * len(each.text), -0.73], [0.318 * len(each.text), 0]]) * size
        yield np.sort(at + (corners[:, ::-1] * [1, -1] if each.get("transform") else corners), axis=0)


@pytest.mark.parametrize("seed", range(4))
def test_dimensions_never_collide(scene, tmp_path, seed):
    random, room = np.random.default_rng(seed), small_room(scene, 24, 9)
    places = random.uniform(0.5, [23.5, 8.5], (5 + 12 * seed, 2))
    api.evaluate(room, [api.Placement(x, y, 2.8) for x, y in np.vstack([places, places[:2] + 0.05]).tolist()])
    scene.unit_settings.system = "IMPERIAL" if seed % 2 else "METRIC"
    api.export([room], "report", tmp_path / "r.html")
    text = re.search(r'<svg [^>]*"Luminaire plan".*?</svg>', (tmp_path / "r.html").read_text("utf-8"), re.DOTALL)[0]
    boxes = list(boxes_of(ElementTree.fromstring(re.sub(' xmlns="[^"]+"', "", text))))
    assert len(boxes) >= 2
    assert not any(((a[0] < b[1]) & (b[0] < a[1])).all() for a, b in itertools.combinations(boxes, 2))


@pytest.mark.once
@pytest.mark.parametrize(("name", "count"), [("fzk_haus", 7), ("revit_large", 8)])
def test_a_real_building_goes_from_its_file_to_a_report_and_ifc_in_one_command(add_on, shared, tmp_path, name, count):
    ifc = pytest.importorskip("ifcopenshell")
    for module in ("validate", "util.element", "util.placement", "util.unit"):
        pytest.importorskip(f"ifcopenshell.{module}")
    source, out = (
        shared / "buildings" / f"{name}.ifc",
        {key: tmp_path / f"o.{key}" for key in ("report", "ifc", "json")},
    )
    flags = [word for key, path in out.items() for word in (f"--{key}", str(path))]
    assert main(["optimize", str(source), "--all", "--quality", "draft", *flags]) == 0
    found = json.loads(out["json"].read_text("utf-8"))["rooms"]
    assert len(found) == count and all(room["long_name"] and room["storey"] and room["preset"] for room in found)
    log, written, host = ifc.validate.json_logger(), ifc.open(out["ifc"]), ifc.open(source)
    ifc.validate.validate(written, log)
    assert not log.statements
    fixtures = written.by_type("IfcFlowTerminal")
    metres = ifc.util.unit.calculate_unit_scale(written)
    read = np.array([ifc.util.placement.get_local_placement(each.ObjectPlacement)[:3, 3] * metres for each in fixtures])
    placed = centres_of([api.Placement(p["x"], p["y"], p["z"]) for room in found for p in room["luminaires"]])
    assert len(read) == len(placed) and np.abs(read[:, None] - placed).max(axis=2).min(axis=0).max() < 0.002
    assert {each.Name for each in written.by_type("IfcBuildingStorey")} <= {
        each.Name for each in host.by_type("IfcBuildingStorey")
    }
