"""The `fewest` search beside HiGHS and the paper's algorithm, over rooms, targets and seeds.

search.py [SECONDS [NAME ...]]     how long HiGHS may take on each case, by default 25, and which rooms to run

All work on the same response, with Em and U0 on the standard's grid as the criteria, which is small enough for HiGHS
to prove. None may overlap two bodies. The paper's algorithm gets its axis symmetry wherever the grid has it.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from reference import DATA, ROOT, add_on, open_room, table
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

sys.path.append(str(ROOT / "blend_examples"))

from modelling import empty_scene
from shapes import racks

from lumplace.engine.base.arrays import Floats
from lumplace.engine.base.steps import drain
from lumplace.engine.design.constraints import constraints_of
from lumplace.engine.geometry.ceiling import GridSpec, make_tiles, set_out
from lumplace.engine.geometry.mounting import fits
from lumplace.engine.search.paper import PaperSettings
from lumplace.engine.search.problem import Problem, ZoneLight, find_clashes
from lumplace.engine.search.scatter import SearchSpace, fewest_positions, least_count, papers_positions
from lumplace.engine.standard.criteria import PLANE
from lumplace.engine.standard.targets import Targets
from lumplace.lumplace_addon import api
from lumplace.lumplace_addon.jobs.studies import study_of
from lumplace.lumplace_addon.state import storage

SEEDS = range(1, 6)
MAINTENANCE = 0.8
ROOMS = [
    ("paper_room", "", "mstr_slb_4x18w.ldt", [(300, 0.4), (500, 0.6), (500, 0.75), (750, 0.7)]),
    ("l_office", "", "zumtobel_mirel.ldt", [(200, 0.4), (300, 0.75), (500, 0.6), (750, 0.7)]),
    ("office_building", "101", "generic:panel", [(300, 0.6), (500, 0.7), (750, 0.7)]),
    ("office_building", "105", "generic:downlight", [(300, 0.4), (500, 0.6), (750, 0.7)]),
    ("office_building", "114", "generic:louvre", [(300, 0.6), (500, 0.6), (750, 0.7)]),
    ("office_building", "147", "zumtobel_panos.ldt", [(100, 0.4), (200, 0.6), (300, 0.6)]),
    ("office_building", "205", "generic:pendant", [(300, 0.6), (500, 0.6), (750, 0.7)]),
    ("office_building", "113", "generic:panel", [(200, 0.4), (300, 0.4), (500, 0.6)]),
    ("office_building", "121", "generic:downlight", [(100, 0.4), (200, 0.4)]),
    ("office_building", "151", "rab_panel600.ies", [(200, 0.4), (300, 0.6), (500, 0.6)]),
    ("office_building", "158", "generic:panel", [(300, 0.4), (500, 0.6), (750, 0.7)]),
    ("office_building", "143", "williams_2x2.ies", [(500, 0.4), (750, 0.6)]),
]
# U-shaped stores with tall racks, by the racks across their base and their scale. Shadows make U0 hard to cover.
STORES = [(*store, name) for store in ((1, 0.55), (3, 0.7), (3, 1.0)) for name in ("panel", "downlight")]
STORE_TARGETS = [(100, 0.7), (300, 0.7)]


@dataclass(frozen=True, eq=False)
class Case:
    """One room at one target, with the maintained `lux` (positions, points)."""

    name: str
    space: SearchSpace
    lux: Floats
    targets: tuple[float, float]


@dataclass(frozen=True)
class Row:
    """One case's figures. A count is None where that run did not pass."""

    name: str
    bound: int
    highs: int | None
    proven: bool
    highs_seconds: float
    runs: dict[str, list[tuple[int | None, float]]]


def rooms() -> Iterator[tuple[str, Any, list[tuple[int, float]]]]:
    """Give every room in turn, with its name and targets."""
    for scene, number, luminaire, targets in ROOMS:
        yield number or scene, open_room(scene, luminaire, f"IfcSpace/{number}"), targets
    for rows, scale, luminaire in STORES:
        room = api.add_room(empty_scene(), racks(rows, scale))
        api.set_luminaire(room, f"generic:{luminaire}")
        yield f"store {14 * scale:.0f} m {luminaire}", room, STORE_TARGETS


