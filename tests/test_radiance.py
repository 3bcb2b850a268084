"""Light against Radiance, run here on the project's own rooms."""

import math

import bpy
import numpy as np
import pytest
from helpers import luminaire_from, lux_at
from modelling import box, gabled, mesh, paint, prism, rectangle, shell
from radiance import Radiance

from lumplace import api
from lumplace.engine.base.arrays import at_height, centres, pairs
from lumplace.lumplace_addon.read.geometry import read_model

pytestmark = pytest.mark.once
LEANING = luminaire_from(
    lambda c, g: 900 * np.abs(np.cos(g)) * (1 + 0.6 * np.sin(g) * np.cos(c - 0.5)) * np.where(g > 1.6, 0.5, 1)
)


def radiance(folder, lights, rotation):
    return Radiance.of_level(folder, read_model(bpy.context.scene, set()), LEANING, np.array(lights, float), rotation)


def assert_agrees(ours, theirs, mean, rms):
    assert ours.mean() == pytest.approx(theirs.mean(), rel=mean)
    assert np.sqrt(np.mean((ours / theirs - 1) ** 2)) < rms


def test_walls_ceiling_and_cylinders_in_a_furnished_l_shaped_room(scene, tmp_path):
    plan = [(0, 0), (7, 0), (7, 3), (4, 3), (4, 6), (0, 6)]
    room = api.add_room(scene, prism("Room", plan, 0, 3, paint(0.25), paint(0.75), paint(0.55)))
    box("Desk", (1, 1, 0.7), (2.6, 1.8, 0.73), paint(0.45))
    box("Cupboard", (3.4, 4, 0), (4, 5.5, 2), paint(0.3))
    lights = [(2, 2, 2.3), (5.5, 1.5, 2.3), (1.8, 4.5, 2.3)]
    theirs, xy = radiance(tmp_path, lights, 30), pairs(centres(0, 3.2, 3), centres(0, 6, 5))
    wall = np.insert(pairs(centres(0, 6, 6), centres(0.3, 2.7, 3)), 0, 0, axis=1)
    for points, normal in ((at_height(xy, 0.75), (0, 0, 1)), (at_height(xy, 3), (0, 0, -1)), (wall, (1, 0, 0))):
        wanted = theirs.lux(points, np.array(normal, float))
        assert_agrees(lux_at(room, LEANING, lights, points, normal, 30), wanted, 0.01, 0.025)
    eyes, turns = at_height(xy[::2], 1.2), np.radians(np.arange(0, 360, 30))
    ways = np.tile(np.column_stack([np.cos(turns), np.sin(turns), 0 * turns]), (len(eyes), 1))
    wanted = theirs.lux(np.repeat(eyes, len(turns), axis=0), ways, 1024).reshape(len(eyes), -1).mean(axis=1)
    assert_agrees(lux_at(room, LEANING, lights, eyes, (0, 0, 0), 30), wanted, 0.01, 0.02)


def test_a_pitched_roof_with_a_glass_screen(scene, tmp_path):
    room = api.add_room(scene, gabled(7, 5, 2.2, 4, paint(0.3), paint(0.8), paint(0.6)))
    mesh("Screen", [(4, 0.5, 0), (4, 4.5, 0), (4, 4.5, 2.2), (4, 0.5, 2.2)], [[0, 1, 2, 3]], [paint(0.5, alpha=0.4)])
    lights, points = [(2, 2.5, 2.6)], at_height(pairs(centres(0, 7, 7), centres(0, 5, 4)), 0.75)
    wanted = radiance(tmp_path, lights, 0).lux(points, np.array([0, 0, 1.0]), 8192)
    assert_agrees(lux_at(room, LEANING, lights, points), wanted, 0.01, 0.025)


def test_a_mixed_scheme_with_tilted_and_wall_mounted_luminaires(scene, tmp_path):
    room = api.add_room(scene, shell(rectangle(0, 0, 6, 4.4), 3.2))
    room.targets.preset, room.calculation.judged_on = "canteen", "standard"
    api.set_luminaire(room, "generic:downlight")
    api.fix(room, count=2, rows=1)
    spots, sconces = api.add_layer(room, "wall_row", "generic:downlight"), api.add_layer(room, "wall_lights")
    bulkheads = api.add_layer(room, "wall_lights", "generic:downlight")
    spots.pattern.use_tilt, spots.pattern.tilt, bulkheads.pattern.height = True, math.radians(30), 2.6
    for layer, wall in ((spots, "1"), (sconces, "2"), (bulkheads, "3")):
        layer.pattern.walls = wall
        api.fix(layer, count=2)
    board = box("Board", (2, 4.37, 0.9), (4, 4.4, 1.7), paint(0.4))
    api.fix(api.add_layer(room, "board_row", "generic:washer", [board]), count=1, row_offset=1.2)
    sconces.pattern.height = 2.4
    result = api.optimize(room)
    leans = {round(math.degrees(math.acos(p.orientation()[2, 2]))) for p in result.layout}
    assert len(result.layout) == 9 and leans == {0, 30, 90} and sum(p.on_wall for p in result.layout) == 4
    theirs = Radiance(tmp_path, read_model(scene, set()), result.layout, result.luminaires)
    wanted = theirs.lux(result.points, np.array([0, 0, 1.0]), 2048)
    assert_agrees(result.lux / result.targets.maintenance_factor, wanted, 0.01, 0.025)
    face = result.site.elevations[0]
    wanted = theirs.lux(result.site.frame.to_world(face.points), np.array([0, -1.0, 0]), 2048)
    assert_agrees(result.option.readings["task:0"], wanted, 0.01, 0.025)
