"""The variants of a layer along lines: luminaires spaced evenly on each course, turned, aimed and mounted."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import SQUARE, Floats, Ints, at_height, dot, turn
from ...base.errors import RoomError
from ...base.steps import TICK, Steps
from ...geometry.ceiling import SettingOut, set_out
from ...geometry.footprints import Footprints
from ...geometry.interior import Interior
from ...geometry.layout import angles_towards
from ...geometry.mounting import fits, is_pendant, kept_out
from ...geometry.paths import Path, left_of
from ...photometry.beam import throw_of
from ...search.choices import Choices
from ...search.patterns.lines import Axis, Lines, Spacing, lines_between, seed_lines
from ...search.patterns.placing import FIRST_HOLE, HOLES, cost_of
from ..brief import Brief
from ..dimming import level_for_glare
from ..option import LayerRecord
from ..positions import GridPositions, heights_at, obstacles_of
from ..rules import BODY_GAP, found_on, with_choices
from ..starts import Start
from ..study import Study
from ..task import Judge, angles_at, placed
from .courses import Course, courses_of
from .family import ProductLight, Variant

_CLOSEST = 0.55  # m between luminaires that are not end to end: any closer reads as a heap
_LINEAR = 3.0  # a body's length over its width, from which several may form one line
_MOST_COUNTS = 14  # that are tried on one course
_WIDEST_SHARE = 0.55  # of the pitch, at the ends of a row
_SAME_LENGTH = 0.1  # m
_OFF_THE_WALL = 0.005  # m behind a wall light
_BULKHEAD = 0.6  # a body's height over its width, under which it is mounted with its back to the wall
_HUNG = 1.8, 0.05  # m over the floor and under the ceiling, between which a curve gives the luminaires' height too
_NEAREST, _HUGGING = 0.5, 6.0  # m from a wall, within which tiles must not put a row; and the fault if they touch
_TIE = 0.02  # m: half way between two tiles, a row takes the one further from its wall
_BEYOND_A_ROW = 0.25  # m
_TOUCHING = 0.01  # m
_MOST_SAMPLES = 260  # poses whose reflected light stands for that of all
_FINEST_SAMPLE, _SAMPLE_ANGLE = 0.03, 15  # m and degrees within which poses share one


@dataclass(frozen=True, eq=False)
class LineStart(Start):
    """A layer along lines, with all its variants."""

    variants: tuple[Variant, ...] = ()


@dataclass(frozen=True, eq=False)
class _Row:
    """Points (k, 3) on a course, their headings (k, 2), and the lines on its longest path."""

    course: Course
    points: Floats
    ways: Floats
    lines: Lines


def line_start(study: Study, brief: Brief) -> Steps[LineStart]:
    """Return every sensible way to draw a layer along lines."""
    luminaire, arrangement = brief.luminaire, brief.arrangement
    setting_out = replace(set_out(study.interior, brief.grid_spec, luminaire), wall_distance=(0.0, 0.0))
    variants = yield from _variants(study, brief, setting_out)
    is_linear = max(luminaire.body.x, luminaire.body.y) > _LINEAR * min(luminaire.body.x, luminaire.body.y)
    if (
        arrangement.kind == "board_row"
        and is_linear
        and not (arrangement.end_to_end or arrangement.choices.along.pitch)
    ):
        joined = replace(brief, arrangement=replace(arrangement, end_to_end=True))  # as board lights often are
        variants = (yield from _variants(study, joined, setting_out)) | variants
    if not variants:
        remedy = "Check that what it follows lies in the room, or use a smaller luminaire"
        remedy += ", or free some of its fixed choices" * bool(arrangement.choices)
        raise RoomError(f"{luminaire.name} fits nowhere in layer {brief.layer + 1}. {remedy}.")
    lit = np.vstack([variant.poses[:, :3] for variant in variants.values()])
    positions = GridPositions(lit, np.arange(len(lit)), ())
    return LineStart(brief, setting_out, 0.0, (), positions, variants=tuple(variants.values()))


def _variants(study: Study, brief: Brief, setting_out: SettingOut) -> Steps[dict[bytes, Variant]]:
    """Return a layer's variants, by their poses."""
    interior, luminaire, arrangement = study.interior, brief.luminaire, brief.arrangement
    side, depth = np.ptp(turn(SQUARE * [luminaire.body.x, luminaire.body.y], _turn(brief)), axis=0).tolist()
    axis = Axis(side / 2 * (arrangement.kind in ("wall_row", "wall_lights")), max(side + BODY_GAP, _CLOSEST))
    axis = replace(axis, module=min(setting_out.tile) * setting_out.on_tiles)
    axis = with_choices(axis, arrangement.choices.along, side, arrangement.end_to_end)
    rows = []
    for course in (yield from courses_of(interior, brief, side)):
        rows += _rows(course, axis, side, counts_each=arrangement.kind in ("board_row", "tasks"))
        yield TICK
    points, ways = (
        np.vstack([np.empty((0, n)), *(getattr(row, name) for row in rows)]) for name, n in (("points", 3), ("ways", 2))
    )
    poses = yield from _mounted(study, brief, setting_out, points, ways, depth)
    each = np.split(poses, np.cumsum([len(row.points) for row in rows])[:-1]) if rows else []
    variants: dict[bytes, Variant] = {}
    for row, own in zip(rows, each, strict=True):
        if variant := _variant(brief, row, own):
            variants.setdefault(variant.poses.round(3).tobytes(), variant)
            yield TICK
    return variants


