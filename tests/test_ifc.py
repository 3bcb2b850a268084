"""IFC: a file's facts, a Bonsai scene's, importing geometry, and writing fixtures."""

import importlib
import math
import os
import shutil
import sys
import zipfile
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import bpy
import numpy as np
import pytest
from modelling import box, empty_scene

from lumplace import api
from lumplace.engine.base.arrays import transform
from lumplace.engine.base.errors import FileError, LumPlaceError
from lumplace.engine.geometry.surfaces import Frame
from lumplace.engine.ifc import step_reader
from lumplace.engine.ifc.facts import Crs, LengthUnit, MapConversion
from lumplace.engine.ifc.fixtures import Fixture, LitRoom, write_fixtures
from lumplace.engine.ifc.reading import read_facts
from lumplace.engine.ifc.step_writer import global_id
from lumplace.engine.ifc.values import decode
from lumplace.engine.photometry.generic import generic_luminaire
from lumplace.engine.report.summary import result_data
from lumplace.lumplace_addon.build.ifc_scene import import_ifc
from lumplace.lumplace_addon.cli import main
from lumplace.lumplace_addon.jobs.building import add_spaces
from lumplace.lumplace_addon.read import bonsai
from lumplace.lumplace_addon.read.evaluated import read_shape
from lumplace.lumplace_addon.read.identity import storeys_by_room
from lumplace.lumplace_addon.read.materials import read_material

once = pytest.mark.once
SCHEMAS = ("IFC2X3", "IFC4", "IFC4X3")
HOSTILE = "O'Neil's \"A\\B\" \\X2\\00FC\\X0\\ Küche 会議室 💡\nline; #1=IFCWALL(); /* $ *"

# In millimetres, on a site that is turned by 90° and lies 100 m up.
TEXT = r"""ISO-10303-21;
HEADER; /* it's a comment; FILE_SCHEMA(('IFC9')); */
FILE_DESCRIPTION(('FILE_SCHEMA((''IFC9''));'),'2;1');
FILE_SCHEMA(('IFC4'));
ENDSEC;
DATA;
#1=IFCPROJECT('project',$,'Mill',$,$,'The Old Mill',$,(#5),#2);
#2=IFCUNITASSIGNMENT((#3));
#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,$,#6);
#6=IFCDIRECTION((-0.5,0.8660254037844386));
#7=IFCMAPCONVERSION(#5,#8,500000.,5400000.,12.5,0.8660254037844386,-0.5,0.001);
#8=IFCPROJECTEDCRS('EPSG:25832',$,'ETRS89',$,$,'32N',#4);
#10=IFCSITE('site',$,'Site',$,$,#11,$,$,.ELEMENT.,(-33,52,30),(151,12,0,500000),$,$,$);
#11=IFCLOCALPLACEMENT($,#12);#12=IFCAXIS2PLACEMENT3D(#13,$,#14);
#13=IFCCARTESIANPOINT((2.E6,3.E6,1.E5));#14=IFCDIRECTION((0.,1.,0.));
#20=IFCBUILDING('building',$,'Hall A',$,$,#11,$,$,.ELEMENT.,$,$,$);
#31=IFCBUILDINGSTOREY('upper',$,'First',$,$,#32,$,$,.ELEMENT.,3000.);
#32=IFCLOCALPLACEMENT(#11,#33);#33=IFCAXIS2PLACEMENT3D(#34,$,$);#34=IFCCARTESIANPOINT((0.,0.,3000.));
#35=IFCBUILDINGSTOREY('ground',$,'Ground',$,$,#11,$,$,.ELEMENT.,0.);
#39=IFCWALL('wall',$,'; #40=IFCSPACE(''decoy'');',$,$,$,$,$,$);
/* #44=IFCSPACE('gone',$,'9',$,$,$,$,'Gone',.ELEMENT.,$,$); */
#40 = IfcSpace ('office', $, '1.001', $, $, $, $, /* its name: */
  'B\X2\00FC\X0\ro', .ELEMENT., .INTERNAL., $);
#41=IFCSPACE('terrace',$,'2',$,$,$,$,'Deck',.ELEMENT.,$,$);
#42=IFCSPACE('flat',$,'F',$,$,$,$,'Flat',.COMPLEX.,$,$);
#43=IFCSPACE('yard',$,$,$,$,$,$,$,.ELEMENT.,.EXTERNAL.,$);
#50=IFCRELAGGREGATES('a',$,$,$,#31,(#42));
#51=IFCRELAGGREGATES('b',$,$,$,#42,(#40));
#52=IFCRELCONTAINEDINSPATIALSTRUCTURE('c',$,$,$,(#39,#41),#35);
#60=IFCRELDEFINESBYPROPERTIES('d',$,$,$,(#40),#61);
#61=IFCPROPERTYSET('e',$,'Pset_SpaceLightingRequirements',$,(#62));
#62=IFCPROPERTYSINGLEVALUE('Illuminance',$,IFCILLUMINANCEMEASURE(750.),$);
#63=IFCRELDEFINESBYPROPERTIES('f',$,$,$,(#41),#64);
#64=IFCPROPERTYSET('g',$,'Pset_SpaceCommon',$,(#65));
#65=IFCPROPERTYSINGLEVALUE('IsExternal',$,IFCBOOLEAN(.T.),$);
ENDSEC;
END-ISO-10303-21;
"""


