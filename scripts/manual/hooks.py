"""MkDocs calls these to make the reference from the code, and to bring in the files beside docs/.

The pages link to the results and the examples by their places in the repository, so that they can
be read there too. Each such file is added to the site under that same path.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import typer
from mkdocs.structure.files import File

from mogp.cli.main import app
from mogp.reports.render.escape import markdown

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
COMMANDS = "<!-- commands -->"


def on_files(files: Any, config: Any) -> Any:
    """Add the files outside docs/ that the pages link to, and those that these link to."""
    waiting = [Path(one.abs_src_path) for one in files.documentation_pages()]
    while waiting:
        page = waiting.pop()
        for link in LINK.findall(page.read_text("utf-8")):
            target = (page.parent / unquote(link)).resolve()
            if target.is_file() and not files.get_file_from_path(_place(target)):
                files.append(File.generated(config, _place(target), abs_src_path=str(target)))
                waiting += [target] if target.suffix == ".md" else []
    return files


def on_page_markdown(text: str, page: Any, **_: Any) -> str:
    """Point the links at the files' places in the site, and write the reference of the commands."""
    folder, up = Path(page.file.abs_src_path).parent, "../" * page.file.src_uri.count("/")
    text = LINK.sub(lambda link: up + _place((folder / unquote(link[0])).resolve()), text)
    return text.replace(COMMANDS, "\n".join(commands())) if COMMANDS in text else text


def commands() -> Iterator[str]:
    """Yield the lines of a section for each command, with a table of its arguments and options."""
    group: Any = typer.main.get_command(app)
    for name, command in group.commands.items():
        own = [one for one in command.params if one.param_type_name == "argument"]
        usage = " ".join(["mogp", name, *(one.metavar for one in own), "[OPTIONS]"])
        yield from [f"## {name}", "", markdown(command.help), "", "```text", usage, "```", ""]
        yield from ["| Argument or option | Meaning |", "|---|---|"]
        for one in command.params:
            spelled = [] if one in own else [", ".join(one.opts)]
            yield f"| `{' '.join(filter(None, [*spelled, one.metavar]))}` | {markdown(one.help)} |"
        yield ""


def _place(path: Path) -> str:
    return path.relative_to(DOCS if path.is_relative_to(DOCS) else ROOT).as_posix()
