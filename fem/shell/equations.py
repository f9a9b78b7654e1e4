"""Element matrices and restraints, as factorised equations that take any number of loads."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf
from scipy.sparse import coo_array, csc_array
from scipy.sparse.linalg import splu

from ...model.arrays import Floats, Indices
from ...model.errors import AnalysisError
from .assembly import Block
from .restraints import Restraints

BALANCED = 1e-8
"""The share of the loads that may be left unopposed, by rounding."""
_DENSE_UP_TO = 900
"""Below this many unknowns a dense factorisation is the quicker."""
_MECHANISM = "the structure is a mechanism; add supports, or check that its plates are joined"

Solver = Callable[[Floats], Floats]


class Equations:
    def __init__(self, points: Floats, blocks: list[Block], restraints: Restraints) -> None:
        stiff = np.zeros(restraints.held.size, dtype=bool)
        for block in blocks:
            stiff[block.freedoms] = True
        self._unresisted = ~stiff & ~restraints.held.ravel()
        self._size = float(np.abs(points).max())
        labels, self._motions = restraints.determinate(points, stiff)

        # Whatever is held goes to one last equation, which is then dropped.
        self._counts = np.cumsum(labels == np.arange(len(labels)))
        self.unknowns = int(self._counts[-1])
        self._equation = np.where(labels < 0, self.unknowns, self._counts[labels] - 1)
        self._solvers: dict[int, Solver] = {}
        rows, columns, entries = triplets(blocks, self._equation)
        size = self.unknowns + 1
        if self.unknowns <= _DENSE_UP_TO:
            matrix = np.bincount(rows * size + columns, entries, size**2).reshape(size, size)
            matrix[-1] = matrix[:, -1] = 0
            matrix[-1, -1] = 1
            self._factor, failed = dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)
            if failed:
                raise AnalysisError(_MECHANISM)
        else:
            self._matrix = coo_array((entries, (rows, columns)), shape=(size, size)).tocsc()

    def solve(
        self, forces: Floats, slots: int | None = None, imbalance: float = BALANCED
    ) -> Floats:
        """The motion (slot, 6) under forces (slot, 6); with `slots`, all later ones stay zero."""
        load = forces.ravel()
        total = np.abs(forces[:, :3]).sum() + np.abs(forces[:, 3:]).sum() / self._size
        if (np.abs(load[: len(self._motions)] @ self._motions) > imbalance * total).any():
            raise AnalysisError(
                "the loads do not balance and the supports let the body move; "
                "add a support or the opposing load"
            )
        if np.abs(load[self._unresisted]).max(initial=0) > 1e-9 * np.abs(load).max():
            raise AnalysisError("a load acts in a direction in which this model has no stiffness")
        count = self.unknowns if slots is None else int(self._counts[6 * slots - 1])
        right = np.asarray(np.bincount(self._equation, load, self.unknowns + 1), dtype=float)
        solved = self._solve_leading(right, count)
        if not np.isfinite(solved).all():
            raise AnalysisError(_MECHANISM)
        return solved[self._equation].reshape(-1, 6)

    def _solve_leading(self, right: Floats, count: int) -> Floats:
        solved: Floats = np.zeros_like(right)
        if self.unknowns <= _DENSE_UP_TO:  # a Cholesky factor holds those of its leading blocks
            solved[:count] = dtrsv(self._factor, right, lower=1)[:count]
            solved = dtrsv(self._factor, solved, lower=1, trans=1)
        else:
            if count not in self._solvers:
                self._solvers[count] = sparse_solver(self._matrix[:count, :count])
            solved[:count] = self._solvers[count](right[:count])
        return solved


def triplets(blocks: list[Block], equation: Indices) -> tuple[Indices, Indices, Floats]:
    """Row, column and value of every entry, given the equation of each freedom."""
    numbers = [equation[block.freedoms].astype(np.int32) for block in blocks]
    return (
        np.concatenate([np.repeat(own, own.shape[1]) for own in numbers]),
        np.concatenate([np.tile(own, own.shape[1]).ravel() for own in numbers]),
        np.concatenate([block.matrices.ravel() for block in blocks]),
    )


def sparse_solver(matrix: csc_array) -> Solver:
    """Factorise a positive definite matrix, which needs no pivoting."""
    try:
        factors = splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
        )
    except RuntimeError:
        raise AnalysisError(_MECHANISM) from None
    solver: Solver = factors.solve
    return solver
