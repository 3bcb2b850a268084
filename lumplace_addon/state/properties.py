# mypy: disable-error-code="valid-type"
"""The settings that are saved in a .blend. Lengths are metres, whatever the scene's units.

Names, the numbers of enum items, and defaults (which Blender does not write out) are all part of the saved format.
"""

import math
from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)

from ...engine.standard.targets import PRESETS
from . import relay

Update = Callable[[Any, Any], None] | None
_GIVEN, _TARGET, _DISPLAY = relay.to("given"), relay.to("target"), relay.to("display")


class Group(bpy.types.PropertyGroup):  # type: ignore[misc]
    """The base of our property groups."""


def _options(name: str, description: str, default: object, update: Update) -> dict[str, Any]:
    return {"name": name, "description": description, "default": default, "options": set()} | (
        {"update": update} if update else {}
    )


def _number(
    name: str, description: str, default: float, low: float, high: float, digits: int, update: Update = None
) -> Any:
    step = {0: 100 if high <= 100 else 1000, 1: 10}.get(digits, 1)
    return FloatProperty(min=low, max=high, precision=digits, step=step, **_options(name, description, default, update))


def _count(name: str, description: str, default: int, low: int, high: int, update: Update = None) -> Any:
    return IntProperty(min=low, max=high, **_options(name, description, default, update))


def _switch(name: str, description: str, default: bool = False, update: Update = None) -> Any:
    return BoolProperty(**_options(name, description, default, update))


def _choice(name: str, description: str, items: list[tuple[str, str, str]], default: str, update: Update = None) -> Any:
    """Items are numbered in order, so new ones must go at the end."""
    return EnumProperty(
        items=[(*item, n) for n, item in enumerate(items)], **_options(name, description, default, update)
    )


def _target(name: str, description: str, default: float, low: float, high: float, digits: int) -> Any:
    return _number(name, description, default, low, high, digits, _TARGET)


def _criterion(name: str, default: bool = True) -> Any:
    return _switch(f"Check {name}", f"Make {name} a criterion of the search and the verdict", default, _TARGET)


def _angle(name: str, description: str) -> Any:
    return FloatProperty(
        subtype="ANGLE",
        min=-2 * math.pi,
        max=2 * math.pi,
        step=1500,
        precision=1,
        **_options(name, description, 0, _GIVEN),
    )


def _text(description: str) -> Any:
    return StringProperty(description=description, options={"HIDDEN"})


_PRESET_ITEMS = [("custom", "Own Targets", "Limits of your own")] + [
    (key, each.name, f"{each.title}: {each.lux:g} lx, U0 {each.u0:g}, UGR {each.ugr:g}")
    for key, each in PRESETS.items()
]


class TargetSettings(Group):
    preset: _choice(
        "Room Type",
        "Fills in the limits of EN 12464-1, which you can then edit",
        _PRESET_ITEMS,
        "office",
        relay.to("preset"),
    )
    use_lux: _criterion("Em")
    lux: _target("Em (lx)", "Least maintained mean illuminance on the working plane", 500, 1, 100_000, 0)
    use_u0: _criterion("U0")
    u0: _target("U0", "Least uniformity on the working plane: the minimum over the mean", 0.6, 0, 1, 2)
    use_ugr: _criterion("UGR")
    ugr: _target(
        "UGR", "Greatest glare rating by the tabular method, which is the one that the standard limits", 19, 5, 40, 1
    )
    use_ra: _criterion("Ra")
    ra: _target("Ra", "Least colour rendering index, as the luminaire's file gives it", 80, 0, 100, 0)
    use_cylindrical: _criterion("cylindrical illuminance")
    cylindrical: _target(
        "Cylindrical (lx)", "Least maintained mean on faces, at eye height, with U0 of 0.10", 150, 1, 10_000, 0
    )
    use_walls: _criterion("wall illuminance")
    walls: _target("Walls (lx)", "Least maintained mean over all walls, with U0 of 0.10", 150, 1, 10_000, 0)
    use_ceiling: _criterion("ceiling illuminance")
    ceiling: _target("Ceiling (lx)", "Least maintained mean on the ceiling, with U0 of 0.10", 100, 1, 10_000, 0)
    use_power_density: _criterion("power", False)
    power_density: _target("Power (W/m²)", "Greatest installed power for each square metre of floor", 8, 0.1, 1000, 1)
    use_observed_ugr: _criterion("the worst UGR", False)
    observed_ugr: _target(
        "Worst UGR", "Greatest glare at the seats and over the room. The standard does not ask for this", 19, 5, 40, 1
    )
    use_tasks: _criterion("Task Areas")
    maintenance_factor: _target(
        "Maintenance", "Maintenance factor: typically 0.80 clean, 0.67 normal, 0.57 dirty", 0.8, 0.05, 1, 2
    )
    use_parts: _switch(
        "Maintenance from Parts", "Multiply the maintenance factor from the four parts of CIE 97", False, _TARGET
    )
    lamp_lumens: _target("LLMF", "Lamp lumen maintenance factor", 0.9, 0.1, 1, 2)
    lamp_survival: _target("LSF", "Lamp survival factor", 1, 0.1, 1, 2)
    luminaire_dirt: _target("LMF", "Luminaire maintenance factor", 0.93, 0.1, 1, 2)
    room_dirt: _target("RSMF", "Room surface maintenance factor", 0.96, 0.1, 1, 2)
    hours: _target("Use (h/year)", "Hours of use in a year, for the yearly energy", 2500, 0, 8784, 0)


