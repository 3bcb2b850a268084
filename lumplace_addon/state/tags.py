"""Marks on what LumPlace made. Only marked data is ever changed or removed, and none of it counts as geometry.

They are plain custom properties, so they survive renaming, and files opened without the add-on.
"""

from typing import Any

ROLE = "lumplace_role"
ROOM = "lumplace_room"
TYPE = "lumplace_type"
KEY = "lumplace_key"

GRID = "grid"
LUMINAIRE = "luminaire"
LIGHT = "light"
PLANE = "plane"
OVERLAY = "overlay"
SOLID = "solid"
SURFACES = "surfaces"
RESULTS = "results"
GRIDS = "grids"
SHARED = "shared"


def mark(block: Any, role: str, room_id: str = "") -> Any:
    """Mark a data-block as LumPlace's, and return it."""
    block[ROLE] = role
    if room_id:
        block[ROOM] = room_id
    return block


def is_ours(block: Any) -> bool:
    """Return whether LumPlace made a data-block."""
    return ROLE in block


def objects_of(scene: Any, room_id: str, *roles: str) -> list[Any]:
    """Return a room's objects that have any of some roles, wherever the user has moved them in the scene."""
    return [obj for obj in scene.objects if obj.get(ROOM) == room_id and obj.get(ROLE) in roles]
