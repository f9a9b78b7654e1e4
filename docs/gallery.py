"""Run the jobs of the gallery as their pages print them, and draw their pictures afresh.

    python docs/gallery.py SOURCE_DIR [NAME...] [--update]

A page in SOURCE_DIR/gallery is the only source of its job, which runs in a folder of its own:

- A block whose first line is `# name.toml` or `# name.csv` is saved under that name.
- The Python blocks run in order, in one namespace. A warning is a failure.
- A `text` block straight after one quotes what it prints. The words must be the same, and the
  numbers within 2% or one in the last digit; `<!-- within 10% -->` on the page allows more.
- The job must save each picture that the page shows from its own folder. The first one gives
  the thumbnail.

A notebook is the source of the page of the same name, and is run by Jupyter's own kernel.
`--update` rewrites the quoted output, the outputs of a notebook, and the page made from it.
"""

import argparse
import base64
import contextlib
import io
import multiprocessing
import os
import re
import sys
import tempfile
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from decimal import Decimal
from pathlib import Path
from typing import Any

from PIL import Image, ImageOps

TOLERANCE = 0.02
"""Another version of Gmsh makes another mesh, and a draft mesh is good to about 1%."""
PICTURE_SIZE, THUMBNAIL_SIZE = (1000, 1200), (450, 300)
BLOCK = re.compile(
    r"^```(?P<language>\w*)\n(?P<body>.*?)^```\n(?:\n```text\n(?P<quoted>.*?)^```\n)?",
    re.DOTALL | re.MULTILINE,
)
FILE_NAME = re.compile(r"# ([\w.-]+\.(?:toml|csv))\n")
PICTURE = re.compile(r"!\[[^\]]*\]\(([\w.-]+\.png)\)")
WITHIN = re.compile(r"<!-- within (\d+)% -->")
NUMBER = re.compile(r"(-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)")
UPDATE = "If that is right, run `python3 dev.py docs`, and read the page's prose again."


class JobError(Exception):
    """A job did not do what its page says."""


def agrees(quoted: str, printed: str, tolerance: float = TOLERANCE) -> bool:
    """Whether two outputs have the same words and nearly the same numbers, however spaced."""
    old, new = NUMBER.split(quoted), NUMBER.split(printed)
    if [words.split() for words in old[::2]] != [words.split() for words in new[::2]]:
        return False
    for pair in zip(old[1::2], new[1::2], strict=True):
        was, now = (Decimal(number.replace(",", "")) for number in pair)
        # A fraction may be rounded either way, but a whole number may be a count.
        last_digit = min(int(was.as_tuple().exponent), int(now.as_tuple().exponent))
        rounding = Decimal(10) ** last_digit if last_digit < 0 else 0
        if abs(now - was) > max(abs(was) * Decimal(tolerance), rounding):
            return False
    return True


def check_output(old: str, new: str) -> None:
    """Hold the output in the page that a job has just made to that in the page as it was."""
    tolerance = int(within[1]) / 100 if (within := WITHIN.search(old)) else TOLERANCE
    for was, now in zip(BLOCK.finditer(old), BLOCK.finditer(new), strict=True):
        quoted, printed = was["quoted"] or "", now["quoted"] or ""
        if not agrees(quoted, printed, tolerance):
            line = old.count("\n", 0, was.start()) + 1
            raise JobError(
                f"the block at line {line} prints\n\n{printed}\n"
                f"which is not within {tolerance:.0%} of the output quoted:\n\n{quoted}\n{UPDATE}"
            )


def fenced(language: str, body: str, printed: str = "") -> str:
    """A block of Markdown, and then its output if it has any."""
    block = f"```{language}\n{body.rstrip()}\n```\n"
    lines = "\n".join(line.rstrip() for line in printed.splitlines()).strip("\n")
    return f"{block}\n```text\n{lines}\n```\n" if lines else block


def run_page(page: Path) -> str:
    """Run a page's blocks in the current folder, and return its text with what they printed."""
    text = page.read_text("utf-8")
    namespace = {"__name__": "__main__"}

    def run_block(block: re.Match[str]) -> str:
        if named := FILE_NAME.match(block["body"]):
            Path(named[1]).write_text(block["body"][named.end() :], "utf-8")
        if block["language"] != "python":
            return block[0]
        lines_above = "\n" * text.count("\n", 0, block.start("body"))
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(lines_above + block["body"], page, "exec"), namespace)
        return fenced("python", block["body"], printed.getvalue())

    with warnings.catch_warnings(record=True) as raised:
        try:
            fresh = BLOCK.sub(run_block, text)
        finally:  # or the next job would draw on this one's figures
            if pyplot := sys.modules.get("matplotlib.pyplot"):
                pyplot.close("all")
    if raised:
        raise JobError(f"it raises {raised[0].category.__name__}: {raised[0].message}")
    return fresh


