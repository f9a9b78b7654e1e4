"""Our models as input decks for Abaqus and CalculiX."""

from dataclasses import replace

import numpy as np
from scipy.linalg import null_space, qr

from ...fem.core.constraints import Constraints, Tie, rigid_motions
from ...fem.core.elasticity import Elasticity
from ...fem.shell.discretise import solve
from ...fem.shell.layout_loads import action_of, layout_loads
from ...fem.shell.space import ShellSpace, cell_constants
from ...fem.shell.supports import boundary_conditions, constraints_of
from ...fem.solid.analysis import build
from ...fem.solid.model import SolidModel
from ...meshing.folded_plates import mesh_structure
from ...meshing.mesh import ShellMesh
from ...meshing.sizing import SECTORS
from ...model.arrays import Flags, Floats, Indices
from ...model.conditions import Analysis
from ...model.errors import AnalysisError
from ...model.problem import Problem
from ...model.results import IN_A_HOLE
from ...model.structure import Pressure
from .deck import Constraint, Deck, set_labels

SOLVERS = ("calculix", "abaqus")
_HALF = "This is the half x >= 0 of a symmetric body."
_NO_CONTACT = "Contact of the crack's faces is NOT included."
_NONLINEAR = "Pressure on a plate follows its surface. All other loads keep their direction."
_NO_BUCKLING = "Plane elements cannot buckle out of their plane."
_RELEASED = "The body is free to turn: the second step removes the pins that would prevent it."
_SCALED_EXPANSION = (
    "Plates that are heated differently share one field, with their expansion scaled to suit."
)
_THERMAL_FORCES = (
    "Temperature jumps between plates, so it is written as nodal forces. Displacements are right; "
    "stresses lack the part that a plate would have if it could not expand."
)


def problem_deck(problem: Problem, solver: str) -> Deck:
    """The deck of one problem, for a solver of `SOLVERS`."""
    reason = problem.crack and problem.geometry.undefined(problem.crack)
    if reason and reason != IN_A_HOLE:
        raise AnalysisError(reason)
    if problem.model == "solid":
        return solid_deck(build(problem))
    return shell_deck(problem, shell_mesh(problem), solver)


def shell_mesh(problem: Problem, sectors: int | None = None) -> ShellMesh:
    """Six-node triangles throughout, which every solver has."""
    layout = problem.lay_out()
    return mesh_structure(
        layout.structure,
        sectors or SECTORS[problem.analysis.draft_or_finer][1],
        bending=action_of(layout).bends,
        quarter_points=problem.analysis.quarter_points,
        use_symmetry=True,
    )


