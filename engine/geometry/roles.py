"""What an object is, where its name says so. Bonsai names each one `Class/Name`, after its IFC class."""

import re
from enum import IntEnum


class Role(IntEnum):
    """Geometry alone decides what an object is if its role is `UNKNOWN`."""

    UNKNOWN = 0
    FABRIC = 1  # walls, beams and any other class that is built
    DECK = 2  # slabs and roofs
    STAIR = 3
    FURNITURE = 4
    SERVICE = 5  # ducts, pipes, trays, terminals and existing luminaires
    WINDOW = 6
    LINING = 7  # suspended ceilings and floor finishes
    DOOR = 8


LEVELS = (Role.DECK, Role.LINING)  # what floors and ceilings are made of
_CLASSES = {
    Role.DECK: "Slab|Roof",
    Role.LINING: "Covering",
    Role.STAIR: "Stair|Ramp",
    Role.FURNITURE: "Furnish|Furniture|SystemFurniture|SanitaryTerminal|ElectricAppliance|MedicalDevice|Railing",
    Role.SERVICE: (
        "Flow|Distribution|Duct|Pipe|Cable|AirTerminal|AirToAir|LightFixture|Lamp|FireSuppression|Sensor|Alarm|Fan"
        "|Damper|Valve|Pump|Coil|Filter|Unitary|CooledBeam|SpaceHeater|EnergyConversion|JunctionBox|AudioVisual"
        "|CommunicationsAppliance|Boiler|Chiller|Tank|Outlet|SwitchingDevice"
    ),
    Role.WINDOW: "Window|CurtainWall",
    Role.DOOR: "Door",
    Role.FABRIC: "(?!BuildingElementProxy)",  # a proxy may be anything
}
_PATTERNS = {role: re.compile(rf"Ifc(?:{classes})\w*/") for role, classes in _CLASSES.items()}

_DOOR = re.compile(
    r"(?<![a-z])(door|porte|porta|puerta|deur|dve[rř]e)s?(?![a-z])|t(ü|ue)r(e|en)?(?![a-z])", re.IGNORECASE
)
_WINDOW = re.compile(r"(?<![a-z])(window|fen[eê]tre|ventana|finestra|okno)s?(?![a-z])|fenster(?![a-z])", re.IGNORECASE)


def opening_role(name: str) -> Role:
    """Return `DOOR` or `WINDOW` for an object or a material whose class or name says so, and otherwise `UNKNOWN`."""
    if role := role_of(name):
        return role if role in (Role.DOOR, Role.WINDOW) else Role.UNKNOWN
    if "wall" in name.lower():  # as in 'Window Wall'
        return Role.UNKNOWN
    return Role.DOOR if _DOOR.search(name) else Role.WINDOW if _WINDOW.search(name) else Role.UNKNOWN


def role_of(name: str) -> Role:
    """Return the role of the object of some name."""
    return next((role for role, pattern in _PATTERNS.items() if pattern.match(name)), Role.UNKNOWN)
