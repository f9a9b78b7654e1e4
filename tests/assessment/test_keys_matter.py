"""No key is ignored in silence: a change of it moves a result, is named, or is refused."""

import warnings

import pytest

from hullcrack import Case, InputError, InputWarning, assess_life, assess_reliability
from hullcrack.life.cycles import Block, LongTermSpectrum
from hullcrack.life.fatigue import Fatigue
from hullcrack.life.long_term import SeaState
from hullcrack.life.reliability.settings import Inspection, ReliabilitySettings
from hullcrack.life.retardation import Retardation
from hullcrack.life.sn import SnCurve
from hullcrack.model.conditions import Analysis, Crack, Load, Material
from hullcrack.sweep.design import SweepSettings

SCHEMA = {
    "fatigue": Fatigue,
    "fatigue.sn": SnCurve,
    "fatigue.weibull": LongTermSpectrum,
    "fatigue.blocks.0": Block,
    "fatigue.retardation": Retardation,
    "fatigue.sea_states.0": SeaState,
    "reliability": ReliabilitySettings,
    "reliability.inspections.0": Inspection,
    "crack": Crack,
    "load": Load,
    "material": Material,
    "analysis": Analysis,
    "sweep": SweepSettings,
}
SEA_STATE = {"share": 1, "rms_stress": 12, "period": 9}
BLOCK = {"max_stress": 90, "cycles": 3e4}
OTHER_VALUES = {
    "fatigue": {"law": "klesnil-lukas", "constants": "barsom", "C": 2e-8, "m": 3.1}
    | {"rate_unit": "um/cycle", "k_unit": "ksi*sqrt(in)", "threshold": 14.9, "C2": 1e-7, "m2": 2}
    | {"gamma": 0.5, "p": 1, "q": 1, "constraint": 1.5, "stress_to_flow": 0.5}
    | {"threshold_spread": 1, "rate_factor": 2, "growth_data": "none.csv", "max_stress": 70}
    | {"min_stress": 5, "stress_range": 50, "stress_ratio": 0.3, "blocks": [BLOCK]}
    | {"spectrum": [BLOCK], "history": "none.csv", "history_column": "gauge"}
    | {"weibull": {"shape": 1, "scale": 9}, "cycles_per_year": 1e4, "repeats_per_year": 3}
    | {"stress_factor": 1.1, "residual_stress": 30, "tensile_only": False, "corrosion_rate": 0.1}
    | {"coating_life": 2, "corroding_thickness": 6, "initial_crack": 6, "final_crack": 7}
    | {"k_source": "ligament", "k_route": "opening", "k_factor": 1.1, "bending_share": 0.5}
    | {"plastic_zone": "plane-stress", "aspect_law": "wu", "flange_tip": "follows", "scf": 3}
    | {"criterion": "diagram", "yield_plateau": True, "collapse": "hinge", "required_cycles": 7e4}
    | {"required_years": 4, "sn": {"curve": "dnv-f3"}}
    | {"static_load": {"stress": -30}, "static_factor": 2, "extreme_stress": 150}
    | {"membrane_stress": 80, "bending_stress": 30, "membrane_range": 20, "bending_range": 10}
    | {"degree_of_bending": 0.4, "initial_ligament": 2, "breakthrough": "continue"}
    | {"through_k_source": "feddersen"}
    | {"mean_stress": 60, "rainflow_matrix": "none.csv", "matrix_axes": "from-to"}
    | {"history_unit": "kPa", "history_sample_rate": 5, "time_at_sea": 0.8}
    | {"sea_states": [SEA_STATE], "wave_response": {"rms_stress": [2]}}
    | {"conditions": [{"share": 1, "max_stress": 70}], "threshold_spread_negative": 0.1}
    | {"rate_table": [{"k_range": 1, "rate": 1e-8}, {"k_range": 99, "rate": 0.1}]}
    | {"retardation": {"model": "wheeler", "exponent": 1}},
    "fatigue.retardation": {"model": "willenborg", "exponent": 2, "shut_off": 3}
    | {"zone": "plane-strain"},
    "fatigue.sea_states.0": {"share": 2, "rms_stress": 9, "significant_range": 50}
    | {"wave_height": 4, "period": 7, "mean_stress": 5},
    "fatigue.sn": {"curve": "dnv-e", "log_a": 11, "m": 3.5, "m2": 6, "knee_cycles": 1e4}
    | {"stress": "hot-spot", "scf": 2, "thickness": 60, "damage_limit": 0.5}
    | {"thickness_exponent": 0.1, "mean_stress_rule": "dnv-welded"},
    "fatigue.weibull": {"shape": 1.2, "scale": 9, "stress_range": 160, "exceedance": 1e-6}
    | {"mean_stress": 3},
    "fatigue.blocks.0": {"cycles": 2e4, "max_stress": 80, "min_stress": 10, "stress_range": 40}
    | {"mean_stress": 60, "stress_ratio": 0.2},
    "reliability": {"method": "sorm", "samples": 200, "seed": 5, "correlation_of": "normal-scores"}
    | {"correlations": [["C", "m", 0.5]], "inspections": [{"cycles": 9e4, "detectable": 9}]}
    | {"annual_target": 1e-3, "detectable": 3, "step_months": 6},
    "reliability.inspections.0": {"years": 1, "cycles": 8e4, "detectable": 5.5}
    | {"found": True, "measured": 6, "sizing_std": 1, "repaired": True, "crack_after_repair": 2},
    "crack": {"length": 8, "kind": "double-edge", "angle": 20, "aspect": 0.3}
    | {"flange_length": 9, "left_length": 4, "right_length": 4, "turning": True}
    | {"turning_criterion": "local-symmetry", "starting_length": 3, "path_tolerance": 0.01}
    | {"growth_exponent": 2},
    "load": {"kind": "bending", "stress": 77, "ends": "clamped", "end_condition": "T2"}
    | {"profile": [[0, 9], [99, 9]], "face_bending": 5, "eta": 3, "parts": {"tension": 5}}
    | {"keep_parts": True, "end_displacement": 1, "temperature": 9}
    | {"temperature_gradient": [0, 1, 0], "body_force": [1, 0, 0], "case": 1},
    "material": {"youngs_modulus": 70e3, "poissons_ratio": 0.2, "fracture_toughness": 20}
    | {"yield_strength": 105, "tensile_strength": 500, "thermal_expansion": 2e-5}
    | {"critical_ctod": 0.002, "critical_j": 1.5, "charpy_energy": 2, "toughness_thickness": 9}
    | {"charpy_correlation": "upper-shelf", "charpy_temperature": 0, "service_temperature": 9},
    "analysis": {"accuracy": "fine", "model": "plane-strain", "quarter_points": False}
    | {"high_order": False, "assembly": "forms", "large_displacement": True, "contact": True}
    | {"weight_function": True},
    "sweep": {"sampling": "sobol", "samples": 2, "seed": 3, "points": [{"width": 90}]}
    | {"skip_invalid": True},
    "calibrate": {"seed": 1},
}
LAW = {"C": 1e-8, "m": 3, "rate_unit": "mm/cycle", "k_unit": "MPa*sqrt(m)", "initial_crack": 5}
PLATE = {"kind": "plate", "width": 100, "length": 400, "thickness": 10}
SCATTER = {"distribution": "lognormal", "median": 1, "log_std": 0.3}
WEIBULL = {"shape": 1, "stress_range": 150}
BASES = {
    "formula": {"fatigue": LAW | {"max_stress": 100, "k_source": "tada", "final_crack": 9}},
    "surface": {
        "crack": {"kind": "surface", "aspect": 0.5},
        "fatigue": LAW
        | {
            "blocks": [BLOCK | {"cycles": 1e4}, {"max_stress": 40, "cycles": 9e5}],
            "final_crack": 8,
            "aspect_law": "constant",
        },
    },
    "sea": {
        "material": {"fracture_toughness": 60},
        "fatigue": LAW
        | {"sea_states": [SEA_STATE, SEA_STATE | {"rms_stress": 20}], "time_at_sea": 0.9}
        | {"k_source": "tada", "final_crack": 9},
    },
    "overloads": {
        "material": {"yield_strength": 300},
        "fatigue": LAW
        | {"blocks": [BLOCK | {"cycles": 1}, {"max_stress": 75, "cycles": 9e5}]}
        | {"retardation": {"model": "wheeler", "exponent": 0.2}}
        | {"k_source": "tada", "final_crack": 5.1},
    },
    "static": {
        "crack": {"kind": "embedded", "aspect": 0.5},
        "material": {"charpy_energy": 20, "yield_strength": 355},
        "fatigue": {"initial_crack": 2, "membrane_stress": 150, "bending_stress": 50},
    },
    "s-n": {"fatigue": {"weibull": WEIBULL, "sn": {"log_a": 12}}},
    "reliability": {
        "fatigue": LAW
        | {"max_stress": 100, "k_source": "tada", "final_crack": 9, "required_cycles": 1.5e5}
        | {"stress_factor": SCATTER},
        "reliability": {"method": "monte-carlo", "samples": 100}
        | {"inspections": [{"cycles": 5e4, "detectable": 7}]},
    },
    "elements": {
        "analysis": {"accuracy": "draft"},
        "fatigue": LAW | {"max_stress": 100, "final_crack": 9},
    },
}


