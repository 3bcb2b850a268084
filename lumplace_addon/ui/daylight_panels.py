"""The sidebar's panels on daylight."""

from functools import partial

from bpy.types import UILayout

from ...engine.daylight.levels import NO_LEVEL
from ...engine.daylight.result import NO_WINDOW, DaylightResult
from ...engine.daylight.sun import moment_text
from ...engine.report import daylight as words
from ...engine.report.daylight_drawings import day_by_hour_icon
from ...engine.report.exports import DAYLIGHT_FORMATS, FORMATS
from ..read.daylight import read_daylight, read_site
from ..state import storage
from ..state.daylight import AUTONOMY, MOMENT, NO_CITY
from ..state.properties import Room, settings_of
from . import progress
from .context import Context
from .widgets import Expert, fields, note, optional, pair, paragraph, picture

_PARENT = "LUMPLACE_PT_daylight"


class LUMPLACE_PT_daylight(Expert):
    bl_label = "Daylight"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        settings, weather = settings_of(context.scene), storage.weather_of(context.scene)
        if weather and settings.daylight.city == NO_CITY:
            layout.prop_menu_enum(settings.daylight, "city", text="Sky from the Weather File")
        else:
            layout.prop(settings.daylight, "city", text="")
        row = layout.row(align=True)
        label = weather.name if weather else "Open Weather (EPW)"
        row.operator("lumplace.open_weather", text=label, translate=False, icon="FILEBROWSER")
        if weather:
            row.operator("lumplace.remove_weather", text="", icon="X")
        if run := progress.current:
            layout.progress(factor=run.progress.share, text=run.progress.subject or run.progress.stage)
            return
        row = layout.row(align=True)
        row.scale_y = 1.3
        row.operator("lumplace.daylight", text="Daylight", icon="LIGHT_SUN")
        if len(settings.rooms) > 1:
            row.operator("lumplace.daylight", text="All Rooms").all_rooms = True
        if room.daylight.revision:
            row.operator("lumplace.clear_daylight", text="", icon="TRASH")
        for problem in dict.fromkeys(filter(None, (room.daylight.failure, room.daylight.stale))):
            paragraph(layout, context, "Out of date. " * (problem == room.daylight.stale) + problem, "ERROR")
        if result := storage.daylight_of(room):
            _view(layout, context, room, result)
            column = layout.column(align=True)
            column.active = not result.stale
            _headline(column, context, result)


def _view(layout: UILayout, context: Context, room: Room, result: DaylightResult) -> None:
    own = settings_of(context.scene).daylight
    layout.row().prop(own, "view", expand=True)
    if own.view == AUTONOMY and result.year is None:
        paragraph(layout, context, "A year needs a weather file. Open one, and compute daylight again.", "INFO")
    elif own.view == MOMENT and result.place is None:
        paragraph(layout, context, "The sun needs a place. Choose a city or a weather file, and compute again.", "INFO")
    elif own.view == MOMENT:
        column = layout.column(align=True)
        column.prop(own, "day", slider=True)
        column.prop(own, "hour", slider=True)
        pair(column, moment_text(own.day, own.hour), "the file's sky" if result.year else "clear sky")
        for number, level in enumerate(result.levels_at(own.day, own.hour) if result.energy else (), 1):
            pair(column, f"Zone {number}", f"{level:.0%}")


def _headline(layout: UILayout, context: Context, result: DaylightResult) -> None:
    if not result.has_daylight:
        paragraph(layout, context, NO_WINDOW, "INFO")
        return
    pair(layout, "Median factor", f"{result.median_factor:.1f}%")
    layout.label(text="EN 17037")
    _level(layout, "By factor", result.level if result.demands else None)
    if year := result.year:
        _level(layout, "By hours", year.level)
        if result.demands and result.level != year.level:
            paragraph(layout, context, "The two methods differ. Only the one by hours counts the sun.")
        pair(layout, "sDA, no blinds", f"{year.sda:.0%}")
    if energy := result.energy:
        pair(layout, "No control", f"{energy.uncontrolled_kwh:,.0f} kWh")
        pair(layout, "Daylight control", f"{energy.controlled_kwh:,.0f} kWh")
        pair(layout, "Saving", f"{energy.saving:.0%}")
    for text in result.warnings:
        note(layout, context, text, "ERROR")


def _level(layout: UILayout, method: str, level: str | None) -> None:
    if level is None:
        pair(layout, method, "choose a city", "DOT")
    elif level == NO_LEVEL:
        pair(layout, method, "not met", "CANCEL")
    else:
        pair(layout, method, f"{level} level", "CHECKMARK")


class LUMPLACE_PT_daylight_figures(Expert):
    bl_label, bl_parent_id = "Figures and Export", _PARENT

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        result = storage.daylight_of(room)
        if result is None:
            paragraph(layout, context, "Compute daylight first.", "INFO")
            return
        for label, text in words.daylight_facts(result):
            note(layout, context, f"{label}: {text}")
        if result.year and result.has_daylight:
            picture(layout, room.daylight.revision, partial(day_by_hour_icon, result), 8)
            shown = "power" if result.energy else "daylight"
            paragraph(layout, context, f"Days run across, and working hours down. Brighter is more {shown}.")
        for text in words.daylight_notes(result):
            note(layout, context, text, "INFO")
        column = layout.column(align=True)
        for kind in ("report", *DAYLIGHT_FORMATS):
            row = column.row(align=True)
            row.operator("lumplace.export", text=FORMATS[kind].title, icon="EXPORT").kind = kind
            if len(settings_of(context.scene).rooms) > 1:
                every = row.operator("lumplace.export", text="All Rooms")
                every.kind, every.all_rooms = kind, True


class LUMPLACE_PT_glazing(Expert):
    bl_label, bl_parent_id = "Glazing", _PARENT

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        own, result = settings_of(context.scene).daylight, storage.daylight_of(room)
        optional(layout, own, "transmittance", "0.70 assumed")
        given = {each.material.name_full for each in own.glazings if each.material}
        for glazing in (each for each in (result.glazings if result else ()) if each.name not in given):
            row = layout.row(align=True)
            pair(row, glazing.name, f"{glazing.transmittance:.2f}")
            row.operator("lumplace.set_glazing", text="", icon="GREASEPENCIL").material = glazing.name
        for index, each in enumerate(own.glazings):
            row = layout.row(align=True)
            row.prop(each, "material", text="")
            row.prop(each, "transmittance", text="")
            row.operator("lumplace.remove_glazing", text="", icon="X").index = index
        layout.operator("lumplace.set_glazing", text="Add Material", icon="ADD").material = ""


class LUMPLACE_PT_site(Expert):
    bl_label, bl_parent_id = "Site and Use", _PARENT

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        own, site = settings_of(context.scene).daylight, read_site(context.scene)
        optional(layout, own, "north", f"{site.north:g}°, {site.north_source}" if site.north_source else "+Y")
        layout.prop(own, "use_place")
        if own.use_place:
            fields(layout, own, "latitude", "longitude")
        fields(layout, own, "ground", "start", "end", "workdays")
        optional(layout, room.daylight, "zones", "to suit")
        spec = read_daylight(context.scene, room)
        if spec.place:
            is_site = site.place_source and not spec.place_warning
            source = site.place_source if is_site else "the weather file" if spec.weather else spec.city
            paragraph(layout, context, f"The sun is that at {spec.place}, from {source}.", "WORLD")


CLASSES = (LUMPLACE_PT_daylight, LUMPLACE_PT_daylight_figures, LUMPLACE_PT_glazing, LUMPLACE_PT_site)
