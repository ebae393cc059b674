"""Counts, classes and heavy tails, through every command that takes them."""

import numpy as np
import pandas as pd
import pytest
from running import entries, mogp
from scipy.special import ndtr

from mogp import api

LAWS = "--likelihood", "cases=poisson", "--likelihood", "alarm=bernoulli"
HOLES = np.arange(120) % 6 == 2


@pytest.fixture
def ward(tmp_path, monkeypatch):
    """A table with a Gaussian, a count and a class that all follow one wave, and that wave."""
    monkeypatch.chdir(tmp_path)
    rng, day = np.random.default_rng(0), np.arange(120)
    wave = 1.5 * np.sin(day / 4)
    table = pd.DataFrame({"day": day, "temp": (10 + wave + 0.1 * rng.normal(size=120)).round(2)})
    table["cases"] = pd.array(np.where(HOLES, np.nan, rng.poisson(np.exp(wave))), "Int64")
    table["alarm"] = pd.array(np.where(HOLES, np.nan, rng.random(120) < ndtr(wave)), "Int64")
    table.to_csv("ward.csv", index=False)
    return wave


def assert_counts_and_probabilities(path, rows, wave):
    table = pd.read_csv(path, dtype=str)[rows]
    counts = table[["cases_lower", "cases", "cases_upper"]]
    assert counts.stack().str.fullmatch(r"\d+").all()
    assert np.abs(counts["cases"].astype(int) - np.exp(wave)).mean() < 0.6
    chances = table[["alarm_lower", "alarm", "alarm_upper"]].astype(float)
    assert np.abs(chances["alarm"] - ndtr(wave)).mean() < 0.12
    for ends in (counts.astype(int), chances):
        assert (np.diff(ends) >= 0).all() and ends.min(axis=None) >= 0
    assert chances.max(axis=None) <= 1


def test_fill_gives_whole_counts_and_probabilities(ward):
    status, _, err = mogp(
        "fill", "ward.csv", "--x", "day", *LAWS, "-o", "out.csv", "--plot", "a.png", "-v"
    )
    assert status == 0 and "uses the structural kernel" in " ".join(err.split())
    assert_counts_and_probabilities("out.csv", HOLES, ward[HOLES])


def test_a_saved_model_predicts_fills_draws_and_explains(ward):
    assert mogp("fit", "ward.csv", "--x", "day", *LAWS, "-o", "ward.mogp").status == 0
    assert mogp("predict", "ward.mogp", "--grid", "120", "-o", "grid.csv").status == 0
    assert_counts_and_probabilities("grid.csv", slice(None), ward)
    assert mogp("fill", "ward.csv", "--model", "ward.mogp", "-o", "out.csv").status == 0
    assert_counts_and_probabilities("out.csv", HOLES, ward[HOLES])
    assert "cases has the poisson likelihood" in mogp("explain", "ward.mogp", "--plot", "s.png").out

    model = api.load("ward.mogp")
    draws = model.predict(grid=120, samples=200)
    assert set(draws["alarm"]) == {0, 1} and not (draws["cases"] % 1).any()
    # A sum has the counts' own chance, and about as much again from the fit to 100 of them.
    ratio = draws.groupby("sample")["cases"].sum().var() / np.exp(ward).sum()
    assert 1.3 < ratio < 3.5
    later = pd.read_csv("ward.csv").assign(alarm=lambda table: table["alarm"] * 2)
    with pytest.raises(api.InputError, match=r"column 'alarm'.*only 0 and 1"):
        model.fill(later)


def test_compare_sets_likelihoods_side_by_side(ward):
    lines = "ward.csv", "--x", "day", "--y", "cases", "seed=0,1", "likelihood=gaussian,poisson"
    found = entries("compare", *lines, "--metric", "nlpd", "engine=serial")
    scores = {
        one["settings"]["likelihood"]: one["mean"] for one in found if one["kernel"] == "auto"
    }
    assert scores["poisson"] < scores["gaussian"]
    lines = "ward.csv", "--x=day", *LAWS, "--target=alarm", "seed=0", "--metric=nlpd"
    auto, _ = entries("compare", *lines, "engine=serial")
    assert 0 < auto["mean"] < np.log(2)


def test_a_run_stores_its_likelihood_and_is_scored_again_from_it():
    lines = ["config=synthetic", "kernel=mosm", "seed=0", "dataset.train_size=130", "engine=serial"]
    ran = entries("run", *lines, "likelihood=student_t")
    assert ran == entries("table", *lines, "likelihood=student_t")
    assert all(np.isfinite(one["mean"]) for one in ran)
    status, _, err = mogp("run", *lines, "likelihood=poisson")
    assert status == 2 and "whole numbers" in err


@pytest.mark.parametrize("command", ["fill -o out.csv", "fit -o out.mogp", "compare"])
@pytest.mark.parametrize(
    "options, message",
    [
        ("likelihood=poisson", "Line 2, column 'temp': '10.01' cannot be a reading"),
        ("--likelihood cases=bernoulli", "column 'cases'"),
        ("--likelihood poisson", "give NAME=KIND"),
        ("--likelihood cases=counts", "bernoulli"),
        ("--likelihood day=poisson", "takes outputs"),
        ("--likelihood cases=poisson --cumulative cases", "keep one"),
        ("--likelihood cases=poisson --sigma temp --y cases", "takes no known errors"),
    ],
)
def test_a_refusal_names_its_cause(ward, command, options, message):
    status, _, err = mogp(*command.split(), "ward.csv", "--x", "day", *options.split())
    assert status == 2 and message in " ".join(err.split())
