"""Every benchmark, as the tables and figures of the performance page. Use an idle machine.

python benchmarks/run.py [PART...] [--rounds 3] [--save FILE] [--figures [FOLDER]]
python benchmarks/run.py --load FILE [--figures [FOLDER]]
"""

import argparse
import json
import os
import platform
from pathlib import Path

# One thread for every tool, CalculiX too; this must come before NumPy is loaded.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import crack_paths
import hull_block
import long_records
import ourselves
import races
import shell_races
import sizes
import solid_races
import variants
import workers
from timing import Verdict, print_table

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
TARGETS = {
    "plate": races.plate,
    "connection": races.connection,
    "solid": solid_races.solid,
    "stiffeners": shell_races.stiffeners,
    "large-displacements": shell_races.large_displacements,
    "free-growth": solid_races.free_growth,
    "workers": workers.workers,
    "sizes": sizes.sizes,
}
"""The parts behind the main table and the figures. `targets` names them all."""
PARTS = TARGETS | {
    "variants": variants.variants,
    "formulae": ourselves.formulae,
    "start": ourselves.start,
    "shares": ourselves.shares,
    "turning": crack_paths.turning,
    "hull": hull_block.hull,
    "records": long_records.records,
    "record-memory": long_records.record_memory,
}


def read_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(["targets", *PARTS]))
    parser.add_argument("--rounds", type=int, default=3, help="turns for each tool")
    parser.add_argument("--save", type=Path, help="keep the measurements in this new JSON file")
    parser.add_argument("--load", type=Path, help="use those, and measure only the parts named")
    parser.add_argument(
        "--figures", type=Path, nargs="?", const=FIGURES, help="by default docs/figures"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - {"targets", *PARTS}:
        parser.error(f"there is no part {', '.join(unknown)}; use targets, {', '.join(PARTS)}")
    if options.save and options.save.exists() and options.save != options.load:
        parser.error(f"{options.save} exists; name a new file, or add to it with --load")
    named = [part for name in options.parts for part in (TARGETS if name == "targets" else [name])]
    options.parts = named or ([] if options.load else list(PARTS))
    return options


def measured(name, rounds):
    """A part's verdicts and sizes, in the form in which they are saved."""
    print(f"\n## {name}", flush=True)
    found = PARTS[name](rounds)
    machine = f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    return {
        "machine": machine,
        "verdicts": [row for row in found if not isinstance(row, sizes.Size)],
        "sizes": [row for row in found if isinstance(row, sizes.Size)],
    }


def main():
    options = read_options()
    parts = json.loads(options.load.read_text()) if options.load else {}
    for name in options.parts:
        parts[name] = measured(name, options.rounds)
        if options.save:  # after each part, so that a failure loses no more than one
            options.save.write_text(json.dumps(parts, indent=1))
    print("", *dict.fromkeys(part["machine"] for part in parts.values()), sep="\n")
    verdicts = [Verdict(*row) for part in parts.values() for row in part["verdicts"]]
    rows = [(*v[:4], "" if v.factorising is None else f"{v.factorising:.0%}") for v in verdicts]
    print_table(("work", "target", "measured", "", "factorising"), rows)
    if options.figures:
        import figures  # here, or Matplotlib would count in the memory that is measured

        figures.error_against_time(verdicts, options.figures)
        models = [sizes.Size(*row) for part in parts.values() for row in part["sizes"]]
        figures.cost_against_size(models, options.figures)


if __name__ == "__main__":
    main()
