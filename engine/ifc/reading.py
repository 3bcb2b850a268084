"""Reading a file's facts, with no ifcopenshell. Attributes are taken by their places, which the three schemas share."""

import math
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import UP, Floats, dot, norm, unit
from ..base.errors import FileError
from .facts import IFC2X3, IFC4, IFC4X3, SI_PREFIXES, Crs, Facts, LengthUnit, MapConversion, Part, Space, Storey
from .step_reader import EXPORT_AGAIN, Entity, StepFile

_CONVERSIONS = ("IFCMAPCONVERSION", "IFCMAPCONVERSIONSCALED", "IFCRIGIDOPERATION")
_KINDS = (
    *("IFCPROJECT", "IFCSITE", "IFCBUILDING", "IFCBUILDINGSTOREY", "IFCSPACE"),
    *("IFCRELAGGREGATES", "IFCRELCONTAINEDINSPATIALSTRUCTURE"),
    *("IFCRELDEFINESBYPROPERTIES", "IFCPROPERTYSET", "IFCPROPERTYSINGLEVALUE"),
    *("IFCUNITASSIGNMENT", "IFCSIUNIT", "IFCCONVERSIONBASEDUNIT", "IFCMEASUREWITHUNIT"),
    *("IFCLOCALPLACEMENT", "IFCAXIS2PLACEMENT3D", "IFCAXIS2PLACEMENT2D", "IFCCARTESIANPOINT", "IFCDIRECTION"),
    *("IFCGEOMETRICREPRESENTATIONCONTEXT", "IFCPROJECTEDCRS", *_CONVERSIONS),
)
# Names of property sets are compared in lower case, as exporters differ.
_LIGHTING_SETS = ("pset_spacelightingrequirements", "pset_spacelightingdesign")
_COMMON_SET, _MAP_SET, _CRS_SET = "pset_spacecommon", "epset_mapconversion", "epset_projectedcrs"
_DEEPEST_CHAIN = 50  # of placements, units or spaces within each other: a longer one is a loop
_PARTS_OF_A_DEGREE = (1, 60, 3600, 3600e6)  # degrees, minutes, seconds and millionths of a second
_SAME_HEIGHT = 1e-3  # m
_NOTHING = Entity(0, "", ())  # stands for what a file lacks: all its attributes are unset

_Properties = dict[str, Entity]


def read_facts(path: Path | str) -> Facts:
    """Return the facts of an .ifc or .ifczip file. Of several sites or buildings, the first is named."""
    step = StepFile(Path(path), _KINDS)
    return _Reader(step).facts()


