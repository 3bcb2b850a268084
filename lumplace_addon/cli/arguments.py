"""The `lumplace` command: its flags and their ranges."""

import argparse
import math
import re
from collections.abc import Callable
from pathlib import Path

from ...engine import VERSION
from ...engine.base.text import to_number
from ...engine.daylight.levels import CITIES
from ...engine.daylight.spec import MOST_ZONES
from ...engine.design.layers.spec import KINDS
from ...engine.design.result import RANKINGS
from ...engine.geometry.ceiling import MOUNTINGS
from ...engine.light.quality import QUALITIES
from ...engine.photometry.generic import GENERIC_NAMES
from ...engine.photometry.luminaire import Luminaire
from ...engine.report.exports import FORMATS
from ...engine.search.settings import METHODS
from ...engine.search.symmetry import FLIPS
from ...engine.standard.plane import GRIDS
from ...engine.standard.presets import PRESETS

EXPORT_FLAGS = {
    "report": "report",
    "schedule": "schedule",
    "layout_out": "layout",
    "points_out": "points",
    "dxf": "dxf",
    "picture": "picture",
    "ifc": "ifc",
    "daylight_out": "daylight",
    "daylight_points": "daylight_points",
}
LIMIT_FLAGS = {
    "lux": (1, 100_000, "least maintained Em, lx"),
    "u0": (0, 1, "least uniformity"),
    "ugr": (5, 40, "greatest tabular UGR"),
    "ra": (0, 100, "least Ra"),
    "cylindrical": (1, 10_000, "least cylindrical illuminance, lx"),
    "walls": (1, 10_000, "least wall illuminance, lx"),
    "ceiling": (1, 10_000, "least ceiling illuminance, lx"),
    "power_density": (0.1, 1000, "greatest W/m²"),
    "observed_ugr": (5, 40, "greatest UGR at the seats and over the room"),
    "screen_luminance": (1, 1_000_000, "greatest cd/m² from 65°: 3000 for bright screens, 1500 for dim"),
}
CORRECTIONS = ("flux", "opening", "body", "kelvin")
LAYER_SETTINGS = (
    *("count", "rows", "spacing", "row_spacing", "offset", "row_offset", "direction"),
    *("walls", "guide", "height", "tilt", "follows_slope", "end_to_end", "mounting", "suspension", "rotation"),
)
PAPER_FLAGS = {
    "population": (4, 5000),
    "generations": (1, 10_000),
    "tournament": (1, 100),
    "crossover": (0, 1.0),
    "mutation": (0, 1.0),
    "density": (0, 1.0),
}


def _within(low: float, high: float, whole: bool = False) -> Callable[[str], float]:
    def convert(word: str) -> float:
        value = to_number(word)
        if value is None or not low <= value <= high or (whole and value != int(value)):
            raise argparse.ArgumentTypeError(f"'{word}' is not a {'whole ' * whole}number from {low:g} to {high:g}")
        return int(value) if whole else value

    return convert


def _numbers(form: str, *ranges: tuple[float, float]) -> Callable[[str], tuple[float, ...]]:
    def convert(word: str) -> tuple[float, ...]:
        if word.count(",") != len(ranges) - 1:
            raise argparse.ArgumentTypeError(f"'{word}' should be {form}")
        return tuple(_within(*each)(part) for each, part in zip(ranges, word.split(","), strict=True))

    return convert


def _one_or_two(low: float, high: float) -> Callable[[str], tuple[float, ...]]:
    def convert(word: str) -> tuple[float, ...]:
        return _numbers("X or X,Y", (low, high), (low, high))(word if "," in word else f"{word},{word}")

    return convert


def _counts(word: str) -> tuple[float, ...]:
    parts = re.split(r"\s*[x×*,]\s*", word.lower())
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"'{word}' should be two counts, such as 4x3")
    return tuple(map(_within(1, 500, True), parts))


def _price(word: str) -> tuple[str, float]:
    name, _, price = word.rpartition("=")
    return name, _within(0, 1e6)(price)


def _glazing(word: str) -> tuple[str, float]:
    material, _, transmittance = word.rpartition("=")
    return material, _within(0, 1)(transmittance)


def with_corrections(luminaire: Luminaire, options: argparse.Namespace) -> Luminaire:
    """Return a luminaire with the corrections that flags give, and with any others that it has."""
    figures = (getattr(options, name) or getattr(luminaire.override, name, None) for name in CORRECTIONS)
    return luminaire.corrected(*figures)


