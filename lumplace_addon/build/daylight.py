"""Daylight in false colours on the working plane, with the windows, the control zones, north and the sun."""

from dataclasses import dataclass

import numpy as np
from bpy.types import Scene

from ...engine.base.arrays import SQUARE, Floats, turn, unit
from ...engine.daylight.result import DaylightResult
from ...engine.daylight.skies import suns_in_frame
from ...engine.daylight.sun import moment_text
from ...engine.geometry.outline import inmost
from ...engine.geometry.surfaces import Frame
from ...engine.report import palette
from ...engine.report.daylight_drawings import FACTOR_STEPS, LUX_STEPS, PERCENT_STEPS, colours
from ...engine.report.schedule import STALE
from ..state import tags
from ..state.daylight import AUTONOMY, MOMENT
from ..state.imperial import units_of
from ..state.properties import Room, settings_of
from .blocks import remove
from .false_colour import PAINTED, draw_field
from .looks import faded, placing_of
from .overlay import scale_bar
from .sketch import Sketch
from .swatches import BLUE, DARK, RED, WHITE

_ROLES = (tags.DAYLIGHT, tags.DAYLIGHT_OVERLAY)
_FOOTCANDLE_STEPS = (0.0, 10.0, 30.0, 50.0, 75.0, 150.0, 300.0)
_ARROW = np.array([[0, 1.4], [0.6, -1.1], [0, -0.6], [-0.6, -1.1]])
_MOST_NUMBERED = 300  # luminaires


@dataclass(frozen=True, eq=False)
class Scale:
    """What a picture's values mean: `steps` in some `unit`. `when` is a moment's day and hour."""

    steps: tuple[float, ...]
    unit: str
    caption: str
    when: tuple[int, float] | None = None


def scale_of(scene: Scene, result: DaylightResult) -> Scale:
    """Return the scale of the view that a result is shown in. With no year, that view shows the daylight factor."""
    own, units = settings_of(scene).daylight, units_of(scene)
    if own.view == MOMENT and not result.stale:
        steps = _FOOTCANDLE_STEPS if units.is_imperial else LUX_STEPS
        return Scale(steps, units.name("lx"), moment_text(own.day, own.hour), (own.day, own.hour))
    if own.view == AUTONOMY and result.year:
        return Scale(PERCENT_STEPS, "%", units.text("Working hours with 300 lx of daylight"))
    return Scale(FACTOR_STEPS, "%", "Daylight factor")


def is_drawn(scene: Scene, room: Room, key: str) -> bool:
    """Return whether a room's daylight was last drawn with some key."""
    return any(obj.get(PAINTED) == key for obj in tags.objects_of(scene, room.uid, tags.DAYLIGHT))


def remove_daylight(scene: Scene, room: Room) -> bool:
    """Take a room's daylight out of view, and return whether there was any."""
    remove(objects := tags.objects_of(scene, room.uid, *_ROLES))
    return bool(objects)


def draw_daylight(scene: Scene, room: Room, result: DaylightResult, picture: Floats, key: str) -> None:
    """Make or repaint a room's daylight, from a picture (y, x) in the unit of `scale_of`."""
    placing, scale, outline = placing_of(scene, room, result.frame), scale_of(scene, result), result.outline
    size = float(np.clip(np.sqrt(outline.area) / 30, 0.14, 0.8))
    sketch = Sketch(float(result.raster.z.max()) + 0.002, size, placing.text_height)
    _marks(sketch, result, placing.has_legend or scale.when is not None)
    if placing.has_legend and not result.stale:
        above = np.array([outline.box[:, 0].mean(), outline.box[0, 1] - 0.3])
        daylight_legend(sketch, above, scale, result, result.frame)

    def colouring(values: Floats) -> Floats:
        return faded(colours(values, scale.steps)) if result.stale else colours(values, scale.steps)

    if plane := draw_field(scene, room, _ROLES, result, picture, colouring, sketch, placing):
        plane[PAINTED] = key


def daylight_legend(sketch: Sketch, above: Floats, scale: Scale, result: DaylightResult, frame: Frame) -> None:
    """Draw a scale under a plan point (2,) of some frame, with a result's place, north, and any sun."""
    size, shares = sketch.size, np.linspace(0, 1, len(scale.steps)).tolist()
    marks = [(share, f"{step:g}") for share, step in zip(shares, scale.steps, strict=True)]
    scale_bar(sketch, above, palette.ramp, marks, scale.unit)
    caption = scale.caption + f", at {result.place}" * bool(result.place)
    sketch.text(above - [0, 5.1 * size], caption, WHITE, 0.9, DARK)
    compass, north = above - np.array([17, 3.4]) * size, result.north - frame.angle
    sketch.quads(compass + SQUARE[None] / np.abs(SQUARE).max() * 3.1 * size, DARK, 0)
    sketch.quads(compass + turn(_ARROW, north)[None] * size, WHITE)
    sketch.text(compass + turn(np.array([0, 2.1]), north) * size, "N", WHITE)
    if scale.when and result.place:
        sun = suns_in_frame(result.place, np.array(scale.when[:1]), np.array(scale.when[1:]), north)[0]
        disc = np.array([turn(SQUARE / np.abs(SQUARE).max(), angle) for angle in (0, 30, 60)]) * 0.4 * size
        if sun[2] > 0:
            sketch.quads(compass + 2.4 * size * unit(sun[:2]) + disc, palette.ramp(np.ones(1)), 2)


def _marks(sketch: Sketch, result: DaylightResult, has_zones: bool) -> None:
    outline = result.outline
    if result.stale:
        sketch.text(inmost(outline)[0], STALE, WHITE, min(2, outline.size[0] / sketch.size / 7), RED)
        return
    sketch.lines(outline.segments, 0.04 / sketch.size, DARK)
    for window in result.windows:
        sides = np.stack([window.corners, np.roll(window.corners, 1, axis=0)], axis=1)[..., :2]
        sketch.lines(sides, 0.4, BLUE if window.glazing else RED, 2)
    for number, zone in enumerate(result.zones if has_zones and len(result.zones) > 1 else (), 1):
        for centre in zone.centres[: _MOST_NUMBERED // len(result.zones)]:
            sketch.text(centre, str(number), WHITE, 0.9, DARK)
    if not has_zones:
        sketch.text(inmost(outline)[0], result.name.partition(" ")[0][:12], WHITE, 2, DARK)
