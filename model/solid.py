"""Which problems have a solid model."""

from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    from .problem import Problem

MOST_SLENDER = 4000
"""Length over thickness. Rounding errors in a bent solid grow as its fourth power."""
_LOADS_OF_END_CONDITIONS = {
    "T1": ("tension",),
    "T1-T2": ("tension",),
    "T2": ("tension", "bending"),
    "B1": ("tension", "bending"),
}


def check_solid(problem: "Problem") -> None:
    """Raise `InputError` for what cannot be meshed or loaded in three dimensions."""
    geometry, crack = problem.geometry, problem.crack
    if crack is None:
        raise InputError(
            "analysis.model", "solids are for cracks", "Add a [crack], or remove this key"
        )
    _check_slenderness(problem)
    if problem.has_curved_front:
        _check_curved_front(problem)
    elif geometry.kind == "fillet-joint":
        raise InputError(
            "crack.kind",
            "a solid fillet joint takes a surface crack",
            'Use "surface", or analysis.model = "plane-strain" for a straight front',
        )
    elif problem.load.end_condition:
        raise InputError(
            "load.end_condition", "only surface and embedded cracks have it", "Use load.ends"
        )
    elif crack.kind == "double-edge" and crack.angle:
        raise InputError(
            "crack.angle", "the cracks of a solid must lie in one plane", 'Use model = "shell"'
        )
    elif getattr(geometry, "frame", False):
        raise InputError(
            "geometry.frame", "the frame has no solid model", 'Remove it, or use model = "shell"'
        )


def _check_slenderness(problem: "Problem") -> None:
    sizes = {key: size for key, size in problem.geometry if isinstance(size, float)}
    thinnest = min(size for key, size in sizes.items() if key.endswith("thickness"))
    for key, size in sizes.items():
        if size > MOST_SLENDER * thinnest and key.endswith(("length", "width", "depth", "height")):
            raise InputError(
                f"geometry.{key}",
                f"a solid over {MOST_SLENDER} times as large as it is thick is lost in rounding",
                f"Keep it below {MOST_SLENDER * thinnest:g} mm",
            )


def _check_curved_front(problem: "Problem") -> None:
    crack, load = problem.crack, problem.load
    assert crack is not None
    if crack.angle:
        raise InputError(
            "crack.angle", f"the {crack.kind} crack lies square to the load", "Remove it"
        )
    if crack.aspect is not None and not 0.02 <= crack.aspect <= 10:
        raise InputError(
            "crack.aspect",
            f"a/c = {crack.aspect:g} is too slender to mesh",
            "Keep it from 0.02 to 10, or use a through crack in plane strain",
        )
    if load.kind == "shear":
        raise InputError(
            "load.kind", f"the {crack.kind} crack takes no shear", "Use tension or bending"
        )
    if crack.kind == "embedded" and problem.analysis.contact and load.kind != "tension":
        raise InputError(
            "analysis.contact", "an embedded crack in bending has no contact model", "Remove it"
        )
    if load.end_condition is None:
        return
    if load.ends != "free":
        raise InputError("load.end_condition", "it says what load.ends says", "Remove one of them")
    if load.kind.removeprefix("plate-") not in _LOADS_OF_END_CONDITIONS[load.end_condition]:
        raise InputError(
            "load.end_condition",
            f"under {load.end_condition} the grips would carry the moment",
            'Bend with "B1" or "T2"',
        )
