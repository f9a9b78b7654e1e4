"""The JSON Schema of case files, made from the same descriptions that check them."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from ...calibration.settings import Calibrate
from ...life.cycles import Block, LongTermSpectrum
from ...life.fatigue import Fatigue
from ...life.reliability.distribution import IN_UNITS, Distribution
from ...life.reliability.settings import SWEPT_SETTINGS, Inspection, ReliabilitySettings
from ...life.sn import SnCurve
from ...model.case import PROVENANCE
from ...model.conditions import LoadParts
from ...model.description import plain_word
from ...model.geometry import KINDS, geometry_class
from ...model.geometry.entries import Displacement, MaterialEntry
from ...model.geometry.listed_curves import ListedCorner, ListedHole
from ...model.geometry.listed_plate import ListedPlate
from ...model.units import Dimension
from ...sweep.design import SweepSettings, SweptRange
from ...sweep.keys import CONDITIONS

TABLES: Mapping[str, type[BaseModel]] = {
    **CONDITIONS,
    "sweep": SweepSettings,
    "fatigue": Fatigue,
    "reliability": ReliabilitySettings,
    "calibrate": Calibrate,
}
_RELATIVE_LENGTH = {
    "type": "number",
    "exclusiveMinimum": 0,
    "exclusiveMaximum": 1,
    "description": "In place of `length`: a fraction of the longest crack that the body can hold.",
}
_QUANTITY = {"type": "string", "pattern": r"^\s*[-+]?\.?[0-9]"}


class _AsTyped(GenerateJsonSchema):
    """Describes values as they are typed in a file, before they are converted."""

    def function_before_schema(
        self, schema: core_schema.BeforeValidatorFunctionSchema
    ) -> JsonSchemaValue:
        inner, reader = self.generate_inner(schema["schema"]), schema["function"]["function"]
        if isinstance(reader, Dimension):
            return {"anyOf": [inner, _QUANTITY], "x-unit": reader.unit}
        if reader is plain_word or inner.get("type") != "array":
            return inner
        return {"type": ["array", "string"]}  # a list with short forms, such as [x, y] or "all"

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # TOML has no null

    def field_title_should_be_set(self, schema: object) -> bool:
        return False


def describe_tables() -> dict[str, Any]:
    """The schema of each description, by its class's name, with no sweeps or distributions."""
    models: list[type[BaseModel]] = [SweptRange, Distribution, *TABLES.values()]
    models += map(geometry_class, KINDS)
    _, found = models_json_schema([(m, "validation") for m in models], schema_generator=_AsTyped)
    definitions: dict[str, Any] = found["$defs"]
    definitions["Crack"]["properties"]["relative_length"] = dict(_RELATIVE_LENGTH)
    return definitions


def schema() -> dict[str, Any]:
    """Make the JSON Schema of case files, with which an editor completes and checks keys.

    Returns
    -------
    dict
        The schema, ready for `json.dump`.

    Examples
    --------
    >>> "geometry" in schema()["properties"]
    True
    """
    definitions = describe_tables()
    _allow_units(definitions[Fatigue.__name__], ["threshold"])
    _allow_units(definitions[Distribution.__name__], IN_UNITS)
    geometries = {kind: geometry_class(kind).__name__ for kind in KINDS}
    for name in (*geometries.values(), *(TABLES[key].__name__ for key in (*CONDITIONS, "fatigue"))):
        _widen(definitions[name])
    for part in (Block, LongTermSpectrum, SnCurve, Inspection):
        _widen(definitions[part.__name__], swept=False)
    settings = definitions[ReliabilitySettings.__name__]["properties"]
    of_plan = {"properties": {key: settings[key] for key in SWEPT_SETTINGS}}
    _widen(of_plan)
    settings |= of_plan["properties"]
    parameters = definitions[Distribution.__name__]["properties"]
    for key, whole in parameters.items():
        notes = {"description": whole.pop("description")}
        parameters[key] = notes | {"anyOf": [whole, {"type": "array", "items": whole}]}
    _widen(definitions[LoadParts.__name__])
    parts = definitions[LoadParts.__name__]["properties"]
    parts |= {name.replace("_", "-"): form for name, form in parts.items()}
    load = definitions["Load"]["properties"]["parts"]
    one = {"$ref": load.pop("$ref")}
    load["anyOf"] = [one, {"type": "array", "items": one, "minItems": 1}]
    for inner in (Displacement, MaterialEntry, ListedPlate, ListedCorner, ListedHole):
        _widen(definitions[inner.__name__])
    kind = {"enum": list(KINDS)}
    geometry = {
        "type": "object",
        "description": "The body. Its other keys depend on its kind.",
        "required": ["kind"],
        "properties": {"kind": {"anyOf": [kind, {"type": "array", "items": kind}]}},
        "allOf": [
            {"if": {"properties": {"kind": {"const": kind}}}, "then": _reference(name)}
            for kind, name in geometries.items()
        ],
    }
    return {
        "$schema": _AsTyped.schema_dialect,
        "title": "A hullcrack case",
        "type": "object",
        "additionalProperties": False,
        "properties": {
            "title": {"type": "string", "description": "Heads the report."},
            "geometry": geometry,
            **{table: _reference(model.__name__) for table, model in TABLES.items()},
            PROVENANCE: {"type": "object", "description": "What made a resolved case."},
        },
        "$defs": definitions,
    }


def _reference(name: str) -> dict[str, str]:
    return {"$ref": f"#/$defs/{name}"}


def _allow_units(table: dict[str, Any], keys: Iterable[str]) -> None:
    """Let numbers whose unit depends on another key be written with a unit of their own."""
    for key in keys:
        whole = table["properties"][key]
        notes = {name: whole.pop(name) for name in ("description", "default") if name in whole}
        table["properties"][key] = notes | {"anyOf": [whole, _QUANTITY]}


def _widen(table: dict[str, Any], *, swept: bool = True) -> None:
    """Let numbers be distributions and, if `swept`, single values be lists or ranges."""
    table.pop("required", None)  # a table of points may supply any key
    for key, whole in table["properties"].items():
        notes = {name: whole.pop(name) for name in ("description", "default") if name in whole}
        types = [str(part.get("type", "object")) for part in whole.get("anyOf", [whole])]
        numeric = bool({"number", "integer"} & set(types))
        forms = [whole, *[_reference("Distribution")] * numeric]
        if swept and not {"array", "object"} & set(types):
            items = {"anyOf": list(forms)} if numeric else whole
            forms += [{"type": "array", "items": items, "minItems": 1}]
            forms += [_reference("SweptRange")] * numeric
        given = {name: note for name, note in notes.items() if note is not None}
        table["properties"][key] = given | ({"anyOf": forms} if forms[1:] else whole)
