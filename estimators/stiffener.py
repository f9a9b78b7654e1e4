"""Liu's ligament method for a crack that runs down a stiffener's web and on into the plate.

The crack length runs from the top of the web; past `web_depth` it is shared by the two sides of
the plate. Y is the membrane part. `bending` is as in `ligament`.
"""

import numpy as np

from ..model.arrays import Flags
from .added_length import REACH, added_length_power, corner_size
from .estimator import Range, Values, between, estimator, require, require_fit, unflagged
from .ligament import EDGE_FACTOR, step_correction
from .sections import stiffener_ligament, wall_across

WIDTH_FACTOR = 0.8
WIDTH_POWER = 1.2
HINGE_LENGTH = 80.0
_CLEAR = (
    "plate 0.125 to 2 times as thick as the web; a up to 0.8 of the web or, in tension, "
    "from 1.2 of the web to 0.8 of the way across the plate"
)


def _clear_of_junction(
    crack_length: Values,
    web_depth: Values,
    web_thickness: Values,
    plate_width: Values,
    plate_thickness: Values,
    bending: Values,
) -> Flags:
    in_web = between(crack_length, 0, 0.8 * web_depth)
    in_plate = between(crack_length, 1.2 * web_depth, web_depth + 0.4 * plate_width)
    similar = between(plate_thickness / web_thickness, 0.125, 2)
    return similar & (in_web | (in_plate & (bending == 0)))


def require_stiffener_fit(crack_length: Values, web_depth: Values, plate_width: Values) -> None:
    require_fit(crack_length, web_depth + plate_width / 2, "web_depth + plate_width / 2")


@estimator("Liu 2021, Eq. 5.2")
def effective_width(
    plate_width: Values,
    plate_thickness: Values,
    web_thickness: Values,
    *,
    width_factor: Values = WIDTH_FACTOR,
    width_power: Values = WIDTH_POWER,
) -> Values:
    """The width of plate whose own bending stiffness helps what is left of the web."""
    return width_factor * (plate_thickness / web_thickness) ** width_power * plate_width


@estimator("Liu 2021, Eqs. 5.1 and 5.2", Range(_CLEAR, _clear_of_junction), signed=["bending"])
def ligament_tee(
    crack_length: Values,
    web_depth: Values,
    web_thickness: Values,
    plate_width: Values,
    plate_thickness: Values,
    bending: Values = 0.0,
    *,
    edge_factor: Values = EDGE_FACTOR,
    field_factor: Values = EDGE_FACTOR,
    width_factor: Values = WIDTH_FACTOR,
    width_power: Values = WIDTH_POWER,
) -> Values:
    """Y in a T section, with the plate's `effective_width` in bending."""
    require_stiffener_fit(crack_length, web_depth, plate_width)
    helping = effective_width(
        plate_width,
        plate_thickness,
        web_thickness,
        width_factor=width_factor,
        width_power=width_power,
    )
    ligament = stiffener_ligament(
        crack_length,
        web_depth,
        web_thickness,
        plate_width,
        plate_thickness,
        flange_area=0.0,
        bending=bending,
        own_inertia=helping * plate_thickness**3 / 12,
        field_factor=field_factor,
    )
    return edge_factor * ligament.stress_ratio()


@estimator(
    "Liu 2021, section 5.3",
    Range(_CLEAR, _clear_of_junction),
    signed=["bending"],
    borrows=step_correction,
)
def ligament_tee_corrected(
    crack_length: Values,
    web_depth: Values,
    web_thickness: Values,
    plate_width: Values,
    plate_thickness: Values,
    bending: Values = 0.0,
    *,
    edge_factor: Values = EDGE_FACTOR,
    field_factor: Values = EDGE_FACTOR,
    width_factor: Values = WIDTH_FACTOR,
    width_power: Values = WIDTH_POWER,
    **correction: Values,
) -> Values:
    """`ligament_tee` times `step_correction`, as for a step to twice the plate thickness."""
    plain = unflagged(ligament_tee)(
        crack_length,
        web_depth,
        web_thickness,
        plate_width,
        plate_thickness,
        bending,
        edge_factor=edge_factor,
        field_factor=field_factor,
        width_factor=width_factor,
        width_power=width_power,
    )
    folded = 2 * plate_thickness / web_thickness
    return plain * unflagged(step_correction)(crack_length / web_depth, folded, **correction)


@estimator("Liu 2021, Eq. 7.8")
def neighbour_inertia(
    plate_width: Values,
    plate_thickness: Values,
    arm_length: Values,
    *,
    hinge_length: Values = HINGE_LENGTH,
) -> Values:
    """What the plating adds to a cracked stiffener's I by spanning to an intact one each side."""
    return plate_thickness**3 / 12 * 8 * hinge_length * (arm_length / plate_width) ** 3


