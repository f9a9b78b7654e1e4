"""The equations of a deck under one set of supports, factorised once for all its loads."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh

from ...model.arrays import Flags, Floats, Indices
from ...model.errors import AnalysisError
from ...model.imported.deck_model import DeckCase
from ..core.cholesky import Cholesky, ElementBlock, EliminationOrder, NotPositiveDefinite
from ..core.dissection import Dissection
from .assembly import DeckPart, ElementGroup
from .elimination import Elimination
from .free_motions import FreeMotions, LooseDirections, free_bodies
from .limits import TooLittleMemory, check_room
from .reduced import ReducedStiffness

MOST_IMBALANCE = 1e-3
"""The share of a free body's loads that may be out of balance, as a deck's rounding leaves them."""
_NEGLIGIBLE = 1e-6
_DIRECTIONS = [f"{how} {axis}" for how in ("along", "about") for axis in "xyz"]
# These are Rayleigh quotients, with the stiffness scaled to a diagonal near 1.
_MECHANISM, _ILL_CONDITIONED, _SHIFT = 1e-15, 1e-13, 1e-13
_MOST_MECHANISMS, _MOST_SEARCHES = 200, 7


class DeckSystem:
    """Elements under the supports and equations that `cases` share.

    The supports of the `ignored` nodes are left out. The `retained` nodes are not eliminated.
    """

    def __init__(
        self,
        part: DeckPart,
        groups: Sequence[ElementGroup],
        dissection: Dissection,
        cases: Sequence[DeckCase],
        ignored: Flags,
        retained: Flags,
    ) -> None:
        self._numbers, self._dissection = part.deck.node_numbers, dissection
        extent = float(np.ptp(part.points, axis=0).max()) or 1.0
        self.elimination = Elimination(part.deck, cases, extent, ignored, retained)
        self.stiffness = ReducedStiffness(groups, self.elimination, dissection)
        self.size = self.elimination.size
        # A rotation counts as the movement that it makes across a typical element.
        arm = extent / np.sqrt(len(part.points))
        self._units = np.tile([1, 1, 1, arm, arm, arm], self.size // 6)

        free = ~self.elimination.prescribed & ~self.elimination.dependent
        is_retained = self.padded(np.repeat(retained, 6)) > 0
        self._loose = LooseDirections(self.stiffness, free & ~is_retained)
        bodies = free_bodies(self.stiffness, part.points, free, self._loose, self._units)
        self.floating = [body for body in bodies if is_retained[body.dofs].any()]
        """The bodies that only the retained nodes hold in some direction."""
        self.bodies = [body for body in bodies if not is_retained[body.dofs].any()]
        """Those that nothing holds."""
        self._fixed = ~free | self._loose.pins | (self.stiffness.scale == 0)
        for body in self.bodies:
            self._fixed[body.pins()] = True
        self.kept: Indices = np.flatnonzero(is_retained & ~self._fixed)
        self.factor: Cholesky | None = None
        """It stays None if nothing is left to move."""
        self._mechanisms: list[FreeMotions] = []
        self._warnings: list[str] = []

    def padded(self, by_dof: Floats | Flags) -> Floats:
        """Values for the nodes' DOFs, with zeros for the DOFs that follow those."""
        return np.append(by_dof, np.zeros(self.size - by_dof.size))

    def name(self, dof: int) -> str:
        return f"node {self._numbers[dof // 6]} {_DIRECTIONS[dof % 6]}"

    def factorise(self) -> AnalysisError | None:
        """Make `factor`; or give the fault of the deck for which none of these cases is solved."""
        try:
            self.factor = self._pinned_factor()
        except TooLittleMemory:
            raise
        except AnalysisError as error:
            return error.with_traceback(None)
        return None

    def _pinned_factor(self) -> Cholesky | None:
        """Mechanisms are found and pinned on the way."""
        count = 8
        while not self._fixed.all():
            try:
                factor = self._cholesky(self.stiffness.blocks)
                quotients, motions = self._softest(factor, 1, rounds=2)
                if quotients[0] > _MECHANISM:
                    if quotients[0] < _ILL_CONDITIONED:
                        self._warnings.append(
                            f"the model barely restrains {self._moves_most(motions[:, 0])}, so "
                            "rounding may show in its displacements: check for very stiff springs"
                        )
                    return factor
                del factor
            except NotPositiveDefinite:
                pass
            if self._pin_mechanisms(count) == count:
                count *= 2
        return None

    def _cholesky(self, blocks: Sequence[ElementBlock]) -> Cholesky:
        plan = EliminationOrder(blocks, self._dissection, self._fixed, self.kept)
        check_room(plan.peak_bytes, f"it has {len(plan.order):,} unknowns")
        return Cholesky(plan)

    def _softest(self, factor: Cholesky, count: int, rounds: int) -> tuple[Floats, Floats]:
        """The least Rayleigh quotients and their motions (DOF, motion), by subspace iteration."""
        inner = ~self._fixed
        inner[self.kept] = False
        if not (count := min(count, int(inner.sum()))):
            return np.ones(1), np.zeros((self.size, 1))
        root = np.sqrt(self.stiffness.scale[inner])[:, None]
        motions = np.zeros((self.size, count))
        motions[inner] = np.random.default_rng(0).standard_normal((len(root), count)) / root
        for _ in range(rounds):
            solved = [factor.solve(self.stiffness.scale * own, np.zeros_like) for own in motions.T]
            motions[inner] = np.linalg.qr(root * np.array(solved).T[inner])[0] / root
        quotients, sums = eigh(motions.T @ self.stiffness.times(motions))
        return quotients, motions @ sums

    def _pin_mechanisms(self, count: int) -> int:
        """Look for as many as `count`, and say how many were found."""
        try:
            shifted = self._cholesky(self.stiffness.shifted(_SHIFT))
        except NotPositiveDefinite:
            raise AnalysisError(
                "the model's stiffness is negative somewhere; check the signs of its springs"
            ) from None
        quotients, motions = self._softest(shifted, count, rounds=4)
        motions = motions[:, : max(1, np.count_nonzero(quotients <= _MECHANISM))]
        found = sum(own.motions.shape[1] for own in self._mechanisms) + motions.shape[1]
        hopeless = found > _MOST_MECHANISMS or len(self._mechanisms) == _MOST_SEARCHES
        if hopeless or quotients[0] > 10 * _MECHANISM:
            raise self._mechanism(self._moves_most(motions[:, 0]))
        dofs = np.flatnonzero(motions.any(axis=1))
        self._mechanisms.append(FreeMotions(dofs, motions[dofs], self._units[dofs]))
        self._fixed[self._mechanisms[-1].pins()] = True
        self._warnings[:1] = [
            f"the model has {found} mechanism{'s' * (found > 1)} that no load moves, such as of "
            f"{self._moves_most(motions[:, 0])}: check that its parts are joined"
        ]
        return int(motions.shape[1])

    def _moves_most(self, motion: Floats) -> str:
        return self.name(int(np.abs(motion * self._units).argmax()))

    @staticmethod
    def _mechanism(where: str) -> AnalysisError:
        return AnalysisError(
            f"the model is a mechanism, in which nothing restrains {where}; "
            "add a support, or check that its parts are joined"
        )

    def reduce(self, case: DeckCase, loads: Floats) -> tuple[Floats, Floats, list[str]]:
        """A case's imposed displacements, its loads on the independent DOFs, and warnings.

        `loads` (node, 6) that work on a motion that strains nothing are refused. If they do so
        only by rounding they are balanced, in place.
        """
        imposed, spread = self.elimination.imposed(case), self.elimination.spread
        reduced = spread.T @ self.padded(loads)
        self._check_loose(reduced)
        warnings = list(self._warnings)
        for body in self.bodies:
            share, dof = body.imbalance(reduced)
            if share > MOST_IMBALANCE:
                raise AnalysisError(
                    f"the loads are {share:.1%} out of balance, and the supports let the body "
                    f"move, as at {self.name(dof)}; add a support or the opposing load"
                )
            relief = body.relief(reduced, np.ones(len(body.dofs), bool))
            reduced[body.dofs] += relief
            loads.reshape(-1)[body.dofs] += relief
            warnings += imbalance_warnings(share)
        for mechanism in self._mechanisms:
            share, dof = mechanism.imbalance(reduced)
            if share > _NEGLIGIBLE:
                raise self._mechanism(self.name(dof))
        if imposed.any():
            reduced -= self.stiffness.times(imposed[:, None])[:, 0]
        return imposed, reduced, warnings

    def _check_loose(self, loads: Floats) -> None:
        loose, forces = self._loose, np.abs(loads / self._units)
        unheld = np.abs(loose.pin_loads(loads)) / self._units[:6]
        own = forces.reshape(-1, 6)[loose.nodes].max(axis=1, keepdims=True)
        unheld[unheld <= np.maximum(MOST_IMBALANCE * own, _NEGLIGIBLE * forces.max())] = 0
        if unheld.any():
            row, direction = divmod(int(unheld.argmax()), 6)
            raise AnalysisError(
                f"the input deck loads {self.name(6 * loose.nodes[row] + direction)}, where it "
                "has no stiffness; move the load, or join the node to elements that carry it"
            )

    def solve(self, reduced: Floats) -> Floats:
        """Displacements of the independent DOFs, with none of the motions that strain nothing."""
        if self.factor is None:
            return np.zeros(self.size)
        displacements = self.factor.solve(reduced, np.zeros_like)
        for motions in (*self._mechanisms, *self.bodies):
            motions.remove(displacements)
        self._loose.remove(displacements)
        return displacements

    def condensed_loads(self, reduced: Floats) -> Floats:
        """The loads on the kept DOFs that stand for all of them."""
        found = np.zeros(len(self.kept))

        def keep(loads: Floats) -> Floats:
            found[:] = loads
            return np.zeros_like(loads)

        if self.factor is not None and len(found):
            self.factor.solve(reduced, keep)
        return found


def imbalance_warnings(share: float) -> list[str]:
    """What to say of a free body whose loads had to be balanced by this share of them."""
    if share <= _NEGLIGIBLE:
        return []
    return [
        f"the loads on a free body are out of balance by {share:.1e} of their sum, "
        "which is spread over its nodes"
    ]
