"""The toe of varying radius that has the least SCF."""

import math
from dataclasses import dataclass, replace

from scipy.optimize import brentq, minimize

from ...meshing.sizing import SECTORS
from ...model.errors import InputError
from ...model.geometry.fillet_joint import MOST_TAPER, TAPER_POWERS, FilletJoint
from ...model.geometry.weld_profile import tapered_toe
from ...model.problem import Problem
from .uncracked import toe_scf

_MOST_TRIALS = 60


@dataclass(frozen=True)
class BestToe:
    """What the search found. The two keys go under [geometry], beside the same `toe_radius`."""

    toe_taper: float
    toe_taper_power: float
    run_out: float
    """How far the toe runs along the plate, in mm from its unrounded corner."""
    SCF: float
    SCF_circular: float
    """That of the circular toe which joins the weld's face at the same point."""


def search_toe(problem: Problem, run_out: float | None = None) -> BestToe:
    """Vary the taper and its power, by Nelder and Mead's method on draft meshes.

    The toe keeps the point at which it joins the weld's face, and may reach `run_out` along the
    plate: by default three times as far as the circular toe.
    """
    circular = _circular_joint(problem)
    angle, radius = math.radians(circular.angle), circular.toe_radius
    limit = _checked_run_out(circular, run_out)

    def beyond_limit(log_taper: float, power: float) -> float:
        return tapered_toe(angle, radius, math.exp(log_taper), power).foot.real - limit

    def shaped(share: float, log_power: float) -> FilletJoint:
        """`share` of the most taper that fits: every trial is then a joint that can exist."""
        power = min(max(math.exp(log_power), TAPER_POWERS[0]), TAPER_POWERS[1])
        most = math.log(MOST_TAPER)
        if beyond_limit(most, power) > 0:
            most = brentq(beyond_limit, 0, most, args=(power,))
        taper = min(math.exp(share * most), MOST_TAPER)
        return circular.replace(toe_taper=taper, toe_taper_power=power)

    def scf(joint: FilletJoint, sectors: int) -> float:
        return toe_scf(replace(problem, geometry=joint), sectors)

    found = minimize(
        lambda trial: scf(shaped(*trial), SECTORS["draft"][1]),
        x0=[0.6, 0.0],
        method="Nelder-Mead",
        bounds=[(0, 1), tuple(map(math.log, TAPER_POWERS))],
        options={
            "initial_simplex": [[0.6, 0.0], [0.9, 0.0], [0.6, -0.5]],
            "xatol": 0.03,
            "fatol": 2e-3,
            "maxfev": _MOST_TRIALS,
        },
    )
    sectors = SECTORS[problem.analysis.accuracy][1]
    scfs = {joint: scf(joint, sectors) for joint in (circular, shaped(*found.x))}
    best = min(scfs, key=scfs.__getitem__)
    return BestToe(best.toe_taper, best.toe_taper_power, -best.corner, scfs[best], scfs[circular])


def _circular_joint(problem: Problem) -> FilletJoint:
    joint = problem.geometry
    if not isinstance(joint, FilletJoint):
        raise InputError("geometry.kind", f"a {joint.kind} has no weld toe", 'Use "fillet-joint"')
    if problem.crack is not None:
        raise InputError("crack", "the search is for an uncracked toe", "Remove [crack]")
    if problem.model == "solid":
        raise InputError("analysis.model", "the search is two-dimensional", "Remove this key")
    if joint.toe_depth or not joint.toe_radius:
        raise InputError(
            "geometry.toe_radius",
            "the search starts from a rounded toe",
            "Give a radius, and no groove or undercut",
        )
    return joint.replace(toe_taper=1.0, toe_taper_power=1.0)


def _checked_run_out(circular: FilletJoint, run_out: float | None) -> float:
    shortest = -circular.corner
    room = 0.9 * (circular.length - circular.footprint) / 2
    limit = min(3 * shortest, room) if run_out is None else run_out
    if not 1.001 * shortest < limit <= room:
        raise InputError(
            "run_out",
            f"{limit:g} mm leaves nothing to search",
            f"Exceed the circular toe's {shortest:.4g} mm, and keep within {room:.4g} mm of plate",
        )
    return limit
