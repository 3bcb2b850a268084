"""The report's pages on daylight: a table of the rooms, and a page for each that has any."""

from ..base.units import Units
from ..daylight.result import NO_WINDOW, DaylightResult
from . import daylight_drawings as drawings
from .daylight import ENERGY_METHOD, daylight_facts, daylight_notes, energy_facts, level_text
from .html import STALE_BANNER, figure, listed, quiet, safe, table
from .schedule import STALE
from .svg import PAGE_WIDTH


def daylight_summary(results: list[DaylightResult], units: Units) -> str:
    """Return a building's daylight and energy, with a row for each room that has a window."""
    lit, dark = [each for each in results if each.has_daylight], [e.name for e in results if not e.has_daylight]
    header = ["Room", "Median daylight factor", "EN 17037 by factor", "by hours", "sDA", "kWh", "with control"]
    totals = [[label, units.text(text)] for label, text in energy_facts(results)]
    return (
        f"<h1>Daylight</h1><p>{len(lit)} of {len(results)} rooms have daylight.</p>"
        + f"{table([], totals, 'prose wide')}{quiet(ENERGY_METHOD)}" * bool(totals)
        + table(header, map(_row, lit), "dense") * bool(lit)
        + quiet("sDA 300/50% is without blinds." * any(each.year for each in lit))
        + quiet(f"No window or opening lets daylight into: {', '.join(dark)}." * bool(dark))
    )


def _row(result: DaylightResult) -> list[str]:
    year, energy = result.year, result.energy
    return [
        result.name + f" ({STALE.lower()})" * result.stale,
        f"{result.median_factor:.1f}%",
        level_text(result.level),
        level_text(year.level if year else None),
        f"{year.sda:.0%}" if year else "–",
        figure(energy.uncontrolled_kwh if energy else None),
        figure(energy.controlled_kwh if energy else None),
    ]


def daylight_page(result: DaylightResult, sheet: str, units: Units) -> str:
    """Return a room's daylight on one page."""
    pictures = ""
    if result.has_daylight:
        width = PAGE_WIDTH / 2 - 1 if result.year else PAGE_WIDTH
        plans = drawings.daylight_factor_plan(result, f"factor-{sheet}", width)
        plans += drawings.autonomy_plan(result, f"autonomy-{sheet}", width) if result.year else ""
        pictures = f'<div class="plans">{plans}</div>{quiet(drawings.key_to_plans(result))}'
        pictures += drawings.day_by_hour_chart(result) if result.year else ""
    facts = [[label, units.text(text)] for label, text in daylight_facts(result)]
    return (
        f'<div class="room"><h1>{safe(result.name)}: daylight</h1>{STALE_BANNER * result.stale}{pictures}'
        + table([], facts, "prose wide dense")
        + listed("Warnings", [units.text(text) for text in result.warnings if text != NO_WINDOW])
        + f"{quiet(*map(units.text, daylight_notes(result)))}</div>"
    )
