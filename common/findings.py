"""The base of everything that mogp has to tell the user about a table or a fit.

A finding is logged when it is told, and is also kept by any `recording` that is open. So the
terminal, the page of `--report` and a workbook's account all word the same records.
"""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ClassVar

from . import logger
from .stored import Stored

VERBOSE = "verbose"  # the attribute of a log's record that is true if it is only for --verbose

_open: ContextVar[tuple[list["Finding"] | None, bool]] = ContextVar("open", default=(None, False))


@dataclass(frozen=True)
class Finding(Stored, ABC):
    """A typed record of something that was guessed, set aside, measured or found.

    Its fields are the facts, which a table or a page can show in any form. `lines` is the plain
    wording that the terminal shows and that a stored run keeps.

    Attributes:
        level: The logging level at which it is told. The terminal shows DEBUG only on request.
    """

    kinds: ClassVar[dict[str, Any]] = {}
    level: ClassVar[int] = logging.INFO

    @abstractmethod
    def lines(self) -> list[str]:
        """Return the finding in words."""

    def brief(self) -> list[str]:
        """Return those of its lines that the command line shows without --verbose."""
        return self.lines()

    @property
    def option(self) -> str:
        """The option that overrules it if it is a guess, and otherwise ""."""
        return ""

    def tell(self, log: logging.Logger = logger) -> None:
        """Log its lines, and add it to any recording."""
        recorded, quiet = _open.get()
        if recorded is not None:
            recorded.append(self)
        if not quiet:
            brief = self.brief()
            for line in self.lines():
                log.log(self.level, line, extra={VERBOSE: line not in brief})


@dataclass(frozen=True)
class Technical(Finding, ABC):
    """A finding that the command line shows only with --verbose."""

    def brief(self) -> list[str]:
        """Return no line."""
        return []


@dataclass(frozen=True)
class Remark(Finding):
    """A finding whose words are all that there is to it."""

    kind = "remark"

    text: str
    option: str = ""

    def lines(self) -> list[str]:
        """Return its text."""
        return [self.text]


@dataclass(frozen=True)
class Aside(Technical, Remark):
    """A remark that the command line shows only with --verbose."""

    kind = "aside"


@dataclass(frozen=True)
class Caution(Remark):
    """A remark that is told as a warning."""

    kind = "caution"
    level = logging.WARNING


@dataclass(frozen=True)
class Failure(Remark):
    """A remark that a part of the work failed, though the rest went on."""

    kind = "failure"
    level = logging.ERROR


@dataclass(frozen=True)
class Detail(Remark):
    """A remark that belongs in a full account, and would only crowd the terminal."""

    kind = "detail"
    level = logging.DEBUG


@dataclass(frozen=True)
class Command(Detail):
    """The command line, or the call from Python, that asked for the work."""

    kind = "command"


@contextmanager
def recording(alone: bool = False, quiet: bool = False) -> Iterator[list[Finding]]:
    """Yield the list of the findings that are told within a `with` block.

    Within another recording it is that one's list, unless it is to be `alone`. If it is `quiet`,
    the findings are not logged.
    """
    outer, hushed = _open.get()
    found = [] if alone or outer is None else outer
    token = _open.set((found, quiet or hushed))
    try:
        yield found
    finally:
        _open.reset(token)
