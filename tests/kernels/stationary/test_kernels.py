import inspect

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special
from zoo import VARIANTS, make, points, shaken

from mogp import kernels
from mogp.common.errors import InputError
from mogp.kernels import CSM, MOSM, SM, SMLMC, MultivariateMatern, Start, StudentMOSM
from mogp.kernels.backend import gpflow, tf

every_kernel = pytest.mark.parametrize("name", VARIANTS)


def assert_positive_semi_definite(gram):
    np.testing.assert_allclose(gram, gram.T, atol=1e-10 * gram.max())
    assert np.linalg.eigvalsh(gram).min() > -1e-9 * gram.max()


def test_the_variants_cover_every_stationary_kernel():
    classes = [getattr(kernels, name) for name in kernels.__all__]
    stationary = {each for each in classes if issubclass(each, kernels.Stationary)} - set(
        filter(inspect.isabstract, classes)
    )
    assert stationary == {getattr(each, "func", each) for each in VARIANTS.values()}


@every_kernel
@pytest.mark.parametrize("channels, dimensions", [(1, 1), (3, 2), (2, 3)])
def test_is_positive_semi_definite_and_equals_its_table_of_terms(name, channels, dimensions):
    kernel, x = make(name, channels, 3, dimensions), points(40, channels, dimensions)
    gram = kernel(x).numpy()
    assert_positive_semi_definite(gram)
    np.testing.assert_allclose(kernel(x, full_cov=False), gram.diagonal(), atol=1e-9)
    np.testing.assert_allclose(kernel.terms().numpy().gram(x, x), gram, atol=1e-9)


@every_kernel
@pytest.mark.parametrize("dimensions", [1, 2])
def test_spectrum_is_the_fourier_transform(name, dimensions):
    """Both sides are smoothed by a Gaussian, so that slow tails and sharp edges integrate well."""
    terms = make(name, 2, 2, dimensions).terms().numpy()
    if name == "ss":  # its lines are too narrow for any grid
        terms = type(terms)(**{**terms.tables(), "scale": terms.scale + 0.05})

    def grid(reach, count):
        axis = np.linspace(-reach, reach, count)
        mesh = np.stack(np.meshgrid(*[axis] * dimensions), axis=-1).reshape(-1, dimensions)
        return mesh, (axis[1] - axis[0]) ** dimensions

    lags, lag_cell = grid(5, 2001 if dimensions == 1 else 151)
    omega, omega_cell = grid(9, 40001 if dimensions == 1 else 500)
    covariance, spectrum = terms.covariance(lags), terms.spectrum(omega)
    for centre in ([0.0, 0.5], [1.5, 2.0], [-3.0, -1.0]):
        centre = np.array(centre[:dimensions])
        window = np.exp(-0.5 * np.sum(lags**2, axis=1) - 1j * lags @ centre)
        from_lags = np.tensordot(window, covariance, 1) * lag_cell / (2 * np.pi) ** (dimensions / 2)
        bump = np.exp(-0.5 * np.sum((omega - centre) ** 2, axis=1))
        from_spectrum = np.tensordot(bump, spectrum, 1) * omega_cell
        sharp = terms.envelope in ("block", "ellipsoid") and dimensions > 1
        tolerance = (0.03 if sharp else 1e-3) * np.abs(covariance).max()
        np.testing.assert_allclose(from_spectrum, from_lags, atol=tolerance)


@every_kernel
def test_coherence_is_at_most_one(name):
    coherence = make(name).terms().numpy().coherence(np.linspace(-6, 6, 50)[:, None])
    assert np.all((coherence >= 0) & (coherence < 1 + 1e-9))


def test_a_late_channel_has_a_negative_delay():
    start = Start.random(2)
    kernel = MOSM(start)
    kernel.weight.assign(np.ones((2, 1)))
    kernel.phase.assign(np.zeros((2, 1)))
    kernel.delay.assign(np.array([0.0, -0.7]).reshape(2, 1, 1))
    gram = kernel(np.array([[0.0, 0], [0.7, 1]])).numpy()
    np.testing.assert_allclose(gram, 1.0)


