"""The ways to draw one layer, and their light as far as it is known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Floats, Ints, at_height
from ...base.steps import Steps
from ...geometry.footprints import Footprints
from ...geometry.layout import Layout, Placement
from ...light.direct import quick_direct_lux
from ...light.glare import is_tabular
from ...standard.survey import Survey
from ..option import LayerRecord
from ..study import Response
from ..task import Judge, placed

_ROUNDING = 0.01  # m


@dataclass(frozen=True, eq=False)
class Variant:
    """One way to draw a layer: `poses` (k, 6) in the room's frame, and its cost in luminaires.

    A row before a wall or a board takes the `strips` of ceiling from there to itself, which a field must leave free.
    """

    poses: Floats
    cost: float
    record: LayerRecord
    strips: Footprints | None = None


class ProductLight:
    """One layer's product at any pose. Direct light is computed, and the rest is taken from a `response`.

    `around` gives, for poses (k, 6), the response's rows (k, m) that stand for them and their weights (k, m).
    """

    def __init__(self, judge: Judge, response: Response, around: Callable[[Floats], tuple[Ints, Floats]]) -> None:
        self.judge, self.response, self.around = judge, response, around

    def layout(self, variant: Variant) -> Layout:
        """Return a variant's luminaires."""
        return placed(self.judge.study.interior, self.judge.brief, variant.poses, self.judge.level, True)

    def is_aimed(self, variant: Variant) -> bool:
        """Return whether a variant's glare is judged at observers."""
        brief, leans = self.judge.brief, variant.poses[:, 4:]
        tilt, roll = leans[np.abs(leans).sum(axis=1).argmax()].tolist()
        steepest = Placement(0, 0, 0, tilt=tilt, roll=roll, on_wall=brief.arrangement.kind == "wall_lights")
        return not is_tabular(steepest, brief.luminaire)

    def means(self, weights: Floats) -> Floats:
        """Return the initial means (positions, zones) from the response, given each zone's weights (zones, width)."""
        return np.asarray(np.einsum("pc,rc->pr", self.response.total, weights) * self.judge.level)

    def at(self, poses: Floats, columns: Ints) -> Steps[Floats]:
        """Return the initial reading (k, columns) from each of some poses (k, 6)."""
        judge, survey = self.judge, self.judge.receivers.survey
        rows, weights = self.around(poses)
        needed, rows = np.unique(rows, return_inverse=True)
        rows = rows.reshape(weights.shape)
        is_eye = (columns >= len(survey.sensors)) & (columns < survey.width)
        known = np.empty((len(needed), len(columns)), "f4")
        known[:, is_eye] = self.response.total[needed[:, None], columns[is_eye]]
        known[:, ~is_eye] = survey.interpolated(self.response.indirect[needed], columns[~is_eye])
        reading = np.einsum("km,kmc->kc", weights, known[rows])
        tracer, sensors = judge.study.interior.tracer, survey.at(columns[~is_eye])
        reading[:, ~is_eye] += yield from quick_direct_lux(
            tracer, judge.brief.luminaire, poses[:, :3], poses[:, 3:], sensors
        )
        return np.asarray(reading * judge.level ** np.where(is_eye & (columns >= survey.gathering), 2, 1))


@dataclass(eq=False)
class Member:
    """A variant in a family. Its initial `reading` (columns,) is known once it is checked, and exact once proven."""

    variant: Variant
    light: ProductLight
    reading: Floats | None = None
    is_proven: bool = False

    @cached_property
    def layout(self) -> Layout:
        """Its luminaires."""
        return self.light.layout(self.variant)

    @cached_property
    def footprints(self) -> Footprints:
        """Their bodies in plan."""
        return Footprints.of(self.variant.poses, self.light.judge.brief.luminaire.body)

    def taken(self, gap: float) -> list[Floats]:
        """Return the world corners (8, 3) of the volumes that `meets` keeps a field out of, at whatever height."""
        interior = self.light.judge.study.interior
        strips = [self.variant.strips] if gap > 0 and self.variant.strips else []
        grown = (replace(each, halves=each.halves + gap + _ROUNDING) for each in (self.footprints, *strips))
        loops = [loop for each in grown for loop in each.corners] if gap >= 0 else []
        top = self.variant.poses[:, 2].max() + interior.height
        return [interior.frame.to_world(np.vstack([at_height(loop, 0), at_height(loop, top)])) for loop in loops]

    def in_the_way_of(self, field: "Member", gap: float) -> Bools:
        """Return which of a field's luminaires (k,) come within some metres of this layer, or of its strips."""
        own = self.variant.strips if gap > 0 and self.variant.strips else self.footprints
        return np.asarray(own.meeting(field.footprints, gap).any(axis=0))

    def meets(self, other: "Member", gap: float) -> bool:
        """Return whether two layers come within some metres. With any gap to keep, strips count as well."""
        for row, field in ((self, other), (other, self)):
            if gap > 0 and row.variant.strips and field.light.judge.brief.arrangement.covers:
                return bool(row.in_the_way_of(field, gap).any())
        return bool(self.footprints.meeting(other.footprints, gap).any())


