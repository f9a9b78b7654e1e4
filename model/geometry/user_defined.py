"""What the geometries that users describe themselves have in common."""

import math
from abc import abstractmethod
from typing import ClassVar, Self, get_args

from pydantic import model_validator

from ..conditions import MOST_POISSONS_RATIO, Crack, Load, LoadKind, Model
from ..errors import InputError
from ..results import IN_A_HOLE
from ..structure import ZERO, Dof, Line, Tip, Vector
from ..units import PositiveStress
from .base import Geometry
from .entries import LoadEntry, MaterialEntry, SupportEntry
from .route import Route

_LENGTH_TOLERANCE = 1e-4
"""The fraction by which a crack may exceed its path, whose length users know to a few digits."""


class UserDefined(Geometry):
    """A body with its own list of loads, which are scaled to `load.stress`."""

    nominal_stress: PositiveStress | None = None
    """The nominal stress that the `loads` cause as they are written; needed if there are any."""
    loads: tuple[LoadEntry, ...] = ()
    supports: tuple[SupportEntry, ...] = ()

    lists_loads: ClassVar[bool] = True
    load_kinds: ClassVar[tuple[str, ...]] = (*get_args(LoadKind), "crack-face")
    models: ClassVar[tuple[Model, ...]] = ("shell", "plane-strain")

    @abstractmethod
    def routes(self) -> list[Route]:
        """The path of each tip."""

    @abstractmethod
    def is_plane(self) -> bool:
        """Whether the body lies in the plane of x and y."""

    @abstractmethod
    def materials(self) -> list[MaterialEntry | None]:
        """The `material` of each entry of `plates`."""

    @model_validator(mode="after")
    def _loads_have_a_nominal_stress(self) -> Self:
        if self.loads and self.nominal_stress is None:
            raise InputError(
                "geometry.nominal_stress",
                "this key is missing",
                "Add 'nominal_stress = ...' to [geometry]: the stress that the loads cause",
            )
        return self

    def tips(self, crack: Crack) -> tuple[str, ...]:
        going = (route.tip for route in self.routes() if route.has_tip(crack.length))
        return (*going, *self.stopped_tips(crack))

    def stop_holes(self, crack: Crack) -> tuple[tuple[float, float], ...]:
        spans = (
            (enters, math.inf if route.dead_end and leaves == route.arrivals[-1] else leaves)
            for route in self.routes()
            for enters, leaves, _ in route.holes
        )
        return tuple(sorted(spans))

    def stopped_tips(self, crack: Crack) -> dict[str, Vector]:
        holes = {route.tip: route.hole_at(crack.length) for route in self.routes()}
        return {tip: hole.rim for tip, hole in holes.items() if hole}

    def crack_lines(self, crack: Crack) -> tuple[tuple[Line, ...], tuple[Tip, ...]]:
        cuts: list[Line] = []
        tips = []
        for route in self.routes():
            cuts += route.cuts(crack.length)
            if route.has_tip(crack.length):
                tips.append(Tip(route.tip, cuts[-1].end))
        return tuple(cuts), tuple(tips)

    def listed_length(self) -> float | None:
        return max((route.arrivals[-1] for route in self.routes()), default=None)

    def depths_through_wall(self, crack: Crack) -> tuple[float, float] | None:
        """A flat body with one straight path right across it stands for a section."""
        route, *others = self.routes()
        is_straight = not (route.pieces or self.breakpoints(crack))
        if others or route.dead_end or not is_straight or not self.is_plane():
            return None
        return 0.0, route.arrivals[-1]

    def crack_limit(self, crack: Crack) -> float:
        ends = [(route, route.arrivals[-1]) for route in self.routes()]
        blocked = [end for route, end in ends if route.dead_end and route.is_at_junction(end)]
        furthest = max(
            (end * (1 + _LENGTH_TOLERANCE * route.dead_end) for route, end in ends), default=0.0
        )
        return min([furthest, *blocked])

    def breakpoints(self, crack: Crack) -> tuple[float, ...]:
        turns = {at for route in self.routes() for at in route.corners}
        last = self.crack_limit(crack) / (1 + 2 * _LENGTH_TOLERANCE)
        distinct = {float(f"{at:.9g}") for at in turns if 0 < at < last}
        return tuple(sorted(distinct))

    def _what_meets(self) -> str:
        """At a junction of a route."""
        return "plates or materials" if any(self.materials()) else "plates"

    def undefined(self, crack: Crack) -> str | None:
        if (stopped := self.stopped_tips(crack)) and len(stopped) == len(self.tips(crack)):
            return IN_A_HOLE
        for route in self.routes():
            if route.is_at_junction(crack.length) and route.tip not in stopped:
                parts = self._what_meets()
                return (
                    f"K is undefined with the tip '{route.tip}' where {parts} meet, since stress "
                    "need not vary as 1/sqrt(r) there; use lengths on either side"
                )
        return None

    def bends(self, load: Load) -> bool:
        """Whether the analysis needs the bending degrees of freedom under this load."""
        acting = (entry for entry in self.loads if entry.kind in load.kinds)
        if not (self.is_plane() and all(entry.in_plane for entry in acting)):
            return True
        if load.bends_faces:
            return True
        moved = (dof for entry in self.supports for dof in entry.moved)
        return self.imposes(load) and not {"uz", "rx", "ry"}.isdisjoint(moved)

    def is_heated(self, load: Load) -> bool:
        return any(e.action == "temperature" and e.kind in load.kinds for e in self.loads)

    def unused_keys(self, crack: Crack | None, load: Load, model: Model) -> dict[str, str]:
        unused = {
            f"geometry.loads.{number}": f"it acts under the load.kind '{entry.kind}'"
            for number, entry in enumerate(self.loads)
            if entry.kind not in load.kinds
        }
        if all(entry.kind not in load.kinds for entry in self.loads):
            unused["geometry.nominal_stress"] = "it scales the listed loads, and none acts"
        for number, support in enumerate(self.supports):
            if support.moved and load.kind == "crack-face":
                unused[f"geometry.supports.{number}.displacement"] = (
                    'face stress acts alone; for both, write load.kind = "combined" and name '
                    "crack-face in load.parts"
                )
        return unused

    def check(self, crack: Crack | None, load: Load, model: Model) -> None:
        kinds = list(dict.fromkeys(entry.kind for entry in self.loads))
        self._check_supports()
        if not kinds and load.kind != "crack-face":
            self._check_without_loads(load)
        elif load.kind not in (*kinds, "crack-face"):
            raise InputError(
                "load.kind",
                f"none of geometry.loads is of kind '{load.kind}'",
                f'Use {" or ".join(kinds)}, or mark the loads with kind = "{load.kind}"',
            )
        is_scaled = load.kind in kinds and load.stress != self.nominal_stress
        if is_scaled and "stress" not in load.model_fields_set:
            raise InputError(
                "load.stress",
                "the loads are scaled to this stress, and it is not given",
                f"For the loads as written, put stress = {self.nominal_stress:g} under [load]",
            )
        if load.ends != "free":
            raise InputError(
                "load.ends",
                "this geometry has only the supports that it lists",
                'Clamp an end with a support that has held = "ux" and floating = true',
            )
        if crack is not None and crack.kind != "edge":
            raise InputError("crack.kind", "this geometry describes its own crack", "Remove it")
        super().check(crack, load, model)
        if crack is not None and not self.tips(crack):
            raise InputError("crack.length", "this crack has no tip left", "Make it shorter")
        for number, own in enumerate(self.materials()):
            if model != "shell" and own and (own.poissons_ratio or 0) > MOST_POISSONS_RATIO:
                raise InputError(
                    f"geometry.plates.{number}.material.poissons_ratio",
                    f"the {model} model locks in a nearly incompressible material",
                    f"Keep it at or below {MOST_POISSONS_RATIO}",
                )
        if model == "plane-strain" and self.bends(load):
            raise InputError(
                "analysis.model",
                "plane strain needs the body and its loads in the plane z = 0",
                'Use "shell"',
            )

    def _check_without_loads(self, load: Load) -> None:
        if not any(entry.displacement or entry.end_displacement for entry in self.supports):
            raise InputError(
                "geometry.loads",
                "nothing acts on this body",
                'List loads, give a support a displacement, or use load.kind = "crack-face"',
            )
        if load.parts is not None:
            raise InputError(
                "load.kind",
                "no load is listed, and the supports' displacements act as they are written",
                "Leave this part out, for they act beside crack-face in any combined load",
            )

    def _check_supports(self) -> None:
        for number, entry in enumerate(self.supports):
            for name in ("displacement", "end_displacement"):
                key, given = f"geometry.supports.{number}.{name}", getattr(entry, name)
                if given is not None and entry.floating:
                    raise InputError(
                        key, "a coupled support takes no displacement", "Remove one of them"
                    )
                for dof, value in given.by_dof.items() if given else ():
                    if dof not in entry.held:
                        raise InputError(
                            f"{key}.{dof}",
                            f"this support does not fix {dof}",
                            f'Add "{dof}" to its `held`',
                        )
                    if value and dof == self.drilling_dof(number):
                        raise InputError(
                            f"{key}.{dof}",
                            "a plate has no stiffness against rotation about its own normal",
                            "Turn the edge by its displacement, with another value at its far end "
                            "in end_displacement",
                        )

    def drilling_dof(self, support: int) -> Dof | None:
        """The rotation about the normal of the plates at a support, if they share a global axis.

        Parameters
        ----------
        support
            Its index in `supports`.

        Returns
        -------
        str or None
            "rx", "ry" or "rz".
        """
        return "rz" if self.is_plane() else None

    def scale(self, load: Load) -> float:
        """The factor on the listed loads, from `nominal_stress` to `load.stress`."""
        return load.stress / (self.nominal_stress or load.stress)

    def with_displacements_scaled(self, factor: float) -> Self:
        if factor == 1 or not any(entry.moved for entry in self.supports):
            return self
        return self.model_copy(update={"supports": tuple(s.scaled(factor) for s in self.supports)})

    def imposes(self, load: Load) -> bool:
        """Whether the supports' displacements act: under any load but face stress alone."""
        return load.kind != "crack-face" or load.parts is not None

    def scaled(self, vector: Vector | None, load: Load) -> Vector:
        """A traction or a force, scaled from `nominal_stress` to `load.stress`."""
        x, y, z = (self.scale(load) * value for value in vector or ZERO)
        return x, y, z