def line_light(judge: Judge, start: LineStart) -> Steps[ProductLight]:
    """Compute the light from a sample of a layer's poses."""
    study, brief = judge.study, start.brief
    poses, cell = np.vstack([variant.poses for variant in start.variants]), _FINEST_SAMPLE

    def cells_of(some: Floats) -> Ints:
        steps = np.round(np.hstack([some[:, :3] / cell, some[:, 3:] % 360 / _SAMPLE_ANGLE])).astype("i8")
        return np.asarray((steps * np.array([1, 1 << 14, 1 << 28, 1 << 40, 1 << 46, 1 << 52])).sum(axis=1))

    while len(np.unique(cells_of(poses))) > _MOST_SAMPLES and cell < study.interior.outline.size.max():
        cell *= 1.3
    cells, first, which = np.unique(cells_of(poses), return_index=True, return_inverse=True)
    positions = np.column_stack([np.bincount(which, poses[:, axis]) for axis in range(3)]) / np.bincount(which)[:, None]
    is_curved = brief.arrangement.kind in ("curve", "wall_lights")  # a mean of positions might lie in the wall
    positions = poses[first, :3] if is_curved else positions
    response = yield from study.response(
        brief.luminaire, poses[first, 3:], positions, brief.targets, judge.receivers.spacing
    )
    level = level_for_glare(study, brief, placed(study.interior, brief, start.variants[0].poses, 1, True))

    def around(some: Floats) -> tuple[Ints, Floats]:
        return np.searchsorted(cells, cells_of(some))[:, None], np.ones((len(some), 1), "f4")

    return ProductLight(replace(judge, brief=brief, level=level), response, around)


def _turn(brief: Brief) -> float:
    """Return the degrees from a path's heading to C0. An asymmetric beam faces the wall, or on one, the room."""
    body, throw = brief.luminaire.body, throw_of(brief.luminaire)
    facing = 90 if brief.arrangement.kind == "wall_lights" else -90
    return brief.rotation + (facing * (body.y > body.x) if throw is None else facing - throw)


