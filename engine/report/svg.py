"""The pieces that the report's drawings are made of. Sizes are millimetres on paper."""

import base64
from html import escape

from ..base.arrays import Floats
from ..base.text import printable
from . import bitmap

PAGE_WIDTH = 180.0


def svg(width: float, height: float, label: str, parts: list[str]) -> str:
    """Return a drawing of some parts."""
    size = f'width="{width:.0f}mm" height="{height:.0f}mm" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{label}" {size}>{"".join(parts)}</svg>'


def path(lines: list[Floats] | Floats, style: str, closed: bool = False) -> str:
    """Return lines, each of points (k, 2)."""
    moves = ("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in line.tolist()) + "Z" * closed for line in lines)
    return f'<path class="{style}" d="{"".join(moves)}"/>'


def text(x: float, y: float, words: str, style: str = "", upright: bool = False) -> str:
    """Return words centred on a point of their baseline."""
    turned = f' transform="rotate(-90 {x:.2f} {y:.2f})"' if upright else ""
    return f'<text class="{style}" x="{x:.2f}" y="{y:.2f}"{turned}>{escape(printable(words))}</text>'


def image(rgb: Floats, box: str) -> str:
    """Return a picture (y, x, 3), stretched over the box that some attributes give."""
    data = base64.b64encode(bitmap.png(rgb)).decode()
    return f'<image {box} preserveAspectRatio="none" href="data:image/png;base64,{data}"/>'
