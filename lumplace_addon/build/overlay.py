"""What is drawn over a working plane: isolux lines with their values, marks, labels and the legend."""

from collections.abc import Callable

import numpy as np

from ...engine.base.arrays import Floats
from ...engine.design.result import Result
from ...engine.geometry.outline import distance_to, hatching, inmost, outline_of
from ...engine.geometry.walls import walls_of
from ...engine.report.isolux import assessed_isolux
from ...engine.report.labels import Labels
from ...engine.report.schedule import STALE, footprints
from ..state.properties import DisplaySettings
from .looks import Look
from .sketch import Colour, Sketch
from .swatches import BLUE, DARK, RED, WHITE

_DIAMOND = np.array([[-1, 0], [0, -1], [1, 0], [0, 1]])
_AROUND = np.array(
    [(0, 1), (0, -1), (2.4, 0), (-2.4, 0), (0, 2.2), (0, -2.2), (2.4, 1.5), (-2.4, -1.5), (0, 3.5), (0, -3.5)]
)
_MOST_VALUES, _MOST_AVOIDED = 300, 400
_LIGHT = 0.55  # of the scale, from which the colours are light enough for dark text
_LONG_LINE = 60  # sides, from which an isolux line has its value twice
_OFF_THE_WALL = 1.3  # text heights, so that a value does not run into the next room
_NAME_SIZE = 0.42  # m, so that a room's name can be read on the plan of its storey
_NAME_SHARE = 1 / 55  # of a wide plan


class _Writer:
    """Puts text where no other is, and no luminaire either."""

    def __init__(self, sketch: Sketch, result: Result) -> None:
        self.sketch, self._labels = sketch, Labels()
        for loop in footprints(result)[:_MOST_AVOIDED]:
            self._labels.reserve(loop.min(axis=0) / sketch.size, loop.max(axis=0) / sketch.size)

    def write(
        self, places: Floats, words: str, colour: Colour, scale: float, backing: Colour | None, always: bool = False
    ) -> None:
        place = self._labels.fit(places / self.sketch.size, words, scale)
        if place is not None or always:
            self.sketch.text(places[0] if place is None else place * self.sketch.size, words, colour, scale, backing)


