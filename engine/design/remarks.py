"""Which of the remarks on a scene concern one room."""

import numpy as np

from ..geometry.outline import distance_to
from ..geometry.surfaces import Model, Remark, placed_boxes
from .site import Site

_NEAR = {"light": 0.05}  # m beyond the room, by kind: a light next door is not this room's
_USUALLY_NEAR = 0.5
_OVER_THE_CEILING = 1.15  # of the room's height, for a recessed light or a ceiling that is not level
_MOST_OF_A_KIND = 3


def remarks_on(site: Site, model: Model) -> tuple[str, ...]:
    """Return what is to be said of the objects in a room, and of the whole scene."""
    kinds: dict[str, dict[str, None]] = {}
    for remark in (each for each in model.remarks if _concerns(each, site)):
        kinds.setdefault(remark.kind, {})[remark.text] = None
    found = []
    for texts in map(list, kinds.values()):
        found += texts[:_MOST_OF_A_KIND]
        if (more := len(texts) - _MOST_OF_A_KIND) > 0:
            found[-1] += f" The like goes for {more} more."
    return tuple(found)


def _concerns(remark: Remark, site: Site) -> bool:
    if remark.box is None:
        return True
    low, high = placed_boxes(remark.box[None], np.eye(4)[None], site.frame)[0]
    reach = _NEAR.get(remark.kind, _USUALLY_NEAR)
    if high[2] < -reach or low[2] > _OVER_THE_CEILING * site.height + reach:
        return False
    radius = float(np.hypot(*(high - low)[:2])) / 2 + reach
    centre = ((low + high) / 2)[None]
    return bool(site.outline.contains(centre)[0] or distance_to(site.outline.segments, centre)[0] < radius)
