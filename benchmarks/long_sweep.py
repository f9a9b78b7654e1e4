"""A long plate sweep through the command line: is it flat, does it scale, does it survive kills?

python benchmarks/long_sweep.py [--points 10000] [--accuracy draft] [--speed-up]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import hullcrack

CASE = """
[geometry]
kind = "plate"
width = {{ from = 400, to = 900, count = {widths} }}
length = 2000
thickness = 12

[crack]
length = {{ from = 10, to = 350, count = 50 }}

[load]
kind = ["tension", "bending"]

[analysis]
accuracy = "{accuracy}"
"""
POINTS_A_WIDTH = 100


@dataclass(frozen=True)
class Cost:
    """Seconds, and peak resident megabytes, of one command."""

    wall: float
    cpu: float
    parent: float
    worker: float


def stored_points(out: Path) -> int:
    return sum(path.read_bytes().count(b"\n") for path in out.glob("points-*/*.jsonl"))


def sweep(case: Path, out: Path, jobs: int = 1, kill_at: int | None = None) -> Cost:
    command = [sys.executable, "-m", "hullcrack", "run", str(case), "--out", str(out)]
    started = time.perf_counter()
    process = subprocess.Popen([*command, "--jobs", str(jobs), "--no-report", "--quiet"])
    parent = psutil.Process(process.pid)
    cpu: dict[int, float] = {}
    peak: dict[int, float] = {}
    while process.poll() is None:
        with suppress(psutil.Error):
            for each in (parent, *parent.children()):
                peak[each.pid] = max(peak.get(each.pid, 0), each.memory_info().rss / 1e6)
                cpu[each.pid] = sum(each.cpu_times()[:2])
        if kill_at is not None and stored_points(out) >= kill_at:
            process.kill()
        time.sleep(0.05)
    if kill_at is None and process.returncode:
        raise SystemExit(f"The sweep ended with status {process.returncode}")
    wall = time.perf_counter() - started
    return Cost(wall, sum(cpu.values()), peak.pop(process.pid), max(peak.values(), default=0))


def numbers(out: Path) -> dict[str, object]:
    columns = hullcrack.load_results(out).sweep.table.columns
    return {name: cells for name, cells in columns.items() if name != "seconds"}


def measure(folder: Path, points: int, accuracy: str, *, speed_up: bool) -> bool:
    print("points  CPU ms a point  parent MB  worker MB")
    for count in (points // 10, points):
        case, unbroken = folder / f"{count}.toml", folder / str(count)
        case.write_text(CASE.format(widths=count // POINTS_A_WIDTH, accuracy=accuracy))
        cost = sweep(case, unbroken)
        print(f"{count:6}{1e3 * cost.cpu / count:16.2f}{cost.parent:11.0f}{cost.worker:11.0f}")
    if speed_up:
        ratio = cost.wall / sweep(case, folder / "two", jobs=2).wall
        print(f"Two workers are {ratio:.2f} times as fast as one")
    broken = folder / "broken"
    for kill_at in (points // 3, 2 * points // 3):
        sweep(case, broken, jobs=2, kill_at=kill_at)
        print(f"Killed with {stored_points(broken)} points stored")
    sweep(case, broken, jobs=2)
    same = numbers(broken) == numbers(unbroken)
    print(f"Resumed: {stored_points(broken)} points stored in all; equal to the last digit: {same}")
    return same


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10_000, help="a multiple of 1000, from 2000")
    parser.add_argument("--accuracy", default="draft")
    parser.add_argument("--speed-up", action="store_true", help="time two workers against one")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        same = measure(Path(folder), options.points, options.accuracy, speed_up=options.speed_up)
    sys.exit(not same)


if __name__ == "__main__":
    main()
