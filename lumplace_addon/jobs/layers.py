"""Adding and removing a room's layers, and keeping their fields and their luminaires in step."""

import math
from typing import Any

from bpy.types import Object, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.design.layers.spec import KINDS, MOST_LAYERS
from ...engine.design.option import Offer
from ...engine.design.result import Result
from ...engine.photometry.generic import generic_luminaire
from ...engine.photometry.luminaire import Luminaire
from ..build import blocks
from ..read.layers import GUIDED, wall_indices
from ..state import storage, tags
from ..state.copying import copy_group
from ..state.layers import ACROSS, ALONG, CHOICES, Layer, PatternSettings
from ..state.properties import Room, layers_of, settings_of_luminaire
from ..state.quiet import quietly


def add_layer(scene: Scene, room: Room, kind: str, luminaire: Luminaire | None = None) -> Layer:
    """Add a layer, with a product or else the generic one that suits its kind."""
    storage.require_known_format(scene)
    require_kind(kind)
    if len(room.layers) + 1 >= MOST_LAYERS:
        raise LumPlaceError(f"A room has at most {MOST_LAYERS} layers. Remove one, or divide the room.")
    key = storage.embed(scene, luminaire or generic_luminaire(KINDS[kind].product)).key
    layer = room.layers.add()
    with quietly():
        layer.pattern.kind, layer.luminaire = kind, key
    return layer


def require_kind(kind: str) -> None:
    """Refuse a kind of layer that there is not."""
    if kind not in KINDS:
        raise LumPlaceError(f"There is no kind of layer '{kind}'. Choose from {', '.join(KINDS)}.")


def take_offer(scene: Scene, room: Room, offer: Offer) -> Layer:
    """Add the layer that a result offers."""
    layer = add_layer(scene, room, offer.kind, generic_luminaire(offer.product))
    layer.pattern.walls, layer.tiles.mounting = ", ".join(str(index + 1) for index in offer.walls), "free"
    return layer


def remove_layer(scene: Scene, room: Room, index: int) -> None:
    """Remove a layer with its luminaires, but for locked ones. Without its first, a room's second takes that place."""
    storage.require_known_format(scene)
    if not 0 <= index <= len(room.layers) or not len(room.layers):
        raise LumPlaceError("There is no such layer to remove, and a room keeps at least one.")
    if not index:
        second = room.layers[0]
        with quietly():
            room.luminaire, room.rotation, room.compare = second.luminaire, second.rotation, False
            copy_group(second.tiles, room.tiles)
            copy_group(second.pattern, room.pattern)
    room.layers.remove(max(index - 1, 0))
    room.active_layer = max(min(index - 1, len(room.layers)), 0)
    objects = tags.objects_of(scene, room.uid, tags.LUMINAIRE)
    going = [obj for obj in objects if tags.layer_of(obj) == index and not settings_of_luminaire(obj).locked]
    for obj in (obj for obj in objects if tags.layer_of(obj) >= max(index, 1)):
        obj[tags.LAYER] -= 1
    blocks.remove(going)


def add_guides(room: Room, pattern: PatternSettings, objects: list[Object]) -> None:
    """Give a layer some objects to follow. A board or a desk becomes a task area too, so that its light is judged."""
    if pattern.kind not in GUIDED:
        raise LumPlaceError("Only a layer along a board, over tasks or along a curve follows objects. Change its kind.")
    with quietly():
        for obj in objects:
            if all(each.object != obj for each in pattern.guides):
                pattern.guides.add().object = obj
            if pattern.kind != "curve" and all(each.object != obj for each in room.tasks):
                room.tasks.add().object, room.targets.use_tasks = obj, True


def toggle_wall(pattern: PatternSettings, index: int) -> None:
    """Add a wall to a layer's, or take it out."""
    pattern.walls = ", ".join(str(each + 1) for each in sorted(set(wall_indices(pattern.walls)) ^ {index}))


def fix(pattern: PatternSettings, choices: dict[str, float | None]) -> None:
    """Fix some of a layer's fields, in metres and degrees, or free those that are None."""
    if unknown := [name for name in choices if name not in CHOICES[pattern.kind]]:
        title, names = KINDS[pattern.kind].title, ", ".join(CHOICES[pattern.kind])
        raise LumPlaceError(f"A layer of the kind '{title}' has no '{unknown[0]}'. It has {names}.")
    for name, value in choices.items():
        own: Any = pattern.bl_rna.properties[name]
        number = math.radians(value) if name == "direction" and value is not None else value
        if number is not None and (
            not own.hard_min - 1e-6 <= number <= own.hard_max or (own.type == "INT" and number % 1)
        ):
            within = "−360 to 360" if name == "direction" else f"{own.hard_min:g} to {own.hard_max:g}"
            raise LumPlaceError(
                f"A {name} of {value:g} is not possible. Give a {'whole ' * (own.type == 'INT')}number from {within}."
            )
        if number is not None:
            setattr(pattern, name, int(number) if own.type == "INT" else number)
        setattr(pattern, f"use_{name}", number is not None)


def show_found(room: Room, result: Result) -> None:
    """Put the counts, spacings and offsets of a result's layout in the fields that edit it."""
    with quietly():
        for layer, record in zip(layers_of(room), result.option.layers, strict=False):
            found, pattern = record.found, layer.pattern
            values = dict(
                zip((*ALONG, *ACROSS), (*vars(found.along).values(), *vars(found.across).values()), strict=True)
            )
            values["direction"] = None if found.direction is None else math.radians(found.direction)
            for name in CHOICES[record.kind] if record.kind == pattern.kind else ():
                if values[name] is not None and abs(getattr(pattern, name) - values[name]) > 1e-5:
                    setattr(pattern, name, values[name])
        for layer in layers_of(room):
            if layer.pattern.is_edited or layer.pattern.refusal:
                layer.pattern.is_edited, layer.pattern.refusal = False, ""
