"""Parra and Tobar's simulation: a signal, its derivative and a delayed copy of it.

The signal f is drawn from a Gaussian process whose covariance at the lag τ is

    k(τ) = exp(−½ Σ τ²) · cos(μτ)

Two of the three channels are seen on only half of the range, so the rest of them has to be inferred
from their relation to f.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common import Array, channel_of
from ..common.checks import number, whole
from .layout import stack
from .simulation import fourier_basis, observe
from .task import Target, Task

CHANNELS = ("reference", "derivative", "delayed")
EDGE = 20.0
STEP = 0.01  # the derivative is a central difference over ± this step
CURVE = np.arange(-200, 201) * EDGE / 200  # where the figures show the true signals


def load(
    seed: int,
    delay: float = 2.0,
    noise: float = 0.6,
    frequency: float = 1.25,
    scale: float = 0.25,
    train_size: int = 1300,
    test_size: int = 800,
) -> list[Task]:
    """Return one task: to reconstruct the three channels from noisy samples of them.

    The reference f is seen and scored on [−20, 20]. The derivative and the delayed copy are seen on
    [−20, 0], and scored on [0, 20].

    Args:
        seed: Fixes the signal, the training inputs and the noise.
        delay: The delay δ of the copy f(x − δ).
        noise: The standard deviation of the noise in the training values. Test values have none.
        frequency: The frequency μ, in radians per unit of x.
        scale: The variance Σ of the spectrum around μ. The larger it is, the less regular is f.
        train_size: The number of training points, which the channels share as 5 : 4 : 4.
        test_size: The number of test points, which the channels share as 2 : 1 : 1.

    Raises:
        InputError: If an option is out of range.
    """
    truth: dict[str, Any] = {
        "dataset": "synthetic",
        "delay": number("dataset.delay", delay, -2 * EDGE, 2 * EDGE),
        "noise": number("dataset.noise", noise, 0, 100),
        "frequency": number("dataset.frequency", frequency, 0, 100),
        "scale": number("dataset.scale", scale, 1e-4, 100),
    }
    seen = whole("dataset.train_size", train_size, 7, 100_000) * 4 // 13
    hidden = whole("dataset.test_size", test_size, 8, 100_000) // 4
    # Separate streams, so that a seed gives the same signal at any size.
    signal, sampling = np.random.default_rng(seed).spawn(2)
    x_train = stack(
        np.sort(sampling.uniform(-EDGE, EDGE, train_size - 2 * seen)),
        *np.sort(sampling.uniform(-EDGE, 0, (2, seen))),
    )
    x_test = stack(
        np.linspace(-EDGE, EDGE, test_size - 2 * hidden), *[np.linspace(0, EDGE, hidden)] * 2
    )
    training = basis(x_train, truth)
    weights = signal.standard_normal(training.shape[1])
    curves = stack(CURVE, CURVE, CURVE)
    task = Task(
        name="synthetic",
        x_train=x_train,
        y_train=observe(training, weights, noise * sampling.standard_normal(train_size)),
        x_test=x_test,
        y_test=observe(basis(x_test, truth), weights),
        targets=tuple(
            Target(name, np.flatnonzero(channel_of(x_test) == channel))
            for channel, name in enumerate(CHANNELS)
        ),
        inputs=("Input x",),
        channels=CHANNELS,
        noisy=False,
        note="The paper gives no generating values, so its figures are a guide only. Ours: "
        f"μ = {frequency:g}, Σ = {scale:g}, delay {delay:g}, noise deviation {noise:g}. "
        "The baseline is each channel's mean; the oracle knows the true covariance.",
        truth=truth | {"x": curves, "y": observe(basis(curves, truth), weights)},
    )
    return [task]


def basis(x: Array, truth: Mapping[str, Any]) -> Array:
    """Return a basis [N, F] at the points x [N, 2], whose rows' inner products are the covariance.

    The points may be in any of the three channels. `truth` is the task's, and gives the frequency,
    the scale and the delay.
    """

    def at(inputs: Array) -> Array:
        span = 2 * EDGE + abs(truth["delay"])
        return fourier_basis(inputs, truth["frequency"], np.sqrt(truth["scale"]), span)

    channel, inputs = channel_of(x), x[:, 0]
    values = at(inputs + np.array([0.0, STEP, -truth["delay"]])[channel])
    slope = channel == CHANNELS.index("derivative")
    values[slope] = (values[slope] - at(inputs[slope] - STEP)) / (2 * STEP)
    return values
