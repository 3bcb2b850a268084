"""What the top of the sidebar says of the results, and the buttons that hand them over."""

from bpy.types import Scene, UILayout

from ...engine.base.text import counted
from ...engine.design.result import Result
from ..build import plan
from ..jobs import building, live
from ..state import storage
from ..state.imperial import units_of
from ..state.properties import Room, layers_of, settings_of
from .context import Context
from .table import verdict_of
from .widgets import paragraph

_MOST_NAMED = 4  # missed criteria


def overview(layout: UILayout, context: Context, room: Room) -> None:
    """Draw the verdict on the only room or on all, and the buttons for the plan and the documents."""
    scene = context.scene
    rooms = settings_of(scene).rooms
    if len(rooms) > 1:
        _all_rooms(layout, context)
    elif result := storage.result_of(room):
        _one_room(layout, context, room, result, live.is_updating(scene, room) and not room.stale)
    if doubtful := sum(map(storage.is_doubtful, rooms)):
        passes = f"The pass of {counted(doubtful, 'room')}" if len(rooms) > 1 else "This pass"
        paragraph(layout, context, f"{passes} may be false, as IFC colours are too bright for finishes.", "ERROR")
        layout.operator("lumplace.use_usual_reflectances")
    if any(each.revision for each in rooms):
        _hand_over(layout, scene)


def warnings_of(scene: Scene, room: Room, result: Result) -> list[str]:
    """Return a result's warnings, and one for each layer whose luminaires are all of another product than it shows."""
    warnings = result.warnings
    for index, layer in enumerate(() if room.stale else layers_of(room)):
        placed = {p.luminaire for p in result.layout if p.layer == index}
        entry = storage.entry_of(scene, layer.luminaire)
        if entry and placed and entry.key not in placed and (index or not room.compare):
            said = f"These figures are for the luminaires in the scene, not '{entry.name}'. Press Optimize."
            warnings = [*warnings, said]
    return warnings


def _one_room(layout: UILayout, context: Context, room: Room, result: Result, is_updating: bool) -> None:
    figures, column = result.assessment, layout.column(align=True)
    column.alert = result.stale or not (figures.meets or is_updating)
    if result.stale or is_updating:
        column.label(text="Out of date. See Results" if result.stale else "Updating…", icon="TIME")
    else:
        column.label(text=figures.verdict, icon="CHECKMARK" if figures.meets else "CANCEL")
    em = units_of(context.scene).figure(figures.em, "lx")
    column = layout.column(align=True)
    column.active = not (result.stale or is_updating)
    paragraph(column, context, f"{counted(figures.count, 'luminaire')}, {em}, U0 {figures.u0:.2f}")
    if figures.missed and not (result.stale or is_updating):
        paragraph(column, context, f"Missed: {', '.join(each.label for each in figures.missed[:_MOST_NAMED])}")
    if warnings := warnings_of(context.scene, room, result):
        paragraph(column, context, f"{counted(len(warnings), 'warning')} under Results", "ERROR")


def _all_rooms(layout: UILayout, context: Context) -> None:
    settings, column = settings_of(context.scene), layout.column(align=True)
    verdicts = [verdict_of(room)[0] for room in settings.rooms if not room.skip]
    passed, open_ = verdicts.count("pass") + verdicts.count("doubtful"), verdicts.count("")
    if any(verdicts):
        icon = "CHECKMARK" if verdicts.count("pass") == len(verdicts) else "INFO"
        to_run = f", {open_} not yet run" * bool(open_)
        paragraph(column, context, f"{passed} of {counted(len(verdicts), 'room')} pass{to_run}.", icon)
    stale = verdicts.count("out of date")
    failing = len(verdicts) - passed - open_ - stale
    if said := [f"{failing} failing"] * bool(failing) + [f"{stale} out of date"] * bool(stale):
        column.prop(settings.table, "only_failing", text=", ".join(said), icon="CANCEL")
    if unknown := len(building.unknown(context.scene)):
        column.prop(settings.table, "only_unknown", text=f"{unknown} of unknown type", icon="QUESTION")
        if building.nameless(context.scene):
            column.operator("lumplace.read_names", icon="FILEBROWSER")


def _hand_over(layout: UILayout, scene: Scene) -> None:
    is_building, row = len(settings_of(scene).rooms) > 1, layout.row(align=True)
    if plan.cut_in(scene.session_uid):
        row.operator("lumplace.leave_plan", text="Plan", depress=True)
        layout.row().prop(settings_of(scene).display, "mode", expand=True)
    else:
        row.operator("lumplace.plan_view", text="Plan").whole_storey = is_building
    for kind, label in {"report": "Report", "ifc": "IFC"}.items():
        button = row.operator("lumplace.export", text=label)
        button.kind, button.all_rooms = kind, is_building