class Family:
    """A layer's `members`, with their `means` (n, zones), and their `lux` (n, watched) at the watched columns."""

    def __init__(self, survey: Survey, zones: list[str]) -> None:
        weights = np.array([survey.mean_weights(zone) for zone in zones], "f4").reshape(len(zones), survey.width)
        self._zones = [survey.zones[zone] for zone in zones]
        self.members: list[Member] = []
        self.costs: Floats = np.empty(0)
        self.is_aimed = np.empty(0, bool)
        self.means: Floats = np.empty((0, len(weights)))
        self.lux: Floats = np.empty((0, 0))
        self._weights, self._watched = weights, np.zeros(0, int)
        self._means: dict[ProductLight, Floats] = {}

    def grow(self, lacking: Floats, dearest: float) -> Steps[bool]:
        """Take in larger variants that might give some means (zones,) within a cost. Return False if there are none."""
        yield from ()
        return False

    @property
    def most_means(self) -> Floats:
        """The most (zones,) that any variant gives."""
        return np.asarray(self.means.max(axis=0, initial=0))

    def means_of(self, light: ProductLight) -> Floats:
        """Return the means (positions, zones) from each position of a product's response."""
        if light not in self._means:
            self._means[light] = light.means(self._weights)
        return self._means[light]

    def add(self, variants: list[Variant], light: ProductLight) -> Steps[None]:
        """Take in some variants."""
        if not variants:
            return
        members = [Member(variant, light) for variant in variants]
        rows, weights = light.around(np.vstack([variant.poses for variant in variants]))
        means = np.einsum("km,kmr->kr", weights, self.means_of(light)[rows])
        lux = yield from _summed(members, self._watched)
        self.members += members
        self.costs = np.append(self.costs, [variant.cost for variant in variants])
        self.is_aimed = np.append(self.is_aimed, [light.is_aimed(variant) for variant in variants])
        self.means, self.lux = (
            np.vstack([self.means, np.add.reduceat(means, _firsts(members))]),
            np.vstack([self.lux, lux]),
        )

    def watch(self, columns: Ints) -> Steps[None]:
        """Find every member's light at some more columns."""
        lux = np.empty((len(self.members), len(columns)))
        for light in self._means:
            own = [index for index, member in enumerate(self.members) if member.light is light]
            lux[own] = yield from _summed([self.members[index] for index in own], columns)
        for index, member in enumerate(self.members):
            if member.is_proven and member.reading is not None:
                lux[index] = member.reading[columns]
        self.lux, self._watched = np.hstack([self.lux, lux]), np.append(self._watched, columns)

    def prove(self, index: int) -> Steps[None]:
        """Put a member's full evaluation in the place of its estimate."""
        member = self.members[index]
        judge = member.light.judge
        reading = yield from judge.study.read(
            (yield from judge.study.light(member.layout, judge.types)), judge.receivers
        )
        member.reading, member.is_proven = reading, True
        self.lux[index] = reading[self._watched]
        self.means[index] = [reading[columns].mean() for columns in self._zones]


def _summed(members: list[Member], columns: Ints) -> Steps[Floats]:
    """Return the initial lux (n, columns) of some members that have one light. They share many poses."""
    if not (members and len(columns)):
        return np.zeros((len(members), len(columns)))
    poses = np.vstack([member.variant.poses for member in members])
    keys = poses[:, 0] + 1e-5 * poses[:, 2] + 1j * (poses[:, 1] + 1e-7 * poses[:, 3])
    _, first, copies = np.unique(keys, return_index=True, return_inverse=True)
    each = yield from members[0].light.at(poses[first], columns)
    return np.asarray(np.add.reduceat(each[copies], _firsts(members)))


def _firsts(members: list[Member]) -> Ints:
    return np.cumsum([0, *(len(member.variant.poses) for member in members)])[:-1]