def make_parser() -> argparse.ArgumentParser:
    """Return the parser of all the commands."""
    parser = argparse.ArgumentParser(
        "lumplace", description="Luminaire layouts that meet EN 12464-1, from Blender scenes.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"LumPlace {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)
    optimize, evaluate, daylight, export, inspect = (
        commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        for name, text in (
            ("optimize", "find a layout that meets the targets"),
            ("evaluate", "judge a given layout"),
            ("daylight", "compute daylight, and the energy that dimming the scene's luminaires to it saves"),
            ("export", "write documents from the results saved in a scene"),
            ("inspect", "show what a photometric file holds"),
        )
    )
    for command in (optimize, evaluate, daylight, export):
        _scene_flags(command)
    for command in (optimize, evaluate):
        _design_flags(command)
    for command in (optimize, evaluate, daylight):
        command.add_argument("--save", type=Path, metavar="OUT.blend", help="save the scene with the results in it")
        _calculation_flags(command, is_electric=command is not daylight)
    for command in (optimize, daylight):
        _daylight_flags(command)
    optimize.add_argument("--daylight", action="store_true", help="compute daylight too; implied by --weather")
    _search_flags(optimize)
    evaluate.add_argument("--layout", type=Path, metavar="CSV", help="x,y,z,rotation; default: the scene's luminaires")
    inspect.add_argument("file", metavar="FILE", help="an LDT, IES or GLDF file, or generic:NAME")
    angle = _numbers("C,GAMMA", (-720, 720), (0, 180))
    inspect.add_argument(
        "--angle", type=angle, nargs="+", action="extend", default=[], metavar="C,GAMMA", help="print the candela here"
    )
    for command in (optimize, evaluate, inspect):
        command.add_argument(
            "--lamp-set", type=_within(1, 100, True), default=1, metavar="N", help="which lamp set or variant"
        )
        add = command.add_argument_group("corrections to the luminaire's file").add_argument
        add("--flux", type=_within(0.1, 10_000_000), metavar="LM", help="lumens that leave the luminaire")
        add("--opening", type=_one_or_two(0.004, 30), metavar="X[,Y]", help="luminous area along C0 and C90, m")
        add("--body", type=_one_or_two(0.004, 30), metavar="X[,Y]", help="size along C0 and C90, m")
        add("--kelvin", type=_within(1000, 20_000), metavar="K", help="colour temperature")
    for command in (optimize, evaluate, daylight, export, inspect):
        command.add_argument("--json", type=Path, metavar="OUT", help="write all figures as JSON")
    return parser


def _scene_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("scene", type=Path, metavar="SCENE", help="a .blend or .ifc file, which is not changed")
    rooms = command.add_mutually_exclusive_group()
    rooms.add_argument(
        "--room",
        action="append",
        default=[],
        metavar="OBJECT",
        help="a saved room, or an object that bounds one; may be repeated",
    )
    rooms.add_argument("--all", action="store_true", help="every saved room, or else every IfcSpace, or else all found")
    anywhere = (-math.inf, math.inf)
    rooms.add_argument(
        "--at", type=_numbers("X,Y,Z", *[anywhere] * 3), metavar="X,Y,Z", help="the room around a point, in metres"
    )
    group = command.add_argument_group("documents")
    for flag, kind in EXPORT_FLAGS.items():
        group.add_argument(f"--{flag.replace('_', '-')}", type=Path, metavar="OUT", help=FORMATS[kind].description)
    for name in ("project", "client", "author", "date"):
        group.add_argument(f"--{name}", metavar="TEXT", help="for the report's cover")
    group.add_argument("--cover", type=Path, metavar="PICTURE", help="a PNG or JPEG render for the report's cover")
    group.add_argument(
        "--appendix", action=argparse.BooleanOptionalAction, help="add positions, materials and searches"
    )


def _design_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--luminaire",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="LDT, IES or GLDF files, a folder, or generic:" + "|".join(GENERIC_NAMES),
    )
    add = command.add_argument_group("targets").add_argument
    add("--preset", metavar="NAME", help=f"one room type for all rooms: {', '.join(PRESETS)}, or one of your own")
    add("--types", type=Path, metavar="JSON", help="a table of room types, as the add-on exports it")
    for name, (low, high, text) in LIMIT_FLAGS.items():
        add(f"--{name.replace('_', '-')}", type=_within(low, high), metavar="N", help=text)
    add(
        "--off",
        nargs="+",
        action="extend",
        default=[],
        choices=[n.replace("_", "-") for n in LIMIT_FLAGS],
        metavar="CRITERION",
        help="switch criteria off",
    )
    add("--each-wall", action=argparse.BooleanOptionalAction, help="hold each wall to the limit for walls")
    add("--exclude", nargs="+", action="extend", default=[], metavar="OBJECT", help="areas that are not assessed")
    add("--mf", type=_within(0.05, 1), metavar="F", help="maintenance factor")
    add("--hours", type=_within(0, 8784), metavar="H", help="hours of use in a year")
    add("--task", nargs="+", action="extend", default=[], metavar="OBJECT", help="task areas")
    add(
        "--seat",
        nargs="+",
        action="extend",
        default=[],
        metavar="OBJECT",
        help="empties or cameras at which to report UGR",
    )


