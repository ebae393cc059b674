"""Random tables, in random mixes of forms, read back as they were written."""

import mixes
import numpy as np
import pandas as pd
import pytest
from sheets import lines, read, seconds, skipped

from mogp.api import InputError, read_table
from mogp.tables.files.formats import delimited


@pytest.mark.parametrize("first", range(0, 150, 25))
def test_a_random_table_reads_back(tmp_path, first):
    for seed in range(first, first + 25):
        content, times, values, units = mixes.mix(seed)
        found = read(tmp_path, content)
        expected = [one.timestamp() for one in times]
        np.testing.assert_array_equal(seconds(found), expected, err_msg=f"seed {seed}")
        channels = [(one.channel.name, one.channel.unit) for one in found.table.series]
        assert channels == list(zip(values, units, strict=True)), seed
        own = [one.values for one in found.table.series]
        np.testing.assert_array_equal(own, list(values.values()), err_msg=f"seed {seed}")


def long_lines(separator=",", **writing):
    """Enough rows for Arrow to split the middle of the file, and to parse its numbers."""
    days = (
        pd.date_range("2021-01-01", periods=72, freq="h") + pd.Timedelta(days=3 * n)
        for n in range(70)
    )
    return [
        one for times in days for one in lines("{:%Y-%m-%dT%H:%M}", times, separator, **writing)
    ]


ODDITIES = {
    "none": lambda rows: rows,
    "blank lines": lambda rows: [*rows[:2000], "", "  ", *rows[2000:]],
    "a message": lambda rows: [*rows[:2000], "Logger restarted", "# at noon, 1, 2", *rows[2000:]],
    "a repeated header": lambda rows: [*rows[:2000], "time,air,dew", *rows[2000:]],
    "short rows": lambda rows: [one.rstrip(",") for one in rows],
    "quotation marks": lambda rows: ['"' + one.replace(",", '","') + '"' for one in rows],
    "spaces": lambda rows: [one.replace(",", ", ") for one in rows],
    "a line break in a cell": lambda rows: [*rows[:2000], '"2022-01-01","1\n",', *rows[2000:]],
    "a long second table": lambda rows: [*rows[:2500], "", "day,low,high", *rows[2500:]],
    "a footer": lambda rows: [*rows, "", "Mean,1,2"],
}


@pytest.mark.parametrize("oddity", ODDITIES)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_arrow_splits_a_long_file_as_python_does(tmp_path, monkeypatch, oddity, end):
    path = tmp_path / "long.csv"
    path.write_bytes(end.join(["time,air,dew", *ODDITIES[oddity](long_lines())]).encode())
    slow = read_table(path)
    monkeypatch.setattr(delimited, "LONG", 0)
    grid = delimited.split_rows(path.read_bytes().decode(), "long", None, ())
    assert len(grid.lines) > 1000 or oddity == "a line break in a cell"
    quick = read_table(path)
    pd.testing.assert_frame_equal(quick, slow)
    assert quick.attrs == slow.attrs and len(slow) >= 2500


@pytest.mark.parametrize(
    "writing",
    [
        {"hole": "N/A"},
        {"separator": ";", "number": lambda value: str(value).replace(".", ",")},
        {"separator": "   ", "hole": "-9999", "number": "{:6.2f}".format},
        {"separator": " ", "hole": " " * 6, "number": "{:6.2f}".format},
    ],
)
def test_a_long_file_gives_the_values_of_its_parts(tmp_path, monkeypatch, writing):
    monkeypatch.setattr(delimited, "LONG", 0)
    header = writing.get("separator", ",").join(["time", "air", "dew"])
    found = read(tmp_path, "\n".join([header, *long_lines(**writing)]))
    short = read(tmp_path, "\n".join(["time,air,dew", *lines()]))
    for long, part in zip(found.table.series, short.table.series, strict=True):
        np.testing.assert_array_equal(long.values, np.tile(part.values, 70))
    assert set(np.diff(seconds(found))) == {3600} and not skipped(found)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2021-05-01T00:00,warm,1", "Line 3002, column 'air': 'warm' is not a number"),
        ("2021-05-01T00:00,1.2.3,1", "Line 3002, column 'air': '1.2.3' is not a number"),
        ("2021-02-30T00:00,1,1", "Line 3002, column 'time': '2021-02-30T00:00' is not"),
        ("2021-05-01T00:00,1,2,3", "Line 3002 .* has 4 cells"),
    ],
)
def test_a_bad_cell_deep_in_a_long_file_is_named(tmp_path, monkeypatch, row, message):
    monkeypatch.setattr(delimited, "LONG", 0)
    rows = long_lines()
    with pytest.raises(InputError, match=message):
        read(tmp_path, "\n".join(["time,air,dew", *rows[:3000], row, *rows[3000:]]))
