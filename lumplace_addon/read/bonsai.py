"""What a Bonsai scene says about its IFC file, its spaces, its false origin and its place on the earth.

Everything comes from stored ID properties, which are there whether or not Bonsai is installed, and from the file.
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Any

import bpy
from bpy.types import Object, Scene

from ...engine.base.arrays import Floats, transform
from ...engine.base.errors import LumPlaceError
from ...engine.geometry.surfaces import Frame
from ...engine.ifc.building import SPACE, title_of
from ...engine.ifc.facts import Facts, LengthUnit, Part, Space, Storey, placement_at
from ...engine.ifc.reading import read_facts
from ..state.properties import settings_of
from .evaluated import array_of, matrix_of, unit_scale

FROM_IFC, FROM_SUN_POSITION = "the IFC file", "the Sun Position add-on"
# Bonsai shows lengths in the project's unit, so the scene's unit stands in for that of a file that is missing.
LENGTH_UNITS = {
    "METERS": LengthUnit(),
    "CENTIMETERS": LengthUnit("CENTIMETRE", 0.01),
    "MILLIMETERS": LengthUnit("MILLIMETRE", 0.001),
    "KILOMETERS": LengthUnit("KILOMETRE", 1000.0),
    "FEET": LengthUnit("FOOT", 0.3048),
    "INCHES": LengthUnit("INCH", 0.0254),
}
GEOREFERENCE = "BIMGeoreferenceProperties"
OFFSETS = ("blender_offset_x", "blender_offset_y", "blender_offset_z")
_OLDER_OFFSETS = ("blender_eastings", "blender_northings", "blender_orthogonal_height")  # BlenderBIM's
_STOREY = "IfcBuildingStorey/"
_COPY_NUMBER = re.compile(r"\.\d{3,}$")
_LAST_NUMBER = re.compile(r"\.\d+$")
_CUT_NAME = 60  # bytes: a name this long may have been cut, to 63 or to the last whole character
_SUNKEN_FLOOR = 0.6  # m that a space may begin under its storey's elevation
_KEPT_FILES = 4


@dataclass(frozen=True)
class Host:
    """The model behind a scene. `facts` is None if there is none.

    Where its file cannot be read, `path` is None, the facts are the few that the scene holds, and `remark` says so.
    """

    facts: Facts | None = None
    path: Path | None = None
    remark: str = ""


@dataclass(frozen=True)
class SpaceFacts:
    """What is known of a space. `elevation` is its storey's in Blender's world metres, and `illuminance` is lux.

    Without `in_file`, there is only the number from the object's name and the storey from the scene.
    """

    number: str
    long_name: str = ""
    storey: str = ""
    elevation: float | None = None
    global_id: str = ""
    is_external: bool = False
    illuminance: float | None = None
    is_gross_area: bool = False
    in_file: bool = False


@dataclass(frozen=True)
class Geography:
    """North in degrees anticlockwise from the scene's +Y, the place in degrees north and east, and hours from UTC.

    What nothing states is None, and its source is ''. `fault` says why an IFC file that might state it cannot be read.
    """

    north: float | None = None
    north_source: str = ""
    latitude: float | None = None
    longitude: float | None = None
    utc_offset: float | None = None
    place_source: str = ""
    fault: str = ""


def stored(block: Any, group: str, name: str) -> Any:
    """Return a property that another add-on has stored on a data-block, or None if it was never set."""
    # From Blender 5, the properties of an add-on are stored apart from custom ones.
    system = block.bl_system_properties_get() if hasattr(block, "bl_system_properties_get") else None
    groups = (store.get(group) for store in (system, block) if store is not None)
    return next((each[name] for each in groups if hasattr(each, "keys") and name in each), None)


def host_of(scene: Scene) -> Host:
    """Return the model behind a scene. Its file is read once, and again when it changes."""
    named = _named_file(scene)
    path, outcome = _read_file(named)
    if isinstance(outcome, Facts):
        return Host(outcome, path)
    if not named and not any(obj.name.startswith((f"{SPACE}/", _STOREY)) for obj in scene.objects):
        return Host()
    facts = _facts_in(scene)
    remark = f"{outcome} Spaces have no long names or GlobalIds, and an IFC export has no map position."
    if stored(scene, GEOREFERENCE, "has_blender_offset"):
        remark += f" The false origin is taken to be in the unit {facts.unit.name.lower()}."
    return Host(facts, None, remark)


def space_facts(scene: Scene, obj: Object) -> SpaceFacts:
    """Return what is known of an IfcSpace object."""
    _, facts = _read_file(_named_file(scene))
    space = _space_of(obj, facts) if isinstance(facts, Facts) else None
    if space and space.storey:
        storey = space.storey.name
        elevation: float | None = space.storey.elevation - float(false_origin(scene)[2, 3])
    else:
        storey, elevation = _storey_in_scene(scene, obj)
    if space is None:
        number = obj.name.removeprefix(f"{SPACE}/")
        return SpaceFacts("" if _COPY_NUMBER.sub("", number) == "None" else number, "", storey, elevation)
    return SpaceFacts(
        number=space.number,
        long_name=space.long_name,
        storey=storey,
        elevation=elevation,
        global_id=space.global_id,
        is_external=space.is_external,
        illuminance=space.illuminance,
        is_gross_area=space.is_gross_area,
        in_file=True,
    )


def false_origin(scene: Scene) -> Floats:
    """Return the float64 matrix (4, 4) from Blender's world metres to IFC world metres."""
    return _scene_frame(scene).matrix


