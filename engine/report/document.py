"""The report: one self-contained HTML file that prints to A4. All text goes through `_t`."""

from collections.abc import Iterable
from html import escape

import numpy as np

from ..base.text import printable
from ..design.result import Result
from ..geometry.layout import centres_of
from ..light.glare import TABLE_REFLECTANCES, TABLE_ROOMS, screen_luminance, ugr_table
from ..photometry.luminaire import Luminaire
from ..standard.targets import NOT_CHECKED
from . import drawings
from .schedule import STALE, marks, schedule
from .summary import headline

_STYLE = """
@page { size: A4; margin: 15mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif } }
body { font: 9.5pt/1.35 system-ui, sans-serif; color: #1c1f24; max-width: 180mm; margin: auto;
  print-color-adjust: exact; -webkit-print-color-adjust: exact; overflow-wrap: anywhere }
section + section { break-before: page } .next { break-inside: avoid; margin-top: 8mm }
@media screen { section { margin: 12mm 0 } }
h1 { font-size: 18pt; margin: 0 } h2 { font-size: 11.5pt; margin: 5mm 0 1.5mm; break-after: avoid }
p { margin: 1.5mm 0 } ul { margin: 1mm 0; padding-left: 5mm } .quiet { color: #5b6270; font-size: 8.5pt }
.verdict { padding: 2.5mm 3.5mm; border-left: 1.5mm solid; margin: 3mm 0 }
.pass { color: #14622f } .fail { color: #a3231b } td.pass, td.fail { font-weight: 600 }
.verdict.pass { background: #e8f5ec } .verdict.fail { background: #fcebea }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
tr, svg, .pair { break-inside: avoid }
th, td { text-align: right; padding: 0.7mm 1.5mm; border-bottom: 0.2mm solid #d9dce1 } th { font-weight: 600 }
td:not(:first-child), th { overflow-wrap: normal } th:first-child, td:first-child, .prose td { text-align: left }
.prose td:first-child { width: 42mm } .prose td { overflow-wrap: anywhere }
.dense { font-size: 7.5pt } .dense td, .dense th { padding: 0.2mm 1mm } .columns { columns: 2; column-gap: 8mm }
.pair { display: flex; gap: 5mm; align-items: center } .pair svg { flex: none }
svg { display: block; max-width: 100% }
path, circle { fill: none; stroke-linecap: round; fill-rule: evenodd; clip-rule: evenodd }
text { font-size: 2.7px; text-anchor: middle; fill: #1c1f24 } text.small { font-size: 2px }
.halo { paint-order: stroke; stroke: #fff; stroke-width: 0.7px; stroke-linejoin: round }
.wall, .floor { stroke: #1c1f24; stroke-width: 0.6 } .floor { fill: #f6f7f9 }
.rule { stroke: #1c1f24; stroke-width: 0.2 }
.body { fill: #ffe9a8; stroke: #1c1f24; stroke-width: 0.2 } .ghost { fill: #fff6; stroke: #fff; stroke-width: 0.25 }
.points { stroke: #fffc; stroke-width: 0.5 } .unlit { stroke: #e5281b; stroke-width: 1.1 }
.isolux { stroke: #000a; stroke-width: 0.15 } .spot { fill: #fff; stroke: #000; stroke-width: 0.3 }
.guide { stroke: #9aa1ad; stroke-width: 0.1 } .task { stroke: #c2410c; stroke-width: 0.25; stroke-dasharray: 1 0.8 }
path.c0 { stroke: #d9730d; stroke-width: 0.5 } path.c90 { stroke: #1d6fc2; stroke-width: 0.5; stroke-dasharray: 1.5 1 }
text.c0 { fill: #d9730d } text.c90 { fill: #1d6fc2 }
"""
_LIMITS = (
    "Surfaces are diffuse, and luminaire bodies block no light. Daylight and emergency lighting are left out. "
    "This report says whether the design meets the targets listed in it; it is not a certification."
)


