"""Writing a file so that a failure leaves the earlier one whole."""

import contextlib
import os
import shutil
from pathlib import Path

from ..base.errors import FileError


def write_whole(path: Path, data: bytes) -> None:
    """Write beside the file, then put the new one in its place in one step."""
    partial = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        if path.exists() and not path.is_file() and not path.is_dir():  # such as a pipe, which must not be replaced
            path.write_bytes(data)
            return
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.is_file():
            shutil.copymode(path, partial)
        partial.replace(path)
    except OSError as error:
        remedy = "Check that the folder exists and is writable, and that no other program has the file open"
        raise FileError(path.name, f"it cannot be written ({error.strerror})", remedy) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
