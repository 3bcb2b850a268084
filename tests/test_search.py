"""The searches on their own, against brute force, HiGHS and the published figures."""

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
from lumplace.engine.search.arrays import best_plain_array
from lumplace.engine.search.bound import lower_bound
from lumplace.engine.search.choose import Search, SearchSpace, choose
from lumplace.engine.search.disorder import Disorder
from lumplace.engine.search.fewest import fewest
from lumplace.engine.search.lattice import Lattice
from lumplace.engine.search.paper import PaperSettings, fitness
from lumplace.engine.search.problem import Problem, find_clashes, overlaps
from lumplace.engine.search.symmetry import FLIPS, orbits
from lumplace.engine.standard.targets import Targets

pytestmark = pytest.mark.once
L_SHAPE = [(0, 0), (12, 0), (12, 4.8), (5.4, 4.8), (5.4, 9.6), (0, 9.6)]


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
        self.body, none = Shape(body, body), np.zeros(len(points))
        self.constraints = constraints_of({"plane": self.lux}, {"plane": none}, Targets(lux, u0), {})
        clashes = drain(find_clashes(self.xy, self.body, 0))
        self.space = SearchSpace(Lattice(self.xy, outline, np.empty((0, 2))), clashes, self.lux, none, (lux, u0))
        self.problem = Problem.of([each.rows(each.limit) for each in self.constraints], clashes, self.xy)

    def choose(self, **search):
        return drain(choose(self.space, self.constraints, Search(**search)))

    def figures(self, chosen):
        lux = self.lux[chosen].sum(axis=0)
        return lux.mean(), lux.min() / lux.mean()

    def passes(self, chosen):
        return bool(np.all(np.array(self.figures(chosen)) >= self.space.targets))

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
    passing = bits[(em >= case.space.targets[0]) & (u0 >= case.space.targets[1])].sum(axis=1)
    if not len(bits):
        with pytest.raises(Exception, match="mirror image"):
            case.choose(method="fewest", symmetry=symmetry)
        return
    found = case.choose(method="fewest", symmetry=symmetry)
    assert all(
        (bits == np.isin(np.arange(len(case.xy)), selection.chosen)).all(axis=1).any() for selection in found.selections
    )
    if len(passing):
        assert case.passes(found.selections[0].chosen) and not found.missed
        assert found.bound <= len(found.selections[0].chosen) == passing.min()
    else:
        assert found.missed


@pytest.mark.parametrize(("lux", "u0"), [(300, 0.4), (500, 0.6), (300, 0.8), (750, 0.7)])
def test_the_bound_is_that_of_the_linear_program(lux, u0):
    problem = Case(L_SHAPE, (14, 11), lux, u0).problem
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
    found = case.choose(method="paper", symmetry=symmetry)
    assert fitness(*case.figures(found.selections[0].chosen), 510, 0.6) == pytest.approx(best)
    assert len(found.history) == 30 and list(found.history) == sorted(found.history)


def test_the_papers_settings_take_effect():
    case = Case(box(10, 5), (16, 8), 510, 0.6)
    frozen = case.choose(method="paper", paper=PaperSettings(20, 7, 2, 0, 0))
    assert len(frozen.history) == 7 and len(set(frozen.history)) == 1
    assert case.choose(method="paper").history[-1] > frozen.history[-1]


@pytest.mark.parametrize("method", ["tidy", "fewest", "paper"])
def test_a_seed_repeats_and_bodies_never_overlap(method):
    case = Case(L_SHAPE, (20, 16), 700, 0.6, body=0.65)
    first, second = (case.choose(method=method, seed=7).selections for _ in range(2))
    for a, b in zip(first, second, strict=True):
        assert a.chosen.tolist() == b.chosen.tolist()
        assert overlaps(case.xy[a.chosen, None] - case.xy[a.chosen], case.body, 0).sum() == len(a.chosen)


def test_orbits_cover_odd_grids_and_leave_out_what_has_no_image():
    xy = pairs(np.arange(3.0), np.arange(3.0))
    assert sorted(map(len, orbits(xy, np.ones(2), "axis"))) == [1, 2, 2, 4]
    assert sorted(map(len, orbits(xy[1:], np.ones(2), "central"))) == [1, 2, 2, 2]


