"""Slabs for the spaces that a model leaves without them, as when its structure is in another file.

A stair, shaft or void is open by design, so nothing is put across it between two storeys.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..base.arrays import UP, Floats, at_height, dot, norm
from ..base.steps import TICK, Progress, Steps
from ..geometry import sampling
from ..geometry.outline import Outline, chained, inward_normals, outline_of, section
from ..geometry.rays import CasterFactory
from ..geometry.roles import Role, role_of
from ..geometry.surfaces import WALL_NORMAL_Z, face_normals
from ..standard.names import SKIPPED, guess_type
from .building import SPACE, Body, Element, listed
from .facts import Facts

_SAMPLES = 400  # over a space's bounds
_CUT_HEIGHT = 0.5173  # m at which a space is cut: under any sloping roof, and off vertices at round heights
_EXACT_DECIMALS = 7  # of a metre: two triangles then agree on where their common edge is cut
_FAIR_SHARE = 0.2  # of a space: less than this is a landing, a beam or a wall's top, and not a floor or ceiling
_FLOOR_REACH = 0.6  # m over or under a space's bottom, for raised floors and for screeds that are not modelled
_HEAD_HEIGHT = 1.8  # m: a ceiling is looked for from here
_TOP_OVERLAP = 0.3  # m by which a space may rise past the floor of the next storey
_HIGHEST_PLENUM = 2.5  # m from a space's top to the next floor: a higher one may be a storey with no spaces
_THICKNESSES = (0.02, 0.2)  # m: the usual slab, and the least that is left where a ceiling hangs close under it
_MARGIN = 0.1  # m past a space's outline, so that the slabs of two rooms meet under a partition
_SHARPEST_MITRE = 0.25  # 1 + the cosine of a corner's turn, under which its mitre is cut short
_NO_DECK = re.compile(r"Ifc(Site|Geographic|Door)")  # terrain is no floor


@dataclass(frozen=True, eq=False)
class _Space:
    """A space's outline and sample points (n, 2) in the world's plan, and the heights of its bottom and top."""

    element: Element
    outline: Outline
    xy: Floats
    bottom: float
    top: float
    kind: str | None

    def share_under(self, other: "_Space") -> float:
        """Return the share of this one's plan that lies within another's."""
        low, high = (
            np.maximum(self.outline.box[0], other.outline.box[0]),
            np.minimum(self.outline.box[1], other.outline.box[1]),
        )
        return float(other.outline.contains(self.xy).mean()) if (low < high).all() else 0.0


class _Decks:
    """The faces of some elements that are not upright, for vertical rays."""

    def __init__(self, elements: list[Element], caster: CasterFactory) -> None:
        corners = np.concatenate([np.empty((0, 3, 3)), *(element.corners() for element in elements)])
        normals = face_normals(corners)
        self._caster = caster(corners[np.abs(normals[:, 2]) > WALL_NORMAL_Z * norm(normals)].astype("f4"))

    def distances(self, xy: Floats, start: float, end: float) -> Floats:
        """Return the metres to the first face from each plan point (n, 2) that has one between two heights."""
        origins = at_height(xy, start).astype("f4")
        directions = np.tile(UP * np.sign(end - start), (len(xy), 1)).astype("f4")
        triangles, runs = self._caster.first_hit(origins, directions, np.full(len(xy), abs(end - start), "f4"))
        return np.asarray(runs[triangles >= 0])

    def cover(self, xy: Floats, start: float, end: float) -> bool:
        """Return whether a fair share of some plan points (n, 2) have a face between two heights."""
        return len(self.distances(xy, start, end)) >= _FAIR_SHARE * len(xy)


def assumed_slabs(
    elements: list[Element], facts: Facts, caster: CasterFactory
) -> Steps[tuple[list[Element], list[str]]]:
    """Return the floors and ceilings to add, one of each for a storey, and remarks that say so."""
    spaces = []
    for element in elements:
        if element.ifc_class == SPACE and (space := _space_of(element, facts)):
            spaces.append(space)
            yield TICK
    survey = _Survey(elements, spaces, caster)
    wanted: dict[tuple[str, str], list[Floats]] = defaultdict(list)
    names: dict[str, list[str]] = defaultdict(list)
    for index, space in enumerate(spaces):
        for part, top in (("floor", survey.missing_floor(space)), ("ceiling", survey.missing_ceiling(space))):
            if top is not None:
                wanted[part, space.element.storey].append(_slab(space.outline, top, survey.thickness(space, top)))
                names[part].append(space.element.name or "unnamed")
        yield Progress(index / len(spaces))
    storeys = {storey.global_id: storey.name for storey in facts.storeys}
    slabs = [
        _element(f"Assumed {part} {storeys.get(storey, '')}".strip(), storey, corners)
        for (part, storey), corners in wanted.items()
    ]
    return slabs, [_remark(part, numbers) for part, numbers in names.items()]


class _Survey:
    """What lies under and over the spaces."""

    def __init__(self, elements: list[Element], spaces: list[_Space], caster: CasterFactory) -> None:
        roles = {element: role_of(element.title) for element in elements if element.ifc_class != SPACE}
        loose = (Role.FURNITURE, Role.SERVICE, Role.STAIR)
        fabric = [each for each, role in roles.items() if role not in loose and not _NO_DECK.match(each.ifc_class)]
        self._spaces = spaces
        self._bottoms = np.array([space.bottom for space in spaces])
        self._floors = _Decks([each for each in fabric if each.predefined_type not in ("CEILING", "LANDING")], caster)
        self._ceilings = _Decks([each for each in fabric if each.predefined_type == "CEILING"], caster)
        self._stairs = _Decks([each for each, role in roles.items() if role == Role.STAIR], caster)

    def missing_floor(self, space: _Space) -> float | None:
        """Return the height of the floor that a space lacks, or None."""
        has_floor = self._floors.cover(space.xy, space.bottom + _FLOOR_REACH, space.bottom - _FLOOR_REACH)
        return None if has_floor or self._is_well(space) else space.bottom

    def missing_ceiling(self, space: _Space) -> float | None:
        """Return the height of the next storey's floor over a space that is open to that storey, or None."""
        rises = self._bottoms - space.top
        is_next = (rises > -_TOP_OVERLAP) & (rises < _HIGHEST_PLENUM) & (self._bottoms > space.bottom + _HEAD_HEIGHT)
        above = [self._spaces[index] for index in np.flatnonzero(is_next)]
        shares = {other: share for other in above if (share := space.share_under(other))}
        closed = {other: share for other, share in shares.items() if not self._is_well(other)}
        under_wells = sum(shares.values()) - sum(closed.values())
        if space.kind in SKIPPED or sum(closed.values()) < _FAIR_SHARE or under_wells > _FAIR_SHARE:
            return None
        level = max(closed, key=closed.__getitem__).bottom
        between = space.xy, space.bottom + _HEAD_HEIGHT, level + _FLOOR_REACH
        is_covered = self._ceilings.cover(*between) or self._floors.cover(*between)
        return None if is_covered or self._stairs.cover(*between) else level

    def thickness(self, space: _Space, top: float) -> float:
        """Return the thickness of a slab over a space's plan that stays clear of any ceiling hung under it."""
        least, usual = _THICKNESSES
        return max(float(self._ceilings.distances(space.xy, top, top - usual).min(initial=usual)), least)

    def _is_well(self, space: _Space) -> bool:
        """Return whether a space is meant to be open to what is below it."""
        if space.kind in SKIPPED:
            return True
        if space.kind == "stairs":
            below = (other for other in self._spaces if other.bottom < space.bottom - _HEAD_HEIGHT)
            if any(space.share_under(other) > _FAIR_SHARE for other in below):
                return True
        return self._stairs.cover(space.xy, space.bottom - _THICKNESSES[1], space.bottom - _HIGHEST_PLENUM)


