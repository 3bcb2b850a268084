"""A material's average reflectance and transmittance, from its nodes.

Reflectance is the luminance of the base colour, and a surface lets 1 − alpha of the light straight through.
Textures are averaged. Whatever cannot be averaged exactly marks the material as estimated, which the user is shown.
"""

import re
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...engine.base.arrays import Floats
from ...engine.geometry.surfaces import Material
from ...engine.report.palette import to_linear
from ..state.properties import settings_of

LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_DEFAULT_NAME = re.compile(r"Material(\.\d+)?")
_DEFAULT_GREY = 0.8  # the base colour of Blender's untouched material
_CLEAR_GLASS = 0.92  # what a pane lets through
_GLASS_FACE = 0.04  # what each of its two faces reflects
_MEAN_FRESNEL = 0.08  # the reflectance of glass, averaged over a hemisphere
_RAMP_SPREAD = 0.2  # how far either side of its mean a noise texture usually drives a colour ramp
_MORTAR_SHARE = 0.1  # of a brick texture at its default sizes
_PIXELS_SAMPLED = 50_000  # gives an image's mean to about 0.002
_DEEPEST, _MOST_VISITS = 40, 2000  # links followed from one socket, and in all, so that a cycle of nodes ends
_BLENDS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "MIX": lambda a, b: b,
    "MULTIPLY": np.multiply,
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "DARKEN": np.minimum,
    "MINIMUM": np.minimum,
    "LIGHTEN": np.maximum,
    "MAXIMUM": np.maximum,
    "SCREEN": lambda a, b: 1 - (1 - a) * (1 - b),
    "OVERLAY": lambda a, b: np.where(a < 0.5, 2 * a * b, 1 - 2 * (1 - a) * (1 - b)),
}
# Reading a large image takes longer than a whole run, so its mean is kept until the image is edited or replaced.
_image_means: dict[tuple[object, ...], tuple[Floats, float]] = {}


def overrides_of(scene: Scene) -> dict[Any, Material]:
    """Return the materials whose figures the user has given."""
    return {
        each.material: Material(each.material.name_full, round(each.reflectance, 4), round(each.transmittance, 4))
        for each in settings_of(scene).materials
        if each.material
    }


def read_material(material: Any) -> Material:
    """Return a Blender material, or an empty slot, as the engine sees it."""
    if material is None:
        return Material("(no material)", None)
    output = _output(material)
    if output is None:
        *colour, alpha = material.diffuse_color
        return Material(material.name_full, _luminance(np.array(colour)), 1 - alpha)
    average = _Average()
    reflected, passed = average.shader(output.inputs["Surface"], ())
    if _DEFAULT_NAME.fullmatch(material.name) and abs(reflected - _DEFAULT_GREY) < 1e-4 and not passed:
        return Material(material.name_full, None)  # nobody chose it, and as a floor it would double the light
    passed = min(max(passed, 0.0), 1.0)
    return Material(material.name_full, min(reflected / max(1 - passed, 1e-6), 1.0), passed, average.estimated)


def _output(material: Any) -> Any:
    # From Blender 5, every material uses its nodes and `use_nodes` is deprecated.
    if material.node_tree is None or (bpy.app.version < (5, 0) and not material.use_nodes):
        return None
    return material.node_tree.get_output_node("CYCLES")


def _luminance(colour: Floats) -> float:
    return float(np.clip((colour * LUMINANCE).sum(), 0, 1))


