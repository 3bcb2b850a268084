import json

import bpy
import numpy as np
import pytest
from helpers import diffuse, luminaire_from, ours, small_room, use
from modelling import box, paint

from lumplace import api
from lumplace.engine.light.glare import screen_luminance, ugr_table
from lumplace.engine.light.guth import position_index


def criterion(result, key):
    return next(each for each in result.assessment.criteria if each.key == key)


def seat(scene, room, location):
    scene.collection.objects.link(camera := bpy.data.objects.new("Seat", bpy.data.cameras.new("Seat")))
    camera.location, camera.rotation_euler = location, (np.pi / 2, 0, -np.pi / 2)
    room.seats.add().object = camera


@pytest.mark.once
def test_tables_agree_with_relux_and_cie_190(shared):
    compared = 0
    for sample in json.loads((shared / "ugr/tables.json").read_text())["samples"].values():
        luminaire = api.read_luminaires(shared / "ugr" / sample["ldt_file"])[0]
        for source, tolerance in (("relux", 0.5), ("cie190", 0.3)):
            if table := sample["tables"].get(source):
                errors = ugr_table(luminaire, table["spacing_to_height"]) - np.array(table["values"], float)
                assert np.nanmax(np.abs(errors)) <= tolerance
                compared += 1
    assert compared == 12


def test_screen_luminance_is_the_greatest_from_65_to_85_degrees():
    assert screen_luminance(diffuse(1000, 0.5)) == pytest.approx(4000, rel=1e-3)
    leaning = luminaire_from(lambda c, gamma: (200 + 100 * np.sin(c)) * np.maximum(np.cos(gamma), 0) ** 2, 0.5)
    assert screen_luminance(leaning) == pytest.approx(1200 * np.cos(np.radians(65)), rel=1e-3)
    even = luminaire_from(lambda c, gamma: 100, 0.5)
    assert screen_luminance(even) == pytest.approx(400 / np.cos(np.radians(85)), rel=1e-3)
    assert screen_luminance(diffuse()) is None


def test_twice_the_flux_adds_8_log_2():
    assert ugr_table(diffuse(2000, 0.6)) - ugr_table(diffuse(1000, 0.6)) == pytest.approx(8 * np.log10(2), abs=1e-4)


def test_the_position_index_is_near_its_fitted_formula():
    aside, above = np.meshgrid(np.linspace(0, 1.5, 7), np.linspace(0.2, 1.5, 7))
    sigma, tau = np.degrees(np.arctan(np.hypot(aside, above))), np.degrees(np.arctan2(aside, above))
    fit = (35.2 - 0.31889 * tau - 1.22 * np.exp(-2 * tau / 9)) * 1e-3 * sigma + (
        21 + 0.26667 * tau - 0.002963 * tau**2
    ) * 1e-5 * sigma**2
    assert position_index(np.ones_like(aside), aside, above) == pytest.approx(np.exp(fit), rel=0.12)


def test_ugr_at_a_seat_follows_the_formula_and_a_screen_removes_it(scene):
    room = small_room(scene)
    use(room, diffuse(2000, 0.3))
    seat(scene, room, (1, 2, 1.2))
    result = api.evaluate(room, [api.Placement(4.2, 2, 2.8)])
    squared, cosine = 3.2**2 + 1.6**2, 1.6 / np.hypot(3.2, 1.6)
    luminance, omega, background = 2000 / 0.09, 0.09 * cosine / squared, result.option.readings["eyes:0"][0] / np.pi
    found = criterion(result, "glare:0")
    assert found.value == pytest.approx(8 * np.log10(0.25 / background * luminance**2 * omega / 2.86**2), abs=0.02)
    assert found.meets is None and "extra" in found.label
    box("Screen", (2, 1, 0), (2.02, 3, 2), paint(0.5))
    assert criterion(api.evaluate(room), "glare:0").value == 0


def test_observed_glare_can_be_a_constraint(scene):
    room = small_room(scene, 9)
    use(room, diffuse(1300, 0.4))
    seat(scene, room, (1, 2, 1.2))
    room.targets.use_ugr, room.targets.ugr = True, 30
    free = criterion(api.optimize(room), "glare:room").value
    room.targets.use_observed_ugr, room.targets.observed_ugr = True, free - 0.4
    bound = api.optimize(room)
    assert (
        bound.assessment.meets
        and criterion(bound, "glare:room").value <= free - 0.39
        and len(ours(room)) == len(bound.layout)
    )


def test_no_luminous_area_leaves_ugr_unchecked_and_says_so(scene):
    room = small_room(scene)
    use(room, diffuse())
    room.targets.use_ugr = True
    result = api.optimize(room)
    assert criterion(result, "ugr").value is None and "unchecked" in result.assessment.verdict
    assert any("UGR" in warning for warning in result.warnings)
