"""The `bands` kernel, against its formula worked out bin by bin."""

import numpy as np
import pytest
from gauges import dense_covariance, dense_spectra, random_bands
from scipy.integrate import trapezoid

from mogp.datasets.layout import stack

BANDS = random_bands(3, 60)


# Between the steps, straight lines over 1/16 of a step miss a wave by up to (π/16)²/8 of its size.
@pytest.mark.parametrize(("offset", "tolerance"), [(0.0, 1e-7), (0.137, 5e-3)])
def test_the_covariance_is_the_sum_of_the_spectrums_waves(offset, tolerance):
    x1, x2 = (stack(*[0.5 * np.arange(-9, 9) + shift] * 3) for shift in (offset, 0))
    expected = dense_covariance(BANDS, x1, x2)
    np.testing.assert_allclose(BANDS.gram(x1, x2), expected, atol=tolerance * expected.max())


def test_the_variances_and_the_covariance_at_one_input_agree_with_it():
    x = stack(*[np.zeros(1)] * 3)
    np.testing.assert_allclose(BANDS.simultaneous, dense_covariance(BANDS, x, x), atol=1e-6)
    np.testing.assert_allclose(BANDS.variance(x), BANDS.simultaneous.diagonal())


@pytest.mark.parametrize("seed", range(5))
def test_the_spectrum_without_its_noise_is_still_valid(seed):
    bands = random_bands(3, 60, seed)
    assert np.all(bands.noise > 0)
    assert np.linalg.eigvalsh(dense_spectra(bands) - np.diag(bands.noise)).min() > 0


def test_the_densities_integrate_to_the_covariance():
    omega, pair = np.linspace(0, np.pi / BANDS.step, 3001), (np.array([0]), np.array([1]))
    waves = (BANDS.densities(*pair, omega)[0] * np.exp(1j * omega * 0.5)).real
    # Straight lines between the bins differ a little from the bins' own sum.
    assert 2 * trapezoid(waves, omega) == pytest.approx(
        BANDS.lagged(0, 1, np.array([0.5])), rel=0.05
    )


def test_other_units_scale_the_covariance():
    x, outputs = stack(*[np.arange(4.0)] * 3), np.array([1e-30, 1.0, 1e25])
    unit = outputs[x[:, 1].astype(int)]
    scaled = BANDS.rescaled(np.array([60.0]), outputs).gram(x * [60, 1], x * [60, 1])
    np.testing.assert_allclose(scaled / np.outer(unit, unit), BANDS.gram(x, x), atol=1e-5)


def test_a_longer_period_keeps_the_covariance_at_short_lags():
    bands, x = random_bands(2, 400), stack(*[0.5 * np.arange(6)] * 2)
    np.testing.assert_allclose(bands.lengthened(2000).gram(x, x), bands.gram(x, x), atol=0.01)
