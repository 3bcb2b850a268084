"""The one read of a room: from the scene to a brief."""

from dataclasses import replace

import numpy as np
from bpy.types import Scene

from ...engine.design.brief import Brief, Location
from ...engine.geometry.layout import Layout, centres_of
from ...engine.geometry.surfaces import Model
from ...engine.photometry.luminaire import Luminaire
from ..state import storage
from ..state.properties import Room, settings_of
from .daylight import read_daylight
from .geometry import read_model
from .layers import read_arrangement, read_layer
from .places import is_automatic, marker_objects, read_grid, read_keep_outs, read_layout, read_location
from .settings import degrees, read_calculation, read_grid_spec, read_search, read_targets


def read_brief(scene: Scene, room: Room, layout: Layout | None = None, model: Model | None = None) -> Brief:
    """Return all that a room's design depends on.

    A `layout` takes the place of the room's luminaires. It finds the room if nothing else does, and may stand outside
    it. `model` is the whole scene's geometry, where that has been read for several rooms.
    """
    storage.require_known_format(scene)
    calculation = read_calculation(room)
    grid = read_grid(scene, room)
    standing = read_layout(scene, room) if layout is None else layout
    seeds = centres_of(standing) if layout or grid is None else grid.positions
    other_points = [centres_of(layout or ())] + ([] if calculation.points is None else [calculation.points])
    location = replace(read_location(scene, room, seeds), other_points=np.vstack(other_points))
    is_by_energy = room.rank_by == "energy"
    model = read_whole_model(scene) if is_by_energy and model is None else model
    return Brief(
        room_id=room.uid,
        name=room.name,
        location=location,
        luminaires=_products(scene, room),
        calculation=calculation,
        targets=read_targets(scene, room),
        search=read_search(room),
        rotation=degrees(room.rotation),
        grid_spec=read_grid_spec(room),
        grid=grid,
        grid_is_own=not is_automatic(scene, room),
        keep_outs=read_keep_outs(scene, room),
        layout=standing,
        library=storage.embedded(scene, [placement.luminaire for placement in standing]),
        prices=storage.prices(scene),
        rank_by=room.rank_by,
        long_name=room.long_name,
        arrangement=read_arrangement(scene, room.pattern),
        layers=tuple(read_layer(scene, layer) for layer in room.layers),
        model=read_model_near(scene, location) if model is None else model,
        daylight=read_daylight(scene, room) if is_by_energy else None,
        whole_model=model if is_by_energy else None,
    )


def read_whole_model(scene: Scene) -> Model:
    """Return all geometry, for several rooms or for daylight, which anything may shade."""
    return read_model(scene, marker_objects(scene))


def read_model_near(scene: Scene, location: Location) -> Model:
    """Return the geometry that can matter to a room: what is near its bounds, or all of it if it has none."""
    enclosure = location.enclosure()
    return read_model(scene, marker_objects(scene), (enclosure.frame, enclosure.reach) if enclosure else None)


def _products(scene: Scene, room: Room) -> tuple[Luminaire, ...]:
    """Return the room's own luminaire, or all those ticked for comparison."""
    ticked = [entry.key for entry in settings_of(scene).luminaires if entry.compare and room.compare]
    return tuple(storage.luminaire_of(scene, key) for key in ticked or [room.luminaire])
