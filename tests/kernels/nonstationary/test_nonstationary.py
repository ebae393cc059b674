from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logit
from zoo import shaken

from mogp.common.errors import InputError
from mogp.datasets import chirp
from mogp.datasets.layout import stack
from mogp.experiments.config.composer import compose
from mogp.inference import fit, restore
from mogp.inference.data import Data
from mogp.inference.starts.ridges import TIMES, Spectrogram
from mogp.kernels import BSM, GSM, SM, Separable, Start
from mogp.kernels.backend import gpflow
from mogp.kernels.nonstationary.gsm import SmoothPrior


def points(size, dimensions=1, seed=0):
    inputs = np.random.default_rng(seed).uniform(-1.5, 1.5, (size, dimensions))
    return np.column_stack([inputs, np.zeros(size)])


def recipe(*overrides):
    return compose(["config=chirp", "fit.restarts=1", *overrides]).recipe


@pytest.mark.parametrize("dimensions", [1, 3])
def test_gsm_with_constant_functions_is_sm(dimensions):
    start = Start.random(Q=3, dimensions=dimensions)
    start = replace(start, frequency=start.frequency + 1)
    x1, x2 = points(9, dimensions), points(7, dimensions, seed=1)
    sm = SM(start) if dimensions == 1 else Separable(start, SM)
    assert GSM(start)(x1, x2).numpy() == pytest.approx(sm(x1, x2).numpy(), abs=1e-5)


def test_gsm_is_its_formula():
    kernel, x1, x2 = shaken(GSM(Start.random(Q=2))), points(6), points(5, seed=1)
    a, b = x1[:, :1], x2[:, 0]
    w1, l1, m1 = (each.numpy()[:, :, None] for each in kernel.functions(x1[:, 0]))
    w2, l2, m2 = (each.numpy()[:, None, :] for each in kernel.functions(x2[:, 0]))
    gibbs = np.sqrt(2 * l1 * l2 / (l1**2 + l2**2)) * np.exp(-((a - b) ** 2) / (l1**2 + l2**2))
    expected = np.sum(w1 * w2 * gibbs * np.cos(2 * np.pi * (m1 * a - m2 * b)), axis=0)
    assert min(np.ptp(each, axis=1).min() for each in (w1, l1, m1)) > 1e-3
    assert kernel(x1, x2).numpy() == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("family", "dimensions"), [(GSM, 1), (GSM, 2), (BSM, 1)])
def test_kernels_are_positive_semi_definite_for_any_parameters(family, dimensions, seed):
    kernel = shaken(family(Start.random(Q=3, dimensions=dimensions, seed=seed)), seed)
    x = points(40, dimensions, seed)
    gram = kernel(x).numpy()
    assert gram == pytest.approx(gram.T)
    assert np.linalg.eigvalsh(gram).min() > -1e-10 * gram.max()
    assert kernel(x, full_cov=False).numpy() == pytest.approx(gram.diagonal())


@pytest.mark.parametrize("lengthscale", [0.1, 0.5, 1.0, 3.0])
def test_the_whitened_prior_is_the_se_process_and_fades_outside_the_range(lengthscale):
    prior, x = SmoothPrior(lengthscale), np.linspace(-1, 1, 57)
    basis = prior.basis(x).numpy()
    expected = np.exp(-0.5 * ((x[:, None] - x) / lengthscale) ** 2)
    assert basis.T @ basis == pytest.approx(expected, abs=1e-4)
    assert np.abs(prior.basis(np.array([1 + 8 * lengthscale]))).max() < 1e-8


def test_the_penalty_is_the_priors_negative_log_density_at_the_knots():
    deviations = np.array([0.3, 0.5, 0.7])
    kernel = GSM(Start.random(), 0.2, *deviations)
    knots = kernel.prior.knots
    covariance = np.exp(-0.5 * ((knots[:, None] - knots) / 0.2) ** 2)
    weights = np.random.default_rng(0).normal(size=(3, len(knots)))
    values = weights @ covariance
    kernel.whitened.assign((values @ kernel.prior.whitener.T)[None, :, None])
    w, lengthscale, m = (each.numpy()[0] for each in kernel.functions(knots))
    found = np.array([np.log(w), np.log(lengthscale), logit(m / kernel.nyquist)])
    assert found == pytest.approx(kernel.mean.numpy()[0] + deviations[:, None] * values, abs=1e-4)
    assert kernel.penalty().numpy() == pytest.approx(0.5 * np.sum(weights * values), rel=1e-4)


def test_frequencies_stay_below_nyquist():
    start = Start.random(Q=4)
    start = replace(start, frequency=50 * start.frequency, extra={"nyquist": np.array([2.0])})
    frequency = shaken(GSM(start, frequency_deviation=30)).functions(np.linspace(-3, 3, 50))[2]
    assert 0 <= np.min(frequency) < np.max(frequency) <= 2


