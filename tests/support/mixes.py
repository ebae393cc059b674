"""Random tables in random mixes of the forms that the reader knows, with what they hold."""

import gzip
from typing import NamedTuple

import numpy as np
import pandas as pd
from sheets import xlsx, zipped

FINE = [
    ("time", "{:%Y-%m-%d %H:%M}"),
    ("Timestamp", "{:%Y-%m-%dT%H:%M:%SZ}"),
    ("time", "{:%d/%m/%Y %H:%M:%S}"),
    ("time", "{:%m/%d/%y %I:%M %p}"),
    ("Datum", "{:%d.%m.%y %H.%M}"),
    ("time", "{:%y-%m-%d %H:%M}"),
    ("time", "{:%d-%b-%y %H:%M}"),
    ("when", "{:%a %d %B %Y %H:%M:%S}"),
    ("TIMESTAMP_START", "{:%Y%m%d%H%M}"),
    ("time", "{:%y%m%d%H%M}"),
    ("time", "{:%Y%j%H%M}"),
    ("Date|Time", "{0:%d/%m/%Y}|{0:%H.%M.%S}"),
    ("date|hhmm", "{0:%Y%m%d}|{0:%H%M}"),
    ("year|month|day|hour|minute", "{0:%Y|%m|%d|%H|%M}"),
    ("YY|MM|DD|hh|mm", "{0:%y|%m|%d|%H|%M}"),
    ("Year|DoY|Hour", lambda t: f"{t.year}|{t.day_of_year}|{t.hour + t.minute / 60:.4f}"),
    ("time", lambda t: f"{t.timestamp():.0f}"),
]
DAILY = [
    *(("date", form) for form in ("{:%Y-%m-%d}", "{:%d/%m/%Y}", "{:%d%b%Y}", "{:%Y%m%d}")),
    *(("date", form) for form in ("{:%y%m%d}", "{:%Y%j}", "{:%d.%m.%y}", "{:%m/%d/%y}")),
    ("year|month|day", "{0:%Y|%b|%d}"),
]
MONTHLY = [
    *(("month", form) for form in ("{:%Y%m}", "{:%Y-%m}", "{:%b-%y}", "{:%m/%Y}", "{:%YM%m}")),
    ("year|month", "{0:%Y|%m}"),
]
QUARTERLY = [("period", "{0.year}Q{0.quarter}"), ("year|quarter", "{0.year}|{0.quarter}")]
WEEKLY = [("week", "{:%G-W%V}"), ("year|week", "{:%G|%V}")]
# Each record is long enough to pass the end of a month, which is what tells days from years.
STEPS = {"20min": (FINE, 2400), "h": (FINE, 800), "6h": (FINE, 140), "D": (DAILY, 70)}
STEPS |= {"MS": (MONTHLY, 40), "QS": (QUARTERLY, 30), "W-MON": (WEEKLY, 60)}
HOLES = ["", "NA", "NaN", "-9999", "-999.9", "999", "1e21", "9.96921e36", "-200"]


class Mix(NamedTuple):
    content: bytes
    times: pd.DatetimeIndex
    values: dict
    units: list


def mix(seed):
    random = np.random.default_rng(seed)

    def pick(options):
        return options[random.integers(len(options))]

    def sometimes():
        return random.random() < 0.3

    step = pick(list(STEPS))
    (header, form), count = pick(STEPS[step][0]), STEPS[step][1]
    start = pd.Timestamp("1975-01-01") + pd.Timedelta(days=int(random.integers(15_000)))
    times = pd.date_range(start, periods=count * pick([1] * 9 + [4] * (step == "20min")), freq=step)
    times = times[random.random(len(times)) > pick([0, 0.05])]
    separator = pick([",", ";", "\t", " ", "|"])
    comma = separator in ";\t" and sometimes()
    spell = form.format if isinstance(form, str) else form
    columns = list(zip(*(spell(one).split("|") for one in times), strict=True))
    columns, names = dict(zip(header.split("|"), columns, strict=True)), ["air", "dew", "flow"]
    values, units = {}, [pick(["degC", "m/s", "%", "hPa"]) for _ in names[: pick([1, 2, 3])]]
    for name in names[: len(units)]:
        own = np.round(random.normal(pick([0, 12]), 3, len(times)), pick([0, 1, 2]))
        own[random.choice(len(own), pick([0, 2, len(own) // 4]), replace=False)] = np.nan
        hole = pick(HOLES[separator == " " :])
        cells = [hole if np.isnan(one) else f"{one:g}" for one in own]
        values[name], columns[name] = (
            own,
            [one.replace(".", "," if comma else ".") for one in cells],
        )
    unit_row = ["-"] * header.count("|") + ["-", *units]
    extras = {
        "RECORD": range(4100, 4100 + len(times)),
        "air_qc": random.integers(0, 3, len(times)),
        "spare": ["NA"] * len(times),
        "sky": random.choice(["clear", "cloudy"], len(times)),
    }
    for name, cells in extras.items():
        if sometimes():
            columns[name], unit_row = list(map(str, cells)), [*unit_row, "-"]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    top = [list(columns), unit_row][: pick([1, 2])]
    units = units if len(top) > 1 else [None] * len(units)
    if sometimes():
        rows.insert(int(random.integers(1, len(rows))), pick([[], top[0], ["# battery changed"]]))
    if sometimes():
        top = [["#" + row[0], *row[1:]] for row in top]
        rows = [row for row in rows if row != list(columns)]
    top = pick([[], [["Hill station"], []], [["# logger 7"], ["# version 2.1"]]]) + top
    footer = [[], ["Notes"], ["Mean", "8.1"], ["Source: the hill station"]]
    second = [[], ["Daily summary"], ["day", "low", "high"], ["2021-03-13", "3.1", "12.9"]]
    rows = top + rows + pick([[], [], footer, second])
    if not comma and len(rows) < 300 and sometimes():
        return Mix(xlsx(rows), times, values, units)
    quoted = separator == " " or sometimes()
    end, content = pick(["\n", "\r\n", "\r"]), ""
    for row in rows:
        cells = [f'"{one}"' if quoted and " " in one and len(row) > 1 else one for one in row]
        content += separator.join(cells) + end
    data = content.encode(pick(["utf-8", "utf-8-sig", "utf-16"]))
    packed = pick([data, data, gzip.compress(data), zipped({"hill.csv": data, "README.txt": "Hi"})])
    return Mix(packed, times, values, units)
