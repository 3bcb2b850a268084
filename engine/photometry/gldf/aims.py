"""Where emitters point: an emitter's `Rotation`, and the light-emitting objects of an L3D model."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

import numpy as np

from ...base.arrays import Floats, transform
from ...base.text import to_number
from ..fields import LARGEST

_ORDER = "zxy"  # L3D's, each about the axes as the turns before it left them


def compose(outer: Floats, inner: Floats) -> Floats:
    """Return the rotation (3, 3) that applies `inner` and then `outer`."""
    return transform(inner.T, outer).T


def rotation(x: float, y: float, z: float) -> Floats:
    """Return the rotation (3, 3) for right-handed angles in degrees."""
    angles = {"x": x, "y": y, "z": z}
    whole: Floats = np.eye(3)
    for axis in _ORDER:
        first, second = {"x": (1, 2), "y": (2, 0), "z": (0, 1)}[axis]
        angle = np.radians(angles[axis])
        step = np.eye(3)
        step[first, first] = step[second, second] = np.cos(angle)
        step[second, first] = np.sin(angle)
        step[first, second] = -np.sin(angle)
        whole = compose(whole, step)
    return whole


def emitter_aim(emitter: Element) -> tuple[Floats, bool]:
    """Return a light emitter's rotation (3, 3), and whether another order or sense of its turns could be meant.

    G0 spins the distribution about its own axis, from C0 towards C90, before X, Y and Z turn it.
    """
    x, y, z, spin = _numbers(emitter.findtext(f"Rotation/{tag}") for tag in ("X", "Y", "Z", "G0"))
    axes = sum(angle % 360 != 0 for angle in (x, y, z))
    return compose(rotation(x, y, z), rotation(0, 0, spin)), axes > 1 or spin % 180 != 0


def light_objects(structure: Element) -> dict[str, tuple[Floats, Floats]]:
    """Return the rotation (3, 3) and place (3,) in metres of each light-emitting object, with joints as preset."""
    found = {}
    pending: list[tuple[Element, Floats, Floats]] = [(structure, np.eye(3), np.zeros(3))]
    while pending:
        part, aim, place = pending.pop()
        if part.tag in ("Geometry", "Joint", "LightEmittingObject"):
            place = place + transform(np.array(_vector(part, "Position")), aim)
            aim = compose(aim, rotation(*_vector(part, "Rotation")))
            aim = compose(aim, rotation(*_vector(part, "DefaultRotation")))
        if part.tag == "LightEmittingObject":
            found[part.get("partName", "")] = aim, place
        pending += [(child, aim, place) for child in part]
    return found


def _vector(part: Element, tag: str) -> list[float]:
    element = part.find(tag)
    return _numbers(None if element is None else element.get(axis) for axis in "xyz")


def _numbers(words: Iterable[str | None]) -> list[float]:
    """Return numbers, with zero for those that are missing. A damaged one raises ValueError."""
    numbers = []
    for word in words:
        number = to_number(word) if word else 0.0
        if number is None or abs(number) > LARGEST:
            raise ValueError("an angle or a position is no number")
        numbers.append(number)
    return numbers
