"""Reading a file's geometry through ifcopenshell, which is loaded only here and only when it is needed."""

import importlib
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import FileError, LumPlaceError
from ..base.steps import Progress, Steps, stage
from ..geometry.rays import CasterFactory
from ..geometry.surfaces import Frame
from .building import SPACE, Body, Building, Element, Style, listed, title_of
from .facts import Facts
from .fixtures import FIXTURE_SET
from .origin import false_origin, moved_into
from .reading import read_facts
from .slabs import assumed_slabs
from .step_reader import EXPORT_AGAIN, is_zipped
from .values import sound_text

HOW_TO_GET_IT = (
    'For the command line, run pip install ".[ifc]" in LumPlace\'s folder. In Blender, install the Bonsai extension, '
    "which brings it"
)
_OLDEST = (0, 8)  # its settings and matrices were different before
_NOT_BUILT = ("IfcFeatureElement", "IfcVirtualElement")
_BODIES = ("body", "facetation", "body-fallback", "")  # identifiers of solid representations, the best first
_SPATIAL = ("IfcProject", "IfcSite", "IfcBuilding", "IfcBuildingStorey")
_DEEPEST_NESTING = 50  # of parts within parts: any more is a loop
_GLASS = Style(0, "Assumed glass", (0.3, 0.3, 0.3), 0.7)
_MESHED = 0.9  # of the work
_STAGE = "Reading the IFC file"


def load_ifcopenshell() -> Any:
    """Return ifcopenshell with its geometry module, or say how to get it."""
    try:
        library = importlib.import_module("ifcopenshell")
        importlib.import_module("ifcopenshell.geom")
    except (ImportError, OSError) as error:
        cause = f"Reading an IFC file's geometry needs ifcopenshell, which does not load ({error})"
        raise LumPlaceError(f"{cause}. {HOW_TO_GET_IT}.") from error
    numbers = tuple(int(part) for part in library.version.split(".")[:2] if part.isdigit())
    if (0, 0) < numbers < _OLDEST:  # a build from source says 0.0.0
        raise LumPlaceError(f"This ifcopenshell is {library.version}, and 0.8 or later is needed. {HOW_TO_GET_IT}.")
    return library


def read_building(path: Path, caster: CasterFactory) -> Steps[Building]:
    """Return a file's spaces and built elements, with their openings cut, and with slabs where those are missing."""
    facts = read_facts(path)  # first, as ifcopenshell takes half a file for a whole one
    if not facts.spaces:
        raise FileError(path.name, "it holds no IfcSpace", "Export it again with its rooms as spaces")
    library = load_ifcopenshell()
    yield Progress(0, _STAGE)
    try:
        model = library.open(str(path), format=".ifcZIP" if is_zipped(path) else ".ifc")
        ours = _own_fixtures(model)
        products = [each for each in _built_products(model) if each.id() not in ours] + list(model.by_type(SPACE))
        elements = yield from stage(_meshed(library, model, products, facts), 0, _MESHED, _STAGE)
        remarks = _on_what_is_missing(products, elements, facts)
        step_ids = {each.GlobalId: each.id() for kind in _SPATIAL for each in model.by_type(kind)}
    # A damaged file can hold a value of any type in any attribute.
    except (library.Error, OSError, RuntimeError, AttributeError, TypeError) as error:
        raise FileError(path.name, f"ifcopenshell cannot read it ({error})", EXPORT_AGAIN) from error
    if not any(element.ifc_class == SPACE for element in elements):
        raise FileError(path.name, "none of its IfcSpaces has a volume", "Export it again with its spaces in 3D")
    if ours:
        remarks.append(f"Light fixtures that LumPlace wrote are left out ({len(ours)}), as a new layout replaces them.")
    elements, on_windows = _with_glass(elements)
    remarks += on_windows
    frame = false_origin(elements)
    if frame != Frame():
        remarks.append(_on_false_origin(frame))
    elements = moved_into(frame, elements)
    slabs, on_slabs = yield from stage(assumed_slabs(elements, facts, caster), _MESHED, 1, "Looking for floors")
    return Building(facts, (*elements, *slabs), frame.matrix, step_ids, (*remarks, *on_slabs))


def _with_glass(elements: list[Element]) -> tuple[list[Element], list[str]]:
    """Return elements whose windows are of glass where they have no style at all, and a remark on that."""
    bare = [each for each in elements if each.ifc_class.startswith("IfcWindow") and not any(each.body.styles)]
    bodies = {each.body: replace(each.body, styles=(_GLASS,) * len(each.body.styles)) for each in bare}
    glazed = {each: replace(each, body=bodies[each.body]) for each in bare}
    remark = (
        f"Windows with no style ({len(bare)}) are taken as '{_GLASS.name}', frames included. For daylight, give that "
        "the transmittance of the glazing times its share of the window."
    )
    return [glazed.get(each, each) for each in elements], [remark] * bool(bare)


def _own_fixtures(model: Any) -> set[int]:
    """Return the STEP ids of the fixtures of an earlier export that has been merged into the model."""
    relations = model.by_type("IfcRelDefinesByProperties")
    ours = (each for each in relations if getattr(each.RelatingPropertyDefinition, "Name", None) == FIXTURE_SET)
    return {fixture.id() for relation in ours for fixture in relation.RelatedObjects}


