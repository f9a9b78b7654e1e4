"""check_contents.py WHEEL SDIST: both hold all of the package that git tracks, and no more."""

import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ONLY_IN_THE_SDIST = {
    *("CHANGELOG.md", "CITATION.cff", "LICENSE", "README.md"),
    *("MANIFEST.in", "PKG-INFO", "pyproject.toml", "setup.cfg", "setup.py"),
}


def package_files() -> set[str]:
    layers = [path.parent.name for path in ROOT.glob("*/__init__.py")]
    command = ["git", "ls-files", "--", *layers, "_*.py", "py.typed"]
    return set(subprocess.check_output(command, cwd=ROOT, encoding="utf-8").splitlines())


def differences(archive: str, names: list[str], wanted: set[str]) -> list[str]:
    """The names are compared without their top folder, and without the folders of metadata."""
    held = {name.partition("/")[2] for name in names if "-info/" not in name}
    missing = [f"{archive} lacks {name}" for name in sorted(wanted - held)]
    return missing + [f"{archive} should not hold {name}" for name in sorted(held - wanted)]


def main(wheel: str, sdist: str) -> None:
    wanted = package_files()
    with zipfile.ZipFile(wheel) as archive:
        faults = differences("The wheel", archive.namelist(), wanted)
    with tarfile.open(sdist) as archive:
        names = [member.name for member in archive if member.isfile()]
    faults += differences("The source archive", names, wanted | ONLY_IN_THE_SDIST)
    if faults:
        sys.exit("\n".join(faults))
    print(f"Both packages hold the {len(wanted)} files of hullcrack.")


if __name__ == "__main__":
    main(*sys.argv[1:])
