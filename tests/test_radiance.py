"""Light against Radiance, run here on the project's own rooms."""

import bpy
import numpy as np
import pytest
from helpers import luminaire_from, lux_at
from modelling import box, gabled, mesh, paint, prism
from radiance import Radiance

from lumplace import api
from lumplace.engine.base.arrays import at_height, centres, pairs
from lumplace.lumplace_addon.read.geometry import read_model

pytestmark = pytest.mark.once
LEANING = luminaire_from(
    lambda c, g: 900 * np.abs(np.cos(g)) * (1 + 0.6 * np.sin(g) * np.cos(c - 0.5)) * np.where(g > 1.6, 0.5, 1)
)


def radiance(folder, lights, rotation):
    return Radiance(folder, read_model(bpy.context.scene, set()), LEANING, np.array(lights, float), rotation)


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
