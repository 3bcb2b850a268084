"""Property callbacks that hold no reference to bpy.

Blender 4.2 never releases a property's callback. One that leads to bpy keeps that module from shutting down, and a
Python program that imported it then crashes on exit. So these look their function up when they are called.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def to(name: str) -> Callable[[Any, Any], Any]:
    """Return a callback that calls a function of `jobs.updates`."""

    def callback(owner: Any, argument: Any) -> Any:
        return getattr(import_module("..jobs.updates", __package__), name)(owner, argument)

    return callback
