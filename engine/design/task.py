"""One search in one room: a product at one rotation, with what both kinds of search need to know of it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, turn
from ..base.steps import Steps
from ..geometry.ceiling import SettingOut
from ..geometry.layout import Layout, Placement
from ..photometry.luminaire import Luminaire
from ..search.lattice import Lattice
from ..standard.criteria import Assessment, assess
from .brief import Brief
from .evaluation import measure
from .result import Option
from .study import Receivers, Response, Study


@dataclass(frozen=True, eq=False)
class SearchTask:
    """`rows` is degrees from the room's axes to the grid's rows. Searches work in plan coordinates along those.

    `setting_out` is None on a user's own grid. `response` is for the grid's positions, of which the luminaire is
    `free` to take some. They lie `response_tile` apart if LumPlace made them.
    `fixed` (columns,) is the locked luminaires' initial reading, and `level` the highest dimming level allowed.
    """

    study: Study
    brief: Brief
    setting_out: SettingOut | None
    rows: float
    receivers: Receivers
    response: Response
    free: Ints
    response_tile: tuple[float, ...]
    fixed: Floats
    level: float = 1.0

    @property
    def rotation(self) -> float:
        """Degrees from the room's X to C0."""
        return self.rows + self.brief.rotation

    @property
    def is_free(self) -> bool:
        """Whether patterns may put luminaires anywhere."""
        return self.setting_out is not None and not self.setting_out.on_tiles

    @cached_property
    def types(self) -> dict[str, Luminaire]:
        """The product, and the types of the locked luminaires."""
        return self.brief.types_in(self.brief.locked) | {self.brief.luminaire.key: self.brief.luminaire}

    @cached_property
    def lattice(self) -> Lattice:
        """The response's positions, along the rows."""
        return Lattice(self.along_rows(self.response.positions))

    def along_rows(self, points: Floats) -> Floats:
        """Return plan points (n, 2) along the rows, given points of the room's frame."""
        return turn(points[..., :2], -self.rows)

    def in_room(self, points: Floats) -> Floats:
        """Return points (n, 2) or (n, 3) along the rows in the room's frame."""
        return np.concatenate([turn(points[:, :2], self.rows), points[:, 2:]], axis=1)

    def layout(self, positions: Floats, turns: Floats | float = 0.0) -> Layout:
        """Return the locked luminaires, and the product at positions (n, 3) of the room's frame."""
        frame = self.study.interior.frame
        is_square = self.is_free and (frame.angle + self.rows) % 90 == 0
        world = frame.to_world(positions).round(3 if is_square else 4) + 0.0
        headings = np.broadcast_to(frame.angle + self.rotation + turns, len(world)).round(3) % 360
        placed = zip(world.tolist(), headings.tolist(), strict=True)
        key = self.brief.luminaire.key
        return (*self.brief.locked, *(Placement(x, y, z, heading, key, self.level) for (x, y, z), heading in placed))

    def measure(self, label: str, layout: Layout) -> Steps[Option]:
        """Return a layout with its full evaluation."""
        return measure(self.study, self.receivers, label, layout, self.types)

    def assess(self, option: Option) -> Assessment:
        """Return an option's verdicts."""
        area = self.study.interior.outline.area
        return assess(option.layout, self.types, option.readings, option.tabular_ugr, area, self.brief.targets)

    def dimmed(self, layout: Layout, level: float) -> Layout:
        """Return a layout with all but its locked luminaires at a level."""
        return tuple(placement if placement.locked else replace(placement, level=level) for placement in layout)
