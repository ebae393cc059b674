"""The compiled loops, against NumPy's functions and GPflow's differentiation."""

from dataclasses import replace

import numpy as np
import pytest
import zoo

from mogp.datasets.layout import stack
from mogp.inference.solvers.likelihoods.lags import cohorts, lay_out
from mogp.kernels import Stationary
from mogp.kernels.backend import tf
from mogp.kernels.terms import vectorised
from mogp.kernels.terms.loops import Loops

RNG = np.random.default_rng(0)
SITES, STEPS = RNG.uniform(-1, 1, (60, 2)), np.linspace(-1, 1, 90)
LAYOUTS = {
    "nested sites": stack(SITES[:40], SITES, SITES),
    "repeated sites": stack(np.vstack([SITES[:30], SITES[:9]]), SITES[:30], SITES[:30]),
    "no site in common": stack(SITES[:20], SITES[20:45], SITES[45:]),
    "many sets of channels": stack(*(SITES[RNG.random(60) < 0.6] for _ in range(3))),
    "steps": stack(STEPS[:50], STEPS[::2], STEPS[30:]),
}


class Fixed(Stationary):
    def __init__(self, terms):
        super().__init__()
        self.terms = lambda: terms

    terms = None


def test_the_elementary_functions_are_numpys_to_rounding():
    exponents, angles = -np.geomspace(1e-9, 200, 999), np.linspace(-300, 300, 999)
    found = [vectorised.decay(each) for each in exponents]
    np.testing.assert_allclose(found, np.exp(exponents), rtol=0, atol=1e-14)
    found = [complex(*vectorised.wave(each)) for each in angles]
    np.testing.assert_allclose(found, np.exp(1j * angles), rtol=0, atol=1e-13)
    assert np.isnan([vectorised.decay(np.nan), *vectorised.wave(np.inf)]).all()


def test_loops_compile_without_numbas_private_option(monkeypatch):
    from numba.core.cpu import CPUTargetOptions

    assert "_nrt" in vectorised.decay.targetoptions
    owner = next(one for one in CPUTargetOptions.__mro__ if "_nrt" in vars(one))
    monkeypatch.delattr(owner, "_nrt")
    decay = vectorised._compiler()(vectorised.decay.py_func)
    assert "_nrt" not in decay.targetoptions
    assert decay(-1.0) == pytest.approx(np.exp(-1), abs=1e-14)


def test_sites_are_grouped_by_the_channels_that_they_have():
    x = LAYOUTS["nested sites"]
    found = sorted(cohorts(x), key=len)
    assert [cohort.shape for cohort in found] == [(2, 20), (3, 40)]
    assert all((x[cohort, :-1] == x[cohort[0], :-1]).all() for cohort in found)
    assert [len(cohort) for cohort in cohorts(LAYOUTS["many sets of channels"])] == [1, 1, 1]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["mosm", "csm", "mosm_t", "lmc_matern12", "imc_matern52"])
def test_covariances_and_gradients_are_gpflows(name, layout):
    x = np.random.default_rng(1).permutation(LAYOUTS[layout])
    D, upper = x.shape[1] - 1, np.triu_indices(len(x))
    terms = zoo.make(name, 3, 3, D).terms().numpy()
    # The short lengthscales reach only a part of the sites.
    shorter = np.array([1.0, 10.0, 100.0])[:, None]
    terms = replace(terms, scale=terms.scale * shorter**2, delay=terms.delay / shorter)
    assert Loops.takes(terms, 3, D)
    assert Loops(terms).shared == (not name.startswith("mosm"))

    weights = np.random.default_rng(2).normal(size=len(upper[0]))
    tables = {k: tf.constant(v) for k, v in terms.tables().items() if k != "smoothness"}
    with tf.GradientTape() as tape:
        tape.watch(tables)
        expected = tf.gather_nd(Fixed(replace(terms, **tables))(x), np.transpose(upper))
    gradients = tape.gradient(expected, tables, tf.constant(weights))

    table, (index,) = lay_out(x, [np.arange(len(x))])
    np.testing.assert_allclose(table.values(terms)[index], expected, rtol=0, atol=1e-11)
    found = table.gradient(terms, np.bincount(index, weights, table.size))
    for key, gradient in gradients.items():
        # A pair and its mirror image are one variable, whose delay and phase change sign.
        sign = -1 if key in ("delay", "phase") else 1
        miss = found[key] - tf.convert_to_tensor(gradient).numpy()
        np.testing.assert_allclose(miss + sign * miss.swapaxes(0, 1), 0, atol=1e-8)


def test_tables_that_are_too_small_for_the_data_do_not_reach_the_unchecked_loops():
    terms = zoo.make("mosm", channels=3, dimensions=2).terms().numpy()
    assert Loops.takes(terms, 3, 2)
    assert not Loops.takes(terms, 4, 2)
    assert not Loops.takes(terms, 3, 3)
    assert not Loops.takes(replace(terms, phase=terms.phase[..., :1]), 3, 2)
