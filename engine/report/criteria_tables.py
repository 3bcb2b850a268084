"""A room's criteria as the report's tables. Several task areas get a row each, where they would fill a page."""

from ..base.units import Units
from ..design.result import Result
from ..standard.criteria import Criterion
from .html import table, word

_TASK_ZONES = ("task", "surround", "background")
_TASK_HEADER = ["Task area", "Em", "U0", "Surround", "U0", "Background", "U0", "Verdict"]


def criteria_tables(result: Result, units: Units) -> tuple[str, float]:
    """Return the tables, and about how many lines of the page they take."""
    criteria = {each.key: each.shown_in(units) for each in result.assessment.criteria}
    tasks = []
    for index, task in enumerate(result.targets.tasks if len(result.targets.tasks) > 1 else ()):
        own = [criteria.pop(f"{zone}:{index}{part}", None) for zone in _TASK_ZONES for part in ("", ":u0")]
        verdicts = [each.meets for each in own if each]
        meets = False if False in verdicts else None if None in verdicts or not verdicts else True
        tasks.append([task.name, *map(_against_its_limit, own), word(meets)])
    rows = [[each.label, each.value_text, each.limit_text or "–", word(each.meets)] for each in criteria.values()]
    tables = f'<div class="columns">{table([], rows, "dense")}</div>' + table(_TASK_HEADER, tasks, "dense") * bool(
        tasks
    )
    return tables, len(rows) / 2 + len(tasks) + bool(tasks)


def _against_its_limit(criterion: Criterion | None) -> str:
    if criterion is None:
        return "–"
    limit = criterion.limit_text.replace("≥", "<") if criterion.meets is False else criterion.limit_text
    return f"{criterion.value_text} {limit}"
