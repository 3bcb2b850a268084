"""CIE 171:2006, cases 5.9 to 5.14: a black room of 4 × 4 × 3 m under the overcast sky, in percent of the open lux."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from daylight_rooms import BLACK, GLASS, brief_of, pane, pierced, shell

from lumplace.engine.base.steps import drain
from lumplace.engine.daylight.coefficients import EFFORTS, let_in_daylight
from lumplace.engine.daylight.glazing import Panes
from lumplace.engine.daylight.openings import find_openings
from lumplace.engine.daylight.spec import DaylightSpec
from lumplace.engine.daylight.surroundings import build_surroundings
from lumplace.engine.daylight.windows import survey_windows
from lumplace.engine.geometry.interior import Ceiling, Interior
from lumplace.engine.geometry.rays import EmbreeCaster, build_tracer
from lumplace.engine.geometry.relief import Relief
from lumplace.engine.geometry.surfaces import Material
from lumplace.engine.light.direct import Sensors

pytestmark = pytest.mark.once

WRONG = np.nan  # a published value that is known to be wrong
GREY = Material("Grey", 0.3)
SMALL_ROOF, WHOLE_ROOF, SMALL_WALL, WHOLE_WALL = (1.5, 2.5, 1.5, 2.5), (0, 4, 0, 4), (1, 3, 1, 2), (0, 4, 0, 3)
FROM_THE_BACK = np.arange(3.75, 0, -0.5)
WALL = Sensors.facing(np.array([(2, 4, z) for z in np.arange(2.75, 0, -0.5)]), np.array([0, -1, 0]))
FLOOR = Sensors.facing(np.array([(2, y, 0) for y in FROM_THE_BACK]), np.array([0, 0, 1]))
CEILING = Sensors.facing(np.array([(2, y, 3) for y in FROM_THE_BACK]), np.array([0, 0, -1]))


def percent(sensors, window=None, rooflight=None, more=(), ground=0.3):
    """The room is made here and not found, as one with no roof at all would be given a ceiling."""
    brief, spec = brief_of([*shell(window, rooflight, finishes=[BLACK] * 3), *more]), DaylightSpec(0.88)
    enclosure = brief.location.enclosure()
    tracer = drain(build_tracer(drain(brief.model.crop(enclosure.frame, enclosure.reach)), EmbreeCaster))
    air = np.random.default_rng(0).uniform(0.2, 2.8, (60, 3))
    outline, level = enclosure.outline, Relief(enclosure.outline.box, np.zeros((1, 1)))
    room = Interior(enclosure.frame, outline, 3.0, tracer, air, enclosure.box(3), air[:0], level, Ceiling.MODELLED)
    openings, _ = drain(find_openings(room, Panes(brief.model.materials, spec).is_glass, air, EmbreeCaster))
    surroundings = drain(build_surroundings(brief.model, room, spec, {}, EmbreeCaster))
    _, brightness = drain(survey_windows(room, openings, surroundings))
    effort = replace(EFFORTS["draft"], point_rays=EFFORTS["fine"].point_rays, paths=EFFORTS["fine"].paths)
    sensors = Sensors.joined(sensors)
    _, found = drain(let_in_daylight(surroundings, openings, brightness, effort, {}, sensors, np.ones(len(sensors))))
    return found.daylight_factor(ground)


@cache
def under_an_overhang(depth):
    """The facade is as endless as the overhang, whose underside then sees half of the ground."""
    facade = ("Facade", BLACK, pierced(1, 0, (-60, 60, -60, 3), WHOLE_WALL))
    overhang = ("Overhang", GREY, [pane(2, 3, (-60, 60, -depth, 0))])
    return percent([FLOOR], window=SMALL_WALL, more=[facade, overhang])


def check(found, *rows):
    wanted = np.concatenate(rows)
    is_off = np.abs(found - wanted) > np.maximum(0.03 * wanted, 0.02)
    assert len(found) == len(wanted) and np.isfinite(found).all()
    assert not is_off.any(), list(zip(np.flatnonzero(is_off), found[is_off], wanted[is_off], strict=True))


@pytest.mark.parametrize(
    ("hole", "has_glass", "wall", "floor"),
    [
        (SMALL_ROOF, False, [0.56, 1.78, 2.32, 2.20, 1.82, 1.43], [2.29, 3.07, 3.82, 4.29]),
        (WHOLE_ROOF, False, [WRONG, 32.32, 26.79, 21.78, 17.53, 14.05], [31.36, 36.76, 40.71, 42.76]),
        (SMALL_ROOF, True, [0.19, 1.26, 1.90, 1.87, 1.57, 1.24], [2.00, 2.70, 3.36, 3.78]),
        (WHOLE_ROOF, True, [WRONG, 25.63, 22.14, 18.43, 15.03, 12.15], [27.44, 32.23, 35.73, 37.56]),
    ],
    ids=["5.9 1x1", "5.9 4x4", "5.10 1x1", "5.10 4x4"],
)
def test_an_opening_in_the_roof(hole, has_glass, wall, floor):
    glass = [("Pane", GLASS, [pane(2, 3, hole)])] * has_glass
    check(percent([WALL, FLOOR], rooflight=hole, more=glass), wall, floor, floor[::-1])


@pytest.mark.parametrize(
    ("hole", "has_glass", "wall", "floor", "ceiling"),
    [
        (SMALL_WALL, False, [0.95, 1.06, 1.28, 1.71, 2.06, 2.14], [0.95, 1.38, 2.07, 3.19, 4.97, 7.42, 9.11, 5.04],
         [0.38, 0.53, 0.75, 1.08, 1.56, 2.14, 2.40, 1.24]),
        (WHOLE_WALL, False, [5.29, 6.46, 7.67, 8.88, 9.73, 10.29],
         [4.50, 6.15, 8.53, 12.00, 16.97, 23.91, 33.08, 44.43], [1.74, 2.29, 3.06, 4.14, 5.63, 7.65, 10.27, 13.59]),
        (SMALL_WALL, True, [0.84, 0.94, 1.12, 1.50, 1.81, 1.89], [0.83, 1.21, 1.81, 2.78, 4.28, 6.26, 7.02, 2.13],
         [0.33, 0.46, 0.65, 0.94, 1.34, 1.80, 1.85, 0.53]),
        (WHOLE_WALL, True, [4.65, 5.69, 6.75, 7.82, 8.56, 9.04], [3.94, 5.36, 7.41, 10.34, 14.42, 19.74, 25.70, 30.40],
         [1.52, 2.00, 2.66, 3.57, 4.80, 6.36, 8.09, 9.55]),
    ],
    ids=["5.11 2x1", "5.11 4x3", "5.12 2x1", "5.12 4x3"],
)  # fmt: skip
def test_an_opening_in_a_wall(hole, has_glass, wall, floor, ceiling):
    glass = [("Pane", GLASS, [pane(1, 0, hole)])] * has_glass
    check(percent([WALL, FLOOR, CEILING], window=hole, more=glass), wall, floor, ceiling)


@pytest.mark.parametrize(
    ("depth", "floor"),
    [
        (0.5, [0.95, 1.38, 2.07, 3.19, 4.97, 7.42, 8.07, 0.21]),
        (1.0, [0.94, 1.38, 2.07, 3.19, 4.58, 5.52, 3.95, 0.19]),  # by integration: the published row is another sky's
        (2.0, [0.90, 1.16, 1.50, 1.90, 2.20, 1.68, np.nan, np.nan]),  # the next two tests have the last two
    ],
)
def test_5_13_an_overhang(depth, floor):
    check(under_an_overhang(depth), floor)


def test_5_13_points_that_see_only_the_overhang_have_its_exact_light():
    x, z = np.meshgrid(np.linspace(-0.995, 0.995, 200), np.linspace(1.0025, 1.9975, 200))
    form_factors = [2 * np.mean(y * z / (x * x + y * y + z * z) ** 2) / np.pi for y in FROM_THE_BACK[-2:]]
    assert under_an_overhang(2.0)[-2:] == pytest.approx(100 * 0.3 * 0.3 / 2 * np.array(form_factors), rel=0.03)


@pytest.mark.xfail(strict=True, reason="these two published values are 0.03 above the exact ones")
def test_5_13_points_that_see_only_the_overhang_have_the_published_light():
    check(under_an_overhang(2.0)[-2:], [0.40, 0.21])


@pytest.mark.parametrize(
    ("height", "floor"),
    [
        (3, [0.88, 1.34, 2.07, 3.19, 4.97, 7.42, 9.11, 5.04]),
        (6, [0.15, 0.21, 0.52, 1.48, 3.39, 7.15, 9.11, 5.04]),  # by integration, as is the next: the published
        (9, [0.15, 0.21, 0.30, 0.43, 0.62, 3.33, 9.11, 5.04]),  # rows have the wall reflect too much
    ],
)
def test_5_14_a_wall_opposite(height, floor):
    # The case lights the wall by the sky alone.
    wall = ("Opposite", GREY, [pane(1, -6, (-100, 100, 0, height))])
    check(percent([FLOOR], window=SMALL_WALL, more=[wall], ground=0), floor)
