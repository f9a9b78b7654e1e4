"""Equations, supports and mechanisms of a deck, and its condensation round a region."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import null_space

from hullcrack.fem.decks import limits
from hullcrack.fem.decks.assembly import DeckPart
from hullcrack.fem.decks.condensation import Condensed, condense
from hullcrack.fem.decks.uncracked import solve_deck
from hullcrack.model.errors import AnalysisError, InputError
from hullcrack.model.imported.deck_model import (
    Beams,
    BeamSection,
    DeckCase,
    DeckSpring,
    DofCombination,
    DofEquation,
    PointMass,
)
from hullcrack.model.imported.links import distributing_coupling, rigid_link
from hullcrack.validation.deck_models import STEEL, DeckGrid

NONE = np.zeros(0, int)
BAR = BeamSection("bar", STEEL, 300.0, (2e4, 5e4, 1e4), 3e3, (250.0, 250.0), (3.0, 5.0))
ROD = BeamSection("rod", STEEL, 300.0)


def panel(counts=(8, 6), bends=True):
    def surface(u, v):
        return 800 * u, 600 * v, bends * (200 * (v - 0.5) ** 2 + 40 * u * v)

    return DeckGrid.of("quad", counts, surface, 8.0, bends=bends)


def add_nodes(grid, *places):
    first = len(grid.contents.points)
    grid.contents.points = np.vstack([grid.contents.points, *places])
    grid.deck.node_numbers = np.arange(len(grid.contents.points)) + 1
    return range(first, len(grid.contents.points))


def add_beams(grid, nodes, section, offset=0.0):
    count, grid.deck.beam_sections = len(nodes), [section]
    grid.deck.beams = Beams(
        np.arange(count),
        np.array(nodes),
        np.zeros(count, int),
        np.tile([0.1, 1, 0.2], (count, 1)),
        np.tile([0, 0, offset], (count, 2, 1)),
        np.zeros((count, 2, 6), bool),
    )


def equation(value=0.0, origin="", **weights):
    dofs = tuple(int(name[1:]) for name in weights)
    return DofEquation(DofCombination(dofs, tuple(weights.values())), value, origin)


def busy_deck():
    """A curved panel with one of everything, and three cases under two sets of supports."""
    grid = panel()
    deck, line = grid.deck, np.flatnonzero(grid.v == 0.5)
    add_beams(grid, np.column_stack([line[:-1], line[1:]]), BAR, 30.0)
    hub, far, spread, _ = add_nodes(grid, [850, 300, 0], [950, 200, 90], [400, 80, 99], [9, 9, 9])
    points, edge = grid.contents.points, np.flatnonzero(grid.v == 0)
    for node in np.flatnonzero(grid.u == 1)[1:]:
        deck.equations += rigid_link(points, hub, node)
    deck.equations += rigid_link(points, far, hub) + rigid_link(points, hub, far)
    sources = [(node, 1.0, range(3)) for node in (*edge, grid.node(0.5, 0.5))]
    deck.equations += distributing_coupling(points, spread, range(6), sources)
    a, b = 6 * grid.node(0.25, 1), 6 * grid.node(0.5, 0.34)
    deck.springs = [
        DeckSpring(DofCombination((a + 2, b + 1), (1.0, -0.5)), 4e3),
        DeckSpring(DofCombination((6 * spread + 1,), (1.0,)), 2e4),
    ]
    deck.masses = [PointMass(b // 6, 0.01, (0, 0, 30))]
    grid.fix(grid.u == 0)
    grid.press(0.01)
    grid.case.gravity = (0.0, 3e3, -9810.0)
    grid.case.forces = {6 * far + 2: 500.0, 6 * spread + 3: 2e4, b + 2: -300.0}
    grid.case.equations = [equation(0.1, **{f"d{a}": 0.6, f"d{a + 2}": 0.8})]
    moved = replace(
        grid.case,
        fixed={dof: 1e-3 * (dof % 5) for dof in grid.case.fixed},
        equations=[replace(grid.case.equations[0], value=-0.3)],
        temperatures=points[:, 1] / 10,
    )
    other = DeckCase(3, fixed=dict.fromkeys(range(6 * far, 6 * far + 6), 0.0), forces={2: 90.0})
    other.fixed[6 * spread + 2] = 0.5
    deck.cases += [moved, other]
    return grid


def dense(part):
    stiffness = np.zeros((6 * len(part.points),) * 2)
    for group in part.groups:
        np.add.at(stiffness, (group.dofs[:, :, None], group.dofs[:, None]), group.matrices)
    return stiffness


def constrained(stiffness, loads, rows, values):
    """The least energy on the constraints' null space, by dense algebra alone."""
    units = np.tile([1, 1, 1, 0.01, 0.01, 0.01], len(loads) // 6)
    given = units * np.linalg.lstsq(rows * units, values, rcond=1e-10)[0]
    free = units[:, None] * null_space(rows * units, 1e-10)
    right = free.T @ (loads - stiffness @ given)
    return given + free @ np.linalg.lstsq(free.T @ stiffness @ free, right, rcond=1e-13)[0]


def supports(case, size):
    return np.eye(size)[list(case.fixed)], np.array(list(case.fixed.values()))


def joined(contents, elements, beams, index):
    """The displacements of a region's nodes, from its own elements and the condensed rest."""
    condensed = Condensed.from_arrays(condense(contents, elements, beams).to_arrays())
    region, case = DeckPart(contents, elements, beams, connectors=False), contents.deck.cases[index]
    rest, stiffness, loads = condensed.case(index), dense(region), region.loads(case).ravel()
    dofs = (6 * condensed.nodes[:, None] + np.arange(6)).ravel()
    stiffness[np.ix_(dofs, dofs)] += rest.stiffness
    loads[dofs] += rest.loads
    own, (rows, values) = np.repeat(region.nodes, 6), supports(case, len(loads))
    mine = rows[:, own].any(axis=1)
    rows = np.vstack([rows[mine], rest.equations @ np.eye(len(loads))[dofs]])[:, own]
    values = np.append(values[mine], rest.values)
    stiffness = stiffness[np.ix_(own, own)]
    moved = constrained(stiffness, loads[own], rows, values)
    return region.nodes, moved.reshape(-1, 6), stiffness @ moved - loads[own], rest


@pytest.fixture(scope="module")
def busy():
    grid = busy_deck()
    return grid, solve_deck(grid.contents)


@pytest.mark.parametrize("index", range(3))
def test_chained_and_repeated_equations_agree_with_dense_algebra(busy, index):
    grid, solution = busy
    part, case = DeckPart(grid.contents), grid.deck.cases[index]
    stiffness, loads = dense(part), part.loads(case).ravel()
    rows, values = supports(case, len(loads))
    for own in (*grid.deck.equations, *case.equations):
        row = np.bincount(own.terms.dofs, own.terms.weights, len(loads))
        rows, values = np.vstack([rows, row]), np.append(values, own.value)
    expected, found = constrained(stiffness, loads, rows, values), solution.case(index)
    assert found.displacements.ravel() == pytest.approx(expected, abs=1e-7 * abs(expected).max())
    spring = grid.deck.springs
    grounded = [
        s.stiffness * expected[list(s.extension.dofs)] @ s.extension.weights for s in spring
    ]
    carried = [0, -0.5 * grounded[0] + grounded[1], grounded[0]]
    total = (found.reactions + loads.reshape(-1, 6))[:, :3].sum(axis=0)
    assert total == pytest.approx(carried, abs=1e-5 * np.abs(found.reactions[:, :3]).max())
    assert found.warnings == ()


@settings(max_examples=8)
@given(
    columns=st.sets(st.integers(0, 7), min_size=1, max_size=3),
    rows=st.sets(st.integers(0, 5), min_size=1),
    beams=st.sets(st.integers(0, 7), max_size=2),
    index=st.integers(0, 2),
)
def test_any_region_with_the_condensed_rest_is_the_whole(busy, columns, rows, beams, index):
    grid, solution = busy
    elements = np.array([6 * i + j for i in columns for j in rows])
    nodes, moved, _, _ = joined(grid.contents, elements, np.array(sorted(beams), int), index)
    expected = solution.case(index).displacements
    assert moved == pytest.approx(expected[nodes], abs=1e-7 * abs(expected).max())


def test_the_region_may_be_everything(busy):
    grid, solution = busy
    nodes, moved, _, _ = joined(grid.contents, np.arange(48), np.arange(8), 1)
    assert moved == pytest.approx(solution.case(1).displacements[nodes], abs=1e-6)
    assert not len(condense(panel().contents, np.arange(48), NONE).case(0).loads)


def test_further_nodes_are_retained_with_their_supports_left_out():
    grid = panel()
    grid.fix(grid.u == 0)
    also = np.flatnonzero(grid.u == 0)
    condensed = condense(grid.contents, np.array([27]), NONE, also)
    assert set(condensed.nodes) == {*also, *grid.cells[27]}
    assert condensed.case(0).restraints(rigid(grid, condensed.nodes)).shape == (0, 6)


def rigid(grid, nodes):
    motions = np.tile(np.eye(6), (len(nodes), 1, 1))
    motions[:, :3, 3:] = np.cross(grid.contents.points[nodes, None], np.eye(3))
    return (motions / [1, 1, 1, 500, 500, 500]).reshape(-1, 6)


@pytest.mark.parametrize(("directions", "held"), [((), 0), ((2,), 2), (range(6), 6)])
def test_the_rest_says_which_rigid_motions_it_resists(directions, held):
    grid = panel()
    grid.fix(grid.u == 0, directions)
    condensed = condense(grid.contents, np.array([27, 28]), NONE)
    assert len(condensed.case(0).restraints(rigid(grid, condensed.nodes))) == held


@pytest.mark.parametrize("bends", [True, False])
def test_a_free_body_is_balanced_away_from_the_region(bends):
    grid = panel(bends=bends)
    ends = [grid.node(0, 0.5), grid.node(1, 0.5)]
    pull = np.diff(grid.contents.points[ends], axis=0)[0]
    grid.case.forces = dict(enumerate(-pull, 6 * ends[0])) | dict(enumerate(pull, 6 * ends[1]))
    assert solve_deck(grid.contents).case(0).warnings == ()

    grid.case.forces[6 * ends[1]] *= 1.0002
    assert "out of balance by" in solve_deck(grid.contents).case(0).warnings[0]
    _, _, unbalanced, rest = joined(grid.contents, np.arange(24, 30), NONE, 0)
    assert np.abs(unbalanced).max() < 1e-6
    assert "out of balance by" in rest.warnings[0]

    grid.case.forces[6 * ends[1]] *= 1.1
    with pytest.raises(AnalysisError, match=r"4\.\d% out of balance.* node \d+ along x"):
        solve_deck(grid.contents).case(0)


def test_a_load_with_no_stiffness_under_it_fails_its_own_case_alone():
    grid = panel(bends=False)
    grid.fix(grid.u == 0, (0, 1))
    grid.case.forces = {6 * 40: 1.0}
    refusal = InputError("geometry.file", "line 3 is not understood", "Remove it")
    grid.deck.cases += [
        replace(grid.case, forces={6 * 40 + 2: 1.0}),
        DeckCase(3, refusals=[refusal]),
    ]
    stored = Condensed.from_arrays(condense(grid.contents, np.array([7]), NONE).to_arrays())
    for found in (solve_deck(grid.contents), stored):
        assert found.case(0).warnings == ()
        with pytest.raises(AnalysisError, match="loads node 41 along z, where it has no stiffness"):
            found.case(1)
        with pytest.raises(InputError, match=r"line 3 is not understood\. Remove it"):
            found.case(2)


def test_a_mechanism_is_named_and_is_an_error_only_if_it_is_loaded():
    grid = panel()
    grid.fix(grid.u == 0)
    grid.press(0.01)
    sound, corners = grid.displacements(), [grid.node(1, 0), grid.node(1, 1)]
    first, second = add_nodes(grid, grid.contents.points[corners] + [300, 0, 0])
    add_beams(grid, [[corners[0], first], [first, second], [second, corners[1]]], ROD)
    found = solve_deck(grid.contents).case(0)
    assert found.displacements[:-2] == pytest.approx(sound, abs=1e-7)
    assert "1 mechanism that no load moves, such as of node 6" in found.warnings[0]

    grid.case.forces = {6 * first + 1: 5.0, 6 * first + 2: 5.0 * 40 / 600}
    for found in (solve_deck(grid.contents), condense(grid.contents, np.array([7]), NONE)):
        with pytest.raises(
            AnalysisError, match=r"mechanism, in which nothing restrains node 6[45] along y"
        ):
            found.case(0)


def test_a_slender_cantilever_is_not_taken_for_a_mechanism():
    grid = panel((1, 1))
    grid.fix(grid.u >= 0)
    nodes = [0, *add_nodes(grid, grid.contents.points[0] - np.outer(range(1, 301), [100, 0, 0]))]
    add_beams(
        grid,
        np.column_stack([nodes[:-1], nodes[1:]]),
        BeamSection("", STEEL, 1e2, (1e3, 1e3, 0), 1e3),
    )
    grid.case.forces = {6 * nodes[-1] + 2: 1e-3}
    found = solve_deck(grid.contents).case(0)
    assert found.displacements[-1, 2] == pytest.approx(1e-3 * 3e4**3 / (3 * 210e3 * 1e3), rel=1e-4)
    assert found.warnings == ()


def test_a_chain_of_thousands_of_equations_in_any_order():
    grid = panel((2, 2))
    grid.fix(grid.u == 0)
    grid.case.forces = {6 * 8 + 2: 10.0}
    direct = grid.displacements()
    chain = [8, *add_nodes(grid, np.zeros((3000, 3)))]
    for k in np.random.default_rng(0).permutation(3000):
        terms = DofCombination((6 * chain[k + 1] + 2, 6 * chain[k] + 2), (1.0, -1.0))
        grid.deck.equations.append(DofEquation(terms))
    grid.case.forces = {6 * chain[-1] + 2: 10.0}
    assert grid.displacements()[chain, 2] == pytest.approx(direct[8, 2])


def test_equations_that_contradict_the_supports_are_named():
    grid = panel((2, 2))
    grid.fix(grid.u == 0)
    grid.deck.equations = [equation(d50=1.0, d2=-1.0), equation(0.2, "MPC at line 9", d50=1.0)]
    with pytest.raises(AnalysisError, match="MPC at line 9 contradicts the supports"):
        grid.displacements()
    grid.case.fixed[2] = 0.2
    assert grid.displacements()[8, 2] == pytest.approx(0.2)


def test_a_negative_stiffness_is_refused():
    grid = panel((2, 2))
    grid.fix(grid.u == 0)
    grid.deck.springs = [DeckSpring(DofCombination((50,), (1.0,)), -1e9)]
    with pytest.raises(AnalysisError, match="check the signs of its springs"):
        grid.displacements()


def test_a_deck_too_large_for_the_limit_or_for_the_memory_is_refused(monkeypatch):
    grid = panel()
    grid.fix(grid.u == 0)
    monkeypatch.setattr(limits, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(limits, "available_memory", lambda: 1e3)
    with pytest.raises(AnalysisError, match="GB of memory, as its shells have 63 nodes"):
        grid.displacements()
    # It is raised at once, and is not kept with the cases, where it would outlast the shortage.
    monkeypatch.setattr(limits, "_LEAST_BYTES_A_NODE", 0)
    with pytest.raises(AnalysisError, match=r"GB of memory, as it has \d+ unknowns"):
        condense(grid.contents, np.array([7]), NONE)
    monkeypatch.setattr(limits, "MAX_SHELLS", 47)
    with pytest.raises(InputError, match="48 shell elements, past the limit of 47"):
        solve_deck(grid.contents)


def test_a_spring_of_any_great_stiffness_is_a_rigid_link():
    grid = panel()
    grid.fix(grid.u == 0)
    grid.press(0.01)
    between = DofCombination((6 * 30 + 2, 6 * 60 + 2), (1.0, -1.0))
    grid.deck.equations = [DofEquation(between)]
    linked, grid.deck.equations = grid.displacements(), []
    for stiffness in (1e11, 1e14, 1e20, 1e30):
        grid.deck.springs = [DeckSpring(between, stiffness)]
        assert grid.displacements() == pytest.approx(linked, abs=1e-6 * abs(linked).max())
    nodes, moved, _, _ = joined(grid.contents, np.arange(18, 30), NONE, 0)
    assert moved == pytest.approx(linked[nodes], abs=1e-6 * abs(linked).max())

    grid.deck.springs = [DeckSpring(between, 1e14)]
    grid.case.forces = {6 * 30 + 2: 2e14, 6 * 60 + 2: -2e14}
    assert np.diff(grid.displacements()[[60, 30], 2]) == pytest.approx(2)


@pytest.mark.parametrize("tilt", [0.0, 0.6])
def test_a_plane_rest_keeps_its_supports_though_it_is_free_across_its_plane(tilt):
    grid = DeckGrid.of(
        "quad", (8, 6), lambda u, v: (800 * u, 600 * v, tilt * 600 * v), 8, bends=False
    )
    grid.fix(grid.u == 0, range(3) if tilt else range(2))
    grid.pull(grid.u == 1, [3.0, 1.0, tilt])
    expected = grid.displacements()
    nodes, moved, _, _ = joined(grid.contents, np.array([27, 28]), NONE, 0)
    assert moved == pytest.approx(expected[nodes], abs=1e-7 * abs(expected).max())


def test_a_beam_that_dangles_from_the_region_holds_nothing():
    grid = panel()
    add_beams(grid, [[5, *add_nodes(grid, [30, 400, 900])]], BAR)
    condensed = condense(grid.contents, np.arange(48), NONE)
    assert condensed.case(0).restraints(rigid(grid, condensed.nodes)).shape == (0, 6)
