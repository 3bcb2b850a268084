"""A result as plain data for JSON, and as lines of text. docs/reference.md lists the keys."""

from dataclasses import asdict
from typing import Any

from ..base.arrays import Floats, at_height
from ..base.text import counted
from ..base.units import METRIC, Units
from ..design.option import LayerRecord
from ..design.result import Result
from ..geometry.layout import Layout
from ..light.glare import screen_luminance
from ..photometry.luminaire import Luminaire
from ..standard.criteria import Assessment
from ..standard.targets import NOT_CHECKED
from .project import Project
from .schedule import STALE, marks, schedule


def luminaire_data(luminaire: Luminaire) -> dict[str, Any]:
    """Return a luminaire's ratings and sizes."""
    names = ("name", "manufacturer", "source", "generic", "flux", "watts", "ra", "kelvin", "upward_share")
    sizes = {"body": asdict(luminaire.body), "opening": asdict(luminaire.opening)}
    said = {"warnings": list(luminaire.warnings), "corrections": list(luminaire.corrections)}
    glare = {"screen_luminance": screen_luminance(luminaire)}
    return {name: getattr(luminaire, name) for name in names} | sizes | glare | said


def result_data(result: Result) -> dict[str, Any]:
    """Return everything about a result that a program may want."""
    site = result.site
    search = result.search
    assessment = result.assessment
    standard = result.on_standard_grid
    criteria = [
        {name: getattr(each, name) for name in ("key", "label", "value", "limit", "unit", "at_most", "meets")}
        for each in assessment.criteria
    ]
    alternatives = [
        {
            "label": o.label,
            **_figures(result.assess(o)),
            "price": result.price(o),
            "controlled_kwh": o.controlled_kwh,
            "pattern": o.pattern_text,
            "luminaires": _placements(result, o.layout),
        }
        for o in result.options
    ]
    return {
        "room": result.name,
        "long_name": result.identity.long_name,
        "storey": result.identity.storey,
        "preset": result.identity.preset,
        "preset_source": result.identity.typing,
        **_figures(assessment),
        "stale": result.stale,
        "criteria": criteria,
        "not_checked": list(NOT_CHECKED),
        "advice": result.advice,
        "warnings": result.warnings,
        "luminaires": _placements(result, result.layout),
        "types": [
            luminaire_data(line.luminaire)
            | {"mark": line.mark, "count": line.count, "rows": list(map(asdict, line.rows))}
            for line in schedule(result)
        ],
        "layers": [_layer(result, index, record) for index, record in enumerate(result.option.layers)],
        "glare": [asdict(each) | {"luminaire": result.luminaires[each.luminaire].name} for each in result.option.glare],
        "offers": [asdict(each) | {"walls": [index + 1 for index in each.walls]} for each in result.offers],
        "points": (result.points.round(4) + 0.0).tolist(),
        "lux": result.lux.round(4).tolist(),
        "grid": site.grid,
        "standard_grid": standard and {"grid": standard.name, "em": standard.em, "u0": standard.u0},
        "walls": [
            {**asdict(figures), "length": wall.length, "middle": _in_world(result, wall.label_place(0, 0)[None])[0]}
            for wall, figures in result.walls
        ],
        "excluded": [
            {"name": area.name, "outline": (area.loops[0][:, :2].round(4) + 0.0).tolist()}
            for area in result.targets.excluded
        ],
        "shades": [
            {"object": each.name, "points": _in_world(result, each.points), "outline": _in_world(result, each.outline)}
            for each in result.shades
        ],
        "pattern": result.option.pattern_text,
        "regular": result.option.is_regular,
        "bound_covers": search.grid if search and search.bound is not None else None,
        "area": site.outline.area,
        "height": site.height,
        "reflectances": {each.name: each.reflectance for each in site.surfaces},
        "materials": [asdict(each) for each in site.materials],
        "maintenance_factor": result.targets.maintenance_factor,
        "quality": site.quality,
        "search": search
        and {name: getattr(search, name) for name in ("method", "symmetry", "seed", "positions", "history")},
        "lower_bound": search and search.bound,
        "is_minimum": result.is_minimum,
        "alternatives": alternatives,
        "version": result.version,
    }


def headline(figures: Assessment, units: Units = METRIC) -> str:
    """Return a layout's main figures on one line."""
    density = units.figure(figures.power_density or 0, "W/m²", 1)
    power = "power unknown" if figures.watts is None else f"{figures.watts:.0f} W ({density})"
    return f"{counted(figures.count, 'luminaire')}, Em {units.figure(figures.em, 'lx')}, U0 {figures.u0:.2f}, {power}"


