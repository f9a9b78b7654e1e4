import json
import shutil
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path
from xml.etree import ElementTree

import meshio
import psutil
import pytest
import tomli_w
from typer.testing import CliRunner

import hullcrack
from hullcrack.app.cli import app
from hullcrack.app.files.case_file import read_case
from hullcrack.app.files.folder import open_folder
from hullcrack.app.files.results import read_sweep
from hullcrack.model.case import Case
from hullcrack.model.errors import InputError, InputWarning
from hullcrack.model.table import ResultTable
from hullcrack.sweep import Store
from hullcrack.validation.compare import compare_tables

STORED = Path(__file__).parent / "stored" / "run-format-1"
PLATE = Case(
    geometry={"kind": "plate", "width": 500, "length": 2000, "thickness": 12},
    crack={"length": [50, 100]},
    analysis={"accuracy": "draft"},
)
LONG = PLATE.with_values({"crack.length": {"from": 10, "to": 400, "count": 300}})
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def run(case, out, **options):
    return hullcrack.run(case, out=out, jobs=0, report=False, **options)


def computed(out):
    return json.loads((out / "summary.json").read_text())["computed"]


def numbers(sweep):
    return {name: cells for name, cells in sweep.table.columns.items() if name != "seconds"}


def start(case, out, **options):
    path = out.with_suffix(".toml")
    path.write_text(tomli_w.dumps(case.to_tables()))
    command = [sys.executable, "-m", "hullcrack", "run", path, "--out", out, "--no-report", "-q"]
    command += ["--jobs", "1", "--time-limit", "300"]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix_only
def test_a_sweep_stopped_three_ways_and_resumed_equals_an_unbroken_one(tmp_path):
    import resource

    out = tmp_path / "broken"
    for stop in (signal.SIGKILL, signal.SIGINT):
        before, process = len(Store(out)), start(LONG, out)
        wait_until(lambda: len(Store(out)) > before + 10)  # noqa: B023 - used at once
        workers = psutil.Process(process.pid).children()
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=100)[1]
        assert process.returncode in (-signal.SIGKILL, 130)
        assert workers
        wait_until(lambda: all(map(has_ended, workers)))  # noqa: B023

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    process = start(LONG, out, preexec_fn=fill_the_disk)
    assert "Finished points are kept" in process.communicate(timeout=200)[1]
    kept = len(Store(out))
    assert 22 < kept < 300
    run(LONG, out)
    assert computed(out) == 300 - kept
    assert numbers(read_sweep(out)) == numbers(hullcrack.run(LONG, jobs=0).sweep)


def test_a_second_run_waits_for_the_first_and_uses_its_points(tmp_path):
    out = tmp_path / "shared"
    with open_folder(out, "run"):
        run(PLATE, tmp_path / "first")
        second = start(PLATE, out)
        assert "Waiting for another run" in second.stderr.readline()
        shutil.copytree(tmp_path / "first" / "points-v1", out / "points-v1")
    assert second.communicate(timeout=200)[1] == ""
    assert (second.returncode, computed(out)) == (0, 0)


@pytest.mark.filterwarnings("error")
def test_extending_a_sweep_computes_only_what_is_new(tmp_path):
    run(PLATE, tmp_path)
    wider = PLATE.with_values({"crack.length": ["5 cm", 75, 100], "geometry.width": [500, 600]})
    run(wider, tmp_path)
    assert (computed(tmp_path), len(read_sweep(tmp_path).table)) == (4, 6)


def test_a_sweep_of_a_mesh_is_extended_though_its_folder_spells_the_path_otherwise(tmp_path):
    case = hullcrack.read_case(hullcrack.init("mesh", out=tmp_path))
    case = case.with_values({"analysis.accuracy": "draft"})
    for lengths in ([10], [10, 20]):
        run(case.with_values({"crack.length": lengths}), tmp_path / "out")
    assert computed(tmp_path / "out") == 1


def test_a_folder_of_an_earlier_version_is_refused_by_the_key_that_changed(tmp_path):
    out = shutil.copytree(STORED, tmp_path / "old")
    other = read_sweep(out).case.with_values({"analysis.accuracy": "fine"})
    with pytest.raises(InputError, match=r"analysis\.accuracy was"):
        run(other, out)


