"""Pydantic's complaints about a table, put in the words of a case file."""

import re
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from .errors import InputError, suggest
from .units import dimension_of
from .unknown_keys import table_type, unknown_key

Complaint = Mapping[str, Any]

_FORMS = {
    "bool": "true or false",
    "dict": "a table, as in { key = value }",
    "float": "a number",
    "int": "a whole number",
    "list": "a list in square brackets",
    "model": "a table",
    "string": "text in quotes",
    "tuple": "a list in square brackets",
}
_WRONG_FORM = re.compile(rf"({'|'.join(_FORMS)})_(?:type|parsing|from_float|attributes_type)")
_FORM_IN_PATH = re.compile(r"\(.*|[\w-]+\[.*\]|(?:constrained-)?(?:str|int|float|bool)")
"""A part of Pydantic's path that only says which of several forms it tried."""
_HAS_UNIT = re.compile(r"\s*[-+]?[\d.]+(?:[eE][-+]?\d+)?\s*[^\d\s.,eE].*")


def explain(owner: type[BaseModel], table: str, complaints: Sequence[Complaint]) -> InputError:
    """The one error to tell of those that Pydantic found, with its key and a remedy."""
    complaint = _most_telling(complaints)
    path = _path(complaint)
    key, value = ".".join([table, *path]), complaint["input"]
    context = complaint.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return InputError(cause.key or key, cause.problem, cause.remedy)
    holder, field = _look_up(owner, path)
    parent, _, name = key.rpartition(".")
    match complaint["type"]:
        case "extra_forbidden":
            parent = ".".join([table, *path[:-1]])
            return unknown_key(parent, path[-1], _keys(holder))
        case "missing" if name.isdecimal():
            return InputError(parent, "this list is too short", f"Complete it{_meaning(field)}")
        case "missing":
            where = f"[{table}]" if parent == table else parent
            remedy = f"Add '{name} = ...' to {where}{_meaning(field)}"
            return InputError(key, "this key is missing", remedy)
        case "literal_error":
            choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            return InputError(key, f"{_shown(value)} is not a choice", suggest(str(value), choices))
        case "greater_than" if key == "load.stress":
            remedy = (
                'It must be greater than 0. Reverse a load as in kind = "combined", '
                "parts = { tension = -100 }, or an input deck's by geometry.load_factor"
            )
            return InputError(key, f"{_shown(value)} is not allowed", remedy)
    alike = [other for other in complaints if _path(other) == path]
    return InputError(key, f"{_shown(value)} is not allowed", _remedy(complaint, alike, field))


def _most_telling(complaints: Sequence[Complaint]) -> Complaint:
    """A misspelt key is also a missing one, and the spelling is the news.

    Of a key that takes several forms, it is the complaint about the form that came nearest.
    """
    if unknown := [one for one in complaints if one["type"] == "extra_forbidden"]:
        return unknown[0]
    first = _path(complaints[0])
    within = [one for one in complaints if _path(one)[: len(first)] == first]
    return min(within, key=lambda one: (len(_path(one)) == len(first), bool(_form(one))))


def _path(complaint: Complaint) -> list[str]:
    parts = [str(part) for part in complaint["loc"]]
    typed = parts[-1:] if complaint["type"] == "extra_forbidden" else []
    found = parts[: len(parts) - len(typed)]
    return [part for part in found if not _FORM_IN_PATH.fullmatch(part)] + typed


def _look_up(owner: type[BaseModel], path: list[str]) -> tuple[type[BaseModel], FieldInfo | None]:
    """The innermost table on a path, and the last of its keys that is known."""
    field = None
    for part in path:
        if field is not None and not part.isdecimal():
            owner = table_type(field.annotation) or owner
        field = owner.model_fields.get(part, field)
    return owner, field


def _keys(owner: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in owner.model_fields.items()]


def _form(complaint: Complaint) -> str | None:
    """The form of value that was expected, if the complaint is that it had another."""
    match = _WRONG_FORM.fullmatch(complaint["type"])
    return _FORMS[match[1]] if match else None


def _remedy(complaint: Complaint, alike: Sequence[Complaint], field: FieldInfo | None) -> str:
    context, value = complaint.get("ctx", {}), complaint["input"]
    match complaint["type"]:
        case "too_short" | "too_long" as kind:
            least = kind == "too_short"
            limit = context["min_length" if least else "max_length"]
            entries = "entry" if limit == 1 else "entries"
            return f"It must have at {'least' if least else 'most'} {limit:,} {entries}"
        case "string_too_short":
            return "It must not be empty"
        case "string_pattern_mismatch":
            return "It must be a name: a letter, and then letters, digits or underscores"
        case "float_parsing" if _HAS_UNIT.fullmatch(str(value)):
            return f"It must be a bare number, with no unit{_meaning(field)}"
    if _form(complaint) is None:
        dimension = dimension_of(field) if context.keys() & {"gt", "ge", "lt", "le"} else None
        unit = f" {dimension.unit}" if dimension and any(context.values()) else ""
        return str(complaint["msg"]).replace("Input should", "It must") + unit
    forms = list(dict.fromkeys(filter(None, map(_form, alike))))
    if forms == ["a table"] and field and (inner := table_type(field.annotation)):
        keys = _keys(inner)
        return f"It must be a table, with keys such as {', '.join(keys[:6])}"
    is_plain = forms in (["a number"], ["a whole number"], ["true or false"])
    return f"It must be {' or '.join(forms)}{'' if is_plain else _meaning(field)}"


def _meaning(field: FieldInfo | None) -> str:
    """A sentence more, to follow a remedy: what the key is, and its unit."""
    if field is None or not field.description:
        return ""
    dimension = dimension_of(field)
    unit = f" ({dimension.unit})" if dimension else ""
    return f". Meaning{unit}: {' '.join(field.description.split()).removesuffix('.')}"


def _shown(value: object) -> str:
    """A value as a case file writes it, cut short if it is long."""
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value) if len(repr(value)) <= 80 else reprlib.repr(value)