def test_a_mean_out_of_reach_gives_every_position_and_is_proven():
    case = Case(box(6, 4.2), (5, 3), 20_000, 0.2)
    found = case.choose()
    assert found.missed == {"lux": True} and len(found.selections[0].chosen) == 15


def test_a_uniformity_out_of_reach_still_meets_the_mean():
    case = Case(box(6, 4.2), (4, 4), 300, 0.99)
    _, em, u0 = case.every_layout()
    found = case.choose()
    reached = case.figures(found.selections[0].chosen)
    assert list(found.missed) == ["u0"] and reached[0] >= 300 and reached[1] > u0[em >= 300].max() - 0.03


@pytest.mark.parametrize("lux", [200, 300, 500, 750])
@pytest.mark.parametrize(("plan", "counts"), [(box(10, 5), (16, 8)), (box(7.8, 6.6), (13, 11)), (L_SHAPE, (20, 16))])
def test_tidy_keeps_to_its_allowance_and_is_the_tidiest_on_offer(plan, counts, lux):
    case = Case(plan, counts, lux, 0.5)
    least = len(case.choose(method="fewest").selections[0].chosen)
    selections = {selection.label: selection for selection in case.choose().selections}
    neat, disorder = selections["tidiest"].chosen, Disorder(case.space.lattice)
    assert all(case.passes(selection.chosen) for selection in selections.values())
    assert len(neat) <= max(least + 2, 1.15 * least)
    plain = drain(best_plain_array(case.problem, case.space.lattice, len(case.xy)))
    assert plain is None or len(neat) <= len(plain)
    assert disorder(neat) <= disorder(selections["fewest"].chosen)
    assert case.figures(selections["most even"].chosen)[1] >= case.figures(neat)[1]
    thrifty = selections["least power"]
    assert case.figures(thrifty.chosen)[0] * thrifty.level >= lux and len(thrifty.chosen) * thrifty.level <= least


def test_tidy_draws_a_symmetric_array_in_a_plain_room():
    case = Case(box(9, 7.2), (15, 12), 420, 0.5)
    xy = case.xy[case.choose().selections[0].chosen]
    xs, ys = np.unique(xy[:, 0]), np.unique(xy[:, 1])
    assert len(xs) * len(ys) == len(xy)
    assert xs + xs[::-1] == pytest.approx(9) and ys + ys[::-1] == pytest.approx(7.2)


def test_disorder_prefers_arrays_then_staggered_rows_to_scatter_and_clumps():
    lattice = Case(box(9.6, 9.6), (16, 16), 1, 0).space.lattice
    array = pairs(np.array([1, 5, 9, 13]), np.array([1, 5, 9, 13]))
    staggered, moved = array + np.outer(array[:, 1] // 4 % 2, [2, 0]), np.vstack([array[1:], [[3, 2]]])
    scatter = np.column_stack(np.divmod(np.random.default_rng(0).choice(256, 16, replace=False), 16))
    scores = [Disorder(lattice)(lattice.at(cells)) for cells in (array, staggered, scatter)]
    assert scores == sorted(scores) and Disorder(lattice)(lattice.at(moved)) > scores[0] + 0.1


def test_the_hard_l_office_case_beats_highs(shared):
    known = np.load(shared / "matrices/l_office.npz")
    lux, xy = known["lux"].T.astype("f4") * 0.8, known["positions"][:, :2]
    constraints = constraints_of({"plane": lux}, {"plane": np.zeros(lux.shape[1])}, Targets(300, 0.75), {})
    problem = Problem.of(
        [each.rows(each.limit) for each in constraints], drain(find_clashes(xy, Shape(0.623, 0.623), 0)), xy
    )
    plane = lux[chosen := drain(fewest(problem, drain(lower_bound(problem)), 1)).chosen].sum(axis=0)
    assert len(chosen) <= 14 and plane.mean() >= 300 and plane.min() >= 0.75 * plane.mean()
    for published in (each["published"] for each in json.loads((shared / "paper.json").read_text()).values()):
        assert fitness(published["em"], published["u0"], 510, 0.6) == pytest.approx(published["fitness"], abs=5e-4)
