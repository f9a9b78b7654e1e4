"""What all estimators promise, and how the catalogue binds them to problems."""

import inspect
import subprocess
import sys
import warnings

import numpy as np
import pytest

from hullcrack import estimators
from hullcrack.estimators import catalogue
from hullcrack.estimators.estimator import describe
from hullcrack.model.errors import InputError, RangeWarning
from hullcrack.model.problem import Problem

PLATE = {"kind": "plate", "width": 500, "length": 2000, "thickness": 12}
STEP = PLATE | {"kind": "stepped-plate", "step_at": 250, "step_thickness": 24}
CORNER = PLATE | {"kind": "corner", "attachment_height": 40, "attachment_length": 300}
CONNECTION = {"kind": "connection"}
TEE = {
    "kind": "tee",
    "web_depth": 250,
    "web_thickness": 12,
    "plate_width": 500,
    "plate_thickness": 9,
    "length": 2000,
}
SAMPLES = {
    "ligament_plate": (100, 500, 0.5),
    "ligament_stepped_plate": (100, 500, 12, 250, 24, 0.5),
    "ligament_tee": (100, 250, 12, 500, 9, 0.5),
    "ligament_tee_corrected": (100, 250, 12, 500, 9, 0.5),
    "ligament_connection": (50, 250, 12, 90, 14, 720, 12, 1, 600, 300, 10, 1000, 40, 0.5),
    "ligament_floored_field": (100, 500, 0.5),
    "step_factor": (100, 500, 12, 250, 24, 0.5),
    "step_equivalent_crack": (100, 500, 12, 250, 24, 0.5),
    "severed_web_bending": (300, 250, 12, 1080, 720, 12, 0.5),
    "reissner_bending": (10, 12, 0.1),
    "fett_edge": (100, 500, 400),
    "tada_edge": (100, 500, 0.5),
    "corner_size": (600, 300, 0.5),
    "corner_stress": (3, 24, 0.25),
    "williams_exponent": (80,),
    "scf_from_growth": (24, 0.25, 0.1, 20, 3),
}


def problem(geometry, length=None, load="tension", ends="free", **crack):
    tables = {"geometry": geometry, "load": {"kind": load, "ends": ends}}
    return Problem.from_tables(tables | ({"crack": {"length": length, **crack}} if length else {}))


def leading(one, method="ligament", **options):
    """The value and the range flag at the first tip; None if the method does not apply."""
    found = catalogue.evaluate([(one, one.tips[0])], [method], **options)
    return next(((each.value[0], each.in_range[0]) for each in found.values()), None)


@pytest.mark.filterwarnings("ignore::hullcrack.model.errors.RangeWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_every_argument_and_coefficient_broadcasts(name):
    function = getattr(estimators, name)
    call = inspect.signature(function).bind(*SAMPLES[name])
    call.apply_defaults()
    for key, value in call.arguments.items():
        values = [value, 3 if key == "stiffeners" else 1.05 * value]
        singly = [function(**call.arguments | {key: one}) for one in values]
        together = function(**call.arguments | {key: np.array(values)[:, None]})
        assert together.shape == (2, 1), key
        assert together[:, 0] == pytest.approx(singly, rel=1e-12), key


def test_every_exported_name_exists():
    assert all(callable(getattr(estimators, name)) for name in estimators.__all__)
    assert not hasattr(estimators, "ligament_plates")


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        ((500, 500), "crack_length"),
        ((0, 500), "crack_length"),
        (([1, np.nan], 500), "crack_length"),
        ((10, -5), "width"),
        ((10, "wide"), "width"),
        ((10, None), "width"),
        (([1, 2], [5, 6, 7]), ""),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, key):
    with pytest.raises(InputError) as caught:
        estimators.ligament_plate(*arguments)
    assert caught.value.key == key


def test_a_function_warns_out_of_range_and_the_catalogue_flags():
    with pytest.warns(RangeWarning, match="1 of 2 values .* up to 0.6"):
        estimators.quartic_edge([300, 301], 500)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert [leading(problem(PLATE, a), "quartic")[1] for a in (300, 301)] == [True, False]


def test_coefficients_are_the_keyword_only_parameters():
    assert describe(estimators.ligament_plate).coefficients == {
        "edge_factor": 1.12,
        "field_factor": 1.12,
    }
    with pytest.raises(TypeError, match="thin_peek"):
        estimators.ligament_stepped_plate(100, 500, 12, 250, 6, thin_peek=1)


def test_a_coefficient_has_one_default_within_its_method():
    for formula in catalogue.formulae():
        assert (
            formula.coefficients.items() <= catalogue.default_coefficients(formula.method).items()
        )


def test_rows_of_mixed_geometries_keep_their_order():
    problems = [problem(TEE, 100), problem(PLATE, 150), problem(CONNECTION, 60), problem(TEE, 300)]
    rows = [(one, tip) for one in problems for tip in one.tips]
    found = catalogue.evaluate(rows)["Y_ligament"]
    in_web, in_plate = estimators.ligament_tee([100, 300], 250, 12, 500, 9)
    expected = [in_web, 1.667, 0.861 * 1.848, np.nan, in_plate, in_plate]
    assert found.value == pytest.approx(expected, rel=1e-3, nan_ok=True)
    assert found.applies.tolist() == found.in_range.tolist() == [not np.isnan(y) for y in expected]
    assert catalogue.evaluate([]) == {}


