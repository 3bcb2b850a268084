"""Each criterion's value, limit and verdict, from stored readings, so that a new limit needs no new light."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..base.units import IMPERIAL, Units
from ..geometry.layout import Layout
from ..geometry.walls import wall_name
from ..light.glare import screen_luminance, ugr
from ..photometry.luminaire import Luminaire
from .targets import BACKGROUND_U0, SURFACE_U0, SURROUND_U0, Targets, surround_lux

PLANE = "plane"
EDGE = "plane:edge"
STANDARD_GRID = "plane:standard"
WALL = "wall:"
ROOM_EYES = "eyes:room"
AIMED = "ugr:observers"
SCREENS = "screen_luminance"


@dataclass(frozen=True)
class Requirement:
    """A limit on the mean lux of a zone, or on its uniformity."""

    key: str
    label: str
    zone: str
    limit: float
    is_uniformity: bool


@dataclass(frozen=True)
class Criterion:
    """A value against its limit. Without a limit it is only information; without a value it could not be checked."""

    key: str
    label: str
    value: float | None
    limit: float | None
    unit: str = ""
    digits: int = 0
    at_most: bool = False
    advice: str = ""

    @property
    def meets(self) -> bool | None:
        """The verdict, or None where there is none."""
        if self.value is None or self.limit is None:
            return None
        return self.value <= self.limit if self.at_most else self.value >= self.limit

    def shown_in(self, units: Units) -> "Criterion":
        """Return this criterion in some units."""
        if units.name(self.unit) == self.unit:
            return self
        unit, size, digits = IMPERIAL[self.unit]
        limit = self.limit and round(self.limit / size, digits)
        is_same_verdict = replace(self, value=self.value and self.value / size, limit=limit).meets == self.meets
        limit = limit if is_same_verdict else self.limit and self.limit / size
        return replace(self, value=self.value and self.value / size, limit=limit, unit=unit, digits=digits)

    @property
    def value_text(self) -> str:
        """The value with its unit, and with more digits where rounding would hide a miss."""
        if self.value is None:
            return "unknown"
        hidden = self.meets is False and round(self.value, self.digits) == round(self.limit or 0, self.digits)
        return f"{self.value:.{self.digits + 2 * hidden}f} {self.unit}".strip()

    @property
    def limit_text(self) -> str:
        """The limit with its sign, or ''."""
        return "" if self.limit is None else f"{'≤' if self.at_most else '≥'} {round(self.limit, 3):g}"


@dataclass(frozen=True)
class Assessment:
    """The working plane's maintained figures, the power, and every criterion. Unknown power is None."""

    count: int
    em: float
    emin: float
    emax: float
    u0: float
    watts: float | None
    power_density: float | None
    yearly_kwh: float | None
    criteria: tuple[Criterion, ...]

    @property
    def missed(self) -> list[Criterion]:
        """The criteria that fail."""
        return [criterion for criterion in self.criteria if criterion.meets is False]

    @property
    def unchecked(self) -> list[Criterion]:
        """The criteria that are switched on, but for which the luminaire's file or the model gives no value."""
        return [c for c in self.criteria if c.limit is not None and c.value is None]

    @property
    def meets(self) -> bool:
        """Whether no criterion fails."""
        return not self.missed

    @property
    def verdict(self) -> str:
        """The verdict in a few words."""
        if self.missed:
            return f"Misses {len(self.missed)} target{'s' * (len(self.missed) > 1)}"
        return f"Meets targets, {len(self.unchecked)} unchecked" if self.unchecked else "Meets the targets"


def uniformity(lux: Floats) -> float:
    """Return U0, the minimum over the mean. A dark plane has U0 = 0."""
    return float(lux.min() / lux.mean()) if lux.any() else 0.0


def plane_lux(readings: dict[str, Floats]) -> Floats:
    """Return the lux that the working plane is judged on: its grid's, and last that of its edge's darkest point."""
    edge = readings.get(EDGE, np.zeros(0))
    return np.append(readings[PLANE], edge.min()) if len(edge) else readings[PLANE]


