"""Run the tutorials and the how-to pages, and put their real output and pictures into them.

A block whose title is a path is written to that file. A block of commands is run, and what it
prints replaces the block titled "Output" after it, if there is one.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from mogp.api import example
from mogp.common.files import write_whole

ROOT = Path(__file__).resolve().parents[2]
FILE = re.compile(r'^```\w+ title="(\S+\.\w+)"\n(.*?)^```', re.MULTILINE | re.DOTALL)
STEP = re.compile(r'^(```sh\n([^`]*)```\n)(\n```text title="Output"\n[^`]*```\n)?', re.MULTILINE)
PICTURE = re.compile(r"\]\(\.\./pictures/(\S+?)\)")


def write_files(page: str, folder: Path) -> None:
    """Write the files that a page asks its reader to make."""
    for name, text in FILE.findall(page):
        write_whole(folder / name, text)


def run(path: Path, folder: Path) -> None:
    """Follow one tutorial in a folder that has the examples, and rewrite its page."""
    page = path.read_text("utf-8")
    write_files(page, folder)
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    variables.pop("MOGP_RESULTS", None)
    variables["PYTHONUNBUFFERED"] = "1"  # so that the two streams are in a terminal's order

    def step(found: re.Match[str]) -> str:
        printed = subprocess.check_output(
            ["sh", "-ec", found[2]], cwd=folder, env=variables, stderr=subprocess.STDOUT, text=True
        )
        # How many lines of progress there are depends on the machine's speed.
        printed = re.sub(r"^(\d+ of \d+ runs|Fitting and testing).*\n", "", printed, flags=re.M)
        printed = printed.replace(f"{folder}/", "")
        return found[1] + (f'\n```text title="Output"\n{printed}```\n' if found[3] else "")

    write_whole(path, STEP.sub(step, page))
    for name in PICTURE.findall(page):
        if name == "report.png":
            photograph(next(folder.glob("*.html")), folder / name)
        for drawn in folder.rglob(name):  # `pictures.py` draws the rest
            shutil.copy(drawn, ROOT / "docs/pictures" / name)


def photograph(report: Path, path: Path) -> None:
    """Save the top of a report, as Chromium shows it."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 900})
        page.goto(report.as_uri())
        page.screenshot(path=path)


if __name__ == "__main__":
    pages = [*sorted(ROOT.glob("docs/tutorials/*.md")), *sorted(ROOT.glob("docs/how-to/*.md"))]
    for tutorial in map(Path, sys.argv[1:] or pages):
        with TemporaryDirectory() as empty:
            example(Path(empty, "examples"))
            run(tutorial, Path(empty).resolve())
