"""What several test files build on."""

from pathlib import Path

import bpy
import numpy as np
from modelling import rectangle, shell

from lumplace import api
from lumplace.engine.base import codec
from lumplace.engine.base.steps import drain
from lumplace.engine.light.direct import Sensors
from lumplace.engine.photometry.luminaire import Luminaire, Shape
from lumplace.engine.standard.survey import of_sensors
from lumplace.lumplace_addon.jobs import rooms
from lumplace.lumplace_addon.jobs.studies import study_of
from lumplace.lumplace_addon.read.settings import LIMITS
from lumplace.lumplace_addon.state import tags

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = sorted((ROOT / "blend_examples").glob("*.blend"))


def luminaire_from(pattern, size=0.0, **more):
    """A luminaire from candela as a function of C and γ in radians."""
    c, gamma = np.linspace(0, 360, 73), np.linspace(0, 180, 181)
    candela = pattern(np.radians(c)[:, None], np.radians(gamma)) * np.ones((len(c), len(gamma)))
    return Luminaire(more.pop("name", "Test"), c, gamma, candela, Shape(size, size), Shape(size, size), **more)


def diffuse(candela=1000, size=0.0, **more):
    return luminaire_from(lambda c, gamma: candela * np.maximum(np.cos(gamma), 0), size, **more)


def isotropic(lumens):
    return luminaire_from(lambda c, gamma: lumens / (4 * np.pi))


def plain_targets(room, lux=500, u0=0.6):
    for name in LIMITS:
        setattr(room.targets, f"use_{name}", name in ("lux", "u0"))
    room.targets.lux, room.targets.u0 = lux, u0
    return room


def small_room(scene, length=6, width=4.2):
    """A plain room that is quick to optimise."""
    room = plain_targets(api.add_room(scene, shell(rectangle(0, 0, length, width), 2.8)))
    room.calculation.quality = "draft"
    return room


def use(room, luminaire):
    rooms.use_luminaires(room.id_data, room, [[luminaire]])


def lux_at(room, luminaire, centres, points, normals=(0, 0, 1), rotation=0, rays=2048):
    """Initial lux at world points, in a room whose axes are the world's. A zero normal is cylindrical."""
    study = drain(study_of(room.id_data, room)).study
    layout = tuple(api.Placement(*centre, rotation, luminaire.key) for centre in centres)
    sensors = Sensors.facing(study.interior.frame.to_local(np.array(points, float)), np.array(normals, float))
    receivers = drain(study.prepare(of_sensors(sensors), np.full(len(sensors), rays)))
    return drain(study.read(drain(study.light(layout, {luminaire.key: luminaire})), receivers))


def evaluate_at(room, centres, points):
    room.calculation.points = codec.dumps(np.array(points, float))
    return api.evaluate(room, [api.Placement(*centre) for centre in centres])


def ours(room, role=tags.LUMINAIRE):
    return tags.objects_of(room.id_data, room.uid, role)


def census():
    """The names of all data-blocks that a run could add or remove."""
    kinds = ("objects", "meshes", "lights", "materials", "texts", "collections", "scenes", "curves", "images")
    return {kind: sorted(block.name for block in getattr(bpy.data, kind)) for kind in kinds}


def ldt_text(symmetry=1, planes=((100, 80, 0),), c_count=4, sets=((1, 1000, 10),), name="Own", factor=1, ratio=0):
    """A small EULUMDAT file with γ at 0°, 45° and 90°."""
    lines = ["Maker", 1, symmetry, c_count, 360 / c_count, 3, 45, "", name, "", "", "", 1200, 300, 50, 1100, 250]
    lines += [0, 0, 0, 0, 100, ratio, factor, 0, len(sets)]
    for count, flux, watts in sets:
        lines += [count, "LED", flux, "840", "1B", watts]
    lines += [0] * 10 + [360 / c_count * k for k in range(c_count)] + [0, 45, 90] + [v for p in planes for v in p]
    return "\r\n".join(map(str, lines)) + "\r\n"


def ies_text(horizontal=(0,), planes=((100, 80, 0),), head="IESNA:LM-63-2002", factors="1 1", size="2 0.3 1.2 0"):
    """A small type C IES file with γ at 0°, 45° and 90°."""
    rows = [
        f"1 -1 1 3 {len(horizontal)} 1 {size}",
        f"{factors} 10",
        "0 45 90",
        *(" ".join(map(str, r)) for r in (horizontal, *planes)),
    ]
    return "\n".join([head, "[LUMINAIRE] Own", "[_CRI] 90", "TILT=NONE", *rows]) + "\n"
