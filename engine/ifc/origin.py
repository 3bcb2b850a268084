"""The false origin, which brings a far or turned model to where float32 holds it well and its walls follow the axes."""

from dataclasses import replace

import numpy as np

from ..base.arrays import Floats, norm, transform
from ..geometry.outline import main_angle
from ..geometry.surfaces import WALL_NORMAL_Z, Frame, face_normals
from .building import SPACE, Body, Element

FAR = 1000.0  # m, as in Bonsai: within this, float32 is good to 0.03 mm
_LEAST_TURN = 0.01  # degrees: under 2 mm in 10 m


def false_origin(elements: list[Element]) -> Frame:
    """Return the scene's frame in IFC world metres, from where the spaces lie and how their sides run."""
    corners = np.concatenate([element.corners() for element in elements if element.ifc_class == SPACE])
    centre = np.round(np.median(corners.reshape(-1, 3), axis=0))
    is_far = np.abs(centre) > FAR
    origin = np.where([is_far[:2].any(), is_far[:2].any(), is_far[2]], centre, 0.0) + 0.0
    normals = face_normals(corners)
    sides = normals[np.abs(normals[:, 2]) < WALL_NORMAL_Z * norm(normals)]
    angle = round(main_angle(sides, norm(sides)), 3) if len(sides) else 0.0
    return Frame(tuple(origin.tolist()), angle if abs(angle) > _LEAST_TURN else 0.0)


def moved_into(frame: Frame, elements: list[Element]) -> list[Element]:
    """Return elements in a frame. A body that is drawn far from its own origin gets a new one."""
    to_frame = np.linalg.inv(frame.matrix)
    centred = {body: _centred(body) for body in {element.body for element in elements}}
    moved = []
    for element in elements:
        body, centre = centred[element.body]
        matrix = element.matrix.copy()
        matrix[:3, 3] = transform(centre, element.matrix)
        moved.append(replace(element, body=body, matrix=np.einsum("ij,jk", to_frame, matrix)))
    return moved


def _centred(body: Body) -> tuple[Body, Floats]:
    """Return a body near its origin, and the point (3,) that has become that."""
    centre = np.round(body.vertices.mean(axis=0))
    if np.abs(centre).max() < FAR:
        return body, np.zeros(3)
    return replace(body, vertices=body.vertices - centre), centre
