"""Runs inside a windowed Blender, for test_window.py. Each scenario prints PASS or FAIL with its name."""

import os
import sys
import traceback
from pathlib import Path

import addon_utils
import bpy
import modelling
from modelling import box, glaze, mesh, paint, rectangle, shell
from window import PACKAGE, play, press, show_sidebar, until, view_area, viewport


def module(name):
    return sys.modules[f"{PACKAGE}.lumplace_addon.{name}"]


def room():
    return bpy.context.scene.lumplace.rooms[0]


def result():
    return module("state.storage").result_of(room())


def state():
    kinds = ("objects", "meshes", "lights", "materials", "texts", "collections", "scenes")
    return [sorted(getattr(bpy.data, kind).keys()) for kind in kinds], [
        each.result for each in bpy.context.scene.lumplace.rooms
    ]


def luminaires():
    return [obj for obj in bpy.context.scene.objects if obj.get("lumplace_role") == "luminaire"]


def call(operator, *arguments, **settings):
    with viewport():
        return operator(*arguments, **settings)


def is_modal():
    return any("LUMPLACE" in each.bl_idname for each in bpy.context.window_manager.windows[0].modal_operators)


def is_idle():
    return (
        not is_modal()
        and not module("ui.progress").current
        and not bpy.app.timers.is_registered(module("jobs.live").step)
    )


def start(slow=True, share=0.05):
    """Begin a run, and take it past a share of its work here, as a short one could end between two looks at it."""
    room().calculation.quality = "fine" if slow else "draft"
    call(bpy.ops.ed.undo_push, message="Ready")
    before = state()
    assert call(bpy.ops.lumplace.optimize, "INVOKE_DEFAULT", True) == {"RUNNING_MODAL"}
    run = module("ui.progress").current
    while run.progress.share < share and not run.is_done:
        run.advance()
    yield from ()
    return before


def finish():
    press("F19")  # an operator whose run was stopped ends at its next event
    yield from until(is_idle)


def optimised():
    before = yield from start(slow=False)
    yield from finish()
    assert result().assessment.meets and len(luminaires()) == len(result().layout) and not room().stale
    return before


def a_run_is_one_undo_step(scratch):
    before = yield from optimised()
    after = state()
    assert view_area().spaces.active.shading.color_type == "TEXTURE"
    press("Z", ctrl=True)
    yield from until(lambda: state() == before, 10)
    press("Z", ctrl=True, shift=True)
    yield from until(lambda: state() == after, 10)
    yield from finish()
    assert not room().stale


def escape_leaves_the_scene_untouched(scratch):
    before = yield from start()
    press("ESC")
    yield from finish()
    assert state() == before


def the_viewport_stays_usable(scratch):
    yield from start()
    view = view_area().spaces.active.region_3d
    before = view.view_distance
    press("WHEELUPMOUSE")
    yield from until(lambda: view.view_distance != before, 10)
    assert is_modal()
    press("ESC")


def undo_cancels_the_run(scratch):
    yield from start()
    press("Z", ctrl=True)
    yield from finish()
    assert not luminaires()


def removing_the_room_cancels_the_run(scratch):
    before = yield from start()
    call(bpy.ops.lumplace.remove_room)
    yield from finish()
    assert state() == (before[0], [])


def deleting_the_rooms_mesh_gives_a_stale_result(scratch):
    yield from start(slow=False)
    bpy.data.objects.remove(room().space)
    yield from finish()
    assert room().stale and len(luminaires()) == len(result().layout)


def deleting_the_grid_leaves_a_whole_result(scratch):
    call(bpy.ops.lumplace.make_grid)
    room().grid.location.z -= 0.1
    yield from start()
    bpy.data.objects.remove(room().grid)
    yield from finish()
    assert room().stale == "The grid has changed." and len(luminaires()) == len(result().layout)


def a_target_changed_during_the_run_decides_the_verdict(scratch):
    yield from start(slow=False)
    room().targets.lux = 2000
    yield from finish()
    assert result().targets.lux == 2000 and not result().assessment.meets


def edit_mode_makes_the_run_wait(scratch):
    before = yield from start(slow=False)
    press("TAB")
    yield from until(lambda: module("ui.progress").current.is_done)
    yield 0.5
    assert bpy.context.mode == "EDIT_MESH" and state() == before
    press("TAB")
    yield from finish()
    assert result().assessment.meets and not room().stale


