"""Blender's context as operators and panels get it, for mypy: it always has a scene."""

from typing import Any, Protocol

from bpy.types import Object, Scene


class Context(Protocol):
    """The members that LumPlace's own functions take. Any other is untyped."""

    scene: Scene
    object: Object
    selected_objects: list[Object]
    mode: str

    def __getattr__(self, name: str) -> Any: ...
