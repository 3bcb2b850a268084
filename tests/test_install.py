"""What users install: the zips in a clean Blender profile, and the Python package outside the checkout."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT

from lumplace.engine import VERSION

THIS_PLATFORM = {
    "Linux x86_64": "linux-x64",
    "Windows AMD64": "windows-x64",
    "Darwin arm64": "macos-arm64",
    "Darwin x86_64": "macos-x64",
}.get(f"{platform.system()} {platform.machine()}", "no-wheels")
IN_A_CLEAN_PROFILE = """
import sys, bpy, addon_utils
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
name = "bl_ext.user_default.lumplace"
try:
    bpy.ops.wm.open_mainfile(filepath=sys.argv[2])
    room = bpy.context.scene.lumplace.rooms[0]
    room.calculation.quality = "draft"
    bpy.ops.lumplace.optimize()
    print("MEETS", sys.modules[name].api.result(room).assessment.meets)
    print("CASTER", sys.modules[name + ".lumplace_addon.jobs.casters"].best_caster().name)
    print("POLICY", addon_utils._extensions_warnings_get().get(name))
finally:
    addon_utils.disable(name)
"""


def without(folder, *names):
    """Link this environment's packages into a folder, but for some."""
    folder.mkdir(exist_ok=True)
    for package in Path(sysconfig.get_path("purelib")).iterdir():
        if not any(name in package.name for name in names):
            (folder / package.name).symlink_to(package)
    return folder


def run(*command, **more):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=900, **more)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("which", [THIS_PLATFORM, "no-wheels"])
def test_the_zip_installs_in_a_clean_profile_and_optimises(zips, tmp_path, which):
    (tmp_path / "profile").mkdir()
    packages = without(tmp_path / "packages", "embreex", "lumplace")
    environment = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path / "profile"), "PYTHONPATH": str(packages)}
    example = ROOT / "blend_examples/paper_room.blend"
    said = run(sys.executable, "-S", "-c", IN_A_CLEAN_PROFILE, zips(which), example, env=environment, cwd=tmp_path)
    assert f"MEETS True\nCASTER {'BVHTree' if which == 'no-wheels' else 'Embree'}\nPOLICY None" in said


@pytest.mark.once
@pytest.mark.parametrize(
    ("name", "tag"),
    [
        ("windows-x64", "win_amd64"),
        ("macos-arm64", "arm64"),
        ("macos-x64", "macosx_13_0_x86_64"),
        ("linux-x64", "manylinux"),
    ],
)
def test_each_zip_is_valid_and_holds_its_own_wheels_and_nothing_else(zips, name, tag):
    with zipfile.ZipFile(zips(name)) as archive:
        manifest, names = tomllib.loads(archive.read("blender_manifest.toml").decode()), archive.namelist()
    assert manifest["platforms"] == [name] and [wheel.split("-")[2] for wheel in manifest["wheels"]] == [
        "cp311",
        "cp313",
    ]
    assert all(tag in wheel and wheel[2:] in names for wheel in manifest["wheels"])
    top = {"__init__.py", "blender_manifest.toml", "LICENSE", "README.md", "engine", "lumplace_addon", "wheels"}
    assert {each.split("/")[0] for each in names} == top and not any("__pycache__" in each for each in names)


@pytest.mark.once
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_it_outside_the_checkout(tmp_path, source):
    copy = shutil.copytree(
        ROOT,
        tmp_path / "copy",
        ignore=lambda folder, names: [
            n for n in names if Path(folder) == ROOT and n.startswith((".", "build", "dist", "demo", "lumplace.egg"))
        ],
    )
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, copy)
        wanted = next(tmp_path.glob("lumplace-*.whl"))
    else:
        for words in ("init", "add .", "-c user.name=test -c user.email=test@example.invalid commit -m all"):
            run("git", *words.split(), cwd=copy)
        wanted = f"git+{copy.as_uri()}"
    run(sys.executable, "-m", "venv", tmp_path / "env")
    without(
        next((tmp_path / "env/lib").glob("*/site-packages")),
        "lumplace",
        "pip",
        "setuptools",
        "pkg_resources",
        "distutils",
        "__pycache__",
    )
    run(tmp_path / "env/bin/python", "-m", "pip", "install", wanted)
    example = shutil.copy(copy / "blend_examples/paper_room.blend", tmp_path)
    shutil.rmtree(copy)
    assert "Meets the targets" in run(tmp_path / "env/bin/lumplace", "optimize", example, cwd=tmp_path)


def test_the_version_is_the_same_everywhere():
    manifest, project = (
        tomllib.loads((ROOT / name).read_text()) for name in ("blender_manifest.toml", "pyproject.toml")
    )
    assert manifest["version"] == project["project"]["version"] == VERSION


@pytest.mark.once
def test_a_python_without_a_bpy_wheel_is_told_which_to_use():
    script = "import sys, runpy; sys.version_info = (3, 12); sys.argv = ['run.py', 'demo']; "
    script += "runpy.run_path('run.py', run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1 and "Python 3.11 or 3.13" in done.stderr
