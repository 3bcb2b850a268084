"""One search in one room: what judges its layouts, and what both kinds of search need to know of a product."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..base.arrays import Floats, Ints, turn
from ..base.steps import Steps
from ..geometry.ceiling import SettingOut
from ..geometry.interior import Interior
from ..geometry.layout import Layout, Placement, level_angles
from ..geometry.mounting import along_the_ceiling
from ..photometry.luminaire import Luminaire
from ..search.lattice import Lattice
from ..standard.criteria import Assessment, assess
from .brief import Brief
from .evaluation import measure
from .option import Option
from .study import Receivers, Response, Study


@dataclass(frozen=True, eq=False)
class Judge:
    """`fixed` (columns,) is the locked luminaires' initial reading, and `level` the highest dimming level allowed."""

    study: Study
    brief: Brief
    receivers: Receivers
    fixed: Floats
    level: float = field(default=1.0, kw_only=True)

    @cached_property
    def types(self) -> dict[str, Luminaire]:
        """Each layer's product, and the types of the locked luminaires."""
        products = [self.brief.luminaire, *(layer.luminaire for layer in self.brief.layers)]
        return self.brief.types_in(self.brief.locked) | {each.key: each for each in products}

    def measure(self, label: str, layout: Layout) -> Steps[Option]:
        """Return a layout with its full evaluation."""
        return measure(self.study, self.receivers, label, layout, self.types)

    def assess(self, option: Option) -> Assessment:
        """Return an option's verdicts."""
        area = self.study.interior.outline.area
        return assess(option.layout, self.types, option.readings, option.tabular_ugr, area, self.brief.targets)

    def dimmed(self, layout: Layout, level: float) -> Layout:
        """Return a layout whose luminaires, but for the locked, go down in proportion from `self.level` to a level."""
        return tuple(p if p.locked else replace(p, level=round(p.level * level / self.level, 2)) for p in layout)


@dataclass(frozen=True, eq=False)
class SearchTask(Judge):
    """One product over the ceiling. Searches work in plan coordinates along the grid's rows.

    `rows` is degrees from the room's axes to those. `setting_out` is None on a user's own grid. `response` is for the
    grid's positions, of which the luminaire is `free` to take some. They lie `response_tile` apart if LumPlace made
    them. `along` is the axis that continuous rows and the first of the fixed choices follow.
    """

    setting_out: SettingOut | None
    rows: float
    response: Response
    free: Ints
    response_tile: tuple[float, ...]
    along: int = 0

    @property
    def rotation(self) -> float:
        """Degrees from the room's X to C0."""
        return self.rows + self.brief.rotation

    @property
    def is_free(self) -> bool:
        """Whether patterns may put luminaires anywhere."""
        return self.setting_out is not None and not self.setting_out.on_tiles

    @cached_property
    def throw(self) -> float:
        """The usual metres from the working plane up to the positions."""
        return float(np.median(self.response.positions[:, 2]) - np.median(self.study.plane.points[:, 2]))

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

    def angles(self, positions: Floats, turns: Floats | float = 0.0) -> Floats:
        """Return the product's rotation, tilt and roll (n, 3) at positions (n, 3) of the room's frame."""
        return angles_at(self.study.interior, self.brief, positions, self.rotation + turns)

    def layout(self, positions: Floats, turns: Floats | float = 0.0) -> Layout:
        """Return the locked luminaires, and the product at positions (n, 3) of the room's frame."""
        is_square = self.is_free and (self.study.interior.frame.angle + self.rows) % 90 == 0
        poses = np.hstack([positions, self.angles(positions, turns)])
        return (*self.brief.locked, *placed(self.study.interior, self.brief, poses, self.level, is_square))


def angles_at(interior: Interior, brief: Brief, positions: Floats, rotations: Floats | float) -> Floats:
    """Return the angles (n, 3) of luminaires on the ceiling, which hang level unless they are to follow its slope."""
    each = np.broadcast_to(rotations, len(positions))
    return along_the_ceiling(interior, positions, each) if brief.arrangement.follows_slope else level_angles(each)


def placed(interior: Interior, brief: Brief, poses: Floats, level: float, in_millimetres: bool) -> Layout:
    """Return one layer's product at poses (n, 6) of the room's frame."""
    world = interior.frame.to_world(poses[:, :3]).round(3 if in_millimetres else 4) + 0.0
    headings = (interior.frame.angle + poses[:, 3]).round(3) % 360
    on_wall = brief.arrangement.kind == "wall_lights"
    return tuple(
        Placement(x, y, z, heading, brief.luminaire.key, level, tilt, roll, False, brief.layer, on_wall)
        for (x, y, z), heading, (tilt, roll) in zip(
            world.tolist(), headings.tolist(), poses[:, 4:].tolist(), strict=True
        )
    )