def _rows(course: Course, axis: Axis, side: float, counts_each: bool) -> list[_Row]:
    """Return the even ways to space a course. A fixed count is for its longest path, or with `counts_each` for all."""
    main = course.paths[0]
    seeds = seed_lines(0, main.length, axis)
    if not (axis.fixed.count or axis.continuous):
        near = [
            (gene, lines)
            for gene, lines in seeds
            if len(lines) == 1 or (lines.margin or 0) < _WIDEST_SHARE * lines.pitch
        ]
        seeds = [(gene, lines) for gene, lines in near if lines.pitch <= course.widest or axis.fixed] or seeds[-1:]
    counts = sorted({len(lines) for _, lines in seeds})
    tried = {
        counts[index] for index in np.geomspace(1, max(len(counts), 1), _MOST_COUNTS).round().astype(int) - 1 if counts
    }
    rows = []
    for gene, lines in (each for each in seeds if len(each[1]) in tried or len(counts) <= _MOST_COUNTS):
        stations = [
            _stations(path, main, gene, lines, axis if counts_each else axis.elsewhere) for path in course.paths
        ]
        points = np.vstack([path.at(own) for path, own in zip(course.paths, stations, strict=True)])
        ways = np.vstack([path.ways(own, max(side, 0.01)) for path, own in zip(course.paths, stations, strict=True)])
        rows.append(_Row(course, points, ways, lines))
    return rows


def _stations(path: Path, main: Path, gene: Spacing, lines: Lines, axis: Axis) -> Floats:
    """Return where luminaires stand on one path, at about the pitch of those on the longest."""
    if main.length - path.length < _SAME_LENGTH:
        return np.asarray(lines.places + (path.length - main.length) / 2)
    share = min(gene.share, 0.5) if axis.fixed.pitch else gene.share
    for spacing in (Spacing(lines.pitch, share), Spacing(lines.pitch, 1.0), Spacing(2 * path.length)):
        if own := lines_between(0, path.length, spacing, axis):
            return own.places
    return np.array([path.length / 2])


def _mounted(
    study: Study, brief: Brief, setting_out: SettingOut, points: Floats, ways: Floats, depth: float
) -> Steps[Floats]:
    """Return poses (n, 6) at points of paths with some headings, with a NaN height where no luminaire can be."""
    interior, body, arrangement = study.interior, brief.luminaire.body, brief.arrangement
    on_wall, left = arrangement.kind == "wall_lights", left_of(ways)
    rotations = (np.degrees(np.arctan2(ways[:, 1], ways[:, 0])) + _turn(brief)).round(1) % 360
    tilt = np.radians(_usual_tilt(brief) if arrangement.tilt is None else arrangement.tilt)
    if on_wall:
        standing_off = depth / 2 * np.cos(tilt) + body.height * abs(np.sin(tilt)) + _OFF_THE_WALL
        positions = interior.above_floor(points[:, :2] + standing_off * left, arrangement.height)
    else:
        xy = _on_tiles(points[:, :2] + _TIE * left, setting_out) if setting_out.on_tiles else points[:, :2]
        positions = at_height(xy, (yield from heights_at(interior, setting_out, body, xy, rotations)))
        if arrangement.kind == "curve" and brief.grid_spec.suspension is None:
            positions[:, 2] = _hung_at(interior, points, positions[:, 2], setting_out.drop)
        clear = depth / 2 * abs(np.sin(tilt)) + body.height * np.cos(tilt)  # a tilted body must not enter the ceiling
        positions[:, 2] -= max(clear - setting_out.drop, 0) * bool(tilt)
    tried = np.flatnonzero(np.isfinite(positions[:, 2]))
    angles = np.zeros((len(points), 3))
    angles[tried] = angles_at(interior, brief, positions[tried], rotations[tried])
    if tilt or on_wall:
        angles = angles_towards(rotations, at_height(left * np.sin(tilt) * (-1 if on_wall else 1), np.cos(tilt)))
    is_clear = ~kept_out(positions[tried], body, rotations[tried], obstacles_of(study, brief))
    if not on_wall:
        is_clear &= yield from fits(interior, positions[tried], body, rotations[tried])
    positions[tried[~is_clear], 2] = np.nan
    return np.hstack([positions, angles])


