"""dev.py on a machine without Gmsh or its system libraries, played by stand-ins."""

import runpy
import sys
from pathlib import Path

import pytest

from hullcrack.meshing.session import SYSTEM_LIBRARIES, gmsh_has_a_wheel

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not gmsh_has_a_wheel(), reason="only Linux's wheel needs libraries"
)
provide_gmsh = runpy.run_path(str(Path(__file__).parents[1] / "dev.py"))["provide_gmsh"]
LINE = SYSTEM_LIBRARIES["Debian or Ubuntu"]


@pytest.fixture
def bare_machine(tmp_path, monkeypatch):
    """A folder that is the whole PATH. Gmsh loads once a file called `installed` is in it."""
    (tmp_path / "gmsh.py").write_text(
        "from pathlib import Path\n"
        "__version__ = '4.13.0'\n"
        "if not Path(__file__).with_name('installed').exists():\n"
        "    raise OSError('libGLU.so.1: cannot open shared object file')\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    return tmp_path


def add_apt(folder, script):
    (folder / "apt-get").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "apt-get").chmod(0o755)


def test_root_gets_the_libraries(bare_machine, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    add_apt(bare_machine, f'[ "$1" = install ] && echo "$@" > "{bare_machine}/installed"')
    provide_gmsh(Path(sys.executable))
    assert f"sudo apt-get {(bare_machine / 'installed').read_text().strip()}" == LINE


@pytest.mark.parametrize("user", [0, 1000], ids=["apt fails", "no sudo"])
def test_otherwise_the_line_to_type_is_given(bare_machine, monkeypatch, user):
    monkeypatch.setattr("os.geteuid", lambda: user)
    add_apt(bare_machine, "exit 100")
    with pytest.raises(SystemExit) as stop:
        provide_gmsh(Path(sys.executable))
    assert LINE in str(stop.value)
    assert "Traceback" not in str(stop.value)


def test_with_no_wheel_nothing_is_installed_and_only_meshing_stops(bare_machine, monkeypatch):
    monkeypatch.setitem(provide_gmsh.__globals__, "GMSH_HAS_A_WHEEL", False)
    monkeypatch.setattr("os.geteuid", lambda: 0)
    add_apt(bare_machine, f'echo > "{bare_machine}/installed"')
    provide_gmsh(Path(sys.executable), required=False)
    with pytest.raises(SystemExit, match="Gmsh"):
        provide_gmsh(Path(sys.executable))
    assert not (bare_machine / "installed").exists()
