"""The pieces that the report's pages are made of. All text goes through `safe`."""

from collections.abc import Iterable
from dataclasses import dataclass
from html import escape

from ..base.text import printable, without_flags
from .schedule import STALE

STALE_BANNER = f'<p class="verdict fail"><b>{STALE}.</b> The scene has changed since these figures were computed.</p>'
STYLE = """
@page { size: A4; margin: 15mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif } }
body { font: 9.5pt/1.35 system-ui, sans-serif; color: #1c1f24; max-width: 180mm; margin: auto;
  print-color-adjust: exact; -webkit-print-color-adjust: exact; overflow-wrap: anywhere }
section + section { break-before: page } a { color: inherit; text-decoration: none }
.cover { padding-top: 45mm } .cover h1 { font-size: 28pt; margin-bottom: 8mm } .cover table { margin: 8mm 0 }
.cover img { display: block; max-width: 100%; max-height: 115mm; margin: auto }
.plans { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: flex-start }
.room { font-size: 8.5pt } .room h1 { font-size: 15pt } .room h2 { font-size: 9.5pt; margin: 2.5mm 0 0.8mm }
.room .quiet { font-size: 7.5pt } .room .verdict { margin: 2mm 0; padding: 1.5mm 3mm }
.left2 :is(td, th):nth-child(2), .left3 :is(td, th):nth-child(-n+3) { text-align: left }
@media screen { section { margin: 12mm 0 } }
h1 { font-size: 18pt; margin: 0 } h2 { font-size: 11.5pt; margin: 5mm 0 1.5mm; break-after: avoid }
p { margin: 1.5mm 0 } ul { margin: 1mm 0; padding-left: 5mm } .quiet { color: #5b6270; font-size: 8.5pt }
.verdict { padding: 2.5mm 3.5mm; border-left: 1.5mm solid; margin: 3mm 0 }
.pass { color: #14622f } .fail { color: #a3231b } td.pass, td.fail { font-weight: 600 }
.verdict.pass { background: #e8f5ec } .verdict.fail { background: #fcebea }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
tr, svg, .pair { break-inside: avoid }
th, td { text-align: right; padding: 0.7mm 1.5mm; border-bottom: 0.2mm solid #d9dce1 } th { font-weight: 600 }
td:not(:first-child), th { overflow-wrap: normal } th:first-child, td:first-child, .prose td { text-align: left }
.prose td:first-child { width: 42mm } .prose td { overflow-wrap: anywhere } .wide td:first-child { width: 72mm }
.dense { font-size: 7.5pt } .dense td, .dense th { padding: 0.2mm 1mm } .columns { columns: 2; column-gap: 8mm }
.pair { display: flex; gap: 5mm; align-items: center } .pair svg { flex: none }
svg { display: block; max-width: 100% }
path, circle { fill: none; stroke-linecap: round; fill-rule: evenodd; clip-rule: evenodd }
text { font-size: 2.7px; text-anchor: middle; fill: #1c1f24 } text.small { font-size: 2px }
.halo { paint-order: stroke; stroke: #fff; stroke-width: 0.7px; stroke-linejoin: round }
.wall { stroke: #1c1f24; stroke-width: 0.6 } .floor { fill: #f6f7f9 } .fails { stroke: #e5281b; stroke-width: 0.9 }
.gap { stroke: #fff; stroke-width: 0.8; stroke-linecap: butt } .leaf { stroke: #1c1f24; stroke-width: 0.2 }
.window { stroke: #2a8fd6; stroke-width: 0.55; stroke-linecap: butt }
.furniture { stroke: #8a7a66; stroke-width: 0.15 } .tile { stroke: #c9ced8; stroke-width: 0.12 }
.rule { stroke: #1c1f24; stroke-width: 0.2 }
.body { fill: #ffe9a8; stroke: #1c1f24; stroke-width: 0.2 } .ghost { fill: #fff6; stroke: #fff; stroke-width: 0.25 }
.points { stroke: #fffc; stroke-width: 0.5 } .unlit { stroke: #e5281b; stroke-width: 1.1 }
.isolux { stroke: #000a; stroke-width: 0.15 } .spot { fill: #fff; stroke: #000; stroke-width: 0.3 }
.guide { stroke: #9aa1ad; stroke-width: 0.1; stroke-dasharray: 1.2 0.5 }
.task { stroke: #c2410c; stroke-width: 0.25; stroke-dasharray: 1 0.8 }
path.c0 { stroke: #d9730d; stroke-width: 0.5 } path.c90 { stroke: #1d6fc2; stroke-width: 0.5; stroke-dasharray: 1.5 1 }
.wall.thin { stroke-width: 0.35 } .body.thin { stroke-width: 0.08; fill: #fff }
text.c0 { fill: #d9730d } text.c90 { fill: #1d6fc2 }
"""


@dataclass(frozen=True)
class Link:
    """Words that lead to a section of the report."""

    words: str
    section: str


def safe(value: object) -> str:
    """Return any value as text that no browser takes for markup."""
    if isinstance(value, Link):
        return f'<a href="#{value.section}">{safe(value.words)}</a>'
    return escape(printable(str(value)))


def figure(value: float | None, digits: int = 0) -> str:
    """Return a number, or a dash for one that is unknown."""
    return "–" if value is None else f"{value:.{digits}f}"


def word(meets: bool | None) -> str:
    """Return a verdict."""
    return {True: "pass", False: "fail", None: "–"}[meets]


def table(header: Iterable[str], rows: Iterable[Iterable[object]], style: str = "") -> str:
    """Return a table, in which verdicts are coloured."""

    def cell(value: object) -> str:
        verdict = {"pass": ' class="pass"', "fail": ' class="fail"', STALE: ' class="fail"'}.get(str(value), "")
        return f"<td{verdict}>{safe(value)}</td>"

    head = "".join(f"<th>{safe(name)}</th>" for name in header)
    body = "".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f'<table class="{style}">{f"<thead><tr>{head}</tr></thead>" if head else ""}<tbody>{body}</tbody></table>'


def listed(title: str, items: Iterable[str]) -> str:
    """Return a list under a heading, or nothing if it is empty."""
    body = "".join(f"<li>{safe(without_flags(item))}</li>" for item in items)
    return f"<h2>{safe(title)}</h2><ul>{body}</ul>" if body else ""


def quiet(*sentences: str) -> str:
    """Return small print."""
    return f'<p class="quiet">{safe(" ".join(filter(None, sentences)))}</p>'
