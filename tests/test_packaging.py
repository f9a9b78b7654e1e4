"""What pyproject.toml promises agrees with the code and the other files of a release."""

import runpy
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from hullcrack.meshing.session import OLDEST_GMSH, gmsh_has_a_wheel

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = {one.name: one for one in map(Requirement, PROJECT["dependencies"])}


def test_the_citation_names_this_version():
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_every_bound_that_a_user_meets_is_pinned_in_the_oldest_environment():
    pins = [Requirement(pin) for pin in runpy.run_path(str(ROOT / "dev.py"))["lower_bounds"]()]
    assert {*REQUIRED, "mapdl-archive", "distributed", "h5py", "nptdms"} <= {p.name for p in pins}
    for pin in pins:
        assert [part.operator for part in pin.specifier] == ["=="], pin


@pytest.mark.parametrize(
    ("system", "machine", "on_pypi"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", False),
        ("linux", "ppc64le", False),
        ("darwin", "x86_64", True),
        ("darwin", "arm64", True),
        ("win32", "AMD64", True),
    ],
)
def test_gmsh_is_required_wherever_it_has_a_wheel(system, machine, on_pypi, monkeypatch):
    gmsh = REQUIRED["gmsh"]
    assert str(gmsh.specifier) == f">={OLDEST_GMSH}"
    assert gmsh.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == on_pypi
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", system)
        patch.setattr("platform.machine", lambda: machine)
        in_dev_py = runpy.run_path(str(ROOT / "dev.py"))["GMSH_HAS_A_WHEEL"]
        assert gmsh_has_a_wheel() == in_dev_py == on_pypi
