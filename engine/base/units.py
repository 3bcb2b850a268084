"""Figures in the scene's own units. The engine, the JSON and the CSV are always metric."""

import re
from dataclasses import dataclass

FOOT, FOOTCANDLE = 0.3048, 10.764  # in metres and in lux
# Each metric unit's imperial one, the metric figure in one of that, and the decimals that it is shown with.
IMPERIAL = {
    "m": ("ft", FOOT, 2),
    "m²": ("ft²", FOOT**2, 0),
    "lx": ("fc", FOOTCANDLE, 1),
    "W/m²": ("W/ft²", FOOT**-2, 2),
}
_NUMBER = r"\d+(?:\.\d+)?"
# A name in quotes, which is the user's and stays as it is; or some numbers and their unit.
_FIGURES = re.compile(rf"(?<!\w)'[^']*'|(?<![\w.])((?:{_NUMBER}(?: × | to ))*{_NUMBER}) (W/m²|m²|lx|m)(?![\w²/])")


@dataclass(frozen=True)
class Units:
    """Metres and lux, or feet and footcandles."""

    is_imperial: bool = False

    def name(self, unit: str) -> str:
        """Return the name that stands for a metric unit."""
        return IMPERIAL[unit][0] if self.is_imperial and unit in IMPERIAL else unit

    def size(self, unit: str) -> float:
        """Return the metric figure in one of the unit that stands for a metric one."""
        return IMPERIAL[unit][1] if self.is_imperial and unit in IMPERIAL else 1.0

    def number(self, value: float | None, unit: str, digits: int = 0) -> str:
        """Return a metric figure as a bare number. `digits` are its decimals where it stays metric."""
        digits = IMPERIAL[unit][2] if self.is_imperial and unit in IMPERIAL else digits
        return "–" if value is None else f"{value / self.size(unit):.{digits}f}"

    def figure(self, value: float, unit: str, digits: int = 0) -> str:
        """Return a metric figure with its unit."""
        return f"{self.number(value, unit, digits)} {self.name(unit)}"

    def dimension(self, metres: float) -> str:
        """Return a length as a drawing gives it: millimetres, or feet and inches to the quarter."""
        if not self.is_imperial:
            return f"{metres * 1000:.0f}"
        feet, quarters = divmod(round(metres / FOOT * 48), 48)
        return f"{feet}'-{quarters // 4}{('', '¼', '½', '¾')[quarters % 4]}\""

    def text(self, sentence: str) -> str:
        """Return one of the engine's sentences with its figures converted."""

        def converted(match: re.Match[str]) -> str:
            if not match[2]:
                return match[0]
            return (
                re.sub(_NUMBER, lambda each: self.number(float(each[0]), match[2]), match[1])
                + f" {self.name(match[2])}"
            )

        return _FIGURES.sub(converted, sentence) if self.is_imperial else sentence


METRIC = Units()
