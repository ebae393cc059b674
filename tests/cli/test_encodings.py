"""Every command prints to a stream that is not Unicode, such as a pipe on Windows."""

import html
import io
import json
import sys
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from running import fabricate, mogp

from mogp.cli.main import COMMANDS, main

JURA = ("config=jura_cadmium", "kernel=mosm,csm,igp", "seed=range(5)")
QUICK = ("kernel=sm", "Q=1", "fit.iterations=0", "fit.draws=1")
NAMES = ["Température", "水位", "水温"]

pytestmark = pytest.mark.parametrize("encoding", ["cp1252", "ascii"])


def printed(encoding, *arguments):
    """The bytes on standard output and standard error, which are set up as Python does it."""
    out, err = (
        io.TextIOWrapper(io.BytesIO(), encoding, errors, write_through=True)
        for errors in ("strict", "backslashreplace")
    )
    argv = ["mogp", *map(str, arguments)]
    with (
        mock.patch.multiple(sys, argv=argv, stdout=out, stderr=err),
        pytest.raises(SystemExit) as exit_,
    ):
        main()
    assert not exit_.value.code, err.buffer.getvalue()
    return out.buffer.getvalue(), err.buffer.getvalue()


@pytest.fixture
def jura():
    fabricate(JURA, lambda kernel, seed: 0.4 + seed / 100 + (kernel == "igp"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, t = tmp_path_factory.mktemp("own"), np.arange(30)
    table = pd.DataFrame({"t": t, **{name: np.sin(t / 3 + k) for k, name in enumerate(NAMES)}})
    table.loc[5, NAMES] = np.nan
    table.to_csv(folder / "in.csv", index=False)
    assert mogp("fit", folder / "in.csv", "--x=t", "-o", folder / "model", *QUICK).status == 0
    return folder


def test_tables_lose_nothing(encoding, jura):
    def both(command, form):
        arguments = (command, *JURA, f"--format={form}")
        return printed(encoding, *arguments)[0].decode(encoding), mogp(*arguments).out

    narrow, whole = both("table", "md")
    assert html.unescape(narrow) == whole
    for command in ("ks", "run"):
        narrow, whole = both(command, "table")
        assert not whole.isascii() and "\\" not in narrow
        assert {word for word in whole.split() if word.isascii()} <= set(narrow.split())
    rows = [line for line in narrow.splitlines() if line.count("|") > 1]
    assert {"cp1252": "±", "ascii": "+/-"}[encoding] in rows[1]
    assert len(rows) == 5 and len({row.rindex("|") for row in rows}) == 1


def test_users_names_stay_apart_and_data_formats_keep_them(encoding, folder):
    def explained(form):
        return printed(encoding, "explain", folder / "model", f"--format={form}")

    text = explained("table")[0].decode(encoding)
    assert r"\u6c34\u4f4d has noise" in text and r"\u6c34\u6e29 has noise" in text
    assert all(name in html.unescape(explained("md")[0].decode(encoding)) for name in NAMES)
    assert {one["channel"] for one in json.loads(explained("json")[0])} == set(NAMES)
    assert explained("latex")[0].isascii()
    out, err = explained("csv")
    assert all(name in out.decode() for name in NAMES) and b"UTF-8" in err


def test_the_other_commands_print(encoding, folder, jura, tmp_path, monkeypatch):
    own = (folder / "in.csv", "--x=t", *QUICK)
    monkeypatch.setattr("mogp.reports.papers.catalogue.draw", lambda _, folder: [folder])
    for arguments, expected in [
        (("list",), "minecraft"),
        (("fetch", "jura"), "jura_training.csv"),
        (("run", "config=synthetic", "--cfg"), "_target_"),
        (("plot", *JURA, "-o", tmp_path / "図"), r"\u56f3"),
        (("compare", *own, "seed=0", "engine=serial"), r"\u6c34\u4f4d"),
        (("fit", *own, "-o", tmp_path / "図"), ""),
        *(((one.__name__.rstrip("_"), "--help"), "Usage") for one in COMMANDS),
    ]:
        assert expected in printed(encoding, *arguments)[0].decode(encoding)
    for arguments in (("fill", *own), ("predict", folder / "model", "--grid=2")):
        assert printed(encoding, *arguments)[0].decode().startswith(",".join(["t", NAMES[0]]))
