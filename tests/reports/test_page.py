"""The page of `--report`, in a real browser."""

import hashlib
import os
import shutil

import numpy as np
import pandas as pd
import pytest
from gauges import gauges
from running import mogp

from mogp.common.kinds import Kind
from mogp.reports.account import Account
from mogp.reports.drawn import Drawn
from mogp.reports.page import plots, write_page
from mogp.tables.axes import Axis
from mogp.tables.estimates import Estimate
from mogp.tables.observations import Channel

HOSTILE = "</script><img src=x onerror=alert(1)>"
TRACES = "n => Object.fromEntries(document.querySelectorAll('.plot')[n].data.map(t => [t.name, t]))"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    names = os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def opened(browser):
    """Opens a page far from UTC, and fails the test on any error, dialog or further request."""
    troubles, context = [], browser.new_context(timezone_id="Pacific/Auckland")

    def open_(path, width=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("request", lambda one: one.url == path.as_uri() or troubles.append(one.url))
        page.on("console", lambda one: one.type != "error" or troubles.append(one.text))
        page.on("pageerror", lambda one: troubles.append(str(one)))
        page.on("dialog", lambda one: (troubles.append(one.message), one.dismiss()))
        page.goto(path.as_uri())
        return page

    yield open_
    context.close()
    assert troubles == []


def traces(page, number):
    page.locator("figure").nth(number).scroll_into_view_if_needed()
    page.locator("figure").nth(number).locator(".scatterlayer .trace").first.wait_for(
        state="attached"
    )
    return page.evaluate(TRACES, number)


def shown_range(page, number):
    ends = page.evaluate("n => document.querySelectorAll('.plot')[n].layout.xaxis.range", number)
    return [pd.Timestamp(one) for one in ends]


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    table = gauges(1200).round(3).drop(columns="t")
    table.insert(0, "time", pd.date_range("2024-01-01", periods=1200, freq="h"))
    table.loc[600, "b"] = 480
    table.loc[100:130, "a"] = -9999
    path = tmp_path_factory.mktemp("page") / "raw.csv"
    table.rename(columns={"b": "<script>", "c": HOSTILE}).to_csv(path, index=False)
    return path


def test_the_page_of_a_fill(raw, opened, tmp_path):
    status, _, err = mogp("fill", raw, "-o", tmp_path / "a.csv", "--report", tmp_path / "a.html")
    assert status == 0, err
    page = opened(tmp_path / "a.html")
    assert "It estimated 31 cells" in page.inner_text("#summary")
    rows = [one.locator("td").all_inner_texts() for one in page.locator("#columns tbody tr").all()]
    assert [row[0] for row in rows] == ["a", "<script>", HOSTILE]
    assert rows[0][2:5] == ["1,169", "31", "0"] and rows[1][4] == "1"
    told = next(line for line in err.splitlines() if line.startswith("a  ")).split()
    assert [float(one) for one in told[3:5]] == [float(one) for one in rows[0][5:7]]
    assert page.locator("figcaption strong").all_inner_texts() == ["a", "<script>", HOSTILE]
    code = next(line for line in err.splitlines() if "-9999" in line).removeprefix("Warning: ")
    assert f"{code}\t--keep" in page.inner_text("#guesses")
    origin = page.inner_text("#origin")
    assert hashlib.sha256(raw.read_bytes()).hexdigest() in origin and "mogp fill " in origin

    filled, own = pd.read_csv(tmp_path / "a.csv"), traces(page, 0)
    assert max(own["estimate"]["y"]) == pytest.approx(filled.a[100:131].max(), abs=1e-4)
    assert max(filter(None, own["interval"]["y"])) == pytest.approx(filled.a_upper.max(), abs=1e-4)
    assert max(filter(None, own["reading"]["y"])) == filled.a.drop(range(100, 131)).max()

    page.click("#faults a")
    page.wait_for_function("() => document.querySelectorAll('.plot')[1].layout?.shapes")
    start, end = shown_range(page, 1)
    assert start < pd.Timestamp("2024-01-26") < end and end - start < pd.Timedelta("4D")
    assert 0 <= page.locator("#plot-1").bounding_box()["y"] < 800
    fault = traces(page, 1)["fault"]
    assert fault["x"] == ["2024-01-26 00:00:00.000"] and fault["customdata"] == [480]

    box = page.locator("#plot-1 .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 4, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 20, steps=4)
    page.mouse.up()
    page.wait_for_function(f"() => ({TRACES})(2).reading.x.length < 20")
    assert shown_range(page, 2)[0] - start == pytest.approx(
        (end - start) / 4, abs=pd.Timedelta("1h")
    )


@pytest.mark.parametrize("command", [("check",), ("forecast", "--ahead=1d")])
def test_the_other_commands_fit_a_narrow_screen(command, raw, opened, tmp_path):
    status, _, err = mogp(*command, raw, "--report", tmp_path / "a.html")
    assert status == 0, err
    page = opened(tmp_path / "a.html", width=380)
    assert len(traces(page, 0)["estimate"]["x"]) == (24 if "forecast" in command else 0)
    assert "<script>\tspike\t2024-01-26" in page.inner_text("#faults")
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_a_map(opened, tmp_path):
    x, y = np.random.default_rng(0).random((2, 60))
    zinc = np.where(np.arange(60) < 5, np.nan, np.sin(3 * x) + y)
    pd.DataFrame({"x": x, "y": y, "zinc": zinc}).to_csv(tmp_path / "a.csv", index=False)
    arguments = "--x=x,y", "kernel=structural", "--report", tmp_path / "a.html"
    assert mogp("fill", tmp_path / "a.csv", *arguments).status == 0
    found = traces(opened(tmp_path / "a.html"), 0)
    assert sorted(found["estimate"]["y"]) == pytest.approx(sorted(y[:5]))


@pytest.mark.parametrize("room", [10**6, 30_000])
def test_a_long_record_keeps_its_spike_within_any_room(room, opened, tmp_path, monkeypatch):
    monkeypatch.setattr(plots, "ROOM", room)
    values = np.random.default_rng(0).normal(size=200_000)
    values[123_456] = 9.0
    seen = np.column_stack([np.arange(200_000.0), values])
    empty = Estimate(Channel("a", "a"), np.empty(0, int), np.empty((0, 1)), np.empty((3, 0)))
    account = Account("filled", [Axis(("step",))], [Drawn(seen, empty, Kind())], [])
    write_page(account, tmp_path / "a.html")
    page = opened(tmp_path / "a.html")
    line = traces(page, 0)["reading"]
    assert len(page.text_content("#data")) < room + 200 and len(line["x"]) < 3000
    assert line["y"][line["x"].index(123_456)] == pytest.approx(9, abs=0.01)
    assert ("only the extremes" in page.inner_text("#plots")) == (room < 10**6)
