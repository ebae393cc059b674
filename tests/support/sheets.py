"""A small record of two channels, and ways to write it and to read it back."""

import io
import zipfile
from xml.sax.saxutils import escape

import numpy as np
import openpyxl
import pandas as pd

from mogp.api import Conventions, inspect, read_table

HOURS = pd.date_range("2021-03-13", periods=72, freq="h")
AIR = np.round(7 + 4 * np.sin(np.arange(72) / 3.8), 1)
DEW = np.where(abs(np.arange(72) - 33.5) < 4, np.nan, np.round(AIR * 0.6 - 1.5, 1))


def lines(time="{:%Y-%m-%d %H:%M}", times=HOURS, separator=",", hole="", number=str):
    """The record's rows. `time` is a format or a function, and its commas become the separator."""
    spell = time.format if isinstance(time, str) else time
    return [
        separator.join([*spell(at).split(","), number(air), hole if np.isnan(dew) else number(dew)])
        for at, air, dew in zip(times, AIR, DEW, strict=False)
    ]


def table(header="time,air,dew", *more, **writing):
    return "\n".join([header, *more, *lines(**writing)]) + "\n"


def read(folder, content, x=None, y=None, name="table.csv", reading=None, **conventions):
    """Save some text or bytes, and return the `Inspection` of the file."""
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    frame = read_table(path, expected=x, **(reading or {}))
    return inspect(frame, x, y, conventions=Conventions(**conventions))


def seconds(found):
    return found.table.inputs[:, 0] + found.table.axes[0].origin


def assert_record(found, times=HOURS, names=("air", "dew")):
    """Assert that an inspection holds the record, and nothing else."""
    assert [one["kind"] for one in found.summary["inputs"]] == ["time"]
    np.testing.assert_allclose(
        seconds(found), [one.timestamp() for one in times], rtol=0, atol=1e-4
    )
    assert [one.channel.name for one in found.table.series] == list(names)
    values = [one.values for one in found.table.series]
    np.testing.assert_array_equal(values, [AIR[: len(times)], DEW[: len(times)]])


def skipped(found):
    return {one["name"]: one["why"] for one in found.summary["skipped"]}


def typed_rows(times=HOURS):
    """The header and the rows, as a spreadsheet holds them."""
    values = zip(times.to_pydatetime(), AIR.tolist(), DEW.tolist(), strict=True)
    return [["time", "air", "dew"], *([t, a, None if np.isnan(d) else d] for t, a, d in values)]


def xlsx(rows, merged=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file)
    return file.getvalue()


def xls(rows, merged=()):
    import xlwt

    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("data"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell is not None:
                sheet.write(r, c, cell, *[dated] * hasattr(cell, "hour"))
    sheet.merged_ranges.extend(merged)
    book.save(file)
    return file.getvalue()


def ods(rows):
    """A cell of bytes is written as the XML that it is."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if value is None:
            return "<table:table-cell/>"
        kind = 'string"'
        if not isinstance(value, str):
            dated = hasattr(value, "hour")
            kind = f'date" office:date-value="{value.isoformat()}"' if dated else None
            kind = kind or f'float" office:value="{value}"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f'<table:table-cell office:value-type="{kind}>{text}</table:table-cell>'

    spaces = " ".join(
        f'xmlns:{one}="urn:oasis:names:tc:opendocument:xmlns:{one}:1.0"'
        for one in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="data">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mime = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(
        {"mimetype": mime, "META-INF/manifest.xml": "<manifest/>", "content.xml": content}
    )


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def netcdf(path, form="NETCDF4", stations=("hill", "dale"), calendar="standard"):
    """`air` over time, with a fill value, and `dew` packed in integers over station and time."""
    import netCDF4

    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, size in {"time": 72, "station": len(stations), "letters": 4, "level": 2}.items():
            file.createDimension(name, size)
        time = file.createVariable("time", "f8", ["time"])
        time.units, time.calendar, time[:] = (
            "days since 2021-03-01",
            calendar,
            np.arange(288, 360) / 24,
        )
        names = file.createVariable("name", "S1", ["station", "letters"])
        names[:] = np.array([list(one) for one in stations], dtype="S1")
        air = file.createVariable("air", "f4", ["time"])
        air.units, air[:] = "degC", np.ma.masked_where(np.arange(72) == 5, AIR)
        dew = file.createVariable("dew", "i2", ["station", "time"], fill_value=-1234)
        dew.scale_factor = 0.1
        dew[:] = np.ma.array([np.nan_to_num(DEW + n) for n in (0, 1)], mask=[np.isnan(DEW)] * 2)
        file.createVariable("grid", "f4", ["time", "station", "level"])[:] = 1
    return path.read_bytes()
