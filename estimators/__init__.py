"""Closed-form methods: plain functions that broadcast over arrays in every argument.

Lengths are in mm and stresses in MPa. Keyword-only parameters are a method's coefficients, and
default to the published values. Each module is imported when first asked for.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .added_length import added_length_power, corner_size
    from .ligament import ligament_plate, ligament_stepped_plate, step_correction
    from .stiffener import (
        effective_width,
        ligament_connection,
        ligament_tee,
        ligament_tee_corrected,
        neighbour_inertia,
    )

_MODULES = ("added_length", "ligament", "stiffener")

__all__ = [
    "added_length_power",
    "corner_size",
    "effective_width",
    "ligament_connection",
    "ligament_plate",
    "ligament_stepped_plate",
    "ligament_tee",
    "ligament_tee_corrected",
    "neighbour_inertia",
    "step_correction",
]


def __getattr__(name: str) -> object:
    if name in __all__:
        for module_name in _MODULES:
            module = import_module(f"{__name__}.{module_name}")
            if hasattr(module, name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
