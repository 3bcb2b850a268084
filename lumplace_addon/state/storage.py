"""What a .blend keeps beside the settings: the format version, the rooms' results, and the luminaires' photometry."""

import contextlib
import json
import uuid
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from bpy.types import Scene

from ...engine.base import codec
from ...engine.base.arrays import digest
from ...engine.base.errors import LumPlaceError
from ...engine.daylight.result import DaylightResult
from ...engine.daylight.weather import Weather
from ...engine.design.brief import MISSING_PHOTOMETRY
from ...engine.design.fingerprint import Fingerprint
from ...engine.design.identity import Identity
from ...engine.design.result import Result
from ...engine.light.finishes import is_flattering
from ...engine.photometry.generic import generic_luminaire
from ...engine.photometry.luminaire import Luminaire
from ...engine.photometry.remarks import efficacy_remarks, is_about_watts
from ...engine.report.schedule import free_mark
from .properties import LuminaireEntry, Room, settings_of
from .quiet import quietly

FORMAT_VERSION = 1
_MOST_DECODED = 300  # enough for the room list of a large building
# Panels redraw often, so decoded values are kept by the hash or revision that names their content.
_luminaires: dict[tuple[str, float, float], Luminaire] = {}
_results: dict[str, Result] = {}
_daylight: dict[str, DaylightResult] = {}
_weather: dict[str, Weather] = {}


@dataclass(frozen=True)
class Summary:
    """What the table of rooms shows of a result. `floor` is its level in world metres.

    It `is_flattered` if it rests on IFC colours that are too bright for finishes. `products` name what is placed.
    """

    count: int
    em: float
    u0: float
    meets: bool
    floor: float
    is_flattered: bool = False
    products: Sequence[str] = ()


def newer_format(scene: Scene) -> str:
    """Return why a scene's data cannot be used, or ''."""
    version = settings_of(scene).format_version
    if version <= FORMAT_VERSION:
        return ""
    return f"This file was saved by a newer LumPlace (format {version}), so it is left untouched. Update the add-on."


def require_known_format(scene: Scene) -> None:
    """Refuse a scene from a newer release."""
    if reason := newer_format(scene):
        raise LumPlaceError(reason)


def new_room(scene: Scene, name: str) -> Room:
    """Add a room with the default settings, and make it the active one."""
    require_known_format(scene)
    settings = settings_of(scene)
    previous = active_room(scene)
    key = previous.luminaire if previous else embed(scene, generic_luminaire("panel")).key
    taken = {room.name for room in settings.rooms}
    settings.format_version = FORMAT_VERSION
    room = settings.rooms.add()
    room.uid = uuid.uuid4().hex
    room.luminaire = key
    names = [name, *(f"{name} {number}" for number in range(2, len(taken) + 2))]
    room.name = next(each for each in names if each not in taken)
    with quietly():  # which keeps the view where it is
        settings.active_index = len(settings.rooms) - 1
    return room


def active_room(scene: Scene) -> Room | None:
    """Return the room that the sidebar shows, or None."""
    rooms = settings_of(scene).rooms
    return rooms[min(settings_of(scene).active_index, len(rooms) - 1)] if rooms else None


def require_room(scene: Scene, room_id: str = "") -> Room:
    """Return a room by its id, or else the active one."""
    room = room_by_id(scene, room_id) if room_id else active_room(scene)
    if room is None:
        raise LumPlaceError("There is no such room. Add one first.")
    return room


def room_by_id(scene: Scene, room_id: str) -> Room | None:
    """Return a room, or None if it is gone."""
    return next((room for room in settings_of(scene).rooms if room.uid == room_id), None)


def embed(scene: Scene, luminaire: Luminaire) -> LuminaireEntry:
    """Keep a luminaire in the scene, so that its file is no longer needed. Return its entry."""
    entry = entry_of(scene, luminaire.key)
    if entry is None:
        settings_of(scene).format_version = FORMAT_VERSION
        entry = settings_of(scene).luminaires.add()
        entry.key, entry.name = luminaire.key, luminaire.name
    if entry.data != (data := codec.dumps(luminaire)):
        entry.data = data
        for key in [key for key in _luminaires if key[0] == entry.key]:
            del _luminaires[key]
    return entry


def entry_of(scene: Scene, key: str) -> LuminaireEntry | None:
    """Return the scene's entry for a luminaire, or None."""
    return next((entry for entry in settings_of(scene).luminaires if entry.key == key), None)


def luminaire_of(scene: Scene, key: str) -> Luminaire:
    """Return an embedded luminaire, with the ratings that the user entered."""
    entry = entry_of(scene, key)
    if entry is None:
        raise LumPlaceError(MISSING_PHOTOMETRY)
    watts, ra = round(entry.watts, 3), round(entry.ra, 3)
    known = key, watts, ra
    if known not in _luminaires:
        luminaire = _decoded(Luminaire, entry.data, "Open the luminaire's file again")
        warnings = luminaire.warnings
        if watts:
            kept = [text for text in warnings if not is_about_watts(text)]
            warnings = (*kept, *efficacy_remarks(luminaire.name, luminaire.flux, watts))
        rated = replace(luminaire, watts=watts or luminaire.watts, ra=ra or luminaire.ra, warnings=warnings)
        _keep(_luminaires, known, rated)
    return _luminaires[known]


