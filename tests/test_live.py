"""Editing by hand, and results that follow the scene. Timers need a window: see test_window.py."""

import time

import bpy
import numpy as np
import pytest
from helpers import ours, small_room
from modelling import box, paint

from lumplace import api
from lumplace.lumplace_addon.jobs import live
from lumplace.lumplace_addon.read.evaluated import array_of
from lumplace.lumplace_addon.state import storage, tags


@pytest.fixture
def room(scene):
    made = small_room(scene)
    api.optimize(made)
    return made


def let_the_watcher_work():
    """Do what Blender's main loop would: update the scene, then call the timer until it ends."""
    bpy.context.view_layer.update()
    deadline = time.monotonic() + 120
    while live.step() is not None:
        bpy.context.view_layer.update()
        assert time.monotonic() < deadline, "the watcher never comes to rest"


def plane_lux(room):
    return array_of(ours(room, tags.PLANE)[0].data.attributes["lux"].data, "value", "f4")


def select(*objects):
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]


EDITS = {
    "move": lambda obj: setattr(obj.location, "x", obj.location.x + 0.437),
    "tilt": lambda obj: setattr(obj.rotation_euler, "y", 0.6),
    "dim": lambda obj: setattr(obj.lumplace, "level", 40),
    "delete": lambda obj: bpy.data.objects.remove(obj),
    "duplicate": lambda obj: (
        select(obj),
        bpy.ops.object.duplicate(),
        setattr(bpy.context.object, "location", (3, 2.1, 2.8)),
    ),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_updates_colours_and_verdict_as_a_fresh_evaluation_would(room, edit):
    let_the_watcher_work()
    before, colours = storage.result_of(room).lux, plane_lux(room)
    EDITS[edit](ours(room)[0])
    let_the_watcher_work()
    followed = storage.result_of(room)
    assert followed.option.label == "by hand" and not followed.stale and followed.bound_text == ""
    assert np.abs(followed.lux - before).max() > 10 and np.abs(plane_lux(room) - colours).max() > 10
    assert len(ours(room, tags.LIGHT)) == len(ours(room)) == len(followed.layout)
    assert api.evaluate(room).lux == pytest.approx(followed.lux, rel=1e-4)


def test_a_luminaire_that_does_not_render_does_not_count_and_an_array_is_refused(room):
    first, second, *rest = ours(room)
    first.hide_render = True
    assert api.result(room).assessment.count == len(rest) + 1 and first.children[0].hide_render
    array = second.modifiers.new("Array", "ARRAY")
    let_the_watcher_work()
    assert "modifier" in room.stale and api.result(room).stale
    second.modifiers.remove(array)
    let_the_watcher_work()
    assert not room.stale


def test_deleting_every_luminaire_leaves_a_dark_failing_room(room):
    bpy.data.batch_remove(ours(room))
    figures = api.result(room).assessment
    assert (figures.count, figures.em, figures.meets) == (0, 0, False)


def test_a_target_or_the_maintenance_factor_changes_the_verdict_at_once(room):
    em, colours = storage.result_of(room).assessment.em, plane_lux(room)
    room.targets.lux = 900
    assert not storage.result_of(room).assessment.meets
    room.targets.lux, room.targets.maintenance_factor = 200, 0.4
    assert storage.result_of(room).assessment.meets and storage.result_of(room).assessment.em == pytest.approx(em / 2)
    assert plane_lux(room) == pytest.approx(colours / 2, rel=1e-4)


def test_switching_a_criterion_on_measures_it_for_every_alternative(room):
    room.targets.use_walls = True
    let_the_watcher_work()
    result = storage.result_of(room)
    assert result.search and all(option.readings["walls"].mean() > 50 for option in result.options)


def test_alternatives_switch_and_survive_edits(room):
    result = storage.result_of(room)
    ours(room)[0].location.x += 0.3
    let_the_watcher_work()
    for index, option in reversed(list(enumerate(result.options))):
        bpy.ops.lumplace.choose(index=index)
        let_the_watcher_work()
        assert storage.result_of(room).option.label == option.label and len(ours(room)) == len(option.layout)


def test_editing_another_alternative_keeps_the_earlier_hand_layout(room):
    for index in (0, 1):
        api.choose(room, index)
        for _ in range(2):
            ours(room)[0].location.x += 0.1
            labels = [option.label for option in api.result(room).options]
    assert labels[-2:] == ["by hand", "by hand 2"]


def test_a_layout_made_by_hand_may_mix_types(scene):
    room = small_room(scene)
    for scene.cursor.location in ((1.5, 2, 0), (4.5, 2, 0), (4.5, 2, 0)):
        bpy.ops.lumplace.add_luminaire()
    api.set_luminaire(room, "generic:downlight")
    bpy.ops.lumplace.assign_luminaire()
    let_the_watcher_work()
    result = storage.result_of(room)
    assert result.search is None and result.assessment.watts == 28 + 28 + 16 and not result.warnings
    assert len({obj.data for obj in ours(room)}) == 2


def repaint(scene, room):
    paint(0.5, "Walls").node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (0.1, 0.1, 0.1, 1)


CHANGES = {
    "furniture": lambda scene, room: box("Cupboard", (0, 0, 0), (1, 1, 2), paint(0.3)),
    "shape": lambda scene, room: setattr(room.space, "scale", (1.2, 1, 1)),
    "material": repaint,
    "override": lambda scene, room: setattr(room.calculation, "use_floor", True),
    "plane": lambda scene, room: setattr(room.calculation, "plane_height", 0.85),
    "grid": lambda scene, room: setattr(room.grid.location, "x", room.grid.location.x + 0.1),
    "no grid": lambda scene, room: bpy.data.objects.remove(room.grid),
    "luminaire": lambda scene, room: api.set_luminaire(room, "generic:louvre"),
    "units": lambda scene, room: setattr(scene.unit_settings, "scale_length", 1.1),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_marks_the_result_out_of_date_until_it_is_refreshed(scene, room, change):
    let_the_watcher_work()
    CHANGES[change](scene, room)
    let_the_watcher_work()
    assert room.stale and storage.result_of(room).stale
    colours = array_of(ours(room, tags.PLANE)[0].data.color_attributes[0].data, "color", "f4", 4)
    assert np.ptp(colours[:, :3], axis=1).max() == 0
    bpy.ops.lumplace.refresh()
    let_the_watcher_work()
    assert not room.stale and not api.result(room).stale


def test_what_cannot_change_the_light_leaves_the_result_current(scene, room):
    box("Far Away", (40, 40, 0), (41, 41, 1))
    room.space.name = "Renamed"
    room.space.hide_viewport = True
    room.grid.hide_set(True)
    let_the_watcher_work()
    assert not room.stale and not live.is_updating(scene, room)


def test_undoing_a_change_by_hand_makes_the_result_current_again(room):
    room.space.location.x = 1
    assert api.result(room).stale
    room.space.location.x = 0
    assert not api.result(room).stale


def test_refresh_keeps_a_layout_that_was_changed_by_hand(scene, room):
    ours(room)[0].location = (3, 2.1, 2.8)
    repaint(scene, room)
    bpy.ops.lumplace.refresh()
    assert any((p.x, p.y) == (3, 2.1) for p in api.result(room).layout) and not room.stale


def test_the_plane_is_clipped_to_the_room_and_carries_lux(room):
    plane, result = ours(room, tags.PLANE)[0], storage.result_of(room)
    assert sum(face.area for face in plane.data.polygons) == pytest.approx(25.2, rel=1e-4)
    assert plane.show_in_front and plane.hide_render and plane.data.color_attributes.active_color
    xy = array_of(plane.data.vertices, "co", "f4", 3)[:, :2]
    nearest = np.linalg.norm(xy[:, None] - result.points[:, :2], axis=2).argmin(axis=0)
    assert plane_lux(room)[nearest] == pytest.approx(result.lux, rel=0.1)


def test_display_options(scene, room):
    display, overlay = scene.lumplace.display, ours(room, tags.OVERLAY)[0]
    for name in ("isolux", "extremes", "values"):
        setattr(display, name, False)
        without = len(overlay.data.polygons)
        setattr(display, name, True)
        assert len(overlay.data.polygons) > without
    colours = ours(room, tags.PLANE)[0].data.color_attributes[0].data
    before = array_of(colours, "color", "f4", 4)
    display.use_scale, display.scale = True, 3000
    assert array_of(colours, "color", "f4", 4)[:, 1].mean() < before[:, 1].mean() / 2
    display.mode, room.targets.u0 = "missed", 0.9
    assert len(np.unique(array_of(colours, "color", "f4", 4), axis=0)) == 3
    display.surfaces = ours(room)[0].lumplace.show_solid = True
    let_the_watcher_work()
    assert sum(face.area for face in ours(room, tags.SURFACES)[0].data.polygons) == pytest.approx(
        2 * 25.2 + 20.4 * 2.8, rel=0.05
    )
    assert ours(room, tags.SOLID)[0].parent == ours(room)[0]
    display.surfaces = False
    assert not ours(room, tags.SURFACES)
