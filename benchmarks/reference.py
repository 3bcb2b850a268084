"""The reference rooms, which are kept outside the project, in ../shared or wherever LUMPLACE_SHARED says."""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy

import lumplace
from lumplace.engine.base import codec
from lumplace.engine.base.arrays import Floats
from lumplace.lumplace_addon import api
from lumplace.lumplace_addon.read.settings import LIMITS

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("LUMPLACE_SHARED", ROOT.parent / "shared")) / "reference"


@contextmanager
def add_on() -> Iterator[None]:
    """Register LumPlace for a benchmark."""
    if not DATA.is_dir():
        sys.exit(f"The reference rooms are not at {DATA}. Set LUMPLACE_SHARED to the folder that holds `reference`.")
    lumplace.register()
    try:
        yield
    finally:
        lumplace.unregister()


def case(name: str) -> dict[str, Any]:
    """Return a case: its scene, luminaire, layout, points and Radiance's lux."""
    return dict(json.loads((DATA / "cases" / f"{name}.json").read_text()))


def open_room(scene: str, luminaire: str, space: str = "", points: Floats | None = None, full: bool = False) -> Any:
    """Open a reference scene and add its room, with only Em and U0 unless `full`."""
    bpy.ops.wm.open_mainfile(filepath=str(DATA / "rooms" / f"{scene}.blend"))
    opened: Any = bpy.context.scene
    room = api.add_room(opened, bpy.data.objects.get(space))
    room.grid = bpy.data.objects.get("Ceiling Grid")
    api.set_luminaire(room, luminaire if luminaire.startswith("generic:") else DATA / "photometry" / luminaire)
    for name in () if full else LIMITS:
        setattr(room.targets, f"use_{name}", name in ("lux", "u0"))
    if points is not None:
        room.calculation.points = codec.dumps(points)
    return room


def table(header: list[str], rows: list[list[object]]) -> None:
    """Print a Markdown table."""
    lines: list[Sequence[object]] = [header, ["---"] * len(header), *rows]
    print("".join(f"| {' | '.join(map(str, line))} |\n" for line in lines), flush=True)
