"""The scikit-learn transformer, and a model's summary in a notebook."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from mogp.api import Imputer, InputError, Kinds, fill, fit

QUICK = {"kernel": "structural", "overrides": ("kernel.delays=false", "kernel.seasons=false")}


def tides(rows=120):
    """Two gauges, of which the second is twice the first. It has holes, and the truth is apart."""
    rng = np.random.default_rng(0)
    level = np.sin(np.arange(rows) / 4) + 0.3 * rng.normal(size=rows)
    truth = pd.DataFrame({"quay": 5 + level, "weir": 9 + 2 * level + 0.02 * rng.normal(size=rows)})
    truth.index = pd.date_range("2024-05-06", periods=rows, freq="h")
    return truth.assign(weir=truth["weir"].mask(np.arange(rows) % 10 > 7)), truth


@pytest.fixture(scope="module")
def fitted():
    return Imputer().fit(tides()[0][:80])


@estimator_checks.parametrize_with_checks([Imputer(**QUICK)])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    "name",
    [
        "check_dataframe_column_names_consistency",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
    ],
)
@pytest.mark.filterwarnings("ignore:X .*feature names")
def test_its_checks_of_column_names(name):
    getattr(estimator_checks, name)("Imputer", Imputer(**QUICK))


def test_it_fills_as_its_model_does_and_keeps_the_rest(fitted):
    table, truth = (one[80:] for one in tides())
    found = fitted.transform(table)
    pd.testing.assert_frame_equal(found.where(table.notna()), table)
    pd.testing.assert_frame_equal(found, truth, atol=0.1)
    by_model = fitted.model_.fill(table.rename_axis("time"))
    np.testing.assert_array_equal(found, by_model[["quay", "weir"]])
    assert table["weir"].isna().sum() == 8


def test_it_reads_the_table_that_it_is_given_and_not_the_training_values(fitted):
    table, truth = (one[:40] + np.array([1.0, 2.0]) for one in tides())
    pd.testing.assert_frame_equal(fitted.transform(table), truth, atol=0.15)


def test_with_a_time_index_the_order_of_the_rows_does_not_matter(fitted):
    table = tides()[0][80:]
    shuffled = table.sample(frac=1, random_state=0)
    found = fitted.transform(shuffled)
    assert found.index.equals(shuffled.index)
    np.testing.assert_allclose(found.sort_index(), fitted.transform(table), rtol=1e-6)


@pytest.mark.parametrize(("rows", "readings"), [(1, 0), (40, 0), (40, 1), (40, 3)])
def test_a_column_with_few_readings_is_filled_by_what_was_learned(fitted, rows, readings):
    truth = tides()[1][80 : 80 + rows]
    table = truth.assign(weir=truth["weir"].where(np.arange(rows) < readings))
    pd.testing.assert_frame_equal(fitted.transform(table), truth, atol=0.15)


def test_a_complete_table_passes_in_silence(fitted, caplog):
    truth = tides()[1].drop(tides()[1].index[5:9])
    pd.testing.assert_frame_equal(fitted.transform(truth), truth)
    assert not caplog.text


def test_one_with_a_gpflow_kernel_survives_pickling_as_parallel_searches_need():
    table = tides(40)[0]
    imputer = Imputer(kernel="mosm", Q=1, overrides=["fit.iterations=2"]).fit(table)
    found = pickle.loads(pickle.dumps(imputer)).transform(table)
    pd.testing.assert_frame_equal(found, imputer.transform(table))


# The readings are the input itself, so a fill shows which input was used.
PLACES = np.array([0.0, 1, 2, 3, 4, 9, 10, 11, 12, 13, 14, 15])
HOLED = np.where(np.arange(12) == 4, np.nan, 100 + PLACES)
DAYS = pd.to_timedelta(PLACES, "D")


@pytest.mark.parametrize(
    ("table", "x"),
    [
        (pd.DataFrame({"level": HOLED, "km": PLACES}), "km"),
        (pd.DataFrame({"level": HOLED}, pd.Index(PLACES, name="km")), "km"),
        (np.column_stack([HOLED, PLACES]), 1),
        (pd.DataFrame({"time": HOLED}, pd.Timestamp("2024-01-01", tz="CET") + DAYS), None),
        (pd.DataFrame({"level": HOLED}, (pd.Timestamp("2024-01-01") + DAYS).to_period("D")), None),
        (pd.DataFrame({"level": HOLED}, DAYS), None),
    ],
    ids=["column", "named index", "array", "times", "periods", "durations"],
)
def test_the_input_is_x_or_else_a_time_index(table, x):
    found = Imputer(x, **QUICK).fit_transform(table)
    assert type(found) is type(table)
    assert np.asarray(found)[4, 0] == pytest.approx(104, abs=0.2)


def test_otherwise_it_is_the_row_number():
    line = np.where(np.arange(12) == 4, np.nan, 100.0 + np.arange(12))
    table = pd.DataFrame({"row": line}, index=PLACES[::-1] ** 2)
    assert Imputer(**QUICK).fit_transform(table).iloc[4, 0] == pytest.approx(104, abs=0.2)


def test_every_column_of_numbers_is_filled_and_the_rest_pass_through(caplog):
    table = tides(40)[0].assign(site="A", wet=True, dead=np.nan, id=np.arange(40.0), five=5.0)
    table.iloc[3, -2:] = np.nan
    found = Imputer(**QUICK).fit_transform(table)
    assert list(found.columns[found.isna().any()]) == ["dead"]
    assert "no value in 'dead'" in caplog.text
    assert found.dtypes.equals(table.dtypes)
    assert found.iloc[3, -2:].tolist() == pytest.approx([3, 5], abs=0.1)


def test_its_options_reach_the_fit_and_survive_a_clone():
    table = tides(40)[0]
    table.iloc[10:16, 1], table.iloc[2, 0] = np.nan, np.nan
    imputer = clone(
        Imputer(y="weir", kinds=Kinds(bounds={"weir": (None, 9)}), max_gap="3h", **QUICK)
    )
    found = imputer.fit_transform(table)
    assert found.isna().sum().tolist() == [1, 8]
    assert found["weir"][table["weir"].isna()].max() <= 9


def test_it_cross_validates_in_a_pipeline():
    table, truth = tides()
    pipeline = make_pipeline(Imputer(**QUICK), LinearRegression())
    assert cross_val_score(pipeline, table, truth["weir"], cv=3).min() > 0.99
    assert list(pipeline.fit(table, truth["weir"])[-1].feature_names_in_) == ["quay", "weir"]


def test_what_it_cannot_take_is_named(fitted):
    with pytest.raises(InputError, match="time index"):
        fitted.transform(tides()[0].reset_index(drop=True))
    with pytest.raises(InputError, match="No column holds numbers"):
        Imputer().fit(pd.DataFrame({"site": ["A", "B"]}))


def test_the_rest_of_the_api_needs_no_scikit_learn():
    code = "import sys; sys.modules['sklearn'] = None; from mogp.api import *; print(fill.__name__)"
    code += "; from mogp.api import Imputer"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "fill\n"
    assert "Imputer needs scikit-learn" in done.stderr


def test_a_notebook_shows_a_summary_in_which_names_stay_text():
    table = tides(30)[0].rename(columns={"quay": "<script>x</script>"}).assign(flat=1.0)
    page = fit(table, kinds=Kinds(bounds={"weir": (0, None)}), **QUICK)._repr_html_()
    assert "<script>" not in page
    assert "<td>&lt;script&gt;x&lt;/script&gt;</td>" in page
    assert "<td>weir</td><td></td><td>number from 0</td><td>24</td>" in page
    assert "<td>flat</td>" in page
    assert "<li>Fitted 54 values" in page


def two_waves():
    wave = np.sin(2 * np.pi * np.arange(60) / 12)
    time = pd.date_range("2024-05-06", periods=60, freq="2h")
    return pd.DataFrame({"inside": 20 + 3 * wave, "outside": 10 + 6 * wave}, index=time)


def test_rows_that_are_all_empty_get_predictions_or_means():
    table, imputer = two_waves(), Imputer(kernel="structural", Q=2)
    empty = table[48:51] * np.nan
    np.testing.assert_allclose(imputer.fit(table[:48]).transform(empty), table[48:51], atol=0.2)
    found = imputer.fit(table[:48].to_numpy()).transform(empty[:1].to_numpy())
    np.testing.assert_allclose(found, [[20, 10]], atol=1e-9)


@pytest.mark.parametrize("y", [None, ("air", "outside")])
def test_columns_may_have_several_levels(y):
    truth = two_waves()
    truth.columns = pd.MultiIndex.from_product([["air"], truth.columns], names=["what", "where"])
    table = truth.copy()
    table.iloc[20, 1] = np.nan
    found = Imputer(y=y, kernel="structural", Q=2).fit_transform(table)
    pd.testing.assert_frame_equal(found, truth, atol=0.1)
    whole = fill(table, kernel="structural", Q=2)
    assert whole.columns.names == ["what", "where"]
    assert whole["air", "outside_lower"].notna().sum() == 1
