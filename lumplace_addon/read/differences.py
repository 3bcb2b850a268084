"""Where the viewport evaluates an object otherwise than a render does. Nothing here changes anything."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from bpy.types import Collection, NodeTree, Object, ParticleSettings, Scene

from ...engine.base import limits
from .rendered import rendered_objects, repeated_children

Settings = dict[str, Any]
# By the type of a modifier: a setting for the viewport, and its twin for renders.
_TWINS = {"SCREW": ("steps", "render_steps"), "OCEAN": ("viewport_resolution", "resolution")}
SUBDIVIDERS = ("SUBSURF", "MULTIRES")
_CURVES = ("CURVE", "SURFACE", "FONT")
_BLOCK_SOCKETS = ("OBJECT", "COLLECTION")
_WHOLE = 100  # per cent
_pointer_names: dict[str, list[str]] = {}


class Reference(NamedTuple):
    """A data-block that another is evaluated from, and how to put a different one in its place."""

    block: Any
    replace: Callable[[Any], None]
    sees_hidden: bool = False  # whether a collection's hidden members take part, as in a boolean


class Differences:
    """Compares a scene's viewport with its render. It remembers its answers, so it serves one reading only."""

    def __init__(self, scene: Scene) -> None:
        self.rendered = rendered_objects(scene)
        self._render = scene.render
        self._known: dict[Any, bool] = {}

    def differs(self, block: Any) -> bool:
        """Return whether an object, a collection, a node tree or particle settings give a render another shape."""
        if block not in self._known:
            self._known[block] = False  # ends a cycle of references
            self._known[block] = self._differs_itself(block) or any(map(self.leads_astray, references(block)))
        return self._known[block]

    def leads_astray(self, reference: Reference) -> bool:
        """Return whether what a reference leads to differs."""
        if reference.sees_hidden and isinstance(reference.block, Collection):
            return any(map(self.differs, reference.block.all_objects))
        return self.differs(reference.block)

    def modifier_settings(self, obj: Any, modifier: Any) -> Settings:
        """Return the viewport settings under which a modifier works as it does in a render."""
        settings = {"show_viewport": modifier.show_render}
        if modifier.show_render and modifier.type in SUBDIVIDERS:
            settings["levels"] = self._shown_levels(modifier) if self.is_too_fine(obj) else self._levels(modifier)
        elif modifier.show_render and modifier.type in _TWINS:
            shown, rendered = _TWINS[modifier.type]
            settings[shown] = getattr(modifier, rendered)
        return settings

    def particle_settings(self, particles: Any) -> Settings:
        """Return the viewport settings under which particles instance what they do in a render."""
        if particles.render_type not in _BLOCK_SOCKETS:
            return {}
        settings: Settings = {"display_percentage": _WHOLE, "display_method": "RENDER"}
        if particles.child_type != "NONE":
            share = self._render.simplify_child_particles_render if self._render.use_simplify else 1
            settings["child_percent"] = int(particles.rendered_child_count * share)
        return settings

    def is_too_fine(self, obj: Any) -> bool:
        """Return whether the subdivision that an object renders with would alone pass the limit on triangles."""
        levels = sum(self._levels(each) for each in obj.modifiers if each.type in SUBDIVIDERS and each.show_render)
        return obj.type == "MESH" and levels > 0 and bool(len(obj.data.loops) * 4**levels / 2 > limits.TRIANGLES)

    def _levels(self, modifier: Any) -> int:
        most = self._render.simplify_subdivision_render if self._render.use_simplify else modifier.render_levels
        return int(min(modifier.render_levels, most))

    def _shown_levels(self, modifier: Any) -> int:
        most = self._render.simplify_subdivision if self._render.use_simplify else modifier.levels
        return int(min(modifier.levels, most))

    def _differs_itself(self, block: Any) -> bool:
        if isinstance(block, Object):
            return self._object_differs(block)
        if isinstance(block, Collection):
            hidden_in_one = any(each.hide_viewport != each.hide_render for each in (block, *block.objects))
            return hidden_in_one or any(map(self.differs, (*block.objects, *block.children)))
        if isinstance(block, ParticleSettings):
            settings = self.particle_settings(block)
            thinned = self._render.use_simplify and self._render.simplify_child_particles < 1
            return not _has(block, settings) or (thinned and "child_percent" in settings)
        return any(node.type == "IS_VIEWPORT" and node.outputs[0].is_linked for node in block.nodes)

    def _object_differs(self, obj: Any) -> bool:
        if is_in_edit_mode(obj) or obj.show_instancer_for_viewport != obj.show_instancer_for_render:
            return True
        if not _has(obj.data, curve_settings(obj)):
            return True
        if any(self._modifier_differs(obj, modifier) for modifier in obj.modifiers):
            return True
        return any(self._child_differs(child) for child in repeated_children(obj))

    def _modifier_differs(self, obj: Any, modifier: Any) -> bool:
        settings = self.modifier_settings(obj, modifier)
        if "levels" in settings and (settings.pop("levels") != self._shown_levels(modifier) or obj.mode == "SCULPT"):
            return True
        return not _has(modifier, settings)

    def _child_differs(self, child: Any) -> bool:
        is_alike = self.rendered.get(child, not child.users_scene)
        return not is_alike or self.differs(child)


