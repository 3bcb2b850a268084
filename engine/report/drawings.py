"""The report's plans and elevations, as SVG. Sizes are millimetres on paper."""

import numpy as np

from ..base.arrays import Floats, at_height, cell_centres, norm, turn, unit
from ..base.units import Units
from ..design.picture import Raster
from ..design.result import Result
from ..geometry.layout import centres_of
from ..geometry.outline import crossings, hatching, inmost
from ..geometry.surfaces import Frame
from . import bitmap, palette
from .boards import Board
from .isolux import assessed_isolux
from .labels import SMALL, USUAL, Labels, chain, width_of
from .schedule import footprints, marks
from .svg import PAGE_WIDTH, image, path, svg, text

_EDGE, _DIMENSIONS, _LEGEND = 4.0, 17.0, 9.0  # round a plan, for its chains, and under it
_WIDEST_LEAF = 1.25  # m: a wider opening is drawn as a gap alone
_MOST_LINES = 60  # of luminaires each way, past which a chain of dimensions says nothing
_FINEST_TILE = 1.2  # mm on paper, under which tiles are left out
_PIXELS_A_MILLIMETRE = 1.6
_AROUND = np.array([(0, -1), (0, 1), (1.6, 0), (-1.6, 0), (0, -2), (0, 2), (2, -1), (-2, 1)])


class Plan:
    """A room on the page, at a `scale` in millimetres to the metre, with `origin` of some frame at `corner`."""

    def __init__(self, result: Result, scale: float, frame: Frame, origin: Floats, corner: Floats) -> None:
        self.result, self.site, self.scale = result, result.site, scale
        self._frame, self._origin, self._corner = frame, origin, corner

    @staticmethod
    def fitted(result: Result, corner: Floats, size: Floats) -> "Plan":
        """Return a room as large as fits some size (2,), centred across it, from its upper left corner (2,)."""
        outline = result.site.outline
        scale = float((size / outline.size).min())
        left = corner[0] + (size[0] - scale * outline.size[0]) / 2
        return Plan(result, scale, result.site.frame, outline.box[[0, 1], [0, 1]], np.array([left, corner[1]]))

    @property
    def box(self) -> Floats:
        """The upper left and lower right corner (2, 2) of the room on the page."""
        corners = self.on_page(self.site.outline.segments[:, 0])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def on_page(self, xy: Floats) -> Floats:
        """Return points (..., 2) of the room's frame on the page."""
        xy = np.asarray(xy, float)[..., :2]
        if self._frame != self.site.frame:
            shift = self._frame.to_local(np.array(self.site.frame.origin))[:2]
            xy = turn(xy, self.site.frame.angle - self._frame.angle) + shift
        return np.asarray((xy - self._origin) * [self.scale, -self.scale] + self._corner)

    def walls(self, style: str) -> str:
        """Return the room's outline."""
        return path([self.on_page(loop) for loop in self.site.outline.loops], style, closed=True)

    def luminaires(self, style: str) -> str:
        """Return the luminaires' bodies."""
        return path([self.on_page(loop) for loop in footprints(self.result)], style, closed=True)

    def openings(self) -> str:
        """Return the windows, and the doors as gaps with their leaves ajar."""
        doors, windows = self.site.features.doors, self.site.features.windows
        narrow = doors[norm(doors[:, 1] - doors[:, 0]) < _WIDEST_LEAF]
        leaves = np.stack([narrow[:, 0], narrow[:, 0] + turn(narrow[:, 1] - narrow[:, 0], 30)], axis=1)
        drawn = ((doors, "gap"), (leaves, "leaf"), (windows, "gap"), (windows, "window"))
        return "".join(path(self.on_page(sides), style) for sides, style in drawn if len(sides))

    def furniture(self) -> str:
        """Return the furniture, and the task areas."""
        tasks = [self.on_page(self.site.frame.to_local(task.corners)) for task in self.result.targets.tasks]
        return path(self.on_page(self.site.features.furniture), "furniture") + path(tasks, "task", closed=True)

    def tiles(self) -> str:
        """Return the joints of the tiles that the luminaires keep to."""
        tiling = self.result.tiling
        if tiling is None or min(tiling.size) * self.scale < _FINEST_TILE:
            return ""
        outline, joints = self.site.outline.turned(-tiling.angle), [np.empty((0, 2))]
        for axis, (size, corner) in enumerate(zip(tiling.size, tiling.corner, strict=True)):
            low, high = outline.box[:, axis]
            for level in np.arange(low + (corner - low) % size, high, size):
                ends = crossings(outline.segments, 1 - axis, level)
                joints.append(np.column_stack([np.full(len(ends), level), ends])[:, :: 1 - 2 * axis])
        return path(self.on_page(turn(np.vstack(joints), tiling.angle)).reshape(-1, 2, 2), "tile")

    def colours(self, top: float, identifier: str) -> str:
        """Return the working plane in false colour, on a scale up to some lux."""
        outline = self.site.outline
        pixels = int(np.clip(outline.size.max() * self.scale * _PIXELS_A_MILLIMETRE, 8, 240))
        (x, y), (width, height) = self.on_page(outline.box[[0, 1], [0, 1]]), outline.size * self.scale
        turned = f'transform="rotate({self._frame.angle - self.site.frame.angle:.3f} {x:.2f} {y:.2f})"'
        box = f'x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}" {turned}'
        picture = image(bitmap.false_colours(self.result, pixels, top)[0], box)
        clip = f'<clipPath id="{identifier}">{self.walls("clip")}</clipPath>'
        return f'{clip}<g clip-path="url(#{identifier})">{picture}</g>'

    def left_out(self) -> str:
        """Return what is not assessed, hatched. Excluded areas are named."""
        parts = [path(self.on_page(self.site.hatching), "rule")]
        for area in self.result.targets.excluded:
            outline = area.outline_in(self.site.frame)
            x, y = self.on_page(outline.box.mean(axis=0))
            parts += [
                path(self.on_page(hatching(outline, 1.5 / self.scale)), "rule"),
                text(x, y, area.name, "halo small"),
            ]
        return "".join(parts)


