"""Finds a short formula for observations, and tests it on a final set that had no say in it."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from ...estimators import catalogue
from ...estimators.catalogue import Row
from ...estimators.expression import Expression
from ...estimators.fitted import FittedCoefficients
from ...estimators.particulars import particulars_of
from ...model.arrays import Flags, Floats
from ...model.errors import InputError
from ..calibration import Calibrated, rows_to_fit, situations_of
from ..dimensions import Columns, columns_of
from ..fitting import FOLDS, fit, relative_error
from ..objectives import Errors
from ..observations import Observations, numbered
from ..settings import Calibrate
from .choice import TermSearch, choose_terms
from .forms import SeriesForm, forms_from, limit_forms, no_limits, open_forms
from .groups import Group, checked_values, given_groups, natural_groups
from .rounding import lifted, rounded
from .screening import final_set, hold_out_units, leading_tips_if_unlike, require_one_situation
from .validity import range_of

WORTH_OF_LIMITS = 1.5
"""A formula with the right limits is preferred unless its error is this many times as large."""
_FEW_LEVELS = 4
_HAS_A_UNIT = re.compile(r"_(mm|MPa|kPa)(_|$)")


def check_search(method: FittedCoefficients, settings: Calibrate, rows: Sequence[Row]) -> None:
    """Raise `InputError` for whatever can be seen to be wrong before anything is solved."""
    # Under which loads the quantity has a value is not yet known, unless it is Y or the SCF.
    require_one_situation([one for one, _ in rows], loads_too=method.quantity in ("Y", "SCF"))
    covered, columns = _covered(method, settings, rows)
    kept = list(compress(rows, covered))
    hold_out_units(kept, columns)
    _ingredients(method, settings, kept, columns)


def find_formula(
    observations: Observations,
    method: FittedCoefficients,
    settings: Calibrate,
    final: Flags | None = None,
) -> Calibrated:
    """Find a formula of at most `settings.terms` coefficients.

    `final` flags the observations that are kept back; by default they are drawn by lot.
    """
    used, columns, notes = _screened(observations, method, settings)
    data = observations.where(used)
    held_out_by, units = hold_out_units(data.rows, columns)
    groups, forms = _ingredients(method, settings, data.rows, columns, data.are_solved)
    final = final_set(units, [one.values for one in groups]) if final is None else final[used]
    seen = data.where(~final)
    folds = numbered(units[~final].tolist()) % FOLDS
    most, objective = settings.terms or 1, settings.objective
    search = choose_terms(groups, forms, columns, ~final, seen.values, folds, most, objective)

    form, terms = search.chosen.form, search.chosen.terms
    formula = Expression(form.text(terms))
    start = form.coefficients(terms, search.chosen.amounts)
    inputs = {name: columns[name] for name in formula.names if name not in start}

    def estimate(coefficients: Sequence[float] | Floats) -> Floats:
        values = formula(**inputs, **dict(zip(start, coefficients, strict=True)))
        return np.broadcast_to(values, data.values.shape)

    def errors_on(points: Flags) -> Errors:
        return lambda values: relative_error(estimate(values), data.values)[points]

    found = fit(
        lambda given: estimate(list(given.values()))[~final],
        seen.values,
        start,
        objective,
        units[~final],
    )
    exact, judged = found.coefficients, ~final | (objective == "conservative")
    unrounded = relative_error(estimate(list(exact.values())), data.values)
    if objective == "conservative" and (dip := -unrounded.min()) > 0:
        exact = lifted(errors_on(judged), exact)
        notes.append(
            f"The final set was underestimated by up to {dip:.2%}, and the formula has been raised "
            "to cover it. Other geometries may be underestimated too."
        )
    short = rounded(errors_on(judged), exact, objective)
    after = estimate(list(short.values()))
    held_out = after.copy()
    held_out[~final] = seen.values + search.chosen.held_out * np.abs(seen.values)
    fitted = replace(
        method,
        coefficients=short,
        function=formula,
        inputs=tuple(inputs),
        situations=situations_of(data.rows),
        particulars=particulars_of(problem for problem, _ in data.rows),
    )
    ranges = range_of(fitted, data.rows, columns, search.groups_in([search.chosen]))
    before_rounding = errors_on(~final)(np.array(list(exact.values())))
    return Calibrated(
        replace(fitted, ranges=ranges),
        dict.fromkeys(start),
        objective,
        found,
        data,
        {"before": form.start(columns), "after": after, "held_out": held_out},
        held_out_by,
        len(observations) - len(data),
        final=final if final.any() else None,
        search=replace(search, unrounded_error=float(np.abs(before_rounding).max())),
        notes=(*notes, *_sparse_groups(search)),
    )


def _screened(
    observations: Observations, method: FittedCoefficients, settings: Calibrate
) -> tuple[Flags, Columns, list[str]]:
    """The observations that the formula is for, their variables, and remarks on that choice."""
    used, notes = observations.enough_usable(), []
    if settings.tip is None:
        alike = leading_tips_if_unlike(observations.where(used))
        used[used] = alike
        if not alike.all():
            notes.append(
                "The tips of one crack differ, so the formula is for the leading tip. For another, "
                "set calibrate.tip."
            )
    covered, columns = _covered(method, settings, observations.where(used).rows)
    used[used] = covered
    require_one_situation([problem for problem, _ in observations.where(used).rows])
    return used, columns, notes


def _covered(
    method: FittedCoefficients, settings: Calibrate, rows: Sequence[Row]
) -> tuple[Flags, Columns]:
    """The rows that the settings and any base cover, and their variables with the base's value."""
    formulae = catalogue.formulae_of(method.base) if method.base else None
    covered, batches = rows_to_fit(method.base or "", method.quantity, formulae, settings, rows)
    start = np.ones(len(rows))
    for batch in batches:
        start[batch.rows] = batch.values()
    covered &= np.isfinite(start) & (start != 0)
    columns = columns_of(list(compress(rows, covered)))
    return covered, columns | ({method.base_column: start[covered]} if method.base_column else {})


