"""Drawings of daylight, as SVG that needs no style sheet. Sizes are millimetres on paper."""

from html import escape

import numpy as np

from ..base.arrays import Floats, cell_centres, norm, turn
from ..base.errors import LumPlaceError
from ..base.text import printable
from ..daylight.result import DaylightResult
from ..daylight.sun import DAYS, MONTH_LENGTHS, MONTHS
from ..daylight.year import AUTONOMY_LUX
from . import palette
from .svg import PAGE_WIDTH, image, svg

# Daylight falls off so steeply that an even scale would show one colour. These get equal parts of the ramp.
FACTOR_STEPS = (0.0, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0)  # percent
LUX_STEPS = (0.0, 100.0, 300.0, 500.0, 750.0, 1500.0, 3000.0)
PERCENT_STEPS = (0.0, 25.0, 50.0, 75.0, 100.0)

_TALLEST, _MARGIN = 68.0, 4.0  # so that a year, its figures and a few warnings fit one page
_SIDE = 14.0  # kept free to the right of a plan, for the north arrow
_PIXELS = 300
_INK, _GLASS, _HOLE = "#1c1f24", "#1d9bf0", "#e5281b"
_OFF_HOURS = (0.85, 0.86, 0.88)  # sRGB
_UPRIGHT = 0.1  # a window whose normal has less z is a line in plan
_ZONE_RADIUS = 1.9
_CHART = (14.0, 4.0, 160.0, 36.0)  # left, top, width, height


def colours(values: Floats, steps: tuple[float, ...]) -> Floats:
    """Return sRGB (..., 3) for values on a scale whose steps are evenly spaced along the ramp."""
    return palette.ramp(np.interp(values, steps, np.linspace(0, 1, len(steps))))


def daylight_factor_plan(result: DaylightResult, identifier: str, width: float = PAGE_WIDTH) -> str:
    """Return the daylight factor in false colours, with the windows, north and the control zones."""
    return _plan(result, identifier, result.picture, FACTOR_STEPS, "Daylight factor, %", width)


def autonomy_plan(result: DaylightResult, identifier: str, width: float = PAGE_WIDTH) -> str:
    """Return the daylight autonomy in false colours, with the windows, north and the control zones."""
    if result.year is None:
        raise LumPlaceError(f"'{result.name}' has no year to draw. Open a weather file, and compute daylight again.")
    title = f"Working hours with {AUTONOMY_LUX:.0f} lx of daylight, %"
    return _plan(result, identifier, 100 * result.year.picture.astype("f4"), PERCENT_STEPS, title, width)


def key_to_plans(result: DaylightResult) -> str:
    """Return what the marks on those plans mean."""
    keys = ["Blue lines are glazing."] * any(each.glazing for each in result.windows)
    keys += ["Red lines are open holes."] * any(not each.glazing for each in result.windows)
    return " ".join(keys + ["Each luminaire has its control zone's number."] * bool(result.zones))


def day_by_hour_chart(result: DaylightResult) -> str:
    """Return the power under control for each day and hour; or, with no energy, the mean daylight."""
    chart, steps, title = _day_by_hour(result)
    left, top, width, height = _CHART
    sharp = np.repeat(np.repeat(chart, 12, axis=0), 2, axis=1)  # viewers smooth a small image
    parts = [_image(sharp[::-1], left, top, width, height)]
    for hour in range(0, 25, 3):
        y = top + height * hour / 24
        parts += [
            _path([np.array([[left - 1, y], [left, y]])], _stroke(_INK, 0.2)),
            _text(left - 5.5, y + 0.9, f"{hour:02}:00"),
        ]
    edges = left + width * np.cumsum([0, *MONTH_LENGTHS]) / DAYS
    ticks = [np.array([[x, top + height], [x, top + height + 1]]) for x in edges]
    parts.append(_path(ticks, _stroke(_INK, 0.2)))
    parts += [_text(x, top + height + 3.5, name) for x, name in zip((edges[:-1] + edges[1:]) / 2, MONTHS, strict=True)]
    below = top + height + 7
    return svg(PAGE_WIDTH, below + 13, title, parts + _legend(below, steps, f"{title}, by standard time", PAGE_WIDTH))