def _built_products(model: Any) -> list[Any]:
    """Return what can block light and has a solid representation."""
    kinds = (
        "IfcElement",
        "IfcSite",
        "IfcBuilding",
        "IfcBuildingStorey",
        *(() if "4X3" in model.schema else ("IfcProxy",)),
    )
    products = (product for kind in kinds for product in model.by_type(kind))
    return [product for product in products if not any(map(product.is_a, _NOT_BUILT)) and _has_body(product)]


def _has_body(product: Any) -> bool:
    shapes = getattr(product.Representation, "Representations", None) or ()
    return any((shape.RepresentationIdentifier or "").lower() in _BODIES for shape in shapes)


def _meshed(library: Any, model: Any, products: list[Any], facts: Facts) -> Steps[list[Element]]:
    """Return those of some products that can be meshed, in IFC world metres, by rising STEP id."""
    settings = library.geom.settings()
    settings.set("apply-default-materials", False)
    settings.set("no-normals", True)
    shapes = library.geom.iterator(settings, model, 1, include=products)
    bodies: dict[str, Body] = {}
    elements: dict[int, Element] = {}
    triangles = 0
    has_more = shapes.initialize()
    while has_more:
        shape = shapes.get()
        if shape.geometry.id not in bodies:
            bodies[shape.geometry.id] = _body(model, shape.geometry)
            triangles += len(bodies[shape.geometry.id].triangles)
            limits.require_at_most(triangles, limits.TRIANGLES, "triangles", "Export the model with less detail")
        body = bodies[shape.geometry.id]
        is_best = shape.id not in elements or shape.context.lower() == _BODIES[0]
        if is_best and len(body.triangles) and shape.context.lower() in (*_BODIES, "model"):
            elements[shape.id] = _element(model.by_id(shape.id), shape, body, facts)
        yield Progress(len(elements) / len(products))
        has_more = shapes.next()
    return [elements[step_id] for step_id in sorted(elements)]


def _element(product: Any, shape: Any, body: Body, facts: Facts) -> Element:
    space = facts.spaces.get(shape.id)
    name = space.number if space else sound_text(shape.name)
    matrix = np.array(shape.transformation.matrix, float).reshape(4, 4).T
    return Element(shape.id, product.is_a(), name, _storey_of(product), body, matrix, _predefined_type(product))


def _body(model: Any, geometry: Any) -> Body:
    vertices = np.frombuffer(geometry.verts_buffer, float).reshape(-1, 3)
    triangles = np.frombuffer(geometry.faces_buffer, "i4").reshape(-1, 3)
    used, slots = np.unique(np.frombuffer(geometry.material_ids_buffer, "i4"), return_inverse=True)
    styles = tuple(_style(model, geometry.materials[index]) if index >= 0 else None for index in used.tolist())
    return Body(geometry.id, vertices, triangles, slots, styles)


def _style(model: Any, material: Any) -> Style | None:
    """Return the style of one of a mesh's materials, or None for a stand-in of ifcopenshell's."""
    step_id = material.instance_id()
    if not step_id:
        return None
    name = sound_text(getattr(model.by_id(step_id), "Name", None) or f"Style {step_id}")
    colour = material.diffuse.r(), material.diffuse.g(), material.diffuse.b()
    return Style(step_id, name, tuple(map(_share, colour)), _share(material.transparency))


def _share(value: float) -> float:
    return 0.0 if math.isnan(value) else min(max(value, 0.0), 1.0)


def _predefined_type(product: Any) -> str:
    """Return a product's PredefinedType, or failing that its type's."""
    relations = [*getattr(product, "IsTypedBy", ()), *product.IsDefinedBy]
    owners = [product, *(getattr(relation, "RelatingType", None) for relation in relations)]
    stated = (getattr(owner, "PredefinedType", None) for owner in owners)
    return next((each for each in stated if each and each != "NOTDEFINED"), "")


def _storey_of(product: Any) -> str:
    """Return the GlobalId of the storey that holds a product, perhaps through a space or an assembly; or ''."""
    for _ in range(_DEEPEST_NESTING):
        if product.is_a("IfcBuildingStorey"):
            return str(product.GlobalId)
        holders = [relation.RelatingStructure for relation in getattr(product, "ContainedInStructure", ())]
        holders += [relation.RelatingObject for relation in product.Decomposes]
        product = next((holder for holder in holders if holder is not None), None)
        if product is None:
            break
    return ""


def _on_what_is_missing(products: list[Any], elements: list[Element], facts: Facts) -> list[str]:
    meshed = {element.step_id for element in elements}
    lost = [product for product in products if product.id() not in meshed and not product.is_a(SPACE)]
    built = [title_of(product.is_a(), sound_text(product.Name or "")) for product in lost]
    spaces = [title_of(SPACE, space.number) for step_id, space in facts.spaces.items() if step_id not in meshed]
    remarks = []
    if built:
        remarks.append(f"These could not be meshed, so they neither block nor reflect light: {listed(built)}.")
    if spaces:
        remarks.append(f"These spaces have no volume that can be meshed, so they are left out: {listed(spaces)}.")
    return remarks


def _on_false_origin(frame: Frame) -> str:
    x, y, z = frame.origin
    return (
        f"The scene's origin is at {x:.0f}, {y:.0f}, {z:.0f} m in the IFC file, and its axes are turned by "
        f"{frame.angle:g}°. Positions are given in the scene's coordinates, and only the IFC export is in the file's."
    )
