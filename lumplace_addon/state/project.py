"""The saved settings of a whole project. As in `properties`, names, enum numbers and defaults are the saved format."""

from typing import Any

from .declaring import declared, hidden_text, switch
from .groups import Group


def text(name: str, description: str, **more: Any) -> Any:
    """Declare a line of text that the user types."""
    return declared("String", name=name, description=description, **more)


class ProjectSettings(Group):
    title: str = text("Project", "For the report's cover. Left empty, it is the file's name")
    client: str = text("Client", "For the report's cover")
    author: str = text("Author", "For the report's cover")
    date: str = text("Date", "For the report's cover. Left empty, it is the day of the export")
    cover: str = text("Render", "A PNG or JPEG file for the report's cover, such as a saved render")
    has_appendix: bool = switch("Appendix", "Add each room's positions, materials, alternatives, seed and search curve")
    ifc_file: str = hidden_text("The model's IFC file, where the user has chosen it")
    remarks: str = hidden_text("What was assumed when the model was read from an IFC file, a line each")


class RoomType(Group):
    """What all rooms of one type have, unless they depart from it."""

    key: str = hidden_text("A preset's key, or that of a type of the user's own")
    data: str = hidden_text("Its targets and its layers, as JSON")


class TableSettings(Group):
    storey: str = text("Storey", "Show only the rooms of this storey")
    only_failing: bool = switch(
        "Failing", "Show only rooms that miss a target, are out of date or could not be computed"
    )
    only_unknown: bool = switch("Unknown", "Show only rooms whose name gave no hint of their type")
