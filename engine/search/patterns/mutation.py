"""Children: a crossing of two parents wing by wing, or a change to one or two genes."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from .genome import Pattern
from .lines import Lines, Spacing
from .placing import Candidate

# Chances:
_CROSSING, _AIMED, _SECOND_GENE, _OTHER_VARIANT = 0.2, 0.6, 0.5, 0.1
_OTHER_LINES = 0.15  # that a wing stops, or starts, following its neighbour's lines
_SHIFTING, _SHIFTING_TO_FIT = 0.12, 0.35  # the second where an obstacle or a slanted wall is in the way
_RECOUNTING = 0.4
_SHARES, _SHARE_STEP = (0.2, 0.8), 0.08
_SHIFTS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.7)  # m
_SPLITS = (0.55, 0.38)  # of a single line's span: pitches that give two lines, and three
_UNEVEN = [(0, 0)] * 6 + [(1, 0), (-1, 0), (0, 1), (0, -1)]  # middle gaps and rhythms to draw from, on tiles
_MAIN_GENES = 2


def child_of(
    mother: Candidate, father: Candidate, dark: Floats | None, variants: tuple[str, ...], rng: np.random.Generator
) -> Pattern:
    """Return a child. Where the mother leaves a plan point (2,) `dark`, the genes of the lines there change most."""
    pattern, lines = mother.pattern, mother.drawing.genes
    spacings = list(pattern.spacings)
    if father.pattern.scheme == pattern.scheme and father is not mother and rng.random() < _CROSSING:
        spacings = [pair[rng.integers(2)] for pair in zip(spacings, father.pattern.spacings, strict=True)]
        return replace(pattern, spacings=tuple(spacings), extras=())
    genes, is_aimed = list(lines), dark is not None and rng.random() < _AIMED
    if dark is not None and is_aimed:
        distances = {gene: _distance(mother, gene, dark) for gene in genes}
        genes = [gene for gene in genes if distances[gene] <= min(distances.values()) + 1e-6]
    for gene in rng.permutation(genes)[: 1 + (rng.random() < _SECOND_GENE)]:
        spacings[gene] = _mutated(spacings[gene], lines[gene], mother, gene < _MAIN_GENES, is_aimed, rng)
    variant = ("", *variants)[rng.integers(len(variants) + 1)] if rng.random() < _OTHER_VARIANT else pattern.variant
    return Pattern(pattern.scheme, tuple(spacings), variant, pattern.dodges and rng.random() < 0.5)


def _distance(mother: Candidate, gene: int, point: Floats) -> float:
    """Return the metres from a plan point to the nearest part of the room that a gene rules."""
    boxes = mother.drawing.ruled.get(gene)
    if boxes is None:
        return 0.0
    x, y = point.tolist()
    return min(math.hypot(max(x0 - x, x - x1, 0), max(y0 - y, y - y1, 0)) for (x0, y0), (x1, y1) in boxes.tolist())


def _mutated(
    spacing: Spacing, lines: Lines, mother: Candidate, is_main: bool, for_more_light: bool, rng: np.random.Generator
) -> Spacing:
    """Return a gene with one line more or fewer, another margin, a shift, or another way with its neighbour."""
    count, sign = len(lines), 1 if rng.random() < (0.8 if for_more_light else 0.5) else -1
    if not is_main and rng.random() < _OTHER_LINES:
        return replace(spacing, follows=not spacing.follows)
    is_irregular = mother.drawing.is_clipped or len(mother.drawing.genes) > _MAIN_GENES
    if rng.random() < (_SHIFTING_TO_FIT if mother.holes or mother.drawing.is_clipped else _SHIFTING):
        step = lines.module if lines.module and not (is_main and is_irregular) else _one_of(_SHIFTS, rng)
        is_undone = spacing.shift and rng.random() < 0.5
        return replace(spacing, shift=0.0 if is_undone else spacing.shift + _one_of((-1, 1), rng) * step)
    if count < 2:
        pitch = lines.pitch * (_one_of((1, *_SPLITS), rng) if sign > 0 else 1.2)
        return replace(spacing, pitch=pitch, share=float(rng.uniform(_SHARES[0], 0.55)))
    if lines.module:
        pitch = max(lines.pitch - sign * lines.module * (rng.random() < _RECOUNTING), lines.module)
        middle, rhythm = _UNEVEN[rng.integers(len(_UNEVEN))]
        return replace(spacing, pitch=pitch, share=float(rng.uniform(*_SHARES)), middle=middle, rhythm=rhythm)
    length = lines.pitch * (count - 1 + 2 * spacing.share)
    count += sign * (rng.random() < _RECOUNTING)
    share = spacing.share + rng.normal(-_SHARE_STEP / 2 * for_more_light, _SHARE_STEP)
    share = round(min(max(share, _SHARES[0]), _SHARES[1]), 2)
    return replace(spacing, pitch=length / (count - 1 + 2 * share), share=share)


def _one_of(values: tuple[float, ...], rng: np.random.Generator) -> float:
    return values[rng.integers(len(values))]
