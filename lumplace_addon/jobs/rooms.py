"""Changes to a scene's rooms that the operators, the command line and the API have in common."""

from collections.abc import Iterable
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Vector

from ...engine.base.arrays import SQUARE, at_height, norm
from ...engine.base.errors import LumPlaceError, RoomError
from ...engine.base.steps import drain
from ...engine.design.result import Result
from ...engine.geometry.ceiling import SettingOut, grid_of, make_tiles, row_angle, set_out
from ...engine.geometry.interior import Interior
from ...engine.geometry.layout import Placement, same_light
from ...engine.light.finishes import USUAL
from ...engine.photometry.luminaire import Luminaire
from ..build import blocks
from ..build.areas import add_area
from ..build.daylight import remove_daylight
from ..build.grid import place_grid
from ..build.luminaires import add_luminaire, fit_out
from ..read.bonsai import SpaceFacts, space_facts
from ..read.evaluated import SHAPES, unit_scale
from ..read.materials import read_material
from ..read.places import is_automatic, is_space, read_grid, read_layout
from ..read.settings import degrees, read_grid_spec
from ..state import storage, tags
from ..state.layers import Layer
from ..state.properties import Room, active_layer, layers_of, settings_of
from ..state.quiet import quietly
from . import live, pipeline, types
from .studies import enclosure_of, study_of

SPACE = "IfcSpace/"
_LEAST_BODY = 0.1  # m: a luminaire of no stated size still takes its position


def add_room(
    scene: Scene, space: Object | None = None, point: Iterable[float] | None = None, name: str = "Room"
) -> Room:
    """Add a room that an object bounds or encloses, or that lies around a point in Blender's units."""
    facts = space_facts(scene, space) if space and space.name.startswith(SPACE) else None
    number = facts.number or facts.long_name if facts and facts.in_file else ""
    room = storage.new_room(scene, number or (space.name.removeprefix(SPACE) if space else name))
    room.space = space
    if space:
        room.storey_level = min((space.matrix_basis @ Vector(corner)).z for corner in space.bound_box) * unit_scale(
            scene
        )
    if facts:
        take_facts(room, facts)
    if point is not None:
        room.use_point = True
        room.point = [value * unit_scale(scene) for value in point]
        room.storey_level = room.point[2]
    return room


def take_facts(room: Room, facts: SpaceFacts) -> None:
    """Give a room its space's long name, storey and id."""
    room.long_name, room.storey, room.space_id = facts.long_name, facts.storey, facts.global_id
    room.storey_level = room.storey_level if facts.elevation is None else facts.elevation


def new_spaces(scene: Scene, objects: list[Object]) -> list[Object]:
    """Return each space among some objects that is not yet a room; or, with none, the largest, which makes one."""
    shapes = [obj for obj in objects if obj.type in SHAPES and not tags.is_ours(obj)]
    spaces = [obj for obj in shapes if obj.name.startswith(SPACE)] or [obj for obj in shapes if is_space(obj)]
    spaces = (
        sorted(spaces, key=lambda obj: obj.name)
        or sorted(shapes, key=lambda obj: obj.dimensions.x * obj.dimensions.y)[-1:]
    )
    if not spaces:
        raise RoomError("No room is selected. Select its mesh or its IfcSpace, or add the room at the 3D cursor.")
    known = {room.space for room in settings_of(scene).rooms}
    if known.issuperset(spaces):
        raise RoomError("What is selected is already in the list of rooms. Select another room.")
    return [obj for obj in spaces if obj not in known]


def add_only_room(scene: Scene) -> Room:
    """Add the room of a scene that says nothing of its rooms: the one that its largest object makes."""
    if ifc_spaces(scene):
        raise RoomError("The scene holds several spaces. Name one with --room, or use --all.")
    return add_room(scene, new_spaces(scene, [obj for obj in scene.objects if not is_space(obj)])[0])


def ifc_spaces(scene: Scene) -> list[Object]:
    """Return the scene's IfcSpace volumes, as Bonsai names them."""
    return [obj for obj in scene.objects if obj.name.startswith(SPACE) and obj.type == "MESH"]


