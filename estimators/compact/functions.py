"""The functions of `ligament_compact`. `bending` is as in the published method.

Their coefficients are the fitted numbers of their sheets, and `scale` for a margin or a bias.
"""

import inspect
import textwrap
from collections.abc import Callable
from typing import TypeVar

from ...model.arrays import Flags
from ..calibrated import ranges
from ..estimator import Range, Values, estimator, require, require_fit
from ..ligament import require_step_fit
from ..stiffener import require_stiffener_fit
from .connection import CONNECTION
from .flat import PLATE, STEPPED_PLATE
from .sheet import FormulaSheet
from .tee import TEE

_Function = TypeVar("_Function", bound=Callable[..., Values])


def _source(sheet: FormulaSheet) -> str:
    return (
        f"The ligament method of Liu 2021, with {len(sheet.start)} numbers fitted to hullcrack's "
        "finite elements"
    )


def _takes_numbers_of(sheet: FormulaSheet) -> Callable[[_Function], _Function]:
    """Spell out a function's `**numbers`, so that they count as its coefficients."""

    def spell_out(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        fitted = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=value)
            for name, value in sheet.shipped().items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=own + fitted)
        meaning = "\n    The fitted numbers, dimensionless, as on this body's page of the manual.\n"
        lines = textwrap.wrap(", ".join(sheet.start), 96)
        entries = "".join(line.rstrip(",") + meaning for line in lines)
        before, heading, after = str(inspect.getdoc(function)).partition("\nReturns\n")
        function.__doc__ = before + entries + heading + after
        return function

    return spell_out


def _y(sheet: FormulaSheet, numbers: dict[str, Values], *arguments: Values) -> Values:
    y: Values = sheet.y(dict(zip(sheet.inputs, arguments, strict=True)), numbers)
    return y


@estimator(_source(PLATE), Range(ranges.PLATE_WORDS, ranges.plate), signed=["bending"])
@_takes_numbers_of(PLATE)
def ligament_compact_plate(
    crack_length: Values,
    width: Values,
    length: Values,
    bending: Values = 0.0,
    *,
    scale: Values = 1.0,
    **numbers: Values,
) -> Values:
    """Y of an edge crack in a plate with ends free to rotate, by `ligament_compact`.

    Parameters
    ----------
    crack_length
        The crack length a, in mm.
    width
        The whole width W of the plate, in mm.
    length
        The whole length of the plate, in mm.
    bending
        The share of the nominal stress at the crack's mouth that is due to bending, dimensionless:
        0 for tension, 1 for pure bending.
    scale
        A factor on the result, dimensionless: for fitting a margin or a bias.

    Returns
    -------
    numpy.ndarray
        The geometry factor Y = K / (stress sqrt(pi a)), dimensionless.

    Examples
    --------
    >>> round(float(ligament_compact_plate(50, width=100, length=400)), 1)
    2.8
    """
    require_fit(crack_length, width, "the width")
    return scale * _y(PLATE, numbers, crack_length, width, length, bending)


@estimator(
    _source(STEPPED_PLATE), Range(ranges.STEPPED_WORDS, ranges.stepped_plate), signed=["bending"]
)
@_takes_numbers_of(STEPPED_PLATE)
def ligament_compact_stepped_plate(
    crack_length: Values,
    width: Values,
    length: Values,
    thickness: Values,
    step_at: Values,
    step_thickness: Values,
    bending: Values = 0.0,
    *,
    scale: Values = 1.0,
    **numbers: Values,
) -> Values:
    """Y of an edge crack that meets a change of thickness, by `ligament_compact`.

    Parameters
    ----------
    crack_length
        The crack length a, in mm.
    width
        The whole width W of the plate, in mm.
    length
        The whole length of the plate, in mm.
    thickness
        The thickness before the step, at the cracked edge, in mm.
    step_at
        The distance from the cracked edge to the step, in mm.
    step_thickness
        The thickness beyond the step, in mm.
    bending
        The share of the nominal stress at the crack's mouth that is due to bending, dimensionless:
        0 for tension, 1 for pure bending.
    scale
        A factor on the result, dimensionless: for fitting a margin or a bias.

    Returns
    -------
    numpy.ndarray
        The geometry factor Y = K / (stress sqrt(pi a)), dimensionless.
    """
    require_step_fit(crack_length, width, step_at)
    step = thickness, step_at, step_thickness
    return scale * _y(STEPPED_PLATE, numbers, crack_length, width, length, *step, bending)