def geography(scene: Scene) -> Geography:
    """Return north and the place. Each comes from Sun Position where it is set there, and else from the IFC file."""
    _, outcome = _read_file(named := _named_file(scene))
    facts = outcome if isinstance(outcome, Facts) else Facts()
    fault = outcome if named and isinstance(outcome, str) else ""
    clockwise, latitude, longitude, zone = (
        stored(scene, "sun_pos_properties", name) for name in ("north_offset", "latitude", "longitude", "UTC_zone")
    )
    turn = _scene_frame(scene).angle
    north, source = None, ""
    if clockwise:
        north, source = _within_half_turn(-math.degrees(clockwise)), FROM_SUN_POSITION
    elif facts is outcome and (facts.north is not None or turn):
        north, source = _within_half_turn((facts.north or 0.0) - turn), FROM_IFC
    if latitude or longitude:  # both leave an unset place at 0°, 0°
        return Geography(north, source, latitude or 0.0, longitude or 0.0, zone, FROM_SUN_POSITION, fault)
    if facts.latitude is not None and facts.longitude is not None and (facts.latitude or facts.longitude):
        return Geography(north, source, facts.latitude, facts.longitude, None, FROM_IFC)
    return Geography(north, source, fault=fault)


def _within_half_turn(degrees: float) -> float:
    return round(math.remainder(degrees, 360), 4) + 0.0


def _named_file(scene: Scene) -> str:
    return settings_of(scene).project.ifc_file or str(stored(scene, "BIMProperties", "ifc_file") or "")


def _read_file(named: str) -> tuple[Path | None, Facts | str]:
    """Return the file that a scene names, with its facts or else a sentence on why there are none."""
    if not named:
        return None, "The scene names no IFC file."
    for path in _places_of(named):
        try:
            status = path.stat()
        except (OSError, ValueError):
            continue
        return path, _read_once(path, status.st_mtime_ns, status.st_size)
    return None, f"The scene's IFC file, {PureWindowsPath(named).name}, was not found: put it beside the .blend."


def _places_of(named: str) -> list[Path]:
    """Return where a file may be: as it is named, from the .blend's folder, or moved into that folder."""
    places = [Path(named)] if Path(named).is_absolute() else []
    if bpy.data.filepath:
        folder = Path(bpy.data.filepath).parent
        relative = folder / named.removeprefix("//").replace("\\", "/")
        places = [relative, *places, folder / PureWindowsPath(named.removeprefix("//")).name]
    return places


@lru_cache(maxsize=_KEPT_FILES)
def _read_once(path: Path, modified: int, size: int) -> Facts | str:
    """Return a file's facts, or its fault. The time and size only tell its versions apart."""
    try:
        return read_facts(path)
    except LumPlaceError as error:
        return str(error)


def _scene_frame(scene: Scene) -> Frame:
    """Return the scene's origin and axes in IFC world metres."""
    if not stored(scene, GEOREFERENCE, "has_blender_offset"):
        return Frame()
    _, facts = _read_file(_named_file(scene))
    unit = facts.unit if isinstance(facts, Facts) else _unit_in(scene)
    names = OFFSETS if any(stored(scene, GEOREFERENCE, name) for name in OFFSETS) else _OLDER_OFFSETS
    origin = tuple(_offset_figure(scene, name, 0.0) * unit.metres for name in names)
    abscissa = _offset_figure(scene, "blender_x_axis_abscissa", 1.0)
    ordinate = _offset_figure(scene, "blender_x_axis_ordinate", 0.0)
    return Frame(origin, math.degrees(math.atan2(ordinate, abscissa)))


