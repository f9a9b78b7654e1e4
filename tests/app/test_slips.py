"""A slip in any key of any table gets a message that names the key and says what to do."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

import hullcrack
from hullcrack import InputError
from hullcrack.app import case_tables
from hullcrack.app.api.schema import describe_tables
from hullcrack.model.case import plain_key
from hullcrack.model.errors import suggest
from hullcrack.model.slips import explain
from hullcrack.model.units import dimension_of
from hullcrack.model.unknown_keys import table_type


def with_inner(table, owner):
    yield table, owner
    for name, field in owner.model_fields.items():
        if inner := table_type(field.annotation):
            yield from with_inner(f"{table}.{name}", inner)


OWNERS = {owner: table for outer in case_tables() for table, owner in with_inner(*outer)}
KEYS = [(owner, name) for owner in OWNERS for name in owner.model_fields]
WRONG = ["abc", "3 kg", -1e9, 2.5, True, [1, "a"], [[1, 2], [3]], {"zz": 1}, [{"zz": 1}]]
PYTHON = re.compile(r"\b(valid|tuple|dict|dictionary|instance|string|boolean|integer|Input)\b")


def refusal(owner, name, value):
    """What is said of this one key, whatever else the table lacks."""
    try:
        owner.model_validate({name: value})
    except ValidationError as error:
        if own := [one for one in error.errors() if one["loc"][:1] == (name,)]:
            return explain(owner, OWNERS[owner], own)
        of_table = explain(owner, OWNERS[owner], error.errors())
        if of_table.key.startswith(f"{OWNERS[owner]}.{name}"):
            return of_table
    return None


def test_a_wrong_value_is_refused_in_the_words_of_a_case_file():
    for owner, name in KEYS:
        errors = [error for value in WRONG if (error := refusal(owner, name, value))]
        assert errors, name
        for error in errors:
            assert re.fullmatch(rf"{OWNERS[owner]}\.{name}(\.\d+|\.zz)*", error.key), error
            assert error.remedy and not PYTHON.search(str(error).partition("Meaning")[0]), error


def test_a_wrong_unit_is_met_with_the_right_ones():
    measured = [(o, name, d) for o, name in KEYS if (d := dimension_of(o.model_fields[name]))]
    assert len(measured) > 200
    point, line = ["3 kg"] * 2, [["3 kg"] * 2] * 2
    for owner, name, dimension in measured:
        said = [str(refusal(owner, name, one)) for one in ("3 kg", point, line, [line])]
        is_table = table_type(owner.model_fields[name].annotation)
        assert is_table or any(f"Use one of {dimension.unit}" in text for text in said), name


@settings(max_examples=100)
@given(st.sampled_from([key for key in KEYS if len(key[1]) > 4]), st.integers(0, 99), st.booleans())
def test_a_misspelt_key_is_met_with_the_right_one(key, at, is_doubled):
    owner, name = key
    at %= len(name)
    slip = name[:at] + name[at] * (2 * is_doubled) + name[at + 1 :]
    if plain_key(slip.replace("_", " ")) not in owner.model_fields:
        said = str(refusal(owner, slip, 1))
        assert re.search(rf"\b{name}\b", said.partition("unknown key")[2])
        assert said.count(",") < 16


def test_a_misspelt_choice_is_met_with_the_right_one():
    definitions = describe_tables()
    for owner, name in KEYS:
        for word in definitions[owner.__name__]["properties"][name].get("enum", ()):
            if len(str(word)) > 3:
                assert f"Did you mean '{word}'" in str(refusal(owner, name, word + word[-1]))


def test_a_key_in_the_wrong_table_is_sent_to_its_own():
    tables = dict(case_tables())
    sweep = tables.pop("sweep")
    for table, owner in tables.items():
        for name in owner.model_fields.keys() - sweep.model_fields.keys() - {"kind"}:
            assert f"[{table}]" in refusal(sweep, name, 1).remedy, name


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fatigue.stres_range": 1}, "Did you mean 'stress_range'"),
        ({"fatigue.xyzzy": 1}, "The nearest are"),
        ({"fatigue.R": 0}, "Did you mean 'stress_ratio'"),
        ({"fatigue.stress_amplitude": 30}, "twice the amplitude"),
        ({"load.stress": -100}, "parts = { tension = -100 }"),
        ({"fatigue.toughness": 99}, "'fracture_toughness'? Move it to [material]"),
        ({"fatigue.curve": "dnv-d"}, "Move it to [fatigue.sn]"),
        ({"fatigue.sn": {"curve": "dnv-d", "m": 3, "law": "paris"}}, "Move it to [fatigue]."),
        ({"load.initial_crack": 1}, "Move it to [fatigue]."),
        ({"stress": 1}, "Move it to [load]."),
        ({"fatigue.coating_life": "5 years"}, "bare number"),
        ({"fatigue.blocks": [{"max_stress": 1}]}, "fatigue.blocks.0.cycles: this key is missing"),
        ({"geometry.thickness": None}, "Meaning (mm): Thickness"),
    ],
    ids=str,
)
def test_a_slip_in_a_long_table_gets_a_short_answer(changes, words):
    with pytest.raises(InputError) as caught:
        hullcrack.assess_life(hullcrack.example("life").with_values(changes))
    assert words in str(caught.value)
    assert len(str(caught.value)) < 200


def test_few_choices_are_all_listed_and_many_are_not():
    assert suggest("bet", ["alpha", "beta"]) == "Did you mean 'beta'? The choices are alpha, beta"
    many = [f"gauge {number}" for number in range(200)]
    assert suggest("guage 117", many).startswith("Did you mean 'gauge 117'")
    assert len(suggest("guage 117", many)) < 100
    assert suggest("?", many).endswith("or of 150 more")


def test_every_key_has_a_description_that_stands_alone():
    """An editor shows it, and an error quotes it, with no other key beside it."""
    leaning = re.compile(r"(Of|Its|In its place|The same (?:for|at|in|on)|That|And|Such as) ")
    for table, definition in describe_tables().items():
        for name, schema in definition.get("properties", {}).items():
            text = schema.get("description", "")
            assert name == "kind" or (text and not leaning.match(text)), (table, name)
