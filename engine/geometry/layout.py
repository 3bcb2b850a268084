"""A layout: where each luminaire is, which way it points, and how far it is dimmed."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, turn
from .surfaces import Frame


@dataclass(frozen=True)
class Placement:
    """One luminaire, by the centre of its luminous opening in world metres.

    `rotation` is degrees anticlockwise from +X to C0. `tilt` and `roll` turn it about its own Y and X, as Blender's
    XYZ Euler angles do. `level` is its share of full output and power, and `luminaire` its `Luminaire.key`.
    `layer` counts a room's layers from 0.
    """

    x: float
    y: float
    z: float
    rotation: float = 0.0
    luminaire: str = ""
    level: float = 1.0
    tilt: float = 0.0
    roll: float = 0.0
    locked: bool = False
    layer: int = 0
    on_wall: bool = False

    @property
    def is_tilted(self) -> bool:
        """Whether it leans by more than 10°, past which the tabular UGR does not apply."""
        return bool(self.tilt or self.roll) and bool(self.orientation()[2, 2] < np.cos(np.radians(10)))

    @property
    def lean(self) -> tuple[float, float]:
        """Its tilt and roll to half a degree, so that luminaires under one slope share their glare figures."""
        return round(2 * self.tilt) / 2, round(2 * self.roll) / 2

    def orientation(self, frame_angle: float = 0.0) -> Floats:
        """Return the matrix (3, 3) from the luminaire's own frame to one turned by `frame_angle`."""
        angles = np.radians([self.roll, self.tilt, self.rotation - frame_angle])
        (cx, cy, cz), (sx, sy, sz) = np.cos(angles), np.sin(angles)
        rows = [
            [cy * cz, sx * sy * cz - cx * sz, cx * sy * cz + sx * sz],
            [cy * sz, sx * sy * sz + cx * cz, cx * sy * sz - sx * cz],
            [-sy, sx * cy, cx * cy],
        ]
        return np.asarray(np.round(rows, 9) + 0.0)


Layout = tuple[Placement, ...]


def centres_of(layout: Layout) -> Floats:
    """Return the luminaires' world positions (n, 3)."""
    return np.array([(p.x, p.y, p.z) for p in layout], float).reshape(-1, 3)


def poses_of(layout: Layout, frame: Frame) -> Floats:
    """Return the luminaires' x, y, z, rotation, tilt and roll (n, 6) in a frame."""
    angles = np.array([(p.rotation - frame.angle, p.tilt, p.roll) for p in layout], float).reshape(-1, 3)
    return np.hstack([frame.to_local(centres_of(layout)), angles])


def same_light(a: Layout, b: Layout) -> bool:
    """Return whether two layouts differ only in order, locks, and the rounding of Blender's coordinates."""
    if len(a) != len(b) or a == b:
        return len(a) == len(b)

    def figures(layout: Layout) -> Floats:
        turned = {(p.rotation, p.tilt, p.roll): p for p in layout}
        matrices = {angles: p.orientation().ravel().tolist() for angles, p in turned.items()}
        return np.array([(p.x, p.y, p.z, p.level, *matrices[p.rotation, p.tilt, p.roll]) for p in layout])

    first, second = figures(a), figures(b)
    tolerance = 1e-3 + 2e-7 * np.abs(first).max()
    rows, columns = np.nonzero(np.abs(first[:, :1] - second[:, 0]) < tolerance)
    same = np.array([p.luminaire for p in a])[rows] == np.array([p.luminaire for p in b])[columns]
    for column in range(1, first.shape[1]):
        rows, columns = rows[same], columns[same]
        same = np.abs(first[rows, column] - second[columns, column]) < (tolerance if column < 3 else 1e-3)
    return len(set(rows[same].tolist())) == len(set(columns[same].tolist())) == len(a)


def orientation_of(angles: Floats) -> Floats:
    """Return the matrix (3, 3) of a rotation, a tilt and a roll (3,)."""
    rotation, tilt, roll = angles.tolist()
    return Placement(0, 0, 0, rotation, tilt=tilt, roll=roll).orientation()


def level_angles(rotations: Floats) -> Floats:
    """Return the rotation, tilt and roll (n, 3) of level luminaires."""
    return np.pad(np.asarray(rotations, float)[:, None], ((0, 0), (0, 2)))


def angles_towards(rotations: Floats, ups: Floats) -> Floats:
    """Return the rotation, tilt and roll (n, 3) that point luminaires' backs along unit vectors (n, 3)."""
    x, y = turn(ups[:, :2], -rotations).round(6).T
    tilt, roll = np.arctan2(x, ups[:, 2].round(6) + 0.0), -np.arcsin(y.clip(-1, 1))
    return np.column_stack([rotations, np.degrees([tilt, roll]).T.round(1) + 0.0])


def alike(angles: Floats) -> list[tuple[Floats, Ints]]:
    """Return each distinct orientation (3, 3) among some angles (n, 3), with the rows that have it."""
    if len(angles) and (angles == angles[0]).all():
        return [(orientation_of(angles[0]), np.arange(len(angles)))]
    distinct, which = np.unique(angles, axis=0, return_inverse=True)
    return [(orientation_of(each), np.flatnonzero(which.ravel() == index)) for index, each in enumerate(distinct)]
