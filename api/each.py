"""Do the same work on each of many groups, and tell of their warnings and failures together.

The groups share nothing, so they run on the engine of sweeps. One that fails stops no other.
"""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from ..common import FitError, InputError, logger
from ..common.findings import Caution, Detail, Failure, Remark, recording
from ..common.host import one_thread
from ..experiments.config.schema import EngineSettings
from ..experiments.engine.calls import Call, Died
from ..experiments.engine.dispatch import results_of
from ..experiments.store import cause_of
from ..tables.names import listed
from ..tables.observations.levels import spoken

T = TypeVar("T")
CALLS, MOST_IN_A_CALL = 40, 10  # groups are sent a few at a time, if there are more than so many
MOST_TOLD = 8  # distinct warnings, and distinct failures


@dataclass(frozen=True)
class Outcomes(Generic[T]):
    """What came of the work on each group.

    Attributes:
        results: The result of each that succeeded, by level, in the groups' order.
        failed: The cause of each failure, by the group's name.
    """

    results: dict[str, T]
    failed: dict[str, str]


def for_each(
    works: Mapping[str, Callable[[], T]],
    engine: EngineSettings,
    folders: Sequence[Path] = (),
    things: str = "groups",
) -> Outcomes[T]:
    """Do each level's work on an engine, and tell of the warnings and the failures together.

    Raises:
        InputError: If all fail for bad input, or the workers cannot be used.
        FitError: If all fail otherwise.
    """
    levels = list(works)
    size = int(np.clip(len(levels) // CALLS, 1, MOST_IN_A_CALL))
    batches = [levels[first : first + size] for first in range(0, len(levels), size)]
    calls = {
        Call(partial(_attempts, [works[level] for level in own]), len(own), size=len(own)): own
        for own in batches
    }
    if len(calls) == 1 and not engine.address:
        engine = EngineSettings("serial")
    ends: dict[str, _End] = {}
    for call, found in results_of(list(calls), engine, folders, things):
        found = [_End(None, [], found.cause)] * call.size if isinstance(found, Died) else found
        ends |= dict(zip(calls[call], found, strict=True))
    ends = {level: ends[level] for level in levels}
    failed = {spoken(level): end.error for level, end in ends.items() if end.error}
    if len(failed) == len(ends):
        name, cause = next(iter(failed.items()))
        error = InputError if ends[levels[0]].bad_input else FitError
        raise error(f"All the {things} failed, first {listed([name])}: {cause}")
    options = {line: option for end in ends.values() for line, option in end.guesses.items()}
    warnings = {spoken(level): end.warnings for level, end in ends.items()}
    _tell(Caution, warnings, options)
    quiet = {spoken(level): end.guesses.keys() - end.warnings for level, end in ends.items()}
    _tell(Detail, {name: sorted(lines) for name, lines in quiet.items()}, options)
    _tell(Failure, {name: [cause] for name, cause in failed.items()}, {}, " failed")
    return Outcomes({level: end.result for level, end in ends.items() if not end.error}, failed)


@contextmanager
def captured() -> Iterator[list[str]]:
    """Hold back all that is logged within a `with` block, and yield a list of the warnings."""
    found: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            found.append(record.getMessage())

    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [Collector(logging.WARNING)], False
    try:
        with recording(alone=True):
            yield found
    finally:
        logger.handlers, logger.propagate = before


@dataclass(frozen=True)
class _End:
    """One group's result or error, its warnings, and the option against each of its guesses."""

    result: Any
    warnings: list[str]
    error: str = ""
    bad_input: bool = False
    guesses: dict[str, str] = field(default_factory=dict)


@one_thread()
def _attempts(works: Sequence[Callable[[], Any]]) -> list[_End]:
    found = []
    for work in works:
        with captured() as warnings, recording() as findings:
            try:
                result = work()
                guesses = {
                    line: one.option for one in findings if one.option for line in one.lines()
                }
                found.append(_End(result, warnings, guesses=guesses))
            except Exception as error:
                found.append(_End(None, [], cause_of(error), isinstance(error, InputError)))
    return found


def _tell(
    remark: type[Remark],
    messages: Mapping[str, Sequence[str]],
    options: Mapping[str, str],
    verb: str = "",
) -> None:
    """Tell each distinct message once, with the names of the groups that it is about."""
    names: dict[str, list[str]] = {}
    for name, own in messages.items():
        for message in dict.fromkeys(own):
            names.setdefault(message, []).append(name)
    ranked = sorted(names, key=lambda message: -len(names[message]))
    most = len(ranked) if logger.isEnabledFor(logging.DEBUG) or remark is Detail else MOST_TOLD
    for number, message in enumerate(ranked):
        text = f"{listed(names[message], 50 if verb else 4)}{verb}: {message}"
        with recording(quiet=number >= most):  # an account has them all
            remark(text, options.get(message, "")).tell()
    if rest := list(dict.fromkeys(name for message in ranked[most:] for name in names[message])):
        what = verb or " had other warnings"
        text = f"{listed(rest, 50 if verb else 4)}{what} too. --debug lists them all."
        logger.log(remark.level, text)