def remove_room(scene: Scene, room: Room) -> None:
    """Remove a room with its results, and with its grid unless the user made or edited that."""
    remove_daylight(scene, room)
    pipeline.clear(scene, room, with_grid=True)
    rooms = settings_of(scene).rooms
    rooms.remove(list(rooms).index(room))
    settings_of(scene).active_index = max(0, min(settings_of(scene).active_index, len(rooms) - 1))


def use_luminaires(scene: Scene, room: Room | Layer, files: list[list[Luminaire]]) -> None:
    """Embed some files' lamp sets, and give a room or a layer the first. Several files are set up to be compared."""
    storage.require_known_format(scene)
    if isinstance(room, Layer) and len(files) > 1:
        raise LumPlaceError("Only a room's first layer compares products. Choose one file for this layer.")
    for luminaire in (each for sets in files for each in sets):
        storage.embed(scene, luminaire)
    give_luminaire(scene, room, files[0][0].key)
    if isinstance(room, Layer):
        return
    room.compare = len(files) > 1
    for entry in settings_of(scene).luminaires if room.compare else ():
        entry.compare = entry.key in {sets[0].key for sets in files}


def give_luminaire(scene: Scene, layer: Room | Layer, key: str) -> None:
    """Give a layer an embedded product. The same one with other corrections also takes the place of its luminaires."""
    before, layer.luminaire = layer.luminaire, key
    originals = [each.corrected().key for each in storage.embedded(scene, [before, key]).values()]
    if len(originals) == 2 and originals[0] == originals[1]:
        _retype(scene, next(room for room in settings_of(scene).rooms if layer in layers_of(room)), before, key)


def correct_luminaire(scene: Scene, key: str, corrected: Luminaire) -> None:
    """Put a corrected product in the place of another, in every type and room and on every luminaire that has it."""
    storage.require_known_format(scene)
    if corrected.key == key:
        return
    storage.embed(scene, corrected)
    old, new = storage.entry_of(scene, key), storage.entry_of(scene, corrected.key)
    if old and new:
        with quietly():
            new.watts, new.ra, new.price, new.compare, old.compare = old.watts, old.ra, old.price, old.compare, False
            new.mark = old.mark or new.mark
    types.replace_luminaire(scene, key, corrected.key)
    for room in settings_of(scene).rooms:
        for layer in (layer for layer in layers_of(room) if layer.luminaire == key):
            layer.luminaire = corrected.key
        _retype(scene, room, key, corrected.key)


def _retype(scene: Scene, room: Room, old: str, new: str) -> None:
    """Make those of a room's luminaires that are of one product another, by their keys."""
    for obj in tags.objects_of(scene, room.uid, tags.LUMINAIRE):
        if tags.type_of(obj) == old:
            obj[tags.TYPE] = new
    live.follow_soon(scene, room.uid)


def _corrected_since(scene: Scene, room: Room, product: Luminaire) -> bool:
    """Return whether a room, or else the project, now has a product only with other corrections."""
    own = [tags.type_of(obj) for obj in tags.objects_of(scene, room.uid, tags.LUMINAIRE)]
    own += [layer.luminaire for layer in layers_of(room)]
    original = product.corrected().key
    for keys in (own, [layer.luminaire for other in settings_of(scene).rooms for layer in layers_of(other)]):
        if kin := [key for key, each in storage.embedded(scene, keys).items() if each.corrected().key == original]:
            return product.key not in kin
    return False


def toggle_override(scene: Scene, name: str) -> None:
    """Override a material, starting from its own figures, or drop its override."""
    material = next((each for each in bpy.data.materials if each.name_full == name), None)
    if material is None:
        raise LumPlaceError(f"There is no material named '{name}'. Refresh the results to list the present ones.")
    overrides, own = settings_of(scene).materials, read_material(material)
    if material in (known := [each.material for each in overrides]):
        overrides.remove(known.index(material))
    else:
        added = overrides.add()
        added.material = material
        added.reflectance = USUAL[1] if own.reflectance is None else own.reflectance
        added.transmittance = own.transmittance


def make_grid(scene: Scene, room: Room) -> int:
    """Make a room's grid anew, and return its number of tiles."""
    interior = drain(study_of(scene, room)).study.interior
    tiles = drain(make_tiles(interior, _setting_out(scene, room, interior)))
    place_grid(scene, room, tiles)
    blocks.purge()
    return len(tiles)


