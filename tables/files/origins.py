"""Keep what the paths of several files say of their rows, when the files are joined.

A partition such as site=hill becomes a column "site". Other subfolders become a column "folder",
unless they are named for periods. Files that cover the same time become a column "file". Those
columns split the rows into series, so that no two are merged unseen.
"""

import re
from pathlib import PurePath
from urllib.parse import unquote

import numpy as np
import pandas as pd

from ...common import InputError
from ..conventions import Conventions
from ..names import distinct, key, unused
from ..source import SERIES
from ..times.counts import is_named_as_time
from ..times.parts import read_parts
from ..times.roles import find_times
from ..times.spellings import month_number

PARTITION = re.compile(r"([^=.][^=]*)=(.*)")
PERIOD = re.compile(
    r"\d{1,3}|(19|20)\d\d[-_ .\d]*|[qw]\d+|(\w+[-_ ])?(19|20)\d\d(\D?\d\d){1,2}", re.IGNORECASE
)
SAMPLE = 30  # rows of each file, which show what time it covers
NULL = "__HIVE_DEFAULT_PARTITION__"


def with_origins(tables: dict[str, pd.DataFrame]) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Return the tables with columns for their paths, and the columns that name their series.

    `tables` has each file's table, by its path within the folder that they share.
    """
    taken = {key(name) for table in tables.values() for name in table.columns}
    origins = pd.DataFrame([_origin(file) for file in tables], list(tables)).fillna("")
    origins = origins[[name for name in origins if key(name) not in taken]]
    series = [
        name
        for name, cells in origins.items()
        if cells.nunique() > 1 and not is_named_as_time(name) and cells.all()
    ]
    if "folder" in origins and "folder" not in series:
        origins = origins.drop(columns="folder")
    if _overlap(tables, origins[series]):
        series.append(unused("file", [*taken, *origins]))
        origins[series[-1]] = [PurePath(file).with_suffix("").as_posix() for file in tables]
    found = {}
    for file, table in tables.items():
        found[file] = table.copy(deep=False)
        for name, cell in origins.loc[file].items():
            found[file][name] = pd.Series(cell, table.index, dtype=object)
    stated = (name for table in tables.values() for name in table.attrs.get(SERIES, ()))
    return found, list(dict.fromkeys([*series, *stated]))


def _origin(file: str) -> dict[str, str]:
    """Return the partitions in a path, and under "folder" its folders that name no period."""
    found, folders = {}, []
    for part in PurePath(file).parts[:-1]:
        if match := PARTITION.fullmatch(part):
            found[unquote(match[1])] = "" if match[2] == NULL else unquote(match[2])
        elif not (PERIOD.fullmatch(part) or _is_month(part)):
            folders.append(part)
    return {"folder": "/".join(folders)} | found


def _is_month(name: str) -> bool:
    return bool(month_number(name.strip("0123456789-_ ")))


def _overlap(tables: dict[str, pd.DataFrame], groups: pd.DataFrame) -> bool:
    """Return whether two files of a group have other rows for mostly the same time.

    They have not if a column of their own tells them apart, as a station's name would.
    """
    sampled = {file: table.iloc[:: len(table) // SAMPLE + 1] for file, table in tables.items()}
    samples = pd.concat(
        {file: one.set_axis(distinct(one.columns), axis=1) for file, one in sampled.items()}
    )
    samples.attrs = {}
    try:
        times = find_times(samples, range(samples.shape[1]), Conventions(), asked=False)
        seconds = read_parts(samples, times[0], Conventions()).seconds if times else np.nan
    except InputError:
        return False
    spans = pd.Series(seconds, samples.index).groupby(level=0).agg(["min", "max"]).dropna()
    latest: dict[tuple[str, ...], str] = {}  # of each group's files so far, the one that ends last
    for file, (start, end) in spans.sort_values("min").iterrows():
        other = latest.setdefault(tuple(groups.loc[file]), file)
        shared = min(end, spans.loc[other, "max"]) - start
        if other != file and 2 * shared > end - start and _differ(tables[file], tables[other]):
            return True
        if end > spans.loc[other, "max"]:
            latest[tuple(groups.loc[file])] = file
    return False


def _differ(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Return whether two tables of the same columns hold other readings, and no cell says why."""
    if list(one.columns) != list(other.columns):
        return False
    one, other = (
        table.set_axis(range(table.shape[1]), axis=1).astype(str) for table in (one, other)
    )
    for at in one:
        own, others = set(one[at]), set(other[at])
        if len(own) == len(others) == 1 and own != others:
            return False
    same = one.drop_duplicates().merge(other.drop_duplicates())
    return 4 * len(same) < min(len(one), len(other))
