"""Worker processes, each a plain Python with no Blender in it.

Blender rules out threads, and pipes cannot be polled on every system. So errands and their outcomes go through files in
a private folder, and only an empty line goes down the pipe. A worker ends when that pipe closes, and
checks between steps that its parent is still there.
"""

import contextlib
import importlib
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from ..base.steps import Steps
from ..design.solve import Outcome
from ..design.studies import Studies
from ..geometry.rays import EmbreeCaster
from .errands import Errand, Failure, run

_PACKAGE = __name__.removesuffix(".engine.building.workers")
_ROOT = Path(__file__).resolve().parents[2]
_LOOK_UP_SECONDS = 0.2  # between a worker's looks at its parent
_PATIENCE = 60  # seconds in which a worker must have started
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "TBB_NUM_THREADS"), "1")
# The package has another name in each installation, and pickles carry that. Its own __init__ is for Blender.
_START = """
import importlib, sys, types
package, root, folder, parent, *sys.path[:] = sys.argv[1:]
names = package.split(".")
for count in range(1, len(names) + 1):
    module = sys.modules[".".join(names[:count])] = types.ModuleType(".".join(names[:count]))
    module.__path__ = [root] * (count == len(names))
importlib.import_module(package + ".engine.building.workers").serve(folder, int(parent))
"""


def usual_count() -> int:
    """Return how many workers to use: LUMPLACE_WORKERS, or one for each core that this process may run on."""
    with contextlib.suppress(ValueError):
        return max(int(os.environ.get("LUMPLACE_WORKERS", "")), 0)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Worker:
    """One process. `task` is whatever its owner wants to remember of the errand that it is on, and None while idle."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="lumplace-", ignore_cleanup_errors=True)
        self._path, self._started = Path(self._folder.name), time.monotonic()
        self._is_ready = False
        self.task: int | None = None
        paths = [each or os.getcwd() for each in sys.path]
        command = [sys.executable, "-c", _START, _PACKAGE, str(_ROOT), str(self._path), str(os.getpid()), *paths]
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except (OSError, ValueError, TypeError):
            self._folder.cleanup()
            raise

    @property
    def pid(self) -> int:
        """The process's id."""
        return self._process.pid

    @property
    def is_ready(self) -> bool:
        """Whether it has loaded the engine and the ray caster."""
        self._is_ready = self._is_ready or (self._path / "ready").exists()
        return self._is_ready

    @property
    def is_gone(self) -> bool:
        """Whether it has ended, or has failed to start in any sensible time."""
        return self._process.poll() is not None or (not self.is_ready and time.monotonic() > self._started + _PATIENCE)

    def give(self, task: int, errand: Errand) -> None:
        """Set it to work. A worker that has just died shows as gone."""
        (self._path / "errand").write_bytes(pickle.dumps(errand, pickle.HIGHEST_PROTOCOL))
        self.task = task
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.write(b"\n")
            self._process.stdin.flush()

    def take(self) -> Outcome | Failure | None:
        """Return what came of its errand, if that is done."""
        path = self._path / "outcome"
        if not path.exists():
            return None
        found: Outcome | Failure = pickle.loads(path.read_bytes())
        path.unlink()
        return found

    def stop(self) -> None:
        """End it at once, and remove its files."""
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        self._folder.cleanup()


def serve(name: str, parent: int) -> None:
    """In a worker: do each errand that is announced, until the parent has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which then ends its workers
    importlib.import_module("embreex.rtcore_scene")
    folder, is_orphan = Path(name), _watch(parent)
    (folder / "ready").touch()
    try:
        for _ in sys.stdin.buffer:
            errand = pickle.loads((folder / "errand").read_bytes())
            found = _unless(is_orphan, run(errand, EmbreeCaster, Studies()))
            if found is None:
                return
            (folder / "partial").write_bytes(pickle.dumps(found, pickle.HIGHEST_PROTOCOL))
            (folder / "partial").replace(folder / "outcome")
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _unless(is_orphan: Callable[[], bool], steps: Steps[Outcome | Failure]) -> Outcome | Failure | None:
    """Do some work to its end, or return None once nobody waits for it."""
    try:
        while not is_orphan():
            until = time.monotonic() + _LOOK_UP_SECONDS
            while time.monotonic() < until:
                next(steps)
    except StopIteration as stop:
        found: Outcome | Failure = stop.value
        return found
    return None


def _watch(parent: int) -> Callable[[], bool]:
    """Return a test for whether a process has ended."""
    if sys.platform != "win32":
        return lambda: os.getppid() != parent
    import _winapi

    handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
    return lambda: _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_OBJECT_0