def overlay_of(result: Result, display: DisplaySettings, look: Look) -> Sketch:
    """Return a room's overlay, in its own frame."""
    site, outline = result.site, result.site.outline
    size = float(np.clip(np.sqrt(outline.area) / 30, 0.14, 0.8))
    sketch = Sketch(float(site.raster.z.max()) + 0.002, size, look.text_height)
    if result.stale:
        sketch.text(outline.box.mean(axis=0), STALE, WHITE, min(2, outline.size[0] / size / 7), RED)
        return sketch
    writer = _Writer(sketch, result)
    _areas(sketch, result, look)
    if look.is_among_others:
        wanted = max(_NAME_SIZE, look.plan_width * _NAME_SHARE)
        scale = max(min(wanted, outline.size[0] / (0.55 * len(result.name) + 0.3)) / size, 1)
        writer.write(
            inmost(outline), result.name[:24], WHITE, scale, DARK if result.assessment.meets else RED, always=True
        )
    points, lux = result.local_points[:, :2], result.lux
    for name, index in (("min", int(lux.argmin())), ("max", int(lux.argmax()))) if display.extremes else ():
        sketch.quads(points[index] + _DIAMOND[None] * 0.35 * size, WHITE, 2)
        places = points[index] + _AROUND * size
        places = places[np.argsort(~outline.contains(places), kind="stable")]
        writer.write(
            places, f"{name} {look.units.number(lux[index], 'lx')}", WHITE, 0.9, DARK, not look.is_among_others
        )
    _points(sketch, result, display, look)
    for level, words in zip(look.levels.tolist(), look.words, strict=True) if display.isolux else ():
        sides = assessed_isolux(result, level)
        sketch.lines(sides, 0.06, DARK)
        clear = sides[distance_to(outline.segments, sides[:, 0]) > _OFF_THE_WALL * size, 0]
        for spots in () if display.values else np.array_split(clear, 1 + (len(clear) > _LONG_LINE)):
            colour = DARK if level > _LIGHT * look.top else WHITE
            writer.write(np.roll(spots, len(spots) // 2, axis=0)[::4][:12], words, colour, 1, None)
    for index, wall in enumerate(
        walls_of(outline) if look.has_legend and not (display.values and result.walls) else ()
    ):
        sketch.text(wall.label_place(0.6 * size, 0.6 * size), str(index + 1), WHITE, 0.7, DARK)
    if look.has_legend:
        legend(sketch, np.array([outline.box[:, 0].mean(), outline.box[0, 1] - 0.3]), look)
    return sketch


def _areas(sketch: Sketch, result: Result, look: Look) -> None:
    site = result.site
    for task in result.targets.tasks:
        corners = site.frame.to_local(task.corners)[:, :2]
        sketch.lines(np.stack([corners, np.roll(corners, 1, axis=0)], axis=1), 0.12, WHITE)
    sketch.lines(site.hatching, 0.08, WHITE)
    for area in result.targets.excluded:
        sketch.lines(hatching(area.outline_in(site.frame), sketch.size), 0.08, WHITE)
    for shade in result.shades:
        sketch.quads(shade.points[:, None, :2] + _DIAMOND * 0.25 * sketch.size, RED, 2)
        sketch.lines(outline_of([shade.outline]).segments, 0.12, RED, 2)
    if look.text_height is not None:  # in a plan, walls are seen edge on
        sketch.lines(site.outline.segments, 0.06 / sketch.size, DARK)
        sketch.lines(site.features.furniture, 0.015 / sketch.size, WHITE)
        for sides, colour in ((site.features.doors, WHITE), (site.features.windows, BLUE)):
            sketch.lines(sides, 0.07 / sketch.size, colour, 2)
        for placement, loop in zip(result.layout, footprints(result), strict=True):
            if placement.z - site.frame.origin[2] > look.text_height:  # over the cut, as in a room of two storeys
                sketch.lines(np.stack([loop, np.roll(loop, 1, axis=0)], axis=1), 0.03 / sketch.size, WHITE, 2)


def _points(sketch: Sketch, result: Result, display: DisplaySettings, look: Look) -> None:
    points, lux = result.shown_points
    if not display.values:  # the dots show what is assessed, and so where the border is
        sketch.quads(np.vstack([points, result.site.edge])[:, None, :2] + _DIAMOND * 0.1 * sketch.size, WHITE)
        return
    for wall, figures in result.walls:
        label = f"{wall.name}: {look.units.number(figures.em, 'lx')}"
        sketch.text(wall.label_place(0.7 * sketch.size, 0.25 * sketch.size * len(label)), label, WHITE, 0.8, DARK)
    for index in range(0, len(lux), len(lux) // _MOST_VALUES + 1):
        colour = DARK if lux[index] > _LIGHT * look.top else WHITE
        sketch.text(points[index, :2], look.units.number(lux[index], "lx"), colour, 0.8)


def legend(sketch: Sketch, above: Floats, look: Look) -> None:
    """Draw the scale, centred under a plan point (2,)."""
    levels = zip(look.levels.tolist(), look.words, strict=True)
    marks = [(level / look.top, words) for level, words in levels if level <= look.top * 1.001]
    scale_bar(sketch, above, lambda shares: look.colours(shares * look.top), marks, look.unit)


def scale_bar(
    sketch: Sketch, above: Floats, colouring: Callable[[Floats], Floats], marks: list[tuple[float, str]], unit: str
) -> None:
    """Draw any scale there. `colouring` and `marks` go by the share of its length."""
    size = sketch.size
    left, y, length, end = above[0] - 12 * size, above[1] - 2.5 * size, 24 * size, 26.2 + 0.45 * len(unit)
    sketch.quads(np.array([[[-1.5, -1.8], [end, -1.8], [end, 1.3], [-1.5, 1.3]]]) * size + [left, y], DARK, 0)
    shares = np.linspace(0, 1, 97)
    shares = np.column_stack([shares[:-1], shares[1:], shares[1:], shares[:-1]])
    heights = np.broadcast_to(y + size * np.array([0, 0, 0.9, 0.9]), shares.shape)
    sketch.quads(np.stack([left + length * shares, heights], axis=-1), colouring(shares))
    for share, words in marks:
        sketch.text(np.array([left + length * share, y - 0.85 * size]), words, WHITE)
    sketch.text(np.array([left + length + (0.9 + 0.23 * len(unit)) * size, y + 0.45 * size]), unit, WHITE)
