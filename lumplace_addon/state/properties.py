"""The settings that are saved in a .blend. Lengths are metres, whatever the scene's units.

Names, the numbers of enum items, and defaults (which Blender does not write out) are all part of the saved format.
"""

from collections.abc import Sequence
from typing import Any, cast

import bpy

from ...engine.standard.presets import PRESETS
from . import relay
from .daylight import DaylightSettings, GlazingSettings, RoomDaylight
from .declaring import Items, choice, count, declared, hidden_text, number, options, switch
from .groups import DISPLAY, INPUT, MOUNTINGS, TARGET, Group, Marker, turn
from .imperial import add_twins
from .layers import Layer, LayerMounting, PatternSettings
from .project import ProjectSettings, RoomType, TableSettings, text


def _target(name: str, description: str, default: float, low: float, high: float, digits: int) -> Any:
    return number(name, description, default, low, high, digits, TARGET)


def _criterion(name: str, default: bool = True) -> Any:
    return switch(f"Check {name}", f"Make {name} a criterion of the search and the verdict", default, TARGET)


_PRESET_ITEMS = [("custom", "Own Targets", "Limits of your own")] + [
    (key, each.name, f"{each.title}: {each.lux:g} lx, U0 {each.u0:g}") for key, each in PRESETS.items()
]


class TargetSettings(Group):
    preset: str = choice(
        "Room Type",
        "Fills in the limits of EN 12464-1, which you can then edit",
        _PRESET_ITEMS,
        "office",
        relay.to("preset"),
    )
    use_lux: bool = _criterion("Em")
    lux: float = _target("Em (lx)", "Least maintained mean illuminance on the working plane", 500, 1, 100_000, 0)
    use_u0: bool = _criterion("U0")
    u0: float = _target("U0", "Least uniformity on the working plane: the minimum over the mean", 0.6, 0, 1, 2)
    use_ugr: bool = _criterion("UGR")
    ugr: float = _target(
        "UGR", "Greatest glare rating by the tabular method, which is the one that the standard limits", 19, 5, 40, 1
    )
    use_ra: bool = _criterion("Ra")
    ra: float = _target("Ra", "Least colour rendering index, as the luminaire's file gives it", 80, 0, 100, 0)
    use_cylindrical: bool = _criterion("cylindrical illuminance")
    cylindrical: float = _target(
        "Cylindrical (lx)", "Least maintained mean on faces, at eye height, with U0 of 0.10", 150, 1, 10_000, 0
    )
    use_walls: bool = _criterion("wall illuminance")
    walls: float = _target("Walls (lx)", "Least maintained mean over all walls, with U0 of 0.10", 150, 1, 10_000, 0)
    each_wall: bool = switch("Each Wall", "Hold each wall to that limit, and not only their mean", False, TARGET)
    use_ceiling: bool = _criterion("ceiling illuminance")
    ceiling: float = _target("Ceiling (lx)", "Least maintained mean on the ceiling, with U0 of 0.10", 100, 1, 10_000, 0)
    use_power_density: bool = _criterion("power", False)
    power_density: float = _target(
        "Power (W/m²)", "Greatest installed power for each square metre of floor", 8, 0.1, 1000, 1
    )
    use_observed_ugr: bool = _criterion("the worst UGR", False)
    observed_ugr: float = _target(
        "Worst UGR", "Greatest glare at the seats and over the room. The standard does not ask for this", 19, 5, 40, 1
    )
    use_screen_luminance: bool = _criterion("the luminance for screens", False)
    screen_luminance: float = _target(
        "Screens (cd/m²)", "Greatest luminance from 65°: 3,000 with bright screens, 1,500 with dim", 3000, 1, 1e6, 0
    )
    use_tasks: bool = _criterion("Task Areas")
    maintenance_factor: float = _target(
        "Maintenance", "Maintenance factor: typically 0.80 clean, 0.67 normal, 0.57 dirty", 0.8, 0.05, 1, 2
    )
    use_parts: bool = switch(
        "Maintenance from Parts", "Multiply the maintenance factor from the four parts of CIE 97", False, TARGET
    )
    lamp_lumens: float = _target("LLMF", "Lamp lumen maintenance factor", 0.9, 0.1, 1, 2)
    lamp_survival: float = _target("LSF", "Lamp survival factor", 1, 0.1, 1, 2)
    luminaire_dirt: float = _target("LMF", "Luminaire maintenance factor", 0.93, 0.1, 1, 2)
    room_dirt: float = _target("RSMF", "Room surface maintenance factor", 0.96, 0.1, 1, 2)
    hours: float = _target("Use (h/year)", "Hours of use in a year, for the yearly energy", 2500, 0, 8784, 0)


