"""The manual's list of methods is complete, and the table that it prints is the code's."""

import re
from pathlib import Path

import numpy as np

from hullcrack import estimators
from hullcrack.estimators.catalogue import method_names

DOCS = Path(__file__).parents[2] / "docs"


def test_every_method_and_function_is_listed():
    text = "".join(
        (DOCS / "reference" / name).read_text("utf-8") for name in ("methods.md", "welds.md")
    )
    assert [
        name for name in (*method_names(), *estimators.__all__) if f"`{name}`" not in text
    ] == []


def test_the_table_for_plate_bending_is_printed_as_it_is_used():
    text = (DOCS / "theory" / "simplified-methods.md").read_text("utf-8")
    section = text.partition("## Plate bending")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| ([\d. |]+) \|$", section, re.MULTILINE)
    table = np.array([row.split(" | ") for row in rows], dtype=float)
    found = estimators.reissner_bending(table[:, :1], 1.0, [0, 0.3, 0.5])
    np.testing.assert_allclose(found, table[:, 1:], rtol=1e-12)
