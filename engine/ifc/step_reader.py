"""Reading STEP text. One pass notes where the entities of some classes lie, and each is parsed when it is asked for."""

import io
import math
import re
import zipfile
import zlib
from array import array
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import Ints
from ..base.errors import FileError
from ..base.text import read_bytes
from .values import Reference, Symbol, Typed, decode

IFC_BYTES = 2**30  # the whole text is held in memory
EXPORT_AGAIN = "Export or download it again"
_DEEPEST_LIST = 8  # IFC nests lists three deep

# Each pattern can match a text in one way only, so a damaged file cannot make it backtrack for long.
_COMMENT = rb"/\*[^*]*\*+(?:[^/*][^*]*\*+)*/"
_GAP = rb"\s*(?:%b\s*)*" % _COMMENT
_TO_SEMICOLON = rb"[^';/]*(?:(?:'[^']*'|%b|/(?!\*))[^';/]*)*;" % _COMMENT
_MOST_SKIPPED = 200  # statements in one match, which bounds the matcher's stack
_START = re.compile(rb"(?:\xef\xbb\xbf)?%bISO-10303-21\s*;" % _GAP)
_END = b"END-ISO-10303-21"
_STATEMENT = re.compile(_GAP + rb"(?P<keyword>[\w-]*)" + _TO_SEMICOLON)
_REFERENCE = re.compile(rb"#(\d{1,18})")
_TOKEN = re.compile(
    _GAP + rb"(?:(?P<comma>,)|(?P<unset>[$*])|#(?P<reference>\d{1,18})|(?P<close>\))|(?P<open>(?:[A-Za-z]\w*\s*)?\()"
    rb"|'(?P<text>[^']*(?:''[^']*)*)'|\.(?P<symbol>[A-Za-z_]\w*)\.|(?P<binary>\"\w*\")"
    rb"|(?P<number>[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?))"
)


@dataclass(frozen=True)
class Entity:
    """One entity, whose `kind` is its class in capitals.

    An attribute is asked for by its index. One that is unset, or of another type, reads as None or as empty.
    """

    id: int
    kind: str
    attributes: tuple[object, ...]

    def value(self, index: int) -> object:
        """Return an attribute, without any type that is named round it."""
        value = self.attributes[index] if index < len(self.attributes) else None
        return value.value if isinstance(value, Typed) else value

    def text(self, index: int) -> str:
        """Return a string."""
        value = self.value(index)
        return value if isinstance(value, str) else ""

    def symbol(self, index: int) -> str:
        """Return the name of an enumeration's item."""
        value = self.value(index)
        return value.name if isinstance(value, Symbol) else ""

    def number(self, index: int) -> float | None:
        """Return a number."""
        value = self.value(index)
        return value if isinstance(value, float) else None

    def numbers(self, index: int) -> list[float]:
        """Return a list of numbers."""
        value = self.value(index)
        return [item for item in value if isinstance(item, float)] if isinstance(value, tuple) else []

    def ids(self, index: int) -> list[int]:
        """Return the STEP ids in a reference, or in a list of them."""
        value = self.value(index)
        return [item.id for item in (value if isinstance(value, tuple) else (value,)) if isinstance(item, Reference)]


