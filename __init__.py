"""LumPlace: the fewest, tidiest luminaires that meet EN 12464-1. `lumplace.api` is the Python API.

Imports are late, so that `engine` can be used without bpy.
"""

from importlib import import_module
from types import ModuleType


def register() -> None:
    """Add LumPlace to Blender."""
    from .lumplace_addon import registration

    registration.register()


def unregister() -> None:
    """Take LumPlace out of Blender, leaving no timer or handler."""
    from .lumplace_addon import registration

    registration.unregister()


def __getattr__(name: str) -> ModuleType:
    if name != "api":
        raise AttributeError(name)
    return import_module(".lumplace_addon.api", __name__)