def report(results: list[Result]) -> bytes:
    """Return the report for one room or several."""
    sections = [_overview(results)] if len(results) > 1 else []
    for index, result in enumerate(results):
        sections += [
            _verdict(result, f"room{index}"),
            f'{_layout(result)}<div class="next">{_assumptions(result)}</div>',
        ]
    types = {luminaire.key: luminaire for result in results for luminaire in result.used}
    sections += [_data_sheet(luminaire) for luminaire in types.values()]
    title = results[0].name if len(results) == 1 else f"{len(results)} rooms"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_t(title)}: lighting report</title><style>{_STYLE}</style></head><body>\n"
        + "".join(f"<section>{section}</section>\n" for section in sections)
        + "</body></html>\n"
    ).encode()


def _t(value: object) -> str:
    return escape(printable(str(value)))


def _figure(value: float | None, digits: int = 0) -> str:
    return "–" if value is None else f"{value:.{digits}f}"


def _table(header: Iterable[str], rows: Iterable[Iterable[object]], style: str = "") -> str:
    def cell(value: object) -> str:
        verdict = {"pass": ' class="pass"', "fail": ' class="fail"', STALE: ' class="fail"'}.get(str(value), "")
        return f"<td{verdict}>{_t(value)}</td>"

    head = "".join(f"<th>{_t(name)}</th>" for name in header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f'<table class="{style}">{f"<thead><tr>{head}</tr></thead>" if head else ""}<tbody>{body}</tbody></table>'


def _list(title: str, items: Iterable[str]) -> str:
    body = "".join(f"<li>{_t(item)}</li>" for item in items)
    return f"<h2>{title}</h2><ul>{body}</ul>" if body else ""


def _heading(result: Result, what: str) -> str:
    stale = f'<p class="verdict fail"><b>{STALE}.</b> The scene has changed since these figures were computed.</p>'
    return f'<p class="quiet">{_t(what)}</p><h1>{_t(result.name)}</h1>{stale * result.stale}'


def _word(meets: bool | None) -> str:
    return {True: "pass", False: "fail", None: "–"}[meets]


def _overview(results: list[Result]) -> str:
    rows = [
        [
            r.name,
            f"{r.site.outline.area:.1f}",
            a.count,
            f"{a.em:.0f}",
            f"{a.u0:.2f}",
            _figure(a.watts),
            STALE if r.stale else _word(a.meets),
        ]
        for r in results
        for a in [r.assessment]
    ]
    totals: dict[str, int] = {}
    for line in (line for result in results for line in schedule(result)):
        totals[line.luminaire.name] = totals.get(line.luminaire.name, 0) + line.count
    rooms = _table(["Room", "Area, m²", "Luminaires", "Em, lx", "U0", "Power, W", "Verdict"], rows)
    counts = _table(["Luminaire", "Count"], totals.items())
    return f"<h1>Lighting report</h1><h2>Rooms</h2>{rooms}<h2>All luminaires</h2>{counts}"


def _verdict(result: Result, identifier: str) -> str:
    figures = result.assessment
    rows = [[each.label, each.value_text, each.limit_text or "–", _word(each.meets)] for each in figures.criteria]
    verdict = "Earlier figures" if result.stale else figures.verdict
    energy = "" if figures.yearly_kwh is None else f", {figures.yearly_kwh:.0f} kWh a year"
    extra = "Rows marked (extra) are information, and the standard limits UGR by the tabular method."
    small_print = [extra] * any(each.limit is None for each in figures.criteria)
    small_print += [result.screens_text, f"Not checked: {', '.join(NOT_CHECKED)}."]
    return (
        _heading(result, f"Lighting report · {result.targets.title or 'Own targets'}")
        + f'<p class="verdict {_word(figures.meets and not result.stale)}"><b>{_t(verdict)}.</b> '
        + f"{_t(headline(figures) + energy)}.</p>"
        + "<h2>Maintained illuminance on the working plane</h2>"
        + f'<p class="quiet">{_t(_plan_caption(result))}</p>'
        + drawings.false_colour_plan(result, identifier)
        + f"<h2>Criteria</h2>{_table(['Criterion', 'Value', 'Limit', 'Verdict'], rows)}"
        + f'<p class="quiet">{_t(" ".join(filter(None, small_print)))}</p>'
        + _list("Notes", result.advice)
        + _list("Warnings", result.warnings)
    )


def _plan_caption(result: Result) -> str:
    figures, standard = result.assessment, result.on_standard_grid
    words = [f"The calculation points have {figures.emin:.0f} to {figures.emax:.0f} lx."]
    if standard:
        words.append("Dots mark the edge of the assessed area and the standard's own, coarser grid, on which")
        words.append(f"Em is {standard.em:.0f} lx and U0 is {standard.u0:.2f}.")
    words.append("The border along walls, columns and tall furniture is not assessed.")
    words += ["Nor are the hatched areas."] * bool(result.targets.excluded)
    words += ["Red points cannot be lit."] * bool(result.shades)
    words += ["Each wall shows its mean lux."] * bool(result.walls)
    return " ".join(words)


def _layout(result: Result) -> str:
    lines = [
        [
            f"{line.mark} {each.name}",
            line.count,
            f"{each.flux:.0f}",
            _figure(each.watts, 1),
            _figure(line.watts),
            _figure(each.ra),
            _figure(line.price and line.price * line.count, 2),
        ]
        for line in schedule(result)
        for each in [line.luminaire]
    ]
    mark, frame = marks(result), result.site.frame
    places = [
        [
            f"{index + 1} {mark[p.luminaire]}",
            *(f"{v:.3f}" for v in xyz),
            f"{round(p.rotation - frame.angle, 1) % 360:g}°{'*' * bool(p.tilt or p.roll)}",
            f"{p.level:.0%}",
        ]
        for index, (p, xyz) in enumerate(zip(result.layout, frame.to_local(centres_of(result.layout)), strict=True))
    ]
    x, y, z = frame.origin
    tilted = " Luminaires marked * are tilted; the layout CSV gives their angles." * any(
        p.tilt or p.roll for p in result.layout
    )
    return (
        _heading(result, "Luminaire plan")
        + drawings.luminaire_plan(result)
        + '<p class="quiet">Seen from above. Dimensions are millimetres to the centres. Positions are metres '
        + f"from the lower left corner of the plan at floor level, at ({x:.3f}, {y:.3f}, {z:.3f}) in the model, "
        + f"with the plan turned {frame.angle:g}°.{tilted}</p>"
        + "<h2>Schedule</h2>"
        + _table(["Luminaire", "Count", "lm each", "W each", "W in all", "Ra", "Price in all"], lines)
        + '<h2>Positions</h2><div class="columns">'
        + _table(["No.", "x", "y", "z", "C0", "Level"], places, "dense")
        + "</div>"
    )


def _assumptions(result: Result) -> str:
    site = result.site
    targets = result.targets
    search = result.search
    length, width = site.outline.size
    rows = [
        (
            "Room",
            f"{site.outline.area:.1f} m² within {length:.2f} × {width:.2f} m, {site.height:.2f} m high",
        ),
        ("Calculation grid", site.grid),
        ("The standard's grid", site.standard_grid),
        ("Not assessed", ", ".join(area.name for area in targets.excluded)),
        ("Walls, mean lx", ", ".join(f"{wall.name}: {wall.em:.0f}" for _, wall in result.walls)),
        ("Maintenance factor", f"{targets.maintenance_factor:.2f}"),
        ("Reflectances", ", ".join(f"{each.name} {each.reflectance:.2f}" for each in site.surfaces)),
        (
            "Quality",
            f"{site.quality}; reflections: {'to convergence' if site.reflections is None else site.reflections}",
        ),
        ("Use", f"{targets.hours:g} hours a year; power is taken to fall in step with dimming"),
        (
            "Layout",
            "Made or changed by hand"
            if search is None
            else f"{result.option.label}: {result.option.pattern_text or f'from {search.positions} allowed positions'}",
        ),
    ]
    if search:
        rows.append(
            ("Search", f"method {search.method}, symmetry {search.symmetry}, seed {search.seed}. {result.bound_text}")
        )
    rows += [("Version", f"LumPlace {result.version}"), ("Limits", _LIMITS)]
    materials = [
        [
            each.name + " (estimated)" * each.estimated + " (IFC colour)" * each.from_ifc,
            f"{each.reflectance:.2f}",
            f"{each.transmittance:.2f}",
            f"{each.area:.1f}",
        ]
        for each in site.materials
    ]
    options = [
        [o.label, a.count, f"{a.em:.0f}", f"{a.u0:.2f}", _figure(a.watts), _figure(result.price(o), 2), _word(a.meets)]
        for o in result.options
        for a in [result.assess(o)]
    ]
    return (
        _heading(result, "Assumptions and search")
        + f"<h2>Assumptions</h2>{_table([], [row for row in rows if row[1]], 'prose')}"
        + f"<h2>Materials</h2>{_table(['Material', 'Reflectance', 'Transmittance', 'Area, m²'], materials)}"
        * bool(materials)
        + f"<h2>Alternatives</h2>{_table(['Layout', 'Count', 'Em, lx', 'U0', 'W', 'Price', 'Verdict'], options)}"
        * (len(options) > 1)
        + (f"<h2>The search's progress</h2>{drawings.progress_chart(search)}" if search and search.history else "")
    )


def _data_sheet(luminaire: Luminaire) -> str:
    body, opening = luminaire.body, luminaire.opening
    facts = [
        ("Maker", "None: a generic luminaire, not a product" if luminaire.generic else luminaire.manufacturer or "–"),
        ("File", luminaire.source),
        ("Flux", f"{luminaire.flux:.0f} lm, {luminaire.upward_share:.0%} upward"),
        ("Power", f"{_figure(luminaire.watts, 1)} W"),
        ("Colour", f"{_figure(luminaire.kelvin)} K, Ra {_figure(luminaire.ra)}"),
        ("Body", f"{body.x * 1000:.0f} × {body.y * 1000:.0f} × {body.height * 1000:.0f} mm{', round' * body.round}"),
        ("Luminous area", f"{opening.x * 1000:.0f} × {opening.y * 1000:.0f} mm"),
    ]
    if (luminance := screen_luminance(luminaire)) is not None:
        facts.append(("Luminance from 65°", f"{luminance:,.0f} cd/m² at full output"))
    if luminaire.corrections:
        facts.append(("Corrected by the user", "; ".join(luminaire.corrections)))
    glare = "<p>The file gives no luminous area, so UGR is undefined.</p>"
    if opening.area:
        finishes = ["/".join(f"{100 * value:.0f}" for value in each) for each in TABLE_REFLECTANCES]
        values = np.where((table := ugr_table(luminaire)) < 10, "<10", np.char.mod("%.1f", table))
        rows = [[f"{x}H × {y}H", *row] for (x, y), row in zip(TABLE_ROOMS, values, strict=True)]
        glare = (
            '<p class="quiet">Tabular method (CIE 190) at full output, with the 0.25 H spacing of CIE 117. '
            "Columns give the reflectances of ceiling, walls and reference plane: "
            "five viewed crosswise, then five endwise.</p>"
        ) + _table(["Room", *finishes, *finishes], rows, "dense")
    return (
        f'<p class="quiet">Luminaire</p><h1>{_t(luminaire.name)}</h1>'
        f'<div class="pair">{drawings.polar_diagram(luminaire)}{_table([], facts, "prose")}</div>'
        f"<h2>UGR table</h2>{glare}"
    )
