"""From [load] to a layout, for any geometry: face stress, fixed ends, and several loads at once.

A geometry lays out its own kinds of load, one at a time. The other kinds are built from those.
"""

from dataclasses import replace
from functools import lru_cache

from .conditions import Crack, Load, Material, Model
from .errors import InputError
from .face_stress import face_loads, face_profile, require_cover
from .features import FEATURES
from .geometry import Geometry
from .scaling import scaled
from .structure import (
    DOFS,
    ZERO,
    AppliedLoad,
    BodyForce,
    Dof,
    EdgeLoad,
    Layout,
    Structure,
    Support,
    Temperature,
    Vector,
)


def check_load(
    geometry: Geometry, crack: Crack | None, load: Load, material: Material, model: Model
) -> None:
    """Refuse a load that this body and crack cannot have, or a body that cannot have them."""
    if load.case is not None and not geometry.load_cases(load):
        raise InputError(
            "load.case",
            "this body has no load cases of its own",
            'Remove it, or use an input deck as a geometry of kind "mesh" that lists no loads',
        )
    for part, _ in load.components():
        try:
            geometry.check(crack, _as_geometry_knows_it(geometry, part), model)
        except InputError as error:
            if error.key != "load.kind" or load.kind != "combined":
                raise
            raise InputError(f"load.parts.{part.kind}", error.problem, error.remedy) from None
        if part.kind == "crack-face":
            _check_faces(geometry, crack, part, material, model)
    is_built_here = load.kind == "combined" or load.kind == "fixed-ends"
    if is_built_here and geometry.has_layout and not (crack and geometry.undefined(crack)):
        lay_out(geometry, crack, load, material)


def _check_faces(
    geometry: Geometry, crack: Crack | None, load: Load, material: Material, model: Model
) -> None:
    if crack is None:
        raise InputError(
            "crack", "a crack-face load needs a crack", "Add [crack], or use another load.kind"
        )
    if load.bends_faces and model != "shell" and crack.kind not in ("surface", "embedded"):
        FEATURES["bending loads"].require(model)
    if crack.kind in ("surface", "embedded"):
        require_cover(face_profile(geometry, crack, load, material), 0.0, crack.length, crack)
    elif load.profile is not None and not geometry.undefined(crack):
        face_loads(geometry, crack, load, material)


def lay_out(geometry: Geometry, crack: Crack | None, load: Load, material: Material) -> Layout:
    """The body with all that acts on it."""
    parts = load.components()
    layouts = [_lay_out_one(geometry, crack, part, sign, material) for part, sign in parts]
    if load.kind != "combined":
        return layouts[0]
    by_kind = {part.kind: layout for (part, _), layout in zip(parts, layouts, strict=True)}
    shares = tuple((kind.replace("-", "_"), layout.loads) for kind, layout in by_kind.items())
    loads = tuple(each for _, share in shares for each in share)
    structure = _common_structure({kind: layout.structure for kind, layout in by_kind.items()})
    return Layout(structure, loads, shares if load.keep_parts else ())


def structure_of(geometry: Geometry, crack: Crack | None, load: Load) -> Structure:
    """The structure alone, for a crack that the load's profile need not cover."""
    return lay_out(geometry, crack, load.model_copy(update={"profile": None}), Material()).structure


def reference_structure_of(
    geometry: Geometry, crack: Crack, load: Load, length: float
) -> Structure:
    """`structure_of` at a crack length that many points of a sweep ask for, to choose a mesh."""
    parts = geometry, crack.model_copy(update={"length": length}), load
    try:
        hash(parts)
    except TypeError:  # a user's geometry may hold a list
        return structure_of(*parts)
    return remembered_structure(*parts)


remembered_structure = lru_cache(maxsize=16)(structure_of)


