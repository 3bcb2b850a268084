"""All that a document is made from: some rooms' results, the rooms that have none, and whose project it is."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Floats
from ..base.units import METRIC, Units
from ..daylight.result import DaylightResult
from ..design.identity import Identity
from ..design.result import Result
from ..ifc.facts import Facts
from .schedule import free_mark


@dataclass(frozen=True)
class Unlit:
    """A room with no result, and the `reason`. One that `is_skipped` needs none."""

    name: str
    identity: Identity
    reason: str
    is_skipped: bool


@dataclass(frozen=True, eq=False)
class Storey:
    """The rooms of one storey."""

    name: str
    elevation: float
    results: list[Result]


@dataclass(frozen=True, eq=False)
class Project:
    """`cover` is a PNG or JPEG file's bytes. `host` is the architect's IFC model, and `to_ifc` (4, 4) leads into it."""

    rooms: list[Result]
    unlit: tuple[Unlit, ...] = ()
    name: str = ""
    client: str = ""
    author: str = ""
    date: str = ""
    units: Units = METRIC
    has_appendix: bool = False
    cover: bytes = b""
    remarks: tuple[str, ...] = ()
    host: Facts | None = None
    to_ifc: Floats = field(default_factory=lambda: np.eye(4))
    daylight: tuple[DaylightResult, ...] = ()

    @cached_property
    def results(self) -> list[Result]:
        """The rooms' results, in all of which a product has the same mark."""
        marks = {key: mark for result in self.rooms for key, mark in result.marks.items()}
        for luminaire in (each for result in self.rooms for each in result.used):
            marks.setdefault(luminaire.key, free_mark(set(marks.values())))
        own = [{each.key: marks[each.key] for each in result.used} for result in self.rooms]
        return [
            result if result.marks == some else replace(result, marks=some)
            for result, some in zip(self.rooms, own, strict=True)
        ]

    @cached_property
    def storeys(self) -> list[Storey]:
        """The storeys, from the lowest up."""
        found: dict[str, Storey] = {}
        for result in self.results:
            own = result.identity
            found.setdefault(own.storey, Storey(own.storey, own.elevation, [])).results.append(result)
        return sorted(found.values(), key=lambda storey: storey.elevation)

    @property
    def is_building(self) -> bool:
        """Whether it has several rooms."""
        return len(self.rooms) + len(self.unlit) > 1