def result_text(result: Result, units: Units = METRIC) -> str:
    """Return the verdict as the command line prints it."""
    figures = result.assessment
    lines = [
        f"{result.title}: {STALE + '. ' if result.stale else ''}{figures.verdict}",
        f"  {headline(figures, units)}",
    ]
    facts = [
        f"{e.mark}: {e.count} × {e.luminaire.name}" + f", in {e.rows_text}" * bool(e.rows) for e in schedule(result)
    ]
    facts += [result.option.pattern_text, result.bound_text, *glare_lines(result)]
    facts.append(f"Judged on {result.site.grid}")
    if standard := result.on_standard_grid:
        facts.append(f"On the standard's own grid: Em {standard.em:.0f} lx, U0 {standard.u0:.2f}")
    if result.walls:
        facts.append(
            f"Each wall, {units.name('lx')}: {', '.join(units.number(wall.em, 'lx') for _, wall in result.walls)}"
        )
    if result.targets.excluded:
        facts.append(f"Not assessed: {', '.join(area.name for area in result.targets.excluded)}")
    lines += [f"  {units.text(text)}" for text in facts if text]
    for each in (criterion.shown_in(units) for criterion in figures.criteria):
        verdict = {True: "pass", False: "FAIL", None: ""}[each.meets]
        lines.append(f"  {verdict:5}{each.label:28} {each.value_text:>10}  {each.limit_text}".rstrip())
    if result.screens_text:
        lines += [f"  {result.screens_text}", f"  Not checked: {', '.join(NOT_CHECKED)}"]
    for option in result.options if len(result.options) > 1 else ():
        other = result.assess(option)
        energy = "" if option.controlled_kwh is None else f", {option.controlled_kwh:,.0f} kWh a year under control"
        bullet = "*" if option is result.option else "-"
        lines.append(f"  {bullet} {option.label}: {headline(other, units)}{energy}. {other.verdict}")
    for offer in result.offers:
        walls = f" walls={','.join(str(index + 1) for index in offer.walls)}" * bool(offer.walls)
        lines.append(f"  Try adding: --layer {offer.kind} generic:{offer.product} mounting=free{walls}")
    lines += [f"  Note: {units.text(text)}" for text in result.advice] + [
        f"  Warning: {units.text(text)}" for text in result.warnings
    ]
    return "\n".join(lines)


def project_data(project: Project) -> dict[str, Any]:
    """Return what is to be said of several rooms beside their own results."""
    return {
        "skipped": {each.name: each.reason for each in project.unlit if each.is_skipped},
        "unknown_types": [each.name for each in project.results if each.identity.typing == "unknown"],
        "remarks": list(project.remarks),
    }


def project_text(project: Project) -> list[str]:
    """Return the last lines that the command line prints for several rooms."""
    if not project.is_building:
        return []
    failing = [each.name for each in project.results if each.stale or not each.assessment.meets]
    lines = [
        f"{len(project.rooms) - len(failing)} of {counted(len(project.rooms), 'room')} with results meet their targets"
    ]
    named = {
        "Do not pass": failing,
        "No result": [each.name for each in project.unlit if not each.is_skipped],
        "Skipped": [each.identity.title_of(each.name) for each in project.unlit if each.is_skipped],
        "Type unknown, taken as an office": [
            each.title for each in project.results if each.identity.typing == "unknown"
        ],
    }
    return lines + [f"  {title}: {', '.join(names)}" for title, names in named.items() if names]


def glare_lines(result: Result) -> list[str]:
    """Return each layer's UGR with the table entry or the observers that it comes from, if UGR is a criterion."""
    mark, glares = marks(result), result.option.glare if result.targets.ugr is not None else ()
    sources = {True: "from its table at", False: "at observers,"}
    return [f"{mark[each.luminaire]}: UGR {each.ugr:.1f} {sources[each.is_tabular]} {each.basis}." for each in glares]


def _layer(result: Result, index: int, record: LayerRecord) -> dict[str, Any]:
    along, across = record.found.along, record.found.across
    found = {"count": along.count, "spacing": along.pitch, "offset": along.offset, "direction": record.found.direction}
    found |= {"rows": across.count, "row_spacing": across.pitch, "row_offset": across.offset}
    total = sum(p.layer == index for p in result.layout)
    return {"kind": record.kind, "pattern": ", ".join([record.pattern, *record.departures]), "total": total} | found


def _in_world(result: Result, points: Floats) -> list[list[float]]:
    """Return points (n, 2) or (n, 3) of the room's frame in the world, with as many coordinates."""
    world = result.site.frame.to_world(points if points.shape[1] == 3 else at_height(points, 0))
    return list((world[:, : points.shape[1]].round(4) + 0.0).tolist())


def _figures(assessment: Assessment) -> dict[str, Any]:
    names = ("meets", "count", "em", "emin", "emax", "u0", "watts", "power_density", "yearly_kwh")
    return {name: getattr(assessment, name) for name in names}


def _placements(result: Result, layout: Layout) -> list[dict[str, Any]]:
    return [asdict(p) | {"luminaire": result.luminaires[p.luminaire].name} for p in layout]
