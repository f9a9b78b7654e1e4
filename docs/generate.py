"""Writes the pages that are made from the code: `python3 dev.py docs`.

The words of geometries.md and case-keys.md are the docstrings of the descriptions.
"""

import inspect
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from hullcrack.app.api.schema import TABLES, describe_tables
from hullcrack.estimators.compact.pages import pages as compact_pages
from hullcrack.model.geometry import KINDS, geometry_class

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by generate.py from the code. Do not edit. -->"

_PLATE = {"width": 500, "length": 1400, "thickness": 12}
SKETCHED = {
    "plate": (_PLATE, 150),
    "stepped-plate": (_PLATE | {"step_at": 200, "step_thickness": 24}, 120),
    "tee": (
        {
            "web_depth": 250,
            "web_thickness": 12,
            "plate_width": 720,
            "plate_thickness": 15,
            "length": 2000,
        },
        150,
    ),
    "connection": ({"connection_length": 900, "arm_length": 1100, "back_length": 800}, 60),
    "corner": (_PLATE | {"attachment_height": 150, "attachment_length": 550, "angle": 60}, 120),
    "compact-tension": ({"width": 50, "thickness": 25}, 22),
    "fillet-joint": (
        {
            "thickness": 20,
            "length": 160,
            "attachment_thickness": 16,
            "attachment_height": 50,
            "leg": 14,
            "angle": 55,
        },
        6,
    ),
    "panel": (_PLATE | {"width": 900, "stiffener_spacing": 540, "stiffener_height": 160}, 120),
    "longitudinal": (
        {
            "profile": "HP 300x11",
            "bracket": "soft",
            "backing_bracket": "straight",
            "backing_length": 200,
            "scallop_radius": 40,
        },
        120,
    ),
    "hatch-corner": ({"radius_along": 1800, "insert_thickness": 35}, 600),
    "holed-plate": (_PLATE | {"radius": 50, "radius_along": 80, "cracks": 2}, 60),
}
"""The keys and the crack length with which each kind is drawn."""

GEOMETRIES = """\
# Geometries

`geometry.kind` names the body, and settles which other keys `[geometry]` has. x runs along the
load, and the crack lies at x = 0, except in some [ship details](ship-details.md). Shell models
are made of mid-planes, so their depths and widths run between mid-planes. Ends
are free to rotate unless `load.ends = "clamped"`.

Each sketch is the one that a report draws for the case under it. For the kinds `plates` and
`mesh`, see [listed plates and imported meshes](own-models.md).
"""

CASE_KEYS = """\
# Case keys

A case file is TOML, and `hullcrack init` writes commented ones. In Python the same tables are
dicts. The keys of `[geometry]` are under [geometries](geometries.md).

- A bare number is in the unit given below. A string may carry another: `"210 GPa"`, `"0.5 m"`.
- In `[geometry]`, `[crack]`, `[load]`, `[material]` and `[analysis]`, a list or a
  [range](#swept-range) in place of one value is [swept](../how-to/sweeps.md).
- A case with no `[crack]` gives stress concentration factors.
- `title`, above the first table, heads the report.

`hullcrack schema > case.schema.json` writes all this as a JSON Schema. Editors that use Taplo
complete and check a case whose first line is `#:schema ./case.schema.json`.
"""


def pages() -> dict[str, str]:
    definitions = describe_tables()
    parts = {
        "geometries.md": [GEOMETRIES, *geometry_sections(definitions)],
        "case-keys.md": [CASE_KEYS, *table_sections(definitions)],
    }
    described = {name: "\n".join([f"{NOTICE}\n", *texts]) for name, texts in parts.items()}
    return described | compact_pages()


def sketched_case(kind: str) -> dict[str, Any]:
    keys, length = SKETCHED[kind]
    crack = {"kind": geometry_class(kind).crack_kinds[0], "length": length}
    return {"geometry": {"kind": kind, **keys}, "crack": crack}


def geometry_sections(definitions: Mapping[str, Any]) -> Iterator[str]:
    inner: dict[str, None] = {}
    for kind in KINDS:
        body = geometry_class(kind)
        yield f"## {kind}\n\n{inspect.getdoc(body)}\n"
        if kind in SKETCHED:
            yield f"![The {kind} geometry](../figures/{kind}.png)\n"
            yield f"```toml\n{tomli_w.dumps(sketched_case(kind))}```\n"
        yield key_table(definitions[body.__name__], inner, skip="kind")
        choices = {
            "crack.kind": body.crack_kinds,
            "load.kind": body.load_kinds,
            "analysis.model": body.models,
        }
        yield "".join(f"- `{key}`: {', '.join(words)}\n" for key, words in choices.items())
    yield from inner_sections(definitions, inner)


def table_sections(definitions: Mapping[str, Any]) -> Iterator[str]:
    inner = dict.fromkeys(("SweptRange", "Distribution"))
    for table, model in TABLES.items():
        yield f"## [{table}]\n\n{inspect.getdoc(model)}\n"
        yield key_table(definitions[model.__name__], inner)
    yield from inner_sections(definitions, inner)


def inner_sections(definitions: Mapping[str, Any], inner: dict[str, None]) -> Iterator[str]:
    yield "## Tables inside tables\n"
    done: list[str] = []
    while name := next((name for name in inner if name not in done), None):
        done.append(name)
        words = words_of(name)
        yield f"### {words[0].upper()}{words[1:]}\n\n{definitions[name].get('description', '')}\n"
        yield key_table(definitions[name], inner)


def key_table(table: Mapping[str, Any], inner: dict[str, None], skip: str = "") -> str:
    """A row for each key. The tables that the keys hold are noted in `inner`."""
    rows = ["| key | value | default | meaning |", "|---|---|---|---|"]
    for key, schema in table["properties"].items():
        if key == skip:
            continue
        default = schema.get("default")
        shown = "" if default in (None, [], {}) else f"`{json.dumps(default).removesuffix('.0')}`"
        if key in table.get("required", ()):
            shown = "needed"
        meaning = " ".join(schema.get("description", "").split()).replace("|", r"\|")
        rows.append(f"| `{key}` | {kind_of_value(schema, inner)} | {shown} | {meaning} |")
    return "\n".join(rows) + "\n"


def kind_of_value(schema: Mapping[str, Any], inner: dict[str, None]) -> str:
    if "x-unit" in schema:
        return f"`{schema['x-unit']}`" if "*" in schema["x-unit"] else schema["x-unit"]
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        inner.setdefault(name)
        return f"[{words_of(name)}](#{words_of(name).lower().replace(' ', '-')})"
    if "enum" in schema:
        return ", ".join(map(str, schema["enum"]))
    if parts := schema.get("anyOf") or schema.get("allOf"):
        return " or ".join(dict.fromkeys(kind_of_value(part, inner) for part in parts))
    if "$ref" in schema.get("items", {}):
        return f"list: {kind_of_value(schema['items'], inner)}"
    if tables := [part for part in schema.get("items", {}).get("anyOf", ()) if "$ref" in part]:
        return f"list: list or {kind_of_value(tables[0], inner)}"
    names = {"string": "text", "boolean": "true or false", "number": "number", "object": "table"}
    return (names | {"integer": "whole number"}).get(str(schema.get("type")), "list")


def words_of(class_name: str) -> str:
    words = re.sub(r"(?<!^)([A-Z])", r" \1", class_name).lower()
    return words.replace("sn curve", "S-N curve").replace("long term", "long-term")


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / "reference" / name).write_text(text, encoding="utf-8", newline="\n")
