"""Radiance as a yardstick: the same triangles and luminaires, for the benchmarks and the tests."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pyradiance

from lumplace.engine.base.arrays import Floats, transform
from lumplace.engine.geometry.layout import Layout, Placement
from lumplace.engine.geometry.surfaces import Model
from lumplace.engine.photometry.luminaire import Luminaire

# The cheapest setting that stays within about 1–3% RMS.
MATRIX = "-V+ -I -n 2 -ab 8 -aa 0 -as 0 -lr -20 -ad 128 -lw 7e-3 -dt 0 -dc 1 -ds 0 -dj 0"
REFERENCE = "-I -n 2 -ab 30 -aa 0 -as 0 -lr -40 -ad {rays} -lw {weight} -dt 0 -dc 1 -ds 0 -dj 0"
LUMENS_A_WATT = 179
_RADIUS = 0.002
_HOME = Path(pyradiance.__file__).parent


class Radiance:
    """An octree in a scratch folder. Each source is a tiny sphere under its own modifier, just below its point."""

    def __init__(self, folder: Path, model: Model, layout: Layout, luminaires: dict[str, Luminaire]) -> None:
        self.folder, self.count = folder, len(layout)
        lines = []
        for index, material in enumerate(model.materials):
            grey = " ".join([str(material.reflectance)] * 3)
            lines.append(f"void plastic solid{index} 0 0 5 {grey} 0 0")
            mix = f"void mixfunc m{index} 4 solid{index} void {1 - material.transmittance} . 0 0"
            lines.append(mix if material.transmittance else f"void alias m{index} solid{index}")
        for mesh, matrix in zip(model.meshes, model.matrices, strict=True):
            for corners, index in zip(transform(mesh.vertices, matrix)[mesh.triangles], mesh.materials, strict=True):
                lines.append(f"m{index} polygon p 0 0 9 {' '.join(map(str, corners.ravel().tolist()))}")
        c, gamma = np.linspace(0, 360, 145), np.linspace(0, 180, 181)
        for key, luminaire in luminaires.items():
            table = luminaire.intensity(c[:, None], gamma) / LUMENS_A_WATT
            (folder / f"{key}.dat").write_text(
                "2\n0 360 145\n0 180 181\n" + "\n".join(map(str, table.ravel().tolist()))
            )
        for index, p in enumerate(layout):
            turns = f"-rx {p.roll} -ry {p.tilt} -rz {p.rotation}"
            shape = (
                f"11 corr {p.luminaire}.dat source.cal src_phi src_theta {turns} 0 1 {p.level / (np.pi * _RADIUS**2)}"
            )
            lines.append(f"void brightdata shape{index} {shape}")
            lines.append(f"shape{index} light l{index} 0 0 3 1 1 1")
            lines.append(f"l{index} sphere s 0 0 4 {p.x} {p.y} {p.z - 1.5 * _RADIUS} {_RADIUS}")
        (folder / "scene.rad").write_text("\n".join(lines) + "\n")
        (folder / "modifiers").write_text("\n".join(f"l{index}" for index in range(len(layout))) + "\n")
        (folder / "scene.oct").write_bytes(self._run("oconv -w scene.rad", b""))

    @staticmethod
    def of_level(folder: Path, model: Model, luminaire: Luminaire, points: Floats, rotation: float = 0) -> "Radiance":
        """Return the octree of one level luminaire at some points (n, 3)."""
        layout = tuple(Placement(x, y, z, rotation, luminaire.key) for x, y, z in points.tolist())
        return Radiance(folder, model, layout, {luminaire.key: luminaire})

    def lux(self, points: Floats, normals: Floats, rays: int = 4096) -> Floats:
        """Return lux (n,) from all sources together."""
        settings = REFERENCE.format(rays=rays, weight=0.5 / rays)
        return self._lux(f"rtrace -h -w -faf {settings} scene.oct", points, normals)[:, 0]

    def timed_matrix(self, points: Floats) -> tuple[Floats, float]:
        """Return horizontal lux (points, sources), and the seconds that took."""
        start = time.perf_counter()
        lux = self._lux(f"rcontrib -h -w -faf {MATRIX} -M modifiers scene.oct", points, np.array([0, 0, 1]))
        return lux, time.perf_counter() - start

    def _lux(self, command: str, points: Floats, normals: Floats) -> Floats:
        rays = np.hstack([points + 1e-3 * normals, np.broadcast_to(normals, points.shape)])
        text = "\n".join(" ".join(map(str, ray)) for ray in rays.tolist()) + "\n"
        watts = np.frombuffer(self._run(command, text.encode()), "f4").reshape(len(points), -1, 3)
        return np.asarray(watts[..., 1] * LUMENS_A_WATT)

    def _run(self, command: str, given: bytes) -> bytes:
        program, *words = command.split()
        environment = os.environ | {"RAYPATH": f".{os.pathsep}{_HOME / 'lib'}"}
        done = subprocess.run(
            [_HOME / "bin" / program, *words], input=given, cwd=self.folder, env=environment, capture_output=True
        )
        if done.returncode:
            raise RuntimeError(f"{program}: {done.stderr.decode()}")
        return done.stdout
