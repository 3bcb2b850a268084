"""What a layer is: a product, a way of mounting it, and a kind of pattern."""

from dataclasses import dataclass

from ...base.arrays import Floats
from ...photometry.luminaire import Luminaire
from ...search.choices import ANY_PATTERN, Choices


@dataclass(frozen=True)
class Kind:
    """A kind of layer, with the generic `product` that suits it. One that `covers` the ceiling has two axes."""

    title: str
    description: str
    product: str
    covers: bool = False


# Their order is part of the saved format.
KINDS = {
    "field": Kind("Field", "An even array over the room", "panel", covers=True),
    "rows": Kind("Continuous Rows", "Rows of linear modules, end to end", "linear", covers=True),
    "wall_row": Kind("Along Walls", "A row on the ceiling along walls. An asymmetric beam faces them", "washer"),
    "board_row": Kind("Along a Board", "A row on the ceiling before each board, facing it", "board"),
    "tasks": Kind("Over Tasks", "Luminaires over each desk or other level task area", "pendant"),
    "wall_lights": Kind("On Walls", "Luminaires on walls at one height, clear of doors and windows", "wall"),
    "curve": Kind("Along a Curve", "A row along a curve or a line of edges that you have drawn", "downlight"),
}
MOST_LAYERS = 8


@dataclass(frozen=True, eq=False)
class Guide:
    """What a layer follows, in world metres: a curve's `points` (k, 3) in order, or the corners of a board or desk."""

    name: str
    points: Floats


@dataclass(frozen=True, eq=False)
class Arrangement:
    """How a layer is drawn.

    `walls` count from 0, and none means all that are mostly solid. With no `guides`, boards and desks are the room's
    task areas. `height` is that of wall lights over the floor, in metres. `tilt` is degrees towards a wall, or for a
    wall light away from it; None suits the product.
    """

    kind: str = "field"
    choices: Choices = ANY_PATTERN
    walls: tuple[int, ...] = ()
    guides: tuple[Guide, ...] = ()
    height: float = 2.0
    tilt: float | None = None
    follows_slope: bool = False
    end_to_end: bool = False

    @property
    def covers(self) -> bool:
        """Whether it is spread over the ceiling, and not along lines."""
        return KINDS[self.kind].covers

    @property
    def is_plain(self) -> bool:
        """Whether it is a level field with everything left to the search."""
        return self.kind == "field" and not self.choices and not self.follows_slope


@dataclass(frozen=True, eq=False)
class Layer:
    """A layer beyond a room's first. It shares the room's tiles, and has its own `mounting` and `suspension`."""

    luminaire: Luminaire
    arrangement: Arrangement = Arrangement()
    rotation: float = 0.0
    mounting: str = "auto"
    suspension: float | None = None