def requirements(targets: Targets, measured: Iterable[str] = ()) -> list[Requirement]:
    """Return the limits on illuminance that are switched on, most important first.

    `measured` names the zones that the room has, which says what walls there are.
    """
    zones: list[tuple[str, str, float | None, float | None]] = [(PLANE, "", targets.lux, targets.u0)]
    for index, task in enumerate(targets.tasks):
        zones.append((f"task:{index}", task.name, task.lux, task.u0))
    for index, task in enumerate(targets.tasks):
        if task.surround and task.is_level:
            zones.append((f"surround:{index}", f"{task.name} surround", surround_lux(task.lux), SURROUND_U0))
        if task.background and task.is_level:
            zones.append((f"background:{index}", f"{task.name} background", surround_lux(task.lux) / 3, BACKGROUND_U0))
    for zone in ("cylindrical", "walls", "ceiling"):
        if (limit := getattr(targets, zone)) is not None:
            zones.append((zone, zone.capitalize(), limit, SURFACE_U0))
    for zone in measured if targets.each_wall and targets.walls is not None else ():
        if zone.startswith(WALL):
            zones.append((zone, wall_name(int(zone.removeprefix(WALL))), targets.walls, SURFACE_U0))
    found = []
    for zone, label, lux, u0 in zones:
        if lux is not None:
            found.append(Requirement("lux" if zone == PLANE else zone, label or "Em", zone, lux, False))
        if u0 is not None:
            found.append(Requirement("u0" if zone == PLANE else f"{zone}:u0", f"{label} U0".strip(), zone, u0, True))
    return found


def eye_zones(targets: Targets) -> list[str]:
    """Return the zones at which glare is observed."""
    wanted = targets.ugr is not None or targets.observed_ugr is not None
    return [ROOM_EYES] * wanted + [f"eyes:{index}" for index in range(len(targets.seats))]


def glare_zone(eyes: str) -> str:
    """Return the reading that holds Σ L² ω / p² for some eyes, whose own reading is their indirect lux."""
    return eyes.replace("eyes", "glare")


def aimed_zone(eyes: str) -> str:
    """Return the reading that holds the part of `glare_zone` from luminaires that the table does not apply to."""
    return eyes.replace("eyes", "aimed")


def worst_ugr(readings: dict[str, Floats]) -> float | None:
    """Return the worst UGR that any observer has from the luminaires that the table does not apply to."""
    eyes = [zone for zone in readings if zone.startswith("eyes:") and len(readings.get(aimed_zone(zone), ()))]
    return max((float(ugr(readings[aimed_zone(zone)], readings[zone]).max()) for zone in eyes), default=None)


