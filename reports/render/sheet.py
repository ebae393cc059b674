"""A table of text, which can be written for the terminal or as Markdown, HTML, LaTeX or CSV."""

import csv
import html
import io
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from . import escape

LATEX_WIDTH = 115  # characters of \footnotesize across a page with margins of an inch
LATEX_ROWS = 42  # rows that fit down such a page, with room for notes


class Bold(str):
    """The text of a cell that is shown in bold, in the formats that have it."""


@dataclass(frozen=True)
class Sheet:
    """A table of text, with a title and notes. Its text is escaped when it is written.

    A table that is too wide for a terminal or a LaTeX page is split into blocks of columns, one
    under another.

    Attributes:
        title: The heading or caption.
        header: The name of each column.
        rows: The cells of each row, one for each column. A cell may be `Bold`.
        notes: The lines under the table. In Markdown, one that starts with a space is nested under
            the note before it.
        keys: How many leading columns identify a row. They are repeated in every block.
        attached: The indices of the columns that must be in the same block as the column on their
            left, such as a published number beside ours.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    keys: int = 1
    attached: frozenset[int] = field(default_factory=frozenset)

    def render(self, form: str, bare: bool = False) -> str:
        """Return the table in the format "table" (for the terminal), "md" or "latex".

        If it is `bare`, it has no title and no notes, and in LaTeX it is one `tabular` alone.
        """
        if bare and form == "latex":
            return "\n".join(self._tabular(range(len(self.header)))) + "\n"
        sheet = replace(self, title="", notes=()) if bare else self
        return {"table": sheet.terminal, "md": sheet.markdown, "latex": sheet.latex}[form]()

    def terminal(self, stream: TextIO | None = None) -> str:
        """Return the table as text for a stream, which is by default standard output.

        No cell is cut short: columns that do not fit the terminal go in a block underneath. If the
        stream is not a terminal, the width has no limit. Characters that its encoding lacks are
        spelled out first, so that the columns still line up.
        """
        stream = stream or sys.stdout
        encoding = getattr(stream, "encoding", None)

        def spelled(cells: Iterable[str]) -> list[str]:
            texts = ((cell, escape.encodable(escape.printable(cell), encoding)) for cell in cells)
            return [Bold(text) if isinstance(cell, Bold) else text for cell, text in texts]

        (title,), header, notes = map(spelled, ([self.title], self.header, self.notes))
        rows = list(map(spelled, self.rows))
        return replace(self, title=title, header=header, rows=rows, notes=notes)._laid_out(stream)

    def _laid_out(self, stream: TextIO) -> str:
        screen = Console(file=stream)
        width = screen.width if screen.is_terminal else sys.maxsize
        console = Console(width=10**6, file=stream, highlight=False)
        with console.capture() as captured:
            console.print(Text(self.title, style="bold"))
            for columns in self._blocks(width):
                table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
                for column in columns:
                    table.add_column(Text(self.header[column]))
                for row in self.rows:
                    table.add_row(*(_styled(row[column]) for column in columns))
                console.print("", table)
            if self.notes:
                console.print("", *map(_styled, self.notes), sep="\n")
        lines = captured.get().lstrip("\n").splitlines()  # it may have no title
        return "".join(line.rstrip() + "\n" for line in lines)

    def markdown(self) -> str:
        """Return the table as Markdown, with its title in bold and its notes as a list."""

        def line(cells: Iterable[str]) -> str:
            return f"| {' | '.join(cells)} |"

        cell = partial(_escaped, escape.markdown, "**%s**")
        lines = [cell(Bold(self.title)), ""] if self.title else []
        lines += [line(map(cell, self.header)), line("---" for _ in self.header)]
        lines += [line(map(cell, row)) for row in self.rows]
        if self.notes:
            lines.append("")
        for note in self.notes:
            lines.append(f"{'  ' if note.startswith(' ') else ''}- {cell(note.strip())}")
        return "\n".join(lines) + "\n"

    def html(self) -> str:
        """Return the table as HTML for a notebook, whose MathJax is told to leave it alone."""

        def tagged(tag: str, *texts: str) -> str:
            return "".join(f"<{tag}>{html.escape(escape.printable(one))}</{tag}>" for one in texts)

        rows = "".join(f"<tr>{tagged('td', *row)}</tr>" for row in self.rows)
        table = f"<thead><tr>{tagged('th', *self.header)}</tr></thead><tbody>{rows}</tbody>"
        notes = f"<ul>{tagged('li', *self.notes)}</ul>" if self.notes else ""
        body = f"{tagged('strong', self.title)}<table>{table}</table>{notes}"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def csv(self) -> str:
        """Return the header and the rows as CSV, without the title or the notes."""
        text = io.StringIO()
        rows = ([_csv_text(cell) for cell in row] for row in (self.header, *self.rows))
        csv.writer(text, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def latex(self) -> str:
        """Return the table as LaTeX that a document can `\\input` with no package.

        A `table` environment cannot break across pages, so a long sheet becomes several, with the
        notes under the last.
        """
        step = max(LATEX_ROWS // len(self._blocks(LATEX_WIDTH)) - 2, 1)
        pages = []
        for first in range(0, len(self.rows) or 1, step):
            title = f"{self.title} (continued)" if first else self.title
            notes = self.notes if first + step >= len(self.rows) else ()
            pages.append(replace(self, title=title, rows=self.rows[first:][:step], notes=notes))
        return "".join(page._latex_table() for page in pages)

    def _tabular(self, columns: Sequence[int]) -> list[str]:
        def line(row: Sequence[str]) -> str:
            cells = (_escaped(escape.latex, r"\textbf{%s}", row[column]) for column in columns)
            return " & ".join(cells) + r" \\"

        lines = [rf"\begin{{tabular}}{{{'l' * len(columns)}}}", r"\hline"]
        lines += [line(self.header), r"\hline", *map(line, self.rows)]
        return [*lines, r"\hline", r"\end{tabular}"]

    def _latex_table(self) -> str:
        lines = [r"\begin{table}[htbp]", rf"\caption{{{escape.latex(self.title)}}}"]
        lines += [r"\centering\footnotesize\setlength{\tabcolsep}{4pt}"]
        for columns in self._blocks(LATEX_WIDTH):
            # The box centres a block that is wider than the text.
            lines += [r"\medskip\makebox[\linewidth]{%", *self._tabular(columns)]
            lines[-1] += r"}\par"
        if self.notes:
            lines += [r"\medskip\raggedright", *(escape.latex(n) + r"\par" for n in self.notes)]
        return "\n".join([*lines, r"\end{table}"]) + "\n"

    def _blocks(self, width: int) -> list[list[int]]:
        """Split the columns into blocks that fit `width` characters, each led by the keys."""
        widths = [
            3 + max(cell_len(row[column]) for row in (self.header, *self.rows))
            for column in range(len(self.header))
        ]
        groups: list[list[int]] = []
        for column in range(self.keys, len(self.header)):
            if column in self.attached and groups:
                groups[-1].append(column)
            else:
                groups.append([column])
        blocks = [list(range(self.keys))]
        for group in groups:
            too_wide = sum(widths[column] for column in blocks[-1] + group) - 3 > width
            if too_wide and len(blocks[-1]) > self.keys:
                blocks.append(list(range(self.keys)))
            blocks[-1] += group
        return blocks


def _escaped(safe: Callable[[str], str], bold: str, text: str) -> str:
    return bold % safe(text) if isinstance(text, Bold) else safe(text)


def _csv_text(cell: str) -> str:
    """Escape a cell for a spreadsheet, but leave a signed number as a number."""
    return cell if re.fullmatch(r"[-+][\d.]+%?", cell) else escape.spreadsheet(cell)


def _styled(text: str) -> Text:
    return Text(text, style="bold" if isinstance(text, Bold) else "")