def test_another_case_is_refused_unless_told_to_overwrite(tmp_path):
    run(PLATE, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.glob("[rs]*")}
    other = PLATE.with_values({"geometry.width": 600})
    with pytest.raises(InputError, match=r"geometry\.width was 500.*--overwrite"):
        run(other, tmp_path)
    assert {path: path.read_bytes() for path in before} == before
    run(other, tmp_path, overwrite=True)
    assert read_sweep(tmp_path).problems[0].geometry.width == 600


def test_a_strangers_results_are_not_overwritten(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="did not write"):
        run(PLATE, tmp_path)


def test_rows_that_would_drop_out_are_kept_aside(tmp_path):
    first = run(PLATE, tmp_path).sweep
    with pytest.warns(InputWarning, match="earlier"):
        run(PLATE.with_values({"crack.length": [100, 150]}), tmp_path)
    with pytest.warns(InputWarning, match="earlier"):
        hullcrack.estimate(read_sweep(tmp_path).case, out=tmp_path, report=False)
    assert read_sweep(tmp_path / "earlier" / "1").table == first.table
    assert "Y" in read_sweep(tmp_path / "earlier" / "2").table


def test_a_run_that_wrote_nothing_does_not_claim_the_folder(tmp_path):
    with pytest.raises(KeyError), open_folder(tmp_path, "life", LONG):
        raise KeyError
    assert run(PLATE, tmp_path).sweep.failures == 0


@pytest.mark.parametrize(
    "changes",
    [
        {
            "crack": {"kind": "centre", "relative_length": [0.1, 1 / 3]},
            "geometry.width": [333, 500],
        },
        {"crack.length": {"from": 20, "to": 90}, "sweep": {"sampling": "sobol", "samples": 2}},
        {"crack.length": {"from": 20, "to": 90, "tolerance": 0.1}},
        {"sweep.points": [{"quarter_points": False, "thickness": "1 cm"}]},
        {"crack.length": 50},
    ],
)
def test_results_load_back_and_the_resolved_case_runs_again(tmp_path, changes):
    sweep = run(PLATE.with_values(changes), tmp_path).sweep
    loaded = read_sweep(tmp_path)
    assert (loaded.table, loaded.problems) == (sweep.table, sweep.problems)
    assert loaded.summary() == sweep.summary()
    assert run(read_case(tmp_path / "resolved_case.toml"), tmp_path).sweep.table == sweep.table
    assert computed(tmp_path) == 0


def test_fields_are_written_even_for_points_stored_without_them(tmp_path):
    run(PLATE, tmp_path)
    names = run(PLATE, tmp_path, fields=True).sweep.table["field"]
    meshes = [meshio.read(tmp_path / name) for name in names]
    openings = [mesh.point_data["displacement"][:, 0].max() for mesh in meshes]
    assert 0 < openings[0] < openings[1]
    run(PLATE, tmp_path, fields=True)
    assert computed(tmp_path) == 0


def test_a_folder_of_format_1_still_loads():
    sweep = hullcrack.load_results(STORED).sweep
    assert [problem.crack.length for problem in sweep.problems] == [100, 250, 100, 250]
    assert sweep.swept == ("step_thickness", "a_mm")
    assert sweep.table["Y"][2] == pytest.approx(1.3673, rel=0.01)  # Fett, a/W = 0.2
    assert sweep.table["Y"][1] is None
    assert len(Store(STORED)) == 4


def test_a_later_format_is_refused(tmp_path):
    record = shutil.copytree(STORED, tmp_path / "new") / "resolved_case.toml"
    record.write_text(record.read_text().replace("format_version = 1", "format_version = 2"))
    with pytest.raises(InputError, match="Upgrade"):
        read_sweep(record.parent)


def compare(*arguments):
    return CliRunner().invoke(app, ["compare", *map(str, arguments)])


