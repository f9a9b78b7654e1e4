"""Liu's first two methods for a thickness step."""

from ...model.problem import Problem
from ..arguments import LONG_STRIP, Arguments, stepped_plate_arguments
from ..estimator import as_formula, unflagged
from ..step import equivalent_length_ratio, step_equivalent_crack, step_factor


def _while_equivalent_fits(problem: Problem, tip: str | None) -> Arguments:
    if (given := stepped_plate_arguments(problem, tip)) is None:
        return None
    stretch = unflagged(equivalent_length_ratio)(
        given["crack_length"] / given["step_at"], given["step_thickness"] / given["thickness"]
    )
    return given if stretch * given["crack_length"] < given["width"] else None


FORMULAE = (
    as_formula("equivalent_crack", step_equivalent_crack, _while_equivalent_fits, LONG_STRIP),
    as_formula("step_factor", step_factor, stepped_plate_arguments, LONG_STRIP),
)
