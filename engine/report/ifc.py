"""A project's luminaires as IFC."""

from ..design.result import Result
from ..geometry.layout import Placement
from ..geometry.mounting import is_pendant
from ..ifc.fixtures import Fixture, LitRoom, write_fixtures
from .project import Project
from .schedule import marks

_HANGS = 0.15  # m under a flat ceiling, from which a luminaire is suspended


def fixtures_ifc(project: Project) -> bytes:
    """Return the light fixtures, lined up with any host model."""
    return write_fixtures(
        [_room(result) for result in project.results], project.host, project.to_ifc, project.name or "Lighting"
    )


def _room(result: Result) -> LitRoom:
    own, figures, mark = result.identity, result.assessment, marks(result)
    ordered = sorted(result.layout, key=lambda p: (p.layer, round(p.y, 2), round(p.x, 2)))  # ids follow this order
    fixtures = tuple(
        Fixture(p, result.luminaires[p.luminaire], mark[p.luminaire], _mounting(result, p)) for p in ordered
    )
    return LitRoom(
        id=own.room_id or result.name,
        name=result.name,
        fixtures=fixtures,
        long_name=own.long_name,
        space_id=own.space_id,
        storey=own.storey,
        elevation=own.elevation,
        verdict=figures.verdict,
        stale=result.stale,
        maintenance_factor=result.targets.maintenance_factor,
        em=figures.em,
        u0=figures.u0,
    )


def _mounting(result: Result, placement: Placement) -> str:
    drop = result.site.frame.origin[2] + result.site.height - placement.z
    hangs = is_pendant(result.luminaires[placement.luminaire]) or (drop > _HANGS and not placement.is_tilted)
    return "wall" if placement.on_wall else "suspended" if hangs else "recessed"
