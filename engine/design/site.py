"""The part of a result that all its layouts share. It is saved with the result."""

from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats
from ..geometry.features import Features
from ..geometry.outline import Outline
from ..geometry.surfaces import Frame
from ..light.finishes import Finish
from .elevations import Elevation
from .picture import Raster


@dataclass(frozen=True, eq=False)
class Site:
    """The room as it was computed. `points` (n, 3) are in `frame`, and `box` (2, 3) bounds the geometry used.

    `edge` (e, 3) and `standard_points` (s, 3) go with the readings of those names. `spacing` is what the luminaires
    asked for, or None on the standard's grid alone. Format 1 at first had no fine grid, and reads as 0.
    `hatching` (k, 2, 2) crosses what is left out for columns and furniture.
    """

    frame: Frame
    outline: Outline
    height: float
    box: Floats
    points: Floats
    grid: str
    raster: Raster
    surfaces: tuple[Finish, ...]
    materials: tuple[Finish, ...]
    quality: str
    reflections: int | None
    warnings: tuple[str, ...]
    spacing: float | None = 0.0
    edge: Floats = field(default_factory=lambda: np.empty((0, 3)))
    standard_points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    standard_grid: str = ""
    elevations: tuple[Elevation, ...] = ()
    features: Features = field(default_factory=Features)
    hatching: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
