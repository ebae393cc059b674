"""Gather what an account needs while a function of the API works: its findings, and its call."""

import functools
import hashlib
import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from ..common.findings import Command, Finding, recording
from ..common.stored import restored
from ..models.findings import Accuracy, PlacesTested
from ..reports.account import UNSAVED
from ..reports.drawn import Drawn, Tested
from ..reports.faults import SetAside
from ..tables.source import READ, Input
from .findings import Backtested

F = TypeVar("F", bound=Callable[..., Any])


def accounted(function: F) -> F:
    """Decorate a function that can write an account, so that all it is told is recorded.

    So are its call, unless the command line made it, and what was found as its tables were read.
    """

    @functools.wraps(function)
    def recorded(*arguments: Any, **keywords: Any) -> Any:
        with recording() as findings:
            if keywords.get("report") is not None or keywords.get("output") is not None:
                given = inspect.signature(function).bind(*arguments, **keywords).arguments
                given |= given.pop("settings", {}) | given.pop("options", {})
                given.pop("self", None)
                if not any(isinstance(one, Command) for one in findings):
                    findings += _of_call(function.__qualname__, given)
            return function(*arguments, **keywords)

    return cast(F, recorded)


def described(curves: Sequence[Drawn], tests: Sequence[Finding] | None = None) -> list[Drawn]:
    """Return some channels with the faults that have been recorded of each, and their tests.

    Those are the recorded ones too, unless `tests` are given.
    """
    with recording() as findings:
        faults = [one.stretches() for one in findings if isinstance(one, SetAside)]
    tested = dict(tests_of(findings if tests is None else tests))
    found = []
    for curve in curves:
        channel = curve.estimate.channel
        own = tuple(stretch for one in faults for stretch in one.get(channel.name, ()))
        placed = None if len(curve.seen) else tested.get(None)
        found.append(replace(curve, faults=own, tested=tested.get(channel.name, placed)))
    return found


def tests_of(findings: Sequence[Finding]) -> Iterator[tuple[str | None, Tested]]:
    """Yield each test by its channel's name, and under None that of a table's only network."""
    networks = [one.accuracy for one in findings if isinstance(one, PlacesTested)]
    for one in networks[: len(networks) == 1]:
        words = "the nearest station", "stations that were left out in turn"
        yield None, Tested(one.error, one.coverage, one.baseline_error, *words)
    for test in findings:
        if isinstance(test, Accuracy):
            yield test.name, Tested(test.error, test.coverage, test.baseline_error, test.baseline)
        elif isinstance(test, Backtested):
            rules = {"the last value": test.last_value, "the last season": test.last_season}
            best = min(rules, key=lambda rule: np.nan_to_num(rules[rule], nan=np.inf))
            trial = f"forecasts from earlier moments, up to {test.ahead} ahead"
            if test.driven:
                trial += ", with the drivers known"
            yield test.name, Tested(test.error, test.coverage, rules[best], best, trial)


def _of_call(name: str, given: Mapping[str, Any]) -> list[Finding]:
    """Return the record of a call from Python, and the findings that its tables came with."""
    arguments = ", ".join(f"{key}={_written(value)}" for key, value in given.items())
    found: list[Finding] = [Command(f"mogp.api.{name}({arguments})")]
    for key, table in given.items():
        if isinstance(table, pd.DataFrame):
            found += [restored(Finding, one) for one in table.attrs.get(READ, {}).values()]  # type: ignore[type-abstract]
            # It may have been changed since it was read, or never have been a file.
            if given.get("report") is not None or str(given["output"]).lower().endswith(".xlsx"):
                digest = hashlib.sha256(table.to_csv(lineterminator="\n").encode()).hexdigest()
                found.append(Input(f"{UNSAVED} {key}, as to_csv writes it", digest))
    return found


def _written(value: Any) -> str:
    if isinstance(value, pd.DataFrame):
        return "<DataFrame>"
    if is_dataclass(value):
        stated = {one.name: getattr(value, one.name) for one in fields(value)}
        parts = (f"{name}={one!r}" for name, one in stated.items() if one)
        return f"{type(value).__name__}({', '.join(parts)})"
    return repr(os.fspath(value) if isinstance(value, os.PathLike) else value)
