"""A result as plain data for JSON, and as lines of text. docs/reference.md lists the keys."""

from dataclasses import asdict
from typing import Any

from ..design.result import Result
from ..geometry.layout import Layout
from ..photometry.luminaire import Luminaire
from ..standard.criteria import Assessment
from .schedule import STALE


def luminaire_data(luminaire: Luminaire) -> dict[str, Any]:
    """Return a luminaire's ratings and sizes."""
    names = ("name", "manufacturer", "source", "generic", "flux", "watts", "ra", "kelvin", "upward_share")
    sizes = {"body": asdict(luminaire.body), "opening": asdict(luminaire.opening)}
    return {name: getattr(luminaire, name) for name in names} | sizes | {"warnings": list(luminaire.warnings)}


def result_data(result: Result) -> dict[str, Any]:
    """Return everything about a result that a program may want."""
    site = result.site
    search = result.search
    assessment = result.assessment
    criteria = [
        {name: getattr(each, name) for name in ("key", "label", "value", "limit", "unit", "at_most", "meets")}
        for each in assessment.criteria
    ]
    alternatives = [
        {
            "label": o.label,
            **_figures(result.assess(o)),
            "price": result.price(o),
            "luminaires": _placements(result, o.layout),
        }
        for o in result.options
    ]
    return {
        "room": result.name,
        **_figures(assessment),
        "stale": result.stale,
        "criteria": criteria,
        "advice": result.advice,
        "warnings": result.warnings,
        "luminaires": _placements(result, result.layout),
        "types": [luminaire_data(each) for each in result.used],
        "points": (result.points.round(4) + 0.0).tolist(),
        "lux": result.lux.round(4).tolist(),
        "grid": site.grid,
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


def headline(figures: Assessment) -> str:
    """Return a layout's main figures on one line."""
    power = "power unknown" if figures.watts is None else f"{figures.watts:.0f} W ({figures.power_density:.1f} W/m²)"
    return (
        f"{figures.count} luminaire{'s' * (figures.count != 1)}, Em {figures.em:.0f} lx, U0 {figures.u0:.2f}, {power}"
    )


def result_text(result: Result) -> str:
    """Return the verdict as the command line prints it."""
    figures = result.assessment
    lines = [f"{result.name}: {STALE + '. ' if result.stale else ''}{figures.verdict}", f"  {headline(figures)}"]
    lines += [
        f"  {text}"
        for text in (", ".join(each.name for each in result.used), result.bound_text, result.site.grid)
        if text
    ]
    for each in figures.criteria:
        verdict = {True: "pass", False: "FAIL", None: ""}[each.meets]
        lines.append(f"  {verdict:5}{each.label:28} {each.value_text:>10}  {each.limit_text}".rstrip())
    for option in result.options if len(result.options) > 1 else ():
        other = result.assess(option)
        lines.append(f"  {'*' if option is result.option else '-'} {option.label}: {headline(other)}. {other.verdict}")
    lines += [f"  Note: {text}" for text in result.advice] + [f"  Warning: {text}" for text in result.warnings]
    return "\n".join(lines)


def _figures(assessment: Assessment) -> dict[str, Any]:
    names = ("meets", "count", "em", "emin", "emax", "u0", "watts", "power_density", "yearly_kwh")
    return {name: getattr(assessment, name) for name in names}


def _placements(result: Result, layout: Layout) -> list[dict[str, Any]]:
    return [asdict(p) | {"luminaire": result.luminaires[p.luminaire].name} for p in layout]
