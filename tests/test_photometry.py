import io
import json
import zipfile

import numpy as np
import pytest
from helpers import diffuse, ies_text, isotropic, ldt_text
from hypothesis import given, settings
from hypothesis import strategies as st

from lumplace.engine.base import codec, limits
from lumplace.engine.base.errors import FileError, LumPlaceError
from lumplace.engine.light.sources import emitted_directions
from lumplace.engine.photometry.files import open_luminaires, parse, read_luminaires
from lumplace.engine.photometry.generic import GENERIC_NAMES, generic_luminaire
from lumplace.engine.photometry.luminaire import Luminaire

seeded = settings(derandomize=True, deadline=None, max_examples=150, database=None)


def ldt(**changes):
    return parse(ldt_text(**changes).encode(), "own.ldt")


def ies(**changes):
    return parse(ies_text(**changes).encode(), "own.ies")[0]


def around(luminaire, *c):
    return luminaire.intensity(np.array(c, float), np.array(45.0)).round(3).tolist()


def gldf(xml=None, rated=(), **members):
    emitters = "".join(
        f'<Emitter id="e{i}"><FixedLightEmitter><PhotometryReference photometryId="p{i}"/>'
        f"{f'<RatedLuminousFlux>{rated[i]}</RatedLuminousFlux>' if rated else ''}</FixedLightEmitter></Emitter>"
        f'<Photometry id="p{i}"><PhotometryFileReference fileId="f{i}"/></Photometry><File id="f{i}">{name}.ldt</File>'
        for i, name in enumerate(members)
    )
    uses = "".join(f'<EmitterReference emitterId="e{i}"/>' for i in range(len(members)))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("product.xml", xml or f"<Root>{emitters}<Variants><Variant>{uses}</Variant></Variants></Root>")
        for name, text in members.items():
            archive.writestr(f"ldc/{name}.ldt", text)
    return packed.getvalue()


def test_flux_has_its_closed_forms():
    assert diffuse(1000).flux == pytest.approx(1000 * np.pi, rel=1e-4)
    assert isotropic(5000).flux == pytest.approx(5000, rel=1e-4)
    assert isotropic(5000).upward_share == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("symmetry", "stored", "at_c0_to_c270"),
    [
        (0, (1, 2, 3, 4), [1, 2, 3, 4]),
        (1, (1,), [1] * 4),
        (2, (1, 2, 3), [1, 2, 3, 2]),
        (3, (4, 1, 2), [1, 2, 1, 4]),
        (4, (1, 2), [1, 2, 1, 2]),
    ],
)
def test_ldt_symmetries(symmetry, stored, at_c0_to_c270):
    assert around(ldt(symmetry=symmetry, planes=[(5, v, 0) for v in stored])[0], 0, 90, 180, 270) == at_c0_to_c270


def test_lamp_sets_are_alternatives_and_their_flux_is_already_the_total():
    first, second = ldt(sets=((4, 2000, 20), (-1, 3000, 35)))
    assert (around(first, 0), first.watts, around(second, 0), second.watts) == ([160], 20, [240], 35)
    assert (first.ra, first.kelvin) == (80, 4000)


def test_length_lies_along_c90_in_ldt_and_along_c0_in_ies():
    assert (ldt()[0].body.x, ldt()[0].body.y) == (0.3, 1.2)
    assert (ies().body.x, ies().body.y) == (1.2, 0.3)
    assert ies().with_body_turned().body.x == 0.3


def test_a_conversion_factor_is_applied_only_where_the_output_ratio_agrees():
    ratio = ldt()[0].flux / 10
    assert around(ldt(factor=2, ratio=2 * ratio)[0], 0) == [160]
    assert around(ldt(factor=2, ratio=ratio)[0], 0) == [80]
    assert "add up to" in ldt(ratio=3 * ratio)[0].warnings[0]