def _ingredients(
    method: FittedCoefficients,
    settings: Calibrate,
    rows: Sequence[Row],
    columns: Columns,
    are_solved: bool = True,
) -> tuple[list[Group], list[SeriesForm]]:
    """The groups from which terms are made, and the forms to try."""
    variables = {name: one for name, one in columns.items() if name != method.base_column}
    natural = natural_groups(rows, variables)
    groups = given_groups(settings.groups, variables) if settings.groups else natural
    if _HAS_A_UNIT.search(method.quantity) and settings.start is None and not settings.groups:
        raise InputError(
            "calibrate.quantity",
            f"{method.quantity} has a unit, so it is no function of dimensionless groups",
            "Fit Y or another pure number, or give its scale as calibrate.start",
        )
    if not groups:
        raise InputError(
            "calibrate.terms", "no ratio of dimensions varies", "Sweep the crack or a dimension"
        )
    if settings.groups:  # a start may still need the crack's depth, under a name of its own
        own = {group.text: group for group in groups}
        natural = [own.get(one.text) or replace(one, name=f"{one.name}_body") for one in natural]
    if method.base_column:
        return groups, forms_from(method.base_column)
    limits = limit_forms(rows, natural, method.quantity)
    if settings.start is None:
        handicap = math.log(WORTH_OF_LIMITS) if limits and are_solved else 0.0
        return groups, limits + [replace(one, handicap=handicap) for one in open_forms(natural)]
    if settings.start == "limits":
        if not limits:
            raise no_limits()
        return groups, limits
    if not checked_values(settings.start, "calibrate.start", variables).all():
        raise InputError("calibrate.start", "it is zero at some points", "Choose another start")
    return groups, forms_from("" if settings.start.strip() == "1" else f"({settings.start})")


def _sparse_groups(search: TermSearch) -> list[str]:
    """A warning for each group that was swept at too few values to show its curve."""
    return [
        f"{group.text} takes only {group.levels} values, so the formula is untested between them."
        for group in search.groups
        if group.levels < _FEW_LEVELS
        and group.role != "beyond"
        and group.text not in ("bending", "stiffeners")
    ]
