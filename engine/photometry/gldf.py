"""GLDF: a zip that holds product.xml and LDT or IES files. Each variant is the sum of its emitters."""

import io
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..base import limits
from ..base.errors import FileError
from ..base.text import decode_lines, printable, to_number
from .fields import AGAIN, LARGEST, LONGEST_NAME
from .luminaire import Luminaire

Reader = Callable[[bytes, str], list[Luminaire]]
_AGREEMENT = 0.02  # share within which a rated flux only repeats the measured one, rounded
_DISAGREEMENT = 0.1  # share past which one emitter's flux, or the watts, differ by more than rounding
_MOST_LIGHT_SOURCES = 1000  # in one emitter: keeps a damaged count from giving absurd watts
_LEAST_RATING = 0.001  # a rating of no more, in any unit, stands for none


def read_gldf(data: bytes, name: str, read_member: Reader) -> list[Luminaire]:
    """Return the product's variants, up to the limit on lamp sets."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _Product(archive, name, read_member).variants()
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError) as error:
        raise FileError(name, f"the archive is damaged or cut short ({error})", AGAIN) from error
    except ElementTree.ParseError as error:
        raise FileError(f"{name}: product.xml", "the XML is malformed", AGAIN, error.position[0]) from error


class _Product:
    def __init__(self, archive: zipfile.ZipFile, name: str, read_member: Reader) -> None:
        self.archive = archive
        self.name = name
        self.read_member = read_member
        self.unzipped = 0
        self.photometries: dict[str, Luminaire] = {}
        xml = "\n".join(decode_lines(self.member("product.xml"), name))
        if "<!DOCTYPE" in xml or "<!ENTITY" in xml:
            raise FileError(name, "product.xml declares XML entities, which GLDF does not use", AGAIN)
        self.root = ElementTree.fromstring(xml)
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]
        self.ids = {(element.tag, element.get("id")): element for element in self.root.iter()}

    def member(self, file_name: str) -> bytes:
        for info in self.archive.infolist():
            base_name = info.filename.replace("\\", "/").rpartition("/")[2]
            if base_name.lower() == file_name.lower():
                self.unzipped += info.file_size
                if self.unzipped > limits.UNZIPPED_BYTES or info.file_size > limits.FILE_BYTES:
                    raise FileError(
                        self.name, f"{file_name} unzips past the size limit", "Check that it is the right file"
                    )
                with self.archive.open(info) as member:
                    return member.read(info.file_size)
        raise FileError(self.name, f"the archive holds no {file_name}", "Choose a complete GLDF, LDT or IES file")

    def follow(self, tag: str, identifier: str | None) -> Element:
        if (tag, identifier) not in self.ids or identifier is None:
            raise FileError(self.name, f"product.xml refers to a missing {tag} '{identifier}'", AGAIN)
        return self.ids[tag, identifier]

    def variants(self) -> list[Luminaire]:
        title = _locale(self.root.find(".//ProductMetaData/Name"))
        maker = printable(self.root.findtext("Header/Manufacturer") or "")
        variants = self.root.findall(".//Variants/Variant")[: limits.LAMP_SETS]
        found = []
        for variant in variants:
            emitters = [self.follow("Emitter", e.get("emitterId")) for e in variant.iter() if e.get("emitterId")]
            sources = [source for emitter in emitters[: limits.LAMP_SETS] for source in _everyday(emitter)]
            if sources:
                whole = self.combine(sources)
                own = _locale(variant.find("Name")) if len(variants) > 1 else ""
                label = f"{title} {own}".strip()[:LONGEST_NAME] or whole.name
                found.append(replace(whole, name=label, manufacturer=maker or whole.manufacturer, source=self.name))
        if not found:
            raise FileError(self.name, "no variant in product.xml has a light emitter", "Ask the maker for an LDT file")
        return found

    def photometry(self, emitter: Element) -> Luminaire:
        photometry = self.follow("Photometry", _attribute(emitter, "photometryId"))
        file = self.follow("File", _attribute(photometry, "fileId"))
        file_name = (file.text or "").strip().rpartition("/")[2]
        if file_name not in self.photometries:
            self.photometries[file_name] = self.read_member(self.member(file_name), f"{self.name}: {file_name}")[0]
        return self.photometries[file_name]

    def light_source(self, emitter: Element) -> Element:
        for kind in ("Fixed", "Changeable"):
            if identifier := _attribute(emitter, f"{kind.lower()}LightSourceId"):
                return self.follow(f"{kind}LightSource", identifier)
        return emitter

    def combine(self, emitters: list[Element]) -> Luminaire:
        """Add the emitters up.

        Variants may share one photometric file at different rated fluxes, so the rated flux scales it. Where the rated
        total only repeats the files' total, the files' own split and watts stand, as the measured figures.
        """
        parts = [self.photometry(emitter) for emitter in emitters]
        sources = [self.light_source(emitter) for emitter in emitters]
        measured = np.array([part.flux for part in parts])
        rated = np.array([_value(e, "RatedLuminousFlux") or p.flux for e, p in zip(emitters, parts, strict=True)])
        stated_counts = [to_number(_attribute(e, "lightSourceCount") or "1") or 1 for e in emitters]
        counts = [min(count, _MOST_LIGHT_SOURCES) for count in stated_counts]
        rated_watts = sum(n * (_value(s, "RatedInputPower") or 0) for n, s in zip(counts, sources, strict=True))
        watts = sum(part.watts or 0 for part in parts)
        warnings = [warning for part in parts for warning in part.warnings]
        ratio = rated.sum() / measured.sum()
        if abs(ratio - 1) > _AGREEMENT:
            scales = rated / measured
            watts = rated_watts or watts * float(ratio)
            warnings.append(
                f"{self.name} rates {rated.sum():.0f} lm, so its measured {measured.sum():.0f} lm are scaled."
            )
        else:
            scales = np.ones(len(parts))
            watts = watts or rated_watts
            if not np.allclose([*rated, rated_watts or watts], [*measured, watts], rtol=_DISAGREEMENT):
                warnings.append(
                    f"The ratings in {self.name} disagree with its photometry, which is used. Check the data sheet."
                )
        main = min(parts, key=lambda part: part.upward_share)
        whole = replace(main, candela=main.candela * scales[0])
        if len(parts) > 1:
            c, gamma = np.linspace(0, 360, 145), np.linspace(0, 180, 361)  # steps of 2.5° and 0.5°
            candela = np.sum([k * p.intensity(c[:, None], gamma) for k, p in zip(scales, parts, strict=True)], axis=0)
            whole = replace(main, c_angles=c, gamma_angles=gamma, candela=candela)
        ra = _value(sources[0], ".//ColorRenderingIndex") or main.ra
        kelvin = _value(sources[0], ".//CorrelatedColorTemperature") or main.kelvin
        return replace(whole, watts=watts or None, ra=ra, kelvin=kelvin, warnings=tuple(dict.fromkeys(warnings)))


def _everyday(emitter: Element) -> list[Element]:
    """An Emitter's children that give light outside emergencies."""
    return [e for e in emitter if e.tag.endswith("LightEmitter") and e.get("emergencyBehaviour") != "EmergencyOnly"]


def _attribute(element: Element, name: str) -> str | None:
    return next((child.get(name) for child in element.iter() if child.get(name)), None)


def _value(element: Element, path: str) -> float | None:
    value = to_number(element.findtext(path) or "")
    return value if value and _LEAST_RATING < value < LARGEST else None


def _locale(names: Element | None) -> str:
    locales = sorted([] if names is None else names, key=lambda locale: locale.get("language") != "en")
    return printable(locales[0].text or "") if locales else ""
