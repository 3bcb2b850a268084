"""Flat coloured drawing gathered into one mesh: lines, bars and text."""

import string
from typing import Any

import bpy
import numpy as np

from ...engine.base.arrays import Floats, Ints, at_height, unit
from ..read.evaluated import array_of, unwatched

_QUAD = np.array([[0, 1, 2], [0, 2, 3]])
_PLATES = 3  # the layer of the plates behind text
_FIGURES = string.digits + " .,%min max lx fc"
Colour = tuple[float, float, float]
_glyphs: dict[str, tuple[Floats, Ints, float]] = {}


class Sketch:
    """Triangles with an sRGB colour at each vertex. Later strokes lie slightly above earlier ones.

    With a `text_height`, text and its plates lie just under that.
    """

    def __init__(self, z: float, size: float, text_height: float | None = None) -> None:
        self.z, self.size, self.text_height = z, size, text_height
        self._vertices: list[Floats] = [np.empty((0, 3))]
        self._triangles: list[Ints] = [np.empty((0, 3), int)]
        self._colours: list[Floats] = [np.empty((0, 3))]
        self._count = 0

    def arrays(self) -> tuple[Floats, Ints, Floats]:
        """Return the vertices (v, 3), triangles (t, 3) and colours (v, 3)."""
        return np.vstack(self._vertices), np.vstack(self._triangles), np.vstack(self._colours)

    def quads(self, corners: Floats, colours: Floats | Colour, layer: int = 1) -> None:
        """Add quadrilaterals (n, 4, 2), in one colour or one for each corner."""
        triangles = (_QUAD + 4 * np.arange(len(corners))[:, None, None]).reshape(-1, 3)
        self._add(corners.reshape(-1, 2), triangles, np.reshape(colours, (-1, 3)), layer)

    def lines(self, sides: Floats, width: float, colour: Colour, layer: int = 1) -> None:
        """Add sides (n, 2, 2), `width` times the text size wide."""
        start, end = sides[:, 0], sides[:, 1]
        aside = unit((end - start)[:, ::-1] * [-1, 1]) * width * self.size / 2
        self.quads(np.stack([start - aside, end - aside, end + aside, start + aside], axis=1), colour, layer)

    def text(
        self, centre: Floats, text: str, colour: Colour, scale: float = 1.0, backing: Colour | None = None
    ) -> None:
        """Add centred text, optionally on a plate."""
        size = self.size * scale
        glyphs = [_glyph(character) for character in text]
        width = sum(glyph[2] for glyph in glyphs)
        if backing:
            self.quads(
                centre + np.array([[[-1, -1], [1, -1], [1, 1], [-1, 1]]]) * [width / 2 + 0.15, 0.5] * size,
                backing,
                _PLATES,
            )
        left = -width / 2
        for points, triangles, advance in glyphs:
            self._add(centre + (points + np.array([left, -0.34])) * size, triangles, np.array([colour]), _PLATES + 1)
            left += advance

    def _add(self, points: Floats, triangles: Ints, colours: Floats, layer: int) -> None:
        z = self.z + 0.02 * self.size * layer
        if self.text_height is not None:
            z = self.text_height - 0.01 * (layer == _PLATES) if layer >= _PLATES else min(z, self.text_height - 0.03)
        self._vertices.append(at_height(points, z))
        self._triangles.append(triangles + self._count)
        self._colours.append(np.broadcast_to(colours, (len(points), 3)))
        self._count += len(points)


def load_font() -> None:
    """Trace the characters of figures and units, if that is yet to be done. It takes about a frame."""
    _glyph("0")


def _glyph(character: str) -> tuple[Floats, Ints, float]:
    """Return a character of Blender's own font, one unit high: its points (n, 2), triangles and width."""
    if character not in _glyphs:
        # Blender reports every object as changed when one is removed, so characters are traced many at a time.
        wanted = _FIGURES if character in _FIGURES else string.printable.strip() + character
        with unwatched(bpy.context.scene):  # type: ignore[arg-type]
            _trace(set(wanted) - _glyphs.keys())
    return _glyphs[character]


def _trace(characters: set[str]) -> None:
    curve: Any = bpy.data.curves.new("LumPlace glyph", "FONT")
    obj = bpy.data.objects.new("LumPlace glyph", curve)
    try:
        for character in characters:
            curve.body, curve.resolution_u = character, 2
            mesh = obj.to_mesh()
            points = array_of(mesh.vertices, "co", "f4", 3)[:, :2]
            triangles = array_of(mesh.loop_triangles, "vertices", "i4", 3)
            obj.to_mesh_clear()
            _glyphs[character] = points, triangles, float(points[:, 0].max()) + 0.05 if len(points) else 0.3
    finally:
        bpy.data.batch_remove([obj, curve])
