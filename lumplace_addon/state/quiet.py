"""Setting several properties at once, without each one's callback acting on it."""

import contextlib
from collections.abc import Iterator

_depth = [0]


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Keep settings from rejudging results, or from changing other settings, while several are being set."""
    _depth[0] += 1
    try:
        yield
    finally:
        _depth[0] -= 1


def is_quiet() -> bool:
    """Return whether settings are being set quietly."""
    return bool(_depth[0])
