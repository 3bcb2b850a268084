"""Rooms' luminaires as an IFC file of their own, which lines up with its host model. It needs no ifcopenshell."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ..base.arrays import Floats
from ..base.errors import LumPlaceError
from ..geometry.layout import Placement
from ..photometry.luminaire import Luminaire
from ..report.schedule import STALE
from .facts import IFC2X3, Facts, Storey, placement_at
from .fixture_types import MOUNTINGS, FixtureType, add_type
from .project import Container, Project, Properties, label, measure, words
from .step_writer import global_id
from .values import Reference, Typed

FIXTURE_SET = "LumPlace_Fixture"  # the property set by which a fixture of ours is known in any file
_SAME_STOREY = 0.5  # m: a room with no storey's name belongs to a storey this near
_RIGID = 1e-6  # by which a matrix's axes may miss being square and of unit length


@dataclass(frozen=True)
class Fixture:
    """One luminaire in world metres. `mark` is such as 'L1'. `mounting` is recessed, surface, suspended or wall."""

    placement: Placement
    luminaire: Luminaire
    mark: str
    mounting: str

    @property
    def type_key(self) -> tuple[str, str]:
        """What fixtures of one type have in common."""
        return self.luminaire.key, self.mounting


@dataclass(frozen=True)
class LitRoom:
    """A room with its fixtures, whose GlobalIds follow their order. `id` stays the same from export to export.

    `space_id` is its IfcSpace's GlobalId, if it has one. `elevation` is its storey's, in the fixtures' world metres.
    `em` is maintained lux.
    """

    id: str
    name: str
    fixtures: tuple[Fixture, ...]
    long_name: str = ""
    space_id: str = ""
    storey: str = ""
    elevation: float = 0.0
    verdict: str = ""
    stale: bool = False
    maintenance_factor: float | None = None
    em: float | None = None
    u0: float | None = None


def write_fixtures(
    rooms: Sequence[LitRoom],
    host: Facts | None,
    to_ifc: Floats,
    name: str = "Lighting",
    created: datetime | None = None,
) -> bytes:
    """Return an IFC file of some rooms' fixtures. `to_ifc` (4, 4) leads from their world to IFC world metres.

    `name` is the project's where there is no host, and the GlobalIds of storeys and types are then derived from it.
    """
    _check(rooms, to_ifc)
    project = Project(host or Facts(), name, created or datetime.now().astimezone())
    storeys = _Storeys(project)
    types = _add_types(project, rooms)
    contained: dict[Container, list[Reference]] = defaultdict(list)
    typed: dict[FixtureType, list[Reference]] = defaultdict(list)
    for room, key in zip(rooms, _keys(rooms), strict=True):
        for number, fixture in enumerate(room.fixtures, 1):
            storey = storeys.of(room, room.elevation + float(to_ifc[2, 3]))
            kind = types[fixture.type_key]
            own_id = global_id("fixture", key, number)
            placement = project.placement(np.einsum("ij,jk", to_ifc, _matrix(fixture.placement)), storey)
            name_in_room = f"{room.name} {fixture.mark}-{number}".strip()
            attributes = [STALE if room.stale else None, None, placement, _mapped(project, kind), label(fixture.mark)]
            if project.host.schema == IFC2X3:
                entity = project.rooted("IfcFlowTerminal", own_id, name_in_room, *attributes)
            else:
                entity = project.rooted("IfcLightFixture", own_id, name_in_room, *attributes, None)
            project.attach(own_id, entity, FIXTURE_SET, _properties(room, fixture, number))
            contained[storey].append(entity)
            typed[kind].append(entity)
    for storey, entities in contained.items():
        relation_id = global_id(storey.global_id, "contains")
        project.rooted("IfcRelContainedInSpatialStructure", relation_id, None, None, entities, storey.entity)
    for kind, entities in typed.items():
        project.rooted("IfcRelDefinesByType", global_id(kind.global_id, "types"), None, None, entities, kind.entity)
    return project.finish()


class _Storeys:
    """All the host's storeys, and any that rooms need besides."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._written: dict[Storey, Container] = {}
        self._keys: Counter[str] = Counter()
        self._of_space = {space.global_id: space.storey for space in project.host.spaces.values() if space.global_id}
        for storey in project.host.storeys:
            self._add(storey)

    def of(self, room: LitRoom, elevation: float) -> Container:
        """Return the storey of a room's space, else of its storey's name, else at its elevation in IFC metres."""
        if (own := self._of_space.get(room.space_id)) in self._written:
            return self._written[own]
        if room.storey:
            fitting = [storey for storey in self._written if storey.name == room.storey]
        else:
            fitting = [storey for storey in self._written if abs(storey.elevation - elevation) < _SAME_STOREY]
        if fitting:
            return self._written[min(fitting, key=lambda storey: abs(storey.elevation - elevation))]
        stated = elevation - float(self._project.host.building.matrix[2, 3])
        name = room.storey or f"Level {round(stated, 2) + 0.0:+.2f}"
        return self._add(Storey(name=name, placement=placement_at(elevation), stated_elevation=stated))

    def _add(self, storey: Storey) -> Container:
        key = storey.global_id or storey.name
        self._keys[key] += 1
        self._written[storey] = self._project.add_storey(storey, f"{key} {self._keys[key]}")
        return self._written[storey]


