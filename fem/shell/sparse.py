"""Assembling and factorising a sparse stiffness matrix with SciPy alone."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from ...model.arrays import Floats, Indices
from ...model.errors import AnalysisError

MECHANISM = "the structure is a mechanism; add supports, or check that its plates are joined"
_NO_PIVOTING = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True, "Equil": False}}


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


class SparseFactor:
    """Of the sum of positive definite matrices, on those of their equations below `size`."""

    def __init__(self, matrices: Sequence[Floats], numbers: Sequence[Indices], size: int) -> None:
        numbers = [np.minimum(own, size) for own in numbers]
        self._order = _elimination_order(numbers, size)
        place = np.full(size + 1, size)
        place[self._order] = np.arange(size)
        matrix = assemble(matrices, [place[own] for own in numbers], size)
        try:
            self._factors = splu(matrix, "NATURAL", **_NO_PIVOTING)
        except RuntimeError:
            raise AnalysisError(MECHANISM) from None

    def solve(self, right: Floats) -> Floats:
        solved = np.empty_like(right)
        solved[self._order] = self._factors.solve(right[self._order])
        return solved


def _elimination_order(numbers: Sequence[Indices], size: int) -> Indices:
    """Minimum degree, on a graph with one node for all the equations that share their cells.

    SuperLU's own search does not merge them first, and takes as long as its factorisation.
    """
    members = np.concatenate([own.ravel() for own in numbers])
    widths = np.concatenate([np.full(len(own), own.shape[1]) for own in numbers])
    cells = np.repeat(np.arange(len(widths)), widths)[members < size]
    members = members[members < size]
    marks = np.random.default_rng(0).random(len(widths))
    _, first, group = np.unique(
        np.bincount(members, marks[cells], size), return_index=True, return_inverse=True
    )
    leads = first[group[members]] == members
    incidence = csr_array(
        (
            np.ones(leads.sum()),
            (group[members[leads]].astype(np.int32), cells[leads].astype(np.int32)),
        )
    )
    graph = (incidence @ incidence.T).tocsc()
    graph.setdiag(graph.diagonal() + 1)
    return np.argsort(splu(graph, "MMD_AT_PLUS_A", **_NO_PIVOTING).perm_c[group], kind="stable")
