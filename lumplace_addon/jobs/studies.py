"""The studies of the open file's rooms. The work that these functions return never touches Blender's data."""

from bpy.types import Scene

from ...engine.base.steps import Steps, drain
from ...engine.design.studies import KeyedStudy, Studies, find_enclosure
from ...engine.geometry.enclosure import Enclosure
from ...engine.geometry.layout import centres_of
from ..read.brief import read_brief, read_model_near
from ..read.places import read_grid, read_layout, read_location
from ..state.properties import Room
from .casters import best_caster

STUDIES = Studies()


def study_of(scene: Scene, room: Room) -> Steps[KeyedStudy]:
    """Read the scene now, and return the work of studying a room."""
    return STUDIES.study_of(read_brief(scene, room), best_caster())


def enclosure_of(scene: Scene, room: Room) -> Enclosure:
    """Return a room's outline. That needs no whole brief, so a fault in another setting does not stand in its way."""
    grid = read_grid(scene, room)
    location = read_location(scene, room, grid.positions if grid else centres_of(read_layout(scene, room)))
    return location.enclosure() or drain(find_enclosure(location, read_model_near(scene, location), best_caster()))