@pytest.mark.parametrize("simpler, channels", [(CSM, 3), (SMLMC, 3), (SM, 1)])
def test_mosm_reduces_to(simpler, channels):
    start, x = Start.random(channels, 3, 2), points(30, channels, 2)
    phase = start.phase if simpler is CSM else 0 * start.phase
    start = Start(start.loadings, start.scale, start.frequency, 0 * start.delay, phase)
    np.testing.assert_allclose(MOSM(start)(x), simpler(start)(x), atol=1e-5)


def test_mosm_is_the_papers_product_of_spectral_factors():
    """S_ij = R_i conj(R_j), with a Gaussian R for each channel."""
    kernel = make("mosm", 2, 1)
    scale = (kernel.scale * tf.exp(kernel.scale_offset)).numpy().ravel()
    centre = (kernel.frequency + kernel.frequency_offset * tf.sqrt(kernel.scale)).numpy().ravel()
    weight, delay, phase = (p.numpy().ravel() for p in (kernel.weight, kernel.delay, kernel.phase))
    omega = np.linspace(-30, 30, 6001)[:, None]
    factor = weight * (2 * np.pi * scale) ** -0.25 * np.exp(-((omega - centre) ** 2) / (4 * scale))
    factor = factor * np.exp(1j * (delay * omega + phase))
    for lag in (-0.8, 0.0, 0.3):
        integrand = factor[:, 0] * factor[:, 1].conj() * np.exp(1j * omega[:, 0] * lag)
        expected = integrate.trapezoid(integrand.real, omega[:, 0])
        np.testing.assert_allclose(kernel(np.array([[lag, 0]]), np.array([[0.0, 1]])), expected)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.floats(0.3, 8), min_size=3, max_size=3), st.integers(1, 3), st.integers(0, 999))
@pytest.mark.parametrize("family", [StudentMOSM, MultivariateMatern])
def test_matern_kernels_are_valid_with_unequal_channels(family, nu, dimensions, seed):
    kernel = shaken(family(Start.random(3, 2, dimensions, seed), nu=nu), seed, by=2.0)
    x = points(45, 3, dimensions, seed)
    assert_positive_semi_definite(kernel.terms().numpy().gram(x, x))


def test_student_mosm_tends_to_mosm():
    start, x = Start.random(3, 2, 2), points(30, 3, 2)
    limit = shaken(MOSM(start), by=2.0)(x)
    gaps = [np.abs(shaken(StudentMOSM(start, nu), by=2.0)(x) - limit).max() for nu in (2, 10, 50)]
    assert gaps[0] > 3 * gaps[1] > 9 * gaps[2]
    assert gaps[2] < 0.01 * np.max(limit)


@pytest.mark.parametrize("nu", [0.5, 1.5, 2.5, 1.2])
def test_the_matern_envelope_is_the_bessel_form(nu):
    one = np.ones((1, 1))
    start = Start(one[None], one, 0 * one, 0 * one[None], 0 * one)
    lags = np.linspace(0.01, 4, 20)
    z = np.sqrt(2 * nu) * lags
    expected = 2 ** (1 - nu) / special.gamma(nu) * z**nu * special.kv(nu, z)
    found = StudentMOSM(start, nu).terms().numpy().covariance(lags[:, None])
    np.testing.assert_allclose(found[:, 0, 0], expected, rtol=1e-10)


def test_invalid_options_are_named():
    with pytest.raises(InputError, match="matern12"):
        SM(Start.random(), envelope="matern")
    with pytest.raises(InputError, match="a number above 0, or a list of 3"):
        StudentMOSM(Start.random(3), nu=[1, 2])


@every_kernel
@pytest.mark.parametrize("kind", ["GPR", "SGPR", "SVGP"])
def test_trains_in_gpflow(name, kind):
    kernel, x = make(name, channels=2), points(16, channels=2)
    data = (x, np.sin(3 * x[:, :1] + x[:, 1:]))
    if kind == "GPR":
        model = gpflow.models.GPR(data, kernel)
    elif kind == "SGPR":
        model = gpflow.models.SGPR(data, kernel, x[:6].copy())
    else:
        model = gpflow.models.SVGP(kernel, gpflow.likelihoods.Gaussian(), x[:6].copy())
    loss = model.training_loss_closure(*[data] * (kind == "SVGP"), compile=False)
    before = loss()
    gpflow.optimizers.Scipy().minimize(
        loss, kernel.trainable_variables, compile=False, options={"maxiter": 1, "maxls": 5}
    )
    assert loss() < before
