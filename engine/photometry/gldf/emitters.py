"""One light emitter's light and ratings: its photometric files, overruled by its light source or equipment."""

from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from ...base.arrays import Floats
from ...base.text import to_number
from ..fields import real_watts
from ..luminaire import Luminaire
from ..remarks import CORRECT_FLUX, is_about_flux
from .aims import emitter_aim
from .archive import Archive, attribute, name_of, rating

AGREEMENT = 0.02  # share within which a rated flux only repeats another figure, rounded
_POWER_DISAGREEMENT = 0.1  # share past which two wattages differ by more than rounding or a driver's tolerance
_MOST_LIGHT_SOURCES = 1000  # in one emitter: keeps a damaged count from giving absurd figures
_BEST_RA = 100
_SOURCE_KINDS = {
    "fixedLightSourceId": "FixedLightSource",
    "changeableLightSourceId": "ChangeableLightSource",
    "multiChannelLightSourceId": "MultiChannelLightSource",
    "lightSourceId": "LightSource",
}


@dataclass(frozen=True, eq=False)
class Beam:
    """A photometric file's distribution at `flux` lumens, turned by `aim` (3, 3)."""

    measured: Luminaire
    flux: float
    aim: Floats


@dataclass(frozen=True, eq=False)
class Light:
    """A light emitter, with one beam for each channel. Ratings that neither it nor its files give are None."""

    label: str
    beams: tuple[Beam, ...]
    watts: float | None
    ra: float | None
    kelvin: float | None
    warnings: tuple[str, ...]

    @property
    def flux(self) -> float:
        """The lumens of all beams."""
        return sum(beam.flux for beam in self.beams)


def is_emergency_only(emitter: Element) -> bool:
    """Tell whether a light emitter is dark outside emergencies."""
    return emitter.get("emergencyBehaviour") == "EmergencyOnly"


def light_emitters(emitter: Element) -> list[Element]:
    """Return an `Emitter`'s alternatives that give light, as sensors do not."""
    return [child for child in emitter if child.tag.endswith("LightEmitter")]


def read_light(archive: Archive, emitter: Element) -> Light:
    """Return what a fixed, changeable or multi-channel light emitter gives."""
    equipment_id = attribute(emitter, "equipmentId")
    equipment = archive.follow("Equipment", equipment_id) if equipment_id else None
    holder = emitter if equipment is None else equipment
    source = _light_source(archive, holder)
    stated_count = to_number(attribute(holder, "lightSourceCount") or "") or 1
    count = min(max(stated_count, 1), _MOST_LIGHT_SOURCES)
    lamps = None
    if equipment is not None:
        lamps = rating(equipment, "RatedLuminousFlux") or _times(source, "LuminousFlux", count)
    channels = [] if source is None else source.findall("Channels/Channel")
    aim, is_ambiguous = emitter_aim(emitter)

    beams, warnings = [], []
    for channel in channels or [emitter]:
        measured = archive.photometry(attribute(channel, "photometryId"))
        if lamps:
            flux, remarks = _flux_of_lamps(measured, lamps, archive.name)
        else:
            flux, remarks = _rated_flux(measured, rating(channel, "RatedLuminousFlux"), archive.name)
        beams.append(Beam(measured, flux, aim))
        warnings += remarks
    if len(beams) > 1:
        cause = f"{archive.name} has {len(beams)} colour channels, which are all counted at full output"
        warnings.append(f"{cause}, though its driver may not allow that. {CORRECT_FLUX}")
    if is_ambiguous:
        cause = f"{archive.name} rotates an emitter by angles whose order or sense GLDF leaves open"
        warnings.append(f"{cause}. Check which way its beam leans.")

    rated_watts = rating(equipment, "RatedInputPower") or _times(source, "InputPower", count)
    watts, remarks = _watts(beams, rated_watts, archive.name, equipment is not None)
    ra, kelvin = _colour(source, beams)
    label = name_of(emitter) or _equipment_label(archive, holder, source, count)
    light = Light(label, tuple(beams), watts, ra, kelvin, (*warnings, *remarks))
    return _in_emergency(light, holder, archive.name) if is_emergency_only(emitter) else light


def as_measured(light: Light) -> Light:
    """Return a light of one beam with the flux, watts and warnings of its photometric file."""
    beam = light.beams[0]
    measured = beam.measured
    return replace(light, beams=(replace(beam, flux=measured.flux),), watts=measured.watts, warnings=measured.warnings)