class StepFile:
    """The entities of some classes, named in capitals, in an .ifc or .ifczip file."""

    def __init__(self, path: Path, kinds: Collection[str]) -> None:
        self.name = path.name
        data = read_bytes(path, IFC_BYTES)
        self._data = _unzipped(data, self.name) if is_zipped(path) else data
        self._kinds = list(kinds)
        self.schema = self._read_schema()
        index = self._index()
        self._ids, self._kind_index, self._starts, self._ends = index[np.argsort(index[:, 0], kind="stable")].T.copy()

    def of_kind(self, *kinds: str) -> Iterator[Entity]:
        """Give the entities of some classes, by rising id."""
        return map(self._parse, self._rows_of(kinds))

    def referring_to(self, ids: Collection[int], *kinds: str) -> Iterator[Entity]:
        """Give the entities of some classes whose text mentions any of some ids. The others are never parsed."""
        wanted = {b"%d" % each for each in ids}
        for row in self._rows_of(kinds):
            if not wanted.isdisjoint(_REFERENCE.findall(self._data, self._starts[row], self._ends[row])):
                yield self._parse(row)

    def follow(self, entity: Entity | None, index: int) -> Entity | None:
        """Return the entity that an attribute refers to, or None if it is unset or of a class that is not read."""
        return next(iter(self.follow_all(entity, index)), None)

    def follow_all(self, entity: Entity | None, index: int) -> list[Entity]:
        """Return those of the entities that an attribute refers to whose classes are read."""
        ids = entity.ids(index) if entity else []
        rows = np.searchsorted(self._ids, ids).clip(max=len(self._ids) - 1)
        return [self._parse(row) for row in rows[self._ids[rows] == ids].tolist()]

    def _rows_of(self, kinds: Collection[str]) -> list[int]:
        rows: list[int] = np.flatnonzero(np.isin(self._kind_index, list(map(self._kinds.index, kinds)))).tolist()
        return rows

    def _read_schema(self) -> str:
        start = _START.match(self._data)
        if not start:
            remedy = "Export the model as .ifc or .ifczip, and not as ifcXML"
            raise FileError(self.name, "it is not an IFC file in STEP text", remedy, 1)
        position = start.end()
        while (statement := _STATEMENT.match(self._data, position)) and statement["keyword"].upper() != b"ENDSEC":
            named = re.search(rb"'([^']+)'", self._data[statement.end("keyword") : statement.end()])
            if statement["keyword"].upper() == b"FILE_SCHEMA" and named:
                return decode(named[1]).strip().upper()
            position = statement.end()
        raise FileError(self.name, "its header names no schema", EXPORT_AGAIN)

    def _index(self) -> Ints:
        """Return a row (n, 4) for each entity that is read: its id, its class, and its attributes' start and end."""
        numbers = {kind.encode(): number for number, kind in enumerate(self._kinds)}
        kinds = b"|".join(numbers)
        is_wanted = rb"%b#\d{1,18}\s*=\s*(?:%b)\s*\(" % (_GAP, kinds)
        skipped = rb"(?:(?!%b)%b){0,%d}" % (is_wanted, _TO_SEMICOLON, _MOST_SKIPPED)
        wanted = rb"(?:%b#(\d{1,18})\s*=\s*(%b)\s*\((%b))?" % (_GAP, kinds, _TO_SEMICOLON)
        pattern = re.compile(skipped + wanted, re.IGNORECASE)
        rows = array("q")
        position = 0
        while (found := pattern.match(self._data, position)) and found.end() > position:
            position = found.end()
            if found[1]:
                rows.extend((int(found[1]), numbers[found[2].upper()], found.start(3), position))
        if not 0 <= self._data.rfind(_END) < position:
            raise FileError(self.name, "the file is cut short or damaged", EXPORT_AGAIN, self._line(position))
        return np.array(rows, np.int64).reshape(-1, 4)

    def _parse(self, row: int) -> Entity:
        position, end = int(self._starts[row]), int(self._ends[row])
        lists: list[tuple[str, list[object]]] = [("", [])]
        while (token := _TOKEN.match(self._data, position, end)) and len(lists) <= _DEEPEST_LIST:
            position = token.end()
            if token.lastgroup == "open":
                lists.append((token["open"][:-1].strip().decode().upper(), []))
            elif token.lastgroup == "close":
                type_name, items = lists.pop()
                if not lists:
                    return Entity(int(self._ids[row]), self._kinds[self._kind_index[row]], tuple(items))
                lists[-1][1].append(Typed(type_name, items[0]) if type_name and items else tuple(items))
            elif token.lastgroup == "number" and not math.isfinite(float(token["number"])):
                break
            elif token.lastgroup != "comma":
                lists[-1][1].append(_simple_value(token))
        raise FileError(self.name, f"entity #{self._ids[row]} is damaged", EXPORT_AGAIN, self._line(position))

    def _line(self, position: int) -> int:
        return self._data.count(b"\n", 0, position) + 1


def is_zipped(path: Path) -> bool:
    """Return whether a file that can be read is an archive, whatever its name."""
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _simple_value(token: re.Match[bytes]) -> object:
    match token.lastgroup:
        case "reference":
            return Reference(int(token["reference"]))
        case "text":
            return decode(token["text"])
        case "symbol":
            return Symbol(token["symbol"].decode().upper())
        case "number":
            return float(token["number"])
    return None


def _unzipped(data: bytes, name: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            member = next((each for each in archive.infolist() if each.filename.lower().endswith(".ifc")), None)
            if member is None:
                raise FileError(name, "the archive holds no .ifc file", "Export the model as .ifc or .ifczip")
            if member.file_size > IFC_BYTES:
                cause = f"unzipped, it is larger than the limit of {IFC_BYTES >> 20} MB"
                raise FileError(name, cause, "Export fewer storeys at a time")
            with archive.open(member) as file:
                return file.read(member.file_size)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise FileError(name, f"the archive cannot be unzipped ({error})", EXPORT_AGAIN) from error
