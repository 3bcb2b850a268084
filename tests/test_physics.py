"""Light against closed forms: the CIE 171:2006 cases within 1%, and conservation of flux."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import diffuse, evaluate_at, isotropic, luminaire_from, lux_at, use
from mathutils import Euler
from modelling import box, gabled, mesh, paint, rectangle, shell

from lumplace import api
from lumplace.engine.base.arrays import at_height, centres, pairs
from lumplace.engine.base.steps import drain
from lumplace.engine.light.direct import Sensors
from lumplace.engine.photometry.luminaire import Shape
from lumplace.lumplace_addon.jobs.studies import study_of

STEPS = np.arange(6) * 0.5


def grey_room(scene, reflectance, size=(4, 4, 3)):
    return api.add_room(scene, box("Room", (0, 0, 0), size, paint(reflectance)))


def from_lit_surface(room, is_lit, points, normal):
    """100 E / (E₀ ρ) at points, when the patches that `is_lit` picks have an even illuminance E₀ and ρ = 0.5."""
    room.calculation.quality = "fine"
    transport = drain(study_of(room.id_data, room)).study.transport
    lit = is_lit(transport.patches.typical).astype("f4")
    gathered = drain(transport.gather(Sensors.facing(np.array(points), np.array(normal)), np.full(len(points), 60_000)))
    return 200 * drain(gathered.times(lit[:, None]))[:, 0]


def test_cie_5_2_point_source(scene, each_caster):
    xy = pairs(np.array([0, 0.5, 1.5]), np.array([0, 1, 1.75]))
    lux = lux_at(grey_room(scene, 0), diffuse(), [(2, 2, 3)], at_height(xy + 2, 0), rays=8)
    assert lux == pytest.approx(9000 / (9 + (xy**2).sum(axis=1)) ** 2, rel=0.002)


def test_cie_5_3_area_source(scene, each_caster):
    room, source = grey_room(scene, 0), diffuse(size=1)
    wall = lux_at(room, source, [(2, 2, 3)], [(0, 2, 2.75 - z) for z in STEPS], (1, 0, 0), rays=8)
    assert wall == pytest.approx([32.68, 75.09, 81.38, 69.12, 53.41, 39.90], rel=0.01)
    floor = lux_at(room, source, [(2, 2, 3)], [(0.25 + x, 2, 0) for x in STEPS[:4]], rays=8)
    assert floor == pytest.approx([61.27, 79.18, 95.52, 105.89], rel=0.01)


def test_cie_5_6_one_reflection(scene):
    room = grey_room(scene, 0.5)

    def floor(hits):
        return hits.normals[:, 2] > 0.9

    wall = from_lit_surface(room, floor, [(0, 2, 0.75 + z) for z in STEPS[:5]], (1, 0, 0))
    assert wall == pytest.approx([35.90, 27.99, 21.64, 16.72, 12.97], rel=0.01)
    ceiling = from_lit_surface(room, floor, [(0.25 + x, 2, 3) for x in STEPS[:4]], (0, 0, -1))
    assert ceiling == pytest.approx([26.80, 30.94, 33.98, 35.57], rel=0.01)


def test_cie_5_7_obstruction(scene):
    room = grey_room(scene, 0.5)
    box("Block", (0, 2.5, 0), (4, 2.7, 1), paint(0.0))

    def far_wall(hits):
        return (hits.normals[:, 1] < -0.9) & (hits.points[:, 1] > 3.9)

    wall = from_lit_surface(room, far_wall, [(2, 0, 2.75 - z) for z in STEPS], (0, 1, 0))
    assert wall == pytest.approx([16.07, 16.33, 15.40, 13.32, 10.32, 7.08], rel=0.01)
    floor = from_lit_surface(room, far_wall, [(2, 0.25 + y, 0) for y in STEPS[:5]], (0, 0, 1))
    assert floor == pytest.approx([3.38, 3.63, 3.01, 0, 0], abs=0.03)


def cube_indirect(scene, reflectance, reflections=None):
    room, points = grey_room(scene, reflectance, (4, 4, 4)), at_height(pairs(centres(0, 4, 8), centres(0, 4, 8)), 0)
    room.calculation.use_reflections, room.calculation.reflections = True, 0
    direct = lux_at(room, isotropic(10_000), [(2, 2, 2)], points, rays=8)
    room.calculation.use_reflections, room.calculation.reflections = reflections is not None, reflections or 0
    return (lux_at(room, isotropic(10_000), [(2, 2, 2)], points, rays=512) - direct).mean()


@pytest.mark.parametrize("reflectance", [0.05, 0.3, 0.5, 0.7, 0.9, 0.95])
def test_cie_5_8_interreflection(scene, reflectance):
    assert cube_indirect(scene, reflectance) == pytest.approx(10_000 / 96 * reflectance / (1 - reflectance), rel=0.01)


@pytest.mark.parametrize("count", [1, 4])
def test_a_set_number_of_reflections(scene, each_caster, count):
    assert cube_indirect(scene, 0.8, count) == pytest.approx(
        10_000 / 96 * sum(0.8**k for k in range(1, count + 1)), rel=0.01
    )


def test_wall_ceiling_and_cylindrical_criteria_have_their_closed_forms(scene):
    room = grey_room(scene, 0, (4, 4, 4))
    use(room, isotropic(4 * np.pi * 1000))
    room.targets.maintenance_factor, source = 1, np.array([1.7, 2.2, 2.5])
    result = api.evaluate(room, [api.Placement(*source)])
    study = drain(study_of(scene, room)).study
    survey = drain(study.receivers(result.targets, result.site.spacing)).survey
    values = {each.key: each.value for each in result.assessment.criteria}
    for zone in ("walls", "ceiling", "cylindrical"):
        spans, normals = source - survey.sensors.points[survey.zones[zone]], survey.sensors.normals[survey.zones[zone]]
        facing = np.hypot(*spans.T[:2]) / np.pi if zone == "cylindrical" else (spans * normals).sum(axis=1)
        assert values[zone] == pytest.approx((1000 * facing / np.linalg.norm(spans, axis=1) ** 3).mean(), rel=1e-3)
    assert len({tuple(normal) for normal in survey.sensors.normals[survey.zones["walls"]].round()}) == 4


def landed(room, luminaire, centre):
    study = drain(study_of(room.id_data, room)).study
    lighting = drain(study.light((api.Placement(*centre, luminaire=luminaire.key),), {luminaire.key: luminaire}))
    return (lighting.patch_lux[:, 0] * study.transport.patches.areas).sum() / luminaire.flux


@pytest.mark.parametrize("centre", [(2, 2, 3), (0.1, 2, 3), (2, 2, 3.02)], ids=["flush", "at a wall", "recessed"])
def test_upward_light_at_the_ceiling_keeps_its_flux(scene, centre):
    opal = luminaire_from(lambda c, gamma: 100 + 500 * np.maximum(np.cos(gamma), 0), 0.6)
    assert landed(grey_room(scene, 0), opal, centre) == pytest.approx(1, rel=0.001)


def test_a_flat_luminaire_on_a_slope_keeps_its_flux(scene):
    room = api.add_room(scene, gabled(6, 6, 2.4, 4.4, *[paint(0.0)] * 3))
    assert landed(room, diffuse(size=0.6), (3, 1.5, 3.4)) == pytest.approx(1, rel=0.005)


@pytest.mark.parametrize("slant", [0, 0.9])
def test_no_light_leaks_through_a_thin_partition(scene, slant):
    space = box("Both Halves", (0, 0, 0), (8, 4, 3))
    space.hide_render = True
    shell(rectangle(0, 0, 8, 4), 3)
    mesh(
        "Partition",
        [(4.13, 0, 0), (4.13 + slant, 4, 0), (4.13 + slant, 4, 3), (4.13, 0, 3)],
        [[0, 1, 2, 3]],
        [paint(0.7)],
    )
    points = [(3.5, 2, 0.75), (4.3 + slant / 2, 2, 0.75), (7, 1, 0.75)]
    lux = evaluate_at(api.add_room(scene, space), [(3.5, 2, 3)], points).lux
    assert lux[0] > 200 and lux[1:].max() < 1e-4 * lux[0]


def test_glass_lets_its_share_through(scene, each_caster):
    room, point = grey_room(scene, 0), [(2, 2, 0)]
    for z in (2.5, 2.51):
        mesh("Pane", [(1, 1, z), (3, 1, z), (3, 3, z), (1, 3, z)], [[0, 1, 2, 3]], [paint(0.0, alpha=0.3)])
    assert lux_at(room, diffuse(), [(2, 2, 3)], point, rays=8) == pytest.approx([0.49 * 1000 / 9], rel=1e-3)


def test_a_half_hidden_luminaire_gives_half_its_light(scene):
    room = grey_room(scene, 0)
    whole = lux_at(room, diffuse(size=0.6), [(2, 2, 3)], [(2, 2, 0)], rays=8)
    box("Shelf", (2, 1, 2), (3, 3, 2.02), paint(0.0))
    assert lux_at(room, diffuse(size=0.6), [(2, 2, 3)], [(2, 2, 0)], rays=8) == pytest.approx(whole / 2, rel=0.01)


def test_a_strip_whose_middle_alone_is_hidden(scene):
    room, strip = grey_room(scene, 0, (4, 4, 5)), replace(diffuse(), opening=Shape(1.5, 0.05))
    whole = lux_at(room, strip, [(2, 2, 5)], [(2, 2, 0)], rays=8)
    box("Duct", (1.875, 0, 2.5), (2.125, 4, 2.501), paint(0.0))
    assert lux_at(room, strip, [(2, 2, 5)], [(2, 2, 0)], rays=8) == pytest.approx(whole * 2 / 3, rel=0.015)


def test_rotation_is_anticlockwise_from_x_to_c0_and_tilt_follows_blender(scene):
    room = grey_room(scene, 0)
    leaning = luminaire_from(lambda c, gamma: 1000 * (1 + np.cos(c)) * np.sin(gamma))
    lux = lux_at(room, leaning, [(2, 2, 3)], [(3, 2, 0), (2, 3, 0), (1, 2, 0), (2, 1, 0)], rotation=90, rays=8)
    assert lux / lux[0] == pytest.approx([1, 2, 1, 0], abs=1e-3)
    placed = api.Placement(0, 0, 0, 40, tilt=25, roll=-10)
    assert placed.orientation() == pytest.approx(np.array(Euler(np.radians([-10, 25, 40])).to_matrix()), abs=1e-6)


def test_the_response_sums_to_the_layouts_own_evaluation(scene):
    room = api.add_room(scene, shell(rectangle(0, 0, 9, 7), 3))
    room.calculation.judged_on = "standard"
    result = api.evaluate(room, [api.Placement(x, y, 3) for x, y in pairs(np.array([2, 7.0]), np.array([2, 5.0]))])
    study, (luminaire,) = drain(study_of(scene, room)).study, result.used
    few = at_height(pairs(np.array([2, 7.0]), np.array([2, 5.0])), 3)
    many = np.vstack([few, at_height(pairs(centres(0, 9, 40), centres(0, 7, 20)), 3)])  # solved from the sensors' side
    for positions in (few, many):
        response = (
            drain(study.response(luminaire, 0 * positions, positions, result.targets, None)).total[:4].sum(axis=0)
        )
        plane = drain(study.receivers(result.targets, None)).survey.split(response)["plane"]
        assert plane == pytest.approx(result.option.readings["plane"], rel=0.02)