def saved(folder, text=TEXT, name="mill.ifc"):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


@pytest.fixture
def ifc():
    library = pytest.importorskip("ifcopenshell")
    for name in ("api", "geom", "validate", "util.element", "util.geolocation", "util.placement", "util.unit"):
        importlib.import_module(f"ifcopenshell.{name}")
    return library


# A file's facts


@once
def test_facts_are_read_past_comments_and_decoys(tmp_path):
    facts = read_facts(saved(tmp_path))
    assert (facts.schema, facts.unit) == ("IFC4", LengthUnit("MILLIMETRE", 0.001))
    assert [part.name for part in (facts.project, facts.site, facts.building)] == ["Mill", "Site", "Hall A"]
    assert [(each.global_id, each.elevation) for each in facts.storeys] == [("ground", 100), ("upper", 103)]
    assert transform(np.array([1.0, 0, 0]), facts.storeys[1].matrix) == pytest.approx([2000, 3001, 103])
    office, terrace, flat, yard = facts.spaces.values()
    assert list(facts.spaces) == [40, 41, 42, 43]
    assert (office.number, office.long_name, office.storey.name, office.illuminance) == ("1.001", "Büro", "First", 750)
    assert (terrace.storey.name, terrace.illuminance, yard.storey) == ("Ground", None, None)
    assert [space.is_external for space in facts.spaces.values()] == [False, True, False, True]
    assert flat.is_gross_area and not office.is_gross_area
    assert (facts.north, facts.latitude, facts.longitude) == pytest.approx((30, -33.875, 151.2 + 0.5 / 3600))
    crs = Crs("EPSG:25832", geodetic_datum="ETRS89", zone="32N", unit=LengthUnit())
    assert facts.map_conversion == MapConversion(500000, 5400000, 12.5, 0.8660254037844386, -0.5, 0.001, crs)


@once
def test_feet_unplaced_storeys_and_a_turned_map_are_understood(tmp_path):
    feet = "#3=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'FOOT',#9);#9=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#4);"
    text = TEXT.replace("#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);", feet).replace("1.E5", "0.")
    text = text.replace("#32,$,$,.ELEMENT.,3000.", "#11,$,$,.ELEMENT.,10.").replace("(-0.5,0.866", "(0.,0.866")
    facts = read_facts(saved(tmp_path, text))
    assert [storey.elevation for storey in facts.storeys] == pytest.approx([0, 3.048])
    assert (facts.true_north, facts.north) == pytest.approx((0, 30))


@once
@pytest.mark.parametrize(
    ("quoted", "text"),
    [
        (rb"it''s a\\b", "it's a\\b"),
        (rb"K\X\FCche \S\D \PB\\S\h", "Küche Ä č"),
        (rb"\X2\4F1A8B70\X0\ \X4\0001F4A1\X0\ \X2\D83DDCA1\X0\.", "会議 💡 💡."),
        (rb"\\X2\\00FC\\X0\\ C:\temp \X2\0000\X0\.", "\\X2\\00FC\\X0\\ C:\\temp \ufffd."),
        ("Kü\r\nche".encode(), "Küche"),
        ("Küche".encode("cp1252"), "Küche"),
    ],
)
def test_strings_are_unescaped(quoted, text):
    assert decode(quoted) == text


@once
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("<?xml version='1.0'?><ifcXML/>", "not an IFC file"),
        (TEXT[:-300], "cut short"),
        (TEXT.replace("'Deck'", "'Deck"), "cut short or damaged"),
        (TEXT.replace("'Deck',", "'Deck',?"), "line 26: entity #41 is damaged"),
        (TEXT.replace("2.E6", "2.E999"), "#13 is damaged"),
        (TEXT.replace("'Deck'", "(" * 5000), "#41 is damaged"),
        (TEXT.replace("(('IFC4'))", "(('AUTOMOTIVE_DESIGN'))"), "schema is AUTOMOTIVE_DESIGN"),
        (TEXT.replace("IFCPROJECT(", "IFCPROJECTLIBRARY("), "no IfcProject"),
        (TEXT.replace("IFCLOCALPLACEMENT($", "IFCLOCALPLACEMENT(#32"), "relative to itself"),
        (TEXT.replace(".MILLI.", ".TINY."), "unit #3"),
        (b"PK\x03\x04 and no more", "cannot be unzipped"),
    ],
    ids=lambda value: value if len(value) < 40 else "text",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(FileError, match=cause):
        read_facts(saved(tmp_path, text))


