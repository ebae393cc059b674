"""How a paper's claim gets its verdict from the runs."""

import numpy as np
import pytest
from running import fabricate, stored

from mogp.reports.papers.catalogue import PAPERS
from mogp.reports.papers.evidence import Contrast
from mogp.reports.papers.rules import judged

CADMIUM = ("config=jura_cadmium", "transform=none")
SERIES = ("config=changepoint", "dataset.points=20", "seed=0")


def verdicts(table, overrides, others=None, quick=False):
    results = stored(overrides)
    return {
        claim.text: claim.judge(results, quick, others)
        for paper in PAPERS.values()
        for claim in paper.claims.get(table, ())
    }


@pytest.mark.parametrize(
    ("contrast", "expected"),
    [
        (Contrast(-0.2, (-0.3, -0.1), 0.01), "held failed failed held"),
        (Contrast(0.2, (0.1, 0.3), 0.01), "failed held failed failed"),
        (Contrast(-0.2, (-0.5, 0.1), 0.42), "open open open open"),
        (Contrast(0.0, (-0.02, 0.02), 0.9), "open open held held"),
        (Contrast(-0.1, (-0.3, 0.02), 0.002, by_points=True), "open open open held"),
    ],
    ids=["lower", "higher", "noisy", "close", "lower on these points alone"],
)
def test_the_same_rules_hold_and_fail_a_claim(contrast, expected):
    relations = ("beats", "trails", "matches", "matches or beats")
    found = " ".join(judged(contrast, one, "").outcome for one in relations)
    assert found == expected.replace("open", "undetermined")


@pytest.mark.parametrize(
    ("mosm", "best", "published"),
    [
        (lambda seed: 0.3, "held", "held"),
        (lambda seed: 0.399 + (-1) ** seed / 100, "undetermined", "held"),
        (lambda seed: 0.5, "failed", "failed"),
    ],
    ids=["clearly best", "best by chance", "worst"],
)
def test_verdicts_follow_the_runs(mosm, best, published):
    fabricate(CADMIUM, lambda kernel, seed: (mosm(seed) if kernel == "mosm" else 0.4) + seed / 500)
    found = verdicts("jura_cadmium/plain", CADMIUM)
    assert found["MOSM is significantly the best on cadmium"].outcome == best
    beside = found["MOSM's error on cadmium is no worse than published"]
    assert beside.outcome == published
    assert f"MOSM {np.mean([mosm(0), mosm(1)]) + 0.009:.3f}, published 0.43" in beside.figure


@pytest.mark.data("series")
@pytest.mark.parametrize(
    ("ours", "without_priors", "outcome"),
    [(0.5, 0.5, "held"), (2, 2, "failed"), (0.5, 2, "undetermined")],
)
def test_a_verdict_that_turns_on_a_setting_shows_the_sweep(ours, without_priors, outcome):
    tethered, free = (*SERIES, "kernel.tethered=true"), (*SERIES, "fit.prior=0")
    fabricate(tethered, lambda kernel, _: ours if "block" in kernel else 1)
    fabricate(free, lambda kernel, _: without_priors if "block" in kernel else 1)
    found = verdicts("changepoint/tethered", tethered, {"changepoint/unpenalised": stored(free)})
    forecast, most, means = found.values()
    assert (forecast.outcome, most.outcome) == (outcome, outcome)
    assert means.outcome == "cannot be compared"
    # Each series gives a ratio of squared errors, whatever its own scale.
    assert f"is {ours**2:.2f} times" in forecast.figure
    assert ("With no priors, failed" in forecast.figure) == (outcome == "undetermined")


def test_the_table_of_colours_turns_on_the_width_of_the_gaussians():
    claims = {claim.text: claim for claim in PAPERS["simpson"].claims["gallery"]}
    verdict = claims["Minecraft's correlations are the closer"].rule()
    assert verdict.outcome == "undetermined"
    assert "With a width of 0.144, failed" in verdict.figure
    assert "With a width of 0.3, held" in verdict.figure


def test_too_few_runs_settle_nothing():
    fabricate(["config=jura_copper", "seed=0,1"], lambda *_: 7)
    for overrides, words in [([], "missing"), (["seed=0,1"], "4 seeds")]:
        found = verdicts("jura_copper", ["config=jura_copper", *overrides]).values()
        assert all(one.outcome == "cannot be compared" and words in one.why for one in found)


def test_a_quick_trial_settles_nothing():
    overrides = ["config=jura_copper", "seed=range(4)"]
    fabricate(overrides, lambda *_: 7)
    assert "held" in {one.outcome for one in verdicts("jura_copper", overrides).values()}
    found = verdicts("jura_copper", overrides, quick=True)
    assert {one.outcome for one in found.values()} == {"cannot be compared"}


@pytest.mark.parametrize(("delay", "outcome"), [(2.2, "held"), (-2.0, "failed")])
def test_the_delay_is_judged_and_errors_on_other_data_are_not(delay, outcome):
    small = ("config=synthetic", "dataset.train_size=26", "dataset.test_size=8", "seed=range(4)")
    fabricate(small, lambda *_: 0.01, lambda _: {"delay": np.full(3, delay)})
    found = list(verdicts("synthetic", small).values())
    assert [one.outcome for one in found[2:]] == [outcome, "cannot be compared"]
    assert "would have held" in found[3].why
