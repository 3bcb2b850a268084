"""A layout: where each luminaire is, which way it points, and how far it is dimmed."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats


@dataclass(frozen=True)
class Placement:
    """One luminaire, by the centre of its luminous opening in world metres.

    `rotation` is degrees anticlockwise from +X to C0. `tilt` and `roll` turn it about its own Y and X, as Blender's
    XYZ Euler angles do. `level` is its share of full output and power, and `luminaire` its `Luminaire.key`.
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

    @property
    def is_tilted(self) -> bool:
        """Whether it leans by more than 10°, past which the tabular UGR does not apply."""
        return bool(self.tilt or self.roll) and bool(self.orientation()[2, 2] < np.cos(np.radians(10)))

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


def same_light(a: Layout, b: Layout) -> bool:
    """Return whether two layouts differ only in order, locks, and the rounding of Blender's coordinates."""
    if len(a) != len(b) or not a:
        return len(a) == len(b)

    def figures(layout: Layout) -> Floats:
        return np.array([(p.x, p.y, p.z, p.level, *p.orientation().ravel()) for p in layout])

    first, second = figures(a), figures(b)
    same = np.array([p.luminaire for p in a])[:, None] == np.array([p.luminaire for p in b])
    tolerance = 1e-3 + 2e-7 * np.abs(first).max()
    for column in range(first.shape[1]):
        same &= np.abs(first[:, [column]] - second[:, column]) < (tolerance if column < 3 else 1e-3)
    return bool(same.any(axis=0).all() and same.any(axis=1).all())
