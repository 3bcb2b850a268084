"""Watching the scene. A handler notes what changed, and a timer does the work in short steps and then stops.

With nothing changing, no timer is registered and nothing runs.
"""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Object, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Steps, drain
from ...engine.building.errands import describe
from ..build import plan, views
from ..build.storey import draw_storey
from ..read import evaluated
from ..read.geometry import READ
from ..read.rendered import scenes_rendered
from ..state import storage, tags
from ..state.properties import Room, layers_of, settings_of
from ..state.quiet import is_quiet
from . import daylight, daylight_views, freshness, pipeline, studies
from .pace import Pace

# Reading the whole scene on every mouse move would slow modelling, so that waits for a pause.
_PAUSE_SECONDS = 0.3
_NO_ROOM = "-"  # as a subject, where '' stands for all
_LOOKS = (
    bpy.types.Material,
    bpy.types.Image,
    bpy.types.NodeTree,
    bpy.types.Collection,
    bpy.types.Light,
    bpy.types.ParticleSettings,
)


class _Pending:
    """The work that is waiting, by scene id."""

    def __init__(self) -> None:
        self.rooms: dict[tuple[int, str], None] = {}
        self.checks: dict[int, float] = {}
        self.repaints: set[int] = set()
        self.work: Steps[None] | None = None
        self.subject: tuple[int, str] = (0, "")
        self.signatures: dict[int, tuple[object, ...]] = {}
        self.errors: dict[tuple[int, str], str] = {}
        self.checked: set[str] = set()
        self.pace = Pace()


_pending = _Pending()


def is_updating(scene: Scene, room: Room) -> bool:
    """Return whether a room's figures may be about to change."""
    key = scene.session_uid, room.uid
    is_unchecked = _pending.subject == (key[0], "") and room.uid not in _pending.checked
    busy = _pending.work is not None and (_pending.subject == key or is_unchecked)
    return busy or key in _pending.rooms or key[0] in _pending.checks


def error_of(scene: Scene, room: Room) -> str:
    """Return why a room's luminaires could not be followed, or ''."""
    return _pending.errors.get((scene.session_uid, room.uid), "")


def follow_soon(scene: Scene, room_id: str) -> None:
    """Evaluate a room's luminaires at the next chance."""
    _pending.rooms[scene.session_uid, room_id] = None
    _wake()


def check_soon(scene: Scene) -> None:
    """Look for out-of-date results once the scene has stood still for a moment."""
    has_results = any(room.revision or room.daylight.revision for room in settings_of(scene).rooms)
    if has_results and not storage.newer_format(scene):
        _pending.checks[scene.session_uid] = time.monotonic() + _PAUSE_SECONDS
        _wake()


def repaint_soon(scene: Scene) -> None:
    """Bring every room's colours onto the present scale. With no window, that is done at once."""
    if bpy.app.background:
        drain(_repaint(scene.session_uid))
    else:
        _pending.repaints.add(scene.session_uid)
        _wake()


def targets_changed(scene: Scene, room: Room) -> None:
    """Update the verdict at once, or as soon as new zones have been measured."""
    if is_quiet() or storage.newer_format(scene):
        return
    try:
        done = freshness.rejudge(scene, room)
    except LumPlaceError:
        done = False
    if not done or is_updating(scene, room) or room.daylight.revision:
        follow_soon(scene, room.uid)
    if len(settings_of(scene).rooms) > 1 and not bpy.app.background:  # they share one scale
        repaint_soon(scene)


@contextlib.contextmanager
def unwatched(scene: Scene) -> Iterator[None]:
    """Let a result be placed without a new look at every other room, which it cannot have changed."""
    with evaluated.unwatched(scene):
        yield
    _pending.signatures[scene.session_uid] = _signature(scene)


def step() -> float | None:
    """Work for a moment. Return the seconds until there is more to do, or None."""
    deadline = _pending.pace.deadline()
    while time.monotonic() < deadline:
        if _pending.work is None and not _start_next():
            break
        try:
            next(_pending.work)  # type: ignore[arg-type]
        except StopIteration:
            _pending.work = None
        except Exception as error:
            _pending.work = None
            _give_up(error)
    views.redraw_sidebars()
    _pending.pace.pause(has_more := bool(_pending.work or _pending.rooms or _pending.repaints))
    if has_more:
        return 0.001
    return max(min(_pending.checks.values()) - time.monotonic(), 0.001) if _pending.checks else None


def _start_next() -> bool:
    due = [scene_id for scene_id, when in _pending.checks.items() if when <= time.monotonic()]
    if _pending.rooms:
        _pending.subject = next(iter(_pending.rooms))
        del _pending.rooms[_pending.subject]
        _pending.work = _follow(*_pending.subject)
    elif _pending.repaints:
        _pending.subject = (_pending.repaints.pop(), _NO_ROOM)
        _pending.work = _repaint(_pending.subject[0])
    elif due:
        del _pending.checks[due[0]]
        _pending.subject, _pending.checked = (due[0], ""), set()
        _pending.work = _check_and_follow(due[0])
    return _pending.work is not None


