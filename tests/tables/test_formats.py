"""Workbooks, Parquet, NetCDF, zip archives, folders of files, and times across the columns."""

import bz2
import datetime
import io
import pickle
import re
import sys
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.reader import excel
from sheets import (
    AIR,
    DEW,
    HOURS,
    assert_record,
    lines,
    netcdf,
    ods,
    read,
    seconds,
    skipped,
    table,
    typed_rows,
    xls,
    xlsx,
    zipped,
)

from mogp.api import InputError, inspect, read_table, write_table
from mogp.tables import limits

WORKBOOKS = pytest.mark.parametrize("workbook", [xlsx, xls, ods])


@WORKBOOKS
def test_a_workbook_is_read(tmp_path, workbook):
    header, *rows = typed_rows()
    found = read(tmp_path, workbook([["Hill station"], [], header, [None, "K", "K"], *rows]))
    assert_record(found)
    assert found.table.frame.index[0] == 5 and found.summary["channels"][0]["unit"] == "K"


@WORKBOOKS
@pytest.mark.parametrize("decimal", [None, "comma"])
def test_number_cells_are_never_parsed_as_text(tmp_path, workbook, decimal):
    values = (AIR + 0.123).round(3).tolist()
    rows = [[n, value] for n, value in enumerate(values)]
    rows[0][1], rows[1][1] = "4,5", "1.234"
    found = read(tmp_path, workbook([["time", "air"], *rows]), decimal=decimal)
    assert found.table.series[0].values.tolist() == [4.5, 1234, *values[2:]]
    write_table(found.table.frame, tmp_path / "out.xlsx")
    back = pd.read_excel(tmp_path / "out.xlsx", dtype=object)
    assert back["air"].tolist() == ["4,5", "1.234", *values[2:]]


def test_text_cells_with_thousands_points_are_asked_about(tmp_path):
    content = xlsx([["time", "a", "b"], [1, "2.179,5", "4.900"], [2, "2.490,5", "5.600"]])
    with pytest.raises(InputError, match=r"'4\.900' could have a decimal mark"):
        read(tmp_path, content)
    assert read(tmp_path, content, decimal="comma").summary["channels"][1]["min"] == 4900


def test_numbers_among_the_text_of_a_dataframe_are_not_parsed_either():
    found = inspect(pd.DataFrame({"time": [1, 2, 3], "air": ["4,5", 3.912, 4]}))
    assert found.table.series[0].values.tolist() == [4.5, 3.912, 4]


def rewritten(workbook, old, new):
    with zipfile.ZipFile(io.BytesIO(workbook)) as file:
        members = {name: file.read(name) for name in file.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    text, count = re.subn(old, new, members[sheet])
    assert count
    return zipped(members | {sheet: text})


def test_a_formula_with_no_saved_value_is_no_hole(tmp_path):
    rows = typed_rows()
    rows[31][2] = "=B32*2"
    unsaved, empty = xlsx(rows), rb"<v ?/>|<v></v>"
    rows[31][2] = b'<table:table-cell table:formula="of:=[.B32]*2"/>'
    for content in (unsaved, rewritten(unsaved, empty, b"<v>0</v>"), ods(rows)):
        with pytest.raises(InputError, match=r"Cell C32 .* no saved value. Open .* and save it"):
            read(tmp_path, content)
    saved = read(tmp_path, rewritten(unsaved, empty, b"<v>2.5</v>"))
    assert saved.table.series[1].values[30] == 2.5
    assert_record(read(tmp_path, rewritten(unsaved, b'<c r="C32"', b'<c r="C32" t="str"')))
    assert_record(read(tmp_path, xlsx([*typed_rows(), ["Total", "=SUM(B2:B73)"]])))


@WORKBOOKS
def test_merged_cells_keep_their_values(tmp_path, workbook):
    rows = [[None if t.hour else f"{t:%Y-%m-%d}", t.hour, *rest] for t, *rest in typed_rows()[1:]]
    rows, tops = [["Hill station"], ["date", "hour", "air", "dew"], *rows], (2, 26, 50)
    if workbook is xlsx:
        content = xlsx(rows, ["A1:D1", *(f"A{top + 1}:A{top + 24}" for top in tops)])
    elif workbook is xls:
        content = xls(rows, [(0, 0, 0, 3), *((top, top + 23, 0, 0) for top in tops)])
    else:
        cell = '<table:table-cell table:number-rows-spanned="24" office:value-type="string">'
        for top in tops:
            rows[top][0] = f"{cell}<text:p>{rows[top][0]}</text:p></table:table-cell>".encode()
        content = ods(rows)
    assert_record(read(tmp_path, content))


def test_a_sheets_file_is_found_without_openpyxls_private_name(tmp_path, monkeypatch):
    class Sheet(excel.ReadOnlyWorksheet):
        def __init__(self, book, title, path, strings):
            super().__init__(book, title, path, strings)
            self._get_source = lambda: book._archive.open(path)
            del self._worksheet_path

    monkeypatch.setattr(excel, "ReadOnlyWorksheet", Sheet)
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("R&D")
    for row in typed_rows():
        sheet.append(row)
    sheet["C32"] = "=B32*2"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match=r"Cell C32 .* no saved value"):
        read(tmp_path, (tmp_path / "book.xlsx").read_bytes())


