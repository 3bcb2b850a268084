"""The genetic algorithm of Bayer, Brejcha and Pelánová (2016), as published. docs/method.md has the departures."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.steps import Progress, Steps
from .fewest import SearchResult
from .problem import Problem

_LONG_GENOME = 500  # bits: past this, a whole generation is too long to wait for a chance to cancel


@dataclass(frozen=True)
class PaperSettings:
    """The algorithm's settings, at their published values."""

    population: int = 50
    generations: int = 30
    tournament: int = 4
    crossover: float = 0.9
    mutation: float = 0.04
    elitism: bool = True
    density: float = 0.5  # the chance that a bit of the first population is set


def fitness(em: Floats, u0: Floats, em_target: float, u0_target: float) -> Floats:
    """Return g1 + g2, from 0 to 2, for maintained lux and uniformities."""
    g1 = np.where(em > 0, np.exp(-np.abs(em - em_target) / np.maximum(em, 1e-9)), 0)
    ratio = u0 / max(u0_target, 1e-9)
    return np.asarray(g1 + np.where(ratio <= 1, ratio / 2, 1 - np.exp(1 - ratio) / 2))


def evolve(
    problem: Problem, lux: Floats, fixed: Floats, targets: tuple[float, float], settings: PaperSettings, seed: int
) -> Steps[SearchResult]:
    """Return the fittest genome for (Em, U0), given maintained lux (items, 1 + points) and that of fixed luminaires.

    The first column is the plane's mean. The history is the best fitness of each generation.
    Of two bodies that overlap, only the earlier bit is expressed.
    """
    rng = np.random.default_rng(seed)
    size = settings.population
    bits = len(problem)
    genomes = rng.random((size, bits)) < settings.density
    best = genomes[0]
    history = [-1.0]
    for generation in range(settings.generations):
        expressed = _expressed(genomes, problem)
        scores = np.empty(size)
        for index, genome in enumerate(expressed):
            plane = fixed + lux[genome].sum(axis=0)
            em = plane[0]
            scores[index] = fitness(em, plane[1:].min() / max(em, 1e-9), *targets)
            if bits > _LONG_GENOME:
                yield Progress(generation / settings.generations)
        fittest = int(scores.argmax())
        if scores[fittest] > max(history):
            best = expressed[fittest]
        history.append(float(scores[fittest]))
        yield Progress(generation / settings.generations, best=f"{problem.count(np.flatnonzero(best))} luminaires")

        entrants = rng.integers(size, size=(2, (size + 1) // 2, settings.tournament))
        winning = scores[entrants].argmax(axis=2)
        winners = np.take_along_axis(entrants, winning[..., None], 2)[..., 0]
        mothers, fathers = genomes[winners]
        crossed = rng.random(len(mothers)) < settings.crossover
        cuts = np.where(crossed, rng.integers(1, max(bits, 2), len(mothers)), bits)
        head = np.arange(bits) < cuts[:, None]
        children = np.vstack([np.where(head, mothers, fathers), np.where(head, fathers, mothers)])[:size]
        flips = rng.random(children.shape) < settings.mutation
        if settings.elitism:
            children[:2] = genomes[fittest]
            flips[0] = False  # one elite copy is kept exact, and the other mutates
        genomes = children ^ flips
    chosen = np.flatnonzero(best)
    return SearchResult(chosen, not problem.shortfall(chosen), history=tuple(history[1:]))


def _expressed(genomes: Bools, problem: Problem) -> Bools:
    expressed = genomes.copy()
    if problem.clashes.shape[1] > 1:
        for item, rivals in enumerate(problem.clashes):
            expressed[:, item] &= ~expressed[:, rivals[rivals < item]].any(axis=1)
    return expressed