class _Reader:
    def __init__(self, step: StepFile) -> None:
        self.step = step
        self.schema = _schema_of(step)
        self.project = next(step.of_kind("IFCPROJECT"), _NOTHING)
        if self.project is _NOTHING:
            raise FileError(step.name, "it holds no IfcProject", EXPORT_AGAIN)
        self.site = next(step.of_kind("IFCSITE"), _NOTHING)
        self.building = next(step.of_kind("IFCBUILDING"), _NOTHING)
        self.spaces = list(step.of_kind("IFCSPACE"))
        self.units = {each.symbol(1): each for each in step.follow_all(step.follow(self.project, 8), 0)}
        self.unit = self._length_unit(self.units.get("LENGTHUNIT")) or LengthUnit()
        self.sets = self._property_sets({self.project.id, self.site.id, *(space.id for space in self.spaces)})

    def facts(self) -> Facts:
        contexts = list(self.step.of_kind("IFCGEOMETRICREPRESENTATIONCONTEXT"))
        context = min(contexts, key=lambda each: each.text(1).lower() != "model", default=_NOTHING)
        north = self._vector(context, 5)
        storeys = self._storeys()
        parents = self._parents({space.id for space in self.spaces})
        wholes = set(parents.values())
        spaces = {
            space.id: self._space(space, _storey_over(space.id, parents, storeys), space.id in wholes)
            for space in self.spaces
        }
        return Facts(
            schema=self.schema,
            unit=self.unit,
            project=Part(self.project.text(0), self.project.text(2), self.project.text(5)),
            site=self._part(self.site),
            building=self._part(self.building),
            storeys=tuple(sorted(storeys.values(), key=lambda storey: storey.elevation)),
            spaces=spaces,
            true_north=math.degrees(math.atan2(-north[0], north[1])) + 0.0 if north.any() else None,
            latitude=_degrees(self.site.numbers(9), 90),
            longitude=_degrees(self.site.numbers(10), 180),
            map_conversion=self._map_conversion(context) or self._map_conversion_in_sets(),
            world_system=_flat(self._axes(self.step.follow(context, 4))),
        )

    def _part(self, entity: Entity) -> Part:
        return Part(entity.text(0), entity.text(2), entity.text(7), _flat(self._placement(entity)))

    def _storeys(self) -> dict[int, Storey]:
        """Return the storeys by STEP id. Where their placements tell nothing, their stated elevations place them."""
        storeys = {}
        unplaced = set()
        for entity in self.step.of_kind("IFCBUILDINGSTOREY"):
            stated = entity.number(9)
            metres = None if stated is None else stated * self.unit.metres
            storeys[entity.id] = Storey(**vars(self._part(entity)), stated_elevation=metres)
            if self.step.follow(entity, 5) is None:
                unplaced.add(entity.id)
        if len(storeys) > 1 and np.ptp([storey.elevation for storey in storeys.values()]) < _SAME_HEIGHT:
            unplaced = set(storeys)
        zero = self._placement(self.building)[2, 3]
        for step_id in unplaced:
            storey = storeys[step_id]
            if storey.stated_elevation is not None:
                matrix = storey.matrix
                matrix[2, 3] = zero + storey.stated_elevation
                storeys[step_id] = replace(storey, placement=_flat(matrix))
        return storeys

    def _parents(self, ids: set[int]) -> dict[int, int]:
        """Return what some spaces are part of. Against the schema, some exporters contain them like elements."""
        parents: dict[int, int] = {}
        for kind, whole, parts in (("IFCRELCONTAINEDINSPATIALSTRUCTURE", 5, 4), ("IFCRELAGGREGATES", 4, 5)):
            for relation in self.step.referring_to(ids, kind):
                parents |= {part: parent for parent in relation.ids(whole) for part in relation.ids(parts)}
        return parents

    def _space(self, entity: Entity, storey: Storey | None, has_parts: bool) -> Space:
        is_external = self.sets[entity.id, _COMMON_SET].get("IsExternal", _NOTHING).symbol(2) == "T"
        targets = [self._lux(self.sets[entity.id, name].get("Illuminance", _NOTHING)) for name in _LIGHTING_SETS]
        return Space(
            global_id=entity.text(0),
            number=entity.text(2),
            long_name=entity.text(7),
            storey=storey,
            is_external=is_external or entity.symbol(9) == "EXTERNAL",
            illuminance=max(targets) if max(targets) > 0 else None,
            is_gross_area=entity.symbol(9) == "GFA" or (has_parts and entity.symbol(8) == "COMPLEX"),
        )

    def _lux(self, illuminance: Entity) -> float:
        own_unit = self.step.follow(illuminance, 3) or self.units.get("ILLUMINANCEUNIT")
        return (illuminance.number(2) or 0.0) * (self._in_si(own_unit) if own_unit else 1.0)

    def _property_sets(self, owners: set[int]) -> dict[tuple[int, str], _Properties]:
        """Return the properties that are read, by their owner's id and their set's name."""
        sets: dict[tuple[int, str], _Properties] = defaultdict(dict)
        for relation in self.step.referring_to(owners, "IFCRELDEFINESBYPROPERTIES"):
            for found in self.step.follow_all(relation, 5):
                name = found.text(2).lower()
                if name in (*_LIGHTING_SETS, _COMMON_SET, _MAP_SET, _CRS_SET):
                    properties = {each.text(0): each for each in self.step.follow_all(found, 4)}
                    for owner in relation.ids(4):
                        sets[owner, name].update(properties)
        return sets

    def _length_unit(self, entity: Entity | None) -> LengthUnit | None:
        if entity is None:
            return None
        name = entity.symbol(2) + entity.symbol(3) if entity.kind == "IFCSIUNIT" else entity.text(2)
        return LengthUnit(name, self._in_si(entity))

    def _in_si(self, entity: Entity) -> float:
        """Return the size of a unit in metres or lux."""
        size = 1.0
        base: Entity | None = entity
        for _ in range(_DEEPEST_CHAIN):
            if base and base.kind == "IFCSIUNIT" and base.symbol(2) in SI_PREFIXES and size > 0:
                return size * SI_PREFIXES[base.symbol(2)]
            measure = self.step.follow(base, 3) or _NOTHING
            size *= measure.number(0) or 0.0
            base = self.step.follow(measure, 1)
        raise FileError(self.step.name, f"its unit #{entity.id} has no size that can be read", EXPORT_AGAIN)

    def _placement(self, product: Entity) -> Floats:
        """Return a product's matrix (4, 4) to world metres."""
        matrix = np.eye(4)
        placement = self.step.follow(product, 5)
        for _ in range(_DEEPEST_CHAIN):
            if placement is None:
                return matrix
            matrix = np.einsum("ij,jk", self._axes(self.step.follow(placement, 1)), matrix)
            placement = self.step.follow(placement, 0)
        raise FileError(self.step.name, f"the placement of #{product.id} is relative to itself", EXPORT_AGAIN)

    def _axes(self, axes: Entity | None) -> Floats:
        """Return an IfcAxis2Placement as a matrix (4, 4) in metres."""
        matrix = np.eye(4)
        if axes is None:
            return matrix
        is_flat = axes.kind == "IFCAXIS2PLACEMENT2D"
        z = UP if is_flat or not self._vector(axes, 1).any() else unit(self._vector(axes, 1))
        guides = (self._vector(axes, 1 if is_flat else 2), *np.eye(3)[:2])
        across = (guide - dot(guide, z) * z for guide in guides)
        x = unit(next(each for each in across if norm(each) > 1e-9))
        matrix[:3] = np.column_stack([x, np.cross(z, x), z, self._vector(axes, 0) * self.unit.metres])
        return matrix

    def _vector(self, entity: Entity, index: int) -> Floats:
        """Return the point or direction (3,) that an attribute refers to, or zeros."""
        coordinates = (self.step.follow(entity, index) or _NOTHING).numbers(0)
        return np.array([*coordinates, 0.0, 0.0, 0.0][:3])

    def _map_conversion(self, context: Entity) -> MapConversion | None:
        for operation in sorted(self.step.of_kind(*_CONVERSIONS), key=lambda each: context.id not in each.ids(0)):
            if target := self.step.follow(operation, 1):
                name, description, geodetic, vertical, projection, zone = map(target.text, range(6))
                map_unit = self._length_unit(self.step.follow(target, 6))
                crs = Crs(name, description, geodetic, vertical, projection, zone, map_unit)
                east, north, height = (operation.number(index) or 0.0 for index in (2, 3, 4))
                abscissa, ordinate, scale = map(operation.number, (5, 6, 7))
                factors = tuple(filter(None, map(operation.number, (8, 9, 10))))
                return MapConversion(east, north, height, abscissa, ordinate, scale, crs, factors)
        return None

    def _map_conversion_in_sets(self) -> MapConversion | None:
        for holder, owner in (("project", self.project), ("site", self.site)):
            if properties := self.sets[owner.id, _MAP_SET]:
                number = {name: each.number(2) for name, each in properties.items()}.get
                east, north, height = (number(name) or 0.0 for name in ("Eastings", "Northings", "OrthogonalHeight"))
                abscissa, ordinate, scale = map(number, ("XAxisAbscissa", "XAxisOrdinate", "Scale"))
                crs = _crs_of(self.sets[owner.id, _CRS_SET])
                return MapConversion(east, north, height, abscissa, ordinate, scale, crs, holder=holder)
        return None


