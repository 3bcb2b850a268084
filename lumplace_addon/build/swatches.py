"""How our drawings get their colours, in every kind of shading.

A colour attribute feeds an emission shader. Solid mode could show that too, but would then draw the user's own objects
grey. So each colour is also a place in one small picture, which Solid mode shows as a texture, while a material that
has none keeps its viewport colour.
"""

from functools import cache
from typing import Any

import bpy
import numpy as np
from bpy.types import Material, Mesh

from ...engine.base.arrays import Floats
from ...engine.report import palette
from ...engine.report.bitmap import png
from ..read.evaluated import array_of
from ..state import tags
from .blocks import add_node, fresh_nodes, shared

COLOUR = "False Colour"
WHITE, DARK, RED, BLUE = (1.0, 1.0, 1.0), (0.1, 0.1, 0.12), (0.85, 0.15, 0.12), (0.35, 0.7, 1.0)
MISS_COLOURS = np.array([RED, (0.97, 0.95, 0.6), (0.45, 0.7, 0.5)])
KEY = "swatches"
_RAMP, _GREYS = 256, 64  # steps


def paint(mesh: Mesh, srgb: Floats) -> None:
    """Give one of our meshes its material, and its vertices sRGB colours (v, 3)."""
    if [each.get(tags.KEY) for each in mesh.materials if each] != [KEY]:
        mesh.materials.clear()
        mesh.materials.append(shared(bpy.data.materials, KEY, _material))
    attribute: Any = mesh.color_attributes.get(COLOUR) or mesh.color_attributes.new(COLOUR, "FLOAT_COLOR", "POINT")
    attribute.data.foreach_set("color", _opaque(palette.to_linear(srgb)))
    mesh.attributes.active_color_name = mesh.attributes.default_color_name = COLOUR
    across = _places(srgb)[array_of(mesh.loops, "vertex_index", "i4")]
    if layer := mesh.uv_layers.active or mesh.uv_layers.new(do_init=False):
        layer.uv.foreach_set("vector", np.column_stack([across, np.full(len(across), 0.5)]).astype("f4").ravel())
    mesh.update()


@cache
def _swatches() -> Floats:
    """Return the picture's colours (n, 3). Those of one scale are in order, so a face between two shows no other."""
    greys = np.repeat(np.linspace(0.25, 0.75, _GREYS)[:, None], 3, axis=1)
    return np.vstack([palette.ramp(np.linspace(0, 1, _RAMP)), greys, MISS_COLOURS, [WHITE, DARK, BLUE]])


def _places(srgb: Floats) -> Floats:
    """Return how far across the picture each colour's nearest swatch is."""
    codes = np.round(srgb * 255).astype(int)
    _, first, which = np.unique(codes[:, 0] << 16 | codes[:, 1] << 8 | codes[:, 2], True, True)
    distances = sum(np.square(srgb[first, k, None] - _swatches()[:, k]) for k in range(3))
    nearest = np.asarray(distances).argmin(axis=1)
    return np.asarray((nearest[which] + 0.5) / len(_swatches()))


def _opaque(colours: Floats) -> Floats:
    return np.column_stack([colours, np.ones(len(colours))]).astype("f4").ravel()


def _picture() -> Any:
    image: Any = bpy.data.images.new("LumPlace Colours", len(_swatches()), 1)
    data = png(_swatches()[None])  # Blender's own writer takes 30 ms to start
    image.pack(data=data, data_len=len(data))
    image.source = "FILE"
    return image


def _material() -> Material:
    material = bpy.data.materials.new("LumPlace False Colour")
    tree = fresh_nodes(material)
    emission = add_node(tree, "Emission", {"Color": add_node(tree, "VertexColor", layer_name=COLOUR).outputs[0]})
    add_node(tree, "OutputMaterial", {0: emission.outputs[0]})
    picture = shared(bpy.data.images, KEY, _picture)
    tree.nodes.active = add_node(tree, "TexImage", image=picture, interpolation="Closest", extension="EXTEND")
    return material
