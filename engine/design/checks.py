"""Warnings about a model or a layout whose numbers would be right for the input, but not for the real room."""

import numpy as np

from ..base.arrays import UP, Floats, norm
from ..base.steps import Steps
from ..geometry.ceiling import PENDANT_SHARE
from ..geometry.interior import Interior
from ..geometry.layout import centres_of
from ..light.finishes import MOST_REFLECTANCE, Finish
from ..light.sources import beneath_ceiling
from ..search.problem import overlaps
from .study import Lighting, Study

_NEAR_ONE = 0.9
_UNEVEN = 0.15
_OPEN_SHARE = 0.02
_LOST_SHARE = 0.15


def site_warnings(study: Study, surfaces: tuple[Finish, ...], materials: tuple[Finish, ...]) -> Steps[tuple[str, ...]]:
    """Return the warnings that hold whatever the layout."""
    interior, total = study.interior, sum(each.area for each in surfaces)
    found = [interior.size_warning] if interior.size_warning else []
    if (rise := float(np.ptp(interior.relief.heights))) > _UNEVEN:
        found.append(
            f"The floor's height varies by {rise:.2f} m, and the plane follows it. Check that it covers the room."
        )
    large = [each for each in materials if each.area > 0.01 * total and each.transmittance < 0.5]
    if bright := [each for each in large if each.reflectance >= _NEAR_ONE] or [
        s for s in surfaces if s.reflectance >= _NEAR_ONE
    ]:
        capped = f" Reflectances are capped at {MOST_REFLECTANCE}." * any(
            b.reflectance > MOST_REFLECTANCE for b in bright
        )
        found.append(
            f"The reflectance of {_names(bright)} is near 1, which overstates the light: white paint reflects "
            f"about 0.8. Darken it, or set it under Room > Reflectances.{capped}"
        )
    elif floor := [each for each in surfaces if each.name == "floor" and each.reflectance > 0.6]:
        found.append(
            f"The floor reflects {floor[0].reflectance:.2f}, where 0.2 to 0.4 is usual. "
            "If it is darker, set it under Room > Reflectances."
        )
    if guessed := [each for each in large if each.estimated]:
        found.append(f"The reflectance of {_names(guessed)} is assumed or estimated. See Room > Reflectances.")
    if study.calculation.points is not None:
        buried = int((~(yield from interior.in_air(study.plane.points + UP * 0.003))).sum())
        if buried:
            found.append(f"{buried} of the given points lie in a solid or outside the room. Check their coordinates.")
    return tuple(found)


def layout_warnings(interior: Interior, lighting: Lighting) -> Steps[tuple[str, ...]]:
    """Return the warnings about one lit layout."""
    found, layout = [], lighting.layout
    for name, way, lost in (("ceiling", UP, lighting.escaped[0]), ("floor", -UP, lighting.escaped[1])):
        if (share := np.isinf(interior.tracer.distance(interior.air, way)).mean()) > _OPEN_SHARE:
            where = "The room has no" if share > 0.9 else f"About {share:.0%} of the room has no"
            found.append(
                f"{where} {name}, and {lost:.0%} of the light is lost there. Model it, or enable it for renders."
            )
    if not found and lighting.escaped.sum() > _LOST_SHARE:
        found.append(
            f"{lighting.escaped.sum():.0%} of the light leaves through openings. Check that no wall is missing."
        )
    if not layout:
        return tuple(found)
    centres = interior.frame.to_local(centres_of(layout))
    if dark := int((~(yield from can_light(interior, centres))).sum()):
        found.append(f"{dark} of the luminaires cannot light the room: they lie outside it or in a solid. Move them.")
    types = [lighting.luminaires[p.luminaire] for p in layout]
    pendants = np.array([each.upward_share > PENDANT_SHARE for each in types])
    if (pendants & (interior.tracer.distance(beneath_ceiling(interior.tracer, centres), UP) < 0.1)).any():
        found.append("A luminaire with much upward light touches the ceiling. Give the grid a suspension.")
    clashing = 0
    for index, (placement, luminaire) in enumerate(zip(layout[:1000], types, strict=False)):
        spans = centres[index + 1 :] - centres[index]
        spans = spans[(norm(spans) < 3) & (np.abs(spans[:, 2]) <= max(luminaire.body.height, 0.01))]
        clashing += bool(
            len(spans)
            and overlaps(spans[:, :2] * 1.01, luminaire.body, placement.rotation - interior.frame.angle).any()
        )
    if clashing:
        found.append(f"{clashing} of the luminaires overlap another. Move or delete them.")
    return tuple(found)


def can_light(interior: Interior, positions: Floats) -> Steps[Floats]:
    """Return whether luminaires at positions (n, 3) are in the room's air."""
    return (yield from interior.in_air(beneath_ceiling(interior.tracer, positions)))


def _names(finishes: list[Finish]) -> str:
    return ", ".join(f"'{each.name}'" for each in finishes[:3]) + (" and others" if len(finishes) > 3 else "")
