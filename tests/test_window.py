"""What only a real window can test: modal runs, timers, undo and drawing. The steps are in window_scenarios.py."""

import re
from pathlib import Path

import pytest
import window

SCRIPT = Path(__file__).with_name("window_scenarios.py")
NAMES = [
    name for name in re.findall(r"^def (\w+)\(scratch\)", SCRIPT.read_text(), re.MULTILINE) if name != "all_scenarios"
]
pytestmark = [
    pytest.mark.once,
    pytest.mark.skipif(not window.program(), reason="needs xvfb-run, and ../shared/blender-gui or LUMPLACE_BLENDER"),
]


@pytest.fixture(scope="module")
def said(zips, tmp_path_factory):
    return window.launch(SCRIPT, zips("linux-x64"), tmp_path_factory.mktemp("window"))


@pytest.mark.parametrize("name", NAMES)
def test_scenario(said, name):
    assert f"PASS {name}\n" in said, said.partition(f"FAIL {name}")[2][:1500] or said[-1500:]


def test_blender_quits_cleanly_with_no_error_but_the_planted_one(said):
    assert said.endswith("EXIT 0\n") and said.count("Traceback") == 1 and "ZeroDivisionError" in said, said
