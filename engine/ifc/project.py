"""The frame of a written file: units, place on the map, site, building and storeys, all as in its host model.

The project and its spatial elements get GlobalIds of their own, derived from the host's. They lack the architect's
shapes and properties, so under the same ids a program that merges by id would replace the real ones with them.
Programs that federate models match storeys by name and elevation, and a property names the host's id as well.
"""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ..base.arrays import Floats
from .facts import IFC2X3, IFC4, IFC4X3, SI_PREFIXES, Facts, LengthUnit, MapConversion, Part, Storey
from .step_writer import DERIVED, StepWriter, global_id
from .values import Reference, Symbol, Typed

# Each schema's name in a header, and its model view.
_HEADERS = {
    IFC2X3: ("IFC2X3", "CoordinationView_V2.0"),
    IFC4: ("IFC4", "DesignTransferView"),
    IFC4X3: ("IFC4X3_ADD2", "DesignTransferView"),
}
_OTHER_UNITS = {
    "AREAUNIT": "SQUARE_METRE",
    "VOLUMEUNIT": "CUBIC_METRE",
    "PLANEANGLEUNIT": "RADIAN",
    "POWERUNIT": "WATT",
    "LUMINOUSFLUXUNIT": "LUMEN",
    "ILLUMINANCEUNIT": "LUX",
    "THERMODYNAMICTEMPERATUREUNIT": "KELVIN",
}
_LONGEST_LABEL = 255  # characters, by the schema
_PRECISION = 1e-5  # m
_LENGTH_DECIMALS, _DIRECTION_DECIMALS = 9, 12  # enough to drop only the noise of float64
_MILLIONTHS = (3_600_000_000, 60_000_000, 1_000_000, 1)  # of a second, in each part of a compound angle
_ELEMENT = Symbol("ELEMENT")

# A value with its type, a list of one for an item of an enumeration, or None to leave the property out.
Properties = dict[str, Typed | list[Typed] | None]


@dataclass(frozen=True, eq=False)
class Container:
    """A spatial element that has been written, with its placement and that placement's matrix (4, 4) to the world."""

    global_id: str
    entity: Reference
    placement: Reference
    matrix: Floats


