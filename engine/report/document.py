"""The report: one self-contained HTML file that prints to A4."""

from ..base.steps import Progress, Steps
from ..standard.targets import NOT_CHECKED
from . import building_pages as building
from .daylight_pages import daylight_page, daylight_summary
from .html import STYLE, Link, quiet, safe, table
from .product_pages import data_sheet, schedule_table
from .project import Project
from .room_pages import room_appendix, room_page
from .schedule import total_schedule

_LIMITS = (
    "Surfaces are diffuse, and luminaire bodies block no light. The border along walls, columns and tall furniture is "
    "not assessed. Rows marked (extra) are information. Power is taken to fall in step with dimming. This report says "
    "whether the design meets the targets listed in it; it is not a certification."
)
_LONG_CONTENTS = 70  # lines that fit a page


def report(project: Project) -> Steps[bytes]:
    """Return the report for one room or a building."""
    results, units, lines = project.results, project.units, total_schedule(project.results)
    first = (project.rooms or project.daylight)[0]
    unchecked = [each for each in NOT_CHECKED if each != "daylight" or not project.daylight]
    limits = quiet(_LIMITS, f"Not checked: {', '.join(unchecked)}.", f"Computed with LumPlace {first.version}.")
    parts: list[tuple[str, str, str]] = []  # each section's id, its line in the contents, and its body
    if results and project.is_building:
        yield from _building(project, parts, limits)
    elif results:
        title = quiet(" · ".join(value for _, value in building.title_block(project)))
        parts += [("cover", "", building.cover(project))] * bool(project.cover)
        page = room_page(results, "", units, spare=6 + 2 * len(project.remarks))
        parts.append(("room", "", f'<div class="room">{title}{page}{quiet(*project.remarks)}{limits}</div>'))
    yield from _daylight(project, parts)
    for line in lines:
        yield Progress(0.9, "Writing the data sheets")
        parts.append(
            (f"product-{len(parts)}", f"{line.mark} {line.luminaire.name}", data_sheet(line.luminaire, line.mark))
        )
    for index, result in enumerate(results if project.has_appendix else ()):
        yield Progress(0.95, "Writing the appendix")
        heading = "Appendix: positions, materials and search"
        parts.append((f"appendix-{index}", "" if index else heading, quiet(heading) + room_appendix(result, units)))
    if project.is_building:
        entries = [[Link(entry, name)] for name, entry, _ in parts if entry]
        listing = table([], entries, "dense" * (len(entries) > _LONG_CONTENTS))
        contents = f'<h1>Contents</h1><div class="columns">{listing}</div>'
        parts[:0] = [("cover", "", building.cover(project)), ("contents", "", contents)]
    name = project.name if project.is_building else results[0].title if results else first.name
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{safe(name)}: lighting report</title>"
        f"<style>{STYLE}</style></head><body>\n"
        + "".join(f'<section id="{key}">{body}</section>\n' for key, _, body in parts)
        + "</body></html>\n"
    ).encode()


def _daylight(project: Project, parts: list[tuple[str, str, str]]) -> Steps[None]:
    if project.is_building and project.daylight:
        parts.append(("daylight", "Daylight", daylight_summary(list(project.daylight), project.units)))
    shown = [each for each in project.daylight if each.has_daylight or not project.is_building]
    for number, result in enumerate(shown, 1):
        yield Progress(0.9, "Writing the pages on daylight")
        parts.append((f"D{number}", f"{result.name}: daylight", daylight_page(result, f"D{number}", project.units)))


def _building(project: Project, parts: list[tuple[str, str, str]], limits: str) -> Steps[None]:
    groups = building.like_rooms([result for storey in project.storeys for result in storey.results])
    sheets = {id(result): f"R{number}" for number, group in enumerate(groups, 1) for result in group}
    yield Progress(0, "Writing the summary")
    parts.append(("summary", "Summary", building.summary(project, sheets) + limits))
    for number, storey in enumerate(project.storeys):
        yield Progress(0.1, "Drawing the storeys")
        parts.append(
            (
                f"storey-{number}",
                f"Plan: {storey.name or 'all rooms'}",
                building.storey_pages(project, storey, number, sheets),
            )
        )
    parts.append(
        ("schedule", "Schedule", f"<h1>Schedule</h1>{schedule_table(total_schedule(project.results), project.units)}")
    )
    shared = building.shared_warnings(project.results)
    for index, group in enumerate(groups):
        yield Progress(0.2 + 0.7 * index / len(groups), "Writing the rooms' pages")
        sheet, more = sheets[id(group[0])], f" and {len(group) - 1} like it" * (len(group) > 1)
        page = room_page(group, sheet, project.units, shared)
        see_summary = quiet(
            "Warnings in the summary apply here too." * any(text in shared for each in group for text in each.warnings)
        )
        parts.append((sheet, f"{sheet} {group[0].title}{more}", f'<div class="room">{page}{see_summary}</div>'))
