"""The saved settings and results of daylight. As in `properties`, names, enum numbers and defaults are the format."""

import bpy

from ...engine.daylight.glazing import USUAL_TRANSMITTANCE
from ...engine.daylight.levels import CITIES
from ...engine.daylight.spec import MOST_ZONES
from ...engine.daylight.sun import DAYS
from . import relay
from .declaring import Items, choice, count, declared, hidden_text, number, switch
from .groups import INPUT, Group, turn

NO_CITY = "none"
ELECTRIC, FACTOR, AUTONOMY, MOMENT = "electric", "factor", "autonomy", "moment"
_VIEW = relay.to_daylight("view_changed")
_CITIES = [(NO_CITY, "No City", "Judge the daylight factor by the weather file, if there is one")] + [
    (name, name, f"Median diffuse daylight of {each.diffuse_lux:,.0f} lx") for name, each in CITIES.items()
]
_VIEWS = [
    (ELECTRIC, "Night", "The luminaires alone, on which the verdict rests"),
    (FACTOR, "Factor", "The daylight factor under an overcast sky"),
    (AUTONOMY, "Year", "The share of the working hours in which daylight gives 300 lx"),
    (MOMENT, "Time", "Sun, sky and dimmed luminaires together in the active room, at a date and time"),
]
_TRANSMITTANCE = "Visible transmittance of the whole window, however many panes it has, as on its data sheet"


class GlazingSettings(Group):
    material: bpy.types.Material | None = declared("Pointer", type=bpy.types.Material, name="Material", update=INPUT)
    transmittance: float = number("Passes", _TRANSMITTANCE, USUAL_TRANSMITTANCE, 0, 1, 2, INPUT)


class DaylightSettings(Group):
    use_transmittance: bool = switch("Set Glazing", "Give all glazing one transmittance", False, INPUT)
    transmittance: float = number("All Glazing", _TRANSMITTANCE, USUAL_TRANSMITTANCE, 0, 1, 2, INPUT)
    glazings: Items[GlazingSettings] = declared("Collection", type=GlazingSettings)
    ground: float = number("Ground", "Reflectance of the ground, where the model has none", 0.2, 0, 1, 2, INPUT)
    use_north: bool = switch("Own North", "Set north yourself, and not from Sun Position or the IFC file", False, INPUT)
    north: float = turn("North", "Anticlockwise from +Y, seen from above")
    use_place: bool = switch("Own Place", "Set the place yourself, and not from Sun Position or the IFC", False, INPUT)
    latitude: float = number("Latitude", "Degrees north", 50, -90, 90, 2, INPUT)
    longitude: float = number("Longitude", "Degrees east", 14, -180, 180, 2, INPUT)
    city: str = choice("City", "Whose sky EN 17037 judges the daylight factor by", _CITIES, NO_CITY, INPUT)
    weather: str = hidden_text("The weather file's sunshine, as JSON")
    weather_key: str = hidden_text("A hash of that")
    start: int = count("From (h)", "The hour at which work starts, in standard time", 8, 0, 23, INPUT)
    end: int = count("To (h)", "The hour at which work ends, in standard time", 18, 0, 24, INPUT)
    workdays: int = count("Days a Week", "Working days in a week, for the yearly energy", 5, 1, 7, INPUT)
    view: str = choice("Show", "What the working plane shows", _VIEWS, ELECTRIC, _VIEW)
    day: int = count("Day", "Day of the year", 80, 1, DAYS, _VIEW)
    hour: float = number("Hour", "Standard time, with no summer time", 12, 0, 24, 1, _VIEW)


class RoomDaylight(Group):
    use_zones: bool = switch("Own Zones", "Set the number of control zones yourself", False, INPUT)
    zones: int = count("Control Zones", "Groups of rows that dim together", 2, 1, MOST_ZONES, INPUT)
    result: str = hidden_text("The daylight result, as JSON")
    revision: str = hidden_text("Changes whenever that does")
    study_key: str = hidden_text("A hash of the geometry and glazing that it came from")
    settings_key: str = hidden_text("A hash of the site, weather and working hours that it came from")
    control_key: str = hidden_text("A hash of the luminaires and targets that it came from")
    stale: str = hidden_text("Why it is out of date, or nothing")
    failure: str = hidden_text("Why its last run gave no result, or nothing")
