"""Outlines for excluded areas. They are the user's own from the start, so clearing the results keeps them."""

import bpy
import numpy as np
from bpy.types import Object, Scene

from ...engine.base.arrays import Floats
from ..read.evaluated import unit_scale
from .blocks import fill_mesh


def add_area(scene: Scene, name: str, corners: Floats) -> Object:
    """Add a level face with corners (k, 3) in world metres. It shows as a wire, and does not render."""
    corners = corners / unit_scale(scene)
    mesh = bpy.data.meshes.new(name)
    obj = bpy.data.objects.new(name, mesh)
    obj.location = corners.mean(axis=0)
    fill_mesh(mesh, corners - np.array(obj.location), np.arange(len(corners))[None])
    obj.display_type = "WIRE"
    obj.hide_render = obj.show_in_front = True
    scene.collection.objects.link(obj)
    return obj
