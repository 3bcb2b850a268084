"""The scattered searches on their own, against brute force, HiGHS and the published figures."""

import itertools
import json

import numpy as np
import pytest
from scipy.optimize import linprog

from lumplace.engine.base.arrays import centres, pairs
from lumplace.engine.base.steps import drain
from lumplace.engine.design.constraints import constraints_of
from lumplace.engine.geometry.outline import outline_of
from lumplace.engine.photometry.luminaire import Shape
from lumplace.engine.search.bound import lower_bound
from lumplace.engine.search.paper import PaperSettings, fitness
from lumplace.engine.search.problem import ZoneLight, find_clashes, overlaps
from lumplace.engine.search.scatter import SearchSpace, fewest_positions, papers_positions
from lumplace.engine.search.symmetry import FLIPS, orbits
from lumplace.engine.standard.targets import Targets

pytestmark = pytest.mark.once
L_SHAPE = [(0, 0), (12, 0), (12, 4.8), (5.4, 4.8), (5.4, 9.6), (0, 9.6)]


def rows_for(lux, targets):
    return list(constraints_of({"plane": ZoneLight.of(lux, np.zeros(lux.shape[1]))}, Targets(*targets), {}).values())


class Case:
    """A room lit by diffuse point sources 2 m above the plane, with a little even reflected light."""

    def __init__(self, plan, counts, lux, u0, body=0.5, noise=None):
        outline = outline_of([np.array(plan, float)])
        xy, points = (
            pairs(centres(0, outline.size[0], nx), centres(0, outline.size[1], ny)) for nx, ny in (counts, (11, 9))
        )
        self.xy, points = xy[outline.contains(xy)], points[outline.contains(points)]
        self.lux = (4400 / (4 + ((self.xy[:, None] - points) ** 2).sum(axis=2)) ** 2 + 900 / outline.area).astype("f4")
        if noise is not None:
            self.lux *= np.random.default_rng(noise).uniform(0.7, 1.3, self.lux.shape).astype("f4")
        self.body, self.targets, self.rows = Shape(body, body), (lux, u0), rows_for(self.lux, (lux, u0))
        self.clashes = drain(find_clashes(self.xy, self.body, 0))

    def space(self, symmetry="none"):
        return SearchSpace(self.xy, self.clashes, symmetry)

    def fewest(self, symmetry="none", seed=1):
        return drain(fewest_positions(self.space(symmetry), self.rows, seed, 1))

    def paper(self, symmetry="none", seed=1, settings=None):
        plane = np.column_stack([self.lux.mean(axis=1), self.lux])
        space = self.space(symmetry)
        return drain(papers_positions(space, plane, 0 * plane[0], self.targets, settings or PaperSettings(), seed))

    def figures(self, chosen):
        lux = self.lux[chosen].sum(axis=0)
        return lux.mean(), lux.min() / lux.mean()

    def passes(self, chosen):
        return bool(np.all(np.array(self.figures(chosen)) >= self.targets))

    def every_layout(self, symmetry="none"):
        """Every buildable layout as a row of bits, with its Em and U0."""
        bits = np.array(list(itertools.product([False, True], repeat=len(self.xy))))[1:]
        touching = np.triu(overlaps(self.xy[:, None] - self.xy, self.body, 0), 1)
        for a, b in zip(*np.nonzero(touching), strict=True):
            bits = bits[~(bits[:, a] & bits[:, b])]
        for flip in FLIPS[symmetry]:
            mirrored = (self.xy - self.xy.mean(axis=0)) * flip + self.xy.mean(axis=0)
            bits = bits[(bits == bits[:, np.abs(mirrored[:, None] - self.xy).sum(axis=2).argmin(axis=1)]).all(axis=1)]
        lux = bits.astype("f4") @ self.lux
        return bits, lux.mean(axis=1), lux.min(axis=1) / lux.mean(axis=1)


def box(x, y):
    return [(0, 0), (x, 0), (x, y), (0, y)]


