"""explain finds the periods and leads that are there, and no others."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from mogp.api import fit
from mogp.kernels import Terms
from mogp.models.explain.cycles import find_cycles
from mogp.models.explain.leads import find_leads
from mogp.models.explain.pairs import find_correlations
from mogp.models.explain.spectral import OfTerms
from mogp.models.explain.trends import find_trends

HOURS = np.arange(120) / 2


def wave(hours, period=12):
    return np.sin(2 * np.pi * hours / period)


def explained(kernel, **columns):
    table = pd.DataFrame({"time": pd.Timestamp("2024-01-01") + pd.to_timedelta(HOURS, "h")})
    model = fit(table.assign(**columns), "time", kernel=kernel, Q=2, fit={"iterations": 40})
    explanation = model.explain()
    return str(explanation), pd.DataFrame(explanation.findings).set_index("finding")


def one_component(frequency, scale, delay=0.0, phase=0.0):
    """Terms of two channels, the second with a delay and a phase."""
    ones, order = np.ones((2, 2, 1, 1)), np.array([[0, 1.0], [-1, 0]])[..., None]
    return Terms(
        ones[..., 0], scale * ones, frequency * ones, delay * order[..., None], phase * order
    )


def test_a_twelve_hour_period_and_a_ninety_minute_lag():
    noise = np.random.default_rng(0).normal(0, 0.1, (2, len(HOURS)))
    late, early = 10 + 2 * (wave(HOURS - 1.5) + noise[0]), wave(HOURS) + noise[1]
    text, found = explained("auto", late=late, early=early)
    np.testing.assert_allclose(found.value["period"], 12 * 3600, rtol=0.1)
    assert (found.channel["lead"], found.other["lead"]) == ("early", "late")
    assert found.value["lead"] == pytest.approx(90 * 60, rel=0.1)
    assert found.value["correlation"] == pytest.approx(np.cos(np.pi / 4), abs=0.1)
    np.testing.assert_allclose(found.value["noise"], [0.2, 0.1], rtol=0.25)
    assert "every 12 hours" in text and "early leads late by" in text and "minutes" in text


def test_unrelated_random_walks_have_no_period_and_no_lead():
    a, b = np.random.default_rng(0).normal(size=(2, len(HOURS))).cumsum(axis=1)
    text, found = explained("mosm", a=a, b=b)
    assert not {"period", "lead"} & set(found.index)
    assert "No period stands out" in text and "No channel clearly leads" in text


@pytest.mark.parametrize("memory", [0.0, 0.8, 1.0])
def test_noise_seldom_shows_a_period(memory):
    series = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(30, len(HOURS))))
    found = [find_cycles(None, np.zeros(1), [np.c_[HOURS, values]], 0) for values in series]
    assert sum(map(bool, found)) <= 1


def test_two_periods_in_uneven_readings_with_a_trend():
    random = np.random.default_rng(0)
    hours = random.uniform(0, 200, 300)
    values = wave(hours, 24) + 0.5 * wave(hours, 7) + hours / 100 + random.normal(0, 0.2, 300)
    cycles = find_cycles(None, np.zeros(1), [np.c_[hours, values]], 0)
    np.testing.assert_allclose([1 / cycle.frequency[0] for cycle in cycles], [24, 7], rtol=0.02)


def test_a_component_counts_only_if_the_data_swings_with_it():
    hours, noise = np.arange(1500.0), np.random.default_rng(0).normal(size=1500)
    angle = 2 * np.pi / 11
    swinging = lfilter([1], [1, -2 * 0.9 * np.cos(angle), 0.81], noise)
    terms = OfTerms(one_component(angle, 0.1**2))
    cycles = find_cycles(terms, np.zeros(1), [np.c_[hours, swinging]], None)
    assert [(cycle.steady, round(1 / cycle.frequency[0])) for cycle in cycles] == [(False, 11)]
    assert not find_cycles(terms, np.zeros(1), [np.c_[hours, noise]], None)


@pytest.mark.parametrize(("delay", "phase"), [(1.5, 0), (0, np.pi / 4), (-3, 3 * np.pi / 4)])
def test_the_lag_is_the_same_however_delay_and_phase_share_it(delay, phase):
    terms = OfTerms(one_component(2 * np.pi / 12, 1e-4, delay, phase))
    noise = np.random.default_rng(0).normal(0, 0.1, (2, len(HOURS)))
    first, second, in_step = (
        np.c_[HOURS, values]
        for values in (wave(HOURS) + noise[0], wave(HOURS - 1.5) + noise[1], wave(HOURS) + noise[1])
    )
    (lead,) = find_leads(terms, [first, second], 0)
    assert (lead.leader, lead.ambiguous) == (0, True)
    assert lead.lag == pytest.approx(1.5, rel=0.01)
    assert not find_leads(terms, [first, in_step], 0)


def test_the_measured_correlation_pairs_repeated_inputs_visit_by_visit():
    rng, hours = np.random.default_rng(0), np.repeat(HOURS, 3)
    first = rng.normal(size=len(hours))
    second = first + rng.normal(size=len(hours))
    data = [np.c_[hours, first], np.c_[hours, second]]
    (pair,) = find_correlations(OfTerms(one_component(1.0, 1.0)), data)
    assert pair.measured == pytest.approx(np.corrcoef(first, second)[0, 1])


def test_a_sentence_names_only_the_twelve_channels_with_most_of_a_cycle():
    hours, rng = np.arange(400.0), np.random.default_rng(0)
    columns = {f"c{k}": (1 + 4 * (k >= 3)) * wave(hours) + rng.normal(size=400) for k in range(15)}
    explanation = fit(pd.DataFrame({"hour": hours, **columns}), "hour", kernel="bands").explain()
    sentence = str(explanation).splitlines()[1]
    assert re.findall(r"in c(\d+)", sentence) == [str(k) for k in range(3, 15)]
    assert sentence.endswith("and less in 3 more.")
    assert sum(one["finding"] == "period" for one in explanation.findings) == 15


def test_the_delay_of_irregular_light_curves_with_seasonal_gaps_and_a_drift():
    rng = np.random.default_rng(0)
    day = np.sort((rng.uniform(0, 240, (3, 45)) + 365 * np.arange(3)[:, None]).ravel())
    both = np.append(day, day - 63)
    source = np.linalg.cholesky(np.exp(-np.abs(both[:, None] - both) / 200))
    a, b = np.split(source @ rng.normal(size=270) + 0.1 * rng.normal(size=270), 2)
    table = pd.DataFrame({"day": day, "b": b + day / 600, "a": a, "error": 0.1})
    explanation = fit(table, "day", sigma="error", kernel="structural").explain()
    (lead,) = (one for one in explanation.findings if one["finding"] == "lead")
    assert (lead["channel"], lead["other"]) == ("a", "b")
    assert 53 < lead["lower"] < 63 < lead["upper"] < 73
    assert "(95% interval: " in str(explanation)


def test_two_leads_that_fit_equally_are_both_named():
    # The table reads the same backwards, so a lead and a lag of ten days are equally likely.
    half = lfilter([1], [1, -0.6], np.random.default_rng(0).normal(size=85))
    source = np.append(half, half[::-1])
    table = pd.DataFrame({"a": source[10:-10], "b": source[:-20] + source[20:]})
    text = str(
        fit(table, "index", overrides=["kernel=structural", "kernel.seasons=false"]).explain()
    )
    assert re.search(r"(\w) leads (\w) by 10\b.* \2 leading by 10\b.* fits about as well", text)


def test_a_lead_is_found_in_a_signal_that_is_new_at_every_step():
    rng = np.random.default_rng(1)
    rain = rng.normal(size=200)
    table = pd.DataFrame({"a": rain[30:180], "b": rain[27:177] + 0.5 * rng.normal(size=150)})
    (lead,) = (one for one in fit(table, "index").explain().findings if one["finding"] == "lead")
    assert lead["channel"] == "a" and 2.5 < lead["lower"] < 3 < lead["upper"] < 3.5


def test_a_lag_that_the_data_puts_later_is_not_the_end_of_its_own_interval():
    terms = OfTerms(one_component(2 * np.pi / 12, 1e-4, 1.0))
    (lead,) = find_leads(terms, [np.c_[HOURS, wave(HOURS - lag)] for lag in (0, 1.5)], 0)
    assert lead.lag == pytest.approx(1, rel=0.01)
    assert lead.lower < lead.lag < 1.5 < lead.upper


def test_the_interval_of_a_spectral_kernels_lead_holds_a_lag_between_two_steps():
    rng, terms, leads = np.random.default_rng(0), OfTerms(one_component(0.0, 0.3, 1.7)), []
    for _ in range(20):
        frequency, phase = rng.normal(0, 0.55, 100), rng.uniform(0, 7, 100)
        hours = np.arange(300) / 2
        pair = [
            np.cos(np.outer(hours - lag, frequency) + phase).sum(axis=1) / 7 for lag in (0, 1.7)
        ]
        leads += find_leads(terms, [np.c_[hours, one + rng.normal(0, 0.2, 300)] for one in pair], 0)
    assert sum(one.lower < 1.7 < one.upper < one.lower + 0.5 for one in leads) >= 17


@pytest.mark.parametrize("memory", [0.0, 1.0])
def test_a_trends_interval_holds_the_true_slope_in_noise_and_in_a_walk(memory):
    series = lfilter([1], [1, -memory], np.random.default_rng(0).normal(size=(200, len(HOURS))))
    found = find_trends([np.c_[HOURS, values + 0.3 * HOURS] for values in series], [], 0)
    assert np.mean([one.lower < 0.3 < one.upper for one in found]) >= 0.9
    # It cannot rule a walk out, so it is wider in plain noise than if the noise were known.
    needed = 2 * 1.96 * np.std([one.slope for one in found])
    assert np.median([one.upper - one.lower for one in found]) < 3 * needed
