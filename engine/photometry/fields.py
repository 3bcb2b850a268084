"""What the photometric readers share: numbers with their line numbers, and checks of what was read."""

import re
from dataclasses import replace

import numpy as np

from ..base import limits
from ..base.arrays import Floats
from ..base.errors import FileError
from ..base.text import printable, to_number
from .forms import UPRIGHT
from .luminaire import LONGEST_BODY, PLACEHOLDER_SIZE, Luminaire, Shape
from .remarks import CORRECT_OPENING, efficacy_remarks

AGAIN = "Download the file from its maker again"
LARGEST = 1e9  # no field of a real luminaire is larger, in any unit
LONGEST_NAME = 120  # characters: some makers put a whole description in the name
_NOISE_SHARE = 0.02  # of the peak: an intensity less negative than this is a meter's noise
_LEAST_FLUX = 1e-6  # lm: less is no light
_PLACEHOLDER_WATTS = 1  # W that files give for an unknown power
_PLACEHOLDER_EFFICACY = 250  # lm/W past which so low a wattage is taken as that placeholder
_SMALL_OPENING = 0.02  # m: an opening no larger is a placeholder, if it is also as bright as a bare chip
_CHIP_EXITANCE = 5e6  # lm/m²: ten times that of the brightest luminaires' openings
# Figures that makers write beside Ra: single colour samples, TM-30's indices, lifetimes and the like.
OTHER_INDICES = re.compile(
    r"(?<![A-Z])(?:R(?:1[0-5]|[1-9])(?!\d)|R[FG]|TM-?30|TLCI|CQS|GAI|UGR|IP|[LB](?=\d))[\s:=<>≥≤~(]*-?\d*",
    re.IGNORECASE,
)
_QUANTITIES = re.compile(r"\d[\d.,]*\s*(?:°|(?:W|V|mA|Hz|lm|mm|cm|deg|kh|h)(?![A-Z]))", re.IGNORECASE)


class Fields:
    """A file's words in order, each with the number of its line."""

    def __init__(self, name: str, words: list[str], lines: list[int]) -> None:
        self.name = name
        self.words = words
        self.lines = lines
        self.at = 0

    @property
    def left(self) -> int:
        """How many words are unread."""
        return len(self.words) - self.at

    def error(self, cause: str, back: int = 1) -> FileError:
        """Return an error at the word read `back` words ago."""
        index = max(0, min(self.at - back, len(self.lines) - 1))
        line = self.lines[index] if self.lines else 1
        return FileError(self.name, cause, AGAIN, line)

    def text(self, what: str) -> str:
        """Read one word as text."""
        if not self.left:
            raise self.error(f"the file is cut short before {what}")
        self.at += 1
        return printable(self.words[self.at - 1]).strip('" ')

    def number(self, what: str, low: float = 0, high: float = LARGEST, blank: float | None = None) -> float:
        """Read one number within bounds. `blank` is the value of an empty field, where one is allowed."""
        word = self.text(what)
        value = blank if not word else to_number(word)
        if value is None:
            raise self.error(f"{what} should be a number, not '{word[:30]}'")
        if not low <= value <= high:
            raise self.error(f"{what} is {value:g}, outside {low:g} to {high:g}")
        return value

    def count(self, what: str, low: int, high: int) -> int:
        """Read one whole number within bounds."""
        value = self.number(what, low, high)
        if value != int(value):
            raise self.error(f"{what} should be a whole number, not {value:g}")
        return int(value)

    def numbers(self, what: str, count: int, low: float, high: float) -> Floats:
        """Read `count` numbers within bounds."""
        if count > self.left:
            raise self.error(f"the file is cut short: it holds {self.left} of {count} {what}", -self.left)
        return np.array([self.number(f"one of the {what}", low, high) for _ in range(count)])

    def angles(self, what: str, count: int, low: float, high: float) -> Floats:
        """Read rising angles in degrees."""
        values = self.numbers(what, count, low, high)
        falls = np.flatnonzero(np.diff(values) <= 0)
        if len(falls):
            raise self.error(f"the {what} do not rise", count - 1 - int(falls[0]))
        return values

    def intensities(self, planes: int, each: int) -> Floats:
        """Read the last thing in a file: a table (planes, each). Slightly negative values are a meter's noise."""
        if planes * each > limits.INTENSITIES:
            raise self.error(f"{planes * each:,} intensities are more than the limit of {limits.INTENSITIES:,}")
        values = self.numbers("intensities", planes * each, -LARGEST, LARGEST)
        if values.min() < -_NOISE_SHARE * max(values.max(), 0):
            raise self.error("an intensity is negative", len(values) - int(values.argmin()))
        if self.left and to_number(self.words[self.at]) is not None:
            raise self.error("there are more values than the header announces", 0)
        return np.asarray(np.maximum(values, 0).reshape(planes, each))