def _reflectance(name: str, default: float) -> Any:
    return number(
        name, f"Reflectance of the {name.lower()}, in place of the materials' own", default, 0, 0.98, 2, INPUT
    )


def _override(name: str) -> Any:
    return switch(f"Override {name}", f"Use one reflectance for the {name.lower()}. Glass keeps its own", False, INPUT)


_QUALITIES = [
    ("draft", "Draft", "Quickest, for trying things out"),
    ("normal", "Normal", "Fit to order luminaires from"),
    ("fine", "Fine", "Smaller patches and more rays, at about five times the wait"),
]


_GRIDS = [
    ("fine", "Judge on a Fine Grid", "Points close enough for the luminaire's beam that a recheck on any other agrees"),
    ("standard", "Judge on the Standard's Grid", "The coarsest grid that EN 12464-1 allows. U0 may be lower between"),
]


class CalculationSettings(Group):
    judged_on: str = choice(
        "Judged On", "The points that Em and U0 are searched for and judged on", _GRIDS, "fine", INPUT
    )
    quality: str = choice("Quality", "How finely light is computed", _QUALITIES, "normal", INPUT)
    use_reflections: bool = switch(
        "Limit Reflections", "Stop after so many reflections instead of converging", False, INPUT
    )
    reflections: int = count("Reflections", "How many reflections to follow; 0 is direct light only", 4, 0, 200, INPUT)
    plane_height: float = number("Plane (m)", "Height of the working plane above the floor", 0.75, 0, 50, 2, INPUT)
    use_border: bool = switch(
        "Own Border",
        "Set the border yourself. Otherwise it is 15% of the room's width, up to 0.5 m",
        False,
        INPUT,
    )
    border: float = number("Border (m)", "Width of the band along the walls that is not assessed", 0.5, 0, 10, 2, INPUT)
    use_spacing: bool = switch("Own Spacing", "Set the spacing of the calculation points yourself", False, INPUT)
    spacing: float = number(
        "Spacing (m)",
        "Greatest spacing of the points. The standard's own limit still applies",
        0.5,
        0.05,
        10,
        2,
        INPUT,
    )
    eye_height: float = number(
        "Eyes (m)",
        "Height for glare and cylindrical illuminance: 1.2 seated, 1.6 standing",
        1.2,
        0.3,
        3,
        2,
        INPUT,
    )
    use_ceiling: bool = _override("Ceiling")
    ceiling: float = _reflectance("Ceiling", 0.7)
    use_walls: bool = _override("Walls")
    walls: float = _reflectance("Walls", 0.5)
    use_floor: bool = _override("Floor")
    floor: float = _reflectance("Floor", 0.2)
    use_ceiling_height: bool = switch(
        "Assume a Ceiling",
        "Close the room with a ceiling of your own height. A room with none gets one anyway",
        False,
        INPUT,
    )
    ceiling_height: float = number(
        "Assume Ceiling (m)", "Height of the assumed ceiling above the floor", 2.7, 1, 25, 2, INPUT
    )
    use_points: bool = switch("Given Points", "Use the calculation points that the command line saved", True, INPUT)
    points: str = hidden_text("Calculation points from the command line, which replace the standard's grid")


class TileSettings(Group):
    mounting: str = choice("Mounting", "Whether luminaires keep to ceiling tiles", MOUNTINGS, "auto", INPUT)
    use_origin: bool = switch(
        "Fix the Tiles", "Say where the tiles lie, so that the search may not move them", False, INPUT
    )
    origin: Sequence[float] = declared(
        "FloatVector",
        size=2,
        min=-9e6,
        max=9e6,
        precision=3,
        **options("Tile Corner (m)", "World X and Y of any tile's corner", (0, 0), INPUT),
    )
    size: Sequence[float] = declared(
        "FloatVector",
        size=2,
        min=0.05,
        max=20,
        step=5,
        **options("Tile (m)", "Size of a tile along the room's axes", (0.6, 0.6), INPUT),
    )
    use_counts: bool = switch(
        "Give Counts, Not Size", "Give the number of positions each way instead of a tile size", False, INPUT
    )
    counts: Sequence[int] = declared(
        "IntVector", size=2, min=1, max=400, **options("Counts", "Positions along the room's axes", (16, 8), INPUT)
    )
    wall_distance: Sequence[float] = declared(
        "FloatVector",
        size=2,
        min=0,
        max=20,
        step=5,
        **options("From Walls (m)", "Least distance from a wall to a position's centre", (0.3, 0.3), INPUT),
    )
    angle: float = turn("Angle", "Turn of the grid from the room's axes")
    use_suspension: bool = switch(
        "Own Suspension",
        "Set the drop yourself. Otherwise pendants hang 0.5 m and others sit flush",
        False,
        INPUT,
    )
    suspension: float = number(
        "Drop (m)", "Distance from the ceiling down to the luminous opening", 0.5, 0, 30, 2, INPUT
    )


