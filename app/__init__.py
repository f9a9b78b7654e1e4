"""The command line, the Python API, and the files, plots and reports that they read and write."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import BaseModel


def case_tables() -> "list[tuple[str, type[BaseModel]]]":
    """Every table of a case with its description; [geometry] once for each kind."""
    from ..model.geometry import KINDS, geometry_class
    from .api.schema import TABLES  # here, so that importing the package stays quick

    return [*(("geometry", geometry_class(kind)) for kind in KINDS), *TABLES.items()]
