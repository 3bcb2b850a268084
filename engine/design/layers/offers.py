"""The layer that would meet a target for walls, ceiling or a board, where the luminaires at hand cannot do so sensibly.

An offer is never a guess: it is made only when a search with that layer meets it.
"""

from dataclasses import replace

import numpy as np

from ...base.errors import RoomError
from ...base.steps import Steps
from ...base.text import counted
from ...geometry.layout import Layout
from ...photometry.generic import generic_luminaire
from ...standard.criteria import AIMED, WALL, Criterion
from ..brief import Brief
from ..option import Offer, Option
from ..starts import judge_for
from ..task import Judge
from .spec import KINDS, MOST_LAYERS, Arrangement, Layer
from .together import joint_for, search_layers, set_layers_up, starts_of

_WORTH_A_LAYER = 0.85  # of the luminaires: a second product must save more than the rest
_OVERLIT = 2.2  # times the target: a layer is then worth it for the light that it saves, whatever the count
# Each kind of layer that is tried, in order, with its generic product and what that is called.
_REMEDIES = {
    "board": [("board_row", "board", "board light")],
    "walls": [("wall_row", "washer", "wall washer")],
    "ceiling": [("wall_lights", "wall", "wall light"), ("field", "pendant", "pendant")],
}


def with_offers(judge: Judge, options: list[Option], relaxed: Layout | None) -> Steps[list[Option]]:
    """Return options with any offers. `relaxed` is the layout without the criterion that sets the count."""
    first, brief, offers = options[0], judge.brief, []
    if first.search is None or first.search.method == "paper" or len(brief.layers) + 1 >= MOST_LAYERS:
        return options
    missed, base, most = judge.assess(first).missed, first.layout, np.inf
    if relaxed and len(relaxed) < _WORTH_A_LAYER * len(base) and not any(_cause(brief, each) for each in missed):
        missed, base = judge.assess((yield from judge.measure("", relaxed))).missed, relaxed
        is_overlit = judge.assess(first).em > _OVERLIT * (brief.targets.lux or np.inf)
        most = len(first.layout) if is_overlit else _WORTH_A_LAYER * len(first.layout) - len(base) + 1
    for cause, remedies in _REMEDIES.items():
        wanted = [each for each in missed if _cause(brief, each) == cause]
        for kind, product, noun in remedies if wanted else ():
            offer = yield from _tried(judge, base, Offer(kind, product, noun, _walls(wanted)), wanted, missed, most)
            if not offer and cause == "board":  # the luminaires as they stand may be in its way
                offer = yield from _searched_anew(judge, first, Offer(kind, product, noun, ()))
            if offer:
                offers.append(offer)
                break
    return [replace(each, search=each.search and replace(each.search, offers=tuple(offers))) for each in options]


def _cause(brief: Brief, criterion: Criterion) -> str:
    zone = criterion.key.removesuffix(":u0")
    if zone.startswith("task:"):
        return "" if brief.targets.tasks[int(zone[5:])].is_level else "board"
    return "walls" if zone.startswith(WALL) else zone if zone in _REMEDIES else ""


def _walls(criteria: list[Criterion]) -> tuple[int, ...]:
    """Return the walls that miss their own limit, unless all walls together do."""
    keys = [each.key.removesuffix(":u0") for each in criteria]
    return (
        () if "walls" in keys else tuple(sorted({int(key.removeprefix(WALL)) for key in keys if key.startswith(WALL)}))
    )


def _tried(
    judge: Judge, base: Layout, offer: Offer, wanted: list[Criterion], missed: list[Criterion], most: float
) -> Steps[Offer | None]:
    """Return an offer, whose `text` so far names its luminaire, if so few meet some criteria beside a layout."""
    brief, luminaire = judge.brief, generic_luminaire(offer.product)
    if any(
        each.arrangement.kind == offer.kind and (each.luminaire.key == luminaire.key or not KINDS[offer.kind].covers)
        for each in brief.each_layer
    ):
        return None
    standing = replace(brief, layout=tuple(replace(p, locked=True) for p in base), library=brief.library | judge.types)
    layer = Layer(luminaire, Arrangement(offer.kind, walls=offer.walls), mounting="free")
    alone = replace(standing, layers=(layer,), search=replace(brief.search, symmetry="none", turn=False)).for_layer(1)
    try:
        starts = yield from starts_of(judge.study, alone, is_named=False)
    except RoomError:
        return None
    joint = yield from joint_for((yield from judge_for(judge.study, alone, judge.receivers.spacing)), starts)
    given_up = {each.key for each in missed} - {each.key for each in wanted}
    needs = np.array([key not in given_up and not (key == AIMED and "ugr" in given_up) for key in joint.keys], float)
    found = yield from joint.best(needs, np.ones(1))
    count = len(joint.members(found)[0].layout) if found else 0
    if not found or count > most:
        return None
    labels = " and ".join(dict.fromkeys(f"'{each.label}'" for each in wanted))
    saving = ", which now sets the number of luminaires" * bool(np.isfinite(most))
    return replace(offer, text=f"A layer of {counted(count, 'generic ' + offer.text)} would meet {labels}{saving}.")


def _searched_anew(judge: Judge, first: Option, offer: Offer) -> Steps[Offer | None]:
    """Return an offer as `_tried` does, if a search of all layers with it passes, and beats the first option."""
    brief, layer = judge.brief, Layer(generic_luminaire(offer.product), Arrangement(offer.kind), mounting="free")
    if any(each.arrangement.kind == offer.kind for each in brief.each_layer):
        return None
    brief = replace(brief, layers=(*brief.layers, layer), with_alternatives=False)
    try:
        starts = yield from set_layers_up(judge.study, brief)
        together, options, _ = yield from search_layers(judge.study, brief, starts, judge.receivers.spacing)
    except RoomError:
        return None
    layout, is_needed = options[0].layout, bool(judge.assess(first).missed)
    if together.assess(options[0]).missed or not (is_needed or len(layout) <= _WORTH_A_LAYER * len(first.layout)):
        return None
    lights = counted(sum(p.layer == len(brief.layers) for p in layout), f"generic {offer.text}")
    return replace(offer, text=f"With a layer of {lights}, {len(layout)} luminaires in all would meet every target.")
