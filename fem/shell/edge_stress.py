"""The peak stress along each curved free edge.

An edge that is free has only the stress along it, which follows from its own stretch. That is read
at the two Gauss points of each side, where it is most accurate, and a parabola finds the peak.
Edges are found in the mesh, so an imported one with quadratic elements has them too.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...meshing.mesh import EDGES, distance_to_line
from ...meshing.sizing import SECTORS
from ...model.arrays import Flags, Floats, Indices
from ...model.edges import as_vector
from ...model.results import Cell
from ...model.structure import Line, Refinement, Vector
from .free_edge import interior_angle
from .loads import side_shapes
from .solution import ShellSolution
from .space import cell_constants

CORNER_WARNING = (
    "SCF_edge is still rising where the curved edge nears a corner, joint or support, at which "
    "stress has no limit; it is read {reach:.3g} mm short of there, at {place}"
)
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
_KINK = math.radians(15)
"""A greater turn between two sides is a corner."""
_LEAST_TURN = math.radians(3)
"""An edge that turns by less in all is straight, but for the rounding of a file."""
_LEAST_ERROR = 3e-4
_ALIKE = 0.002
"""Two peaks cannot be told apart within this fraction, plus twice their scatter."""


@dataclass(frozen=True, eq=False)
class EdgePeak:
    """The stress of greatest magnitude along one curved edge, over the nominal stress."""

    plate: str
    scf: float
    position: Vector
    nodes: Floats
    """In order along the edge."""
    short_of_corner: float
    """If the stress is still rising towards a singular end, how far from that it is read."""
    error: float
    """A fraction of `scf`."""

    def distance_to(self, point: Vector) -> float:
        return float(distance_to_line(np.array(point), self.nodes[:-1], self.nodes[1:]).min())

    @property
    def values(self) -> dict[str, float]:
        place = {f"edge_{axis}_mm": x for axis, x in zip("xyz", self.position, strict=True)}
        return {"SCF_edge": self.scf, "SCF_edge_error": self.error, **place}

    @property
    def warnings(self) -> tuple[str, ...]:
        place = tuple(round(x, 1) + 0.0 for x in self.position)
        text = CORNER_WARNING.format(reach=self.short_of_corner, place=place)
        return (text,) if self.short_of_corner else ()


def edge_peaks(fine: ShellSolution, coarse: ShellSolution, nominal: float) -> list[EdgePeak]:
    """The highest first. The error is the change from the coarser solution, with the scatter."""
    found, before = (list(_Edges(each).peaks(nominal)) for each in (fine, coarse))
    for k, peak in enumerate(found):
        middle = as_vector(peak.nodes[len(peak.nodes) // 2])
        same = min(before, key=lambda other: other.distance_to(middle), default=None)
        change = abs(abs(same.scf) - abs(peak.scf)) / max(abs(peak.scf), 1e-300) if same else 1.0
        found[k] = replace(peak, error=max(change + peak.error, _LEAST_ERROR))
    return sorted(found, key=lambda peak: -abs(peak.scf))


def peak_refinements(coarse: ShellSolution, sectors: int) -> tuple[Refinement, ...]:
    """Smaller elements at those peaks of a mesh of `sectors` that lie near the end of a curve.

    Where an arc runs into a straight edge the slope of the stress has no limit.
    """
    peaks, zones = list(_Edges(coarse).peaks(1.0)), []
    highest = max((abs(peak.scf) for peak in peaks), default=0.0)
    for peak in peaks:
        nodes = peak.nodes
        at = int(np.linalg.norm(nodes - peak.position, axis=1).argmin())
        is_open = (nodes[0] != nodes[-1]).any()
        if is_open and min(at, len(nodes) - 1 - at) < 10 and abs(peak.scf) > highest / 2:
            near = nodes[max(at - 3, 0) : at + 4]
            side = 2 * np.linalg.norm(np.diff(near, axis=0), axis=1).mean()
            size = float(side) * sectors / SECTORS["standard"][1] / 3
            zones.append(Refinement(Line(as_vector(near[0]), as_vector(near[-1])), size))
    return tuple(zones)


def edge_table(peaks: Sequence[EdgePeak]) -> dict[str, list[dict[str, Cell]]]:
    """The rows of edges.csv, if there are any."""
    return {"edges": [{"plate": peak.plate, **peak.values} for peak in peaks]} if peaks else {}


class _Edges:
    """The sides of a solved mesh that are free of load and support, and curved in their plate."""

    def __init__(self, solution: ShellSolution) -> None:
        self._solution, self._mesh = solution, (mesh := solution.mesh)
        middles, loads = mesh.cells[:, 3:], solution.regions[0].loads
        self._pressure, self._is_held = np.zeros(len(mesh.points)), solution.supported.copy()
        for load in loads.tractions:
            self._pressure[load.nodes(mesh)[:, 2]] += load.pressure
            is_loaded = np.broadcast_to(load.stress.any(axis=(1, 2)), len(load.cell))
            self._is_held[load.nodes(mesh)[is_loaded]] = True
        for nodes, _ in loads.forces:
            self._is_held[nodes] = True
        cell, side = np.nonzero(
            (np.bincount(middles.ravel())[middles] == 1) & ~self._is_held[middles]
        )
        nodes = mesh.cells[cell[:, None], EDGES[side]]
        start, end, middle = mesh.points[nodes.T]
        normals = mesh.normals_at(cell, nodes[:, 2:])[:, 0]
        lengths = np.linalg.norm(end - start, axis=1)
        bulges = (np.cross(end - start, middle - (start + end) / 2) * normals).sum(1) / lengths
        curved = abs(bulges) > np.maximum(lengths**2 / (800 * mesh.size), 1e-13 * mesh.size)
        self._cell, self._side, self._nodes = cell[curved], side[curved], nodes[curved]
        self._turns = (8 * bulges / lengths)[curved]
        self._sections = np.c_[mesh.thickness[mesh.part], self._constant("modulus")]

    def _constant(self, name: str) -> Floats:
        return cell_constants(self._mesh, self._solution.elasticity, name)

    def peaks(self, nominal: float) -> Iterator[EdgePeak]:
        if not len(self._cell):
            return
        mesh, stresses = self._mesh, self._stresses() / nominal
        for sides, backwards in self._chains():
            if (
                abs(self._turns[sides].sum()) < _LEAST_TURN
                and np.ptp(self._turns[sides].cumsum()) < _LEAST_TURN
            ):
                continue
            nodes = np.where(
                backwards[:, None], self._nodes[sides][:, [1, 0, 2]], self._nodes[sides]
            )
            values = np.where(backwards[:, None, None], stresses[sides, ::-1], stresses[sides])
            part, ends = mesh.part[self._cell[sides[0]]], (nodes[0, 0], nodes[-1, 1])
            is_closed = ends[0] == ends[1] and not self._is_singular(ends[0])
            edge = _Chain(mesh.points[nodes], is_closed)
            reach = min(float(mesh.thickness[part]) / 2, edge.length / 4)
            margins = [reach * (not is_closed and self._is_singular(end)) for end in ends]
            membrane, bending = values.reshape(-1, 2).T
            pull, push = (edge.peak(sign * membrane + abs(bending), margins) for sign in (1, -1))
            # Of a tension and a compression that are alike, the tension is the one that cracks.
            alike = _ALIKE * abs(pull[0]) + 2 * (pull[2] + push[2])
            sign, (value, at, scatter) = (-1, push) if push[0] - pull[0] > alike else (1, pull)
            is_cut_short = any(
                m and abs(at - x) < 1e-9 * edge.length
                for m, x in zip(margins, (margins[0], edge.length - margins[1]), strict=True)
            )
            yield EdgePeak(
                mesh.names[part],
                sign * value,
                as_vector(edge.point(at).round(9)),
                edge.nodes,
                reach * is_cut_short,
                scatter / max(abs(value), 1e-300),
            )

    def _stresses(self) -> Floats:
        """(side, Gauss point, membrane or bending): along each side."""
        mesh, solution, cell, nodes = self._mesh, self._solution, self._cell, self._nodes
        shapes, slopes = side_shapes(_GAUSS)
        tangents = slopes @ (mesh.points[nodes] - mesh.points[nodes[:, :1]])
        moved, turned = np.split(slopes @ solution.displacement[nodes], 2, axis=2)
        fibres = np.cross(turned, shapes @ mesh.normals_at(cell, nodes))
        fibres *= mesh.thickness[mesh.part[cell], None, None] / 2
        squares = np.square(tangents).sum(axis=2, keepdims=True)
        strains = np.stack([(each * tangents).sum(axis=2) for each in (moved, fibres)], 2) / squares
        if solution.rotation is not None:
            strains[..., :1] += (
                np.square(moved).sum(2, keepdims=True) / squares - strains[..., :1] ** 2
            ) / 2
        modulus, poisson = (self._constant(n)[cell, None, None] for n in ("modulus", "poisson"))
        thermal = solution.regions[0].loads.thermal_stress(mesh, solution.elasticity)
        stresses = modulus * strains + (1 - poisson) * (
            shapes @ thermal[cell[:, None], EDGES[self._side]]
        )
        stresses[..., :1] -= poisson * self._pressure[nodes[:, 2], None, None]
        return np.asarray(stresses)

    def _chains(self) -> Iterator[tuple[Indices, Flags]]:
        """The sides of each smooth edge in order, and which of them run against it."""
        points, at_node = self._mesh.points[self._nodes], defaultdict(list)
        leaving = side_shapes(np.array([0.0, 1.0]))[1] @ (points - points[:, :1]) * [[1], [-1]]
        leaving /= np.linalg.norm(leaving, axis=2, keepdims=True)
        for (side, end), node in np.ndenumerate(self._nodes[:, :2]):
            at_node[node].append((side, end))
        links = {}
        for node, (one, other, *more) in ((n, own) for n, own in at_node.items() if own[1:]):
            if (
                not more
                and leaving[one] @ leaving[other] < -math.cos(_KINK)
                and not self._is_joint(node)
            ):
                links[one], links[other] = other, one
        done: set[int] = set()
        ends = [(side, end) for side in range(len(points)) for end in (0, 1)]
        for first in sorted(ends, key=lambda end: end in links):  # open edges from their ends
            chain, here = [], first
            while here[0] not in done:
                chain.append(here)
                done.add(here[0])
                here = links.get((here[0], 1 - here[1]), here)
            if chain:
                sides, entered_at = np.transpose(chain)
                yield sides, entered_at == 1

    def _is_joint(self, node: int) -> bool:
        """Whether a support, a force, or a plate of another plane or section acts at a node."""
        mesh, cells = self._mesh, np.flatnonzero((self._mesh.cells[:, :3] == node).any(axis=1))
        normals = mesh.normals_at(cells, np.full((len(cells), 1), node))[:, 0]
        is_held = self._is_held[node] and not (mesh.mirror is not None and node in mesh.mirror)
        is_fold = abs(normals @ normals[0]).min() < math.cos(_KINK)
        return bool(is_held or is_fold or np.ptp(self._sections[cells], axis=0).any())

    def _is_singular(self, node: int) -> bool:
        return self._is_joint(node) or interior_angle(self._mesh, node) > math.pi + _KINK


class _Chain:
    """Sides in order, whose `points` are (side, start or end or middle, xyz)."""

    def __init__(self, points: Floats, is_closed: bool) -> None:
        self._points, self._is_closed = points, is_closed
        self.nodes = np.vstack([*points[:, [0, 2]], points[-1, 1]])
        lengths = np.linalg.norm(side_shapes(_GAUSS)[1] @ points, axis=2).mean(axis=1)
        self._starts = np.cumsum([0.0, *lengths])
        self._places = (self._starts[:-1, None] + np.outer(lengths, _GAUSS)).ravel()
        self.length = float(self._starts[-1])

    def point(self, distance: float) -> Floats:
        count = len(self._points)
        place = np.interp(distance, self._starts, np.arange(count + 1))
        side = min(int(place), count - 1)
        return np.asarray(side_shapes(np.array(place - side))[0] @ self._points[side])

    def peak(self, values: Floats, margins: Sequence[float]) -> tuple[float, float, float]:
        """The greatest value but for the ends' margins, its distance, and the scatter there."""
        places, (low, high) = self._places, (margins[0], self.length - margins[1])
        outside = np.maximum(np.maximum(low - places, places - high), 0)
        best = int(np.lexsort((-values, outside))[0])
        if self._is_closed:
            places = np.concatenate([places - self.length, places, places + self.length])
            values, best, low, high = np.tile(values, 3), best + len(values), -math.inf, math.inf
        first = max(0, min(best - best % 2 - 2, len(places) - 6))
        near, own = places[first : first + 6], values[first : first + 6]
        curve = np.polynomial.Polynomial.fit(near, own, min(2, len(near) - 1))
        # The peak lies between the neighbours of the best point, or goes on to the end.
        low = max(low, places[best - 1] if best else low)
        high = min(high, places[best + 1] if best + 1 < len(places) else high)
        at = max([low, high, *np.clip(curve.deriv().roots(), low, high)], key=curve)
        scatter = float(np.std(own - curve(near)))
        return float(curve(at)), float(at % self.length if self._is_closed else at), scatter
