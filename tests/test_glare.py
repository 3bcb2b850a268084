import json

import bpy
import numpy as np
import pytest
from helpers import diffuse, luminaire_from, ours, small_room, use
from modelling import box, paint, rectangle, shell

from lumplace import api
from lumplace.engine.light.glare import screen_luminance, tabular_ugr, ugr_table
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


def tabular(room, *place):
    room.targets.use_ugr = True
    return criterion(api.evaluate(room, [api.Placement(*place, 2.8)]), "ugr").value


def by_the_table(luminaire, sides, finishes):
    views = ((*sides[::-1], 0), (*sides, 90), (*sides[::-1], 180), (*sides, 270))
    return max(tabular_ugr(luminaire, *view, np.array([finishes]))[0] for view in views)


def test_a_dark_room_is_not_taken_for_the_tables_darkest(scene):
    room, luminaire = small_room(scene), diffuse(1000, 0.5)
    use(room, luminaire)
    own = room.calculation
    own.use_ceiling = own.use_walls = own.use_floor = True
    own.ceiling, own.walls, own.floor = 0.05, 0.1, 0.1
    sides = np.array([6, 4.2]) / 1.6
    assert tabular(room, 3, 2) == pytest.approx(by_the_table(luminaire, sides, (0.05, 0.1, 0.1)), abs=0.02)
    assert tabular(room, 3, 2) > by_the_table(luminaire, sides, (0.3, 0.3, 0.2)) + 2


def test_an_irregular_room_counts_as_a_rectangle_of_equal_area(scene):
    room = api.add_room(scene, shell([(0, 0), (12, 0), (12, 3), (3, 3), (3, 9), (0, 9)], 2.8))
    use(room, luminaire := diffuse(1000, 0.5))
    sides = np.array([12, 9]) * np.sqrt(54 / 108) / 1.6
    assert tabular(room, 2, 2) == pytest.approx(by_the_table(luminaire, sides, (0.7, 0.5, 0.2)), abs=0.02)


@pytest.mark.parametrize("size", ["-0.06 1.2 -0.06", "1.2 -0.06 -0.06"])
def test_a_bare_tube_glares_alike_along_either_axis(scene, tmp_path, size):
    lines = ["IESNA:LM-63-2002", "TILT=NONE", f"1 -1 1 3 1 1 2 {size}", "1 1 20", "0 90 180", "0", "200 200 200"]
    (tmp_path / "tube.ies").write_text("\n".join(lines))
    room = api.add_room(scene, shell(rectangle(0, 0, 6, 4), 2.8))
    api.set_luminaire(room, tmp_path / "tube.ies")
    assert criterion(api.evaluate(room, [api.Placement(3, 2, 2.3)]), "ugr").value == pytest.approx(21, abs=0.2)


@pytest.mark.parametrize(
    ("luminaire", "cause"),
    [
        (diffuse(300, 0.05), "area is 0.0025 m²"),
        (diffuse(3000, 1.4), "area is 2 m²"),
        (luminaire_from(lambda c, gamma: np.where(gamma > np.pi / 2, 800, 200), 0.3), "80% of its light goes upward"),
        (diffuse(1000, 0.5), None),
    ],
)
def test_a_luminaire_outside_the_methods_range_is_named(scene, luminaire, cause):
    room = small_room(scene)
    use(room, luminaire)
    room.targets.use_ugr = True
    said = [each for each in api.evaluate(room, [api.Placement(3, 2, 2.3)]).warnings if "outside the range" in each]
    assert [cause in each for each in said] == [True] * bool(cause)


def test_luminance_is_reported_against_the_limit_for_screens_and_the_unchecked_is_named(scene, tmp_path):
    room = small_room(scene)
    use(room, diffuse(1000, 0.5))
    room.targets.use_ugr = True
    result = api.evaluate(room, [api.Placement(3, 2, 2.8, level=0.5)])
    found = criterion(result, "screen_luminance")
    assert found.value == pytest.approx(2000, rel=1e-3) and found.meets is None
    api.export([room], "report", tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text("utf-8")
    assert all(words in text for words in ("suits bright ones only", "Not checked: shielding angles", "CIE 117"))
    room.targets.use_screen_luminance, room.targets.screen_luminance = True, 1500
    assert criterion(api.result(room), "screen_luminance").meets is False


def leaning_downlights(scene, tilt):
    room = small_room(scene, 8, 6)
    room.targets.use_ugr = room.targets.use_screen_luminance = True
    api.set_luminaire(room, "generic:downlight")
    return api.evaluate(room, [api.Placement(x, y, 2.7, tilt=tilt) for x in (1, 3, 5, 7) for y in (1, 3, 5)])


def test_glare_rises_steadily_as_luminaires_lean(scene):
    results = [leaning_downlights(scene, tilt) for tilt in (0, 3, 6, 9.9, 10.2)]
    level, *leaning, at_observers = (criterion(result, "ugr") for result in results)
    values = [each.value for each in (level, *leaning)]
    assert level.meets and values == sorted(values) and not leaning[-1].meets
    assert at_observers.label == "UGR (at observers)" and not at_observers.meets
    assert "leaning 6.0°" in results[2].option.glare[0].basis


@pytest.mark.parametrize("lean", [(8, 0), (0, -8), (20, 0)])
def test_screens_mirror_a_leaning_luminaire_from_nearer_its_axis(lean):
    narrow = luminaire_from(lambda c, gamma: 1000 * np.maximum(np.cos(gamma), 0) ** 4, 0.5)
    nearest = np.radians(65 - np.hypot(*lean))
    assert screen_luminance(narrow, lean) == pytest.approx(4000 * np.cos(nearest) ** 3, rel=0.005)


@pytest.mark.parametrize("tilt", [9, 25])
def test_the_limit_for_screens_is_held_to_luminaires_as_they_are_aimed(scene, tilt):
    result = leaning_downlights(scene, tilt)
    screens = criterion(result, "screen_luminance")
    assert screens.value == screen_luminance(result.used[0], (tilt, 0)) > 4 * screen_luminance(result.used[0])
    assert not result.assessment.unchecked
