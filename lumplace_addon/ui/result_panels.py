"""The sidebar's panels for results. They draw stored values, and compute no light."""

from bpy.types import UILayout

from ...engine.base.arrays import digest
from ...engine.design.identity import Identity
from ...engine.design.result import Result
from ...engine.light.finishes import display_colours
from ...engine.report.bitmap import progress_icon
from ...engine.report.exports import FORMATS
from ...engine.report.summary import glare_lines
from ...engine.standard.criteria import Criterion
from ...engine.standard.targets import NOT_CHECKED
from ..jobs import freshness, live
from ..state import storage
from ..state.imperial import units_of
from ..state.properties import Room, settings_of, settings_of_luminaire
from .context import Context
from .editing import selected_luminaires
from .overview import warnings_of
from .widgets import Expert, Icon, Panel, fields, note, pair, paragraph, picture

_MOST_NOTES = 6
_ICONS: dict[bool | None, Icon] = {True: "CHECKMARK", False: "CANCEL", None: "DOT"}


class LUMPLACE_PT_results(Panel):
    bl_label = "Results"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        result = storage.result_of(room)
        updating = live.is_updating(context.scene, room)
        if result is None:
            waiting = "Evaluating…" if updating else "None yet. Press Optimize."
            paragraph(layout, context, live.error_of(context.scene, room) or waiting)
            return
        figures, box, units = result.assessment, layout.box(), units_of(context.scene)
        if len(settings_of(context.scene).rooms) > 1:
            box.label(text=Identity(long_name=room.long_name).title_of(room.name), translate=False)
        if room.stale:
            box.alert = True
            box.label(text="Out of date", icon="TIME")
            note(box, context, room.stale)
            box.operator("lumplace.refresh", text=freshness.refresh_label(room), icon="FILE_REFRESH")
        else:
            box.alert = not figures.meets and not updating
            box.label(
                text="Updating…" if updating else figures.verdict, icon="TIME" if updating else _ICONS[figures.meets]
            )
        for text in warnings_of(context.scene, room, result):
            note(box, context, text, "ERROR")
        if display_colours(result.site.surfaces) and not room.stale:
            box.operator("lumplace.use_usual_reflectances")
        column = layout.column(align=True)
        column.active, column.scale_y = not (room.stale or updating), 0.85
        pair(column, "Luminaires", str(figures.count))
        for label, value in (("Mean, Em", figures.em), ("Least", figures.emin), ("Most", figures.emax)):
            pair(column, label, units.figure(value, "lx"))
        pair(column, "Uniformity, U0", f"{figures.u0:.2f}")
        pair(
            column,
            "Power",
            "unknown"
            if figures.watts is None
            else units.text(f"{figures.watts:.0f} W, {figures.power_density:.2f} W/m²"),
        )
        if result.shades and not room.stale:
            layout.operator("lumplace.leave_out_shades", icon="SELECT_SUBTRACT")
        for index, offer in enumerate(() if room.stale else result.offers):
            paragraph(layout, context, offer.text, "LIGHT")
            layout.operator("lumplace.take_offer", icon="ADD").index = index
        notes = [text for text in result.advice if all(text != offer.text for offer in result.offers)]
        for text in () if room.stale else notes[:_MOST_NOTES]:
            note(layout, context, text, "INFO")


class _Detail(Expert):
    """A sub-panel that needs a result, and is greyed while that is out of date. A subclass gives `detail`."""

    bl_parent_id = "LUMPLACE_PT_results"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and bool(storage.active_room(context.scene).revision)

    def detail(self, layout: UILayout, context: Context, room: Room, result: Result) -> None:
        raise NotImplementedError

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        if result := storage.result_of(room):
            layout.active = not room.stale
            self.detail(layout, context, room, result)


class LUMPLACE_PT_alternatives(_Detail):
    bl_label, bl_options = "Alternatives", set()

    def detail(self, layout: UILayout, context: Context, room: Room, result: Result) -> None:
        if result.search and not result.search.has_alternatives and not room.compare:
            layout.operator("lumplace.optimize", text="Find Alternatives and Advice", icon="VIEWZOOM")
        for index in result.ranking(room.rank_by) if room.compare else range(len(result.options)):
            option, column = result.options[index], layout.column(align=True)
            figures, price = result.assess(option), result.price(option)
            label = f"{figures.count}: {option.label}"
            column.operator(
                "lumplace.choose",
                text=label,
                translate=False,
                icon=_ICONS[figures.meets],
                depress=index == result.chosen,
            ).index = index
            power = "" if figures.watts is None else f", {figures.watts:.0f} W"
            power += (
                f", dimmed to {level:.0%}" if (level := min((p.level for p in option.layout), default=1)) < 1 else ""
            )
            note(
                column,
                context,
                f"{figures.em:.0f} lx, U0 {figures.u0:.2f}{power}" + (f", price {price:.0f}" if price else ""),
            )
            if option.controlled_kwh is not None:
                note(column, context, f"{option.controlled_kwh:,.0f} kWh a year under daylight control")
            if option.pattern:
                note(column, context, option.pattern_text)
        if result.bound_text:
            note(layout, context, f"{result.bound_text}.")


