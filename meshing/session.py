"""Safe use of Gmsh, which is one global state shared with whoever else imported it."""

import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

from ..model.errors import AnalysisError, HullcrackError, SetupError

SYSTEM_LIBRARIES = {
    "Debian or Ubuntu": "sudo apt-get install -y libglu1-mesa libgl1 libgomp1 libxcursor1 "
    "libxft2 libxinerama1 libxrender1",
    "Fedora or RHEL": "sudo dnf install -y mesa-libGLU mesa-libGL libgomp libXcursor libXft "
    "libXinerama libXrender",
}
# Everything that a caller's own session may have changed, and that would change our meshes.
_BASE_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "General.AbortOnError": 2,
    "Mesh.ElementOrder": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeFromCurvature": 0,
}
_ONE_AT_A_TIME = threading.RLock()


@cache
def load_gmsh() -> Any:
    """Import Gmsh, or say what to type to get the libraries that it lacks."""
    try:
        import gmsh
    except OSError as error:
        remedy = "Reinstall it with: pip install --force-reinstall gmsh"
        if sys.platform == "linux":
            lines = [f"  {system}: {line}" for system, line in SYSTEM_LIBRARIES.items()]
            remedy = "\n".join(["Install its system libraries.", *lines])
        raise SetupError(f"Gmsh cannot start ({error}). {remedy}") from None
    return gmsh


@contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """Yield the `gmsh` module with an empty model current; a caller's session is left as it was."""
    gmsh = load_gmsh()
    wanted = {**_BASE_OPTIONS, **options}
    with _ONE_AT_A_TIME:
        ours = not gmsh.isInitialized()
        if ours:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        their_model = gmsh.model.getCurrent()
        their_options = {} if ours else {name: gmsh.option.getNumber(name) for name in wanted}
        for name, value in wanted.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("hullcrack")
        try:
            yield gmsh
        except HullcrackError:
            raise
        except Exception as error:
            if type(error) is not Exception:  # Gmsh raises the bare class; others are our bugs
                raise
            raise AnalysisError(f"Gmsh could not mesh this geometry: {error}") from error
        finally:
            if ours:
                gmsh.finalize()
            else:
                gmsh.model.remove()
                gmsh.model.setCurrent(their_model)
                for name, value in their_options.items():
                    gmsh.option.setNumber(name, value)