def run_notebook(notebook: Any) -> None:
    """Fill in the outputs of a notebook, with a kernel of this Python in the current folder."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError

    kernel = AsyncKernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        transport="tcp" if os.name == "nt" else "ipc",
    )
    client = NotebookClient(notebook, kernel, record_timing=False, coalesce_streams=True)
    try:
        client.execute(cleanup_kc=True)
    except CellExecutionError as error:
        raise JobError(re.sub(r"\x1b\[[\d;]*m", "", str(error))) from None
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise JobError(f"it warns: {output.text}")
            if "image/png" in output.get("data", {}):
                picture = Path(f"{cell.id}.png")
                picture.write_bytes(base64.b64decode(output.data["image/png"]))
                output.data = {"image/png": base64.b64encode(reduced(picture)).decode()}


def page_of(notebook: Any, name: str) -> str:
    """A notebook as Markdown. A cell's picture is named by its id, and described by its `alt`."""
    parts = [f"<!-- Written by gallery.py from {name}. Do not edit. -->\n"]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(cell.source.rstrip() + "\n")
        elif written := re.match(r"%%writefile ([\w-]+\.(\w+))\n", cell.source):
            parts.append(fenced(written[2], f"# {written[1]}\n{cell.source[written.end() :]}"))
        else:
            shown = [output.get("data") or {"text/plain": output.text} for output in cell.outputs]
            printed = "".join(data.get("text/plain", "") for data in shown)
            parts.append(fenced("python", cell.source, printed))
            if any("image/png" in data for data in shown):
                parts.append(f"![{cell.metadata.get('alt', '')}]({cell.id}.png)\n")
    return "\n".join(parts)


def reduced(picture: Path, thumbnail: bool = False) -> bytes:
    """A picture as a PNG file that is small enough to keep in the repository."""
    with Image.open(picture) as opened:
        image = opened.convert("RGB")
    if thumbnail:
        image = ImageOps.pad(image, THUMBNAIL_SIZE, Image.Resampling.HAMMING, "white")
    image.thumbnail(PICTURE_SIZE, Image.Resampling.HAMMING)
    file = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(file, "png", optimize=True)
    return file.getvalue()


def keep_pictures(page: Path, text: str) -> None:
    """Put the pictures that a page shows beside it, from the current folder."""
    pictures = [Path(name) for name in PICTURE.findall(text)]
    if missing := [picture.name for picture in pictures if not picture.exists()]:
        raise JobError(f"it does not save {missing[0]}, which the page shows")
    for picture in pictures:
        (page.parent / picture).write_bytes(reduced(picture))
    if pictures:
        (page.parent / "thumbnails").mkdir(exist_ok=True)
        thumbnail = page.parent / "thumbnails" / f"{page.stem}.png"
        thumbnail.write_bytes(reduced(pictures[0], thumbnail=True))


def do_job(source: Path, update: bool) -> None:
    """Run a page or a notebook in the current folder, and check it or bring it up to date."""
    page = source.with_suffix(".md")
    old = page.read_text("utf-8") if page.exists() else ""
    if source == page:
        new = run_page(page)
    else:
        import nbformat

        files: Any = nbformat  # its functions have no types
        notebook = files.read(source, as_version=4)
        if not update and old != page_of(notebook, source.name):
            raise JobError(f"{page.name} was not made from it. Run `python3 dev.py docs`.")
        run_notebook(notebook)
        new = page_of(notebook, source.name)
        if update:
            source.write_text(files.writes(notebook) + "\n", "utf-8", newline="\n")
    keep_pictures(page, new)
    if update:
        page.write_text(new, "utf-8", newline="\n")
    else:
        check_output(old, new)


def outcome_of(source: Path, update: bool) -> tuple[bool, str]:
    """Do one job in a scratch folder. Return whether it passed, and its cost or what went wrong."""
    start = sum(os.times()[:4])
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        contextlib.chdir(scratch),
    ):
        os.environ["HULLCRACK_CACHE"] = str(Path(scratch, "cache"))
        os.environ["IPYTHONDIR"] = scratch
        os.environ["MPLBACKEND"] = "agg"
        try:
            do_job(source, update)
        except JobError as error:
            return False, str(error)
        except (Exception, SystemExit):  # noqa: BLE001 - whatever it is, the other jobs go on
            return False, f"it fails.\n{traceback.format_exc()}"
    return True, f"ok, {sum(os.times()[:4]) - start:.1f} processor seconds"


def jobs_in(gallery: Path) -> dict[str, Path]:
    """The source of each job, by name. Notebooks come first, since they take longest."""
    found = {path.stem: path for path in sorted(gallery.glob("*.ipynb"))}
    pages = (path for path in sorted(gallery.glob("*.md")) if path.stem not in {"index", *found})
    return found | {path.stem: path for path in pages}


def main() -> int:
    """Run the jobs that the command line names, two at once, and return the exit status."""
    parser = argparse.ArgumentParser(description="Run the gallery's jobs, and draw its pictures.")
    parser.add_argument("source", type=Path, help="the manual's folder, which holds gallery/")
    parser.add_argument("names", nargs="*", help="the jobs to run; by default all")
    parser.add_argument("--update", action="store_true", help="rewrite the quoted output")
    options = parser.parse_intermixed_args()
    gallery = options.source.resolve() / "gallery"
    if not (jobs := jobs_in(gallery)):
        parser.error(f"there are no pages in {gallery}")
    if unknown := [name for name in options.names if name not in jobs]:
        parser.error(f"there is no job '{unknown[0]}'. Choose from: {', '.join(jobs)}")
    chosen = [jobs[name] for name in dict.fromkeys(options.names or jobs)]

    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")  # further threads cost more time than they save
    failed = 0
    # A worker takes one job after another, since the imports cost as much as a small job.
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as workers:
        running = [workers.submit(outcome_of, source, options.update) for source in chosen]
        for source, job in zip(chosen, running, strict=True):
            try:
                passed, message = job.result()
            except BrokenProcessPool:
                passed, message = False, "a worker died in this job or another. Run it alone."
            failed += not passed
            stream = sys.stdout if passed else sys.stderr
            print(f"gallery/{source.name}: {message}", file=stream, flush=True)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
