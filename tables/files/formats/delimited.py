"""Split text into rows of cells: CSV with any usual separator, columns of spaces, and GSLIB.

GSLIB is a format from geostatistics. It has a title, the number of variables, their names on a line
each, and then rows of numbers.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from ....common import InputError
from ... import limits
from ...names import key
from ..rows import RawTable, Row, is_label, is_value
from .aligned import realigned
from .bulk import split_bulk

SEPARATORS = ("\t", ";", ",", "|", " ")  # ties go to the earlier
WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
HEAD = 1000  # lines that decide the layout
LONG = 200_000  # characters after those lines, beyond which Arrow splits them


def split_rows(
    text: str, name: str, separator: str | None, expected: Sequence[str], quick: bool = True
) -> RawTable:
    """Split a file's text into rows, working out the separator if it is not given.

    Args:
        text: The whole file.
        name: What to call it in messages.
        separator: One character, or a word in `WORDS`. With None, it comes from a first line such
            as Excel's "sep=;", or else from the first `HEAD` lines.
        expected: Column names that should be there, which help to choose the separator.
        quick: Whether the plain rows of a long file may be given as columns.

    Returns:
        The cells. A GSLIB file's names become one header row.

    Raises:
        InputError: If the text has too many cells or an unclosed quotation mark, or the separator
            is not valid.
    """
    head = list(islice(io.StringIO(text[:4_000_000], newline=""), HEAD))
    lines = [line.rstrip("\r\n") for line in head]
    hint = re.fullmatch(r'"?sep=(.)"?', lines[0]) if lines else None
    names, end = ([], 0) if hint else _gslib_names(lines)
    separator = WORDS.get(separator or "", separator) or (hint[1] if hint else None)
    separator = separator or _sniff(lines[end:], expected)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"--separator {separator} is not valid: give one character, tab or space.")
    if separator == " " and "\xa0" in text:  # between digits, it separates thousands
        text = re.sub(r"(?<!\d)\xa0|\xa0(?!\d)", " ", text)
        head = list(islice(io.StringIO(text[:4_000_000], newline=""), HEAD))
    padded = _is_padded(text, lines, separator)
    grid = _quickly(text, head[:-1], name, separator, padded) if quick else None
    if grid is None:
        limits.check_cells(_count_cells(text, separator), name)
        grid = RawTable(_parse(text, name, separator, padded), separator)
        if separator == " ":
            realigned(grid.rows, dict(enumerate(re.split(r"\r\n?|\n", text), 1)))
    if names:
        return replace(grid, rows=[(end, names), *(row for row in grid.rows if row[0] > end)])
    return replace(grid, rows=grid.rows[1:]) if hint else grid


def _is_padded(text: str, lines: list[str], separator: str) -> bool:
    """Return whether spaces before a cell are the file's layout, and no part of the cell."""
    start = rf"(?:^|(?<={re.escape(separator)}))"
    quoted = re.compile(rf'{start}"[^"]*(?:""[^"]*)*"', re.MULTILINE)
    if separator == " " or (f'{separator} "' in text and f'{separator} "' in quoted.sub("", text)):
        return True
    padded = (re.search(rf"{start} +[-+.\d]", quoted.sub("", line)) for line in lines)
    return 4 * sum(map(bool, padded)) > len(lines)


def _quickly(
    text: str, head: list[str], name: str, separator: str, padded: bool
) -> RawTable | None:
    """Split a long file whose rows are each on one line, or return None."""
    start = "".join(head)
    if len(text) - len(start) < LONG or start.count('"') % 2:
        return None
    rows = _parse(start, name, separator, padded)
    if len(rows) != len(head):
        return None
    bulk = split_bulk(text[len(start) :], name, separator, rows, padded)
    if bulk is None:
        return None
    lines, columns, others = bulk
    rest = "\n".join(others.values()) + "\n"
    limits.check_cells(_count_cells(rest, separator), name)
    if rest.count('"') % 2 or len(odd := _parse(rest, name, separator, padded)) != len(others):
        return None
    rows += [(line, cells) for line, (_, cells) in zip(others, odd, strict=True)]
    if separator == " ":
        realigned(rows, {line: one.rstrip("\r\n") for line, one in enumerate(head, 1)} | others)
    return RawTable(rows, separator, lines, columns)


