"""Element matrices and restraints, as factorised equations that take any number of loads."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf

from ...model.arrays import Floats, Indices
from ...model.errors import AnalysisError
from .assembly import Block
from .restraints import Restraints
from .sparse import MECHANISM, sparse_solver

BALANCED = 1e-8
"""The share of the loads that may be left unopposed, by rounding."""
_DENSE_UP_TO = 900
"""Below this many unknowns a dense factorisation is the quicker."""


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
        self._matrices = [block.matrices for block in blocks]
        self._numbers = [self._equation[block.freedoms] for block in blocks]
        self._sparse: dict[int, Callable[[Floats], Floats]] = {}
        self._dense = None
        if self.unknowns <= _DENSE_UP_TO:
            self._dense = _dense_factor(self._matrices, self._numbers, self.unknowns + 1)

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
            raise AnalysisError(MECHANISM)
        return solved[self._equation].reshape(-1, 6)

    def _solve_leading(self, right: Floats, count: int) -> Floats:
        solved: Floats = np.zeros_like(right)
        if self._dense is not None:  # a Cholesky factor holds those of its leading blocks
            solved[:count] = dtrsv(self._dense, right, lower=1)[:count]
            solved = dtrsv(self._dense, solved, lower=1, trans=1)
        else:
            if count not in self._sparse:
                self._sparse[count] = sparse_solver(self._matrices, self._numbers, count)
            solved[:count] = self._sparse[count](right[:count])
        return solved


def _dense_factor(matrices: list[Floats], numbers: list[Indices], size: int) -> Floats:
    places = np.concatenate([(own[..., None] * size + own[:, None]).ravel() for own in numbers])
    entries = np.concatenate([own.ravel() for own in matrices])
    matrix = np.bincount(places, entries, size**2).reshape(size, size)
    matrix[-1] = matrix[:, -1] = 0
    matrix[-1, -1] = 1
    factor, failed = dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)
    if failed:
        raise AnalysisError(MECHANISM)
    return np.asarray(factor)