@pytest.mark.parametrize(
    ("horizontal", "at_20_160_200_340"),
    [((0, 20, 90), [2, 2, 2, 2]), ((0, 20, 160, 180), [2, 3, 3, 2]), ((90, 160, 200, 270), [2, 2, 3, 3])],
)
def test_ies_mirrors_uneven_angles(horizontal, at_20_160_200_340):
    found = ies(horizontal=horizontal, planes=[(9, k + 1, 0) for k in range(len(horizontal))])
    assert around(found, 20, 160, 200, 340) == at_20_160_200_340


@pytest.mark.parametrize(("head", "candela"), [("IESNA91", 60), ("Any maker, 1986", 60), ("IES:LM-63-2019", 40)])
def test_the_field_after_the_ballast_factor_counts_only_in_old_files(head, candela):
    assert around(ies(head=head, factors="0.5 1.5"), 0) == [candela]


@pytest.mark.parametrize("size", ["1 -1 -1 0", "1 -1 0 0", "1 0 -1 0"])
def test_round_openings_in_feet(size):
    assert ies(size=size).opening.area == pytest.approx(np.pi / 4 * 0.3048**2)


def test_type_b_keeps_the_flux_of_its_own_solid_angle():
    angles = np.linspace(-90, 90, 37)
    table = np.outer(np.cos(np.radians(angles[18:])), np.cos(np.radians(angles))).clip(0) * 1000
    numbers = " ".join(f"{v:.3f}" for v in [*angles, *angles[18:], *table.ravel()])
    found = parse(f"TILT=NONE\n1 -1 1 37 19 2 2 .1 .1 0\n1 1 30\n{numbers}".encode(), "b.ies")[0]
    assert found.flux == pytest.approx(1000 * np.pi, rel=0.005)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Lámpa ÄÖ 120°", each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        ("Oprawa świetlówkowa Łódź", "cp1250"),
        ("ダウンライト", "cp932"),
        ("Светильник", "cp1251"),
    ],
)
def test_names_survive_their_encoding(name, encoding):
    assert parse(ldt_text(name=name).encode(encoding), "own.ldt")[0].name == name


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "  \r\n") + "\x1a",
        lambda text: text.replace("0.3 1.2", "0,3 1,2"),
        lambda text: text.replace("100 80 0", "100,80,0"),
        lambda text: text.replace("TILT=NONE", "TILT=INCLUDE\n1\n2\n0 90\n1 0.9"),
    ],
)
def test_ies_as_other_programs_write_it(change):
    found = parse(change(ies_text()).encode(), "wrongly named.ldt")[0]
    assert (around(found, 0), found.body.x, found.ra) == ([80], 1.2, 90)


def test_placeholder_watts_are_unknown_and_warned_of():
    found = ldt(sets=((1, 5000, 1),), name="")[0]
    assert (found.watts, found.name) == (None, "own")
    assert "wattage" in found.warnings[0]


def test_gldf_adds_its_emitters_and_scales_to_their_rated_flux():
    one = ldt()[0]
    both = parse(gldf(a=ldt_text(), b=ldt_text()), "p.gldf")[0]
    assert (both.flux, both.watts) == (pytest.approx(2 * one.flux, rel=1e-3), 20)
    assert parse(gldf(rated=[900], a=ldt_text()), "p.gldf")[0].flux == pytest.approx(900)


def shown(luminaire, direction):
    return float(luminaire.projected_area(np.array(direction) / np.linalg.norm(direction)))


QUARTER = np.pi / 4


