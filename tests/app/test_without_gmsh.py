"""A system with no Gmsh, such as Linux on ARM: formulae work, and meshing says what to install."""

import sys
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

import hullcrack
from hullcrack.app.cli import app
from hullcrack.meshing import session

PLATE = """
geometry = { kind = "plate", width = 107, length = 431, thickness = 9 }
crack.length = [11, 23]
"""
LIFE = """
geometry = { kind = "plate", width = 107, length = 431, thickness = 9 }
fatigue = { constants = "iiw", max_stress = 100, initial_crack = 5, final_crack = 20 }
"""


@pytest.fixture(autouse=True)
def _no_gmsh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "gmsh", None)
    monkeypatch.setattr(session, "gmsh_has_a_wheel", lambda: False)
    session.load_gmsh.cache_clear()
    yield
    session.load_gmsh.cache_clear()


def call(command, case, folder, *options):
    (folder / "case.toml").write_text(case, encoding="utf-8")
    return CliRunner().invoke(app, [command, "case.toml", "--out", "out", *options])


@pytest.mark.parametrize(
    ("command", "case"),
    [("estimate", PLATE), ("life", LIFE.replace("constants", 'k_source = "tada", constants'))],
    ids=["estimate", "life"],
)
def test_formulae_run_with_their_reports(command, case, tmp_path):
    done = call(command, case, tmp_path)
    assert done.exit_code == 0, done.output
    assert "data:image/" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("command", "case", "options"),
    [
        ("run", PLATE, ["--jobs", "0"]),
        ("life", LIFE, ["--jobs", "0"]),
        ("calibrate", PLATE + 'calibrate.method = "ligament"', ["--jobs", "0"]),
        ("export", PLATE, []),
    ],
    ids=["run", "life", "calibrate", "export"],
)
def test_meshing_stops_with_what_to_install(command, case, options, tmp_path):
    done = call(command, case, tmp_path, *options)
    assert done.exit_code == 2, done.output
    assert "python3-gmsh" in done.output
    assert "conda-forge" in done.output
    assert not (tmp_path / "out" / "results.csv").exists()


def test_a_worker_passes_the_advice_on(tmp_path, monkeypatch):
    (tmp_path / "gmsh.py").write_text("raise ModuleNotFoundError('gmsh')")
    monkeypatch.syspath_prepend(tmp_path)
    done = call("run", PLATE, tmp_path, "--jobs", "1", "--time-limit", "300")
    assert done.exit_code == 2
    assert "Meshing needs Gmsh, which is not installed." in done.output


def test_an_old_gmsh_of_the_system_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", SimpleNamespace(__version__="4.8.4"))
    with pytest.raises(hullcrack.SetupError, match=r"4\.8\.4 is too old.*4\.13 or later"):
        session.load_gmsh()


def test_a_gmsh_without_its_library_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", SimpleNamespace(__version__="4.13.1", libpath=None))
    with pytest.raises(hullcrack.SetupError, match="cannot find its compiled library"):
        session.load_gmsh()
