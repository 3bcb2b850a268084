"""Small raster pictures: the false-colour plan, and the curves that the sidebar shows."""

import struct
import zlib

import numpy as np

from ..base.arrays import Floats, cell_centres, norm, ranks
from ..design.result import Result
from ..geometry.outline import outline_of
from ..photometry.luminaire import Luminaire
from . import palette
from .schedule import footprints

CURVE_COLOURS = ((0.95, 0.55, 0.15), (0.3, 0.65, 0.95))  # sRGB, for C0–C180 and C90–C270
_BACKGROUND = 0.15  # sRGB grey round the plan: dark, but apart from the ramp's violet
_ICON_FILL = 0.94  # of an icon's side that the polar curves span, which leaves a margin


def png(rgb: Floats) -> bytes:
    """Return sRGB (y, x, 3) from 0 to 1, whose first row is at the bottom, as a PNG file."""
    rows = np.round(rgb[::-1] * 255).astype("u1").reshape(len(rgb), -1)
    header = struct.pack(">IIBBBBB", rgb.shape[1], rgb.shape[0], 8, 2, 0, 0, 0)
    scanlines = np.pad(rows, ((0, 0), (1, 0)))  # each begins with its filter type, 0 for none
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(scanlines.tobytes()), b"IEND")
    framed = (struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def false_colours(result: Result, pixels: int, top: float) -> tuple[Floats, Floats]:
    """Return the working plane over the room's bounds as sRGB (y, x, 3), and the pixels' places (y · x, 2)."""
    outline = result.site.outline
    counts = np.ceil(outline.size / outline.size.max() * pixels).astype(int)
    xy = cell_centres(outline.box[0], outline.box[1], counts)
    lux = result.site.raster.sample(palette.maintained_picture(result), xy)
    return palette.ramp(lux / top).reshape(counts[1], counts[0], 3), xy


def plan_png(result: Result) -> bytes:
    """Return the false-colour plan with the luminaires in white. An out-of-date one is grey."""
    image, xy = false_colours(result, 900, palette.scale_top(result))
    flat = image.reshape(-1, 3)
    if result.stale:
        flat[:] = flat.mean(axis=1, keepdims=True)
    flat[~result.site.outline.contains(xy)] = _BACKGROUND
    for loop in footprints(result):
        near = np.flatnonzero(np.abs(xy[:, 1] - loop[:, 1].mean()) <= np.ptp(loop[:, 1]))
        flat[near[outline_of([loop]).contains(xy[near])]] = 1
    return png(np.pad(image, ((20, 20), (20, 20), (0, 0)), constant_values=_BACKGROUND))


def polar_curves(luminaire: Luminaire) -> tuple[list[Floats], float]:
    """Return the C0–C180 and C90–C270 curves (n, 2) within the unit circle, and the candela at its rim."""
    angles = np.linspace(-180, 180, 361)
    candela = [luminaire.intensity(np.where(angles < 0, c + 180.0, c), np.abs(angles)) for c in (0, 90)]
    peak = max(float(np.max(candela)), 1e-9)
    heading = np.column_stack([np.sin(np.radians(angles)), -np.cos(np.radians(angles))])
    return [heading * each[:, None] / peak for each in candela], peak


def polar_icon(luminaire: Luminaire, size: int) -> Floats:
    """Return the polar curves as RGBA (size, size, 4), whose first row is at the bottom."""
    image = np.zeros((size, size, 4), "f4")
    turn = np.linspace(0, 2 * np.pi, 73)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    curves = polar_curves(luminaire)[0]
    shown = np.vstack([*curves, [0, 0]])
    middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
    zoom = _ICON_FILL / np.ptp(shown, axis=0).max()
    diameters = [np.array([way, -way]) for way in circle[:36:6]]  # every 30°
    for guide in (circle, circle / 2, *diameters):
        _stroke(image, 0.5 + zoom * (guide - middle), (0.55, 0.55, 0.55, 0.6), 2)
    for curve, colour, width in reversed(list(zip(curves, CURVE_COLOURS, (4, 7), strict=True))):
        _stroke(image, 0.5 + zoom * (curve - middle), (*colour, 1), width)
    return image


def progress_icon(history: tuple[float, ...], size: int) -> Floats:
    """Return the search's progress as RGBA (size, size, 4), whose first row is at the bottom."""
    image = np.zeros((size, size, 4), "f4")
    values = np.array(history * 2 if len(history) == 1 else history, float)
    shares = (values - values.min()) / np.ptp(values) if np.ptp(values) else np.full(len(values), 0.5)
    _stroke(image, np.array([[0.03, 0.97], [0.03, 0.03], [0.97, 0.03]]), (0.6, 0.6, 0.6, 1), 2)
    curve = np.column_stack([np.linspace(0.05, 0.95, len(values)), 0.15 + 0.75 * shares])
    _stroke(image, curve, (*CURVE_COLOURS[0], 1), 4)
    return image


def _stroke(image: Floats, points: Floats, colour: tuple[float, ...], width: int) -> None:
    """Draw a line through points (n, 2) of the unit square."""
    points = points * (len(image) - width)
    steps = norm(np.diff(points, axis=0)).astype(int) + 2
    along = np.repeat(np.arange(len(steps)), steps) + ranks(steps) / np.repeat(steps, steps)
    x, y = (np.interp(along, np.arange(len(points)), column).round().astype(int) for column in points.T)
    inside = (np.minimum(x, y) >= 0) & (np.maximum(x, y) <= len(image) - width)
    for dx, dy in np.ndindex(width, width):
        image[y[inside] + dy, x[inside] + dx] = colour
