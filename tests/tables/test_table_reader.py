"""Every way of saving a table reads as the clean file does, or names what is ambiguous."""

import gzip
import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mogp.common.errors import InputError
from mogp.tables import Conventions, limits, read_table, write_table
from mogp.tables.numbers import to_number
from mogp.tables.observations import observe

TIMES = pd.date_range("2024-03-11 10:00", periods=5, freq="25h")
HEAT = [1.5, 2.25, np.nan, -3.5, 4.0]
FLOW = [1200.5, np.nan, 1350.25, 980.0, 2100.75]
HEADER = ["time", "Température", "flow rate"]


def text(separator=",", time="{:%Y-%m-%d %H:%M}".format, number=str, empty="", header=HEADER):
    rows = [
        [time(stamp), *(empty if np.isnan(value) else number(value) for value in values)]
        for stamp, *values in zip(TIMES, HEAT, FLOW, strict=True)
    ]
    return "".join(separator.join(row) + "\n" for row in [header, *rows])


def european(value):
    return f"{value:,}".translate(str.maketrans(".,", ",."))


def reordered(content):
    header, *rows = content.splitlines(keepends=True)
    return header + "".join(rows[::-1])


def workbook():
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("data")
    for row in (["Logger 7"], [], HEADER):
        sheet.append(row)
    for stamp, *values in zip(TIMES, HEAT, FLOW, strict=True):
        sheet.append([stamp, *(None if np.isnan(value) else value for value in values)])
    book.save(data)
    return data.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, x="time", y=None, channel=None, sigma=None, **conventions):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        frame = read_table(path, expected=x)
        return observe(frame, x, y, channel, sigma, Conventions(**conventions))

    return read


def assert_clean(table):
    order = np.argsort(table.inputs[:, 0])
    seconds = table.inputs[order, 0] + table.axes[0].origin
    np.testing.assert_allclose(seconds, [stamp.timestamp() for stamp in TIMES], rtol=0, atol=1e-3)
    np.testing.assert_array_equal([series.values[order] for series in table.series], [HEAT, FLOW])


SAVED = {
    "clean": text(),
    "tabs": text("\t"),
    "gzip": gzip.compress(text().encode()),
    "xlsx": workbook(),
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16": text("\t").encode("utf-16"),
    "utf-16 with no mark": text().encode("utf-16-le"),
    "windows": text().replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": text(";", number=european),
    "thousands": text(number='"{:,}"'.format),
    "spaced thousands": text(";", number=lambda value: european(value).replace(".", "\u00a0")),
    "title": "Logger 7, north pier\nExported 2024-04-01\n\n" + text(),
    "units": text().replace("\n", "\n,°C,l/s\n", 1),
    "blank rows": text().replace("\n", "\n\n,,\n"),
    "trailing columns": text().replace("\n", ",,\n"),
    "header's case": text(header=[" TIME ", "temperature", "Flow_Rate"]),
    "N/A": text(empty="N/A"),
    "NaN": text(empty="NaN"),
    "unsorted": reordered(text()),
    "day first": text(time="{:%d/%m/%Y %H:%M}".format),
    "month first": text(time="{:%m/%d/%Y %I:%M %p}".format),
    "month names": text(time="{:%d %b %Y %H:%M}".format),
    "unix": text(time=lambda stamp: str(int(stamp.timestamp()))),
    "unix milliseconds": text(time=lambda stamp: str(int(stamp.timestamp() * 1000))),
    "zulu": text(time="{:%Y-%m-%dT%H:%M:%SZ}".format),
    "mixed offsets": text(
        time=lambda t: t.tz_localize("UTC").tz_convert(f"+0{t.day % 3}:30").isoformat()
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_reads_as_the_clean_file(read, way):
    assert_clean(read(SAVED[way], y="temperature,flow rate"))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(SAVED["gzip"])))
    assert_clean(observe(read_table("-"), "time"))


def test_a_date_column_and_a_time_column_are_one_input(read):
    content = text(time="{:%d.%m.%Y,%H:%M}".format, header=["Date", "Time", *HEADER[1:]])
    assert_clean(read(content, x="time,date"))


def test_local_times_cross_a_change_of_the_clocks(read):
    table = read("time,a\n2024-03-31 00:30,1\n2024-03-31 02:30,2\n", timezone="Europe/London")
    assert table.inputs[:, 0].tolist() == [0, 3600]


def test_a_missing_value_code_is_told_of_until_it_is_named(read, caplog):
    assert_clean(read(text(empty="-999"), missing=[-999]))
    assert not caplog.text
    assert_clean(read(text(empty="-999")))
    assert "-999 in 'Température', 'flow rate' (2)" in caplog.text


def test_spreadsheet_dates_are_warned_of_until_they_are_named(read, caplog):
    content = text(time=lambda stamp: repr(stamp.timestamp() / 86400 + 25569))
    assert_clean(read(content, dates="excel"))
    assert not caplog.text
    assert_clean(read(content))
    assert "--dates number" in caplog.text
    assert not read("time,a\n44268,1\n44269,2\n").axes[0].is_time
    assert "--dates excel" in caplog.text


