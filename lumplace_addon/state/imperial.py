"""Settings in feet and footcandles. Each is a twin of the metric one, which is all that is saved."""

import re
from typing import Any

import numpy as np
from bpy.types import Scene

from ...engine.base.units import IMPERIAL, Units
from . import relay

SUFFIX = "_us"
_UNIT = re.compile(r" \((m|lx|W/m²)\)$")


def units_of(scene: Scene) -> Units:
    """Return the units that a scene's figures are shown in."""
    return Units(scene.unit_settings.system == "IMPERIAL")


def label_in(units: Units, label: str) -> str:
    """Return a label that may end in a metric unit, such as 'Plane (m)'."""
    return _UNIT.sub(lambda found: f" ({units.name(found[1])})", label)


def add_twins(group: Any) -> None:
    """Give each of a property group's numbers that has a metric unit its twin. Call it before registering."""
    for name, own in list(group.__annotations__.items()):
        if found := _UNIT.search(own.keywords.get("name", "")):
            unit, (_, size, digits) = found[1], IMPERIAL[found[1]]
            kept = {key: value for key, value in own.keywords.items() if key in ("description", "size", "subtype")}
            bounds = {
                key: float(np.clip(own.keywords.get(key, side * np.inf) / size, -9e6, 9e6))
                for key, side in (("min", -1), ("max", 1))
            }
            group.__annotations__[name + SUFFIX] = own.function(
                name=label_in(Units(True), own.keywords["name"]),
                precision=digits,
                step=100 if unit == "lx" else 10,
                options={"HIDDEN"},
                get=relay.getter("imperial", name, unit),
                set=relay.to("set_imperial", name, unit),
                **kept,
                **bounds,
            )
