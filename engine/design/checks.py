"""Warnings about a model or a layout whose numbers would be right for the input, but not for the real room."""

from dataclasses import replace

import numpy as np

from ..base.arrays import UP, Bools, Floats
from ..base.steps import Steps
from ..geometry.enclosure import PLAUSIBLE_HEIGHTS
from ..geometry.footprints import Footprints
from ..geometry.interior import OPEN_AIR, SURFACE_LIFT, Ceiling, Interior
from ..geometry.layout import centres_of, poses_of
from ..geometry.mounting import is_pendant
from ..geometry.openness import missing_walls
from ..geometry.walls import walls_of
from ..light.finishes import MOST_REFLECTANCE, Finish, display_colours
from ..light.sources import beneath_ceiling
from ..photometry.luminaire import Luminaire
from .coverage import unassessed
from .study import Lighting, Study

_NEAR_ONE = 0.9  # a reflectance clearly over white paint's
_BRIGHT_FLOOR = 0.6  # a reflectance well over a usual floor's
_LARGE_SHARE = 0.01  # of the room's surface: a material on less hardly changes the light
_GLAZING = 0.5  # a transmittance from which a material's reflectance hardly matters
_UNEVEN = 0.15  # m: about one step, and so more than a change of finish
_OPEN_SHARE = 0.02  # of the room without ceiling or floor: less is a gap in the mesh
_ALL_OPEN = 0.9  # of the room, likewise: with more, it has none to speak of
_LOST_SHARE = 0.15  # of the light: more than doors and windows should let out
_LEAST_SUSPENSION = 0.1  # m: nearer the ceiling, upward light has no room to spread
_MOST_CHECKED = 1000  # luminaires tested for overlap, as the work grows with the square of their number
_TOUCHING = 0.006  # m by which bodies that are placed edge to edge may seem to overlap
_ROUND_BODY = 0.8  # of its diameter: the side of the square that stands for a round body
_MOST_NAMES, _MOST_WALLS = 3, 4  # in one warning, to keep it short


def site_warnings(study: Study, surfaces: tuple[Finish, ...], materials: tuple[Finish, ...]) -> Steps[tuple[str, ...]]:
    """Return the warnings that hold whatever the layout."""
    interior = study.interior
    found = [interior.size_warning] if interior.size_warning else _on_ceiling(study) + (yield from _on_walls(interior))
    rise = float(np.ptp(interior.relief.heights))
    if rise > _UNEVEN:
        found.append(
            f"The floor's height varies by {rise:.2f} m, and the plane follows it. Check that it covers the room."
        )
    total = sum(each.area for each in surfaces)
    large = [each for each in materials if each.area > _LARGE_SHARE * total and each.transmittance < _GLAZING]
    bright = _near_one(large) or _near_one(surfaces)
    if shown := display_colours(surfaces):
        figures = ", ".join(f"{each.name} {each.reflectance:.2f}" for each in shown)
        found.append(
            f"Some reflectances are implausible as finishes ({figures}). They are IFC colours, which are often only "
            "for display. Use 0.7/0.5/0.2 for the project, or set them under Room > Reflectances (--reflectances)."
        )
    if bright and not (shown and all(each.from_ifc for each in bright)):
        is_capped = any(each.reflectance > MOST_REFLECTANCE for each in bright)
        capped = f" Reflectances are capped at {MOST_REFLECTANCE}." if is_capped else ""
        found.append(
            f"The reflectance of {_names(bright)} is near 1, which overstates the light: white paint reflects "
            f"about 0.8. Darken it, or set it under Room > Reflectances.{capped}"
        )
    elif not shown and (
        floor := [each for each in surfaces if each.name == "floor" and each.reflectance > _BRIGHT_FLOOR]
    ):
        found.append(
            f"The floor reflects {floor[0].reflectance:.2f}, where 0.2 to 0.4 is usual. "
            "If it is darker, set it under Room > Reflectances."
        )
    if guessed := [each for each in large if each.estimated]:
        found.append(f"The reflectance of {_names(guessed)} is assumed or estimated. See Room > Reflectances.")
    if study.calculation.points is None and not interior.size_warning:
        found += yield from unassessed(interior, study.calculation.plane.height)
    if study.calculation.points is not None:
        in_air = yield from interior.in_air(study.plane.points + UP * SURFACE_LIFT)
        buried = int((~in_air).sum())
        if buried:
            found.append(f"{buried} of the given points lie in a solid or outside the room. Check their coordinates.")
    return tuple(found)


