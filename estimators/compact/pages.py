"""The manual's pages for `ligament_compact`, typeset from the sheets that give its values."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...model.arrays import Floats
from ..estimator import describe
from ..expression import Expression
from ..symbolic.latex import TypesetLine, aligned, inline, typeset
from ..symbolic.listing import Listing
from ..symbolic.nodes import Node
from ..symbolic.tracing import symbol, trace
from . import functions
from .connection import CONNECTION
from .flat import PLATE, STEPPED_PLATE
from .sheet import FormulaSheet, Passage
from .tee import TEE

_Numbers = Mapping[str, float]
_NOTICE = "<!-- Written from the code by estimators/compact/pages.py. Do not edit. -->"


@dataclass(frozen=True, eq=False)
class Page:
    """A body's sheet, and what its page says beside it."""

    kind: str
    title: str
    scope: str
    sheet: FormulaSheet
    function: Callable[..., Floats]
    examples: Mapping[str, Sequence[float]]
    """By title, the values of the sheet's inputs."""


_STEEL = "Poisson's ratio is 0.28 to 0.32."
PAGES = (
    Page(
        "plate",
        "a plate",
        "An edge crack in a flat plate.",
        PLATE,
        functions.ligament_compact_plate,
        {"A short plate in tension": (150, 500, 750, 0)},
    ),
    Page(
        "stepped-plate",
        "a stepped plate",
        f"An edge crack that meets a change of thickness. {_STEEL}",
        STEPPED_PLATE,
        functions.ligament_compact_stepped_plate,
        {
            "Before the step, in tension": (200, 500, 1000, 12, 250, 24, 0),
            "Beyond the step, in bending": (300, 500, 1000, 12, 250, 24, 1),
        },
    ),
    Page(
        "tee",
        "a T section",
        "A crack that runs down the web of a T and then both ways across its plate. In the plate, "
        f"Y is the membrane part alone, and the bending part is far larger. {_STEEL}",
        TEE,
        functions.ligament_compact_tee,
        {
            "In the web, in bending": (150, 250, 12, 720, 15, 2000, 1),
            "In the plate, in tension": (350, 250, 12, 720, 15, 2000, 0),
        },
    ),
    Page(
        "connection",
        "a connection",
        "The tip in the web of a stiffener that is cracked at the toe of a flat bar. The flange is "
        "an angle, cracked as far as the web. It and the bar are as thick as the web, and there is "
        f"no bracket or frame. {_STEEL}",
        CONNECTION,
        functions.ligament_compact_connection,
        {
            "Three stiffeners, flange uncut": (
                60,
                250,
                12,
                720,
                12,
                90,
                3,
                600,
                300,
                1000,
                1000,
                0,
            ),
            "One stiffener, flange severed": (
                150,
                250,
                12,
                720,
                12,
                90,
                1,
                600,
                300,
                1000,
                1000,
                0,
            ),
        },
    ),
)


def pages(numbers: _Numbers | None = None) -> dict[str, str]:
    """The text of each page by its file's name, with these fitted numbers or the shipped ones."""
    texts = {}
    for page in PAGES:
        blocks = _blocks(page, page.sheet.shipped() | dict(numbers or {}))
        texts[f"compact-{page.kind}.md"] = "\n\n".join([_NOTICE, *blocks]) + "\n"
    return texts