def _count_cells(text: str, separator: str) -> int:
    cells = len(re.findall(r"\S[ \t]", text)) if separator == " " else text.count(separator)
    return cells + max(text.count("\n"), text.count("\r"))


def _parse(text: str, name: str, separator: str, padded: bool) -> list[Row]:
    if separator == " ":
        text = re.sub(r"[ \t]+", " ", text)
    # A comment's quotation marks need not pair up.
    if '"' in text and "#" in text:
        text = re.sub(r'(?m)^#.*"[^\r\n]*', _paired, text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=padded)
    rows, line = [], 1
    unclosed = "Line {} of {} opens a quotation mark that is never closed. Close or remove it."
    try:
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} of {name} has an overlong cell. Look for an unclosed quotation mark."
        ) from error
    if rows and rows[-1][1] and "\n" in rows[-1][1][-1] and not text.rstrip().endswith('"'):
        raise InputError(unclosed.format(rows[-1][0], name))
    return rows


def _paired(comment: re.Match[str]) -> str:
    return comment[0].replace('"', "'") if comment[0].count('"') % 2 else comment[0]


def _sniff(lines: list[str], expected: Sequence[str]) -> str:
    """Return the separator that splits the most lines into the most plausible cells."""
    lines = [line[:2000] for line in lines if line.strip()]
    top = next((at for at, line in enumerate(lines) if re.match(r'[\s"]*[-+.]?\d', line)), 0)
    names = lines[max(top - 1, 0)].lstrip("# ") if lines else ""  # the header, most likely
    lines = [line for line in lines if not line.startswith("#")]
    lines = lines[:10] + lines[10 :: len(lines) // 40 + 1]
    wanted = {key(name) for name in expected if "," not in name}
    if not lines:
        return ","
    if key(lines[0].strip('"')) in wanted and not re.search("[\t;|]", "".join(lines)):
        # A single column, whose cells may hold spaces and decimal commas.
        return ";" if "," in "".join(lines) else ","

    def score(separator: str) -> float:
        header, *rows = (
            next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            for line in (names, *lines)
        )
        cells = [cell for row in rows for cell in row[:40] if cell.strip()]
        # A cell that ends in a comma was cut out of a row that commas divide.
        whole = [cell for cell in cells if "\t" not in cell and cell[-1] not in ",;"]
        values = sum(map(is_value, whole)) / max(len(cells), 1)
        split = sum(len(row) > 1 for row in rows) / len(rows)
        named = wanted and any(key(cell) in wanted for row in rows for cell in row if len(row) > 1)
        # A header of the same width tells the spaces of "1 4,5 1,3" from its commas.
        width = Counter(map(len, rows)).most_common(1)[0][0]
        headed = len(header) == width and not any(map(is_value, header))
        merit = split * (1 + values * (1 + 2 * headed)) + bool(named)
        return merit * (0.6 if separator == " " else 1)

    scores = {one: score(one) for one in SEPARATORS if any(one in line for line in lines)}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","


def _gslib_names(lines: list[str]) -> tuple[list[str], int]:
    """Return the variables' names and the line of the last, if the lines start a GSLIB file."""
    rest = [
        (line, text.strip().rstrip(",").strip())
        for line, text in enumerate(lines, 1)
        if text.strip() and not text.lstrip().startswith(("#", "!"))
    ]
    # The title may be blank, or look like a comment.
    for at, (line, text) in enumerate(rest[:2]):
        count = re.fullmatch(r"(\d{1,3})([\s,]+[-\d.]+)*(\s+[#!].*)?", text)
        if not count or line == 1 or len(rest) <= at + int(count[1]) + 1:
            continue
        *names, (_, first) = rest[at + 1 : at + int(count[1]) + 2]
        labelled = names and all(
            name and not is_value(re.split(r"[\s,;]", name)[0]) for _, name in names
        )
        splits = (first.split(), first.split(","), first.split(";"))
        if labelled and any(
            len(one) == len(names) and not any(map(is_label, one)) for one in splits
        ):
            return [name for _, name in names], names[-1][0]
    return [], 0
