import io
import zipfile

import numpy as np
import pytest
from helpers import ldt_text

from lumplace.engine.base import limits
from lumplace.engine.base.errors import FileError
from lumplace.engine.photometry.files import parse
from lumplace.engine.photometry.luminaire import Shape

# 1000 lm of lamps and 10 W. The beam leans to C0.
LDT = ldt_text(symmetry=0, planes=[(100, 200, 0), (100, 80, 0), (100, 20, 0), (100, 80, 0)])
MEASURED = parse(LDT.encode(), "a.ldt")[0]
FLUX = MEASURED.flux
FILE = '<File id="f" type="localFileName">a.ldt</File>'
PHOTOMETRY = '<PhotometryReference photometryId="p"/>'
PLAIN = '<EmitterReference emitterId="e0"/>'
SIMPLE = '<SimpleGeometryReference geometryId="s" emitterId="e0"/>'


def tags(**values):
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


CUBOID = tags(Cuboid=tags(Width=200, Length=900, Height=70), RectangularEmitter=tags(Width=150, Length=800))


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def fixed(inside="", attributes=""):
    return f"<FixedLightEmitter {attributes}>{PHOTOMETRY}{inside}</FixedLightEmitter>"


def rated(flux, attributes=""):
    return fixed(tags(RatedLuminousFlux=flux), attributes)


def read(*emitters, geometry=PLAIN, definitions="", shape=CUBOID, file=FILE, structure=None):
    listed = "".join(f'<Emitter id="e{i}">{emitter}</Emitter>' for i, emitter in enumerate(emitters))
    xml = (
        f'<Root>{file}<Photometry id="p"><PhotometryFileReference fileId="f"/></Photometry>{definitions}{listed}'
        f'<SimpleGeometry id="s">{shape}</SimpleGeometry><File id="l" contentType="geo/l3d">m.l3d</File>'
        '<ModelGeometry id="m"><GeometryFileReference fileId="l"/></ModelGeometry>'
        f"<Variants><Variant><Geometry>{geometry}</Geometry></Variant></Variants></Root>"
    )
    members = {"product.xml": xml, "ldc/a.ldt": LDT}
    if structure:
        members["geo/m.l3d"] = zipped({"structure.xml": tags(Luminaire=structure)})
    return parse(zipped(members), "p.gldf")


def use(*names, emitter="e0", kind=""):
    objects = "".join(tags(EmitterObjectExternalName=name) for name in names)
    target = kind and f'targetModelType="{kind}"'
    return f'<EmitterReference emitterId="{emitter}" {target}>{objects}</EmitterReference>'


def model(*uses):
    return f'<ModelGeometryReference geometryId="m">{"".join(uses)}</ModelGeometryReference>'


def light_object(name, angles="", place=""):
    return f'<LightEmittingObject partName="{name}"><Position {place}/><Rotation {angles}/></LightEmittingObject>'


def candela(luminaire, c, gamma):
    return pytest.approx(float(luminaire.intensity(np.array(float(c)), np.array(float(gamma)))), rel=0.01, abs=0.01)


def says(luminaire, words):
    return any(words in warning for warning in luminaire.warnings)


def test_alternatives_are_lamp_sets_and_emergency_ones_come_last():
    found = read(rated(150, 'emergencyBehaviour="EmergencyOnly"') + rated(600) + rated(800))
    assert [each.flux for each in found] == pytest.approx([600, 800, 150])
    assert [each.name for each in found] == ["Own (600 lm)", "Own (800 lm)", "Own (emergency only, 150 lm)"]


def test_separate_emitters_add_in_every_combination():
    sensor = "<SensorEmitter/>"
    uses = model(use("a"), use("b", emitter="e1"), use("c", emitter="e2"))
    found = read(rated(600) + rated(800), rated(100), sensor, geometry=uses)
    assert [each.flux for each in found] == pytest.approx([700, 900])
    assert says(found[0], "no readable L3D model")


def test_combinations_stop_at_the_limit_on_lamp_sets():
    uses = model(*(use("a", emitter=f"e{i}") for i in range(30)))
    assert len(read(*[fixed() * 2] * 30, geometry=uses)) == limits.LAMP_SETS


@pytest.mark.parametrize(
    "geometry",
    [
        tags(GeometryReferences=SIMPLE + model(use("a"))),
        model(use("a", kind="r3d"), use("b", kind="m3d")),
        model(use("a"), use("b", kind="m3d")),
        model(use("a", kind="l3d"), use("b", emitter="e1", kind="r3d")),
    ],
)
def test_two_descriptions_are_one_luminaire(geometry):
    (found,) = read(fixed(), fixed(), geometry=geometry)
    assert (found.flux, found.watts) == pytest.approx((FLUX, 10))


