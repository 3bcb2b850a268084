"""The search in a room with layers: set each up, choose among their variants together, and say what was found."""

from dataclasses import replace
from itertools import product

import numpy as np

from ...base.arrays import Floats, turn
from ...base.errors import RoomError
from ...base.steps import Steps, stage
from ...geometry.ceiling import SettingOut
from ...geometry.layout import same_light
from ...standard.criteria import AIMED
from ..advice import is_overlit
from ..brief import Brief
from ..dimming import dimmed_to_target
from ..option import LayerRecord, Option, SearchRecord
from ..shading import RIMS, ratio_beside, shade_note, unlit_columns, with_shades
from ..starts import Start, judge_for, starts_for, task_for
from ..study import Study
from ..task import Judge
from ..tidy import start_patterns
from .areas import AreaFamily, Ladder
from .family import Family, Member
from .joint import Combination, Joint
from .lines import LineStart, line_light, line_start
from .mountings import inside_the_bands, on_tiles_of, shares_tiles, with_mountings
from .spec import KINDS

_LABELS = {"count": "fewest", "power": "least power", "price": "cheapest"}
_WORTH_APPROACHING, _APPROACHES = 1.2, 4  # times the cost of meeting the rest; and bisections
_ONLY_BACKGROUND = (
    " The others only brighten the room behind an aimed luminaire that glares. Before you order them, give that layer "
    "a better shielded product or less output, or keep it nearer what it lights."
)
DOES_NOT_FIT = (
    "does not fit the room with these counts, spacings and offsets. Change them, or leave some to the search."
)


def set_layers_up(study: Study, brief: Brief) -> Steps[list[Start]]:
    """Return the starts of all layers."""
    starts: list[Start] = []
    for own in with_mountings(study.interior, brief).each_layer:
        starts += yield from starts_of(study, own, is_named=bool(brief.layers))
    return starts


def starts_of(study: Study, brief: Brief, is_named: bool) -> Steps[list[Start]]:
    """Return one layer's starts. If it `is_named`, an error says which layer it is about."""
    try:
        return (
            (yield from starts_for(study, brief))
            if brief.arrangement.covers
            else [(yield from line_start(study, brief))]
        )
    except RoomError as error:
        raise RoomError(f"Layer {brief.layer + 1}: " * is_named + str(error)) from error


def search_layers(
    study: Study, brief: Brief, starts: list[Start], spacing: float | None
) -> Steps[tuple[Judge, list[Option], SettingOut | None]]:
    """Return what judged a room's options, those with the best first, and where the tiles came to lie."""
    products = {own.luminaire.key: own.luminaire for own in brief.each_layer}
    brief = with_mountings(study.interior, replace(brief, library=brief.library | products))
    judge = yield from judge_for(study, brief, spacing)
    joint = yield from stage(joint_for(judge, starts), 0, 0.3, "Computing light")
    units, notes = _units(brief, brief.rank_by), []
    if units is None:
        notes.append(f"The layers are ranked by count, as not every product's {brief.rank_by} is known.")
        units = np.ones(len(joint.families))
    needs, first = np.ones(len(joint.keys)), starts[0].setting_out
    if shares_tiles(brief) and first and first.on_tiles and not first.is_fixed and brief.arrangement.covers:
        joint.gap = -np.inf  # the other layers are yet to be put on these tiles
        found = (yield from joint.best(needs, units)) or (yield from _within_reach(joint, units))[0]
        member = joint.members(found)[0]
        brief = on_tiles_of(study.interior, brief, first, member.variant.poses[0])
        starts = yield from set_layers_up(study, brief)
        joint = yield from stage(joint_for(judge, starts), 0.3, 0.45)
    best = yield from stage(joint.best(needs, units), 0.45, 0.6)
    if best is None:
        best, needs = yield from stage(_within_reach(joint, units), 0.6, 0.7)
    history = [_count(joint, best)]
    best, needs = yield from stage(_bred(joint, best, needs, units), 0.7, 0.85)
    has_alternatives = brief.with_alternatives or bool((needs < 1).any())
    options = yield from stage(_options(joint, best, needs, has_alternatives), 0.85, 0.95, "Evaluating")
    notes += _notes(joint, options[0])
    figures = judge.assess(options[0])
    if (has_alternatives or is_overlit(figures)) and all(each.key != "lux" for each in figures.missed):
        notes += yield from _what_sets_the_count(joint, best, needs, units)
    positions = sum(len(start.positions.free) for start in starts if not isinstance(start, LineStart))
    record = SearchRecord(
        "tidy",
        brief.search.symmetry,
        brief.search.seed,
        positions,
        None,
        (*history, _count(joint, best)),
        tuple(notes),
        grid="its layers' patterns",
        on_grid=False,
        has_alternatives=has_alternatives,
    )
    return (
        judge,
        [replace(option, search=record) for option in options],
        tiles_under(starts, joint.members(best)[0].variant.poses),
    )