def _reflectance(name: str, default: float) -> Any:
    return _number(
        name, f"Reflectance of the {name.lower()}, in place of the materials' own", default, 0, 0.98, 2, _GIVEN
    )


def _override(name: str) -> Any:
    return _switch(
        f"Override {name}", f"Use one reflectance for the {name.lower()}. Glass keeps its own", False, _GIVEN
    )


_QUALITIES = [
    ("draft", "Draft", "Quickest, for trying things out"),
    ("normal", "Normal", "Fit to order luminaires from"),
    ("fine", "Fine", "Smaller patches and more rays, at about five times the wait"),
]


class CalculationSettings(Group):
    quality: _choice("Quality", "How finely light is computed", _QUALITIES, "normal", _GIVEN)
    use_reflections: _switch("Limit Reflections", "Stop after so many reflections instead of converging", False, _GIVEN)
    reflections: _count("Reflections", "How many reflections to follow; 0 is direct light only", 4, 0, 200, _GIVEN)
    plane_height: _number("Plane (m)", "Height of the working plane above the floor", 0.75, 0, 50, 2, _GIVEN)
    use_border: _switch(
        "Own Border",
        "Set the border yourself. Otherwise it is 15% of the room's width, up to 0.5 m",
        False,
        _GIVEN,
    )
    border: _number("Border (m)", "Width of the band along the walls that is not assessed", 0.5, 0, 10, 2, _GIVEN)
    use_spacing: _switch("Own Spacing", "Set the spacing of the calculation points yourself", False, _GIVEN)
    spacing: _number(
        "Spacing (m)",
        "Greatest spacing of the points. The standard's own limit still applies",
        0.5,
        0.05,
        10,
        2,
        _GIVEN,
    )
    eye_height: _number(
        "Eyes (m)",
        "Height for glare and cylindrical illuminance: 1.2 seated, 1.6 standing",
        1.2,
        0.3,
        3,
        2,
        _GIVEN,
    )
    use_ceiling: _override("Ceiling")
    ceiling: _reflectance("Ceiling", 0.7)
    use_walls: _override("Walls")
    walls: _reflectance("Walls", 0.5)
    use_floor: _override("Floor")
    floor: _reflectance("Floor", 0.2)
    use_points: _switch("Given Points", "Use the calculation points that the command line saved", True, _GIVEN)
    points: _text("Calculation points from the command line, which replace the standard's grid")


class TileSettings(Group):
    size: FloatVectorProperty(
        size=2,
        min=0.05,
        max=20,
        step=5,
        **_options("Tile (m)", "Size of a tile along the room's axes", (0.6, 0.6), _GIVEN),
    )
    use_counts: _switch(
        "Give Counts, Not Size", "Give the number of positions each way instead of a tile size", False, _GIVEN
    )
    counts: IntVectorProperty(
        size=2, min=1, max=400, **_options("Counts", "Positions along the room's axes", (16, 8), _GIVEN)
    )
    wall_distance: FloatVectorProperty(
        size=2,
        min=0,
        max=20,
        step=5,
        **_options("From Walls (m)", "Least distance from a wall to a position's centre", (0.3, 0.3), _GIVEN),
    )
    angle: _angle("Angle", "Turn of the grid from the room's axes")
    use_suspension: _switch(
        "Own Suspension",
        "Set the drop yourself. Otherwise pendants hang 0.5 m and others sit flush",
        False,
        _GIVEN,
    )
    suspension: _number("Drop (m)", "Distance from the ceiling down to the luminous opening", 0.5, 0, 30, 2, _GIVEN)


