"""Write each measured table into docs/benchmarks.md, between the marks that bear its name."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

from mogp.common.files import write_whole
from mogp.experiments.run import processor

PAGE = Path(__file__).parents[1] / "docs/benchmarks.md"
BLOCK = re.compile(r"(<!-- table: ([\w-]+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)


def publish(name: str | None, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured, and then write the table into the page.

    A table with no name is only printed. That is for one from other seeds or other data.
    """
    if name is not None and name not in blocks(PAGE.read_text("utf-8")):
        sys.exit(f"{PAGE} has no place for the table {name}.")
    lines = [_line(header), "|---" * len(header) + "|"]
    print("", *lines, sep="\n", flush=True)
    for row in rows:
        lines.append(_line(row))
        print(lines[-1], flush=True)
    if name is not None:
        script = Path(sys.argv[0]).name
        machine = f"{os.cpu_count()} cores of {processor()}"
        lines += ["", f"*`{script}`, mogp {version('mogp')}, {machine}.*"]
        write_whole(PAGE, with_blocks(PAGE.read_text("utf-8"), {name: "\n".join(lines)}))


def blocks(page: str) -> dict[str, str]:
    """Return the text between each pair of a page's marks, by their name."""
    return {found[2]: found[3].strip() for found in BLOCK.finditer(page)}


def with_blocks(page: str, texts: dict[str, str]) -> str:
    """Return a page with these texts between the marks of their names."""

    def replaced(found: re.Match[str]) -> str:
        return (
            f"{found[1]}\n{texts[found[2]].strip()}\n\n{found[4]}"
            if found[2] in texts
            else found[0]
        )

    return BLOCK.sub(replaced, page)


def published(name: str) -> list[dict[str, str]]:
    """Return the rows of one of the page's tables, each with its cells by their headings."""
    lines = [one for one in blocks(PAGE.read_text("utf-8"))[name].splitlines() if one[:1] == "|"]
    header, _, *rows = ([cell.strip() for cell in line[1:-1].split("|")] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]


def _line(cells: Iterable[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"