def test_the_instantaneous_frequency_is_the_slope_of_the_phase():
    kernel, x = shaken(GSM(Start.random(Q=2))), np.linspace(-1.2, 1.2, 9)
    above, below = (kernel.functions(x + h)[2].numpy() * (x + h) for h in (1e-5, -1e-5))
    assert kernel.instantaneous_frequency(x) == pytest.approx((above - below).T / 2e-5, abs=1e-5)


def test_bsm_is_the_transform_of_its_spectral_surface():
    kernel = BSM(Start.random(Q=2))
    kernel.frequency.assign([[0.4, 1.3], [0.9, 0.1]])
    kernel.bandwidth.assign([0.15, 0.25])
    kernel.correlation_logit.assign([-1.0, 1.5])
    x1, x2 = points(6), points(5, seed=1)
    f1, f2 = np.arange(-3, 3, 0.03), np.arange(-3, 3, 0.04)
    left, right = (np.exp(2j * np.pi * np.outer(x[:, 0], f)) for x, f in ((x1, f1), (x2, f2)))
    transform = left @ kernel.spectral_surface(f1, f2) @ right.conj().T * 0.03 * 0.04
    assert transform == pytest.approx(kernel(x1, x2).numpy(), abs=1e-9)


@pytest.mark.parametrize("family", [GSM, BSM])
def test_kernels_work_in_gpflows_own_model(family):
    x = points(20)
    model = gpflow.models.GPR((x, np.sin(3 * x[:, :1])), family(Start.random(Q=2)))
    before = model.training_loss().numpy()
    options = {"maxiter": 3}
    gpflow.optimizers.Scipy().minimize(
        model.training_loss, model.trainable_variables, options=options, compile=False
    )
    assert model.training_loss().numpy() < before - 1


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: GSM(Start.random(channels=2)), "one channel"),
        (lambda: BSM(Start.random(dimensions=2)), "one input"),
        (lambda: GSM(Start.random(), prior_lengthscale=0), "kernel.prior_lengthscale=0"),
        (lambda: GSM(Start.random(), weight_deviation="big"), "kernel.weight_deviation=big"),
        (lambda: GSM(Start.random(), frequency_deviation=-1), "kernel.frequency_deviation=-1"),
    ],
)
def test_what_a_kernel_cannot_take_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_spectrograms_ridges_are_integrated_on_uneven_inputs():
    x = np.random.default_rng(0).uniform(-1, 1, 1500)
    rising, steady = 10 + 3 * x, 30.0
    y = np.cos(2 * np.pi * rising * x) + 0.5 * np.cos(2 * np.pi * steady * x)
    variance, ridges = Spectrogram(Data.of(stack(x), y), 200, 0.1).components(2)
    assert ridges[:, 0] == pytest.approx(10 + 3 * TIMES, abs=0.4)
    assert ridges[:, 1] == pytest.approx(steady, abs=0.4)
    assert variance[0] > 2 * variance[1]


def test_gsm_learns_a_chirps_frequency_and_beats_the_stationary_kernels():
    (task,) = chirp.load(100)
    models = {
        k: fit(task.x_train, task.y_train, recipe(f"kernel={k}")) for k in ("gsm", "sm", "se")
    }
    density = {k: m.predict(task.x_test).log_density(task.y_test).mean() for k, m in models.items()}
    assert density["gsm"] > max(density["sm"], density["se"])
    x = np.linspace(-0.9, 0.9, 50)
    learned = restore(models["gsm"].state()).kernel.instantaneous_frequency(x)[:, 0]
    assert np.abs(learned - chirp.instantaneous_frequency(x)).mean() < 0.5


def test_gsm_carries_a_rising_tone_past_the_training_range():
    x, ahead = np.linspace(0, 10, 150), np.linspace(10, 10.8, 20)
    y, truth = (np.sin(2 * np.pi * (0.8 + 0.04 * t) * t) for t in (x, ahead))
    y += np.random.default_rng(0).normal(0, 0.1, len(x))
    prediction = fit(stack(x), y, recipe("kernel=gsm")).predict(stack(ahead))
    assert np.abs(prediction.value - truth).mean() < 0.2


@pytest.mark.parametrize(
    ("kernel", "x", "y"),
    [
        ("gsm", stack(np.array([3.0])), [2.0]),
        ("bsm", stack(np.array([0.0, 0.0, 1.0])), [2.0, 2.0, 2.0]),
        ("gsm", points(12, 2), np.full(12, 2.0)),
    ],
)
def test_constant_and_tiny_data_are_fitted(kernel, x, y):
    model = fit(x, y, recipe(f"kernel={kernel}", "Q=2", "fit.iterations=3"))
    assert model.predict(x).value == pytest.approx(y, abs=1e-2)
