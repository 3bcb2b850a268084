"""Several aimed lights as one luminaire, which has one distribution and one luminous area."""

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats, norm, transform
from ..luminaire import LONGEST_BODY, Luminaire
from ..remarks import CORRECT_FLUX, CORRECT_OPENING
from .aims import compose
from .emitters import Beam, Light, agree, as_measured
from .geometry import Geometry, with_simple_shape

_LEVEL = np.cos(np.radians(5))  # an axis that leans less keeps its luminous area, to within what UGR can show
_ONE_PLACE = 0.1  # m between emitters that a room's lighting cannot tell apart
_DOWNWARD = 0.05  # share of a light's flux below the horizontal past which it takes part in glare
_AIM_DECIMALS = 6  # to which rotations must agree to be the same
_GAMMA_ANGLES = np.linspace(0, 180, 361)  # steps of 0.5°
_C_ANGLES = np.linspace(0, 360, 145)  # steps of 2.5°, as in the finest files
_TILTED_C_ANGLES = np.linspace(0, 360, 361)  # steps of 1°, as a tilted narrow beam crosses few C planes


def assemble(lights: list[Light], geometry: Geometry, name: str) -> Luminaire:
    """Return the sum of the lights, one for each of the geometry's seats, sized as the one that sends most down."""
    lights, warnings = _unswapped(lights, name)
    seats = geometry.seats
    downward = [_downward_flux(light, seat.aim) for light, seat in zip(lights, seats, strict=True)]
    main = int(np.argmax(np.round(downward)))
    # A model's heading is arbitrary, so the main light's C0 stays the luminaire's.
    heading = seats[main].aim
    frame = heading.T if np.isclose(heading[2, 2], 1) and geometry.simple is None else np.eye(3)
    aims = [compose(frame, seat.aim) for seat in seats]
    beams = [
        [replace(b, aim=compose(aim, b.aim)) for b in light.beams] for light, aim in zip(lights, aims, strict=True)
    ]
    leading = max(beams[main], key=lambda beam: beam.flux)
    whole = _summed(_sized_as(leading), [beam for own in beams for beam in own])

    places = [transform(seat.place, frame) for seat in seats if seat.place is not None]
    spread = np.ptp(places, axis=0) if places else np.zeros(3)
    whole = _spanning(whole, spread)
    if geometry.simple is not None:
        whole = with_simple_shape(whole, geometry.simple, name)
    if norm(spread) > _ONE_PLACE:
        cause = f"The {len(seats)} emitters of {name} are {norm(spread):.2f} m apart, but shine from one place here"
        warnings.append(f"{cause}. Check the light on surfaces near the luminaire.")
    glaring = sum(down > _DOWNWARD * light.flux for down, light in zip(downward, lights, strict=True))
    if glaring > 1 and geometry.simple is None:
        cause = f"{name} has {glaring} emitters that shine down, but UGR takes the luminous area of one"
        warnings.append(f"{cause}, and may be too high. {CORRECT_OPENING}")
    if np.abs(leading.aim).max(axis=0).min() < _LEVEL or abs(leading.aim[2, 2]) < _LEVEL:
        cause = f"{name} turns or tilts its emitter. The light follows, but the luminous area stays level and square"
        warnings.append(f"{cause} to the body, so UGR is approximate. Check it against the data sheet.")

    warnings = [*(warning for light in lights for warning in light.warnings), *geometry.warnings, *warnings]
    watts = [light.watts for light in lights if light.watts]
    return replace(
        whole,
        watts=sum(watts) if len(watts) == len(lights) else None,
        ra=min((light.ra for light in lights if light.ra), default=None),
        kelvin=lights[main].kelvin,
        lamp_flux=None,
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _unswapped(lights: list[Light], name: str) -> tuple[list[Light], list[str]]:
    """Use the files' own figures where each rated flux is that of another emitter's file: the maker mixed them up."""
    if any(len(light.beams) > 1 for light in lights):
        return lights, []
    rated = [light.flux for light in lights]
    measured = [light.beams[0].measured.flux for light in lights]
    if all(map(agree, rated, measured)) or not all(map(agree, sorted(rated), sorted(measured))):
        return lights, []
    cause = f"The ratings in {name} disagree with its photometry, which is used: its emitters' fluxes are exchanged"
    return [as_measured(light) for light in lights], [f"{cause}. {CORRECT_FLUX}"]


def _downward_flux(light: Light, aim: Floats) -> float:
    """Return roughly the lumens below the horizontal. It is exact for beams whose axis is vertical."""
    total = 0.0
    for beam in light.beams:
        upright = (1 + compose(aim, beam.aim)[2, 2]) / 2
        upward = beam.measured.upward_share
        total += beam.flux * (upright * (1 - upward) + (1 - upright) * upward)
    return total


def _sized_as(beam: Beam) -> Luminaire:
    """Return a beam's file with its sizes turned as the beam is, to the nearest quarter turn in plan."""
    measured = beam.measured
    outward = np.array([[1.0, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])
    if abs(beam.aim[2, 2]) < _LEVEL:
        return measured
    own = transform(outward, beam.aim.T)
    faces = np.round(np.arctan2(own[:, 1], own[:, 0]) / (np.pi / 2)).astype(int) % 4
    turned = measured.with_body_turned() if faces[0] % 2 else measured
    return replace(turned, sides=tuple(measured.sides[face] for face in faces))


def _summed(base: Luminaire, beams: list[Beam]) -> Luminaire:
    """Return `base` with the beams' distribution."""
    distinct: dict[tuple[Luminaire, bytes], Beam] = {}
    for beam in beams:
        rounded = np.round(beam.aim, _AIM_DECIMALS) + 0.0  # adding zero turns −0 into 0
        key = beam.measured, rounded.tobytes()
        distinct[key] = replace(beam, flux=beam.flux + distinct[key].flux) if key in distinct else beam
    beams = list(distinct.values())
    if len(beams) == 1 and np.allclose(beams[0].aim, np.eye(3)):
        return replace(base, candela=base.candela * (beams[0].flux / beams[0].measured.flux))

    is_tilted = not all(np.isclose(abs(beam.aim[2, 2]), 1) for beam in beams)
    c_angles = _TILTED_C_ANGLES if is_tilted else _C_ANGLES
    c, gamma = np.meshgrid(np.radians(c_angles), np.radians(_GAMMA_ANGLES), indexing="ij")
    directions = np.stack([np.sin(gamma) * np.cos(c), np.sin(gamma) * np.sin(c), -np.cos(gamma)], axis=-1)
    candela = np.zeros(c.shape)
    for beam in beams:
        candela += beam.measured.towards(transform(directions, beam.aim.T)) * (beam.flux / beam.measured.flux)
    whole = replace(base, c_angles=c_angles, gamma_angles=_GAMMA_ANGLES, candela=candela)
    if not whole.flux:
        raise ValueError("a beam is too narrow to be aimed")
    # Resampling blurs a sharp edge, which must not change the lumens.
    return replace(whole, candela=candela * (sum(beam.flux for beam in beams) / whole.flux))


def _spanning(luminaire: Luminaire, spread: Floats) -> Luminaire:
    """Return the luminaire with a body that holds emitters whose centres are `spread` (3,) metres apart."""
    if not _ONE_PLACE < norm(spread[:2]) < LONGEST_BODY:
        return luminaire
    body, opening = luminaire.body, luminaire.opening
    x = max(body.x, float(spread[0]) + opening.x)
    y = max(body.y, float(spread[1]) + opening.y)
    return replace(luminaire, body=replace(body, x=x, y=y, round=body.round and x == y))
