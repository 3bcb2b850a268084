"""Daylight against Radiance: the errors in the reference rooms, and the time for a year in one of them.

Both sides use one core, and are timed in this one run. LumPlace makes no BLAS call.
"""

import datetime
import json
import os
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from reference import DATA, add_on, table

from lumplace.engine.base import codec
from lumplace.engine.base.arrays import Floats, transform
from lumplace.engine.base.steps import drain
from lumplace.engine.daylight import sky
from lumplace.engine.daylight.coefficients import EFFORTS
from lumplace.engine.daylight.epw import read_weather
from lumplace.engine.daylight.result import DaylightResult
from lumplace.engine.daylight.solve import assess_daylight, moment, study_daylight, yearly_energy
from lumplace.engine.daylight.spec import DaylightSpec
from lumplace.engine.daylight.year import AUTONOMY_LUX, hours_of_year
from lumplace.engine.design.brief import Brief
from lumplace.engine.design.studies import find_enclosure
from lumplace.engine.geometry.layout import Placement
from lumplace.engine.geometry.rays import EmbreeCaster
from lumplace.engine.geometry.surfaces import Frame
from lumplace.lumplace_addon import api
from lumplace.lumplace_addon.jobs.casters import BvhCaster
from lumplace.lumplace_addon.read.brief import read_brief
from lumplace.lumplace_addon.read.geometry import read_model
from lumplace.lumplace_addon.read.places import marker_objects

# Each scene, with its case and where the scene has put that.
CASES = {
    "side_lit": ("side_lit", Frame()),
    "side_lit_double_glazed_on_site": ("side_lit", Frame((2400, -1300, 87.5), 31)),
    "roof_lit": ("roof_lit", Frame()),
}
TOLERANCES = (0.03, 0.05, 0.05, 0.08, 0.025)  # of the `errors`
ERROR_NAMES = ["Daylight factor (mean / RMS)", "Median lux (mean / RMS)", "Autonomy"]
RADIANCE_RAYS = (6144, 8192, 10_240, 12_288, 16_384, 24_576, 32_768)  # a point, tried in turn
RADIANCE = "-I -n 1 -ab 8 -lr -12 -ad {rays} -lw {weight} -e MF:1 -f reinhart.cal -b rbin -bn Nrbins -m sky"
LUMENS_A_WATT = 179


