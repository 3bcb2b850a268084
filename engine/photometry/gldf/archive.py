"""A GLDF archive: its members within the size limits, and the elements of product.xml."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...base import limits
from ...base.errors import FileError
from ...base.text import decode_lines, printable, to_number
from ..fields import AGAIN, LARGEST
from ..luminaire import Luminaire

Reader = Callable[[bytes, str], list[Luminaire]]
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_LEAST_RATING = 0.001  # a rating of no more, in any unit, stands for none
_LONGEST_LINK = 2000  # characters that a message shows, which is about what browsers take


class LinkError(FileError):
    """A file that the archive only links to. Links are never followed."""


class Archive:
    """An open GLDF file. `read_member` reads an LDT or IES file's bytes."""

    def __init__(self, members: zipfile.ZipFile, name: str, read_member: Reader) -> None:
        self.name = name
        self._members = members
        self._read_member = read_member
        self._unzipped = 0
        self._photometries: dict[str, Luminaire] = {}
        self.root = self._xml(members, "product.xml")
        self._ids = {(element.tag, element.get("id")): element for element in self.root.iter()}

    def follow(self, tag: str, identifier: str | None) -> Element:
        """Return the element that a reference names."""
        if identifier is None or (tag, identifier) not in self._ids:
            raise FileError(self.name, f"product.xml refers to a missing {tag} '{identifier}'", AGAIN)
        return self._ids[tag, identifier]

    def photometry(self, identifier: str | None) -> Luminaire:
        """Return the first lamp set in the file of a `Photometry`."""
        file = self.follow("File", attribute(self.follow("Photometry", identifier), "fileId"))
        file_name = self._local_name(file, "photometry")
        if file_name not in self._photometries:
            data = self._unzip(self._members, file_name)
            self._photometries[file_name] = self._read_member(data, f"{self.name}: {file_name}")[0]
        return self._photometries[file_name]

    def structure(self, file: Element) -> Element:
        """Return the root of structure.xml in an L3D model, which is a zip of its own."""
        data = self._unzip(self._members, self._local_name(file, "model"))
        with zipfile.ZipFile(io.BytesIO(data)) as model:
            return self._xml(model, "structure.xml")

    def _local_name(self, file: Element, what: str) -> str:
        text = (file.text or "").strip()
        if file.get("type") == "url" or re.match(r"https?://", text, re.IGNORECASE):
            cause = f"its {what} is not in the archive but a web link, {printable(text)[:_LONGEST_LINK]} "
            raise LinkError(self.name, f"{cause}(which LumPlace does not fetch)", "Download that file and open it")
        return _base_name(text)

    def _unzip(self, members: zipfile.ZipFile, file_name: str) -> bytes:
        named = (info for info in members.infolist() if _base_name(info.filename).lower() == file_name.lower())
        info = next(named, None)
        if info is None:
            raise FileError(self.name, f"the archive holds no {file_name}", "Choose a complete GLDF, LDT or IES file")
        if self._unzipped + info.file_size > limits.UNZIPPED_BYTES or info.file_size > limits.FILE_BYTES:
            raise FileError(self.name, f"{file_name} unzips past the size limit", "Check that it is the right file")
        self._unzipped += info.file_size
        with members.open(info) as member:
            return member.read(info.file_size)

    def _xml(self, members: zipfile.ZipFile, file_name: str) -> Element:
        """Return a member's root element, with the namespaces taken off all tags."""
        xml = "\n".join(decode_lines(self._unzip(members, file_name), self.name))
        if "<!DOCTYPE" in xml or "<!ENTITY" in xml:
            raise FileError(self.name, f"{file_name} declares XML entities, which GLDF does not use", AGAIN)
        try:
            root = ElementTree.fromstring(xml)
        except ElementTree.ParseError as error:
            raise FileError(f"{self.name}: {file_name}", "the XML is malformed", AGAIN, error.position[0]) from error
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root


def attribute(element: Element, name: str) -> str | None:
    """Return the first value of an attribute in or below an element."""
    return next((child.get(name) for child in element.iter() if child.get(name)), None)


def rating(element: Element | None, path: str) -> float | None:
    """Return the positive number at a path, or None."""
    value = None if element is None else to_number(element.findtext(path) or "")
    return value if value and _LEAST_RATING < value < LARGEST else None


def name_of(element: Element | None) -> str:
    """Return an element's `Name`, in English if it has that."""
    locales = [] if element is None else element.findall("Name/*")
    locales.sort(key=lambda locale: not locale.get("language", "").startswith("en"))
    return printable(locales[0].text or "") if locales else ""


def _base_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]
