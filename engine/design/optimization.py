"""One product at one rotation: run the chosen method, add the alternatives, and choose among them."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Floats
from ..base.errors import RoomError
from ..base.steps import Steps, stage
from ..geometry.ceiling import Grid, SettingOut, grid_of, make_tiles
from ..geometry.layout import Layout, centres_of, same_light
from ..search.patterns.placing import Candidate
from ..standard.criteria import requirements
from .advice import level_needed
from .dimming import dimmed_to_target
from .option import Option, SearchRecord
from .positions import FITS_NOWHERE, free_positions
from .scattered import ScatteredSearch, is_heap, moved_response
from .shading import shade_note
from .task import SearchTask
from .tidy import PatternSearch, start_patterns

_BESIDE_TIDY = 0.4  # of the effort, for the scattered minimum as an alternative
_APART = 1.15  # m between scattered luminaires where no pattern passes, so that they cannot heap
_FEW_MORE = 1.25  # times the even layout's count, up to which they may stand closer all the same


@dataclass(eq=False)
class Findings:
    """What a search has found: `options` with the method's own first, and what is to be said of them.

    `setting_out` is where the tiles came to lie, unless the grid is the user's own.
    """

    setting_out: SettingOut | None
    positions: int
    options: list[Option] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    history: tuple[float, ...] = ()
    bound: int | None = None
    relaxed: Layout | None = None
    has_alternatives: bool = True

    def offer(self, option: Option | None) -> None:
        """Add an option, or its label to one that is the same."""
        for index, known in enumerate(self.options if option else ()):
            if option and same_light(known.layout, option.layout):
                labels = dict.fromkeys(f"{known.label}, {option.label}".split(", "))
                self.options[index] = replace(known if known.pattern else option, label=", ".join(labels))
                return
        self.options += [option] if option else []


def search(task: SearchTask, warnings: tuple[str, ...]) -> Steps[tuple[list[Option], SettingOut | None, Layout | None]]:
    """Return a task's options, the best first, where its tiles came to lie, and the layout that would do without
    the criterion that sets the count. A target out of reach fails.
    """
    settings = task.brief.search
    found = Findings(task.setting_out, len(task.free))
    if settings.method == "paper":
        scattered = ScatteredSearch(task)
        found.offer((yield from scattered.paper()))
        found.history, found.bound = scattered.history, _bound(task, scattered)
    else:
        yield from stage(_search(task, found), 0, 0.9)
        if found.has_alternatives or settings.dim:
            yield from stage(_offer_dimmed(task, found), 0.9, 1, "Evaluating")
    misses = [len(task.assess(option).missed) for option in found.options]
    # An option that passes always comes before one that does not, and none is offered that is worse than the first.
    options = [option for option, missed in zip(found.options, misses, strict=True) if missed == min(misses)]
    if task.level < 1:
        found.notes.append(f"Dimmed to at most {task.level:.0%} to meet UGR.")
    is_beaten = found.bound is not None and any(len(each.layout) < found.bound for each in options if not min(misses))
    record = SearchRecord(
        method=settings.method,
        symmetry=settings.symmetry,
        seed=settings.seed,
        positions=found.positions,
        bound=None if is_beaten else found.bound,
        history=found.history or (len(options[0].layout),),
        notes=tuple(note for note in found.notes if note),
        warnings=warnings,
        grid=_grid_in_words(task, found),
        has_alternatives=found.has_alternatives,
    )
    is_whole_grid = task.setting_out is None or task.setting_out.tile == task.response_tile
    on_grid = [is_whole_grid and not (task.is_free and option.pattern) for option in options]
    recorded = [replace(o, search=replace(record, on_grid=on)) for o, on in zip(options, on_grid, strict=True)]
    return recorded, found.setting_out, found.relaxed


def _search(task: SearchTask, found: Findings) -> Steps[None]:
    """Run both searches. Patterns go first even for `fewest`, as they settle what can be met without a heap."""
    is_tidy = task.brief.search.method == "tidy"
    if task.brief.locked:
        as_locked = yield from task.measure("tidiest, fewest", task.brief.locked)
        if not any(each.unit == "lx" or each.key.endswith("u0") for each in task.assess(as_locked).missed):
            found.offer(as_locked)
            return
    patterns = yield from stage(start_patterns(task), 0, 0.05, "Searching")
    best = yield from stage(patterns.run(), 0.05, 0.4, "Searching")
    if best is None:
        best = yield from stage(patterns.run_within_reach(), 0.4, 0.5, "Searching")
    even = (yield from stage(patterns.option("tidiest", best), 0.5, 0.55, "Evaluating")) if best else None
    if best and even and is_tidy and not (task.brief.with_alternatives or patterns.missed or _misses(task, even)):
        found.offer(even)
        found.setting_out, found.has_alternatives = _tiles_of(task, best), False
        found.history = (*patterns.breeder.history, len(best))
        return
    if best and is_tidy:
        task = yield from stage(_on_the_tiles_of(task, best, found), 0.55, 0.6, "Searching")
    scattered = ScatteredSearch(task)
    fewest = yield from stage(_fewest(task, scattered, patterns, even), 0.6, 0.85, "Searching")
    if even and fewest and len(even.layout) <= len(fewest.layout) and _misses(task, even) <= _misses(task, fewest):
        fewest = replace(even, label="fewest") if is_tidy or not task.is_free else fewest
    elif even and not fewest and not patterns.missed:  # nothing that passes is known with fewer
        fewest = replace(even, label="fewest")
    for option in (even, fewest) if is_tidy else (fewest, even):
        found.offer(option)
    if not found.options:
        is_symmetric = task.brief.search.symmetry != "none" and len(task.free)
        raise RoomError("No symmetrical layout fits. Set the symmetry to none." if is_symmetric else FITS_NOWHERE)
    first = min(found.options, key=lambda option: _misses(task, option))
    is_pattern = best is not None and first.pattern != "" and is_tidy
    found.history = tuple(patterns.breeder.history) if is_pattern else scattered.history
    found.history += (len(first.layout) - len(task.brief.locked),)
    missed = [key for key in patterns.missed if key in {each.key for each in task.assess(first).missed}]
    found.bound = None if missed else _bound(task, scattered)
    found.notes += _out_of_reach(task, scattered, missed, first)
    if is_tidy and even and not first.pattern:
        found.notes.append(_why_scattered(task, even))
    if is_pattern and best and "lux" not in missed:
        found.notes.append((yield from stage(patterns.what_sets_the_count(best), 0.85, 0.93, "Searching")))
        found.relaxed = patterns.relaxed
    elif not missed:
        found.notes.append(
            (yield from stage(scattered.what_sets_the_count(len(first.layout)), 0.85, 0.93, "Searching"))
        )
    if best and (other := (yield from patterns.most_even(best))):
        found.offer((yield from stage(patterns.option("most even", other), 0.93, 1, "Evaluating")))
    elif even and not patterns.missed:
        found.offer(replace(even, label="most even"))


def _fewest(
    task: SearchTask, scattered: ScatteredSearch, patterns: PatternSearch, even: Option | None
) -> Steps[Option | None]:
    """Return the scattered minimum. Where no pattern passes it may save the day, but never by a heap."""
    settings = task.brief.search
    effort = settings.effort * (_BESIDE_TIDY if settings.method == "tidy" else 1)
    fewest = yield from scattered.fewest(effort)
    if even is None or not patterns.missed:
        return fewest
    if fewest:
        is_modest = len(fewest.layout) <= _FEW_MORE * len(even.layout) + 1
        is_modest &= is_heap(centres_of(even.layout)[:, :2]) or not is_heap(centres_of(fewest.layout)[:, :2])
        if is_modest and settings.method == "fewest":
            return fewest
        fewest = (yield from scattered.fewest(effort, apart=_APART)) or (fewest if is_modest else None)
    if fewest or {"lux", "u0"} & set(patterns.missed) or any(key.startswith("task") for key in patterns.missed):
        return fewest
    return (yield from scattered.fewest(effort, without=patterns.missed))


def _tiles_of(task: SearchTask, best: Candidate) -> SettingOut | None:
    """Return the tiles as a pattern sets them out, if it may."""
    setting_out = task.setting_out
    if setting_out is None or not setting_out.on_tiles or setting_out.is_fixed:
        return setting_out
    return replace(setting_out, centre=tuple(best.positions[0, :2].tolist()))


def _on_the_tiles_of(task: SearchTask, best: Candidate, found: Findings) -> Steps[SearchTask]:
    """Return the task with the tiles set out as a pattern has them, so that the alternatives fit the same ceiling."""
    setting_out = task.setting_out
    if setting_out is None or not setting_out.on_tiles or setting_out.is_fixed:
        return task
    found.setting_out = moved = _tiles_of(task, best) or setting_out
    steps: Floats = (best.positions[0, :2] - setting_out.centre) / setting_out.tile
    if np.abs(steps - steps.round()).max() < 1e-3:
        return task
    interior = task.study.interior
    moved = replace(moved, tile=task.response_tile)
    grid: Grid = grid_of((yield from make_tiles(interior, moved)), interior, moved)
    positions = yield from free_positions(task.study, task.brief, grid, task.rotation)
    found.positions = len(positions.free)
    return replace(task, response=(yield from moved_response(task, positions.lit)), free=positions.free)


def _offer_dimmed(task: SearchTask, found: Findings) -> Steps[None]:
    """Dim every option if that was asked for, and offer the one that then takes the least power."""
    needed = [level_needed(task.assess(option))[0] * task.level for option in found.options]
    powers = [(len(o.layout) - len(task.brief.locked)) * level for o, level in zip(found.options, needed, strict=True)]
    least = min(range(len(powers)), key=lambda index: (_misses(task, found.options[index]), powers[index]))
    thrifty = yield from dimmed_to_target(task, found.options[least])
    if task.brief.search.dim:
        for index, option in enumerate(found.options):
            found.options[index] = thrifty if index == least else (yield from dimmed_to_target(task, option))
    glares = [any(each.key == "ugr" for each in task.assess(o).missed) for o in (found.options[least], thrifty)]
    if glares == [True, False]:  # a pass that rests on dimming must be asked for
        found.notes.append("Dimmed, this layout would meet UGR. If the product can be limited so, tick Dim to Target.")
    else:
        found.offer(replace(thrifty, label="least power"))


def _out_of_reach(task: SearchTask, scattered: ScatteredSearch, missed: list[str], option: Option) -> list[str]:
    """Return a note on each criterion that was given up."""
    notes, wanted = [], {each.key: each for each in requirements(task.brief.targets, scattered.light)}
    for key in missed:
        each = wanted.get(key)
        if key == "u0" and option.shades:
            notes.append(shade_note(option.shades))
        elif each and not each.is_uniformity:
            light = scattered.light[each.zone]
            most = float(light.mean.sum()) + light.fixed_mean
            proof = f": every position together gives {most:.0f} lx" * (most < each.limit)
            notes.append(f"No even layout was found that meets {each.label}{proof}.")
        else:
            notes.append(f"No even layout was found that meets {each.label if each else 'the observed UGR'}.")
    return notes


def _why_scattered(task: SearchTask, even: Option) -> str:
    """Return a note on what the best pattern misses, where scattered luminaires have done better."""
    missed = " and ".join(f"{each.label} at {each.value_text}" for each in task.assess(even).missed)
    return (
        f"These luminaires are scattered, as no even pattern does as well: the best has {len(even.layout)}, and misses "
        f"{missed}. For an even layout, relax that, leave a dark place out, or try another product."
    )


def _misses(task: SearchTask, option: Option) -> int:
    return len(task.assess(option).missed)


def _bound(task: SearchTask, scattered: ScatteredSearch) -> int | None:
    return scattered.bound.count + len(task.brief.locked) if scattered.bound.possible else None


def _grid_in_words(task: SearchTask, found: Findings) -> str:
    if task.setting_out is None:
        return f"the grid's {found.positions} positions"
    x, y = task.response_tile
    return f"{found.positions} positions {x:.3g}{f' × {y:.3g}' * (x != y)} m apart"
