"""The versions that bear on the numbers, as result folders and reports record them."""

import platform
from importlib.metadata import PackageNotFoundError, version

_PACKAGES = ("hullcrack", "gmsh", "scikit-fem", "numpy", "scipy")


def versions() -> dict[str, str]:
    """By package name. None of them is imported to find out."""
    found = {}
    for package in _PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:  # such as a Gmsh that the system provides
            found[package] = "unknown"
    return found | {"python": platform.python_version()}
