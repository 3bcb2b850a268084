"""Drawing one layer anew after the user has changed a count, a spacing or an offset. No search is run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, norm
from ...base.errors import RoomError
from ...base.steps import Steps
from ...geometry.ceiling import SettingOut, set_out
from ...geometry.layout import Layout, poses_of
from ...search.choices import Choices, Fixed
from ...search.patterns.placing import near_count
from ..brief import Brief
from ..evaluation import revise
from ..option import LayerRecord
from ..result import Result
from ..starts import Start, task_for
from ..study import Study
from ..task import placed
from ..tidy import start_patterns
from .areas import Ladder
from .family import Variant
from .lines import LineStart
from .mountings import on_tiles_of, shares_tiles, with_mountings
from .together import DOES_NOT_FIT, described, starts_of, tiles_under

_SAME = 6e-4  # m, as the fields round
_NEAR_COUNTS = (0.3, 3.5)  # times the layer's count so far, where the choices do not settle it
_KEEPS_ITS_PLACE = 0.5  # the fault of luminaires that are a metre from where any was


def edited(study: Study, brief: Brief, result: Result, layer: int) -> Steps[tuple[Result, SettingOut | None]]:
    """Return a result with one layer drawn to its fixed choices, and where the tiles then lie if they have moved.

    What the user has not fixed stays as it was, as far as it still fits.
    """
    records = [LayerRecord(own.arrangement.kind) for own in brief.each_layer]
    records[: len(result.option.layers)] = result.option.layers[: len(records)]
    before = tuple(p for p in brief.layout if p.layer == layer and not p.locked)
    standing = {p.luminaire for p in brief.layout if not p.layer}  # of compared products, the one that was chosen
    chosen = next((each for each in brief.luminaires if each.key in standing), brief.luminaire)
    brief = replace(brief, luminaires=(chosen,))
    brief = _on_the_same_tiles(study, with_mountings(study.interior, brief))
    own, refusal = brief.for_layer(layer), RoomError(f"Layer {layer + 1} {DOES_NOT_FIT}")
    for choices in dict.fromkeys(_held(own.arrangement.choices, records[layer].found, own.arrangement.covers)):
        try:
            starts = yield from starts_of(study, _with(own, choices), is_named=bool(brief.layers))
            variants = yield from _variants(study, starts, result.site.spacing, len(before))
        except RoomError as error:
            refusal = error
            continue
        if variants:
            break
        refusal = RoomError(f"Layer {layer + 1} {DOES_NOT_FIT}")
    else:
        raise refusal
    places = poses_of(before, study.interior.frame)[:, :2]
    variant = min(variants, key=lambda each: _unlikeness(each, places))
    level = max((p.level for p in before), default=1.0)
    kept: Layout = tuple(p for p in brief.layout if p.layer != layer or p.locked)
    layout = tuple(sorted((*kept, *placed(study.interior, own, variant.poses, level, True)), key=lambda p: p.layer))
    revised = yield from revise(
        study, result, layout, brief.library | {own.luminaire.key: own.luminaire}, brief.targets
    )
    records[layer] = variant.record
    options = [described(each, tuple(records)) if each is revised.option else each for each in revised.options]
    moved = None if layer or shares_tiles(brief) else tiles_under(starts, variant.poses)
    return replace(revised, options=tuple(options)).set_out(moved), moved


def _with(brief: Brief, choices: Choices) -> Brief:
    return replace(
        brief, arrangement=replace(brief.arrangement, choices=choices), search=replace(brief.search, turn=False)
    )


def _on_the_same_tiles(study: Study, brief: Brief) -> Brief:
    """Tiles that several layers share must not move."""
    interior = study.interior
    setting_out = set_out(interior, brief.grid_spec, brief.luminaire, brief.rotation)
    first = tuple(p for p in brief.layout if not p.layer and not p.locked)
    if shares_tiles(brief) and first and setting_out.on_tiles and not setting_out.is_fixed:
        return on_tiles_of(interior, brief, setting_out, poses_of(first, interior.frame)[0])
    return brief


def _held(fixed: Choices, found: Choices, covers: bool) -> Iterator[Choices]:
    """Give the fixed choices together with what was found for the rest, and then with less and less of that."""
    direction = found.direction if fixed.direction is None else fixed.direction
    if found.direction is not None and direction != found.direction:
        found = Choices()
    along, across = _holds(fixed.along, found.along), _holds(fixed.across, found.across)
    for step in range(len(along) + len(across)):
        for first in range(max(step + 1 - len(across), 0), min(step + 1, len(along))):
            yield Choices(along[first], across[step - first], direction if covers else None)


def _holds(fixed: Fixed, found: Fixed) -> list[Fixed]:
    """Return the ways to complete one axis's choices. A new count or spacing is centred, and a new offset moves all."""
    is_new = {
        name: value is not None and abs(value - (getattr(found, name) or 0)) > _SAME
        for name, value in vars(fixed).items()
    }
    counted = replace(fixed, count=fixed.count or found.count)
    spaced = replace(counted, pitch=fixed.pitch or found.pitch)
    if is_new["count"]:
        return [fixed]
    if is_new["pitch"]:
        return [counted, fixed]
    whole = replace(spaced, offset=found.offset if fixed.offset is None else fixed.offset)
    return [whole, counted, fixed]


def _variants(study: Study, starts: list[Start], spacing: float | None, count: int) -> Steps[list[Variant]]:
    variants: list[Variant] = []
    for start in starts:
        if isinstance(start, LineStart):
            variants += start.variants
            continue
        ladder = Ladder((yield from start_patterns((yield from task_for(study, start, spacing)))))
        low, high = (share * count for share in _NEAR_COUNTS)
        for rung in ladder.rungs(low, high) or ladder.rungs(0, np.inf)[:1]:
            variants += yield from ladder.variants(*rung)
    return variants


def _unlikeness(variant: Variant, places: Floats) -> float:
    """Return a variant's faults, and how far it is from luminaires that stood at some places (n, 2)."""
    count = len(variant.poses)
    if not len(places):
        return variant.cost
    gaps = norm(variant.poses[:, None, :2] - places)
    moved = (gaps.min(axis=0).mean() + gaps.min(axis=1).mean()) / 2 + abs(np.log(count / len(places)))
    return float((variant.cost - count) / near_count(count) + _KEEPS_ITS_PLACE * moved)
