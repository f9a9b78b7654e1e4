"""Assembling and factorising a sparse stiffness matrix with SciPy alone."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from ...model.arrays import Floats, Indices
from ...model.errors import AnalysisError

MECHANISM = "the structure is a mechanism; add supports, or check that its plates are joined"


def assemble(matrices: Sequence[Floats], numbers: Sequence[Indices], size: int) -> csc_array:
    """The sum of symmetric matrices (cell, k, k) on equations (cell, k), without the last one.

    As a product of sparse matrices this needs no sorting, which takes most of the usual way's time.
    """
    rows = np.concatenate([own.ravel() for own in numbers]).astype(np.int32)
    widths = np.concatenate([np.full(own.size, own.shape[1], np.int32) for own in numbers])
    columns = np.concatenate(
        [np.tile(own.astype(np.int32), own.shape[1]).ravel() for own in numbers]
    )
    entries = np.concatenate([own.ravel() for own in matrices])
    starts = np.concatenate([widths[:1] * 0, np.cumsum(widths, dtype=np.int32)])
    stacked = csr_array((entries, columns, starts), shape=(len(rows), size + 1))
    adder = csc_array(
        (np.ones(len(rows)), rows, np.arange(len(rows) + 1, dtype=np.int32)),
        shape=stacked.shape[::-1],
    )
    whole = (adder.tocsr()[:size] @ stacked).tocsc()
    return csc_array((whole.data, whole.indices, whole.indptr[:-1]), shape=(size, size))


def sparse_solver(
    matrices: Sequence[Floats], numbers: Sequence[Indices], size: int
) -> Callable[[Floats], Floats]:
    """Factorise a positive definite sum of matrices, on those of their equations below `size`."""
    matrix = assemble(matrices, [np.minimum(own, size) for own in numbers], size)
    options = {"SymmetricMode": True, "Equil": False}
    try:  # no pivoting is needed, and narrow panels suit these small separators
        factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, relax=1, panel_size=2, options=options)
    except RuntimeError:
        raise AnalysisError(MECHANISM) from None
    solver: Callable[[Floats], Floats] = factors.solve
    return solver
