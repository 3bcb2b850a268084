"""The points that no even layout can light, and what shades them."""

from dataclasses import replace

import numpy as np

from ..base.arrays import SQUARE, Floats, Ints, components, norm
from ..base.steps import Steps
from ..geometry.outline import convex_hull
from ..light.direct import quick_direct_lux
from ..standard.criteria import PLANE
from .estimate import Estimator
from .option import Option, Shade

_IN_HAND = 1.02  # times U0, asked for beside shaded points, as the edge of an area that is left out gets new points
RIMS = (0.0, 0.8)  # m round a shade in which points that are hard to light count with it, tried in turn
_MOST_SOURCES = 400  # positions that stand for a wholly lit ceiling
_DOUBTFUL = 0.2  # a point whose share of the mean is within this of U0 under that ceiling is hard to light
_SHADED = 0.25  # of its direct light lost to shadows, which makes the cause an object
_OUT_OF_REACH = 0.35  # a share of the mean so low that, with no shadow, the cause is a lack of positions
_MOST_TRACED = 1500  # points
_SAME_PLACE = 2.2  # spacings between points of one shade
_OUTLINE_SIDE = 1.9  # spacings round each of them, which reaches to just short of the next point that is lit
_BEHIND = 0.05  # m before the luminaire at which a shadow ray ends


def unlit_columns(estimator: Estimator, u0: float, rim: float) -> Steps[Ints]:
    """Return the plane's columns that stay dark even with every position lit, for a cause that can be named.

    With them come those within a `rim` of some metres that are hard to light.
    """
    task, columns = estimator.task, estimator.columns_of(PLANE)
    survey, shares = task.receivers.survey, _shares(estimator, columns)
    doubtful = np.argsort(shares)[: min(int((shares < u0 + _DOUBTFUL).sum()), _MOST_TRACED * 4)]
    sources, sensors = _sources(estimator), survey.at(columns[doubtful])
    angles = task.angles(sources)
    lit = yield from quick_direct_lux(task.study.interior.tracer, task.brief.luminaire, sources, angles, sensors)
    free = yield from quick_direct_lux(None, task.brief.luminaire, sources, angles, sensors)
    is_shaded = lit.sum(axis=0) < (1 - _SHADED) * free.sum(axis=0)
    is_unlit = is_shaded | (shares[doubtful] < min(u0, _OUT_OF_REACH))
    if rim and is_unlit.any():
        darkest = sensors.points[is_unlit][:: is_unlit.sum() // _MOST_SOURCES + 1]
        is_unlit |= norm(sensors.points[:, None] - darkest).min(axis=1) < rim
    return np.asarray(columns[doubtful[is_unlit]])


def ratio_beside(estimator: Estimator, unlit: Ints) -> float:
    """Return the ratio of U0 that the other points need, so as to pass once leaving some out has raised the mean."""
    lit = np.setdiff1d(estimator.task.receivers.survey.zones[PLANE], unlit)
    return _IN_HAND * max(float(_shares(estimator, lit).mean()) if len(lit) else 1.0, 1.0)


def _shares(estimator: Estimator, columns: Ints) -> Floats:
    """Return some columns' shares (k,) of the plane's mean, with every position lit."""
    task, survey = estimator.task, estimator.task.receivers.survey
    whole = task.response.total[task.free if len(task.free) else slice(None)].sum(axis=0)
    return survey.interpolated(whole, columns) / max(float((whole * survey.mean_weights(PLANE)).sum()), 1e-9)


def shades_of(estimator: Estimator, columns: Ints) -> Steps[tuple[Shade, ...]]:
    """Return some unlit columns as places, largest first, each with an outline that leaves them out."""
    task = estimator.task
    points = task.receivers.survey.at(columns).points.astype(float)
    plane = task.receivers.plane or task.study.plane
    spacing = min(
        task.receivers.spacing or np.inf, float(np.sqrt(task.study.interior.outline.area / len(plane.points)))
    )
    _, first, cell = np.unique(np.round(points[:, :2] / spacing), axis=0, return_index=True, return_inverse=True)
    a, b = np.nonzero(norm(points[first, None, :2] - points[first, :2]) < _SAME_PLACE * spacing)
    place = components(a, b, len(first))[cell.ravel()]
    shades = []
    for label in np.unique(place):
        own = points[place == label]
        outline = convex_hull((own[:, None, :2] + SQUARE * spacing * _OUTLINE_SIDE).reshape(-1, 2))
        shades.append(Shade((yield from shading_object(estimator, columns[place == label])), own, outline))
    return tuple(sorted(shades, key=lambda shade: -len(shade.points)))


def shading_object(estimator: Estimator, columns: Ints) -> Steps[str]:
    """Return the name of the object that keeps most light from some columns, or '' if they are hardly shaded."""
    task, sources = estimator.task, _sources(estimator)
    tracer = task.study.interior.tracer
    sensors = task.receivers.survey.at(columns[:: len(columns) // 20 + 1])
    free = yield from quick_direct_lux(None, task.brief.luminaire, sources, task.angles(sources), sensors)
    starts = np.tile(sensors.origins(tracer), (len(sources), 1))
    spans = np.repeat(sources, len(sensors), axis=0) - starts
    hits = yield from tracer.trace_all(starts, spans / norm(spans)[:, None], norm(spans) - _BEHIND, layers=1)
    lost = free.ravel()[hits.rays] * (1 - tracer.transmittance[hits.triangles])
    if lost.sum() < _SHADED * free.sum() / 2:
        return ""
    return tracer.surfaces.names[int(np.bincount(tracer.surfaces.name_index[hits.triangles], lost).argmax())]


def _sources(estimator: Estimator) -> Floats:
    positions = estimator.task.response.positions
    return np.random.default_rng(0).permutation(positions)[:_MOST_SOURCES]


def shade_note(shades: tuple[Shade, ...]) -> str:
    """Return what is to be said of the places that cannot be lit."""
    count = sum(len(shade.points) for shade in shades)
    names = list(dict.fromkeys(f"'{shade.name}'" for shade in shades if shade.name))
    cause = f"in the shade of {', '.join(names[:4])}" if names else "far from every allowed position"
    return (
        f"{count} point{'s lie' if count > 1 else ' lies'} {cause}, where no even layout gives enough light. "
        "The plan marks the place. Leave that area out, or give it a luminaire of its own."
    )


def with_shades(option: Option, estimator: Estimator, unlit: Ints) -> Steps[Option]:
    """Return an option with those of some columns, which were set aside, that it leaves dark."""
    if not len(unlit):
        return option
    task = estimator.task
    reading = np.zeros(len(task.fixed))
    for zone, columns in task.receivers.survey.zones.items():
        reading[columns] = option.readings[zone]
    least = ratio_beside(estimator, unlit) * (task.brief.targets.u0 or 0) * option.readings[PLANE].mean()
    dark = unlit[reading[unlit] < least]
    return replace(option, shades=(yield from shades_of(estimator, dark))) if len(dark) else option
