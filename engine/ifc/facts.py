"""What an IFC file says about its building, apart from shapes. Lengths are metres unless a field says otherwise."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Floats

IFC2X3, IFC4, IFC4X3 = "IFC2X3", "IFC4", "IFC4X3"
SI_PREFIXES = {
    "": 1.0,
    "KILO": 1e3,
    "HECTO": 1e2,
    "DECA": 1e1,
    "DECI": 1e-1,
    "CENTI": 1e-2,
    "MILLI": 1e-3,
    "MICRO": 1e-6,
}
IDENTITY = tuple(np.eye(4).ravel().tolist())
_MOST_CONVERGENCE = 5.0  # degrees: a map's north departs from true north by up to about 3°


@dataclass(frozen=True)
class LengthUnit:
    """A unit, such as 'MILLIMETRE' or 'FOOT', and the metres in it. A map's unit may be a name alone, of 0 metres."""

    name: str = "METRE"
    metres: float = 1.0


@dataclass(frozen=True)
class Part:
    """The project, a site or a building. `placement` is a 4 × 4 matrix to IFC world coordinates, row by row."""

    global_id: str = ""
    name: str = ""
    long_name: str = ""
    placement: tuple[float, ...] = IDENTITY

    @property
    def matrix(self) -> Floats:
        """The placement (4, 4)."""
        return np.array(self.placement).reshape(4, 4)


@dataclass(frozen=True)
class Storey(Part):
    """A storey. `stated_elevation` is its Elevation attribute, which is from the building's own zero."""

    stated_elevation: float | None = None

    @property
    def elevation(self) -> float:
        """Its height in IFC world coordinates."""
        return float(self.matrix[2, 3])


@dataclass(frozen=True)
class Space:
    """An IfcSpace. `number` is its Name, and `illuminance` the lux that its property sets ask for.

    `is_gross_area` marks one that lies over other rooms, as it measures a whole floor or groups them into a flat.
    """

    global_id: str
    number: str
    long_name: str
    storey: Storey | None = None
    is_external: bool = False
    illuminance: float | None = None
    is_gross_area: bool = False


@dataclass(frozen=True)
class Crs:
    """A map's coordinate reference system, named as in 'EPSG:25832'."""

    name: str = ""
    description: str = ""
    geodetic_datum: str = ""
    vertical_datum: str = ""
    projection: str = ""
    zone: str = ""
    unit: LengthUnit | None = None


@dataclass(frozen=True)
class MapConversion:
    """Where the model lies on a map, in the file's own figures and units.

    `factors` are IFC4X3's scales along x, y and z. `holder` is 'context' for an IfcMapConversion, and 'project' or
    'site' for the ePSet_MapConversion that stands for one in IFC2X3.
    """

    eastings: float
    northings: float
    height: float
    abscissa: float | None = None
    ordinate: float | None = None
    scale: float | None = None
    crs: Crs = Crs()
    factors: tuple[float, ...] = ()
    holder: str = "context"

    @property
    def north(self) -> float:
        """The degrees anticlockwise from the model's +Y to the map's north."""
        return -math.degrees(math.atan2(self.ordinate or 0.0, self.abscissa or 0.0)) + 0.0


@dataclass(frozen=True)
class Facts:
    """A file's facts. `schema` is IFC2X3, IFC4 or IFC4X3, `storeys` run upwards, and `spaces` are by STEP id.

    `true_north` is degrees anticlockwise from +Y. Latitude and longitude are degrees north and east.
    `world_system` is the model context's WorldCoordinateSystem, as a placement.
    """

    schema: str = IFC4
    unit: LengthUnit = LengthUnit()
    project: Part = Part()
    site: Part = Part()
    building: Part = Part()
    storeys: tuple[Storey, ...] = ()
    spaces: dict[int, Space] = field(default_factory=dict)
    true_north: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    map_conversion: MapConversion | None = None
    world_system: tuple[float, ...] = IDENTITY

    @property
    def north(self) -> float | None:
        """True north; or the map's north, which IFC ranks higher, where the map is turned and the two conflict."""
        if self.map_conversion is None:
            return self.true_north
        on_map = self.map_conversion.north
        if self.true_north is None:
            return on_map
        conflicts = abs(math.remainder(on_map - self.true_north, 360)) > _MOST_CONVERGENCE
        return on_map if on_map and conflicts else self.true_north


def placement_at(elevation: float) -> tuple[float, ...]:
    """Return the placement of something level at a height over the origin."""
    matrix = np.eye(4)
    matrix[2, 3] = elevation
    return tuple(matrix.ravel().tolist())
