"""What a room must reach."""

from dataclasses import dataclass

from ..base.arrays import Floats
from ..geometry.outline import Outline
from ..geometry.surfaces import Frame

SURFACE_U0 = 0.10
SURROUND_U0 = 0.40
BACKGROUND_U0 = 0.10
SCREEN_LIMITS = (3000, 1500)  # cd/m² from 65°, where screens are bright and where they are dim
NOT_CHECKED = (
    "shielding angles of the light sources",
    "flicker",
    "colour appearance",
    "modelling",
    "reflected glare",
    "daylight",
    "emergency lighting",
)


@dataclass(frozen=True, eq=False)
class TaskArea:
    """A rectangle with its own targets. `corners` (4, 3) run round it, in world metres."""

    name: str
    corners: Floats
    lux: float = 500.0
    u0: float = 0.6
    surround: bool = True
    background: bool = True

    @property
    def is_level(self) -> bool:
        """Whether it is a desk and not a board. Only then has it a surround and a background."""
        return bool(self.corners[:, 2].max() - self.corners[:, 2].min() < 1e-3)


@dataclass(frozen=True, eq=False)
class ExcludedArea:
    """A part of the plan that is not assessed, within closed `loops` (k, 3) in world metres."""

    name: str
    loops: tuple[Floats, ...]

    def outline_in(self, frame: Frame) -> Outline:
        """Return its plan in a room's frame."""
        return Outline(tuple(frame.to_local(loop)[:, :2] for loop in self.loops))


@dataclass(frozen=True)
class Seat:
    """An observer's eye in world metres, looking level at `heading` degrees from +X, or all ways if that is None."""

    name: str
    eye: tuple[float, ...]
    heading: float | None = None


@dataclass(frozen=True, eq=False)
class Targets:
    """Limits, each switched off by None. Illuminances are maintained lux, and `power_density` is W/m².

    `ugr` limits the tabular method. `observed_ugr` limits the worst glare at the seats and over the room.
    `walls` limits the mean over all walls, and with `each_wall` that of each one too.
    `screen_luminance` limits the luminaires' cd/m² from 65°.
    """

    lux: float | None = 500.0
    u0: float | None = 0.6
    ugr: float | None = None
    ra: float | None = None
    cylindrical: float | None = None
    walls: float | None = None
    ceiling: float | None = None
    power_density: float | None = None
    observed_ugr: float | None = None
    maintenance_factor: float = 0.8
    hours: float = 2500.0
    tasks: tuple[TaskArea, ...] = ()
    seats: tuple[Seat, ...] = ()
    title: str = ""
    each_wall: bool = False
    screen_luminance: float | None = None
    excluded: tuple[ExcludedArea, ...] = ()


def surround_lux(task_lux: float) -> float:
    """Return the lux needed around a task area. Between the standard's steps, the next step up applies."""
    for above, surround in ((500, 500), (300, 300), (200, 200), (150, 150)):
        if task_lux > above:
            return float(surround)
    return task_lux


def maintenance_factor(lamp_lumens: float, lamp_survival: float, luminaire: float, room_surfaces: float) -> float:
    """Return LLMF × LSF × LMF × RSMF, after CIE 97."""
    return lamp_lumens * lamp_survival * luminaire * room_surfaces
