"""What a room is called, where it is in its building, and what it is used for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Identity:
    """`elevation` is its storey's, in world metres, and `space_id` the GlobalId of its IfcSpace.

    `preset` is the key of its room type, whose `typing` is 'set', 'guessed' from its name, or 'unknown' where that
    name gave no hint.
    """

    room_id: str = ""
    long_name: str = ""
    storey: str = ""
    elevation: float = 0.0
    space_id: str = ""
    preset: str = ""
    type_name: str = ""
    typing: str = "set"

    def title_of(self, name: str) -> str:
        """Return a room's name with its long name."""
        return name if self.long_name in name else f"{name} {self.long_name}"

    @property
    def type_text(self) -> str:
        """The type's name, marked if nobody has chosen it."""
        return self.type_name + {"guessed": " (guessed)", "unknown": " (assumed)"}.get(self.typing, "")
