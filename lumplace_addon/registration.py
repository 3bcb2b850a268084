"""Adding LumPlace to Blender, and taking it out again."""

import bpy
from bpy.app import handlers

from .build import plan
from .jobs import live, viewing
from .state import properties
from .ui import (
    daylight,
    daylight_panels,
    editing,
    layers,
    presenting,
    products,
    progress,
    result_panels,
    running,
    setup_panels,
    table,
    types,
    widgets,
)

_CLASSES = (
    *properties.CLASSES,
    *running.CLASSES,
    *editing.CLASSES,
    *layers.OPERATORS,
    *products.CLASSES,
    *table.CLASSES,
    *types.CLASSES,
    *presenting.CLASSES,
    *daylight.CLASSES,
    *setup_panels.CLASSES,
    *result_panels.CLASSES,
    *daylight_panels.CLASSES,
)
_HANDLERS = (
    (handlers.depsgraph_update_post, live.on_update),
    (handlers.undo_pre, progress.stop),
    (handlers.redo_pre, progress.stop),
    (handlers.load_pre, progress.stop),
    (handlers.load_pre, live.on_unload),
    (handlers.undo_post, live.on_replaced),
    (handlers.redo_post, live.on_replaced),
    (handlers.load_post, live.on_replaced),
    (handlers.save_pre, plan.before_saving),
    (handlers.save_post, plan.after_saving),
)


def is_registered() -> bool:
    """Return whether this copy of LumPlace is in Blender."""
    return live.on_update in handlers.depsgraph_update_post


def register() -> None:
    """Add the properties, operators, panels and handlers."""
    if is_registered():
        return
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for owner, settings in properties.OWNERS:
        owner.lumplace = bpy.props.PointerProperty(type=settings)
    for handler_list, handler in _HANDLERS:
        handler_list.append(handler)


def unregister() -> None:
    """Stop any run, and remove all that `register` added."""
    if not is_registered():
        return
    progress.stop()
    live.on_unload()
    if bpy.app.timers.is_registered(viewing.watch):
        bpy.app.timers.unregister(viewing.watch)
    widgets.free_icons()
    for handler_list, handler in _HANDLERS:
        handler_list.remove(handler)
    for owner, _ in properties.OWNERS:
        del owner.lumplace
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
