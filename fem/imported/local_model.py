"""How far a crack makes wrong the displacements that drive a local model.

They are those of an uncracked whole. Held to them, the border sheds load for nothing, and K is
too low. Loaded instead by the forces that they need in the uncracked model, it can shed none, and
K is too high. The real surroundings lie between.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...model.imported.deck_model import DofCombination, DofEquation
from ...model.imported.region import region_of
from ...model.imported.split_model import SplitModel
from ...model.results import TipResult
from ..decks.uncracked import solve_deck
from .surroundings import in_theory

_WORTH_A_WARNING = 0.04


@lru_cache(maxsize=2)
def force_driven(split: SplitModel, plane_strain: bool) -> SplitModel:
    """The same model, with the reactions of its driven DOFs in place of their displacements."""
    whole, driven = split.whole, set(split.whole.driven)
    closed = replace(whole.deck, equations=[*whole.deck.equations, *_closing(split)])
    solved = solve_deck(in_theory(replace(whole.contents, deck=closed), plane_strain))
    cases = []
    for k, case in enumerate(whole.deck.cases):
        if not case.refusals:
            reactions = solved.case(k).reactions.ravel()
            forces = {dof: case.forces.get(dof, 0.0) + reactions[dof] for dof in whole.driven}
            fixed = {dof: value for dof, value in case.fixed.items() if dof not in driven}
            case = replace(case, fixed=fixed, forces=case.forces | forces)
        cases.append(case)
    contents = replace(whole.contents, deck=replace(whole.deck, cases=cases))
    inside = np.isin(np.arange(len(whole.table.nodes)), split.region.elements)
    region = region_of(contents, whole.table, inside)
    return replace(split, whole=replace(whole, contents=contents), region=region)


def _closing(split: SplitModel) -> list[DofEquation]:
    """Equations that join the lips of a crack which is open in the file."""
    node_of, nodes = split.body.surface.node_of, split.region.nodes
    first = dict(zip(node_of[::-1].tolist(), nodes[::-1].tolist(), strict=True))
    return [
        DofEquation(DofCombination((6 * node + k, 6 * first[joined] + k), (1.0, -1.0)))
        for node, joined in zip(nodes.tolist(), node_of.tolist(), strict=True)
        if joined >= 0 and first[joined] != node
        for k in range(6)
    ]


def with_shedding(row: TipResult, held: TipResult, loaded: TipResult) -> TipResult:
    """A row with the upper bound on its Y, from that of one mesh under each kind of drive."""
    values, rise = dict(row.values), loaded.values["Y"] - held.values["Y"]
    size = max(abs(values[name]) for name in ("Y", "Y_II", "Y_bending") if name in values)
    warning = (
        "the crack sheds so much load that the displacements of an uncracked global model do not "
        "hold at the border: the true Y lies between Y and Y_force_driven; use a larger local "
        "model, or the global model itself"
    )
    sheds = abs(rise) > _WORTH_A_WARNING * size
    warnings = (*row.warnings, *[warning] * sheds)
    return replace(row, values=values | {"Y_force_driven": values["Y"] + rise}, warnings=warnings)
