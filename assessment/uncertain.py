"""The distributions in a case, which may stand wherever a number does."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ..life.fatigue import Fatigue
from ..life.reliability.distribution import IN_UNITS, Distribution
from ..life.reliability.variables import Variable
from ..model.case import Case
from ..model.description import plain_word
from ..model.errors import InputError
from ..model.geometry import geometry_class
from ..model.units import dimension_of
from ..model.unknown_keys import unknown_key
from ..sweep.keys import CONDITIONS
from .points import holds_distribution


def find_uncertain(case: Case) -> dict[str, Variable]:
    """Each distribution by its dotted key, in our units and within the key's own limits."""
    owners: dict[str, type[BaseModel]] = {**CONDITIONS, "fatigue": Fatigue}
    if isinstance(kind := case.table("geometry").get("kind"), str):
        owners["geometry"] = geometry_class(str(plain_word(kind)))
    return {
        key: variable
        for name, owner in owners.items()
        for key, variable in _find(case.table(name), name, owner)
    }


def with_numbers(case: Case, numbers: Mapping[str, object]) -> Case:
    """The case with these dotted keys set, however deep they lie."""
    document = case.to_tables()
    for key, number in numbers.items():
        *path, last = key.split(".")
        table = document
        for name in path:
            table[name] = dict(table[name])
            table = table[name]
        table[last] = number
    return Case.from_tables(document, case.folder)


def read_variable(table: Mapping[str, Any], key: str, field: FieldInfo) -> Variable:
    """Read a distribution that is given in place of the number `field`."""
    traits = list(_traits(field))
    if float not in traits:
        raise InputError(key, "this cannot be a distribution", "Give one value")
    dimension = dimension_of(field)
    try:
        numbers = {
            name: dimension(value) if dimension and name in IN_UNITS else value
            for name, value in table.items()
        }
        distribution = Distribution.from_table(numbers, key)
    except InputError as error:
        raise InputError(error.key or key, error.problem, error.remedy) from None
    low, high = (
        pick([getattr(t, name) for t in traits for name in names if hasattr(t, name)], default=none)
        for pick, names, none in ((max, ("gt", "ge"), -math.inf), (min, ("lt", "le"), math.inf))
    )
    variable = distribution.variable(low, high)
    if (
        sum(variable.tails) > 1 - 1e-6
        or sum(Variable(variable.distribution, low, high).tails) > 0.5
    ):
        raise InputError(
            key,
            f"most of this distribution lies outside {variable.low:g} to {variable.high:g}",
            "Check its parameters and their units",
        )
    return variable


def _find(
    table: Mapping[str, Any], path: str, owner: type[BaseModel]
) -> Iterator[tuple[str, Variable]]:
    for name, value in table.items():
        key = f"{path}.{name}"
        if not holds_distribution(value):
            continue
        if name not in owner.model_fields:
            raise unknown_key(path, name, owner.model_fields)
        field = owner.model_fields[name]
        inner = [t for t in _traits(field) if isinstance(t, type) and issubclass(t, BaseModel)]
        if isinstance(value, Mapping) and "distribution" in value:
            yield key, read_variable(value, key, field)
        elif isinstance(value, Mapping) and inner:
            yield from _find(value, key, inner[0])
        else:
            remedy = "For uncertain blocks, give fatigue.stress_factor a distribution"
            raise InputError(key, "a list cannot hold a distribution", remedy)


def _traits(part: object) -> Iterator[object]:
    """The types, limits and readers of a field, however they are nested."""
    yield part
    inner = [part.annotation, *part.metadata] if isinstance(part, FieldInfo) else get_args(part)
    for one in inner:
        yield from _traits(one)
