"""After one change upon another, a verdict is still for the products, lumens and layers that the user has set."""

import bpy
import numpy as np
import pytest
from helpers import ours, small_room
from modelling import paint, prism, rectangle

from lumplace import api
from lumplace.engine.base.errors import LumPlaceError
from lumplace.engine.report.summary import result_data
from lumplace.lumplace_addon.state import storage
from lumplace.lumplace_addon.ui.overview import warnings_of
from lumplace.lumplace_addon.ui.table import products_of


def second_room(scene):
    room = api.add_room(scene, prism("Other", rectangle(20, 0, 24, 3), 0, 2.8, paint(0.2), paint(0.7), paint(0.5)))
    room.calculation.quality = "draft"
    return room


def names(room):
    return [each.name for each in api.result(room).used]


def test_a_room_type_follows_its_products_correction(scene):
    room = small_room(scene)
    api.set_type(room, "office")
    api.set_luminaire(room, "generic:louvre")
    api.save_type(room)
    corrected = api.correct_luminaire(room, flux=2000)
    api.set_type(room, "office")
    assert room.luminaire == corrected.key


def test_no_alternative_brings_back_the_lumens_from_before_a_correction(scene):
    room = small_room(scene)
    api.optimize(room)
    api.correct_luminaire(room, flux=1800)
    with pytest.raises(LumPlaceError, match="earlier figures"):
        api.choose(room, 0)
    assert not api.evaluate(room).assessment.meets


@pytest.mark.parametrize("by_menu", [False, True])
def test_going_back_to_the_files_figures_takes_the_luminaires_back_too(scene, by_menu):
    room = small_room(scene)
    before, key = api.optimize(room), room.luminaire
    api.correct_luminaire(room, flux=4500)
    bpy.ops.lumplace.use_luminaire(key=key) if by_menu else api.set_luminaire(room, "generic:panel")
    assert api.result(room).assessment.em == pytest.approx(before.assessment.em) and not room.stale


def test_refresh_gives_an_edited_array_its_new_product_and_keeps_its_counts(scene):
    room = small_room(scene)
    api.optimize(room)
    api.fix(room, count=4, rows=2)
    assert len(api.result(room).layout) == 8
    api.set_luminaire(room, "generic:downlight")
    bpy.ops.lumplace.refresh()
    assert names(room) == ["Generic downlight"] and len(api.result(room).layout) == 8


def test_a_verdict_names_the_product_that_it_is_for(scene):
    room = small_room(scene)
    assert not warnings_of(scene, room, api.optimize(room))
    api.set_luminaire(room, "generic:downlight")
    assert products_of(scene, room, None) == "Generic downlight"
    result = api.evaluate(room)
    assert products_of(scene, room, storage.summary_of(room)) == f"{len(result.layout)} × Generic 600 mm panel"
    assert "not 'Generic downlight'" in warnings_of(scene, room, result)[0]


def test_an_edit_keeps_the_product_that_was_chosen_from_a_comparison(scene):
    room = small_room(scene)
    for name in ("panel", "louvre"):
        storage.entry_of(scene, api.set_luminaire(room, f"generic:{name}").key).compare = True
    room.compare = True
    api.choose(room, [each.label for each in api.optimize(room).options].index("Generic louvre"))
    api.fix(room, count=4)
    assert names(room) == ["Generic louvre"] and api.result(room).option.layers[0].found.along.count == 4


def test_a_run_over_all_rooms_keeps_edits_until_they_fail_new_targets(scene):
    small_room(scene)
    second_room(scene)
    room = scene.lumplace.rooms[0]
    api.optimize_all(scene, 0)
    ours(room)[0].location.x += 0.01
    scene.lumplace.luminaires[0].price, room.targets.lux = 80, 300
    assert api.result(room).assessment.meets
    api.optimize_all(scene, 0)
    assert api.result(room).search is None
    room.targets.lux = 900
    assert not api.result(room).assessment.meets
    api.optimize_all(scene, 0)
    assert api.result(room).assessment.meets


def test_a_layout_edited_by_hand_keeps_its_tiles(scene):
    room = small_room(scene, 7, 5)
    api.optimize(room)
    api.fix(room, count=3)
    api.result(room)
    ours(room)[0].lumplace.level = 90
    by_hand = api.result(room)
    assert api.choose(room, 0).tiling != by_hand.tiling
    result = api.choose(room, by_hand.chosen)
    tiles = np.array([(room.grid.matrix_world @ face.center)[:2] for face in room.grid.data.polygons])
    assert max(np.abs(tiles - [p.x, p.y]).sum(axis=1).min() for p in result.layout) < 1e-3


def test_a_removed_layer_leaves_the_result(scene):
    room = small_room(scene)
    api.add_layer(room, "wall_row")
    api.fix(room.layers[0], count=3)
    api.optimize(room)
    api.remove_layer(room, 0)
    result = api.evaluate(room)
    assert [(each["kind"], each["total"]) for each in result_data(result)["layers"]] == [
        ("wall_row", len(result.layout))
    ]
