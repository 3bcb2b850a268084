"""Contact sheets of default layouts, to be looked at as an architect would, and the share of them that is regular.

sheets.py [SET ...] [--luminaire NAME ...] [--only ROOM ...] [--quality Q] [--out FOLDER]

Corridors get the corridor preset, and all other rooms the office's. A layout is regular if it is a pattern with no
luminaire left out or added, no line moved aside, no odd gap, and no offset from the centre but what tiles force.
"""

import argparse
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import bpy
import matplotlib.figure
import numpy as np
from reference import DATA, ROOT, add_on, table

sys.path.append(str(ROOT / "blend_examples"))

from modelling import empty_scene
from shapes import HALLS, SHAPES

from lumplace.engine.base.steps import drain
from lumplace.engine.design.result import Result
from lumplace.engine.geometry.outline import section
from lumplace.engine.report.schedule import footprints
from lumplace.engine.search.patterns.schemes import corridor_legs
from lumplace.lumplace_addon import api
from lumplace.lumplace_addon.jobs import pipeline, rooms, studies

SETS = ("examples", "shapes", "halls", "reference", "building")
REFERENCE = ("paper_room", "l_office", "attic", "no_ceiling", "roof_lit", "side_lit", "open_plan")
COLUMNS, ROWS = 7, 5


def opened(path: Path) -> Any:
    """Open a file, and return its scene."""
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.context.scene


def rooms_of(name: str) -> Iterator[tuple[str, Any]]:
    """Give each room of a set in turn, with its title."""
    if name == "examples":
        for path in sorted((ROOT / "blend_examples").glob("*.blend")):
            yield path.stem, opened(path).lumplace.rooms[0]
    elif name in ("shapes", "halls"):
        for title, model in (SHAPES if name == "shapes" else HALLS).items():
            yield title, api.add_room(empty_scene(), model())
    elif name == "reference":
        for title in REFERENCE:
            scene = opened(DATA / "rooms" / f"{title}.blend")
            bpy.data.batch_remove([obj for obj in scene.objects if obj.name == "Ceiling Grid"])
            yield title, api.add_room(scene, point=(2.2, 3.4, 1.5))
        scene = opened(DATA / "rooms" / "plain_rooms.blend")
        for number in range(1, 13):
            yield f"Room {number}", api.add_room(scene, scene.objects[f"Room {number}"])
    else:
        scene = opened(DATA / "rooms" / "office_building.blend")
        for space in sorted(rooms.ifc_spaces(scene), key=lambda obj: obj.name):
            yield space.name.removeprefix("IfcSpace/"), api.add_room(scene, space)


def draw(axes: Any, title: str, room: Any, result: Result) -> None:
    """Draw one plan: walls, what stands at eye height or hangs from the ceiling, luminaires and unlit points."""
    outline, corners = result.site.outline, drain(studies.study_of(room.id_data, room)).study.interior.tracer
    for loop in outline.loops:
        axes.fill(*loop.T, facecolor="none", edgecolor="black", linewidth=1.2)
    for z, colour in ((1.35, "sienna"), (result.site.height - 0.12, "lightgrey")):
        sides = section(corners.surfaces.corners, z)[:3000]
        sides = sides[outline.contains(sides.mean(axis=1))]
        axes.plot(*np.pad(sides, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T, colour, lw=0.6)
    for loop in footprints(result):
        axes.fill(*loop.T, color="royalblue", linewidth=0.8)
    for shade in result.shades:
        axes.plot(*shade.points[:, :2].T, "r.", markersize=2)
    figures = result.assessment
    missed = " ".join(each.key for each in figures.missed)
    note = ", ".join(result.option.departures) if result.option.pattern else "scattered"
    words = f"{title}: {figures.count}, {figures.em:.0f} lx, {figures.u0:.2f} {missed}\n{note}"[:90]
    axes.set_title(words, fontsize=9, color="firebrick" if missed else "black", pad=2)
    axes.set(aspect="equal", xlim=outline.box[:, 0] + [-0.1, 0.1], ylim=outline.box[:, 1] + [-0.1, 0.1])


def sheets(name: str, luminaire: str, options: argparse.Namespace) -> list[object]:
    """Draw one set with one luminaire, and return its row of the table."""
    results, figure, refused, seconds = list[Result](), None, 0, 0.0
    for title, room in rooms_of(name):
        if options.only and title not in options.only:
            continue
        api.set_luminaire(room, f"generic:{luminaire}")
        room.calculation.quality = options.quality
        start = time.perf_counter()
        try:
            if corridor_legs(studies.enclosure_of(room.id_data, room).outline):
                room.targets.preset = "corridor"
            result = drain(pipeline.optimize_room(room.id_data, room, with_alternatives=False)).result
        except api.LumPlaceError as error:
            print(f"{title}, {luminaire}: {error}", flush=True)
            refused += 1
            continue
        seconds += (taken := time.perf_counter() - start)
        print(f"{title}, {luminaire}: {len(result.layout)} in {taken:.1f} s; {result.option.pattern_text}", flush=True)
        page, place = divmod(len(results), COLUMNS * ROWS)
        if figure is None or not place:
            figure = matplotlib.figure.Figure((20, 13))
            figure.subplots_adjust(0.005, 0.005, 0.995, 0.965, 0.06, 0.25)
        axes = figure.add_subplot(ROWS, COLUMNS, place + 1, frame_on=False, xticks=[], yticks=[])
        draw(axes, title, room, result)
        results.append(result)
        path = options.out / f"{name}_{luminaire}_{page + 1}.png"
        if place == COLUMNS * ROWS - 1:
            figure.savefig(path)
    if figure:
        figure.savefig(path)
    counts = [sum(test(each) for each in results) for test in TESTS]
    return [name, luminaire, len(results), *counts, refused, f"{seconds / max(len(results), 1):.1f} s"]


TESTS: list[Any] = [
    lambda result: result.option.is_regular,
    lambda result: bool(result.option.pattern) and not result.option.is_regular,
    lambda result: not result.option.pattern,
    lambda result: not any(each.key in ("lux", "u0") for each in result.assessment.missed),
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="*", default=SETS, metavar="SET", help=", ".join(SETS))
    parser.add_argument("--luminaire", nargs="+", default=["panel", "downlight", "pendant"])
    parser.add_argument("--only", nargs="+", default=[], metavar="ROOM")
    parser.add_argument("--quality", default="normal")
    parser.add_argument("--out", type=Path, default=ROOT / "build" / "sheets")
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    with add_on():
        rows = [sheets(name, luminaire, given) for name in given.sets for luminaire in given.luminaire]
    header = ["Set", "Luminaire", "Rooms", "Regular", "Adjusted", "Scattered", "Meet Em and U0", "Refused", "Mean time"]
    table(header, rows)