def test_times_in_a_workbook_keep_their_fractions_of_a_second(tmp_path):
    times = pd.date_range("2021-03-13", periods=72, freq="125ms")
    header, *rows = typed_rows(times)
    assert_record(read(tmp_path, xlsx([header, *rows])), times)
    for clock in (lambda t: t.time(), lambda t: t - datetime.datetime(2021, 3, 13)):
        found = read(tmp_path, xlsx([header, *([clock(t), *rest] for t, *rest in rows)]))
        np.testing.assert_allclose(seconds(found), np.arange(72) / 8, atol=1e-9)


def test_a_workbook_cannot_repeat_a_cell_past_the_limit(tmp_path):
    cell = b'<table:table-cell table:number-columns-repeated="99999999" office:value-type="float"/>'
    with pytest.raises(InputError, match="limit"):
        read(tmp_path, ods([*typed_rows(), [cell]]))


def test_parquet_is_read_with_its_types_and_its_index(tmp_path):
    frame = pd.DataFrame({"air": AIR, "dew": DEW, "tags": [[1]] * 72}, HOURS.tz_localize("UTC"))
    found = read(tmp_path, frame.to_parquet())
    assert_record(found)
    assert found.table.frame["air"].dtype == float and skipped(found) == {"tags": "text"}


def test_parquet_is_written_with_types(tmp_path):
    comma = {"separator": ";", "hole": "NA", "number": lambda value: str(value).replace(".", ",")}
    frame = read(tmp_path, table("time;air;dew", **comma)).table.frame.assign(site="007")
    write_table(frame, tmp_path / "out.parquet")
    expected = pd.DataFrame({"time": HOURS.as_unit("us"), "air": AIR, "dew": DEW, "site": "007"})
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "out.parquet"), expected)
    frame.to_parquet(tmp_path / "by pandas.parquet")


@pytest.mark.parametrize(
    ("form", "calendar"), [("NETCDF4", "standard"), ("NETCDF3_CLASSIC", "noleap")]
)
def test_netcdf_over_time_and_station(tmp_path, form, calendar):
    found = read(tmp_path, netcdf(tmp_path / "hill.nc", form, calendar=calendar))
    np.testing.assert_array_equal(seconds(found), [one.timestamp() for one in HOURS])
    named = [(one["name"], one["unit"]) for one in found.summary["channels"]]
    assert named == [("air", "degC"), ("dew hill", None), ("dew dale", None)]
    air = np.where(np.arange(72) == 5, np.nan, AIR)
    values = [one.values for one in found.table.series]
    np.testing.assert_allclose(values, [air, DEW, DEW + 1], rtol=0, atol=1e-12)
    assert list(skipped(found)) == ["grid"]


