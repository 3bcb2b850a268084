"""Reading users' text files: their encodings, line ends and numbers."""

import codecs
import math
import re
from pathlib import Path

from . import limits
from .errors import FileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FLAG = re.compile(r" \(--(reflectances|ceiling-height|weather)\)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """Return a file's bytes, refusing one that is missing, empty or too large."""
    try:
        if not path.is_file():
            raise FileError(path.name or str(path), f"there is no file at {path}", "Check the path")
        if path.stat().st_size > limit:
            raise FileError(
                path.name, f"it is larger than the limit of {limit >> 20} MB", "Check that it is the right file"
            )
        data = path.read_bytes()
    except OSError as error:
        raise FileError(path.name, f"it cannot be read ({error.strerror})", "Check its permissions") from error
    if not data.strip():
        raise FileError(path.name, "the file is empty", "Save or download it again", 1)
    return data


def _encoding(data: bytes) -> str:
    """Name the encoding. A code page is a guess, but only names depend on it: numbers are ASCII in all of them."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head.count(0) > len(head) // 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    else:
        return "utf-8"
    japanese = data.decode("cp932", "replace")
    if "\ufffd" not in japanese and re.search(
        "[\u3000-\u30ff\uff01-\uff5e]|[\u4e00-\u9fff]{2}[\u4e00-\u9fff\uff66-\uff9f]", japanese
    ):
        return "cp932"
    if re.search(rb"[\xc0-\xff]{4}", data):
        return "cp1251"
    central = rb"[\x8a\x8d\x8e\x8f\x9a\x9d\x9e\x9f]|[a-z][\xb3\xb9\xbf\xec\xf8][a-z\xe1\xed]"
    return "cp1250" if re.search(central, data) else "cp1252"


def decode_lines(data: bytes, name: str) -> list[str]:
    """Return the lines of a text file, blank ones included."""
    text = data.decode(_encoding(data), "replace").lstrip("\ufeff").partition("\x1a")[0].rstrip("\0")
    if "\0" in text:
        raise FileError(name, "it is not a text file", "Check that it is the right file", 1)
    return re.split(r"\r*\n|\r", text)


def to_number(word: str) -> float | None:
    """Return a finite number written with a decimal point or comma, or None."""
    word = word.strip().strip('"').replace(",", ".").replace("\u2212", "-")
    return float(word) if len(word) < 64 and _NUMBER.fullmatch(word) and math.isfinite(float(word)) else None


def printable(text: str) -> str:
    """Return text on one line, without control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, which takes an s."""
    return f"{count} {noun}{'s' * (count != 1)}"


def without_flags(text: str) -> str:
    """Return a message without the command line's flags, which it gives in brackets after the sidebar's names."""
    return _FLAG.sub("", text)
