"""Solves the sweeps behind `ligament_calibrated` or `ligament_compact`, and fits its numbers.

python -m hullcrack.calibration.regenerate --out DIR [--method NAME] [--jobs N]
"""

import argparse
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ..estimators.calibrated.flat import PLATE, STEPPED, SteppedStrips, Strips
from ..estimators.calibrated.functions import FLANGE_STAGES, TEE_STAGES
from ..estimators.calibrated.plating import PLATE_TIP
from ..estimators.calibrated.stage import FILE_NAME, LOADS, Bodies, Fitted, Form, GrowthStage
from ..estimators.calibrated.stiffeners import Connections, Stiffeners
from ..estimators.calibrated.web import WEB_TIP
from ..estimators.catalogue import bind
from ..estimators.methods.ligament_calibrated import FORMULAE
from ..model.arrays import Floats
from ..model.geometry import Geometry
from ..model.geometry.traits import IdealBody
from ..model.problem import Problem
from ..sweep import Execution, Store, analyse_all
from . import compact_fit
from .observations import Observations
from .samples import sample
from .selection import Regression

SEED = 1
COUNTS = {
    "plate": 128,
    "before-step": 768,
    "beyond-step": 512,
    "tee-web": 384,
    "tee-plate": 448,
    "one-flange": 1024,
    "one-deep-flange": 768,
    "one-toe": 160,
    "one-web": 256,
    "one-stout": 96,
    "one-plate": 256,
    "one-bridged": 64,
    "three-flange": 256,
    "three-deep-flange": 384,
    "three-toe": 64,
    "three-web": 320,
    "three-stout": 512,
    "three-plate": 768,
    "three-bridged": 64,
}
"""How many cracked bodies are drawn for each kind of sample."""
MOST_TERMS = 300
_REGULARISATION = 0.02
"""A penalty that keeps poorly determined constants near their starting values."""


def training_problems(counts: Mapping[str, int] | None = None) -> list[Problem]:
    """The problems whose results a method is fitted to; by default `ligament_calibrated`."""
    drawn = (sample(name, count, SEED) for name, count in (counts or COUNTS).items())
    return [problem for problems in drawn for problem in problems]


def fit_stages(data: Observations, say: Callable[[str], None] = print) -> Fitted:
    """Fit every stage that the observations reach, in order: later ones build on earlier ones."""
    fitted: dict[str, dict[str, Any]] = {}
    for stage, load, bodies, y in _split(data):
        form, constants = _fit_constants(stage, load, bodies, y, fitted)
        correction = _fit_correction(form, y)
        fitted.setdefault(stage.name, {})[load] = {"constants": constants, **correction}
        before, after = (
            _misfit(form, one, y) for one in (form.estimate, form.corrected(correction))
        )
        say(
            f"{stage.name}, {load}: {len(y)} points, worst misfit {np.abs(before).max():.1%}; "
            f"with {len(correction['terms'])} terms, {np.abs(after).max():.1%}"
        )
    return fitted


def _split(data: Observations) -> Iterator[tuple[GrowthStage[Any], str, Bodies, Floats]]:
    for batch in bind(data.rows, FORMULAE):
        given, y = dict(batch.arguments), data.values[batch.rows]
        kind, stages = _family(data.rows[batch.rows[0]][0].geometry)
        if kind is Stiffeners:
            given |= {"flange_width": 0 * y, "arm_length": given["length"] / 2}
        bodies = kind(**{one.name: given[one.name] for one in fields(kind)})
        for stage in stages:
            at_tip = given.get("in_flange", 0.0) == (stage in FLANGE_STAGES)
            for load in LOADS:
                here = at_tip & stage.holds(bodies) & (given["bending"] == (load == "bending"))
                if here.any():
                    yield stage, load, bodies.where(here), y[here]


def _family(geometry: Geometry) -> tuple[type[Bodies], tuple[GrowthStage[Any], ...]]:
    families: dict[IdealBody, tuple[type[Bodies], tuple[GrowthStage[Any], ...]]] = {
        "strip": (Strips, (PLATE,)),
        "stepped strip": (SteppedStrips, STEPPED),
        "T section": (Stiffeners, TEE_STAGES),
        "connection": (Connections, (*WEB_TIP, *FLANGE_STAGES, *PLATE_TIP)),
    }
    return next(family for body, family in families.items() if geometry.dimensions_as(body))


