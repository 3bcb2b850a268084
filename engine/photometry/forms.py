"""The solids that a luminous area may have, and the area that each shows from a direction."""

import numpy as np

from ..base.arrays import Floats

# These values are saved in .blend files.
UPRIGHT = ""  # a box or an upright cylinder, which may have no height
PLATE = "plate"  # a vertical rectangle
ELLIPSOID = "ellipsoid"
TUBE_X = "tube_x"  # a cylinder that lies along C0; a very short one is a vertical disc
TUBE_Y = "tube_y"  # the same along C90


def turned_form(form: str) -> str:
    """Return the form after a quarter turn in plan."""
    return {TUBE_X: TUBE_Y, TUBE_Y: TUBE_X}.get(form, form)


def curved_area(form: str, size: tuple[float, float, float], directions: Floats) -> Floats:
    """Return the m² (...) that an ellipsoid or a tube shows along unit vectors (..., 3).

    `size` is its extent in metres along C0, along C90 and upward.
    """
    x, y, z = np.moveaxis(directions, -1, 0)
    along_x, along_y, height = size
    # What each pair of faces of the enclosing box shows.
    face_x = along_y * height * np.abs(x)
    face_y = along_x * height * np.abs(y)
    face_z = along_x * along_y * np.abs(z)
    if form == TUBE_X:
        return np.asarray(np.pi / 4 * face_x + np.hypot(face_y, face_z))
    if form == TUBE_Y:
        return np.asarray(np.pi / 4 * face_y + np.hypot(face_x, face_z))
    return np.asarray(np.pi / 4 * np.sqrt(face_x**2 + face_y**2 + face_z**2))