def loading_a_file_cancels_the_run(scratch):
    call(bpy.ops.wm.save_as_mainfile, filepath=str(scratch / "other.blend"), copy=True)
    before = yield from start()
    bpy.ops.wm.open_mainfile(filepath=str(scratch / "other.blend"))
    yield 0.5
    yield from finish()
    assert state() == before


def saving_during_a_run_saves_the_scene_as_it_was(scratch):
    before = yield from start(slow=False)
    call(bpy.ops.wm.save_as_mainfile, filepath=str(scratch / "during.blend"), copy=True)
    yield from finish()
    assert luminaires()
    bpy.ops.wm.open_mainfile(filepath=str(scratch / "during.blend"))
    yield 0.5
    assert state() == before


def a_second_press_is_refused(scratch):
    yield from start(slow=False)
    try:
        call(bpy.ops.lumplace.optimize, "INVOKE_DEFAULT")
        raise AssertionError("a second run began")
    except RuntimeError as error:
        assert "under way" in str(error)
    yield from finish()
    assert len(luminaires()) == len(result().layout)


def disabling_the_add_on_stops_everything(scratch):
    before = yield from start()
    progress, live = module("ui.progress"), module("jobs.live")
    live.follow_soon(bpy.context.scene, room().uid)
    addon_utils.disable(PACKAGE)
    press("F19")
    yield 1
    handlers = [each for name in dir(bpy.app.handlers) if isinstance(each := getattr(bpy.app.handlers, name), list)]
    left = [handler for each in handlers for handler in each if PACKAGE in handler.__module__]
    stopped = not (left or progress.current or bpy.app.timers.is_registered(live.step))
    addon_utils.enable(PACKAGE, default_set=True)
    assert stopped and not is_modal() and state() == before


def an_error_in_the_engine_changes_nothing(scratch):
    engine = sys.modules[f"{PACKAGE}.engine.design.optimization"]
    original, engine.start_patterns = engine.start_patterns, lambda *_: 1 / 0
    try:
        before = yield from start(slow=False, share=0)
        yield from finish()
    finally:
        engine.start_patterns = original
    assert state() == before
    press("ESC")  # closes the error's pop-up


def dragging_a_luminaire_updates_before_it_is_dropped(scratch):
    yield from optimised()
    before, window, area = result().lux, bpy.context.window_manager.windows[0], view_area()
    for obj in bpy.context.scene.objects:
        obj.select_set(obj == luminaires()[0])
    press("G")
    press("Z", shift=True)
    for step in range(1, 4):
        yield 0.3
        window.event_simulate(
            "MOUSEMOVE", "NOTHING", x=area.x + area.width // 3 + 8 * step, y=area.y + area.height // 2
        )
    yield from until(lambda: abs(result().lux - before).max() > 5, 20)
    assert any("TRANSFORM" in each.bl_idname for each in window.modal_operators)
    press("ESC")
    yield from until(lambda: result().search, 20)


def a_change_is_noticed_and_then_nothing_runs(scratch):
    room().space.hide_set(True)
    yield from optimised()
    box("Cupboard", (0, 0, 0), (1, 1, 2), paint(0.3))
    yield from until(lambda: room().stale, 20)
    call(bpy.ops.lumplace.refresh, "INVOKE_DEFAULT", True)
    yield from finish()
    updates = []
    bpy.app.handlers.depsgraph_update_post.append(watch := lambda *_: updates.append(1))
    yield 2
    bpy.app.handlers.depsgraph_update_post.remove(watch)
    assert not room().stale and is_idle() and not updates


def every_panel_draws(scratch):
    room().tasks.add().object = box("Desk", (1, 1, 0.7), (2.6, 1.8, 0.74), paint(0.4))
    room().targets.use_parts = True
    call(bpy.ops.lumplace.override_material, material="Walls")
    panels = [cls for cls in module("registration")._CLASSES if issubclass(cls, bpy.types.Panel)]
    drawn = set()

    def draw_all(self, context):
        for cls in (cls for cls in panels if cls.poll(context)):
            panel = type("Shown", (), {"detail": getattr(cls, "detail", None)})()
            cls.fill(panel, self.layout, context, room())
            drawn.add(cls)

    bpy.types.LUMPLACE_PT_room.append(draw_all)
    yield from optimised()
    glaze(room().space, 2, [(1, 5)], 0.9, 2.4)
    bpy.context.scene.lumplace.daylight.city = "Rome"
    call(bpy.ops.lumplace.daylight)
    bpy.context.scene.lumplace.daylight.view = "moment"
    room().compare, room().search.method = True, "paper"
    call(bpy.ops.lumplace.plan_view)
    yield from until(lambda: drawn == set(panels), 20)
    bpy.types.LUMPLACE_PT_room.remove(draw_all)
    assert view_area().spaces.active.region_3d.view_perspective == "ORTHO"


