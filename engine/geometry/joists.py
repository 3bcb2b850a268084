"""Ceilings of exposed joists or rafters, under which luminaires are mounted as there is no flat piece between."""

import numpy as np

from ..base.arrays import UP, Floats
from .rays import Tracer

_OFFSETS = np.linspace(-1.0, 1.0, 41)  # m along each axis, closer than a joist is wide
_DEPTHS = (0.06, 0.4)  # m: a smaller step is a joint, and a larger one a beam
_TWO_JOISTS = 4  # steps
_SPANNED, _ALONG = 0.5, 0.3  # m from its centre: a luminaire is fixed to a joist so near, and reaches so far along it
RAYS = 2 * len(_OFFSETS)


def under_joists(tracer: Tracer, starts: Floats) -> Floats:
    """Return the height (n,) of a level luminaire under the joists above some points (n, 3), or NaN with none."""
    probes = starts[:, None, None] + np.eye(3)[:2, None] * _OFFSETS[:, None]
    heights = probes[..., 2] + tracer.distance(probes.reshape(-1, 3), UP).reshape(probes.shape[:-1])
    heights = np.where(np.isfinite(heights), heights, np.nan)
    steps = np.abs(np.diff(heights, axis=-1))
    counts = ((steps > _DEPTHS[0]) & (steps < _DEPTHS[1])).sum(axis=-1)
    index, axis, middle = np.arange(len(starts)), counts.argmax(axis=1), heights[:, 0, len(_OFFSETS) // 2]
    near = np.where(np.abs(heights - middle[:, None, None]) < _DEPTHS[1], heights, np.inf)
    soffit = near[index, axis][:, np.abs(_OFFSETS) <= _SPANNED].min(axis=1)
    fall = middle - near[index, 1 - axis][:, np.abs(_OFFSETS) <= _ALONG].min(axis=1)
    return np.where((counts.max(axis=1) >= _TWO_JOISTS) & np.isfinite(middle), soffit - fall, np.nan)
