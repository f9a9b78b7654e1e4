"""Stress intensity factors, fatigue life and reliability of cracked ship structure."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import estimators as estimators
    from .api.assessments import assess_life, assess_reliability
    from .api.calibration import Calibration, calibrate, fit_surrogate
    from .api.compare import compare
    from .api.examples import example, init, list_examples
    from .api.export import export
    from .api.life_results import Life, Reliability
    from .api.results import Results, Solution
    from .api.schema import schema
    from .api.sweeps import estimate, load_results, run, solve
    from .api.validate import validate
    from .api.welds import optimise_toe
    from .estimators.fitted import FittedCoefficients
    from .files.case_file import read_case
    from .files.coefficients_file import read_coefficients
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
    from .validation.calibration.surrogate import Surrogate
    from .validation.overview import Validation
    from .validation.study import Bench, Study, study

    __version__: str

__all__ = [
    "AnalysisError",
    "Bench",
    "Calibration",
    "Case",
    "FittedCoefficients",
    "HullcrackError",
    "InputError",
    "InputWarning",
    "Life",
    "Problem",
    "RangeWarning",
    "Reliability",
    "Results",
    "SetupError",
    "Solution",
    "Study",
    "Surrogate",
    "Validation",
    "assess_life",
    "assess_reliability",
    "calibrate",
    "compare",
    "estimate",
    "example",
    "export",
    "fit_surrogate",
    "init",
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
    "api.assessments": ("assess_life", "assess_reliability"),
    "api.calibration": ("calibrate", "Calibration", "fit_surrogate"),
    "api.compare": ("compare",),
    "api.examples": ("example", "init", "list_examples"),
    "api.export": ("export",),
    "api.life_results": ("Life", "Reliability"),
    "api.results": ("Results", "Solution"),
    "api.schema": ("schema",),
    "api.sweeps": ("estimate", "load_results", "run", "solve"),
    "api.validate": ("validate",),
    "api.welds": ("optimise_toe",),
    "estimators.fitted": ("FittedCoefficients",),
    "files.case_file": ("read_case",),
    "files.coefficients_file": ("read_coefficients",),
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
    "validation.calibration.surrogate": ("Surrogate",),
    "validation.overview": ("Validation",),
    "validation.study": ("Study", "Bench", "study"),
}

if not TYPE_CHECKING:  # hidden, so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name == "estimators":
            return import_module(".estimators", __name__)
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f".{module}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
