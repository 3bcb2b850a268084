"""Control zones, dimming, yearly energy, and how they are reported."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from daylight_rooms import PANEL, brief_of, glazed, shell, weather

from lumplace.engine.base import codec
from lumplace.engine.base.errors import LumPlaceError
from lumplace.engine.base.steps import drain
from lumplace.engine.base.units import METRIC
from lumplace.engine.daylight.dimming import least_power
from lumplace.engine.daylight.result import DaylightResult
from lumplace.engine.daylight.skies import hourly_skies, lux_under
from lumplace.engine.daylight.solve import assess_daylight, moment, study_daylight, yearly_energy
from lumplace.engine.daylight.spec import DaylightSpec
from lumplace.engine.daylight.zones import control_zones
from lumplace.engine.design.solve import evaluate
from lumplace.engine.geometry.layout import Placement
from lumplace.engine.geometry.surfaces import Frame
from lumplace.engine.light.direct import Sensors
from lumplace.engine.report import daylight as report
from lumplace.engine.report import daylight_drawings as drawings
from lumplace.engine.report.daylight_pages import daylight_page
from lumplace.engine.standard.targets import Targets

pytestmark = pytest.mark.once

LAYOUT = tuple(Placement(x, y, 3, 0, PANEL.key) for y in (1, 3, 5, 7) for x in (1, 3))
TYPES = {PANEL.key: PANEL}
TARGETS = Targets(400, 0.6)
SPEC = DaylightSpec(0.7, weather=weather(), city="Prague")


def room(parts):
    brief = replace(brief_of(parts, depth=8), name="<Room> & co", layout=LAYOUT, targets=TARGETS)
    study = drain(study_daylight(brief, SPEC))
    return study, drain(evaluate(brief, studies=study.studies)).result


@pytest.fixture(scope="module")
def lit():
    study, electric = room(glazed(depth=8))
    return study, electric, drain(assess_daylight(study, SPEC, electric))


@pytest.mark.parametrize("zones", [1, 2, 3, 5, 8])
def test_dimming_is_the_linear_program_s_optimum(zones):
    optimize = pytest.importorskip("scipy.optimize")
    rng = np.random.default_rng(zones)
    gains = (2 + 400 * rng.random((40, zones)) ** 3) * (rng.random((40, zones)) > 0.2)
    gains[1], gains[2] = gains[0], 0
    watts = rng.integers(1, 4, zones) * 50.0
    full = gains.sum(axis=1)
    needs = (full * (rng.uniform(0.5, 1.1, (60, 40)) - 1.2 * rng.random((60, 1))) + 0.1).astype("f4")
    levels = drain(least_power(gains, needs, watts))
    reachable = np.minimum(needs, full)
    assert (levels @ gains.T >= reachable - 0.01).all() and levels.min() >= 0 and levels.max() <= 1
    best = [optimize.linprog(watts, -gains, -need, bounds=(0, 1)).fun for need in reachable]
    assert levels @ watts == pytest.approx(best, rel=1e-3, abs=0.01)
    assert np.ptp(best) > 0.5 * watts.sum()


def test_zones_are_whole_rows_that_run_along_the_window():
    points = np.array([(x, y, 0.75) for x in np.arange(0.3, 4, 0.5) for y in np.arange(0.3, 8, 0.5)])

    def zones(daylight, count=None, layout=LAYOUT):
        return [each.tolist() for each in control_zones(layout, Frame(), points, daylight, count)]

    assert zones(np.exp(-points[:, 1] / 3), 8) == [[0, 1], [2, 3], [4, 5], [6, 7]]
    assert zones(np.exp(points[:, 0]), 2) == [[1, 3, 5, 7], [0, 2, 4, 6]]
    assert zones(np.exp(np.abs(points[:, 1] - 4))) == [[0, 1, 6, 7], [2, 3, 4, 5]]
    assert zones(np.ones(len(points))) == [list(range(8))]
    washer = Placement(2, 7, 2.8, 0, "washer", tilt=40)
    assert sorted(map(len, zones(np.exp(-points[:, 1] / 3), 8, (*LAYOUT, washer)))) == [1, 2, 2, 2, 2]


def test_energy_adds_up_and_falls_with_daylight(lit):
    study, electric, result = lit
    energy = result.energy
    assert sorted(i for zone in result.zones for i in zone.members) == list(range(8)) and not result.warnings
    assert energy.hours == pytest.approx(3650 * 5 / 7)
    assert energy.uncontrolled_kwh == pytest.approx(8 * 28 * energy.hours / 1000)
    assert energy.controlled_kwh == pytest.approx(result.power.mean() * energy.uncontrolled_kwh, rel=0.002)
    assert energy.controlled_kwh < 0.7 * energy.without_daylight_kwh < 0.7 * energy.uncontrolled_kwh
    assert (np.diff(energy.levels.mean(axis=(0, 1))) > 0).all()
    assert drain(yearly_energy(study, SPEC, LAYOUT, TYPES, TARGETS)) == pytest.approx(energy.controlled_kwh)
    one = drain(assess_daylight(study, replace(SPEC, zones=1), electric)).energy
    needed = max(400 / electric.assessment.em, 240 / electric.assessment.emin)
    assert one.controlled_kwh > energy.controlled_kwh
    assert one.without_daylight_kwh == pytest.approx(needed * one.uncontrolled_kwh, rel=0.02)


@pytest.mark.parametrize(("day", "hour"), [(10, 17.5), (20, 9.5), (172, 12.5), (300, 14.5)])
def test_the_dimmed_layout_and_the_daylight_just_meet_the_targets(lit, day, hour):
    study, _, result = lit
    levels = {
        i: level for zone, level in zip(result.zones, result.levels_at(day, hour), strict=True) for i in zone.members
    }
    dimmed = tuple(replace(p, level=levels[i]) for i, p in enumerate(LAYOUT))
    electric = drain(evaluate(replace(study.brief, layout=dimmed), studies=study.studies)).result
    coefficients = drain(study.lit.coefficients(Sensors.facing(electric.local_points, np.array([0, 0, 1])), 2))
    skies = drain(hourly_skies(weather(), SPEC, 0, np.array([24 * (day - 1) + int(hour)])))
    total = electric.lux + drain(lux_under(skies, coefficients, study.surroundings, None))[:, 0]
    assert min(total.mean() / 400, total.min() / 240) == pytest.approx(1, abs=0.05)
    together = study.raster.sample(moment(study, SPEC, day, hour, result), electric.local_points)
    daylight = study.raster.sample(moment(study, SPEC, day, hour), electric.local_points)
    assert together == pytest.approx(daylight + electric.lux, rel=0.05)


def test_every_target_binds_and_one_out_of_reach_is_reported(lit):
    study, electric, result = lit
    more = replace(TARGETS, cylindrical=150, walls=150, ceiling=60)
    assert drain(yearly_energy(study, SPEC, LAYOUT, TYPES, replace(more, u0=None))) > drain(
        yearly_energy(study, SPEC, LAYOUT, TYPES, replace(TARGETS, u0=None))
    )
    short = drain(assess_daylight(study, SPEC, replace(electric, targets=Targets(900, 0.6))))
    assert "miss Em" in short.warnings[0] and short.energy.saving < result.energy.saving
    assert short.energy.without_daylight_kwh == pytest.approx(short.energy.uncontrolled_kwh)
    free = drain(assess_daylight(study, SPEC, replace(electric, targets=Targets(None, None))))
    assert "No illuminance is required" in free.warnings[0] and 0 < free.energy.saving < 1


def test_energy_needs_weather_and_watts(lit):
    study, electric, _ = lit
    plain = drain(assess_daylight(study, DaylightSpec(0.7), electric))
    assert len(plain.zones) > 1 and plain.energy is plain.year is plain.level is None
    assert plain.electric_at(1, 12) == pytest.approx(0.8 * electric.option.picture, rel=0.002)
    assert report.daylight_data(plain)["autonomy"] is None and report.point_rows([plain])[0][4] is None
    with pytest.raises(LumPlaceError, match="weather file"):
        drain(yearly_energy(study, DaylightSpec(0.7), LAYOUT, TYPES, TARGETS))
    with pytest.raises(LumPlaceError, match=r"power of .* is unknown"):
        drain(yearly_energy(study, SPEC, LAYOUT, {PANEL.key: replace(PANEL, watts=None)}, TARGETS))


def test_a_building_sums_its_rooms_with_and_without_windows(lit):
    study, electric = room(shell(depth=8))
    dark, bright = drain(assess_daylight(study, SPEC, electric)), lit[2]
    assert dark.energy.saving == 0 and "No window" in report.daylight_text(dark)
    totals = report.energy_data([dark, bright])
    assert totals["controlled_kwh_per_m2"] == pytest.approx(
        (dark.energy.controlled_kwh + bright.energy.controlled_kwh) / 64
    )
    assert report.building_text([dark, bright]).startswith("1 of 2 rooms")
    assert [len(row) for row in report.room_rows([dark, bright])] == [len(report.ROOM_HEADER.split())] * 2


def test_a_saved_result_is_small_and_reports_and_draws_alone(lit):
    text = codec.dumps(lit[2])
    result = codec.loads(DaylightResult, text)
    assert len(text) < 60_000
    data = json.loads(json.dumps(report.daylight_data(result), allow_nan=False))
    assert data == json.loads(json.dumps(report.daylight_data(lit[2])))
    assert {len(data[key]) for key in ("points", "daylight_factor", "median_lux", "autonomy")} == {len(result.points)}
    assert {len(row) for row in report.point_rows([result])} == {len(report.POINT_HEADER.split())}
    said = report.daylight_text(replace(result, stale=True))
    assert all(words in said for words in ("without blinds", "not EN 15193", "Prague", report.STALE))
    plans = drawings.daylight_factor_plan(result, "a"), drawings.autonomy_plan(result, "b")
    for svg in (*plans, drawings.day_by_hour_chart(result), drawings.day_by_hour_chart(replace(result, energy=None))):
        assert ElementTree.fromstring(svg).get("width") == "180mm"
    assert plans[0].count("<circle") == 8 and "&lt;Room&gt; &amp; co" in daylight_page(result, "D1", METRIC)
    icon = drawings.day_by_hour_icon(result, 64)
    assert (
        icon.shape == (64, 64, 4) and icon[0, 0, 1] > icon[36, 32, 1]
    )  # a winter evening takes more than a summer noon
