"""Every example in the manual runs, and every link leads somewhere.

The blocks of a page run in order, in one namespace, in a folder that holds the example cases.
A block whose first line is `# name.toml` or `# name.csv` is saved there under that name.
The gallery is left to the site's build, which runs it.
"""

import re
import runpy
import shlex
import sys
import tomllib
import types
from pathlib import Path

import pytest
import typer.main
from jsonschema import Draft202012Validator

import hullcrack
from hullcrack.app.cli import app
from hullcrack.app.files.case_file import as_case
from hullcrack.model.case import CASE_TABLES
from hullcrack.sweep import plan_sweep

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(<!-- not run -->\s*)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FILE_NAME = re.compile(r"# ([\w.-]+\.(?:toml|csv|py))\n")


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


@pytest.fixture(scope="module")
def validator():
    return Draft202012Validator(hullcrack.schema())


def check_case(text, validator):
    document = tomllib.loads(text)
    if document.keys() & {*CASE_TABLES}:
        validator.validate(document)
    if "geometry" in document and not document.keys() & {"fatigue", "reliability"}:
        assert plan_sweep(as_case(document)).points


def check_command_lines(text):
    """Some take minutes, so they are held to the real commands and flags, but not run."""
    commands = typer.main.get_command(app).commands
    for line in re.findall(
        r"^(?:\$ )?hullcrack ([a-z].*)", text.replace("\\\n", " "), re.MULTILINE
    ):
        name, *words = shlex.split(line, comments=True)
        flags = {flag for each in commands[name].params for flag in each.opts + each.secondary_opts}
        assert {word.split("=")[0] for word in words if word.startswith("--")} <= flags, line
        if name == "init" and words and not words[0].startswith("-"):
            assert hullcrack.example(words[0]).title


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.parent.name != "gallery"], ids=name_of
)
def test_examples_run(page, validator, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for row in hullcrack.list_examples():
        hullcrack.init(row["name"])
    script = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    text = page.read_text("utf-8")
    for block in BLOCK.finditer(text):
        skipped, language, body = block.groups()
        if named := FILE_NAME.match(body):
            Path(named[1]).write_text(body[named.end() :], encoding="utf-8")
        if language == "python":
            lines_above = "\n" * text.count("\n", 0, block.start(3))
            code = compile(lines_above + body, page, "exec")
            if not skipped:
                exec(code, vars(script))
        elif language == "toml" and not skipped:
            check_case(body, validator)
        elif language in ("sh", "bash", "console", ""):
            check_command_lines(body)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_the_generated_pages_are_up_to_date():
    for name, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert (ROOT / "docs" / "reference" / name).read_text("utf-8") == text, (
            "Run: python3 dev.py docs"
        )


def test_every_public_name_is_in_the_manual():
    page = (ROOT / "docs/reference/python.md").read_text("utf-8")
    listed = " ".join(re.findall(r"^\| (.*?) \|", page, re.MULTILINE))
    assert [name for name in hullcrack.__all__ if not re.search(rf"`{name}[`(]", listed)] == []
