"""The mean of what a material's nodes give, found by walking back from a socket."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...engine.base.arrays import Floats
from .images import Texture, texture_of
from .uvs import Samples, mapped

LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_CLEAR_GLASS = 0.92  # what a pane lets through
_GLASS_FACE = 0.04  # what each of its two faces reflects
_MEAN_FRESNEL = 0.08  # the reflectance of glass, averaged over a hemisphere
_RAMP_SPREAD = 0.2  # how far either side of its mean a noise texture usually drives a colour ramp
_MORTAR_SHARE = 0.1  # of a brick texture at its default sizes
_UNLIKE_SIDES = 0.1  # a side of a mesh that is this far from the mean of its texture is not well described by it
_LEAST_SIDE = 0.05  # of a mesh's area: a smaller side matters little, and has too few samples to judge by
_DEEPEST, _MOST_VISITS = 40, 2000  # links followed from one socket, and in all, so that a cycle of nodes ends
_EMITTERS = {"EMISSION": ("Color", "Strength"), "BSDF_PRINCIPLED": ("Emission Color", "Emission Strength")}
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


def luminance(colour: Floats) -> float:
    """Return the luminance of linear RGB (3,), from 0 to 1."""
    return float(np.clip((colour * LUMINANCE).sum(), 0, 1))


class Average:
    """Walks back from a socket. `groups` are the group nodes that have been entered."""

    def __init__(self, textures: dict[Any, Texture | None], samples: Samples | None) -> None:
        self.textures = textures
        self.samples = samples
        self.estimated = False
        self.glow = 0.0
        self.visits = 0

    def is_fed(self, socket: Any) -> bool:
        """Return whether a node feeds an input of the material's output."""
        return bool(self.source(socket, ())[0].is_output)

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
        if socket.is_output and node.type in _EMITTERS:
            self.note_glow(node, groups)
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
        tinted = colour
        if node.type == "BSDF_PRINCIPLED":
            alpha, clear = (self.number(node.inputs[name], groups) for name in ("Alpha", "Transmission Weight"))
            if clear:
                clear *= 1 - self.number(node.inputs["Metallic"], groups)
                # Unlike a Glass node's, its colour is that of a whole pane, which has two faces.
                tinted = luminance(np.sqrt(np.maximum(self.colour(tint, groups), 0)))
        elif node.type != "BSDF_DIFFUSE":
            self.estimated = True
        through = clear * tinted * _CLEAR_GLASS**0.5
        return alpha * ((1 - clear) * colour + clear * _GLASS_FACE), 1 - alpha + alpha * through

    def note_glow(self, node: Any, groups: tuple[Any, ...]) -> None:
        """Keep the strongest emission that has been met. It does not bear on whether the figures are estimates."""
        apart = Average(self.textures, None)
        colour, strength = (node.inputs[name] for name in _EMITTERS[node.type])
        if power := float(apart.colour(strength, groups).mean()):
            self.glow = max(self.glow, power * float((apart.colour(colour, groups) * LUMINANCE).sum()))

    def image(self, node: Any, groups: tuple[Any, ...]) -> Floats | None:
        """Return the mean linear RGBA (4,) of an Image Texture node, or None if it has no image."""
        if node.image not in self.textures:
            self.textures[node.image] = texture_of(node.image)
        texture = self.textures[node.image]
        if texture is None:
            return None
        self.estimated |= len(node.image.tiles) > 1  # Python sees only the first tile
        if self.samples is None or node.projection != "FLAT":
            return texture.mean
        points = self.coordinates(node.inputs["Vector"], groups)
        if points is None:
            return texture.mean
        own = node.texture_mapping
        points = mapped(points, own.vector_type, own.translation, own.rotation, own.scale)
        found = texture.at(points[:2], node.extension)
        sums = np.add.reduceat(found, np.cumsum(self.samples.counts) - self.samples.counts).astype(float)
        self.estimated |= _has_unlike_sides((sums[:, :3] * LUMINANCE).sum(axis=1), self.samples)
        return np.asarray(sums.sum(axis=0) / len(found))

    def coordinates(self, socket: Any, groups: tuple[Any, ...]) -> Floats | None:
        """Return what an input gives at the samples (3, n), or None if that does not follow from their UVs."""
        source, groups = self.source(socket, groups)
        node = source.node
        name = None
        if not source.is_output:
            name = "" if socket.node.type == "TEX_IMAGE" else None
        elif node.type == "MAPPING" and self.visits < _MOST_VISITS:
            points = self.coordinates(node.inputs["Vector"], groups)
            inputs = {each.identifier: each for each in node.inputs}
            settings = [self.colour(inputs[each], groups) for each in ("Location", "Rotation", "Scale")]
            return None if points is None else mapped(points, node.vector_type, *settings)
        elif node.type == "NEW_GEOMETRY" or (node.type == "TEX_COORD" and source.name != "UV"):
            return None  # an image projected through space is a repeating pattern, and not an atlas
        elif node.type == "TEX_COORD":
            name = ""
        elif node.type in ("UVMAP", "ATTRIBUTE"):
            name = node.uv_map if node.type == "UVMAP" else node.attribute_name
        if name is None or name not in self.samples.corners:
            self.estimated = True
            return None
        return self.samples.points(name)

    def number(self, socket: Any, groups: tuple[Any, ...]) -> float:
        """Return an input's mean as one number from 0 to 1."""
        return luminance(self.colour(socket, groups))

    def colour(self, socket: Any, groups: tuple[Any, ...]) -> Floats:
        """Return an input's mean as linear RGB."""
        socket, groups = self.source(socket, groups)
        node = socket.node
        if not socket.is_output or node.type in ("RGB", "VALUE"):
            return np.resize(np.array(getattr(socket, "default_value", 0.5), float), 4)[:3]
        inputs = [s for s in node.inputs if s.enabled]

        def mean(index: int | str) -> Floats:
            return self.colour(inputs[index] if isinstance(index, int) else node.inputs[index], groups)

        if node.type == "TEX_IMAGE" and (found := self.image(node, groups)) is not None:
            return np.full(3, found[3]) if socket.name == "Alpha" else found[:3]
        if node.type == "COMBXYZ":
            return np.array([mean(axis).mean() for axis in range(3)])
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


def _has_unlike_sides(sums: Floats, samples: Samples) -> bool:
    """Return whether a texture differs by side, as when one atlas holds a mesh's floor and its ceiling.

    `sums` (k,) are its luminances, added up over the points of each of the samples' triangles.
    """
    counts = np.bincount(samples.sides, samples.counts)
    large = counts >= _LEAST_SIDE * counts.sum()
    means = np.bincount(samples.sides, sums)[large] / counts[large]
    return bool(np.abs(means - sums.sum() / counts.sum()).max() > _UNLIKE_SIDES)
