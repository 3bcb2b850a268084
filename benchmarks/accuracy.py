"""LumPlace's error against Radiance's lux in the reference cases, at each quality."""

import time

import numpy as np
from reference import DATA, add_on, case, open_room, table

from lumplace.engine.light.quality import QUALITIES
from lumplace.lumplace_addon import api


def error(name: str, quality: str) -> tuple[str, float]:
    """Return the mean and RMS errors in words, and the seconds taken."""
    given = case(name)
    room = open_room(given["scene"], given["luminaire"], given.get("room", ""), np.array(given["points"]))
    room.calculation.quality, room.targets.maintenance_factor = quality, 1
    start = time.perf_counter()
    lux, wanted = api.evaluate(room, [api.Placement(*row) for row in given["layout"]]).lux, np.array(given["lux"])
    rms = np.sqrt(np.mean((lux / wanted - 1) ** 2))
    return f"{lux.mean() / wanted.mean() - 1:+.2%} / {rms:.2%}", time.perf_counter() - start


if __name__ == "__main__":
    with add_on():
        found = {
            path.stem: [error(path.stem, q) for q in QUALITIES] for path in sorted((DATA / "cases").glob("*.json"))
        }
    seconds = np.array([[each[1] for each in row] for row in found.values()]).sum(axis=0)
    rows: list[list[object]] = [[name, *(each[0] for each in row)] for name, row in found.items()]
    table(
        ["Case (mean / RMS)", *QUALITIES],
        [*rows, ["Time, against normal", *(f"{s / seconds[1]:.1f}×" for s in seconds)]],
    )
