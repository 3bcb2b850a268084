#!/usr/bin/env python3
"""Set LumPlace up in .venv and do one job. Needs only Python 3.11 or 3.13.

demo    optimise an example, and write a .blend, a picture and a report to demo/
test    run the tests; further arguments go to pytest
lint    run ruff on all code, and strict mypy on the source
build   write the installable zips to dist/
"""

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
# Each Blender with its own Python and numpy.
BLENDERS = {
    "4.2": ("3.11", ["bpy==4.2.*", "numpy==1.24.3"]),
    "4.5": ("3.11", ["bpy==4.5.*", "numpy==1.26.4"]),
    "5": ("3.13", ["bpy==5.*", "numpy==2.3.*"]),
}
USUAL = {"3.11": "4.5", "3.13": "5"}
THIS_PYTHON = f"{sys.version_info[0]}.{sys.version_info[1]}"


def call(*command: object, cwd: Path = ROOT) -> None:
    """Run a command, and stop with its status if it fails."""
    if status := subprocess.run([str(word) for word in command], cwd=cwd).returncode:
        sys.exit(status)


def find_python(version: str) -> str:
    """Return an interpreter of some version: this one, one on the PATH, or one of pyenv's."""
    if version == THIS_PYTHON:
        return sys.executable
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob(f"versions/{version}.*/bin/python")
    for found in (shutil.which(f"python{version}"), *pyenv):
        if found and not subprocess.run([found, "--version"], capture_output=True).returncode:
            return str(found)
    sys.exit(f"That Blender needs Python {version}, which was not found. Install it, and put it on the PATH.")


def environment(blender: "str | None", extras: str) -> Path:
    """Return the folder of programs of a virtual environment, after making it or bringing it up to date."""
    usual = USUAL.get(THIS_PYTHON)
    if not (blender or usual):
        sys.exit(f"Blender's bpy module has no wheel for Python {THIS_PYTHON}. Run this with Python 3.11 or 3.13.")
    python, pins = BLENDERS[blender or usual or ""]
    folder = ROOT / (".venv" if blender in (None, usual) else f".venv-{blender}")
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    wanted = hashlib.sha256(repr((ROOT, pins, (ROOT / "pyproject.toml").read_bytes())).encode()).hexdigest()
    stamp = folder / f"installed-{extras or 'base'}"
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Setting up {folder.name} with {pins[0]}. The first time, this downloads about 400 MB.", flush=True)
        settings = folder / "pyvenv.cfg"
        if not settings.exists() or f"version = {python}." not in settings.read_text():
            call(find_python(python), "-m", "venv", "--clear", folder)
        call(programs / "python", "-m", "pip", "install", "--quiet", *pins, "-e", f".[{extras}]" if extras else ".")
        stamp.write_text(wanted)
    tried = subprocess.run([programs / "python", "-c", "import bpy"], capture_output=True, text=True)
    if tried.returncode:
        sys.exit(
            f"Blender's bpy module does not load: {tried.stderr.strip().splitlines()[-1:]}\n"
            "On Debian or Ubuntu it needs: apt-get install libx11-6 libxi6 libxxf86vm1 libxfixes3 libxrender1 "
            "libxkbcommon0 libsm6 libgl1"
        )
    return programs


def demo(programs: Path) -> None:
    """Optimise the L-shaped office."""
    out = ROOT / "demo"
    out.mkdir(exist_ok=True)
    files = {"--save": out / "l_office.blend", "--picture": out / "l_office.png", "--report": out / "l_office.html"}
    flags = [word for pair in files.items() for word in pair]
    call(programs / "lumplace", "optimize", ROOT / "blend_examples" / "l_office.blend", *flags)
    print("Wrote", ", ".join(str(path.relative_to(ROOT)) for path in files.values()))


def lint(programs: Path) -> None:
    """Check style and types. mypy needs the package's folder to be named `lumplace`, so it reads a copy."""
    call(programs / "ruff", "check", ".")
    call(programs / "ruff", "format", "--check", ".")
    mypy = [programs / "mypy", "--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache"]
    with tempfile.TemporaryDirectory() as scratch:
        package = Path(scratch) / "lumplace"
        for name in ("engine", "lumplace_addon"):
            shutil.copytree(ROOT / name, package / name)
        shutil.copy(ROOT / "__init__.py", package)
        scripts = [ROOT / "run.py"]
        scripts += [path for name in ("tools", "benchmarks", "blend_examples") for path in (ROOT / name).glob("*.py")]
        call(*mypy, "lumplace", *(shutil.copy(path, scratch) for path in scripts), cwd=Path(scratch))


def main() -> None:
    """Do the job that the arguments name."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("job", choices=["demo", "test", "lint", "build"])
    parser.add_argument("--blender", choices=BLENDERS, help="the Blender to use; default: 4.5, or 5 on Python 3.13")
    options, rest = parser.parse_known_args()
    if rest and options.job != "test":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    programs = environment(options.blender, options.job if options.job in ("test", "lint") else "")
    if options.job == "test":
        call(programs / "python", "-m", "pytest", *rest)
    elif options.job == "build":
        call(programs / "python", ROOT / "tools" / "build_zips.py", ROOT / "dist")
    else:
        {"demo": demo, "lint": lint}[options.job](programs)


if __name__ == "__main__":
    main()
