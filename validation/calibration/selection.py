"""Chooses the terms of a polynomial, one at a time, and how many of them to trust."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ...estimators.polynomial import Term, products
from ...model.arrays import Flags, Floats

_NEW = 1e-10
"""Share of a term's square that must lie outside the span of those already chosen."""
_EXACT = 1e-7
"""Root-mean-square residual at which there is nothing left to fit."""
_SIMPLICITY = 0.85
"""Each further factor in a term must earn its place: its gain is scaled by this."""


@dataclass(frozen=True, eq=False)
class Regression:
    """A `target` to be matched by `weight` times a polynomial in the `variables`."""

    variables: Mapping[str, Floats]
    target: Floats
    weight: Floats

    def on(self, points: Flags) -> "Regression":
        variables = {name: values[points] for name, values in self.variables.items()}
        return Regression(variables, self.target[points], self.weight[points])

    def columns(self, terms: Iterable[Term]) -> Floats:
        return np.column_stack([self.weight * one for one in products(terms, self.variables)])

    def solve(self, terms: Sequence[Term]) -> dict[Term, float]:
        """The least-squares coefficients of these terms."""
        values = np.linalg.lstsq(self.columns(terms), self.target, rcond=None)[0]
        return dict(zip(terms, values.tolist(), strict=True))

    def rank_terms(self, most: int) -> list[Term]:
        """Up to `most` terms, each the one that removes most of what the earlier ones left.

        This is orthogonal least squares (Chen, Billings and Luo 1989). The candidates are the
        chosen terms times one more variable or its square.
        """
        # A variable with n values cannot tell its nth power from the lower ones.
        powers = {name: len(np.unique(one.round(9))) - 1 for name, one in self.variables.items()}
        chosen: list[Term] = []
        candidates: list[Term] = [()]
        pool = self.columns(candidates)
        pool /= np.linalg.norm(pool, axis=0)
        basis = np.empty((len(self.target), 0))
        residual = self.target.copy()
        while len(chosen) < most:
            squares = np.einsum("ij,ij->j", pool, pool)
            discount = _SIMPLICITY ** np.array([len(term) for term in candidates])
            gains = discount * (residual @ pool) ** 2 / np.maximum(squares, _NEW)
            best = int(np.argmax(np.where(squares > _NEW, gains, -1)))
            if squares[best] <= _NEW:
                break
            direction = pool[:, best] / np.sqrt(squares[best])
            basis = np.column_stack([basis, direction])
            residual -= direction * (direction @ residual)
            pool -= np.outer(direction, direction @ pool)
            chosen.append(candidates[best])
            if np.sqrt(np.mean(residual**2)) < _EXACT:
                break
            known = set(candidates)
            if fresh := [term for term in _multiples(chosen[-1], powers) if term not in known]:
                added = self.columns(fresh)
                added /= np.maximum(np.linalg.norm(added, axis=0), np.finfo(float).tiny)
                pool = np.hstack([pool, added - basis @ (basis.T @ added)])
                candidates += fresh
        return chosen

    def held_out_errors(self, seen: Flags, tested: Flags, most: int) -> Floats:
        """Errors at the `tested` points with 1 to `most` terms, chosen and fitted on the `seen`."""
        fitted, unseen = self.on(seen), self.on(tested)
        terms = fitted.rank_terms(most)
        basis, triangle = np.linalg.qr(fitted.columns(terms))
        shapes = solve_triangular(triangle, unseen.columns(terms).T, trans="T").T
        errors = np.cumsum(shapes * (basis.T @ fitted.target), axis=1) - unseen.target[:, None]
        return np.pad(errors, ((0, 0), (0, most - len(terms))), mode="edge")


def enough_terms(errors: Floats, slack: float = 1.05) -> int:
    """The fewest terms whose held-out `errors` come within `slack` of the best."""
    # The fourth power weighs the worst points, which are what users are promised.
    size = np.mean(errors**4, axis=0) ** 0.25
    return int(np.argmax(size <= slack * size.min())) + 1


def _multiples(term: Term, powers: Mapping[str, int]) -> list[Term]:
    return [
        tuple(sorted(term + (name,) * count))
        for name, highest in powers.items()
        for count in (1, 2)
        if term.count(name) + count <= highest
    ]
