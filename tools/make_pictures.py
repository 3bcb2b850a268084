"""Make the README's pictures in docs/images: the viewport, daylight, a Cycles render and a report page.

Needs a windowed Blender (see window.py), ImageMagick, Chromium and pdftoppm. Run it with .venv's Python.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy
import window

IMAGES = window.ROOT / "docs" / "images"
EXAMPLE = str(window.ROOT / "blend_examples" / "l_office.blend")
DAYLIGHT_CROP = "750x745+162+112"  # pixels: the plan and its legend


def in_the_window(scratch: Path) -> window.Script:
    """Optimise the L-shaped office as a user would, and take the screenshot."""
    bpy.ops.wm.open_mainfile(filepath=EXAMPLE)
    yield from window.show_sidebar()
    with window.viewport():
        bpy.ops.lumplace.optimize("INVOKE_DEFAULT", alternatives=False)
    yield from window.until(lambda: bpy.context.scene.lumplace.rooms[0].revision)
    with window.viewport():
        bpy.ops.lumplace.plan_view()
    yield from window.screenshot(scratch / "viewport.png")
    with window.viewport():
        bpy.ops.lumplace.daylight()
    yield from window.screenshot(scratch / "daylight.png")


def render_and_report(scratch: Path) -> None:
    """Render the same design, and write its report."""
    import lumplace

    lumplace.register()
    bpy.ops.wm.open_mainfile(filepath=EXAMPLE)
    bpy.ops.lumplace.optimize()
    bpy.ops.lumplace.export(kind="report", filepath=str(scratch / "report.html"))
    bpy.ops.lumplace.set_exposure()
    render = bpy.context.scene.render
    render.resolution_x, render.resolution_y, render.filepath = 960, 630, str(scratch / "render.png")
    bpy.context.scene.cycles.samples = 32
    bpy.ops.render.render(write_still=True)
    lumplace.unregister()


def main(scratch: Path) -> None:
    """Make them all."""

    def run(*command: object) -> None:
        subprocess.run([str(word) for word in command], check=True, cwd=scratch, capture_output=True)

    run(sys.executable, window.ROOT / "tools" / "build_zips.py", scratch, "linux-x64")
    print(window.launch(Path(__file__).resolve(), next(scratch.glob("*.zip")), scratch, (1600, 1000)))
    render_and_report(scratch)
    browser = [shutil.which("chromium") or "chromium-browser", "--headless", "--disable-gpu", "--no-first-run"]
    browser += [
        "--disable-background-networking",
        "--disable-component-update",
        f"--user-data-dir={scratch / 'browser'}",
    ]
    run(
        *browser,
        *["--no-sandbox"] * (os.geteuid() == 0),
        "--no-pdf-header-footer",
        "--print-to-pdf=report.pdf",
        "report.html",
    )
    run("pdftoppm", "-r", 90, "-png", "-singlefile", "report.pdf", "report")
    IMAGES.mkdir(exist_ok=True)
    run("convert", "daylight.png", "-crop", DAYLIGHT_CROP, "+repage", "daylight.png")
    for name in ("viewport.png", "daylight.png", "render.jpg", "report.png"):
        run("convert", Path(name).with_suffix(".png"), "-strip", "-quality", 90, IMAGES / name)


if "--" in sys.argv:
    window.play(in_the_window)
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
