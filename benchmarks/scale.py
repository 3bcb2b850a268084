"""From the click to the placed layout: against an earlier commit, and as rooms grow in size and in number.

scale.py [--against COMMIT] [--no-blas FOLDER] [CASE ...]

Each run is a new process that uses only the public API, so that any commit can do it. Every criterion is on.
FOLDER holds a numpy built without BLAS; docs/validation.md says how to make it.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import bpy

import lumplace
from lumplace import api

sys.path.append(str(Path(__file__).resolve().parent.parent / "blend_examples"))
from modelling import box, empty_scene, rectangle, shell

COMPARED = ("office", "paper_room", "l_office", "office_building")
CASES = (*COMPARED, "hall", "100", "500")
FIRST_RELEASE = "50a3475"
REPEATS = 9  # of a single room, whose median is taken
ROOMS_A_ROW, LIKE_ROOMS, SIZES = 20, 10, 50


def modelled(case: str, rooms: Path) -> Any:
    """Return a case's scene, with its rooms added."""
    scene: Any
    if case in ("office", "hall"):
        length, width, height = (8, 6, 2.8) if case == "office" else (100, 100, 8)
        api.add_room(scene := empty_scene(), shell(rectangle(0, 0, length, width), height))
    elif case.isdigit():  # offices, each size of them ten times, and of one mean area however many
        scene, count = empty_scene(), int(case)
        for index in range(count):
            row, column = divmod(index, ROOMS_A_ROW)
            wider, deeper = divmod(int((index // LIKE_ROOMS + 0.5) * LIKE_ROOMS / count * SIZES), 7)
            low, high = (6 * column, 6 * row, 0), (6 * column + 3.5 + 0.2 * wider, 6 * row + 4 + 0.2 * deeper, 2.8)
            shell(rectangle(*low[:2], *high[:2]), high[2])
            api.add_room(scene, box(f"IfcSpace/{index}", low, high))
    else:
        bpy.ops.wm.open_mainfile(filepath=str(rooms / f"{case}.blend"))
        scene = bpy.context.scene
        for space in [obj for obj in scene.objects if obj.name.startswith("IfcSpace/")] or [None]:
            api.add_room(scene, space).grid = bpy.data.objects.get("Ceiling Grid")
    return scene


def measure(case: str, rooms: Path) -> dict[str, float]:
    """Press Optimize as the sidebar does, and return the seconds, the most GB of any process, and the rooms lit."""
    operators: Any = bpy.ops
    scene, optimize = modelled(case, rooms), operators.lumplace.optimize
    settings = {"alternatives": False} if "alternatives" in optimize.get_rna_type().properties else {}
    bpy.context.evaluated_depsgraph_get()
    start = time.perf_counter()
    optimize(all_rooms=True, **settings)
    seconds = time.perf_counter() - start
    memory = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return {"seconds": seconds, "memory": memory / 2**20, "lit": sum(bool(r.revision) for r in scene.lumplace.rooms)}


def in_new_process(case: str, rooms: Path, folders: list[str]) -> dict[str, float]:
    """Return a case's run, with some folders first on the path."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    command = [sys.executable, __file__, "--one", case, str(rooms)]
    said = subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout
    return dict(json.loads(next(line for line in said.splitlines() if line.startswith("{"))))


def median_runs(case: str, rooms: Path, versions: list[list[str]]) -> list[dict[str, float]]:
    """Return each version's run of median time. They take turns, so that a busy spell slows all alike."""
    repeats = REPEATS if case in COMPARED[:3] else 1
    rounds = [[in_new_process(case, rooms, folders) for folders in versions] for _ in range(repeats)]
    return [sorted(runs, key=lambda run: run["seconds"])[repeats // 2] for runs in zip(*rounds, strict=True)]


def report(cases: list[str], commit: str, first: list[str], scratch: Path) -> None:
    """Run some cases, and print their table."""
    from reference import DATA, ROOT, table  # late, as it needs more of today's code than an earlier commit has

    (scratch / "lumplace").mkdir()
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", scratch / "lumplace"], input=archive, check=True)
    rows: list[list[object]] = []
    for case in cases:
        now, *earlier = median_runs(case, DATA / "rooms", [first] + [[*first, str(scratch)]] * (case in COMPARED))
        then = earlier[0]["seconds"] if earlier else None
        against = f"{now['seconds'] / then:.2f} × its {then:.2f} s" if then else ""
        rows.append([case, now["lit"], f"{now['seconds']:.2f} s", against, f"{now['memory']:.2f} GB"])
    table(["Case", "Rooms", "Time", f"Against {commit}", "Peak of a process"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--against", default=FIRST_RELEASE, metavar="COMMIT")
    parser.add_argument("--no-blas", metavar="FOLDER")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        lumplace.register()
        print(json.dumps(measure(options.one[0], Path(options.one[1]))), flush=True)
        lumplace.unregister()
    else:
        with tempfile.TemporaryDirectory() as folder:
            report(options.cases or list(CASES), options.against, list(filter(None, [options.no_blas])), Path(folder))
