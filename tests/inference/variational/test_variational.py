"""The variational solver, against GPflow's `VGP` and on the readings that it is for."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from mogp.common import InputError
from mogp.datasets.layout import stack
from mogp.experiments.config import compose
from mogp.inference import check, fit, restore
from mogp.inference.variational import fitting, surrogates
from mogp.kernels.backend import gpflow, tf

TIMES = np.arange(70.0)
X = stack(TIMES, TIMES)
SIGNAL = (1 + 0.3 * X[:, 1]) * np.sin(X[:, 0] / 5)
NEW = stack(TIMES[::7] + 0.5, TIMES[::9])


def readings(name, seed=0):
    rng = np.random.default_rng(seed)
    if name == "student_t":
        wild = 5.0 * rng.choice([-1, 1], len(X)) * (np.arange(len(X)) % 20 == 7)
        return SIGNAL + 0.1 * rng.normal(size=len(X)) + wild
    draws = rng.poisson(np.exp(SIGNAL)) if name == "poisson" else rng.random(len(X)) < ndtr(SIGNAL)
    return draws.astype(float)


def fitted(name, *settings, y=None):
    recipe = compose(["kernel=slfm", "Q=1", "fit.draws=1", f"likelihood={name}", *settings]).recipe
    return fit(X, readings(name) if y is None else y, recipe)


def in_gpflow(model, likelihood):
    """The same model as a `VGP`, whose posterior GPflow's natural gradients have optimised."""
    unit, x, kernel = model.scaling.output_unit, model.scaling.inputs(X), model.kernel

    def each(values, x):
        return tf.gather(values, tf.cast(x[:, -1], tf.int32))

    class Hidden(gpflow.kernels.Kernel):
        def K(self, a, b=None):
            noise = tf.linalg.diag(each(model.noise, a)) if b is None else 0.0
            return each(unit, a)[:, None] * kernel(a, b) * each(unit, a if b is None else b) + noise

        def K_diag(self, a):
            return each(unit, a) ** 2 * kernel(a, full_cov=False) + each(model.noise, a)

    class Mean(gpflow.functions.MeanFunction):
        def __call__(self, x):
            return each(model.scaling.output_centre + unit * model.scaled_mean, x)[:, None]

    found = gpflow.models.VGP((x, model.y[:, None]), Hidden(), likelihood, Mean())
    optimiser = gpflow.optimizers.NaturalGradient(0.5)
    step = tf.function(
        lambda: optimiser.minimize(found.training_loss, [(found.q_mu, found.q_sqrt)])
    )
    for _ in range(40):
        step()
    return found


@pytest.mark.parametrize("name", ["poisson", "bernoulli"])
def test_the_posterior_is_gpflows_and_the_kernel_maximises_its_bound(name, monkeypatch):
    monkeypatch.setattr(surrogates, "SETTLED", 1e-8)
    monkeypatch.setattr(fitting, "SETTLED", 1e-4)
    monkeypatch.setattr(fitting, "ROUNDS", 30)
    model = fitted(name, "fit.prior=0", "fit.tolerance=0")
    kinds = gpflow.likelihoods
    probit = kinds.Bernoulli(lambda g: 0.5 * tf.math.erfc(-g / np.sqrt(2)))  # theirs has a floor
    theirs = in_gpflow(model, kinds.Poisson() if name == "poisson" else probit)
    ours, expected = model.predict(NEW), theirs.predict_f(model.scaling.inputs(NEW))
    np.testing.assert_allclose([ours.mean, ours.variance], np.array(expected)[..., 0], atol=1e-4)
    with tf.GradientTape() as tape:
        bound = theirs.elbo()
    slopes = tape.gradient(bound, model.kernel.trainable_variables)
    assert max(np.abs(tf.convert_to_tensor(one)).max() for one in slopes) < 0.02


@pytest.mark.parametrize("kernel", ["slfm", "auto"])
def test_heavy_tails_pass_over_wild_readings(kernel):
    y = readings("student_t")
    robust, plain = (fitted(name, f"kernel={kernel}", y=y) for name in ("student_t", "gaussian"))
    errors = [np.abs(one.predict(X, noise=False).value - SIGNAL).mean() for one in (robust, plain)]
    assert errors[0] < min(0.05, 0.5 * errors[1])
    assert np.all((robust.laws[1] > 0.05) & (robust.laws[1] < 0.15))  # the noise is 0.1


@pytest.mark.parametrize("kernel", ["auto", "mohsm"])
def test_counts_are_likelier_than_under_a_gaussian_and_survive_storing(kernel):
    y, again = readings("poisson"), readings("poisson", seed=1)
    model = fitted("poisson", f"kernel={kernel}")
    found, plain = model.predict(X), fitted("gaussian", y=y).predict(X)
    assert found.log_density(again).mean() > plain.log_density(again).mean()
    assert ("structural kernel" in model.report[0]) == (kernel == "auto")
    np.testing.assert_array_equal(restore(model.state()).predict(X).mean, found.mean)
    rate = model.predict(X, noise=False).value
    assert np.abs(np.log(rate) - SIGNAL).mean() < 0.3
    draws = model.draw(NEW, 5)
    assert draws.min() >= 0 and not np.any(draws % 1)


def test_blocks_give_nearly_the_surrogates_of_the_whole(monkeypatch):
    model = fitted("poisson", "kernel=structural")
    whole = model.predict(NEW)
    for name, size in {"WHOLE": 50, "BLOCK": 30, "AROUND": 40}.items():
        monkeypatch.setattr(surrogates, name, size)
    parted = replace(model).predict(NEW)
    assert 0 < np.abs(parted.mean - whole.mean).max() < 0.1 * np.sqrt(whole.variance.min())


def test_gaussian_readings_stand_for_themselves():
    settings = "kernel=structural", "transform=none"
    found = fitted("gaussian", *settings, "inference=variational", y=readings("poisson"))
    expected = fitted("gaussian", *settings, y=readings("poisson")).predict(NEW)
    np.testing.assert_allclose(found.predict(NEW).upper, expected.upper, atol=1e-9)


@pytest.mark.parametrize(
    "line, message",
    [
        ("likelihood=bernoulli", "takes only 0 and 1, but channel 0 has"),
        ("likelihood=poisson kernel=bands", "kernel=bands takes only the Gaussian"),
        ("likelihood=poisson inference=vecchia", "leave inference out"),
        ("likelihood=poison", "poisson"),
        ("likelihood=student_t inference.freedom=0", "inference.freedom=0"),
    ],
)
def test_what_cannot_be_fitted_is_refused(line, message):
    with pytest.raises(InputError, match=message):
        check(X, readings("poisson"), compose(line.split()).recipe)
