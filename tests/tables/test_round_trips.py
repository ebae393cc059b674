"""What is not filled comes back as it was: values, types, index, header and units."""

import csv
import datetime as dt
import io
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet
from running import mogp
from sheets import DEW, HOURS, read, table, xlsx

from mogp.api import fill, inspect, read_table, write_table

N = len(HOURS)
QUICK = ("kernel=structural", "Q=1")
TEXTS = ["007", "12E3", "1.10", "NA", "none", "TRUE", "2021-03-04", "=1+1", " lead", "trail "]
TEXTS += ['say "so"', "a,b", "a;b", "two\nlines", "Größe", "1234", "-9999", "x" * 300]
START = dt.datetime(2020, 1, 1)


def picked(rng, choices, nulls=True):
    choices = [*choices, *[None] * nulls]
    return [choices[at] for at in rng.integers(len(choices), size=N)]


def arrow_columns(rng):
    moments = [START + dt.timedelta(seconds=int(one)) for one in rng.integers(10**8, size=9)]
    kinds = [
        (pa.int8(), [-128, 0, 127]),
        (pa.uint64(), [2**64 - 1, 2**63 + 5]),
        (pa.int64(), [1234567890123456789 + n for n in range(50)]),
        (pa.int32(), [-9999, 5, 99]),
        (pa.float32(), [10.8, 1e-30, float("inf")]),
        (pa.float64(), [0.1 + 0.2, 1 / 3, 5e-324]),
        (pa.bool_(), [True, False]),
        (pa.string(), [*TEXTS, "", "\r"]),
        (pa.string(), ["1234", "5"]),
        (pa.large_string(), ["NA"]),
        (pa.binary(), [b"\xff\0", b"12"]),
        (pa.binary(2), [b"ab", b"\0\1"]),
        (pa.dictionary(pa.int8(), pa.string()), ["1", "b"]),
        (pa.decimal128(6, 2), [Decimal("1.10"), Decimal("-0.07")]),
        (pa.decimal128(30, 10), [Decimal("12345678901234567890.0123456789")]),
        (pa.date32(), [dt.date(1850, 2, 3), dt.date(2020, 1, 1)]),
        (pa.timestamp("ns"), [1_600_000_000_123_456_789]),
        (pa.timestamp("ms", "Europe/Berlin"), moments),
        (pa.time64("us"), [dt.time(1, 2, 3, 4)]),
        (pa.duration("us"), [dt.timedelta(days=2, microseconds=1)]),
        (pa.list_(pa.int32()), [[1, None], []]),
        (pa.struct({"a": pa.int8(), "b": pa.string()}), [{"a": 1, "b": "NA"}]),
        (pa.map_(pa.string(), pa.float64()), [[("k", 1.5)]]),
        (pa.int16(), [None]),
        (pa.null(), [None]),
    ]
    return {
        f"c{at}": pa.array(picked(rng, kinds[at][1], rng.random() < 0.7), kinds[at][0])
        for at in rng.permutation(len(kinds))
    }


def sheet_columns(rng):
    kinds = [
        TEXTS,
        ["007", "12E3", "1.10"],
        ["1234", "5"],
        [True, False],
        [1, -9999, 2**53],
        [1 / 3, 1e-30, 2.5],
        [START, dt.datetime(1900, 1, 1), dt.datetime(1999, 5, 6, 7, 8, 9)],
        [dt.time(0), dt.time(13, 14, 15)],
        [dt.timedelta(hours=30)],
        ["#N/A", "#DIV/0!", 4],
        [True, "TRUE", 1, START, "x"],
    ]
    return {f"c{at}": picked(rng, kinds[at]) for at in rng.permutation(len(kinds))}


def filled(source, target, *options):
    status, _, err = mogp("fill", source, "--x=time", "--y=dew", "-o", target, *QUICK, *options)
    assert status == 0, err
    return target


def cells(path):
    rows = openpyxl.load_workbook(path).active.iter_rows()
    return [[(cell.value, type(cell.value), cell.data_type) for cell in row] for row in rows]


