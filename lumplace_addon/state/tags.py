"""Marks on what LumPlace made. Only marked data is ever changed or removed, and none of it counts as geometry.

They are plain custom properties, so they survive renaming, and files opened without the add-on.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from bpy.types import ID, Object, Scene

Block = TypeVar("Block", bound=ID)

ROLE = "lumplace_role"
ROOM = "lumplace_room"
TYPE = "lumplace_type"
LAYER = "lumplace_layer"
ON_WALL = "lumplace_on_wall"
KEY = "lumplace_key"

GRID = "grid"
LUMINAIRE = "luminaire"
LIGHT = "light"
PLANE = "plane"
OVERLAY = "overlay"
SOLID = "solid"
SURFACES = "surfaces"
STOREY = "storey"
BOARDS = "boards"
DAYLIGHT = "daylight"
DAYLIGHT_OVERLAY = "daylight overlay"
RESULTS = "results"
GRIDS = "grids"
SHARED = "shared"

# Within `listing`: a room's objects, by the scene's `session_uid` and the room's id.
_listed: dict[tuple[int, str], list[Object]] = {}


def mark(block: Block, role: str, room_id: str = "") -> Block:
    """Mark a data-block as LumPlace's, and return it."""
    block[ROLE] = role
    if room_id:
        block[ROOM] = room_id
    return block


def is_ours(block: ID) -> bool:
    """Return whether LumPlace made a data-block."""
    return bool(role_of(block))


def role_of(block: ID) -> str:
    """Return what one of our data-blocks is for, or '' for any other."""
    return str(block.get(ROLE, ""))


def type_of(obj: Object) -> str:
    """Return the key of a luminaire object's type."""
    return str(obj.get(TYPE, ""))


def layer_of(obj: Object) -> int:
    """Return the index of a luminaire object's layer."""
    return int(str(obj.get(LAYER, 0)))


def room_of(block: ID) -> str:
    """Return the id of the room that one of our data-blocks belongs to, or ''."""
    return str(block.get(ROOM, ""))


def objects_of(scene: Scene, room_id: str, *roles: str) -> list[Object]:
    """Return a room's objects that have any of some roles, wherever the user has moved them in the scene."""
    objects = _listed.get((scene.session_uid, room_id), scene.objects)
    return [obj for obj in objects if obj.get(ROOM) == room_id and obj.get(ROLE) in roles]


@contextmanager
def listing(scene: Scene, room_id: str) -> Iterator[None]:
    """Let `objects_of` look through a large scene only once. Meanwhile, only `blocks` may add or remove objects."""
    key = scene.session_uid, room_id
    _listed[key] = [obj for obj in scene.objects if obj.get(ROOM) == room_id]
    try:
        yield
    finally:
        _listed.pop(key, None)


def relist(added: Object | None = None, going: set[Object] | None = None) -> None:
    """Tell any `listing` of a new object, or of some that are about to be deleted."""
    for objects in _listed.values():
        objects[:] = [obj for obj in objects if obj not in going] if going else objects
        objects += [added] if added else []