def is_in_edit_mode(obj: Any) -> bool:
    """Return whether an object's mesh is being edited, through this object or another."""
    return obj.type == "MESH" and bool(obj.data.is_editmode)


def curve_settings(obj: Any) -> Settings:
    """Return the viewport settings under which an object's curve is as fine as in a render."""
    if obj.type not in _CURVES:
        return {}
    wanted = {name: getattr(obj.data, f"render_{name}") for name in ("resolution_u", "resolution_v")}
    return {name: value for name, value in wanted.items() if value}


def references(block: Any) -> Iterator[Reference]:
    """Give what the shape of an object, a node tree or particle settings is evaluated from."""
    found: list[Reference] = []
    if isinstance(block, Object):
        found += [_attribute(block, "instance_collection")] if block.instance_type == "COLLECTION" else []
        found += [_attribute(system, "settings") for system in block.particle_systems]
        found += [each for modifier in block.modifiers if modifier.show_render for each in _used_by(modifier)]
        if block.type in _CURVES:
            found += [_attribute(block.data, name) for name in ("bevel_object", "taper_object")]
    elif isinstance(block, ParticleSettings) and block.render_type in _BLOCK_SOCKETS:
        found.append(_attribute(block, f"instance_{block.render_type.lower()}"))
    elif isinstance(block, NodeTree):
        for node in block.nodes:
            found += [_attribute(node, name) for name in _pointers(node)]
            found += [_attribute(each, "default_value") for each in node.inputs if each.type in _BLOCK_SOCKETS]
    return (each for each in found if each.block is not None)


def _used_by(modifier: Any) -> Iterator[Reference]:
    for name in _pointers(modifier):
        yield _attribute(modifier, name)._replace(sees_hidden=True)
    if modifier.type != "NODES" or modifier.node_group is None:
        return
    for item in modifier.node_group.interface.items_tree:
        if getattr(item, "socket_type", "") not in ("NodeSocketObject", "NodeSocketCollection"):
            continue
        if item.in_out != "INPUT":
            continue
        if hasattr(modifier, "properties"):  # later versions of Blender keep the inputs here
            yield _attribute(getattr(modifier.properties.inputs, item.identifier), "value")
        else:
            yield Reference(modifier.get(item.identifier), partial(modifier.__setitem__, item.identifier))


def _pointers(holder: Any) -> list[str]:
    """Return the names under which a modifier or a node can hold an object, a collection or a node tree."""
    kind = holder.bl_rna.identifier
    if kind not in _pointer_names:
        pointers = [each for each in holder.bl_rna.properties if each.type == "POINTER" and not each.is_readonly]
        shapes = ("Object", "Collection", "NodeTree")
        _pointer_names[kind] = [each.identifier for each in pointers if each.fixed_type.identifier in shapes]
    return _pointer_names[kind]


def _attribute(holder: Any, name: str) -> Reference:
    return Reference(getattr(holder, name, None), partial(setattr, holder, name))


def _has(holder: Any, settings: Settings) -> bool:
    return all(getattr(holder, name) == value for name, value in settings.items())
