"""Room types with their limits: EN 12464-1:2021, usual practice in dwellings, and usual figures in the United States.

All come from public secondary sources. The order of `PRESETS` is part of the saved format.
"""

from dataclasses import dataclass

from ..base.units import FOOT, FOOTCANDLE

PRACTICE, US_PRACTICE = "usual practice, not the standard", "usual in the US; U0, Ra and UGR from EN 12464-1"
_US_PLANE = 0.76  # m


@dataclass(frozen=True)
class Preset:
    """One room type. `reference` is its place in the standard, if that is known, and `source` says if it has none."""

    reference: str
    name: str
    lux: float
    u0: float
    ra: float
    ugr: float | None = None
    cylindrical: float | None = None
    walls: float | None = None
    ceiling: float | None = None
    plane_height: float = 0.75
    source: str = "EN 12464-1"

    @property
    def title(self) -> str:
        """The name with where its limits come from."""
        return f"{self.name} ({', '.join(filter(None, [self.source, self.reference]))})"

    @property
    def limits(self) -> dict[str, float | None]:
        """The limits, by their names in `Targets`. None is switched off."""
        return {name: getattr(self, name) for name in ("lux", "u0", "ra", "ugr", "cylindrical", "walls", "ceiling")}


def _at_home(name: str, lux: float, u0: float, plane_height: float = 0.75) -> Preset:
    return Preset("", name, lux, u0, 80, plane_height=plane_height, source=PRACTICE)


def _in_the_us(
    name: str, footcandles: float, u0: float, ra: float, ugr: float, plane_height: float = _US_PLANE
) -> Preset:
    lux = round(footcandles * FOOTCANDLE, 2)
    return Preset("", f"{name}, US", lux, u0, ra, ugr, plane_height=plane_height, source=US_PRACTICE)


PRESETS = {
    "office": Preset("34.2", "Office", 500, 0.6, 80, 19, 150, 150, 100),
    "meeting": Preset("34.5.1", "Meeting room", 500, 0.6, 80, 19, 150, 150, 100),
    "cad": Preset("34.4", "CAD", 500, 0.6, 80, 19, 150, 150, 100),
    "drawing": Preset("34.3", "Technical drawing", 750, 0.7, 80, 16, 150, 150, 100),
    "filing": Preset("34.1", "Filing, copying", 300, 0.4, 80, 19, 100, 100, 75),
    "reception": Preset("34.6", "Reception desk", 300, 0.6, 80, 22, 100, 100, 75),
    "archive": Preset("34.7", "Archive", 200, 0.4, 80, 25, 75, 75, 50),
    "classroom": Preset("44.1", "Classroom", 500, 0.6, 80, 19, 150, 150, 100),
    "corridor": Preset("9.1", "Corridor", 100, 0.4, 40, 28, 50, 50, 30, plane_height=0),
    "stairs": Preset("9.2", "Stairs", 100, 0.4, 40, 25, 50, 50, 30, plane_height=0),
    "canteen": Preset("10.1", "Canteen", 200, 0.4, 80, 22, 75, 75, 50),
    "toilets": Preset("10.4", "Toilets", 200, 0.4, 80, 25, 75, 75, 50),
    "store": Preset("12.1", "Store room", 100, 0.4, 80, 25, 50, 50, 30),
    "sales": Preset("35.1", "Sales area", 300, 0.4, 80, 22, 75, 75, 30),
    "assembly": Preset("19.5.2", "Electrical assembly, medium", 500, 0.6, 80, 22, 150, 150, 100),
    "fine_assembly": Preset("19.5.3", "Electrical assembly, fine", 750, 0.7, 80, 19, 150, 150, 100),
    "examination": Preset("48.1", "Examination room", 500, 0.6, 90, 19, 150, 150, 100),
    "entrance": Preset("", "Entrance hall", 100, 0.4, 80, 22, 50, 50, 30, plane_height=0),
    "plant": Preset("", "Plant room", 200, 0.4, 80, 25, 50, 50, 30),
    "rough_assembly": Preset("", "Rough assembly", 300, 0.6, 80, 25, 100, 100, 50),
    "car_lanes": Preset("", "Car park, lanes", 75, 0.4, 40, 25, 50, 50, 30, plane_height=0),
    "car_bays": Preset("", "Car park, bays", 75, 0.25, 40, None, 50, 30, 15, plane_height=0),
    "living": _at_home("Living room", 150, 0.25),
    "dining": _at_home("Dining room", 150, 0.25),
    "kitchen": _at_home("Kitchen", 300, 0.4),
    "bedroom": _at_home("Bedroom", 100, 0.25),
    "bathroom": _at_home("Bathroom", 150, 0.3),
    "utility": _at_home("Utility room", 150, 0.3),
    "home_hall": _at_home("Hall of a dwelling", 100, 0.25, plane_height=0),
    "us_office": _in_the_us("Office", 40, 0.6, 80, 19),
    "us_meeting": _in_the_us("Conference room", 30, 0.6, 80, 19),
    "us_classroom": _in_the_us("Classroom", 40, 0.6, 80, 19),
    "us_toilets": _in_the_us("Restroom", 18, 0.4, 80, 25),
    "us_canteen": _in_the_us("Break room", 15, 0.4, 80, 22),
    "us_corridor": _in_the_us("Corridor", 25, 0.4, 40, 28, plane_height=0),
    "us_store": _in_the_us("Warehouse", 10, 0.4, 80, 25),
}
# The W/ft² that ASHRAE 90.1-2022 allows, by the room type that a space counts as.
_ALLOWANCES = {
    "meeting": 0.88,
    "classroom": 0.72,
    "corridor": 0.44,
    "stairs": 0.47,
    "entrance": 0.80,
    "reception": 0.80,
    "toilets": 0.74,
    "canteen": 0.55,
    "filing": 0.56,
    "store": 0.35,
    "archive": 0.35,
    "sales": 0.85,
    "assembly": 0.85,
    "fine_assembly": 0.85,
    "rough_assembly": 0.85,
}
_OFFICE_ALLOWANCES = ((150, 0.73), (300, 0.66), (float("inf"), 0.56))  # up to so many ft²


def for_the_us(key: str) -> str:
    """Return the type that an imperial scene uses in the place of one of the standard's."""
    return f"us_{key}" if f"us_{key}" in PRESETS else key


def allowance(key: str, area: float) -> float | None:
    """Return the watts that ASHRAE 90.1-2022 allows a room of some type and m², or None if that is not known."""
    key, square_feet = key.removeprefix("us_"), area / FOOT**2
    if key in ("office", "cad", "drawing"):
        return square_feet * next(watts for most, watts in _OFFICE_ALLOWANCES if square_feet <= most)
    return square_feet * _ALLOWANCES[key] if key in _ALLOWANCES else None