def _schema_of(step: StepFile) -> str:
    for schema in (IFC2X3, IFC4X3, IFC4):
        if step.schema.startswith(schema):
            return schema
    raise FileError(step.name, f"its schema is {step.schema[:40]}", "Export it as IFC2X3, IFC4 or IFC4X3")


def _crs_of(properties: _Properties) -> Crs:
    names = ("Name", "Description", "GeodeticDatum", "VerticalDatum", "MapProjection", "MapZone", "MapUnit")
    name, description, geodetic, vertical, projection, zone, map_unit = (
        properties.get(each, _NOTHING).text(2) for each in names
    )
    return Crs(name, description, geodetic, vertical, projection, zone, LengthUnit(map_unit, 0.0) if map_unit else None)


def _storey_over(step_id: int, parents: dict[int, int], storeys: dict[int, Storey]) -> Storey | None:
    """Return the storey that a space is part of, perhaps through larger spaces."""
    for _ in range(_DEEPEST_CHAIN):
        step_id = parents.get(step_id, step_id)
        if step_id in storeys:
            return storeys[step_id]
    return None


def _degrees(parts: list[float], most: float) -> float | None:
    """Return a compound angle, if it is possible. Some exporters give its sign to the first part alone."""
    size = sum(abs(part) / share for part, share in zip(parts, _PARTS_OF_A_DEGREE, strict=False))
    if not parts or size > most:
        return None
    return -size if min(parts) < 0 else size


def _flat(matrix: Floats) -> tuple[float, ...]:
    return tuple((matrix + 0.0).ravel().tolist())
