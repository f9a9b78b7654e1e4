"""Liu's ligament method, as published."""

import numpy as np

from ...model.arrays import Flags
from ..arguments import (
    LONG_STRIP,
    connection_arguments,
    plate_arguments,
    stepped_plate_arguments,
    tee_arguments,
)
from ..estimator import Range, Values, as_formula, between
from ..ligament import ligament_plate, ligament_stepped_plate
from ..stiffener import ligament_connection, ligament_tee, ligament_tee_corrected


def _plain_toe(
    crack_length: Values, flange_width: Values, flange_cut: Values, bracket_length: Values
) -> Flags:
    even = np.minimum(crack_length, flange_width)
    return between(flange_cut, even, even) & (bracket_length == 0)


_LONG_TEE = Range(
    "length at least four web depths",
    lambda length, web_depth: between(web_depth / length, 0, 0.25),
)
_PLAIN_TOE = Range("no bracket; flange and web cut by the same amount", _plain_toe)

FORMULAE = (
    as_formula("ligament", ligament_plate, plate_arguments, LONG_STRIP),
    as_formula("ligament", ligament_stepped_plate, stepped_plate_arguments, LONG_STRIP),
    as_formula("ligament", ligament_tee, tee_arguments, _LONG_TEE),
    as_formula("ligament", ligament_connection, connection_arguments, _PLAIN_TOE),
    as_formula("ligament_corrected", ligament_tee_corrected, tee_arguments, _LONG_TEE),
)
