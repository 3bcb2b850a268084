"""Blender properties declared like dataclass fields, `name: type = FloatProperty(...)`, so that mypy knows them.

Blender wants each property in the place of its annotation. `relay.Declares` moves it there when the class is made.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import bpy

T = TypeVar("T", covariant=True)
Update = Callable[[Any, Any], None] | None


if TYPE_CHECKING:

    class Items(Protocol[T]):
        """The value of a collection property."""

        def __iter__(self) -> Iterator[T]: ...
        def __len__(self) -> int: ...
        def __getitem__(self, index: int) -> T: ...
        def add(self) -> T: ...
        def remove(self, index: int) -> None: ...
        def clear(self) -> None: ...

else:
    # `typing` would keep our classes, and through them bpy, which then hangs or crashes the program on exit.
    Items = list


def options(name: str, description: str, default: object, update: Update) -> dict[str, Any]:
    """Return the arguments that all our settings have. None can be animated."""
    common = {"name": name, "description": description, "default": default, "options": set[str]()}
    return common | {"update": update} if update else common


def number(
    name: str, description: str, default: float, low: float, high: float, digits: int, update: Update = None
) -> Any:
    """Declare a float, whose step suits its digits."""
    step = {0: 100 if high <= 100 else 1000, 1: 10}.get(digits, 1)  # in hundredths
    arguments = options(name, description, default, update)
    return bpy.props.FloatProperty(min=low, max=high, precision=digits, step=step, **arguments)


def count(name: str, description: str, default: int, low: int, high: int, update: Update = None) -> Any:
    """Declare a whole number."""
    return bpy.props.IntProperty(min=low, max=high, **options(name, description, default, update))


def switch(name: str, description: str, default: bool = False, update: Update = None) -> Any:
    """Declare a tick box."""
    return bpy.props.BoolProperty(**options(name, description, default, update))


def choice(name: str, description: str, items: list[tuple[str, str, str]], default: str, update: Update = None) -> Any:
    """Declare a menu. Items are numbered in order, so new ones must go at the end."""
    numbered = [(*item, index) for index, item in enumerate(items)]
    return bpy.props.EnumProperty(items=numbered, **options(name, description, default, update))


def hidden_text(description: str) -> Any:
    """Declare a string that is saved and not shown."""
    return bpy.props.StringProperty(description=description, options={"HIDDEN"})


def declared(kind: str, **arguments: object) -> Any:
    """Declare any other property, by the first word of its function in `bpy.props`."""
    return getattr(bpy.props, f"{kind}Property")(**arguments)
