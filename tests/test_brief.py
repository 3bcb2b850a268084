"""A brief holds all that a design depends on, and nothing of Blender."""

import dataclasses
import pickle
import subprocess
import sys

import bpy
import pytest
from helpers import ROOT, diffuse, ours, small_room
from modelling import box

from lumplace import api
from lumplace.engine.base import codec
from lumplace.lumplace_addon.read.brief import read_brief
from lumplace.lumplace_addon.state import storage

WITHOUT_BLENDER = """
import pickle, sys
sys.modules["bpy"] = sys.modules["mathutils"] = None  # importing either now fails
from lumplace.engine.base.steps import drain
from lumplace.engine.design.solve import optimize
sys.stdout.buffer.write(pickle.dumps(drain(optimize(pickle.load(sys.stdin.buffer)))))
"""


def classroom(_):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "blend_examples/classroom.blend"))
    return bpy.context.scene.lumplace.rooms[0]


def edited_room(scene):
    room = small_room(scene)
    api.optimize(room)
    ours(room)[0].lumplace.locked = True
    room.keep_outs.add().object = box("Vent", (4, 1, 2.7), (5, 2, 2.9))
    return room


@pytest.mark.parametrize("make", [classroom, edited_room])
def test_a_pickled_brief_gives_the_same_result_in_a_process_without_blender(scene, make):
    room = make(scene)
    sent = pickle.dumps(read_brief(room.id_data, room))
    done = subprocess.run([sys.executable, "-c", WITHOUT_BLENDER], input=sent, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()
    outcome, here = pickle.loads(done.stdout), api.optimize(room)
    assert codec.dumps(outcome.result) == codec.dumps(dataclasses.replace(here, marks={}))  # marks are the scene's
    assert outcome.fingerprint.light == storage.fingerprint_of(room).light


def test_a_brief_is_frozen_and_later_edits_do_not_reach_it(scene):
    room = small_room(scene)
    brief = read_brief(scene, room)
    before = pickle.dumps(brief)
    room.targets.lux, room.space.data.vertices[0].co.x = 900, -1
    bpy.context.view_layer.update()
    assert pickle.dumps(brief) == before
    with pytest.raises(dataclasses.FrozenInstanceError):
        brief.rotation = 90


def test_a_luminaire_is_pickled_without_its_table_and_comes_back_as_one_object():
    luminaire = diffuse()
    assert luminaire.table.nbytes > 10 * len(pickle.dumps(luminaire))
    data = pickle.dumps(luminaire)
    first, second = pickle.loads(data), pickle.loads(data)
    assert first is second and first.key == luminaire.key and first.flux == luminaire.flux
