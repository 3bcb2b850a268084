"""Frozen dataclasses to JSON and back, for what is saved in a .blend.

Field names are therefore part of the saved format. A field added later needs a default.
"""

import base64
import dataclasses
import functools
import json
import types
import typing
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
_hints = functools.cache(typing.get_type_hints)


def dumps(value: object) -> str:
    """Return a dataclass as JSON text."""
    return json.dumps(value, default=_plain, separators=(",", ":"))


def loads(kind: type[T], text: str) -> T:
    """Return the dataclass that `dumps` wrote."""
    value: T = _build(kind, json.loads(text))
    return value


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"dtype": value.dtype.str, "shape": value.shape, "base64": base64.b64encode(value.tobytes()).decode()}
    if isinstance(value, np.generic):
        return value.item()
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _build(kind: Any, data: Any) -> Any:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if data is None:
        return None
    if origin in (types.UnionType, typing.Union):
        return _build(arguments[0], data)
    if origin is tuple:
        return tuple(_build(arguments[0], item) for item in data)
    if origin is dict:
        return {key: _build(arguments[1], item) for key, item in data.items()}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return kind(**{name: _build(hint, data[name]) for name, hint in _hints(kind).items() if name in data})
    if isinstance(data, dict):
        return np.frombuffer(base64.b64decode(data["base64"]), data["dtype"]).reshape(data["shape"])
    return data


def require_types(value: Any, kind: Any = None, name: str = "") -> None:
    """Raise ValueError if a dataclass that was loaded from a user's file has a field of the wrong type."""
    kind = kind or type(value)
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        if value is not None:
            require_types(value, arguments[0], name)
    elif not isinstance(value, (int, float) if kind is float else origin or kind):
        raise ValueError(f"it has {name} = {value!r:.40}")
    elif isinstance(value, tuple):
        for item in value:
            require_types(item, arguments[0], name)
    elif dataclasses.is_dataclass(value):
        for field, hint in _hints(kind).items():
            require_types(getattr(value, field), hint, field)