@pytest.mark.parametrize("seed", range(4))
def test_parquet_columns_of_every_type_come_back(tmp_path, seed):
    dew = pa.array(DEW, pa.float32() if seed % 2 else pa.float64(), from_pandas=True)
    columns = {"time": pa.array(HOURS), "dew": dew, **arrow_columns(np.random.default_rng(seed))}
    parquet.write_table(pa.table(columns, metadata={"owner": "hill"}), tmp_path / "in.parquet")
    before = parquet.read_table(tmp_path / "in.parquet")
    after = parquet.read_table(filled(tmp_path / "in.parquet", tmp_path / "out.parquet"))
    assert after.select(before.column_names).schema == before.schema
    assert after.schema.metadata == before.schema.metadata
    for name in set(columns) - {"dew"}:
        same = after[name].equals(before[name])
        assert same or after[name].to_pylist() == before[name].to_pylist(), before[name].type
    assert after["dew"].null_count == 0
    assert after["dew"].filter(dew.is_valid()).equals(before["dew"].drop_null())


@pytest.mark.parametrize("seed", range(4))
def test_xlsx_cells_of_every_type_come_back(tmp_path, seed):
    dew = [None if np.isnan(one) else one for one in DEW.tolist()]
    columns = {"time": HOURS.to_pydatetime(), "dew": dew}
    columns |= sheet_columns(np.random.default_rng(seed))
    book = openpyxl.Workbook()
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        book.active.append(row)
    for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
        cell.data_type = "s"
    book.save(tmp_path / "in.xlsx")
    before = cells(tmp_path / "in.xlsx")
    after = cells(filled(tmp_path / "in.xlsx", tmp_path / "out.xlsx"))
    assert len(after) == len(before)
    for old, new in zip(before, after, strict=True):
        assert new[0] == old[0] and new[2 : len(old)] == old[2:]
        assert new[1] == old[1] or (old[1][0] is None and new[1][2] == "n" and new[1][0])


@pytest.mark.parametrize(("seed", "separator"), list(enumerate(",,;\t")))
def test_csv_cells_of_every_kind_come_back(tmp_path, seed, separator):
    rng = np.random.default_rng(seed)
    columns = {"time": HOURS, "dew": np.where(np.isnan(DEW), None, DEW)}
    columns |= sheet_columns(rng) | {"note": picked(rng, ["wiped\rlens", "a\r\nb", "ok"])}
    with (tmp_path / "in.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=separator).writerows(
            [columns, *zip(*columns.values(), strict=True)]
        )
    target = filled(tmp_path / "in.csv", tmp_path / ("out.tsv" if seed == 3 else "out.csv"))
    before, after = (
        list(csv.reader(io.StringIO(one.read_bytes().decode(), newline=""), delimiter=separator))
        for one in (tmp_path / "in.csv", target)
    )
    assert len(after) == len(before)
    for old, new in zip(before, after, strict=True):
        assert new[: len(old)] == [old[0], old[1] or new[1], *old[2:]] and new[1]


def test_between_formats_a_value_keeps_its_type_as_far_as_the_other_has_it(tmp_path):
    ids = [1234567890123456789 + n for n in range(N)]
    others = {"id": ids, "code": "007", "note": "NA", "ok": True, "third": 0.1 + 0.2}
    others["single"] = np.float32(10.8)
    pd.DataFrame({"time": HOURS, "dew": DEW, **others}).to_parquet(tmp_path / "in.parquet")
    text = filled(tmp_path / "in.parquet", tmp_path / "out.csv").read_text().splitlines()[1]
    assert text.endswith(f",{ids[0]},007,NA,True,0.30000000000000004,10.8,,")
    sheet = filled(tmp_path / "in.parquet", tmp_path / "out.xlsx")
    expected = [str(ids[0]), "007", "NA", True, 0.1 + 0.2, 10.8]
    assert [one[:2] for one in cells(sheet)[1][2:8]] == [(one, type(one)) for one in expected]
    write_table(read_table(sheet), tmp_path / "back.parquet")
    back = parquet.read_table(tmp_path / "back.parquet").to_pylist()[0]
    assert [back[name] for name in others] == expected and back["time"] == HOURS[0]


