"""IES LM-63 (.ies), from 1986 to 2019, in photometric types A, B and C."""

import re
from dataclasses import replace

import numpy as np

from ..base import limits
from ..base.arrays import Floats
from ..base.errors import FileError
from ..base.text import printable
from .fields import AGAIN, OTHER_INDICES, Fields, checked, colour_rendering, colour_temperature
from .ies_shapes import with_shape
from .luminaire import Luminaire, full_circle
from .remarks import output_remarks

TILT = re.compile(r"\s*TILT\s*=\s*(.*)", re.IGNORECASE)
_TYPE_C, _TYPE_B = 1, 2  # the format's codes; type A is 3
_FOOT = 0.3048  # m
_PLACEHOLDER_LUMENS = 1  # a lamp: −1 marks absolute photometry, and some makers write 0 or 1 for it
# Past these, a field is taken as damaged.
_LARGEST_SIZE = 1e4  # feet or metres
_LARGEST_BALLAST_FACTOR = 10
_WIDEST_CLOSING_GAP = 2  # times the widest step: horizontal angles that stop further short of 360° are no full circle


def read_ies(lines: list[str], name: str) -> list[Luminaire]:
    """Return the file's one luminaire."""
    tilt_lines = ((index, match[1]) for index, match in enumerate(map(TILT.match, lines)) if match)
    found = next(tilt_lines, None)
    if found is None:
        raise FileError(name, "no TILT= line was found, so it is cut short or not an IES file", AGAIN, len(lines))
    start, tilt = found
    tilt = tilt.strip().upper()
    fields = _words(lines, start + 1, name)
    warnings = []
    if tilt == "INCLUDE":
        fields.number("the lamp's geometry")
        tilt_count = fields.count("the number of tilt angles", 0, limits.ANGLES)
        fields.numbers("tilt values", 2 * tilt_count, -360, 360)
    elif tilt != "NONE":
        warnings.append(f"{name} refers to a separate tilt file, which is not used.")
    lamps = fields.number("the number of lamps")
    lumens = fields.number("the lumens a lamp", -1)
    multiplier = fields.number("the candela multiplier")
    v_count = fields.count("the number of vertical angles", 2, limits.ANGLES)
    h_count = fields.count("the number of horizontal angles", 1, limits.ANGLES)
    kind = fields.count("the photometric type", 1, 3)
    metres = _FOOT if fields.count("the unit code", 1, 2) == 1 else 1.0
    width, length, height = (fields.number("a size", -_LARGEST_SIZE, _LARGEST_SIZE) * metres for _ in range(3))
    ballast = fields.number("the ballast factor", 0, _LARGEST_BALLAST_FACTOR) or 1.0
    second_factor = fields.number("the field after the ballast factor")
    edition = _edition(lines[:start])
    lamp_factor = second_factor if second_factor and edition < 1995 else 1.0
    watts = fields.number("the wattage")
    lowest, highest = (0, 180) if kind == _TYPE_C else (-90, 90)
    vertical = fields.angles("vertical angles", v_count, lowest, highest)
    horizontal = fields.angles("horizontal angles", h_count, -180, 360)
    mirrors = _mirrors(horizontal, fields) if kind == _TYPE_C else ()
    table = fields.intensities(h_count, v_count) * (multiplier * ballast * lamp_factor)
    if kind == _TYPE_C:
        c_angles, table = full_circle(horizontal, table, mirrors)
    else:
        c_angles, vertical, table = _as_type_c(horizontal, vertical, table, kind)
        warnings.append(f"{name} is floodlight photometry, aimed straight down here. Check which way its beam leans.")

    keywords = _keywords(lines[:start])
    lamp_flux = lamps * lumens if lamps and lumens > _PLACEHOLDER_LUMENS else None
    luminaire = Luminaire(
        keywords.get("LUMINAIRE") or keywords.get("LUMCAT", ""),
        c_angles,
        vertical,
        table,
        watts=watts,
        ra=colour_rendering(_rating(keywords, "CRI|RA", r"\b(?:CRI|IRC|Ra)\W{0,3}(\d\d)\b|\b(\d\d)\+? ?CRI")),
        kelvin=colour_temperature(_rating(keywords, "CCT|COLORTEMP", r"\b(\d{4}) ?K\b")),
        manufacturer=keywords.get("MANUFAC", ""),
        lamp_flux=lamp_flux,
    )
    warnings += output_remarks(name, luminaire.flux / (ballast * lamp_factor), lamp_flux)
    luminaire = with_shape(luminaire, width, length, height, edition)
    return [checked(replace(luminaire, warnings=tuple(warnings)), fields)]


