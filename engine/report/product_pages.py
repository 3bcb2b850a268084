"""The report's pages on products: the schedule and the data sheets."""

import numpy as np

from ..base.units import Units
from ..light.glare import TABLE_REFLECTANCES, TABLE_ROOMS, screen_luminance, ugr_table
from ..photometry.luminaire import Luminaire
from .charts import polar_diagram
from .html import figure, safe, table
from .schedule import Line


def schedule_table(lines: list[Line], units: Units, style: str = "") -> str:
    """Return some types with their counts, and under them any continuous rows by length."""
    has_prices = any(line.price for line in lines)
    header = ["Mark", "Luminaire", "Count", "lm each", "W each", "W in all", "Ra", "K", *["Price in all"] * has_prices]
    rows: list[list[object]] = []
    for line in lines:
        each, name = line.luminaire, " ".join(filter(None, [line.luminaire.manufacturer, line.luminaire.name]))
        ratings = [f"{each.flux:.0f}", figure(each.watts, 1), figure(line.watts), figure(each.ra), figure(each.kelvin)]
        rows.append(
            [line.mark, name, line.count, *ratings, *[figure(line.price and line.price * line.count, 2)] * has_prices]
        )
        blanks = [""] * (len(header) - 3)
        rows += [["", units.text(str(own)), f"({own.count * own.modules})", *blanks] for own in line.rows]
    return table(header, rows, f"left2 {style}")


def data_sheet(luminaire: Luminaire, mark: str) -> str:
    """Return a product's page: its polar curves, its ratings and its UGR table."""
    body, opening = luminaire.body, luminaire.opening
    facts = [
        ("Maker", "None: a generic luminaire, not a product" if luminaire.generic else luminaire.manufacturer or "–"),
        ("File", luminaire.source),
        ("Flux", f"{luminaire.flux:.0f} lm, {luminaire.upward_share:.0%} upward"),
        ("Power", f"{figure(luminaire.watts, 1)} W"),
        ("Colour", f"{figure(luminaire.kelvin)} K, Ra {figure(luminaire.ra)}"),
        ("Body", f"{body.x * 1000:.0f} × {body.y * 1000:.0f} × {body.height * 1000:.0f} mm{', round' * body.round}"),
        ("Luminous area", f"{opening.x * 1000:.0f} × {opening.y * 1000:.0f} mm"),
    ]
    if (luminance := screen_luminance(luminaire)) is not None:
        facts.append(("Luminance from 65°", f"{luminance:,.0f} cd/m² at full output"))
    if luminaire.corrections:
        facts.append(("Corrected by the user", "; ".join(luminaire.corrections)))
    glare = "<p>The file gives no luminous area, so UGR is undefined.</p>"
    if opening.area:
        finishes = ["/".join(f"{100 * value:.0f}" for value in each) for each in TABLE_REFLECTANCES]
        values = np.where((ugr := ugr_table(luminaire)) < 10, "<10", np.char.mod("%.1f", ugr))
        rows = [[f"{x}H × {y}H", *row] for (x, y), row in zip(TABLE_ROOMS, values, strict=True)]
        glare = (
            '<p class="quiet">Tabular method (CIE 190) at full output, with the 0.25 H spacing of CIE 117. '
            "Columns give the reflectances of ceiling, walls and reference plane: "
            "five viewed crosswise, then five endwise.</p>"
        ) + table(["Room", *finishes, *finishes], rows, "dense")
    return (
        f'<p class="quiet">Luminaire {safe(mark)}</p><h1>{safe(luminaire.name)}</h1>'
        f'<div class="pair">{polar_diagram(luminaire)}{table([], facts, "prose")}</div>'
        f"<h2>UGR table</h2>{glare}"
    )
