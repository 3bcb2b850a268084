"""The report's pages on a whole building: the cover, the summary and the storeys."""

import base64
from collections import Counter

from ..base.text import counted
from ..design.result import Result
from ..design.twins import symmetries
from ..light.finishes import is_flattering
from ..standard.presets import allowance
from . import drawings
from .html import Link, figure, listed, quiet, safe, table, word
from .project import Project, Storey
from .schedule import STALE, marks

_STOREY_PLAN = 215.0  # mm
_SHARED_BY = 4  # rooms, from which a warning stands once in the summary
_MOST_NAMED = 12


def like_rooms(results: list[Result]) -> list[list[Result]]:
    """Return rooms in groups that share a page: those that pass with one shape, type and layout."""
    groups: dict[object, list[list[Result]]] = {}
    ordered: list[list[Result]] = []
    for result in results:
        is_plain = (
            result.assessment.meets
            and result.option.pattern
            and not (result.stale or result.targets.tasks or result.targets.excluded)
        )
        counts = Counter((p.luminaire, p.level) for p in result.layout)
        limits = tuple((each.key, each.limit) for each in result.assessment.criteria)
        key = result.identity.preset, limits, frozenset(counts.items()), round(result.site.height, 1), _spread(result)
        kin = groups.setdefault(key if is_plain else len(ordered), [])
        group = next((each for each in kin if symmetries(each[0].site.outline, result.site.outline)), None)
        if group is None:
            kin.append(group := [])
            ordered.append(group)
        group.append(result)
    return ordered


def _spread(result: Result) -> tuple[float, ...]:
    """Return the luminaires' distances from their centre, which no turn or mirror changes."""
    count = len(result.layout)
    x, y = (sum(getattr(p, axis) for p in result.layout) / max(count, 1) for axis in "xy")
    return tuple(sorted(round(((p.x - x) ** 2 + (p.y - y) ** 2) ** 0.5 + 0.013, 1) for p in result.layout))


def shared_warnings(results: list[Result]) -> dict[str, list[str]]:
    """Return the warnings that many rooms have, with those rooms' names."""
    found: dict[str, list[str]] = {}
    for result in results:
        for text in result.warnings:
            found.setdefault(text, []).append(result.name)
    return {text: names for text, names in found.items() if len(names) >= _SHARED_BY}


def title_block(project: Project) -> list[tuple[str, str]]:
    """Return whose project it is."""
    rows = [("Project", project.name), ("Client", project.client), ("Author", project.author), ("Date", project.date)]
    return [row for row in rows if row[1]]


def picture(project: Project) -> str:
    """Return the project's render, if it has one."""
    kind = "png" if project.cover.startswith(b"\x89PNG") else "jpeg"
    return f'<img alt="Render" src="data:image/{kind};base64,{base64.b64encode(project.cover).decode()}">' * bool(
        project.cover
    )


def cover(project: Project) -> str:
    """Return the first page."""
    title = f"<p>Lighting design</p><h1>{safe(project.name or 'Lighting report')}</h1>"
    return f'<div class="cover">{title}{table([], title_block(project), "prose")}{picture(project)}</div>'


def summary(project: Project, sheets: dict[int, str]) -> str:
    """Return the building's verdict and totals, its room types, and every room that does not pass, with the reason."""
    units, results = project.units, project.results
    failing = [each for each in results if each.stale or not each.assessment.meets]
    missing, skipped = ([each for each in project.unlit if each.is_skipped == way] for way in (False, True))
    count, area = len(results) + len(missing), sum(each.site.outline.area for each in results)
    unchecked = sum(bool(each.assessment.unchecked) for each in results)
    said = f"{len(results) - len(failing)} of {counted(count, 'room')} meet their targets"
    said += f", {unchecked} with a criterion unchecked" * bool(unchecked)
    doubtful = sum(each not in failing and is_flattering(each.site.surfaces) for each in results)
    said += f", {doubtful} on reflectances that are implausibly high" * bool(doubtful)
    watts = (
        None
        if any(each.assessment.watts is None for each in results)
        else sum(each.assessment.watts or 0 for each in results)
    )
    power = "power unknown" if watts is None else f"{watts:,.0f} W, {units.figure(watts / area, 'W/m²', 1)}"
    totals = (
        f"{counted(sum(len(each.layout) for each in results), 'luminaire')} over {units.figure(area, 'm²')}: {power}."
    )
    reasons: list[list[object]] = [
        [Link(each.title, sheets[id(each)]), units.text(_reason(each, project))] for each in failing
    ]
    reasons += [[each.identity.title_of(each.name), units.text(each.reason)] for each in missing]
    left_out = [[each.identity.title_of(each.name), each.reason] for each in skipped]
    return (
        f'<h1>Summary</h1><p class="verdict {word(not failing and not missing)}"><b>{said}.</b> {safe(totals)}</p>'
        + _allowance(project)
        + f"<h2>Room types and their targets</h2>{_types(project)}"
        + f"<h2>Rooms that do not pass, and why</h2>{table([], reasons, 'prose')}" * bool(reasons)
        + f"<h2>Spaces left out</h2>{table([], left_out, 'prose dense')}" * bool(skipped)
        + listed("Warnings", _warnings(project))
    )


