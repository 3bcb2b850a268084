"""An image's colours in linear light: its mean, and a small copy in which to look up what UVs cover."""

import struct
import zlib
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from ...engine.base.arrays import Floats, Ints
from ...engine.report.palette import to_linear
from .evaluated import unwatched

_PIXELS_SAMPLED = 50_000  # gives an image's mean to about 0.002
_SIDE = 512  # pixels kept along each side: an atlas's island of 2% of the side still has a hundred
_MOST_KEPT = 200  # images, of up to 2 MB each
_AS_STORED = ("Non-Color", "Linear Rec.709")
_WHITE_16 = 65535


@dataclass(frozen=True, eq=False)
class Texture:
    """An image's mean linear RGBA (4,), and its linear RGBA (height, width, 4) at a reduced size."""

    mean: Floats
    pixels: Floats

    def at(self, uvs: Floats, extension: str) -> Floats:
        """Return the RGBA (n, 4) at UVs (2, n). `extension` is an Image Texture node's: what lies beyond 0 to 1."""
        if extension == "REPEAT":
            uvs = uvs - np.floor(uvs)
        elif extension == "MIRROR":
            uvs = np.abs(uvs - 2 * np.round(uvs / 2))
        height, width, _ = self.pixels.shape
        columns = (uvs[0] * width).clip(0, width - 1).astype(int)
        rows = (uvs[1] * height).clip(0, height - 1).astype(int)
        found = self.pixels.reshape(-1, 4).take(rows * width + columns, axis=0, mode="clip").astype("f4")
        if extension == "CLIP":
            found[((uvs < 0) | (uvs > 1)).any(axis=0)] = 0
        return np.asarray(found)


# Reading a large image takes longer than a whole run, so it is kept until it is edited or replaced.
_textures: dict[tuple[object, ...], Texture] = {}


def texture_of(image: Any) -> Texture | None:
    """Return an image's colours, or None if its file is missing."""
    if image is None or not all(image.size):
        return None
    key = (image.session_uid, image.filepath, image.colorspace_settings.name, *image.size, *image.generated_color)
    if image.is_dirty or key not in _textures:
        if len(_textures) >= _MOST_KEPT:
            del _textures[next(iter(_textures))]
        _textures[key] = _read(image)
    return _textures[key]


def _read(image: Any) -> Texture:
    pixels = np.empty(len(image.pixels), "f4")
    image.pixels.foreach_get(pixels)
    pixels = pixels.reshape(-1, image.channels)
    random = np.random.default_rng(0)
    anywhere = pixels
    if len(pixels) > _PIXELS_SAMPLED:
        anywhere = pixels[random.integers(len(pixels), size=_PIXELS_SAMPLED)]
    width, height = image.size
    grid = _one_from_each_cell(width, height, random)
    linear = _linear(image, np.vstack([anywhere, pixels[grid.ravel()]]))
    mean = linear[: len(anywhere)].mean(axis=0, dtype=float)
    largest = np.finfo("f2").max
    small = np.nan_to_num(linear[len(anywhere) :]).clip(-largest, largest).astype("f2")
    return Texture(mean, small.reshape(*grid.shape, 4))


def _one_from_each_cell(width: int, height: int, random: Any) -> Ints:
    """Return the indices (rows, columns) of the pixels to keep. Even steps would fall in step with a fine pattern."""
    shape = min(height, _SIDE), min(width, _SIDE)
    rows, columns = np.indices(shape) + random.random((2, *shape))
    return np.asarray((rows * height / shape[0]).astype(int) * width + (columns * width / shape[1]).astype(int))


def _linear(image: Any, pixels: Floats) -> Floats:
    """Return some of an image's pixels (n, channels) as linear RGBA (n, 4)."""
    colour = pixels[:, :3] if image.channels >= 3 else pixels[:, [0, 0, 0]]
    space = image.colorspace_settings.name
    # Blender makes a float image linear as it loads it, and leaves a byte image as it is stored.
    if not image.is_float and space not in _AS_STORED:
        colour = to_linear(colour) if space == "sRGB" else _converted(colour, space)
    alpha = pixels[:, 3] if image.channels == 4 else np.ones(len(pixels), "f4")
    return np.column_stack([colour, alpha])


def _converted(colours: Floats, space: str) -> Floats:
    """Return colours (n, 3) of any of Blender's colour spaces in linear light.

    Python cannot call the conversion, but Blender applies it when it loads a 16-bit file.
    """
    rows = -(-len(colours) // _SIDE)
    file = _png(np.resize(colours, (rows, _SIDE, 3)))
    scene: Any = bpy.context.scene
    with unwatched(scene):
        scratch: Any = bpy.data.images.new("LumPlace scratch", 1, 1)
        try:
            scratch.pack(data=file, data_len=len(file))
            scratch.source = "FILE"
            scratch.colorspace_settings.name = space
            linear = np.empty(len(scratch.pixels), "f4")
            scratch.pixels.foreach_get(linear)
        finally:
            bpy.data.images.remove(scratch)
    return linear.reshape(-1, 4)[: len(colours), :3]


def _png(colours: Floats) -> bytes:
    """Return a 16-bit PNG file of colours (height, width, 3) from 0 to 1, whose first row is the lowest."""
    height, width, _ = colours.shape
    rows = np.round(colours[::-1] * _WHITE_16).astype(">u2")
    header = struct.pack(">IIBBBBB", width, height, 16, 2, 0, 0, 0)  # 16 bits, RGB, and no options
    body = zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows), 0)
    chunks = (b"IHDR" + header, b"IDAT" + body, b"IEND")
    framed = (struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)
