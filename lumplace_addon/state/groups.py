"""What all groups of saved settings are made of."""

import math
from collections.abc import Callable
from typing import Any

import bpy

from . import relay
from .declaring import declared, options

INPUT = relay.to("input_changed")
TARGET = relay.to("target")
DISPLAY = relay.to("display")
MOUNTINGS = [
    ("auto", "Mounting to Suit", "Tiles for a modular body or a modelled tiled ceiling, and otherwise free"),
    ("tiles", "On Tiles", "Keep to one grid of tiles, which the search sets out unless it is fixed"),
    ("free", "Free Mounting", "Anywhere on the ceiling, in whole millimetres"),
]


class Group(relay.Declares, bpy.types.PropertyGroup):
    """The base of our property groups."""


class Marker(Group):
    object: bpy.types.Object | None = declared(
        "Pointer", type=bpy.types.Object, name="Object", description="The object that marks the place", update=INPUT
    )


def turn(name: str, description: str, update: Callable[[Any, Any], None] = INPUT, most: float = 2 * math.pi) -> Any:
    """Declare an angle."""
    arguments = options(name, description, 0, update)
    return declared("Float", subtype="ANGLE", min=-most, max=most, step=1500, precision=1, **arguments)
