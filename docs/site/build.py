"""Builds the manual as a site, with no network: `python3 dev.py site`.

The pages are copied, the gallery's jobs are run in the copy, and Sphinx builds from it. Any
warning fails the build.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
DOCS, ROOT = HERE.parent, HERE.parents[1]
SITE = ROOT / "build" / "site"


def copy_pages(source: Path) -> None:
    """Copy the pages and pictures to `source`, with the changelog as one of them."""
    shutil.copytree(DOCS, source, ignore=shutil.ignore_patterns("site", "*.py", "__pycache__"))
    changes = (ROOT / "CHANGELOG.md").read_text("utf-8").replace("](docs/", "](")
    (source / "CHANGELOG.md").write_text(changes, encoding="utf-8")
    for page in source.rglob("*.md"):
        text = re.sub(r"\.\./(CHANGELOG\.md)", r"\1", page.read_text("utf-8"))
        page.write_text(text, encoding="utf-8")


def clear(out: Path) -> None:
    """Remove the checkout's earlier site, whose pages may have gone since, and nothing else."""
    if out == SITE:
        shutil.rmtree(out, ignore_errors=True)
    elif out.exists() and any(out.iterdir()):
        sys.exit(f"{out} holds files already. Give --out a new or empty folder.")


def build(out: Path, *, gallery: bool = True) -> int:
    """Build the site in `out`, and return the exit status of the step that failed, or 0."""
    clear(out)
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "docs"
        copy_pages(source)
        if gallery and (status := subprocess.call([sys.executable, DOCS / "gallery.py", source])):
            return status
        sphinx = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--keep-going"]
        folders = ["--conf-dir", HERE, "--doctree-dir", Path(scratch) / "doctrees", source, out]
        return subprocess.call([*sphinx, *map(str, folders)])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 dev.py site", description=__doc__)
    parser.add_argument("--out", type=Path, default=SITE, help="a new or empty folder")
    parser.add_argument(
        "--no-gallery", action="store_true", help="keep the gallery's committed pictures: quicker"
    )
    options = parser.parse_args()
    if status := build(options.out, gallery=not options.no_gallery):
        sys.exit(status)
    print(f"Open {options.out / 'index.html'}")


if __name__ == "__main__":
    main()
