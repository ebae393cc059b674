"""MkDocs calls these to bring in the files beside docs/.

The pages link to the results and the examples by their places in the repository, so that they can
be read there too. Each such file is added to the site under that same path.
"""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")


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
    """Point the links at the files' places in the site."""
    folder, up = Path(page.file.abs_src_path).parent, "../" * page.file.src_uri.count("/")
    return LINK.sub(lambda link: up + _place((folder / unquote(link[0])).resolve()), text)


def _place(path: Path) -> str:
    return path.relative_to(DOCS if path.is_relative_to(DOCS) else ROOT).as_posix()
