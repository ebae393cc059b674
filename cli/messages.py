"""What the commands say on standard error, and how much of it."""

import logging
import sys
from dataclasses import dataclass

from ..common import logger
from ..common.findings import VERBOSE, recording
from ..reports.render.escape import printable
from .options import Debug, Quiet, Verbose


class _StandardError(logging.Handler):
    """Logs to `sys.stderr`, which it looks up each time because a progress bar replaces it."""

    verbose = False

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, VERBOSE, False) and not self.verbose:
            return
        prefix = f"{record.levelname.capitalize()}: " if record.levelno >= logging.WARNING else ""
        lines = record.getMessage().splitlines()
        print(prefix + "\n".join(map(printable, lines)), file=sys.stderr)


_handler = _StandardError()


@dataclass(frozen=True)
class Loudness:
    """How much a command says. Each field is an option, before the command's name or after it.

    Attributes:
        verbose: Whether to show weights and solvers too.
        quiet: Whether to show only warnings and errors.
        debug: Whether to show every step, and the traceback of an error.
    """

    verbose: Verbose = False
    quiet: Quiet = False
    debug: Debug = False

    def apply(self) -> None:
        """Make the log as loud as was asked for. With no option given, it stays as it is."""
        if self.debug or self.verbose:
            _handler.verbose = True
        if self.debug:
            logger.setLevel(logging.DEBUG)
        elif self.quiet and logger.level != logging.DEBUG:
            logger.setLevel(logging.WARNING)


def start_messages() -> None:
    """Send the log to standard error, at its usual loudness."""
    _handler.verbose = False
    logger.handlers = [_handler]
    logger.setLevel(logging.INFO)


def is_verbose() -> bool:
    """Return whether --verbose or --debug was given."""
    return _handler.verbose


def show_tallies(verb: str | None = None) -> None:
    """Show the table of what was done to each column: the last one, or the last with this verb."""
    from ..reports.tally import Tallies

    with recording() as findings:
        found = [one for one in findings if isinstance(one, Tallies) and verb in (None, one.verb)]
    if found and found[-1].rows and logger.isEnabledFor(logging.INFO):
        sys.stdout.flush()
        sys.stderr.write("\n" + found[-1].sheet(is_verbose()).terminal(sys.stderr))