def test_compare_exits_1_on_drift_past_the_tolerance(tmp_path):
    new = shutil.copytree(STORED, tmp_path / "new")
    assert compare(STORED, new).exit_code == 0
    y = read_sweep(STORED).table["Y"][2]
    table = new / "results.csv"
    table.write_text(table.read_text().replace(repr(y), repr(y * 1.005), 1))
    drifted = compare(STORED, new, "--junit", tmp_path / "j.xml")
    assert drifted.exit_code == 1
    assert "(0.500%) at step_thickness = 12, a_mm = 100" in drifted.output
    cases = ElementTree.parse(tmp_path / "j.xml").iter("testcase")
    assert [case.get("name") for case in cases if len(case)] == ["Y"]
    assert compare(STORED, new, "--tolerance", "0.006").exit_code == 0
    assert compare(STORED, tmp_path / "nowhere").exit_code == 2


def test_compare_pairs_a_fixed_key_with_a_swept_one(tmp_path):
    run(PLATE, tmp_path / "fixed")
    run(PLATE.with_values({"geometry.width": [400, "0.5 m"]}), tmp_path / "swept")
    assert compare(tmp_path / "fixed", tmp_path / "swept").exit_code == 0
    assert "2 rows missing" in compare(tmp_path / "swept", tmp_path / "fixed").output


def test_compare_reads_the_summary_of_other_commands(tmp_path):
    for name, cycles in (("old", 1e5), ("new", 1.02e5)):
        with open_folder(tmp_path / name, "life") as folder:
            folder.write_summary({"cycles": cycles, "stopped_by": "fracture"})
    assert "cycles" in compare(tmp_path / "old", tmp_path / "new").output
    assert compare(tmp_path / "old", tmp_path / "new", "--tolerance", "0.03").exit_code == 0
    assert compare(tmp_path / "old", STORED).exit_code == 2


OLD = {"a_mm": [1, 2], "status": ["ok", "ok"], "Y": [1.0, 2.0], "Y_II": [1e-15, 0.0]}


@pytest.mark.parametrize(
    ("changes", "passed"),
    [
        ({"Y_II": [-3e-15, 1e-14], "seconds": [9, 9]}, True),
        ({name: cells[::-1] for name, cells in OLD.items()}, True),
        ({"Y_II": [0.01, 0.0]}, False),
        ({"Y": [1.0, None]}, False),
        ({"Y": [1.0, float("nan")]}, False),
        ({"Y": [1.0, -2.0]}, False),
        ({"status": ["ok", "failed: x"]}, False),
        ({"a_mm": [1, 3]}, False),
    ],
)
def test_what_counts_as_drift(changes, passed):
    old = ResultTable(OLD | {"seconds": [1, 1]})
    assert compare_tables(old, ResultTable(OLD | changes)).passed is passed


@pytest.mark.parametrize("column", ["SCF_membrane", "y_mm"])
def test_rounding_round_zero_is_no_drift(column):
    old, rounded, moved = (ResultTable({column: [value]}) for value in (5e-16, -2e-14, 1e-4))
    assert compare_tables(old, rounded).passed
    assert not compare_tables(old, moved).passed


def test_replacing_results_takes_their_figures_too_and_no_other_file(tmp_path):
    hullcrack.estimate(PLATE, out=tmp_path)
    assert list((tmp_path / "figures").glob("*.pdf"))
    (tmp_path / "figures" / "mine.png").write_bytes(b"")
    wider = PLATE.with_values({"geometry.width": 600})
    hullcrack.estimate(wider, out=tmp_path, overwrite=True, report=False)
    assert [path.name for path in (tmp_path / "figures").glob("*.p??")] == ["mine.png"]


def test_a_life_from_the_sweep_of_another_body_draws_a_warning(tmp_path):
    sweep = PLATE.with_values({"geometry.width": "0.5 m", "crack.length": [40, 70, 100]})
    hullcrack.run(sweep, out=tmp_path, jobs=0, report=False)
    fatigue = {
        **hullcrack.example("life").table("fatigue"),
        "initial_crack": 50,
        "final_crack": 90,
        "k_source": str(tmp_path / "results.csv"),
    }
    case = {"geometry": PLATE.table("geometry"), "fatigue": fatigue}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        hullcrack.assess_life(case)
    with pytest.warns(InputWarning, match="geometry.width is 0.5 m there and 300.0 here"):
        hullcrack.assess_life({**case, "geometry": {**case["geometry"], "width": 300}})
