"""Driving a real, windowed Blender from a script, for the tests and the README's pictures.

Outside Blender, `launch` starts one on a virtual screen. Inside it, `play` installs the zip and steps a generator that
yields the seconds to wait. LUMPLACE_BLENDER names the program; the default is ../shared/blender-gui.
"""

import os
import shutil
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = "bl_ext.user_default.lumplace"
Script = Iterator[float]


def program() -> str | None:
    """Return the windowed Blender, or None if there is none or no virtual screen."""
    found = shutil.which(os.environ.get("LUMPLACE_BLENDER") or ROOT.parent / "shared" / "blender-gui")
    return str(found) if found and shutil.which("xvfb-run") else None


def launch(script: Path, extension: Path, scratch: Path, size: tuple[int, int] = (1000, 700)) -> str:
    """Run a script in a window with a clean profile, and return what was printed.

    A line `SHOT path` takes a picture of the screen. That is done from here, as Blender's own comes out black.
    """
    (scratch / "profile").mkdir()
    settings = {"BLENDER_USER_RESOURCES": scratch / "profile", "XAUTHORITY": scratch / "authority"}
    environment = os.environ | {name: str(value) for name, value in settings.items()} | {"PYTHONUNBUFFERED": "1"}
    screen = ["xvfb-run", "-a", "-f", scratch / "authority", "-s", f"-screen 0 {size[0]}x{size[1]}x24"]
    folders = [str(ROOT / "tools"), str(ROOT / "blend_examples")]
    start = f"import sys; sys.path[:0] = {folders}; sys.dont_write_bytecode = True"
    blender = [program(), "-p", 0, 0, *size, "--enable-event-simulate", "--python-expr", start, "--python", script]
    command = [str(word) for word in ("timeout", 900, *screen, *blender, "--", extension, scratch)]
    lines = []
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        for line in process.stdout or ():
            lines.append(line)
            if line.startswith("SHOT "):
                _, display, path = line.rstrip("\n").split(" ", 2)
                subprocess.run(["import", "-display", display, "-window", "root", path], env=environment, check=True)
    return "".join(lines) + f"\nEXIT {process.returncode}\n"


def play(script: Callable[[Path], Script]) -> None:
    """Inside Blender: install the zip, step a script that is given the scratch folder, and quit."""
    import bpy

    sys.stdout.reconfigure(line_buffering=True)
    bpy.context.preferences.view.show_splash = False
    bpy.ops.extensions.package_install_files(filepath=sys.argv[-2], repo="user_default", enable_on_install=True)
    steps = script(Path(sys.argv[-1]))

    def step() -> float | None:
        try:
            return next(steps)
        except StopIteration:
            pass
        except Exception:
            traceback.print_exc()
        bpy.context.preferences.view.use_save_prompt = False
        with viewport():
            bpy.ops.wm.quit_blender()
        return None

    bpy.app.timers.register(step, first_interval=1, persistent=True)


def view_area() -> Any:
    """Return the window's 3D view."""
    import bpy

    return next(area for area in bpy.context.window_manager.windows[0].screen.areas if area.type == "VIEW_3D")


def viewport() -> Any:
    """Return a context in which operators run as from the 3D view."""
    import bpy

    region = next(region for region in view_area().regions if region.type == "WINDOW")
    return bpy.context.temp_override(window=bpy.context.window_manager.windows[0], area=view_area(), region=region)


def press(key: str, **modifiers: bool) -> None:
    """Press and release a key with the pointer over the 3D view."""
    import bpy

    window, area = bpy.context.window_manager.windows[0], view_area()
    where = {"x": area.x + area.width // 3, "y": area.y + area.height // 2}
    window.event_simulate("MOUSEMOVE", "NOTHING", **where)
    for value in ("PRESS", "RELEASE"):
        window.event_simulate(key, value, **where, **modifiers)


def until(condition: Callable[[], object], seconds: float = 60) -> Script:
    """Wait for something."""
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            raise TimeoutError("what was waited for did not happen")
        yield 0.05


def show_sidebar() -> Script:
    """Open the sidebar at LumPlace's tab."""
    yield 0.5
    with viewport():
        view_area().spaces.active.show_region_ui = True
    yield 1
    sidebar = next(region for region in view_area().regions if region.type == "UI")
    yield from until(lambda: not sidebar.is_property_readonly("active_panel_category"))
    sidebar.active_panel_category = "LumPlace"
    view_area().tag_redraw()
    yield 0.5


def screenshot(path: Path) -> Script:
    """Have `launch` take a picture of the screen."""
    yield 2
    print(f"SHOT {os.environ['DISPLAY']} {path}", flush=True)
    yield from until(path.exists)
