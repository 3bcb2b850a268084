"""Scratch copies that the viewport evaluates as a render would evaluate their originals.

Python can only ask for the viewport's dependency graph. So each copy has its render settings in the place of its
viewport settings, and refers to such copies of whatever else differs.
"""

from typing import Any

import bmesh
import bpy
from bpy.types import Collection, NodeTree, Object

from .differences import Differences, Settings, curve_settings, is_in_edit_mode, references
from .rendered import repeated_children

# Collection Info sorts by name, and metaballs merge by name. A prefix keeps both as they are, and a suffix would not.
_PREFIX = "~"
_VIEWPORT_SETTINGS = ("hide_viewport", "show_viewport", ".levels")  # the ends of their paths in a driver


class StandIns:
    """Makes the copies, one for each original, and removes them again."""

    def __init__(self, differences: Differences) -> None:
        self.differences = differences
        self.copies: dict[Any, Any] = {}
        self._data: list[Any] = []

    def of(self, block: Any) -> Any:
        """Return the stand-in for an object, a collection, a node tree or particle settings."""
        if block in self.copies:
            return self.copies[block]
        if isinstance(block, Collection):
            return self._collection(block)
        copy = self.copies[block] = block.copy()
        if isinstance(block, Object):
            self._adapt_object(block, copy)
        elif isinstance(block, NodeTree):
            _deny_viewport(copy)
        else:
            _assign(copy, self.differences.particle_settings(block))
        for reference in references(copy):
            if reference.block != copy and self.differences.leads_astray(reference):
                reference.replace(self.of(reference.block))
        return copy

    def remove(self, *others: Any) -> None:
        """Remove all the copies, and some other data-blocks with them."""
        bpy.data.batch_remove([*self.copies.values(), *self._data, *others])

    def _collection(self, collection: Any) -> Any:
        copy = self.copies[collection] = bpy.data.collections.new(_PREFIX + collection.name)
        copy.hide_viewport = collection.hide_render
        copy.instance_offset = collection.instance_offset
        for obj in collection.objects:
            copy.objects.link(self.of(obj))
        for child in collection.children:
            copy.children.link(self.of(child))
        return copy

    def _adapt_object(self, obj: Any, copy: Any) -> None:
        copy.name = _PREFIX + obj.name
        copy.hide_viewport = obj.hide_render
        copy.show_instancer_for_viewport = obj.show_instancer_for_render
        for driver in copy.animation_data.drivers if copy.animation_data else ():
            driver.mute |= driver.data_path.endswith(_VIEWPORT_SETTINGS)
        if is_in_edit_mode(obj) or obj.type in ("CURVE", "SURFACE", "FONT"):
            self._own_data(obj, copy)
        for modifier in copy.modifiers:
            _assign(modifier, self.differences.modifier_settings(obj, modifier))
        children = repeated_children(obj)
        for child in children:
            self.of(child)
        for child in children:
            self.copies[child].parent = self.copies[child.parent]
            self.copies[child].matrix_parent_inverse = child.matrix_parent_inverse

    def _own_data(self, obj: Any, copy: Any) -> None:
        """Give a stand-in its own mesh or curve, with any edits that are under way."""
        data = obj.data.copy()
        self._data.append(data)
        if is_in_edit_mode(obj):
            edited = bmesh.from_edit_mesh(obj.data).copy()
            edited.to_mesh(data)
            edited.free()
        _assign(data, curve_settings(obj))
        copy.data = data


def _assign(holder: Any, settings: Settings) -> None:
    for name, value in settings.items():
        if getattr(holder, name) != value:
            setattr(holder, name, value)


def _deny_viewport(tree: Any) -> None:
    """Put False in the place of a node tree's Is Viewport nodes."""
    links = [link for link in tree.links if link.from_node.type == "IS_VIEWPORT" and not link.is_muted]
    for socket in [link.to_socket for link in links]:
        tree.links.new(tree.nodes.new("FunctionNodeInputBool").outputs[0], socket)
