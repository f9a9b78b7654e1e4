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
    """The width of plate whose own bending stiffness helps the ligament of a cracked web.

    Parameters
    ----------
    plate_width
        The width of plate that belongs to one stiffener, in mm.
    plate_thickness
        The thickness of the plate, in mm.
    web_thickness
        The thickness of the web, in mm.
    width_factor
        The effective width over `plate_width` for equal thicknesses, dimensionless.
    width_power
        The power of the plate's thickness over the web's, dimensionless.

    Returns
    -------
    numpy.ndarray
        The effective width, in mm.
    """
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
    """Y of a crack in the web or plate of a T section, by the ligament method.

    The plate adds its own bending stiffness over its `effective_width`.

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
    bending
        The share of the nominal stress at the crack's mouth that is due to bending, dimensionless:
        0 for tension, 1 for pure bending.
    edge_factor
        Y of an edge crack in a half plane, which multiplies the result; dimensionless.
    field_factor
        The same factor where it appears in the singular stress field; dimensionless.
    width_factor
        The factor in `effective_width`, dimensionless.
    width_power
        The power of the thickness ratio in `effective_width`, dimensionless.

    Returns
    -------
    numpy.ndarray
        The geometry factor Y = K / (stress sqrt(pi a)), dimensionless. In the plate it is the
        membrane part alone.
    """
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
    """Y in a T section: `ligament_tee` times `step_correction`.

    The junction counts as a step to twice the plate's thickness.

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
    bending
        The share of the nominal stress at the crack's mouth that is due to bending, dimensionless:
        0 for tension, 1 for pure bending.
    edge_factor
        Y of an edge crack in a half plane, which multiplies the result; dimensionless.
    field_factor
        The same factor where it appears in the singular stress field; dimensionless.
    width_factor
        The factor in `effective_width`, dimensionless.
    width_power
        The power of the thickness ratio in `effective_width`, dimensionless.
    thin_peak, thin_decay, thin_slope, thin_jump, thin_recovery
        The coefficients of `step_correction` for a thinner plate, dimensionless.
    thick_peak, thick_decay, thick_slope, thick_jump, thick_recovery
        The same for a thicker plate, dimensionless.

    Returns
    -------
    numpy.ndarray
        The geometry factor Y = K / (stress sqrt(pi a)), dimensionless. In the plate it is the
        membrane part alone.
    """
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
    """The second moment of area that two intact neighbours lend a cracked stiffener.

    It comes from bending of the plating that spans to them.

    Parameters
    ----------
    plate_width
        The width of plate that belongs to one stiffener, in mm.
    plate_thickness
        The thickness of the plate, in mm.
    arm_length
        The length of stiffener from the toe of the bar to the loaded end, in mm.
    hinge_length
        The length of the cracked region that acts as a hinge, in mm.

    Returns
    -------
    numpy.ndarray
        The addition to the ligament's I, in mm^4.
    """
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
    """Y of a stiffener cracked at the toe of a frame's flat bar, by the ligament method.

    Until the flange is severed it shares the applied load. The bar's corner adds
    `added_length_power` to the crack. Neighbours relieve the applied stress alone: they add
    `neighbour_inertia` and, once the web is severed, take part of the load. The thesis has one on
    each side; a single neighbour is taken to do half as much.

    Parameters
    ----------
    crack_length
        The crack length a from the top of the web, in mm. Past `web_depth`, each side of the plate
        is cracked by the excess.
    web_depth
        The depth of the web, to the mid-plane of the plate, in mm.
    web_thickness
        The thickness of the web, in mm.
    flange_width
        The width of the flange, in mm; 0 for none.
    flange_thickness
        The thickness of the flange, in mm; by default the web's.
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
    bar_thickness
        The thickness of the flat bar, in mm; by default the web's.
    arm_length
        The length of stiffener from the toe of the bar to the loaded end, in mm.
    flange_cut
        The width of flange that is cracked, in mm; by default the crack length.
    bending
        The share of the nominal stress at the crack's mouth that is due to bending, dimensionless:
        0 for tension, 1 for pure bending.
    edge_factor
        Y of an edge crack in a half plane, which multiplies the result; dimensionless.
    field_factor
        The same factor where it appears in the singular stress field; dimensionless.
    flanged_factor
        It replaces both of those factors until the flange is severed; dimensionless.
    width_factor
        The factor in `effective_width`, dimensionless.
    width_power
        The power of the thickness ratio in `effective_width`, dimensionless.
    reach
        The crack length at which a_e reaches a_s, over a_s; dimensionless.
    hinge_length
        The length of the cracked region that acts as a hinge, in mm.
    shed_force
        The share of the load that neighbours take from a severed web, dimensionless.
    shared_area
        The share of one section's area that they then lend, dimensionless.
    length_divisor, height_divisor, length_power, height_power
        The coefficients of `corner_size`, dimensionless.

    Returns
    -------
    numpy.ndarray
        The geometry factor Y = K / (stress sqrt(pi a)) at the tip in the web or plate,
        dimensionless. In the plate it is the membrane part alone.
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
