"""What the drawings and tables say about a layout's luminaires."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import SQUARE, Floats, turn
from ..design.result import Result
from ..photometry.luminaire import Luminaire, Shape

STALE = "OUT OF DATE"
SMALLEST_BODY = 0.08


@dataclass(frozen=True)
class Line:
    """One type in the schedule. `mark` labels it on plans."""

    mark: str
    luminaire: Luminaire
    count: int
    watts: float | None
    price: float | None


def schedule(result: Result) -> list[Line]:
    """Return the chosen layout's types, each with its count and its total watts as dimmed."""
    lines = []
    for key, mark in marks(result).items():
        luminaire = result.luminaires[key]
        levels = [p.level for p in result.layout if p.luminaire == key]
        watts = luminaire.watts and luminaire.watts * sum(levels)
        lines.append(Line(mark, luminaire, len(levels), watts, result.prices.get(key) or None))
    return lines


def marks(result: Result) -> dict[str, str]:
    """Return each type's mark by its key."""
    return {key: f"L{index + 1}" for index, key in enumerate(dict.fromkeys(p.luminaire for p in result.layout))}


def rim(shape: Shape) -> Floats:
    """Return a shape's outline (n, 2) in plan, anticlockwise. One of no size gets a small one, so that it shows."""
    size = np.array([shape.x or SMALLEST_BODY, shape.y or SMALLEST_BODY])
    if not shape.round:
        return np.asarray(SQUARE * size)
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    return np.asarray(np.column_stack([np.cos(angles), np.sin(angles)]) * size / 2)


def footprints(result: Result) -> list[Floats]:
    """Return each luminaire's outline (n, 2) in the room's frame."""
    frame = result.site.frame
    return [
        turn(rim(result.luminaires[p.luminaire].body), p.rotation - frame.angle)
        + frame.to_local(np.array([p.x, p.y, p.z]))[:2]
        for p in result.layout
    ]
