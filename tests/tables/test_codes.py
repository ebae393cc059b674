"""Missing-value codes are found column by column, and real values near them are kept."""

import numpy as np
import pandas as pd
import pytest
from sheets import HOURS, assert_record, read, table

from mogp.api import Conventions, InputError, fit, inspect

WAVE = np.sin(np.arange(72) / 3.8)


def holes(conventions=None, **columns):
    found = inspect(
        pd.DataFrame({"time": HOURS, **columns}), conventions=Conventions(**conventions or {})
    )
    return [one["missing"] for one in found.summary["channels"]]


def planted(values, code, count=4):
    values = np.array(values, dtype=float)
    values[10 : 10 + count] = code
    return values


@pytest.mark.parametrize(
    "code",
    ["-9999", "-9999.0", "-200", "99.0", "999.9", "1e21", "9.96921e36", "-32768", "-1.7e308"],
)
def test_a_code_is_a_hole_and_one_line_says_so(tmp_path, caplog, code):
    assert_record(read(tmp_path, table(hole=code)))
    (line,) = caplog.messages
    assert "in 'dew' (8)" in line and "--keep=" in line


@pytest.mark.parametrize(
    ("others", "code"),
    [
        (180 + 180 * WAVE, 999),
        (1010 + 8 * WAVE, 9999),
        (740 + 738 * WAVE, -200),
        (350 + 550 * WAVE, -999),
        (np.zeros(72), -9999),
        (planted(5 + WAVE, 20_000, 1)[::-1], 9999),
        (5 + WAVE, np.float32(-999.9)),
    ],
)
def test_a_code_is_found_beside_wide_or_wild_values(others, code):
    assert holes(a=planted(others, code)) == [4]


@pytest.mark.parametrize(
    "values",
    [
        planted(np.round(1004 + 8 * WAVE, 1), 999),
        planted(np.round(1008 + 4 * WAVE, 1), 999),
        np.minimum(np.round(85 + 20 * WAVE, 1), 99),
        planted(np.round(70 + 15 * WAVE), 99),
        planted(np.round(-200 + 30 * WAVE), -200),
        np.maximum(np.round(-150 + 60 * WAVE), -200),
        np.tile([0, -10, -20, -50, -100, -200], 12),
        np.tile([0, 99], 36),
        planted(1013 + WAVE, 0),
        planted(5 + WAVE, 500),
    ],
)
def test_real_values_near_a_code_are_kept(values):
    assert holes(a=values, other=planted(WAVE, 999)) == [0, 4]


def test_a_column_may_have_several_codes():
    values = planted(WAVE, -9999)
    values[40:43] = -8888
    assert holes(a=values) == [7]


@pytest.mark.parametrize("values", [planted(WAVE, -9999, 1), planted(350 + 350 * WAVE, 999)])
def test_a_doubtful_value_is_used_with_a_warning(values, caplog):
    assert holes(a=values) == [0]
    assert "Row 10, column 'a'" in caplog.text and "looks like a missing-value code" in caplog.text


def test_another_column_can_vouch_for_a_lone_code():
    assert holes(a=planted(WAVE, -9999, 1), b=planted(WAVE, -9999)) == [1, 4]


def test_a_column_of_nothing_but_a_code_is_empty(caplog):
    assert holes(a=WAVE, b=np.full(72, -9999)) == [0]
    assert "Left out 'b': no values" in caplog.text


def test_keep_overrules_the_search_in_silence(caplog):
    assert holes({"keep": -200}, a=planted(WAVE, -200), b=planted(WAVE, -9999)) == [0, 4]
    assert "-200" not in caplog.text


def test_a_code_can_be_named_for_one_column():
    columns = {"Dew Point": planted(WAVE, 0.5), "b": planted(WAVE, 0.5)}
    assert holes({"missing_in": {"dew_point": 0.5}}, **columns) == [4, 0]
    words = {"a": ["off", *WAVE[1:]], "b": WAVE}
    assert holes({"missing_in": {"a": ["off"]}}, **words) == [1, 0]


def test_a_plain_code_in_a_coordinate_leaves_its_rows_out():
    x = planted(np.arange(72), -9999)
    found = inspect(pd.DataFrame({"x": x, "y": planted(np.arange(72) % 9, 99), "a": WAVE}))
    assert [(one["first"], one["last"]) for one in found.summary["inputs"]] == [(0, 71), (0, 99)]
    assert found.summary["channels"][0]["observed"] == 68


@pytest.mark.parametrize(
    ("conventions", "message"),
    [
        ({"missing_in": {"dwe": 9}}, "no column 'dwe' for --missing-in. Did you mean 'dew'"),
        ({"keep": "often"}, "--keep 'often' is not valid"),
        ({"keep": -9, "missing": -9}, "both name -9"),
    ],
)
def test_bad_options_are_named(conventions, message):
    with pytest.raises(InputError, match=message):
        holes(conventions, dew=WAVE)


PRICES = np.random.default_rng(0).choice([0.99, 1.49, 1.99, 2.49], 72)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("price", planted(PRICES, 9.99)),
        ("level", planted(np.round(30 + 12 * WAVE, 1), 99.9)),
        ("charge", planted(np.round(15 + 5 * WAVE, 1), 99.9)),
        ("visibility", planted(np.round(1800 + 1500 * WAVE, -2), 9999, 48)),
        ("error", planted(0.3 + WAVE / 10, -0.99)),
    ],
)
def test_a_number_that_may_be_real_stays_and_a_warning_names_the_option(name, values, caplog):
    assert holes(**{name: values}) == [0]
    assert f"give --missing={values[10]:g}," in caplog.text
    assert holes({"missing": values[10]}, **{name: values}) == [np.sum(values == values[10])]


@pytest.mark.parametrize("code", [-9999, 9999])
def test_most_of_a_column_may_be_a_code_that_nothing_could_read(code):
    assert holes(a=planted(5 + WAVE, code, 55)) == [55]


def test_a_code_in_the_same_rows_vouches_for_a_small_one():
    assert holes(a=planted(0.3 + WAVE / 10, -0.99), b=planted(WAVE + 2, -9.99)) == [4, 4]


@pytest.mark.parametrize(
    ("others", "code"),
    [(45 + 40 * WAVE, 99.9), (5000 + 4990 * WAVE, 9999), (-400 + 900 * WAVE, -999)],
    ids=["not far", "just beyond", "among them"],
)
def test_a_code_that_is_beyond_doubt_in_one_column_is_one_in_the_others(others, code):
    others = np.round(others) if code != 99.9 else np.round(others / 2, 1) + 20
    assert holes(a=planted(others, code)) == [0]
    assert holes(a=planted(others, code), b=planted(WAVE, code)[::-1]) == [4, 4]


def test_it_is_never_a_bound():
    frame = pd.DataFrame({"time": HOURS, "a": planted(WAVE, 999)})
    frame["pressure"] = np.maximum(np.round(1003 + 6 * WAVE, 1), 999)
    assert fit(frame, y="pressure", kernel="structural", Q=1).kinds[0].low == 999
    assert fit(frame, kernel="structural", Q=1).kinds[1].low is None