def _follow(scene_id: int, room_id: str) -> Steps[None]:
    yield from freshness.follow(scene_id, room_id)
    if (found := pipeline.find(scene_id, room_id)) and found[1].daylight.revision:
        daylight_views.draw(*found)


def _repaint(scene_id: int) -> Steps[None]:
    yield from freshness.repaint(scene_id)
    yield from daylight_views.repaint(scene_id)


def _check_and_follow(scene_id: int) -> Steps[None]:
    _pending.errors = {key: message for key, message in _pending.errors.items() if key[0] != scene_id}
    yield from freshness.check(scene_id, checked=_pending.checked)
    yield from daylight.check(scene_id)
    if scene := pipeline.scene_by_id(scene_id):
        _pending.rooms.update({(scene_id, uid): None for uid in freshness.rooms_with_results(scene)})
        _pending.repaints.add(scene_id)


def _give_up(error: Exception) -> None:
    """Figures that could not be updated must not pass for current ones."""
    scene_id, room_id = _pending.subject
    scene = pipeline.scene_by_id(scene_id)
    if scene is None:
        return
    for room in settings_of(scene).rooms:
        if room_id in ("", room.uid):
            _pending.errors[scene_id, room.uid] = message = describe(error)
            if room.revision:
                with contextlib.suppress(LumPlaceError):
                    freshness.mark(scene, room, message)


def _wake() -> None:
    if not bpy.app.background and not bpy.app.timers.is_registered(step):
        bpy.app.timers.register(step, first_interval=0)


def _signature(scene: Scene) -> tuple[object, ...]:
    """What can change with no update of any object, as on deleting one or excluding a collection."""
    scenes, render = scenes_rendered(scene), scene.render
    layers = [layer.layer_collection for each in scenes for layer in each.view_layers]
    excluded = []
    while layers:
        layer = layers.pop()
        layers += layer.children
        excluded.append(layer.exclude or layer.collection.hide_render)
    simplified = render.use_simplify, render.simplify_subdivision_render, render.simplify_child_particles_render
    counts = [(each.session_uid, len(each.objects)) for each in scenes]
    units = scene.unit_settings.scale_length, scene.unit_settings.system
    return counts, units, scene.frame_current, excluded, simplified


@persistent
def on_update(scene: Scene, depsgraph: Depsgraph) -> None:
    """Note what an update touched."""
    if evaluated.is_revealing or not settings_of(scene).rooms or storage.newer_format(scene):
        return
    check = False
    for update in depsgraph.updates:
        block: Any = update.id.original
        role = block.get(tags.ROLE)
        if role == tags.LUMINAIRE:
            check |= (scene.session_uid, block.get(tags.ROOM, "")) in _pending.errors  # its fault may be mended
            follow_soon(scene, block.get(tags.ROOM, ""))
        elif isinstance(block, bpy.types.Object):
            shaped = block.type in READ or block.is_instancer or _is_marker(scene, block)
            check |= shaped and role in (None, tags.GRID)
        elif isinstance(block, _LOOKS) and role is None and not getattr(block, "is_embedded_data", False):
            check = True
    signature = _signature(scene)
    if _pending.signatures.get(scene.session_uid) != signature:
        _pending.signatures[scene.session_uid], check = signature, True
        for room in settings_of(scene).rooms:
            follow_soon(scene, room.uid)
    if check:
        check_soon(scene)


def _is_marker(scene: Scene, obj: Object) -> bool:
    lists = [markers for room in settings_of(scene).rooms for markers in (room.seats, room.keep_outs, room.exclusions)]
    lists += [layer.pattern.guides for room in settings_of(scene).rooms for layer in layers_of(room)]
    return any(each.object == obj for markers in lists for each in markers)


@persistent
def on_replaced(*_: object) -> None:
    """After undo, redo or loading, nothing that was under way still applies, and anything may have changed."""
    _drop_work()
    for scene in bpy.data.scenes:
        if not scene.library:
            check_soon(scene)


@persistent
def on_unload(*_: object) -> None:
    """Forget the file that is being closed."""
    _drop_work()
    _pending.signatures.clear()
    if (cut := plan.leave()) and (scene := pipeline.scene_by_id(cut.scene_id)):
        draw_storey(scene)
    studies.STUDIES.forget()
    daylight.forget()
    storage.forget()
    if bpy.app.timers.is_registered(step):
        bpy.app.timers.unregister(step)


def _drop_work() -> None:
    if _pending.work:
        _pending.work.close()
    _pending.work = None
    _pending.pace.pause(has_more=False)
    for each in (_pending.rooms, _pending.checks, _pending.errors, _pending.repaints):
        each.clear()
