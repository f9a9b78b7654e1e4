"""The fillet joints of the papers. What only their figures held is our reading, and says so."""

from ..model.geometry.fillet_joint import FilletJoint

LOUVROS = FilletJoint(
    thickness=20, length=150, attachment_thickness=10, attachment_height=50, leg=10, angle=45
)
"""The T joint that Louvros 2013 varies, here with a sharp toe."""

LOUVROS_NINE = tuple(
    LOUVROS.replace(
        angle=angle, leg=leg, toe_radius=lower, attachment_radius=upper, root_slot=root_slot
    )
    for angle, leg, lower, upper, root_slot in (
        (30, 10, 1.0, 1.0, "none"),
        (30, 10, 1.32, 1.32, "none"),
        (30, 5, 1.32, 1.32, "rounded"),
        (30, 5, 1.0, 1.32, "rounded"),
        (45, 10, 1.0, 1.0, "none"),
        (45, 5, 1.32, 1.0, "none"),
        (45, 10, 1.32, 1.0, "none"),
        (60, 10, 1.0, 1.0, "none"),
        (60, 10, 1.32, 1.0, "none"),
    )
)
"""Table 6-1. The slot's size is not printed: ours is 1 mm high and as long as the attachment."""

TANAKA_A = FilletJoint(
    thickness=22,
    length=124,
    width=100,
    attachment_thickness=18.5,
    attachment_height=52,
    leg=8.09,
    angle=45,
    toe_radius=2.2,
    sides=1,
)
"""Tanaka et al. 2014, Table 2. The printed footprint, 27.5 mm, reaches the foot of the radius."""

TANAKA_B = FilletJoint(
    thickness=22,
    length=152,
    width=100,
    attachment_thickness=10,
    attachment_height=52,
    leg=9,
    angle=45,
    toe_radius=6,
    undercut=0.4,
)
"""Table 3. We take the ground radius to blend into the weld's face."""
