"""LM-63's luminous shapes, which the signs of width, length and height name. The code differs between editions."""

from dataclasses import replace

from .forms import ELLIPSOID, PLATE, TUBE_X, TUBE_Y, UPRIGHT
from .luminaire import Luminaire, Shape

_SHEET = 0.001  # m of depth for a vertical disc or rectangle, so that it has an area in plan
_SHEET_BODY = 0.02  # m of depth for its housing, about that of the slimmest panels


def with_shape(luminaire: Luminaire, width: float, length: float, height: float, edition: int) -> Luminaire:
    """Return the luminaire with the body and luminous area that signed sizes in metres stand for.

    Length lies along C0. `edition` is the year of the standard that the file follows.
    """
    if height < 0 and min(width, length) <= 0 and (width or length):
        form, x, y = _curved(width, length, -height, edition)
    else:
        form, x, y = _upright(width, length, height, edition)
    is_round = form == ELLIPSOID or (form == UPRIGHT and min(width, length) < 0)
    body = Shape(x, y, abs(height), is_round)
    opening = Shape(x, y, 0, is_round)
    if form != UPRIGHT:
        body = replace(body, x=x or _SHEET_BODY, y=y or _SHEET_BODY)
        opening = replace(opening, x=x or _SHEET, y=y or _SHEET)
    return replace(luminaire, body=body, opening=opening, sides=(abs(height),) * 4, form=form)


def _curved(width: float, length: float, height: float, edition: int) -> tuple[str, float, float]:
    """Return the form, and the metres along C0 and C90, of a shape that is round in elevation."""
    x, y = abs(length), abs(width)
    if width < 0 and length < 0:
        return ELLIPSOID, x, y
    if width == 0 and length > 0:
        return TUBE_X, x, height
    if length == 0 and width > 0:
        return TUBE_Y, height, y
    # One size in plan is negative. From 2002 the other is the length of a cylinder, which is zero for a disc.
    is_ellipsoid = edition == 1995 or (edition < 1995 and not (x and y))
    if is_ellipsoid:
        return ELLIPSOID, x or y, y or x
    return (TUBE_X if width < 0 else TUBE_Y), x, y


def _upright(width: float, length: float, height: float, edition: int) -> tuple[str, float, float]:
    """Return the form, and the metres along C0 and C90, of a shape whose height is not marked as round."""
    x, y = abs(length), abs(width)
    if edition < 1995 and width < 0 < length and height:
        return ELLIPSOID, x, y
    if min(width, length) < 0:
        return UPRIGHT, x or y, y or x
    is_plate = height > 0 and bool(x) != bool(y)
    return (PLATE if is_plate else UPRIGHT), x, y