def _usual_tilt(brief: Brief) -> float:
    """A flat body whose light goes one way is a bulkhead on a wall. Any other is mounted as it was measured."""
    luminaire, body = brief.luminaire, brief.luminaire.body
    is_flat = (
        body.height < _BULKHEAD * min(body.x, body.y) and throw_of(luminaire) is None and not is_pendant(luminaire)
    )
    return 90.0 * (brief.arrangement.kind == "wall_lights" and is_flat)


def _on_tiles(xy: Floats, setting_out: SettingOut) -> Floats:
    along = turn(xy, -setting_out.angle)
    axes = [Axis(0, 0, tile, centre) for tile, centre in zip(setting_out.tile, setting_out.centre, strict=True)]
    return turn(np.column_stack([axis.snapped(along[:, index]) for index, axis in enumerate(axes)]), setting_out.angle)


def _hung_at(interior: Interior, points: Floats, heights: Floats, drop: float) -> Floats:
    """Return heights (n,) on the ceiling, or those of a curve's points (n, 3) if all are overhead in free air."""
    lowest, gap = _HUNG
    is_hung = (points[:, 2] > interior.relief.near(points) + lowest) & ~(points[:, 2] > heights + drop - gap)
    return np.where(np.isfinite(heights), points[:, 2], np.nan) if is_hung.all() else heights


def _variant(brief: Brief, row: _Row, poses: Floats) -> Variant | None:
    """Return a row's luminaires that found a place, unless two of them collide."""
    kept, lines, course = np.isfinite(poses[:, 2]), row.lines, row.course
    bodies = Footprints.of(poses[kept], brief.luminaire.body)
    collides = np.triu(bodies.meeting(bodies, -_TOUCHING), 1)
    if brief.arrangement.end_to_end:  # neighbours meet at an angle round a curve
        collides = np.triu(collides, 2)
    kept[kept] = ~collides.any(axis=0)
    if not kept.any():
        return None
    holes = int((~kept).sum())
    departures = [lines.departure] * bool(lines.departure) + [f"{holes} left out"] * bool(holes)
    faults = lines.faults + (FIRST_HOLE + HOLES * holes / len(kept)) * bool(holes)
    across, strips = course.across, None
    if across.offset is not None:  # tiles may have moved it
        moved = dot(poses[kept, :2] - row.points[kept, :2], left_of(row.ways[kept]))
        distance = round(across.offset + float(moved[0]), 3)
        faults += _HUGGING * max(1 - (across.offset + float(moved.min())) / min(_NEAREST, across.offset or _NEAREST), 0)
        across = replace(across, offset=distance)
        strips = _strips(poses[kept, :2], row.ways[kept], distance, min(lines.pitch, course.paths[0].length))
    pitch = " end to end" if brief.arrangement.end_to_end else f" at {lines.pitch:.2f} m" * (len(lines) > 1)
    before = "" if across.offset is None else f"{across.offset:.2f} m "
    words = f"{int(kept.sum())}{pitch}, {before}{course.words}"
    record = LayerRecord(brief.arrangement.kind, words, tuple(departures), Choices(found_on(lines), across))
    return Variant(poses[kept], cost_of(len(kept), lines.looks + course.looks, faults), record, strips)


def _strips(xy: Floats, ways: Floats, distance: float, pitch: float) -> Footprints:
    """Return the ceiling from a wall to just beyond luminaires (k, 2) that stand some metres before it."""
    left, depth = left_of(ways), distance + _BEYOND_A_ROW
    halves = np.tile([pitch / 2, depth / 2], (len(xy), 1))
    return Footprints(xy + left * (depth / 2 - distance), np.stack([ways, left], axis=1), halves, 0 * halves)
