"""What the user must be told of a scene: things that render but are not counted, or count but may not be meant to."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...engine.base.arrays import Floats
from ...engine.geometry.surfaces import Remark
from .differences import SUBDIVIDERS, Differences
from .ifc import is_linked

LIGHT = "light"
CUTTER = "cutter"
SHAPE = "shape"
_SIMULATIONS = ("CLOTH", "SOFT_BODY", "FLUID", "DYNAMIC_PAINT")
_REPLACE = "Replace it with a LumPlace luminaire if it should count, or disable it in renders."


def on_light(name: str, light: Any, place: Floats) -> Remark:
    """Return the remark on a Blender light at a world point (3,) in metres. A sun concerns the whole scene."""
    if light.type == "SUN":
        return Remark(f"The sun '{name}' renders, but is not counted. Disable it to compare a render.", None, LIGHT)
    text = f"The light '{name}' renders, but is not one of this scene's luminaires, so it is not counted. {_REPLACE}"
    return Remark(text, np.array([place, place]), LIGHT)


def on_glow(name: str, box: Floats) -> Remark:
    """Return the remark on a mesh whose emissive faces lie in a world box (2, 3) in metres."""
    return Remark(f"'{name}' has an emissive material, whose light is not counted. {_REPLACE}", box, LIGHT)


def on_cutter(name: str, cut: str, box: Floats) -> Remark:
    """Return the remark on a boolean's cutter that renders, in a world box (2, 3) in metres."""
    text = (
        f"'{name}' cuts '{cut}' with a boolean, but also renders, so it blocks light. "
        "Disable it in renders, unless it is a real object."
    )
    return Remark(text, box, CUTTER)


def cutters_of(obj: Any) -> Iterator[Any]:
    """Give the objects that cut an object in a render."""
    for modifier in obj.modifiers:
        if modifier.type != "BOOLEAN" or not modifier.show_render or modifier.operation == "UNION":
            continue
        if modifier.operand_type == "OBJECT" and modifier.object:
            yield modifier.object
        elif modifier.operand_type == "COLLECTION" and modifier.collection:
            yield from (each for each in modifier.collection.all_objects if each != obj)


def shape_doubts(obj: Any, differences: Differences, is_copied: bool) -> Iterator[str]:
    """Give the reasons why an object, read from itself or from a scratch copy, may render in another shape."""
    if obj.type in ("CURVES", "POINTCLOUD") or any(_is_hair(each) for each in obj.modifiers):
        yield f"'{obj.name}' has hair or points, which are not counted. Convert them to a mesh if they block light."
    if is_linked(obj) and obj.name.startswith("Chunk"):
        yield (
            f"The linked IFC model '{obj.library.name}' has lost its classes, so any spaces in it block light. "
            "Link it without its spaces, or open it as the project."
        )
    is_finer = any(each.type in SUBDIVIDERS and each.render_levels > each.levels for each in obj.modifiers)
    if is_finer and differences.is_too_fine(obj):
        yield (
            f"'{obj.name}' renders too finely subdivided to read, so its viewport levels count. "
            "Lower its render levels."
        )
    if is_copied and any(_loses_counts(system.settings, differences) for system in obj.particle_systems):
        yield (
            f"The particles of '{obj.name}' use counts of a collection that differs in the viewport, so they may be "
            "read as other members of it. Show the collection as it renders, or make the instances real."
        )
    if is_copied and _is_simulated(obj):
        yield (
            f"'{obj.name}' is simulated, and is hidden or set up otherwise in the viewport, so it may be read "
            "without its simulation. Show it with its render settings, or apply the simulation."
        )


def _loses_counts(particles: Any, differences: Differences) -> bool:
    """Blender resets the counts of a collection's members when a scratch copy takes the collection's place."""
    collection = particles.instance_collection if particles.render_type == "COLLECTION" else None
    return bool(collection and particles.use_collection_count and differences.differs(collection))


def _is_hair(modifier: Any) -> bool:
    particles = modifier.particle_system.settings if modifier.type == "PARTICLE_SYSTEM" else None
    return bool(particles and modifier.show_render and particles.type == "HAIR" and particles.render_type == "PATH")


def _is_simulated(obj: Any) -> bool:
    particles = [system.settings for system in obj.particle_systems]
    instancing = [each for each in particles if each.render_type in ("OBJECT", "COLLECTION")]
    if obj.rigid_body and obj.rigid_body.type == "ACTIVE":
        return True
    if any(each.type == "EMITTER" and each.physics_type != "NO" for each in instancing):
        return True
    rendering = [each for each in obj.modifiers if each.show_render]
    return any(each.type in _SIMULATIONS or (each.type == "NODES" and len(each.bakes)) for each in rendering)


def on_animated_hiding(name: str) -> Remark:
    """Return the remark on an object that keyframes hide from every viewport, so that its place is unknown."""
    text = f"'{name}' renders, but keyframes disable it in viewports, so it is not counted. Remove those keyframes."
    return Remark(text, None, SHAPE)