def day_by_hour_icon(result: DaylightResult, size: int) -> Floats:
    """Return that chart's working hours as RGBA (size, size, 4), whose first row is at the bottom and the latest."""
    hours = np.roll(result.working_hours, -int(np.searchsorted(result.working_hours, result.start)))
    chart = _day_by_hour(result)[0][hours[::-1]]
    rows, columns = (np.arange(size) * count // size for count in chart.shape[:2])
    return np.dstack([chart[np.ix_(rows, columns)], np.ones((size, size))]).astype("f4")


def _day_by_hour(result: DaylightResult) -> tuple[Floats, tuple[float, ...], str]:
    """Return the chart as sRGB (24, DAYS, 3), with its scale and its title."""
    if result.year is None:
        raise LumPlaceError(f"'{result.name}' has no year to draw. Open a weather file, and compute daylight again.")
    steps: tuple[float, ...]
    if (power := result.power) is None:
        values, steps, title = result.year.mean_lux, LUX_STEPS, "Mean daylight on the plane, lx"
    else:
        values, steps, title = 100 * power, PERCENT_STEPS, "Power under daylight control, % of full"
    chart = np.tile(_OFF_HOURS, (24, DAYS, 1))
    chart[result.working_hours] = colours(values.T.astype("f4"), steps)
    return chart, steps, title


class _Page:
    """A room fitted to the page."""

    def __init__(self, result: DaylightResult, width: float) -> None:
        self._corner, size = result.outline.box[0], result.outline.size
        self.scale = float((np.array([width - _SIDE - _MARGIN, _TALLEST - 2 * _MARGIN]) / size).min())
        self.width, self.height = size * self.scale
        self.left = (width - _SIDE + _MARGIN - self.width) / 2

    def place(self, xy: Floats) -> Floats:
        return np.asarray((xy[..., :2] - self._corner) * [self.scale, -self.scale] + [self.left, _MARGIN + self.height])


def _plan(
    result: DaylightResult, identifier: str, picture: Floats, steps: tuple[float, ...], title: str, width: float
) -> str:
    page, outline = _Page(result, width), result.outline
    counts = np.ceil(outline.size / outline.size.max() * _PIXELS).astype(int)
    values = result.raster.sample(picture.astype("f4"), cell_centres(outline.box[0], outline.box[1], counts))
    coloured = colours(values, steps).reshape(counts[1], counts[0], 3)
    loops = [page.place(loop) for loop in outline.loops]
    name = escape(identifier)
    parts = [
        f'<clipPath id="{name}">{_path(loops, "clip-rule:evenodd", closed=True)}</clipPath>',
        f'<g clip-path="url(#{name})">{_image(coloured, page.left, _MARGIN, page.width, page.height)}</g>',
        _path(loops, _stroke(_INK, 0.6), closed=True),
        *_windows(result, page),
        *_zones(result, page),
        *_north_arrow(result.north - result.frame.angle, page.left + page.width + _SIDE / 2, _MARGIN + 8),
    ]
    below = 2 * _MARGIN + max(page.height, 10)
    return svg(width, below + 13, title, parts + _legend(below, steps, title, width))


def _windows(result: DaylightResult, page: _Page) -> list[str]:
    """Return each window as a line along its wall, or as a dashed outline if it is overhead."""
    parts = []
    for window in result.windows:
        colour, corners = _GLASS if window.glazing else _HOLE, page.place(window.corners)
        if abs(window.normal[2]) < _UPRIGHT:
            parts.append(_path([corners[:2]], _stroke(colour, 1.2)))
        else:
            parts.append(_path([corners], _stroke(colour, 0.5) + ";stroke-dasharray:1.5 0.8", closed=True))
    return parts


def _zones(result: DaylightResult, page: _Page) -> list[str]:
    """Return each luminaire as a disc with its zone's number. Where they stand close, the discs shrink."""
    if not result.zones:
        return []
    every = page.place(np.vstack([zone.centres for zone in result.zones]))
    gaps = norm(every[:: len(every) // 100 + 1, None] - every)
    nearest = np.median(np.where(gaps > 0, gaps, PAGE_WIDTH).min(axis=1))
    radius = float(np.clip(0.45 * nearest, _ZONE_RADIUS / 2, _ZONE_RADIUS))
    style = f"fill:#fff;stroke:{_INK};stroke-width:0.2"
    parts = []
    for number, zone in enumerate(result.zones, 1):
        for x, y in page.place(zone.centres):
            parts.append(f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius:.2f}" style="{style}"/>')
            parts.append(_text(x, y + radius / 2, str(number), 1.4 * radius))
    return parts


def _north_arrow(degrees: float, x: float, y: float) -> list[str]:
    """Return an arrow that points some degrees anticlockwise from the top of the page."""
    *arrow, label = turn(np.array([[0, 3.5], [1.5, -3], [0, -1.7], [-1.5, -3], [0, 5.6]]), degrees) * [1, -1] + [x, y]
    return [_path([np.array(arrow)], f"fill:{_INK}", closed=True), _text(label[0], label[1] + 1, "N")]


def _legend(top: float, steps: tuple[float, ...], title: str, whole: float) -> list[str]:
    left, width = 0.15 * whole, 0.7 * whole
    parts = [_image(palette.ramp(np.linspace(0, 1, 128))[None], left, top, width, 3.5)]
    for x, step in zip(np.linspace(left, left + width, len(steps)), steps, strict=True):
        is_open_ended = step == steps[-1] and steps != PERCENT_STEPS
        parts.append(_text(x, top + 7, f"{'≥ ' * is_open_ended}{step:g}"))
    return [*parts, _text(whole / 2, top + 11.5, title)]


def _stroke(colour: str, width: float) -> str:
    return f"fill:none;stroke:{colour};stroke-width:{width};stroke-linecap:butt"


def _path(lines: list[Floats], style: str, closed: bool = False) -> str:
    moves = ("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in line.tolist()) + "Z" * closed for line in lines)
    return f'<path style="{style}" d="{"".join(moves)}"/>'


def _text(x: float, y: float, text: str, size: float = 2.7) -> str:
    style = f"font-family:sans-serif;font-size:{size:.1f}px;text-anchor:middle;fill:{_INK}"
    return f'<text x="{x:.2f}" y="{y:.2f}" style="{style}">{escape(printable(text))}</text>'


def _image(rgb: Floats, x: float, y: float, width: float, height: float) -> str:
    """Return sRGB (y, x, 3), whose first row is at the bottom, stretched over a box."""
    return image(rgb, f'x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}"')
