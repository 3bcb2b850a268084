"""A ceiling plan as DXF R12, the version that every CAD program opens.

Coordinates are world metres. R12 has no header variable for units, so a note on the drawing states them.
"""

import re

import numpy as np

from ..base.arrays import Floats, at_height
from ..base.steps import TICK, Steps
from ..base.text import printable
from ..design.result import Result
from ..geometry.layout import Placement
from ..photometry.luminaire import Shape
from .project import Project
from .schedule import STALE, marks, rim, schedule, total_schedule

# Each layer's colour, by its index in CAD programs.
LAYERS = {
    "LUMPLACE-ROOM": 7,
    "LUMPLACE-LUMINAIRES": 2,
    "LUMPLACE-LABELS": 3,
    "LUMPLACE-TASK-AREAS": 4,
    "LUMPLACE-EXCLUDED": 8,
    "LUMPLACE-NOTES": 7,
    "LUMPLACE-OPENINGS": 5,
}
Tags = list[tuple[int, object]]
# Text in metres: small enough for a label to fit a 0.6 m tile.
_LABEL_HEIGHT = 0.08
_LABEL_OFFSET = np.array([0.03, 0.03, 0])  # from a luminaire's centre, clear of its C0 line
_NOTE_HEIGHT = 0.1
_NOTE_PITCH = 0.16  # from line to line
_NOTE_MARGIN = 0.1  # from the room's corner
_LEGEND_SCALE = 3  # for the schedule under a storey's plan
_LONGEST_TEXT = 120  # characters, as R12 limits the length of a string


def ceiling_plan(project: Project) -> Steps[bytes]:
    """Return the rooms' outlines, and each luminaire as an insert of its type's block."""
    results = project.results
    types = {key: result.luminaires[key] for result in results for key in marks(result)}
    blocks = _block_names({key: mark for result in results for key, mark in marks(result).items()})
    tables: Tags = [(0, "TABLE"), (2, "LAYER"), (70, len(LAYERS))]
    for name, colour in LAYERS.items():
        tables += [(0, "LAYER"), (2, name), (70, 0), (62, colour), (6, "CONTINUOUS")]
    definitions: Tags = []
    for key, name in blocks.items():
        outline = at_height(rim(types[key].body), 0)
        definitions += [
            (0, "BLOCK"),
            (8, "0"),
            (2, name),
            (70, 0),
            *_point(np.zeros(3)),
            (3, name),
            *_loop("0", outline),
        ]
        c0_tip = np.array([outline[:, 0].max(), 0, 0])
        definitions += [(0, "LINE"), (8, "0"), *_point(np.zeros(3)), *_point(c0_tip, 11)]
        definitions += [(0, "ENDBLK"), (8, "0")]
    entities = _schedule(results) if len(results) > 1 else []
    for result in results:
        entities += _room(result, blocks, is_alone=len(results) == 1)
        yield TICK
    sections: dict[str, Tags] = {
        "HEADER": [(9, "$ACADVER"), (1, "AC1009"), (9, "$DWGCODEPAGE"), (3, "ANSI_1252")],
        "TABLES": [*tables, (0, "ENDTAB")],
        "BLOCKS": definitions,
        "ENTITIES": entities,
    }
    tags = [tag for name, body in sections.items() for tag in [(0, "SECTION"), (2, name), *body, (0, "ENDSEC")]]
    return "".join(f"{code:3}\r\n{value}\r\n" for code, value in [*tags, (0, "EOF")]).encode("cp1252")


def _block_names(marks: dict[str, str]) -> dict[str, str]:
    """Name each product's block after its mark, in the characters that R12 allows."""
    names: dict[str, str] = {}
    for key, mark in marks.items():
        name = f"LUMINAIRE-{re.sub('[^A-Z0-9_-]', '_', mark.upper())}"
        names[key] = f"{name}-{len(names)}" if name in names.values() else name
    return names


def _schedule(results: list[Result]) -> Tags:
    """List the products under the plan."""
    corners = np.vstack([each.site.frame.to_world(at_height(each.site.outline.segments[:, 0], 0)) for each in results])
    notes = [", ".join(dict.fromkeys(each.identity.storey for each in results))]
    notes += [f"{line.mark}: {line.count} x {line.luminaire.name}" for line in total_schedule(results)]
    notes.append("Drawing units: metres")
    places = corners.min(axis=0) - np.outer(np.arange(len(notes)) + 3, [0, _LEGEND_SCALE * _NOTE_PITCH, 0])
    texts = (
        _text("LUMPLACE-NOTES", place, note, _LEGEND_SCALE * _NOTE_HEIGHT, 0)
        for place, note in zip(places, notes, strict=True)
    )
    return [tag for text in texts for tag in text]


