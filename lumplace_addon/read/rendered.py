"""Which of a scene's objects a render is given."""

from collections.abc import Iterator
from typing import Any

import bpy
from bpy.types import Collection, LayerCollection, Object, Scene

_ON_PARTS = ("VERTS", "FACES")


def view_layer_of(scene: Scene) -> Any:
    """Return the view layer that a scene is read from."""
    return bpy.context.view_layer if scene == bpy.context.scene else scene.view_layers[0]


def enabled_objects(layer: LayerCollection) -> Iterator[Object]:
    """Give the objects that are enabled in renders, in collections that are enabled in renders and not excluded."""
    if not layer.exclude and not layer.collection.hide_render:
        yield from (obj for obj in layer.collection.objects if not obj.hide_render)
        for child in layer.children:
            yield from enabled_objects(child)


def is_enabled(scene: Scene, collection: Collection) -> bool:
    """Return whether a collection's objects render."""
    layers = [view_layer_of(scene).layer_collection]
    for layer in layers:
        if not layer.exclude and not layer.collection.hide_render:
            if layer.collection == collection:
                return True
            layers += layer.children
    return False


def scenes_rendered(scene: Scene) -> list[Scene]:
    """Return a scene, and then its background scenes."""
    found = [scene]
    while (background := found[-1].background_set) and background not in found:
        found.append(background)
    return found


def rendered_objects(scene: Scene) -> dict[Object, bool]:
    """Return the enabled objects of a scene and of its background scenes, and whether the viewport shows each."""
    view_layers = [view_layer_of(scene)]
    for background in scenes_rendered(scene)[1:]:
        # Blender takes a background scene's first view layer that is used for rendering.
        view_layers.append(next((each for each in background.view_layers if each.use), background.view_layers[0]))
    found: dict[Object, bool] = {}
    for view_layer in view_layers:
        for obj in enabled_objects(view_layer.layer_collection):
            found[obj] = found.get(obj, True) and bool(obj.visible_get(view_layer=view_layer))
    return found


def repeats_children(obj: Any) -> bool:
    """Return whether an object instances its children on its vertices or faces. They then render only there."""
    return obj is not None and obj.instance_type in _ON_PARTS


def repeated_children(obj: Any) -> list[Any]:
    """Return the objects that an object instances on its vertices or faces."""
    return list(obj.children_recursive) if repeats_children(obj) else []
