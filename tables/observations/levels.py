"""Find the columns that split a long table's rows into series, and the rows of each series.

A level is what those columns hold in one series' rows, such as a station's name. With several
columns, it is their cells joined by `BETWEEN`.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common import Array
from ...common.findings import Caution, Remark
from .. import limits
from ..cells import Cells, glance, looks_whole, place
from ..conventions import Conventions
from ..names import Names, as_list, find_all, listed, quoted, typed, words
from ..numbers import lenient_numbers, numeric_share
from ..source import SERIES
from ..times.rivals import Rhythm

BETWEEN = "\x1f"
NONE = "-"  # for --channel: all the rows are one series
_ID = r"( ?(id|name|code|no|nr|number|key))?"
QUANTITIES = re.compile(rf"(.* )?(variable|parameter|metric|analyte|element|series|channel){_ID}")
STATIONS = re.compile(rf"(.* )?(stn|stations?|site|wmo|sou|sta){_ID}|(.* )?id")
SOURCES = re.compile(
    rf"(.* )?(sensor|entity|device|logger|probe|gauge|well|location|room|ticker|symbol){_ID}"
)
ROWS_EACH = 3  # a column with fewer rows for each of its values holds notes or identifiers
LEAP = 2.0  # how much more the readings change between two series than along one
TRIED = 4  # columns of readings in which that is looked for


def channel_columns(channel: Names | None, names: Sequence[str]) -> list[int]:
    """Return the positions of the columns that `--channel` names, of which "-" names none."""
    if as_list(channel) == [NONE] and NONE not in names:
        return []
    return find_all(channel, names, "--channel")


def spoken(level: str | None) -> str:
    """Return a level as it is shown, with spaces between its cells."""
    return str(level).replace(BETWEEN, " ")


def levels_of(frame: pd.DataFrame, labels: Sequence[int]) -> Array:
    """Return the level [rows] that some columns give each row, or "" if one of them is blank.

    Words such as NA do not count as missing here, since Na may be sodium.
    """
    columns = [Cells.of(frame.iloc[:, at]) for at in labels]
    codes = _groups([cells.codes for cells in columns], len(frame))
    firsts = np.unique(codes, return_index=True)[1]
    rows = ([cells.texts[cells.codes[row]] for cells in columns] for row in firsts)
    return np.array([BETWEEN.join(row) if all(row) else "" for row in rows], dtype=object)[codes]


def rows_of_levels(
    frame: pd.DataFrame, labels: list[int], usable: Array
) -> dict[str | None, Array]:
    """Return the usable rows of each level, or all of them under None for a wide table.

    `labels` holds the positions of the channel columns, if there are any.
    """
    if not labels:
        return {None: np.flatnonzero(usable_rows(frame, usable))}
    codes, levels = pd.factorize(levels_of(frame, labels))
    usable = usable_rows(frame, usable & (levels != "")[codes])
    numbers = {levels[code]: code for code in np.unique(codes[usable])}
    distinct = sorted(numbers)
    fix = f"Keep fewer series, or take all the rows as one with --channel {NONE}."
    what = f"channels in {listed(frame.columns[at] for at in labels)}"
    limits.refuse_above(limits.CHANNELS, len(distinct), what, fix)
    folded = [level.casefold() for level in distinct]
    if alike := [spoken(level) for level in distinct if folded.count(level.casefold()) > 1]:
        Caution(
            f"{listed(alike)} differ only in case, and count as separate channels.", "--channel"
        ).tell()
    return {level: np.flatnonzero(usable & (codes == numbers[level])) for level in distinct}


def usable_rows(frame: pd.DataFrame, usable: Array) -> Array:
    """Warn of any rows that the mask `usable` [rows] leaves out, and return the mask unchanged."""
    if not usable.all():
        Caution(
            f"Rows that lack an input or a channel are left as they are: {np.sum(~usable):,}, "
            f"starting at {place(frame.index, int(np.argmin(usable)))}."
        ).tell()
    return usable


def evident_labels(
    frame: pd.DataFrame,
    free: list[int],
    labels: list[int],
    outputs: list[int],
    inputs: Array,
    conventions: Conventions,
) -> list[int]:
    """Return the channel columns, with any others that split the rows further, and say so.

    A column does if it tells apart rows that have the same inputs, if its values have records of
    their own over the same time, or if its name says so and its values recur.

    Args:
        frame: The table.
        free: The positions of the columns that have no other role.
        labels: Those of the channel columns that the user named.
        outputs: Those of the columns that hold readings, as far as is known yet.
        inputs: The inputs' values [rows, D].
        conventions: How values are written, where the cells do not show it.
    """
    rows = np.flatnonzero(~np.isnan(inputs).any(axis=1))
    stated = [at for at in free if frame.columns[at] in frame.attrs.get(SERIES, ())]
    numeric = [at for at in free if numeric_share(frame.iloc[:, at], conventions) > 0.5]
    whole = [at for at in numeric if looks_whole(frame.iloc[:, at])]
    texts = [at for at in free if at not in numeric and glance(frame.iloc[:, at])]
    identifiers = [at for at in whole if _identifies(frame.columns[at])]
    # Other whole numbers name series only if the time starts again with each of them.
    restarts = inputs.shape[1] == 1 and np.any(np.diff(inputs[rows, 0]) < 0)
    numbers = [at for at in whole if restarts and at not in identifiers]
    cells = {
        at: Cells.of(frame.iloc[:, at]) for at in labels + stated + texts + identifiers + numbers
    }
    candidates = [at for at in sorted(texts + identifiers) if _recurs(cells[at])]
    numbers = [at for at in numbers if _recurs(cells[at])]
    if not len(rows) or not (stated or candidates or numbers):
        return labels

    tried = [at for at in outputs if at not in candidates][:TRIED]
    values = [lenient_numbers(frame.iloc[rows, at], conventions) for at in tried]
    record = _Record(inputs[rows], {at: one.codes[rows] for at, one in cells.items()}, values)
    found = list(labels)
    for at in stated:
        if not found or record.is_split(found, at, named=True, numeric=False):
            found.append(at)
    # Where two columns say the same, the one whose name says so is kept.
    candidates.sort(key=lambda at: not _is_named(frame.columns[at], True))
    found += record.telling_apart(found, candidates)
    for at in candidates:
        named = _is_named(frame.columns[at], inputs.shape[1] == 1)
        if record.is_split(found, at, named, at in numeric):
            found.append(at)
    for at in numbers:
        if record.restarts_with(found, at):
            found.append(at)
    if added := found[len(labels) :]:
        names = [str(frame.columns[at]) for at in sorted(added)]
        Remark(
            f"The rows are split into series by {listed(names)}, as with --channel "
            f"{typed(','.join(str(frame.columns[at]) for at in labels + sorted(added)))}. "
            f"--channel {NONE} takes them all as one.",
            "--channel",
        ).tell()
    return labels + sorted(added)


def warn_of_repeats(frame: pd.DataFrame, free: list[int], times: Array) -> None:
    """Warn if the times [rows] repeat. If most do, several series may have been taken for one."""
    if (np.diff(times) > 0).all():
        return
    known = ~np.isnan(times)
    own = pd.Series(times[known])
    repeats = int(own.duplicated().sum())
    advice = "They count as repeated readings of the same series."
    if not _are_many(repeats, len(own)):
        if repeats:
            first = place(frame.index[known], int(own.duplicated().argmax()))
            more = f", and so do {repeats - 1:,} more" * (repeats > 1)
            Remark(
                f"The row at {first} has the time of another{more}. {advice}", "--channel"
            ).tell()
        return
    most = 2 * own.value_counts().max()  # levels that a channel column could have
    for at in free:
        column = frame.iloc[known, at].reset_index(drop=True)
        few = column.nunique() <= most
        if few and pd.concat([own, column], axis=1).duplicated().sum() < repeats / 10:
            advice = (
                f"If {quoted(column.name)} names the series, give --channel {typed(column.name)}."
            )
            break
    Caution(f"{repeats:,} rows repeat the time of another. {advice}", "--channel").tell()


class _Record:
    """The n rows that have inputs [n, D], with some columns' codes [n] and readings [n]."""

    def __init__(self, inputs: Array, codes: dict[int, Array], values: list[Array]) -> None:
        self.inputs = inputs
        self.codes = codes
        self.values = values
        self.point = _groups([pd.factorize(one)[0] for one in inputs.T], len(inputs))

    def telling_apart(self, labels: list[int], candidates: list[int]) -> list[int]:
        """Return the fewest candidates that tell rows with the same inputs apart, if many have."""
        repeats = self._repeats(labels)
        if not _are_many(repeats, len(self.point)):
            return []
        least = self._repeats(labels + candidates)
        if least > repeats / 10:
            return []
        needed = list(candidates)
        for at in reversed(candidates):
            rest = [one for one in needed if one != at]
            if self._repeats(labels + rest) <= least + repeats / 100:
                needed = rest
        return needed

    def is_split(self, labels: list[int], at: int, named: bool, numeric: bool) -> bool:
        """Return whether a column splits the series further, though no times need coincide."""
        group = self._groups(labels)
        level = self._groups([*labels, at])
        if level.max() == group.max():
            return False
        in_blocks = _in_blocks(level)
        if named and (in_blocks or not numeric):
            return True
        if self.inputs.shape[1] > 1:
            return False
        times = self.inputs[:, 0]
        order = np.lexsort([times, group])
        switches = (np.diff(level[order]) != 0) & (np.diff(group[order]) == 0)
        if switches.mean() < 0.1 or switches.sum() < 3 * level.max():
            return in_blocks and self._leap_between(level, order, switches, 1.0)
        if in_blocks:
            return True
        # On even steps, a state such as "dry" or "wet" comes and goes, and a sensor keeps its turn.
        fullest = times[level == np.bincount(level).argmax()]
        if Rhythm.of(times[order]).even > max(0.5, 1.5 * Rhythm.of(fullest).even):
            return False
        return self._leap_between(level, order, switches, 0.5)

    def restarts_with(self, labels: list[int], at: int) -> bool:
        """Return whether a column sorts the rows into blocks that each start the time anew."""
        level = self._groups([*labels, at])
        if level.max() == self._groups(labels).max() or not _in_blocks(level):
            return False
        falls = np.diff(self.inputs[:, 0]) < 0
        return bool(np.array_equal(falls, np.diff(level) != 0))

    def _leap_between(self, level: Array, order: Array, switches: Array, share: float) -> bool:
        """Return whether readings leap where the level changes, past a `share` of other moves."""
        times = self.inputs[:, 0]
        along = np.lexsort([times, level])
        same = np.diff(level[along]) == 0
        for values in self.values:
            between = pd.Series(np.abs(np.diff(values[order]))[switches]).median()
            moves = np.abs(np.diff(values[along]))[same]
            within = pd.Series(moves[moves > 0]).quantile(share)
            if between > LEAP * within:
                return True
        return False

    def _groups(self, labels: list[int]) -> Array:
        return _groups([self.codes[at] for at in labels], len(self.point))

    def _repeats(self, labels: list[int]) -> int:
        count = len(self.point)
        return count - 1 - int(_groups([self.point, self._groups(labels)], count).max())


