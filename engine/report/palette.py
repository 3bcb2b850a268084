"""False colours. The ramp follows viridis (van der Walt and Smith, CC0), whose lightness rises evenly."""

import math

import numpy as np

from ..base.arrays import Floats
from ..base.units import METRIC, Units
from ..design.result import Result

_RAMP = np.array([
    (68, 1, 84), (71, 44, 122), (59, 81, 139), (44, 113, 142), (33, 144, 141),
    (39, 173, 129), (92, 200, 99), (170, 220, 50), (253, 231, 37),
]) / 255  # fmt: skip
SHARE_TOP, SHARE_LEVELS = 2.0, np.linspace(0, 2, 9)  # of the target
_PEAK_PERCENTILE = 98  # so that a few bright nodes do not set the scale
_TOP_OVER_TARGET = 1.6  # leaves colours for the light above the target
_NEAR_TARGET = (0.4, 2)  # times the target: a peak outside these would show as one colour, and sets the scale itself
_MOST_STEPS = 8  # in a legend, so that its labels fit
_LEAST_SPAN = 1e-3  # gives an empty span a step too
_ROUNDING = 1e-6  # steps: keeps a round top from being rounded up to the next


def ramp(shares: Floats) -> Floats:
    """Return sRGB (..., 3) for shares of the scale from 0 to 1."""
    return np.stack([np.interp(shares, np.linspace(0, 1, len(_RAMP)), channel) for channel in _RAMP.T], axis=-1)


def to_linear(srgb: Floats) -> Floats:
    """Return linear RGB from sRGB, by that standard's transfer function."""
    return np.where(srgb < 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def round_step(span: float, most: int) -> float:
    """Return the smallest round step that divides a span into at most so many parts."""
    power = 10.0 ** math.floor(math.log10(max(span, _LEAST_SPAN) / most))
    return next(power * k for k in (1, 2, 2.5, 5, 10) if power * k * most >= span)


def maintained_picture(result: Result) -> Floats:
    """Return maintained lux (y, x) on the site's raster."""
    return result.option.picture * result.targets.maintenance_factor


def scale_top(result: Result, units: Units = METRIC) -> float:
    """Return the lux at the top of the scale. It follows the target, so that colours hold still during editing."""
    peak = float(np.percentile(maintained_picture(result), _PEAK_PERCENTILE))
    target = result.targets.lux or 0
    low, high = _NEAR_TARGET
    wanted = _TOP_OVER_TARGET * target if low * target < peak <= high * target else max(peak, 1)
    return _round_top(wanted, units)


def common_top(targets: list[float], units: Units) -> float:
    """Return the lux at the top of one scale for rooms with some targets."""
    return _round_top(_TOP_OVER_TARGET * max(targets), units)


def share_top(result: Result) -> float:
    """Return the lux at the top of the scale that shows shares of a room's target, or of its mean if it has none."""
    return SHARE_TOP * max(result.targets.lux or result.assessment.em, 1e-3)


def _round_top(wanted: float, units: Units) -> float:
    step = round_step(wanted / units.size("lx"), _MOST_STEPS) * units.size("lx")
    return math.ceil(wanted / step - _ROUNDING) * step


def levels(top: float, units: Units = METRIC) -> Floats:
    """Return the round lux values from 0 to the top of a scale, for its legend and isolux lines."""
    step = round_step(top / units.size("lx") * (1 - _ROUNDING), _MOST_STEPS) * units.size("lx")
    return np.arange(0, top + step / 1000, step)  # a little past the top, so as to include it
