"""CSV in, and every document out."""

import csv
import io
import os
from html.parser import HTMLParser
from xml.etree import ElementTree

import bpy
import ezdxf
import numpy as np
import pytest
from helpers import diffuse, small_room, use
from hypothesis import given, settings
from hypothesis import strategies as st
from modelling import box, gabled, glaze, paint

from lumplace import api
from lumplace.engine.base import limits
from lumplace.engine.geometry.layout import centres_of
from lumplace.engine.report import palette
from lumplace.engine.report.csv_input import read_layout, read_points
from lumplace.engine.report.exports import FORMATS
from lumplace.engine.report.isolux import assessed_isolux, isolux_lines

HOSTILE = '=1+1;@x "<script>a()</script>" %%d \\U+0041 ^J Žluť'


@pytest.fixture
def room(scene):
    made = small_room(scene)
    made.space.rotation_euler.z = 0.3
    use(made, diffuse(1200, 0.5, name=HOSTILE, manufacturer=HOSTILE, source=HOSTILE, watts=30, ra=80))
    desk = box(HOSTILE, (1, 2, 0.7), (2, 2.6, 0.74), paint(0.4, HOSTILE))
    made.name, made.tasks.add().object, made.targets.use_ugr = HOSTILE, desk, True
    api.optimize(made)
    return made


def written(room, kind, folder):
    api.export([room], kind, path := folder / f"out{FORMATS[kind].suffix}")
    return path


def rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_complete_self_contained_and_keeps_names_as_text(room, tmp_path):
    assert "seed 1" not in written(room, "report", tmp_path).read_text("utf-8")
    room.id_data.lumplace.project.has_appendix = True
    text, result = written(room, "report", tmp_path).read_text("utf-8"), api.result(room)
    page = Page(text)
    assert "script" not in page.tags and HOSTILE in page.text and all(link.startswith("data:") for link in page.links)
    wanted = [each.label for each in result.assessment.criteria] + [
        result.site.grid,
        f"Em {result.assessment.em:.0f} lx",
    ]
    for words in [
        *wanted,
        "UGR table",
        "Schedule",
        "seed 1",
        "Maintenance factor",
        "draft",
        f"LumPlace {result.version}",
    ]:
        assert words in page.text
    drawings = [ElementTree.fromstring(f"<svg{part.partition('</svg>')[0]}</svg>") for part in text.split("<svg")[1:]]
    assert [each.get("aria-label") for each in drawings] == [
        "False-colour plan",
        "Luminaire plan",
        "Polar curve",
        "The search's progress",
    ]


def test_csv_holds_the_figures_and_no_formulas(room, tmp_path):
    result = api.result(room)
    (line,) = rows(written(room, "schedule", tmp_path))
    assert (int(line["count"]), float(line["total_watts"])) == (len(result.layout), result.assessment.watts)
    assert line["room"] == line["luminaire"] == line["manufacturer"] and line["room"].startswith("'=1+1;'@x")
    assert [float(row["lux"]) for row in rows(written(room, "points", tmp_path))] == pytest.approx(result.lux, abs=0.06)
    assert read_points(written(room, "points", tmp_path)) == pytest.approx(result.points, abs=1e-4)
    back = read_layout(written(room, "layout", tmp_path))
    assert centres_of([row.placement for row in back]) == pytest.approx(centres_of(result.layout))
    assert {(row.room, row.placement.luminaire) for row in back} == {(HOSTILE, HOSTILE)}


