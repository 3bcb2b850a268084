"""Writing STEP text, and the GlobalIds in it."""

import hashlib
import json
import math
import string
import uuid
from datetime import datetime
from pathlib import Path

from ..base.errors import LumPlaceError
from .values import Reference, Symbol, Typed, encode

DERIVED = object()  # stands for an attribute that a subtype derives
_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase + "_$"
_ID_LENGTH = 22
_HEADER_BYTES = 8192  # which hold ours, even with the longest name


class StepWriter:
    """Gathers entities. Values are None, bool, int, float, str, those of `values`, and lists or tuples of them."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._shared: dict[str, Reference] = {}

    def add(self, kind: str, *attributes: object) -> Reference:
        """Add an entity of a class."""
        return self._numbered(kind.upper() + _written(attributes))

    def share(self, kind: str, *attributes: object) -> Reference:
        """Add an entity that may have many users, such as a direction, unless its like is there already."""
        text = kind.upper() + _written(attributes)
        if text not in self._shared:
            self._shared[text] = self._numbered(text)
        return self._shared[text]

    def to_bytes(self, schema: str, view: str, name: str, created: datetime) -> bytes:
        """Return the whole file, for a schema and a model view."""
        stamp = created.isoformat(timespec="seconds")
        header = [
            "FILE_DESCRIPTION" + _written(([f"ViewDefinition [{view}]"], "2;1")),
            "FILE_NAME" + _written((name, stamp, [""], [""], "LumPlace", "LumPlace", "")),
            "FILE_SCHEMA" + _written(([schema],)),
        ]
        statements = ["ISO-10303-21", "HEADER", *header, "ENDSEC", "DATA", *self._lines, "ENDSEC", "END-ISO-10303-21"]
        return "".join(f"{statement};\n" for statement in statements).encode("ascii")

    def _numbered(self, text: str) -> Reference:
        self._lines.append(f"#{len(self._lines) + 1}={text}")
        return Reference(len(self._lines))


def global_id(*keys: str | int) -> str:
    """Return the GlobalId that some keys always give. Other programs track elements by it, so it must never change."""
    hashed = hashlib.sha256(json.dumps(["LumPlace", *keys]).encode()).digest()
    number = uuid.UUID(bytes=hashed[:16], version=5).int
    return "".join(_DIGITS[(number >> 6 * place) % 64] for place in reversed(range(_ID_LENGTH)))


def _written(value: object) -> str:
    match value:
        case None:
            return "$"
        case bool():
            return ".T." if value else ".F."
        case int():
            return str(value)
        case float():
            return _real(value)
        case str():
            return encode(value)
        case Reference():
            return f"#{value.id}"
        case Symbol():
            return f".{value.name}."
        case Typed():
            return f"{value.type.upper()}({_written(value.value)})"
        case list() | tuple():
            return f"({','.join(map(_written, value))})"
    if value is DERIVED:
        return "*"
    raise TypeError(f"{type(value).__name__} is not a STEP value")


def _real(value: float) -> str:
    """Return a number with all its digits, and with the point that STEP requires."""
    if not math.isfinite(value):
        raise LumPlaceError(f"A position or figure is {value}, which IFC cannot hold. Refresh the results first.")
    digits, _, exponent = repr(float(value) + 0.0).partition("e")
    digits = digits.removesuffix("0") if "." in digits else f"{digits}."
    return f"{digits}E{exponent}" if exponent else digits


def is_anothers_model(path: Path) -> bool:
    """Return whether there is a STEP file at a path whose header does not name LumPlace as its writer."""
    try:
        with path.open("rb") as file:
            header = file.read(_HEADER_BYTES).partition(b"ENDSEC")[0]
    except (OSError, ValueError):
        return False
    return b"ISO-10303-21" in header and b"'LumPlace'" not in header
