"""A product's lamp sets: one for each variant and each choice among its emitters' alternatives."""

import io
import itertools
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, SubElement

from ...base import limits
from ...base.errors import FileError
from ...base.text import printable, to_number
from ..fields import AGAIN, LARGEST, LONGEST_NAME
from ..luminaire import Luminaire
from .archive import ZIP_ERRORS, Archive, LinkError, Reader, name_of
from .assembly import assemble
from .emitters import Light, is_emergency_only, light_emitters, read_light
from .geometry import Geometries, Geometry, Seat


@dataclass(frozen=True, eq=False)
class _LampSet:
    """A variant with one light emitter chosen for each seat. `has_rivals` if the variant's name alone is not enough."""

    variant: str
    geometry: Geometry
    emitters: tuple[Element, ...]
    has_rivals: bool


def read_gldf(data: bytes, name: str, read_member: Reader) -> list[Luminaire]:
    """Return the product's lamp sets, up to their limit. Those that are lit only in an emergency come last."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as members:
            return _luminaires(Archive(members, name, read_member))
    except ZIP_ERRORS as error:
        raise FileError(name, f"the archive is damaged or cut short ({error})", AGAIN) from error


def _luminaires(archive: Archive) -> list[Luminaire]:
    variants = _variants(archive) or _loose_emitters(archive)
    everyday = (each for variant in variants for each in _everyday_sets(*variant))
    emergency = (each for variant in variants for each in _emergency_sets(*variant))
    lights: dict[Element, Light] = {}
    found, links = [], []
    for lamp_set in itertools.islice(itertools.chain(everyday, emergency), limits.LAMP_SETS):
        try:
            for emitter in lamp_set.emitters:
                lights[emitter] = lights.get(emitter) or read_light(archive, emitter)
        except LinkError as error:
            links.append(error)
        else:
            found.append(_luminaire(archive, lamp_set, [lights[emitter] for emitter in lamp_set.emitters]))
    if links and not found:
        raise links[0]
    if not found:
        raise FileError(archive.name, "product.xml describes no light emitter", "Ask the maker for an LDT file")
    left_out = [f"A lamp set is left out. {error}" for error in links[:1]]
    return [replace(luminaire, warnings=(*luminaire.warnings, *left_out)) for luminaire in found]


def _variants(archive: Archive) -> list[tuple[str, Geometry]]:
    """Return the name and geometry of each variant that gives light, in the maker's order."""
    variants = archive.root.findall(".//Variants/Variant")
    variants.sort(key=_sort_order)
    geometries = Geometries(archive)
    named = [(name_of(v) if len(variants) > 1 else "", geometries.of(v)) for v in variants[: limits.LAMP_SETS]]
    return [(name, geometry) for name, geometry in named if geometry.seats]


def _sort_order(variant: Element) -> float:
    order = to_number(variant.get("sortOrder", ""))
    return LARGEST if order is None else order


def _loose_emitters(archive: Archive) -> list[tuple[str, Geometry]]:
    """Return each `Emitter`, or else each `Photometry`, as a variant, for a file whose variants name no emitter."""
    emitters = [emitter for emitter in archive.root.iter("Emitter") if light_emitters(emitter)]
    emitters = emitters or [_emitter_of(photometry) for photometry in archive.root.iter("Photometry")]
    if len(emitters) == 1:
        return [("", Geometry((Seat(emitters[0]),)))]
    cause = f"{archive.name} does not say which of its {len(emitters)} emitters shine together"
    warnings = (f"{cause}, so each is a lamp set of its own. Check the data sheet.",)
    return [(printable(each.get("id", "")), Geometry((Seat(each),), warnings=warnings)) for each in emitters]


def _emitter_of(photometry: Element) -> Element:
    identifier = photometry.get("id", "")
    emitter = Element("Emitter", id=identifier)
    SubElement(SubElement(emitter, "ChangeableLightEmitter"), "PhotometryReference", photometryId=identifier)
    return emitter


def _everyday_sets(variant: str, geometry: Geometry) -> Iterator[_LampSet]:
    """Yield every combination of alternatives. An `Emitter` that has several seats is fitted alike in all."""
    everyday = {s.emitter: [e for e in light_emitters(s.emitter) if not is_emergency_only(e)] for s in geometry.seats}
    options = {emitter: alternatives for emitter, alternatives in everyday.items() if alternatives}
    if not options:
        return
    lit = replace(geometry, seats=tuple(seat for seat in geometry.seats if seat.emitter in options))
    has_rivals = any(len(alternatives) > 1 for alternatives in options.values())
    for combination in itertools.product(*options.values()):
        chosen = dict(zip(options, combination, strict=True))
        yield _LampSet(variant, lit, tuple(chosen[seat.emitter] for seat in lit.seats), has_rivals)


def _emergency_sets(variant: str, geometry: Geometry) -> Iterator[_LampSet]:
    """Yield each emergency-only light emitter by itself."""
    for emitter in dict.fromkeys(seat.emitter for seat in geometry.seats):
        seats = tuple(seat for seat in geometry.seats if seat.emitter is emitter)
        for alternative in filter(is_emergency_only, light_emitters(emitter)):
            yield _LampSet(variant, replace(geometry, seats=seats), (alternative,) * len(seats), has_rivals=True)


def _luminaire(archive: Archive, lamp_set: _LampSet, lights: list[Light]) -> Luminaire:
    whole = assemble(lights, lamp_set.geometry, archive.name)
    title = name_of(archive.root.find(".//ProductMetaData"))
    name = f"{title} {lamp_set.variant}".strip() or whole.name
    suffix = ""
    if lamp_set.has_rivals:
        labels = " + ".join(dict.fromkeys(light.label for light in lights if light.label))
        mark = "emergency only" if is_emergency_only(lamp_set.emitters[0]) else ""
        details = (mark, labels[: LONGEST_NAME // 2], f"{sum(light.flux for light in lights):.0f} lm")
        suffix = f" ({', '.join(filter(None, details))})"
    maker = printable(archive.root.findtext("Header/Manufacturer") or "") or whole.manufacturer
    return replace(whole, name=name[: LONGEST_NAME - len(suffix)] + suffix, manufacturer=maker, source=archive.name)