def assess(
    layout: Layout,
    luminaires: dict[str, Luminaire],
    readings: dict[str, Floats],
    tabular: float | None,
    area: float,
    targets: Targets,
) -> Assessment:
    """Judge initial lux by zone, and a tabular UGR, against targets."""
    readings = readings | {PLANE: plane_lux(readings)}
    plane = readings[PLANE] * targets.maintenance_factor
    used = [luminaires[key] for key in dict.fromkeys(p.luminaire for p in layout)]
    known_watts = float(sum((luminaires[p.luminaire].watts or 0) * p.level for p in layout))
    watts = known_watts if all(luminaire.watts for luminaire in used) else None
    density = None if watts is None else watts / area
    criteria = [
        _lit(each, readings.get(each.zone, np.zeros(0)) * targets.maintenance_factor)
        for each in requirements(targets, readings)
    ]
    has_area = all(luminaire.opening.area for luminaire in used)
    is_level = not any(p.is_tilted for p in layout)
    if targets.ugr is not None:
        aimed = worst_ugr(readings)
        if tabular is not None or aimed is None:
            glare = Criterion("ugr", "UGR (tabular)", tabular, targets.ugr, "", 1, True, _ADVICE["ugr"])
            criteria.append(_so_far(glare, has_area and (is_level or aimed is not None)))
        if aimed is not None:
            key = "ugr" if tabular is None else AIMED
            glare = Criterion(key, "UGR (at observers)", aimed, targets.ugr, "", 1, True, _ADVICE["aimed"])
            criteria.append(_so_far(glare, has_area))
    if targets.ra is not None:
        ra = Criterion(
            "ra", "Ra", min((each.ra for each in used if each.ra), default=None), targets.ra, advice=_ADVICE["ra"]
        )
        criteria.append(_so_far(ra, all(each.ra for each in used)))
    if targets.power_density is not None:
        power = Criterion("power_density", "Power", known_watts / area, targets.power_density, "W/m²", 1, True)
        criteria.append(_so_far(replace(power, advice=_ADVICE["power"]), watts is not None))
    for zone in eye_zones(targets):
        worst = float(ugr(readings[glare_zone(zone)], readings[zone]).max()) if len(readings.get(zone, ())) else None
        label = "Worst UGR" if zone == ROOM_EYES else f"UGR at {targets.seats[int(zone[5:])].name}"
        label += " (extra)" * (targets.observed_ugr is None)
        glare = Criterion(glare_zone(zone), label, worst, targets.observed_ugr, "", 1, True, _ADVICE["ugr"])
        criteria.append(_so_far(glare, has_area))
    if targets.ugr is not None or targets.screen_luminance is not None:
        criteria.append(_so_far(_screens(layout, luminaires, targets.screen_luminance), has_area))
    energy = None if watts is None else watts * targets.hours / 1000
    figures = float(plane.mean()), float(plane.min()), float(plane.max()), uniformity(plane)
    return Assessment(len(layout), *figures, watts, density, energy, tuple(criteria))


_ADVICE = {
    "plane": "Use more or brighter luminaires, or allow more positions.",
    "even": "Allow positions near the dark spots, use a wider beam, or widen the border.",
    "task": "Allow positions above it, or use a brighter luminaire.",
    "cylindrical": "Use a wider beam or lighter walls.",
    "walls": "Use a wider beam, allow positions nearer the walls, or add wall washers.",
    "ceiling": "Use a luminaire with upward light, such as a pendant, or a lighter floor.",
    "ugr": "Use a luminaire with better shielding, a larger luminous area or less output.",
    "aimed": "Keep aimed luminaires nearer what they light, or use better shielded ones.",
    "ra": "Choose a light source with better colour rendering.",
    "power": "Use a more efficient luminaire, or let the search dim to the target.",
}


def screen_luminances(layout: Layout, luminaires: dict[str, Luminaire]) -> dict[str, float]:
    """Return each product's greatest cd/m² from 65°, as it is aimed and dimmed, if it has a luminous area."""
    found: dict[str, float] = {}
    for key, level, lean in {(p.luminaire, p.level, p.lean) for p in layout}:
        if (luminance := screen_luminance(luminaires[key], lean)) is not None:
            found[key] = max(found.get(key, 0.0), luminance * level)
    return found


def _screens(layout: Layout, luminaires: dict[str, Luminaire], limit: float | None) -> Criterion:
    value = max(screen_luminances(layout, luminaires).values(), default=None)
    label = "Luminance from 65°" + " (extra)" * (limit is None)
    return Criterion(SCREENS, label, value, limit, "cd/m²", 0, True, _ADVICE["ugr"])


def _so_far(criterion: Criterion, complete: bool) -> Criterion:
    """A value from only some of the luminaires can prove a miss, but never a pass."""
    return criterion if complete or criterion.meets is False else replace(criterion, value=None)


def _lit(requirement: Requirement, lux: Floats) -> Criterion:
    value = None if not len(lux) else uniformity(lux) if requirement.is_uniformity else float(lux.mean())
    kind = "walls" if requirement.zone.startswith(WALL) else requirement.zone
    advice = _ADVICE["even"] if requirement.is_uniformity else _ADVICE.get(kind, _ADVICE["task"])
    unit, digits = ("", 2) if requirement.is_uniformity else ("lx", 0)
    return Criterion(requirement.key, requirement.label, value, requirement.limit, unit, digits, advice=advice)
