"""The plan's cut. It is made with the view's own clipping, so that nothing of the user's is hidden or changed."""

from dataclasses import dataclass
from typing import Any

from bpy.app.handlers import persistent

from . import views

_STRAIGHT_DOWN = 1e-3
# Studio light would dim the colours, and the outlines of lights and empties would cross the labels.
_CLEAR = {"shading.light": "FLAT", "overlay.show_extras": False, "overlay.show_relationship_lines": False}


@dataclass(frozen=True)
class Cut:
    """The slab from `bottom` to `top`, in world metres, that holds one `storey` of a scene with its `rooms`.

    `width` is the metres across what the view first shows.
    """

    scene_id: int
    storey: str
    rooms: frozenset[str]
    bottom: float
    top: float
    width: float


@dataclass(eq=False)
class _Open:
    """A plan in the view with some address, some of whose settings were as `before` and are now as `during`."""

    cut: Cut
    address: int
    before: dict[str, Any]
    during: dict[str, Any]


_open: list[_Open] = []


def cut_in(scene_id: int) -> Cut | None:
    """Return the cut that a view of some scene has, if any."""
    return _open[0].cut if _open and _open[0].cut.scene_id == scene_id else None


def area() -> Any:
    """Return the area that shows the plan, if it is still there."""
    return next(
        (each for each in views.viewports() if _open and each.spaces.active.as_pointer() == _open[0].address), None
    )


def enter(cut: Cut, view_area: Any, scale: float) -> None:
    """Clip a view that looks straight down to a cut. `scale` is metres in a Blender unit."""
    leave()
    space = view_area.spaces.active
    # An orthographic view shows half of its clip end to each side of its centre.
    during = {"clip_end": (cut.top - cut.bottom) / scale, **_CLEAR}
    _open.append(_Open(cut, space.as_pointer(), {path: space.path_resolve(path) for path in during}, during))
    space.region_3d.view_location.z = (cut.top + cut.bottom) / 2 / scale
    after_saving()


def leave() -> Cut | None:
    """Put the view's own settings back, and return the cut that it had."""
    before_saving()
    return _open.pop().cut if _open else None


def is_looking_down() -> bool:
    """Return whether the plan's view is still orthographic and from above."""
    view = shown.spaces.active.region_3d if (shown := area()) else None
    return bool(
        view
        and view.view_perspective == "ORTHO"
        and abs(view.view_rotation.x) + abs(view.view_rotation.y) < _STRAIGHT_DOWN
    )


@persistent
def before_saving(*_: object) -> None:
    """A file must not be saved with the cut in it."""
    if shown := area():
        _set(shown.spaces.active, _open[0].before)


@persistent
def after_saving(*_: object) -> None:
    """Cut again."""
    if shown := area():
        _set(shown.spaces.active, _open[0].during)


def _set(space: Any, settings: dict[str, Any]) -> None:
    for path, value in settings.items():
        group, _, name = path.rpartition(".")
        setattr(getattr(space, group) if group else space, name, value)