def _warnings(project: Project) -> list[str]:
    """Return the warnings that many rooms share, and name every room that has others."""
    results, shared = project.results, shared_warnings(project.results)
    named = {
        "These rooms may miss their targets with real finishes, as their IFC colours are too bright": [
            each.title for each in results if each.assessment.meets and is_flattering(each.site.surfaces)
        ],
        "The type of these rooms is assumed, as their names give no hint": [
            each.title for each in results if each.identity.typing == "unknown"
        ],
        "These rooms have warnings of their own on their sheets": [
            each.title for each in results if not shared.keys() >= set(each.warnings)
        ],
    }
    return [
        *project.remarks,
        *(f"{text}: {_some(names)}." for text, names in named.items() if names),
        *(f"{project.units.text(text)} ({_some(names)})" for text, names in shared.items()),
    ]


def _some(names: list[str]) -> str:
    return ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)


def _reason(result: Result, project: Project) -> str:
    if result.stale:
        return f"{STALE}. The scene has changed since it was computed."
    missed = [each.shown_in(project.units) for each in result.assessment.missed]
    shades = [f"'{shade.name}'" for shade in result.shades if shade.name]
    cause = (
        f"Some points lie in the shade of {', '.join(list(dict.fromkeys(shades))[:2])}." if shades else missed[0].advice
    )
    return " ".join([*(f"{each.label} is {each.value_text}, against {each.limit_text}." for each in missed), cause])


def _allowance(project: Project) -> str:
    """Allowances add up over a building, so no single room is judged on its own."""
    known = [(each, allowance(each.identity.preset, each.site.outline.area)) for each in project.results]
    known = [(each, watts) for each, watts in known if watts and each.assessment.watts is not None]
    if not (known and project.units.is_imperial):
        return ""
    used, allowed = sum(each.assessment.watts or 0 for each, _ in known), sum(watts or 0 for _, watts in known)
    verdict = "within" if used <= allowed else "over"
    rooms = f"The {counted(len(known), 'room')} whose allowance is known use {used:,.0f} W"
    return f"<p>{rooms}, which is {verdict} the {allowed:,.0f} W of ASHRAE 90.1-2022, space by space.</p>"


def _types(project: Project) -> str:
    units, groups = project.units, dict[tuple[object, ...], list[Result]]()
    for result in project.results:
        own = result.targets
        groups.setdefault((own.title or "Own targets", own.lux, own.u0, own.ugr, own.ra), []).append(result)
    rows = []
    for group in sorted(groups.values(), key=lambda each: -len(each)):
        own, area = group[0].targets, sum(each.site.outline.area for each in group)
        watts = [each.assessment.watts for each in group]
        density = None if None in watts else sum(filter(None, watts)) / area
        guessed = sum(each.identity.typing != "set" for each in group)
        limits = [units.number(own.lux, "lx"), figure(own.u0, 2), figure(own.ugr), figure(own.ra)]
        products = ", ".join(dict.fromkeys(mark for each in group for mark in marks(each).values()))
        rooms = f"{len(group)}{'*' * bool(guessed)}"
        rows.append(
            [
                own.title or "Own targets",
                rooms,
                units.number(area, "m²"),
                *limits,
                products,
                units.number(density, "W/m²", 1),
            ]
        )
    header = [
        "Type",
        "Rooms",
        units.name("m²"),
        f"Em, {units.name('lx')}",
        "U0",
        "UGR",
        "Ra",
        "Products",
        units.name("W/m²"),
    ]
    is_guessed = any(each.identity.typing != "set" for each in project.results)
    return table(header, rows) + quiet("* Some of these types are guessed or assumed, and not confirmed." * is_guessed)


def storey_pages(project: Project, storey: Storey, number: int, sheets: dict[int, str]) -> str:
    """Return a storey's plan, and the table of its rooms."""
    units = project.units
    rows = [
        [
            Link(each.title, sheets[id(each)]),
            each.identity.type_text,
            ", ".join(f"{sum(p.luminaire == key for p in each.layout)} {mark}" for key, mark in marks(each).items()),
            units.number(each.site.outline.area, "m²", 1),
            units.number(each.assessment.em, "lx"),
            f"{each.assessment.u0:.2f}",
            figure(each.assessment.watts),
            STALE if each.stale else word(each.assessment.meets),
            Link(sheets[id(each)], sheets[id(each)]),
        ]
        for each in storey.results
    ]
    header = ["Room", "Type", "Luminaires", units.name("m²"), f"Em, {units.name('lx')}", "U0", "W", "Verdict", "Sheet"]
    fails = any(each.stale or not each.assessment.meets for each in storey.results)
    return (
        f"<h1>{safe(storey.name or 'Plan')}</h1>"
        + quiet(
            "Maintained illuminance on the working planes, with the luminaires in white.",
            "Rooms outlined in red do not pass." * fails,
        )
        + drawings.storey_plan(storey.results, f"storey-{number}", _STOREY_PLAN)
        + table(header, rows, "dense left3")
    )
