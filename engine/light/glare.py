"""The unified glare rating: by the tabular method, and for observers in the real room. Also luminance for screens.

UGR = 8 log10(0.25 / Lb · Σ L² ω / p²), where L² ω = I² / (Ap r²) and Lb is the indirect lux at the eye over π.
The table's rooms are CIE 190's. Its luminaires are 0.25 H apart as in CIE 117; CIE 190 itself spaces them 1 H apart.
"""

import functools

import numpy as np

from ..base.arrays import Floats, at_height, centres, dot, norm, pairs, transform, turn
from ..base.steps import TICK, Steps
from ..geometry.layout import Placement, orientation_of
from ..geometry.rays import Tracer
from ..photometry.beam import throw_of
from ..photometry.luminaire import Luminaire
from .direct import Sensors
from .guth import position_index
from .sources import Sources

# The standard table's rooms, across and along in multiples of H, and its ceiling, wall and plane reflectances.
TABLE_ROOMS = (
    *((2, y) for y in (2, 3, 4, 6, 8, 12)),
    *((4, y) for y in (2, 3, 4, 6, 8, 12)),
    *((8, y) for y in (4, 6, 8, 12)),
    *((12, y) for y in (4, 6, 8)),
)
TABLE_REFLECTANCES = ((0.7, 0.5, 0.2), (0.7, 0.3, 0.2), (0.5, 0.5, 0.2), (0.5, 0.3, 0.2), (0.3, 0.3, 0.2))
_H = 2.0  # m from the eye up to the luminaires, in the table's rooms
_STEEPEST = np.cos(np.radians(85))  # the table counts no luminaire that is seen at a larger γ
_LEAST_DISTANCE = 1e-3  # m: keeps an eye at a luminaire's centre finite
_BANDS_A_ZONE = 4  # of the luminaire's bands of γ, which makes zones of 1° for the flux on the plane
_AZIMUTHS = 18  # in a quadrant, so 5° apart, for the same
_AREAS, _MOST_UPWARD = (0.005, 1.5), 0.65  # m² of luminous area, and the share of the flux, for which UGR holds
_SCREEN_GAMMAS = np.linspace(65, 85, 81)  # degrees at which screens mirror a luminaire, on the steps of its table
_SCREEN_PLANES = np.arange(0, 360, 0.5)  # degrees of C, on the same
_LEANING_STRIDE = 4  # of those steps, for a luminaire that leans, as each of a vault's has its own figure


def ugr(glare: Floats, indirect_lux: Floats) -> Floats:
    """Return UGR, no lower than 0, from Σ L² ω / p² and the indirect lux at the eye."""
    ratio = 0.25 * np.pi * glare / np.maximum(indirect_lux, 1e-9)
    return np.asarray(8 * np.log10(np.maximum(ratio, 1)))


def glare_terms(tracer: Tracer, sources: Sources, eyes: Sensors) -> Steps[Floats]:
    """Return L² ω / p² (sources, eyes) for eyes that look along their normals. A hidden luminaire gives none."""
    terms = np.zeros((len(sources), len(eyes)), "f4")
    for part in tracer.batches(len(sources), 2 * len(eyes) + 1):
        spans = sources.centres[part, None] - eyes.points
        ahead = dot(spans, eyes.normals)
        aside = spans[..., 0] * eyes.normals[:, 1] - spans[..., 1] * eyes.normals[:, 0]
        p = position_index(ahead, aside, spans[..., 2])
        source, eye = np.nonzero(np.isfinite(p))
        seen = tracer.visibility(eyes.points[eye], sources.probes[part][source, 0])
        own = transform(-spans[source, eye], sources.orientation.T)
        terms[part][source, eye] = _terms(sources.luminaire, own, p[source, eye]) * seen**2
        yield TICK
    return terms


def tabular_ugr(
    luminaire: Luminaire,
    across: float,
    along: float,
    view: float,
    reflectances: Floats,
    spacing: float = 0.25,
    lean: tuple[float, float] = (0, 0),
) -> Floats:
    """Return UGR (k,) for reflectances (k, 3) of ceiling, walls and reference plane.

    The room's sides and the luminaires' spacing are in multiples of H, their height above the eye. The observer sits
    at the middle of a wall and looks `along` the room, `view` degrees from C0: 0 is crosswise and 90 endwise.
    The default spacing is CIE 117's. Every luminaire has a `lean`, in degrees of tilt and roll.
    """
    counts = [max(1, round(side / spacing)) for side in (along, across)]
    xy = pairs(centres(0, along * _H, counts[0]), centres(-across * _H / 2, across * _H / 2, counts[1]))
    spans = at_height(xy, _H)
    counted = _H / norm(spans) >= _STEEPEST
    p = np.where(counted, position_index(xy[:, 0], xy[:, 1], spans[:, 2]), np.inf)
    glare = _terms(luminaire, _as_leaning(at_height(turn(-xy, view), -_H), lean), p).sum()
    wall_lux = _indirect_wall_lux(luminaire, across * _H, along * _H, np.asarray(reflectances))
    return ugr(glare, len(xy) * wall_lux)


def ugr_table(luminaire: Luminaire, spacing: float = 0.25) -> Floats:
    """Return the standard table (19, 10): TABLE_ROOMS by TABLE_REFLECTANCES, crosswise and then endwise."""
    finishes = np.array(TABLE_REFLECTANCES)
    views = [[tabular_ugr(luminaire, x, y, view, finishes, spacing) for view in (0, 90)] for x, y in TABLE_ROOMS]
    return np.array(views).reshape(len(TABLE_ROOMS), -1)