def _check(rooms: Sequence[LitRoom], to_ifc: Floats) -> None:
    fixtures = [fixture for room in rooms for fixture in room.fixtures]
    if not fixtures:
        raise LumPlaceError("There are no luminaires to write as IFC. Optimize a room first.")
    if unknown := {fixture.mounting for fixture in fixtures} - set(MOUNTINGS):
        raise LumPlaceError(f"The mounting '{min(unknown)}' is unknown. Use one of these: {', '.join(MOUNTINGS)}.")
    axes = to_ifc[:3, :3]
    if not np.allclose(np.einsum("ji,jk", axes, axes), np.eye(3), rtol=0, atol=_RIGID) or np.linalg.det(axes) < 0:
        raise LumPlaceError("The model's false origin scales or mirrors it. Import the IFC file again.")


def _keys(rooms: Sequence[LitRoom]) -> list[str]:
    """Return each room's lasting key: its space's GlobalId, which outlives a scene, or else its own id."""
    keys: dict[str, None] = {}
    for room in rooms:
        key = room.space_id or room.id
        while key in keys:  # two rooms share a space
            key = f"{key} {room.id}"
        keys[key] = None
    return list(keys)


def _add_types(project: Project, rooms: Sequence[LitRoom]) -> dict[tuple[str, str], FixtureType]:
    """Add each type. It states a maintenance factor only if all its rooms have the same."""
    examples = {}
    factors = defaultdict(set)
    for room in rooms:
        for fixture in room.fixtures:
            examples[fixture.type_key] = fixture
            factors[fixture.type_key].add(room.maintenance_factor)
    types = {}
    for key, fixture in examples.items():
        common_factor = factors[key].pop() if len(factors[key]) == 1 else None
        types[key] = add_type(project, fixture.luminaire, fixture.mounting, common_factor)
    return types


def _matrix(placement: Placement) -> Floats:
    matrix = np.eye(4)
    matrix[:3, :3] = placement.orientation()
    matrix[:3, 3] = placement.x, placement.y, placement.z
    return matrix


def _mapped(project: Project, kind: FixtureType) -> Reference:
    """Add a fixture's shape, which is its type's body as it stands."""
    step = project.step
    origin = step.share("IfcCartesianPoint", [0.0, 0.0, 0.0])
    unmoved = step.share("IfcCartesianTransformationOperator3D", None, None, origin, None, None)
    item = step.add("IfcMappedItem", kind.body, unmoved)
    shape = step.add("IfcShapeRepresentation", project.body_context, "Body", "MappedRepresentation", [item])
    return step.add("IfcProductDefinitionShape", None, None, [shape])


def _properties(room: LitRoom, fixture: Fixture, number: int) -> Properties:
    level = fixture.placement.level
    watts = fixture.luminaire.watts
    return {
        "Mark": words(fixture.mark),
        "NumberInRoom": Typed("IfcInteger", number),
        "DimmingLevel": measure(level, "IfcRatioMeasure", 4),
        "DimmedLuminousFlux": measure(fixture.luminaire.flux * level, "IfcLuminousFluxMeasure", 0),
        "DimmedWattage": measure(watts and watts * level, "IfcPowerMeasure", 2),
        "MaintenanceFactor": measure(room.maintenance_factor, decimals=3),
        "Room": words(room.name),
        "RoomLongName": words(room.long_name),
        "SpaceGlobalId": words(room.space_id, "IfcIdentifier"),
        "RoomMaintainedIlluminance": measure(room.em, "IfcIlluminanceMeasure", 1),
        "RoomUniformity": measure(room.u0, "IfcRatioMeasure", 3),
        "RoomVerdict": words(STALE if room.stale else room.verdict, "IfcText"),
        "OutOfDate": Typed("IfcBoolean", bool(room.stale)),
    }
