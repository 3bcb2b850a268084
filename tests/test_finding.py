"""Storeys and rooms found from shape alone."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from modelling import box, rectangle, shell

from lumplace import api
from lumplace.engine.base.steps import drain
from lumplace.engine.geometry.finding import find_rooms, floor_levels
from lumplace.engine.geometry.storeys import storeys_of
from lumplace.lumplace_addon.jobs.casters import best_caster
from lumplace.lumplace_addon.jobs.studies import enclosure_of
from lumplace.lumplace_addon.read.geometry import read_model

pytestmark = pytest.mark.once


def wall(x0, y0, x1, y1, low, high):
    return box("Wall", (x0 - 0.1, y0 - 0.1, low), (x1 + 0.1, y1 + 0.1, high))


def walls_round(x0, y0, x1, y1, low, high):
    for ends in ((x0, y0, x1, y0), (x0, y1, x1, y1), (x0, y0, x0, y1), (x1, y0, x1, y1)):
        wall(*ends, low, high)


def house():
    """Three rooms and a shaft below, one with a raised floor; two above. A porch, a balcony, and a flat roof."""
    box("Ground", (-200, -200, -0.4), (200, 200, -0.2))
    for z in (0, 3.6, 6.6):
        box("Slab", (-0.1, -2.1, z - 0.2), (10.1, 6.1, z))
    walls_round(0, 0, 10, 6, 0, 7.4)
    wall(6, 0, 6, 1, 0, 3.4)  # then a doorway with no leaf
    wall(6, 2.1, 6, 6, 0, 3.4)
    wall(6, 1, 6, 2.1, 2.1, 3.4)
    wall(6, 3, 10, 3, 0, 3.4)
    box("Raised floor", (6.1, 3.1, 0), (9.9, 5.9, 0.6))
    wall(0, 5, 1, 5, 0, 3.4)  # the shaft
    wall(1, 5, 1, 6, 0, 3.4)
    box("Suspended ceiling", (0.1, 0.1, 2.5), (5.9, 5.9, 2.52))
    box("Column", (3, 2.4, 0), (4.2, 3.6, 3.4))
    box("Table", (0.5, 1, 0.7), (2.3, 2.5, 0.75))
    wall(4, 0, 4, 6, 3.6, 6.4)
    for x in (0, 10):  # the sides of the porch and the balcony
        wall(x, -2, x, 0, 0, 6.4)
    wall(0, -2, 10, -2, 3.6, 4.6)


def found(scene):
    model = read_model(scene, set())
    levels = drain(floor_levels(model, best_caster()))
    return levels, [drain(find_rooms(model, level, best_caster(), levels)) for level in levels]


def areas(rooms):
    return [room.enclosure.outline.area for room in rooms]


@pytest.mark.parametrize(("degrees", "offset"), [(0, (0, 0, 0)), (25, (800, -500, 40))])
def test_a_house_gives_its_storeys_and_only_its_rooms_in_reading_order(scene, degrees, offset):
    house()
    for obj in scene.objects:
        obj.matrix_world = Matrix.Translation(offset) @ Matrix.Rotation(math.radians(degrees), 4, "Z")
    levels, (lower, upper) = found(scene)
    assert levels == pytest.approx([offset[2], offset[2] + 3.6], abs=0.002)
    assert areas(lower) == pytest.approx([5.8 * 5.8 - 1 - 1.44, 3.8 * 2.8, 3.8 * 2.8], abs=0.25)
    assert [room.floor - offset[2] for room in lower] == pytest.approx([0, 0.6, 0], abs=0.002)
    assert areas(upper) == pytest.approx([3.8 * 5.8, 5.8 * 5.8], abs=0.1)
    for room in lower:
        again = enclosure_of(scene, api.add_room(scene, point=room.point))
        assert again.frame == room.enclosure.frame
        assert np.array_equal(again.outline.segments, room.enclosure.outline.segments)


def test_a_courtyard_is_no_room_but_a_storey_with_no_ceilings_has_rooms(scene):
    box("Floor", (-0.1, -0.1, -0.2), (10.1, 10.1, 0))
    walls_round(0, 0, 10, 10, 0, 3)
    walls_round(3, 3, 7, 7, 0, 3)
    ring, middle = 9.8**2 - 4.2**2, 3.8**2
    assert areas(found(scene)[1][0]) == pytest.approx([ring, middle], abs=0.3)
    for x0, y0, x1, y1 in ((0, 0, 10, 3), (0, 7, 10, 10), (0, 3, 3, 7), (7, 3, 10, 7)):
        box("Roof", (x0, y0, 3), (x1, y1, 3.2))
    assert areas(found(scene)[1][0]) == pytest.approx([ring], abs=0.3)


def test_a_room_of_one_mesh_is_found_by_either_caster(scene, each_caster):
    shell(rectangle(0, 0, 3, 2), 2.6)
    levels, (rooms,) = found(scene)
    assert levels == [0] and areas(rooms) == pytest.approx([6], abs=0.01)


def test_a_model_with_no_rooms_has_no_levels_and_an_empty_one_is_refused(scene):
    with pytest.raises(api.LumPlaceError, match="no geometry"):
        found(scene)
    box("Ground", (0, 0, -0.2), (9, 9, 0))
    assert found(scene) == ([], [])
    assert drain(find_rooms(read_model(scene, set()), 30, best_caster())) == []


@pytest.mark.parametrize(
    ("heights", "storeys"),
    [
        ([], []),
        ([3.2, 0, 0.02, -2.8, 3.2], [2, 1, 1, 0, 2]),
        ([0, 0, 1.2, -0.9, 3, 3, 2], [0, 0, 0, 0, 1, 1, 1]),
        ([0, 0, 1, 2, 3, 3, 4], [0, 0, 0, 1, 1, 1, 1]),
    ],
)
def test_split_levels_join_a_storey_but_never_chain_two_together(heights, storeys):
    assert storeys_of(heights) == storeys


def test_a_real_house_gives_its_walled_rooms(scene, shared):
    bpy.ops.wm.open_mainfile(filepath=str(shared / "buildings/fzk_haus.blend"))
    levels, (ground, attic) = found(bpy.context.scene)
    assert levels == [0, 2.7]
    # The hall, kitchen and living room are open to each other.
    assert areas(ground) == pytest.approx([13.0, 12.5, 22.1, 53.9], abs=0.6)
    assert areas(attic) == pytest.approx([107.2], abs=0.5)


def built_room(z=0):
    """A 6 × 8 m room of separate walls and slabs, with desks. Returns its floor, its ceiling and a wall."""
    floor, ceiling = (box("Slab", (-0.3, -0.3, z + low), (6.3, 8.3, z + low + 0.2)) for low in (-0.2, 3))
    walls_round(-0.1, -0.1, 6.1, 8.1, z, z + 3)
    for x, y in np.ndindex(2, 2):
        box("Desk", (1 + 3 * x, 1.5 + 3 * y, z + 0.7), (2 + 3 * x, 3.3 + 3 * y, z + 0.73))
    return floor, ceiling, bpy.data.objects["Wall"]


@pytest.mark.parametrize("part", [0, 1], ids=["floor", "roof"])
def test_either_slab_of_a_room_finds_the_room_within_its_walls(scene, part):
    box("Ground", (-60, -60, -0.4), (60, 60, -0.2))
    found = enclosure_of(scene, api.add_room(scene, built_room()[part]))
    assert (found.outline.area, found.frame.origin[2], found.height) == pytest.approx((48, 0, 3), abs=0.01)


def test_a_slab_between_storeys_is_the_floor_of_the_upper(scene):
    built_room()
    found = enclosure_of(scene, api.add_room(scene, built_room(3.2)[0]))
    assert (found.outline.area, found.frame.origin[2], found.height) == pytest.approx((48, 3.2, 3), abs=0.01)


def test_one_wall_is_not_taken_for_a_room(scene):
    with pytest.raises(api.LumPlaceError, match="like one wall"):
        api.optimize(api.add_room(scene, built_room()[2]))


def test_a_neighbouring_block_is_skipped_but_a_model_of_plain_boxes_is_not(scene):
    box("Block", (-15, -28, 0), (8, -18, 9))
    assert [room.skip for room in api.add_rooms(scene)] == [False]
    scene.lumplace.rooms.clear()
    built_room()
    room, block = api.add_rooms(scene)
    assert not room.skip and block.skip and "neighbouring building" in block.skip_reason
