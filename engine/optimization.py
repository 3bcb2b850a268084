"""From a study and a grid to a result: response, search, the layouts' own evaluation, and repair if that disagrees."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from . import VERSION, limits
from .arrays import Floats, turn
from .checks import can_light
from .demands import demands_of
from .errors import RoomError
from .evaluation import describe, measure, room_ugr
from .geometry.ceiling import Grid, fits, kept_out, row_angle
from .geometry.outline import Outline, distance_to
from .layout import Layout, Placement, centres_of
from .photometry.luminaire import Luminaire
from .result import Option, Record, Result
from .search.choose import Choice, Ground, Pick, Search, amend, choose
from .search.lattice import Lattice
from .search.problem import find_clashes
from .standard.criteria import PLANE, Criterion, requirements
from .standard.survey import survey_key
from .standard.targets import Targets
from .steps import TICK, Steps, stage
from .study import Study

_REPAIRS = 3
_DEEPEST_DIMMING_FOR_GLARE = 0.4


@dataclass(frozen=True, eq=False)
class Brief:
    """What to search for.

    `rotation` is degrees from the grid's rows to C0. `locked` luminaires stay, and are of the types in `library`.
    `keep_out` holds the world points (k, 3) of volumes, each taken as its convex hull.
    """

    luminaire: Luminaire
    grid: Grid
    targets: Targets = field(default_factory=Targets)
    search: Search = field(default_factory=Search)
    rotation: float = 0.0
    locked: Layout = ()
    library: dict[str, Luminaire] = field(default_factory=dict)
    keep_out: tuple[Floats, ...] = ()
    name: str = ""


def optimize(study: Study, brief: Brief) -> Steps[Result]:
    """Return the best layouts for a brief. A target out of reach gives the closest layout, which then fails."""
    turns = (0, 90) if brief.search.turn else (0,)
    results, refusal = [], None
    for index, extra in enumerate(turns):
        turned = _optimize(study, replace(brief, rotation=brief.rotation + extra))
        try:
            results.append((yield from stage(turned, index / len(turns), (index + 1) / len(turns))))
        except RoomError as error:  # a long body may fit a corridor one way only
            refusal = error
    if refusal and not results:
        raise refusal
    best = results[_side_by_side(results).ranking("count")[0]]
    bounds = [result.search.bound for result in results if result.search and result.search.bound is not None]
    return _recorded(best, best.search and replace(best.search, bound=min(bounds) if best.search.bound else None))


def compare(
    study: Study, briefs: list[Brief], by: str = "count", prices: dict[str, float] | None = None
) -> Steps[Result]:
    """Return one option for each brief's luminaire, best first. They all share the room's light transport."""
    results, refusals = [], []
    for index, brief in enumerate(briefs):
        try:
            results.append((yield from stage(optimize(study, brief), index / len(briefs), (index + 1) / len(briefs))))
        except RoomError as error:
            refusals.append(f"{brief.luminaire.name}: {error}")
        else:
            results[-1] = replace(
                results[-1], options=(replace(results[-1].option, label=brief.luminaire.name),), chosen=0
            )
    if not results:
        raise RoomError(refusals[0])
    joined = replace(_side_by_side(results), prices=prices or {})
    site = replace(joined.site, warnings=(*joined.site.warnings, *refusals))
    return replace(joined, site=site, options=tuple(joined.options[index] for index in joined.ranking(by)))


def _side_by_side(results: list[Result]) -> Result:
    luminaires = {key: luminaire for result in results for key, luminaire in result.luminaires.items()}
    return replace(results[0], luminaires=luminaires, options=tuple(result.option for result in results), chosen=0)


def _recorded(result: Result, record: Record | None) -> Result:
    return replace(result, options=tuple(replace(option, search=record) for option in result.options))


def _optimize(study: Study, brief: Brief) -> Steps[Result]:
    room, targets = study.room, brief.targets
    luminaires = {p.luminaire: brief.library[p.luminaire] for p in brief.locked} | {
        brief.luminaire.key: brief.luminaire
    }
    rows = row_angle(brief.grid, room)
    rotation = rows + brief.rotation
    positions, warnings = yield from stage(_free_positions(study, brief, rotation), 0, 0.02, "Checking the grid")
    response = yield from stage(
        study.response(brief.luminaire, rotation, positions, targets), 0.02, 0.45, "Computing light"
    )
    instrument = yield from study.instrument(targets)
    locked = yield from study.read((yield from study.light(brief.locked, luminaires)), instrument)
    world = room.frame.to_world(positions).round(4)

    def layout_of(pick: Pick) -> Layout:
        heading, level = round((room.frame.angle + rotation) % 360, 3), round(pick.level * ceiling, 2)
        return (
            *brief.locked,
            *(Placement(x, y, z, heading, brief.luminaire.key, level) for x, y, z in world[pick.chosen].tolist()),
        )

    ceiling = 1.0
    if brief.search.dim and targets.ugr is not None:
        ceiling = _level_for_glare(room_ugr(study, layout_of(Pick("", np.arange(len(world)))), luminaires), targets.ugr)
    by_zone, fixed = instrument.survey.split(response), instrument.survey.split(locked)
    for zone in by_zone:
        by_zone[zone] *= np.float32(targets.maintenance_factor * ceiling ** (2 if zone.startswith("glare") else 1))
        fixed[zone] *= targets.maintenance_factor
    yield TICK
    outline = Outline(tuple(turn(loop, -rows) for loop in room.outline.loops))
    xy = turn(positions[:, :2], -rows)
    lattice = Lattice(xy, outline, turn(room.frame.to_local(centres_of(brief.locked))[:, :2], -rows))
    clashes = yield from find_clashes(xy, brief.luminaire.body, brief.rotation)
    ground = Ground(lattice, clashes, by_zone[PLANE], fixed[PLANE], (targets.lux or 500.0, targets.u0 or 0.0))

    site = yield from describe(study)
    result = Result(brief.name, site, targets, survey_key(targets), luminaires, (), version=VERSION)
    demands = partial(demands_of, by_zone, fixed, targets)
    choice = yield from stage(choose(ground, demands({}), brief.search), 0.45, 0.85, "Searching")
    sought = {each.key for each in demands({})} - set(choice.missed) if brief.search.method != "paper" else set()

    def verified(pick: Pick) -> Steps[tuple[Option, bool]]:
        """Evaluate a pick, asking for as much more as it is found to lack until it passes."""
        margins: dict[str, float] = {}
        for attempt in range(1 + _REPAIRS):
            option = yield from measure(study, pick.label, layout_of(pick), luminaires, targets)
            slips = [each for each in result.assess(option).missed if each.key in sought]
            if not slips or attempt == _REPAIRS:
                break
            margins |= {each.key: margins.get(each.key, 0) + _lack(each) for each in slips}
            tighter = [each for each in demands(margins) if each.key in sought]
            pick = yield from amend(ground, tighter, brief.search, pick, choice.spares * ("tidiest" in pick.label))
        return option, not slips

    picks, options = _merged(choice.picks), list[Option]()
    for index, pick in enumerate(picks):
        start, end = (0.85 + 0.15 * k / len(picks) for k in (index, index + 1))
        option, passes = yield from stage(verified(pick), start, end, "Evaluating")
        options += [option] if passes or not options else []
    bound = None if choice.missed else choice.bound + len(brief.locked)
    notes = _notes(choice, by_zone, fixed, targets) + (
        [f"Dimmed to at most {ceiling:.0%} to meet UGR."] if ceiling < 1 else []
    )
    search = brief.search
    record = Record(
        search.method, search.symmetry, search.seed, len(positions), bound, choice.history, tuple(notes), warnings
    )
    result = _recorded(replace(result, options=tuple(options)), record)
    if any(each.key == "power_density" for each in result.assessment.missed):  # a leaner alternative may pass
        return replace(result, chosen=min(range(len(options)), key=lambda i: len(result.assess(options[i]).missed)))
    return result


def _lack(criterion: Criterion) -> float:
    """Return the margin that would have covered a miss: a step in UGR, or else a share of the limit."""
    value, limit = criterion.value or 1e-9, criterion.limit or 0
    return value - limit + 0.02 if criterion.at_most else min(limit / value - 0.9995, 0.5)


def _level_for_glare(ugr: float | None, limit: float) -> float:
    """Return the highest dimming level at which the tabular UGR passes, or 1 if dimming is no sensible cure."""
    level = 1.0 if ugr is None else np.floor(100 * 10 ** ((limit - ugr - 0.05) / 8)) / 100
    return float(level) if _DEEPEST_DIMMING_FOR_GLARE <= level < 1 else 1.0


def _merged(picks: tuple[Pick, ...]) -> list[Pick]:
    """Join the labels of picks that are the same layout."""
    merged: dict[tuple[bytes, float], Pick] = {}
    for pick in picks:
        first = merged.get(key := (pick.chosen.tobytes(), pick.level))
        merged[key] = replace(first, label=f"{first.label}, {pick.label}") if first else pick
    return list(merged.values())


def _notes(choice: Choice, response: dict[str, Floats], fixed: dict[str, Floats], targets: Targets) -> list[str]:
    """Explain the criteria that the search gave up, and one that costs much light on the working plane."""
    notes, wanted = [], {each.key: each for each in requirements(targets)}
    for key, proven in choice.missed.items():
        each = wanted.get(key)
        label = each.label if each else "the observed UGR"
        note = f"No layout on this grid can meet {label}" if proven else f"No layout was found that meets {label}"
        if each and not each.is_uniformity:
            note += (
                f": every position together gives {(response[each.zone].sum(axis=0) + fixed[each.zone]).mean():.0f} lx"
            )
        notes.append(f"{note}.")
    chosen = min((pick.chosen for pick in choice.picks), key=len)
    means = (each for each in wanted.values() if not each.is_uniformity and each.limit and response[each.zone].shape[1])
    spare = {
        e.label: (response[e.zone][chosen].sum(axis=0) + fixed[e.zone]).mean() / e.limit
        for e in means
        if e.key not in choice.missed
    }
    tightest = min(spare, key=spare.__getitem__, default="Em")
    if spare.get("Em", 0) > 1.2 * spare.get(tightest, 0):
        notes.append(f"It is the lux asked for at '{tightest}', and not Em, that sets the number of luminaires.")
    return notes


def _free_positions(study: Study, brief: Brief, rotation: float) -> Steps[tuple[Floats, tuple[str, ...]]]:
    """Return the positions (n, 3), in the room's frame, where the luminaire can go, and warnings about the rest."""
    room, body = study.room, brief.luminaire.body
    positions = room.frame.to_local(brief.grid.positions)
    near = room.outline.contains(positions) | (distance_to(room.outline.segments, positions) < 1e-3)
    limits.require_at_most(near.sum(), limits.POSITIONS, "allowed positions", "Use a coarser grid")
    near[near] = yield from can_light(room, positions[near])
    near &= positions[:, 2] > np.median(study.plane.points[:, 2])
    warnings = []
    if not near.all():
        warnings.append(
            f"{(~near).sum()} of the grid's {len(near)} positions cannot light the room: they lie outside it, "
            "in a solid or below the working plane, and were left out."
        )
    positions = positions[near]
    if not len(positions):
        raise RoomError(
            "No position of the grid can light the room. Move the grid just under the ceiling, or make it anew."
        )
    free = yield from fits(room, positions, body, rotation)
    hulls = [room.frame.to_local(points) for points in brief.keep_out]
    for p in brief.locked:
        other = brief.library[p.luminaire].body
        corners = np.array([[x, y, z] for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (0, 1)]) * [
            other.x + 0.01,
            other.y + 0.01,
            1,
        ]
        corners[:, :2] = turn(corners[:, :2] * (1 - 0.012 / np.maximum([other.x, other.y], 0.1)), p.rotation)
        hulls.append(room.frame.to_local(corners + centres_of((p,))))
    free &= ~kept_out(positions, body, rotation, tuple(hulls))
    if not free.any():
        raise RoomError(
            "The luminaire fits at no position of the grid. Turn it, use a smaller one, or shrink the keep-outs."
        )
    return positions[free], tuple(warnings)
