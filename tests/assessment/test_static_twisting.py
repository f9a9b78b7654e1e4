"""A static load that twists the crack's faces, with K given in place of finite elements."""

import math
import warnings

import pytest

from hullcrack import Case
from hullcrack.assessment.lifetime import lifetimes
from hullcrack.assessment.points import AssessmentContext
from hullcrack.model.results import AnalysisResult, TipResult

PLATE = {"kind": "plate", "width": 4000, "length": 8000, "thickness": 10}
FATIGUE = {"C": 1e-8, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(m)", "max_stress": 100}
FATIGUE |= {"initial_crack": 10, "static_load": {"kind": "plate-bending", "stress": 100}}
TOUGHNESS = 60


def life_and_lengths(static_sliding):
    """Each load twists by a Y of 0.5. The cyclic one also opens by 1."""
    lengths = set()

    def analyse(problems):
        for problem in problems:
            lengths.add(a := problem.crack.length)
            own = (
                {"Y": 1.0}
                if problem.load.kind == "tension"
                else {"Y": 0.0, "Y_II": static_sliding(a)}
            )
            values = own | {"Y_bending": 0.5, "Y_bending_signed": 0.0}
            yield AnalysisResult(tuple(TipResult(tip, values) for tip in problem.tips))

    case = Case(geometry=PLATE, material={"fracture_toughness": TOUGHNESS}, fatigue=FATIGUE)
    with warnings.catch_warnings(action="error"):
        (found,) = lifetimes(case, AssessmentContext(analyse))
    return found, lengths


def test_k_interpolates_where_its_sliding_changes_sign():
    _, steady = life_and_lengths(lambda a: 0.01)
    _, changing = life_and_lengths(lambda a: 0.01 * math.tanh((a - 30) / 30))
    assert len(changing) < 2 * len(steady)


@pytest.mark.parametrize("sliding", [0.01, -0.01])
def test_it_never_cancels_the_twisting_of_the_cyclic_load(sliding):
    found, _ = life_and_lengths(lambda a: sliding)
    y = math.hypot(1.0, 0.5 + 0.5 + abs(sliding))
    assert found.critical_crack == pytest.approx(1000 / math.pi * (TOUGHNESS / 100 / y) ** 2, 1e-3)
