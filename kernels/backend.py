"""TensorFlow and GPflow, imported without their log noise, and the two kinds of parameter."""

import logging
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..common import Array


@contextmanager
def _silence() -> Iterator[None]:
    """TensorFlow's C++ code writes to standard error as it loads, before it reads any setting."""
    original = os.dup(2)
    try:
        with Path(os.devnull).open("w") as nowhere, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            os.dup2(nowhere.fileno(), 2)
            yield
    finally:
        os.dup2(original, 2)
        os.close(original)


os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")
logging.getLogger("tensorflow").setLevel(logging.ERROR)

with _silence():
    import gpflow
    import tensorflow as tf
    import tensorflow_probability as tfp

tf.get_logger().setLevel(logging.ERROR)

__all__ = ["free", "gpflow", "positive", "tf", "tfp"]


class _Scale(tfp.bijectors.Scale):
    """A parameter calls its bijector at each use. The usual checks were a third of a small fit."""

    def __call__(self, value: tf.Tensor) -> tf.Tensor:
        return value * self.scale


class _Exp(tfp.bijectors.Exp):
    def __call__(self, value: tf.Tensor) -> tf.Tensor:
        return tf.exp(value)


def free(value: Array, step: Array | float) -> gpflow.Parameter:
    """A real parameter that the optimiser sees in units of `step`.

    Frequencies, delays and weights differ by orders of magnitude between components. L-BFGS
    needs far fewer iterations when a unit step changes each of them about equally.
    """
    return gpflow.Parameter(value, transform=_Scale(np.asarray(step, dtype=float)))


def positive(value: Array) -> gpflow.Parameter:
    """A parameter that the optimiser sees as its logarithm."""
    return gpflow.Parameter(value, transform=_Exp())