def shell_deck(problem: Problem, mesh: ShellMesh, solver: str) -> Deck:
    """The deck of a plane or shell model, with node sets for each tip."""
    layout, nonlinear = problem.lay_out(), problem.analysis.large_displacement
    action, space = action_of(layout)._replace(stretches=True), ShellSpace(mesh)
    bends, resisted = action.bends, space.resisted(action)
    given = constraints_of(space, boundary_conditions(mesh, layout.structure.supports), resisted)
    notes = [_HALF] * (mesh.mirror is not None) + [_NO_CONTACT] * problem.analysis.contact
    notes += [_NONLINEAR] * nonlinear + [_NO_BUCKLING] * (nonlinear and not bends)

    def by_node(values: Floats | Flags) -> Floats:
        return np.asarray((values.reshape(-1, 6) * resisted)[space.node_functions], dtype=float)

    elasticity = Elasticity.of(problem.material, problem.model != "shell")
    modulus, poisson, expansion = (
        cell_constants(mesh, elasticity, name) for name in ("modulus", "poisson", "expansion")
    )
    element = "S6" if solver == "calculix" else "STRI65"
    if not bends:
        # CalculiX thickens CPS6 into wedges, which cannot thin freely near a tip.
        element = "CPS6" if problem.model == "shell" and solver != "calculix" else "CPE6"
    if element == "CPE6":
        poisson = poisson / (1 + poisson)
        modulus, expansion = modulus * (1 - poisson**2), expansion / (1 + poisson)
        if problem.model == "shell":
            notes.append("Plane stress is written as plane strain with the equivalent constants.")

    following = [load for load in layout.loads if nonlinear and isinstance(load, Pressure)]
    others = tuple(load for load in layout.loads if load not in following)
    loads, temperatures = layout_loads(replace(layout, loads=others), mesh), None
    if loads.temperatures:
        if found := _nodal_temperatures(mesh, np.sum(loads.temperatures, axis=0)):
            temperatures, loads.temperatures = found[0][:, : 1 + bends], []
            expansion = expansion * found[1]
            notes += [_SCALED_EXPANSION] * bool(np.ptp(found[1]) > 1e-9)
        elif nonlinear:
            raise AnalysisError(
                "the plates' temperatures differ where they meet, and a deck has one for each "
                "node; give them one pattern, or remove analysis.large_displacement"
            )
        else:
            notes.append(_THERMAL_FORCES)
    spread = layout_loads(replace(layout, loads=tuple(following)), mesh)
    pressure = (mesh.axes[mesh.part, 2] * sum(spread.surface)).sum(axis=1) + sum(spread.pressures)

    points = mesh.points.copy() if bends else mesh.points[:, :2]
    if element == "S6":
        # CalculiX finds no normal at the tip of an exact quarter-point element.
        for tip in mesh.tips:
            centre = tip.nodes[tip.patch.ahead[0]]
            quarters = np.unique(mesh.cells[mesh.cells[:, 0] == centre][:, [3, 5]])
            points[quarters] += 0.01 * (points[quarters] - points[centre])

    fixed, imposed = _with_imposed(given)
    released = _released_pins(problem, space, given, resisted) if nonlinear else None
    notes += [_RELEASED] * (released is not None)
    sets, more = _node_sets(mesh)
    return Deck(
        notes=notes + more,
        points=points,
        element=element,
        cells=mesh.cells if bends else _facing_up(mesh),
        thickness=mesh.thickness[mesh.part],
        youngs_modulus=modulus,
        poissons_ratio=poisson,
        held=by_node(fixed) > 0,
        constraints=_equations(given.tie, space.nodes, 6),
        forces=by_node(loads.vector(space, elasticity)),
        node_sets=sets,
        imposed=by_node(imposed),
        pressure=pressure,
        thermal_expansion=expansion,
        temperatures=temperatures,
        nonlinear=nonlinear,
        released=None if released is None else by_node(released) > 0,
    )


def _nodal_temperatures(mesh: ShellMesh, by_cell: Floats) -> tuple[Floats, Floats] | None:
    """One field (node, change or gradient), and the factor on it in each cell; None if none fits.

    A node has one temperature. Plates that are heated differently can still share a field, if
    their coefficients of expansion are scaled to make up the difference.
    """
    by_cell = by_cell / np.stack(np.broadcast_arrays(1, mesh.thickness[mesh.part, None] / 2), -1)
    nodal, known = np.zeros((len(mesh.points), 2)), np.zeros(len(mesh.points), dtype=bool)
    factors, sizes = np.zeros(len(by_cell)), np.abs(by_cell).max(axis=(1, 2))
    plates = mesh.part if mesh.surface_of is None else _plates_of_cells(mesh, mesh.surface_of)
    parts = np.unique(plates[sizes > 0])
    for part in sorted(parts, key=lambda part: -sizes[plates == part].max()):
        own = plates == part
        nodes, values = mesh.cells[own].ravel(), by_cell[own].reshape(-1, 2)
        there, wanted = nodal[nodes[known[nodes]]].ravel(), values[known[nodes]].ravel()
        factor = wanted @ there / (there @ there) if there.any() else 1.0
        if not factor or np.abs(factor * there - wanted).max(initial=0) > 1e-9 * sizes.max():
            return None
        nodal[nodes], known[nodes], factors[own] = values / factor, True, round(factor, 12)
    return nodal, factors


def _plates_of_cells(mesh: ShellMesh, surface_of: Indices) -> Indices:
    """A number for each plate, although each cell of a bent one is a part of its own."""
    return np.where(mesh.bent, -1 - surface_of[mesh.part], mesh.part)


def _with_imposed(given: Constraints) -> tuple[Flags, Floats]:
    """The DOFs whose displacement is prescribed, and those displacements."""
    fixed, imposed, tie = given.fixed.copy(), np.zeros(len(given.fixed)), given.tie
    followers, _, shares, constants = tie.equations()
    alone = ~shares.any(axis=1)
    fixed[followers[alone]], imposed[followers[alone]] = True, constants[alone]
    return fixed, imposed


