"""A variant's geometry: which emitters it holds, where they sit and point, and its simple shape."""

from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

import numpy as np

from ...base.arrays import Floats
from ...base.errors import FileError
from ..fields import require_possible_size
from ..forms import UPRIGHT
from ..ldt import plan_shape
from ..luminaire import Luminaire, Shape
from .aims import light_objects
from .archive import ZIP_ERRORS, Archive, rating
from .emitters import light_emitters

_MODEL_KINDS = ("l3d", "m3d", "r3d")  # in order of preference: only the first is an open format
_MOST_SEATS = 250  # in one variant: each may cost a resampling of the distribution for every lamp set


@dataclass(frozen=True, eq=False)
class Seat:
    """One use of an `Emitter`: its rotation (3, 3), and its place (3,) in metres if a model gives that."""

    emitter: Element
    aim: Floats = field(default_factory=lambda: np.eye(3))
    place: Floats | None = None


@dataclass(frozen=True, eq=False)
class Geometry:
    """A variant's emitters, and its `SimpleGeometry` if it has one."""

    seats: tuple[Seat, ...]
    simple: Element | None = None
    warnings: tuple[str, ...] = ()


class Geometries:
    """Reads the geometries of an archive's variants, and each model only once."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._models: dict[str | None, dict[str, tuple[Floats, Floats]]] = {}

    def of(self, variant: Element) -> Geometry:
        """Return a variant's geometry. A simple shape beside a model describes the same luminaire."""
        simple = variant.find(".//SimpleGeometryReference")
        model = variant.find(".//ModelGeometryReference")
        seats = [] if model is None else self._in_model(model)
        shape = None
        if simple is not None:
            shape = self._archive.follow("SimpleGeometry", simple.get("geometryId"))
            whole = self._seats([simple])
            # An emitter that the model does not use stands for the whole luminaire.
            if whole and all(seat.emitter is not whole[0].emitter for seat in seats):
                seats = whole
        elif model is None:
            seats = self._seats([element for element in variant.iter() if element.get("emitterId")])
        if len(seats) > _MOST_SEATS:
            cause = f"a variant has {len(seats)} emitters, more than the limit of {_MOST_SEATS}"
            raise FileError(self._archive.name, cause, "Ask the maker for an LDT file")
        is_aimed_by_model = len(seats) > 1 or (model is not None and simple is None)
        if is_aimed_by_model and any(seat.place is None for seat in seats):
            cause = f"{self._archive.name} has no readable L3D model that places and aims each emitter"
            warning = f"{cause}, so they shine from one point as their photometry does. Check the beam's direction."
            return Geometry(tuple(seats), shape, (warning,))
        return Geometry(tuple(seats), shape)

    def _seats(self, references: list[Element]) -> list[Seat]:
        emitters = (self._archive.follow("Emitter", reference.get("emitterId")) for reference in references)
        return [Seat(emitter) for emitter in emitters if light_emitters(emitter)]

    def _in_model(self, model: Element) -> list[Seat]:
        """Return one seat for each object of the model that an emitter is assigned to."""
        objects = self._objects(model.get("geometryId"))
        seats = {}
        for reference in _of_one_kind(model.findall("EmitterReference")):
            names = [(name.text or "").strip() for name in reference.findall("EmitterObjectExternalName")]
            for seat in self._seats([reference]):
                for name in names or [""]:
                    seats[seat.emitter, name] = Seat(seat.emitter, *objects[name]) if name in objects else seat
        return list(seats.values())

    def _objects(self, identifier: str | None) -> dict[str, tuple[Floats, Floats]]:
        """Return a model's light-emitting objects, or none if it cannot be read: the photometry is usable without."""
        if identifier not in self._models:
            try:
                self._models[identifier] = self._read_objects(identifier)
            except (FileError, *ZIP_ERRORS):
                self._models[identifier] = {}
        return self._models[identifier]

    def _read_objects(self, identifier: str | None) -> dict[str, tuple[Floats, Floats]]:
        for reference in self._archive.follow("ModelGeometry", identifier).iter("GeometryFileReference"):
            file = self._archive.follow("File", reference.get("fileId"))
            is_l3d = file.get("contentType") == "geo/l3d" or (file.text or "").strip().lower().endswith(".l3d")
            if is_l3d and file.get("type") != "url":
                return light_objects(self._archive.structure(file))
        return {}


def _of_one_kind(references: list[Element]) -> list[Element]:
    """Return the references for one kind of model, as the other kinds repeat them. Untyped ones serve any kind."""
    kinds = {reference.get("targetModelType") for reference in references}
    kind = next((kind for kind in _MODEL_KINDS if kind in kinds), _MODEL_KINDS[0])
    typed = [reference for reference in references if reference.get("targetModelType") == kind]
    untyped = [reference for reference in references if not reference.get("targetModelType")]
    first, second = (typed, untyped) if kind == _MODEL_KINDS[0] else (untyped, typed)
    covered = {reference.get("emitterId") for reference in first}
    return first + [reference for reference in second if reference.get("emitterId") not in covered]


def with_simple_shape(luminaire: Luminaire, simple: Element, name: str) -> Luminaire:
    """Return the luminaire with the sizes that a `SimpleGeometry` states. As in EULUMDAT, length lies along C90."""
    body = _body(simple) or luminaire.body
    opening = _opening(simple)
    sides = luminaire.sides
    form = luminaire.form
    if opening and form != UPRIGHT:
        form, sides = UPRIGHT, (0.0,) * 4
    if opening and simple.find("C-Heights") is not None:
        sides = tuple(_metres(simple, f"C-Heights/C{plane}") for plane in (0, 90, 180, 270))
    opening = opening or luminaire.opening
    require_possible_size(body, name)
    require_possible_size(replace(opening, height=max(sides)), name)
    return replace(luminaire, body=body, opening=opening, sides=sides, form=form)


def _body(simple: Element) -> Shape | None:
    if length := _metres(simple, "Cuboid/Length"):
        return plan_shape(length, _metres(simple, "Cuboid/Width"), _metres(simple, "Cuboid/Height"))
    cylinder = simple.find("Cylinder")
    if cylinder is None or not _metres(cylinder, "Diameter"):
        return None
    diameter, height = _metres(cylinder, "Diameter"), _metres(cylinder, "Height")
    lying = {"X": Shape(height, diameter, diameter), "Y": Shape(diameter, height, diameter)}
    return lying.get(cylinder.get("plane", "").upper(), Shape(diameter, diameter, height, round=True))


def _opening(simple: Element) -> Shape | None:
    if diameter := _metres(simple, "CircularEmitter/Diameter"):
        return Shape(diameter, diameter, round=True)
    opening = Shape(_metres(simple, "RectangularEmitter/Width"), _metres(simple, "RectangularEmitter/Length"))
    return opening if opening.area else None


def _metres(element: Element, path: str) -> float:
    """Read a size, which the file gives in millimetres."""
    return (rating(element, path) or 0.0) / 1000
