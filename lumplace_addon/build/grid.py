"""The ceiling grid as an object."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Scene
from mathutils import Matrix

from ...engine.base.arrays import Floats
from ..read.evaluated import unit_scale
from ..read.places import grid_mark
from ..read.settings import present
from ..state import tags
from ..state.properties import Room
from .blocks import ensure_collection, fill_mesh, new_object


def place_grid(scene: Scene, room: Room, tiles: Floats, is_shown: bool = True) -> None:
    """Put tiles (n, 4, 3), in world metres, in the room's grid. A user's own grid is let go of, and never changed.

    A grid that the luminaires do not keep to is drawn as its bounds alone.
    """
    obj: Any = present(scene, room.grid)
    if obj is None or obj.get(tags.ROOM) != room.uid or obj.data.users > 1:
        mesh = tags.mark(bpy.data.meshes.new("Ceiling Grid"), tags.SHARED)
        obj = new_object(
            ensure_collection(scene, tags.GRIDS, "", "LumPlace Grids"), f"Grid {room.name}", mesh, tags.GRID, room.uid
        )
        obj.hide_render = True
    obj.display_type = "WIRE" if is_shown else "BOUNDS"
    vertices = tiles.reshape(-1, 3) / unit_scale(scene)
    # Vertices near their origin stay exact on a far-away site. Setting the world matrix, and not the location, lets
    # scripts read it before the scene is next evaluated.
    obj.matrix_world = Matrix.Translation(vertices[0].tolist())
    fill_mesh(obj.data, vertices - np.array(obj.matrix_world.translation), np.arange(len(vertices)).reshape(-1, 4))
    obj[tags.KEY] = grid_mark(obj)
    if room.grid != obj:
        room.grid = obj