def _on_ceiling(study: Study) -> list[str]:
    interior, given = study.interior, study.calculation.ceiling_height
    if interior.ceiling is Ceiling.SKY:
        return [OPEN_AIR]
    if interior.ceiling is Ceiling.ASSUMED and given:
        return [f"A ceiling is assumed at {given:g} m, as you set. It is not in the model, so renders lack it."]
    if interior.ceiling is Ceiling.ASSUMED:
        return [
            f"The room has no ceiling, so one is assumed at {interior.height:.2f} m. Model it, or set its height with "
            "Assume Ceiling under Room > Bounds and Grid (--ceiling-height)."
        ]
    if interior.height < PLAUSIBLE_HEIGHTS[0]:
        return [f"Half of this space is under {interior.height:.2f} m high. Exclude the parts where nobody can stand."]
    return []


def _on_walls(interior: Interior) -> Steps[list[str]]:
    missing = yield from missing_walls(interior)
    walls = [wall for wall, is_missing in zip(walls_of(interior.outline), missing, strict=True) if is_missing]
    if not walls or interior.ceiling is Ceiling.SKY:
        return []
    names = []
    for wall in walls[:_MOST_WALLS]:
        x, y, _ = interior.frame.to_world(np.array([*wall.label_place(0, 0), 0]))
        names.append(f"{wall.name} ({wall.length:.1f} m long, at X {x:.1f}, Y {y:.1f})")
    listed = ", ".join(names) + " and others" * (len(walls) > _MOST_WALLS)
    return [
        f"Not in the model: {listed}. Light leaves there, and wall illuminance is not checked there. Model what is "
        "missing or enable it for renders, unless the room is open on that side."
    ]


def layout_warnings(interior: Interior, lighting: Lighting) -> Steps[tuple[str, ...]]:
    """Return the warnings about one lit layout."""
    found = []
    layout = lighting.layout
    for name, way, lost in (("ceiling", UP, lighting.escaped[0]), ("floor", -UP, lighting.escaped[1])):
        share = np.isinf(interior.tracer.distance(interior.air, way)).mean()
        if share > _OPEN_SHARE and interior.ceiling is not Ceiling.SKY:
            where = "The room has no" if share > _ALL_OPEN else f"About {share:.0%} of the room has no"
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
    lit = yield from can_light(interior, centres)
    dark = int((~lit).sum())
    if dark:
        found.append(f"{dark} of the luminaires cannot light the room: they lie outside it or in a solid. Move them.")
    types = [lighting.luminaires[p.luminaire] for p in layout]
    pendants = np.array([is_pendant(each) for each in types])
    clearance = interior.tracer.distance(beneath_ceiling(interior.tracer, centres), UP)
    if (pendants & (clearance < _LEAST_SUSPENSION)).any():
        found.append("A luminaire with much upward light touches the ceiling. Give the grid a suspension.")
    clashing = _overlapping(poses_of(layout[:_MOST_CHECKED], interior.frame), types[:_MOST_CHECKED])
    if clashing:
        found.append(f"{clashing} of the luminaires overlap another. Move or delete them.")
    return tuple(found)


def _overlapping(poses: Floats, types: list[Luminaire]) -> int:
    """Return how many luminaires, at poses (n, 6), overlap a later one."""
    parts = []
    for luminaire in dict.fromkeys(types):
        body, scale = luminaire.body, _ROUND_BODY if luminaire.body.round else 1
        own = poses[[each is luminaire for each in types]]
        parts.append(Footprints.of(own, replace(body, x=scale * body.x, y=scale * body.y)))
    bodies = Footprints.joined(parts)
    same_level = bodies.heights[:, None, 0] < bodies.heights[:, 1]
    return int(np.triu(bodies.meeting(bodies, -_TOUCHING) & same_level & same_level.T, 1).any(axis=1).sum())


def can_light(interior: Interior, positions: Floats) -> Steps[Bools]:
    """Return whether luminaires at positions (n, 3) are in the room's air."""
    return (yield from interior.in_air(beneath_ceiling(interior.tracer, positions)))


def _near_one(finishes: list[Finish] | tuple[Finish, ...]) -> list[Finish]:
    return [each for each in finishes if each.reflectance >= _NEAR_ONE]


def _names(finishes: list[Finish]) -> str:
    listed = ", ".join(f"'{each.name}'" for each in finishes[:_MOST_NAMES])
    return f"{listed} and others" if len(finishes) > _MOST_NAMES else listed
