"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

DEFAULT_OUT = Path("results")

CaseFile = Annotated[
    Path, Argument(metavar="CASE", help="The case file; `hullcrack init` writes one.")
]
Out = Annotated[Path, Option("--out", "-o", metavar="DIR", help="Folder for the results.")]
Jobs = Annotated[
    int | None,
    Option(
        "--jobs",
        "-j",
        min=0,
        metavar="N",
        help="Worker processes; by default one for each core, and 0 for none.",
    ),
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Solve on this Dask scheduler.")
]
NoReport = Annotated[bool, Option("--no-report", help="Write tables only: no report, no figures.")]
Fields = Annotated[bool, Option("--fields", help="Write each solved mesh as VTU, for ParaView.")]
AllRows = Annotated[
    bool, Option("--all-rows", help="Print the table of a long sweep, not only a summary.")
]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only warnings and errors.")]
Coefficients = Annotated[
    list[Path] | None,
    Option(
        "--coefficients",
        metavar="FILE",
        help="Use a coefficients.json from `calibrate`; may be repeated.",
    ),
]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace the results of another case in the same folder.")
]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Give up on a point that takes longer."),
]
