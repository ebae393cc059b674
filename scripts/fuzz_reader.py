"""Feed the reader damaged and odd files, and report anything but a table or an InputError.

    python scripts/fuzz_reader.py [MINUTES [FIRST_SEED]]

Each file is a table of the tests, in a random format, with random changes. It is read in a child
process, so that a crash or a hang in a compiled library is reported too. That needs Linux or macOS.
A file that fails is kept in the current folder, as fuzz-SEED.
"""

import gzip
import io
import logging
import os
import random
import signal
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import pandas as pd

from mogp.api import Conventions, InputError, inspect, read_table, write_table
from mogp.common.apart import dismiss
from mogp.tables.files.formats import delimited

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/support"))
import mixes
import sheets

PIECES = [
    *(",", ";", "\t", " ", "|", "\n", "\r", "\n\n", '"', "#", "%", "-", ".", ":", "/", "T", "Z"),
    *("0", "9", "99", "-9999", "1e21", "1e999", "inf", "nan", "NA", "<5", "9" * 25, "0" * 9),
    *("24:00", "2021", "0000", "2021Q5", "W54", "Mar", "+99:99", "PM", "12:00", "31/02/2021"),
    *("time", "year", "month", "day", "hour", "doy", "lon", "lat", "Total", "id", "qc", "degC"),
    *(
        "é",
        "１２",
        "٣",
        "²",
        "\0",
        "\x1b[2J",
        "\u2028",
        "{}",
        "{0}",
        "\\",
        "=1+1",
        "(",
        "[",
        "sep=;\n",
    ),
]
OPTIONS = [
    *({"dates": one} for one in ("day-first", "year-first", "unix", "excel", "number")),
    *({"dates": one} for one in ("%Y%m%d", "%H:%M", "%G%V", "%Q")),
    *({"decimal": "comma"}, {"timezone": "Europe/London"}, {"censored": "half"}),
    *({"missing": [0, "NA"]}, {"keep": -9999}, {"missing_in": {"air": 1}}),
]
READING = [{"wide": True}, {"header": 0}, {"header": 2}, {"separator": "space"}, {"sheet": "a"}]
BATCH, PATIENCE = 200, 60  # files for each child, and seconds for each file
TABLE, REFUSED, FAILED = b"trf"


def originals(folder: Path) -> list[bytes]:
    """Return sound files of every format."""
    rows = sheets.typed_rows()
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    texts = [
        "Hill\n3\nx\ny\nCd\n" + "".join(f"{n} {n * n % 7} {n / 3:.2f}\n" for n in range(20)),
        "Name,Code,2001,2002,2003,2004\nair,A,1,2,,4\ndew,D,1,,2,3\n",
        "site,year,doy,lon,lat,a\n" + "".join(f"s{n % 2},2001,{n},1,2,{n}.5\n" for n in range(9)),
        "date,time,a\n" + "".join(f"44268,{n}:00+01:00,{n}\n" for n in range(9)),
        "site,what,time,a\n" + "".join(f"s{n % 2},v{n % 3},{n // 6},{n}\n" for n in range(150)),
        sheets.table("at,tz,air,air", ",,degC,K", time=lambda at: f"{at},E{'SD'[at.day % 2]}T"),
        sheets.table(number=lambda value: f'"{round(10 * value):+05},1"', hole='"+9999,9"'),
    ]
    binary = [write(rows) for write in (sheets.xlsx, sheets.xls, sheets.ods)] + [frame.to_parquet()]
    typed = frame.assign(id=2**60, kind=pd.Categorical(["a", "b"] * 36), cells=[[1]] * 72)
    binary += [typed.set_index(pd.period_range("2015", periods=72, freq="M")).to_parquet()]
    binary += [sheets.netcdf(folder / "a.nc", form) for form in ("NETCDF4", "NETCDF3_CLASSIC")]
    return [
        *(mixes.mix(seed).content for seed in range(60)),
        *[*map(str.encode, texts), *binary] * 4,
    ]


def changed(data: bytes, chance: random.Random) -> bytes:
    """Return a file with a few changes, which in a zip file are mostly made inside a member."""
    if data.startswith(b"PK") and chance.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(data)) as file:
            members = {name: file.read(name) for name in file.namelist()}
        (name,) = chance.choices(list(members), [len(one) for one in members.values()])
        return sheets.zipped(members | {name: changed(members[name], chance)})
    if data.startswith(b"\x1f\x8b") and chance.random() < 0.9:
        data = gzip.decompress(data)
    if data.startswith(b"\xff\xfe") and chance.random() < 0.9:
        data = data.decode("utf-16").encode()
    text = b"\0" not in data[:999]
    if text and chance.random() < 0.7:
        data = b"".join(data.splitlines(keepends=True)[: chance.choice([1, 2, 3, 4, 6, 9, 30])])
    for _ in range(chance.choice([0, 1, 1, 1, 1, 2, 3, 8, 30])):
        at = int(len(data) * chance.random() ** chance.choice([1, 4]))
        piece, length = chance.choice(PIECES).encode(), chance.choice([0, 1, 2, 5, 20])
        if not text:
            piece = chance.choice([chance.randbytes(length), b"\xff" * length, bytes(length)])
        elif chance.random() < 0.25:
            data, piece = data.replace(data[at : at + length] or b",", piece), b""
        data = data[:at] + piece + data[at + length :]
    return data


def outcome(seed: int, files: list[bytes], folder: Path) -> int:
    """Read the file of one seed, show it in every format and write it again."""
    chance, path = random.Random(seed), folder / "table"
    path.write_bytes(changed(chance.choice(files), chance))
    delimited.LONG = chance.choice([0, 200_000])
    reading, options = (chance.choice([{}] * 4 * len(one) + one) for one in (READING, OPTIONS))
    try:
        table = read_table(path, **reading)
        x = chance.choice([None, None, list(map(str, table.columns[: chance.randint(1, 3)]))])
        found = inspect(table, x, conventions=Conventions(**options))
        if not (found.lines and found.render() and found.render("json")):
            return FAILED
        write_table(table, folder / chance.choice(["a.csv", "a.parquet", "a.tsv", "a.xlsx"]))
    except InputError:
        return REFUSED
    except Exception:
        print(f"Seed {seed}, {reading}, {options}:", traceback.format_exc(-5), flush=True)
        return FAILED
    return TABLE


def main(minutes: float = 10, seed: float = 0) -> None:
    """Try one seed after another for so many minutes, and exit with 1 if any failed."""
    logging.disable()
    warnings.simplefilter("error", RuntimeWarning)
    counts, end, seed = Counter[int](), time.monotonic() + 60 * minutes, int(seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files = originals(folder)
        while time.monotonic() < end:
            source, sink = os.pipe()
            if not os.fork():
                for own in range(seed, seed + BATCH):
                    signal.alarm(PATIENCE)
                    if (result := outcome(own, files, folder)) == FAILED:
                        break
                    os.write(sink, bytes([result]))
                dismiss()
                os._exit(0)
            os.close(sink)
            with os.fdopen(source, "rb") as pipe:
                results = pipe.read()
            status = os.waitstatus_to_exitcode(os.wait()[1])
            counts.update(results)
            seed += len(results)
            if len(results) < BATCH:
                print(f"Seed {seed} failed, with the status {status}.", flush=True)
                Path(f"fuzz-{seed}").write_bytes((folder / "table").read_bytes())
                counts[FAILED] += 1
                seed += 1
    print(f"{counts[TABLE]:,} tables, {counts[REFUSED]:,} refusals, {counts[FAILED]:,} failures.")
    sys.exit(bool(counts[FAILED]))


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