def test_ambiguous_dates_name_their_option(read):
    content = "time,a\n03/04/2020,1\n04/04/2020,2\n"
    with pytest.raises(InputError, match=r"Line 2, column 'time'.*--dates day-first"):
        read(content)
    assert read(content, dates="day-first").inputs[1, 0] == 86400
    assert read(content, dates="month-first").inputs[1, 0] == 31 * 86400


@pytest.mark.parametrize(("rule", "value"), [("half", 0.25), ("limit", 0.5), ("missing", np.nan)])
def test_detection_limits_name_their_option(read, rule, value):
    content = "time,a\n1,2.5\n2,<0.5\n"
    with pytest.raises(InputError, match=r"Line 3, column 'a'.*--censored"):
        read(content)
    np.testing.assert_array_equal(read(content, censored=rule).series[0].values, [2.5, value])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("time,a\n", "no rows"),
        ("time,a\n1,2\n2,inf\n", r"Line 3, column 'a'.*infinite.*--missing=inf"),
        ("time,a\n1,2\n2,about 3\n3,4\n", r"Line 3, column 'a'.*not a number"),
        ("time\ta\n1\t1,234\n2\t2,345\n", r"Line 2, column 'a'.*--decimal"),
        ("time,a\n1,2\n2,3,4\n", "Line 3 .* has 3 cells"),
        ('time,a\n1,"2\n2,3\n', "never closed"),
        ("tim,a\n1,2\n2,3\n", "Did you mean 'tim'"),
        ("time,a\n1,2\n1,3\n", "never changes"),
        (SAVED["gzip"][:-20], "damaged gzip"),
        (SAVED["xlsx"][:-200], "damaged"),
        (b"%PDF-1.4", "PDF"),
    ],
)
def test_bad_files_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("BYTES", 100, text()),
        ("BYTES", 1000, gzip.compress(b"1,2\n" * 10_000)),
        ("BYTES", len(SAVED["xlsx"]) + 1, SAVED["xlsx"]),
        ("CELLS", 10, text()),
        ("OBSERVATIONS", 7, text()),
        ("CHANNELS", 1, text()),
    ],
    ids=["file", "gzip", "xlsx", "cells", "observations", "channels"],
)
def test_limits(read, monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        read(content)


def test_a_table_is_written_to_an_output_that_takes_only_text(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    write_table(pd.DataFrame({"é": [1]}))
    assert sys.stdout.getvalue() == "é\n1\n"


def test_a_long_table_stacks_as_its_wide_form_in_any_order():
    wide = pd.DataFrame(
        {"t": [0, 1, 1, 2, 3], "a": HEAT, "b": FLOW, "s": [0.1, 0.2, 0.3, 0.4, 0.5]}
    )
    long = wide.melt(["t", "s"]).sample(frac=1, random_state=0)
    tables = observe(wide, "t", sigma="s"), observe(long, "t", channel="variable", sigma="s")
    for first, second in zip(*(table.stack(table.varying) for table in tables), strict=True):
        np.testing.assert_array_equal(first, second)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.floats(-1e15, 1e15))
def test_numbers_survive_either_convention(value):
    assert to_number(f"{value:,}", "point") == value == to_number(european(value), "comma")


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.text('0123456789,;.:/-e "\t\nta<', max_size=50))
def test_any_text_is_read_or_refused(tmp_path_factory, body):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("t,a\n1,2\n" + body)
    try:
        table = observe(read_table(path, expected="t"), "t")
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(table.stack(list(table.series))[0]).all()


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.csv.gz", "out.xlsx"])
@pytest.mark.parametrize("way", ["clean", "decimal commas", "thousands", "xlsx"])
def test_what_is_written_reads_back(read, tmp_path, way, name):
    write_table(read(SAVED[way]).frame, tmp_path / name)
    assert_clean(observe(read_table(tmp_path / name), "time"))


def test_repeated_inputs_stay_paired_in_any_order():
    wide = pd.DataFrame({"t": [0, 0, 0, 0, 1], "a": [3, 1, 2, 0, 5], "b": [-3, -1, -2, np.nan, -5]})
    tables = [observe(wide.sample(frac=1, random_state=seed), "t") for seed in range(4)]
    (y,) = {tuple(table.stack(table.varying)[1]) for table in tables}
    assert y[:3] == tuple(-value for value in y[5:8])


def test_estimates_are_rounded_only_on_request(tmp_path):
    third = 1 / 3
    frame = pd.DataFrame({"t": [third], "a": third, "a_lower": third - 0.25, "a_upper": 1 + third})
    for rounded, digits in ((True, 6), (False, 15)):
        write_table(frame, tmp_path / "out.csv", rounded=rounded)
        t, a, *_ = (tmp_path / "out.csv").read_text().splitlines()[1].split(",")
        assert (t, a) == ("0." + "3" * 15, "0." + "3" * digits)
