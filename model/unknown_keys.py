"""Advice for a key that a table lacks: the table that it belongs in, or the nearest keys."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, get_args

from .errors import InputError, nearest, suggest

if TYPE_CHECKING:
    from pydantic import BaseModel

case_tables: "Callable[[], Iterable[tuple[str, type[BaseModel]]]]" = tuple
"""Every table of a case with its description, some of which lie in higher layers.

The package's root supplies it when it is imported. [geometry] comes once for each kind.
"""

_MOST_KEYS = 16
_OTHER_NAMES = {
    "a": "length",
    "a0": "initial_crack",
    "coupled": "floating",
    "e": "youngs_modulus",
    "fixed": "held",
    "k_ic": "fracture_toughness",
    "kic": "fracture_toughness",
    "nu": "poissons_ratio",
    "r": "stress_ratio",
    "t": "thickness",
    "type": "kind",
    "uts": "tensile_strength",
    "w": "width",
}
"""Symbols and textbook terms, with the key that each stands for."""


def unknown_key(table: str, name: str, own: Iterable[str]) -> InputError:
    """The error for the key `name` in a table such as "fatigue.sn", whose keys are `own`."""
    keys = list(own)
    meant = _OTHER_NAMES.get(name.lower(), name)
    here = ".".join(part for part in table.split(".") if not part.isdecimal())
    if meant in keys:
        remedy = f"Did you mean '{meant}'? That is its name here"
    elif "amplitude" in name.lower() and "stress_range" in keys:
        remedy = "Give 'stress_range', which is twice the amplitude"
    elif move := advice_to_move(name, here):
        alike = nearest(name, keys, 1, cutoff=0.7)
        remedy = f"{move}, or write '{alike[0]}' if you meant that" if alike else move
    elif len(keys) <= _MOST_KEYS or nearest(name, keys, 1):
        remedy = suggest(name, keys)
    elif (other := nearest(name, _headings(), 1, cutoff=0.75)) and (
        move := advice_to_move(other[0], here)
    ):
        remedy = f"Did you mean '{other[0]}'? {move}"
    else:
        few = ", ".join(nearest(name, keys, 4, cutoff=0))
        remedy = f"The nearest are {few}; `hullcrack schema` and the manual list all {len(keys)}"
    return InputError(f"{table}.{name}", "unknown key", remedy)


def advice_to_move(name: str, here: str = "") -> str | None:
    """Such as "Move it to [material]"; None if no other table has a key of this name."""
    headings = _headings().get(name.lower(), {})
    places = [place for place in headings if place != here]
    # In TOML, a key below the heading of an inner table falls into it unawares.
    enclosing = [place for place in places if here.startswith(f"{place}.")]
    outer = [place for place in places if "." not in place]
    inner = [place for place in places if place.startswith(f"{here.partition('.')[0]}.")]
    if here == "geometry" and here in headings and not outer:
        return None  # it belongs to another kind of body
    chosen = (enclosing or outer + inner or places)[:3]
    return f"Move it to {' or '.join(headings[place] for place in chosen)}" if chosen else None


@cache
def _headings() -> Mapping[str, Mapping[str, str]]:
    """For each key in small letters, the tables that have it, with their headings in TOML."""
    found = {"relative_length": {"crack": "[crack]"}}

    def note(table: str, heading: str, owner: "type[BaseModel]") -> None:
        for name, field in owner.model_fields.items():
            found.setdefault(name.lower(), {})[table] = heading
            if inner := table_type(field.annotation):
                within = f"{table}.{name}"
                is_list = "tuple[" in repr(field.annotation)
                note(within, f"[[{within}]]" if is_list else f"[{within}]", inner)

    for table, owner in case_tables():
        note(table, f"[{table}]", owner)
    return found


def table_type(annotation: object) -> "type[BaseModel] | None":
    """The description of the table that a key holds, alone or in a list; None if it holds none."""
    if inner := get_args(annotation):
        return next(filter(None, map(table_type, inner)), None)
    is_table = isinstance(annotation, type) and hasattr(annotation, "model_fields")
    return annotation if is_table else None  # type: ignore[return-value]