def test_a_netcdf_file_that_crashes_its_library_is_called_damaged(tmp_path):
    content = netcdf(tmp_path / "hill.nc", "NETCDF3_CLASSIC")
    with pytest.raises(InputError, match="a damaged NetCDF file"):
        read(tmp_path, content[:12] + b"\x9f\xff\xff\xff" + content[16:])  # the dimensions' count


def test_netcdf_names_its_extra_if_that_is_absent(tmp_path, monkeypatch):
    content = netcdf(tmp_path / "hill.nc")
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(InputError, match=r"NetCDF.*pip install netCDF4"):
        read(tmp_path, content)


@pytest.mark.parametrize("inner", [table(), xlsx(typed_rows())], ids=["csv", "xlsx"])
def test_a_zip_of_one_table(tmp_path, inner):
    others = {"readme.txt": "Hello", "Metadata_hill.csv": "a,b\n1,2", "__MACOSX/._hill.csv": "x"}
    assert_record(read(tmp_path, zipped({"data/hill.csv": inner, "photo.jpg": "x", **others})))


def test_a_zip_of_several_tables_asks_which(tmp_path):
    content = zipped({"dale.csv": "a,b\n1,2", "hill.csv": table()})
    with pytest.raises(InputError, match=r"2 tables: 'dale.csv', 'hill.csv'.*--sheet"):
        read(tmp_path, content)
    assert_record(read(tmp_path, content, reading={"sheet": "hill.csv"}))


def tar():
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("hill.csv"))
    return file.getvalue()


FOREIGN = {
    "a tar archive": tar(),
    "a bzip2 archive": bz2.compress(table().encode()),
    "a Word document": zipped({"[Content_Types].xml": "", "word/document.xml": ""}),
    "a Python pickle": pickle.dumps({"a": 1}),
    "an SQLite database": b"SQLite format 3\0" + bytes(99),
    "a MATLAB file": b"MATLAB 5.0 MAT-file" + bytes(99),
    "JSON": b'[\n  {"time": 1}]',
    "a web page": b"<!DOCTYPE html><p>Not found",
    "a damaged Parquet file": b"PAR1" + bytes(99),
    "a damaged xls workbook": xls(typed_rows())[:2000],
    "a damaged NetCDF file": b"CDF\x01" + b"\xff" * 99,
    "an archive inside an archive": zipped({"a.csv": zipped({"b.csv": table()})}),
    "a zip archive with no table": zipped({"a.jpg": "", "b.jpg": ""}),
}


@pytest.mark.parametrize("kind", FOREIGN)
def test_what_is_not_read_is_named_as_what_it_is(tmp_path, kind):
    with pytest.raises(InputError, match=f"table.csv is {kind}"):
        read(tmp_path, FOREIGN[kind])


@pytest.fixture
def logs(tmp_path):
    """A file a day. Their names are not in the order of time, and their columns move."""
    folder = tmp_path / "logs [2021]"
    folder.mkdir()
    rows = [one.split(",") for one in lines()]
    swapped = [[time, dew, air] for time, air, dew in rows]
    days = {
        "sat.csv": ["time,air,dew", ",K,K", *map(",".join, rows[:25])],
        "sun.csv": ["Time;DEW;air", *map(";".join, swapped[24:48])],
        "mon.csv": ["time,air,dew", *map(",".join, rows[48:])],
        "tue.csv": ["time,air,dew"],
        "readme.txt": ["The hill station"],
    }
    for name, content in days.items():
        (folder / name).write_text("\n".join(content))
    return folder


@pytest.mark.parametrize("pattern", ["", "*.csv"])
def test_daily_files_are_joined_by_name(logs, pattern):
    found = inspect(logs / pattern)
    assert_record(found)
    assert found.summary["channels"][0]["unit"] == "K"
    assert skipped(found) == {
        "tue.csv": "it has no rows of data",
        "1 row": "another file has the same",
    }