def _groups(columns: list[Array], count: int) -> Array:
    """Return a number [count] from 0, which rows share if they agree in every column of codes.

    Unlike `row_numbers` it does not sort, since it is asked many times about a long table.
    """
    found = np.zeros(count, dtype=np.int64)
    for codes in columns:
        found = pd.factorize(found * (codes.max(initial=0) + 2) + codes + 1)[0]
    return found


def _recurs(cells: Cells) -> bool:
    """Return whether a column has a few values that recur, and hardly a blank."""
    count = len(cells.texts) - 1
    if not 1 < count <= len(cells.codes) / ROWS_EACH:
        return False
    return bool(np.array([not text for text in cells.texts])[cells.codes].mean() < 0.05)


def _in_blocks(level: Array) -> bool:
    return bool(np.count_nonzero(np.diff(level)) <= 2 * level.max())


def _are_many(repeats: int, rows: int) -> bool:
    return repeats >= max(rows / 4, 3)


def _is_named(name: object, alone: bool) -> bool:
    """Return whether a name speaks of series. Unless one input is `alone`, places are inputs."""
    patterns = (QUANTITIES, STATIONS, SOURCES) if alone else (QUANTITIES,)
    return any(one.fullmatch(" ".join(words(name))) for one in patterns)


def _identifies(name: object) -> bool:
    """Return whether a column of whole numbers is named as identifiers. "gauge" may be readings."""
    own = words(name)
    return bool(STATIONS.fullmatch(" ".join(own)) or (len(own) > 1 and _is_named(name, True)))
