"""What Bonsai leaves in a scene that it imports: classes in objects' names, and surface styles as materials."""

import re
from functools import cached_property
from typing import Any

import bpy
from bpy.types import Object

DEFAULT_GREY = 0.8  # the base colour of Blender's untouched Principled node
_ELEMENT = re.compile(r"Ifc\w+/")
# Bonsai imports these as objects, but none of them is a physical thing.
_NOT_PHYSICAL = re.compile(
    r"Ifc(Space|SpatialZone|Zone|ExternalSpatialElement|RelSpaceBoundary\w*|Opening\w*|VoidingFeature|VirtualElement"
    r"|Structural\w+|Annotation|Grid\w*|\w+(Type|Style))/"
)
_LINKED_MODEL = ".ifc.cache.blend"  # the end of the name of the file that holds a linked model
# Where Bonsai and its forerunner BlenderBIM keep a style's number in the IFC file.
_STYLE_NUMBERS = (("BIMStyleProperties", "ifc_definition_id"), ("BIMMaterialProperties", "ifc_style_id"))
# Bonsai never sets these inputs, so any other value is an artist's.
_NEVER_SET = {"Specular IOR Level": 0.5, "Transmission Weight": 0.0, "Coat Weight": 0.0, "Sheen Weight": 0.0}
_SAME = 1e-6  # float32 noise


def is_physical(obj: Object) -> bool:
    """Return False for an object of an IFC class that is not built, such as a space or an opening."""
    return not _NOT_PHYSICAL.match(obj.name)


class Styles:
    """Tells a file's IFC surface styles from its other materials."""

    def __contains__(self, material: Any) -> bool:
        return _is_numbered(material) or material in self._unnumbered

    @cached_property
    def _unnumbered(self) -> set[Any]:
        """The plain materials of IFC elements. In a file that numbers its styles, only those of linked models."""
        numbered = any(_is_numbered(material) for material in bpy.data.materials)
        wearers = [obj for obj in bpy.data.objects if is_linked(obj) or (not numbered and _ELEMENT.match(obj.name))]
        worn = {slot.material for obj in wearers for slot in obj.material_slots if slot.material}
        return {material for material in worn if material.node_tree is None or _is_plain(material)}


def uncoloured_node(style: Any) -> Any:
    """Return a style's Principled node if its colour was never set, and so is in `diffuse_color` alone; or None."""
    node = _only_node(style)
    if node and all(abs(channel - DEFAULT_GREY) < _SAME for channel in node.inputs["Base Color"].default_value[:3]):
        return node
    return None


def is_linked(obj: Object) -> bool:
    """Return whether an object is part of a linked IFC model, whose elements Bonsai merges without their classes."""
    return obj.library is not None and obj.library.filepath.endswith(_LINKED_MODEL)


def _is_numbered(material: Any) -> bool:
    # From Blender 5, the properties of an add-on are stored apart from custom ones.
    system = material.bl_system_properties_get() if hasattr(material, "bl_system_properties_get") else None
    stores = [material] if system is None else [material, system]
    groups = [(store.get(group), number) for store in stores for group, number in _STYLE_NUMBERS]
    return any(hasattr(group, "get") and group.get(number) for group, number in groups)


def _is_plain(material: Any) -> bool:
    node = _only_node(material)
    return node is not None and all(node.inputs[name].default_value == value for name, value in _NEVER_SET.items())


def _only_node(material: Any) -> Any:
    """Return the Principled node of a material that links nothing but that to its output, or None."""
    links: Any = material.node_tree.links if material.node_tree else ()
    is_bare = len(links) == 1 and links[0].from_node.type == "BSDF_PRINCIPLED"
    return links[0].from_node if is_bare and links[0].to_node.type == "OUTPUT_MATERIAL" else None
