"""The command line: gathers the commands, and turns their errors into messages and exit codes."""

import warnings
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from ..model.errors import AnalysisError, HullcrackError, InputError, InputWarning, RangeWarning
from .commands.calibrate import calibrate
from .commands.charts import beta, chart, sensitivity
from .commands.compare import compare
from .commands.estimate import estimate
from .commands.export import export
from .commands.init import init
from .commands.inspect import inspect
from .commands.life import life
from .commands.reliability import reliability
from .commands.run import run
from .commands.schema import schema
from .commands.terminal import (
    BAD_INPUT,
    FELL_SHORT,
    INTERRUPTED,
    complain,
    printing_notes,
    tolerate_any_encoding,
    warn,
)
from .commands.validate import validate

COMMANDS = (
    init,
    inspect,
    run,
    estimate,
    sensitivity,
    chart,
    beta,
    validate,
    calibrate,
    life,
    reliability,
    compare,
    export,
    schema,
)

app = typer.Typer(
    name="hullcrack",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from .. import __version__

        typer.echo(f"hullcrack {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Stress intensity factors, fatigue life and reliability of cracked ship structure.

    Start with `hullcrack init`, which lists the example cases. `hullcrack COMMAND --help` lists a
    command's options.

    Exit status: 0 done; 1 a point failed or a check fell short; 2 bad input.
    """


def _locate(error: InputError, arguments: dict[str, Any]) -> str:
    """The message, led by the case file unless the fault lies in an option or another file."""
    from ..model.case import CASE_TABLES

    if error.key in arguments and error.key != "case":
        return f"--{error.key.replace('_', '-')}{str(error).removeprefix(error.key)}"
    case = arguments.get("case")
    in_case = not error.key or error.key.isidentifier() or error.key.split(".")[0] in CASE_TABLES
    named = case is None or error.key.startswith(str(case))
    return f"{case}: {error}" if in_case and not named else str(error)


def _with_plain_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command, so that errors become messages and exit codes, and not tracebacks."""

    @wraps(command)
    def guarded(**arguments: Any) -> None:
        tolerate_any_encoding()
        try:
            with warnings.catch_warnings(), printing_notes(arguments.get("quiet", False)):
                warnings.simplefilter("default", InputWarning)
                warnings.simplefilter("default", RangeWarning)
                warnings.showwarning = lambda message, *_, **__: warn(str(message))
                return command(**arguments)
        except InputError as error:
            message, status = _locate(error, arguments), BAD_INPUT
        except AnalysisError as error:
            message, status = str(error), FELL_SHORT
        except HullcrackError as error:
            message, status = str(error), BAD_INPUT
        except KeyboardInterrupt:
            resumes = command is run
            advice = " Finished points are kept, and the same command carries on." * resumes
            message, status = f"Interrupted.{advice}", INTERRUPTED
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            message = f"{where}{error.strerror or error}. Check the path, its permissions and disk."
            status = BAD_INPUT
        complain(message)
        raise typer.Exit(status)

    return guarded


for _command in COMMANDS:
    # Given in full, the first line wraps in a narrow window and is not cut short.
    _summary = (_command.__doc__ or "").partition("\n")[0]
    app.command(short_help=_summary)(_with_plain_errors(_command))


def main() -> None:
    """Run the command line."""
    app(prog_name="hullcrack")