def _misfit(form: Form, estimate: Floats, y: Floats) -> Floats:
    if form.unit is not None:
        return (estimate - y) / form.unit
    return np.log(np.maximum(estimate / y, 1e-3))


def _fit_constants(
    stage: GrowthStage[Any], load: str, bodies: Bodies, y: Floats, fitted: Fitted
) -> tuple[Form, dict[str, float]]:
    """Fit the constants of a stage's estimate from mechanics."""
    start = stage.constants.get(load, {})

    def moved(steps: Floats) -> dict[str, float]:
        pairs = zip(start.items(), steps, strict=True)
        return {name: old * np.exp(step) if old > 0 else old + step for (name, old), step in pairs}

    def residuals(steps: Floats) -> Floats:
        with np.errstate(all="ignore"):
            form = stage.form(bodies, load, moved(steps), fitted)
            return np.concatenate([_misfit(form, form.estimate, y), _REGULARISATION * steps])

    steps = np.zeros(len(start))
    if start:
        steps = least_squares(residuals, steps, ftol=1e-4, max_nfev=40).x
    constants = _rounded(moved(steps), 4)
    return stage.form(bodies, load, constants, fitted), constants


def _fit_correction(form: Form, y: Floats) -> dict[str, Any]:
    """Choose and fit the terms of a stage's polynomial correction."""
    ranges = {
        name: [float(f"{end:.6g}") for end in (values.min(), values.max())]
        for name, values in form.variables.items()
    }
    weight = np.broadcast_to(form.weight, y.shape)
    regression = Regression(form.scaled(ranges), -_misfit(form, form.estimate, y), weight, 1e-3)
    most = min(MOST_TERMS, len(np.unique(y.round(4))) // 2)
    # The ridge follows the scatter that a few terms leave. The more variables there are, the
    # more terms of many factors could fit by chance, and the harder it bears on those.
    regression = replace(regression, growth=1 + len(ranges) / 10)
    everywhere = np.ones(len(y), dtype=bool)
    left = regression.held_out_errors(everywhere, everywhere, most // 3)[:, -1]
    regression = replace(regression, ridge=5 * float(np.sqrt(np.mean(left**2))))
    terms = regression.solve(regression.rank_terms(most))
    return {"ranges": ranges, "terms": _rounded({" ".join(t): c for t, c in terms.items()}, 6)}


def _rounded(values: Mapping[str, float], digits: int) -> dict[str, float]:
    return {name: float(f"{value:.{digits}g}") for name, value in values.items()}


def write_stages(stages: Fitted, path: Path) -> None:
    """Write the fitted stages as JSON."""
    text = json.dumps({"format_version": 1, "stages": stages}, indent=1, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=str(__doc__).partition("\n")[0])
    parser.add_argument("--out", type=Path, required=True, help="Keeps the points, to resume from.")
    parser.add_argument("--jobs", type=int, help="Processes to use; by default one per core.")
    methods = "ligament_calibrated", "ligament_compact"
    parser.add_argument("--method", choices=methods, default=methods[0], help="What to fit.")
    options = parser.parse_args()
    compact = options.method == "ligament_compact"
    problems = training_problems(compact_fit.COUNTS if compact else COUNTS)
    print(f"Solving {len(problems):,} points")
    results = analyse_all(problems, Execution(options.jobs), store=Store(options.out))
    data = Observations.of_outcomes(problems, results)
    if compact:
        for name, text in compact_fit.files_of(compact_fit.fit_sheets(data)).items():
            (options.out / name).write_text(text, encoding="utf-8")
            home = "docs/reference" if name.endswith(".md") else "estimators/compact"
            print(f"Wrote {options.out / name}; to ship it, copy it to {home}/")
    else:
        write_stages(fit_stages(data), options.out / FILE_NAME)
        print(f"Wrote {options.out / FILE_NAME}; to ship it, copy it to estimators/calibrated/")


if __name__ == "__main__":
    main()
