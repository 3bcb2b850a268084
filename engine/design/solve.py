"""The engine's two doors: optimise a brief, or evaluate the layout in it."""

from dataclasses import dataclass, replace

from ..base.arrays import Floats
from ..base.errors import LumPlaceError
from ..base.steps import Steps, stage
from ..geometry.ceiling import make_tiles
from ..geometry.rays import CasterFactory, EmbreeCaster
from .brief import Brief
from .energy import meter_for
from .evaluation import evaluate_layout
from .fingerprint import Fingerprint, fingerprint_of, search_key
from .products import design
from .remarks import remarks_on
from .result import Result
from .studies import Studies
from .twins import adopted


@dataclass(frozen=True, eq=False)
class Outcome:
    """What was found for one room, with the fingerprint of its brief.

    `tiles` (n, 4, 3) are the world corners of a grid that was made on the way; patterns keep to it if `on_tiles`.
    `places` says that the result's layout is not the one in the scene. `searched` is the `search_key`.
    """

    room_id: str
    result: Result
    fingerprint: Fingerprint
    tiles: Floats | None = None
    on_tiles: bool = True
    places: bool = True
    searched: str = ""


def optimize(
    brief: Brief, caster: CasterFactory = EmbreeCaster, studies: Studies | None = None, like: Result | None = None
) -> Steps[Outcome]:
    """Search for a room's layout, unless that of a room which it is `like` does as well in it.

    Without a grid of the user's, one is made to suit the room and the luminaire.
    """
    studies, meter = studies or Studies(), None
    keyed = yield from stage(studies.study_of(brief, caster), 0, 0.25)
    keyed.study.interior.require_indoors()
    if brief.rank_by == "energy":  # a twin has other windows
        like, meter = None, (yield from stage(meter_for(brief, caster, studies), 0.25, 0.25))
    found, refusal = (yield from stage(adopted(keyed.study, brief, like), 0.25, 0.4)) if like else (None, "")
    found = found or (yield from stage(design(keyed.study, brief, meter), 0.4 if like else 0.25, 1)).noting(refusal)
    setting_out = found.option.setting_out
    result = replace(found, remarks=remarks_on(found.site, brief.model)).set_out(setting_out)
    outcome = Outcome(brief.room_id, result, fingerprint_of(brief, keyed.geometry), searched=search_key(brief))
    if setting_out is None:
        return outcome
    tiles = yield from make_tiles(keyed.study.interior, setting_out)
    return replace(outcome, tiles=tiles, on_tiles=setting_out.on_tiles)


def evaluate(brief: Brief, caster: CasterFactory = EmbreeCaster, studies: Studies | None = None) -> Steps[Outcome]:
    """Judge a brief's layout, with no search."""
    if not brief.layout:
        raise LumPlaceError(f"'{brief.name}' has no luminaires to evaluate. Optimize it, or add some by hand.")
    types = brief.types_in(brief.layout)
    keyed = yield from stage((studies or Studies()).study_of(brief, caster), 0, 0.6)
    if brief.calculation.points is None:  # the light at given points is right anywhere
        keyed.study.interior.require_indoors()
    result = yield from stage(evaluate_layout(keyed.study, brief.layout, types, brief.targets, brief.name), 0.6, 1)
    result = replace(result, prices=brief.prices, remarks=remarks_on(result.site, brief.model))
    return Outcome(brief.room_id, result, fingerprint_of(brief, keyed.geometry), places=False)
