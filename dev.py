"""Work on hullcrack from a checkout. Needs only Python 3.11 or later.

    python3 dev.py demo            sweep a crack through a stiffener connection
    python3 dev.py test [ARGS]     run the tests on every core; ARGS go to pytest
    python3 dev.py lint            check style, format and types
    python3 dev.py docs            write the pages and figures that are made from the code
    python3 dev.py site [ARGS]     build the manual as a site in build/site, running its gallery
    python3 dev.py oldest [ARGS]   run the tests on the oldest dependencies that are allowed
    python3 dev.py wheel           build the packages in dist/, and try them outside the checkout
    python3 dev.py hullcrack ARGS  run the command line

Each first makes the environment that it needs, usually .venv, or brings it up to date.
"""

from __future__ import annotations

import hashlib
import json
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
ON_WINDOWS = os.name == "nt"
GMSH_HAS_A_WHEEL = platform.machine() == "x86_64" or sys.platform in ("darwin", "win32")
EXTRAS_OF_DEVELOPERS = ("dev", "docs")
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


def source_paths() -> list[Path]:
    """The files and folders at the root that mypy checks."""
    packages = (path.parent for path in ROOT.glob("*/__init__.py"))
    return [*sorted(packages), ROOT / "__init__.py", ROOT / "__main__.py", ROOT / "dev.py"]


def make_environment(folder: Path) -> Path:
    """The Python of a virtual environment that has pip."""
    python = folder / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")
    if not python.exists() or not any(python.parent.glob("pip*")):
        print(f"Making {folder}", flush=True)
        system_gmsh = [] if GMSH_HAS_A_WHEEL else ["--system-site-packages"]
        if subprocess.call([sys.executable, "-m", "venv", "--clear", *system_gmsh, folder]):
            sys.exit("Python lacks venv. On Debian or Ubuntu: sudo apt-get install -y python3-venv")
    return python


def pip_install(python: Path, *arguments: str) -> None:
    call(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments)


def set_up(*, tools: bool, meshes: bool = True) -> Path:
    """Install the checkout in .venv, again if need be, and return that environment's Python."""
    python = make_environment(ROOT / ".venv")
    stamp = ROOT / ".venv" / "installed.json"
    installed = json.loads(stamp.read_text()) if stamp.exists() else {}
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "setup.py"))
    wanted = {
        "project": hashlib.sha256(recipe).hexdigest(),
        "tools": tools or installed.get("tools", False),
        "folder": str(ROOT),
    }
    if installed != wanted:
        print("Installing hullcrack and what it needs in .venv", flush=True)
        pip_install(python, "--editable", ".[dev]" if wanted["tools"] else ".")
        stamp.write_text(json.dumps(wanted))
    provide_gmsh(python, required=meshes)
    return python


def provide_gmsh(python: Path, *, required: bool = True) -> None:
    """Install the system libraries that Gmsh lacks, or stop with the line to type.

    Where Gmsh has no wheel the user chooses its source, and a task that can do without goes on.
    """
    if not GMSH_HAS_A_WHEEL and not required:
        return
    load = "from hullcrack.meshing.session import load_gmsh; load_gmsh()"
    attempt = capture(python, "-c", load)
    if not attempt.returncode:
        return
    for line in re.findall(r"sudo (.*)", attempt.stderr) if GMSH_HAS_A_WHEEL else ():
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
    case, out = "app/examples/straightening.toml", "results/connection"
    python = set_up(tools=False)
    call(python, "-m", "hullcrack", "run", case, "--out", out, "--overwrite", *arguments)


def test(*arguments: str) -> None:
    run_tests(set_up(tools=True, meshes=not arguments), *arguments)


def run_tests(python: Path, *arguments: str) -> None:
    spread = ("--numprocesses", "auto", "--dist", "worksteal")
    call(python, "-m", "pytest", "--quiet", *spread, *arguments, env=ONE_THREAD)


def lint() -> None:
    python = set_up(tools=True, meshes=False)
    call(python, "-m", "ruff", "check", ".")
    call(python, "-m", "ruff", "format", "--check", ".")
    if ROOT.name.isidentifier():
        call(python, "-m", "mypy", *source_paths())
        return
    # mypy names the package after its folder, and refuses a name such as "hullcrack-main".
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch) / "hullcrack"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "results"))
        call(python, "-m", "mypy", *(path.name for path in source_paths()), cwd=copy)


def docs(*jobs: str) -> None:
    python = set_up(tools=True)
    call(python, "docs/generate.py")
    call(python, "docs/draw_figures.py")
    call(python, "docs/gallery.py", "docs", "--update", *jobs, env=ONE_THREAD)


def site(*arguments: str) -> None:
    builder = ROOT / "docs" / "site" / "build.py"
    call(set_up(tools=True), builder, *arguments, cwd=Path.cwd(), env=ONE_THREAD)


def lower_bounds() -> list[str]:
    """Every requirement that a user can meet, pinned to its oldest version."""
    project = read_project()["project"]
    bounds = list(project["dependencies"])
    for extra, own in project["optional-dependencies"].items():
        if extra not in EXTRAS_OF_DEVELOPERS:
            bounds += own
    return [bound.replace(">=", "==") for bound in bounds]


def oldest(*arguments: str) -> None:
    python = make_environment(ROOT / "build" / "oldest")
    shutil.rmtree(ROOT / "build" / "lib", ignore_errors=True)  # it keeps files since deleted
    pip_install(python, ".[dev]", *lower_bounds())
    provide_gmsh(python)
    run_tests(python, *arguments)


def wheel() -> None:
    """The wheel is built from the source archive, and the git URL gives the last commit."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        builder = make_environment(ROOT / "build" / "packaging")
        pip_install(builder, "--upgrade", "build", "twine")
        shutil.rmtree(ROOT / "hullcrack.egg-info", ignore_errors=True)  # it lists old files again
        call(builder, "-m", "build", "--quiet", "--outdir", scratch, ROOT, cwd=scratch)
        packages = [next(scratch.glob(pattern)) for pattern in ("*.whl", "*.tar.gz")]
        call(builder, "-m", "twine", "check", "--strict", *packages)
        call(builder, ROOT / ".ci" / "check_contents.py", *packages)
        for label, source in (("wheel", str(packages[0])), ("git", f"git+{ROOT.as_uri()}")):
            python = make_environment(scratch / label)
            pip_install(python, "--no-compile", source)
            provide_gmsh(python, required=False)
            call(python, "-I", ROOT / ".ci" / "try_installed.py", cwd=scratch / label)
        (ROOT / "dist").mkdir(exist_ok=True)
        for package in packages:
            print(f"Built {shutil.copy(package, ROOT / 'dist')}")


def hullcrack(*arguments: str) -> None:
    call(set_up(tools=False, meshes=False), "-m", "hullcrack", *arguments, cwd=Path.cwd())


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"hullcrack needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    name, *arguments = sys.argv[1:] or [""]
    tasks = {task.__name__: task for task in (demo, test, docs, site, oldest, hullcrack)}
    plain_tasks = {task.__name__: task for task in (lint, wheel)}
    if name in tasks:
        tasks[name](*arguments)
    elif name in plain_tasks and not arguments:
        plain_tasks[name]()
    else:
        print(__doc__)
        sys.exit(0 if name in ("", "-h", "--help") else 2)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
