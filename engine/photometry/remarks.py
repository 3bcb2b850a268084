"""Warnings about figures that users can correct, and which of them a correction answers."""

_WHERE = "under Luminaire > Ratings and Prices"
CORRECT_FLUX = f"Check the lumens against the data sheet, and correct them {_WHERE}."
CORRECT_OPENING = f"Correct the luminous area {_WHERE}."
# Warnings are saved as text, so these phrases tell their subjects apart.
_FLUX_PHRASES = ("Check the lumens", " lm/W")
_WATTS_PHRASES = ("wattage", " lm/W")
_OPENING_PHRASES = (CORRECT_OPENING, "gives no luminous area")
_EFFICACIES = (3, 250)  # lm/W: less than a filament lamp gives in a poor housing, and more than any white luminaire
_OUTPUT_RATIOS = (0.1, 1.1)  # no room luminaire keeps more in; a lamp that runs better in its housing gains no more


def is_about_flux(warning: str) -> bool:
    """Tell whether a corrected flux answers a warning."""
    return any(phrase in warning for phrase in _FLUX_PHRASES)


def is_about_watts(warning: str) -> bool:
    """Tell whether entered watts answer a warning."""
    return any(phrase in warning for phrase in _WATTS_PHRASES)


def is_about_opening(warning: str) -> bool:
    """Tell whether a corrected luminous area answers a warning."""
    return any(phrase in warning for phrase in _OPENING_PHRASES)


def efficacy_remarks(name: str, flux: float, watts: float | None) -> list[str]:
    """Return a warning if no real luminaire gives these lumens for these watts."""
    least, most = _EFFICACIES
    if not watts or least <= flux / watts <= most:
        return []
    cause = f"{name} gives {flux:.0f} lm for {watts:g} W, and {flux / watts:.1f} lm/W is implausible."
    return [f"{cause} Check the lumens and watts against the data sheet, and correct them {_WHERE}."]


def output_remarks(name: str, flux: float, lamp_flux: float | None) -> list[str]:
    """Return a warning if the lumens that leave a luminaire cannot come from those of its lamps."""
    least, most = _OUTPUT_RATIOS
    if not lamp_flux or least <= flux / lamp_flux <= most:
        return []
    cause = f"The intensities in {name} add up to {flux:.0f} lm, an implausible {flux / lamp_flux:.0%}"
    return [f"{cause} of the {lamp_flux:.0f} lm that it states for its lamps. {CORRECT_FLUX}"]
