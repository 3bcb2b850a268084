"""How a room's light is coloured. All of a scene's rooms are on one scale, so that one legend holds for them all."""

from dataclasses import dataclass

import numpy as np
from bpy.types import Scene

from ...engine.base.arrays import Floats, digest
from ...engine.base.units import Units
from ...engine.design.result import Result
from ...engine.geometry.storeys import SPLIT_LEVEL
from ...engine.geometry.surfaces import Frame
from ...engine.report import palette
from ..read.identity import floor_of
from ..state import storage
from ..state.copying import settings_in
from ..state.daylight import ELECTRIC, MOMENT
from ..state.imperial import units_of
from ..state.properties import Room, settings_of
from . import plan, swatches

_USUAL_LUX = 500.0  # for a scale over rooms that have no target
_UNDER_THE_CUT = 0.03  # m


@dataclass(frozen=True, eq=False)
class Look:
    """`top` is the lux at the top of the scale, and `levels` those of its isolux lines, which have `words`.

    In a plan, text lies at `text_height` in the room's frame, over the luminaires. `plan_width` is in metres.
    """

    mode: str
    top: float
    levels: Floats
    words: list[str]
    unit: str
    units: Units
    is_stale: bool
    is_shown: bool = True
    in_front: bool = True
    has_legend: bool = True
    is_among_others: bool = False
    text_height: float | None = None
    plan_width: float = 0.0

    def colours(self, lux: Floats) -> Floats:
        """Return sRGB (..., 3) for some lux on the working plane."""
        return (
            self._faded(swatches.MISS_COLOURS[np.searchsorted(self.levels, lux)])
            if self.mode == "missed"
            else self.ramp(lux)
        )

    def ramp(self, lux: Floats) -> Floats:
        """Return sRGB (..., 3) for some lux anywhere."""
        return self._faded(palette.ramp(lux / self.top))

    def _faded(self, colours: Floats) -> Floats:
        return faded(colours) if self.is_stale else colours


@dataclass(frozen=True)
class Placing:
    """Where a room's drawing shows. In a plan, text lies at `text_height` in the room's frame."""

    is_shown: bool
    in_front: bool
    has_legend: bool
    text_height: float | None


def faded(colours: Floats) -> Floats:
    """Return sRGB (..., 3) as the greys of a result that is out of date."""
    return np.repeat(0.3 + 0.4 * colours.mean(axis=-1, keepdims=True), 3, axis=-1)


def shows_daylight(scene: Scene) -> bool:
    """Return whether the working planes show daylight, in place of the luminaires alone."""
    settings = settings_of(scene)
    return settings.daylight.view != ELECTRIC and any(room.daylight.revision for room in settings.rooms)


def daylight_view(scene: Scene, room: Room) -> str:
    """Return the view of daylight that a room shows, or ''. Only the active room shows a moment."""
    view = settings_of(scene).daylight.view
    is_shown = view != ELECTRIC and room.daylight.revision and (view != MOMENT or room == storage.active_room(scene))
    return view if is_shown else ""


def placing_of(scene: Scene, room: Room, frame: Frame) -> Placing:
    """Return where a room's drawing shows now."""
    cut = plan.cut_in(scene.session_uid)
    height = cut.top - _UNDER_THE_CUT - frame.origin[2] if cut and room.uid in cut.rooms else None
    return Placing(settings_of(scene).display.show, is_in_front(scene, room), _has_legend(scene, room, cut), height)


def common_top(scene: Scene) -> float | None:
    """Return the lux at the top of the scene's scale, or None if its one room sets that."""
    settings = settings_of(scene)
    if settings.display.use_scale or len(settings.rooms) < 2:
        return settings.display.scale if settings.display.use_scale else None
    targets = [own.lux for room in settings.rooms if (own := room.targets).use_lux and not room.skip]
    return palette.common_top(targets or [_USUAL_LUX], units_of(scene))


def look_key(scene: Scene, room: Room) -> str:
    """Return a hash of all that a room's drawing depends on, but for its result."""
    display, cut = settings_of(scene).display, plan.cut_in(scene.session_uid)
    settings = [getattr(display, name) for name in settings_in(display)]
    return digest(
        swatches.KEY,
        settings,
        shows_daylight(scene),
        common_top(scene),
        units_of(scene),
        _has_legend(scene, room, cut),
        (cut and room.uid in cut.rooms and (cut.top, cut.width)) or None,
    )


def look_of(scene: Scene, room: Room, result: Result) -> Look:
    """Return how a room is drawn now."""
    display, units, cut = settings_of(scene).display, units_of(scene), plan.cut_in(scene.session_uid)
    top, unit = common_top(scene) or palette.scale_top(result, units), units.name("lx")
    levels = palette.levels(top, units)
    if display.mode == "missed":
        least = (result.targets.u0 or 0) * result.assessment.em
        levels = np.array([least, max(result.targets.lux or 0, least)])
    words = [f"{level:.3g}" if level < 100 else f"{level:.0f}" for level in levels / units.size("lx")]
    if display.mode == "share":
        top, unit = palette.share_top(result), "of target"
        levels, words = palette.SHARE_LEVELS * top / palette.SHARE_TOP, [f"{each:.0%}" for each in palette.SHARE_LEVELS]
    placing = placing_of(scene, room, result.site.frame)
    return Look(
        *(display.mode, top, levels, words, unit, units, result.stale),
        is_shown=placing.is_shown and not shows_daylight(scene),
        in_front=placing.in_front,
        has_legend=placing.has_legend,
        is_among_others=len(settings_of(scene).rooms) > 1,
        text_height=placing.text_height,
        plan_width=cut.width if cut and room.uid in cut.rooms else 0.0,
    )


def is_in_front(scene: Scene, room: Room) -> bool:
    """Return whether a room's results show through the building. Only one storey's do, or they would overlap."""
    if cut := plan.cut_in(scene.session_uid):
        return room.uid in cut.rooms
    active = storage.active_room(scene) or room
    return settings_of(scene).display.in_front and abs(floor_of(room) - floor_of(active)) <= SPLIT_LEVEL


def _has_legend(scene: Scene, room: Room, cut: plan.Cut | None) -> bool:
    """Legends would cover the neighbours, so only the active room has one. The plan of a storey has its own."""
    return room == storage.active_room(scene) and (cut is None or len(cut.rooms) == 1)
