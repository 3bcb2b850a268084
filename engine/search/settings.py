"""How to search."""

from dataclasses import dataclass, field

from .paper import PaperSettings

METHODS = ("tidy", "fewest", "paper")


@dataclass(frozen=True)
class Search:
    """`effort` scales the work spent. `turn` and `dim` let the search choose 90° and a dimming level.

    With `along_corridors`, a long luminaire whose rotation is 0 runs the way of a corridor.
    """

    method: str = "tidy"
    symmetry: str = "none"
    seed: int = 1
    effort: float = 1.0
    turn: bool = False
    dim: bool = False
    paper: PaperSettings = field(default_factory=PaperSettings)
    along_corridors: bool = True