def _as_geometry_knows_it(geometry: Geometry, load: Load) -> Load:
    """The load, or one of the geometry's own that leaves its supports as they should be."""
    if load.kind == "fixed-ends" and geometry.lists_loads:
        raise _no_ends(geometry)
    if load.kind in geometry.load_kinds or load.kind not in ("crack-face", "fixed-ends"):
        return load
    return load.model_copy(update={"kind": geometry.plain_load().kind})


def _lay_out_one(
    geometry: Geometry, crack: Crack | None, load: Load, sign: float, material: Material
) -> Layout:
    layout = geometry.lay_out(crack, _as_geometry_knows_it(geometry, load))
    if load.kind == "fixed-ends":
        layout = _with_fixed_ends(geometry, layout, load, sign)
    elif load.kind == "crack-face":
        assert crack is not None
        body = layout.structure
        faces = face_loads(geometry, crack, load, material) if body.cuts else ()
        # A stress on a crack in the plane of symmetry is its own mirror image.
        in_mirror = not any(x for cut in body.cuts for x, _, _ in cut)
        layout = Layout(replace(body, symmetric=body.symmetric and in_mirror), faces)
    if sign == 1:
        return layout
    return replace(layout, loads=tuple(scaled(each, sign) for each in layout.loads))


def _with_fixed_ends(geometry: Geometry, pulled: Layout, load: Load, sign: float) -> Layout:
    """Fix the edges on which tension would act, and apply what [load] imposes."""
    lines = [each.line for each in pulled.loads if isinstance(each, EdgeLoad)]
    ends = sorted({x for line in lines for x, _, _ in line})
    if len(ends) != 2 or len(lines) != len(pulled.loads):
        raise _no_ends(geometry)
    force = load.body_force or ZERO
    sideways = [DOFS[axis] for axis in (1, 2) if force[axis]]
    held: tuple[Dof, ...] = ("ux", "ry", "rz", *sideways)
    body, parted = pulled.structure, sign * (load.end_displacement or 0.0)
    supports = [each for each in body.supports if not _is_clamp(each, ends)]
    for x, moved in zip(ends, (-parted / 2, parted / 2), strict=True):
        edge = tuple(line for line in lines if line.start[0] == x)
        imposed = (moved, *[0.0] * (len(held) - 1)) if moved else ()
        supports.append(Support("fixed end", edge, held, displacement=imposed))
    loads: list[AppliedLoad] = [BodyForce(None, force)] if any(force) else []
    gradient: Vector = load.temperature_gradient or ZERO
    if load.temperature or any(gradient):
        loads.append(Temperature(None, load.temperature or 0.0, gradient))
    return Layout(replace(body, supports=tuple(supports), symmetric=False), tuple(loads))


def _no_ends(geometry: Geometry) -> InputError:
    return InputError(
        "load.kind",
        f"a geometry of kind {geometry.kind} has no pair of loaded ends to fix",
        "List supports with a displacement, and loads, in a geometry of kind plates or mesh",
    )


def _is_clamp(support: Support, ends: list[float]) -> bool:
    at_ends = all(x in ends for line in support.lines for x, _, _ in line)
    return at_ends and {"ux", "ry", "rz"}.issuperset(support.held)


def _common_structure(structures: dict[str, Structure]) -> Structure:
    """The one structure that carries every part. Face stress acts on that of the others."""
    symmetric = all(each.symmetric for each in structures.values())
    own = {kind: each for kind, each in structures.items() if kind != "crack-face"} or structures
    (first_kind, first), *others = own.items()
    for kind, other in others:
        for name in ("plates", "cuts", "tips", "supports"):
            if getattr(first, name) != getattr(other, name):
                raise InputError(
                    "load.parts",
                    f"{first_kind} and {kind} need different {name} in this geometry, so they "
                    "cannot act on one structure",
                    "Run them apart, or list both on one body with a geometry of kind plates",
                )
    return replace(
        first,
        lines=tuple(dict.fromkeys(line for each in own.values() for line in each.lines)),
        refinements=tuple(dict.fromkeys(one for each in own.values() for one in each.refinements)),
        symmetric=symmetric,
    )