class LUMPLACE_PT_verdicts(_Detail):
    bl_label = "Criteria"

    def detail(self, layout: UILayout, context: Context, room: Room, result: Result) -> None:
        column = layout.column(align=True)
        column.scale_y = 0.85
        for each in result.assessment.criteria:
            _criterion(column, context, each.shown_in(units_of(context.scene)))
        if (energy := result.assessment.yearly_kwh) is not None:
            pair(column, "Energy", f"{energy:.0f} kWh/year")
        if not result.targets.each_wall:
            for _, wall in result.walls:
                pair(column, wall.name, units_of(context.scene).figure(wall.em, "lx"), _ICONS[None])
        note(layout, context, f"Judged on {result.site.grid}.")
        if standard := result.on_standard_grid:
            note(layout, context, f"On the standard's own grid: Em {standard.em:.0f} lx, U0 {standard.u0:.2f}.")
        for text in glare_lines(result):
            note(layout, context, text)
        if result.screens_text:
            paragraph(layout, context, result.screens_text)
        paragraph(layout, context, f"Not checked: {', '.join(NOT_CHECKED)}.")


class LUMPLACE_PT_history(_Detail):
    bl_label = "Search Progress"

    def detail(self, layout: UILayout, context: Context, room: Room, result: Result) -> None:
        if result.search is None or not (history := result.search.history):
            paragraph(layout, context, "This layout was made or changed by hand.")
            return
        picture(layout, digest(history), lambda size: progress_icon(history, size), 5)
        what = f"The best layout's {result.search.measure}"
        paragraph(
            layout, context, f"{what} over {len(history)} generations: from {history[0]:.3g} to {history[-1]:.3g}."
        )


class LUMPLACE_PT_by_hand(Expert):
    bl_label, bl_parent_id = "Edit by Hand", "LUMPLACE_PT_results"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        layout.operator("lumplace.add_luminaire", icon="ADD")
        selected = selected_luminaires(context)
        if context.object in selected:
            fields(layout, settings_of_luminaire(context.object), "level", "show_solid")
        else:
            paragraph(layout, context, "Move, turn, copy or delete luminaires like any object. Select one to dim it.")
        locked = bool(selected) and all(settings_of_luminaire(obj).locked for obj in selected)
        column = layout.column(align=True)
        column.operator(
            "lumplace.lock_luminaires", text="Unlock" if locked else "Lock", icon="LOCKED" if locked else "UNLOCKED"
        )
        column.operator("lumplace.assign_luminaire", icon="LIGHT_AREA")
        row = layout.row(align=True)
        row.operator("lumplace.evaluate")
        row.operator("lumplace.clear")


class LUMPLACE_PT_display(_Detail):
    bl_label = "Display and Render"

    def detail(self, layout: UILayout, context: Context, room: Room, result: Result) -> None:
        display, layout.active = settings_of(context.scene).display, True
        layout.row().prop(display, "mode", expand=True)
        fields(layout, display, "show", "in_front", "isolux", "values", "extremes", "surfaces", "scale")
        layout.operator("lumplace.set_exposure", icon="RENDER_STILL")


class LUMPLACE_PT_export(_Detail):
    bl_label = "Export"

    def detail(self, layout: UILayout, context: Context, room: Room, result: Result) -> None:
        column, layout.active = layout.column(align=True), True
        for kind, each in FORMATS.items():
            row = column.row(align=True)
            row.operator("lumplace.export", text=f"{each.title} ({each.suffix[1:].upper()})").kind = kind
            if len(settings_of(context.scene).rooms) > 1 and kind != "picture":
                every = row.row(align=True)
                every.ui_units_x = 1.5
                button = every.operator("lumplace.export", text="All")
                button.kind, button.all_rooms = kind, True
        project, column = settings_of(context.scene).project, layout.column(align=True)
        for name in ("title", "client", "author", "date"):
            column.prop(project, name, text="", placeholder=project.bl_rna.properties[name].name)
        row = column.row(align=True)
        row.prop(project, "cover", text="", placeholder="Render for the cover")
        row.operator("lumplace.choose_cover", text="", icon="FILEBROWSER")
        layout.prop(project, "has_appendix")


def _criterion(layout: UILayout, context: Context, criterion: Criterion) -> None:
    figures = criterion.value_text + f" ({criterion.limit_text})" * (criterion.limit is not None)
    icon = _ICONS[criterion.meets]
    layout = layout.column(align=True)
    layout.alert = criterion.meets is False
    if 6 * len(criterion.label + figures) < context.region.width / context.preferences.system.ui_scale - 100:
        pair(layout, criterion.label, figures, icon)
    else:
        paragraph(layout, context, criterion.label, icon)
        pair(layout, "", figures)


CLASSES = (
    LUMPLACE_PT_results,
    LUMPLACE_PT_alternatives,
    LUMPLACE_PT_verdicts,
    LUMPLACE_PT_history,
    LUMPLACE_PT_by_hand,
    LUMPLACE_PT_display,
    LUMPLACE_PT_export,
)