@pytest.mark.parametrize(
    ("year", "size", "from_c0_c90_below"),
    [
        (2002, "-.3 -.3 -.3", [QUARTER * 0.09] * 3),
        (2002, "-.2 -.4 -.1", [QUARTER * 0.02, QUARTER * 0.04, QUARTER * 0.08]),
        (2002, "-.06 1.2 -.06", [QUARTER * 0.0036, 0.072, 0.072]),
        (2019, "1.2 -.06 -.1", [0.12, QUARTER * 0.006, 0.072]),
        (2002, "-.2 -.4 .1", [0.02, 0.04, QUARTER * 0.08]),
        (2002, "-.3 0 -.3", [QUARTER * 0.09, 0, 0]),
        (2002, "0 -.3 -.2", [0, QUARTER * 0.06, 0]),
        (2002, ".3 0 .2", [0.06, 0, 0]),
        (1995, "-.3 0 -.3", [QUARTER * 0.09] * 3),
        (1995, "0 1.2 -.06", [QUARTER * 0.0036, 0.072, 0.072]),
        (1995, "1.2 0 -.06", [0.072, QUARTER * 0.0036, 0.072]),
        (1995, "-.2 .4 .1", [0.02, 0.04, QUARTER * 0.08]),
        (1995, ".2 -.4 -.1", [QUARTER * 0.02, QUARTER * 0.04, QUARTER * 0.08]),
        (1991, "-.2 .4 .1", [QUARTER * 0.02, QUARTER * 0.04, QUARTER * 0.08]),
    ],
)
def test_ies_shapes_show_their_true_areas(year, size, from_c0_c90_below):
    found = ies(head=f"IESNA:LM-63-{year}", size=f"2 {size}")
    axes = [(1, 0, 0), (0, 1, 0), (0, 0, -1)]
    assert [shown(found, axis) for axis in axes] == pytest.approx(from_c0_c90_below, abs=4e-4)
    assert found.body.area >= found.opening.area > 0 and found.body.height and not found.warnings
    assert shown(found.with_body_turned(), axes[1]) == pytest.approx(shown(found, axes[0]))


@pytest.mark.parametrize(
    ("size", "surface"),
    [
        ("-.3 -.3 -.3", np.pi * 0.09),
        ("-.2 1 -.2", np.pi * 0.22),
        ("1 -.2 -.2", np.pi * 0.22),
        ("-.2 -.2 1", np.pi * 0.22),
    ],
)
def test_a_convex_shape_shows_a_quarter_of_its_surface_on_average(size, surface):
    z, c = np.meshgrid(np.linspace(-0.995, 0.995, 200), np.radians(np.arange(0.5, 360)))
    directions = np.stack([np.sqrt(1 - z * z) * np.cos(c), np.sqrt(1 - z * z) * np.sin(c), z], axis=-1)
    assert ies(size=f"2 {size}").projected_area(directions).mean() == pytest.approx(surface / 4, rel=1e-3)


@pytest.mark.parametrize("size", ["2 .001 .001 0", "1 .01 .01 .01", "2 -.001 -.001 -.001", "2 .001 1.2 0"])
def test_a_placeholder_opening_is_no_luminous_area(size):
    found = ies(size=size)
    assert (found.opening.area, shown(found, (1, 1, -1))) == (0, 0)
    assert "placeholder" in found.warnings[0] and "Ratings and Prices" in found.warnings[0]


def test_a_small_opening_is_a_placeholder_only_if_it_is_as_bright_as_a_chip():
    assert ies(size="2 .01 .01 0").opening.area == pytest.approx(1e-4)
    assert ies(size="2 .01 .01 0", factors="5 1").opening.area == 0


@pytest.mark.parametrize(("lumens", "cause"), [(170, "193%"), (9000, "4%"), (400, None), (-1, None)])
def test_flux_is_checked_against_the_stated_lamps(lumens, cause):
    found = parse(ies_text().replace("1 -1 1 3", f"1 {lumens} 1 3").encode(), "own.ies")[0]
    assert [cause in text and "Ratings and Prices" in text for text in found.warnings] == [True] * bool(cause)


def test_an_ldt_that_emits_more_than_its_lamps_is_warned_of():
    assert "implausible 164%" in ldt(planes=[(500, 400, 0)])[0].warnings[0]


@pytest.mark.parametrize(("flux", "watts"), [(10000, 10), (1000, 500)])
def test_implausible_efficacy_is_warned_of(flux, watts):
    (warning,) = ldt(sets=((1, flux, watts),))[0].warnings
    assert "lm/W is implausible" in warning and "Ratings and Prices" in warning


@pytest.mark.parametrize(
    "text",
    [
        "Ra>90 R9>50",
        "R9 ≥ 50, Ra ≥ 90",
        "CRI90(R9=60)",
        "Ra90R9>50",
        "90 Rf 88 Rg 99",
        "R90 L80B50",
        "1A R9>50",
        "CRI 90 3000K 36W",
        "Ra 90, 24 V, 60°",
    ],
)
def test_other_indices_are_not_taken_for_ra(text):
    assert parse(ldt_text().replace("1B", text).encode(), "own.ldt")[0].ra == 90


