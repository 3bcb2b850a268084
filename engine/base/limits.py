"""Sizes past which input is refused before memory is spent on it. docs/reference.md lists them."""

from .errors import LumPlaceError

FILE_BYTES = 32 * 2**20
ARCHIVE_BYTES = 256 * 2**20
UNZIPPED_BYTES = 64 * 2**20
ANGLES = 3601
INTENSITIES = 2_000_000
LAMP_SETS = 100
TRIANGLES = 20_000_000
POSITIONS = 20_000
POINTS = 50_000
RESPONSE_VALUES = 100_000_000


def require_at_most(count: float, limit: int, what: str, remedy: str) -> None:
    """Refuse a count above its limit."""
    if count > limit:
        raise LumPlaceError(f"{count:,.0f} {what} are more than the limit of {limit:,}. {remedy}.")
