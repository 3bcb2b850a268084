"""The placed lights against the engine, in a real render."""

import bpy
import numpy as np
import pytest
from helpers import luminaire_from, lux_at, use
from modelling import empty_scene, paint, prism, rectangle

import lumplace
from lumplace import api
from lumplace.engine.base.arrays import at_height, centres, pairs
from lumplace.engine.photometry.generic import generic_luminaire
from lumplace.engine.photometry.luminaire import Shape
from lumplace.lumplace_addon.build.lights import LUMENS_A_WATT, light_colour
from lumplace.lumplace_addon.read.shaders import LUMINANCE

FLOOR = 0.3


def render(scene, path, samples):
    scene.render.engine, scene.render.filepath = "CYCLES", str(path)
    scene.render.resolution_x, scene.render.resolution_y, scene.render.image_settings.file_format = 96, 64, "OPEN_EXR"
    cycles = scene.cycles
    cycles.samples, cycles.use_denoising, cycles.use_adaptive_sampling, cycles.sample_clamp_indirect = (
        samples,
        False,
        False,
        0,
    )
    cycles.max_bounces = cycles.diffuse_bounces = 24
    bpy.ops.render.render(write_still=True)
    return (np.array(bpy.data.images.load(str(path)).pixels[:]).reshape(64, 96, 4)[..., :3] * LUMINANCE).sum(axis=2)


def look(scene, metres, up=False):
    scene.collection.objects.link(camera := bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")))
    camera.data.type, camera.data.ortho_scale, camera.data.clip_end = "ORTHO", 6 / metres, 9 / metres
    camera.location, camera.rotation_euler.x, scene.camera = np.array([3, 2, 1]) / metres, np.pi * up, camera


@pytest.mark.parametrize("metres", [1, 0.01])
def test_cycles_is_within_5_per_cent_without_the_add_on(add_on, tmp_path, metres):
    scene = empty_scene()
    scene.unit_settings.scale_length = metres
    plan = np.array(rectangle(0, 0, 6, 4)) / metres
    room = api.add_room(scene, prism("Room", plan, 0, 3 / metres, paint(FLOOR), paint(0.7), paint(0.5)))
    leaning = luminaire_from(
        lambda c, g: 900 * np.abs(np.cos(g)) * (1 + 0.9 * np.sin(g) * np.cos(c - 0.7)) * np.where(g > 1.6, 0.4, 1),
        0.3,
        kelvin=2700,
    )
    pendant = generic_luminaire("pendant")
    use(room, leaning), use(room, pendant)
    api.evaluate(
        room, [api.Placement(1.5, 1.5, 2.6, 40, leaning.key), api.Placement(4.4, 2.3, 2.4, 100, pendant.key, 0.6)]
    )
    points = at_height(pairs(centres(0, 6, 24), centres(0, 4, 16)), 0)
    wanted = lux_at(room, leaning, [(1.5, 1.5, 2.6)], points, rotation=40, rays=256)
    wanted += 0.6 * lux_at(room, pendant, [(4.4, 2.3, 2.4)], points, rotation=100, rays=256)
    look(scene, metres)
    lumplace.unregister()
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "lit.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "lit.blend"))
        lux = render(bpy.context.scene, tmp_path / "floor.exr", 128) * LUMENS_A_WATT * np.pi / FLOOR
    finally:
        lumplace.register()
    blocks, wanted = lux.reshape(4, 16, 6, 16).mean(axis=(1, 3)), wanted.reshape(4, 4, 6, 4).mean(axis=(1, 3))
    assert blocks == pytest.approx(wanted, rel=0.05) and lux.mean() == pytest.approx(wanted.mean(), rel=0.02)


def test_the_face_glows_but_lights_nothing(scene, tmp_path):
    room = api.add_room(scene, prism("Room", rectangle(0, 0, 6, 4), 0, 3, paint(0.5)))
    api.evaluate(room, [api.Placement(3, 2, 3)])
    assert api.result(room).used[0].opening == Shape(0.56, 0.56)
    for light in bpy.data.lights:
        light.energy = 0
    look(scene, 1, up=True)
    image = render(scene, tmp_path / "ceiling.exr", 16)
    assert image[32, 48] > 4 and image[:20].max() == 0


def test_colour_temperature_keeps_the_luminance():
    warm, cool = (light_colour(luminaire_from(lambda c, g: 1, kelvin=k)) for k in (2700, 6500))
    assert (
        (warm * LUMINANCE).sum() == pytest.approx(1)
        and warm[0] > 5 * warm[2]
        and cool == pytest.approx([1, 1, 1], abs=0.06)
    )


def test_exposure_follows_the_light(scene):
    room = api.add_room(scene, prism("Room", rectangle(0, 0, 6, 4), 0, 3, paint(0.5)))
    exposures = []
    for level in (1, 0.25):
        api.evaluate(room, [api.Placement(3, 2, 3, level=level)])
        bpy.ops.lumplace.set_exposure()
        exposures.append(scene.view_settings.exposure)
    assert exposures[1] - exposures[0] == pytest.approx(2, abs=1e-3)
