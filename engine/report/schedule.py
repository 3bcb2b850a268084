"""What the drawings and tables say about a layout's luminaires."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import SQUARE, Floats, components, norm, turn
from ..base.text import counted
from ..design.result import Result
from ..geometry.footprints import Footprints
from ..geometry.layout import centres_of, poses_of
from ..photometry.luminaire import Luminaire, Shape
from ..search.patterns.genome import is_linear

STALE = "OUT OF DATE"
SMALLEST_BODY = 0.08


_JOINT = 0.06  # m between the ends of two modules of one row
_SKEW, _NEIGHBOURS = 0.618, 12  # ends are sorted along a slant, and each is compared with so many after it


@dataclass(frozen=True)
class Rows:
    """So many continuous rows, each of some `modules` and a `length` in metres."""

    count: int
    modules: int
    length: float

    def __str__(self) -> str:
        return f"{counted(self.count, 'row')} of {self.length:.2f} m ({self.modules} modules)"


@dataclass(frozen=True)
class Line:
    """One type in the schedule. `mark` labels it on plans. `count` takes in the modules of its `rows`."""

    mark: str
    luminaire: Luminaire
    count: int
    watts: float | None
    price: float | None
    rows: tuple[Rows, ...] = ()

    @property
    def rows_text(self) -> str:
        """Its rows in words, and any luminaires that are in none; or ''."""
        single = self.count - sum(each.count * each.modules for each in self.rows)
        return "; ".join([*map(str, self.rows), *[f"{single} single"] * bool(single and self.rows)])


def schedule(result: Result) -> list[Line]:
    """Return the chosen layout's types, each with its count and its total watts as dimmed."""
    lines = []
    for key, mark in marks(result).items():
        luminaire = result.luminaires[key]
        levels = [p.level for p in result.layout if p.luminaire == key]
        watts = luminaire.watts and luminaire.watts * sum(levels)
        lines.append(
            Line(mark, luminaire, len(levels), watts, result.prices.get(key) or None, rows_of(result, luminaire))
        )
    return lines


def total_schedule(results: list[Result]) -> list[Line]:
    """Return one line for each type in some rooms, in the order of their marks."""
    every: dict[str, list[Line]] = {}
    for line in (line for result in results for line in schedule(result)):
        every.setdefault(line.luminaire.key, []).append(line)
    totals = []
    for lines in every.values():
        sizes = Counter[tuple[int, float]]()
        for each in (each for line in lines for each in line.rows):
            sizes[each.modules, each.length] += each.count
        rows = tuple(Rows(count, *size) for size, count in sorted(sizes.items(), reverse=True))
        watts = lines[0].watts and sum(line.watts or 0 for line in lines)
        totals.append(replace(lines[0], count=sum(line.count for line in lines), watts=watts, rows=rows))
    return sorted(totals, key=lambda line: (len(line.mark), line.mark))


def marks(result: Result) -> dict[str, str]:
    """Return each type's mark by its key: the project's, or else the next that is free."""
    found = dict(result.marks)
    for luminaire in result.used:
        found.setdefault(luminaire.key, free_mark(set(found.values())))
    return {luminaire.key: found[luminaire.key] for luminaire in result.used}


def free_mark(taken: set[str]) -> str:
    """Return the first of L1, L2 and so on that is not taken."""
    return next(mark for number in range(1, len(taken) + 2) if (mark := f"L{number}") not in taken)


def rows_of(result: Result, luminaire: Luminaire) -> tuple[Rows, ...]:
    """Return the continuous rows of one type, longest first. They are found from where the luminaires stand."""
    body, layout = luminaire.body, tuple(p for p in result.layout if p.luminaire == luminaire.key)
    if not is_linear((body.x, body.y)):
        return ()
    module, centres = max(body.x, body.y), centres_of(layout)
    halves = np.array([p.orientation()[:, int(body.y > body.x)] for p in layout]) * module / 2
    ends = np.vstack([centres + halves, centres - halves])
    order = np.argsort(ends[:, 0] + _SKEW * ends[:, 1])
    links = []
    for step in range(1, min(_NEIGHBOURS, len(ends))):
        a, b = order[:-step], order[step:]
        links.append(np.column_stack([a, b])[norm(ends[a] - ends[b]) < _JOINT] % len(layout))
    a, b = np.vstack(links).T
    labels, gaps = components(a, b, len(layout)), norm(centres[a] - centres[b])
    sizes = Counter(
        (int(count), round(module + float(gaps[labels[a] == label].sum()), 2))
        for label, count in enumerate(np.bincount(labels))
        if count > 1
    )
    return tuple(Rows(count, modules, length) for (modules, length), count in sorted(sizes.items(), reverse=True))


def rim(shape: Shape) -> Floats:
    """Return a shape's outline (n, 2) in plan, anticlockwise. One of no size gets a small one, so that it shows."""
    size = np.array([shape.x or SMALLEST_BODY, shape.y or SMALLEST_BODY])
    if not shape.round:
        return np.asarray(SQUARE * size)
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    return np.asarray(np.column_stack([np.cos(angles), np.sin(angles)]) * size / 2)


def footprints(result: Result) -> list[Floats]:
    """Return each luminaire's outline (n, 2) in the room's frame."""
    found = []
    for placement, pose in zip(result.layout, poses_of(result.layout, result.site.frame), strict=True):
        body = result.luminaires[placement.luminaire].body
        level = turn(rim(body), pose[3]) + pose[:2]
        found.append(Footprints.of(pose[None], body).corners[0] if placement.is_tilted else level)
    return found
