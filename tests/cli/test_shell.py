"""Pipes, closed streams, signals and permissions, as a shell has them."""

import os
import shlex
import signal
import stat
import subprocess
import sys

import pandas as pd
import pytest
from running import COMMAND, finish, mogp, start

from mogp.api import InputError, write_table
from mogp.common.files import write_whole
from mogp.tables.files.formats import xlsx

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a shell")
FILL = ("fill", "in.csv", "kernel=structural")


@pytest.fixture(autouse=True)
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{t},{'' if t == 9 else t % 7 + t / 9}" for t in range(30) if t != 20]
    (tmp_path / "in.csv").write_text("\n".join(["time,a", *rows]))


def in_shell(*arguments, then="", **streams):
    line = f"exec {shlex.join([*COMMAND, *arguments])} {then}"
    streams = {"stderr": subprocess.PIPE, **streams}
    return subprocess.run(line, shell=True, text=True, timeout=120, **streams)


@pytest.fixture
def unread():
    """A pipe whose reader has gone, as `head -1` does."""
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def test_the_file_is_written_though_nobody_reads_the_messages(unread, tmp_path):
    assert in_shell(*FILL, "-o", "out.csv", stdout=unread, stderr=unread).returncode == 0
    assert (tmp_path / "out.csv").read_text().startswith("time,a,a_lower")


def test_a_result_that_nobody_reads_is_no_error_and_hides_none(unread):
    done = in_shell("inspect", "in.csv", stdout=unread)
    assert done.returncode == 0 and "Error" not in done.stderr
    assert in_shell("inspect", "absent.csv", stdout=unread, stderr=unread).returncode == 2


def test_closed_streams_do_not_stop_a_file(tmp_path):
    assert in_shell(*FILL, "-o", "out.csv", then="<&- >&- 2>&-").returncode == 0
    assert (tmp_path / "out.csv").read_text().startswith("time,a,a_lower")


@pytest.mark.parametrize("command", [("inspect", "in.csv"), ("--version",)])
def test_a_result_for_a_closed_output_is_an_error(command):
    done = in_shell(*command, then=">&-")
    assert done.returncode == 1
    assert done.stderr.endswith("Error: Cannot write to standard output: it is closed.\n")


def test_a_program_with_no_standard_output_is_told_so(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(InputError, match="no standard output"):
        write_table(pd.DataFrame({"a": [1]}))


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_a_file_that_is_replaced_keeps_its_mode_and_its_link(tmp_path, mode):
    file, link = tmp_path / "out.csv", tmp_path / "link.csv"
    file.touch()
    file.chmod(mode)
    link.symlink_to(file)
    write_whole(link, "new")
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == ("new", mode)


@pytest.mark.parametrize("number", ["SIGTERM", "SIGHUP"])
def test_a_signal_during_a_write_leaves_only_the_old_file(tmp_path, number):
    (tmp_path / "out.csv").write_text("old")
    script = f"""
import pathlib, signal
from mogp.common.files import atomic
signal.signal(signal.{number}, signal.SIG_DFL)
with atomic(pathlib.Path("out.csv")) as temporary:
    temporary.write_text("half")
    signal.raise_signal(signal.{number})
"""
    assert finish(start(command=(sys.executable, "-c", script))).status == -signal.Signals[number]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("options", "rows"), [((), 29), (("--every=1",), 30), (("--samples=3",), 87)]
)
def test_a_table_too_long_for_a_sheet_is_refused_before_the_fit(monkeypatch, options, rows):
    monkeypatch.setattr(xlsx, "ROWS", rows)
    status, _, err = mogp(*FILL, *options, "-o", "out.xlsx", "-v")
    assert status == 2 and f"There are {rows} rows for an xlsx sheet" in err
    assert "Fitting" not in err
    monkeypatch.setattr(xlsx, "ROWS", rows + 1)
    assert mogp(*FILL, *options, "-o", "out.xlsx").status == 0
