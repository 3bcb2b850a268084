"""Property callbacks and a base class that hold no reference to bpy.

Blender 4.2 never releases a property's callback or a property group's class. One that leads to bpy keeps that module
from shutting down, and a Python program that imported it then crashes on exit. So this module imports next to nothing,
and its callbacks look their function up when they are called.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # even `Any` leads to typing's caches, and from there to any bpy type in an annotation
    from collections.abc import Callable
    from typing import Any


class Declares:
    """A base for property groups and operators, whose properties are declared as `declaring` describes."""

    def __init_subclass__(cls) -> None:
        annotations = import_module("inspect").get_annotations(cls)
        for name in list(annotations):
            if type(value := cls.__dict__.get(name)).__name__ == "_PropertyDeferred":
                annotations[name] = value
                delattr(cls, name)
        cls.__annotations__ = annotations


def to(name: str, *more: str) -> Callable[[Any, Any], Any]:
    """Return a callback that calls a function of `jobs.updates`, with any further arguments."""

    def callback(owner: Any, argument: Any) -> Any:
        return getattr(import_module("..jobs.updates", __package__), name)(owner, argument, *more)

    return callback


def to_daylight(name: str) -> Callable[[Any, Any], Any]:
    """Return a callback that calls a function of `jobs.daylight_updates`."""

    def callback(owner: Any, _: Any) -> Any:
        return getattr(import_module("..jobs.daylight_updates", __package__), name)(owner)

    return callback


def getter(name: str, *more: str) -> Callable[[Any], Any]:
    """Return the same for a property's `get`."""

    def callback(owner: Any) -> Any:
        return getattr(import_module("..jobs.updates", __package__), name)(owner, *more)

    return callback
