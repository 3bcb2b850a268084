"""The flags for patterns and layers: a kind, a luminaire and NAME=VALUE settings."""

import math
import re
from collections.abc import Callable
from typing import Any

from bpy.types import Object, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.text import to_number
from ...engine.geometry.ceiling import MOUNTINGS
from ...engine.photometry.files import open_luminaires
from ..jobs import layers
from ..read.layers import wall_indices
from ..state.layers import ACROSS, ALONG, CHOICES, Layer
from ..state.properties import Room
from .arguments import LAYER_SETTINGS

_SWITCHES = {"yes": True, "no": False, "true": True, "false": False, "1": True, "0": False}
_RANGES = {"height": (0.1, 25), "tilt": (-180, 180), "rotation": (-360, 360), "suspension": (0, 30)}


def apply_layers(scene: Scene, room: Room, given: dict[str, Any], find: Callable[[str], Object]) -> None:
    """Let `--pattern` and `--counts` set a room's first layer, and `--layer` replace its others."""
    if words := given.get("pattern"):
        layers.require_kind(words[0])
        room.pattern.kind = words[0]
        layers.fix(room.pattern, dict.fromkeys(CHOICES[words[0]]))
        room.pattern.guides.clear()
        _apply_settings(room, room, words[1:], find)
    if counts := given.get("counts"):
        layers.fix(room.pattern, {"count": counts[0], "rows": counts[1]})
    if given.get("layer"):
        room.layers.clear()
    for kind, *words in given.get("layer", ()):
        if kind != "none":
            has_file = bool(words) and not re.match(rf"({'|'.join(LAYER_SETTINGS)})=", words[0].replace("-", "_"))
            files = open_luminaires(words[:1])[0] if has_file else [[None]]
            if len(files) > 1:
                raise LumPlaceError("Only a room's first layer compares products. Give --layer one file.")
            _apply_settings(room, layers.add_layer(scene, room, kind, files[0][0]), words[has_file:], find)


def _apply_settings(room: Room, layer: Room | Layer, words: list[str], find: Callable[[str], Object]) -> None:
    pattern = layer.pattern
    for word in words:
        name, _, value = word.partition("=")
        name = name.replace("-", "_")
        if name not in LAYER_SETTINGS or not value:
            raise LumPlaceError(
                f"'{word}' is no setting of a layer. Write NAME=VALUE, with {', '.join(LAYER_SETTINGS)}."
            )
        if name in (*ALONG, *ACROSS, "direction"):
            layers.fix(pattern, {name: _number(word, value, -math.inf, math.inf)})
        elif name == "walls":
            pattern.walls = ", ".join(str(index + 1) for index in wall_indices(value))
        elif name == "guide":
            layers.add_guides(room, pattern, [find(value)])
        elif name == "mounting":
            layer.tiles.mounting = _one_of(word, value, {each: each for each in MOUNTINGS})
        elif name in ("follows_slope", "end_to_end"):
            setattr(pattern, name, _one_of(word, value, _SWITCHES))
        else:
            number = _number(word, value, *_RANGES[name])
            owner = {"rotation": layer, "suspension": layer.tiles}.get(name, pattern)
            setattr(owner, name, math.radians(number) if name in ("tilt", "rotation") else number)
            if hasattr(owner, f"use_{name}"):
                setattr(owner, f"use_{name}", True)


def _number(word: str, value: str, low: float, high: float) -> float:
    number = to_number(value)
    if number is None or not low <= number <= high:
        raise LumPlaceError(f"'{word}' needs a number{f' from {low:g} to {high:g}' * math.isfinite(low)}.")
    return number


def _one_of(word: str, value: str, allowed: dict[str, Any]) -> Any:
    if value.lower() not in allowed:
        raise LumPlaceError(f"'{word}' needs one of {', '.join(allowed)}.")
    return allowed[value.lower()]
