"""Copying settings from one group to another."""

from typing import Any


def settings_in(group: Any) -> list[str]:
    """Return the names of a group's plain settings: those that the user sets, and that name no object."""
    own = group.bl_rna.properties
    plain = [each.identifier for each in own if each.type not in ("POINTER", "COLLECTION") and not each.is_hidden]
    return [name for name in plain if name != "name"]


def copy_group(source: Any, target: Any) -> None:
    """Copy a group's plain settings and any guides to a group that has them too."""
    for name in settings_in(source):
        setattr(target, name, getattr(source, name))
    if hasattr(source, "guides"):
        target.guides.clear()
        for each in source.guides:
            target.guides.add().object = each.object
