"""Rooms of the shapes that patterns must suit, for the contact sheets and the tests. Each function models one."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from modelling import box, gabled, mesh, paint, rectangle, shell

HEIGHT = 2.8
Plan = list[tuple[float, float]]


def arc(radius: float, start: float, end: float, count: int) -> Plan:
    """Return points on a circle about the origin, between two angles in degrees."""
    return [(radius * np.cos(a), radius * np.sin(a)) for a in np.radians(np.linspace(start, end, count)).tolist()]


def bent(width: float, degrees: float, lengths: tuple[float, float]) -> Plan:
    """Return two legs of one width that meet at an angle."""
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    aside, mitre = way[::-1] * [-width / 2, width / 2], np.tan(np.radians(degrees) / 2) * width / 2
    far = [tuple(way * lengths[1] + side) for side in (-aside, aside)]
    return [(-lengths[0], -width / 2), (mitre, -width / 2), *far, (-mitre, width / 2), (-lengths[0], width / 2)]


PLANS: dict[str, Plan] = {
    "L": [(0, 0), (11.3, 0), (11.3, 4.6), (4.9, 4.6), (4.9, 9.7), (0, 9.7)],
    "U": [(0, 0), (14, 0), (14, 10), (9.8, 10), (9.8, 4.4), (4.2, 4.4), (4.2, 10), (0, 10)],
    "T": [(0, 6), (4.5, 6), (4.5, 0), (9.5, 0), (9.5, 6), (14, 6), (14, 10.4), (0, 10.4)],
    "Z": [(0, 0), (8, 0), (8, 3), (13, 3), (13, 8.2), (5, 8.2), (5, 5), (0, 5)],
    "round": arc(4.5, 0, 352.5, 48),
    "hexagon": arc(4, 0, 300, 6),
    "oval": [(1.5 * x, y) for x, y in arc(3.6, 0, 352.5, 48)],
    "trapezoid": [(0, 0), (10, 0), (7.5, 6), (0, 6)],
    "parallelogram": [(0, 0), (9, 0), (11.5, 5.5), (2.5, 5.5)],
    "triangle": [(0, 0), (11, 0), (0, 8)],
    "boomerang": bent(5, 35, (9, 8)),
    "crescent": arc(11, 30, 150, 21) + arc(6.5, 150, 30, 21),
    "corridor": [(0, 0), (21, 0), (21, 1.8), (0, 1.8)],
    "corridor L": [(0, 0), (16, 0), (16, 11), (14.2, 11), (14.2, 1.8), (0, 1.8)],
    "corridor U": [(0, 0), (15, 0), (15, 9), (13, 9), (13, 2), (2, 2), (2, 12), (0, 12)],
    "corridor T": [(0, 0), (22, 0), (22, 2), (9.6, 2), (9.6, 12), (8, 12), (8, 2), (0, 2)],
    "corridor Z": [(0, 0), (11, 0), (11, 6), (20, 6), (20, 7.7), (9.3, 7.7), (9.3, 1.7), (0, 1.7)],
    "corridor 45°": bent(1.8, 45, (10, 9)),
    "corridor curved": arc(11, 20, 160, 25) + arc(9.1, 160, 20, 25),
}


def round_a_core() -> Any:
    """A corridor that runs all the way round a core."""
    walls = shell(rectangle(0, 0, 15, 10), HEIGHT)
    box("Core", (1.9, 1.9, 0), (13.1, 8.1, HEIGHT), paint(0.5))
    outer, inner = rectangle(0, 0, 15, 10), rectangle(1.9, 1.9, 13.1, 8.1)
    faces = [[k, (k + 1) % 4, 4 + (k + 1) % 4, 4 + k] for k in range(4)]
    floor = mesh(f"IfcSpace/{walls.name}", [(x, y, 0) for x, y in outer + inner], faces)
    return floor


def columns() -> Any:
    """A hall whose columns stand where a plain array would put luminaires."""
    for x in (3.6, 8.4, 13.2):
        for y in (3.0, 7.0):
            box("Column", (x - 0.25, y - 0.25, 0), (x + 0.25, y + 0.25, HEIGHT), paint(0.5))
    return shell(rectangle(0, 0, 16.8, 10), HEIGHT)


def beams() -> Any:
    """A room with downstand beams that part it into unequal bays."""
    for x in (2.6, 6.2, 9.8):
        box("Beam", (x - 0.15, 0, 2.65), (x + 0.15, 7, 3.1), paint(0.6))
    return shell(rectangle(0, 0, 12.4, 7), 3.1)


def racks(rows: int = 3, scale: float = 1.0) -> Any:
    """A U-shaped store with a tall rack in each wing and some across its base. `scale` shrinks the plan."""
    plans = [(x, 4.6, x + 0.7, 9.0) for x in (1.7, 11.6)] + [(3 + 3 * k, 1.8, 5 + 3 * k, 2.5) for k in range(rows)]
    for x0, y0, x1, y1 in (np.array(plans) * scale).tolist():
        box("Rack", (x0, y0, 0), (x1, y1, 2.2), paint(0.3))
    return shell([(x * scale, y * scale) for x, y in PLANS["U"]], 3.2)


def booth() -> Any:
    """A room with a roofed booth, whose inside no ceiling luminaire can light."""
    corners = [(x, y, z) for z in (0, 1.7) for x, y in rectangle(3, 1.2, 4.8, 2.8)]
    mesh("Booth", corners, [[4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [3, 0, 4, 7]], [paint(0.4)])
    return shell(rectangle(0, 0, 9, 6.5), HEIGHT)


def framed_hall() -> Any:
    """A high hall with two rows of columns, and a deep beam on each pair."""
    for x in (7.2, 14.4, 21.6, 28.8):
        box("Beam", (x - 0.2, 0, 6.2), (x + 0.2, 24, 7), paint(0.6))
        for y in (8, 16):
            box("Column", (x - 0.2, y - 0.2, 0), (x + 0.2, y + 0.2, 6.2), paint(0.5))
    return shell(rectangle(0, 0, 36, 24), 7)


def _plain(plan: Sequence[Sequence[float]], height: float = HEIGHT, scale: float = 1.0) -> Callable[[], Any]:
    return lambda: shell([(x * scale, y * scale) for x, y in plan], height)


SHAPES: dict[str, Callable[[], Any]] = {name: _plain(plan) for name, plan in PLANS.items()}
SHAPES |= {"corridor ring": round_a_core, "columns": columns, "beams": beams, "racks": racks, "booth": booth}

_HALL_SIZES = ((15, 12, 6), (27, 15, 7), (45, 27, 7), (60, 20, 8), (50, 35, 3.6), (36, 24, 4.2))
HALLS = {f"{x} × {y} × {z} m": _plain(rectangle(0, 0, x, y), z) for x, y, z in _HALL_SIZES}
HALLS |= {f"high {name}": _plain(PLANS[name], 6.5, 3) for name in ("L", "U", "T", "round", "trapezoid", "boomerang")}
HALLS |= {"framed": framed_hall, "gabled": lambda: gabled(40, 22, 5.5, 8.5, paint(0.2), paint(0.7), paint(0.5))}
