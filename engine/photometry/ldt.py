"""EULUMDAT (.ldt): one field a line, blank lines included."""

from dataclasses import replace

import numpy as np

from ..base import limits
from ..base.arrays import Floats
from .fields import Fields, checked, colour_rendering, colour_temperature
from .luminaire import Luminaire, Shape, full_circle
from .remarks import CORRECT_FLUX, is_about_flux, output_remarks

_MIRRORS = {0: (), 1: (), 2: (0.0,), 3: (90.0,), 4: (0.0, 90.0)}  # C planes of symmetry, by the file's indicator
_RATIO_TOLERANCE = 0.05  # share by which the summed intensities may miss the stated output ratio, as coarse angles do
_ANGLE_TOLERANCE = 1e-6  # degrees: keeps a last plane that rounding puts just past its span
_DIRECT_RATIOS = 10  # lines of the format, one for each room index


def read_ldt(lines: list[str], name: str) -> list[Luminaire]:
    """Return one luminaire for each lamp set. Sets are alternatives, and a set's flux is already its total."""
    end = max((i + 1 for i, line in enumerate(lines) if line.strip()), default=0)
    fields = Fields(name, lines[:end], list(range(1, end + 1)))
    manufacturer = fields.text("the maker's name")
    fields.count("the EULUMDAT type indicator", 0, 4)
    symmetry = fields.count("the symmetry indicator", 0, 4)
    c_count = fields.count("the number of C planes", 1, limits.ANGLES)
    fields.text("the C spacing")
    gamma_count = fields.count("the number of γ angles", 2, limits.ANGLES)
    _, _, title, number, _, _ = (fields.text("the luminaire's description") for _ in range(6))
    length, width, height = (_metres(fields) for _ in range(3))
    lit_length, lit_width, *sides = (_metres(fields) for _ in range(6))
    fields.text("the downward flux fraction")
    output_ratio = fields.number("the light output ratio", blank=0) / 100
    factor = fields.number("the conversion factor", blank=1) or 1.0
    tilt = fields.number("the tilt", -360, 360, blank=0)
    set_count = fields.count("the number of lamp sets", 1, limits.LAMP_SETS)
    sets = [_lamp_set(fields) for _ in range(set_count)]
    for _ in range(_DIRECT_RATIOS):
        fields.text("the direct ratios")
    c_angles = _stored_planes(fields.angles("C angles", c_count, 0, 360), symmetry, fields)
    gamma_angles = fields.angles("γ angles", gamma_count, 0, 180)
    stored = fields.intensities(len(c_angles), gamma_count)
    c_angles, per_klm = full_circle(c_angles, stored, _MIRRORS[symmetry])

    opening = plan_shape(lit_length, lit_width, 0)
    body = plan_shape(length, width, height) if length else opening
    base = Luminaire(title or number, c_angles, gamma_angles, per_klm, body, opening, tuple(sides))
    scale, warnings = _conversion(base.flux / 1000, output_ratio, factor, name)
    if tilt:
        warnings.append(f"{name} was measured at a tilt of {tilt:g}°. Its angles are used as they stand.")
    base = replace(base, manufacturer=manufacturer)
    luminaires: list[Luminaire] = []
    sets_with_flux = [each for each in sets if each[1]]
    for lamp, flux, kelvin, ra, watts in sets_with_flux or sets:
        label = f"{base.name} ({lamp}, {flux:g} lm)" if luminaires else base.name
        rated = replace(base, name=label, candela=per_klm * scale * flux / 1000, watts=watts, ra=ra, kelvin=kelvin)
        remarks = [] if any(map(is_about_flux, warnings)) else output_remarks(name, rated.flux, flux)
        rated = replace(rated, lamp_flux=flux, warnings=(*warnings, *remarks))
        luminaires.append(checked(rated, fields))
    return luminaires


def _metres(fields: Fields) -> float:
    """Read a size, which the file gives in millimetres."""
    return fields.number("a size", blank=0) / 1000


def _lamp_set(fields: Fields) -> tuple[str, float, float | None, float | None, float]:
    fields.text("the number of lamps")
    lamp = fields.text("the lamp type")
    flux = fields.number("the lamps' flux")
    kelvin = colour_temperature(fields.text("the light colour"))
    ra = colour_rendering(fields.text("the Ra"))
    return lamp, flux, kelvin, ra, fields.number("the wattage", blank=0)


def plan_shape(length: float, width: float, height: float) -> Shape:
    """Return a shape from metres. Length lies along C90–C270, and a width of zero means round."""
    return Shape(width or length, length, height, round=not width)


def _stored_planes(c_angles: Floats, symmetry: int, fields: Fields) -> Floats:
    """Return the C angles of the planes that the file holds, in its order."""
    if symmetry < 2:
        return c_angles[:1] if symmetry else c_angles
    start, span = {2: (0, 180), 3: (270, 180), 4: (0, 90)}[symmetry]
    past_start = np.unique((c_angles - start) % 360)
    stored = past_start[past_start <= span + _ANGLE_TOLERANCE]
    if len(stored) < 2:
        raise fields.error(f"the C angles do not suit symmetry {symmetry}")
    return np.asarray(stored + start)


def _conversion(integral: float, stated: float, factor: float, name: str) -> tuple[float, list[str]]:
    """Readers disagree on the conversion factor, so apply it only where that agrees with the stated output ratio."""
    scale = factor if abs(integral * factor - stated) < abs(integral - stated) and stated else 1.0
    warnings = []
    if factor != 1:
        choice = "applied" if scale == factor else "not applied"
        warnings.append(f"{name} has a conversion factor of {factor:g}, {choice} in view of its light output ratio.")
    if stated and abs(integral * scale / stated - 1) > _RATIO_TOLERANCE:
        warnings.append(
            f"The intensities in {name} add up to {integral * scale:.0%} of the lamp flux, but the file states "
            f"{stated:.0%}. {CORRECT_FLUX}"
        )
    return scale, warnings
