"""Every candidate so far, with what is known of its light.

Light is worked out in three stages, each only for the cheapest candidates that may still pass. An estimate covers the
means and a few watched points. A check covers every point, and adds the worst to those watched. A proof is the full
evaluation that the verdict comes from. Figures are ratios, one a criterion, and 1 just meets it.
"""

from typing import Protocol

import numpy as np

from ...base.arrays import Bools, Floats, Ints
from ...base.steps import TICK, Steps
from .placing import Candidate

ESTIMATED, CHECKED, PROVEN = 0, 1, 2
_FIRST_SLACK, _WIDEST_SLACK = 0.025, 0.06  # by which an estimate may fall short, and the candidate still be checked
_CHECKED_SLACK = 0.005  # the same for a check, about the noise between it and a proof
_BATCH = 32  # estimates brought up to date together
_USUAL_BIAS = 0.015  # a proof further from its check than this is put down to one shadow's edge
_FIRST_DOUBTS = 3  # failed proofs after which that is no longer believed
_MOST_DOUBTS = 12


class Light(Protocol):
    """Gives candidates' ratios. `watched` counts the points that an estimate covers."""

    count: int
    watched: int
    is_local: Bools  # (criteria,): those that one more luminaire in the right place can meet

    def means(self, candidates: list[Candidate]) -> Steps[Floats]:
        """Return ratios (k, criteria) as far as means give them; uniformities count as met."""

    def estimate(self, candidates: list[Candidate]) -> Steps[Floats]:
        """Return ratios (k, criteria) at the watched points."""

    def check(self, candidate: Candidate) -> Steps[Floats]:
        """Return ratios (criteria,) at all points."""

    def darkest(self, candidates: list[Candidate], needs: Floats) -> Steps[list[Floats | None]]:
        """Return, for each candidate, the watched plan point (2,) at which it misses U0 most, if it does."""

    def dark_points(self, candidate: Candidate, needs: Floats) -> Steps[Floats]:
        """Return the worst points (k, 3), well apart, of the working plane and the tasks that miss some needs."""

    def prove(self, candidate: Candidate) -> Steps[Floats]:
        """Return the ratios (criteria,) that the verdict will have."""


class Pool:
    """Candidates with their `costs` (n,) and `ratios` (n, criteria). `needs` are the least ratios, 0 for any."""

    def __init__(self, light: Light) -> None:
        self.light = light
        self.candidates: list[Candidate] = []
        self.costs: Floats = np.empty(0)
        self._ratios: Floats = np.empty((0, light.count))
        self._stages: Ints = np.empty(0, int)
        self._watched: Ints = np.empty(0, int)
        self._bias: Floats = np.ones(light.count)  # of proofs over checks
        self._slack = np.full(light.count, _FIRST_SLACK)

    @property
    def ratios(self) -> Floats:
        """The best knowledge of each candidate's ratios."""
        return np.where(self._stages[:, None] == PROVEN, self._ratios, self._ratios * self._bias)

    def add(self, candidates: list[Candidate]) -> Steps[None]:
        """Take in some candidates."""
        if candidates:
            self._ratios = np.vstack([self._ratios, (yield from self.light.means(candidates))])
            self.candidates += candidates
            self.costs = np.append(self.costs, [each.cost for each in candidates])
            self._stages = np.append(self._stages, np.full(len(candidates), ESTIMATED))
            self._watched = np.append(self._watched, np.zeros(len(candidates), int))

    def forget(self) -> Steps[None]:
        """Drop what is known of the light, as when other points are to count."""
        self._stages[:], self._watched[:] = ESTIMATED, 0
        if self.candidates:
            self._ratios = yield from self.light.means(self.candidates)

    def shortfalls(self, needs: Floats, weights: Floats | float = 1.0) -> Floats:
        """Return by how much each candidate (n,) misses some needs, all criteria added up."""
        return np.asarray((np.maximum(needs - self.ratios, 0) * weights).sum(axis=1))

    def update(self, indices: Ints) -> Steps[bool]:
        """Bring some estimates up to the points now watched. Return whether any needed it."""
        old = indices[(self._stages[indices] == ESTIMATED) & (self._watched[indices] < self.light.watched)]
        if len(old):
            self._ratios[old] = yield from self.light.estimate([self.candidates[index] for index in old])
            self._watched[old] = self.light.watched
        return bool(len(old))

    def check(self, index: int) -> Steps[None]:
        """Check one candidate at all points, if that has not been done."""
        if self._stages[index] == ESTIMATED:
            ratios = yield from self.light.check(self.candidates[index])
            underrated = np.where(ratios < 1.2, ratios - self._ratios[index], 0)
            self._slack = np.clip(1.2 * underrated, self._slack, _WIDEST_SLACK)
            self._ratios[index], self._stages[index] = ratios, CHECKED

    def cheapest(self, needs: Floats, dearest: float = np.inf) -> Steps[int | None]:
        """Return the cheapest candidate, up to a cost, that a check finds to meet some needs."""
        while True:
            yield TICK
            slack = np.choose(self._stages[:, None], [self._slack, _CHECKED_SLACK, 0.0]) * (needs > 0)
            hopeful = np.flatnonzero((self.ratios >= needs - slack).all(axis=1) & (self.costs <= dearest))
            hopeful = hopeful[np.argsort(self.costs[hopeful], kind="stable")]
            if not len(hopeful):
                return None
            if self._stages[hopeful[0]] != ESTIMATED:
                return int(hopeful[0])
            if not (yield from self.update(hopeful[:_BATCH])):
                yield from self.check(int(hopeful[0]))

    def proven(self, needs: Floats, dearest: float = np.inf) -> Steps[int | None]:
        """Return the cheapest candidate, up to a cost, that its full evaluation finds to meet some needs."""
        for doubts in range(_MOST_DOUBTS + 1):
            extra = _USUAL_BIAS * (doubts == _MOST_DOUBTS) * (needs > 0)  # at last, one with some to spare
            index = yield from self.cheapest(needs + extra, dearest)
            if index is None:
                break
            if self._stages[index] != PROVEN:
                ratios = yield from self.light.prove(self.candidates[index])
                bias = np.maximum(ratios, 1e-6) / np.maximum(self._ratios[index], 1e-6)
                self._bias = np.clip(bias, 1 - _USUAL_BIAS * max(1, doubts - _FIRST_DOUBTS + 2), 1 + _USUAL_BIAS)
                self._ratios[index], self._stages[index] = ratios, PROVEN
            if (self._ratios[index] >= needs).all():
                return index
        passed = np.flatnonzero(
            (self._stages == PROVEN) & (self._ratios >= needs).all(axis=1) & (self.costs <= dearest)
        )
        return int(passed[self.costs[passed].argmin()]) if len(passed) else None
