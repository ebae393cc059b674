"""Graphs are shared between fits of one outline, and sharing never changes a number."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zoo

from mogp.inference.data import Data
from mogp.inference.solvers.likelihoods.dense import DenseLikelihood
from mogp.inference.solvers.likelihoods.stationary import Group, StationaryLikelihood
from mogp.inference.training import graphs
from mogp.inference.training.mean_and_noise import MeanAndNoise
from mogp.inference.training.objective import Objective
from mogp.kernels import LMC, Start
from mogp.kernels.backend import gpflow, tf, tfp


def whole(data, kind=StationaryLikelihood):
    return kind(data, [Group(np.arange(len(data)))])


def objective(seed, kernel=LMC, likelihood=whole, size=20, **options):
    data = Data.of(zoo.points(size, 2, seed=seed), np.random.default_rng(seed).normal(size=size))
    kernel = kernel(Start.random(2, 1, seed=seed), **options)
    return Objective(likelihood(data), kernel, MeanAndNoise(np.full(2, 0.3), False), 1.0)


def graph_of(one):
    """Its graph, after a check that the graph computes what the kernel itself does."""
    vector, step = one.vector, np.full(len(one.vector), 1e-6)
    value, gradient = one(vector)
    around = []
    for side in (1, -1, 0):
        one.assign(vector + side * step)
        around.append(one.value())
    assert value == pytest.approx(around[2], rel=1e-12)
    assert gradient @ step == pytest.approx((around[0] - around[1]) / 2, rel=1e-5)
    return one._graph[0]


def test_other_starts_and_other_data_use_the_same_graph():
    assert graph_of(objective(0)) is graph_of(objective(1, size=30))


def test_a_graph_works_without_tensorflows_private_call(monkeypatch):
    monkeypatch.delattr(tf.compat.v1.Session.__base__, "_make_callable_from_options")
    monkeypatch.setattr(graphs, "_kept", threading.local())
    assert isinstance(graph_of(objective(0)), graphs.SharedGraph)


def test_a_result_does_not_depend_on_which_fit_traced_the_graph():
    def second_after(*earlier):
        found = [one(one.vector) for one in map(objective, [*earlier, 1])]
        return found[-1][0], found[-1][1].tolist()

    def in_new_thread(*earlier):  # which has no graphs yet
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(second_after, *earlier).result()

    assert in_new_thread() == in_new_thread(0)


class Pulled(LMC):
    """It keeps an array from its start."""

    def __init__(self, start):
        super().__init__(start)
        self.centre = start.scale

    def penalty(self):
        return tf.reduce_sum((2 * self.scale - self.centre) ** 2)


class Prying(LMC):
    def penalty(self):
        return tf.reduce_sum(self.scale.unconstrained_variable**2)


class Believing(LMC):
    def __init__(self, start):
        super().__init__(start)
        self.scale.prior = tfp.distributions.LogNormal(start.scale, 1.0)


class Softened(LMC):
    def __init__(self, start):
        super().__init__(start)
        self.scale = gpflow.Parameter(start.scale, transform=gpflow.utilities.positive())


class Rescaling(StationaryLikelihood):
    """Its `describe` reads the data, which that of its base class does not."""

    def describe(self, kernel):
        return {"terms": kernel.terms().rescaled(np.ones(1), np.abs(self.matrices[0].data.y[:2]))}


@pytest.mark.parametrize(
    "how",
    [
        *({"kernel": kernel} for kernel in (Pulled, Prying, Believing, Softened)),
        {"likelihood": DenseLikelihood},
        {"likelihood": lambda data: whole(data, Rescaling)},
    ],
)
def test_whatever_else_differs_between_fits_gets_a_graph_of_its_own(how):
    assert graph_of(objective(0, **how)) is not graph_of(objective(1, **how))


def test_an_option_is_part_of_the_outline():
    assert graph_of(objective(0)) is not graph_of(objective(0, envelope="matern32"))


def test_only_the_latest_graphs_are_kept(monkeypatch):
    monkeypatch.setattr(graphs, "KEPT", 1)
    monkeypatch.setattr(graphs._kept, "graphs", {}, raising=False)
    first, _ = graph_of(objective(0)), graph_of(objective(0, rank=1))
    assert graph_of(objective(0)) is not first


@pytest.mark.parametrize("error", [KeyboardInterrupt, np.linalg.LinAlgError])
def test_an_exception_in_the_likelihood_leaves_the_graph_as_itself(error, monkeypatch):
    def fail(*_):
        raise error

    broken = objective(0)
    monkeypatch.setattr(broken.likelihood, "evaluate", fail)
    with pytest.raises(error):
        broken(broken.vector)
    assert graph_of(objective(0)) is broken._graph[0]


def test_a_ctrl_c_that_tensorflow_catches_is_still_one(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(graphs._kept, "graphs", {}, raising=False)
    monkeypatch.setattr(graphs.SharedGraph, "_between", interrupted)
    one = objective(0)
    with pytest.raises(KeyboardInterrupt):
        one(one.vector)


def test_a_users_likelihood_may_use_any_tensorflow_and_runs_on_the_callers_thread():
    threads = set()

    class Own(DenseLikelihood):
        def describe(self, kernel):
            gram = kernel(self.x)
            return {"gram": tf.cond(gram[0, 0] > 0, lambda: gram, lambda: -gram)}

        def evaluate(self, parts, gradient):
            threads.add(threading.get_ident())
            return super().evaluate(parts, gradient)

    graph_of(objective(0, likelihood=Own))
    assert threads == {threading.get_ident()}