def test_a_text_files_numbers_and_dates_get_types_and_its_identifiers_stay_text(tmp_path):
    rows = ["day,level,well,pair", '2021-03-01,NA,007,"+0064,1"', '2021-03-02,1.10,12,"+0071,1"']
    (tmp_path / "in.csv").write_text("\n".join(rows))
    write_table(read_table(tmp_path / "in.csv"), tmp_path / "out.parquet")
    assert parquet.read_table(tmp_path / "out.parquet").to_pydict() == {
        "day": [dt.datetime(2021, 3, 1), dt.datetime(2021, 3, 2)],
        "level": [None, 1.1],
        "well": ["007", "12"],
        "pair": ["+0064,1", "+0071,1"],
    }


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2015-01", periods=N, freq="M", name="month"),
        pd.RangeIndex(1950, 1950 + N, name="year"),
        pd.DatetimeIndex(HOURS.tz_localize("Asia/Tokyo"), freq=None),
        pd.MultiIndex.from_arrays([["hill"] * N, HOURS], names=["site", "time"]),
    ],
    ids=["months", "range", "unnamed", "two levels"],
)
def test_the_index_and_the_types_of_pandas_come_back_from_parquet(tmp_path, index):
    grade = pd.Categorical(["b", "a"] * (N // 2), ["b", "c", "a"], ordered=True)
    frame = pd.DataFrame({"dew": DEW, "n": pd.array([1, None] * (N // 2), "Int8")}, index)
    frame.assign(grade=grade).to_parquet(tmp_path / "in.parquet")
    status, _, err = mogp(
        "fill", tmp_path / "in.parquet", "--y=dew", "-o", tmp_path / "o.pq", *QUICK
    )
    assert status == 0, err
    assert ("every month" in err) == (index.name == "month")
    before, after = (pd.read_parquet(tmp_path / name) for name in ("in.parquet", "o.pq"))
    pd.testing.assert_frame_equal(after[["n", "grade"]], before[["n", "grade"]])
    assert after["dew"].notna().all()


def test_added_rows_have_the_types_of_the_others(tmp_path):
    frame = pd.DataFrame({"time": HOURS, "dew": DEW, "count": 7}).dropna()
    frame.to_parquet(tmp_path / "in.parquet", index=False)
    after = parquet.read_table(filled(tmp_path / "in.parquet", tmp_path / "o.pq", "--every=1h"))
    assert after["count"].type == pa.int64() and after["count"].null_count == 8
    frame.to_excel(tmp_path / "in.xlsx", index=False)
    rows = cells(filled(tmp_path / "in.xlsx", tmp_path / "o.xlsx", "--every=1h"))
    assert [row[0][0] for row in rows[1:]] == list(HOURS)


def test_a_dataframe_keeps_its_types():
    frame = pd.DataFrame({"time": HOURS, "dew": DEW.astype("f4"), "n": np.arange(N) % 5})
    frame["id"] = pd.array([None, *(2**60 + np.arange(N - 1) ** 2)], "Int64")
    found = fill(frame, kernel="structural", Q=1)
    assert found.dtypes[:4].equals(frame.dtypes) and found["id"].equals(frame["id"])


@pytest.mark.parametrize(
    ("header", "added"),
    [
        (
            ["time,air,dew", ",°C,[K]"],
            [",air_lower,air_upper,dew_lower,dew_upper", ",°C,°C,[K],[K]"],
        ),
        (
            ["time,air,dew", "TS,degC,degC", ",Avg,Smp"],
            [",air_lower,air_upper,dew_lower,dew_upper", ",degC" * 4, ",Avg,Avg,Smp,Smp"],
        ),
        (["time,Temp,Temp"], [",Temp_1_lower,Temp_1_upper,Temp_2_lower,Temp_2_upper"]),
        ([",air,dew"], [",air_lower,air_upper,dew_lower,dew_upper"]),
        (
            [",Hill,Dale", "time,air,air"],
            [",Hill,Hill,Dale,Dale", ",air_lower,air_upper,air_lower,air_upper"],
        ),
    ],
    ids=["units", "logger", "same name", "no name", "groups"],
)
def test_the_header_is_written_back_and_read_again(tmp_path, header, added):
    (tmp_path / "in.csv").write_text(table(*header), encoding="utf-8")
    status, out, err = mogp("fill", tmp_path / "in.csv", *QUICK)
    assert status == 0, err
    assert out.splitlines()[: len(header)] == list(map("".join, zip(header, added, strict=True)))
    before, after = (
        [(one["name"], one["unit"]) for one in read(tmp_path, text).summary["channels"]]
        for text in (table(*header), out)
    )
    assert after == before and len(before) == 2


def test_the_units_reach_a_workbook_and_a_parquet_file(tmp_path):
    rows = [["time", 2020, "dew"], [None, "mm", "degC"], *([n, n % 7, n % 5] for n in range(20))]
    (tmp_path / "in.xlsx").write_bytes(xlsx(rows))
    for name in ("out.xlsx", "out.parquet"):
        write_table(read_table(tmp_path / "in.xlsx", header=1), tmp_path / name)
    assert cells(tmp_path / "out.xlsx") == cells(tmp_path / "in.xlsx")
    channels = inspect(tmp_path / "out.parquet").summary["channels"]
    assert [one["unit"] for one in channels] == ["mm", "degC"]
