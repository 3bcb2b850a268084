"""Windows, what lies beyond them, and a year of daylight."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from daylight import CASES, errors, read_case
from daylight_rooms import BLACK, GLASS, PLACE, WALLS, WINDOW, brief_of, factors, glazed, pane, shell, solid, weather

from lumplace.engine.base.errors import LumPlaceError
from lumplace.engine.base.steps import drain
from lumplace.engine.daylight import glazing, levels, sky
from lumplace.engine.daylight.fingerprint import settings_key, study_key
from lumplace.engine.daylight.result import NO_WINDOW
from lumplace.engine.daylight.skies import suns_in_frame
from lumplace.engine.daylight.solve import assess_daylight, moment, study_daylight
from lumplace.engine.daylight.spec import DaylightSpec
from lumplace.engine.daylight.surroundings import build_surroundings
from lumplace.engine.design.studies import Studies
from lumplace.engine.geometry import sampling
from lumplace.engine.geometry.layout import Placement
from lumplace.engine.geometry.rays import EmbreeCaster
from lumplace.engine.geometry.surfaces import Frame, Material
from lumplace.lumplace_addon.jobs.casters import BvhCaster

once = pytest.mark.once
SPEC = DaylightSpec(0.7)
POINTS = [(2, 0.8, 0.85), (1, 2, 0.85), (2, 3.4, 0.85)]
DOOR = (1.5, 2.5, 0, 2.1)
ROOFLIGHT = (1.5, 2.5, 1.5, 2.5)


@pytest.fixture(scope="module")
def study():
    return drain(study_daylight(brief_of(glazed()), SPEC))


def by_random_paths(study, paths=250_000):
    """The daylight factor with no openings, patches or cells: only random paths from each point."""
    surroundings = drain(build_surroundings(study.brief.model, study.interior, SPEC, {}, EmbreeCaster))
    points = study.plane.points
    rows = np.repeat(np.arange(len(points)), paths)
    rng = np.random.default_rng(0)
    u, v = sampling.lattice(np.full(len(points), paths), rng)
    sums = drain(surroundings.luminance(points[rows], sampling.around_z(np.sqrt(u), v), rows, len(points), rng))
    return 100 * (np.pi * sums[:, sky.OVERCAST] + SPEC.ground * sums[:, sky.GROUND]) / paths


@pytest.mark.parametrize("name", CASES)
def test_the_reference_rooms_are_within_half_of_their_tolerances(shared, add_on, name):
    brief, spec, case = read_case(name)
    result = drain(assess_daylight(drain(study_daylight(brief, spec)), spec))
    found = errors(case, result.daylight_factor, result.year.median_lux, result.year.autonomy)
    assert (np.abs(found) <= [0.015, 0.025, 0.025, 0.04, 0.0125]).all(), found
    assert result.points == pytest.approx(brief.calculation.points, abs=1e-4)


@once
def test_glass_falls_off_with_angle_as_radiance_s_does():
    cosines = np.cos(np.radians([0, 30, 50, 60, 70, 80]))
    assert glazing.pane(0.7, cosines)[0] == pytest.approx([0.7, 0.687, 0.650, 0.603, 0.504, 0.295], abs=1e-3)
    for transmittance in (0, 0.3, 1):
        passed, mirrored = glazing.pane(transmittance, np.linspace(0, 1, 11))
        assert passed[-1] == pytest.approx(transmittance, abs=1e-4) and (passed + mirrored <= 1 + 1e-9).all()


@once
def test_a_window_counts_once_however_it_is_modelled():
    single = factors(glazed(), points=POINTS)
    sheets = [(f"Sheet {y}", GLASS, solid((1, y - 0.006, 1), (3, y, 2.4))) for y in (0, -0.02, -0.04)]
    assert factors([*shell(WINDOW), *sheets], points=POINTS) == pytest.approx(single, rel=0.03)
    tinted = ("Outer", Material("Tinted", 0.3, 0.5), [pane(1, -0.01, WINDOW)])
    half = factors([*glazed(), tinted], DaylightSpec(0.7, {"Tinted": 0.35}), points=POINTS)
    assert half == pytest.approx(single / 2, rel=0.04)


@once
def test_transmittance_is_assumed_and_said_to_be_until_it_is_set(study):
    assumed = drain(study_daylight(brief_of(glazed(), quality="draft"), DaylightSpec(glazings={"Glas": 0.5})))
    (window,) = assumed.windows
    assert (window.name, window.glazing, window.transmittance, window.is_assumed) == ("Pane", "Glass", 0.7, True)
    assert window.area == pytest.approx(2.8, rel=0.02) and window.normal == pytest.approx([0, -1, 0])
    assert "'Glas', which nothing" in assumed.warnings[0] and "0.7 is assumed for 'Glass'" in assumed.warnings[1]
    assert not study.warnings and not study.glazings[0].is_assumed
    with pytest.raises(LumPlaceError, match="glazing has changed"):
        moment(study, DaylightSpec(0.5, city="Rome"), 80, 12)


SLATS = [np.array([(1, 0, z), (3, 0, z), (3, -0.2, z + 0.2), (1, -0.2, z + 0.2)]) for z in np.arange(0.8, 2.5, 0.1)]
ROOMS = {
    "an open hole": (shell(WINDOW), {}),
    "an open rooflight": (shell(rooflight=ROOFLIGHT), {}),
    "louvres": ([*shell(WINDOW), ("Slats", WALLS, SLATS)], {}),
    "a glass screen in the room": ([*glazed(), ("Screen", GLASS, [pane(1, 1.5, (0.5, 3, 0, 2.5))])], {}),
    "light borrowed through a doorway": ([*glazed(depth=2, back=DOOR), *shell(DOOR, front=2)], {"front": 2}),
    "light borrowed through glass": (
        [*glazed(depth=2, back=WINDOW), *shell(WINDOW, front=2), ("Inner", GLASS, [pane(1, 2, WINDOW)])],
        {"front": 2},
    ),
}


@once
@pytest.mark.parametrize("name", ROOMS)
def test_every_kind_of_opening_agrees_with_blind_paths(name):
    parts, where = ROOMS[name]
    points = np.add(POINTS, [0, where.get("front", 0), 0])
    found = drain(study_daylight(brief_of(parts, points=points, **where), SPEC))
    assert found.at_points.daylight_factor(0.2) == pytest.approx(by_random_paths(found), rel=0.06)
    assert len(found.windows) == 1


@once
def test_points_next_door_and_outdoors_get_their_own_light_and_a_warning():
    parts = [*glazed(), *shell(front=4)]
    points = [(2, 6, 0.85), (2, 1, 0.85), (2, -200, 0.85)]
    spec = replace(SPEC, weather=weather())
    result = drain(assess_daylight(drain(study_daylight(brief_of(parts, front=4, points=points), spec)), spec))
    assert result.daylight_factor == pytest.approx([0, factors(parts, points=points[1:2])[0], 100], rel=0.03)
    assert result.year.autonomy[0] == 0 and result.year.autonomy[1] > 0.7
    assert "outside the room or inside a solid: 2, starting with number 2" in result.warnings[1]


@once
def test_a_mountain_far_away_shades_and_reflects():
    def behind(reflectance):
        return factors(
            [*glazed(), ("Ridge", Material("Rock", reflectance), [pane(1, -900, (-3e3, 3e3, 0, 700))])], points=POINTS
        )

    dark, light = behind(0.0), behind(0.6)
    assert dark[2] < 0.5 * factors(glazed(), points=POINTS)[2] and light[2] > 1.3 * dark[2]


@once
def test_reflectance_overrides_apply_to_the_room_and_not_to_its_glass():
    overrides = {"floor": 0.2, "ceiling": 0.7, "walls": 0.5}
    found = factors(glazed(finishes=[BLACK] * 3), points=POINTS, overrides=overrides)
    assert found == pytest.approx(factors(glazed(), points=POINTS), rel=0.02)


@once
@pytest.mark.parametrize(
    "parts", [shell(), [*shell(back=DOOR), *shell(DOOR, front=4)]], ids=["closed", "dark next door"]
)
def test_a_room_with_no_daylight_says_so_and_computes_none(parts):
    studies, spec = Studies(), DaylightSpec(weather=weather(), city="Prague")
    dark = drain(study_daylight(brief_of(parts), spec, studies=studies))
    result = drain(assess_daylight(dark, spec))
    assert dark.lit is None and result.warnings == (NO_WINDOW,)
    assert not result.daylight_factor.any() and not result.year.autonomy.any() and not moment(dark, spec, 172, 12).any()
    assert result.level == result.year.level == levels.NO_LEVEL


@once
def test_an_opaque_ifc_window_is_reported_and_can_be_made_glass():
    parts = [*shell(WINDOW), ("IfcWindow/W1", Material("Blue", 0.3), [pane(1, 0, WINDOW)])]
    assert "'IfcWindow/W1'" in drain(study_daylight(brief_of(parts), SPEC)).warnings[0]
    given = factors(parts, DaylightSpec(glazings={"Blue": 0.7}), points=POINTS)
    assert given == pytest.approx(factors(glazed(), points=POINTS), rel=1e-3)


def test_blender_s_own_ray_caster_gives_the_same_daylight():
    brief = brief_of(glazed(), points=POINTS, quality="draft")
    own, embree = (drain(study_daylight(brief, SPEC, caster)) for caster in (BvhCaster, EmbreeCaster))
    assert own.at_points.daylight_factor(0.2) == pytest.approx(embree.at_points.daylight_factor(0.2), rel=0.04)


@once
def test_the_sun_s_patch_falls_where_geometry_puts_it(study):
    spec = DaylightSpec(0.7, latitude=PLACE.latitude, longitude=PLACE.longitude, north=20)
    sun = suns_in_frame(spec.place, np.array([80]), np.array([12.2]), spec.north)[0]
    assert np.degrees(np.arctan2(sun[0], -sun[1])) == pytest.approx(20, abs=1)  # south, turned anticlockwise
    nodes = np.column_stack([study.raster.nodes, study.raster.z.ravel()])
    x, _, z = (nodes - sun * nodes[:, 1:2] / sun[1]).T
    is_sunlit = (x > 1) & (x < 3) & (z > 1) & (z < 2.4)
    assert is_sunlit.sum() > 20 and ((moment(study, spec, 80, 12.2).ravel() > 15_000) == is_sunlit).all()
    assert not moment(study, spec, 80, 2).any()
    with pytest.raises(LumPlaceError, match="needs a place"):
        moment(study, SPEC, 80, 12)
    with pytest.raises(LumPlaceError, match="day 366"):
        moment(study, spec, 366, 12)


@once
def test_turning_the_building_and_north_together_changes_nothing(study):
    spec = DaylightSpec(0.7, weather=weather(), start=7, end=12, north=-90)  # the window faces east
    year = drain(assess_daylight(study, spec)).year
    frame, brief = Frame((500, -300, 40), 31), study.brief
    bounds = brief.location.bounds
    bounds = replace(bounds, vertices=frame.to_world(bounds.vertices), triangles=frame.to_world(bounds.triangles))
    model = replace(brief.model, matrices=frame.matrix @ brief.model.matrices)
    turned = drain(study_daylight(replace(brief, model=model, location=replace(brief.location, bounds=bounds)), spec))
    same = drain(assess_daylight(turned, replace(spec, north=-59))).year
    assert same.median_lux.mean() == pytest.approx(year.median_lux.mean(), rel=0.02)
    facing_west = drain(assess_daylight(study, replace(spec, north=90))).year
    assert facing_west.mean_lux.mean(dtype=float) < 0.5 * year.mean_lux.mean(dtype=float)


@once
def test_the_year_s_figures_follow_from_its_moments():
    spec = DaylightSpec(0.7, weather=weather(), start=11, end=12)
    small = drain(study_daylight(brief_of(glazed(), quality="draft"), spec))
    node = np.array([[small.raster.xs[8], small.raster.ys[14], 0.75]])
    at_node = drain(study_daylight(brief_of(glazed(), points=node), spec))
    year = drain(assess_daylight(at_node, spec)).year
    lux = np.array([moment(at_node, spec, day, 11.5)[14, 8] for day in range(1, 366)])
    assert year.median_lux[0] == pytest.approx(np.median(lux), rel=0.06)
    assert year.autonomy[0] == pytest.approx(np.mean(lux >= 300), abs=0.04)
    assert year.useful[0] == pytest.approx(np.mean((lux >= 100) & (lux <= 3000)), abs=0.04)
    assert year.sda == drain(assess_daylight(at_node, replace(spec, start=20, end=4))).year.sda


@once
def test_en_17037_needs_both_shares_of_the_plane():
    def level(*factors, rooflit=False):
        return levels.level_of(levels.by_daylight_factor(np.repeat(factors, [50, 45, 5]), 10_000, rooflit))

    assert [level(3, 1, 0), level(2.9, 2.9, 2.9), level(9, 0.9, 0.9)] == ["minimum", "none", "none"]
    assert [level(5, 3, 0), level(7.5, 5, 0), level(7.5, 5, 0, rooflit=True)] == ["medium", "high", "medium"]
    areas = np.zeros((len(levels.THRESHOLDS), levels.DAYLIGHT_HOURS))
    areas[0, :2190], areas[1, :2190] = 0.95, 0.5
    assert levels.level_of(levels.by_hours(areas, False)) == "minimum"
    assert levels.level_of(levels.by_hours(np.roll(areas, 1, axis=1) * (np.arange(4380) > 1), False)) == "none"


@once
def test_the_keys_follow_what_the_study_and_the_result_depend_on(study):
    brief, spec = study.brief, DaylightSpec(0.7, north=30, weather=weather())
    assert (
        study_key(replace(brief_of(glazed()), layout=(Placement(1, 1, 3),)), pickle.loads(pickle.dumps(spec)))
        == study.key
    )
    tower = brief_of([*glazed(), ("Tower", WALLS, solid((0, -900, 0), (50, -850, 200)))])
    others = [
        (tower, SPEC),
        (brief, DaylightSpec(0.6)),
        (brief, DaylightSpec()),
        (brief_of(glazed(), quality="fine"), SPEC),
    ]
    assert len({study.key, *(study_key(*each) for each in others)}) == 5
    changes = [{}, {"north": 0}, {"weather": None}, {"city": "Rome"}, {"end": 17}, {"zones": 2}, {"workdays": 6}]
    assert len({settings_key(replace(spec, **change)) for change in changes}) == len(changes)
