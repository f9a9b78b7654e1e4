"""Work on hullcrack from a checkout. Needs only Python 3.11 or later.

    python3 dev.py demo            sweep a crack through a stiffener connection
    python3 dev.py test [ARGS]     run the tests on every core; ARGS go to pytest
    python3 dev.py lint            check style, format and types
    python3 dev.py docs            write the pages and figures that are made from the code
    python3 dev.py oldest [ARGS]   run the tests on the oldest dependencies that are allowed
    python3 dev.py hullcrack ARGS  run the command line

Each first makes .venv, or brings it up to date.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
ON_WINDOWS = os.name == "nt"
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def call(*command: str | Path, cwd: Path = ROOT, env: dict[str, str] | None = None) -> None:
    """Run a command, and stop with its status if it fails."""
    status = subprocess.call(command, cwd=cwd, env={**os.environ, **(env or {})})
    if status:
        sys.exit(status)


def capture(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")


def read_project() -> dict[str, Any]:
    import tomllib  # not at the top, where an old Python would fail before it is told why

    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def package_files() -> list[Path]:
    folders = read_project()["tool"]["setuptools"]["package-dir"].values()
    files = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    return sorted(path for path in files if path.is_file() and "__pycache__" not in path.parts)


def make_environment(folder: Path) -> Path:
    """The Python of a virtual environment that has pip."""
    python = folder / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")
    if not python.exists() or not any(python.parent.glob("pip*")):
        print(f"Making {folder.relative_to(ROOT)}", flush=True)
        if subprocess.call([sys.executable, "-m", "venv", "--clear", folder]):
            sys.exit("Python lacks venv. On Debian or Ubuntu: sudo apt-get install -y python3-venv")
    return python


def pip_install(python: Path, *arguments: str) -> None:
    call(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments)


def set_up(*, tools: bool) -> Path:
    """Install the checkout in .venv, again if need be, and return that environment's Python."""
    python = make_environment(ROOT / ".venv")
    stamp = ROOT / ".venv" / "installed.json"
    installed = json.loads(stamp.read_text()) if stamp.exists() else {}
    # A strict editable install is a tree of links to files, so it misses new ones. On Windows
    # they are hard links, which an editor breaks when it saves.
    listing = [(str(path), ON_WINDOWS and path.stat().st_mtime) for path in package_files()]
    wanted = {
        "project": hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest(),
        "tools": tools or installed.get("tools", False),
        "files": hashlib.sha256(repr(listing).encode()).hexdigest(),
    }
    if installed != wanted or not any((ROOT / "build").glob("__editable__*")):
        print("Installing hullcrack and what it needs in .venv", flush=True)
        target = ".[dev]" if wanted["tools"] else "."
        pip_install(python, "--editable", target, "--config-settings", "editable_mode=strict")
        stamp.write_text(json.dumps(wanted))
    provide_gmsh(python)
    return python


def provide_gmsh(python: Path) -> None:
    """Install the system libraries that Gmsh lacks, or stop with the line to type."""
    load = "from hullcrack.meshing.session import load_gmsh; load_gmsh()"
    attempt = capture(python, "-c", load)
    if not attempt.returncode:
        return
    for line in re.findall(r"sudo (.*)", attempt.stderr):
        command = shlex.split(line)
        if shutil.which(command[0]):
            install_system_packages(command)
            attempt = capture(python, "-c", load)
            break
    if attempt.returncode:
        sys.exit(attempt.stderr.rpartition("SetupError: ")[2].strip())


def install_system_packages(command: list[str]) -> None:
    prefix = []
    if os.geteuid() != 0:
        if not shutil.which("sudo"):
            return
        prefix = ["sudo"] if sys.stdin.isatty() else ["sudo", "--non-interactive"]
    print(f"Gmsh needs system libraries: {shlex.join(prefix + command)}", flush=True)
    if command[0] == "apt-get":
        subprocess.call([*prefix, "apt-get", "update", "-qq"])
    subprocess.call(prefix + command, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"})


def demo(*arguments: str) -> None:
    case, out = "app/examples/connection.toml", "results/connection"
    python = set_up(tools=False)
    call(python, "-m", "hullcrack", "run", case, "--out", out, "--overwrite", *arguments)


def test(*arguments: str) -> None:
    run_tests(set_up(tools=True), *arguments)


def run_tests(python: Path, *arguments: str) -> None:
    spread = ("--numprocesses", "auto", "--dist", "worksteal")
    call(python, "-m", "pytest", "--quiet", *spread, *arguments, env=ONE_THREAD)


def lint() -> None:
    python = set_up(tools=True)
    call(python, "-m", "ruff", "check", ".")
    call(python, "-m", "ruff", "format", "--check", ".")
    targets = ("--no-namespace-packages", "--package", "hullcrack", "--module", "dev")
    types = capture(python, "-m", "mypy", *targets)
    print(types.stdout + types.stderr, end="")
    if types.returncode:
        sys.exit(types.returncode)
    # A stray folder named hullcrack would hide the package, and mypy would pass on nothing.
    expected = 1 + sum(path.suffix == ".py" for path in package_files())
    if f" {expected} source files" not in types.stdout:
        sys.exit(f"mypy should have seen {expected} files. Is every package in pyproject.toml?")


def docs(*arguments: str) -> None:
    call(set_up(tools=False), "docs/generate.py", *arguments)


def oldest(*arguments: str) -> None:
    project = read_project()["project"]
    extras = project["optional-dependencies"]
    pins = [bound.replace(">=", "==") for bound in project["dependencies"] + extras["dask"]]
    python = make_environment(ROOT / "build" / "oldest")
    shutil.rmtree(ROOT / "build" / "lib", ignore_errors=True)  # it keeps files since deleted
    pip_install(python, ".[dev]", *pins)
    provide_gmsh(python)
    run_tests(python, *arguments)


def hullcrack(*arguments: str) -> None:
    call(set_up(tools=False), "-m", "hullcrack", *arguments, cwd=Path.cwd())


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"hullcrack needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    name, *arguments = sys.argv[1:] or [""]
    tasks = {task.__name__: task for task in (demo, test, docs, oldest, hullcrack)}
    if name in tasks:
        tasks[name](*arguments)
    elif name == "lint" and not arguments:
        lint()
    else:
        print(__doc__)
        sys.exit(0 if name in ("", "-h", "--help") else 2)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