_METHODS = [
    ("tidy", "Tidy", "The even pattern with the fewest luminaires that passes"),
    ("fewest", "Fewest", "The fewest luminaires, wherever they fall"),
    ("paper", "Paper (2016)", "The published genetic algorithm, which aims at Em and U0 alone"),
]
_SYMMETRIES = [
    ("none", "No Set Symmetry", "Symmetry is not required, though Tidy still favours it"),
    ("central", "Central Symmetry", "The same when turned half way round the grid's centre"),
    ("axis", "Axis Symmetry", "Mirrored in both of the grid's axes"),
]


class SearchSettings(Group):
    method: str = choice("Method", "What the search aims at", _METHODS, "tidy")
    symmetry: str = choice("Symmetry", "A symmetry that the layout must have", _SYMMETRIES, "none")
    seed: int = count("Seed", "The same seed always gives the same layout", 1, 0, 2**31 - 1)
    effort: float = number("Effort (×)", "How long to search, as a multiple of the usual", 1, 0.1, 100, 1)
    turn: bool = switch("Try a 90° Turn", "Also search with all luminaires turned by 90°, and keep the better")
    along_corridors: bool = switch(
        "Along Corridors", "Lay a long luminaire the way of a corridor, if its rotation is 0", True
    )
    dim: bool = switch("Dim to Target", "Dim the layout until it just meets the targets")
    population: int = count("Population", "Genomes in each generation", 50, 4, 5000)
    generations: int = count("Generations", "Generations to breed", 30, 1, 10_000)
    tournament: int = count("Tournament", "Each parent is the best of so many genomes drawn at random", 4, 1, 100)
    crossover: float = number("Crossover", "Chance that two parents are crossed at one point", 0.9, 0, 1, 2)
    mutation: float = number("Mutation", "Chance that each bit flips", 0.04, 0, 1, 3)
    elitism: bool = switch("Elitism", "Keep two copies of the best genome, one of them open to mutation", True)
    density: float = number("First Density", "Chance that each bit of the first population is set", 0.5, 0, 1, 2)


class Exclusion(Group):
    object: bpy.types.Object | None = declared(
        "Pointer", type=bpy.types.Object, name="Object", description="Its plan is not assessed", update=TARGET
    )


class Task(Group):
    object: bpy.types.Object | None = declared(
        "Pointer", type=bpy.types.Object, name="Object", description="Its top is the task area", update=TARGET
    )
    lux: float = _target("Em (lx)", "Least maintained mean illuminance on the task area", 500, 1, 100_000, 0)
    u0: float = _target("U0", "Least uniformity on the task area", 0.6, 0, 1, 2)
    surround: bool = switch("Surround", "Check a band of 0.5 m round the task area", True, TARGET)
    background: bool = switch("Background", "Check the floor for 3 m beyond the surround", True, TARGET)


_RANKINGS = [
    ("count", "By Count", "Fewest luminaires first"),
    ("power", "By Power", "Least power first"),
    ("price", "By Price", "Cheapest first"),
    ("energy", "By Yearly Energy", "Least energy under daylight control first, trying other rows too. Needs weather"),
]


_TYPINGS = [(name, name.title(), "", number) for number, name in enumerate(("set", "guessed", "unknown"))]


