"""The largest deck that is taken."""

from ...meshing.resources import available_memory
from ...model.errors import AnalysisError, InputError

MAX_SHELLS = 400_000
MAX_NODES = 500_000
_ALWAYS_FITS = 30e6
_LEAST_BYTES_A_NODE = 12_000
"""A lower bound on the matrices and the factor of shells that bend; a hull takes over twice it."""


class TooLittleMemory(AnalysisError):
    """Unlike the faults of a deck, this is not stored with its cases."""


def check_size(nodes: int, shells: int) -> None:
    """Raise `InputError` if a deck has too many nodes or shell elements."""
    for count, limit, what in ((shells, MAX_SHELLS, "shell elements"), (nodes, MAX_NODES, "nodes")):
        if count > limit:
            raise InputError(
                "geometry.file",
                f"it has {count:,} {what}, past the limit of {limit:,}",
                "Export the part round the crack, and drive it by the whole model's displacements",
            )


def check_room(needed: float, cause: str) -> None:
    """Raise `TooLittleMemory` unless the `needed` bytes of memory are free."""
    if needed > _ALWAYS_FITS and needed > (free := available_memory()):
        raise TooLittleMemory(
            f"the model needs at least {needed / 1e9:.1f} GB of memory, as {cause}, but "
            f"{free / 1e9:.1f} GB is free; close other programs, or export a smaller part of it"
        )


def check_room_for_shells(nodes: int) -> None:
    """The same before any work is done, from the number of nodes that bend."""
    check_room(_LEAST_BYTES_A_NODE * nodes, f"its shells have {nodes:,} nodes")
