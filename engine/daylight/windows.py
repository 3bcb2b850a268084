"""What each opening is, how large, and how much daylight lies behind it."""

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Bools, Floats, Ints, norm, transform
from ..base.steps import TICK, Steps
from ..geometry import sampling
from ..geometry.enclosure import MARGIN
from ..geometry.interior import Interior
from ..geometry.roles import Role
from ..geometry.surfaces import FLOOR_NORMAL_Z
from . import sky
from .glazing import Glazing
from .openings import Openings
from .surroundings import Surroundings

HOLE = "Open hole"
_PROBES_IN_ALL = 4000
_PROBES = (256, 2000)  # least and most for one opening
_SECOND_LOOK = 30_000  # paths that must all end in the dark before a room is said to have no daylight
_LEAD = 0.1  # m in front of an opening at which a probe starts
_THROUGH = 0.25  # m past it that a probe must get, which is past a door's leaf
# Along an opening's axes. The slanting probes are for louvres, which stop a square one.
_WAYS = np.array([(0, 0, 1), (0, 1, 1), (0, -1, 1), (1, 0, 1), (-1, 0, 1)])
_REVEAL, _SHAFT = 1.0, 6.0  # m past a hole in a wall or in a ceiling, within which glass is its glazing
_LEAST_AREA = 0.02  # m²: anything smaller is a crack, or the edge of a pane
_BEYOND = 0.35  # m past an opening at which to ask whether that is still the room
_OPEN_SKY = 0.5  # the brightness that an opening is credited with until its paths show otherwise


@dataclass(frozen=True, eq=False)
class Window:
    """A way in for daylight: the `name` of its object, or `HOLE`, and its clear `area` in m².

    `glazing` names its material, and is '' for a hole. `corners` (4, 3) run round it in the room's frame, and `normal`
    (3,) points out.
    """

    name: str
    area: float
    glazing: str
    transmittance: float
    is_assumed: bool
    corners: Floats
    normal: Floats

    @property
    def is_rooflight(self) -> bool:
        """Whether it is about level, and overhead."""
        return bool(self.normal[2] > FLOOR_NORMAL_Z)