def _edition(header: list[str]) -> int:
    """Return the year of the standard that a file names. The editions of 1986 and 1991 read alike."""
    named = re.search(r"LM-63-(1995|20\d\d)", " ".join(header).upper())
    return int(named[1]) if named else 1991


def _words(lines: list[str], start: int, name: str) -> Fields:
    """Split the numbers. Commas separate values, unless spaces do that and no number has a decimal point."""
    body = "\n".join(lines[start:])
    decimal_commas = "." not in body and not re.search(r",\d*,|,\s", body) and re.search(r"\d[ \t]+\d", body)
    word = re.compile(r"[^\s;]+" if decimal_commas else r"[^\s;,]+")
    words: list[str] = []
    numbers: list[int] = []
    for number, line in enumerate(lines[start:], start + 1):
        found = word.findall(line)
        words += found
        numbers += [number] * len(found)
    return Fields(name, words, numbers or [start])


def _mirrors(horizontal: Floats, fields: Fields) -> tuple[float, ...]:
    """Return the planes of symmetry that a range of horizontal angles implies."""
    halves = {(0, 90): (0.0, 90.0), (0, 180): (0.0,), (90, 270): (90.0,), (-90, 90): (90.0,)}
    first, last = horizontal[0], horizontal[-1]
    if (first, last) in halves:
        return halves[first, last]
    if len(horizontal) > 1 and first + 360 - last > _WIDEST_CLOSING_GAP * np.diff(horizontal).max():
        raise fields.error(f"the horizontal angles run from {first:g}° to {last:g}°, which is no known symmetry")
    return ()


def _as_type_c(horizontal: Floats, vertical: Floats, table: Floats, kind: int) -> tuple[Floats, Floats, Floats]:
    """Resample type A or B with the beam's axis down, V rising towards C0 and H towards C90."""
    if horizontal[0] == 0:
        horizontal = np.concatenate([-horizontal[:0:-1], horizontal])
        table = np.concatenate([table[:0:-1], table])
    if vertical[0] == 0:
        vertical = np.concatenate([-vertical[:0:-1], vertical])
        table = np.hstack([table[:, :0:-1], table])
    c_angles, gamma_angles = np.linspace(0, 360, 145), np.linspace(0, 90, 181)  # steps of 2.5° and 0.5°
    c, gamma = np.radians(c_angles)[:, None], np.radians(gamma_angles)
    x, y = np.sin(gamma) * np.cos(c), np.sin(gamma) * np.sin(c)
    down = np.cos(gamma) + 0 * c
    h, v = (np.arcsin(y), np.arctan2(x, down)) if kind == _TYPE_B else (np.arctan2(y, down), np.arcsin(x))
    i = np.interp(np.degrees(h), horizontal, np.arange(len(horizontal)), left=-1, right=-1)
    j = np.interp(np.degrees(v), vertical, np.arange(len(vertical)), left=-1, right=-1)
    padded = np.pad(table, (0, 1))  # index −1, outside the measured angles, reads these zeros
    row, column = i.astype(int), j.astype(int)
    a, b = i - row, j - column
    near = padded[row, column] * (1 - b) + padded[row, column + 1] * b
    far = padded[row + 1, column] * (1 - b) + padded[row + 1, column + 1] * b
    return c_angles, gamma_angles, near * (1 - a) + far * a


def _keywords(header: list[str]) -> dict[str, str]:
    matches = (re.match(r"\s*\[(\w+)\](.*)", line) for line in reversed(header))
    return {match[1].upper(): printable(match[2]) for match in matches if match}


def _rating(keywords: dict[str, str], names: str, in_prose: str) -> str:
    """LM-63 has no field for Ra or colour temperature: look in makers' own keywords, then in the descriptions."""
    for keyword, value in keywords.items():
        if re.fullmatch(f"(.*_)?({names})", keyword):
            return value
    prose = OTHER_INDICES.sub(" ", " ".join(keywords.values()))
    found = re.search(in_prose, prose)
    return "".join(found.groups("")) if found else ""