@pytest.mark.parametrize("symmetry", FLIPS)
@pytest.mark.parametrize("number", range(12))
def test_fewest_and_the_bound_against_brute_force(number, symmetry):
    rng = np.random.default_rng(number)
    counts, body = [(5, 3), (4, 4)][number % 2], 1.3 if number % 4 == 3 else 0.5
    case = Case(box(6, 4.2), counts, rng.uniform(150, 700), rng.uniform(0.3, 0.68), body, noise=number)
    bits, em, u0 = case.every_layout(symmetry)
    passing = bits[(em >= case.targets[0]) & (u0 >= case.targets[1])].sum(axis=1)
    if not len(bits):
        with pytest.raises(Exception, match="mirror image"):
            case.fewest(symmetry)
        return
    found, bound = case.fewest(symmetry)
    assert found.passes == bool(len(passing))
    if found.passes:
        assert (bits == np.isin(np.arange(len(case.xy)), found.chosen)).all(axis=1).any()
        assert case.passes(found.chosen) and bound.count <= len(found.chosen) == passing.min()


@pytest.mark.parametrize(("lux", "u0"), [(300, 0.4), (500, 0.6), (300, 0.8), (750, 0.7)])
def test_the_bound_is_that_of_the_linear_program(lux, u0):
    case = Case(L_SHAPE, (14, 11), lux, u0)
    problem = case.space().problem(case.rows)[0]
    exact = linprog(np.ones(len(problem)), -problem.by_row.astype(float), -problem.needs, bounds=(0, 1)).fun
    assert exact - 0.02 <= drain(lower_bound(problem)).value <= exact


def test_fitness_gives_the_published_values():
    assert fitness(np.array([526.9, 511.8]), np.array([0.809, 0.708]), 510, 0.6) == pytest.approx(
        [1.6155, 1.5787], abs=5e-4
    )
    assert fitness(np.array([0, 510.0]), np.array([0, 0.3]), 510, 0.6) == pytest.approx([0, 1.25])


@pytest.mark.parametrize("symmetry", ["central", "axis"])
def test_the_papers_algorithm_finds_the_fittest_of_a_small_grid(symmetry):
    case = Case(box(6, 4.2), (4, 4), 510, 0.6, noise=1)
    best = fitness(*case.every_layout(symmetry)[1:], 510, 0.6).max()
    found = case.paper(symmetry)
    assert fitness(*case.figures(found.chosen), 510, 0.6) == pytest.approx(best)
    assert len(found.history) == 30 and list(found.history) == sorted(found.history)


def test_the_papers_settings_take_effect():
    case = Case(box(10, 5), (16, 8), 510, 0.6)
    frozen = case.paper(settings=PaperSettings(20, 7, 2, 0, 0))
    assert len(frozen.history) == 7 and len(set(frozen.history)) == 1
    assert case.paper().history[-1] > frozen.history[-1]


def test_a_seed_repeats_and_bodies_never_overlap():
    case = Case(L_SHAPE, (20, 16), 700, 0.6, body=0.65)
    for search in (lambda: case.fewest(seed=7)[0].chosen, lambda: case.paper(seed=7).chosen):
        chosen = search()
        assert chosen.tolist() == search().tolist()
        assert overlaps(case.xy[chosen, None] - case.xy[chosen], case.body, 0).sum() == len(chosen)


def test_orbits_cover_odd_grids_and_leave_out_what_has_no_image():
    xy = pairs(np.arange(3.0), np.arange(3.0))
    assert sorted(map(len, orbits(xy, np.ones(2), "axis"))) == [1, 2, 2, 4]
    assert sorted(map(len, orbits(xy[1:], np.ones(2), "central"))) == [1, 2, 2, 2]


def test_a_mean_out_of_reach_is_proven_so():
    found, bound = Case(box(6, 4.2), (5, 3), 20_000, 0.2).fewest()
    assert not found.passes and not bound.possible


def test_the_hard_l_office_case_beats_highs(shared):
    known = np.load(shared / "matrices/l_office.npz")
    lux, xy = known["lux"].T.astype("f4") * 0.8, known["positions"][:, :2]
    space = SearchSpace(xy, drain(find_clashes(xy, Shape(0.623, 0.623), 0)))
    chosen = drain(fewest_positions(space, rows_for(lux, (300, 0.75)), 1, 1))[0].chosen
    plane = lux[chosen].sum(axis=0)
    assert len(chosen) <= 14 and plane.mean() >= 300 and plane.min() >= 0.75 * plane.mean()
    for published in (each["published"] for each in json.loads((shared / "paper.json").read_text()).values()):
        assert fitness(published["em"], published["u0"], 510, 0.6) == pytest.approx(published["fitness"], abs=5e-4)
