"""Rooms for the daylight tests, as the engine's own models, and a year of made-up weather."""

from functools import cache

import numpy as np

from lumplace.engine.base.steps import drain
from lumplace.engine.daylight.epw import parse_weather
from lumplace.engine.daylight.solve import study_daylight
from lumplace.engine.daylight.spec import DaylightSpec
from lumplace.engine.daylight.sun import HOURS, MONTH_LENGTHS, Place, midpoints, sun_directions
from lumplace.engine.design.brief import Bounds, Brief, Calculation, Location
from lumplace.engine.geometry.surfaces import Material, Mesh, Model
from lumplace.engine.photometry.generic import generic_luminaire

BLACK, GLASS = Material("Black", 0.0), Material("Glass", 0.3, 0.8)
FLOOR, CEILING, WALLS = Material("Floor", 0.2), Material("Ceiling", 0.7), Material("Walls", 0.5)
PLACE = Place(50.0, 14.0, 1.0)
PANEL = generic_luminaire("panel")
WINDOW = (1, 3, 1, 2.4)  # from x to x, and from z to z


def sheet(low, high):
    """The corners (4, 3) of a rectangle between two points that share one coordinate."""
    a, b = np.flatnonzero(np.array(low) != high)
    corners = np.array([low, low, high, low], float)
    corners[1, a], corners[3, b] = high[a], high[b]
    return corners


def solid(low, high):
    """The six faces of a box."""
    flat = np.eye(3, dtype=bool)
    return [sheet(np.where(axis, side, low), np.where(axis, side, high)) for axis in flat for side in (low, high)]


def pierced(axis, at, whole, hole):
    """A sheet square to an axis, round any hole. Both run from and to along each of the other two axes."""
    (a0, a1, b0, b1), (c0, c1, d0, d1) = whole, hole or (whole[1], whole[1], *whole[2:])
    parts = [(a0, c0, b0, b1), (c1, a1, b0, b1), (c0, c1, b0, d0), (c0, c1, d1, b1)]
    return [pane(axis, at, part) for part in parts if part[0] < part[1] and part[2] < part[3]]


def pane(axis, at, extent):
    return sheet(np.insert(np.array(extent[::2], float), axis, at), np.insert(np.array(extent[1::2], float), axis, at))


def shell(window=None, rooflight=None, back=None, depth=4, front=0, finishes=(FLOOR, CEILING, WALLS)):
    """A room 4 m wide and 3 m high, with walls of no thickness. Its window faces −Y, and any hole at the back +Y."""
    floor, ceiling, walls = finishes
    plan, end, side = (0, 4, front, front + depth), (0, 4, 0, 3), (front, front + depth, 0, 3)
    faces = [*pierced(1, front, end, window), *pierced(1, front + depth, end, back), pane(0, 0, side), pane(0, 4, side)]
    return [
        ("Floor", floor, [pane(2, 0, plan)]),
        ("Roof", ceiling, pierced(2, 3, plan, rooflight)),
        ("Walls", walls, faces),
    ]


def glazed(**more):
    return [*shell(WINDOW, **more), ("Pane", GLASS, [pane(1, 0, WINDOW)])]


def triangles_of(faces):
    return np.array(faces)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)


def model_of(parts):
    """A model of parts that each have a name, a material and faces."""
    parts = [part for part in parts if len(part[2])]
    materials = tuple(dict.fromkeys(material for _, material, _ in parts))
    meshes = []
    for _, material, faces in parts:
        vertices = triangles_of(faces).reshape(-1, 3).astype("f4")
        corners = np.arange(len(vertices)).reshape(-1, 3)
        meshes.append(Mesh(vertices, corners, np.full(len(corners), materials.index(material), "i4")))
    return Model(tuple(meshes), np.tile(np.eye(4), (len(parts), 1, 1)), materials, tuple(part[0] for part in parts))


def brief_of(parts, depth=4, front=0, points=None, **calculation):
    volume = triangles_of(solid((0, front, 0), (4, front + depth, 3)))
    points = None if points is None else np.array(points, float)
    location = Location(Bounds(volume.reshape(-1, 3), volume, np.empty((0, 2, 3))))
    settings = Calculation(points=points, **calculation)
    return Brief("room", "Room", model_of(parts), location, (PANEL,), settings, library={PANEL.key: PANEL})


def factors(parts, spec=None, **more):
    spec = spec or DaylightSpec(0.7)
    return drain(study_daylight(brief_of(parts, **more), spec)).at_points.daylight_factor(spec.ground)


def epw_rows(late=0.0, place=PLACE):
    """The fields of an EPW file's lines. Its days are cloudy at random, and its sun is some hours `late`."""
    days, times = midpoints(np.arange(HOURS))
    sines = np.maximum(sun_directions(PLACE, days, times + late)[:, 2], 0)
    clearness = np.random.default_rng(0).random(366)[days] ** 2
    direct, diffuse = np.round(1040 * clearness * sines**0.3), np.round((320 - 200 * clearness) * sines)
    total = np.round(diffuse + direct * sines)
    dates = [(month, day) for month, length in enumerate(MONTH_LENGTHS, 1) for day in range(1, length + 1)]
    rows = [["LOCATION", "Plzeň", "-", "CZE", "Test", 0, place.latitude, place.longitude, place.zone, 300]]
    rows += [["DESIGN CONDITIONS", 0], ["TYPICAL/EXTREME PERIODS", 0], ["GROUND TEMPERATURES", 0]]
    rows += [["HOLIDAYS/DAYLIGHT SAVINGS", "No", 0, 0, 0], ["COMMENTS 1"], ["COMMENTS 2"]]
    rows.append(["DATA PERIODS", 1, 1, "Data", "Sunday", " 1/ 1", "12/31"])
    for hour, light in enumerate(np.column_stack([total, direct, diffuse]).astype(int).tolist()):
        rows.append(
            [1999, *dates[hour // 24], hour % 24 + 1, 0, "?9", 12.5, 6.5, 70, 99000, 0, 0, 300, *light, *[0] * 19]
        )
    return [[str(field) for field in row] for row in rows]


def epw_text(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


@cache
def weather():
    return parse_weather(epw_text(epw_rows()).encode(), "test.epw")
