"""Each option that a message advises is pasted into the command, and has to settle the matter."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from running import mogp
from sheets import AIR, HOURS, table, zipped

OPTION = (
    r"(?<![\w-])--[a-z-]+(?:=| (?!to |for |if |takes |names |and |or ))(?:'[^']*'|\"'\"|[^\s,'])+"
)
DAYS = pd.date_range("2021-03-01", periods=12, freq="D")


def two_times(first, second):
    return pd.DataFrame({first: HOURS, second: HOURS + pd.Timedelta("90D"), "air": AIR})


def with_cells(cell, name="air", count=4):
    return pd.DataFrame({"time": HOURS, name: [cell] * count + list(AIR[count:])})


# Each table, and words of the message that it gets.
TABLES = {
    "two times": (two_times("sown", "reaped"), "not evident"),
    "one has no name": (two_times("", "reaped"), "not evident"),
    "they have one name": (two_times("a", "b").set_axis(["at", "at", "air"], axis=1), "evident"),
    "awkward names": (two_times("--sown, by hand", "Ann's $HOME"), "not evident"),
    "no time": (pd.DataFrame({"depth (m)": np.arange(72) / 2, "air": AIR}), "candidates"),
    "day or month": (table(time="{:%d/%m/%Y}", times=DAYS), "could be"),
    "compact day or month": (table(time="{:%d%m%Y}", times=DAYS), "could be"),
    "thousands": ('time,a\n1,"1,234"\n2,"2,345"\n3,"1,456"\n', "decimal mark"),
    "pairs": (table(number=lambda one: f'"{round(10 * one):+05},1"'), "and a flag"),
    "a word": (with_cells("broken"), "is not a number"),
    "a phrase": (with_cells("no data, sorry"), "is not a number"),
    "a sign": (with_cells("a=b"), "is not a number"),
    "a flag": (with_cells("4.5*"), "is not a number"),
    "a limit": (with_cells("<0.5"), "is a limit"),
    "infinity": (with_cells("inf"), "infinite"),
    "a zone": (table(time="{:%Y-%m-%d %H:%M} BST"), "no offset"),
    "a code": (with_cells(-999.9), "are holes"),
    "a code in single precision": (with_cells(-999.9).astype({"air": "f4"}), "are holes"),
    "a doubtful code": (with_cells(-99.9, "a = b, c", 1), "looks like"),
    "one in single precision": (with_cells(-99.9, count=1).astype({"air": "f4"}), "looks like"),
    "depths": (
        pd.DataFrame({"time": HOURS[:24].repeat(3), "-z (cm)": [5, 10, 50] * 24, "air": AIR}),
        "repeat the time",
    ),
    "a stray": (table(times=HOURS.insert(9, pd.Timestamp(0))), "far from all"),
    "serials": ("time,a\n" + "".join(f"{44000 + n},{n % 5}\n" for n in range(9)), "as a number"),
    "an archive": (zipped({"Ann's a.csv": table(), "b.csv": table()}), "2 tables"),
}


@pytest.mark.parametrize(("content", "words"), TABLES.values(), ids=TABLES)
def test_each_advised_option_settles_the_matter(tmp_path, content, words):
    path = tmp_path / "table"
    if not isinstance(content, pd.DataFrame):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    elif "float32" in list(map(str, content.dtypes)):
        content.to_parquet(path)
    else:
        content.to_csv(path, index=False)
    (message,) = (line for line in mogp("inspect", path).err.splitlines() if words in line)
    options = [one.removesuffix(".") for one in re.findall(OPTION, message)]
    assert options, message
    for option in options:
        status, _, err = mogp("inspect", path, *shlex.split(option.replace("NUMBER", "0")))
        assert status == 0 and words not in err, (option, err)


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2021", periods=40, freq="7min"),
        pd.date_range("2021", periods=40, freq="250ms"),
        pd.date_range("2021", periods=40, freq="QE"),
        np.arange(1950, 1990),
        np.arange(40) / 3,
    ],
    ids=["minutes", "fractions", "quarters", "years", "numbers"],
)
def test_the_advised_step_adds_just_the_absent_rows(tmp_path, times):
    frame = pd.DataFrame({"time": times, "air": AIR[:40]}).drop(index=[9, 20, 21])
    frame.to_csv(path := tmp_path / "table.csv", index=False)
    (option,) = re.findall(r"--every \S+(?= adds)", mogp("fill", path).err)
    status, out, err = mogp("fill", path, *option.split(), "kernel=structural", "Q=1")
    assert status == 0 and " 3 filled" in err and len(out.splitlines()) == 41


def test_the_advice_on_times_across_the_columns_works(tmp_path):
    (path := tmp_path / "wide.csv").write_text("name,2001,2002,2003\na,1,2,4\nb,3,,2\n")
    assert "give --wide" in mogp("inspect", path).err
    assert mogp("inspect", path, "--wide").status == 0