def every_kind_of_layer_runs_and_its_fields_edit_it_live(scratch):
    room().calculation.quality = "draft"
    bpy.context.scene.lumplace.rooms[0].targets.preset = "canteen"
    desk, board = box("Desk", (1.6, 1.7, 0.7), (4.6, 2.5, 0.74)), box("Board", (0, 1, 0.9), (0.02, 3.2, 2))
    line = mesh("Line", [(1.6, 3.6, 0), (3, 3.3, 0), (5, 3.6, 0)], [])
    line.data.edges.add(2)
    line.data.edges.foreach_set("vertices", [0, 1, 1, 2])
    for kind, guide in (
        ("rows", None),
        ("wall_row", None),
        ("board_row", board),
        ("tasks", desk),
        ("wall_lights", None),
        ("curve", line),
    ):
        for obj in bpy.context.scene.objects:
            obj.select_set(obj == guide)
        assert call(bpy.ops.lumplace.add_layer, kind=kind) == {"FINISHED"}
        call(bpy.ops.lumplace.optimize, "INVOKE_DEFAULT", True)
        yield from finish()
        assert [each.kind for each in result().option.layers] == ["field", kind] and not room().stale, kind
        pattern, own, em = room().layers[0].pattern, [p for p in result().layout if p.layer], result().assessment.em
        assert own and len(luminaires()) == len(result().layout)
        pattern.count += 1 if pattern.count < 2 else -1
        yield 0.1
        yield from until(is_idle)
        assert not pattern.refusal and result().assessment.em != em and len(luminaires()) == len(result().layout), kind
        assert result().option.layers[1].found.along.count == pattern.count
        call(bpy.ops.lumplace.remove_layer, index=1)
        room().tasks.clear()


