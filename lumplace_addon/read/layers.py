"""A room's layers as the engine's values."""

import re

import numpy as np
from bpy.types import Object, Scene

from ...engine.base.errors import RoomError
from ...engine.design.layers import spec
from ...engine.design.layers.spec import Arrangement, Guide
from ...engine.geometry.paths import chains
from ...engine.search.choices import Choices, Fixed
from ..state import storage
from ..state.layers import ACROSS, ALONG, CHOICES, Layer, PatternSettings
from .evaluated import read_shape
from .settings import degrees, marked, plain, work_surfaces

GUIDED = ("board_row", "tasks", "curve")
WALLED = ("wall_row", "wall_lights")
AIMED = ("wall_row", "board_row", "wall_lights", "curve")


def read_layer(scene: Scene, layer: Layer) -> spec.Layer:
    """Return one of the layers after a room's first."""
    drop = plain(layer.tiles.suspension) if layer.tiles.use_suspension else None
    luminaire, arrangement = storage.luminaire_of(scene, layer.luminaire), read_arrangement(scene, layer.pattern)
    return spec.Layer(luminaire, arrangement, degrees(layer.rotation), layer.tiles.mounting, drop)


def read_arrangement(scene: Scene, own: PatternSettings) -> Arrangement:
    """Return how a layer is drawn. Settings that its kind does not have count as unset."""
    kind = own.kind
    objects = marked(scene, own.guides) if kind in GUIDED else []
    return Arrangement(
        kind=kind,
        choices=read_choices(own),
        walls=wall_indices(own.walls) if kind in WALLED else (),
        guides=tuple(guide for obj in objects for guide in _guides(scene, obj, kind)),
        height=plain(own.height) if kind == "wall_lights" else Arrangement.height,
        tilt=degrees(own.tilt) if own.use_tilt and kind in AIMED else None,
        follows_slope=own.follows_slope and kind != "wall_lights",
        end_to_end=own.end_to_end and not spec.KINDS[kind].covers,
    )


def read_choices(own: PatternSettings) -> Choices:
    """Return the counts, spacings, offsets and direction that are fixed."""
    fixed = {name: getattr(own, name) for name in CHOICES[own.kind] if getattr(own, f"use_{name}")}
    along, across = (
        Fixed(fixed.get(count), *(None if name not in fixed else round(fixed[name], 4) for name in lengths))
        for count, *lengths in (ALONG, ACROSS)
    )
    return Choices(along, across, round(degrees(fixed["direction"]), 2) if "direction" in fixed else None)


def wall_indices(text: str) -> tuple[int, ...]:
    """Return the walls, from 0, that some numbers from 1 name."""
    words = re.split(r"[\s,;+]+", text.strip())
    if not all(re.fullmatch("[1-9][0-9]{0,3}", word) for word in words if word):
        raise RoomError(f"'{text[:40]}' is no list of walls. Give their numbers, such as 1, 3.")
    return tuple(sorted({int(word) - 1 for word in words if word}))


def _guides(scene: Scene, obj: Object, kind: str) -> list[Guide]:
    if kind != "curve":
        return work_surfaces(scene, obj)
    shape = read_shape(scene, obj)
    edges = shape.edges
    if len(shape.triangles):
        if np.ptp(shape.vertices[:, 2]) > 1e-3:
            raise RoomError(f"'{obj.name}' is a solid, and no line. Choose a curve with no bevel, or a mesh of edges.")
        sides = np.round(shape.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2, 3), 4)
        _, first, copies = np.unique(sides.sum(axis=1).round(4), axis=0, return_index=True, return_counts=True)
        edges = sides[first[copies == 1]]  # a flat face stands for its rim
    if not len(edges):
        raise RoomError(f"'{obj.name}' has no line to follow. Choose a curve, or a mesh of edges.")
    return [Guide(obj.name, points) for points in chains(edges)]
