"""A daylight result as plain data for JSON, as lines of text, and as rows for CSV."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..daylight import levels
from ..daylight.levels import Demand
from ..daylight.result import NO_WINDOW, DaylightResult
from ..daylight.year import AUTONOMY_LUX, USEFUL_LUX, Year
from .schedule import STALE

Cell = str | float | None

POINT_HEADER = "x y z daylight_factor median_lux autonomy useful excessive room status"
ROOM_HEADER = (
    "room area window_area median_daylight_factor level_by_daylight_factor level_by_hours mean_autonomy mean_useful "
    "sda_without_blinds zones uncontrolled_kwh controlled_kwh uncontrolled_kwh_per_m2 controlled_kwh_per_m2 status"
)
SDA_LABEL = "sDA 300/50%, without blinds"
HOURS_METHOD = "For EN 17037, each hour's passing area is found first, and then the hours are counted."
ENERGY_METHOD = (
    "This is an hourly simulation of ideal dimming with no standby power, and not EN 15193's own factor. "
    "The electric verdict is still for the night."
)
_PER_POINT = ("median_lux", "autonomy", "useful", "excessive")
_SAME_HEIGHT = 0.005  # m


def daylight_data(result: DaylightResult) -> dict[str, Any]:
    """Return everything about a result that a program may want. What needs weather or luminaires is None without."""
    year = result.year
    windows = [
        {name: getattr(each, name) for name in ("name", "area", "glazing", "transmittance", "is_assumed")}
        | {"corners": _listed(result.frame.to_world(each.corners), 3)}
        for each in result.windows
    ]
    zones = [
        {"luminaires": list(each.members), "watts": each.watts, "daylight_factor": each.daylight_factor}
        for each in result.zones
    ]
    return {
        "room": result.name,
        "stale": result.stale,
        "has_daylight": result.has_daylight,
        "area": result.outline.area,
        "grid": result.grid,
        "points": _listed(result.points, 4),
        "daylight_factor": _listed(result.daylight_factor, 4),
        "median_daylight_factor": result.median_factor,
        **{name: year and _listed(getattr(year, name), 3) for name in _PER_POINT},
        "sda_without_blinds": year and year.sda,
        "en17037": {
            "climate": result.climate or None,
            "diffuse_lux": result.diffuse_lux,
            "rooflit": result.is_rooflit,
            "by_daylight_factor": _verdict(result.demands),
            "by_hours": year and _verdict(year.demands),
        },
        "windows": windows,
        "glazings": [asdict(each) for each in result.glazings],
        "reflectances": {each.name: each.reflectance for each in result.surfaces},
        "north": result.north,
        "place": result.place and asdict(result.place),
        "weather": year and year.source,
        "working_hours": {"start": result.start, "end": result.end, "days_a_week": result.workdays},
        "zones": zones,
        "energy": energy_data([result]),
        "quality": result.quality,
        "warnings": list(result.warnings),
        "version": result.version,
    }


def energy_data(results: list[DaylightResult]) -> dict[str, float] | None:
    """Return the yearly energy of those rooms that have one, with their number and area; or None if none has."""
    known = [(each.outline.area, each.energy) for each in results if each.energy]
    if not known:
        return None
    area = sum(size for size, _ in known)
    totals = {
        name: sum(getattr(energy, name) for _, energy in known)
        for name in ("uncontrolled_kwh", "without_daylight_kwh", "controlled_kwh")
    }
    densities = {f"{name}_per_m2": kwh / area for name, kwh in totals.items()}
    saving = 1 - totals["controlled_kwh"] / totals["uncontrolled_kwh"] if totals["uncontrolled_kwh"] else 0.0
    return {"rooms": len(known), "area": area, **totals, **densities, "saving": saving}


def daylight_facts(result: DaylightResult) -> list[tuple[str, str]]:
    """Return a result's figures in words, each with its label."""
    if not result.has_daylight:
        return [("Daylight", NO_WINDOW), *energy_facts([result])]
    factors = result.daylight_factor
    facts = [
        ("Daylight factor", f"median {result.median_factor:.2f}%, from {factors.min():.2f} to {factors.max():.1f}%")
    ]
    if result.diffuse_lux:
        climate = f"{result.climate}, where 300 lx takes {100 * 300 / result.diffuse_lux:.1f}%"
        facts.append(("EN 17037 by daylight factor", f"{level_text(result.level)} ({climate})"))
    if result.year:
        facts += _year_facts(result, result.year)
    area = sum(each.area for each in result.windows)
    facts.append(("Windows and openings", f"{len(result.windows)}, {area:.1f} m²"))
    facts += [
        (f"Glazing '{each.name}'", f"transmittance {each.transmittance:g}" + " (assumed)" * each.is_assumed)
        for each in result.glazings
    ]
    for number, zone in enumerate(result.zones, 1):
        count = f"{len(zone.members)} luminaire{'s' * (len(zone.members) != 1)}"
        output = f", mean output {result.energy.levels[..., number - 1].mean():.0%}" if result.energy else ""
        facts.append((f"Control zone {number}", f"{count}, daylight factor {zone.daylight_factor:.1f}%{output}"))
    return [*facts, *energy_facts([result]), ("Judged on", result.grid)]