def two_storeys():
    """Put the example building in the place of the one room."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(modelling.__file__).with_name("two_storeys.blend")), load_ui=False)
    yield 0.3
    yield from show_sidebar()
    rooms = [each for each in bpy.context.scene.lumplace.rooms if not each.skip]
    for each in rooms:
        each.calculation.quality = "draft"
    return rooms


def lit_building():
    rooms = yield from two_storeys()
    call(bpy.ops.lumplace.optimize, "INVOKE_DEFAULT", True, all_rooms=True, only_outdated=True)
    yield from finish()
    assert all(each.revision and not each.stale for each in rooms)
    return rooms


def children():
    return Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()


def escape_keeps_the_finished_rooms_and_ends_the_workers(scratch):
    rooms = yield from two_storeys()
    for each in rooms:
        each.calculation.quality = "fine"
    os.environ["LUMPLACE_WORKERS"], before = "2", children()
    call(bpy.ops.lumplace.optimize, "INVOKE_DEFAULT", True, all_rooms=True, only_outdated=True)
    yield from until(lambda: any(each.revision for each in rooms))
    assert len(children()) == len(before) + 2
    assert f" of {len(rooms)}: " in module("ui.progress").current.progress.subject
    press("ESC")
    yield from finish()
    kept = {each.uid: each.revision for each in rooms if each.revision}
    assert 0 < len(kept) < len(rooms) and children() == before
    assert {obj["lumplace_room"] for obj in luminaires()} == set(kept) and not any(each.stale for each in rooms)
    for each in (each for each in rooms if not each.revision):
        each.calculation.quality = "draft"
    call(bpy.ops.lumplace.optimize, "INVOKE_DEFAULT", True, all_rooms=True, only_outdated=True)
    yield from finish()
    assert all(each.revision == kept.get(each.uid, each.revision) != "" for each in rooms)


def a_plan_follows_the_room_and_ends_when_the_view_turns(scratch):
    rooms = yield from lit_building()
    space, scene = view_area().spaces.active, bpy.context.scene

    def settings():
        return space.clip_end, space.shading.light, space.overlay.show_extras

    def legends():
        return [obj for obj in scene.objects if obj.get("lumplace_role") == "storey"]

    before = settings()
    call(bpy.ops.lumplace.plan_view, whole_storey=True)
    yield from finish()
    assert space.clip_end < 3.5 and space.region_3d.view_location.z < 3 and len(legends()) == 1
    scene.lumplace.active_index = scene.lumplace.rooms.find(rooms[-1].name)
    yield from finish()
    assert space.region_3d.view_location.z > 3 and len(legends()) == 1
    press("NUMPAD_2")
    yield from until(lambda: settings() == before and not legends(), 20)
    call(bpy.ops.lumplace.plan_view, whole_storey=True)
    yield from finish()
    addon_utils.disable(PACKAGE)
    is_restored = settings() == before and not legends()
    addon_utils.enable(PACKAGE, default_set=True)
    assert is_restored


def an_export_goes_on_in_steps_after_the_file_browser(scratch):
    yield from lit_building()
    windows = bpy.context.window_manager.windows
    for kind, name, ending in (("report", "b.html", "</html>"), ("ifc", "b.ifc", "END-ISO-10303-21;")):
        call(bpy.ops.lumplace.export, "INVOKE_DEFAULT", kind=kind, all_rooms=True)
        yield from until(lambda: len(windows) > 1 and windows[1].screen.areas[0].spaces.active.params)
        yield 0.5
        area = windows[1].screen.areas[0]
        area.spaces.active.params.directory, area.spaces.active.params.filename = bytes(scratch), name
        runs, progress = [], module("ui.progress")
        original = progress.start
        progress.start = lambda *words, start=original, runs=runs: runs.append(start(*words)) or runs[-1]
        with bpy.context.temp_override(window=windows[1], area=area):
            bpy.ops.file.execute()
        yield from until((scratch / name).exists)
        yield from finish()
        progress.start = original
        assert len(runs) == 1 and runs[0].is_done and (scratch / name).read_text("utf-8").strip().endswith(ending)


def daylight_runs_modally_follows_the_slider_and_goes_out_of_date(scratch):
    glaze(room().space, 2, [(1, 5)], 0.9, 2.4)
    settings = bpy.context.scene.lumplace.daylight
    settings.city, room().calculation.quality = "Oslo", "fine"
    before = state()
    assert call(bpy.ops.lumplace.daylight, "INVOKE_DEFAULT", True) == {"RUNNING_MODAL"}
    yield from until(lambda: module("ui.progress").current.progress.share > 0.05)
    press("ESC")
    yield from finish()
    assert state() == before and not room().daylight.revision
    yield from optimised()
    call(bpy.ops.lumplace.daylight, "INVOKE_DEFAULT", True)
    yield from finish()
    module("jobs.daylight").forget()  # as after opening the file
    settings.view, settings.hour = "moment", 0
    yield from until(lambda: "Daylight" in bpy.data.objects)

    def brightest():
        return max(each.value for each in bpy.data.objects["Daylight"].data.attributes["value"].data)

    night, settings.hour = brightest(), 12
    assert brightest() > 5 * night > 0 and not room().daylight.stale
    luminaires()[0].location.x += 0.3
    yield from until(lambda: "luminaires" in room().daylight.stale, 20)
    box("Neighbour", (-5, -30, 0), (10, -20, 20), paint(0.3))
    yield from until(lambda: "model" in room().daylight.stale, 20)
    assert not room().stale


SCENARIOS = [
    each
    for each in list(globals().values())
    if getattr(getattr(each, "__code__", None), "co_varnames", ())[:1] == ("scratch",)
]


def all_scenarios(scratch):
    for scenario in SCENARIOS:
        try:
            bpy.ops.wm.read_homefile(use_empty=True)
            yield 0.3
            yield from show_sidebar()
            with viewport():
                bpy.context.view_layer.objects.active = walls = shell(rectangle(0, 0, 6, 4.2), 2.8)
                walls.select_set(True)
                bpy.ops.lumplace.add_room()
                bpy.ops.ed.undo_push(message="Modelled")
            yield from scenario(scratch)
            yield from finish()
            print("PASS", scenario.__name__)
        except Exception:
            print("FAIL", scenario.__name__, traceback.format_exc())


play(all_scenarios)
