"""Reading the settings for daylight, with north and the place from wherever they are stated."""

from dataclasses import replace

from bpy.types import Scene

from ...engine.daylight.spec import DaylightSpec
from ..state import storage
from ..state.daylight import NO_CITY
from ..state.properties import Room, settings_of
from .bonsai import Geography, geography
from .settings import degrees

_OWN = "your setting"
_NO_NORTH = "Without it, north is taken to be +Y, so the year may be wrong. If need be, set north yourself (--north)."


def read_site(scene: Scene) -> Geography:
    """Return north and the place. The user's own settings come first."""
    own, site = settings_of(scene).daylight, geography(scene)
    if own.use_north:
        site = replace(site, north=degrees(own.north), north_source=_OWN)
    if own.use_place:
        latitude, longitude = round(own.latitude, 4), round(own.longitude, 4)
        site = replace(site, latitude=latitude, longitude=longitude, utc_offset=None, place_source=_OWN)
    return site


def read_daylight(scene: Scene, room: Room) -> DaylightSpec:
    """Return all that a room's daylight depends on, but for its brief."""
    own, site = settings_of(scene).daylight, read_site(scene)
    return DaylightSpec(
        transmittance=round(own.transmittance, 4) if own.use_transmittance else None,
        glazings={each.material.name_full: round(each.transmittance, 4) for each in own.glazings if each.material},
        north=site.north or 0.0,
        latitude=site.latitude,
        longitude=site.longitude,
        zone=site.utc_offset,
        city="" if own.city == NO_CITY else own.city,
        weather=storage.weather_of(scene),
        start=own.start,
        end=own.end,
        workdays=own.workdays,
        zones=room.daylight.zones if room.daylight.use_zones else None,
        ground=round(own.ground, 4),
        north_warning=f"{site.fault} {_NO_NORTH}" * bool(site.fault and site.north is None),
    )