def joint_for(judge: Judge, starts: list[Start]) -> Steps[Joint]:
    """Return the joint search over some starts, with a family for each layer."""
    joint, families, study = Joint(judge), list[Family](), judge.study
    within = inside_the_bands(study.interior.outline, [each for each in starts if isinstance(each, LineStart)])
    for layer in dict.fromkeys(start.brief.layer for start in starts):
        own = [
            replace(each, brief=replace(each.brief, library=judge.brief.library))
            for each in starts
            if each.brief.layer == layer
        ]
        if isinstance(own[0], LineStart):
            families.append(Family(joint.survey, joint.zones))
            yield from families[-1].add(list(own[0].variants), (yield from line_light(judge, own[0])))
            continue
        ladders = []
        for start in own:
            task = yield from task_for(study, start, judge.receivers.spacing)
            ladders.append(Ladder((yield from start_patterns(task, within))))
        families.append(AreaFamily(joint.survey, joint.zones, ladders, within))
    yield from joint.start(families)
    return joint


def tiles_under(starts: list[Start], poses: Floats) -> SettingOut | None:
    """Return how the tiles lie, given the first layer's poses (k, 6). None leaves the room's grid as it is."""
    tiled = [each for each in starts if each.setting_out and each.setting_out.on_tiles]
    start = (tiled or starts)[0]
    setting_out = start.setting_out
    if setting_out is None or (isinstance(start, LineStart) and not tiled):
        return None
    if not setting_out.on_tiles or setting_out.is_fixed or start.brief.layer:
        return setting_out
    return replace(setting_out, centre=tuple(turn(poses[0, :2], -setting_out.angle).tolist()))


def option_of(judge: Judge, label: str, members: list[Member]) -> Steps[Option]:
    """Return one member of each layer together, with their full evaluation."""
    option = yield from judge.measure(label, (*judge.brief.locked, *(p for member in members for p in member.layout)))
    return described(option, tuple(member.variant.record for member in members))


def described(option: Option, records: tuple[LayerRecord, ...]) -> Option:
    """Return an option with what is known of its layers' patterns."""
    words = [each.pattern or "by hand" for each in records]
    departures = dict.fromkeys(each for record in records for each in record.departures)
    return replace(
        option,
        pattern=words[0] if len(words) == 1 else _by_layer(records),
        departures=tuple(departures),
        layers=records,
    )


def _by_layer(records: tuple[LayerRecord, ...]) -> str:
    words = (", ".join([each.pattern or "by hand", *each.departures]) for each in records)
    return ". ".join(f"{KINDS[each.kind].title}: {own}" for each, own in zip(records, words, strict=True))


def _units(brief: Brief, by: str) -> Floats | None:
    """Return what one luminaire of each layer (layers,) costs, against their mean; or None if that is not known."""
    products = [own.luminaire for own in brief.each_layer]
    costs = ({"count": 1, "price": brief.prices.get(each.key)}.get(by, each.watts) for each in products)
    units = np.array([cost or 0 for cost in costs])
    return units / units.mean() if units.all() else None


def _count(joint: Joint, combination: Combination) -> int:
    return sum(len(member.variant.poses) for member in joint.members(combination))


def _within_reach(joint: Joint, units: Floats) -> Steps[tuple[Combination, Floats]]:
    """Return the best combination for what can be met, taking the criteria in order, and the needs that it meets."""
    needs = np.zeros(len(joint.keys))
    best = yield from joint.best(needs, units)
    for gap in (0.0, -np.inf):  # fixed choices may leave the layers no room; an overlap is warned of
        if best is None:
            joint.gap = gap
            best = yield from joint.best(needs, units)
    if best is None:
        empty = next(index for index, family in enumerate(joint.families) if not family.members)
        raise RoomError(
            f"Layer {empty + 1} {DOES_NOT_FIT}" if len(joint.families) > 1 else f"The pattern {DOES_NOT_FIT}"
        )
    # A count that is too small could reach Em only by huddling in the middle, so there evenness comes first.
    first = joint.judge.brief.arrangement.choices
    is_counted = any(axis.count for axis in (first.along, first.across))
    for index, key in sorted(enumerate(joint.keys), key=lambda each: not (is_counted and each[1] == "u0")):
        needs[index] = 1
        found = yield from joint.best(needs, units)
        if found is None and key == "u0":
            found = yield from _beside_shade(joint, needs, index, units)
        if found is None:
            found, needs[index] = yield from _approached(joint, best, needs, index, units)
        best = found
    return best, needs