class Room(Group):
    uid: str = hidden_text("Names the room in the marks on its objects")
    space: bpy.types.Object | None = declared(
        "Pointer",
        type=bpy.types.Object,
        name="Room",
        description="The room's own mesh, or a volume or outline that bounds it, such as an IfcSpace",
        poll=relay.to("is_shape"),
        update=INPUT,
    )
    use_point: bool = switch("Use Point", "Find the room around a point, if it has no object", False, INPUT)
    point: Sequence[float] = declared(
        "FloatVector",
        subtype="XYZ",
        **options("Point (m)", "A point inside the room, in world metres", (0, 0, 0), INPUT),
    )
    grid: bpy.types.Object | None = declared(
        "Pointer",
        type=bpy.types.Object,
        name="Grid",
        description="A mesh whose faces or loose vertices are the allowed positions. Leave it empty to have one made",
        poll=relay.to("is_shape"),
        update=INPUT,
    )
    luminaire: str = declared("String", description="The key of the room's luminaire", options={"HIDDEN"}, update=INPUT)
    rotation: float = turn(
        "Rotation", "Turn of the luminaires' C0 plane from the grid's rows, anticlockwise from above"
    )
    compare: bool = switch("Compare", "Optimize with each ticked luminaire, and rank them", False, INPUT)
    rank_by: str = choice(
        "Ranking", "How to rank products, layers and patterns that meet the targets", _RANKINGS, "count"
    )
    targets: TargetSettings = declared("Pointer", type=TargetSettings)
    calculation: CalculationSettings = declared("Pointer", type=CalculationSettings)
    tiles: TileSettings = declared("Pointer", type=TileSettings)
    search: SearchSettings = declared("Pointer", type=SearchSettings)
    pattern: PatternSettings = declared("Pointer", type=PatternSettings)
    layers: Items[Layer] = declared("Collection", type=Layer)
    active_layer: int = count("Layer", "The layer that the sidebar shows; 0 is the room's first", 0, 0, 99)
    tasks: Items[Task] = declared("Collection", type=Task)
    seats: Items[Marker] = declared("Collection", type=Marker)
    keep_outs: Items[Marker] = declared("Collection", type=Marker)
    exclusions: Items[Exclusion] = declared("Collection", type=Exclusion)
    daylight: RoomDaylight = declared("Pointer", type=RoomDaylight)
    long_name: str = text("Long Name", "What the room is called, beside its number")
    storey: str = text("Storey", "The storey's name. Left empty, it follows from the floor's level")
    storey_level: float = declared("Float", description="World metres", min=-9e6, max=9e6, options={"HIDDEN"})
    space_id: str = hidden_text("The GlobalId of its IfcSpace")
    own_type: str = hidden_text("The key of its room type, if that is one of the user's own")
    typing: str = declared("Enum", items=_TYPINGS, description="Where its type comes from", options={"HIDDEN"})
    guessed_luminaire: str = hidden_text("The key of the luminaire that its guessed type brought")
    skip: bool = switch("Skip", "Leave this space out of runs over all rooms, as for a shaft or a terrace")
    skip_reason: str = hidden_text("Why it was left out")
    ticked: bool = switch("Ticked", "Include this room when several are edited at once")
    failure: str = hidden_text("Why its last run gave no result, or nothing")
    summary: str = hidden_text("The result's main figures, as JSON, for the table of rooms")
    search_key: str = hidden_text("A hash of the targets and settings that the result was searched with")
    result: str = hidden_text("The result, as JSON")
    revision: str = hidden_text("Changes whenever the result does")
    light_key: str = hidden_text("A hash of the geometry and calculation settings that the result came from")
    choice_key: str = hidden_text("A hash of the luminaire and keep-outs that the result came from")
    grid_key: str = hidden_text("A hash of the grid that the result came from")
    stale: str = hidden_text("Why the result is out of date, or nothing")


class LuminaireEntry(Group):
    key: str = hidden_text("A hash of the photometry")
    data: str = hidden_text("The photometry, as JSON")
    mark: str = declared(
        "String",
        name="Mark",
        description="Labels this product on every plan and schedule",
        maxlen=12,
        update=relay.to("mark"),
    )
    compare: bool = switch("Compare", "Include this luminaire in comparisons", False, INPUT)
    price: float = number(
        "Price", "Price of one luminaire, in any one currency; 0 if unknown", 0, 0, 1e6, 2, relay.to("rating")
    )
    watts: float = number(
        "Power (W)", "Power of one luminaire; 0 takes the file's", 0, 0, 10_000, 1, relay.to("rating")
    )
    ra: float = number("Ra", "Colour rendering index; 0 takes the file's", 0, 0, 100, 0, relay.to("rating"))


_MODES = [
    ("lux", "Lux", "Maintained illuminance in false colour"),
    (
        "missed",
        "Shortfall",
        "Red is below the least that U0 allows, yellow is below the target for Em, and green reaches it",
    ),
    ("share", "Share", "Each room's illuminance as a share of its own target"),
]