def outcome(base, tables):
    """The numbers of a case, and all that it warns of."""
    assess = assess_reliability if base == "reliability" else assess_life
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        summary = assess(Case(geometry=PLATE, **tables), jobs=0).summary()
    return summary | {"warnings": None}, " ".join(str(one.message) for one in caught)


def changed(tables, path, value):
    """A copy with one value set; None if it lies in an inner table that is not there."""
    first, *rest = path
    if isinstance(tables, list):
        return [changed(tables[0], rest, value), *tables[1:]]
    if not rest:
        return tables | {first: value}
    if first not in tables and first not in OTHER_VALUES:
        return None
    inner = changed(tables.get(first, {}), rest, value)
    return inner and tables | {first: inner}


def test_every_key_of_the_schema_is_walked():
    walked = {name: set(OTHER_VALUES[name]) for name in SCHEMA}
    assert walked == {name: set(owner.model_fields) for name, owner in SCHEMA.items()}


@pytest.mark.parametrize("table", OTHER_VALUES)
@pytest.mark.parametrize(
    "base", [pytest.param(n, marks=[pytest.mark.slow] * (n == "elements")) for n in BASES]
)
def test_no_key_is_ignored_in_silence(base, table):
    before, _ = outcome(base, BASES[base])
    silent = []
    for name, value in OTHER_VALUES[table].items():
        if (tables := changed(BASES[base], [*table.split("."), name], value)) is None:
            continue
        try:
            after, said = outcome(base, tables)
        except InputError:
            continue
        if after == before and f"{table}.{name}" not in said:
            silent.append(name)
    assert silent == []


@pytest.mark.filterwarnings("ignore::hullcrack.InputWarning")
@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("fatigue.scf", 3),
        ("crack.length", [5, 20]),
        ("material.youngs_modulus", SCATTER | {"median": 2e5}),
    ],
)
def test_a_key_that_could_mislead_is_named_in_the_result(key, value):
    case = Case(geometry=PLATE, **BASES["reliability"]).with_values({key: value})
    assert any(key in note for note in assess_reliability(case, jobs=0).summary()["warnings"])


def test_coefficients_that_a_life_does_not_take_are_named():
    fatigue = LAW | {"max_stress": 60, "final_crack": 6}
    case = Case(geometry=PLATE, analysis={"accuracy": "draft"}, fatigue=fatigue)
    with pytest.warns(InputWarning, match='set fatigue.k_source = "ligament_compact"'):
        assess_life(case, coefficients={"ligament_compact": {"scale": 1.1}}, jobs=0)
