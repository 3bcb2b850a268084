"""How a room's layers share its ceiling: one grid of tiles for all that keep to tiles, and room for a band round it."""

from dataclasses import replace

import numpy as np

from ...base.arrays import SQUARE, Floats, dot, norm, turn
from ...geometry.ceiling import SettingOut, is_modular, set_out
from ...geometry.interior import Interior
from ...geometry.mounting import is_pendant
from ...geometry.outline import Outline, distance_to, inward_normals
from ...search.patterns.wings import runs_along
from ..brief import Brief
from ..rules import is_whole
from .lines import LineStart

_BAND = 0.9  # m along a wall that a row of luminaires takes from the field
_NEAR_A_ROW = 1.9  # m from the middle of a wall to a luminaire of the row along it
_SQUARE = 0.9  # of the walls that must run along the tiles, for rows before them to be even there
_NEVER_ON_TILES = ("wall_lights", "curve")


def with_mountings(interior: Interior, brief: Brief) -> Brief:
    """Return a brief in which each layer along lines, and each after the first, is either on tiles or free.

    Unless the user has said, such a layer keeps to the first one's tiles if it is recessed and fits them.
    """
    spec = brief.grid_spec
    first = set_out(interior, spec, brief.luminaire, brief.rotation)
    if not brief.arrangement.covers:
        spec = replace(spec, mounting=_mounting(brief, first))
        first = replace(first, on_tiles=spec.mounting == "tiles")
    walls = interior.outline.turned(-first.angle).walls
    is_square = (
        norm(np.diff(walls[runs_along(walls, 0) | runs_along(walls, 1)], axis=1)).sum()
        > _SQUARE * norm(np.diff(walls, axis=1)).sum()
    )
    first = replace(first, on_tiles=first.on_tiles and bool(is_square) and not brief.grid_is_own)
    layers = [
        replace(layer, mounting=_mounting(own, first))
        for layer, own in zip(brief.layers, brief.each_layer[1:], strict=True)
    ]
    return replace(brief, grid_spec=spec, layers=tuple(layers))


def _mounting(brief: Brief, tiles: SettingOut) -> str:
    arrangement, spec, body = brief.arrangement, brief.grid_spec, brief.luminaire.body
    if arrangement.kind == "wall_lights" or spec.mounting != "auto":
        return "free" if arrangement.kind == "wall_lights" else spec.mounting
    along, across = arrangement.choices.along, arrangement.choices.across
    is_recessed = not (is_pendant(brief.luminaire) or spec.suspension or arrangement.tilt or arrangement.end_to_end)
    fits = is_modular(body) or max(body.x, body.y) <= min(tiles.tile)
    is_whole_tiles = all(is_whole(pitch, min(tiles.tile)) for pitch in (along.pitch, across.pitch) if pitch)
    suits = is_recessed and fits and is_whole_tiles and along.offset is None and across.offset is None
    return "tiles" if tiles.on_tiles and suits and arrangement.kind not in _NEVER_ON_TILES else "free"


def shares_tiles(brief: Brief) -> bool:
    """Return whether a layer after the first keeps to tiles, in a brief whose mountings are settled."""
    return any(layer.mounting == "tiles" for layer in brief.layers)


def on_tiles_of(interior: Interior, brief: Brief, setting_out: SettingOut, pose: Floats) -> Brief:
    """Return a brief whose tiles are fixed so that the first layer has a luminaire at a pose (6,)."""
    body, tile = brief.luminaire.body, np.array(setting_out.tile)
    extent = np.ptp(turn(SQUARE * [body.x, body.y], pose[3] - setting_out.angle), axis=0)
    corner = pose[:2] - turn(tile * np.maximum(np.round(extent / tile), 1) / 2, setting_out.angle)
    origin = interior.frame.to_world(np.append(corner, 0))[:2].round(4)
    return replace(brief, grid_spec=replace(brief.grid_spec, origin=tuple(origin.tolist()), angle=setting_out.angle))


def inside_the_bands(outline: Outline, starts: list[LineStart]) -> Outline | None:
    """Return the floor less a band along each wall that has a row before it, or None if there is no such floor."""
    rows = [each.positions.lit[:, :2] for each in starts if each.brief.arrangement.kind in ("wall_row", "board_row")]
    if not rows:
        return None
    loop, points = max(outline.loops, key=lambda each: np.ptp(each, axis=0).prod()), np.vstack(rows)
    sides = np.stack([loop, np.roll(loop, -1, axis=0)], axis=1)
    normals = inward_normals(sides)
    before = sides.mean(axis=1) + _BAND * normals
    insets = _BAND * (
        distance_to(np.stack([points, points], axis=1)[:: len(points) // 300 + 1], before) < _NEAR_A_ROW - _BAND
    )
    earlier, its_inset = np.roll(normals, 1, axis=0), np.roll(insets, 1)
    cosines = dot(normals, earlier)
    own, other = (
        (a - cosines * b) / np.maximum(1 - cosines**2, 1e-6) for a, b in ((insets, its_inset), (its_inset, insets))
    )
    moved = loop + own[:, None] * normals + other[:, None] * earlier
    keeps_its_way = dot(np.roll(moved, -1, axis=0) - moved, sides[:, 1] - sides[:, 0]) > 0
    inner = Outline((moved, *(each for each in outline.loops if each is not loop)))
    is_sound = (
        insets.any()
        and keeps_its_way.all()
        and outline.contains((moved + np.roll(moved, -1, axis=0)) / 2 + 0.01 * normals).all()
    )
    return inner if is_sound and inner.size.min() > _BAND else None