def test_ezdxf_reads_the_ceiling_plan(room, tmp_path):
    document, result = ezdxf.readfile(written(room, "dxf", tmp_path)), api.result(room)
    assert not document.audit().has_errors
    space = document.modelspace()
    inserts = space.query('INSERT[layer=="LUMPLACE-LUMINAIRES"]')
    assert np.array([each.dxf.insert.xyz for each in inserts]) == pytest.approx(centres_of(result.layout))
    assert inserts[0].dxf.rotation == pytest.approx(np.degrees(0.3), abs=0.01)
    assert ezdxf.math.area(list(space.query('POLYLINE[layer=="LUMPLACE-ROOM"]')[0].points())) == pytest.approx(
        25.2, rel=1e-3
    )
    title = space.query('TEXT[layer=="LUMPLACE-NOTES"]')[0].dxf.text
    assert ezdxf.decode_dxf_unicode(title).replace("%%%", "%").replace(
        "^ ", "^"
    ) == HOSTILE and "%%d" not in title.replace("%%%", "")


def test_the_picture_is_a_png_of_the_rooms_shape(room, tmp_path):
    assert bpy.data.images.load(str(written(room, "picture", tmp_path))).size[:] == pytest.approx((940, 670), abs=1)


@pytest.mark.parametrize("kind", ["report", "schedule", "layout", "points", "dxf"])
def test_stale_figures_are_never_exported_unmarked(room, tmp_path, kind):
    assert b"OUT OF DATE" not in written(room, kind, tmp_path).read_bytes()
    room.space.scale.z = 1.1
    bpy.ops.lumplace.export(kind=kind, filepath=str(tmp_path / "stale"))
    assert b"OUT OF DATE" in (tmp_path / f"stale{FORMATS[kind].suffix}").read_bytes()


