"""Lengths along an input as people type and read them, such as "2d" and "12 hours".

Along a time, lengths are held in seconds. A year is 365.25 days, and a month a twelfth of that.
"""

import math
import re

from ..common import InputError
from .axes import Axis
from .names import quoted
from .times import DAY, YEAR

MONTH = YEAR / 12
SECONDS = {
    **dict.fromkeys(("ms", "millisecond"), 1e-3),
    **dict.fromkeys(("s", "sec", "second"), 1.0),
    **dict.fromkeys(("m", "min", "minute"), 60.0),
    **dict.fromkeys(("h", "hr", "hour"), 3600.0),
    **dict.fromkeys(("d", "day"), DAY),
    **dict.fromkeys(("w", "week"), 7 * DAY),
    **dict.fromkeys(("mo", "month"), MONTH),
    **dict.fromkeys(("y", "yr", "year"), YEAR),
}
STEP_NAMES = {"mo": "month", "d": "day", "h": "hour", "min": "minute", "s": "second"}
SPOKEN = ("year", "day", "hour", "minute", "second", "millisecond")


def read_length(text: str | float, axis: Axis, option: str) -> float:
    """Return the positive length that a user typed.

    Args:
        text: A number with a unit, such as "2d", for a time, or a plain number for any other
            input. Years and a spreadsheet's days take either.
        axis: The input that the length is along.
        option: The option that gave the text, for the error message.

    Returns:
        The length in seconds for a time, and otherwise in the input's own units.

    Raises:
        InputError: If the text is not such a length.
    """
    match = re.fullmatch(r"\s*(\d*\.?\d+(?:e[-+]?\d+)?)\s*([A-Za-z]*)\s*", str(text))
    # A capital M is refused, since it could mean months or minutes.
    if match and 0 < float(match[1]) < math.inf and match[2] != "M":
        word = match[2].lower()
        unit = SECONDS.get(word) or SECONDS.get(word.removesuffix("s"))
        if unit and axis.tells_time:
            return float(match[1]) * unit / (YEAR if axis.years else 1)
        if not word and axis.kind in ("number", "excel"):
            return float(match[1]) * (DAY if axis.is_time else 1)
    wanted = (
        "a length of time, such as 90min, 12h, 2d, 1w, 6mo or 1y"
        if axis.tells_time
        else f"a number above 0, in the units of {quoted(axis.name)}"
    )
    raise InputError(f"{option} {text} is not valid: give {wanted}.")


def counts_working_time(text: str | float) -> bool:
    """Return whether a length is typed in days or less, which skip the times that have no rows."""
    return not re.search(r"\d\s*(w|mo|y)", str(text).lower())


def as_option(length: float, axis: Axis) -> str:
    """Return a record's step as it would be typed for `read_length`, such as "30min" or "1mo"."""
    if not axis.is_time:
        return f"{length:.12g}"
    if (
        length >= 28 * DAY
        and length % (7 * DAY)
        and abs(length / MONTH - round(length / MONTH)) < 0.1
    ):
        return f"{round(length / MONTH)}mo"
    for unit in ("d", "h", "min", "s"):
        count = length / SECONDS[unit]
        if round(count) and abs(count - round(count)) < 1e-3:
            return f"{round(count)}{unit}"
    return f"{length:.6g}s"


def unit_for(length: float, axis: Axis) -> tuple[str, float]:
    """Return the plural name, and the size along the input, of a unit in which to show a length.

    It is the largest in `SPOKEN` that fits into the length at least twice, or else milliseconds. An
    input that is not a time gives ("", 1.0).
    """
    if not axis.tells_time:
        return "", 1.0
    scale = YEAR if axis.years else 1.0
    name = next((name for name in SPOKEN if abs(length) * scale >= 2 * SECONDS[name]), SPOKEN[-1])
    return f"{name}s", SECONDS[name] / scale


def in_words(length: float, axis: Axis) -> str:
    """Return a length as text, such as "12.4 hours", with no unit if the input is not a time."""
    name, size = unit_for(length, axis)
    return f"{three_digits(length / size)} {name}".strip()


def steps_in_words(first: int, last: int, step: float, axis: Axis) -> str:
    """Return a range of whole steps as text, such as "3 to 6 hours" or "1 month"."""
    match = re.fullmatch(r"([\d.e+-]+)(mo|d|h|min|s|)", as_option(step, axis))
    assert match is not None
    size, unit = float(match[1]), STEP_NAMES.get(match[2], "")
    for small, large, ratio in (
        ("second", "minute", 60),
        ("minute", "hour", 60),
        ("hour", "day", 24),
    ):
        if unit == small and not any(round(count * size, 6) % ratio for count in (first, last)):
            size, unit = size / ratio, large
    ends = dict.fromkeys(f"{count * size:.6g}" for count in (first, last))
    return f"{' to '.join(ends)} {unit}{'s' * bool(unit and round(last * size, 6) != 1)}".strip()


def three_digits(value: float) -> str:
    """Return a number as text, rounded to three significant digits."""
    return f"{float(f'{value:.3g}'):g}"
