"""Stress intensity factors, fatigue life and reliability of cracked ship structure."""

from importlib import import_module
from typing import TYPE_CHECKING

from .app import aliases as _aliases
from .app import case_tables as _case_tables
from .app import files as _files
from .app.files import meshes as _meshes
from .model import unknown_keys as _unknown_keys
from .model.imported import reader as _reader

_aliases.install(__name__)
_reader.read_mesh = _meshes.read_mesh
_reader.read_profile = _files.read_profile
_reader.read_displacements = _files.read_displacements
_unknown_keys.case_tables = _case_tables

if TYPE_CHECKING:
    from . import estimators as estimators
    from .app.api.assessments import assess_life, assess_reliability
    from .app.api.beta_table import BetaTable
    from .app.api.calibration import Calibration, calibrate, fit_surrogate
    from .app.api.compare import compare
    from .app.api.design_chart import DesignChart
    from .app.api.examples import example, init, list_examples
    from .app.api.export import export
    from .app.api.inspect import ModelOverview, inspect
    from .app.api.life_results import Life, Reliability
    from .app.api.results import Results, Solution
    from .app.api.schema import schema
    from .app.api.sensitivity import Sensitivity
    from .app.api.sweeps import estimate, load_results, run, solve
    from .app.api.validate import validate
    from .app.api.welds import optimise_toe
    from .app.files.case_file import read_case
    from .app.files.coefficients_file import read_coefficients
    from .calibration.surrogate import Surrogate
    from .estimators.fitted import FittedCoefficients
    from .model.case import Case
    from .model.errors import (
        AnalysisError,
        HullcrackError,
        InputError,
        InputWarning,
        RangeWarning,
        SetupError,
    )
    from .model.problem import Problem
    from .model.weight_function import WeightFunction
    from .validation.overview import Validation
    from .validation.study import Bench, Study, study

    __version__: str

__all__ = [
    "AnalysisError",
    "Bench",
    "BetaTable",
    "Calibration",
    "Case",
    "DesignChart",
    "FittedCoefficients",
    "HullcrackError",
    "InputError",
    "InputWarning",
    "Life",
    "ModelOverview",
    "Problem",
    "RangeWarning",
    "Reliability",
    "Results",
    "Sensitivity",
    "SetupError",
    "Solution",
    "Study",
    "Surrogate",
    "Validation",
    "WeightFunction",
    "assess_life",
    "assess_reliability",
    "calibrate",
    "compare",
    "estimate",
    "example",
    "export",
    "fit_surrogate",
    "init",
    "inspect",
    "list_examples",
    "load_results",
    "optimise_toe",
    "read_case",
    "read_coefficients",
    "run",
    "schema",
    "solve",
    "study",
    "validate",
]

# Each name is imported when first used, so that the command line starts at once.
_HOMES = {
    "app.api.assessments": ("assess_life", "assess_reliability"),
    "app.api.beta_table": ("BetaTable",),
    "app.api.calibration": ("calibrate", "Calibration", "fit_surrogate"),
    "app.api.compare": ("compare",),
    "app.api.design_chart": ("DesignChart",),
    "app.api.examples": ("example", "init", "list_examples"),
    "app.api.export": ("export",),
    "app.api.inspect": ("inspect", "ModelOverview"),
    "app.api.life_results": ("Life", "Reliability"),
    "app.api.results": ("Results", "Solution"),
    "app.api.schema": ("schema",),
    "app.api.sensitivity": ("Sensitivity",),
    "app.api.sweeps": ("estimate", "load_results", "run", "solve"),
    "app.api.validate": ("validate",),
    "app.api.welds": ("optimise_toe",),
    "estimators.fitted": ("FittedCoefficients",),
    "app.files.case_file": ("read_case",),
    "app.files.coefficients_file": ("read_coefficients",),
    "model.case": ("Case",),
    "model.errors": (
        "AnalysisError",
        "HullcrackError",
        "InputError",
        "InputWarning",
        "RangeWarning",
        "SetupError",
    ),
    "model.problem": ("Problem",),
    "model.weight_function": ("WeightFunction",),
    "calibration.surrogate": ("Surrogate",),
    "validation.overview": ("Validation",),
    "validation.study": ("Study", "Bench", "study"),
}

if not TYPE_CHECKING:  # hidden, so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name == "estimators":
            return import_module(".estimators", __name__)
        if name in _aliases.MOVED_MODULES:
            return import_module(f".{name}", __name__)
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{module}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