class DisplaySettings(Group):
    show: bool = switch("Working Plane", "Show the false-colour working plane", True, DISPLAY)
    mode: str = choice("Colours", "What the colours show", _MODES, "lux", DISPLAY)
    in_front: bool = switch(
        "Through Ceiling", "Draw the plane and luminaires in front of ceilings and walls", True, DISPLAY
    )
    isolux: bool = switch("Isolux Lines", "Draw a line at each value of the legend", True, DISPLAY)
    values: bool = switch(  # type: ignore[assignment]
        "Values", "Write the lux at the calculation points", False, DISPLAY
    )
    extremes: bool = switch("Min and Max", "Mark the darkest and the brightest calculation point", True, DISPLAY)
    surfaces: bool = switch(
        "Room Surfaces",
        "Colour walls, floor and ceiling too, to be seen from inside the room",
        False,
        relay.to("surfaces"),
    )
    use_scale: bool = switch("Own Scale", "Set the top of the colour scale yourself", False, DISPLAY)
    scale: float = number("Scale (lx)", "Illuminance at the top of the colour scale", 800, 1, 100_000, 0, DISPLAY)


class MaterialOverride(Group):
    """Kept in the scene and not on the material, which may be linked and is the user's own."""

    material: bpy.types.Material | None = declared("Pointer", type=bpy.types.Material, name="Material", update=INPUT)
    reflectance: float = number(
        "Reflects", "Share of the light that this material stops which it reflects", 0.5, 0, 0.98, 2, INPUT
    )
    transmittance: float = number("Passes", "Share of the light that goes straight through", 0, 0, 1, 2, INPUT)


class SceneSettings(Group):
    format_version: int = declared(
        "Int", description="The format of the saved data; 0 while there is none", options={"HIDDEN"}
    )
    rooms: Items[Room] = declared("Collection", type=Room)
    active_index: int = count(
        "Room", "The room that the sidebar shows. Double-click to rename it", 0, 0, 2**31 - 1, relay.to("active")
    )
    luminaires: Items[LuminaireEntry] = declared("Collection", type=LuminaireEntry)
    materials: Items[MaterialOverride] = declared("Collection", type=MaterialOverride)
    usual_reflectances: bool = switch(
        "0.7/0.5/0.2 in All Rooms",
        "Give every ceiling, wall and floor the usual reflectance, but where a room sets its own",
        False,
        INPUT,
    )
    display: DisplaySettings = declared("Pointer", type=DisplaySettings)
    project: ProjectSettings = declared("Pointer", type=ProjectSettings)
    types: Items[RoomType] = declared("Collection", type=RoomType)
    table: TableSettings = declared("Pointer", type=TableSettings)
    daylight: DaylightSettings = declared("Pointer", type=DaylightSettings)


class ObjectSettings(Group):
    level: float = declared(
        "Float",
        subtype="PERCENTAGE",
        min=0,
        max=100,
        precision=0,
        **options("Output", "Dimming level of this luminaire", 100, relay.to("luminaire")),
    )
    locked: bool = switch(
        "Locked", "Keep this luminaire when the room is optimized again; the search fills in around it"
    )
    show_solid: bool = switch(
        "Photometric Solid", "Show this luminaire's intensity distribution in 3D", False, relay.to("luminaire")
    )


CLASSES = (
    TargetSettings,
    CalculationSettings,
    TileSettings,
    SearchSettings,
    Marker,
    Exclusion,
    Task,
    PatternSettings,
    LayerMounting,
    Layer,
    RoomDaylight,
    Room,
    LuminaireEntry,
    DisplaySettings,
    MaterialOverride,
    ProjectSettings,
    RoomType,
    TableSettings,
    GlazingSettings,
    DaylightSettings,
    SceneSettings,
    ObjectSettings,
)
for _group in CLASSES:
    add_twins(_group)
OWNERS = ((bpy.types.Scene, SceneSettings), (bpy.types.Object, ObjectSettings))


def settings_of(scene: bpy.types.Scene) -> SceneSettings:
    """Return `scene.lumplace`."""
    return cast(SceneSettings, scene.lumplace)  # type: ignore[attr-defined]


def settings_of_luminaire(obj: bpy.types.Object) -> ObjectSettings:
    """Return `object.lumplace`."""
    return cast(ObjectSettings, obj.lumplace)  # type: ignore[attr-defined]


def layers_of(room: Room) -> list[Room | Layer]:
    """Return a room's layers. It is the first itself, with the same `luminaire`, `rotation`, `tiles` and `pattern`."""
    return [room, *room.layers]


def active_layer(room: Room) -> Room | Layer:
    """Return the layer that the sidebar shows."""
    return layers_of(room)[min(room.active_layer, len(room.layers))]


def scene_of(settings: Group) -> bpy.types.Scene:
    """Return the scene that a room, or any other of its settings, belongs to."""
    return cast(bpy.types.Scene, settings.id_data)