class _Average:
    """Walks back from a socket. `groups` are the group nodes that have been entered."""

    def __init__(self) -> None:
        self.estimated = False
        self.visits = 0

    def source(self, socket: Any, groups: tuple[Any, ...]) -> tuple[Any, tuple[Any, ...]]:
        """Return the output that feeds an input, through reroutes, muted nodes and groups; or the unlinked input."""
        for _ in range(_DEEPEST):
            links = [link for link in socket.links if link.is_valid and not link.is_muted]
            self.visits += 1
            if not links or self.visits > _MOST_VISITS:
                break
            output, node = links[0].from_socket, links[0].from_node
            if node.type == "REROUTE":
                onward = [node.inputs[0]]
            elif node.mute:
                onward = [link.from_socket for link in node.internal_links if link.to_socket == output]
            elif node.type == "GROUP" and node.node_tree:
                exits = [n for n in node.node_tree.nodes if n.type == "GROUP_OUTPUT" and n.is_active_output]
                onward = [s for n in exits for s in n.inputs if s.identifier == output.identifier]
                groups = (*groups, node)
            elif node.type == "GROUP_INPUT" and groups:
                onward = [s for s in groups[-1].inputs if s.identifier == output.identifier]
                groups = groups[:-1]
            else:
                return output, groups
            if not onward:
                break
            socket = onward[0]
        return socket, groups

    def shader(self, socket: Any, groups: tuple[Any, ...]) -> tuple[float, float]:
        """Return the shares of light that a shader reflects and lets through."""
        socket, groups = self.source(socket, groups)
        node = socket.node
        if not socket.is_output or node.type in ("EMISSION", "HOLDOUT"):
            return 0.0, 0.0
        if node.type in ("MIX_SHADER", "ADD_SHADER"):
            first, second = (np.array(self.shader(s, groups)) for s in node.inputs[-2:])
            share = self.number(node.inputs[0], groups) if node.type == "MIX_SHADER" else None
            reflected, passed = first + second if share is None else first + (second - first) * share
            return float(reflected), float(passed)
        tint = node.inputs.get("Base Color") or node.inputs.get("Color")
        colour = 0.5 if tint is None else self.number(tint, groups)
        if node.type == "BSDF_TRANSPARENT":
            return 0.0, colour
        alpha = 1.0
        clear = float(node.type in ("BSDF_GLASS", "BSDF_REFRACTION"))
        if node.type == "BSDF_PRINCIPLED":
            alpha, clear = (self.number(node.inputs[name], groups) for name in ("Alpha", "Transmission Weight"))
        elif node.type != "BSDF_DIFFUSE":
            self.estimated = True
        through = clear * colour * _CLEAR_GLASS**0.5
        return alpha * ((1 - clear) * colour + clear * _GLASS_FACE), 1 - alpha + alpha * through

    def number(self, socket: Any, groups: tuple[Any, ...]) -> float:
        """Return an input's mean as one number from 0 to 1."""
        return _luminance(self.colour(socket, groups))

    def colour(self, socket: Any, groups: tuple[Any, ...]) -> Floats:
        """Return an input's mean as linear RGB."""
        socket, groups = self.source(socket, groups)
        node = socket.node
        if not socket.is_output or node.type in ("RGB", "VALUE"):
            return np.resize(np.array(getattr(socket, "default_value", 0.5), float), 4)[:3]
        inputs = [s for s in node.inputs if s.enabled]

        def mean(index: int | str) -> Floats:
            return self.colour(inputs[index] if isinstance(index, int) else node.inputs[index], groups)

        if node.type == "TEX_IMAGE" and (found := _image_mean(node.image)):
            return np.full(3, found[1]) if socket.name == "Alpha" else found[0]
        if node.type == "TEX_CHECKER" and socket.name == "Color":
            return np.asarray((mean("Color1") + mean("Color2")) / 2)
        if node.type in ("MIX", "MIX_RGB"):
            blend = node.blend_type if getattr(node, "data_type", "RGBA") == "RGBA" else "MIX"
            self.estimated |= blend not in _BLENDS
            share = self.number(inputs[0], groups)
            a = mean(1)
            b = mean(2)
            return np.asarray(a + (_BLENDS.get(blend, lambda a, _: a)(a, b) - a) * share)
        if node.type == "MATH" and node.operation in _BLENDS:
            return np.asarray(_BLENDS[node.operation](mean(0), mean(1)))
        if node.type == "INVERT":
            return np.asarray(mean(1) + (1 - 2 * mean(1)) * mean(0))
        if node.type == "LIGHT_PATH":  # what matters is how the surface treats light, not how the camera sees it
            return np.full(3, float(socket.name in ("Is Shadow Ray", "Is Diffuse Ray")))
        self.estimated = True
        if node.type == "VALTORGB":
            spread = _RAMP_SPREAD if inputs[0].is_linked else 0.0
            levels = np.clip(self.number(inputs[0], groups) + np.linspace(-spread, spread, 9), 0, 1)
            return np.asarray(np.mean([node.color_ramp.evaluate(level)[:3] for level in levels], axis=0))
        if node.type == "TEX_BRICK" and socket.name == "Color":
            bricks = (mean("Color1") + mean("Color2")) / 2
            return np.asarray((1 - _MORTAR_SHARE) * bricks + _MORTAR_SHARE * mean("Mortar"))
        if node.type == "HUE_SAT":
            return np.asarray(mean("Color") * mean("Value"))
        if node.type == "GAMMA":
            return np.asarray(np.maximum(mean(0), 0) ** mean(1))
        if node.type in ("FRESNEL", "LAYER_WEIGHT"):
            return np.full(3, _MEAN_FRESNEL)
        return mean("Color") if "Color" in node.inputs else np.full(3, 0.5)


def _image_mean(image: Any) -> tuple[Floats, float] | None:
    """Return an image's mean linear RGB and alpha, or None if its file is missing."""
    if image is None or not all(image.size):
        return None
    key = (image.session_uid, image.filepath, image.colorspace_settings.name, *image.size, *image.generated_color)
    if image.is_dirty or key not in _image_means:
        pixels = np.empty(len(image.pixels), "f4")
        image.pixels.foreach_get(pixels)
        pixels = pixels.reshape(-1, image.channels)
        if len(pixels) > _PIXELS_SAMPLED:
            pixels = pixels[np.random.default_rng(0).integers(len(pixels), size=_PIXELS_SAMPLED)]
        colour = pixels[:, :3] if image.channels >= 3 else pixels[:, [0, 0, 0]]
        if not image.is_float and image.colorspace_settings.name == "sRGB":
            colour = to_linear(colour)
        _image_means[key] = colour.mean(axis=0, dtype=float), float(pixels[:, 3].mean()) if image.channels == 4 else 1.0
    return _image_means[key]
