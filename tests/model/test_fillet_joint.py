import cmath
import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from hullcrack.model.conditions import Analysis, Crack, Load
from hullcrack.model.errors import InputError
from hullcrack.model.problem import Problem
from hullcrack.validation.published_joints import LOUVROS, TANAKA_A


def area(loop):
    """The polygon of the corners, and the circular segments beyond it."""
    polygon = sum((edge.start.conjugate() * edge.end).imag for edge in loop) / 2
    arcs = [edge for edge in loop if edge.centre is not None]
    return polygon + sum(
        abs(a.start - a.centre) ** 2 * (a.turn - math.sin(a.turn)) / 2 for a in arcs
    )


def heading(edge, share):
    return cmath.phase(-(edge.end - edge.start)) + edge.turn * (share - 0.5)


PLAIN = 20 * 150 + 10 * 50 + 10 * 10
TOE = 2**2 * (math.tan(math.pi / 8) - math.pi / 8)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, PLAIN),
        ({"sides": 1}, PLAIN - 50),
        ({"cruciform": True}, PLAIN + 600),
        ({"toe_radius": 2}, PLAIN + 2 * TOE),
        ({"attachment_radius": 2}, PLAIN + 2 * TOE),
        # A U: half a disc, the slot above it, and a corner of the weld.
        ({"groove_radius": 2, "groove_depth": 5}, PLAIN - 2 * (2 * math.pi + 4 * 3 + 2)),
        ({"root_slot": "square", "slot_height": 2}, PLAIN - 20),
        ({"root_slot": "rounded", "slot_height": 2}, PLAIN - 16 - math.pi),
        ({"root_slot": "square", "sides": 1, "slot_length": 7}, PLAIN - 50 - 7),
    ],
)
def test_the_section_has_the_area_worked_by_hand(changes, expected):
    joint = LOUVROS.replace(**changes)
    holes = sum(abs(area(slot)) for slot in joint.slots())
    assert area(joint.outline()) - holes == pytest.approx(expected)


@given(st.floats(10, 75), st.floats(0.1, 5), st.floats(1, 1000), st.floats(0.25, 16))
def test_a_tapered_toe_is_smooth_from_plate_to_weld(angle, radius, taper, power):
    circular = LOUVROS.replace(angle=angle, toe_radius=radius, length=1000)
    joint = circular.replace(toe_taper=taper, toe_taper_power=power)
    path = joint.toe().path
    slopes = [0, *(heading(edge, end) for edge in path for end in (0, 1)), -math.radians(angle)]
    assert slopes[::2] == pytest.approx(slopes[1::2], abs=1e-6)
    head = joint.toe().head - joint.corner
    assert head == pytest.approx(circular.toe().head - circular.corner)


@given(st.floats(10, 75), st.floats(0.2, 5), st.floats(0.01, 9), st.booleans())
def test_a_crack_starts_at_the_lowest_point_of_a_ground_toe(angle, radius, depth, blended):
    groove = {"groove_radius": radius, "groove_depth": depth}
    shape = {"toe_radius": radius, "undercut": depth} if blended else groove
    try:
        joint = LOUVROS.replace(angle=angle, **shape)
    except InputError:
        assume(False)
    toe = joint.toe()
    lowest = min(edge.at(step / 20).imag for edge in toe.path for step in range(21))
    assert (toe.mouth.real, toe.mouth.imag, lowest) == pytest.approx((0, -depth, -depth))
    on_face = (toe.head - joint.corner) * cmath.exp(1j * math.radians(angle))
    assert on_face.imag == pytest.approx(0, abs=1e-5)


def test_model_a_has_its_printed_footprint_up_to_the_crack():
    assert TANAKA_A.footprint - TANAKA_A.corner == pytest.approx(27.5, abs=0.005)


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        ("toe_radius", {"toe_radius": 40}),
        ("toe_radius", {"toe_radius": 1e-5}),
        ("toe_radius", {"undercut": 0.5}),
        ("attachment_radius", {"attachment_radius": 40}),
        ("attachment_height", {"leg": 30, "angle": 60}),
        ("length", {"length": 29}),
        ("angle", {"angle": 90}),
        ("sides", {"sides": 3}),
        ("groove_depth", {"groove_depth": 20, "groove_radius": 3}),
        ("groove_depth", {"groove_depth": 10, "groove_radius": 3, "cruciform": True}),
        ("groove_depth", {"groove_radius": 3}),
        ("groove_depth", {"groove_depth": 0.01, "groove_radius": 1, "toe_radius": 5}),
        ("groove_radius", {"groove_depth": 1}),
        ("groove_radius", {"groove_depth": 5, "groove_radius": 12}),
        ("undercut", {"undercut": 21, "toe_radius": 1}),
        ("toe_taper", {"undercut": 1, "toe_radius": 1, "toe_taper": 2}),
        ("root_slot", {"slot_length": 5}),
        ("slot_length", {"root_slot": "square", "slot_length": 29}),
        ("slot_length", {"root_slot": "keyhole", "slot_length": 3}),
        ("slot_height", {"root_slot": "square", "slot_height": 11}),
        ("keyhole_radius", {"root_slot": "keyhole", "keyhole_radius": 0.4}),
    ],
)
def test_a_joint_that_cannot_exist_is_refused_by_name(key, changes):
    with pytest.raises(InputError) as refusal:
        LOUVROS.replace(**changes)
    assert refusal.value.key.endswith(f".{key}")


@pytest.mark.parametrize(
    ("key", "parts"),
    [
        ("crack.length", {"crack": Crack(length=16)}),
        ("geometry.width", {"crack": Crack(length=1, kind="surface", aspect=0.5)}),
        ("load.ends", {"load": Load(kind="bending", ends="clamped")}),
        ("analysis.model", {"analysis": Analysis(model="xfem")}),
    ],
)
def test_a_problem_that_the_joint_cannot_have_is_refused(key, parts):
    with pytest.raises(InputError) as refusal:
        Problem(LOUVROS.replace(groove_depth=4, groove_radius=3), **parts)
    assert refusal.value.key == key


def test_a_joint_survives_its_own_tables():
    for joint in (LOUVROS, LOUVROS.replace(groove_depth=1, groove_radius=3, root_slot="keyhole")):
        assert Problem.from_tables(Problem(joint).to_tables()).geometry.outline() == joint.outline()
