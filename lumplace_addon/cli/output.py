"""Printing to a reader that may have gone, as `head` does."""

import os
import sys


def say(*lines: str) -> None:
    """Print some lines. If nobody reads them any more, carry on in silence, so that files are still written."""
    try:
        sys.stdout.write("".join(f"{line}\n" for line in lines))
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
