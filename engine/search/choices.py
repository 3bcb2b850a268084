"""What a user may fix of a pattern, and what a search found for the same fields. None is left to the search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fixed:
    """Along one axis: a `count` of lines, their `pitch`, and the `offset` from the wall to the first, in metres."""

    count: int | None = None
    pitch: float | None = None
    offset: float | None = None

    def __bool__(self) -> bool:
        return self != Fixed()


@dataclass(frozen=True)
class Choices:
    """`direction` is degrees from the room's X to the way `along`, and `across` is square to that."""

    along: Fixed = Fixed()
    across: Fixed = Fixed()
    direction: float | None = None

    def __bool__(self) -> bool:
        return self != Choices()


ANY_LINES, ANY_PATTERN = Fixed(), Choices()