def _offset_figure(scene: Scene, name: str, default: float) -> float:
    """Return a figure of the false origin, which Bonsai stores as text to keep its digits."""
    text = stored(scene, GEOREFERENCE, name)
    try:
        figure = float(text or default)
    except (TypeError, ValueError):
        figure = math.nan
    if not math.isfinite(figure):
        raise LumPlaceError(f"The scene's false origin has '{text}' for {name}. Import the IFC file again.")
    return figure


def _unit_in(scene: Scene) -> LengthUnit:
    return LENGTH_UNITS.get(scene.unit_settings.length_unit, LengthUnit())


def _space_of(obj: Object, facts: Facts) -> Space | None:
    """Return an object's space. A file that was exported again has other STEP ids, so the name must agree."""
    numbered = facts.spaces.get(stored(obj, "BIMObjectProperties", "ifc_definition_id"))
    if numbered and any(_is_named(obj, name, numbered) for name in (obj.name, _COPY_NUMBER.sub("", obj.name))):
        return numbered
    if numbered and _is_renumbered(obj.name, numbered, facts):
        return numbered
    name = obj.name
    named = [space for space in facts.spaces.values() if space.number and _is_named(obj, name, space)]
    return named[0] if len(named) == 1 else None


def _is_renumbered(name: str, space: Space, facts: Facts) -> bool:
    """Return whether Blender may have made a name of a space's. Where 1.01 comes twice, it calls the second 1.002."""
    stem = _LAST_NUMBER.sub("", space.number)
    if _COPY_NUMBER.sub("", name) != title_of(SPACE, stem):
        return False
    alike = [each.number for each in facts.spaces.values() if _LAST_NUMBER.sub("", each.number) == stem]
    return len(set(alike)) < len(alike)


def _is_named(obj: Object, name: str, space: Space) -> bool:
    """Return whether an object's name, or that without its copy number, is a space's as far as Blender kept it."""
    title = title_of(SPACE, space.number)
    return title == name or (title.startswith(name) and len(obj.name.encode()) >= _CUT_NAME)


def _facts_in(scene: Scene) -> Facts:
    """Return the facts that a scene's own objects and unit give."""
    lift = _scene_frame(scene).origin[2]
    storeys = tuple(
        Storey(name=name, placement=placement_at(z + lift), stated_elevation=z) for z, name in _storeys_in(scene)
    )
    project, site, building = (_part_in(scene, prefix) for prefix in ("IfcProject/", "IfcSite/", "IfcBuilding/"))
    return Facts(unit=_unit_in(scene), project=project, site=site, building=building, storeys=storeys)


def _part_in(scene: Scene, prefix: str) -> Part:
    names = (obj.name.removeprefix(prefix) for obj in scene.objects if obj.name.startswith(prefix))
    return Part(name=min(names, default=""))


def _storeys_in(scene: Scene) -> list[tuple[float, str]]:
    """Return the world metres and name of each storey's object, upwards."""
    objects = [obj for obj in scene.objects if obj.name.startswith(_STOREY)]
    return sorted((round(float(_matrix(scene, obj)[2, 3]), 4), obj.name.removeprefix(_STOREY)) for obj in objects)


def _storey_in_scene(scene: Scene, obj: Object) -> tuple[str, float | None]:
    """Return the name and world metres of the storey whose collection holds an object, or else that it stands on."""
    storeys = _storeys_in(scene)
    for collection in obj.users_collection:
        if collection.name.startswith(_STOREY):
            own = collection.name.removeprefix(_STOREY)
            return own, next((z for z, name in storeys if name == own), None)
    mesh: Any = obj.data
    if not storeys or obj.type != "MESH" or not len(mesh.vertices):
        return "", None
    bottom = transform(array_of(mesh.vertices, "co", "f4", 3), _matrix(scene, obj))[:, 2].min()
    z, name = max((storey for storey in storeys if storey[0] < bottom + _SUNKEN_FLOOR), default=storeys[0])
    return name, z


def _matrix(scene: Scene, obj: Object) -> Floats:
    """Return an object's matrix to world metres. That of one which is disabled in viewports may be stale."""
    return matrix_of(obj.matrix_world if obj.parent else obj.matrix_basis, unit_scale(scene))
