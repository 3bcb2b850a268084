"""A scene's geometry as instanced meshes, and the part of it around one room as a plain list of triangles."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..base import limits
from ..base.arrays import Floats, Ints, digest, norm, transform, turn
from ..base.steps import TICK, Steps
from .roles import role_of
from .simplify import simplified

WALL_NORMAL_Z = 0.3  # a unit normal with less z than this, up or down, is a wall's: within 17° of upright
FLOOR_NORMAL_Z = 0.9  # a unit normal with more z than this is a floor's: within 26° of level
TRIANGLE_BUDGET = 100_000  # past this, detail is merged, because building the ray tree cannot be interrupted
_SMALL_MESH = 500  # triangles: merging would save too little on a mesh of no more
_CHUNK = 50_000  # triangles cropped between two chances to cancel
# A fingerprint counts in these steps, so that rounding noise is no change.
_STEPS_A_METRE = 1e4
_FINISH_STEPS = 1000  # from 0 to 1


@dataclass(frozen=True)
class Frame:
    """A room's own coordinates: an origin in world metres, and degrees from world +X to its own."""

    origin: tuple[float, ...] = (0.0, 0.0, 0.0)
    angle: float = 0.0

    def to_local(self, points: Floats) -> Floats:
        """Return world points (..., 3) in this frame."""
        moved = np.asarray(points, float) - self.origin
        return np.concatenate([turn(moved[..., :2], -self.angle), moved[..., 2:]], axis=-1)

    def to_world(self, points: Floats) -> Floats:
        """Return this frame's points (..., 3) in the world."""
        points = np.asarray(points, float)
        return np.asarray(np.concatenate([turn(points[..., :2], self.angle), points[..., 2:]], axis=-1) + self.origin)

    @property
    def matrix(self) -> Floats:
        """The 4 × 4 matrix from this frame to the world."""
        matrix = np.eye(4)
        matrix[:2, :2] = turn(np.eye(2), self.angle).T
        matrix[:3, 3] = self.origin
        return matrix


@dataclass(frozen=True)
class Material:
    """A diffuse finish. `transmittance` goes straight through, and `reflectance` applies to the rest.

    A reflectance of None is unknown, and takes the usual value for a ceiling, wall or floor.
    `from_ifc` marks the figures of an IFC surface style, which are often only a display colour.
    """

    name: str
    reflectance: float | None
    transmittance: float = 0.0
    estimated: bool = False
    from_ifc: bool = False


@dataclass(frozen=True, eq=False)
class Remark:
    """A warning about a scene, with the box (2, 3) in world metres that it concerns, or None for the whole scene.

    `kind` is 'light' for a light that is not counted, 'cutter' for a boolean's cutter that renders, and 'shape' for an
    object that could not be read as it renders.
    """

    text: str
    box: Floats | None
    kind: str = "shape"


@dataclass(frozen=True, eq=False)
class Mesh:
    """Vertices (v, 3), triangles (t, 3), and each triangle's index (t,) into the model's materials."""

    vertices: Floats
    triangles: Ints
    materials: Ints

    @cached_property
    def box(self) -> Floats:
        """The lowest and highest corner (2, 3)."""
        columns = np.ascontiguousarray(self.vertices.T)
        return np.array([columns.min(axis=1), columns.max(axis=1)], float)


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Triangles (t, 3, 3) in a room's frame, with their indices (t,) into `materials` and into `names`.

    Normals mean nothing.
    """

    corners: Floats
    material_index: Ints
    materials: tuple[Material, ...]
    name_index: Ints
    names: tuple[str, ...]

    @cached_property
    def roles(self) -> Ints:
        """The `Role` (names,) of each object that has triangles here."""
        roles, present = np.zeros(len(self.names), int), np.unique(self.name_index)
        roles[present] = [role_of(self.names[index]) for index in present]
        return roles

    @cached_property
    def boxes(self) -> Floats:
        """The bounds (names, 2, 3) of each object's triangles, and NaN for one that has none here."""
        boxes, order = np.full((len(self.names), 2, 3), np.nan), np.argsort(self.name_index, kind="stable")
        if len(order):
            present, firsts = np.unique(self.name_index[order], return_index=True)
            points = self.corners[order].reshape(-1, 3)
            boxes[present, 0] = np.minimum.reduceat(points, 3 * firsts)
            boxes[present, 1] = np.maximum.reduceat(points, 3 * firsts)
        return boxes

    def roles_of(self, triangles: Ints) -> Ints:
        """Return the `Role` (n,) of some triangles."""
        return np.asarray(self.roles[self.name_index[triangles]])

    def with_added(self, corners: Floats, material: Material) -> "Surfaces":
        """Return these with more triangles (k, 3, 3), as one object named after its material."""
        return Surfaces(
            np.concatenate([self.corners, corners.astype("f4")]),
            np.append(self.material_index, np.full(len(corners), len(self.materials), "i4")),
            (*self.materials, material),
            np.append(self.name_index, np.full(len(corners), len(self.names), "i4")),
            (*self.names, material.name),
        )


