"""A ceiling plan as DXF R12, the version that every CAD program opens. Units are world metres."""

import numpy as np

from ..base.arrays import Floats, at_height
from ..base.text import printable
from ..design.result import Result
from .schedule import STALE, marks, rim, schedule

LAYERS = {
    "LUMPLACE-ROOM": 7,
    "LUMPLACE-LUMINAIRES": 2,
    "LUMPLACE-LABELS": 3,
    "LUMPLACE-TASK-AREAS": 4,
    "LUMPLACE-NOTES": 7,
}
Tags = list[tuple[int, object]]


def ceiling_plan(results: list[Result]) -> bytes:
    """Return the rooms' outlines, and each luminaire as an insert of its type's block."""
    types = {key: result.luminaires[key] for result in results for key in marks(result)}
    blocks = {key: f"LUMINAIRE-{index + 1}" for index, key in enumerate(types)}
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
        definitions += [(0, "LINE"), (8, "0"), *_point(np.zeros(3)), *_point(np.array([outline[:, 0].max(), 0, 0]), 11)]
        definitions += [(0, "ENDBLK"), (8, "0")]
    sections: dict[str, Tags] = {
        "HEADER": [(9, "$ACADVER"), (1, "AC1009"), (9, "$DWGCODEPAGE"), (3, "ANSI_1252"), (9, "$INSUNITS"), (70, 6)],
        "TABLES": [*tables, (0, "ENDTAB")],
        "BLOCKS": definitions,
        "ENTITIES": [tag for result in results for tag in _room(result, blocks)],
    }
    tags = [tag for name, body in sections.items() for tag in [(0, "SECTION"), (2, name), *body, (0, "ENDSEC")]]
    return "".join(f"{code:3}\r\n{value}\r\n" for code, value in [*tags, (0, "EOF")]).encode("cp1252")


def _room(result: Result, blocks: dict[str, str]) -> Tags:
    site, frame, mark = result.site, result.site.frame, marks(result)
    tags = [tag for loop in site.outline.loops for tag in _loop("LUMPLACE-ROOM", frame.to_world(at_height(loop, 0)))]
    for task in result.targets.tasks:
        tags += _loop("LUMPLACE-TASK-AREAS", task.corners) + _text(
            "LUMPLACE-TASK-AREAS", task.corners[0], task.name, 0.08, frame.angle
        )
    for index, p in enumerate(result.layout):
        centre = np.array([p.x, p.y, p.z])
        tags += [
            (0, "INSERT"),
            (8, "LUMPLACE-LUMINAIRES"),
            (2, blocks[p.luminaire]),
            *_point(centre),
            (50, f"{p.rotation:.3f}"),
        ]
        label = f"{index + 1} {mark[p.luminaire]}" + (f" {p.level:.0%}" if p.level < 1 else "")
        tags += _text("LUMPLACE-LABELS", centre + np.array([0.03, 0.03, 0]), label, 0.08, frame.angle)
    notes = [result.name, STALE if result.stale else result.assessment.verdict]
    notes += [f"{line.mark}: {line.count} x {line.luminaire.name}" for line in schedule(result)]
    for index, note in enumerate(notes):
        corner = frame.to_world(np.array([0.1, 0.1 + 0.16 * (len(notes) - 1 - index), 0]))
        tags += _text("LUMPLACE-NOTES", corner, note, 0.1, frame.angle)
    return tags


def _point(point: Floats, code: int = 10) -> Tags:
    return [(code + 10 * axis, f"{value:.4f}") for axis, value in enumerate(point)]


def _loop(layer: str, points: Floats) -> Tags:
    vertices = [tag for point in points for tag in [(0, "VERTEX"), (8, layer), *_point(point)]]
    elevation = _point(np.array([0, 0, points[0, 2]]))
    return [(0, "POLYLINE"), (8, layer), (66, 1), *elevation, (70, 1), *vertices, (0, "SEQEND"), (8, layer)]


def _text(layer: str, point: Floats, text: str, height: float, angle: float) -> Tags:
    """Write text so that none of it is read as a control code, a field or a Unicode escape."""
    text = printable(text)[:120].replace("^", "^ ")
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%%")
    plain = "".join(c if c.encode("cp1252", "ignore") and c != "\\" else f"\\U+{min(ord(c), 0xFFFD):04X}" for c in text)
    return [(0, "TEXT"), (8, layer), *_point(point), (40, height), (1, plain), (50, f"{angle:.3f}")]
