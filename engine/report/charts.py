"""The report's diagrams: polar curves, and how a search went."""

import numpy as np

from ..design.option import SearchRecord
from ..photometry.luminaire import Luminaire
from . import bitmap, palette
from .svg import path, svg, text


def polar_diagram(luminaire: Luminaire) -> str:
    """Return the polar curves in candela."""
    curves, peak = bitmap.polar_curves(luminaire)
    centre = np.array([35, 33])
    radius = 30
    step = palette.round_step(peak, 4)
    parts = []
    for level in np.arange(step, peak * 1.001, step):
        parts += [
            f'<circle class="guide" cx="35" cy="33" r="{radius * level / peak:.2f}"/>',
            text(39, 32.3 + radius * level / peak, f"{level:g}", "small"),
        ]
    ways = np.array([[np.cos(a), np.sin(a)] for a in np.radians(np.arange(0, 180, 30))])
    parts.append(path(centre + radius * np.stack([ways, -ways], axis=1), "guide"))
    parts += [
        path([centre + curve * [radius, -radius]], style) for curve, style in zip(curves, ("c0", "c90"), strict=True)
    ]
    parts += [text(14, 68, "C0–C180", "c0"), text(35, 68, "cd"), text(56, 68, "C90–C270", "c90")]
    return svg(70, 70, "Polar curve", parts)


def progress_chart(record: SearchRecord) -> str:
    """Return the best of the method's measure by generation."""
    values = np.array(record.history * 2 if len(record.history) == 1 else record.history, float)
    bound = record.bound if record.measure == "count" else None
    low = min(values.min(), bound or np.inf)
    span = max(values.max() - low, 1 if record.measure == "count" else 0.01)
    curve = np.column_stack([np.linspace(16, 108, len(values)), 30 - 24 * (values - low) / span])
    parts = [path([np.array([[16, 3], [16, 34], [108, 34]])], "rule"), path([curve], "c0")]
    parts += [text(11, 30.8 - 24 * k, f"{low + span * k:.3g}") for k in (0, 1)]
    parts += [
        text(62, 39, f"generations 1 to {len(record.history)}"),
        text(4, 18, record.measure, upright=True),
    ]
    if bound:
        y = 30 - 24 * (bound - low) / span
        parts += [path([np.array([[16, y], [108, y]])], "task"), text(96, y + 3, "lower bound", "small")]
    return svg(112, 41, "The search's progress", parts)
