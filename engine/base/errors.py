"""The errors that users see. Each message names the cause and the remedy."""


class LumPlaceError(Exception):
    """Input that LumPlace cannot work with."""


class FileError(LumPlaceError):
    """A file that cannot be read or written."""

    def __init__(self, name: str, cause: str, remedy: str, line: int | None = None) -> None:
        super().__init__(f"{name}{'' if line is None else f', line {line}'}: {cause}. {remedy}.")


class RoomError(LumPlaceError):
    """A scene in which the room cannot be found or lit."""


class OpenAirError(RoomError):
    """A space that is no room, and that a run over a building therefore skips."""
