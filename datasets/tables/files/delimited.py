"""Split text into rows of cells: CSV with any usual separator, columns of spaces, and GSLIB.

GSLIB is a format from geostatistics. It has a title, the number of variables, their names on a line
each, and then rows of numbers separated by spaces.
"""

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

from ....common import InputError
from .. import limits
from ..cells import Row, is_label, is_value
from ..names import key

SEPARATORS = ("\t", ";", ",", "|", " ")  # ties go to the earlier
WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
SAMPLE = 300  # lines that decide the layout


def split_rows(
    text: str, name: str, separator: str | None, expected: Sequence[str]
) -> tuple[list[Row], str]:
    """Split a file's text into rows, working out the separator if it is not given.

    Args:
        text: The whole file.
        name: What to call it in messages.
        separator: One character, or a word in `WORDS`. With None, it comes from a first line such
            as Excel's "sep=;", or else from the first `SAMPLE` lines.
        expected: Column names that should be there, which help to choose the separator.

    Returns:
        The rows, each as its line number (from 1) and its cells, and the separator that was used. A
        GSLIB file's names become one header row.

    Raises:
        InputError: If the text is JSON, XML or HTML, has too many cells or an unclosed quotation
            mark, or the separator is not valid.
    """
    lines = [line.rstrip("\r\n") for line in islice(io.StringIO(text[:500_000], None), SAMPLE)]
    if text.lstrip().startswith(("{", "[{", "<?xml", "<!DOCTYPE", "<html")):
        raise InputError(f"{name} is JSON, XML or HTML. Save the table as CSV or xlsx.")
    hint = re.fullmatch(r'"?sep=(.)"?', lines[0]) if lines else None
    variables = 0 if separator else _gslib_variables(lines)
    separator = WORDS.get(separator or "", separator) or (hint[1] if hint else None)
    separator = " " if variables else separator or _sniff(lines, expected)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"--separator {separator} is not valid: give one character, tab or space.")
    if separator == " ":
        text = re.sub(r"[ \t]+", " ", text)
    limits.check_cells(text.count(separator) + max(text.count("\n"), text.count("\r")), name)
    rows = _parse(text, name, separator)
    if variables:
        names = [line.strip() for line in lines[2 : 2 + variables]]
        return [(2, names), *(row for row in rows if row[0] > 2 + variables)], separator
    return rows[1:] if hint else rows, separator


def _parse(text: str, name: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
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
    if separator == " " and rows and rows[0][1][:1] == ["#"]:  # the header of numpy.savetxt
        del rows[0][1][0]
    return rows


def _sniff(lines: list[str], expected: Sequence[str]) -> str:
    """Return the separator that splits the most lines into the most plausible cells."""
    lines = [line[:10_000] for line in lines if line.strip() and not line.startswith("#")]
    wanted = {key(name) for name in expected if "," not in name}
    if not lines:
        return ","
    if key(lines[0].strip('"')) in wanted and not re.search("[\t;|]", "".join(lines)):
        # A single column, whose cells may hold spaces and decimal commas.
        return ";" if "," in "".join(lines) else ","

    def score(separator: str) -> float:
        rows = [
            next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines
        ]
        cells = [cell for row in rows for cell in row if cell.strip()]
        values = sum(is_value(cell) and "\t" not in cell for cell in cells) / max(len(cells), 1)
        split = sum(len(row) > 1 for row in rows) / len(rows)
        named = any(key(cell) in wanted for row in rows for cell in row if len(row) > 1)
        return (split * (1 + values) + named) * (0.6 if separator == " " else 1)

    best = max(SEPARATORS, key=score)
    return best if score(best) else ","


def _gslib_variables(lines: list[str]) -> int:
    """Return the number of variables if the lines start a GSLIB file, or else 0."""
    count = re.fullmatch(r"\s*(\d{1,3})(\s+[-\d.]+)*\s*", lines[1]) if len(lines) > 3 else None
    variables = int(count[1]) if count else 0
    names, first = lines[2 : 2 + variables], lines[2 + variables : 3 + variables]
    labelled = all(name.strip() and not is_value(name.split()[0]) for name in names)
    numeric = first and not any(map(is_label, first[0].split()))
    return variables if labelled and numeric and len(first[0].split()) == variables else 0
