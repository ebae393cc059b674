"""Write an account as a page. The template escapes all text, and the scripts are given none."""

from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from ...common.files import write_whole
from ..account import Account, text_of
from .plots import plots_of


def write_page(account: Account, path: Path) -> None:
    """Write the page, whole or not at all."""
    folder = files(__package__)
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["cell"] = _cell
    template = environment.from_string((folder / "page.html").read_text("utf-8"))
    page = template.render(
        account=account,
        plots=plots_of(account),
        style=(folder / "page.css").read_text("utf-8"),
        scripts=[get_plotlyjs(), (folder / "page.js").read_text("utf-8")],
    )
    write_whole(path, page)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return text_of(value)
    return f"{value:,}" if isinstance(value, int) else f"{value:.10g}"
