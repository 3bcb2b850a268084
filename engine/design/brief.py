"""All that a room's design depends on, as one frozen value with nothing of Blender in it.

The scene is read into a brief once. From there it can go to the engine, a test or another process as it is.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ..base.arrays import Floats
from ..base.errors import LumPlaceError
from ..daylight.spec import DaylightSpec
from ..geometry.ceiling import Grid, GridSpec
from ..geometry.enclosure import Enclosure, from_bounds
from ..geometry.layout import Layout
from ..geometry.surfaces import Model
from ..photometry.luminaire import Luminaire
from ..search.settings import Search
from ..standard.plane import PlaneSpec
from ..standard.targets import Targets
from .identity import Identity
from .layers.spec import Arrangement, Layer

MISSING_PHOTOMETRY = "A luminaire's photometry is not in this scene. Open its file again in the Luminaire panel."


def _no_points() -> Floats:
    return np.empty((0, 3))


@dataclass(frozen=True, eq=False)
class Bounds:
    """A room's volume or outline, in world metres: vertices (v, 3), triangles (t, 3, 3), edges (e, 2, 3)."""

    vertices: Floats
    triangles: Floats
    edges: Floats


@dataclass(frozen=True, eq=False)
class Location:
    """Where a room is: within its `bounds`, or else around `seeds`, which are world points (n, 3) inside it.

    `is_fixed_point` says that the one seed is a setting, and not derived from an object, a grid or luminaires.
    `other_points` (n, 3) may lie outside the room, and their light must be right too.
    """

    bounds: Bounds | None = None
    seeds: Floats = field(default_factory=_no_points)
    is_fixed_point: bool = False
    other_points: Floats = field(default_factory=_no_points)

    def enclosure(self) -> Enclosure | None:
        """Return the room's outline, if its bounds give it with no look at the model."""
        if self.bounds is None:
            return None
        return from_bounds(self.bounds.triangles, self.bounds.edges).with_outside_points(self.other_points)


@dataclass(frozen=True, eq=False)
class Calculation:
    """How light is computed.

    `reflections` None runs to convergence. `overrides` gives reflectances for 'ceiling', 'walls' or 'floor'.
    `points` (n, 3), in world metres, replace the working plane's own grid.
    A ceiling is assumed at any `ceiling_height`.
    """

    quality: str = "normal"
    reflections: int | None = None
    plane: PlaneSpec = field(default_factory=PlaneSpec)
    overrides: dict[str, float] = field(default_factory=dict)
    points: Floats | None = None
    ceiling_height: float | None = None


@dataclass(frozen=True, eq=False)
class Brief:
    """One room's geometry, settings and products.

    `luminaires` are the products to search with; several are compared, by `rank_by`. `rotation` is degrees from the
    grid's rows to C0. `grid` is the one in the scene, which the search keeps to if it is the user's own, and otherwise
    makes anew from `grid_spec`. `keep_outs` hold the world points (k, 3) of volumes, each taken as its convex hull.
    `layout` is the luminaires as they stand. `library` holds their types, and `prices` what each costs, by key.
    All that is for the first layer, which is drawn by `arrangement`. Any others are in `layers`.
    A ranking by energy needs the settings for `daylight`, and the `whole_model`, as anything in it may shade.
    Without `with_alternatives`, a search ends at its first layout if that passes: the same one, with no bound either.
    """

    room_id: str
    name: str
    model: Model
    location: Location
    luminaires: tuple[Luminaire, ...]
    calculation: Calculation = field(default_factory=Calculation)
    targets: Targets = field(default_factory=Targets)
    search: Search = field(default_factory=Search)
    rotation: float = 0.0
    grid_spec: GridSpec = field(default_factory=GridSpec)
    grid: Grid | None = None
    grid_is_own: bool = False
    keep_outs: tuple[Floats, ...] = ()
    layout: Layout = ()
    library: dict[str, Luminaire] = field(default_factory=dict)
    prices: dict[str, float] = field(default_factory=dict)
    rank_by: str = "count"
    arrangement: Arrangement = field(default_factory=Arrangement)
    layers: tuple[Layer, ...] = ()
    layer: int = 0
    long_name: str = ""
    daylight: DaylightSpec | None = None
    whole_model: Model | None = None
    with_alternatives: bool = True

    @property
    def title(self) -> str:
        """The room's name, with any long name after it."""
        return Identity(long_name=self.long_name).title_of(self.name)

    def for_layer(self, index: int) -> "Brief":
        """Return this brief as if one layer were the only one, with its index in `layer`."""
        if not index:
            return replace(self, layers=())
        own = self.layers[index - 1]
        spec = replace(self.grid_spec, mounting=own.mounting, suspension=own.suspension)
        alone = replace(self, luminaires=(own.luminaire,), rotation=own.rotation, arrangement=own.arrangement)
        return replace(alone, grid_spec=spec, layers=(), layer=index)

    @property
    def each_layer(self) -> list["Brief"]:
        """A brief for each layer alone."""
        return [self.for_layer(index) for index in range(1 + len(self.layers))]

    @property
    def luminaire(self) -> Luminaire:
        """The product, or the first of those compared."""
        return self.luminaires[0]

    @property
    def locked(self) -> Layout:
        """The luminaires that a search must keep."""
        return tuple(placement for placement in self.layout if placement.locked)

    def types_in(self, layout: Layout) -> dict[str, Luminaire]:
        """Return the types that some of this room's luminaires have, by key."""
        if any(placement.luminaire not in self.library for placement in layout):
            raise LumPlaceError(MISSING_PHOTOMETRY)
        return {placement.luminaire: self.library[placement.luminaire] for placement in layout}
