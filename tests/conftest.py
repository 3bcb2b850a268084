import subprocess
import sys

import pytest
from modelling import empty_scene
from reference import DATA, ROOT

import lumplace


@pytest.fixture(scope="session")
def add_on():
    lumplace.register()
    yield
    lumplace.unregister()


@pytest.fixture
def scene(add_on):
    return empty_scene()


@pytest.fixture(scope="session")
def shared():
    if not DATA.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return DATA


@pytest.fixture(params=["embree", "bvh"])
def each_caster(request, monkeypatch):
    monkeypatch.setenv("LUMPLACE_RAYS", request.param)


@pytest.fixture(scope="session")
def zips(tmp_path_factory):
    """Give a function that builds the zip for a platform, once."""
    folder = tmp_path_factory.mktemp("dist")

    def built(platform):
        if not list(folder.glob(f"*{platform}.zip")):
            done = subprocess.run(
                [sys.executable, ROOT / "tools/build_zips.py", folder, platform], capture_output=True, text=True
            )
            said = done.stdout + "".join(line for line in done.stderr.splitlines() if "Location" not in line)
            assert done.returncode == 0 and "Success parsing" in said and "warn" not in said.lower(), said
        return next(folder.glob(f"*{platform}.zip"))

    return built