def test_a_column_that_some_files_lack_has_holes(logs):
    (logs / "tue.csv").write_text("time,air,wind\n2021-03-16 00:00,1,2\n2021-03-16 01:00,1,3")
    (logs / "filled.csv").write_text("time,air,air_lower,air_upper\n2021-03-17 00:00,1,0,2")
    (logs / "sites.csv").write_text("site,height\nhill,120")
    (logs / "info.txt").write_text("The logger\nIt stands on the hill, by the wall, in the wind.")
    found = inspect(logs)
    assert [one["missing"] for one in found.summary["channels"]] == [0, 10, 72]
    assert {"filled.csv", "info.txt", "sites.csv"} < skipped(found).keys()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,air,dew\n2021-03-16 00:00,warm,1", "Line 2 of tue.csv, column 'air': 'warm'"),
        (
            "time,air,dew\n,degF,K\n2021-03-16 00:00,1,1",
            "'air' is in 'K' in sat.csv, and in 'degF'",
        ),
    ],
)
def test_a_bad_file_of_a_folder_is_named(logs, content, message):
    (logs / "tue.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        inspect(logs)


def test_a_folder_counts_as_one_file_toward_the_limit(logs, monkeypatch):
    monkeypatch.setattr(limits, "BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        inspect(logs)


def test_no_files_is_an_error(tmp_path):
    for path, message in ((tmp_path, "has no table"), (tmp_path / "*.csv", "No table matches")):
        with pytest.raises(InputError, match=message):
            read_table(path)


def across(names):
    values = (",".join("" if np.isnan(one) else str(one) for one in own) for own in (AIR, DEW))
    rows = [f"Name,Code,Unit,{','.join(names)}", "air,AIR,K,{}", "dew,DEW,C,{}"]
    return "\n".join(rows).format(*values) + "\n"


@pytest.mark.parametrize("form", ["{:%Y}", "X{:%Y}", "{0:%Y} [YR{0:%Y}]", "{:%m/%d/%Y}", "{:%Y}Q1"])
def test_times_across_the_columns(tmp_path, form):
    content = across(map(form.format, pd.date_range("1950", periods=72, freq="YS")))
    titled = "Data Source,Yearly indicators\n\nUpdated,2021-04-01\n\n" + content
    for x in (None, "year"):
        with pytest.raises(InputError, match="give --wide"):
            read(tmp_path, titled, x)
    found = read(tmp_path, titled, reading={"wide": True})
    (about,) = found.summary["inputs"]
    assert (about["first"][:10], about["last"][:10]) == ("1950-01-01", "2021-01-01")
    np.testing.assert_array_equal([one.values for one in found.table.series], [AIR, DEW])
    assert [(one["name"], one["unit"]) for one in found.summary["channels"]] == [
        ("air", "K"),
        ("dew", "C"),
    ]
    assert list(read_table(tmp_path / "table.csv", wide=True, expected="dew"))[1:] == ["air", "dew"]
    write_table(found.table.frame, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == content


def test_wide_needs_times_in_the_header(tmp_path):
    with pytest.raises(InputError, match="--wide needs years or dates"):
        read(tmp_path, table(), reading={"wide": True})


def test_the_calendars_first_day_is_a_date_and_a_hidden_sheet_is_passed_over(tmp_path):
    months = pd.date_range("1900", periods=72, freq="MS")
    book = openpyxl.load_workbook(io.BytesIO(xlsx(typed_rows(months))))
    old = book.create_sheet("old", 0)
    for row in typed_rows():
        old.append(row)
    old.sheet_state, book.active = "hidden", 1
    book.save(file := io.BytesIO())
    assert_record(read(tmp_path, file.getvalue()), months)
    assert_record(read(tmp_path, file.getvalue(), reading={"sheet": "old"}))


def test_the_formulas_of_an_xls_need_saved_values_too(tmp_path):
    import xlwt

    rows = typed_rows()
    rows[3][2] = rows[9][2] = xlwt.Formula("B2*2")
    with pytest.raises(InputError, match=r"Cell C4 .* no saved value, as do 1 more"):
        read(tmp_path, xls(rows))


def dataset(tmp_path, sizes, variables):
    """The `Inspection` of a NetCDF file, whose variables have dimensions, values and attributes."""
    netCDF4 = pytest.importorskip("netCDF4")
    with netCDF4.Dataset(tmp_path / "made.nc", "w") as file:
        for name, size in sizes.items():
            file.createDimension(name, size)
        for name, (dimensions, values, about) in variables.items():
            kind = str if values.dtype == object else values.dtype
            variable = file.createVariable(name, kind, dimensions)
            variable[:] = values
            variable.setncatts(about)
    return inspect(tmp_path / "made.nc")


SINCE = {"units": "hours since 2021-03-13"}
COUNT = np.arange(72)


@pytest.mark.parametrize(("unit", "each"), [("milliseconds", 10**3), ("microseconds", 10**6)])
def test_a_year_of_small_units_ends_on_time(tmp_path, unit, each):
    times = pd.date_range("2024", "2024-12-31 23:00", freq="h")
    counts = (1704067200 + 3600 * np.arange(len(times))) * each
    variables = {"time": ("time", counts, {"units": f"{unit} since 1970-01-01"})}
    found = dataset(tmp_path, {"time": len(times)}, variables | {"a": ("time", counts % 7, {})})
    np.testing.assert_array_equal(seconds(found), [at.timestamp() for at in times])


def test_months_are_read_and_an_unknown_unit_is_blamed(tmp_path):
    def since(unit):
        time = "time", COUNT + 0.5, {"units": f"{unit} since 1960-01-01"}
        return dataset(tmp_path, {"time": 72}, {"time": time, "air": ("time", AIR, {})})

    assert since("months").summary["inputs"][0]["last"] == "1965-12-16T00:00:00"
    with pytest.raises(InputError, match=r"'fortnights since 1960-01-01'.* have a unit"):
        since("fortnights")


def test_codes_and_valid_ranges_are_holes_and_what_is_not_read_is_listed(tmp_path):
    variables = {
        "time": ("time", COUNT, SINCE),
        "air": ("time", np.where(COUNT < 2, -88.8, AIR).astype("f4"), {"missing_value": -88.8}),
        "dew": ("time", np.where(COUNT < 3, 70, AIR), {"valid_max": 60.0}),
        "time2": ("time2", COUNT[::2], SINCE),
        "wind": ("time2", AIR[::2], {}),
        "soil/wet": ("time", AIR, {}),
    }
    found = dataset(tmp_path, {"time": 72, "time2": 36}, variables)
    assert [one["missing"] for one in found.summary["channels"]] == [2, 3]
    assert skipped(found) == {"wind": "along another time", "soil/wet": "in a group"}


@pytest.mark.parametrize("layout", ["contiguous", "indexed", "incomplete"])
def test_each_layout_of_stations_gives_their_own_series(tmp_path, layout):
    lengths, names = np.array([72, 30, 50]), np.array(["hill", "town", "coast"], dtype=object)
    present = lengths[:, None] > COUNT
    station, step = np.nonzero(present)
    variables = {"name": ("place", names, {"cf_role": "timeseries_id"})}
    times, values, along = step + 100 * station, AIR[step] + 10 * station, "obs"
    if layout == "contiguous":
        variables["size"] = "place", lengths, {"sample_dimension": "obs"}
    elif layout == "indexed":
        order = np.argsort(step, kind="stable")
        times, values = times[order], values[order]
        variables["index"] = "obs", station[order], {"instance_dimension": "place"}
    else:
        padded = np.ma.masked_all((2, 3, 72))
        padded[:, present] = times, values
        (times, values), along = padded, ("place", "obs")
    variables |= {"time": (along, times, SINCE), "air": (along, values, {})}
    found = dataset(tmp_path, {"place": 3, "obs": times.shape[-1]}, variables)
    series = {one.channel.name: one for one in found.table.series}
    assert set(series) == set(names)
    for number, name in enumerate(names):
        np.testing.assert_array_equal(series[name].values, AIR[: lengths[number]] + 10 * number)
        assert found.table.inputs[series[name].rows[0], 0] == 360_000 * number
