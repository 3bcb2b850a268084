"""Build and validate the extension's zips: one for each platform with Embree, and one without wheels.

build_zips.py FOLDER [PLATFORM ...]
"""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import bpy  # noqa: F401  (makes bl_pkg importable)

ROOT = Path(__file__).resolve().parent.parent
EMBREEX = "embreex==4.4.0.post1"
PYTHONS = ("3.11", "3.13")
# Blender's name for each platform, and pip's.
PLATFORMS = {
    "linux-x64": "manylinux_2_28_x86_64",
    "windows-x64": "win_amd64",
    "macos-arm64": "macosx_13_0_arm64",
    "macos-x64": "macosx_13_0_x86_64",
}
SHIPPED = ("__init__.py", "LICENSE", "README.md", "engine", "lumplace_addon")


def extension_command(*words: object) -> None:
    """Run one of Blender's `extension` commands."""
    from bl_pkg.bl_extension_cli import cli_extension_handler

    if cli_extension_handler([str(word) for word in words]):
        sys.exit(f"Blender's `extension {words[0]}` failed.")


def wheels_for(platform: str) -> list[Path]:
    """Return Embree's wheels for a platform. They are kept in build/, so that they are downloaded once."""
    folder = ROOT / "build" / "wheels" / EMBREEX.replace("==", "-") / platform
    for python in PYTHONS:
        if not list(folder.glob(f"*-cp{python.replace('.', '')}-*.whl")):
            wanted = ["--only-binary=:all:", "--platform", PLATFORMS[platform], "--python-version", python, EMBREEX]
            subprocess.run(
                [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-d", folder, *wanted], check=True
            )
    return sorted(folder.glob("*.whl"))


def build(folder: Path, platform: str | None) -> Path:
    """Build the zip for a platform, or with None the one that runs anywhere on the fallback caster."""
    manifest = (ROOT / "blender_manifest.toml").read_text()
    path = folder / f"lumplace-{tomllib.loads(manifest)['version']}-{platform or 'no-wheels'}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        for name in SHIPPED:
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
        if platform:
            (source / "wheels").mkdir()
            wheels = [f"./wheels/{Path(shutil.copy(wheel, source / 'wheels')).name}" for wheel in wheels_for(platform)]
            manifest = f"platforms = {[platform]}\nwheels = {wheels}\n{manifest}"
        (source / "blender_manifest.toml").write_text(manifest)
        extension_command("build", "--source-dir", source, "--output-filepath", path)
    extension_command("validate", path)
    return path


if __name__ == "__main__":
    for each in sys.argv[2:] or [*PLATFORMS, "no-wheels"]:
        build(Path(sys.argv[1]).resolve(), None if each == "no-wheels" else each)
