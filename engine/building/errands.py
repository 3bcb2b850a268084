"""One room's work, in a form that can go to another process and come back."""

import traceback
from dataclasses import dataclass

from ..base.errors import LumPlaceError, OpenAirError
from ..base.steps import Steps
from ..design import solve
from ..design.brief import Brief
from ..design.result import Result
from ..design.solve import Outcome
from ..design.studies import Studies
from ..geometry.rays import CasterFactory


@dataclass(frozen=True, eq=False)
class Errand:
    """A brief to optimise, perhaps `like` another room; or, unless it `searches`, to evaluate."""

    brief: Brief
    searches: bool = True
    like: Result | None = None


@dataclass(frozen=True)
class Failure:
    """Why a room has no outcome. One that `is_skipped` is no room to light."""

    reason: str
    is_skipped: bool = False


def run(errand: Errand, caster: CasterFactory, studies: Studies) -> Steps[Outcome | Failure]:
    """Do an errand. Whatever goes wrong costs only its own room."""
    try:
        if errand.searches:
            return (yield from solve.optimize(errand.brief, caster, studies, errand.like))
        return (yield from solve.evaluate(errand.brief, caster, studies))
    except Exception as error:
        return Failure(describe(error), isinstance(error, OpenAirError))


def describe(error: Exception) -> str:
    """Return an error in words for the user. One that is LumPlace's own fault also goes to the console in full."""
    if isinstance(error, LumPlaceError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Memory ran out. Use draft quality, a coarser grid, or a smaller part of the building."
    traceback.print_exception(error)
    return f"LumPlace failed ({type(error).__name__}: {error}). Please report this with the console's output."
