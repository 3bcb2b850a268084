"""The values of STEP text (ISO 10303-21), and the escapes of its strings."""

import re
from dataclasses import dataclass

_ESCAPE = re.compile(
    r"''|\\\\"
    r"|\\X2\\(?P<utf16>(?:[0-9A-Fa-f]{4})*)\\X0\\"
    r"|\\X4\\(?P<utf32>(?:[0-9A-Fa-f]{8})*)\\X0\\"
    r"|\\X\\(?P<latin>[0-9A-Fa-f]{2})"
    r"|\\S\\(?P<shifted>''|[ -~])"
    r"|\\P(?P<page>[A-I])\\"
)
_NOT_PLAIN = re.compile(r"(?P<basic>[^ -~\U00010000-\U0010ffff]+)|[\U00010000-\U0010ffff]+")
_NOT_TEXT = re.compile(r"[\0\ud800-\udfff]")
_UPPER_HALF = 128  # of a code page, to which \S\ shifts a character


@dataclass(frozen=True)
class Reference:
    """`#12`: another entity, by its STEP id."""

    id: int


@dataclass(frozen=True)
class Symbol:
    """`.METRE.`: an item of an enumeration, or a truth value."""

    name: str


@dataclass(frozen=True)
class Typed:
    """`IFCLABEL('A')`: a value with its type, which is in capitals."""

    type: str
    value: object


def decode(quoted: bytes) -> str:
    """Return the text between a string's quotes. Some exporters break the rules with raw UTF-8 or Windows-1252."""
    unwrapped = quoted.replace(b"\r", b"").replace(b"\n", b"")
    try:
        text = unwrapped.decode("utf-8")
    except UnicodeDecodeError:
        text = unwrapped.decode("cp1252", "replace")
    page = "iso8859-1"

    def unescaped(escape: re.Match[str]) -> str:
        nonlocal page
        match escape.lastgroup:
            case "utf16":
                return bytes.fromhex(escape["utf16"]).decode("utf-16-be", "replace")
            case "utf32":
                return bytes.fromhex(escape["utf32"]).decode("utf-32-be", "replace")
            case "latin":
                return chr(int(escape["latin"], 16))
            case "shifted":
                return bytes([ord(escape["shifted"][0]) + _UPPER_HALF]).decode(page, "replace")
            case "page":
                page = f"iso8859-{ord(escape['page']) - ord('A') + 1}"
                return ""
        return escape[0][0]

    return sound_text(_ESCAPE.sub(unescaped, text))


def encode(text: str) -> str:
    """Return text as a quoted string of printable ASCII."""

    def escaped(run: re.Match[str]) -> str:
        mark, encoding = ("X2", "utf-16-be") if run["basic"] else ("X4", "utf-32-be")
        return f"\\{mark}\\{run[0].encode(encoding).hex().upper()}\\X0\\"

    doubled = sound_text(text).replace("\\", "\\\\").replace("'", "''")
    return f"'{_NOT_PLAIN.sub(escaped, doubled)}'"


def sound_text(text: str) -> str:
    """Return text without the code points that no name can hold: NUL and lone surrogates."""
    return _NOT_TEXT.sub("\ufffd", text)