class Project:
    """A file being written. `key` is what its own GlobalIds are derived from."""

    def __init__(self, host: Facts, name: str, created: datetime) -> None:
        self.step = StepWriter()
        self.host = host
        self.name = host.project.name or name
        self.key = host.project.global_id or self.name
        self._created = created
        self._owner = self._owner_history() if host.schema == IFC2X3 else None
        model = self._model_context()
        self.body_context = self._body_context(model)
        self._storeys: list[Reference] = []
        project_id = global_id(self.key, "project")
        long_name = label(host.project.long_name)
        project = self.rooted("IfcProject", project_id, self.name, None, None, long_name, None, [model], self._units())
        on_earth = _compound_angle(host.latitude), _compound_angle(host.longitude)
        site = self._spatial("IfcSite", "site", host.site, None, *on_earth, None, None, None)
        self._building = self._spatial("IfcBuilding", "building", host.building, site, None, None, None)
        self._aggregate(project_id, project, [site.entity])
        self._aggregate(site.global_id, site.entity, [self._building.entity])
        if conversion := host.map_conversion:
            holders = {"project": (project_id, project), "site": (site.global_id, site.entity)}
            if conversion.holder in holders:
                self._map_conversion_as_sets(conversion, *holders[conversion.holder])
            else:
                self._map_conversion(conversion, model)

    def add_storey(self, storey: Storey, key: str) -> Container:
        """Add a storey under a key that no other has."""
        stated = None if storey.stated_elevation is None else self.length(storey.stated_elevation)
        container = self._spatial("IfcBuildingStorey", f"storey {key}", storey, self._building, stated)
        self._storeys.append(container.entity)
        return container

    def finish(self) -> bytes:
        """Return the file, which must have a storey by now."""
        self._aggregate(self._building.global_id, self._building.entity, self._storeys)
        return self.step.to_bytes(*_HEADERS[self.host.schema], label(self.name) or "", self._created)

    def rooted(self, kind: str, own_id: str, name: str | None, *attributes: object) -> Reference:
        """Add an entity that has a GlobalId. `attributes` begin with its Description."""
        return self.step.add(kind, own_id, self._owner, label(name or ""), *attributes)

    def length(self, metres: float) -> float:
        """Return a length in the file's unit."""
        return round(float(metres) / self.host.unit.metres, _LENGTH_DECIMALS)

    def axes(self, matrix: Floats) -> Reference:
        """Add the IfcAxis2Placement3D of a matrix (4, 4) in metres."""
        origin = self.step.share("IfcCartesianPoint", [self.length(each) for each in matrix[:3, 3]])
        return self.step.share(
            "IfcAxis2Placement3D", origin, self.direction(matrix[:3, 2]), self.direction(matrix[:3, 0])
        )

    def direction(self, vector: Floats) -> Reference:
        """Add a direction (2,) or (3,)."""
        return self.step.share("IfcDirection", np.round(vector.astype(float), _DIRECTION_DECIMALS).tolist())

    def placement(self, matrix: Floats, within: Container | None) -> Reference:
        """Add the placement of a matrix (4, 4) to IFC world metres, relative to a container."""
        relative = np.einsum("ij,jk", np.linalg.inv(within.matrix), matrix) if within else matrix
        return self.step.add("IfcLocalPlacement", within and within.placement, self.axes(relative))

    def property_set(self, owner_id: str, name: str, properties: Properties) -> Reference:
        """Add a property set, for the entity that has some GlobalId."""
        written = []
        for title, value in properties.items():
            if value is not None:
                kind = "IfcPropertyEnumeratedValue" if isinstance(value, list) else "IfcPropertySingleValue"
                written.append(self.step.share(kind, title, None, value, None))
        return self.rooted("IfcPropertySet", global_id(owner_id, name), name, None, written)

    def attach(self, owner_id: str, owner: Reference, name: str, properties: Properties) -> None:
        """Give a property set to an entity that is not a type."""
        defined = self.property_set(owner_id, name, properties)
        self.rooted("IfcRelDefinesByProperties", global_id(owner_id, name, "defines"), None, None, [owner], defined)

    def _spatial(self, kind: str, key: str, part: Part, within: Container | None, *rest: object) -> Container:
        own_id = global_id(self.key, key)
        placement = self.placement(part.matrix, within)
        name = part.name or kind.removeprefix("Ifc")
        entity = self.rooted(kind, own_id, name, None, None, placement, None, label(part.long_name), _ELEMENT, *rest)
        if part.global_id:
            self.attach(own_id, entity, "LumPlace_Host", {"GlobalId": words(part.global_id, "IfcIdentifier")})
        return Container(own_id, entity, placement, part.matrix)

    def _aggregate(self, whole_id: str, whole: Reference, parts: list[Reference]) -> None:
        self.rooted("IfcRelAggregates", global_id(whole_id, "aggregates"), None, None, whole, parts)

    def _owner_history(self) -> Reference:
        """Add what IFC2X3 requires of every rooted entity."""
        person = self.step.add("IfcPerson", None, "Unknown", *[None] * 6)
        maker = self.step.add("IfcOrganization", None, "LumPlace", None, None, None)
        user = self.step.add("IfcPersonAndOrganization", person, maker, None)
        application = self.step.add("IfcApplication", maker, "", "LumPlace", "LumPlace")
        seconds = int(self._created.timestamp())
        return self.step.add("IfcOwnerHistory", user, application, None, Symbol("NOCHANGE"), None, None, None, seconds)

    def _model_context(self) -> Reference:
        north = None
        if self.host.true_north is not None:
            angle = math.radians(self.host.true_north)
            north = self.direction(np.array([-math.sin(angle), math.cos(angle)]))
        world = self.axes(np.array(self.host.world_system).reshape(4, 4))
        return self.step.add(
            "IfcGeometricRepresentationContext", None, "Model", 3, self.length(_PRECISION), world, north
        )

    def _body_context(self, model: Reference) -> Reference:
        attributes = ("Body", "Model", *[DERIVED] * 4, model, None, Symbol("MODEL_VIEW"), None)
        return self.step.add("IfcGeometricRepresentationSubContext", *attributes)

    def _units(self) -> Reference:
        """Add the units. Lengths are in the host's, since its map conversion depends on that."""
        others = [self._si_unit(kind, name) for kind, name in _OTHER_UNITS.items()]
        return self.step.add("IfcUnitAssignment", [self._length_unit(self.host.unit), *others])

    def _si_unit(self, kind: str, name: str, prefix: str = "") -> Reference:
        return self.step.share("IfcSIUnit", DERIVED, Symbol(kind), Symbol(prefix) if prefix else None, Symbol(name))

    def _length_unit(self, unit: LengthUnit) -> Reference:
        for prefix, metres in SI_PREFIXES.items():
            if metres == unit.metres:
                return self._si_unit("LENGTHUNIT", "METRE", prefix)
        metre = self._si_unit("LENGTHUNIT", "METRE")
        size = self.step.share("IfcMeasureWithUnit", measure(unit.metres, "IfcLengthMeasure"), metre)
        exponents = self.step.share("IfcDimensionalExponents", 1, 0, 0, 0, 0, 0, 0)
        return self.step.share("IfcConversionBasedUnit", exponents, Symbol("LENGTHUNIT"), label(unit.name) or "", size)

    def _map_conversion(self, conversion: MapConversion, model: Reference) -> None:
        crs = conversion.crs
        texts = map(label, (crs.description, crs.geodetic_datum, crs.vertical_datum, crs.projection, crs.zone))
        map_unit = self._length_unit(crs.unit) if crs.unit else None
        target = self.step.add("IfcProjectedCRS", label(crs.name) or "", *texts, map_unit)
        kind = "IfcMapConversionScaled" if conversion.factors else "IfcMapConversion"
        origin = conversion.eastings, conversion.northings, conversion.height
        x_axis = conversion.abscissa, conversion.ordinate
        self.step.add(kind, model, target, *origin, *x_axis, conversion.scale, *conversion.factors)

    def _map_conversion_as_sets(self, conversion: MapConversion, owner_id: str, owner: Reference) -> None:
        crs = conversion.crs
        on_map: Properties = {
            "Eastings": measure(conversion.eastings, "IfcLengthMeasure"),
            "Northings": measure(conversion.northings, "IfcLengthMeasure"),
            "OrthogonalHeight": measure(conversion.height, "IfcLengthMeasure"),
            "XAxisAbscissa": measure(conversion.abscissa),
            "XAxisOrdinate": measure(conversion.ordinate),
            "Scale": measure(conversion.scale),
        }
        system: Properties = {
            "Name": words(crs.name),
            "Description": words(crs.description, "IfcText"),
            "GeodeticDatum": words(crs.geodetic_datum, "IfcIdentifier"),
            "VerticalDatum": words(crs.vertical_datum, "IfcIdentifier"),
            "MapProjection": words(crs.projection, "IfcIdentifier"),
            "MapZone": words(crs.zone, "IfcIdentifier"),
            "MapUnit": words(crs.unit.name if crs.unit else "", "IfcIdentifier"),
        }
        self.attach(owner_id, owner, "ePSet_MapConversion", on_map)
        if any(system.values()):
            self.attach(owner_id, owner, "ePSet_ProjectedCRS", system)


def label(text: str) -> str | None:
    """Return text cut to the length of an IfcLabel, or None for none."""
    return text[:_LONGEST_LABEL] or None


def words(text: str, kind: str = "IfcLabel") -> Typed | None:
    """Return text as a property's value, or None for none."""
    return Typed(kind, text if kind == "IfcText" else label(text)) if text else None


def measure(value: float | None, kind: str = "IfcReal", decimals: int | None = None) -> Typed | None:
    """Return a number as a property's value, or None for none."""
    if value is None:
        return None
    return Typed(kind, float(value) if decimals is None else round(float(value), decimals))


def _compound_angle(degrees: float | None) -> list[int] | None:
    if degrees is None:
        return None
    left = round(abs(degrees) * _MILLIONTHS[0])
    parts = []
    for size in _MILLIONTHS:
        part, left = divmod(left, size)
        parts.append(-part if degrees < 0 else part)
    return parts
