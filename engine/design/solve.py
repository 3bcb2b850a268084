"""The engine's two doors: optimise a brief, or evaluate the layout in it."""

from dataclasses import dataclass, replace

from ..base.arrays import Floats
from ..base.errors import LumPlaceError
from ..base.steps import Steps, stage
from ..geometry.ceiling import Grid, grid_of, make_tiles
from ..geometry.rays import CasterFactory, EmbreeCaster
from .brief import Brief
from .evaluation import evaluate_layout
from .fingerprint import Fingerprint, fingerprint_of
from .optimization import best_layouts, compare
from .result import Result
from .studies import Studies


@dataclass(frozen=True, eq=False)
class Outcome:
    """What was found for one room, with the fingerprint of its brief.

    `tiles` (n, 4, 3) are the world corners of a grid that was made on the way. `places` says that the result's layout
    is not the one in the scene.
    """

    room_id: str
    result: Result
    fingerprint: Fingerprint
    tiles: Floats | None = None
    places: bool = True


def optimize(brief: Brief, caster: CasterFactory = EmbreeCaster, studies: Studies | None = None) -> Steps[Outcome]:
    """Search for a room's layout. Without a grid of the user's, one is made to suit the room and the luminaire."""
    keyed = yield from stage((studies or Studies()).study_of(brief, caster), 0, 0.25)
    study, tiles = keyed.study, {}
    searches: list[tuple[Brief, Grid]] = []
    for luminaire in brief.luminaires:
        grid = brief.grid if brief.grid_is_own else None
        if grid is None:
            making = make_tiles(study.interior, brief.grid_spec, luminaire)
            tiles[luminaire.key] = yield from stage(making, 0.25, 0.25, "Making the grid")
            grid = grid_of(tiles[luminaire.key], study.interior, brief.grid_spec)
        searches.append((replace(brief, luminaires=(luminaire,)), grid))
    searching = best_layouts(study, *searches[0]) if len(searches) == 1 else compare(study, searches)
    result = replace((yield from stage(searching, 0.25, 1)), prices=brief.prices)
    winner = next((p.luminaire for p in result.layout if not p.locked), brief.luminaire.key)
    return Outcome(brief.room_id, result, fingerprint_of(brief, keyed.geometry), tiles.get(winner))


def evaluate(brief: Brief, caster: CasterFactory = EmbreeCaster, studies: Studies | None = None) -> Steps[Outcome]:
    """Judge a brief's layout, with no search."""
    if not brief.layout:
        raise LumPlaceError(f"'{brief.name}' has no luminaires to evaluate. Optimize it, or add some by hand.")
    types = brief.types_in(brief.layout)
    keyed = yield from stage((studies or Studies()).study_of(brief, caster), 0, 0.6)
    result = yield from stage(evaluate_layout(keyed.study, brief.layout, types, brief.targets, brief.name), 0.6, 1)
    result = replace(result, prices=brief.prices)
    return Outcome(brief.room_id, result, fingerprint_of(brief, keyed.geometry), places=False)
