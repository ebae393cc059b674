"""Join the results of a table's groups into one table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..tables.estimates import numbered
from ..tables.source import SAMPLED, Notes
from .groups import Groups

FAILED = "failed"  # in a result's `attrs`: the reason, by the name of each group that failed


def labelled(
    frames: Mapping[str, pd.DataFrame], columns: Sequence[str], cells: Mapping[str, Sequence[Any]]
) -> pd.DataFrame:
    """Return the groups' tables under one another, each led by its cells in the groups' columns."""
    frame = stacked(list(frames.values())).reset_index(drop=True)
    sizes = [len(one) for one in frames.values()]
    for number, name in enumerate(columns):
        own = pd.Series([cells[level][number] for level in frames]).repeat(sizes)
        frame.insert(number + (SAMPLED in frame.attrs), name, own.to_numpy(), allow_duplicates=True)
    return frame


def rejoined(groups: Groups, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return a table whose groups' rows are replaced by these. All the other rows stay as typed.

    They keep their order, unless rows were added. If the groups' rows are numbered copies, as joint
    draws are, so is the whole table.
    """
    label = next(iter(frames.values())).attrs.get(SAMPLED, {}).get("column")
    if not label:
        return _rejoined(groups, frames)
    draws = [
        {level: one[one[label] == number].drop(columns=label) for level, one in frames.items()}
        for number in next(iter(frames.values()))[label].unique()
    ]
    frame = numbered([_rejoined(groups, one) for one in draws])
    fresh = groups.frame.index.equals(pd.RangeIndex(len(groups.frame)))
    return frame.reset_index(drop=True) if fresh else frame


def _rejoined(groups: Groups, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Do the work of `rejoined` for one copy of the table."""
    places = [groups.rows[level] for level in frames]
    rest = np.setdiff1d(np.arange(len(groups.frame)), np.concatenate(places))
    others = [groups.frame.iloc[rest]] if len(rest) else []
    if all(len(frames[level]) == len(groups.rows[level]) for level in frames):
        frame = stacked([*frames.values(), *others])
        return frame.iloc[np.argsort(np.concatenate([*places, rest]))]
    for level, part in frames.items():
        for name, cell in zip(groups.columns, groups.cells(level), strict=True):
            if name in part.columns:
                part[name] = cell
    return stacked([*frames.values(), *others])


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return tables under one another, with the notes of the first."""
    frame = pd.concat(frames)
    frame.attrs = dict(frames[0].attrs)
    return frame


def with_failures(frame: pd.DataFrame, failed: Mapping[str, str]) -> pd.DataFrame:
    """Return a result, after noting in its `attrs` which groups failed."""
    frame.attrs = {**frame.attrs, FAILED: Notes(failed)}
    return frame
