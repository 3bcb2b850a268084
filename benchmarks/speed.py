"""LumPlace's speed, as ratios within one run: against Radiance, by size of room, and step by step.

speed.py [--quick] [--no-blas FOLDER]

--quick makes one run of each room, and leaves BVHTree out.
FOLDER holds a numpy built without BLAS; docs/validation.md says how to make it.

Every time runs from the loaded scene to the finished layout in the scene, with the default method, in a new process.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from radiance import Radiance
from reference import DATA, add_on, open_room, table

from lumplace.engine.base.steps import drain
from lumplace.lumplace_addon import api
from lumplace.lumplace_addon.jobs import freshness, pipeline
from lumplace.lumplace_addon.read.geometry import read_model
from lumplace.lumplace_addon.state import tags
from lumplace.lumplace_addon.ui.progress import Run

ROOMS = {
    "paper": ("paper_room", "mstr_slb_4x18w.ldt", ""),
    "l_office": ("l_office", "zumtobel_mirel.ldt", ""),
    "open_plan": ("open_plan", "mitsubishi_g6004.ies", ""),
    "building": ("office_building", "williams_2x2.ies", "IfcSpace/143"),
}
REPEATS = 3


def prepared(name: str, variant: str) -> Any:
    """Open a room, on the points of Radiance's matrix where there is one."""
    scene, luminaire, space = ROOMS[name]
    matrix = DATA / "matrices" / f"{scene}.npz"
    room = open_room(scene, luminaire, space, np.load(matrix)["points"] if matrix.exists() else None, variant == "full")
    room.targets.maintenance_factor = 0.75 if name == "paper" else 0.8
    if variant == "alone":  # keep only what touches the space
        corners = {obj: np.array(obj.bound_box) for obj in bpy.data.objects}
        low, high = corners[room.space].min(axis=0) - 0.3, corners[room.space].max(axis=0) + 0.3
        bpy.data.batch_remove(
            [o for o, c in corners.items() if (c.max(axis=0) < low).any() or (c.min(axis=0) > high).any()]
        )
    bpy.context.evaluated_depsgraph_get()
    return room


def measure(name: str, variant: str) -> dict[str, float]:
    """Optimise a room as the modal operator does, a step at a time, and then move a luminaire."""
    room = prepared(name, variant)
    scene = room.id_data
    batch, steps = pipeline.Batch(), []
    run = Run(
        pipeline.one_by_one(
            batch, partial(pipeline.optimize_room, with_alternatives=False), scene.session_uid, [room.uid]
        ),
        scene.session_uid,
    )
    while not run.is_done:
        start = time.perf_counter()
        run.advance()
        steps.append(time.perf_counter() - start)
    start = time.perf_counter()
    pipeline.commit(scene, batch.outcomes[0])
    steps.append(time.perf_counter() - start)
    moves = []
    for obj in tags.objects_of(scene, room.uid, tags.LUMINAIRE)[:9]:
        start = time.perf_counter()
        obj.location.x += 0.07
        drain(freshness.follow(scene.session_uid, room.uid))
        moves.append(time.perf_counter() - start)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    return {
        "seconds": sum(steps),
        "steps": len(steps),
        "quick": sum(step < 0.05 for step in steps),
        "longest": max(steps),
        "move": float(np.median(moves)),
        "memory": memory,
    }


def in_new_process(name: str, variant: str, environment: dict[str, str], repeats: int = REPEATS) -> dict[str, float]:
    """Return the run of median time among several."""
    runs = []
    for _ in range(repeats):
        command = [sys.executable, __file__, "--one", name, variant]
        said = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True).stdout
        runs.append(json.loads(next(line for line in said.splitlines() if line.startswith("{"))))
    return dict(sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2])


def radiance_seconds(name: str) -> float:
    """Return how long Radiance takes for a room's matrix alone, after checking that it is the right matrix."""
    scene = prepared(name, "").id_data
    known = np.load(DATA / "matrices" / f"{ROOMS[name][0]}.npz")
    luminaire = api.read_luminaires(DATA / "photometry" / ROOMS[name][1])[0]
    with tempfile.TemporaryDirectory() as folder:
        radiance = Radiance.of_level(Path(folder), read_model(scene, set()), luminaire, known["positions"])
        lux, seconds = radiance.timed_matrix(known["points"])
    if abs(lux.mean() / known["lux"].mean() - 1) > 0.05:
        sys.exit(f"Radiance's matrix for {name} is {lux.mean() / known['lux'].mean():.2f} of the reference.")
    return seconds


def figures(runs: dict[tuple[str, str], dict[str, float]], baseline: dict[str, float]) -> dict[str, str]:
    """Return one column of the table."""
    s = {" ".join(key).strip(): run["seconds"] for key, run in runs.items()}
    plain = [run for key, run in runs.items() if not key[1]]
    quick, steps = (np.array([run[name] for run in plain]) for name in ("quick", "steps"))
    column = {}
    for name, title in (("paper", "Paper's room"), ("l_office", "L-shaped office")):
        ratio = baseline[name] / s[name]
        column[f"{title}, against Radiance's {baseline[name]:.1f} s"] = f"{s[name]:.2f} s, {ratio:.1f}× as fast"
    in_building, full = s["building"] / s["building alone"], (f"{s[n + ' full'] / s[n]:.1f}×" for n in list(ROOMS)[:3])
    return column | {
        "Open plan, against the paper's room": f"{s['open_plan']:.1f} s, {s['open_plan'] / s['paper']:.1f}×",
        "Open plan, peak memory": f"{runs['open_plan', '']['memory']:.2f} GB",
        "Room 143 in its building, against alone": f"{s['building']:.2f} s, {in_building:.2f}×",
        "Steps under 50 ms: all, and the worst room": f"{quick.sum() / steps.sum():.1%}, {min(quick / steps):.1%}",
        "Longest step, which Esc waits for": f"{max(run['longest'] for run in plain) * 1000:.0f} ms",
        "Moving a luminaire in the paper's room": f"{runs['paper', '']['move'] * 1000:.0f} ms",
        "All criteria, against Em and U0 (paper, L, open plan)": ", ".join(full),
    }


def report(no_blas: str | None, is_quick: bool) -> None:
    """Run everything and print the tables."""
    without = {"PYTHONPATH": no_blas} if no_blas else {}
    setups = {"Embree": without, "BVHTree": {"LUMPLACE_RAYS": "bvh"} | without}
    if is_quick:
        del setups["BVHTree"]
    baseline = {name: radiance_seconds(name) for name in ("paper", "l_office")}
    cases = [
        *((name, "") for name in ROOMS),
        ("building", "alone"),
        ("paper", "full"),
        ("l_office", "full"),
        ("open_plan", "full"),
    ]
    columns = []
    for title, environment in setups.items():
        runs = {
            key: in_new_process(*key, environment, 1 if title == "BVHTree" or is_quick else REPEATS) for key in cases
        }
        columns.append(figures(runs, baseline))
    table(["", *setups], [[label, *(column[label] for column in columns)] for label in columns[0]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--no-blas", metavar="FOLDER")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    with add_on():
        if options.one:
            print(json.dumps(measure(*options.one)), flush=True)
        else:
            report(options.no_blas, options.quick)