def survey_windows(
    interior: Interior, openings: Openings, surroundings: Surroundings
) -> Steps[tuple[tuple[Window, ...], Floats]]:
    """Return the openings by which daylight enters, and the mean cd/m² (k,) behind each one under a sky of 1 cd/m²."""
    shares = sampling.square(int(np.clip(_PROBES_IN_ALL / len(openings), *_PROBES)))
    places = openings.points_at(shares)
    found, starts = [], []
    for index, points in enumerate(places):
        for way in _WAYS:
            is_open, glass = _probe(interior, surroundings, points, transform(way, openings.axes[index].T))
            if window := _window(surroundings, openings, index, shares, is_open, glass):
                break
        found.append(window)
        starts.append(points[is_open])
        yield TICK
    rows = np.repeat(np.arange(len(openings)), [len(each) for each in starts])
    origins = np.concatenate(starts)
    light = yield from _light_behind(surroundings, openings, origins, rows)
    if len(rows) and not light.any():
        again = np.repeat(np.arange(len(rows)), _SECOND_LOOK // len(rows) + 1)
        origins, rows = origins[again], rows[again]
        light = yield from _light_behind(surroundings, openings, origins, rows)
    beyond = openings.points_at(np.full((1, 2), 0.5))[:, 0] + _BEYOND * openings.axes[:, 2]
    is_inner = openings.two_sided & interior.outline.contains(beyond) & (yield from interior.in_air(beyond))
    windows = tuple(
        each for each, lit, inner in zip(found, light > 0, is_inner, strict=True) if each and lit and not inner
    )
    return windows, (light + _OPEN_SKY) / (np.bincount(rows, minlength=len(openings)) + 1)


def glazings_of(windows: tuple[Window, ...], surroundings: Surroundings) -> tuple[Glazing, ...]:
    """Return the glazings of some windows, largest first, and then the model's other glass, which may shade them."""
    present = np.flatnonzero(np.bincount(surroundings.tracer.surfaces.material_index))
    glazings = {each.name: each for index in present if (each := surroundings.panes.glazings[index])}
    sized = [replace(each, area=sum(w.area for w in windows if w.glazing == name)) for name, each in glazings.items()]
    return tuple(sorted(sized, key=lambda each: -each.area))


def opaque_windows(interior: Interior, is_glass: Bools, seen: set[int]) -> list[str]:
    """Return the names of the IFC windows among some objects that have no glass at all."""
    surfaces = interior.tracer.surfaces
    glazed = {surfaces.names[index] for index in np.unique(surfaces.name_index[is_glass[surfaces.material_index]])}
    return sorted({surfaces.names[index] for index in seen if surfaces.roles[index] == Role.WINDOW} - glazed)


def _probe(interior: Interior, surroundings: Surroundings, points: Floats, way: Floats) -> tuple[Bools, Ints]:
    """Return which points (m, 3) of an opening are not blocked, and the triangle (m,) of glass behind each, or −1.

    `way` (3,) is the probes' step for each metre outward.
    """
    tracer, slant = surroundings.tracer, float(norm(way))
    starts = (points - _LEAD * way).astype("f4")
    reach = np.full(len(points), slant * (_LEAD + (_SHAFT if way[2] > FLOOR_NORMAL_Z * slant else _REVEAL)), "f4")
    triangles, runs = tracer.caster.first_hit(starts, np.tile(way / slant, (len(points), 1)).astype("f4"), reach)
    is_glass = (triangles >= 0) & surroundings.panes.is_glass[tracer.surfaces.material_index[triangles]]
    is_hole = (triangles < 0) | (runs > slant * (_LEAD + _THROUGH))
    # A rectangle's rim may stand out in the open, beyond the room.
    is_hole &= interior.outline.contains(starts) & (starts[:, 2] > 0) & (starts[:, 2] < interior.box[1, 2] - MARGIN)
    return is_glass | is_hole, np.where(is_glass, triangles, -1)


def _window(
    surroundings: Surroundings, openings: Openings, index: int, shares: Floats, is_open: Bools, glass: Ints
) -> Window | None:
    """Describe an opening from its probes, which are at shares (m, 2) of its sides."""
    is_glazed = 2 * (glass >= 0).sum() > is_open.sum()
    counted = glass >= 0 if is_glazed else is_open
    area = float(openings.sizes[index].prod() * counted.mean())
    if area < _LEAST_AREA:
        return None
    (left, bottom), (right, top) = shares[counted].min(axis=0), shares[counted].max(axis=0)
    corners = openings.points_at(np.array([[left, bottom], [right, bottom], [right, top], [left, top]]))[index]
    where = corners.astype("f4"), openings.axes[index, 2].astype("f4")
    surfaces = surroundings.tracer.surfaces
    material = int(np.bincount(surfaces.material_index[glass[counted]]).argmax())
    glazing = surroundings.panes.glazings[material] if is_glazed else None
    if glazing is None:
        return Window(HOLE, area, "", 1.0, False, *where)
    name = surfaces.names[int(np.bincount(surfaces.name_index[glass[counted]]).argmax())]
    return Window(name, area, glazing.name, glazing.transmittance, glazing.is_assumed, *where)


def _light_behind(surroundings: Surroundings, openings: Openings, origins: Floats, rows: Ints) -> Steps[Floats]:
    """Return the summed cd/m² (k,) of paths that start outward from points (n, 3) of the openings in `rows` (n,)."""
    normals = openings.axes[rows, 2].astype("f4")
    rng = np.random.default_rng(11)
    directions = sampling.cosine(normals, *rng.random((2, len(rows)), "f4"))
    sums = yield from surroundings.luminance(origins, directions, rows, len(openings), rng)
    return np.asarray(sums[:, : sky.OVERCAST].sum(axis=1))