def label(labels: Labels, places: Floats, words: str, style: str = "halo small", upright: bool = False) -> str:
    """Return some words at the first free one of some places (k, 2), or nothing."""
    size = SMALL if "small" in style else USUAL
    place = labels.fit(places, words, size, upright)
    if place is None:
        return ""
    x, y = place + np.array([upright, not upright]) * 0.35 * size
    return text(x, y, words, style, upright)


def legend(left: float, top: float, width: float, levels: list[tuple[float, str]], unit: str) -> str:
    """Return the colour ramp, with words at some shares of it."""
    ramp = image(
        palette.ramp(np.linspace(0, 1, 64))[None], f'x="{left:.2f}" y="{top:.2f}" width="{width:.2f}" height="2.5"'
    )
    figures = "".join(text(left + width * share, top + 5, words, "small") for share, words in levels)
    return ramp + figures + text(left + width + 1.5 + width_of(unit) / 2, top + 2, unit, "small")


def lux_legend(left: float, below: float, width: float, top: float, units: Units) -> str:
    """Return the legend of a scale up to some lux."""
    levels = [(level / top, f"{level / units.size('lx'):.4g}") for level in palette.levels(top, units)]
    return legend(left, below, width, levels, units.name("lx"))


def false_colour_plan(result: Result, identifier: str, size: tuple[float, float], units: Units) -> str:
    """Return the working plane with isolux lines, its extremes, each wall's light and a legend, within some size."""
    plan = Plan.fitted(result, np.full(2, _EDGE), np.array(size) - [2 * _EDGE, 2 * _EDGE + _LEGEND])
    top, labels = palette.scale_top(result, units), Labels()
    parts = [plan.colours(top, identifier), plan.luminaires("ghost"), plan.furniture()]
    shown = [(np.vstack([result.shown_points[0], result.site.edge]), "points")]
    for points, style in shown + [(shade.points, "unlit") for shade in result.shades]:
        parts.append(path(np.repeat(plan.on_page(points)[:, None], 2, axis=1), style))
    words = []
    for name, index in (("min", result.lux.argmin()), ("max", result.lux.argmax())):
        x, y = spot = plan.on_page(result.local_points[index])
        labels.take(spot - 0.8, spot + 0.8)
        parts.append(f'<circle class="spot" cx="{x:.2f}" cy="{y:.2f}" r="0.7"/>')
        words.append(label(labels, spot + _AROUND * [4, 2], f"{name} {units.number(result.lux[index], 'lx')}"))
    for wall, figures in result.walls:
        middle, named = wall.label_place(0, 0), f"{wall.name}: {units.number(figures.em, 'lx')}"
        aside = unit(wall.label_place(1, 1) - middle)
        if wall.length * plan.scale > 0.8 * width_of(named):
            words.append(
                label(
                    labels,
                    plan.on_page(middle + aside * 2 / plan.scale)[None],
                    named,
                    upright=bool(abs(aside[0]) > abs(aside[1])),
                )
            )
    for level in palette.levels(top, units)[1:]:
        sides = plan.on_page(assessed_isolux(result, level))
        parts.append(path(sides, "isolux"))
        for spots in np.array_split(sides[:, 0], 3 if len(sides) > 60 else 1):
            words.append(label(labels, spots[len(spots) // 2 :: 5], f"{level / units.size('lx'):.4g}"))
    below = plan.box[1, 1] + _EDGE + 1
    parts += [plan.left_out(), plan.walls("wall"), plan.openings(), *words]
    parts.append(lux_legend(0.15 * size[0], below, 0.7 * size[0], top, units))
    return svg(size[0], below + _LEGEND - 2, "False-colour plan", parts)


def luminaire_plan(result: Result, size: tuple[float, float], units: Units) -> str:
    """Return the ceiling plan, with chains of dimensions to the luminaires' centres, within some size."""
    plan = Plan.fitted(result, np.array([_DIMENSIONS, _EDGE]), np.array(size) - _DIMENSIONS - _EDGE)
    centres, mark = result.site.frame.to_local(centres_of(result.layout)), marks(result)
    parts, words, labels = (
        [plan.walls("floor"), plan.tiles(), plan.furniture(), plan.walls("wall"), plan.openings()],
        [],
        Labels(),
    )
    on_ceiling = centres[[not p.on_wall for p in result.layout]]
    for axis in (0, 1):
        low, high = result.site.outline.box[:, axis]
        lines = np.unique(np.concatenate([[low, high], on_ceiling[:, axis].clip(low, high)]).round(3))
        lines = lines[np.diff(lines, prepend=-np.inf) > 0.004]
        parts += _chain(plan, axis, lines, 6, units) if 2 < len(lines) <= _MOST_LINES else []
        parts += _chain(plan, axis, np.array([low, high]), 14, units)
    parts.append(plan.luminaires("body"))
    for placement, loop in zip(result.layout, footprints(result), strict=True) if len(mark) > 1 else ():
        corners = plan.on_page(loop)
        places = corners.mean(axis=0) + _AROUND[:4] * (np.ptp(corners, axis=0) * [0.32, 0.5] + 1.2)
        words.append(
            label(
                labels, places[np.argsort(np.abs(places - corners.mean(axis=0)).sum(axis=1))], mark[placement.luminaire]
            )
        )
    return svg(size[0], plan.box[1, 1] + _DIMENSIONS, "Luminaire plan", parts + words)


def _chain(plan: Plan, axis: int, lines: Floats, offset: float, units: Units) -> list[str]:
    """Dimension some coordinates along the bottom of the plan, or its left side."""
    places = plan.on_page(np.column_stack([lines, lines]))[:, axis]
    (left, top), (right, bottom) = plan.box
    line, far, order = (bottom + offset, top, 1) if axis == 0 else (left - offset, right, -1)
    strokes = [
        [(places[0], line), (places[-1], line)],
        *([(p - 0.5, line + 0.5), (p + 0.5, line - 0.5)] for p in places),
    ]
    guides = np.array([[(p, line), (p, far)] for p in places[1:-1]]).reshape(-1, 2, 2)
    parts = [path(np.array(strokes)[..., ::order], "rule"), path(guides[..., ::order], "guide")]
    for figure in chain(lines, plan.scale, units):
        x, y = (places[0] + order * figure.along, line - figure.aside + 0.35 * (figure.aside < 0))[::order]
        parts.append(text(x, y, figure.words, "halo small dimension", upright=bool(axis)))
    return parts


def elevation(board: Board, size: tuple[float, float], top: float, units: Units) -> str:
    """Return a board as it is seen from the room, in false colour with its light in figures."""
    extent = np.array([board.xs[-1], board.ys[-1]])
    width, height = extent * ((np.array(size) - [2 * _EDGE, _LEGEND + 2]) / extent).min()
    left, face = (size[0] - width) / 2, Raster(board.xs, board.ys, board.lux, board.lux > 0)
    counts = np.maximum(np.array([width, height]) * _PIXELS_A_MILLIMETRE, 2).astype(int)
    lux = face.sample(board.lux, cell_centres(np.zeros(2), extent, counts)).reshape(counts[::-1])
    parts = [image(palette.ramp(lux / top), f'x="{left:.2f}" y="1" width="{width:.2f}" height="{height:.2f}"')]
    spots = cell_centres(np.zeros(2), extent, np.maximum(np.array([width / 10, height / 6]), 1))
    for (x, y), value in zip(spots / extent, face.sample(board.lux, spots).tolist(), strict=True):
        parts.append(text(left + x * width, 1.7 + (1 - y) * height, units.number(value, "lx"), "halo small"))
    parts.append(lux_legend(0.15 * size[0], height + 3, 0.7 * size[0], top, units))
    return svg(size[0], height + _LEGEND + 1, "False-colour elevation", parts)


def storey_plan(results: list[Result], identifier: str, tallest: float) -> str:
    """Return a storey's rooms with their luminaires and names, coloured by their share of each one's target."""
    frame = Frame(results[0].site.frame.origin, max(results, key=lambda each: each.site.outline.area).site.frame.angle)
    corners = np.vstack(
        [frame.to_local(each.site.frame.to_world(at_height(each.site.outline.segments[:, 0], 0))) for each in results]
    )
    room_for = np.array([PAGE_WIDTH, tallest - _LEGEND]) - 2 * _EDGE
    extent = np.ptp(corners[:, :2], axis=0)
    if (room_for / extent[::-1]).min() > 1.25 * (room_for / extent).min():  # a long building stands upright on the page
        frame, corners, extent = Frame(frame.origin, frame.angle - 90), turn(corners[:, :2], 90), extent[::-1]
    scale = float((room_for / extent).min())
    origin, corner = (
        np.array([corners[:, 0].min(), corners[:, 1].max()]),
        np.array([(PAGE_WIDTH - scale * extent[0]) / 2, _EDGE]),
    )
    plans, labels = [Plan(result, scale, frame, origin, corner) for result in results], Labels()
    parts = [plan.colours(palette.share_top(plan.result), f"{identifier}-{index}") for index, plan in enumerate(plans)]
    parts += [plan.walls("wall thin") + plan.openings() + plan.luminaires("body thin") for plan in plans]
    parts += [plan.walls("fails") for plan in plans if plan.result.stale or not plan.result.assessment.meets]
    for plan in sorted(plans, key=lambda each: each.site.outline.area):
        parts.append(label(labels, plan.on_page(inmost(plan.site.outline)), plan.result.name[:24]))
    below = 2 * _EDGE + scale * extent[1]
    shares = [(level / palette.SHARE_TOP, f"{level:.0%}") for level in palette.SHARE_LEVELS]
    return svg(
        PAGE_WIDTH,
        below + _LEGEND - 2,
        "Storey plan",
        [*parts, legend(35, below, 100, shares, "of each room's target")],
    )