def _space_of(element: Element, facts: Facts) -> _Space | None:
    """Return a space in plan, or None if it is not a room's or has no closed outline."""
    known = facts.spaces.get(element.step_id)
    if known is None or known.is_gross_area:
        return None
    corners = element.corners()
    bottom, top = float(corners[..., 2].min()), float(corners[..., 2].max())
    sides = section(corners, bottom + min(_CUT_HEIGHT, (top - bottom) / 2))
    outline = outline_of(chained(sides.round(_EXACT_DECIMALS)))
    if not outline.loops:
        return None
    xy = outline.box[0] + sampling.square(_SAMPLES) * outline.size
    xy = xy[outline.contains(xy)]
    kind = "outdoor" if known.is_external else guess_type(known.long_name or known.number)
    return _Space(element, outline, xy, bottom, top, kind) if len(xy) else None


def _slab(outline: Outline, top: float, thickness: float) -> Floats:
    """Return the triangles (t, 3, 3) of a slab that is a little larger than an outline."""
    plan = _trapezoids(outline)
    edges = []
    for loop in outline.loops:
        wider = _widened(loop)
        plan += list(np.stack([loop, wider, np.roll(wider, -1, axis=0), np.roll(loop, -1, axis=0)], axis=1))
        rims = at_height(wider, top - thickness), at_height(wider, top)
        edges.append(np.stack([rims[0], np.roll(rims[0], -1, axis=0), np.roll(rims[1], -1, axis=0), rims[1]], axis=1))
    upper, lower = (at_height(np.concatenate(plan), z).reshape(-1, 4, 3) for z in (top, top - thickness))
    triangles = np.concatenate([upper, lower[:, ::-1], *edges])[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)
    return np.asarray(triangles[norm(face_normals(triangles)) > 0])


