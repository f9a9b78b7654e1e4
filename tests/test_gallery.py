"""The gallery's runner notices a page that is not true. The site's build runs the real ones."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

DOCS = Path(__file__).parents[1] / "docs"
RUNNER = runpy.run_path(str(DOCS / "gallery.py"))
GOOD = """# A job

![A square](square.png)

```toml
# case.toml
side = 30
```

```python
import tomllib
from PIL import Image

side = tomllib.loads(open("case.toml").read())["side"]
Image.new("RGB", (side, side), "red").save("square.png")
```

```python
print("Area:", side**2 + 0.5)
```

```text
Area: 900.5
```
"""


def run(folder, pages, *options):
    (folder / "gallery").mkdir(exist_ok=True)
    for name, text in pages.items():
        (folder / "gallery" / f"{name}.md").write_text(text, "utf-8")
    command = [sys.executable, DOCS / "gallery.py", folder, *options]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)


@pytest.mark.parametrize(
    ("quoted", "printed", "same"),
    [
        ("Y  1.50\n", "Y 1.52", True),
        ("Y 1.50", "Y 1.54", False),
        ("0.1", "0.2", True),  # either may be 0.15, rounded
        ("0.0", "-0.0", True),
        ("1.5", "-1.5", False),
        ("3 tips", "4 tips", False),
        ("999,000 cycles", "1,001,000 cycles", True),
        ("1.0e-04", "1.0e-05", False),
        ("Y 1.5", "Y NaN", False),
        ("[7.0, 12.0]", "[7.0, 12.0, 18.0]", False),
        ("fracture", "collapse", False),
    ],
)
def test_output_may_differ_by_rounding_and_by_a_mesh_but_no_more(quoted, printed, same):
    assert RUNNER["agrees"](quoted, printed) is same


def test_each_fault_is_named_and_the_other_jobs_go_on(tmp_path):
    pages = {
        "good": GOOD,
        "drifted": GOOD.replace("900.5", "950.5"),
        "allowed": GOOD.replace("900.5", "950.5") + "\n<!-- within 10% -->\n",
        "unquoted": GOOD.partition("\n```text")[0],
        "broken": GOOD.replace("side**2", "side / 0"),
        "warned": GOOD.replace("import tomllib", "import tomllib, warnings; warnings.warn('thin')"),
        "undrawn": GOOD.replace("(square.png)", "(circle.png)"),
    }
    done = run(tmp_path, pages)
    assert done.returncode == 1
    assert [line.partition(",")[0] for line in done.stdout.splitlines()] == [
        "gallery/allowed.md: ok",
        "gallery/good.md: ok",
    ]
    for expected in (
        "drifted.md: the block at line 18 prints\n\nArea: 900.5",
        "unquoted.md: the block at line 18 prints",
        'broken.md", line 19',
        "ZeroDivisionError",
        "warned.md: it raises UserWarning: thin",
        "undrawn.md: it does not save circle.png",
    ):
        assert expected in done.stderr
    assert (tmp_path / "gallery/drifted.md").read_text("utf-8") == pages["drifted"]


def test_update_rewrites_the_output_and_the_pictures_of_the_jobs_named(tmp_path):
    stale = GOOD.replace("900.5", "1")
    assert run(tmp_path, {"one": stale, "other": stale}, "one", "--update").returncode == 0
    gallery = tmp_path / "gallery"
    assert (gallery / "one.md").read_text("utf-8") == GOOD
    assert (gallery / "other.md").read_text("utf-8") == stale
    for name in ("square.png", "thumbnails/one.png"):
        with Image.open(gallery / name) as picture:
            middle = picture.width // 2, picture.height // 2
            assert picture.convert("RGB").getpixel(middle) == (255, 0, 0)


def test_a_notebook_fails_if_it_warns_or_if_its_page_is_not_its_own(tmp_path):
    nbformat = pytest.importorskip("nbformat")
    pytest.importorskip("nbclient")
    (tmp_path / "gallery").mkdir()
    cell = nbformat.v4.new_code_cell("import warnings; warnings.warn('thin')")
    notebook = nbformat.v4.new_notebook(cells=[cell])
    for name in ("warned", "edited"):
        nbformat.write(notebook, tmp_path / "gallery" / f"{name}.ipynb")
    done = run(tmp_path, {"warned": RUNNER["page_of"](notebook, "warned.ipynb"), "edited": GOOD})
    assert done.returncode == 1
    assert "edited.ipynb: edited.md was not made from it" in done.stderr
    assert "warned.ipynb: it warns" in done.stderr
    assert "UserWarning: thin" in done.stderr


def test_the_index_shows_every_job_and_the_pictures_are_small_and_in_use():
    gallery = DOCS / "gallery"
    index = (gallery / "index.md").read_text("utf-8")
    shown = set()
    for name in RUNNER["jobs_in"](gallery):
        assert f"(thumbnails/{name}.png)]({name}.md)" in index
        page = (gallery / f"{name}.md").read_text("utf-8")
        shown |= {f"thumbnails/{name}.png", *RUNNER["PICTURE"].findall(page)}
    sizes = {p.relative_to(gallery).as_posix(): p.stat().st_size for p in gallery.rglob("*.png")}
    assert set(sizes) == shown
    assert max(sizes.values()) < 80_000
