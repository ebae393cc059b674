"""What a page and a workbook say of the work. tests/reports/test_page.py looks at the plots."""

import hashlib
import html
import logging
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from gauges import gauges
from running import mogp

from mogp.api import InputError, accounting, check, fill, fit, forecast, read_table
from mogp.reports import drawn
from mogp.tables.source import Mark

QUICK = {"overrides": ["kernel=structural", "kernel.delays=false"]}
FORMULA = '=HYPERLINK("x")'


@pytest.fixture
def table():
    table = gauges(100).round(3).rename(columns={"t": "hour", "c": FORMULA})
    table.loc[[10, 11], "a"] = np.nan
    table.loc[50, "b"] = 480
    return table


def tints(path):
    sheet = openpyxl.load_workbook(path).worksheets[0]
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.fill.fill_type)
    return {cell.coordinate: Mark(cell.fill.fgColor.rgb[2:]) for cell in cells}


def account(path):
    return [cell for row in openpyxl.load_workbook(path)["mogp account"] for cell in row]


def text_of(path):
    return html.unescape(path.read_text("utf-8").partition("<script id=")[0])


def test_a_workbook_has_tints_and_the_account_and_reads_back(table, tmp_path, caplog):
    out, page = tmp_path / "a.xlsx", tmp_path / "a.html"
    with caplog.at_level(logging.INFO):
        filled = fill(table, "hour", outliers="fill", output=out, report=page, **QUICK)
    assert tints(out) == {"B12": Mark.FILLED, "B13": Mark.FILLED, "C52": Mark.REPLACED}
    cells = account(out)
    assert caplog.messages and {cell.data_type for cell in cells} <= {"s", "n"}
    for message in caplog.messages:
        assert message in [cell.value for cell in cells] and message in text_of(page)
    assert FORMULA in [cell.value for cell in cells]
    caplog.clear()
    again = read_table(out, expected=["Column", "Readings"])
    assert list(again.columns) == list(filled.columns) and not caplog.messages
    assert again.a.astype(float).to_numpy() == pytest.approx(filled.a.to_numpy())


def test_tints_follow_groups_added_rows_and_draws(table, tmp_path):
    long = pd.concat([table.assign(site=one) for one in "pq"]).sort_values("hour", kind="stable")
    long = long[["site", "hour", "a"]].query("hour != 20").reset_index(drop=True)
    filled = fill(long, "hour", by="site", every=1, output=tmp_path / "a.xlsx", **QUICK)
    rows = np.flatnonzero(filled.a_lower.notna())
    assert len(rows) == 6 and set(tints(tmp_path / "a.xlsx")) == {f"C{row + 2}" for row in rows}
    assert {"p: a", "q: a"} <= {cell.value for cell in account(tmp_path / "a.xlsx")}
    fill(table, "hour", samples=2, output=tmp_path / "b.xlsx", **QUICK)
    assert set(tints(tmp_path / "b.xlsx")) == {"C12", "C13", "C112", "C113"}


def test_a_wide_table_is_tinted_as_it_is_written(tmp_path):
    rows = ["name,2001,2002,2003,2004,2005,2006", "p,1,2,,4,5,7", "q,2,3,5,7,8,9"]
    (tmp_path / "a.csv").write_text("\n".join(rows))
    assert mogp("fill", tmp_path / "a.csv", "--wide", "-o", tmp_path / "a.xlsx").status == 0
    assert tints(tmp_path / "a.xlsx") == {"D2": Mark.FILLED}