def zipped(path):
    with zipfile.ZipFile(path.with_suffix(".ifczip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, path.name)
    return path.with_suffix(".ifczip")


@once
def test_an_archive_is_read_within_the_size_limit(tmp_path, monkeypatch):
    path = saved(tmp_path)
    assert read_facts(zipped(path)) == read_facts(path)
    monkeypatch.setattr(step_reader, "IFC_BYTES", len(TEXT) - 1)
    for each in (path, zipped(path)):
        with pytest.raises(FileError, match="larger than the limit"):
            read_facts(each)


@once
@pytest.mark.parametrize("model", ["fzk_haus", "revit_large", "office_a"])
def test_the_facts_of_real_models_agree_with_ifcopenshell(shared, ifc, model):
    path = shared / f"buildings/{model}.ifc"
    facts, theirs = read_facts(path), ifc.open(path)
    assert {key: (s.global_id, s.number, s.long_name, s.storey.name) for key, s in facts.spaces.items()} == {
        s.id(): (s.GlobalId, s.Name, s.LongName, ifc.util.element.get_aggregate(s).Name)
        for s in theirs.by_type("IfcSpace")
    }
    metres = ifc.util.unit.calculate_unit_scale(theirs)
    heights = sorted(metres * ifc.util.placement.get_storey_elevation(s) for s in theirs.by_type("IfcBuildingStorey"))
    assert [storey.elevation for storey in facts.storeys] == pytest.approx(heights)
    assert (facts.north or 0) == pytest.approx(ifc.util.geolocation.get_true_north(theirs), abs=1e-6)


# A Bonsai scene

OFFSET = {
    "has_blender_offset": 1,
    "blender_offset_x": "2000000.5",
    "blender_offset_z": "100000",
    "blender_x_axis_abscissa": "0",
    "blender_x_axis_ordinate": "1",
}


def space(name, step_id=0, z=0):
    obj = box(f"IfcSpace/{name}", (0, 0, z), (3, 3, z + 2.5))
    obj["BIMObjectProperties"] = {"ifc_definition_id": step_id}
    return obj


def test_a_space_is_matched_by_its_id_and_name_or_else_by_a_unique_name(scene, tmp_path):
    long = "Ü" * 150
    scene["BIMProperties"] = {"ifc_file": str(saved(tmp_path, TEXT.replace("'F'", f"'{long}'")))}
    scene["BIMGeoreferenceProperties"] = OFFSET
    office = bonsai.SpaceFacts("1.001", "Büro", "First", 3, "office", illuminance=750, in_file=True)
    assert bonsai.space_facts(scene, space("1.001", 40)) == office
    objects = [space("2", 40), space("None", 43), space("None", 43), space(long, 42), space("2.001"), space("7", 41)]
    assert [bonsai.space_facts(scene, obj).global_id for obj in objects] == ["terrace", "yard", "yard", "flat", "", ""]


def test_the_file_is_found_beside_the_blend_and_read_again_only_when_it_changes(scene, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mill.blend"))
    path = saved(tmp_path)
    for named in ("mill.ifc", "//mill.ifc", "//..\\models\\mill.ifc", "C:\\Jobs\\mill.ifc", "/gone/mill.ifc"):
        scene["BIMProperties"] = {"ifc_file": named}
        assert bonsai.host_of(scene) == bonsai.Host(read_facts(path), path)
    assert bonsai.host_of(scene).facts is bonsai.host_of(scene).facts
    saved(tmp_path, TEXT.replace("'Mill'", "'Barn'"))
    os.utime(path, (1e9, 1e9))
    assert bonsai.host_of(scene).facts.project.name == "Barn"
    saved(tmp_path, TEXT[:-300])
    assert "cut short" in bonsai.host_of(scene).remark


def test_without_its_file_a_scene_gives_what_it_holds_and_says_so(scene):
    assert bonsai.host_of(scene) == bonsai.Host() and bonsai.geography(scene) == bonsai.Geography()
    assert np.array_equal(bonsai.false_origin(scene), np.eye(4))
    scene["BIMProperties"] = {"ifc_file": "/gone/mill.ifc"}
    scene["BIMGeoreferenceProperties"] = OFFSET
    scene.unit_settings.length_unit = "MILLIMETERS"
    for name, z in (("Ground", 0), ("First", 3)):
        scene.collection.objects.link(storey := bpy.data.objects.new(f"IfcBuildingStorey/{name}", None))
        storey.location.z = z
    host = bonsai.host_of(scene)
    assert host.path is None and "mill.ifc, was not found" in host.remark and "millimetre" in host.remark
    assert [(storey.name, storey.elevation) for storey in host.facts.storeys] == [("Ground", 100), ("First", 103)]
    assert bonsai.space_facts(scene, space("12", 40, z=2.9)) == bonsai.SpaceFacts("12", "", "First", 3)
    assert bonsai.geography(scene).north is None


def test_the_false_origin_moves_positions_and_north(scene, tmp_path):
    scene["BIMProperties"] = {"ifc_file": str(saved(tmp_path))}
    scene["BIMGeoreferenceProperties"] = OFFSET
    assert transform(np.array([1.0, 0, 2]), bonsai.false_origin(scene)) == pytest.approx([2000.0005, 1, 102], abs=1e-9)
    found = bonsai.geography(scene)
    assert (found.north, found.latitude, found.north_source, found.place_source) == (
        -60,
        -33.875,
        *[bonsai.FROM_IFC] * 2,
    )
    scene["BIMGeoreferenceProperties"] = OFFSET | {"blender_offset_y": "far"}
    with pytest.raises(LumPlaceError, match="'far' for blender_offset_y"):
        bonsai.false_origin(scene)


def test_the_properties_of_installed_add_ons_are_read(scene, tmp_path):
    groups = {
        "BIMProperties": {"ifc_file": bpy.props.StringProperty()},
        "sun_pos_properties": {name: bpy.props.FloatProperty() for name in ("north_offset", "latitude", "longitude")},
    }
    classes = [type(name, (bpy.types.PropertyGroup,), {"__annotations__": own}) for name, own in groups.items()]
    for cls in classes:
        bpy.utils.register_class(cls)
        setattr(bpy.types.Scene, cls.__name__, bpy.props.PointerProperty(type=cls))
    try:
        scene.BIMProperties.ifc_file = str(saved(tmp_path))
        scene.sun_pos_properties.latitude = 50
        sun = bonsai.FROM_SUN_POSITION
        assert bonsai.geography(scene) == bonsai.Geography(30, bonsai.FROM_IFC, 50, 0, None, sun)
        scene.sun_pos_properties.north_offset = math.radians(20)
        assert bonsai.geography(scene) == bonsai.Geography(-20, sun, 50, 0, None, sun)
    finally:
        for cls in classes:
            delattr(bpy.types.Scene, cls.__name__)
            bpy.utils.unregister_class(cls)


def test_a_real_import_names_its_spaces_with_its_file_and_keeps_its_storeys_without(scene, shared, tmp_path):
    bpy.ops.wm.open_mainfile(filepath=str(shared / "buildings/fzk_haus.blend"))
    attic = bonsai.space_facts(bpy.context.scene, bpy.data.objects["IfcSpace/7"])
    assert (attic.long_name, attic.storey, attic.elevation, len(attic.global_id)) == (
        "Galerie",
        "Dachgeschoss",
        2.7,
        22,
    )
    bpy.ops.wm.open_mainfile(filepath=str(shutil.copy(shared / "buildings/fzk_haus.blend", tmp_path)))
    attic = bonsai.space_facts(bpy.context.scene, bpy.data.objects["IfcSpace/7"])
    assert attic == bonsai.SpaceFacts("7", "", "Dachgeschoss", 2.7)


# Importing geometry

ON_SITE = Frame((500_000.25, 5_400_000.5, 120.0), 30.0)


class Modeller:
    """Builds a model in millimetres with ifcopenshell, from boxes in a frame. It has two storeys, 3 m apart."""

    def __init__(self, ifc, schema, frame):
        self.ifc, self.frame = ifc, frame
        self.model = ifc.api.run("project.create_file", version=schema)
        if schema == "IFC2X3":
            person, firm = self.run("owner.add_person"), self.run("owner.add_organisation")
            self.run("owner.add_person_and_organisation", person=person, organisation=firm)
            self.run("owner.add_application")
        parent = self.run("root.create_entity", ifc_class="IfcProject", name="Mill")
        self.run("unit.assign_unit")
        context = self.run("context.add_context", context_type="Model")
        body = {"context_identifier": "Body", "target_view": "MODEL_VIEW"}
        self.body = self.run("context.add_context", context_type="Model", parent=context, **body)
        self.run("georeference.add_georeferencing")
        on_map = {"Eastings": 1000.0, "Northings": 2000.0, "XAxisAbscissa": 0.8, "XAxisOrdinate": 0.6, "Scale": 0.001}
        self.run("georeference.edit_georeferencing", projected_crs={"Name": "EPSG:25832"}, coordinate_operation=on_map)
        for ifc_class in ("IfcSite", "IfcBuilding"):
            parent = self.placed(ifc_class, ifc_class[3:], (0, 0, 0), parent)
        self.storeys = [self.placed("IfcBuildingStorey", f"Level {n}", (0, 0, 3 * n), parent) for n in (0, 1)]

    def run(self, action, **arguments):
        return self.ifc.api.run(action, self.model, **arguments)

    def placed(self, ifc_class, name, origin, parent):
        product = self.run("root.create_entity", ifc_class=ifc_class, name=name)
        if product.is_a("IfcSpatialStructureElement"):
            self.run("aggregate.assign_object", products=[product], relating_object=parent)
        elif parent:
            self.run("spatial.assign_container", products=[product], relating_structure=parent)
        matrix = self.frame.matrix
        matrix[:3, 3] = self.frame.to_world(np.array(origin))
        self.run("geometry.edit_object_placement", product=product, matrix=matrix)
        return product

    def box(self, ifc_class, name, low, high, **attributes):
        storey = None if ifc_class == "IfcOpeningElement" else self.storeys[low[2] > 2.7]
        product = self.placed(ifc_class, name, low, storey)
        size = dict(zip(("length", "thickness", "height"), np.subtract(high, low, dtype=float).tolist(), strict=True))
        shape = self.run("geometry.add_wall_representation", context=self.body, **size)
        self.run("geometry.assign_representation", product=product, representation=shape)
        for key, value in attributes.items():
            setattr(product, key, value)
        return product

    def paint(self, product, name, colour, transparency):
        style = self.run("style.add_style", name=name)
        shading = {"SurfaceColour": {"Name": None, **dict(zip(("Red", "Green", "Blue"), colour, strict=True))}}
        shading |= {"Transparency": transparency, "ReflectanceMethod": "NOTDEFINED"}
        self.run("style.add_surface_style", style=style, ifc_class="IfcSurfaceStyleRendering", attributes=shading)
        shape = product.Representation.Representations[0]
        self.run("style.assign_representation_styles", shape_representation=shape, styles=[style])

    def saved(self, folder):
        self.model.write(folder / "mill.ifc")
        return folder / "mill.ifc"


def mill(ifc, schema="IFC4", frame=ON_SITE):
    """An office of 6 × 4 × 2.8 m with a window, and a store over it."""
    made = Modeller(ifc, schema, frame)
    for z in (0, 3, 6):
        made.box("IfcSlab", "Slab", (-0.2, -0.2, z - 0.2), (6.2, 4.2, z))
    for low, high in (((0, 4, 0), (6, 4.2, 6)), ((-0.2, 0, 0), (0, 4, 6)), ((6, 0, 0), (6.2, 4, 6))):
        made.box("IfcWall", "Wall", low, high)
    front = made.box("IfcWall", "Front", (0, -0.2, 0), (6, 0, 6))
    made.paint(front, "Plaster", (0.6, 0.6, 0.6), 0.0)
    made.run("feature.add_feature", feature=made.box("IfcOpeningElement", "Hole", (2, -1, 1), (4, 1, 2)), element=front)
    made.paint(made.box("IfcWindow", "Pane", (2, -0.11, 1), (4, -0.1, 2)), "Glass", (0.2, 0.2, 0.2), 0.9)
    made.box("IfcSpace", "101", (0, 0, 0), (6, 4, 2.8), LongName="Büro")
    made.box("IfcSpace", "201", (0, 0, 3), (6, 4, 5.8), LongName="Lager")
    return made


def lit(scene, number):
    """Return the result of one panel 2.3 m over a space's floor."""
    obj = scene.objects[f"IfcSpace/{number}"]
    vertices = read_shape(scene, obj).vertices
    room = api.add_room(scene, obj)
    room.calculation.quality = "draft"
    api.set_luminaire(room, "generic:panel")
    x, y = (vertices.min(axis=0) + vertices.max(axis=0))[:2] / 2
    return api.evaluate(room, [api.Placement(x, y, vertices[:, 2].min() + 2.3)])


@pytest.mark.parametrize("schema", SCHEMAS)
def test_an_import_is_laid_out_like_bonsais_and_survives_saving(scene, ifc, tmp_path, schema):
    made = mill(ifc, schema)
    (remark,) = import_ifc(scene, made.saved(tmp_path))
    assert "turned by 30°" in remark
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mill.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "mill.blend"))
    scene = bpy.context.scene
    store = scene.objects["IfcSpace/201"]
    known = bonsai.space_facts(scene, store)
    assert (known.long_name, known.storey, known.elevation) == ("Lager", "Level 1", pytest.approx(123))
    assert store.hide_render and store.users_collection[0].name == "IfcSpace"
    assert known.global_id in [each.GlobalId for each in made.model.by_type("IfcSpace")]
    vertices = read_shape(scene, store).vertices
    assert np.ptp(vertices, axis=0) == pytest.approx([6, 4, 2.8], abs=1e-4) and np.abs(vertices[:, :2]).max() < 10
    in_frame = ON_SITE.to_local(transform(vertices, bonsai.false_origin(scene)))
    assert in_frame.min(axis=0) == pytest.approx([0, 0, 3], abs=2e-5)
    assert bonsai.geography(scene).north == pytest.approx(-math.degrees(math.atan2(0.6, 0.8)) - 30, abs=1e-3)
    front = scene.objects["IfcWall/Front"]
    assert front.users_collection[0].name == "IfcBuildingStorey/Level 0"
    assert not front.ray_cast((3, -1, 1.5), (0, 1, 0))[0] and front.ray_cast((1, -1, 1.5), (0, 1, 0))[0]
    assert not any(obj.name.startswith("IfcOpening") for obj in scene.objects)
    for name, figures in (("Plaster", (0.6, 0)), ("Glass", (0.2, 0.9))):
        read = read_material(bpy.data.materials[name])
        assert read.from_ifc and (read.reflectance, read.transmittance) == pytest.approx(figures, abs=1e-4)


@once
def test_missing_slabs_are_assumed_and_give_the_same_light(scene, ifc, tmp_path):
    made = mill(ifc, frame=Frame())
    assert import_ifc(scene, zipped(made.saved(tmp_path))) == ()
    whole = [result_data(lit(scene, number))["em"] for number in ("101", "201")]
    for slab in made.model.by_type("IfcSlab")[:2]:
        made.run("root.remove_product", product=slab)
    scene = empty_scene()
    floors, ceilings = import_ifc(scene, made.saved(tmp_path))
    assert "no floor under these spaces: 101, 201." in floors and "no ceiling over these spaces: 101." in ceilings
    assert "IfcSlab/Assumed floor Level 1" in scene.objects
    assert [result_data(lit(scene, number))["em"] for number in ("101", "201")] == pytest.approx(whole, rel=0.01)


@once
def test_wells_stay_open_and_a_ceiling_is_not_taken_for_the_floor_above_it(scene, ifc, tmp_path):
    made = Modeller(ifc, "IFC4", Frame())
    made.box("IfcSlab", "Slab", (0, 0, -0.2), (16, 4, 0))
    for x, below, above in ((0, "Stair", "Stair"), (4, "Lobby", "Void"), (8, "Office", "Office")):
        made.box("IfcSpace", f"{x} below", (x, 0, 0), (x + 3.8, 4, 2.8), LongName=below)
        made.box("IfcSpace", f"{x} above", (x, 0, 3), (x + 3.8, 4, 5.8), LongName=above)
    made.box("IfcCovering", "Ceiling", (8, 0, 2.85), (11.8, 4, 2.9), PredefinedType="CEILING")
    (remark,) = import_ifc(scene, made.saved(tmp_path))
    assert "no floor under these spaces: 8 above." in remark
    vertices = read_shape(scene, scene.objects["IfcSlab/Assumed floor Level 1"]).vertices
    assert [*vertices.min(axis=0), *vertices.max(axis=0)] == pytest.approx([7.9, -0.1, 2.9, 11.9, 4.1, 3], abs=1e-4)


@once
def test_what_is_left_out_is_named(scene, ifc, tmp_path):
    made = mill(ifc, frame=Frame())
    broken = made.box("IfcColumn", "Broken", (1, 1, 0), (2, 2, 2))
    broken.Representation.Representations[0].Items[0].Depth = 0.0
    made.placed("IfcSpace", "Unplaced", (0, 0, 0), made.storeys[0])
    made.run(
        "pset.add_pset", product=made.box("IfcLightFixture", "L1", (1, 1, 2), (2, 2, 2.1)), name="LumPlace_Fixture"
    )
    built, spaces, ours = import_ifc(scene, made.saved(tmp_path))
    assert "IfcColumn/Broken" in built and "IfcSpace/Unplaced" in spaces and "LumPlace wrote" in ours
    assert "IfcLightFixture/L1" not in scene.objects


@once
def test_an_import_that_cannot_work_says_why_and_leaves_the_scene_empty(scene, ifc, tmp_path):
    text = mill(ifc).saved(tmp_path).read_text()
    for bad, cause in (
        (text[: len(text) // 2], "cut short"),
        (text.replace("IFCSPACE(", "IFCSPATIALZONE("), "no IfcSpace"),
        (text.replace("'Body','SweptSolid'", "'Box','SweptSolid'"), "none of its IfcSpaces has a volume"),
        (text.replace("(('IFC4'))", "(('IFC4X9'))"), "ifcopenshell cannot read it"),
    ):
        with pytest.raises(FileError, match=cause):
            import_ifc(scene, saved(tmp_path, bad))
    assert not scene.objects
    box("Cube", (0, 0, 0), (1, 1, 1))
    with pytest.raises(LumPlaceError, match="not empty"):
        import_ifc(scene, saved(tmp_path, text))


@once
def test_without_ifcopenshell_an_import_says_how_to_get_it_and_writing_still_works(scene, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    with pytest.raises(LumPlaceError, match=r'pip install "\.\[ifc\]".*Bonsai'):
        import_ifc(scene, saved(tmp_path))
    assert write_fixtures([lit_room()], read_facts(saved(tmp_path)), np.eye(4)).count(b"=IFCLIGHTFIXTURE(") == 3


@once
@pytest.mark.parametrize(("model", "numbers"), [("fzk_haus", "47"), ("revit_large", "27")])
def test_an_import_gives_the_light_of_bonsais(scene, shared, ifc, model, numbers):
    assert import_ifc(scene, shared / f"buildings/{model}.ifc") == ()
    ours = [result_data(lit(scene, number))["em"] for number in numbers]
    bpy.ops.wm.open_mainfile(filepath=str(shared / f"buildings/{model}.blend"))
    assert ours == pytest.approx([result_data(lit(bpy.context.scene, number))["em"] for number in numbers], rel=0.01)


# Writing fixtures


def lit_room(**changes):
    louvre = replace(generic_luminaire("louvre"), name=HOSTILE, manufacturer="Škoda & Sons", generic=False)
    fixtures = (
        Fixture(api.Placement(1, 2, 5.8), louvre, "L1", "recessed"),
        Fixture(api.Placement(3.5, 2, 5.2, 70, level=0.5, tilt=25, roll=-10), louvre, "L1", "recessed"),
        Fixture(api.Placement(5, 0.1, 5, 180, tilt=90), generic_luminaire("downlight"), "L2", "wall"),
    )
    room = LitRoom(
        "own id", "201", fixtures, HOSTILE, "", "Level 1", 3.0, "Meets the targets", False, 0.8, 512.34, 0.61
    )
    return replace(room, **changes)


def written(ifc, folder, rooms, host=None, frame=None, rules=False):
    """Write fixtures, validate the file, and return it as ifcopenshell reads it."""
    path = saved(folder, write_fixtures(rooms, host, (frame or Frame()).matrix), "lights.ifc")
    log = ifc.validate.json_logger()
    ifc.validate.validate(str(path), log, express_rules=rules)
    assert log.statements == []
    model = ifc.open(path)
    ids = [each.GlobalId for each in model.by_type("IfcRoot")]
    assert len(set(ids)) == len(ids)
    return model


def world_vertices(ifc, product):
    settings = ifc.geom.settings()
    settings.set("use-world-coords", True)
    shape = ifc.geom.create_shape(settings, product)
    return np.array(shape.geometry.verts).reshape(-1, 3)


@once
@pytest.mark.parametrize("schema", SCHEMAS)
def test_fixtures_are_valid_and_line_up_with_their_host(ifc, tmp_path, schema):
    made = mill(ifc, schema)
    host = read_facts(made.saved(tmp_path))
    store = next(each for each in host.spaces.values() if each.number == "201")
    room = lit_room(space_id=store.global_id, storey="Renamed")
    model = written(ifc, tmp_path, [room], host, ON_SITE, rules=schema == "IFC2X3")
    assert model.schema == schema
    on_map = ifc.util.geolocation.get_helmert_transformation_parameters
    assert on_map(model) == on_map(made.model) and on_map(model).e == 1000
    assert ifc.util.geolocation.get_crs(model)["Name"] == "EPSG:25832"
    ours = read_facts(tmp_path / "lights.ifc")
    assert (ours.unit, ours.map_conversion) == (host.unit, host.map_conversion)
    for storey, original in zip(ours.storeys, host.storeys, strict=True):
        assert storey.name == original.name and storey.placement == pytest.approx(original.placement, abs=1e-6)
        assert (
            ifc.util.element.get_pset(model.by_guid(storey.global_id), "LumPlace_Host", "GlobalId")
            == original.global_id
        )
    products = sorted(model.by_type("IfcFlowTerminal"), key=lambda each: each.id())
    assert {each.is_a() for each in products} == {"IfcFlowTerminal" if schema == "IFC2X3" else "IfcLightFixture"}
    assert len(model.by_type("IfcLightFixtureType")) == len(model.by_type("IfcSolidModel")) == 2
    for product, fixture in zip(products, room.fixtures, strict=True):
        at, body = fixture.placement, fixture.luminaire.body
        offsets = ON_SITE.to_local(world_vertices(ifc, product)) - (at.x, at.y, at.z)
        own = transform(offsets, at.orientation().T)
        bounds = [-body.x / 2, -body.y / 2, 0, body.x / 2, body.y / 2, body.height]
        assert [*own.min(axis=0), *own.max(axis=0)] == pytest.approx(bounds, abs=2e-3 if body.round else 1e-6)
        assert ifc.util.element.get_container(product).Name == "Level 1"
    sets = ifc.util.element.get_psets(products[1])
    common, own = sets["Pset_LightFixtureTypeCommon"], sets["LumPlace_Fixture"]
    assert (common["TotalWattage"], common["MaintenanceFactor"]) == (26, 0.8)
    assert common["LightFixtureMountingType"] == ["Recessed" if schema == "IFC2X3" else "RECESSED"]
    assert sets["Pset_ManufacturerTypeInformation"]["Manufacturer"] == "Škoda & Sons"
    assert [sets["LumPlace_Luminaire"][name] for name in ("LuminousFlux", "ColourTemperature")] == [3400, 4000]
    assert (own["DimmedLuminousFlux"], own["DimmedWattage"], own["RoomMaintainedIlluminance"]) == (1700, 13, 512.3)
    assert own["RoomLongName"] == ifc.util.element.get_type(products[1]).Name == HOSTILE
    assert (own["SpaceGlobalId"], own["OutOfDate"], products[1].Tag) == (store.global_id, False, "L1")


@once
def test_without_a_host_storeys_come_from_the_rooms_and_stale_figures_are_marked(ifc, tmp_path):
    stale = lit_room(id="other", name="N" * 999, storey="", elevation=-2.5, stale=True, maintenance_factor=0.67)
    model = written(ifc, tmp_path, [lit_room(), stale, lit_room(id="dark", fixtures=())], rules=True)
    assert model.schema == "IFC4"
    assert [(each.Name, each.Elevation) for each in model.by_type("IfcBuildingStorey")] == [
        ("Level 1", 3),
        ("Level -2.50", -2.5),
    ]
    last = model.by_type("IfcLightFixture")[-1]
    sets = ifc.util.element.get_psets(last)
    assert last.Description == sets["LumPlace_Fixture"]["RoomVerdict"] == "OUT OF DATE"
    assert "MaintenanceFactor" not in sets["Pset_LightFixtureTypeCommon"]
    assert sets["LumPlace_Fixture"]["MaintenanceFactor"] == 0.67


@once
def test_a_host_in_feet_keeps_its_unit_place_and_north(ifc, tmp_path):
    host = replace(read_facts(saved(tmp_path)), unit=LengthUnit("FOOT", 0.3048))
    model = written(ifc, tmp_path, [lit_room(storey="First")], host)
    centre = world_vertices(ifc, model.by_type("IfcLightFixture")[0]).mean(axis=0)
    assert centre == pytest.approx([1, 2, 5.83], abs=1e-6)
    ours = read_facts(tmp_path / "lights.ifc")
    assert (ours.unit, ours.map_conversion) == (host.unit, host.map_conversion)
    assert (ours.north, ours.latitude, ours.longitude) == pytest.approx((host.north, host.latitude, host.longitude))


@once
def test_global_ids_outlast_a_new_scene_and_differ_between_rooms_on_one_space(ifc, tmp_path):
    def ids(*rooms):
        return {each.GlobalId for each in written(ifc, tmp_path, rooms, host).by_type("IfcRoot")}

    host = read_facts(saved(tmp_path))
    room = lit_room(space_id="office")
    moved = tuple(replace(each, placement=replace(each.placement, x=9)) for each in room.fixtures)
    first = ids(room)
    assert ids(replace(room, id="fresh import", name="Renamed", fixtures=moved)) == first
    assert ids(room, replace(room, id="twin")) > first
    assert global_id("fixture", "office", 1) == "0iPFSKNNXMRP96wTg49dHJ" and global_id("fixture", "office", 1) in first
    noon = datetime(2030, 1, 1, 12, tzinfo=UTC)
    assert write_fixtures([room], host, np.eye(4), created=noon) == write_fixtures(
        [room], host, np.eye(4), created=noon
    )


@once
def test_what_cannot_be_written_is_refused():
    fixture = lit_room().fixtures[0]
    lost = replace(fixture, placement=api.Placement(math.nan, 0, 0))
    for fixtures, to_ifc, cause in (
        ((), np.eye(4), "no luminaires"),
        ((replace(fixture, mounting="floating"),), np.eye(4), "'floating' is unknown"),
        ((fixture,), np.diag([2.0, 2, 2, 1]), "scales or mirrors"),
        ((lost,), np.eye(4), "nan"),
    ):
        with pytest.raises(LumPlaceError, match=cause):
            write_fixtures([lit_room(fixtures=fixtures)], None, to_ifc)


@once
def test_repeated_numbers_and_storey_names_keep_their_rooms_apart(scene, ifc, tmp_path):
    made = mill(ifc, frame=Frame())
    for each in (*made.model.by_type("IfcSpace"), *made.storeys):
        each.Name = "1.01"
    import_ifc(scene, made.saved(tmp_path))
    add_spaces(scene, [obj for obj in scene.objects if obj.name.startswith("IfcSpace/")])
    storeys = storeys_by_room(scene)
    found = {room.long_name: (room.name[:4], room.targets.preset, storeys[room.uid]) for room in scene.lumplace.rooms}
    assert found == {
        "Büro": ("1.01", "office", ("1.01 (+0.00 m)", 0)),
        "Lager": ("1.01", "store", ("1.01 (+3.00 m)", 3)),
    }


@once
def test_a_window_with_no_style_lets_daylight_in_and_is_named(scene, ifc, tmp_path):
    made = mill(ifc, frame=Frame())
    for item in made.model.by_type("IfcStyledItem"):
        made.model.remove(item)
    (remark,) = import_ifc(scene, made.saved(tmp_path))
    (window,) = api.daylight(api.add_room(scene, scene.objects["IfcSpace/101"])).windows
    assert "Assumed glass" in remark and window.area == pytest.approx(2, rel=0.05)


@once
def test_no_export_overwrites_an_architects_model(scene, ifc, tmp_path, capsys):
    path = mill(ifc, frame=Frame()).saved(tmp_path)
    before, other = path.read_bytes(), Path(shutil.copy(path, tmp_path / "other.ifc"))
    import_ifc(scene, path)
    lit(scene, "101")
    for kind, target in (("ifc", path), ("ifc", other), ("report", path)):
        with pytest.raises(FileError, match="would destroy"):
            api.export(scene.lumplace.rooms, kind, target)
    for _ in range(2):
        api.export(scene.lumplace.rooms, "ifc", tmp_path / "lights.ifc")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "mill.blend"))
    for flag in ("--ifc", "--json"):
        assert main(["export", str(tmp_path / "mill.blend"), flag, str(path)]) == 2
        assert "would destroy" in capsys.readouterr().err
    assert path.read_bytes() == other.read_bytes() == before