def read_case(name: str) -> tuple[Brief, DaylightSpec, dict[str, Any]]:
    """Open a reference scene, and return its room with Radiance's figures."""
    source, site = CASES[name]
    case = json.loads((DATA / "daylight" / f"{source}.json").read_text())
    points = site.to_world(np.array(case["points"]))
    bpy.ops.wm.open_mainfile(filepath=str(DATA / "rooms" / f"{name}.blend"))
    scene: Any = bpy.context.scene
    room = api.add_room(scene, None, points[len(points) // 2])
    api.set_luminaire(room, "generic:panel")
    room.calculation.points = codec.dumps(points)
    weather = read_weather(DATA / "weather" / case["weather"])
    spec = DaylightSpec(case["glazing"], north=case["north"] + site.angle, weather=weather)
    return read_brief(scene, room, model=read_model(scene, marker_objects(scene))), spec, case


def errors(case: dict[str, Any], factors: Floats, medians: Floats, autonomy: Floats) -> list[float]:
    """Return the mean and RMS errors of the daylight factor and of the median lux, and autonomy's mean distance."""
    found = []
    for own, wanted in ((factors, np.array(case["daylight_factor"])), (medians, np.array(case["median_lux"]))):
        found += [own.mean() / wanted.mean() - 1, np.sqrt(np.mean((own / wanted - 1) ** 2))]
    return [*found, np.abs(autonomy.astype(float) - case["autonomy"]).mean()]


def in_words(found: list[float]) -> list[str]:
    """Return `errors` as three cells of a table."""
    return [f"{found[0]:+.1%} / {found[1]:.1%}", f"{found[2]:+.1%} / {found[3]:.1%}", f"{found[4]:.3f}"]


def own_year(brief: Brief, spec: DaylightSpec, quality: str) -> DaylightResult:
    """Return a room's year from nothing: the room is found, and its pictures are made too."""
    brief = replace(brief, calculation=replace(brief.calculation, quality=quality))
    return drain(assess_daylight(drain(study_daylight(brief, spec)), spec))


def own_errors(case: dict[str, Any], result: DaylightResult) -> list[float]:
    """Return the `errors` of a result that has a year."""
    assert result.year
    return errors(case, result.daylight_factor, result.year.median_lux, result.year.autonomy)


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """Return the median time of some work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


class RadianceYear:
    """The two-phase method on the same triangles, for a scene whose north is +Y. Writing its input is not timed."""

    def __init__(self, folder: Path, brief: Brief, spec: DaylightSpec, case: dict[str, Any]) -> None:
        assert spec.weather and spec.place and not spec.north
        self.folder, self.case, self.ground = folder, case, spec.ground
        normal = case["glazing"]
        glass = (np.sqrt(0.8402528435 + 0.0072522239 * normal**2) - 0.9166530661) / (0.0036261119 * normal)
        lines = ["void glow sky 0 0 4 1 1 1 0", "sky source up 0 0 4 0 0 1 180", "sky source down 0 0 4 0 0 -1 180"]
        for index, each in enumerate(brief.model.materials):
            opaque = f"void plastic m{index} 0 0 5 {f'{each.reflectance} ' * 3}0 0"
            lines.append(f"void glass m{index} 0 0 3 {glass} {glass} {glass}" if each.transmittance else opaque)
        for mesh, matrix in zip(brief.model.meshes, brief.model.matrices, strict=True):
            for corners, index in zip(transform(mesh.vertices, matrix)[mesh.triangles], mesh.materials, strict=True):
                lines.append(f"m{index} polygon p 0 0 9 {' '.join(map(str, corners.ravel().tolist()))}")
        (folder / "scene.rad").write_text("\n".join(lines) + "\n")
        place = spec.place
        lines = ["place site", f"latitude {place.latitude}", f"longitude {-place.longitude}"]
        lines += [f"time_zone {-15 * place.zone:g}", "site_elevation 0", "weather_data_file_units 1"]
        for hour in hours_of_year(spec.working_hours).tolist():
            date = datetime.date(2001, 1, 1) + datetime.timedelta(hour // 24)
            direct, diffuse, _ = spec.weather.sunshine[:, hour]
            lines.append(f"{date.month} {date.day} {hour % 24 + 0.5} {direct} {diffuse}")
        (folder / "year.wea").write_text("\n".join(lines) + "\n")

    def errors(self, rays: int) -> list[float]:
        """Compute the year with so many rays a point, and return its `errors`."""
        (self.folder / "scene.oct").write_bytes(self._run("oconv -w scene.rad"))
        sensors = "".join(f"{x} {y} {z + 0.001} 0 0 1\n" for x, y, z in self.case["points"])
        settings = RADIANCE.format(rays=rays, weight=0.9 / rays)
        coefficients = self._green(self._run(f"rcontrib -h -w -faf {settings} scene.oct", sensors))
        coefficients = coefficients.reshape(-1, sky.PATCHES + 1)
        skies = self._green(self._run("gendaymtx -h -of -m 1 -c 1 1 1 year.wea")).reshape(sky.PATCHES + 1, -1)
        lux = LUMENS_A_WATT * np.einsum("ij,jk->ik", coefficients, skies)
        overcast = np.append(self.ground / np.pi, sky.overcast_luminance(sky.DIRECTIONS[:, 2]))
        factors = 100 * (coefficients * overcast).sum(axis=1)
        return errors(self.case, factors, np.median(lux, axis=1), np.mean(lux >= AUTONOMY_LUX, axis=1))

    @staticmethod
    def _green(output: bytes) -> Floats:
        return np.frombuffer(output, "f4")[1::3].copy()

    def _run(self, command: str, given: str = "") -> bytes:
        import pyradiance

        home = Path(pyradiance.__file__).parent
        program, *words = command.split()
        environment = os.environ | {"RAYPATH": f".{os.pathsep}{home / 'lib'}"}
        arguments: list[Path | str] = [home / "bin" / program, *words]
        return subprocess.run(
            arguments, input=given.encode(), cwd=self.folder, env=environment, capture_output=True, check=True
        ).stdout


def accuracy() -> None:
    """Print the errors of each reference room at each quality."""
    rows: list[list[object]] = []
    for name in CASES:
        brief, spec, case = read_case(name)
        rows += [[name, quality, *in_words(own_errors(case, own_year(brief, spec, quality)))] for quality in EFFORTS]
    table(["Scene", "Quality", *ERROR_NAMES], rows)


def speed() -> None:
    """Print the time for a year by each means, and then that of the work that follows an edit."""
    brief, spec, case = read_case("side_lit")
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        radiance = RadianceYear(Path(folder), brief, spec, case)
        for rays in RADIANCE_RAYS:
            start = time.perf_counter()
            found = radiance.errors(rays)
            baseline = time.perf_counter() - start
            passes = bool((np.abs(found) <= TOLERANCES).all())
            rows.append(
                [f"Radiance, {rays:,} rays", *in_words(found), "passes" if passes else "fails", f"{baseline:.2f} s"]
            )
            if passes:
                break
    for quality in ("draft", "normal"):
        work = partial(own_year, brief, spec, quality)
        found, taken = own_errors(case, work()), seconds(work, 5)
        verdict = "passes" if (np.abs(found) <= TOLERANCES).all() else "fails"
        rows.append(
            [f"LumPlace, {quality}", *in_words(found), verdict, f"{taken:.2f} s, {baseline / taken:.1f}× as fast"]
        )
    finding = seconds(lambda: drain(find_enclosure(brief.location, brief.model, EmbreeCaster)), 5)
    rest = f"{taken - finding:.2f} s, {baseline / (taken - finding):.1f}× as fast"
    rows.append(["The same, less finding the room from a point", "", "", "", "", rest])
    table(["A year in side_lit", *ERROR_NAMES, "Check", "Time"], rows)

    tracemalloc.start()
    own_year(brief, spec, "normal")
    rows = [["Peak memory that a year allocates", f"{tracemalloc.get_traced_memory()[1] / 2**20:.0f} MB"]]
    tracemalloc.stop()
    rows.append(
        ["Reading the EPW file", f"{1000 * seconds(partial(read_weather, DATA / 'weather' / case['weather'])):.0f} ms"]
    )
    brief = replace(brief, calculation=replace(brief.calculation, points=None))
    for caster in (BvhCaster, EmbreeCaster):
        study = drain(study_daylight(brief, spec, caster))
        slowest = max(seconds(partial(moment, study, spec, day, hour), 1) for day in (15, 172) for hour in range(6, 20))
        rows.append([f"Slowest move of the slider, {caster.name}", f"{1000 * slowest:.0f} ms"])
    key, shifts = brief.luminaire.key, iter(np.arange(6) / 20)

    def rank_one() -> float:
        shift = next(shifts)
        layout = tuple(Placement(x + shift, y, 3, 0, key) for x in (1, 3, 5) for y in (1, 3, 5, 7))
        return drain(yearly_energy(study, spec, layout, {key: brief.luminaire}, brief.targets))

    rows.append(["Yearly energy of a first layout of 12", f"{1000 * seconds(rank_one, 1):.0f} ms"])
    rows.append(["Yearly energy of each further layout", f"{1000 * seconds(rank_one, 5):.0f} ms"])
    table(["In side_lit", "Measured"], rows)


if __name__ == "__main__":
    with add_on():
        accuracy()
        speed()
