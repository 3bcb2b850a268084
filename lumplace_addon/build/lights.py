"""Lights that are photometrically true in Cycles, and need no add-on to render.

A luminaire is an area light facing down, and a second facing up if it has upward light. Each reads an IES text that is
written here, because Cycles mirrors makers' files, misreads single-plane ones and ignores those it cannot parse.
EEVEE ignores the nodes, and so shows a diffuse emitter of the same size, colour and flux.
"""

from typing import Any

import bpy
import numpy as np

from ...engine.base.arrays import Floats
from ...engine.photometry.luminaire import Luminaire
from ..read.shaders import LUMINANCE
from .blocks import add_node, fresh_nodes, shared

# Cycles' IES node turns one candela into this many of its own units, whose radiance of 1 is so many cd/m².
LUMENS_A_WATT = 177.83
DEFAULT_KELVIN = 4000.0
_LEAST_SHARE = 0.002
_SMALLEST = 0.02
_XYZ_TO_RGB = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])


def halves(luminaire: Luminaire) -> list[bool]:
    """Return which lights a luminaire needs: False for the downward one, True for the upward one."""
    return [
        up
        for up, share in ((False, 1 - luminaire.upward_share), (True, luminaire.upward_share))
        if share > _LEAST_SHARE
    ]


def light_colour(luminaire: Luminaire) -> Floats:
    """Return the linear RGB, of luminance 1, of the colour temperature (Krystek's fit of the Planckian locus)."""
    t = min(max(luminaire.kelvin or DEFAULT_KELVIN, 2000), 15000)
    u = (0.860117757 + 1.54118254e-4 * t + 1.28641212e-7 * t * t) / (1 + 8.42420235e-4 * t + 7.08145163e-7 * t * t)
    v = (0.317398726 + 4.22806245e-5 * t + 4.20481691e-8 * t * t) / (1 - 2.89741816e-5 * t + 1.61456053e-7 * t * t)
    rgb = np.maximum((_XYZ_TO_RGB * [1.5 * u / v, 1, (2 - u / 2 - 5 * v) / v]).sum(axis=1), 0)
    return np.asarray(rgb / (rgb * LUMINANCE).sum())


def light_data(luminaire: Luminaire, up: bool, level: float, scale: float) -> Any:
    """Return the light for one half of a luminaire at a dimming level. `scale` is metres in a Blender unit."""

    def make() -> Any:
        light: Any = bpy.data.lights.new(f"{luminaire.name[:50]} {'up' if up else 'down'}", "AREA")
        opening = luminaire.opening
        light.shape = "ELLIPSE" if opening.round else "RECTANGLE"
        light.size, light.size_y = (max(side, _SMALLEST) / scale for side in (opening.x, opening.y))
        watts = luminaire.flux * (luminaire.upward_share if up else 1 - luminaire.upward_share) / LUMENS_A_WATT
        light.color = light_colour(luminaire)
        light.energy = level * watts / scale**2
        light.cutoff_distance = 0.2 / scale  # unused for light, but sets the length of the line in the viewport
        tree = fresh_nodes(light)
        text = shared(bpy.data.texts, f"{luminaire.key} {up}", lambda: _ies_text(luminaire, up))
        # An area light of energy 1 gives 4 cos γ times what the IES node says.
        ies = add_node(tree, "TexIES", {"Strength": 0.25 / watts}, mode="INTERNAL", ies=text)
        geometry = add_node(tree, "NewGeometry").outputs
        cosine = add_node(tree, "VectorMath", {0: geometry["Incoming"], 1: geometry["Normal"]}, operation="DOT_PRODUCT")
        strength = add_node(tree, "Math", {0: ies.outputs[0], 1: cosine.outputs["Value"]}, operation="DIVIDE")
        emission = add_node(tree, "Emission", {"Strength": strength.outputs[0]})
        add_node(tree, "OutputLight", {0: emission.outputs[0]}, target="CYCLES")
        return light

    return shared(bpy.data.lights, f"{luminaire.key} {up} {level:.4f} {scale}", make)


def _ies_text(luminaire: Luminaire, up: bool) -> Any:
    """Write the distribution as Cycles reads it: plane h holds C = 270° − h. An upward light is turned about X."""
    horizontal = np.arange(-5, 366, 5.0)
    own = 180 - luminaire.gamma_angles if up else luminaire.gamma_angles
    vertical = np.unique(np.concatenate([np.arange(0, 91, 5.0), own[own < 90].round(2), [180]]))
    c, gamma = 270 - horizontal[:, None], np.minimum(vertical, 90)
    table = luminaire.intensity(-c, 180 - gamma) if up else luminaire.intensity(c, gamma)
    lines = ["IESNA:LM-63-2002", "TILT=NONE", f"1 -1 1 {len(vertical)} {len(horizontal)} 1 2 0 0 0", "1 1 0"]
    lines += [" ".join(f"{value:.6g}" for value in row) for row in (vertical, horizontal, *table)]
    text = bpy.data.texts.new(f".LumPlace {luminaire.key[:8]} {'up' if up else 'down'}.ies")
    text.from_string("\n".join(lines) + "\n")
    return text
