"""Remes, Heinonen and Kaski's simulation: a chirp, whose frequency changes along the input.

The signal is drawn from a generalised spectral mixture (GSM) kernel with one component, of weight
1, lengthscale ℓ = 1/e and frequency m(x) = 1 + (1 − x)²:

    k(x, x′) = exp(−(x − x′)² / 2ℓ²) · cos(2π (m(x) x − m(x′) x′))
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..common import Array
from ..common.checks import number, whole
from .layout import stack
from .simulation import fourier_basis, observe
from .task import Target, Task

LENGTHSCALE = float(np.exp(-1))
GAP = (-0.75, -0.5)  # about two cycles
CURVE = np.arange(-200, 201) / 200  # where the figures show the true functions


def load(
    seed: int,
    noise_variance: float = 0.1,
    train_size: int = 200,
    test_size: int = 200,
    gap: bool = False,
) -> list[Task]:
    """Return the task of predicting a noisy chirp on [−1, 1] between its training points.

    Args:
        seed: Fixes the signal, the noise and the held-out inputs.
        noise_variance: The variance of the noise in both training and held-out values. The signal's
            variance is 1.
        train_size: The number of training points, which are evenly spaced.
        test_size: The number of held-out points, which are drawn uniformly.
        gap: Whether to add a second task, which hides the training points within `GAP` and scores
            as many held-out points there. It shows whether a kernel has learned the oscillation.

    Raises:
        InputError: If an option is out of range.
    """
    noise = float(np.sqrt(number("dataset.noise_variance", noise_variance, 0, 100)))
    whole("dataset.train_size", train_size, 4, 100_000)
    whole("dataset.test_size", test_size, 2, 100_000)
    signal, sampling = np.random.default_rng(seed).spawn(2)
    x_train = stack(np.linspace(-1, 1, train_size))
    x_test = stack(np.sort(sampling.uniform(-1, 1, test_size)))
    truth: dict[str, Any] = {"dataset": "chirp", "noise": noise, "lengthscale": LENGTHSCALE}
    curve = basis(stack(CURVE), truth)
    weights = signal.standard_normal(curve.shape[1])
    y_train, y_test = (
        observe(basis(x, truth), weights, noise * sampling.standard_normal(len(x)))
        for x in (x_train, x_test)
    )
    truth |= {
        "x": stack(CURVE),
        "y": observe(curve, weights),
        "frequency": frequency(CURVE),
        "instantaneous_frequency": instantaneous_frequency(CURVE),
    }
    task = Task(
        name="chirp",
        x_train=x_train,
        y_train=y_train,
        x_test=x_test,
        y_test=y_test,
        targets=(Target("chirp", np.arange(test_size)),),
        inputs=("Input x",),
        channels=("chirp",),
        note="Simulated as in the paper, which holds no points out and has no table. "
        "The baseline is the mean; the oracle knows the true covariance.",
        truth=truth,
    )
    if not gap:
        return [task]
    kept = (x_train[:, 0] <= GAP[0]) | (x_train[:, 0] >= GAP[1])
    inside = stack(np.sort(sampling.uniform(*GAP, test_size)))
    hidden = replace(
        task,
        name="gap",
        x_train=x_train[kept],
        y_train=y_train[kept],
        x_test=inside,
        y_test=observe(basis(inside, truth), weights, noise * sampling.standard_normal(test_size)),
        targets=(Target("gap", np.arange(test_size)),),
        note=f"The gap is ours: a second fit sees no point between {GAP[0]} and {GAP[1]}.",
    )
    return [task, hidden]


def frequency(x: Array) -> Array:
    """Return the kernel's frequency function m(x) = 1 + (1 − x)², in cycles per unit."""
    return 1 + (1 - x) ** 2


def instantaneous_frequency(x: Array) -> Array:
    """Return how fast the signal really oscillates at x, in cycles per unit.

    This is d(m(x) x)/dx. A spectrogram shows it, and not m(x).
    """
    return frequency(x) - 2 * x * (1 - x)


def basis(x: Array, truth: Mapping[str, Any]) -> Array:
    """Return a basis [N, F] at the points x [N, 2], whose rows' inner products are the covariance.

    `truth` is the task's, and gives the lengthscale.
    """
    inputs = x[:, 0]
    phase = 2 * np.pi * frequency(inputs) * inputs
    return fourier_basis(inputs, 0.0, 1 / truth["lengthscale"], 2.0, phase)