def cases(only: list[str]) -> Iterator[Case]:
    """Give every case. Where Radiance's matrix exists it is the response, and elsewhere LumPlace's own."""
    for name, room, targets in rooms():
        if only and name.split()[0] not in only:
            continue
        room.calculation.judged_on = "standard"
        study, luminaire = drain(study_of(room.id_data, room)).study, storage.luminaire_of(room.id_data, room.luminaire)
        interior = study.interior
        if (path := DATA / "matrices" / f"{name}.npz").exists():
            positions, lux = interior.frame.to_local(np.load(path)["positions"]), np.load(path)["lux"].T
        else:
            tiles = drain(make_tiles(interior, set_out(interior, GridSpec(mounting="tiles"), luminaire, 0)))
            positions = interior.frame.to_local(tiles.mean(axis=1))
            positions = positions[drain(fits(interior, positions, luminaire.body, 0))]
            columns = drain(study.receivers(Targets(), None)).survey.zones[PLANE]
            lux = drain(study.response(luminaire, 0 * positions, positions, Targets(), None)).total[:, columns]
        space = SearchSpace(positions[:, :2], drain(find_clashes(positions[:, :2], luminaire.body, 0)))
        for em, u0 in targets:
            yield Case(f"{name} {em}/{u0}", space, np.ascontiguousarray(lux * MAINTENANCE, "f4"), (em, u0))


def highs(problem: Problem, seconds: float) -> tuple[int | None, bool, float]:
    """Return HiGHS's count, whether it is proven, and the seconds taken."""
    item, slot = np.nonzero(problem.clashes > np.arange(len(problem))[:, None])
    pairs = np.column_stack([item, problem.clashes[item, slot]])
    limits = [LinearConstraint(problem.by_row.astype(float), problem.needs)]
    if len(pairs):
        rivals = coo_matrix(
            (np.ones(pairs.size), (np.arange(pairs.size) // 2, pairs.ravel())), (len(pairs), len(problem))
        )
        limits.append(LinearConstraint(rivals, ub=1))
    start, ones = time.perf_counter(), np.ones(len(problem))
    found = milp(ones, constraints=limits, integrality=ones, bounds=Bounds(0, 1), options={"time_limit": seconds})
    return found.fun and round(found.fun), found.status == 0, time.perf_counter() - start


def measure(case: Case, seconds: float) -> Row:
    """Run every method on one case."""
    space, light = case.space, ZoneLight.of(case.lux, np.zeros(case.lux.shape[1]))
    rows = list(constraints_of({PLANE: light}, Targets(*case.targets), {}).values())
    problem, mirrored = space.problem(rows)[0], replace(space, symmetry="axis")
    papers = mirrored if sum(map(len, mirrored.orbits())) == len(space.xy) else space
    plane = np.column_stack([light.mean, light.lux])
    runs: dict[str, list[tuple[int | None, float]]] = {"fewest": [], "paper": []}
    for method, seed in ((method, seed) for method in runs for seed in SEEDS):
        start = time.perf_counter()
        if method == "fewest":
            chosen = drain(fewest_positions(space, rows, seed, 1))[0].chosen
        else:
            chosen = drain(papers_positions(papers, plane, 0 * plane[0], case.targets, PaperSettings(), seed)).chosen
        runs[method].append((None if problem.shortfall(chosen) else len(chosen), time.perf_counter() - start))
    return Row(case.name, drain(least_count(space, rows)).count, *highs(problem, seconds), runs)


def in_words(runs: list[tuple[int | None, float]]) -> str:
    """Return the range of counts that pass, their share if not all, and the mean time."""
    counts = sorted(count for count, _ in runs if count)
    spread = "–".join(map(str, sorted({counts[0], counts[-1]}))) if counts else "none"
    share = f" ({len(counts) / len(runs):.0%})" if 0 < len(counts) < len(runs) else ""
    return f"{spread}{share}, {np.mean([seconds for _, seconds in runs]):.2f} s"


def report(rows: list[Row]) -> None:
    """Print every case, and then the goals."""
    lines: list[list[object]] = [
        [
            r.name,
            r.bound,
            f"{r.highs or 'none'}{'*' * r.proven}, {r.highs_seconds:.1f} s",
            *map(in_words, r.runs.values()),
        ]
        for r in rows
    ]
    table(["Room, lx/U0", "Bound", "HiGHS (* proven)", "fewest", "paper"], lines)
    gaps = [(count or 999) - (r.highs or 0) for r in rows if r.proven for count, _ in r.runs["fewest"]]
    open_runs = [(r, count or 999, s) for r in rows if not r.proven for count, s in r.runs["fewest"]]
    checks = {
        "fewest reaches HiGHS's proven minimum": [gap == 0 for gap in gaps],
        "fewest is at most one above it": [gap <= 1 for gap in gaps],
        "Where HiGHS did not finish: as few, in a tenth of its time": [
            n <= (r.highs or 998) and s <= r.highs_seconds / 10 for r, n, s in open_runs
        ],
        **{f"{method} passes": [bool(count) for r in rows for count, _ in r.runs[method]] for method in rows[0].runs},
    }
    table(["Goal", "Runs"], [[goal, f"{sum(held)} of {len(held)}"] for goal, held in checks.items()])


if __name__ == "__main__":
    with add_on():
        report([measure(case, float(sys.argv[1]) if sys.argv[1:] else 25) for case in cases(sys.argv[2:])])