def _beside_shade(joint: Joint, needs: Floats, column: int, units: Floats) -> Steps[Combination | None]:
    """Leave the points that cannot be lit out of the search, set U0's need, and return what meets them all."""
    for ladder, rim in product(_ladders(joint)[:1], RIMS):
        unlit = yield from unlit_columns(ladder.search.estimator, joint.judge.brief.targets.u0 or 0, rim)
        if len(unlit) == len(joint.unlit):
            break
        joint.set_aside(unlit)
        needs[column] = ratio_beside(ladder.search.estimator, unlit)
        if found := (yield from joint.best(needs, units)):
            return found
    return None


def _ladders(joint: Joint) -> list[Ladder]:
    return [ladder for family in joint.families if isinstance(family, AreaFamily) for ladder in family.ladders]


def _approached(
    joint: Joint, best: Combination, needs: Floats, index: int, units: Floats
) -> Steps[tuple[Combination, float]]:
    """Return a combination that comes near one criterion at a sensible cost, and the ratio that it is sure of."""
    key, tried, low, high = joint.keys[index], needs.copy(), 0.0, 1.0
    dearest = np.inf if key == "lux" else _WORTH_APPROACHING * joint.cost(best, units) + 1
    for _ in range(_APPROACHES if key in ("lux", "u0") or key.startswith("task") else 0):
        tried[index] = (low + high) / 2
        found = yield from joint.best(tried, units, dearest)
        best, low, high = (best, low, tried[index]) if found is None else (found, tried[index], high)
    return best, float(low)


def _bred(joint: Joint, best: Combination, needs: Floats, units: Floats) -> Steps[tuple[Combination, Floats]]:
    """Breed each layer that covers the ceiling among the others as they stand, and choose again."""
    aims = np.ones(len(needs))
    for index, family in enumerate(joint.families):
        if isinstance(family, AreaFamily) and not len(joint.unlit):
            members = joint.members(best)
            own = members.pop(index)
            yield from family.breed(own.light, members, joint.gap, dict(zip(joint.keys, aims.tolist(), strict=True)))
            dearest = joint.cost(best, units) if (needs >= 1).all() else np.inf
            found = yield from joint.best(aims, units, dearest)
            if found is None and members and (needs < 1).any():
                yield from family.make_way(members, joint.gap)
                found = yield from joint.best(aims, units)
            if found:
                best, needs = found, aims
    return best, needs


def _options(joint: Joint, best: Combination, needs: Floats, with_others: bool) -> Steps[list[Option]]:
    """Return the best combination, and `with_others` the best by each other ranking."""
    judge, brief = joint.judge, joint.judge.brief
    chosen = {"tidiest": best}
    for by, label in _LABELS.items() if brief.layers and with_others else ():
        if by != brief.rank_by and (units := _units(brief, by)) is not None:
            chosen[label] = (yield from joint.best(needs, units, joint.cost(best, units))) or best
    options = []
    for combination in dict.fromkeys(chosen.values()):
        label = ", ".join(name for name, each in chosen.items() if each == combination)
        option = yield from option_of(judge, label, joint.members(combination))
        for ladder in _ladders(joint)[:1] if len(joint.unlit) else ():
            option = yield from with_shades(option, ladder.search.estimator, joint.unlit)
        options.append((yield from dimmed_to_target(judge, option)) if brief.search.dim else option)
    misses = [len(judge.assess(option).missed) for option in options]
    kept = [option for option, missed in zip(options, misses, strict=True) if missed == min(misses)]
    return [each for index, each in enumerate(kept) if not any(same_light(each.layout, o.layout) for o in kept[:index])]


def _notes(joint: Joint, option: Option) -> list[str]:
    brief, missed = joint.judge.brief, {each.key for each in joint.judge.assess(option).missed}
    notes = [f"The {brief.search.method} method is for one plain field, so patterns were used."] * (
        brief.search.method != "tidy"
    )
    is_fixed = any(own.arrangement.choices for own in brief.each_layer)
    for key, label in zip(joint.keys, joint.labels, strict=True):
        if key == "u0" and option.shades:
            notes.append(shade_note(option.shades))
        elif key in missed:
            notes.append(f"No even layout{' with these fixed choices' * is_fixed} was found that meets {label}.")
    return notes


def _what_sets_the_count(joint: Joint, best: Combination, needs: Floats, units: Floats) -> Steps[list[str]]:
    savings = {}
    for index in np.flatnonzero(needs > 0).tolist():
        relaxed = np.where(np.arange(len(needs)) == index, 0, needs)
        found = (
            None if joint.keys[index] == "lux" else (yield from joint.best(relaxed, units, joint.cost(best, units) - 1))
        )
        if found and _count(joint, found) < _count(joint, best):
            savings[index] = _count(joint, found) + len(joint.judge.brief.locked)
    if savings:
        index = min(savings, key=savings.__getitem__)
        note = f"'{joint.labels[index]}' sets the number of luminaires: without it, {savings[index]} would do."
        return [note + _ONLY_BACKGROUND * (joint.keys[index] == AIMED)]
    return []