def add_by_hand(scene: Scene, room: Room, point: Iterable[float]) -> Object:
    """Add the room's luminaire at the free grid position nearest a point in Blender's units, and return its object."""
    luminaire = storage.luminaire_of(scene, active_layer(room).luminaire)
    interior = drain(study_of(scene, room)).study.interior
    is_current = bool(room.revision) and not room.stale  # its tiles then lie as the search set them out
    grid = read_grid(scene, room) if is_current or not is_automatic(scene, room) else None
    if grid is None:
        setting_out = _setting_out(scene, room, interior)
        grid = grid_of(drain(make_tiles(interior, setting_out)), interior, setting_out)
    gaps = norm((grid.positions - np.array(point) * unit_scale(scene))[:, :2])
    taken_within = max(luminaire.body.x, luminaire.body.y, _LEAST_BODY) - 1e-3
    for p in read_layout(scene, room):
        gaps[norm(grid.positions[:, :2] - [p.x, p.y]) < taken_within] += gaps.max()
    x, y, z = grid.positions[gaps.argmin()]
    rotation = interior.frame.angle + row_angle(grid, interior) + degrees(room.rotation)
    collection = blocks.results_collection(scene, room)
    placement = Placement(x, y, z, rotation, luminaire.key, layer=min(room.active_layer, len(room.layers)))
    obj = add_luminaire(scene, collection, room.uid, placement, "Luminaire")
    fit_out(scene, room)
    return obj


def _setting_out(scene: Scene, room: Room, interior: Interior) -> SettingOut:
    return set_out(interior, read_grid_spec(room), storage.luminaire_of(scene, room.luminaire), degrees(room.rotation))


def draw_exclusion(scene: Scene, room: Room, point: Iterable[float]) -> Object:
    """Add an excluded square at a point in Blender's units, for the user to shape."""
    enclosure = enclosure_of(scene, room)
    centre = enclosure.frame.to_local(np.array(point) * unit_scale(scene))[:2]
    corners = enclosure.frame.to_world(at_height(centre + SQUARE, room.calculation.plane_height))
    obj = room.exclusions.add().object = add_area(scene, "Excluded Area", corners)
    return obj


def leave_out_shades(scene: Scene, room: Room) -> int:
    """Exclude the places that a room's result marks as unlit, and return how many there were."""
    result = storage.result_of(room)
    if result is None or room.stale or not result.shades:
        raise LumPlaceError("No point of this room is marked as unlit. Optimize it, or draw an excluded area.")
    if room.calculation.points and room.calculation.use_points:
        raise LumPlaceError("Given points are used as they are. Take the unlit ones out of their file instead.")
    with quietly():
        for shade in result.shades:
            corners = result.site.frame.to_world(at_height(shade.outline, shade.points[0, 2]))
            name = f"Shade of {shade.name}" if shade.name else "Unlit Area"
            room.exclusions.add().object = add_area(scene, name, corners)
    live.targets_changed(scene, room)
    return len(result.shades)


def choose(scene: Scene, room: Room, index: int) -> Result:
    """Put one of a room's alternatives in the scene."""
    result = storage.result_of(room)
    if result is None or not 0 <= index < len(result.options):
        raise LumPlaceError("There is no such alternative. Optimize the room again.")
    offered = result.options[index].layout
    if not all(any(same_light((p,), (q,)) for q in offered) for p in read_layout(scene, room) if p.locked):
        raise LumPlaceError("This alternative lacks a luminaire that is locked. Unlock that, or optimize again.")
    for product in (result.luminaires[key] for key in {p.luminaire for p in offered}):
        if _corrected_since(scene, room, product):
            raise LumPlaceError(f"This alternative has the earlier figures of '{product.name}'. Optimize again.")
    setting_out = result.options[index].setting_out
    chosen = replace(result, chosen=index).set_out(setting_out)
    if setting_out and chosen.tiling != result.tiling:
        interior = drain(study_of(scene, room)).study.interior
        pipeline.lay_tiles(scene, room, drain(make_tiles(interior, setting_out)), setting_out.on_tiles)
    return pipeline.show(scene, room, chosen, places=True)
