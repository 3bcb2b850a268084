"""The sun, the Perez sky, and weather files as they really come."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from daylight_rooms import PLACE, epw_rows, epw_text, weather

from lumplace.engine.base import codec
from lumplace.engine.base.errors import FileError, LumPlaceError
from lumplace.engine.daylight import epw, sky
from lumplace.engine.daylight.epw import parse_weather, read_weather
from lumplace.engine.daylight.perez import perez_skies
from lumplace.engine.daylight.spec import DaylightSpec
from lumplace.engine.daylight.sun import MONTH_LENGTHS, Place, sun_directions
from lumplace.engine.daylight.weather import Weather

pytestmark = pytest.mark.once

ROWS = epw_rows()
HEAD, BODY = ROWS[:8], ROWS[8:]
NOON = 8 + 171 * 24 + 12  # the row of 21 June


def parsed(rows):
    return parse_weather(epw_text(rows).encode(), "test.epw")


def changed(rows, *fields):
    """The file with some fields, each an index and a word, written over in some rows."""
    edited = [list(row) for row in ROWS]
    for row in rows:
        for index, word in fields:
            edited[row][index] = word
    return edited


def scaled(factor):
    """The file with its irradiance in another unit."""
    return [*HEAD, *([*row[:13], *(str(factor * float(word)) for word in row[13:16]), *row[16:]] for row in BODY)]


@pytest.mark.parametrize("place", [Place(41.98, -87.92, -6), Place(-33.9, 151.2, 10), Place(6.5, 3.4, 1)])
def test_the_perez_sky_is_gendaymtx_s_within_one_percent(place):
    pyradiance = pytest.importorskip("pyradiance")
    rng = np.random.default_rng(1)
    months, dates, hours = rng.integers(1, 13, 400), rng.integers(1, 29, 400), rng.integers(8, 16, 400) + 0.5
    direct, diffuse = np.round(950 * rng.random(400) ** 2) * (rng.random(400) > 0.2), rng.integers(20, 350, 400)
    head = f"place x\nlatitude {place.latitude}\nlongitude {-place.longitude}\ntime_zone {-15 * place.zone}\n"
    head += "site_elevation 0\nweather_data_file_units 1\n"
    wea = head + "".join(
        " ".join(map(str, row)) + "\n" for row in zip(months, dates, hours, direct, diffuse, strict=True)
    )

    def gendaymtx(flag):
        command = [
            Path(pyradiance.__file__).parent / "bin/gendaymtx",
            "-h",
            "-of",
            "-m",
            "1",
            "-c",
            "1",
            "1",
            "1",
            flag,
        ]
        output = subprocess.run(command, input=wea.encode(), capture_output=True, check=True).stdout
        return 179 * np.frombuffer(output, "f4").reshape(146, -1, 3)[1:, :, 1].T

    days = np.cumsum([0, *MONTH_LENGTHS])[np.array(months, int) - 1] + np.array(dates, int)
    skies = perez_skies(sun_directions(place, days, hours), days, direct, diffuse, np.full(400, 11.0))
    wanted = gendaymtx("-s")
    # A patch that the formula takes to about zero is held to 1% of a tenth of its sky's mean.
    assert (np.abs(skies.luminance - wanted) <= 0.01 * np.maximum(wanted, wanted.mean(axis=1)[:, None] / 10)).all()
    assert skies.beam == pytest.approx((gendaymtx("-d") * sky.SOLID_ANGLES).sum(axis=1), rel=0.01, abs=1)


def test_patches_cover_the_sky_and_hold_a_sun_s_light():
    assert sky.SOLID_ANGLES.sum() == pytest.approx(2 * np.pi)
    assert (sky.columns_of(sky.DIRECTIONS) == np.arange(145)).all()
    suns = sun_directions(PLACE, np.full(9, 172), np.arange(8.0, 17))
    beams = sky.sun_luminance(suns) * sky.SOLID_ANGLES[:, None]
    assert beams.sum(axis=0) == pytest.approx(1, abs=1e-5)
    assert np.einsum("ps,pj->sj", beams, sky.DIRECTIONS) == pytest.approx(suns, abs=np.radians(1))


def test_weather_is_saved_small_and_whole():
    text = codec.dumps(weather())
    again = codec.loads(Weather, text)
    assert len(text) < 60_000
    assert (again.key, again.name, again.place, again.warnings) == (weather().key, "Plzeň", PLACE, ())
    assert again.at(172, 12.5)[:, 0].tolist() == [float(ROWS[NOON][14]), float(ROWS[NOON][15]), 6.5]


def _german(word):
    return f"{int(word):,}".replace(",", ".") if word.isdigit() else word.replace(".", ",")


LEAP_DAY = [[row[0], "2", "29", *row[3:]] for row in BODY[:24]]
HALF_HOURS = [*HEAD[:7], ["DATA PERIODS", "1", "2"], *(row for row in BODY for _ in range(2))]
SAVED_AGAIN = {
    "windows": lambda: epw_text(ROWS).replace("\n", "\r\n").encode("cp1250"),
    "utf-16 with tabs": lambda: epw_text(ROWS, "\t").encode("utf-16"),
    "german": lambda: epw_text([map(_german, row) for row in ROWS], ";").encode("utf-8-sig"),
    "padded": lambda: epw_text([[*row, *[""] * (60 - len(row))] for row in [*ROWS, [], []]]).encode(),
    "quoted": lambda: epw_text([[f'"{int(w):,}"' if w.isdigit() else f'"{w}"' for w in row] for row in ROWS]).encode(),
    "one cell a line": lambda: "".join(f'"{",".join(row)}";;\n' for row in ROWS).encode(),
    "a title and a note": lambda: epw_text([["sep=", ""], ["My weather"], *ROWS, ["Checked on site"]]).encode(),
    "an empty first column": lambda: epw_text([["", *row] for row in ROWS]).encode(),
    "sorted": lambda: epw_text([*HEAD, *BODY[::-1]]).encode(),
    "a leap day": lambda: epw_text([*ROWS, *LEAP_DAY]).encode(),
    "half hours": lambda: epw_text(HALF_HOURS).encode(),
    "32 fields": lambda: epw_text([row[:32] for row in ROWS]).encode(),
    "hours from 0": lambda: epw_text([*HEAD, *([*r[:3], str(int(r[3]) - 1), *r[4:]] for r in BODY)]).encode(),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_a_file_saved_another_way_reads_the_same(form):
    found = parse_weather(SAVED_AGAIN[form](), "test.epw")
    assert (found.key, found.warnings) == (weather().key, ())


def test_a_slipped_clock_is_put_right_and_reported():
    hour, half = parsed(epw_rows(late=1)), parsed(epw_rows(late=-0.5))
    assert (hour.key, half.clock_shift) == (weather().key, -0.5)
    assert "1 h later" in hour.warnings[0] and "0.5 h earlier" in half.warnings[0]


def test_gaps_and_impossible_values_are_mended_and_reported():
    derived = parsed(changed([NOON], (15, "9999")))
    assert derived.sunshine == pytest.approx(weather().sunshine, abs=1) and "from the global" in derived.warnings[0]
    filled = parsed(ROWS[:NOON] + ROWS[NOON + 1 :])
    assert filled.sunshine[0, NOON - 8] == weather().sunshine[0, [NOON - 32, NOON + 16]].mean()
    assert "starting on 21 Jun" in filled.warnings[0]
    blinding = parsed(changed([NOON], (14, "1715")))
    assert blinding.sunshine[0].max() < 1415 and "more sunshine than reaches" in blinding.warnings[-1]
    assert "dew point" in parsed(changed([NOON], (7, "06. Mai"))).warnings[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda: BODY, "no LOCATION line"),
        (lambda: HEAD, "no rows"),
        (lambda: ROWS[:5000], "no irradiance by day, starting on 28 Jul"),
        (lambda: [*ROWS[:-1], ROWS[-1][:15]], "line 8768: the row has 15 fields"),
        (lambda: changed([NOON], (14, "#REF!")), f"line {NOON + 1}: its direct irradiance is '#REF!'"),
        (lambda: changed([NOON], (2, "31")), "there is no month '6', day '31'"),
        (lambda: changed([0], (6, "4.952.000")), "its latitude is '4.952.000'"),
        (lambda: changed([0], (7, "-100")), "out of step with the sun"),
        (lambda: changed(range(8, 8768), (6, "12,5"), (7, "6,5")), "decimal commas"),
        (lambda: changed(range(8, 8768), (13, "0"), (14, "0"), (15, "0")), "zero all year"),
        (
            lambda: changed(range(4352, 5096), (13, "0"), (14, "0"), (15, "0")),
            "no irradiance by day, starting on 1 Jul",
        ),
        (lambda: scaled(0.001), "which no climate has"),
        (lambda: scaled(3.6), "which no climate has"),
        (lambda: [*HEAD, *([*row[:5], *row[6:16], str(110 * float(row[13])), *row[17:]] for row in BODY)], "column"),
        (lambda: [*ROWS, *changed([NOON], (14, "1"))[8:]], "hour 13 of 21 Jun has 2 rows that differ"),
    ],
)
def test_a_broken_file_is_refused_by_its_cause(rows, cause):
    with pytest.raises(FileError, match=cause):
        parsed(rows())


def test_a_file_past_the_limit_or_still_zipped_is_refused(tmp_path):
    (tmp_path / "large.epw").write_bytes(b"0" * (epw.MOST_BYTES + 1))
    with pytest.raises(FileError, match="16 MB"):
        read_weather(tmp_path / "large.epw")
    with pytest.raises(FileError, match="Unpack"):
        parse_weather(b"PK\x03\x04\0", "weather.zip")


@pytest.mark.parametrize(
    ("name", "remarks"),
    [
        ("chicago", []),
        ("mannheim", []),
        ("tokyo", ["0.5 h later"]),
        ("pvgis_turin", ["0.7 h later", "starting on 17 May"]),  # two whole days of this file are zeros
    ],
)
def test_public_files_are_read_with_their_clocks(shared, name, remarks):
    found = read_weather(shared / "weather" / f"{name}.epw")
    assert all(remark in text for remark, text in zip(remarks, found.warnings, strict=True))
    assert 400 < found.sunshine[1].sum() / 1000 < 800  # diffuse kWh/m² a year


def test_the_place_is_the_site_s_unless_the_weather_is_from_far_away():
    assert DaylightSpec().place is None and DaylightSpec(city="Oslo").place.latitude == 59.9
    assert DaylightSpec(latitude=40, longitude=-74).place == Place(40, -74, -5)
    assert DaylightSpec(latitude=51, longitude=13, zone=0, weather=weather()).place == Place(51, 13, 1)
    far = DaylightSpec(latitude=42.4, longitude=-71.1, weather=weather())
    assert far.place == PLACE and "km from Plzeň" in far.place_warning


@pytest.mark.parametrize(
    "settings",
    [{"transmittance": 70}, {"glazings": {"Glass": -1}}, {"north": np.nan}, {"latitude": 50}, {"city": "Atlantis"},
     {"start": 8, "end": 8}, {"start": 8.5}, {"zones": 0}, {"workdays": 8}],
)  # fmt: skip
def test_settings_out_of_range_are_refused(settings):
    with pytest.raises(LumPlaceError, match=r"Give|give|Choose"):
        DaylightSpec(**settings)