def _trapezoids(outline: Outline) -> list[Floats]:
    """Cut an outline at the y of each corner into figures of four corners (4, 2), anticlockwise."""
    starts, ends = outline.segments[:, 0], outline.segments[:, 1]
    figures = []
    for low, high in pairwise(np.unique(starts[:, 1])):
        crosses = (starts[:, 1] > low) != (ends[:, 1] > low)
        a, b = starts[crosses], ends[crosses]
        shares = (np.array([low, high]) - a[:, 1:]) / (b[:, 1:] - a[:, 1:])
        xs = a[:, :1] + shares * (b[:, :1] - a[:, :1])
        for left, right in xs[np.argsort(xs.sum(axis=1))].reshape(-1, 2, 2):
            figures.append(np.array([(left[0], low), (right[0], low), (right[1], high), (left[1], high)]))
    return figures


def _widened(loop: Floats) -> Floats:
    """Return the corners (n, 2) of a loop whose sides have moved out by the margin."""
    leaving = inward_normals(np.stack([loop, np.roll(loop, -1, axis=0)], axis=1))
    arriving = np.roll(leaving, 1, axis=0)
    mitres = (leaving + arriving) / np.maximum(1 + dot(leaving, arriving), _SHARPEST_MITRE)[:, None]
    return np.asarray(loop - _MARGIN * mitres)


def _element(name: str, storey: str, slabs: list[Floats]) -> Element:
    """Return slabs (t, 3, 3) as one element. It has no style, and so takes the usual reflectances."""
    vertices, corners = np.unique(np.concatenate(slabs).reshape(-1, 3), axis=0, return_inverse=True)
    triangles = corners.reshape(-1, 3)
    body = Body(name, vertices, triangles, np.zeros(len(triangles), int), (None,))
    return Element(0, "IfcSlab", name, storey, body, np.eye(4))


def _remark(part: str, names: list[str]) -> str:
    where = "under" if part == "floor" else "over"
    return (
        f"The model has no {part} {where} these spaces: {listed(sorted(names))}. Slabs with the usual reflectances are "
        f"assumed there, as the objects 'IfcSlab/Assumed {part}'. Export the model with its slabs to use the real ones."
    )