def _blocks(page: Page, numbers: _Numbers) -> Iterator[str]:
    sheet = page.sheet
    yield f"# The compact formula for {page.title}"
    yield _wrapped(
        f"{page.scope} This is `ligament_compact` in full, with its {len(sheet.start)} fitted "
        r"numbers. It gives $Y = K/(\sigma\sqrt{\pi a})$ for ends that are free to rotate, where "
        r"$\sigma$ is the nominal stress at the crack's mouth. Work through the equations in "
        "order; the worked examples give every step, to check against. The thesis is that of Liu "
        "(2021). The method and its errors are described under "
        "[the fitted methods](../theory/fitted-methods.md#errors-of-ligament_compact)."
    )
    yield _wrapped(f"**Range**: {describe(page.function).valid.words}.")
    meanings = {name: f"`{name}`" for name in sheet.inputs} | {
        "crack_length": "the crack's length",
        "bending": "0 for tension and 1 for bending. For both at once, add their two K",
    }
    rows = (f"| ${_symbol(sheet.inputs[name])}$ | {text} |" for name, text in meanings.items())
    yield "\n".join(["| symbol | meaning |", "|---|---|", *rows])
    yield _wrapped(
        f"The keys are those of the [`{page.kind}` geometry](geometries.md#{page.kind}), in any "
        "one unit of length."
    )
    yield "## The formula"
    for part in sheet.parts:
        yield from _part(sheet, part, numbers)
    for title, values in page.examples.items():
        yield f"## Worked example: {title[0].lower()}{title[1:]}"
        yield from _example(sheet, dict(zip(sheet.inputs, values, strict=True)), numbers)
    yield "## The fitted numbers"
    yield _wrapped(
        f"In the order of their appearance, under the names by which `{page.function.__name__}` "
        "takes them and `hullcrack calibrate` refits them:"
    )
    yield _wrapped(", ".join(f"`{name}={numbers[name]:g}`" for name in sheet.start) + ".")


def _part(sheet: FormulaSheet, part: Passage, numbers: _Numbers) -> Iterator[str]:
    yield f"### {part.title}"
    scope = [f"For ${letter} = {', '.join(values)}$." for letter, values in part.each.items()]
    if part.when:
        condition = Expression(part.when)
        symbols = {name: _symbol(name) for name in condition.names}
        scope.insert(0, f"Only if ${inline(_node(condition, numbers), symbols)}$.")
    if words := " ".join([*scope, part.words]).strip():
        yield _wrapped(words)
    lines: list[TypesetLine] = []
    for name, expression, _ in (one for one in sheet.equations if one.part is part):
        node = _node(expression, numbers)
        symbols = {one: _symbol(one) for one in (name, *node.names("input"))}
        lines += typeset(Listing(node, {node: name}, numbers), symbols)
    yield f"$$\n{aligned(lines)}\n$$"


def _example(sheet: FormulaSheet, arguments: _Numbers, numbers: _Numbers) -> Iterator[str]:
    steps = sheet.steps(arguments, numbers)

    def listed(names: Sequence[str]) -> str:
        return ", ".join(f"${_symbol(name)}$ = {float(steps[name]) + 0:.5g}" for name in names)

    rows = ["| part | values |", "|---|---|", f"| Given | {listed([*sheet.inputs.values()])} |"]
    for part in sheet.parts:
        names = [name for name in sheet.steps_of(part) if name in steps]
        if names and (not part.when or Expression(part.when)(**steps)):
            rows.append(f"| {part.title} | {listed(names)} |")
    yield "\n".join(rows)
    yield f"So Y = {float(steps['Y']):#.4g}."


def _node(expression: Expression, numbers: _Numbers) -> Node:
    kinds = {name: "coefficient" if name in numbers else "input" for name in expression.names}
    return trace(expression, {name: symbol(name, kind) for name, kind in kinds.items()})


def _symbol(name: str) -> str:
    """Such as y_{m,1} for y_m_1. A name of several letters is Greek."""
    letter, *subscripts = name.split("_")
    letter = f"\\{letter}" if len(letter) > 1 else letter
    return f"{letter}_{{{','.join(subscripts)}}}" if subscripts else letter


def _wrapped(text: str) -> str:
    """Lines of the manual's width, which never break within mathematics or a link."""
    joined = re.sub(r"\$.*?\$|\[.*?\]", lambda found: found[0].replace(" ", "\0"), text)
    return textwrap.fill(joined, 100, break_long_words=False, break_on_hyphens=False).replace(
        "\0", " "
    )
