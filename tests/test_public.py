"""The released names keep working, and the manual's example runs."""

import inspect
import re
import subprocess
import sys

import bpy
from helpers import ROOT, small_room

from lumplace import api
from lumplace.engine.report.summary import result_data
from lumplace.lumplace_addon import registration
from lumplace.lumplace_addon.cli import arguments

MANUAL = (ROOT / "docs/reference.md").read_text("utf-8")


def own_properties(rna):
    return [each for each in rna.properties if each.identifier not in ("rna_type", "name")]


def public_names(scene):
    """Every name that a program or a saved file may rely on, one a line."""
    names = [f"api {name}" for name in api.__all__]
    for name in (name for name in api.__all__ if inspect.isfunction(getattr(api, name)) or name == "Placement"):
        names += [
            f"api {name} {index} {each}" for index, each in enumerate(inspect.signature(getattr(api, name)).parameters)
        ]
    for name in dir(bpy.ops.lumplace):
        names += [f"operator {name}"]
        names += [
            f"operator {name} {each.identifier}"
            for each in own_properties(getattr(bpy.ops.lumplace, name).get_rna_type())
        ]
    for group in (cls for cls in registration._CLASSES if issubclass(cls, bpy.types.PropertyGroup)):
        for each in own_properties(group.bl_rna):
            default = each.default_array[:] if getattr(each, "is_array", False) else [getattr(each, "default", "")]
            shown = " ".join(f"{value:g}" if isinstance(value, float) else str(value) for value in default)
            names += [f"property {group.__name__} {each.identifier} {shown}".strip()]
            names += [
                f"enum {each.identifier} {item.identifier} {item.value}" for item in getattr(each, "enum_items", ())
            ]
    for name, command in arguments.make_parser()._subparsers._group_actions[0].choices.items():
        names += [f"flag {name} {flag}" for action in command._actions for flag in action.option_strings]
    for key, value in result_data(api.optimize(small_room(scene))).items():
        inner = value[0] if isinstance(value, list) and value else value
        names += [f"json {key}", *(f"json {key} {each}" for each in (inner if isinstance(inner, dict) else ()))]
    return set(names)


def test_every_released_name_is_still_there_and_every_name_is_listed(scene):
    assert set((ROOT / "tests/fixtures/public_names.txt").read_text().splitlines()) == public_names(scene)


def test_the_manual_names_every_operator_flag_and_key(scene):
    listed = [line.split() for line in (ROOT / "tests/fixtures/public_names.txt").read_text().splitlines()]
    wanted = {words[2] for words in listed if words[0] == "flag" and not words[2].startswith(("--no-", "-h"))}
    wanted |= {words[1] for words in listed if words[0] in ("api", "operator", "json")}
    assert [name for name in wanted if not re.search(rf"(?<![\w-]){name}\b", MANUAL)] == []


def test_every_setting_has_a_tooltip_and_every_number_has_limits(add_on):
    for cls in registration._CLASSES:
        if issubclass(cls, bpy.types.Operator):
            assert cls.__doc__
        for each in own_properties(cls.bl_rna) if issubclass(cls, bpy.types.PropertyGroup) else ():
            assert each.description or each.type in ("POINTER", "COLLECTION"), each.identifier
            assert each.type != "FLOAT" or each.hard_max < 1e7 or each.identifier in ("point", "point_us"), (
                each.identifier
            )


def test_the_manuals_example_runs(tmp_path):
    example = re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]
    done = subprocess.run([sys.executable, "-c", example], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "Meets the targets" in done.stdout and (tmp_path / "meeting.html").exists(), (
        done.stderr
    )
