"""A luminaire as an IfcLightFixtureType: its body, which its fixtures map, and its properties."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import UP
from ..photometry.luminaire import Luminaire, Shape
from ..report.schedule import SMALLEST_BODY
from .facts import IFC2X3, IFC4X3
from .project import Project, Properties, label, measure, words
from .step_writer import global_id
from .values import Reference, Symbol, Typed

# Each mounting's LightFixtureMountingType and LightFixturePlacingType, as IFC2X3 spells them.
MOUNTINGS = {
    "recessed": ("Recessed", "Ceiling"),
    "surface": ("Surface", "Ceiling"),
    "suspended": ("Suspended", "Ceiling"),
    "wall": ("Surface", "Wall"),
}
_THINNEST_BODY = 0.01  # m: a solid needs some height


@dataclass(frozen=True)
class FixtureType:
    """A type that has been written, and the IfcRepresentationMap of its body."""

    global_id: str
    entity: Reference
    body: Reference


def add_type(project: Project, luminaire: Luminaire, mounting: str, maintenance_factor: float | None) -> FixtureType:
    """Add the type of a luminaire that is mounted in one way."""
    own_id = global_id(project.key, "type", luminaire.key, mounting)
    sets = {
        "Pset_LightFixtureTypeCommon": _common(project.host.schema, luminaire, mounting, maintenance_factor),
        "Pset_ManufacturerTypeInformation": _maker(luminaire),
        "LumPlace_Luminaire": _ratings(luminaire),
    }
    written = [project.property_set(own_id, name, each) for name, each in sets.items() if any(each.values())]
    body = _body(project, luminaire)
    source = Symbol("POINTSOURCE" if luminaire.body.round else "DIRECTIONSOURCE")
    attributes = (None, None, written, [body], None, label(mounting.capitalize()), source)
    return FixtureType(
        own_id, project.rooted("IfcLightFixtureType", own_id, luminaire.name or "Luminaire", *attributes), body
    )


def _common(schema: str, luminaire: Luminaire, mounting: str, maintenance_factor: float | None) -> Properties:
    mounted, placed = (each if schema == IFC2X3 else each.upper() for each in MOUNTINGS[mounting])
    return {
        # The photometry is that of the whole luminaire, as one source.
        "NumberOfSources": Typed("IfcCountMeasure" if schema == IFC4X3 else "IfcInteger", 1),
        "TotalWattage": measure(luminaire.watts, "IfcPowerMeasure", 2),
        "LightFixtureMountingType": [Typed("IfcLabel", mounted)],
        "LightFixturePlacingType": [Typed("IfcLabel", placed)],
        "MaintenanceFactor": measure(maintenance_factor, decimals=3),
    }


def _maker(luminaire: Luminaire) -> Properties:
    if luminaire.generic:
        return {}
    return {"Manufacturer": words(luminaire.manufacturer), "ModelLabel": words(luminaire.name)}


def _ratings(luminaire: Luminaire) -> Properties:
    return {
        "LuminousFlux": measure(luminaire.flux, "IfcLuminousFluxMeasure", 0),
        "ColourTemperature": measure(luminaire.kelvin, "IfcThermodynamicTemperatureMeasure", 0),
        "ColourRenderingIndex": measure(luminaire.ra, decimals=1),
        "IsGeneric": Typed("IfcBoolean", bool(luminaire.generic)),
        "Corrections": words("; ".join(luminaire.corrections), "IfcText"),
    }


def _body(project: Project, luminaire: Luminaire) -> Reference:
    """Add a prism that rises from the luminous opening, with C0 along +X."""
    step = project.step
    origin = project.axes(np.eye(4))
    height = project.length(max(luminaire.body.height, _THINNEST_BODY))
    solid = step.add("IfcExtrudedAreaSolid", _profile(project, luminaire.body), origin, project.direction(UP), height)
    shape = step.add("IfcShapeRepresentation", project.body_context, "Body", "SweptSolid", [solid])
    return step.add("IfcRepresentationMap", origin, shape)


def _profile(project: Project, shape: Shape) -> Reference:
    step = project.step
    x, y = (project.length(side or SMALLEST_BODY) for side in (shape.x, shape.y))
    centred = Symbol("AREA"), None, step.share("IfcAxis2Placement2D", step.share("IfcCartesianPoint", [0.0, 0.0]), None)
    if not shape.round:
        return step.add("IfcRectangleProfileDef", *centred, x, y)
    if x == y:
        return step.add("IfcCircleProfileDef", *centred, x / 2)
    return step.add("IfcEllipseProfileDef", *centred, x / 2, y / 2)