@dataclass(frozen=True, eq=False)
class Model:
    """Meshes, each placed in world metres by one of `matrices` (n, 4, 4), for the object in `names`.

    A mesh may be listed many times.
    """

    meshes: tuple[Mesh, ...]
    matrices: Floats
    materials: tuple[Material, ...]
    names: tuple[str, ...]
    remarks: tuple[Remark, ...] = ()

    def names_in(self, frame: Frame, box: Floats) -> set[str]:
        """Return the names of the objects that reach into a box (2, 3) of a frame."""
        return {self.names[index] for index in overlapping(self.boxes(frame), box)}

    def boxes(self, frame: Frame) -> Floats:
        """Return every instance's bounds (n, 2, 3) in a frame."""
        return placed_boxes(self._own_boxes, self.matrices, frame)

    @cached_property
    def _own_boxes(self) -> Floats:
        return np.array([mesh.box for mesh in self.meshes]).reshape(-1, 2, 3)

    def near(self, frame: Frame, box: Floats) -> "Model":
        """Return the instances that reach into a box (2, 3) of a frame."""
        kept = overlapping(self.boxes(frame), box).tolist()
        meshes, names = tuple(self.meshes[index] for index in kept), tuple(self.names[index] for index in kept)
        return replace(self, meshes=meshes, matrices=self.matrices[kept], names=names)

    def fingerprint(self, frame: Frame, box: Floats) -> str:
        """Return a hash of the shapes and finishes that reach into a box, whatever their order and names."""
        finishes = np.array([(-1 if m.reflectance is None else m.reflectance, m.transmittance) for m in self.materials])
        hashes: dict[int, str] = {}
        placed = []
        for index in overlapping(self.boxes(frame), box):
            mesh = self.meshes[index]
            if id(mesh) not in hashes:
                used = np.round(finishes * _FINISH_STEPS).astype("i2")[mesh.materials]
                vertices = np.round(mesh.vertices.astype(float) * _STEPS_A_METRE).astype("i8")
                hashes[id(mesh)] = digest(vertices, used)
            matrix = np.round(self.matrices[index] * _STEPS_A_METRE).astype("i8")
            placed.append(digest(hashes[id(mesh)], matrix))
        return digest(sorted(placed))

    def crop(self, frame: Frame, box: Floats) -> Steps[Surfaces]:
        """Return the triangles that reach into a box (2, 3) of a frame. Past a budget, fine detail is merged."""
        near = overlapping(self.boxes(frame), box)
        count = sum(len(self.meshes[index].triangles) for index in near)
        limits.require_at_most(count, limits.TRIANGLES, "triangles around the room", "Hide fine detail from renders")
        to_frame = np.linalg.inv(frame.matrix)
        lighter: dict[tuple[int, float], Mesh] = {}
        corners = [np.empty((0, 3, 3), "f4")]
        materials = [np.empty(0, "i4")]
        owners = [np.empty(0, "i4")]
        for index in near:
            mesh = self.meshes[index]
            matrix = np.einsum("ij,jk", to_frame, self.matrices[index])
            if count > TRIANGLE_BUDGET and len(mesh.triangles) > _SMALL_MESH:
                largest_scale = norm(matrix[:3, :3].T).max()
                scale = float(f"{largest_scale:.2g}")  # rounded, so that instances of about one size share a mesh
                key = id(mesh), scale
                if key not in lighter:
                    vertices, triangles, kept = yield from simplified(mesh.vertices, mesh.triangles, scale)
                    lighter[key] = Mesh(vertices, triangles, mesh.materials[kept])
                mesh = lighter[key]
            vertices = transform(mesh.vertices, matrix).astype("f4")
            beyond = np.packbits(np.hstack([vertices < box[0], vertices > box[1]]), axis=1)[:, 0]
            for start in range(0, len(mesh.triangles), _CHUNK):
                triangles = mesh.triangles[start : start + _CHUNK]
                sides = beyond[triangles]
                inside = (sides[:, 0] & sides[:, 1] & sides[:, 2]) == 0
                corners.append(vertices[triangles[inside]])
                materials.append(mesh.materials[start : start + _CHUNK][inside])
                owners.append(np.full(len(materials[-1]), index, "i4"))
                yield TICK
        return Surfaces(
            np.concatenate(corners), np.concatenate(materials), self.materials, np.concatenate(owners), self.names
        )


NO_MODEL = Model((), np.empty((0, 4, 4)), (), ())  # for a brief whose study is at hand


def placed_boxes(boxes: Floats, matrices: Floats, frame: Frame) -> Floats:
    """Return the bounds (n, 2, 3) in a frame of boxes (n, 2, 3) placed by matrices (n, 4, 4)."""
    local = np.einsum("ij,njk->nik", np.linalg.inv(frame.matrix), matrices)
    centre = np.einsum("nij,nj->ni", local[:, :3, :3], boxes.mean(axis=1)) + local[:, :3, 3]
    half = np.einsum("nij,nj->ni", np.abs(local[:, :3, :3]), (boxes[:, 1] - boxes[:, 0]) / 2)
    return np.stack([centre - half, centre + half], axis=1)


def overlapping(boxes: Floats, box: Floats) -> Ints:
    """Return the indices of the boxes (n, 2, 3) that meet one box (2, 3)."""
    return np.flatnonzero(((boxes[:, 1] >= box[0]) & (boxes[:, 0] <= box[1])).all(axis=1))


def face_normals(corners: Floats) -> Floats:
    """Return the normals (t, 3) of triangles (t, 3, 3), each as long as its triangle's area."""
    return np.asarray(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2)
