"""Users' expressions: arithmetic is done right, and nothing else is done at all."""

import math

import numpy as np
import pytest

from hullcrack.estimators.expression import FUNCTIONS, MAX_CHARACTERS, MAX_DEPTH, Expression
from hullcrack.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * x^2", 19),
        ("-x**2", -9),
        ("2^x^2", 512),
        ("x / 2 - 1e-1", 1.4),
        ("sec(pi / x)", 2),
        ("where(x < 4, min(x, 1), max(x, 5))", 1),
        ("(x >= 3) + (x > 2) - (x <= 1)", 2),
        ("  x\n  \N{MINUS SIGN} 1", 2),
        ("abs(1 - x)", 2),
        ("9^9^9^9", math.inf),
    ],
)
def test_arithmetic(text, expected):
    assert Expression(text)(x=3) == pytest.approx(expected)


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if hasattr(math, name)])
def test_functions_are_those_of_the_standard_library(name):
    assert Expression(f"{name}(x)")(x=0.3) == pytest.approx(getattr(math, name)(0.3))


def test_names_come_in_order_and_values_broadcast():
    expression = Expression("c0 + c1 * sqrt(a / width) + pi * c0")
    assert expression.names == ("c0", "c1", "a", "width")
    assert expression(c0=0, c1=2, a=np.array([[1], [4]]), width=[1, 4]).tolist() == [[2, 1], [4, 2]]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "__import__('os')",
        "x.real",
        "x[0]",
        "'text'",
        "lambda: 1",
        "[x for x in y]",
        "(y := 1)",
        "x if x else 1",
        "0 < x < 1",
        "x % 2",
        "True",
        "1j",
        "1e999",
        "9" * 400,
        "2x",
        "x # + 1",
        "x\0",
        "sqrt",
        "sqrt(x, 2)",
        "sqrt(x=1)",
        "sqrt(*x)",
        "sqrt(x)(x)",
        "(" * 1000 + "x" + ")" * 1000,
        "-" * 9000 + "x",
        "+".join("x" * (MAX_DEPTH + 1)),
        "x" * (MAX_CHARACTERS + 1),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_anything_else_is_refused_by_key(text):
    with pytest.raises(InputError) as refusal:
        Expression(text, "calibrate.expression")
    assert refusal.value.key == "calibrate.expression"


def test_the_deepest_expression_allowed_can_be_evaluated():
    assert Expression("+".join("x" * MAX_DEPTH))(x=1) == MAX_DEPTH


def test_a_misspelt_function_names_the_right_one():
    with pytest.raises(InputError, match="Did you mean 'sqrt'"):
        Expression("sqr(x)")
