"""The `fewest` search beside HiGHS, the paper's algorithm and the best plain array, over rooms, targets and seeds.

search.py [SECONDS]     how long HiGHS may take on each case; default 25

All work on the same response, with Em and U0 as the criteria. None may overlap two bodies. The paper's algorithm
gets its axis symmetry wherever the grid has it.
"""

import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from reference import DATA, add_on, open_room, table
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from lumplace.engine.base.arrays import Floats
from lumplace.engine.base.steps import drain
from lumplace.engine.design.constraints import constraints_of
from lumplace.engine.geometry.ceiling import GridSpec, fits, make_tiles
from lumplace.engine.search.arrays import best_plain_array
from lumplace.engine.search.bound import lower_bound
from lumplace.engine.search.choose import Search, SearchSpace, choose
from lumplace.engine.search.fewest import fewest
from lumplace.engine.search.lattice import Lattice
from lumplace.engine.search.problem import Problem, find_clashes
from lumplace.engine.search.symmetry import orbits
from lumplace.engine.standard.targets import Targets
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


@dataclass(frozen=True)
class Row:
    """One case's figures. A count is None where that run did not pass."""

    name: str
    bound: int
    highs: int | None
    proven: bool
    highs_seconds: float
    plain: int | None
    runs: dict[str, list[tuple[int | None, float]]]


def search_spaces() -> Iterator[tuple[str, SearchSpace]]:
    """Give every case. Where Radiance's matrix exists it is the response, and elsewhere LumPlace's own."""
    for scene, number, luminaire_name, targets in ROOMS:
        room = open_room(scene, luminaire_name, f"IfcSpace/{number}")
        study, luminaire = drain(study_of(room.id_data, room)).study, storage.luminaire_of(room.id_data, room.luminaire)
        lux: Floats
        if (path := DATA / "matrices" / f"{scene}.npz").exists():
            positions, lux = study.interior.frame.to_local(np.load(path)["positions"]), np.load(path)["lux"].T
        else:
            positions = study.interior.frame.to_local(
                drain(make_tiles(study.interior, GridSpec(), luminaire)).mean(axis=1)
            )
            positions = positions[drain(fits(study.interior, positions, luminaire.body, 0))]
            lux = drain(study.response(luminaire, 0, positions, Targets()))
        lattice = Lattice(positions[:, :2], study.interior.outline, np.empty((0, 2)))
        clashes, lux = drain(find_clashes(lattice.xy, luminaire.body, 0)), np.ascontiguousarray(lux * MAINTENANCE, "f4")
        for em, u0 in targets:
            yield f"{number or scene} {em}/{u0}", SearchSpace(lattice, clashes, lux, np.zeros(lux.shape[1]), (em, u0))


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


def measure(name: str, space: SearchSpace, seconds: float) -> Row:
    """Run every method on one case."""
    constraints = constraints_of({"plane": space.lux}, {"plane": space.fixed}, Targets(*space.targets), {})
    problem = Problem.of([each.rows(each.limit) for each in constraints], space.clashes, space.lattice.xy)
    runs: dict[str, list[tuple[int | None, float]]] = {"fewest": [], "tidy": [], "paper": []}
    xy = space.lattice.xy
    symmetric = sum(map(len, orbits(xy, (xy.min(axis=0) + xy.max(axis=0)) / 2, "axis"))) == len(xy)
    symmetry = "axis" if symmetric else "none"
    for method, seed in ((method, seed) for method in runs for seed in SEEDS):
        start = time.perf_counter()
        if method == "fewest":
            chosen = drain(fewest(problem, drain(lower_bound(problem)), seed)).chosen
        else:
            chosen = (
                drain(choose(space, constraints, Search(method, symmetry if method == "paper" else "none", seed)))
                .selections[0]
                .chosen
            )
        runs[method].append((None if problem.shortfall(chosen) else len(chosen), time.perf_counter() - start))
    plain = drain(best_plain_array(problem, space.lattice, len(problem)))
    best, proven, taken = highs(problem, seconds)
    return Row(
        name, drain(lower_bound(problem)).count, best, proven, taken, None if plain is None else len(plain), runs
    )


def in_words(runs: list[tuple[int | None, float]]) -> str:
    """Return the range of counts that pass, their share if not all, and the mean time."""
    counts = sorted(count for count, _ in runs if count)
    spread = "–".join(map(str, sorted({counts[0], counts[-1]}))) if counts else "none"
    share = f" ({len(counts) / len(runs):.0%})" if 0 < len(counts) < len(runs) else ""
    return f"{spread}{share}, {np.mean([seconds for _, seconds in runs]):.2f} s"


def report(rows: list[Row]) -> None:
    """Print every case, and then the goals."""
    cases: list[list[object]] = [
        [
            r.name,
            r.bound,
            f"{r.highs or 'none'}{'*' * r.proven}, {r.highs_seconds:.1f} s",
            *map(in_words, r.runs.values()),
            r.plain or "none",
        ]
        for r in rows
    ]
    table(["Room, lx/U0", "Bound", "HiGHS (* proven)", "fewest", "tidy", "paper", "Plain array"], cases)
    gaps = [(count or 999) - (r.highs or 0) for r in rows if r.proven for count, _ in r.runs["fewest"]]
    open_runs = [(r, count or 999, s) for r in rows if not r.proven for count, s in r.runs["fewest"]]
    pairs = [
        (r, t or 999, f or 0) for r in rows for (t, _), (f, _) in zip(r.runs["tidy"], r.runs["fewest"], strict=True)
    ]
    checks = {
        "fewest reaches HiGHS's proven minimum": [gap == 0 for gap in gaps],
        "fewest is at most one above it": [gap <= 1 for gap in gaps],
        "Where HiGHS did not finish: as few, in a tenth of its time": [
            n <= (r.highs or 998) and s <= r.highs_seconds / 10 for r, n, s in open_runs
        ],
        "tidy is within 2 or 15% of fewest": [t <= max(f + 2, 1.15 * f) for _, t, f in pairs],
        "tidy uses no more than the best plain array": [t <= (r.plain or 998) for r, t, _ in pairs],
        **{f"{method} passes": [bool(count) for r in rows for count, _ in r.runs[method]] for method in rows[0].runs},
    }
    table(["Goal", "Runs"], [[goal, f"{sum(held)} of {len(held)}"] for goal, held in checks.items()])


if __name__ == "__main__":
    with add_on():
        report([measure(name, space, float(sys.argv[1]) if sys.argv[1:] else 25) for name, space in search_spaces()])
