"""Plastic collapse of the cracked section, for a rigid-plastic material."""

from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from ..model.arrays import Floats
from ..model.conditions import LoadKind
from ..model.problem import Problem
from ..model.structure import Support
from .own_collapse import own_collapse_ratio
from .sampled import Value
from .section import SectionStrip, strips_at, uncut
from .statics import NoCollapse

_FIBRES, _LAYERS = 96, 8


def collapse_kinds(problem: Problem) -> tuple[str, ...]:
    """The kinds of load for which the collapse load is known.

    Parameters
    ----------
    problem
        The body.

    Returns
    -------
    tuple of str
        Values of `load.kind`.
    """
    if (path := problem.geometry.load_path()) is None:
        return get_args(LoadKind)
    return ("tension", "bending", "plate-bending", *["pressure"] * path.pressure_bends)


def why_no_collapse(problem: Problem) -> str | None:
    """Why the collapse load of a body cannot be found.

    Parameters
    ----------
    problem
        The body and its load.

    Returns
    -------
    str or None
        The reason; None if it can be found.
    """
    geometry = problem.geometry
    if geometry.load_path() is None and not geometry.has_layout:
        return "the load path of an imported mesh is not known"
    for part, sign in problem.load.components():
        if sign and part.kind not in collapse_kinds(problem):
            return f"there is no solution for {part.kind}"
    if geometry.load_path() is None and problem.crack is not None:
        longest = max(0.99 * geometry.crack_limit(problem.crack), problem.crack.length)
        try:
            for length in (problem.crack.length, longest):
                own_collapse_ratio(problem.with_crack(length=length), False)
        except NoCollapse as reason:
            return str(reason)
    return None


def collapse_ratio(problem: Problem, hinge: bool = False) -> float:
    """The collapse load of a body with a through crack.

    Tension takes the net section (Murthy et al., Eq. 13), as if the ligament were held straight.
    Under any moment the ligament turns about its weakest neutral axis. The parts of a combined
    load add their shares of the collapse load, which is on the safe side. A user's own plates go
    to `own_collapse_ratio`.

    Parameters
    ----------
    problem
        The cracked body and its load.
    hinge
        Whether the ligament may turn under tension too.

    Returns
    -------
    float
        The nominal stress at collapse over the yield strength.
    """
    if (path := problem.geometry.load_path()) is None:
        return own_collapse_ratio(problem, hinge)
    if problem.load.kind == "combined":
        shares = [
            part.stress / collapse_ratio(replace(problem, load=part), hinge)
            for part, sign in problem.load.components()
            if sign
        ]
        return problem.load.stress / max(sum(shares), 1e-9)
    structure, kind = problem.lay_out().structure, problem.load.kind
    length = max(corner[0] for plate in structure.plates for corner in plate.corners)
    plates = [p for p in structure.plates if p.name in path.carried_by] or structure.plates
    gross = list(strips_at(plates, length * (1 - 1e-9)))
    net = [
        part for strip in strips_at(plates, length * 1e-9) for part in uncut(strip, structure.cuts)
    ]
    if kind == "plate-bending" and not path.stiffeners_bend:
        gross, net = ([s for s in part if not (s.start[1] or s.end[1])] for part in (gross, net))
    deep = any(strip.start[1] != strip.end[1] for strip in gross)
    axis = int(deep or kind == "plate-bending")
    (places, areas), (left, left_areas) = _fibres(gross, axis), _fibres(net, axis)
    force, centroid = areas.sum(), float(np.average(places, weights=areas))
    if path.pin_area is not None:
        return _least_work(left, left_areas, path.pin_area, 0.0)
    if kind == "tension":
        straight = float(left_areas.sum() / force)
        if not hinge or _keeps_straight(structure.supports, axis, length):
            return straight
        return min(straight, _least_work(left, left_areas, force, force * centroid))
    edges = [point[axis] for strip in gross for point in strip[:2]]
    reach = (
        abs(centroid) + gross[0].thickness / 2
        if kind == "plate-bending"
        else max(edges) - centroid
        if deep
        else centroid - min(edges)
    )
    return _least_work(left, left_areas, 0.0, _inertia(gross, axis, centroid) / reach)


def surface_collapse_ratio(
    depth: Floats, half_length: Floats, thickness: float, width: float, bending: bool
) -> Floats:
    """Local collapse of the ligament under a surface crack, in the form of BS 7910.

    The crack is smeared over its own length and one thickness to each side, or over the width.

    Parameters
    ----------
    depth, half_length
        Of the crack, in mm.
    thickness, width
        Of the plate, in mm.
    bending
        True for bending across the thickness, False for tension.

    Returns
    -------
    numpy.ndarray
        The nominal stress at collapse over the yield strength.
    """
    span: Value = np.minimum(2 * (half_length + thickness), width)
    left = np.maximum(1 - 2 * half_length * depth / (span * thickness), 0.0)
    return np.asarray(1.5 * left**2 if bending else left)


def _keeps_straight(supports: Sequence[Support], axis: int, length: float) -> bool:
    """Whether a support stops the arm beyond the crack from turning, towards y (0) or z (1)."""
    moved = {"ux", "uz", "ry"} if axis else {"ux", "uy", "rz"}
    return any(
        moved.intersection(support.held) and end[0] > 1e-9 * length
        for support in supports
        for line in support.lines
        for end in line
    )


def _least_work(places: Floats, areas: Floats, force: float, moment: float) -> float:
    """The least ratio of plastic work to the load's work, over all neutral axes."""
    axes = np.unique(places)
    axes = np.append(axes, (axes[1:] + axes[:-1]) / 2)
    resistance = np.abs(places - axes[:, None]) @ areas
    return float(1 / np.max(np.abs(moment - force * axes) / np.maximum(resistance, 1e-300)))


def _fibres(strips: Sequence[SectionStrip], axis: int) -> tuple[Floats, Floats]:
    """Thin slices of the section across one axis: where each lies, and its area."""
    places, areas = [], []
    for start, end, thickness in strips:
        if start[axis] == end[axis]:
            low, depth, count = start[axis] - thickness / 2, thickness, _LAYERS
        else:
            low, depth, count = start[axis], end[axis] - start[axis], _FIBRES
        places.append(low + depth * (np.arange(count) + 0.5) / count)
        areas.append(np.full(count, thickness * np.linalg.norm(end - start) / count))
    return np.concatenate(places), np.concatenate(areas)


def _inertia(strips: Sequence[SectionStrip], axis: int, centroid: float) -> float:
    total = 0.0
    for start, end, thickness in strips:
        depth, middle = (end - start)[axis] or thickness, (start + end)[axis] / 2
        area = thickness * float(np.linalg.norm(end - start))
        total += area * (depth**2 / 12 + (middle - centroid) ** 2)
    return total