def test_a_failed_export_leaves_the_earlier_file_whole(room, tmp_path, monkeypatch):
    earlier = written(room, "report", tmp_path).read_bytes()

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    room.name = "Changed"
    with pytest.raises(api.LumPlaceError, match=r"out\.html: it cannot be written \(No space"):
        written(room, "report", tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [earlier]


def test_isolux_lines_lie_at_their_level(room):
    site = api.result(room).site
    sides = isolux_lines(site, np.hypot(*np.meshgrid(site.raster.xs - 3, site.raster.ys - 2)), 1.5)
    assert np.linalg.norm(sides - [3, 2], axis=2) == pytest.approx(1.5, abs=0.02)
    assert np.linalg.norm(sides[:, 1] - sides[:, 0], axis=1).sum() == pytest.approx(3 * np.pi, rel=0.01)


def test_the_palettes_lightness_rises_evenly():
    luminance = (palette.to_linear(palette.ramp(np.linspace(0, 1, 9))) * [0.2126, 0.7152, 0.0722]).sum(axis=1)
    assert np.diff(116 * np.cbrt(luminance)) == pytest.approx(9.5, abs=1)


@pytest.mark.parametrize(
    "data",
    [
        b"x,y,z\n1.5,-2,0.75\n",
        b"\xef\xbb\xbf X , Y , Z \r\n 1.5 , -2 , .75 \r\n,,\r\n",
        "Points of room 1\n\nx (m);y (m);z (m)\n1,5;\u22122;0,75\n".encode("utf-16"),
        b'sep=,\nnote,z,y,x\n"a, b",7.5e-1,-2,"1.5"',
        b"x\ty\tz\t\r1.5\t-2\t0.75\t\r",
        b"# x y z\n1.5 -2 0.75\n",
    ],
)
def test_csv_as_people_save_it(tmp_path, data):
    (tmp_path / "p.csv").write_bytes(data)
    assert read_points(tmp_path / "p.csv").tolist() == [[1.5, -2, 0.75]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,2,3,0\n", "line 1: no header"),
        ("x,y,z,rotation\n", "no rows"),
        ("x,y,z\n1,2,3", "no column 'rotation'"),
        ("x,y,z,rotation\n1,2,3,0\n1,2", "line 3: z should be a number"),
        ("x,y,z,rotation\n1,2,nan,0", "line 2: z should be a number"),
        ("x,y,z,rotation\n#VALUE!,2,3,0\n1,2,3,0", "line 2: x should be a number"),
        ("x,y,z,rotation\n1,5,2,3,0", "line 2: there are 5 values"),
        ('x,y,z,rotation\n"1,200",2,3,0', "ambiguous"),
        ("x (mm),y,z,rotation\n1,2,3,0", "is not in m"),
        ("x,y,z,rotation,level\n1,2,3,0,80", "level is 80"),
        ("x,y,z,rotation\n" + "1,2,3,0\n" * (limits.POSITIONS + 1), "more than the limit"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_csv_is_refused_by_line_and_cause(tmp_path, text, cause):
    (tmp_path / "l.csv").write_text(text)
    with pytest.raises(api.LumPlaceError, match=cause):
        read_layout(tmp_path / "l.csv")


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(st.text(alphabet='0123456789.,;-e"\n\r\t xyz#%\0', max_size=30))
def test_any_csv_gives_finite_points_or_a_refusal(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "any.csv").write_text(f"x,y,z\n1,2,3\n{text}")
    try:
        points = read_points(path)
    except api.LumPlaceError as error:
        assert "any.csv" in str(error)
    else:
        assert np.isfinite(points).all() and points[0].tolist() == [1, 2, 3]


def test_the_dxf_states_its_units_in_a_way_that_r12_has(scene, tmp_path):
    room = small_room(scene)
    api.evaluate(room, [api.Placement(3, 2, 2.8)])
    api.export([room], "dxf", tmp_path / "plan.dxf")
    text = (tmp_path / "plan.dxf").read_text("cp1252")
    assert "AC1009" in text and "$INSUNITS" not in text and "Drawing units: metres" in text


def test_plans_hatch_what_is_not_assessed_and_draw_no_line_beyond_the_extremes(scene):
    room = small_room(scene)
    assert not len(api.optimize(room).site.hatching)
    box("Cupboard", (2.6, 1.8, 0), (3.4, 2.4, 2))
    result = api.optimize(room)
    middles = result.site.hatching.mean(axis=1)
    assert len(middles) > 9 and (np.abs(middles - [3, 2.1]) < [0.91, 0.81]).all()
    assert np.linalg.norm(middles[:, None] - result.site.points[:, :2], axis=2).min() > 0.1
    level = (palette.maintained_picture(result).min() + result.assessment.emin) / 2
    assert len(isolux_lines(result.site, palette.maintained_picture(result), level))
    assert not len(assessed_isolux(result, level)) and len(assessed_isolux(result, result.assessment.em))


def test_several_task_areas_get_a_row_each_that_shows_what_it_misses(scene, tmp_path):
    room = small_room(scene)
    for name, x in (("Near", 1), ("Far", 4.5)):
        room.tasks.add().object = box(name, (x, 2, 0.7), (x + 1, 2.6, 0.74))
    room.tasks[0].lux = 200
    result = api.evaluate(room, [api.Placement(1.5, y, 2.8) for y in (1.5, 2.3, 3.1)])
    rows = {row.split("</td>")[0]: row for row in written(room, "report", tmp_path).read_text().split("<tr><td>")}
    far = next(each for each in result.assessment.criteria if each.key == "task:1")
    assert f"{far.value:.0f} lx &lt; 500" in rows["Far"] and ">fail<" in rows["Far"].split("</tr>")[0]
    assert "≥ 200" in rows["Near"] and ">pass<" in rows["Near"].split("</tr>")[0] and "Far surround" not in rows


def test_plans_show_a_gables_window_and_none_along_low_eaves(scene):
    attic = gabled(8, 6, 0.7, 3.6, paint(0.2), paint(0.7), paint(0.5))
    glaze(attic, 5, [(2.4, 3.6)], 0.9, 2.0)
    features = api.evaluate(api.add_room(scene, attic), [api.Placement(4, 3, 3)]).site.features
    assert not len(features.doors)
    assert np.sort(features.windows, axis=1) == pytest.approx(np.array([[[0, 2.4], [0, 3.6]]]), abs=0.05)
