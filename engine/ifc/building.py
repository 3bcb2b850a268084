"""A building as plain meshes, with the classes, names and styles that its IFC file gives them."""

from dataclasses import dataclass

from ..base.arrays import Floats, Ints, transform
from .facts import Facts

SPACE = "IfcSpace"
_MOST_NAMED = 8  # in a remark, which must stay readable


@dataclass(frozen=True)
class Style:
    """An IfcSurfaceStyle: its diffuse colour (red, green, blue), and its transparency from 0 to 1."""

    step_id: int
    name: str
    colour: tuple[float, ...]
    transparency: float


@dataclass(frozen=True, eq=False)
class Body:
    """Vertices (v, 3) in metres, triangles (t, 3), and each triangle's index (t,) into `styles`.

    Like elements share one.
    """

    name: str
    vertices: Floats
    triangles: Ints
    slots: Ints
    styles: tuple[Style | None, ...]


@dataclass(frozen=True, eq=False)
class Element:
    """A space or a built thing, whose body `matrix` (4, 4) places. One that was assumed has the STEP id 0.

    `storey` is its storey's GlobalId, or ''.
    """

    step_id: int
    ifc_class: str
    name: str
    storey: str
    body: Body
    matrix: Floats
    predefined_type: str = ""

    @property
    def title(self) -> str:
        """Its name in a scene."""
        return title_of(self.ifc_class, self.name)

    def corners(self) -> Floats:
        """Return its triangles (t, 3, 3) as placed."""
        return transform(self.body.vertices, self.matrix)[self.body.triangles]


@dataclass(frozen=True, eq=False)
class Building:
    """A file's elements in a scene's world metres, from which `to_ifc` (4, 4) leads to the file's own.

    `step_ids` are those of the project, sites, buildings and storeys, by GlobalId. `remarks` are for the user.
    """

    facts: Facts
    elements: tuple[Element, ...]
    to_ifc: Floats
    step_ids: dict[str, int]
    remarks: tuple[str, ...]


def title_of(ifc_class: str, name: str) -> str:
    """Return the name that Bonsai gives an object or a collection."""
    return f"{ifc_class}/{name or None}"


def listed(names: list[str]) -> str:
    """Return the first few of some names, and how many more there are."""
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