_METHODS = [
    ("tidy", "Tidy", "Even rows, with at most 2 luminaires or 15% more than the fewest"),
    ("fewest", "Fewest", "The fewest luminaires, wherever they fall"),
    ("paper", "Paper (2016)", "The published genetic algorithm, which aims at Em and U0 alone"),
]
_SYMMETRIES = [
    ("none", "No Set Symmetry", "Symmetry is not required, though Tidy still favours it"),
    ("central", "Central Symmetry", "The same when turned half way round the grid's centre"),
    ("axis", "Axis Symmetry", "Mirrored in both of the grid's axes"),
]


class SearchSettings(Group):
    method: _choice("Method", "What the search aims at", _METHODS, "tidy")
    symmetry: _choice("Symmetry", "A symmetry that the layout must have", _SYMMETRIES, "none")
    seed: _count("Seed", "The same seed always gives the same layout", 1, 0, 2**31 - 1)
    effort: _number("Effort (×)", "How long to search, as a multiple of the usual", 1, 0.1, 100, 1)
    turn: _switch("Try a 90° Turn", "Also search with all luminaires turned by 90°, and keep the better")
    dim: _switch("Dim to Target", "Dim the layout until it just meets the targets")
    population: _count("Population", "Genomes in each generation", 50, 4, 5000)
    generations: _count("Generations", "Generations to breed", 30, 1, 10_000)
    tournament: _count("Tournament", "Each parent is the best of so many genomes drawn at random", 4, 1, 100)
    crossover: _number("Crossover", "Chance that two parents are crossed at one point", 0.9, 0, 1, 2)
    mutation: _number("Mutation", "Chance that each bit flips", 0.04, 0, 1, 3)
    elitism: _switch("Elitism", "Keep two copies of the best genome, one of them open to mutation", True)
    density: _number("First Density", "Chance that each bit of the first population is set", 0.5, 0, 1, 2)


class Marker(Group):
    object: PointerProperty(
        type=bpy.types.Object, name="Object", description="The object that marks the place", update=_GIVEN
    )


class Task(Group):
    object: PointerProperty(
        type=bpy.types.Object, name="Object", description="Its top is the task area", update=_TARGET
    )
    lux: _target("Em (lx)", "Least maintained mean illuminance on the task area", 500, 1, 100_000, 0)
    u0: _target("U0", "Least uniformity on the task area", 0.6, 0, 1, 2)
    surround: _switch("Surround", "Check a band of 0.5 m round the task area", True, _TARGET)
    background: _switch("Background", "Check the floor for 3 m beyond the surround", True, _TARGET)


_RANKINGS = [
    ("count", "By Count", "Fewest luminaires first"),
    ("power", "By Power", "Least power first"),
    ("price", "By Price", "Cheapest first"),
]


class Room(Group):
    uid: _text("Names the room in the marks on its objects")
    space: PointerProperty(
        type=bpy.types.Object,
        name="Room",
        description="The room's own mesh, or a volume or outline that bounds it, such as an IfcSpace",
        poll=relay.to("is_shape"),
        update=_GIVEN,
    )
    use_point: _switch("Use Point", "Find the room around a point, if it has no object", False, _GIVEN)
    point: FloatVectorProperty(
        subtype="XYZ", **_options("Point (m)", "A point inside the room, in world metres", (0, 0, 0), _GIVEN)
    )
    grid: PointerProperty(
        type=bpy.types.Object,
        name="Grid",
        description="A mesh whose faces or loose vertices are the allowed positions. Leave it empty to have one made",
        poll=relay.to("is_shape"),
        update=_GIVEN,
    )
    luminaire: StringProperty(description="The key of the room's luminaire", options={"HIDDEN"}, update=_GIVEN)
    rotation: _angle("Rotation", "Turn of the luminaires' C0 plane from the grid's rows, anticlockwise from above")
    compare: _switch("Compare", "Optimize with each ticked luminaire, and rank them", False, _GIVEN)
    rank_by: _choice("Ranking", "How to rank compared luminaires that meet the targets", _RANKINGS, "count")
    targets: PointerProperty(type=TargetSettings)
    calculation: PointerProperty(type=CalculationSettings)
    tiles: PointerProperty(type=TileSettings)
    search: PointerProperty(type=SearchSettings)
    tasks: CollectionProperty(type=Task)
    seats: CollectionProperty(type=Marker)
    keep_outs: CollectionProperty(type=Marker)
    result: _text("The result, as JSON")
    revision: _text("Changes whenever the result does")
    light_key: _text("A hash of the geometry and calculation settings that the result came from")
    choice_key: _text("A hash of the luminaire and keep-outs that the result came from")
    grid_key: _text("A hash of the grid that the result came from")
    stale: _text("Why the result is out of date, or nothing")