def test_ra_in_an_ies_description_is_not_r9():
    assert parse(ies_text().replace("[_CRI] 90", "[LAMP] R9>50 CRI 90").encode(), "own.ies")[0].ra == 90


def test_corrections_replace_figures_and_answer_warnings():
    own = ies(size="2 .001 .001 0", factors="10 1")
    fixed = own.corrected(flux=1000, opening=(0.5, 0.2), body=(0.6, 0.3), kelvin=3000)
    assert (len(own.warnings), fixed.warnings) == (2, ())
    assert (fixed.flux, fixed.opening.area, fixed.body.area) == pytest.approx((1000, 0.1, 0.18))
    assert fixed.corrections == (
        f"flux 1000 lm (file: {own.flux:.0f} lm)",
        "luminous area 500 × 200 mm (file: none)",
        "size 600 × 300 mm (file: 1 × 1 mm)",
        "colour temperature 3000 K (file: none)",
    )
    assert own.corrected(kelvin=3000).warnings == own.warnings
    assert "lm/W" in ies().corrected(flux=30000).warnings[0]


def test_corrections_start_from_the_file_even_after_saving():
    own = ldt()[0]
    changes = [{"flux": 500}, {"opening": (0.2, 1)}, {"body": (0.4, 1.3)}, {"kelvin": 3000}, {"kelvin": 2700}]
    assert len({own.key, *(own.corrected(**change).key for change in changes)}) == 6
    saved = codec.loads(Luminaire, codec.dumps(own.corrected(700, (0.1, 1), (0.2, 1), 5000)))
    assert saved.key == own.corrected(700, (0.1, 1), (0.2, 1), 5000).key
    assert saved.corrected(flux=500).key == own.corrected(flux=500).key
    assert (saved.corrected().key, saved.corrected().kelvin, saved.corrected().corrections) == (own.key, 4000, ())
    turned = saved.with_body_turned()
    assert (turned.opening.x, turned.corrected().key) == (1, own.with_body_turned().key)


@pytest.mark.parametrize(
    "change", [{"flux": 0}, {"flux": np.nan}, {"opening": (0, 1)}, {"body": (600, 600)}, {"kelvin": 4}]
)
def test_impossible_corrections_are_refused(change):
    with pytest.raises(LumPlaceError, match="is not possible"):
        ies().corrected(**change)


