"""The report's drawings, as SVG. Sizes are millimetres on paper."""

import base64
import itertools
from html import escape

import numpy as np

from ..base.arrays import Floats
from ..base.text import printable
from ..design.result import Result, SearchRecord
from ..geometry.layout import centres_of
from ..geometry.outline import hatching
from ..photometry.luminaire import Luminaire
from . import bitmap, palette
from .isolux import isolux_lines
from .schedule import footprints, marks

_WIDTH = 180.0
_MARGIN = 14.0


def _svg(width: float, height: float, label: str, parts: list[str]) -> str:
    size = f'width="{width:.0f}mm" height="{height:.0f}mm" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{label}" {size}>{"".join(parts)}</svg>'


def _path(lines: list[Floats] | Floats, style: str, closed: bool = False) -> str:
    moves = ("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in line.tolist()) + "Z" * closed for line in lines)
    return f'<path class="{style}" d="{"".join(moves)}"/>'


def _text(x: float, y: float, text: str, style: str = "", upright: bool = False) -> str:
    turned = f' transform="rotate(-90 {x:.2f} {y:.2f})"' if upright else ""
    return f'<text class="{style}" x="{x:.2f}" y="{y:.2f}"{turned}>{escape(printable(text))}</text>'


def _image(rgb: Floats, box: str) -> str:
    data = base64.b64encode(bitmap.png(rgb)).decode()
    return f'<image {box} preserveAspectRatio="none" href="data:image/png;base64,{data}"/>'


class _Plan:
    """A room fitted to the page."""

    def __init__(self, result: Result, tallest: float) -> None:
        self.result, self.outline = result, result.site.outline
        self.scale = float(((np.array([_WIDTH, tallest]) - 2 * _MARGIN) / self.outline.size).min())
        self.width, self.height = self.outline.size * self.scale
        self.left = (_WIDTH - self.width) / 2

    def on_page(self, xy: Floats) -> Floats:
        return np.asarray(
            (xy[..., :2] - self.outline.box[0]) * [self.scale, -self.scale] + [self.left, _MARGIN + self.height]
        )

    def walls(self, style: str) -> str:
        return _path([self.on_page(loop) for loop in self.outline.loops], style, closed=True)

    def luminaires(self, style: str) -> str:
        return _path([self.on_page(loop) for loop in footprints(self.result)], style, closed=True)

    def left_out(self) -> str:
        """Return the excluded areas, hatched and named."""
        parts = []
        for area in self.result.targets.excluded:
            outline = area.outline_in(self.result.site.frame)
            x, y = self.on_page(outline.box.mean(axis=0))
            parts += [_path(self.on_page(hatching(outline, 1.5 / self.scale)), "rule"), _text(x, y, area.name, "halo")]
        return "".join(parts)

    def wall_labels(self) -> str:
        """Return each wall's name with its mean lux, outside the room."""
        parts = []
        for wall, figures in self.result.walls:
            label = f"{wall.name}: {figures.em:.0f}"
            middle = wall.label_place(0, 0)
            aside = wall.label_place(1, 1) - middle
            x, y = self.on_page(middle + aside * 2 / self.scale)
            if wall.length * self.scale > len(label):
                upright = bool(abs(aside[0]) > abs(aside[1]))
                parts.append(_text(x + 0.7 * upright, y + 0.7 * (not upright), label, "halo small", upright))
        return "".join(parts)

    def tasks(self) -> str:
        frame = self.result.site.frame
        return _path(
            [self.on_page(frame.to_local(task.corners)) for task in self.result.targets.tasks], "task", closed=True
        )


def false_colour_plan(result: Result, identifier: str) -> str:
    """Return the working plane with isolux lines, the calculation points, their extremes and a legend."""
    plan = _Plan(result, 108)
    lux = palette.maintained_picture(result)
    top = palette.scale_top(result)
    box = f'x="{plan.left:.2f}" y="{_MARGIN}" width="{plan.width:.2f}" height="{plan.height:.2f}"'
    parts = [f'<clipPath id="{identifier}">{plan.walls("clip")}</clipPath>']
    parts += [_image(bitmap.false_colours(result, 360)[0], f'{box} clip-path="url(#{identifier})"')]
    parts += [plan.luminaires("ghost"), plan.tasks()]
    shown = [(np.vstack([result.shown_points[0], result.site.edge]), "points")]
    for points, style in shown + [(shade.points, "unlit") for shade in result.shades]:
        parts.append(_path(np.repeat(plan.on_page(points)[:, None], 2, axis=1), style))
    labelled = [np.array([-99.0, -99.0])]
    for name, index in (("min", result.lux.argmin()), ("max", result.lux.argmax())):
        x, y = plan.on_page(result.local_points[index])
        labelled.append(np.array([x, y]))
        parts += [
            f'<circle class="spot" cx="{x:.2f}" cy="{y:.2f}" r="0.9"/>',
            _text(x, y - 1.8, f"{name} {result.lux[index]:.0f}", "halo"),
        ]
    labels = []
    for level in palette.levels(top)[1:]:
        sides = plan.on_page(isolux_lines(result.site, lux, level))
        parts.append(_path(sides, "isolux"))
        for spot in sides[len(sides) // 7 :: max(len(sides) // 4, 12), 0]:
            if np.abs(np.array(labelled) - spot).max(axis=1).min() > 8:
                labelled.append(spot)
                labels.append(_text(spot[0], spot[1] + 0.8, f"{level:g}", "halo"))
    below = _MARGIN + plan.height + 6
    parts += [
        *labels,
        plan.left_out(),
        plan.walls("wall"),
        plan.wall_labels(),
        _image(palette.ramp(np.linspace(0, 1, 128))[None], f'x="35" y="{below:.2f}" width="110" height="3.5"'),
    ]
    parts += [_text(35 + 110 * level / top, below + 7, f"{level:g}") for level in palette.levels(top)] + [
        _text(151, below + 3, "lx")
    ]
    return _svg(_WIDTH, below + 9, "False-colour plan", parts)


def luminaire_plan(result: Result) -> str:
    """Return the ceiling plan, with chains of dimensions in millimetres to the luminaires' centres."""
    plan, mark = _Plan(result, 135), marks(result)
    centres = result.site.frame.to_local(centres_of(result.layout))
    parts = [plan.walls("floor"), plan.tasks()]
    for axis in (0, 1):
        low, high = plan.outline.box[:, axis]
        lines = np.unique(np.concatenate([[low, high], centres[:, axis].clip(low, high)]).round(3))
        parts += _chain(plan, axis, lines[np.diff(lines, prepend=-np.inf) > 0.004], 5, guides=True)
        parts += _chain(plan, axis, np.array([low, high]), 11, guides=False)
    parts.append(plan.luminaires("body"))
    for index, (placement, (x, y)) in enumerate(zip(result.layout, plan.on_page(centres), strict=True)):
        label = str(index + 1) + (f" {mark[placement.luminaire]}" if len(mark) > 1 else "")
        parts.append(_text(x, y + 0.7, label, "halo small" if plan.scale < 9 else "halo"))
    return _svg(_WIDTH, plan.height + 2 * _MARGIN, "Luminaire plan", parts)


def _chain(plan: _Plan, axis: int, lines: Floats, offset: float, guides: bool) -> list[str]:
    """Dimension some coordinates along the bottom of the plan, or its left side."""
    places = plan.on_page(np.column_stack([lines, lines]))[:, axis]
    edge, far, outward = (_MARGIN + plan.height, _MARGIN, 1) if axis == 0 else (plan.left, plan.left + plan.width, -1)
    line, order = edge + outward * offset, 1 if axis == 0 else -1
    strokes = [[(places[0], line), (places[-1], line)]] + [
        [(p - 0.7, line + 0.7), (p + 0.7, line - 0.7)] for p in places
    ]
    parts = [_path(np.array(strokes)[..., ::order], "rule")]
    if guides:
        parts.append(
            _path(np.array([[(p, line), (p, far)] for p in places[1:-1]]).reshape(-1, 2, 2)[..., ::order], "guide")
        )
    for (a, b), length in zip(itertools.pairwise(places), np.diff(lines), strict=True):
        if abs(b - a) > 2:
            narrow = bool(abs(b - a) < 6)
            x, y = ((a + b) / 2 + 0.6 * narrow, line - (2.6 if narrow else 0.8))[::order]
            parts.append(_text(x, y, f"{length * 1000:.0f}", "small" * narrow, upright=bool(axis) != narrow))
    return parts


def polar_diagram(luminaire: Luminaire) -> str:
    """Return the polar curves in candela."""
    curves, peak = bitmap.polar_curves(luminaire)
    centre = np.array([35, 33])
    radius = 30
    step = palette.round_step(peak, 4)
    parts = []
    for level in np.arange(step, peak * 1.001, step):
        parts += [
            f'<circle class="guide" cx="35" cy="33" r="{radius * level / peak:.2f}"/>',
            _text(39, 32.3 + radius * level / peak, f"{level:g}", "small"),
        ]
    ways = np.array([[np.cos(a), np.sin(a)] for a in np.radians(np.arange(0, 180, 30))])
    parts.append(_path(centre + radius * np.stack([ways, -ways], axis=1), "guide"))
    parts += [
        _path([centre + curve * [radius, -radius]], style) for curve, style in zip(curves, ("c0", "c90"), strict=True)
    ]
    parts += [_text(14, 68, "C0–C180", "c0"), _text(35, 68, "cd"), _text(56, 68, "C90–C270", "c90")]
    return _svg(70, 70, "Polar curve", parts)


def progress_chart(record: SearchRecord) -> str:
    """Return the best of the method's measure by generation."""
    values = np.array(record.history * 2 if len(record.history) == 1 else record.history, float)
    bound = record.bound if record.measure == "count" else None
    low = min(values.min(), bound or np.inf)
    span = max(values.max() - low, 1 if record.measure == "count" else 0.01)
    curve = np.column_stack([np.linspace(16, 108, len(values)), 30 - 24 * (values - low) / span])
    parts = [_path([np.array([[16, 3], [16, 34], [108, 34]])], "rule"), _path([curve], "c0")]
    parts += [_text(11, 30.8 - 24 * k, f"{low + span * k:.3g}") for k in (0, 1)]
    parts += [
        _text(62, 39, f"generations 1 to {len(record.history)}"),
        _text(4, 18, record.measure, upright=True),
    ]
    if bound:
        y = 30 - 24 * (bound - low) / span
        parts += [_path([np.array([[16, y], [108, y]])], "task"), _text(96, y + 3, "lower bound", "small")]
    return _svg(112, 41, "The search's progress", parts)
