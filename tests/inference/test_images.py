"""The Fourier solver in two inputs, against dense algebra and against known spectra."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from mogp.inference.images.completion import Completion
from mogp.inference.images.learning import Stack, learn, waves_for
from mogp.inference.images.spectrum import Spectrum, Waves

SHAPE = 2, 10, 12


def smooth(shape, widths, seed=0):
    field = gaussian_filter(np.random.default_rng(seed).normal(size=shape), widths, mode="wrap")
    return (field / field.std()).astype(np.float32)


@pytest.fixture(scope="module")
def spectrum():
    waves = Waves(SHAPE[1:])
    stack = smooth(SHAPE, (0.5, 1, 2)) + smooth(SHAPE, 0, 1) / 3
    return Spectrum.estimate(waves, [waves.forward(stack)])


def covariance_of(spectrum):
    """By a plain sum over the wavenumbers."""
    vector = spectrum.waves.vector
    twice = np.where((vector.real == 0) | (vector.real == 0.5), 1, 2)
    rows, columns = np.indices(SHAPE[1:]).reshape(2, -1)
    phase = np.exp(2j * np.pi * (np.outer(rows, vector.imag) + np.outer(columns, vector.real)))
    coherence = spectrum.coherence[spectrum.waves.ring(len(spectrum.coherence))]
    cross = np.einsum("sf,fst,tf->stf", spectrum.root, coherence, spectrum.root) * twice
    found = np.einsum("if,stf,jf->sitj", phase, cross, phase.conj()).real / len(rows)
    return found.reshape(np.prod(SHAPE), -1)


def test_the_holes_get_the_mean_of_dense_kriging(spectrum):
    stack, holes = smooth(SHAPE, 1, 2), smooth(SHAPE, (0, 2, 2), 3) > 0.3
    covariance, seen = covariance_of(spectrum), ~holes.ravel()
    expected = covariance[:, seen] @ np.linalg.solve(covariance[seen][:, seen], stack[~holes])
    found = Completion(holes).complete(spectrum, stack * ~holes, 0, 200)
    # The two differ a little at the highest wavenumbers, whose directions are ambiguous.
    np.testing.assert_allclose(found.ravel(), expected, atol=0.03)


def test_a_push_has_the_inverse_covariance(spectrum):
    rng, probe = np.random.default_rng(0), smooth(SHAPE, 0.7, 4)
    products = [np.vdot(probe, spectrum.push(rng)) for _ in range(2000)]
    expected = probe.ravel() @ np.linalg.solve(covariance_of(spectrum), probe.ravel())
    assert np.var(products) == pytest.approx(expected, rel=0.1)


def test_learning_under_large_clouds_finds_the_noise_and_the_direction():
    shape = 1, 96, 96
    images = smooth(shape, (0, 1.5, 6)) + smooth(shape, 0, 1) / 10
    images = np.where(smooth(shape, (0, 8, 8), 2) > 0, np.nan, images)
    stack = Stack(images, waves_for(images))
    found = learn(stack, np.random.default_rng(0), lambda done: None)[0]
    power, vector = found.root[0] ** 2, found.waves.vector
    assert np.median(power[np.abs(vector) > 0.4]) == pytest.approx(0.01, rel=0.3)
    down, across = (power[np.abs(vector - one).argmin()] for one in (0.1j, 0.1))
    assert down > 10 * across


def test_a_cloud_at_one_edge_is_not_filled_from_the_opposite_edge():
    images = smooth((1, 80, 80), (0, 3, 3)) / 3 + smooth((1, 80, 80), 0, 1) / 20
    images[:, :20] = np.nan
    images[:, 60:] += np.outer(np.linspace(0, 2, 20), np.cos(2 * np.pi * np.arange(80) / 80))
    stack = Stack(images, waves_for(images))
    spectrum = learn(stack, np.random.default_rng(0), lambda done: None)[0]
    found = stack.images_of(stack.completion.complete(spectrum, stack.first_guess, 0, 40))
    # That difference is 4 at the opposite edge, and padding by a tenth alone lets 1.8 through.
    assert abs(found[0, 0, :8].mean() - found[0, 0, 36:44].mean()) < 1.2