def test_equipment_overrules_the_lamps_and_keeps_the_output_ratio():
    colour = tags(ColorRenderingIndex=70, CorrelatedColorTemperature=2700)
    lamp = tags(RatedInputPower=12, RatedLuminousFlux=1200, ColorInformation=colour)
    definitions = (
        f'<ChangeableLightSource id="c">{lamp}</ChangeableLightSource><Equipment id="q">'
        '<LightSourceReference changeableLightSourceId="c" lightSourceCount="2"/>'
        f"{tags(RatedInputPower=28)}</Equipment>"
    )
    emitter = tags(ChangeableLightEmitter=f'{PHOTOMETRY}<EquipmentReference equipmentId="q"/>')
    (found,) = read(emitter, definitions=definitions)
    assert (found.flux, found.watts, found.ra, found.kelvin) == pytest.approx((2.4 * FLUX, 28, 70, 2700))
    assert not found.warnings


def test_rated_power_overrules_the_photometry():
    source = f'<FixedLightSource id="c">{tags(RatedInputPower=7)}</FixedLightSource>'
    (found,) = read(fixed('<LightSourceReference fixedLightSourceId="c" lightSourceCount="2"/>'), definitions=source)
    assert found.watts == 14 and says(found, "states 10 W")


def test_a_rating_that_repeats_the_lamp_flux_takes_the_output_ratio():
    (found,) = read(rated(1000))
    assert found.flux == pytest.approx(FLUX) and says(found, "only repeats the lamp flux")


@pytest.mark.parametrize(
    ("angles", "peak"), [({"X": 180}, (0, 135)), ({"Z": 90}, (90, 45)), ({"G0": 90}, (90, 45)), ({"Y": -30}, (0, 75))]
)
def test_rotation_aims_the_light(angles, peak):
    (found,) = read(fixed(tags(Rotation=tags(**angles))))
    assert (candela(found, *peak), found.flux) == (200, pytest.approx(FLUX))
    assert says(found, "UGR is approximate") == ("Y" in angles)
    assert found.opening.x == (1.1 if peak[0] == 90 else 0.25)


def test_simple_geometry_overrules_the_sizes():
    heights = tags(**{"C-Heights": tags(C0=10, C90=20, C180=30, C270=40)})
    (found,) = read(fixed(), geometry=SIMPLE, shape=CUBOID + heights)
    assert (found.body, found.opening) == (Shape(0.2, 0.9, 0.07), Shape(0.15, 0.8))
    assert found.sides == (0.01, 0.02, 0.03, 0.04)
    cylinder = tags(Cylinder=tags(Diameter=300, Height=90), CircularEmitter=tags(Diameter=250))
    (found,) = read(fixed(), geometry=SIMPLE, shape=cylinder)
    assert (found.body, found.opening) == (Shape(0.3, 0.3, 0.09, True), Shape(0.25, 0.25, 0, True))


def test_channels_add_with_a_warning():
    channels = "".join(tags(Channel=PHOTOMETRY + tags(RatedLuminousFlux=flux)) for flux in (200, 700))
    source = f'<MultiChannelLightSource id="c">{tags(RatedInputPower=15, Channels=channels)}</MultiChannelLightSource>'
    emitter = tags(MultiChannelLightEmitter='<LightSourceReference multiChannelLightSourceId="c"/>')
    (found,) = read(emitter, definitions=source)
    assert (found.flux, found.watts) == pytest.approx((900, 15)) and says(found, "full output")


def test_files_without_geometry_are_read():
    assert read(rated(600), geometry="")[0].flux == pytest.approx(600)
    assert read(geometry="")[0].flux == pytest.approx(FLUX)
    first, second = read(rated(600), rated(800), geometry="")
    assert (first.flux, second.flux) == pytest.approx((600, 800)) and says(first, "shine together")


def test_a_linked_photometry_is_refused_with_its_link():
    with pytest.raises(FileError, match=r"web link, https://example\.invalid/a\.ldt "):
        read(fixed(), file='<File id="f" type="url">https://example.invalid/a.ldt</File>')


@pytest.mark.parametrize("uses", [use("a", "b"), use("a") + use("b")])
def test_one_emitter_shines_from_each_of_its_objects_as_the_model_aims_it(uses):
    structure = light_object("a") + light_object("b", 'y="180"', 'x="1"')
    (found,) = read(fixed(), geometry=model(uses), structure=structure)
    assert (found.flux, found.watts, found.body.x) == pytest.approx((2 * FLUX, 20, 1.25))
    assert (candela(found, 0, 45), candela(found, 180, 135), candela(found, 0, 135)) == (200, 200, 20)
    assert says(found, "1.00 m apart")


def test_joints_and_objects_turn_in_the_order_zxy():
    head = tags(Geometry=light_object("a", 'x="90" z="180"'))
    structure = tags(Joint=f'<Rotation x="60"/><DefaultRotation x="30"/>{head}')
    (found,) = read(fixed(), geometry=model(use("a")), structure=structure)
    assert (candela(found, 0, 45), found.warnings) == (200, ())


def test_a_model_past_the_size_limit_is_left_unread():
    (found,) = read(fixed(), geometry=model(use("a")), structure=light_object("a") + " " * limits.FILE_BYTES)
    assert found.flux == pytest.approx(FLUX) and says(found, "no readable L3D model")
