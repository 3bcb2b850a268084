"""The `lumplace` command. `arguments` declares its flags, and `headless` does the work that needs Blender."""

import io
import sys

from ...engine.base.errors import LumPlaceError
from .arguments import make_parser, with_negative_values
from .inspection import inspect
from .output import say

DONE, MISSED, BAD_INPUT = 0, 1, 2


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return 0 if done, 1 if a target is missed, or 2 for bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        options = make_parser().parse_args(with_negative_values(sys.argv[1:] if arguments is None else arguments))
        if options.command == "inspect":
            inspect(options)
            return DONE
        from . import headless  # late, as starting Blender takes a second

        return DONE if headless.run(options) else MISSED
    except LumPlaceError as error:
        print(f"lumplace: {error}", file=sys.stderr)
        return BAD_INPUT
    finally:
        say()  # the help, too
