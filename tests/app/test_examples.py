"""The example cases, and the JSON Schema that describes them."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from typer.testing import CliRunner

import hullcrack
from hullcrack.app.cli import COMMANDS, app
from hullcrack.assessment.points import life_points, tidied
from hullcrack.assessment.reliability import plan_reliability
from hullcrack.model.case import CASE_TABLES
from hullcrack.sweep import plan_sweep

EXAMPLES = {row["name"]: row["command"] for row in hullcrack.list_examples()}
PLATE = {"kind": "plate", "width": 500, "length": 2000, "thickness": 12}


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(CliRunner().invoke(app, ["schema"]).stdout)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.filterwarnings("error::hullcrack.InputWarning")
@pytest.mark.parametrize(("name", "command"), EXAMPLES.items())
def test_an_example_is_a_sound_case_wherever_it_is_written(name, command, validator, tmp_path):
    path = hullcrack.init(name, out=tmp_path / "a földer")
    text = path.read_text("utf-8")
    assert command in [function.__name__ for function in COMMANDS]
    assert text.startswith(f"# Run with: hullcrack {command} {path.name}")
    validator.validate(tomllib.loads(text))
    case = hullcrack.read_case(path)
    if command == "reliability":
        assert plan_reliability(case)
    elif command == "life":
        assert life_points(tidied(case))
    else:
        assert plan_sweep(case).points


def test_every_example_is_listed_once_under_its_task():
    folder = Path(hullcrack.__file__).parent / "app" / "examples"
    names = [row["name"] for row in hullcrack.list_examples()]
    assert sorted(names) == sorted(path.stem for path in folder.glob("*.toml"))
    listing = CliRunner().invoke(app, ["init"]).stdout
    assert "Crack growth and remaining life (hullcrack life)\n  life  " in listing


@pytest.mark.parametrize(
    "keys",
    [
        {"threshold": "63 N/mm^1.5"},
        {"threshold": ["2 MPa*sqrt(m)", 63]},
        {"initial_crack": {"distribution": "normal", "mean": "1 cm", "std": "1 mm"}},
    ],
)
def test_the_schema_takes_units_wherever_a_case_does(keys, validator):
    tables = hullcrack.example("life").to_tables()
    tables["fatigue"] |= keys
    validator.validate(tables)
    case = hullcrack.Case.from_tables(tables)
    assert plan_reliability(case) if "initial_crack" in keys else life_points(tidied(case))


def test_the_schema_knows_every_table(validator):
    assert set(CASE_TABLES) <= set(validator.schema["properties"])


@pytest.mark.parametrize(
    "change",
    [
        {"geometry": PLATE | {"widht": 1}},
        {"geometry": PLATE | {"kind": "barge"}},
        {"geometry": PLATE | {"thickness": [12, -1]}},
        {"geometry": PLATE | {"width": "wide"}},
        {"geometry": PLATE | {"web_depth": 250}},
        {"crack": {"length": {"from": 1, "until": 2}}},
        {"crack": {"length": []}},
        {"load": {"kind": "torsion"}},
        {"loads": {}},
    ],
)
def test_the_schema_finds_mistakes(change, validator):
    case = {"geometry": PLATE, "crack": {"length": ["1 cm", 20]}}
    assert validator.is_valid(case)
    assert not validator.is_valid(case | change)
