"""The rows that follow a table, against pandas' own calendars."""

import numpy as np
import pandas as pd
import pytest

from mogp.tables.axes import Axis
from mogp.tables.points import following_times
from mogp.tables.schedule import Timetable
from mogp.tables.times.days import MONTHLY, day_in_words, keys_of

AXIS = Axis(("time",), "date")


def seconds(stamps):
    return np.array([one.timestamp() for one in stamps])


@pytest.mark.parametrize(
    ("calendar", "ahead", "count"),
    [
        *((one, "12mo", 12) for one in ("MS", "ME", "BME", "BMS", "WOM-3FRI")),
        (pd.offsets.LastWeekOfMonth(weekday=6), "12mo", 12),
        ("BQE", "1y", 4),
        ("YE", "2y", 2),
        ("28D", "84d", 3),
        ("W-TUE", "4w", 4),
        ("B", "7d", 7),
        ("B", "2w", 10),
        ("bh", "3h", 3),
        ("bh", "2d", 16),
        (pd.offsets.CustomBusinessDay(weekmask="Mon Wed Fri"), "2w", 6),
        (pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu"), "5d", 5),
    ],
)
@pytest.mark.parametrize("known", [200, 203])
def test_the_rows_keep_their_calendar(calendar, ahead, count, known):
    times = seconds(pd.date_range("1990-01-01", periods=known + count, freq=calendar))
    np.testing.assert_array_equal(following_times(AXIS, times[:known], ahead), times[known:])


def test_holidays_and_lost_rows_do_not_change_the_calendar():
    times = seconds(pd.bdate_range("2020-01-01", periods=105))
    kept = np.random.default_rng(0).random(100) > 0.1
    kept[-1] = True
    np.testing.assert_array_equal(following_times(AXIS, times[:100][kept], "5d"), times[100:])


def test_a_day_that_a_month_lacks_is_its_last():
    times = seconds(pd.to_datetime([f"2022-{month}-30" for month in range(3, 13)]))
    expected = seconds(pd.to_datetime(["2023-01-30", "2023-02-28", "2023-03-30"]))
    np.testing.assert_array_equal(following_times(AXIS, times, "3mo"), expected)


def test_rows_that_kept_to_the_sun_go_on_so():
    times = seconds(pd.date_range("2021-03-01", "2021-11-03", tz="UTC"))
    axis = Axis(("time",), "date", zone="Europe/Berlin")
    np.testing.assert_array_equal(following_times(axis, times[:-7], "7d"), times[-7:])


@pytest.mark.parametrize("step", [600, 3600, 86_400])
@pytest.mark.parametrize("lost", [0.05, 0.3, 0.6])
def test_rows_that_are_lost_at_random_make_no_timetable(step, lost):
    rng = np.random.default_rng(0)
    for count in rng.integers(10, 1500, 30):
        assert Timetable.of(AXIS, step * np.flatnonzero(rng.random(count) > lost) * 1.0) is None


def test_a_day_is_named_by_each_rule():
    day = seconds([pd.Timestamp("2021-05-31")]) // 86_400
    words = [
        day_in_words(rule, int(keys_of(day, rule)[0]), False)
        for rule in MONTHLY
        if rule != "working day"
    ]
    assert words == [
        "day 31 of the month",
        "the last day of the month",
        "the last working day of the month",
        "the fifth Monday of the month",
        "the last Monday of the month",
    ]
