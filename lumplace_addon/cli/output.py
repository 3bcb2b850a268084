"""Printing to a reader that may have gone, as `head` does."""

import contextlib
import os
import sys


def say(*lines: str) -> None:
    """Print some lines. If nobody reads them any more, carry on in silence, so that files are still written."""
    try:
        sys.stdout.write("".join(f"{line}\n" for line in lines))
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def warn(*lines: str) -> None:
    """Print progress and warnings apart from the results. Empty lines are left out."""
    with contextlib.suppress(OSError):
        sys.stderr.write("".join(f"lumplace: {line}\n" for line in lines if line))
        sys.stderr.flush()