def _squeezed(placement: Placement, body: Shape) -> Tags:
    """Scale a tilted luminaire's block to what is seen of it from above."""
    if not placement.is_tilted:
        return []
    size = np.ptp(rim(body), axis=0)
    seen = np.abs(placement.orientation(placement.rotation)[:2] * [*size, body.height]).sum(axis=1)
    return [(41 + axis, f"{scale:.4f}") for axis, scale in enumerate(seen / size)]


def _room(result: Result, blocks: dict[str, str], is_alone: bool) -> Tags:
    frame = result.site.frame
    mark = marks(result)
    tags: Tags = []
    for loop in result.site.outline.loops:
        tags += _loop("LUMPLACE-ROOM", frame.to_world(at_height(loop, 0)))
    features = result.site.features
    for start, end in frame.to_world(np.pad(np.vstack([features.doors, features.windows]), ((0, 0), (0, 0), (0, 1)))):
        tags += [(0, "LINE"), (8, "LUMPLACE-OPENINGS"), *_point(start), *_point(end, 11)]
    for area in result.targets.excluded:
        tags += [tag for loop in area.loops for tag in _loop("LUMPLACE-EXCLUDED", loop)]
        tags += _text("LUMPLACE-EXCLUDED", area.loops[0][0], area.name, _LABEL_HEIGHT, frame.angle)
    for task in result.targets.tasks:
        tags += _loop("LUMPLACE-TASK-AREAS", task.corners)
        tags += _text("LUMPLACE-TASK-AREAS", task.corners[0], task.name, _LABEL_HEIGHT, frame.angle)
    for index, p in enumerate(result.layout):
        centre = np.array([p.x, p.y, p.z])
        tags += [
            (0, "INSERT"),
            (8, "LUMPLACE-LUMINAIRES"),
            (2, blocks[p.luminaire]),
            *_point(centre),
            *_squeezed(p, result.luminaires[p.luminaire].body),
            (50, f"{p.rotation:.3f}"),
        ]
        label = f"{index + 1} {mark[p.luminaire]}" + (f" {p.level:.0%}" if p.level < 1 else "")
        tags += _text("LUMPLACE-LABELS", centre + _LABEL_OFFSET, label, _LABEL_HEIGHT, frame.angle)
    notes = [result.title, STALE if result.stale else result.assessment.verdict]
    for line in schedule(result):
        notes.append(
            f"{line.mark}: {line.count}"
            + f" x {line.luminaire.name}" * is_alone
            + f", {line.rows_text}" * bool(line.rows)
        )
    notes += ["Drawing units: metres"] * is_alone
    for index, note in enumerate(notes):
        lines_below = len(notes) - 1 - index
        corner = frame.to_world(np.array([_NOTE_MARGIN, _NOTE_MARGIN + _NOTE_PITCH * lines_below, 0]))
        tags += _text("LUMPLACE-NOTES", corner, note, _NOTE_HEIGHT, frame.angle)
    return tags


def _point(point: Floats, code: int = 10) -> Tags:
    return [(code + 10 * axis, f"{value:.4f}") for axis, value in enumerate(point)]


def _loop(layer: str, points: Floats) -> Tags:
    vertices = [tag for point in points for tag in [(0, "VERTEX"), (8, layer), *_point(point)]]
    elevation = _point(np.array([0, 0, points[0, 2]]))
    return [(0, "POLYLINE"), (8, layer), (66, 1), *elevation, (70, 1), *vertices, (0, "SEQEND"), (8, layer)]


def _text(layer: str, point: Floats, text: str, height: float, angle: float) -> Tags:
    """Write text so that none of it is read as a control code, a field or a Unicode escape."""
    text = printable(text)[:_LONGEST_TEXT].replace("^", "^ ")
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%%")
    plain = "".join(map(_escaped, text))
    return [(0, "TEXT"), (8, layer), *_point(point), (40, height), (1, plain), (50, f"{angle:.3f}")]


def _escaped(character: str) -> str:
    """Return a character, or its Unicode escape if it is a backslash or not in the file's code page."""
    if character.encode("cp1252", "ignore") and character != "\\":
        return character
    return f"\\U+{min(ord(character), 0xFFFD):04X}"
