"""Opening photometric files. The content decides the format, because makers' extensions cannot be trusted."""

from pathlib import Path

from ..base import limits
from ..base.errors import FileError, LumPlaceError
from ..base.text import decode_lines, read_bytes, to_number
from .fields import remarked
from .generic import GENERIC_NAMES, GENERIC_PREFIX, generic_luminaire
from .gldf.product import read_gldf
from .ies import TILT, read_ies
from .ldt import read_ldt
from .luminaire import Luminaire

SUFFIXES = (".ldt", ".ies", ".gldf")
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # of an archive with members, and of an empty one


def read_luminaires(path: str | Path) -> list[Luminaire]:
    """Return every lamp set or variant in an LDT, IES or GLDF file. The first is the default."""
    path = Path(path)
    limit = limits.ARCHIVE_BYTES if path.suffix.lower() == ".gldf" else limits.FILE_BYTES
    return parse(read_bytes(path, limit), path.name)


def parse(data: bytes, name: str) -> list[Luminaire]:
    """Return the luminaires in a file's bytes. `name` is used in messages."""
    is_archive = data.startswith(_ZIP_SIGNATURES)
    found = read_gldf(data, name, _parse_text) if is_archive else _parse_text(data, name)
    return [remarked(luminaire) for luminaire in found]


def open_luminaires(sources: list[str]) -> tuple[list[list[Luminaire]], list[str]]:
    """Return the lamp sets of each file, folder's file or 'generic:NAME', and why any in a folder were left out."""
    if not sources:
        raise LumPlaceError("No luminaire was given. Choose an LDT, IES or GLDF file, or a generic luminaire.")
    found, refusals = [], []
    for source in sources:
        if source.startswith(GENERIC_PREFIX):
            name = source.removeprefix(GENERIC_PREFIX)
            if name not in GENERIC_NAMES:
                raise LumPlaceError(f"There is no generic luminaire '{name}'. Choose from {', '.join(GENERIC_NAMES)}.")
            found.append([generic_luminaire(name)])
        elif Path(source).is_dir():
            for path in _files_in(Path(source)):
                try:
                    found.append(read_luminaires(path))
                except FileError as error:
                    refusals.append(str(error))
        else:
            found.append(read_luminaires(source))
    if not found:
        raise LumPlaceError(refusals[0])
    return found, refusals


def lamp_set(sets: list[Luminaire], number: int) -> Luminaire:
    """Return one of a file's lamp sets or variants, counting from 1."""
    if not 1 <= number <= len(sets):
        raise FileError(sets[0].source, f"there is no lamp set {number}", f"Choose from 1 to {len(sets)}")
    return sets[number - 1]


def _files_in(folder: Path) -> list[Path]:
    """Return a folder's photometric files by name."""
    found = sorted(p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES and not p.name.startswith("."))
    if not found:
        raise FileError(folder.name, "the folder holds no .ldt, .ies or .gldf file", "Choose another folder")
    return found


def _parse_text(data: bytes, name: str) -> list[Luminaire]:
    lines = decode_lines(data, name)
    looks_like_ldt = len(lines) > 4 and all(to_number(line) is not None for line in lines[1:4])
    if not looks_like_ldt and (name.lower().endswith(".ies") or any(TILT.match(line) for line in lines)):
        return read_ies(lines, name)
    if looks_like_ldt or name.lower().endswith(".ldt"):
        return read_ldt(lines, name)
    raise FileError(name, "this is not an LDT, IES or GLDF file", "Choose the maker's photometric file", 1)
