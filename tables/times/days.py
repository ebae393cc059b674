"""The ways in which a day recurs, such as "25 December" or "the last working day of the month".

Days are counted from the start of 1970. A working day is any from Monday to Friday.
"""

from calendar import day_name, month_name

import numpy as np

from ...common import Array

# Stored models name these.
DAY_OF_MONTH, TO_END, WORKING, WORKING_TO_END, WEEKDAY, LAST_WEEKDAY = MONTHLY = (
    "day",
    "days to the end",
    "working day",
    "working days to the end",
    "weekday",
    "last weekday",
)
YEARLY = (DAY_OF_MONTH, WEEKDAY, LAST_WEEKDAY)
NONE, EACH_MONTH = -1, 100  # the key of a day that a rule skips, and what a month adds to a key
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
ORDINALS = ("first", "second", "third", "fourth", "fifth")


def keys_of(days: Array, rule: str, yearly: bool = False) -> Array:
    """Return a number [n] that days [n] share if they are the same day of their month, by a rule.

    With `yearly`, they also have to be in the same month of the year.
    """
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    first, following = (one.astype("datetime64[D]") for one in (months, months + MONTH))
    since = (dates - first).astype(np.int64)
    left = (following - dates).astype(np.int64) - 1
    weekday = (dates.astype(np.int64) + 3) % 7
    if rule in (DAY_OF_MONTH, TO_END):
        keys = since if rule == DAY_OF_MONTH else np.where(left < 3, left, NONE)
    elif rule == WEEKDAY:
        keys = 7 * (since // 7) + weekday
    elif rule == LAST_WEEKDAY:
        keys = np.where(left < 7, weekday, NONE)
    else:
        between = (first, dates) if rule == WORKING else (dates + DAY, following)
        count = np.busday_count(*between)
        keys = np.where((weekday < 5) & (count < 3), count, NONE)
    if yearly:
        keys = np.where(keys == NONE, NONE, keys + EACH_MONTH * (months.astype(np.int64) % 12))
    return keys


def day_in_words(rule: str, key: int, yearly: bool) -> str:
    """Return the name of the days that have this key, such as "the first Monday of May"."""
    month, key = divmod(key, EACH_MONTH)
    of = month_name[month + 1] if yearly else "the month"
    if rule == DAY_OF_MONTH:
        return f"{key + 1} {of}" if yearly else f"day {key + 1} of the month"
    if rule in (WEEKDAY, LAST_WEEKDAY):
        which = ORDINALS[key // 7] if rule == WEEKDAY else "last"
        return f"the {which} {day_name[key % 7]} of {of}"
    which = ORDINALS[key] if rule == WORKING else f"{ORDINALS[key]} to last" if key else "last"
    return f"the {which} {'day' if rule == TO_END else 'working day'} of {of}"