def test_opening_no_luminaires_is_refused():
    with pytest.raises(LumPlaceError, match="No luminaire"):
        open_luminaires([])


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.ldt", ldt_text()[:-9].encode(), r"line \d+: the file is cut short"),
        ("a.ies", ies_text()[:-5].encode(), "line 9: the file is cut short"),
        ("a.ldt", ldt_text(planes=[(1, "x", 0)]).encode(), "line 51: .* not 'x'"),
        ("a.ldt", ldt_text(planes=[(1, "nan", 0)]).encode(), "should be a number"),
        ("a.ldt", ldt_text(planes=[(9, -5, 0)]).encode(), "negative"),
        ("a.ldt", ldt_text(planes=[(0, 0, 0)]).encode(), "gives no light"),
        ("a.ldt", ldt_text(planes=[(1, 1, 0)] * 2).encode(), "more values"),
        ("a.ies", ies_text().replace("0 45 90", "0 90 45").encode(), "line 7: .* do not rise"),
        ("a.ies", ies_text().replace("1 -1 1 3 1", "1 -1 1 900000000 1").encode(), "outside 2 to 3601"),
        ("a.ies", ies_text(horizontal=(0, 45), planes=[(1, 1, 0)] * 2).encode(), "no known symmetry"),
        ("a.ies", b"<html>Not found</html>", "no TILT"),
        ("a.pdf", b"%PDF-1.7 some text", "not an LDT, IES or GLDF"),
        ("a.ldt", b"\x89PNG\r\n\0\0\0\rIHDR and so on, and so on", "not a text file"),
        ("a.gldf", gldf(a=ldt_text())[:200], "damaged or cut short"),
        ("a.gldf", gldf(xml="<Root><open></Root>"), "line 1: the XML is malformed"),
        ("a.gldf", gldf(xml='<!DOCTYPE r [<!ENTITY a "b">]><Root/>'), "entities"),
        ("a.gldf", gldf(a=" " * (limits.FILE_BYTES + 1)), "size limit"),
        ("a.ldt", b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_refused_by_name_and_cause(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(FileError, match=f"^{name}.*{cause}"):
        read_luminaires(tmp_path / name)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.ies").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(FileError, match="larger than the limit"):
        read_luminaires(tmp_path / "big.ies")


@seeded
@given(st.lists(st.lists(st.integers(1, 9999), min_size=3, max_size=3), min_size=4, max_size=4))
def test_both_formats_give_back_any_table(planes):
    for found in (ldt(symmetry=0, planes=planes)[0], ies(horizontal=(0, 90, 180, 270), planes=planes)):
        assert found.intensity(np.arange(0, 360, 90.0)[:, None], np.array([0, 45, 90.0])) == pytest.approx(
            np.array(planes)
        )


@seeded
@given(st.sampled_from([ldt_text().encode(), ies_text().encode(), gldf(a=ldt_text())]), st.data())
def test_a_damaged_file_is_refused_or_gives_sound_values(whole, data):
    start = data.draw(st.integers(0, len(whole)))
    filling = data.draw(st.binary(max_size=4) | st.sampled_from([b"-1", b"1e308", b"\n", b"0", b"inf", b",", b"99999"]))
    try:
        found = parse(whole[:start] + filling + whole[start + data.draw(st.integers(0, 8)) :], "damaged.ldt")[0]
    except FileError as error:
        assert str(error).startswith("damaged.ldt")
    else:
        assert np.isfinite(found.table).all() and found.table.min() >= 0 and found.flux > 0


@pytest.mark.parametrize("name", GENERIC_NAMES)
def test_generic_luminaires_are_marked_and_survive_saving(name):
    original = generic_luminaire(name)
    copy = codec.loads(Luminaire, codec.dumps(original))
    assert copy.generic and copy.name.startswith("Generic") and (copy.key, copy.flux) == (original.key, original.flux)


def test_emitted_rays_follow_the_distribution():
    leaning = ldt(symmetry=0, planes=[(50, 300, 0), (50, 100, 0), (50, 20, 0), (50, 100, 0)])[0]
    c, gamma = np.meshgrid(np.arange(0.5, 360), np.arange(0.25, 90, 0.5))
    flux = leaning.intensity(c, gamma) * np.sin(np.radians(gamma))
    lean = (flux * np.sin(np.radians(gamma)) * np.cos(np.radians(c))).sum() / flux.sum()
    assert emitted_directions(leaning, 8192, 0)[:, :2].mean(axis=0) == pytest.approx([lean, 0], abs=0.002)


@pytest.mark.once
def test_makers_files(shared):
    for name, wanted in json.loads((shared / "photometry/expected.json").read_text()).items():
        found = read_luminaires(shared / "photometry" / name)[0]
        assert found.flux == pytest.approx(wanted["flux"][0], rel=0.016), name
    whole = read_luminaires(shared / "photometry/trilux_belviso.gldf")[0]
    assert (round(whole.flux, -2), whole.watts) == (9400, 99)


@pytest.mark.parametrize("name", GENERIC_NAMES)
def test_candela_along_a_direction_is_that_of_its_angles(name):
    luminaire, (c, gamma) = generic_luminaire(name), np.random.default_rng(0).random((2, 500)) * [[360], [180]]
    sine = np.sin(np.radians(gamma))
    directions = np.stack([sine * np.cos(np.radians(c)), sine * np.sin(np.radians(c)), -np.cos(np.radians(gamma))], -1)
    assert luminaire.towards(directions) == pytest.approx(luminaire.intensity(c, gamma), rel=1e-5, abs=1e-6)