class LuminaireEntry(Group):
    key: _text("A hash of the photometry")
    data: _text("The photometry, as JSON")
    compare: _switch("Compare", "Include this luminaire in comparisons", False, _GIVEN)
    price: _number(
        "Price", "Price of one luminaire, in any one currency; 0 if unknown", 0, 0, 1e6, 2, relay.to("rating")
    )
    watts: _number("Power (W)", "Power of one luminaire; 0 takes the file's", 0, 0, 10_000, 1, relay.to("rating"))
    ra: _number("Ra", "Colour rendering index; 0 takes the file's", 0, 0, 100, 0, relay.to("rating"))


_MODES = [
    ("lux", "Lux", "Maintained illuminance in false colour"),
    (
        "missed",
        "Shortfall",
        "Red is below the least that U0 allows, yellow is below the target for Em, and green reaches it",
    ),
]


class DisplaySettings(Group):
    show: _switch("Working Plane", "Show the false-colour working plane", True, _DISPLAY)
    mode: _choice("Colours", "What the colours show", _MODES, "lux", _DISPLAY)
    in_front: _switch("Through Ceiling", "Draw the plane and luminaires in front of ceilings and walls", True, _DISPLAY)
    isolux: _switch("Isolux Lines", "Draw a line at each value of the legend", True, _DISPLAY)
    values: _switch("Values", "Write the lux at the calculation points", False, _DISPLAY)
    extremes: _switch("Min and Max", "Mark the darkest and the brightest calculation point", True, _DISPLAY)
    surfaces: _switch(
        "Room Surfaces",
        "Colour walls, floor and ceiling too, to be seen from inside the room",
        False,
        relay.to("surfaces"),
    )
    use_scale: _switch("Own Scale", "Set the top of the colour scale yourself, the same for all rooms", False, _DISPLAY)
    scale: _number("Scale (lx)", "Illuminance at the top of the colour scale", 800, 1, 100_000, 0, _DISPLAY)


class MaterialOverride(Group):
    """Kept in the scene and not on the material, which may be linked and is the user's own."""

    material: PointerProperty(type=bpy.types.Material, name="Material", update=_GIVEN)
    reflectance: _number(
        "Reflects", "Share of the light that this material stops which it reflects", 0.5, 0, 0.98, 2, _GIVEN
    )
    transmittance: _number("Passes", "Share of the light that goes straight through", 0, 0, 1, 2, _GIVEN)


class SceneSettings(Group):
    format_version: IntProperty(description="The format of the saved data; 0 while there is none", options={"HIDDEN"})
    rooms: CollectionProperty(type=Room)
    active_index: _count(
        "Room", "The room that the sidebar shows. Double-click to rename it", 0, 0, 2**31 - 1, relay.to("active")
    )
    luminaires: CollectionProperty(type=LuminaireEntry)
    materials: CollectionProperty(type=MaterialOverride)
    display: PointerProperty(type=DisplaySettings)


class ObjectSettings(Group):
    level: FloatProperty(
        subtype="PERCENTAGE",
        min=0,
        max=100,
        precision=0,
        **_options("Output", "Dimming level of this luminaire", 100, relay.to("luminaire")),
    )
    locked: _switch("Locked", "Keep this luminaire when the room is optimized again; the search fills in around it")
    show_solid: _switch(
        "Photometric Solid", "Show this luminaire's intensity distribution in 3D", False, relay.to("luminaire")
    )


CLASSES = (
    TargetSettings,
    CalculationSettings,
    TileSettings,
    SearchSettings,
    Marker,
    Task,
    Room,
    LuminaireEntry,
    DisplaySettings,
    MaterialOverride,
    SceneSettings,
    ObjectSettings,
)
OWNERS = ((bpy.types.Scene, SceneSettings), (bpy.types.Object, ObjectSettings))
