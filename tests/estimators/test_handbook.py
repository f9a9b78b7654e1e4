"""Handbook formulae against their check values, converged results and each other."""

import numpy as np
import pytest

from hullcrack import estimators
from hullcrack.model.errors import RangeWarning
from hullcrack.validation.reference import read_reference

CHECKS = {
    "edge_tension": lambda s: estimators.tada_edge(s, 1),
    "edge_bending": lambda s: estimators.tada_edge(s, 1, bending=True),
    "centre": lambda s: estimators.tada_centre(s, 2),
    "isida": lambda s: estimators.isida_centre(s, 2),
    "double_edge": lambda s: estimators.tada_double_edge(s, 2),
    "compact_tension": lambda s: estimators.astm_compact_tension(s, 1) * np.sqrt(np.pi * s),
    "middle_tension": lambda s: estimators.astm_middle_tension(s, 2) * np.sqrt(np.pi * s / 2),
    "single_edge_bend": lambda s: estimators.astm_single_edge_bend(s, 1) * 1.5 * np.sqrt(np.pi * s),
}


@pytest.mark.parametrize("name", CHECKS)
def test_check_values(name):
    table = read_reference("handbook").having(name)
    assert CHECKS[name](table["s"]) == pytest.approx(table[name], abs=5.1e-5)


def test_table_2_1():
    a, width = 30, 200
    root, angle = np.sqrt(np.pi * a), np.pi * a / width
    assert estimators.tangent_centre(a, width) * root == pytest.approx(
        np.sqrt(width * np.tan(angle))
    )
    double = np.sqrt(width * (np.tan(angle) + 0.1 * np.sin(2 * angle)))
    assert estimators.tangent_double_edge(a, width) * root == pytest.approx(double)
    assert estimators.penny_crack(a, width) * root == pytest.approx(2 * np.sqrt(a / np.pi))
    assert estimators.infinite_plate_centre(1, width) == 1
    assert estimators.half_plane_edge(1, width) == 1.12
    assert estimators.feddersen_centre(1, 3) == pytest.approx(np.sqrt(2))


def test_table_b_2_and_the_accuracy_claimed_for_the_quartic():
    assert estimators.quartic_edge(25, 130) == pytest.approx(1.35, abs=0.005)
    assert estimators.tada_double_edge(25, 130) == pytest.approx(1.15, abs=0.005)
    table = read_reference("edge_crack").where(length_over_width=4, load="tension")
    found = estimators.quartic_edge(table["a_over_width"][:6], 1)
    assert found == pytest.approx(table["Y"][:6], rel=0.005)


def test_fett_gives_table_a_2():
    """That table is derived from the one carried here, and is linear between rows at 0.9."""
    table = read_reference("liu_appendix_a").where(a_over_width=np.arange(1, 9) / 10)
    found = estimators.fett_edge(table["a_over_width"], 1, 2 * table["half_length_over_width"])
    assert found == pytest.approx(table["Y_fett"], abs=6e-4)


def test_fett_between_and_beyond_its_rows():
    """There is no row between 0.8 and 1, which is too wide a gap for the shortest plates."""
    table = read_reference("edge_crack").where(load="tension", a_over_width=[0.9, 0.95])
    table = table.where(length_over_width=[1, 4])
    found = estimators.fett_edge(table["a_over_width"], 1, table["length_over_width"])
    assert found == pytest.approx(table["Y"], rel=0.005)
    with pytest.warns(RangeWarning):
        assert estimators.fett_edge(0.9, 1, 0.5) == pytest.approx(34.5659, rel=0.03)
    assert estimators.fett_edge(0.5, 1, 1e4) == pytest.approx(2.82458, rel=3e-4)


def test_reissner_table_and_its_limits():
    slenderness = [0.05, 0.25, 1, 4, 10]
    assert estimators.reissner_bending(slenderness, 1) == pytest.approx(
        [0.9885, 0.8991, 0.7475, 0.6701, 0.6481]
    )
    assert estimators.reissner_bending(2, 1, [0, 0.5]) == pytest.approx([0.6518, 0.7247])
    limits = estimators.thin_plate_bending([0, 0.3, 0.5])
    assert limits == pytest.approx([0.5774, 0.6276, 0.6547], abs=5e-5)
    assert estimators.reissner_bending([1e-9, 1e9], 1) == pytest.approx([1, limits[1]])
    assert np.all(np.diff(estimators.reissner_bending(np.geomspace(0.01, 1e3, 300), 1)) < 0)


def test_eq_8_1_by_hand_and_against_a_shell():
    surface = 6 * (12 * 250**2 / 2 + 1080 * 250) / (720 * 12**2)
    root = np.sqrt(np.pi * 75)
    k = 0.5 * surface * (0.6 * root + 0.4 * 720 / root) * (1 - 75 / 385) ** -0.5
    assert estimators.severed_web_bending(300) == pytest.approx(k / np.sqrt(np.pi * 300))
    assert estimators.severed_web_bending([300, 400]) == pytest.approx([21.6, 20.0], rel=0.125)