def daylight_notes(result: DaylightResult) -> list[str]:
    """Return what a reader must know to use the figures."""
    notes = []
    if result.has_daylight and result.demands:
        if abs(result.plane_height - levels.PLANE_HEIGHT) > _SAME_HEIGHT:
            notes.append(
                f"EN 17037 takes a plane {levels.PLANE_HEIGHT} m above the floor, and this room's is at "
                f"{result.plane_height:.2f} m."
            )
        if result.is_rooflit:
            notes.append("The room is lit by rooflights, so each level's lux is needed on 95% of the plane.")
    if result.has_daylight and result.year:
        notes.append(f"The year has no blinds and no dirt on the glass. {HOURS_METHOD}")
    if result.has_daylight and result.energy:
        notes.append(ENERGY_METHOD)
    return notes


def daylight_text(result: DaylightResult) -> str:
    """Return a result as the command line prints it."""
    lines = [f"{result.name}: {STALE + '. ' if result.stale else ''}Daylight"]
    lines += [f"  {label}: {text}" for label, text in daylight_facts(result)]
    lines += [f"  Note: {text}" for text in daylight_notes(result)]
    lines += [f"  Warning: {text}" for text in result.warnings if text != NO_WINDOW]
    return "\n".join(lines)


def building_text(results: list[DaylightResult]) -> str:
    """Return the totals of several rooms as the command line prints them."""
    lit = sum(each.has_daylight for each in results)
    stale = f" {STALE}." * any(each.stale for each in results)
    lines = [f"{lit} of {len(results)} rooms have daylight.{stale}"]
    if totals := energy_data(results):
        lines.append(f"  Energy is known for {totals['rooms']} of them, with {totals['area']:,.0f} m²")
    return "\n".join(lines + [f"  {label}: {text}" for label, text in energy_facts(results)])


def level_text(level: str | None) -> str:
    """Return a level of EN 17037 in words."""
    return {None: "not judged", levels.NO_LEVEL: "below the minimum"}.get(level, level or "")


def point_rows(results: list[DaylightResult]) -> list[list[Cell]]:
    """Return one row under `POINT_HEADER` for each calculation point."""
    rows: list[list[Cell]] = []
    for result in results:
        year, blank = result.year, [None] * len(result.daylight_factor)
        columns = [_listed(getattr(year, name), 3) if year else blank for name in _PER_POINT]
        for point, *figures in zip(
            _listed(result.points, 4), _listed(result.daylight_factor, 3), *columns, strict=True
        ):
            rows.append([*point, *figures, result.name, _status(result)])
    return rows


def room_rows(results: list[DaylightResult]) -> list[list[Cell]]:
    """Return one row under `ROOM_HEADER` for each room."""
    rows: list[list[Cell]] = []
    for result in results:
        year, energy = result.year, energy_data([result]) or {}
        row: list[Cell] = [result.name, result.outline.area, sum(each.area for each in result.windows)]
        row += [result.median_factor, result.level]
        row += [year.level, _mean(year.autonomy), _mean(year.useful), year.sda] if year else [None] * 4
        row.append(len(result.zones) or None)
        row += [energy.get(f"{kind}_kwh{unit}") for unit in ("", "_per_m2") for kind in ("uncontrolled", "controlled")]
        rows.append([*row, _status(result)])
    return rows


def _year_facts(result: DaylightResult, year: Year) -> list[tuple[str, str]]:
    hours = f"{result.start:02.0f}:00 to {result.end:02.0f}:00"
    low, high = USEFUL_LUX
    return [
        ("Weather", f"{year.name} ({year.source}), {result.place}; north {result.north:g}° anticlockwise from +Y"),
        ("EN 17037 by hours", level_text(year.level)),
        (f"Autonomy at {AUTONOMY_LUX:.0f} lx", f"mean {_mean(year.autonomy):.0%} of {hours}"),
        (
            f"Useful illuminance, {low:.0f} to {high:,.0f} lx",
            f"mean {_mean(year.useful):.0%}, {_mean(year.excessive):.0%} above",
        ),
        (SDA_LABEL, f"{year.sda:.0%}"),
    ]


def energy_facts(results: list[DaylightResult]) -> list[tuple[str, str]]:
    """Return some rooms' yearly energy in words, each figure with its label."""
    totals = energy_data(results)
    if totals is None:
        return []

    def amount(name: str) -> str:
        return f"{totals[name]:,.0f} kWh a year, {totals[f'{name}_per_m2']:.1f} kWh/m²"

    hours = next(each.energy.hours for each in results if each.energy)
    facts = [("Energy without control", f"{amount('uncontrolled_kwh')}, in {hours:,.0f} working hours")]
    if not any(each.has_daylight for each in results):
        return facts
    return [
        *facts,
        ("Energy dimmed to the targets, with no daylight", amount("without_daylight_kwh")),
        ("Energy with daylight control", f"{amount('controlled_kwh')}, which saves {totals['saving']:.0%}"),
    ]


def _verdict(demands: tuple[Demand, ...]) -> dict[str, Any] | None:
    return {"level": levels.level_of(demands), "demands": [asdict(each) for each in demands]} if demands else None


def _status(result: DaylightResult) -> str:
    return STALE if result.stale else "" if result.has_daylight else "No daylight"


def _mean(values: Floats) -> float:
    return float(values.mean(dtype=float))


def _listed(values: Floats, digits: int) -> list[Any]:
    return list((np.round(values.astype(float), digits) + 0.0).tolist())