def colour_rendering(text: str) -> float | None:
    """Return the least Ra that a field promises: '80-89', 'Ra > 80', or a DIN 5035 class such as '1B'."""
    text = _QUANTITIES.sub(" ", OTHER_INDICES.sub(" ", text))
    found = [float(n) for n in re.findall(r"(?<![\d.,])(100|[2-9]\d)(?!\d)", text)]
    classes = {"1A": 90.0, "1B": 80.0, "1": 80.0, "2A": 70.0, "2B": 60.0, "2": 60.0, "3": 40.0, "4": 20.0}
    return min(found) if found else classes.get(text.strip(" \t,;/()").upper())


def colour_temperature(text: str) -> float | None:
    """Return kelvin from a field such as '4000K', or from a colour code such as '840'."""
    if found := re.search(r"(?<!\d)([1-9]\d{3})(?!\d)", text):
        return float(found[1])
    code = re.fullmatch(r"[789]([2-6]\d)", text.strip())
    return float(code[1]) * 100 if code else None


def checked(luminaire: Luminaire, fields: Fields) -> Luminaire:
    """Refuse a luminaire that gives no light or has no possible size, and forget a placeholder for its watts."""
    if luminaire.flux < _LEAST_FLUX:
        raise fields.error("the luminaire gives no light: its flux or all its intensities are zero")
    require_possible_size(luminaire.body, fields.name)
    name = luminaire.name[:LONGEST_NAME] or fields.name.rpartition(".")[0] or fields.name
    return replace(luminaire, name=name, source=fields.name, watts=real_watts(luminaire.watts, luminaire.flux))


def require_possible_size(shape: Shape, name: str) -> None:
    """Refuse a shape that is too large for a luminaire."""
    if max(shape.x, shape.y, shape.height) > LONGEST_BODY:
        raise FileError(name, f"the luminaire is over {LONGEST_BODY:g} m long", "Correct its size or units")


def real_watts(watts: float | None, flux: float) -> float | None:
    """Return the watts, or None if they are a placeholder beside this many lumens."""
    if not watts or (watts <= _PLACEHOLDER_WATTS and flux > _PLACEHOLDER_EFFICACY * watts):
        return None
    return watts


def remarked(luminaire: Luminaire) -> Luminaire:
    """Warn of figures that are missing or implausible, and remove a luminous area that is only a placeholder."""
    name, opening = luminaire.source, luminaire.opening
    warnings = [*luminaire.warnings, *efficacy_remarks(name, luminaire.flux, luminaire.watts)]
    if luminaire.watts is None:
        warnings.append(f"{name} gives no real wattage, so power is unknown. Enter the watts.")
    if not opening.area:
        warnings.append(f"{name} gives no luminous area, so UGR is undefined. {CORRECT_OPENING}")
    elif _has_placeholder_opening(luminaire):
        cause = f"{name} gives a luminous area of {opening.x * 1000:.4g} × {opening.y * 1000:.4g} mm"
        warnings.append(f"{cause}, which is a placeholder, so UGR is unchecked. {CORRECT_OPENING}")
        luminaire = replace(luminaire, opening=Shape(), sides=(0.0,) * 4, form=UPRIGHT)
    return replace(luminaire, warnings=tuple(warnings))


def _has_placeholder_opening(luminaire: Luminaire) -> bool:
    opening = luminaire.opening
    sizes = [opening.x, opening.y]
    if luminaire.form != UPRIGHT:
        sizes.append(luminaire.sides[0])
    # A vertical disc or plate is rightly thin, so only the two largest sizes count.
    shorter, longer = sorted(sizes)[-2:]
    is_chip = longer <= _SMALL_OPENING and luminaire.flux > _CHIP_EXITANCE * shorter * longer
    return shorter <= PLACEHOLDER_SIZE or is_chip
