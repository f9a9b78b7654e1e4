"""The manual's formulae for a toe crack, evaluated from their LaTeX, are those of the code."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

from hullcrack import estimators

PAGE = (Path(__file__).parents[2] / "docs" / "theory" / "toe-formulae.md").read_text("utf-8")
FUNCTIONS = {r"\exp": math.exp, r"\ln": math.log, r"\log_{10}": math.log10}
FUNCTIONS |= {r"\min": min, r"\max": max}
TOKEN = re.compile(r"[\d.]+|(?:\\[a-z]+|[A-Za-z])(?:_\{\d+\}|_\w)?|\S")
OPERATORS = {"^": "**", r"\times": "*", "{": "(", "}": ")", "[": "(", "]": ")"}
DEPTHS = [0.012, 0.04, 0.2, 0.45]
JOINT = {"thickness": 1.0, "aspect": 0.35, "footprint": 1.7}


def definitions(heading):
    """The LaTeX of each symbol that one section defines, in an equation or by a table's row."""
    section, found = PAGE.partition(f"# {heading}\n")[2].partition("\n#")[0], {}
    for block in re.findall(r"\$\$(.*?)\$\$", section, re.DOTALL):
        joined = re.sub(r"\\\\\n&\\quad|\\(?:begin|end)\{aligned\}|\\,|&", " ", block)
        found |= (map(str.strip, line.split("=")) for line in joined.split(r"\\"))
    for name, z, cells in re.findall(r"^\| \$(\S+)\$ \|(.*?)\|(.*)$", section, re.MULTILINE):
        numbers = cells.replace("\N{MINUS SIGN}", "-").replace("|", " ").split()
        found[name] = "+".join(f"({c})" + f" {z.strip(' $')}" * n for n, c in enumerate(numbers))
    return found


def printed(symbol, headings, x, angle=45.0):
    known = {"x": x, r"\alpha": 0.35, "q": 1 / 0.35, r"\ell": 1.7, r"\rho": 0.05, r"\theta": angle}
    known |= {"w": math.radians(angle), **FUNCTIONS}
    latex = {name: text for heading in headings for name, text in definitions(heading).items()}

    def value(name):
        if name in known:
            return known[name]
        code, after_a_factor = "", False
        for token in (OPERATORS.get(one, one) for one in TOKEN.findall(latex[name])):
            is_name = token[0].isalpha() or token[0] == "\\"
            is_operand = is_name or token[0].isdigit()
            code += "*" * (after_a_factor and (is_operand or token == "("))
            code += f"value({token!r})" if is_name else token
            after_a_factor = token == ")" or (is_operand and token not in FUNCTIONS)
        return eval(code, {"value": value})

    return value(symbol)


@pytest.mark.parametrize("load", ["tension", "bending"])
@pytest.mark.parametrize(
    ("sections", "options"),
    [
        (["Deepest point"], {}),
        (["Deepest point", "Other angles"], {"angle": 62.0}),
        (["Ends"], {"surface": True}),
    ],
)
def test_bowness_and_lee(sections, options, load):
    headings = [f"{section} in {load}" for section in sections]
    found = [printed("M_k", headings, x, options.get("angle", 45.0)) for x in DEPTHS]
    used = estimators.mk_bowness_lee(
        DEPTHS, **JOINT, bending=load == "bending", floor=False, **options
    )
    np.testing.assert_allclose(found, used, rtol=1e-10)


def test_brennan():
    found = [printed("Y", ["Brennan's Y"], x, 38.0) for x in DEPTHS]
    used = estimators.toe_crack_brennan(DEPTHS, **JOINT, angle=38.0, toe_radius=0.05)
    np.testing.assert_allclose(found, used, rtol=1e-10)


def test_the_factors_on_mk():
    for symbol, used in {
        "f_w": estimators.mk_angle_factor(DEPTHS, 1.0, 33.0),
        "f_t": estimators.mk_radius_factor(DEPTHS, 1.0, 0.05),
        "f_b": estimators.mk_radius_factor(DEPTHS, 1.0, 0.05, bending=True),
    }.items():
        found = [printed(symbol, ["Factors for the angle and the radius"], x, 33.0) for x in DEPTHS]
        np.testing.assert_allclose(found, used, rtol=1e-10)
