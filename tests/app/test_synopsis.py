"""A long sweep ends in a few lines, which hide no failure and no kind of warning."""

from pathlib import Path

import pytest
import typer

import hullcrack
from hullcrack.app.commands.life import _shortfall
from hullcrack.app.commands.sweep_output import show_sweep
from hullcrack.app.commands.terminal import Terminal
from hullcrack.app.digest import Digest
from hullcrack.app.synopsis import kinds_of_trouble, numbered_troubles, synopsis
from hullcrack.model.results import AnalysisResult, TipResult
from hullcrack.sweep import plan_sweep
from hullcrack.sweep.results import failure, tabulate

LENGTHS = list(range(5, 155, 5))


def swept(outcome, widths=(400, 500), kind="edge"):
    """A sweep whose results are made up by `outcome`, from each point's problem."""
    plate = {"kind": "plate", "width": list(widths), "length": 2000, "thickness": 12}
    plan = plan_sweep(hullcrack.Case(geometry=plate, crack={"length": LENGTHS, "kind": kind}))
    return tabulate(plan, [outcome(point.problem) for point in plan.points], None)


def plain(problem, warnings=()):
    y = problem.geometry.width / 100 + problem.crack.length / 1000
    return AnalysisResult((TipResult("edge", {"Y": y, "Y_error": 0.004}, warnings=warnings),))


def printed(sweep, capsys, **options):
    show_sweep(Terminal(), sweep, Path("out"), reported=True, **options)
    return capsys.readouterr().out.splitlines()


def test_a_few_curves_are_given_from_the_first_length_to_the_last(capsys):
    lines = printed(swept(plain), capsys)
    lengths, narrow, wide = (line.split() for line in lines[:3])
    assert (lengths[:2], lengths[-1]) == (["a_mm", "5"], "150")
    assert (narrow[:5], narrow[-1]) == (["Y,", "width", "=", "400", "4.005"], "4.150")
    assert (wide[4], wide[-1]) == ("5.005", "5.150")
    assert "at most 0.4%" in "".join(lines)
    assert len(lines) <= 12
    assert lines[-1] == f"Open {Path('out', 'report.html')}"


def test_every_row_is_printed_on_request(capsys):
    assert sum(" edge " in line for line in printed(swept(plain), capsys, all_rows=True)) == 60


def test_many_curves_give_their_range_and_where_the_largest_is():
    line = synopsis(swept(plain, widths=range(400, 601, 10)))[1]
    assert line.split()[:4:3] == ["Y", "6.150"]
    assert line.endswith("width = 600, a_mm = 150")


def test_a_tip_that_overtakes_the_leading_one_is_told():
    def outcome(problem):
        right = 2.0 if problem.crack.length > 140 else 1.0
        return AnalysisResult((TipResult("left", {"Y": 1.0}), TipResult("right", {"Y": right})))

    assert "another tip has a larger Y at 4 points" in "".join(
        synopsis(swept(outcome, kind="centre"))
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_a_peak_between_the_columns_is_told(sign):
    def outcome(problem):
        peaks = (problem.geometry.width, problem.crack.length) == (400, 15)
        return AnalysisResult((TipResult("edge", {"Y": sign * (3.0 if peaks else 1.0)}),))

    told = [line for line in synopsis(swept(outcome)) if line.startswith("Not shown")]
    assert told == [f"Not shown: {3 * sign:.3f} at a_mm = 15, for Y, width = 400."]


def test_a_warning_of_one_tip_alone_names_it():
    def outcome(problem):
        left = TipResult("left", {"Y": -1.0}, warnings=("it is shut", "both bend"))
        return AnalysisResult((left, TipResult("right", {"Y": 1.0}, warnings=("both bend",))))

    kinds = kinds_of_trouble(swept(outcome, kind="centre"))
    named = {text.rpartition(": ")[2]: "tip = left" in text for _, text in kinds}
    assert named == {"it is shut": True, "both bend": False}


def test_a_sweep_of_scf_gives_its_error_estimate():
    values = {"SCF": 3.0, "SCF_error": 0.016}
    sweep = swept(lambda problem: AnalysisResult((TipResult("edge", values),)))
    assert "at most 1.6%" in "".join(synopsis(sweep))
    assert Digest(sweep, limit=1, most_methods=0).rows[0]["SCF_error"] == 0.016


def test_each_kind_of_trouble_is_told_once_however_rare(capsys):
    rare = {5 * (n + 1): f"rare {letter}" for n, letter in enumerate("abcdefgh")}

    def outcome(problem):
        length = problem.crack.length
        if length == 150:
            return failure(problem, f"the mesh folded at x = {problem.geometry.width}")
        return plain(problem, (rare.get(length, f"the faces overlap by {length:g} mm"),))

    sweep = swept(outcome)
    kinds = kinds_of_trouble(sweep)
    assert [failed for failed, _ in kinds] == [True] + [False] * 9
    assert sum("(and 41 more rows): the faces overlap by 45 mm" in text for _, text in kinds) == 1
    for messages in (kinds, numbered_troubles(sweep, 2)):
        assert all(any(words in text for _, text in messages) for words in rare.values())
    with pytest.raises(typer.Exit):
        printed(sweep, capsys)
    said = capsys.readouterr()
    assert said.out.splitlines()[1].endswith("failed")
    assert "2 points failed" in said.err


def test_a_sweep_in_which_everything_fails_says_why():
    sweep = swept(lambda problem: failure(problem, "no memory"))
    assert len(synopsis(sweep)) <= 12
    assert [text.rpartition(": ")[2] for _, text in kinds_of_trouble(sweep)] == ["no memory"]


def test_an_excerpt_runs_from_the_first_row_to_the_last(capsys):
    Terminal().excerpt([{"n": n} for n in range(101)], limit=3)
    assert capsys.readouterr().out.split()[:4] == ["n", "0", "50", "100"]


@pytest.mark.parametrize("margin", ["cycles", "reserve_on_load"])
def test_many_lives_give_the_worst_few(margin, capsys):
    rows = [{"n": 0, margin: None}, *({"n": n, margin: 1 / n} for n in range(1, 21))]
    Terminal().worst(rows, _shortfall, Path("lives.csv"))
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[1:9]] == [str(n) for n in range(20, 12, -1)]
    assert lines[9] == "These are the 8 worst of the 21 rows in lives.csv"
