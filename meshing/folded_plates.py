"""From a structure to its mesh."""

import math
from dataclasses import replace

import numpy as np

from ..model.arrays import Floats, Indices
from ..model.errors import AnalysisError
from ..model.structure import Structure
from .mesh import EDGES, MeshedTip, ShellMesh
from .outline import halve
from .rosette import ring_ratio, rosette
from .sizing import Site, largest_size, rosette_site, size_sources
from .triangles import add_middle_nodes, find_sides, open_cracks
from .triangulation import Triangulation, triangulate
from .wireframe import wireframe


def mesh_structure(
    structure: Structure,
    sectors: int,
    *,
    bending: bool = False,
    quarter_points: bool = True,
    use_symmetry: bool = False,
) -> ShellMesh:
    """Mesh with `sectors` elements round each tip; see `sizing.SECTORS`.

    With `bending`, the tip elements are small against the thickness too, for Reissner's singular
    field holds only that close. With `use_symmetry`, the half x >= 0 is meshed if it can be.
    """
    halved = halve(structure) if use_symmetry else None
    half = halved is not None
    structure = halved or structure
    frame = wireframe(structure)
    sites = [
        rosette_site(frame, vertex, tip.name, half)
        for vertex, tip in zip(frame.tips, structure.tips, strict=True)
    ]
    if half:  # half a rosette lies on the side of positive y, which must be the side that is kept
        sites = [
            replace(s, axes=s.axes * [[1], [side], [side]])
            for s in sites
            for side in [np.sign(s.axes[1, 0])]
        ]
    sources = size_sources(structure, frame, sectors, half)
    largest = largest_size(frame, sectors)
    linear = triangulate(frame, sites, sources, largest=largest, sectors=sectors, half=half)

    axes = np.array([face.outline.axes for face in frame.faces])
    points, cells, rims = _quadratic(linear, axes[linear.part, 2])
    thickness = np.array([plate.thickness for plate in structure.plates])
    names = tuple(plate.name for plate in structure.plates)
    mesh = ShellMesh(points, cells, linear.part, names, thickness, axes)
    for tip, site, rim in zip(structure.tips, sites, rims, strict=True):
        rings = _ring_count(sectors, site.radius / thickness[site.face] if bending else 0.0)
        mesh = _with_rosette(
            mesh,
            tip.name,
            np.array(tip.position),
            site,
            rim,
            (sectors, rings, half, quarter_points),
        )
    return replace(mesh, mirror=_mirror_nodes(mesh, structure)) if half else mesh


def _ring_count(sectors: int, radius_over_thickness: float) -> int:
    """Enough rings to bring the tip elements down to a small part of the radius and thickness."""
    shrink = sectors / 2 * max(1.0, 2 * radius_over_thickness)
    return 1 + math.ceil(math.log(shrink) / math.log(ring_ratio(sectors)))


def _quadratic(linear: Triangulation, normals: Floats) -> tuple[Floats, Indices, list[Indices]]:
    """Open the cracks and add middle nodes. Gives each rim as rows of (start, end, middle)."""
    triangles = linear.triangles.copy()
    a, b, c = linear.points[triangles.T]
    clockwise = (np.cross(b - a, c - a) * normals).sum(axis=1) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    opened, origin = open_cracks(triangles, linear.cut_edges)
    points, cells = add_middle_nodes(linear.points[origin], opened)

    def edges_at(pairs: Indices) -> Indices:
        found = find_sides(triangles, pairs)
        if (found < 0).any():
            raise AnalysisError("Gmsh did not follow an arc or the rim of a rosette")
        edges = cells[:, EDGES].reshape(-1, 3)[found]
        return np.where(origin[edges[:, :1]] == pairs[:, :1], edges, edges[:, [1, 0, 2]])

    for pairs, centre in linear.arcs:
        start, _, middle = edges_at(pairs).T
        outwards = points[middle] - centre
        stretch = np.linalg.norm(points[start] - centre, axis=1) / np.linalg.norm(outwards, axis=1)
        points[middle] = centre + stretch[:, None] * outwards
    return points, cells, [edges_at(np.column_stack([rim[:-1], rim[1:]])) for rim in linear.rims]


def _with_rosette(
    mesh: ShellMesh,
    name: str,
    position: Floats,
    site: Site,
    rim: Indices,
    pattern: tuple[int, int, bool, bool],
) -> ShellMesh:
    made = rosette(*pattern)
    patch = made.patch
    nodes = np.full(len(patch.points), -1)
    nodes[made.rim] = rim
    new = nodes < 0
    nodes[new] = len(mesh.points) + np.arange(new.sum())
    cells = nodes[patch.cells]
    if site.axes[2] @ mesh.axes[site.face, 2] < 0:
        cells = cells[:, [0, 2, 1, 5, 4, 3]]
    thickness = float(mesh.thickness[site.face])
    return replace(
        mesh,
        points=np.vstack([mesh.points, position + site.radius * patch.points[new] @ site.axes[:2]]),
        cells=np.vstack([mesh.cells, cells]),
        part=np.concatenate([mesh.part, np.full(len(cells), site.face)]),
        tips=(*mesh.tips, MeshedTip(name, patch, nodes, site.axes, site.radius, thickness)),
    )


def _mirror_nodes(mesh: ShellMesh, structure: Structure) -> Indices:
    """The nodes in x = 0 that are not on a crack face."""
    joined = np.abs(mesh.points[:, 0]) <= mesh.tolerance
    for cut in structure.cuts:
        joined &= ~mesh.on_line(cut)
    for tip in mesh.tips:  # a rosette's nodes may be closer together than the tolerance
        joined[tip.nodes] = (tip.patch.points[:, 1] == 0) & (tip.patch.points[:, 0] >= 0)
    return np.flatnonzero(joined)
