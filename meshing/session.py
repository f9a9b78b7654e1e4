"""Safe use of Gmsh, which is one global state shared with whoever else imported it."""

import platform
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from ..model.errors import AnalysisError, SetupError
from .process_state import decimal_point, deep_stack, environment_kept, signal_handlers_kept
from .remote_gmsh import remote_gmsh

SYSTEM_LIBRARIES = {
    "Debian or Ubuntu": "sudo apt-get install -y libglu1-mesa libgl1 libgomp1 libxcursor1 "
    "libxft2 libxinerama1 libxrender1",
    "Fedora or RHEL": "sudo dnf install -y mesa-libGLU mesa-libGL libgomp libXcursor libXft "
    "libXinerama libXrender",
}
OLDEST_GMSH = "4.13"
_FROM_PYPI = "Install it with: pip install --force-reinstall gmsh"
_OTHER_SOURCES = f"""\
PyPI has no Gmsh for this processor. Install Gmsh {OLDEST_GMSH} or later in one of these ways:
  Debian 13 or later: sudo apt-get install -y python3-gmsh, and install hullcrack in an environment
    that is made by /usr/bin/python3 -m venv --system-site-packages
  conda: conda install -c conda-forge python-gmsh, and install hullcrack in that environment
Without Gmsh you can still use `estimate`, and lives whose fatigue.k_source is not "fe"."""
_BASE_OPTIONS = {"General.Terminal": 0, "General.NumThreads": 1, "General.AbortOnError": 2}
_ONE_AT_A_TIME = threading.RLock()


def gmsh_has_a_wheel() -> bool:
    """Whether pip installs Gmsh on this system. The marker in pyproject.toml says the same."""
    return platform.machine() == "x86_64" or sys.platform in ("darwin", "win32")


@cache
def load_gmsh() -> Any:
    """Import Gmsh, or say how to install it or the system libraries that it lacks."""
    source = _FROM_PYPI if gmsh_has_a_wheel() else _OTHER_SOURCES
    try:
        import gmsh
    except ImportError:
        raise SetupError(f"Meshing needs Gmsh, which is not installed. {source}") from None
    except OSError as error:
        remedy = source
        if sys.platform == "linux":
            lines = [f"  {system}: {line}" for system, line in SYSTEM_LIBRARIES.items()]
            remedy = "\n".join(["Install its system libraries.", *lines])
        raise SetupError(f"Gmsh cannot start ({error}). {remedy}") from None
    if getattr(gmsh, "libpath", "") is None:  # it imports all the same, and every call then fails
        raise SetupError(f"Gmsh's Python module cannot find its compiled library. {source}")
    if _release(gmsh.__version__) < _release(OLDEST_GMSH):  # pip does not check the system's own
        raise SetupError(f"Gmsh {gmsh.__version__} is too old. {source}")
    return gmsh


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


@contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """Yield the `gmsh` module in a new session, with an empty model and only these options set.

    The caller's process is left as it was, and so is any Gmsh session that the caller has open.
    """
    gmsh = load_gmsh()
    with _ONE_AT_A_TIME, ExitStack() as stack:
        if gmsh.isInitialized():
            gmsh = stack.enter_context(remote_gmsh())
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        else:
            stack.enter_context(decimal_point())
            stack.enter_context(deep_stack())
            with signal_handlers_kept(), environment_kept():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
        stack.callback(gmsh.finalize)
        for name, value in {**_BASE_OPTIONS, **options}.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("hullcrack")
        try:
            yield gmsh
        except Exception as error:
            if type(error) is not Exception:  # Gmsh raises the bare class; others are not its own
                raise
            raise AnalysisError(f"Gmsh could not mesh this geometry: {error}") from error