@pytest.mark.parametrize(
    "outside",
    [
        problem(PLATE, 100, angle=20),
        problem(PLATE, 100, kind="centre"),
        problem(PLATE, 100, ends="clamped"),
        problem(PLATE, 100, "plate-bending"),
        problem(PLATE),
        problem(STEP, 250),
        problem(TEE, 250),
        problem(CONNECTION | {"far_end": "continuous"}, 100),
        problem(CONNECTION | {"stiffeners": 3}, 700),
    ],
)
def test_the_ligament_method_keeps_away_from_other_problems(outside):
    assert leading(outside) is None


@pytest.mark.parametrize(
    ("one", "inside"),
    [
        (problem(PLATE, 100), True),
        (problem(PLATE | {"length": 500}, 100), False),
        (problem(STEP, 240), True),
        (problem(STEP, 249), False),
        (problem(STEP | {"step_thickness": 13}, 100), False),
        (problem(STEP | {"step_thickness": 12}, 250, "bending"), True),
        (problem(TEE, 240), False),
        (problem(TEE, 300, "bending"), False),
        (problem(CONNECTION, 60, "bending"), True),
        (problem(CONNECTION, 89), False),
        (problem(CONNECTION, 90), True),
        (problem(CONNECTION, 60, flange_length=20), False),
        (problem(CONNECTION | {"flange_width": 200}, 60), False),
        (problem(CONNECTION | {"flange_width": 0}, 60), True),
        (problem(CONNECTION | {"bracket_length": 100}, 60), False),
        (problem(CONNECTION | {"stiffeners": 2}, 60), False),
        (problem(CONNECTION | {"stiffeners": 3, "arm_length": 2000}, 200), False),
    ],
)
def test_range_of_the_ligament_method(one, inside):
    assert leading(one)[1] == inside


def test_a_t_flange_is_cut_on_both_sides():
    found, _ = leading(problem(CONNECTION | {"flange_kind": "tee"}, 20))
    assert found == pytest.approx(estimators.ligament_connection(20, flange_cut=40))


@pytest.mark.parametrize(
    ("one", "method", "expected"),
    [
        (problem(PLATE, 125, kind="centre"), "tada", 1.1862),
        (problem(PLATE, 125, kind="double-edge"), "tada", 1.1841),
        (problem(PLATE, 250, "bending"), "tada", 1.4752),
        (problem(PLATE | {"length": 250}, 250), "fett", 4.812),
        (problem(PLATE, 1, kind="embedded", aspect=1), "penny", 2 / np.pi),
        (problem(PLATE, 12, "plate-bending", kind="centre"), "reissner", 0.7475),
        (problem({"kind": "compact-tension", "width": 50, "thickness": 9}, 25), "astm", 7.7068),
        (problem(CORNER, 50), "ae_power", 1.168 * np.sqrt(1 + 12 / 50)),
        (problem(CORNER), "cruciform", 0.55 * 12**0.48 + 0.9),
        (problem(CONNECTION), "connection", 0.77 * (600 / 190 / np.sqrt(2)) ** 0.48 + 0.9),
    ],
)
def test_bindings(one, method, expected):
    assert leading(one, method) == (pytest.approx(expected, rel=3e-4), True)


def test_eq_8_1_waits_for_a_lone_stiffener_to_be_severed():
    assert leading(problem(CONNECTION, 300), "severed_web")[0] == estimators.severed_web_bending(
        300
    )
    assert leading(problem(CONNECTION, 200), "severed_web") is None
    assert leading(problem(CONNECTION | {"stiffeners": 3}, 300), "severed_web") is None
    assert leading(problem(CONNECTION, 300, flange_length=20), "severed_web") is None


def test_an_equivalent_crack_that_would_sever_the_plate_gives_no_estimate():
    assert [leading(problem(STEP, a), "equivalent_crack")[1] for a in (200, 300)] == [True, False]
    assert leading(problem(STEP | {"step_thickness": 3}, 495), "equivalent_crack") is None
    with pytest.raises(InputError, match="sever"):
        estimators.step_equivalent_crack(495, 500, 12, 250, 3)


def test_coefficients_reach_the_formulae_that_have_them():
    changed = {"ligament": {"edge_factor": 2.24, "hinge_length": 1.0}}
    assert leading(problem(PLATE, 250), coefficients=changed)[0] == pytest.approx(5.698, abs=1e-3)


@pytest.mark.parametrize(
    ("coefficients", "message"),
    [
        ({"ligamnet": {}}, "Did you mean 'ligament'"),
        ({"ligament": {"edge_facter": 1.0}}, "Did you mean 'edge_factor'"),
        ({"ligament": {"edge_factor": np.nan}}, "finite"),
        ({"ligament": {"edge_factor": "1.1"}}, "finite"),
        ({"feddersen": {"c": 1.0}}, "It has none"),
    ],
)
def test_bad_coefficients(coefficients, message):
    with pytest.raises(InputError, match=message):
        catalogue.evaluate([], coefficients=coefficients)


def test_the_catalogue_loads_no_heavy_library():
    script = (
        "import sys; from hullcrack.estimators import catalogue; catalogue.formulae();"
        "print([name for name in ('scipy', 'pandas', 'gmsh', 'skfem') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
