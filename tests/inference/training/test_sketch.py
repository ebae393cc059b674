"""A large map is optimised on its quarters first, and ends on the exact likelihood."""

import numpy as np
import pytest
import zoo

from mogp.datasets.layout import stack
from mogp.inference import Recipe, fit
from mogp.inference.data import Data
from mogp.inference.recipe import FitSettings
from mogp.inference.solvers import exact
from mogp.inference.solvers.exact import Exact
from mogp.inference.solvers.likelihoods.stationary import Group, StationaryLikelihood

LMC = {"_target_": "mogp.kernels.LMC"}
RNG = np.random.default_rng(0)
SITES = RNG.uniform(-1, 1, (80, 2))
X = stack(SITES, SITES)
Y = np.sin(4 * X[:, 0]) * np.cos(3 * X[:, 1]) * (1 + X[:, 2]) + 0.2 * RNG.normal(size=160)


@pytest.fixture(autouse=True)
def small_maps_count_as_large(monkeypatch):
    monkeypatch.setattr(exact, "SKETCHED", 100)


def fitted(**settings):
    return fit(X, Y, Recipe(LMC, Q=1, transform="none", fit=FitSettings(draws=1, **settings)))


def test_only_a_large_map_of_linked_channels_has_a_sketch_and_it_keeps_sites_whole():
    def sketch(x, name):
        return Exact().sketch(Data.of(x, Y[: len(x)]), zoo.make(name, 2), Recipe(LMC))

    parts = [matrix.data for matrix in sketch(X, "lmc").matrices]
    assert [(len(part), len(np.unique(part.inputs, axis=0))) for part in parts] == [(40, 20)] * 4
    assert not any([sketch(X, "sm"), sketch(X[:, 1:], "lmc"), sketch(X[::2], "lmc")])


def test_a_sketched_fit_reaches_the_exact_optimum_in_fewer_exact_steps(monkeypatch):
    evaluate, exact_steps = StationaryLikelihood.evaluate, []

    def counted(self, parts, gradient):
        exact_steps[-1] += len(self.matrices) == 1
        return evaluate(self, parts, gradient)

    monkeypatch.setattr(StationaryLikelihood, "evaluate", counted)
    plain, sketched = (exact_steps.append(0) or fitted(sketch=one) for one in (False, True))
    assert sketched.objective == pytest.approx(plain.objective, abs=0.5)
    assert exact_steps[1] < exact_steps[0]


def test_a_sketch_that_leads_astray_is_dropped(monkeypatch):
    def misleading(self, data, kernel, recipe):
        return StationaryLikelihood(Data.of(data.x, 1e-3 * data.y), [Group(np.arange(160))])

    monkeypatch.setattr(Exact, "sketch", misleading)
    assert fitted().objective == pytest.approx(fitted(sketch=False).objective, abs=1e-6)
