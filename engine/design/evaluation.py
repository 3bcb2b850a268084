"""Judging a given layout. Every verdict that is shown comes from here, never from the search's own sums."""

from dataclasses import replace

from .. import VERSION
from ..base.steps import Steps, stage
from ..geometry.layout import Layout, same_light
from ..photometry.luminaire import Luminaire
from ..standard.survey import survey_key
from ..standard.targets import Targets
from .checks import layout_warnings, site_warnings
from .elevations import elevations_of
from .glare import glares_of
from .option import Option
from .result import Result
from .site import Site
from .study import Receivers, Study

BY_HAND = "by hand"


def evaluate_layout(
    study: Study, layout: Layout, luminaires: dict[str, Luminaire], targets: Targets, name: str = ""
) -> Steps[Result]:
    """Return the result of a layout, whose placements name their types by keys of `luminaires`."""
    receivers = yield from stage(study.receivers(targets, study.spacing_of(layout, luminaires)), 0, 0.2, "Evaluating")
    option = yield from stage(measure(study, receivers, BY_HAND, layout, luminaires), 0.2, 1, "Evaluating")
    used = {p.luminaire: luminaires[p.luminaire] for p in layout}
    site = yield from describe(study, receivers)
    return Result(name, site, targets, survey_key(targets), used, (option,), version=VERSION)


def revise(
    study: Study, result: Result, layout: Layout, luminaires: dict[str, Luminaire], targets: Targets
) -> Steps[Result]:
    """Return a result brought up to date with a layout and targets. The search's alternatives stay on offer."""
    luminaires, site = result.luminaires | luminaires, result.site
    # The points only ever get finer, so that the alternatives need not be measured again and again.
    spacings = site.spacing, study.spacing_of(layout or result.layout, luminaires)
    receivers = yield from study.receivers(targets, min((each for each in spacings if each), default=None))
    # The hand layout that is being edited is replaced; those that the user has switched away from are kept.
    options = [option for option in result.options if option.search or option is not result.option]
    points = len((receivers.plane or study.plane).points)  # another version may have laid them otherwise
    if (survey_key(targets), receivers.spacing, points) != (result.survey, site.spacing, len(site.points)):
        site = yield from describe(study, receivers)
        for index, old in enumerate(options):
            new = yield from measure(study, receivers, old.label, old.layout, luminaires)
            shades = old.shades if targets.excluded == result.targets.excluded == () else ()
            options[index] = replace(old.lit_as(new), shades=shades)
    chosen = next((i for i, option in enumerate(options) if same_light(option.layout, layout)), len(options))
    if chosen == len(options):
        names = [BY_HAND, *(f"{BY_HAND} {n + 2}" for n in range(len(options)))]
        label = next(name for name in names if all(option.label != name for option in options))
        by_hand = yield from measure(study, receivers, label, layout, luminaires)
        records = tuple(replace(record, pattern="", departures=()) for record in result.option.layers)
        options.append(replace(by_hand, layers=records, setting_out=result.option.setting_out))
    used = {p.luminaire: luminaires[p.luminaire] for option in options for p in option.layout}
    revised = replace(result, site=site, options=tuple(options), chosen=chosen, luminaires=used)
    return replace(revised, survey=survey_key(targets)).retargeted(targets)


def measure(
    study: Study, receivers: Receivers, label: str, layout: Layout, luminaires: dict[str, Luminaire]
) -> Steps[Option]:
    """Return a layout with its readings."""
    lighting = yield from stage(study.light(layout, luminaires), 0, 0.4)
    reading = yield from stage(study.read(lighting, receivers), 0.4, 0.6)
    readings = receivers.survey.split(reading)
    glares = glares_of(study, receivers, layout, luminaires, readings)
    picture = yield from stage(study.read(lighting, (yield from study.picture())), 0.6, 1)
    warnings = yield from layout_warnings(study.interior, lighting)
    filled = study.raster.filled(picture)
    return Option(label, layout, readings | glares.readings, filled, glares.tabular, warnings, glare=glares.each)


def describe(study: Study, receivers: Receivers) -> Steps[Site]:
    """Return the room as it was computed."""
    interior, plane, standard = study.interior, receivers.plane or study.plane, receivers.standard
    surfaces, materials = study.transport.finishes.summary
    warnings = yield from site_warnings(study, surfaces, materials)
    return Site(
        frame=interior.frame,
        outline=interior.outline,
        height=interior.height,
        box=interior.box,
        points=plane.points,
        grid=plane.description,
        raster=study.raster,
        surfaces=surfaces,
        materials=materials,
        quality=study.calculation.quality,
        reflections=study.calculation.reflections,
        warnings=warnings + plane.warnings,
        spacing=receivers.spacing,
        edge=plane.edge,
        standard_points=standard.points if standard else plane.points[:0],
        standard_grid=standard.description if standard else "",
        features=(yield from study.features()),
        elevations=elevations_of(receivers.survey),
        hatching=plane.hatching,
    )
