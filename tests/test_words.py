"""The manual, the help and the schema keep to the words of the glossary."""

import re
from pathlib import Path

import pytest
import typer.main
from typer.testing import CliRunner

from hullcrack.app.api.schema import describe_tables
from hullcrack.app.cli import app

ROOT = Path(__file__).parents[1]
SAY_INSTEAD = {
    r"(?<!degree of )(?<!degrees of )\bfreedoms?\b": "degree of freedom",
    r"(?<!rigid-body )(?<!ship )\bmotions?\b": "displacement",
    r"\bfloating (?:support|edge|end|line|DOF)": "coupled",
    r"\bheld (?:DOF|degree|support|edge|end|node|against|at (?:zero|both))": "fixed",
    r"\b(?:DOFs?|supports?|edges?|ends?|nodes?) (?:is|are) held\b(?! out)": "fixed",
    r"\b(?:its|their|the) give\b": "compliance",
    r"\bestimators?\b": "simplified method",
    r"\bcautions?\b|\bin doubt\b": "warning",
    r"\blips?\b": "crack face",
    r"\bbeta factor": "geometry factor",
    r"\b(?:problem|job) file": "case",
    r"\bintact (?:body|structure)": "uncracked",
}
NOT_PROSE = re.compile(
    r"<!--.*?-->|```.*?```|`[^`]*`|\$\$.*?\$\$|\]\([^)]*\)|\n## References\n.*", re.DOTALL
)
COMMANDS = typer.main.get_command(app).commands


def synonyms_in(text):
    prose = " ".join(NOT_PROSE.sub(" ", text).split())
    return [
        f"'{prose[max(found.start() - 25, 0) : found.end() + 15]}': say {word}"
        for pattern, word in SAY_INSTEAD.items()
        for found in re.finditer(pattern, prose, re.IGNORECASE)
    ]


def help_of(*command):
    return CliRunner().invoke(app, [*command, "--help"], terminal_width=60).stdout


def test_a_synonym_is_noticed_in_prose_and_not_in_code():
    assert len(synonyms_in("The held\nedge has six freedoms, and a floating support.")) == 3
    assert not synonyms_in("`estimators`, degrees of\nfreedom, rigid-body motion, points held out")


def test_the_manual_keeps_to_the_glossary():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    found = {str(page.relative_to(ROOT)): synonyms_in(page.read_text("utf-8")) for page in pages}
    assert {page: words for page, words in found.items() if words} == {}


def test_help_keys_and_examples_keep_to_the_glossary():
    texts = [help_of(name) for name in COMMANDS]
    for table in describe_tables().values():
        parts = [table, *table.get("properties", {}).values()]
        texts += [part.get("description", "") for part in parts]
    texts += [path.read_text("utf-8") for path in (ROOT / "app" / "examples").glob("*.toml")]
    assert [found for text in texts for found in synonyms_in(text)] == []


def test_the_list_of_commands_is_not_cut_short_in_a_narrow_window():
    assert "..." not in help_of().partition("Commands:")[2]


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_has_help_and_is_in_the_manual(name):
    page = (ROOT / "docs" / "reference" / "commands.md").read_text("utf-8")
    assert f"`hullcrack {name}" in page
    for parameter in COMMANDS[name].params:
        assert parameter.help.endswith("."), parameter.name
        assert all(f"`{flag}" in page for flag in parameter.opts if flag.startswith("-"))


def test_the_keys_in_the_glossary_exist():
    keys = {name for table in describe_tables().values() for name in table.get("properties", {})}
    page = (ROOT / "docs" / "reference" / "glossary.md").read_text("utf-8")
    tables = "geometry|crack|load|material|analysis|fatigue|reliability|calibrate"
    named = set(re.findall(rf"`(?:{tables})\.(\w+)", page))
    assert len(named) > 20
    assert named <= keys
