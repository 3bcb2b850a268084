"""The report's pages on one room: its own page, and what it has in the appendix."""

from collections.abc import Container

import numpy as np

from ..base.units import Units
from ..design.layers.spec import KINDS
from ..design.result import Result
from ..geometry.layout import poses_of
from . import drawings, palette
from .boards import boards_of
from .charts import progress_chart
from .criteria_tables import criteria_tables
from .html import STALE_BANNER, figure, listed, quiet, safe, table, word
from .product_pages import schedule_table
from .schedule import marks, schedule
from .summary import glare_lines, headline
from .svg import PAGE_WIDTH

# Millimetres of the page: what the plans and the text may take together, and what a line of text and a board do.
_PAGE, _LINE, _BOARD = 222.0, 4.1, 36.0
_LOWEST_PLANS, _TALLEST_PLANS = 62.0, 165.0
_LINE_LENGTH = 125  # characters
_MOST_NAMED = 8  # rooms in a heading


def room_page(
    group: list[Result], sheet: str, units: Units, said_elsewhere: Container[str] = (), spare: int = 1
) -> str:
    """Return the page for a room, or for like rooms with one layout, whose first is drawn. It leaves `spare` lines."""
    result, figures = group[0], group[0].assessment
    warnings = [
        units.text(text)
        for text in dict.fromkeys(t for each in group for t in each.warnings)
        if text not in said_elsewhere
    ]
    notes = [units.text(text) for text in result.advice if not _is_for_the_designer(text)]
    criteria, criteria_lines = criteria_tables(result, units)
    facts = _facts(result, units)
    boards = boards_of(result)
    lines = (
        spare
        + criteria_lines
        + len(schedule(result))
        + len(group) / 2 * (len(group) > 1)
        + 2 * (bool(notes) + bool(warnings))
    )
    lines += (
        sum(len(text) // _LINE_LENGTH + 1 for text in (*warnings, *notes)) + 0.85 * len(" ".join(facts)) / _LINE_LENGTH
    )
    height = _PAGE - 22 - _LINE * lines - _BOARD * ((len(boards) + 1) // 2)
    is_two_pages = height < _LOWEST_PLANS  # the plans then need not be small
    height = _TALLEST_PLANS if is_two_pages else min(height, _TALLEST_PLANS)
    size = _plan_size(result, height)
    plans = drawings.false_colour_plan(result, f"plan-{sheet}", size, units) + drawings.luminaire_plan(
        result, size, units
    )
    elevations = "".join(
        f"<div><h2>{safe(board.task.name)}, in elevation</h2>"
        f"{drawings.elevation(board, (PAGE_WIDTH / 2 - 2, _BOARD - 6), palette.scale_top(result, units), units)}</div>"
        for board in boards
    )
    verdict = "Earlier figures" if result.stale else figures.verdict
    return (
        _heading(group, sheet)
        + f'<p class="verdict {word(figures.meets and not result.stale)}"><b>{safe(verdict)}.</b> '
        + f"{safe(headline(figures, units))}{' in ' + safe(result.name) if len(group) > 1 else ''}.</p>"
        + f'<div class="plans">{plans}</div>{quiet(*_caption(result, units))}<div class="plans">{elevations}</div>'
        + f"<h2>Criteria</h2>{criteria}"
        + f"<h2>Schedule</h2>{schedule_table(schedule(result), units, 'dense')}"
        + _like_rooms(group, units)
        + listed("Notes", notes)
        + listed("Warnings", warnings)
        + quiet(*facts)
    )


def _is_for_the_designer(note: str) -> bool:
    """How the search went is of no use to a client, and stands in the appendix."""
    return any(
        words in note
        for words in ("the number of luminaires", "took the layout of", "has the same shape", "set by hand")
    )


def _plan_size(result: Result, height: float) -> tuple[float, float]:
    """Return the size for each of two plans: side by side or one over the other, whichever draws the room larger."""
    sizes = (PAGE_WIDTH / 2 - 1, height), (PAGE_WIDTH, height / 2)
    return max(sizes, key=lambda size: float(((np.array(size) - 20) / result.site.outline.size).min()))


def _heading(group: list[Result], sheet: str) -> str:
    result = group[0]
    own, names = result.identity, ", ".join(each.name for each in group[:_MOST_NAMED])
    names += f" and {len(group) - _MOST_NAMED} more" * (len(group) > _MOST_NAMED)
    is_one_use = len({each.identity.long_name for each in group}) == 1
    typing = {"guessed": ", guessed from its name", "unknown": ", assumed"}.get(own.typing, "")
    storeys = ", ".join(dict.fromkeys(each.identity.storey for each in group))
    line = " · ".join(filter(None, [sheet, storeys, (result.targets.title or "Own targets") + typing]))
    return f"{quiet(line)}<h1>{safe(own.title_of(names) if is_one_use else names)}</h1>{STALE_BANNER * result.stale}"


def _caption(result: Result, units: Units) -> list[str]:
    figures, standard = result.assessment, result.on_standard_grid
    words = [f"Maintained illuminance, from {units.number(figures.emin, 'lx')} to {units.figure(figures.emax, 'lx')}."]
    if standard:
        words.append("Dots mark the assessed area's edge and the standard's own grid, on which")
        words.append(f"Em is {units.figure(standard.em, 'lx')} and U0 is {standard.u0:.2f}.")
    words += ["Hatched areas are not assessed."] * bool(result.targets.excluded or len(result.site.hatching))
    words += ["Red points cannot be lit."] * bool(result.shades)
    words.append(f"Dimensions are {'feet and inches' if units.is_imperial else 'millimetres'} to the centres.")
    return words


def _like_rooms(group: list[Result], units: Units) -> str:
    rows = [
        [
            each.title,
            units.figure(each.assessment.em, "lx"),
            f"U0 {each.assessment.u0:.2f}",
            word(each.assessment.meets),
        ]
        for each in group
    ]
    return f'<h2>Rooms with this layout, turned to suit</h2><div class="columns">{table([], rows, "dense")}</div>' * (
        len(group) > 1
    )


def _facts(result: Result, units: Units) -> list[str]:
    site, targets, figures = result.site, result.targets, result.assessment
    length, width = site.outline.size
    heights = sorted({round(p.z - site.frame.origin[2], 2) for p in result.layout}) or [0.0]
    mounted = f"{heights[0]:.2f}" + f" to {heights[-1]:.2f}" * (len(heights) > 1)
    levels = sorted({p.level for p in result.layout if p.level < 1})
    facts = [
        f"Floor {site.outline.area:.1f} m² within {length:.2f} × {width:.2f} m, height {site.height:.2f} m.",
        f"Layout: {result.option.pattern_text}." * bool(result.option.pattern),
        f"Mounted at {mounted} m" + f", dimmed to {', '.join(f'{each:.0%}' for each in levels)}" * bool(levels) + ".",
        *glare_lines(result),
        result.screens_text,
        f"Maintenance factor {targets.maintenance_factor:.2f}.",
        f"Reflectances: {', '.join(f'{each.name} {each.reflectance:.2f}' for each in site.surfaces)}.",
        f"Judged on {site.grid}, at {site.quality} quality"
        + f" with {site.reflections} reflections" * (site.reflections is not None)
        + ".",
        f"Not assessed: {', '.join(repr(area.name) for area in targets.excluded)}." * bool(targets.excluded),
        ""
        if figures.yearly_kwh is None
        else f"At {targets.hours:g} hours, it uses {figures.yearly_kwh:.0f} kWh a year.",
        f"Average to minimum is {1 / figures.u0:.1f}:1." if units.is_imperial and figures.u0 else "",
    ]
    return [units.text(each) for each in facts if each]


def room_appendix(result: Result, units: Units) -> str:
    """Return where each luminaire is, what was assumed of each material, and how the search went."""
    site, search, mark = result.site, result.search, marks(result)
    places = [
        [
            f"{index + 1} {mark[p.luminaire]}",
            *(units.number(value, "m", 3) for value in pose[:3]),
            f"{round(pose[3], 1) % 360:g}°{'*' * bool(p.tilt or p.roll)}",
            f"{p.level:.0%}",
        ]
        for index, (p, pose) in enumerate(zip(result.layout, poses_of(result.layout, site.frame).tolist(), strict=True))
    ]
    x, y, z = site.frame.origin
    where = f"Positions are in {units.name('m')} from the lower left corner of the plan at floor level, which is at "
    where += f"({x:.3f}, {y:.3f}, {z:.3f}) metres in the model, with the plan turned {site.frame.angle:g}°."
    tilted = "Luminaires marked * are tilted; the layout CSV gives their angles." * any(
        p.tilt or p.roll for p in result.layout
    )
    materials = [
        [
            each.name + " (estimated)" * each.estimated + " (IFC colour)" * each.from_ifc,
            f"{each.reflected:.2f}",
            f"{each.transmittance:.2f}",
            units.number(each.area, "m²", 1),
        ]
        for each in site.materials
    ]
    options = [
        [
            o.label,
            a.count,
            units.number(a.em, "lx"),
            f"{a.u0:.2f}",
            figure(a.watts),
            figure(result.price(o), 2),
            word(a.meets),
        ]
        for o in result.options
        for a in [result.assess(o)]
    ]
    how = ["The layout was made or changed by hand."]
    if search:
        how = [
            f"Method {search.method}, symmetry {search.symmetry}, seed {search.seed}.",
            f"{result.bound_text}." * bool(result.bound_text),
        ]
    how += [f"Layer {k + 1}: {KINDS[each.kind].title.lower()}." for k, each in enumerate(result.option.layers) if k]
    how += filter(_is_for_the_designer, result.advice)
    return (
        f"<h1>{safe(result.title)}</h1><h2>Positions</h2>{quiet(where, tilted)}"
        + f'<div class="columns">{table(["No.", "x", "y", "z", "C0", "Level"], places, "dense")}</div>'
        + f"<h2>Materials</h2>{table(['Material', 'Reflects', 'Passes', units.name('m²')], materials, 'dense')}"
        * bool(materials)
        + f"<h2>Search</h2>{quiet(*map(units.text, how))}"
        + table(["Layout", "Count", f"Em, {units.name('lx')}", "U0", "W", "Price", "Verdict"], options, "dense")
        * (len(options) > 1)
        + (progress_chart(search) if search and search.history else "")
    )
