"""The keys of a case that can be swept, and the columns that show them."""

from collections.abc import Iterator, Mapping, Sequence
from types import UnionType
from typing import Annotated, Union, get_args, get_origin

from pydantic import BaseModel

from ..model.case import Case, plain_key
from ..model.conditions import Analysis, Crack, Load, LoadParts, Material
from ..model.description import Description, plain_word
from ..model.errors import InputError, suggest
from ..model.geometry import geometry_class, read_geometry
from ..model.stress_profile import is_one_profile
from ..model.units import Dimension
from ..model.unknown_keys import unknown_key

LENGTH = "crack.length"
RELATIVE_LENGTH = "crack.relative_length"
PROFILE, PARTS = "load.profile", "load.parts"
FILE_KEYS = ("file", "displacements")
"""Those of [geometry] that name a file, whose contents count and not its path."""
CONDITIONS: dict[str, type[Description]] = {
    "crack": Crack,
    "load": Load,
    "material": Material,
    "analysis": Analysis,
}
_FIXED_COLUMNS = {LENGTH: "a_mm", "load.kind": "load"}


class Keys:
    """Every key that the problems of one case have, by its dotted name such as "load.stress"."""

    def __init__(self, case: Case) -> None:
        geometry = case.table("geometry")
        if "kind" not in geometry:
            read_geometry(geometry)  # says what is missing
        kinds = geometry["kind"] if isinstance(geometry["kind"], list) else [geometry["kind"]]
        owners = [("geometry", geometry_class(str(plain_word(kind)))) for kind in kinds]
        self._types: dict[str, list[object]] = {RELATIVE_LENGTH: [], "geometry.kind": []}
        for table, owner in [*owners, *CONDITIONS.items()]:
            self._types |= _field_types(table, owner)
        self._types |= _field_types(PARTS, LoadParts)
        self._annotations = {
            f"{table}.{name}": field.annotation
            for table, owner in [*owners, *CONDITIONS.items()]
            for name, field in owner.model_fields.items()
        }

    def check(self, key: str) -> None:
        """Raise `InputError` for an unknown key, with its table or the nearest known key."""
        if key not in self._types:
            table, name = key.rsplit(".", 1) if key.startswith(f"{PARTS}.") else key.split(".", 1)
            known = (other.rpartition(".") for other in self._types)
            raise unknown_key(table, name, (own for place, _, own in known if place == table))

    def holds_data(self, key: str) -> bool:
        """Whether a list or table is this key's single value, such as a polygon, not a sweep."""
        containers = (tuple, list, Mapping, Sequence, BaseModel)
        return key == PROFILE or any(
            isinstance(part, type) and part is not str and issubclass(part, containers)
            for part in self._type_of(key)
        )

    def is_swept(self, key: str, value: object) -> bool:
        """Whether a key's value is a list or a range of values."""
        if key == PROFILE:
            return not is_one_profile(value)
        return isinstance(value, list | Mapping) and not self.holds_data(key)

    def swept_inside(self, key: str, value: object) -> dict[str, object]:
        """The sweeps within a list, by keys such as "geometry.plates.0.holes.1.centre.0"."""
        is_list = isinstance(value, list) and key != PROFILE and self.holds_data(key)
        return dict(self._swept(key, value)) if is_list else {}

    def _swept(self, prefix: str, value: object) -> Iterator[tuple[str, object]]:
        items = enumerate(value) if isinstance(value, list) else ()
        for name, item in value.items() if isinstance(value, Mapping) else items:
            if isinstance(item, list | Mapping) and self._type_of(key := f"{prefix}.{name}"):
                yield from [(key, item)] if self.is_swept(key, item) else self._swept(key, item)

    def _type_of(self, key: str) -> list[object]:
        if key in self._types:
            return self._types[key]
        table, name, *path = [*key.split("."), ""]
        found: list[object] = [self._annotations.get(f"{table}.{name}")]
        for step in path[:-1]:
            found = [inner for annotation in found for inner in _within(annotation, step)]
        return [part for annotation in found if annotation for part in _parts(annotation)]

    def dimension(self, key: str) -> Dimension | None:
        """The kind of quantity that a key holds, or None if it has no unit."""
        readers = (getattr(part, "func", None) for part in self._type_of(key))
        return next((reader for reader in readers if isinstance(reader, Dimension)), None)

    def named_by(self, heading: str) -> str:
        """The key that a column's heading stands for, in a table of points or of results."""
        name = plain_key(heading)
        names = {"a": LENGTH} | {column: key for key, column in _FIXED_COLUMNS.items()}
        for key in sorted(self._types, key=lambda key: not key.startswith("geometry.")):
            for spelling in (key.partition(".")[2], key, key.replace(".", "_")):
                names.setdefault(spelling, key)
        within = f"geometry.{name.removeprefix('geometry.')}"  # such as plates.0.thickness
        if name not in names and self._type_of(within) and not self.holds_data(within):
            return within
        if name not in names:
            raise InputError(
                "sweep.points",
                f"the column '{heading}' is not a key of this case",
                suggest(name, dict.fromkeys(column_names(list(self._types)).values())),
            )
        return names[name]


def column_names(keys: Sequence[str]) -> dict[str, str]:
    """Each key's column: its bare name, or table_name where a key of [geometry] has that."""
    columns = {}
    for key in keys:
        table, _, name = key.partition(".")
        taken = table != "geometry" and f"geometry.{name}" in keys
        columns[key] = _FIXED_COLUMNS.get(key, f"{table}_{name}" if taken else name)
    return columns


def _field_types(prefix: str, owner: type[BaseModel]) -> dict[str, list[object]]:
    return {
        f"{prefix}.{name}": [*_parts(field.annotation), *field.metadata]
        for name, field in owner.model_fields.items()
    }


def _within(annotation: object, step: str) -> Iterator[object]:
    """The annotations of one key of a table, or of one place in a list, through any unions."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is tuple and step.isdecimal():
        yield from arguments[:1] if ... in arguments else arguments[int(step) : int(step) + 1]
    elif origin in (Annotated, Union, UnionType):
        for argument in arguments:
            yield from _within(argument, step)
    elif field := getattr(annotation, "model_fields", {}).get(step):
        yield field.rebuild_annotation()


def _parts(annotation: object) -> Iterator[object]:
    """The types and metadata inside an annotation, through unions and containers."""
    yield get_origin(annotation) or annotation
    for argument in get_args(annotation):
        yield from _parts(argument)
