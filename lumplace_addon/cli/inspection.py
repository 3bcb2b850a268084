"""`lumplace inspect`, which needs no Blender."""

import argparse
from pathlib import Path

import numpy as np

from ...engine.base.errors import LumPlaceError
from ...engine.photometry.files import lamp_set, open_luminaires
from ...engine.report.exports import json_bytes
from ...engine.report.files import write_whole
from ...engine.report.summary import luminaire_data
from .arguments import with_corrections
from .output import say


def inspect(options: argparse.Namespace) -> None:
    """Print what a photometric file holds, and write it as JSON if asked."""
    if Path(options.file).is_dir():
        raise LumPlaceError(f"{options.file} is a folder. Name one photometric file.")
    sets = open_luminaires([options.file])[0][0]
    luminaire = with_corrections(lamp_set(sets, options.lamp_set), options)
    candela = [float(luminaire.intensity(np.array(c), np.array(gamma))) for c, gamma in options.angle]
    data = luminaire_data(luminaire) | {"candela": candela, "lamp_sets": [each.name for each in sets]}
    if options.json:
        write_whole(options.json, json_bytes(data))
    watts, ra = (f"{value:g}" if value else "unknown" for value in (luminaire.watts, luminaire.ra))
    body = luminaire.body
    say(f"{luminaire.name}\n  {luminaire.flux:.0f} lm, {luminaire.upward_share:.0%} upward; watts {watts}; Ra {ra}")
    say(f"  Body {body.x * 1000:.0f} × {body.y * 1000:.0f} × {body.height * 1000:.0f} mm")
    say(*(f"  Corrected: {each}" for each in luminaire.corrections))
    for (c, gamma), value in zip(options.angle, candela, strict=True):
        say(f"  C {c:g}°, γ {gamma:g}°: {value:.1f} cd")
    for index, each in enumerate(sets if len(sets) > 1 else []):
        say(f"  Lamp set {index + 1}: {each.name}")
    for warning in luminaire.warnings:
        say(f"  Warning: {warning}")
