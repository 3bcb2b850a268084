"""Ranking by a year's energy under daylight control, for which rows may be chosen to suit the windows."""

from collections.abc import Callable
from dataclasses import replace

from ..base.arrays import digest
from ..base.errors import LumPlaceError
from ..base.steps import Steps, stage
from ..daylight.fingerprint import settings_key, study_key
from ..daylight.solve import study_daylight, yearly_energy
from ..daylight.spec import DaylightSpec
from ..geometry.rays import CasterFactory
from ..search.choices import Choices, Fixed
from .brief import Brief
from .result import Result
from .studies import Studies

Meter = Callable[[Result], Steps[Result]]


def meter_for(brief: Brief, caster: CasterFactory, studies: Studies) -> Steps[Meter]:
    """Study a room's daylight, and return what gives a result's even layouts their `controlled_kwh`."""
    spec = brief.daylight
    if spec is None or spec.weather is None:
        remedy = "Open an EPW file under Daylight (--weather), or rank by something else"
        raise LumPlaceError(f"Ranking by energy needs a weather file. {remedy}.")
    for each in (*brief.luminaires, *(layer.luminaire for layer in brief.layers)):
        if not each.watts:
            raise LumPlaceError(f"Ranking by energy needs the power of '{each.name}'. Enter it under Ratings.")
    brief = replace(brief, model=brief.whole_model or brief.model)
    study, key = (yield from study_daylight(brief, spec, caster, studies)), energy_key(brief, spec)

    def metered(result: Result) -> Steps[Result]:
        options = list(result.options)
        for index, option in enumerate(options):
            if option.pattern or not index:
                year = yearly_energy(study, spec, option.layout, result.luminaires, result.targets)
                kwh = yield from stage(year, 1, 1, "Simulating a year")
                options[index] = replace(option, controlled_kwh=kwh, energy_key=key)
        return replace(result, options=tuple(options))

    return metered


def energy_key(brief: Brief, spec: DaylightSpec) -> str:
    """Return a hash of what a layout's yearly energy depends on, but for its targets. The model must be the whole."""
    watts = [each.watts for each in (*brief.luminaires, *(layer.luminaire for layer in brief.layers))]
    return digest(study_key(brief, spec), settings_key(spec), watts)


def other_rows(brief: Brief, result: Result) -> dict[str, Brief]:
    """Return briefs, by label, whose first layer has other lines than those found. What the user fixed stays."""
    drawn, records = brief.arrangement, result.option.layers
    if not (drawn.covers and records and result.option.pattern) or brief.search.method != "tidy":
        return {}
    fixed, found, others = drawn.choices, records[0].found, dict[str, Choices]()
    kept = replace(fixed, direction=found.direction) if drawn.kind == "rows" else fixed
    for step, word in ((1, "more"), (-1, "fewer")):
        if found.across.count and found.across.count + step and not fixed.across:
            others[f"one row {word}"] = replace(kept, across=Fixed(found.across.count + step))
        if found.along.count and found.along.count + step and not fixed.along and drawn.kind != "rows":
            others[f"one column {word}"] = replace(kept, along=Fixed(found.along.count + step))
    if drawn.kind == "rows" and not fixed:
        others["rows turned"] = Choices(direction=((found.direction or 0) + 90) % 180)
    return {label: replace(brief, arrangement=replace(drawn, choices=each)) for label, each in others.items()}
