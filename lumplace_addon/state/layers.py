"""The saved settings of a room's layers. As in `properties`, names, enum numbers and defaults are the saved format."""

import math
from typing import Any

from ...engine.design.layers.spec import KINDS
from . import relay
from .declaring import Items, choice, count, declared, hidden_text, number, switch
from .groups import INPUT, MOUNTINGS, Group, Marker, turn

# The fields that each kind of layer has, with their labels. The first three of all are along it, and the next across.
ALONG, ACROSS = ("count", "spacing", "offset"), ("rows", "row_spacing", "row_offset")
_ROW = {"count": "Count", "spacing": "Spacing (m)", "offset": "From the End (m)"}
CHOICES = {
    "field": {
        "count": "Columns",
        "rows": "Rows",
        "spacing": "Column Spacing (m)",
        "row_spacing": "Row Spacing (m)",
        "offset": "First Column (m)",
        "row_offset": "First Row (m)",
        "direction": "Direction",
    },
    "rows": {
        "rows": "Rows",
        "count": "Modules",
        "row_spacing": "Row Spacing (m)",
        "row_offset": "First Row (m)",
        "offset": "First Module (m)",
        "direction": "Direction",
    },
    "wall_row": _ROW | {"row_offset": "From the Wall (m)"},
    "board_row": _ROW | {"row_offset": "From the Board (m)"},
    "tasks": _ROW | {"rows": "Rows", "row_spacing": "Row Spacing (m)"},
    "wall_lights": _ROW,
    "curve": _ROW,
}


def _fixes(name: str) -> Any:
    return switch(f"Fix {name}", "Keep to this value. Otherwise the search finds it, and shows it here")


def _count(field: str, name: str, description: str, default: int) -> Any:
    return count(name, description, default, 1, 500, relay.to("choice", field))


def _length(field: str, name: str, description: str, default: float, least: float) -> Any:
    return number(name, description, default, least, 400, 3, relay.to("choice", field))


class PatternSettings(Group):
    kind: str = choice(
        "Kind",
        "How the layer is laid out",
        [(k, v.title, v.description) for k, v in KINDS.items()],
        "field",
        relay.to("kind"),
    )
    use_count: bool = _fixes("Count")
    count: int = _count("count", "Count", "Luminaires in the longest row", 4)
    use_spacing: bool = _fixes("Spacing")
    spacing: float = _length("spacing", "Spacing (m)", "From centre to centre in a row", 2.4, 0.05)
    use_offset: bool = _fixes("Offset")
    offset: float = _length("offset", "Offset (m)", "From the wall or the row's start to the first centre", 1.2, 0)
    use_rows: bool = _fixes("Rows")
    rows: int = _count("rows", "Rows", "Rows side by side", 3)
    use_row_spacing: bool = _fixes("Row Spacing")
    row_spacing: float = _length("row_spacing", "Row Spacing (m)", "From one row's centre line to the next", 2.4, 0.05)
    use_row_offset: bool = _fixes("Row Offset")
    row_offset: float = _length("row_offset", "Row Offset (m)", "From the wall or the board to the first row", 1.2, 0)
    use_direction: bool = _fixes("Direction")
    direction: float = turn("Direction", "From the room's X axis to the rows", relay.to("choice", "direction"))
    walls: str = declared(
        "String",
        name="Walls",
        description="Their numbers, such as 1, 3. None means all that are mostly solid",
        update=INPUT,
    )
    guides: Items[Marker] = declared("Collection", type=Marker)
    height: float = number("Height (m)", "Of the luminous opening over the floor", 2, 0.1, 25, 2, INPUT)
    use_tilt: bool = switch(
        "Own Tilt", "Aim the luminaires yourself. Otherwise only a flat wall light is turned", False, INPUT
    )
    tilt: float = turn("Tilt", "From straight down towards the wall, or on a wall towards the room", most=math.pi)
    follows_slope: bool = switch(
        "Follow the Slope", "Lie parallel to a sloping ceiling, instead of level", False, INPUT
    )
    end_to_end: bool = switch("End to End", "Join the luminaires into one continuous row", False, INPUT)
    is_edited: bool = declared("Bool", description="A value has changed since the layer was drawn", options={"HIDDEN"})
    refusal: str = hidden_text("Why the last edit could not be drawn, or nothing")


class LayerMounting(Group):
    mounting: str = choice("Mounting", "Whether luminaires keep to the room's tiles", MOUNTINGS, "auto", INPUT)
    use_suspension: bool = switch(
        "Own Suspension", "Set the drop yourself. Otherwise pendants hang 0.5 m and others sit flush", False, INPUT
    )
    suspension: float = number(
        "Drop (m)", "Distance from the ceiling down to the luminous opening", 0.5, 0, 30, 2, INPUT
    )


class Layer(Group):
    luminaire: str = declared(
        "String", description="The key of the layer's luminaire", options={"HIDDEN"}, update=INPUT
    )
    rotation: float = turn("Rotation", "Turn of the luminaires from the way that suits the layer, anticlockwise")
    tiles: LayerMounting = declared("Pointer", type=LayerMounting)
    pattern: PatternSettings = declared("Pointer", type=PatternSettings)