def embedded(scene: Scene, keys: Iterable[str]) -> dict[str, Luminaire]:
    """Return those of some luminaires that the scene holds, by key."""
    return {key: luminaire_of(scene, key) for key in dict.fromkeys(keys) if entry_of(scene, key)}


def prices(scene: Scene) -> dict[str, float]:
    """Return the prices that were entered, by luminaire."""
    return {entry.key: round(entry.price, 2) for entry in settings_of(scene).luminaires if entry.price}


def marks(scene: Scene, keys: Iterable[str]) -> dict[str, str]:
    """Return some products' marks. One that has none gets the next that is free, and keeps it."""
    entries = {key: entry for key in keys if (entry := entry_of(scene, key))}
    for entry in (entry for entry in entries.values() if not entry.mark):
        entry.mark = free_mark({each.mark for each in settings_of(scene).luminaires})
    return {key: entry.mark for key, entry in entries.items()}


def marked(scene: Scene, result: Result) -> Result:
    """Return a result with the project's marks for its products."""
    return replace(result, marks=marks(scene, [each.key for each in result.used]))


def fingerprint_of(room: Room) -> Fingerprint:
    """Return the fingerprint of the brief that a room's result came from."""
    return Fingerprint(room.light_key, room.choice_key, room.grid_key)


def store_fingerprint(room: Room, fingerprint: Fingerprint) -> None:
    """Save the fingerprint of the brief that a room's result came from, which makes the result current."""
    room.light_key = fingerprint.light
    room.choice_key = fingerprint.choice
    room.grid_key = fingerprint.grid
    room.stale = ""


def result_of(room: Room) -> Result | None:
    """Return a room's result under its present name, or None."""
    if not room.revision:
        return None
    if room.revision not in _results:
        _keep(_results, room.revision, _decoded(Result, room.result, "Clear the results and optimise again"))
    result = _results[room.revision]
    if (result.name, result.stale) != (room.name, bool(room.stale)):
        result = _results[room.revision] = replace(result, name=room.name, stale=bool(room.stale))
    return result


def store(room: Room, result: Result | None) -> None:
    """Save a room's result in the scene."""
    _results.pop(room.revision, None)
    room.result, room.revision = ("", "") if result is None else (codec.dumps(result), uuid.uuid4().hex)
    room.summary = json.dumps(asdict(_summary(result))) if result else ""
    if result:
        _keep(_results, room.revision, result)


def summary_of(room: Room) -> Summary | None:
    """Return a result's main figures, without decoding all of it if that can be helped."""
    try:
        return Summary(**json.loads(room.summary))
    except (ValueError, TypeError):
        with contextlib.suppress(LumPlaceError):
            return _summary(result) if (result := result_of(room)) else None
    return None


def _summary(result: Result) -> Summary:
    figures, floor = result.assessment, result.site.frame.origin[2]
    is_flattered, products = is_flattering(result.site.surfaces), [each.name for each in result.used]
    return Summary(figures.count, figures.em, figures.u0, figures.meets, floor, is_flattered, products)


def is_doubtful(room: Room) -> bool:
    """Return whether a room passes now, but perhaps only on the strength of its IFC colours."""
    summary = summary_of(room) if room.revision and not (room.skip or room.failure or room.stale) else None
    return bool(summary and summary.meets and summary.is_flattered)


def daylight_of(room: Room) -> DaylightResult | None:
    """Return a room's daylight under its present name, or None."""
    own = room.daylight
    if not own.revision:
        return None
    if own.revision not in _daylight:
        _keep(_daylight, own.revision, _decoded(DaylightResult, own.result, "Compute daylight again"))
    name = Identity(long_name=room.long_name).title_of(room.name)
    return replace(_daylight[own.revision], name=name, stale=bool(own.stale))


def store_daylight(room: Room, result: DaylightResult | None) -> None:
    """Save a room's daylight in the scene."""
    own = room.daylight
    _daylight.pop(own.revision, None)
    own.result, own.revision = ("", "") if result is None else (codec.dumps(result), uuid.uuid4().hex)
    own.stale = own.failure = ""


def weather_of(scene: Scene) -> Weather | None:
    """Return the weather that a scene holds, or None."""
    own = settings_of(scene).daylight
    if own.weather_key and own.weather_key not in _weather:
        _keep(_weather, own.weather_key, _decoded(Weather, own.weather, "Open the EPW file again"))
    return _weather.get(own.weather_key)


def embed_weather(scene: Scene, weather: Weather | None) -> None:
    """Keep a year's weather in the scene, so that its file is no longer needed."""
    require_known_format(scene)
    settings_of(scene).format_version = FORMAT_VERSION
    own = settings_of(scene).daylight
    own.weather = codec.dumps(weather) if weather else ""
    own.weather_key = digest(own.weather) if weather else ""


def forget() -> None:
    """Drop what was decoded, as when another file is loaded."""
    for cache in (_luminaires, _results, _daylight, _weather):
        cache.clear()


def _decoded(kind: type[codec.T], text: str, remedy: str) -> codec.T:
    try:
        return codec.loads(kind, text)
    except (ValueError, TypeError, KeyError) as error:
        raise LumPlaceError(f"The saved {kind.__name__.lower()} is damaged. {remedy}.") from error


def _keep(cache: dict[Any, Any], key: object, value: object) -> None:
    cache[key] = value
    if len(cache) > _MOST_DECODED:
        del cache[next(iter(cache))]
