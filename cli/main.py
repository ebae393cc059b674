"""The entry point of `mogp`, which registers the commands and reports their errors.

The exit status is 0 for success, 2 for bad usage or input, 130 after Ctrl-C, and 1 for any other
failure. To add a command, write a function whose docstring ends in two examples, and list it in
`TABLES` or `PAPERS`.
"""

import atexit
import functools
import gc
import inspect
import logging
import shlex
import sys
import traceback
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from importlib.metadata import version
from typing import Annotated, Any

import typer

from ..common import FitError, InputError, logger
from ..common.findings import Command, recording
from ..reports.render.escape import printable
from . import catalogue, experiments, help, own_data, reproduce
from .messages import Loudness, start_messages
from .options import Debug, Quiet, Verbose
from .streams import prepare_streams

INTERRUPTED = 130
KEYWORD = inspect.Parameter.KEYWORD_ONLY
FIRST_STEPS = """\
mogp example
mogp fill examples/sensors.csv -o filled.csv --plot filled.png
mogp run config=jura_cadmium"""

app = typer.Typer(
    cls=help.Commands,
    epilog=FIRST_STEPS,
    context_settings={"help_option_names": ["-h", "--help"]},
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    verbose: Verbose = False,
    quiet: Quiet = False,
    debug: Debug = False,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Check, fill and forecast tables of measurements, and reproduce three papers.

    mogp COMMAND -h gives a command's options and two examples.
    """
    start_messages()
    Loudness(verbose, quiet, debug).apply()
    if show_version or context.invoked_subcommand is None:
        typer.echo(f"mogp {version('mogp')}" if show_version else context.get_help())
        raise typer.Exit


def _explain(error: BaseException) -> tuple[str, int]:
    """Return the message and the exit status for an error."""
    if isinstance(error, KeyboardInterrupt):
        return str(error) or "Interrupted.", INTERRUPTED
    if isinstance(error, InputError | FitError):
        return str(error), 2 if isinstance(error, InputError) else 1
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}." if error.filename else f"{error.strerror}.", 1
    cause = " ".join(str(error).split())
    return f"{type(error).__name__}: {cause}\n--debug shows the traceback.", 1


def _register(command: Callable[..., None], section: str) -> None:
    """Add a command, with the options of `Loudness` and with its errors as short messages.

    A parameter whose type is a dataclass stands for a group of options, one for each field.
    """
    own = dict(inspect.signature(command).parameters)
    own["loudness"] = inspect.Parameter("loudness", KEYWORD, annotation=Loudness)
    groups: dict[str, Any] = {
        name: one.annotation for name, one in own.items() if is_dataclass(one.annotation)
    }

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            for name, group in groups.items():
                arguments[name] = group(*(arguments.pop(one.name) for one in fields(group)))
            arguments.pop("loudness").apply()
            with recording() as findings:
                findings.append(Command(shlex.join(["mogp", *sys.argv[1:]])))
                command(**arguments)
            sys.stdout.flush()
        except (typer.Exit, typer.BadParameter):
            raise
        except (Exception, KeyboardInterrupt) as error:
            if logger.isEnabledFor(logging.DEBUG):
                traceback.print_exc()
            message, status = _explain(error)
            logger.log(logging.INFO if status == INTERRUPTED else logging.ERROR, message)
            raise typer.Exit(status) from error

    spread = {name: inspect.signature(group).parameters.values() for name, group in groups.items()}
    flat = [one.replace(kind=KEYWORD) for name in own for one in spread.get(name, [own[name]])]
    guarded.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    text, examples = help.parts_of(command)
    name = command.__name__.rstrip("_")
    app.command(name, cls=help.Command, help=text, epilog=examples, rich_help_panel=section)(
        guarded
    )


TABLES: list[Callable[..., Any]] = [
    *(own_data.example, own_data.inspect, own_data.check, own_data.fill, own_data.forecast),
    *(own_data.fit, own_data.predict, own_data.explain, own_data.compare),
]
PAPERS: list[Callable[..., Any]] = [
    *(experiments.run, experiments.table, experiments.ks, experiments.plot),
    *(reproduce.reproduce, catalogue.list_, catalogue.fetch),
]
COMMANDS = [*TABLES, *PAPERS]
for _command in COMMANDS:
    _register(_command, "Your tables" if _command in TABLES else "The papers")


def main() -> None:
    """Run the command in `sys.argv`, and exit with its status."""
    prepare_streams()
    # Searching the libraries' objects for garbage, on import and at exit, would cost a second.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    try:
        status = app(prog_name="mogp", standalone_mode=False)
    except Exception as error:
        if isinstance(error, OSError):  # --help or --version could not be printed
            sys.exit(f"Error: {_explain(error)[0]}")
        # A usage error, whose class depends on the release of Typer.
        if not hasattr(error, "format_message"):
            raise
        message = printable(error.format_message())
        print(f"Error: {message}\n--help lists the commands and options.", file=sys.stderr)
        status = 2
    sys.exit(status)