def _released_pins(
    problem: Problem, space: ShellSpace, given: Constraints, resisted: Flags
) -> Flags | None:
    """The pins that would keep a free body from turning until its loads are in line again."""
    if not len(turns := given.free_turns):
        return None
    plane_strain, draft = problem.model != "shell", Analysis(accuracy="draft")
    linear = solve(problem.lay_out(), problem.material, draft, plane_strain=plane_strain)
    mesh, stress = linear.mesh, linear.stresses[:, 3:, 0].mean(axis=1)
    volumes = linear.space.basis.dx.sum(axis=1) * mesh.thickness[mesh.part]
    plane = mesh.axes[mesh.part, :2]
    total = np.einsum("c,cab,cai,cbj->ij", volumes, stress, plane, plane)
    # The geometric stiffness of a rigid rotation. Under a pure couple there is none.
    stiffness, axes = np.linalg.eigh(turns @ (np.trace(total) * np.eye(3) - total) @ turns.T)
    counts = np.abs(stiffness) > 0.02 * volumes @ np.abs(stress).sum(axis=(1, 2))
    if not counts.any():
        return None
    motions, moves = given.free_motions, resisted[:, :3]
    rigid = rigid_motions(space.mesh.points[space.nodes])[moves]
    translations = motions.reshape(len(moves), 6, -1)[:, :3][moves]
    rotations = np.linalg.lstsq(rigid, translations, rcond=None)[0][3:]
    neutral = motions @ null_space(axes[:, counts].T @ turns @ rotations, rcond=1e-8)
    released = given.fixed & (np.abs(motions).max(axis=1) > 1e-9) & resisted.ravel()
    pins = np.flatnonzero(released)
    if neutral.size:
        released[pins[qr(neutral[pins].T, mode="r", pivoting=True)[1][: neutral.shape[1]]]] = False
    return np.asarray(released)


def _node_sets(mesh: ShellMesh) -> tuple[dict[str, Indices], list[str]]:
    """The sets, and notes on any whose names are not those of their tips."""
    notes = []
    sets = {"PRINTED": np.arange(len(mesh.points))}
    if mesh.tips:
        sets["PRINTED"] = np.unique(np.concatenate([tip.nodes for tip in mesh.tips]))
    tip_labels = set_labels([tip.name for tip in mesh.tips])
    for tip, name in zip(mesh.tips, tip_labels, strict=True):
        if name != tip.name.upper():
            notes.append(
                f"The sets TIP_{name}, UPPER_{name} and LOWER_{name} are of tip {tip.name}"
            )
        sets[f"TIP_{name}"] = tip.nodes[tip.patch.ahead[:1]]
        sets[f"UPPER_{name}"] = tip.nodes[tip.patch.upper]
        if tip.patch.lower is not None:
            sets[f"LOWER_{name}"] = tip.nodes[tip.patch.lower]
    return sets, notes


def _facing_up(mesh: ShellMesh) -> Indices:
    """Plane elements must run anticlockwise about z."""
    down = mesh.axes[mesh.part, 2, 2] < 0
    return np.where(down[:, None], mesh.cells[:, [0, 2, 1, 5, 4, 3]], mesh.cells)


def solid_deck(model: SolidModel) -> Deck:
    """The deck of a solid model, in ten-node tetrahedra."""
    mesh = model.mesh
    notes = [_HALF] if mesh.is_halved else []
    if any(end != "surface" for ends in model.ends for end in ends):
        notes.append("The body is cut at a plane of symmetry across the crack's front.")
    if model.contact:
        notes.append(_NO_CONTACT)
    faces = dict(zip(("UPPER", "LOWER"), mesh.faces, strict=False))
    return Deck(
        notes=notes,
        points=mesh.points,
        element="C3D10",
        cells=mesh.tetrahedra(),
        thickness=None,
        youngs_modulus=model.material.youngs_modulus,
        poissons_ratio=model.material.poissons_ratio,
        held=model.constraints.fixed.reshape(-1, 3),
        constraints=_equations(model.constraints.tie, np.arange(len(mesh.points)), 3),
        forces=model.loads,
        node_sets={"PRINTED": np.arange(len(mesh.points)), **faces},
    )


def _equations(tie: Tie, nodes: Indices, size: int) -> list[Constraint]:
    """Each tied DOF in terms of a few well-placed ones; each of `nodes` has `size` DOFs."""
    followers, leaders, shares, _ = tie.equations()
    return [
        [(int(nodes[dof // size]), int(dof % size), factor) for dof, factor in terms if factor]
        for follower, row in zip(followers, (-shares).tolist(), strict=True)
        if any(row)
        for terms in [[(follower, 1.0), *zip(leaders, row, strict=True)]]
    ]