@estimator(_source(TEE), Range(ranges.TEE_WORDS, ranges.tee), signed=["bending"])
@_takes_numbers_of(TEE)
def ligament_compact_tee(
    crack_length: Values,
    web_depth: Values,
    web_thickness: Values,
    plate_width: Values,
    plate_thickness: Values,
    length: Values,
    bending: Values = 0.0,
    *,
    scale: Values = 1.0,
    **numbers: Values,
) -> Values:
    """Y of a crack in the web or plate of a T section, by `ligament_compact`.

    Parameters
    ----------
    crack_length
        The crack length a from the top of the web, in mm. Past `web_depth`, each side of the plate
        is cracked by the excess.
    web_depth
        The depth of the web, to the mid-plane of the plate, in mm.
    web_thickness
        The thickness of the web, in mm.
    plate_width
        The width of plate that belongs to one stiffener, in mm.
    plate_thickness
        The thickness of the plate, in mm.
    length
        The whole length of the beam, in mm.
    bending
        The share of the nominal stress at the crack's mouth that is due to bending, dimensionless:
        0 for tension, 1 for pure bending.
    scale
        A factor on the result, dimensionless: for fitting a margin or a bias.

    Returns
    -------
    numpy.ndarray
        The geometry factor Y = K / (stress sqrt(pi a)), dimensionless. In the plate it is the
        membrane part alone.
    """
    require_stiffener_fit(crack_length, web_depth, plate_width)
    section = web_depth, web_thickness, plate_width, plate_thickness
    return scale * _y(TEE, numbers, crack_length, *section, length, bending)


def _connection_range(
    crack_length: Values,
    web_depth: Values,
    web_thickness: Values,
    flange_width: Values,
    plate_width: Values,
    plate_thickness: Values,
    stiffeners: Values,
    connection_length: Values,
    bar_height: Values,
    arm_length: Values,
    back_length: Values,
) -> Flags:
    section = web_depth, web_thickness, flange_width, plate_width, plate_thickness
    lengths = connection_length, bar_height, arm_length, back_length
    return ranges.connection(crack_length, *section, stiffeners, *lengths, 0.0, 0.0)


_CONNECTION_WORDS = (
    f"{ranges.CONNECTION_BODY}; a from 0.004 of the web depth to the lesser thickness short of the "
    "plate; a flange that is not severed must be wider than it is thick, with 0.01 of the web "
    "depth left of it"
)


@estimator(
    _source(CONNECTION),
    Range(_CONNECTION_WORDS, _connection_range),
    may_be_zero=["flange_width"],
    signed=["bending"],
)
@_takes_numbers_of(CONNECTION)
def ligament_compact_connection(
    crack_length: Values,
    web_depth: Values = 250.0,
    web_thickness: Values = 12.0,
    flange_width: Values = 90.0,
    plate_width: Values = 720.0,
    plate_thickness: Values = 12.0,
    stiffeners: Values = 1,
    connection_length: Values = 600.0,
    bar_height: Values = 300.0,
    arm_length: Values = 1000.0,
    back_length: Values = 1000.0,
    bending: Values = 0.0,
    *,
    scale: Values = 1.0,
    **numbers: Values,
) -> Values:
    """Y in the web of a stiffener cracked at the toe of a frame's flat bar, by `ligament_compact`.

    The flange is an angle, cracked as far as the web; it and the bar are as thick as the web.

    Parameters
    ----------
    crack_length
        The crack length a from the top of the web, in mm. It is less than `web_depth`.
    web_depth
        The depth of the web, to the mid-plane of the plate, in mm.
    web_thickness
        The thickness of the web, in mm.
    flange_width
        The width of the flange, in mm; 0 for none.
    plate_width
        The width of plate that belongs to one stiffener, in mm.
    plate_thickness
        The thickness of the plate, in mm.
    stiffeners
        The number of stiffeners side by side, of which one is cracked.
    connection_length
        The length of the flat bar along the stiffener, in mm.
    bar_height
        The height of the flat bar, in mm.
    arm_length
        The length of stiffener from the toe of the bar to the loaded end, in mm.
    back_length
        The length of stiffener behind the bar, in mm.
    bending
        The share of the nominal stress at the crack's mouth that is due to bending, dimensionless:
        0 for tension, 1 for pure bending.
    scale
        A factor on the result, dimensionless: for fitting a margin or a bias.

    Returns
    -------
    numpy.ndarray
        The geometry factor Y = K / (stress sqrt(pi a)), dimensionless.
    """
    require(
        (stiffeners == 1) | (stiffeners >= 3),
        "stiffeners",
        "the method has no neighbour on one side alone",
        "Give 1, or 3 or more",
    )
    require(
        crack_length < web_depth,
        "crack_length",
        "the method covers only a tip in the web",
        "Keep it below web_depth, or use ligament_calibrated_connection",
    )
    section = web_depth, web_thickness, plate_width, plate_thickness, flange_width
    lengths = connection_length, bar_height, arm_length, back_length
    return scale * _y(CONNECTION, numbers, crack_length, *section, stiffeners, *lengths, bending)