def _calculation_flags(command: argparse.ArgumentParser, is_electric: bool) -> None:
    add = command.add_argument_group("calculation").add_argument
    add("--points", type=Path, metavar="CSV", help="x,y,z of the calculation points; default: a grid")
    if is_electric:
        add("--reflections", type=_within(0, 200, True), metavar="N", help="default: to convergence")
        add("--judge-on", choices=GRIDS, help="a grid fine enough for the beam (default), or the standard's alone")
    add("--plane-height", type=_within(0, 50), metavar="M", help="height of the working plane")
    add("--border", type=_within(0, 10), metavar="M", help="band along the walls that is left out")
    add("--ceiling-height", type=_within(1, 25), metavar="M", help="assume a ceiling at this height")
    add("--quality", choices=QUALITIES)
    add(
        "--reflectances",
        type=_numbers("CEILING,WALLS,FLOOR", *[(0, 0.98)] * 3),
        metavar="C,W,F",
        help="override the materials",
    )


def _daylight_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("daylight").add_argument
    add("--weather", type=Path, metavar="EPW", help="a year's weather, for autonomy and energy")
    add("--glazing", type=_glazing, action="append", metavar="[MATERIAL=]T", help="visible transmittance of a window")
    add("--north", type=_within(-360, 360), metavar="DEG", help="anticlockwise from +Y")
    add("--place", type=_numbers("LAT,LON", (-90, 90), (-180, 180)), metavar="LAT,LON", help="degrees north and east")
    add("--city", type=str.title, choices=CITIES, metavar="NAME", help=f"for EN 17037: {', '.join(CITIES)}")
    add("--ground", type=_within(0, 1), metavar="R", help="reflectance of the ground, where the model has none")
    add("--start", type=_within(0, 23, True), metavar="H", help="the hour at which work starts; default: 8")
    add("--end", type=_within(0, 24, True), metavar="H", help="the hour at which it ends; default: 18")
    add("--workdays", type=_within(1, 7, True), metavar="N", help="working days a week; default: 5")
    add("--zones", type=_within(1, MOST_ZONES, True), metavar="N", help="control zones; default: up to three")


def _search_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("search").add_argument
    add("--workers", type=_within(0, 256, True), metavar="N", help="processes for several rooms; default: one a core")
    add("--grid", metavar="OBJECT", help="a mesh of allowed positions; default: the whole ceiling")
    add("--mounting", choices=MOUNTINGS, help="on tiles or anywhere; auto suits the product")
    add("--tile", type=_one_or_two(0.05, 20), metavar="X[,Y]", help="size of a tile, m")
    add("--tile-angle", type=_within(-360, 360), metavar="DEG", help="from the room's axes to the rows")
    anywhere = (-9e6, 9e6)
    add("--tile-origin", type=_numbers("X,Y", anywhere, anywhere), metavar="X,Y", help="fix a tile's corner, m")
    add("--wall-distance", type=_one_or_two(0, 20), metavar="X[,Y]", help="least from a wall to a centre, m")
    add("--suspension", type=_within(0, 30), metavar="M", help="drop from the ceiling, or from --grid")
    add("--keep-out", nargs="+", action="extend", default=[], metavar="OBJECT", help="volumes to keep clear")
    add("--rotation", type=_within(-360, 360), metavar="DEG", help="from the grid's rows to C0")
    add("--method", choices=METHODS)
    add("--symmetry", choices=FLIPS)
    add("--seed", type=_within(0, 2**31 - 1, True), metavar="N")
    add("--effort", type=_within(0.1, 100), metavar="X", help="search longer or shorter")
    add("--turn", action=argparse.BooleanOptionalAction, help="also try the luminaires at 90°")
    add("--dim", action=argparse.BooleanOptionalAction, help="dim to the target")
    add("--rank", choices=RANKINGS, help="how to rank several luminaires or layers; energy also tries other rows")
    add("--price", type=_price, action="append", default=[], metavar="FILE=PRICE", help="a luminaire's price")
    layers = f"Kinds: {', '.join(KINDS)}. Settings, as NAME=VALUE in metres and degrees: {', '.join(LAYER_SETTINGS)}."
    add = command.add_argument_group("patterns and layers", layers).add_argument
    add("--pattern", nargs="+", metavar=("KIND", "SETTING"), help="how the first layer is laid out")
    add("--counts", type=_counts, metavar="NxM", help="fix its columns or modules, and its rows")
    add(
        "--layer",
        nargs="+",
        action="append",
        default=[],
        metavar=("KIND", "FILE|SETTING"),
        help="another layer, with its luminaire; may be repeated. They replace the saved ones, and 'none' adds none",
    )
    add = command.add_argument_group("the paper's algorithm").add_argument
    for name, (low, high) in PAPER_FLAGS.items():
        add(f"--{name}", type=_within(low, high, isinstance(high, int)), metavar="N")
    add("--elitism", action=argparse.BooleanOptionalAction)


def with_negative_values(words: list[str]) -> list[str]:
    """Return arguments with any value such as -33.9,151.2 joined to its flag, as argparse takes it for another flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