def agree(first: float, second: float) -> bool:
    """Tell whether two positive figures are the same but for rounding."""
    return abs(first / second - 1) <= AGREEMENT


def _light_source(archive: Archive, holder: Element) -> Element | None:
    for reference, tag in _SOURCE_KINDS.items():
        if identifier := attribute(holder, reference):
            return archive.follow(tag, identifier)
    return None


def _times(source: Element | None, quantity: str, count: float) -> float | None:
    """Return a rated quantity of so many light sources."""
    each = rating(source, f"Rated{quantity}")
    return each and each * count


def _flux_of_lamps(measured: Luminaire, lamps: float, name: str) -> tuple[float, list[str]]:
    """Return the lumens that leave with changeable lamps of `lamps` lumens in all, and the warnings."""
    if not measured.lamp_flux:
        return _rated_flux(measured, lamps, name)
    return lamps * measured.flux / measured.lamp_flux, list(measured.warnings)


def _rated_flux(measured: Luminaire, rated: float | None, name: str) -> tuple[float, list[str]]:
    """Return the lumens that leave an emitter rated at `rated` lumens, and the warnings."""
    if rated is None or agree(rated, measured.flux):
        return measured.flux, list(measured.warnings)
    if measured.lamp_flux and agree(rated, measured.lamp_flux):
        cause = f"{name} rates {rated:.0f} lm, which only repeats the lamp flux of its photometry"
        effect = f"The output ratio of {measured.flux / measured.lamp_flux:.0%} leaves {measured.flux:.0f} lm"
        return measured.flux, [*measured.warnings, f"{cause}. {effect}. {CORRECT_FLUX}"]
    others = [warning for warning in measured.warnings if not is_about_flux(warning)]
    scaled = f"{name} rates {rated:.0f} lm, so its measured {measured.flux:.0f} lm are scaled. {CORRECT_FLUX}"
    return rated, [*others, scaled]


def _watts(beams: list[Beam], rated: float | None, name: str, has_equipment: bool) -> tuple[float | None, list[str]]:
    """Return the rated watts, or else the files' in proportion to the flux, and the warnings."""
    rated = real_watts(rated, sum(beam.flux for beam in beams))
    if not all(beam.measured.watts for beam in beams):
        return rated, []
    measured = sum((beam.measured.watts or 0) * beam.flux / beam.measured.flux for beam in beams)
    is_scaled = not all(agree(beam.flux, beam.measured.flux) for beam in beams)
    if rated is None:
        estimate = f"{name} rates no wattage, so {measured:.1f} W is estimated from its flux. Enter the watts."
        return measured, [estimate] if is_scaled else []
    is_comparable = len(beams) == 1 and not is_scaled and not has_equipment
    if is_comparable and abs(rated / measured - 1) > _POWER_DISAGREEMENT:
        cause = f"{name} rates {rated:g} W, which is used, but its photometry states {measured:g} W"
        return rated, [f"{cause}. Check the data sheet."]
    return rated, []


def _colour(source: Element | None, beams: list[Beam]) -> tuple[float | None, float | None]:
    """Return Ra and kelvin: the light source's, or else those of the strongest beam's file."""
    measured = max(beams, key=lambda beam: beam.flux).measured
    ra = rating(source, ".//ColorRenderingIndex")
    kelvin = rating(source, ".//CorrelatedColorTemperature")
    return ra if ra and ra <= _BEST_RA else measured.ra, kelvin or measured.kelvin


def _equipment_label(archive: Archive, holder: Element, source: Element | None, count: float) -> str:
    """Return the names of the light sources and their control gear."""
    lamps = name_of(source)
    if lamps and count > 1:
        lamps = f"{count:g} × {lamps}"
    gear_id = attribute(holder, "controlGearId")
    gears = (gear for gear in archive.root.iter("ControlGear") if gear.get("id") == gear_id)
    return ", ".join(filter(None, (lamps, name_of(next(gears, None)))))


def _in_emergency(light: Light, holder: Element, name: str) -> Light:
    """Return an emergency-only light at the flux that it has on its battery, where that is stated."""
    stated = rating(holder, "EmergencyRatedLuminousFlux")
    share = stated / light.flux if stated else rating(holder, "EmergencyBallastLumenFactor") or 1.0
    beams = tuple(replace(beam, flux=beam.flux * share) for beam in light.beams)
    warning = f"This lamp set of {name} is lit only in an emergency. Choose another for everyday lighting."
    return replace(light, beams=beams, warnings=(*light.warnings, warning))