def _connection_range(
    crack_length: Values,
    web_depth: Values,
    web_thickness: Values,
    flange_width: Values,
    flange_thickness: Values | None,
    plate_width: Values,
    plate_thickness: Values,
    stiffeners: Values,
    arm_length: Values,
    bending: Values,
) -> Flags:
    clear = _clear_of_junction(
        crack_length, web_depth, web_thickness, plate_width, plate_thickness, bending
    )
    heaviness = 1.0 if flange_thickness is None else flange_thickness / web_thickness
    # The last sliver of a flange carries far more than beam theory gives it.
    light = (heaviness * flange_width <= 0.4 * web_depth) & (crack_length <= 0.9 * flange_width)
    flange_known = light | (crack_length >= flange_width)
    supported = (stiffeners == 3) & between(arm_length / plate_width, 1, 1.8)
    return np.asarray(clear & flange_known & ((stiffeners == 1) | supported))


@estimator(
    "Liu 2021, sections 6.2.1, 6.2.4 and 7.2",
    Range(
        "one stiffener, or three with an arm 1 to 1.8 times their spacing; flange severed, or "
        f"up to 0.4 of the web's area and at most 0.9 cut; {_CLEAR}",
        _connection_range,
    ),
    may_be_zero=["flange_width", "flange_cut"],
    signed=["bending"],
    borrows=corner_size,
)
def ligament_connection(
    crack_length: Values,
    web_depth: Values = 250.0,
    web_thickness: Values = 12.0,
    flange_width: Values = 90.0,
    flange_thickness: Values | None = None,
    plate_width: Values = 720.0,
    plate_thickness: Values = 12.0,
    stiffeners: Values = 1,
    connection_length: Values = 600.0,
    bar_height: Values = 300.0,
    bar_thickness: Values | None = None,
    arm_length: Values = 1000.0,
    flange_cut: Values | None = None,
    bending: Values = 0.0,
    *,
    edge_factor: Values = EDGE_FACTOR,
    field_factor: Values = EDGE_FACTOR,
    flanged_factor: Values = 1.0,
    width_factor: Values = WIDTH_FACTOR,
    width_power: Values = WIDTH_POWER,
    reach: Values = REACH,
    hinge_length: Values = HINGE_LENGTH,
    shed_force: Values = 0.15,
    shared_area: Values = 0.1,
    **corner: Values,
) -> Values:
    """Y at the web or plate tip of a stiffener cracked at the toe of a frame's flat bar.

    Flange and bar are as thick as the web, and the width cut from the flange is the crack length,
    unless given. Until the flange is severed it shares the applied load, and `flanged_factor`
    stands for both factors of 1.12. The bar's corner adds `added_length_power` to the crack.
    Neighbours relieve the applied stress alone: they add `neighbour_inertia` and, once the web is
    severed, take `shed_force` of the load and lend `shared_area` of a section. The thesis has
    one on each side; a single neighbour is taken to do half as much.
    """
    require_stiffener_fit(crack_length, web_depth, plate_width)
    require(stiffeners % 1 == 0, "stiffeners", "this is a count", "Give a whole number")
    flange_thickness = web_thickness if flange_thickness is None else flange_thickness
    bar_thickness = web_thickness if bar_thickness is None else bar_thickness
    flange_left = np.maximum(flange_width - (crack_length if flange_cut is None else flange_cut), 0)
    flange_area = flange_width * flange_thickness
    support = np.minimum((stiffeners - 1) / 2, 1)
    helping = effective_width(
        plate_width,
        plate_thickness,
        web_thickness,
        width_factor=width_factor,
        width_power=width_power,
    )
    spanning = neighbour_inertia(
        plate_width, plate_thickness, arm_length, hinge_length=hinge_length
    )
    ligament = stiffener_ligament(
        crack_length,
        web_depth,
        web_thickness,
        plate_width,
        plate_thickness,
        flange_area,
        bending,
        own_inertia=helping * plate_thickness**3 / 12,
        field_factor=np.where(flange_left > 0, flanged_factor, field_factor),
    )

    sharing = support * (crack_length > web_depth)
    whole_area = flange_area + web_depth * web_thickness + plate_width * plate_thickness
    loaded = (
        ligament.section
        + wall_across(flange_left * flange_thickness, -np.minimum(crack_length, web_depth))
        + wall_across(sharing * shared_area * whole_area, 0.0, support * spanning)
    )
    applied = loaded.tip_stress(ligament.applied) * (1 - sharing * shed_force)
    singular = ligament.section.tip_stress(ligament.singular)
    plain = np.where(flange_left > 0, flanged_factor, edge_factor) * applied / singular

    ratio = bar_thickness / web_thickness
    size = unflagged(corner_size)(connection_length, bar_height, ratio, **corner)
    added = added_length_power(crack_length, size, reach=reach)
    return np.asarray(plain * np.sqrt(1 + added / crack_length))