def test_a_call_from_python_names_itself_its_file_and_what_reading_guessed(table, tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(table.rename(columns={"a": "Temp °C"}).to_csv(index=False).encode("cp1252"))
    forecast(read_table(path), "hour", ahead=3, report=tmp_path / "a.html", seed=2, **QUICK)
    text = text_of(tmp_path / "a.html")
    assert "mogp.api.forecast(table=<DataFrame>, x='hour', ahead=3," in text and "seed=2" in text
    assert hashlib.sha256(path.read_bytes()).hexdigest() in text and "--encoding</td>" in text


def test_every_column_is_tested_for_a_report_which_changes_no_fill(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(400, 1)).cumsum(axis=0) + rng.normal(size=(400, 14))
    table = pd.DataFrame(np.where(rng.random(values.shape) < 0.05, np.nan, values)).add_prefix("c")
    filled = fill(table, "index", report=tmp_path / "a.html")
    assert text_of(tmp_path / "a.html").count("least squares on the other channels</td>") == 14
    pd.testing.assert_frame_equal(filled, fill(table, "index"))


def test_a_saved_model_gives_its_tests_and_groups_their_guesses(table, tmp_path):
    fit(table[["hour", "a"]], "hour").fill(table, report=tmp_path / "a.html")
    assert "straight lines</td>" in text_of(tmp_path / "a.html")
    long = pd.concat([table.assign(site=one) for one in "pq"], ignore_index=True)
    forecast(long, "hour", "b", by="site", ahead=2, report=tmp_path / "b.html", **QUICK)
    text = text_of(tmp_path / "b.html")
    assert "'q': 'b' has a spike" in text and "--outliers use</td>" in text
    assert "2 faults" in text and "'p', 'q': Input: 'hour'" in text


def test_the_workbook_of_a_check_is_still_a_list_to_drop(table, tmp_path):
    check(table, "hour", output=tmp_path / "faults.xlsx")
    assert any("It found 1 fault" in str(one.value) for one in account(tmp_path / "faults.xlsx"))
    assert fill(table, "hour", drop=tmp_path / "faults.xlsx", **QUICK).b.max() < 10


def test_a_report_is_html_and_replaces_no_input(table, tmp_path):
    with pytest.raises(InputError, match=r"end it in \.html"):
        fill(table, "hour", report=tmp_path / "a.pdf")
    table.to_csv(path := tmp_path / "a.html", index=False)
    before = path.read_bytes()
    for command in ("check",), ("fill",), ("forecast", "--ahead=1"):
        status, _, err = mogp(*command, path, "--report", path)
        assert status == 2 and "overwrite an input" in err
    assert path.read_bytes() == before


def test_a_dropped_step_is_warned_of_until_its_row_takes_in_a_side(tmp_path, caplog):
    days = pd.date_range("2024-01-01", periods=90, name="day")
    table = pd.DataFrame({"a": np.sin(np.arange(90) / 5) + (days.month == 3)}, days)
    row = {"channel": "a", "kind": "step", "start": "2024-03-01", "reason": "A new <datum>."}
    row["size"] = 1.02
    page = tmp_path / "a.html"
    fill(table, drop=pd.DataFrame([row | {"end": "2024-03-01"}]), per="1mo", mean="a", report=page)
    assert "'a' steps by about 1.02 at 2024-03-01" in caplog.text
    body = page.read_text().partition('id="plots"')[0]
    assert body.index("not mended") < body.index('id="columns"') and "A new &lt;datum&gt;." in body
    cells = re.findall(r"<td[^>]*>(.*?)</td>", body.partition('id="periods"')[2])
    assert cells[:7] == ["a", "2024-01-01", f"{table['a'][:31].mean():.5g}", "", "", "0%", ""]
    assert cells[19:21] == ["3%", "yes"] and "not for any error in the readings" in body
    caplog.clear()
    fill(table, drop=pd.DataFrame([row | {"end": "2024-03-30"}]), per="1mo", mean="a")
    assert "not mended" not in caplog.text
    assert "In 'a', some periods have more estimates than readings" in caplog.text


@pytest.mark.parametrize(
    ("scores", "words"),
    [((1.1, 0.85), []), ((1.3, 0.95), ["a simple method"]), ((0.5, 0.7), ["under 80%"])],
)
def test_a_column_that_did_badly_in_its_tests_is_warned_of(monkeypatch, caplog, scores, words):
    found = [("a", drawn.Tested(*scores, 1.0, "a line"))]
    monkeypatch.setattr(accounting, "tests_of", lambda _: found)
    fill(
        pd.DataFrame({"t": range(8), "a": [1, 3, np.nan, 4, 2, 5, 3, 4]}), "t", kernel="structural"
    )
    told = [one for one in caplog.messages if one.startswith("In the tests of 'a'")]
    assert len(told) == len(words) and all(one in told[0] for one in words)
