import math

import numpy as np
import pytest

import hullcrack
from hullcrack.fem.analysis import analyse
from hullcrack.model.errors import InputError
from hullcrack.model.problem import Problem

CORNER = {
    "kind": "corner",
    "width": 1000,
    "length": 4000,
    "thickness": 12,
    "attachment_height": 100,
}


def solved(geometry, **tables):
    return analyse(Problem.from_tables({"geometry": geometry, **tables}))


def first(geometry, **tables):
    return solved(geometry, **tables).readings[0].values


@pytest.mark.parametrize("length", [100, 300])
def test_listed_plates_that_rebuild_the_t_give_its_numbers(length):
    named = {"kind": "tee", "web_depth": 250, "web_thickness": 12, "length": 2000}
    named |= {"plate_width": 500, "plate_thickness": 12}
    listed = hullcrack.example("plates").table("geometry")
    ours, theirs = (solved(body, crack={"length": length}).readings for body in (listed, named))
    for one, other in zip(ours, theirs, strict=True):
        assert one.tip == other.tip
        for column in ("Y", "Y_bending"):
            assert one.values[column] == pytest.approx(other.values[column], rel=5e-4, abs=1e-4)


def test_a_vanishing_attachment_leaves_the_plain_edge_crack():
    found = first(CORNER | {"attachment_height": 0.05}, crack={"length": 300})
    assert found["Y"] == pytest.approx(1.65987, rel=1e-3)  # the reference table, a/W = 0.3


@pytest.mark.parametrize(
    ("angle", "leading", "next_"), [(90, 0.4555, 0.0915), (45, 0.3264, -0.302)]
)
def test_stress_near_a_corner_has_the_exponents_of_williams(angle, leading, next_):
    """Y of a very short crack is A a^-leading + B a^-next; differences get rid of B."""
    body = CORNER | {"angle": angle}
    scaled = [first(body, crack={"length": a})["Y"] * a**next_ for a in (0.002, 0.02, 0.2)]
    short, longer = np.diff(scaled)
    assert math.log10(short / longer) + next_ == pytest.approx(leading, abs=0.002)


def test_a_cruciform_has_the_same_hot_spot_at_any_scale():
    body = CORNER | {"attachment_length": 600, "sides": 2}
    large = {
        key: 3 * value if key not in ("kind", "sides") else value for key, value in body.items()
    }
    one, other = first(body), first(large, load={"stress": 7})
    assert one["SCF"] == pytest.approx(other["SCF"], rel=3e-3)
    assert other["SCF_5_15mm"] > 1.2 * one["SCF_5_15mm"]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"attachment_length": 2000}, "attachment_length"),
        ({"attachment_length": 150, "angle": 45}, "angle"),
    ],
)
def test_an_attachment_that_does_not_fit_is_refused(changes, key):
    with pytest.raises(InputError, match=f"geometry.{key}"):
        solved(CORNER | changes)


@pytest.mark.parametrize(("ratio", "f"), [(0.2, 4.2737), (0.5, 9.6591)])
def test_compact_tension_meets_the_standard(ratio, f):
    body = {"kind": "compact-tension", "width": "2 in", "thickness": 7}
    y = first(body, crack={"length": 50.8 * ratio})["Y"]
    assert y * math.sqrt(math.pi * ratio) == pytest.approx(f, rel=0.006)  # the fit is good to 0.5%


@pytest.mark.parametrize(
    ("load", "membrane"), [("tension", 1), ("bending", 1), ("plate-bending", 0)]
)
def test_a_plain_plate_concentrates_nothing(load, membrane):
    outcome = solved(
        {"kind": "plate", "width": 80, "length": 400, "thickness": 8}, load={"kind": load}
    )
    found = outcome.readings[0].values
    assert [found[c] for c in ("SCF", "SCF_04t_10t", "SCF_5_15mm")] == pytest.approx(
        [1] * 3, abs=1e-6
    )
    assert found["SCF_membrane"] == pytest.approx(membrane, abs=1e-6)
    line = outcome.tables["stress_line"]
    distance, stress = np.array([(row["distance_mm"], row["stress_ratio"]) for row in line]).T
    assert distance[-1] == pytest.approx(80)
    assert stress == pytest.approx(1 - distance / 40 * (load == "bending"), abs=1e-6)


def test_the_error_estimate_covers_the_change_to_a_finer_mesh():
    draft, fine = (first(CORNER, analysis={"accuracy": level}) for level in ("draft", "fine"))
    assert abs(draft["SCF"] / fine["SCF"] - 1) < draft["SCF_error"] < 0.05


def test_rules_without_room_are_left_out_or_named():
    assert "SCF_5_15mm" not in first({"kind": "plate", "width": 10, "length": 40, "thickness": 1})
    thick = solved({"kind": "plate", "width": 10, "length": 40, "thickness": 8}).readings[0]
    assert "shorter than 1.5 times" in thick.status