def is_tabular(placement: Placement, luminaire: Luminaire) -> bool:
    """Return whether the table applies: it is for a nearly level array of symmetrical beams over the whole room."""
    return not (placement.is_tilted or placement.on_wall) and throw_of(luminaire) is None


def outside_the_method(luminaire: Luminaire) -> str:
    """Return why UGR is doubtful for a luminaire, or ''."""
    area, (least, most) = float(luminaire.projected_area(np.eye(3)).max()), _AREAS
    causes = [f"its luminous area is {area:.2g} m²"] * bool(luminaire.opening.area and not least <= area <= most)
    causes += [f"{luminaire.upward_share:.0%} of its light goes upward"] * (luminaire.upward_share > _MOST_UPWARD)
    scope = f"which holds for {least} to {most} m² and at most {_MOST_UPWARD:.0%} upward light"
    said = f"{luminaire.name} is outside the range of the UGR method, {scope}: {' and '.join(causes)}."
    return f"{said} Take its UGR as a guide only." if causes else ""


@functools.lru_cache(256)
def screen_luminance(luminaire: Luminaire, lean: tuple[float, float] = (0, 0)) -> float | None:
    """Return the greatest mean luminance in cd/m² at 65° to 85° from straight down; None with no luminous area.

    `lean` is degrees of tilt and roll. Within 5° of its own face a luminaire shows too little area for a figure.
    """
    if not luminaire.opening.area:
        return None
    stride = _LEANING_STRIDE if any(lean) else 1
    c, gamma = np.meshgrid(np.radians(_SCREEN_PLANES[::stride]), np.radians(_SCREEN_GAMMAS[::stride]))
    directions = np.stack([np.sin(gamma) * np.cos(c), np.sin(gamma) * np.sin(c), -np.cos(gamma)], axis=-1)
    if any(lean):
        directions = _as_leaning(directions, lean)
        directions = directions[np.abs(directions[..., 2]) >= _STEEPEST]
    luminance = luminaire.towards(directions) / luminaire.projected_area(directions)
    return float(luminance.max())


def _as_leaning(vectors: Floats, lean: tuple[float, float]) -> Floats:
    """Return vectors (..., 3) of a level luminaire's frame in that of one with some tilt and roll."""
    return transform(vectors, orientation_of(np.array([0, *lean])).T) if any(lean) else vectors


def _terms(luminaire: Luminaire, spans: Floats, p: Floats) -> Floats:
    """Return L² ω / p² for spans (n, 3) from luminaires to the eye, in the luminaire's own frame."""
    distance = np.maximum(norm(spans), _LEAST_DISTANCE)
    directions = spans / distance[:, None]
    area = luminaire.projected_area(directions)
    return np.where(area > 0, (luminaire.towards(directions) / distance / p) ** 2 / np.maximum(area, 1e-9), 0)


def _indirect_wall_lux(luminaire: Luminaire, x: float, y: float, reflectances: Floats) -> Floats:
    """Return the mean indirect lux (k,) on the walls from one luminaire, with the room as three uniform surfaces."""
    flat = x * y
    walls = 2 * _H * (x + y)
    facing = _parallel_form_factor(x / _H, y / _H)
    to_flat = (1 - facing) * flat / walls
    factors = np.array([[0, 1 - facing, facing], [to_flat, 1 - 2 * to_flat, to_flat], [facing, 1 - facing, 0]])
    upward = luminaire.flux * luminaire.upward_share
    on_plane = _flux_on_plane(luminaire, x, y)
    direct = np.array([upward / flat, (luminaire.flux - upward - on_plane) / walls, on_plane / flat])
    balance = np.eye(3) - factors * reflectances[:, None]
    total = np.linalg.solve(balance, np.tile(direct[:, None], (len(reflectances), 1, 1)))
    return np.asarray(total[:, 1, 0] - direct[1])


def _flux_on_plane(luminaire: Luminaire, x: float, y: float) -> float:
    """Return the mean lumens that go straight to the reference plane, over luminaires about H apart."""
    bands = len(luminaire.zonal_flux) // 2
    reach = _H * np.tan(np.radians(centres(0, 90, bands // _BANDS_A_ZONE)))[:, None]
    azimuth = np.radians(centres(0, 90, _AZIMUTHS))
    inside = 1.0
    for side, run in ((x, reach * np.cos(azimuth)), (y, reach * np.sin(azimuth))):
        places = centres(0, side, max(1, round(side / _H)))
        inside = inside * np.searchsorted(places, side - run) / len(places)
    zone_flux = luminaire.zonal_flux[:bands].reshape(-1, _BANDS_A_ZONE).sum(axis=1)
    return float((zone_flux * np.mean(inside, axis=1)).sum())


def _parallel_form_factor(x: float, y: float) -> float:
    """Return the form factor between facing rectangles whose sides are x and y times their distance."""
    a, b = np.sqrt(1 + x * x), np.sqrt(1 + y * y)
    total = np.log(a * b / np.sqrt(1 + x * x + y * y)) + x * b * np.arctan(x / b) + y * a * np.arctan(y / a)
    return float(2 * (total - x * np.arctan(x) - y * np.arctan(y)) / (np.pi * x * y))
