"""Y at every tip of a cracked folded-plate structure, with an estimate of its error."""

import math

from ...meshing.sizing import SECTORS
from ...model.outcome import Outcome
from ...model.problem import Problem
from .extraction import Factors, extract
from .field import shell_field
from .reading import reading
from .solution import Solution, solve


def analyse(problem: Problem, *, with_field: bool = False) -> Outcome:
    assert problem.crack is not None
    nominal = problem.load.stress * math.sqrt(math.pi * problem.crack.length)
    sectors = SECTORS[problem.analysis.accuracy]
    coarse, fine = (solve_problem(problem, count) for count in sectors)
    # Two meshes may agree by chance, so claim no less than the error usual at this density.
    least_error = 100 / sectors[1] ** 4
    readings = tuple(
        reading(tip.name, factors, check, nominal, least_error)
        for tip, factors, check in zip(
            fine.mesh.tips, tip_factors(fine), tip_factors(coarse), strict=True
        )
    )
    third_stress = problem.material.poissons_ratio if problem.model == "plane-strain" else 0.0
    field = shell_field(fine, third_stress) if with_field else None
    return Outcome(readings, fine.unknowns, field=field)


def solve_problem(problem: Problem, sectors: int | None = None) -> Solution:
    """The solution on one mesh, which is a half if the problem is symmetric."""
    return solve(
        problem.lay_out(),
        problem.material,
        problem.analysis,
        plane_strain=problem.model == "plane-strain",
        sectors=sectors,
        use_symmetry=True,
    )


def tip_factors(solution: Solution) -> list[Factors]:
    return [
        extract(tip, solution.motion, solution.elasticity, solution.bends)
        for tip in solution.mesh.tips
    ]
