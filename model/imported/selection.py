"""Sets that are picked by coordinates, wherever a key takes the name of a set."""

from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from ..arrays import Flags, Floats
from ..description import Description
from ..errors import InputError
from ..geometry.entries import Name, Point
from ..units import Coordinate, Length
from .contents import CORNERS, MeshContents, SetMembers, SetUse

SAME_POINT = 2e-7
"""As a fraction of the largest coordinate: files carry as few as seven digits."""
_NEAR = 0.01
"""The default tolerance, over the shortest element side at each node."""


class Selection(Description):
    """The nodes or elements at a point, on a line, in a plane or in a box. All is in mm."""

    x: Coordinate | None = None
    """The plane at this x. Two of x, y and z give a line."""
    y: Coordinate | None = None
    """The plane at this y."""
    z: Coordinate | None = None
    """The plane at this z."""
    point: Point | None = None
    """One node; with `normal`, a point of a plane."""
    normal: Point | None = None
    """The normal of the plane through `point`."""
    line: tuple[Point, Point] | None = None
    """The two ends of a straight line."""
    box: tuple[Point, Point] | None = None
    """Two opposite corners. Beside another key, it keeps the part of that which is inside."""
    tolerance: Length | None = None
    """How far away a node may lie. By default 1% of the shortest element side at that node."""

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.normal is not None and (self.point is None or not any(self.normal)):
            raise InputError("", "a plane needs a point and a normal that is not zero", "Give both")
        if all(key is None for key in (self.x, self.y, self.z, self.point, self.line, self.box)):
            raise InputError("", "this set has no place", "Give x, y, z, point, line or box")
        return self

    def __str__(self) -> str:
        given = self.model_dump(exclude_none=True)
        text = ", ".join(f"{key} = {np.asarray(value).tolist()}" for key, value in given.items())
        return f"{{ {text} }}"

    def distances(self, points: Floats) -> Floats:
        """Measure how far points are from this place.

        Parameters
        ----------
        points
            (point, 3), in mm.

        Returns
        -------
        numpy.ndarray
            The greatest distance of each from any of the given keys' places, in mm.
        """
        planes = enumerate((self.x, self.y, self.z))
        found = [abs(points[:, k] - at) for k, at in planes if at is not None]
        if self.normal is not None:
            found.append(
                abs((points - np.array(self.point)) @ self.normal) / np.linalg.norm(self.normal)
            )
        elif self.point is not None:
            found.append(np.linalg.norm(points - self.point, axis=1))
        if self.line is not None:
            offsets, run = points - self.line[0], np.subtract(self.line[1], self.line[0])
            along = np.clip(offsets @ run / max(run @ run, 1e-300), 0, 1)
            found.append(np.linalg.norm(offsets - along[:, None] * run, axis=1))
        if self.box is not None:
            found.append(np.linalg.norm(points - points.clip(*np.sort(self.box, axis=0)), axis=1))
        return np.asarray(np.max(found, axis=0))


def _numbered(name: object) -> object:
    return str(name) if type(name) is int else name


def _form(value: object) -> str:
    return "(place)" if isinstance(value, dict | Selection) else "(name)"


SetName = Annotated[
    Annotated[Name, BeforeValidator(_numbered), Tag("(name)")]
    | Annotated[Selection, Tag("(place)")],
    Discriminator(_form),
]
"""The name or number of a set in the file, or a table that picks one by coordinates."""


def members_of(
    contents: MeshContents, scale: float, key: str, name: str | Selection, use: SetUse
) -> SetMembers:
    """A set by its name or its place. `scale` takes the file's coordinates to mm."""
    if isinstance(name, str):
        return contents.members(key, name, use)
    points = scale * np.pad(contents.points, [(0, 0), (0, 3 - contents.points.shape[1])])
    corners = [nodes[:, : CORNERS[kind]] for kind, nodes in contents.blocks]
    shortest = np.full(len(points), np.inf)
    for nodes in corners:
        lengths = np.linalg.norm(points[nodes] - points[np.roll(nodes, 1, axis=1)], axis=2)
        lengths[lengths == 0] = np.inf
        np.minimum.at(shortest, nodes, np.minimum(lengths, np.roll(lengths, -1, axis=1)))
    used = np.isfinite(shortest)
    rounding = np.minimum(SAME_POINT * abs(points[used]).max(), 0.3 * shortest)
    reach = np.where(used, name.tolerance or np.maximum(_NEAR * shortest, rounding), -1.0)
    distances = name.distances(points)
    inside = distances <= reach

    def holds(nodes: np.ndarray) -> Flags:
        return np.asarray(inside[nodes].all(axis=1))

    if use in ("thickness", "pressure"):
        found = SetMembers(elements=np.flatnonzero(np.hstack(list(map(holds, corners)))).tolist())
    else:
        found = SetMembers(np.flatnonzero(inside).tolist())
    if not found:
        nearest = points[used][distances[used].argmin()]
        what = "no whole element" if inside.any() else "no node"
        raise InputError(
            key,
            f"{what} lies at {name}",
            f"The nearest node is at {tuple(nearest.round(4).tolist())} mm; move or widen the "
            "place, or give it a tolerance",
        )
    return found
