"""What the photometric readers share: numbers with their line numbers, and checks of what was read."""

import re
from dataclasses import replace

import numpy as np

from ..base import limits
from ..base.arrays import Floats
from ..base.errors import FileError
from ..base.text import printable, to_number
from .luminaire import Luminaire

AGAIN = "Download the file from its maker again"
LARGEST = 1e9  # no field of a real luminaire is larger, in any unit
LONGEST_NAME = 120  # characters: some makers put a whole description in the name
_LONGEST_BODY = 30.0  # m: a longer one has its size in the wrong units
_NOISE_SHARE = 0.02  # of the peak: an intensity less negative than this is a meter's noise
_LEAST_FLUX = 1e-6  # lm: less is no light
_PLACEHOLDER_WATTS = 1  # W that files give for an unknown power
_PLACEHOLDER_EFFICACY = 250  # lm/W past which so low a wattage is taken as that placeholder
_DOUBTFUL_EFFICACY = 300  # lm/W: beyond real white luminaires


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
    found = [float(n) for n in re.findall(r"(?<![\d.,])(100|[2-9]\d)(?!\d)", text)]
    classes = {"1A": 90.0, "1B": 80.0, "1": 80.0, "2A": 70.0, "2B": 60.0, "2": 60.0, "3": 40.0, "4": 20.0}
    return min(found) if found else classes.get(text.strip().upper())


def colour_temperature(text: str) -> float | None:
    """Return kelvin from a field such as '4000K', or from a colour code such as '840'."""
    if found := re.search(r"(?<!\d)([1-9]\d{3})(?!\d)", text):
        return float(found[1])
    code = re.fullmatch(r"[789]([2-6]\d)", text.strip())
    return float(code[1]) * 100 if code else None


def checked(luminaire: Luminaire, fields: Fields) -> Luminaire:
    """Refuse a luminaire that gives no light or has no possible size, and warn of placeholders."""
    if luminaire.flux < _LEAST_FLUX:
        raise fields.error("the luminaire gives no light: its flux or all its intensities are zero")
    if max(luminaire.body.x, luminaire.body.y, luminaire.body.height) > _LONGEST_BODY:
        raise FileError(fields.name, f"the luminaire is over {_LONGEST_BODY:g} m long", "Correct its size or units")
    warnings = list(luminaire.warnings)
    watts = luminaire.watts
    if not watts or (watts <= _PLACEHOLDER_WATTS and luminaire.flux > _PLACEHOLDER_EFFICACY * watts):
        warnings.append(f"{fields.name} gives no real wattage, so power is unknown. Enter the watts.")
        watts = None
    elif luminaire.flux > _DOUBTFUL_EFFICACY * watts:
        warnings.append(f"{fields.name} claims {luminaire.flux / watts:.0f} lm/W. Check it against the data sheet.")
    if not luminaire.opening.area:
        warnings.append(f"{fields.name} gives no luminous area, so UGR is undefined. Ask the maker for a full file.")
    name = luminaire.name[:LONGEST_NAME] or fields.name.rpartition(".")[0] or fields.name
    return replace(luminaire, name=name, source=fields.name, watts=watts, warnings=tuple(warnings))
