"""TensorFlow and GPflow, and the two kinds of trainable parameter that kernels use.

Import `tf`, `tfp` and `gpflow` from here, which loads them without their start-up messages. Make
a kernel's parameters with `free` and `positive`.
"""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..common import Array
from ..common.host import ignoring, uncollected
from .libraries import require_gpflow

EAGER = "keras.src.optimizers"  # TensorFlow imports this at once, but does without it
LEGACY = "TF_USE_LEGACY_KERAS"


@contextmanager
def _silence() -> Iterator[None]:
    """Discard standard error, where TensorFlow's C++ code writes before it reads any setting."""
    with Path(os.devnull).open("w") as nowhere, ignoring():
        original = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)


def _load() -> None:
    """Import TensorFlow and GPflow without two things that would take half of the time.

    One is Keras 3, since GPflow uses Keras 2. `tf.keras` still loads it when it is first used.
    The other is GPflow's parsing of its own docstrings.
    """
    with ExitStack() as stack:
        if not {"tensorflow", "keras"} & set(sys.modules) and LEGACY not in os.environ:
            sys.modules[EAGER] = None  # type: ignore[assignment]
            try:
                import_module("tensorflow")
            finally:
                del sys.modules[EAGER]
            os.environ[LEGACY] = "1"
            stack.callback(os.environ.pop, LEGACY)
        checks = import_module("check_shapes")
        stack.callback(checks.set_rewrite_docstrings, checks.get_rewrite_docstrings())
        checks.set_rewrite_docstrings(None)
        import_module("gpflow")


require_gpflow()
os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")
logging.getLogger("tensorflow").setLevel(logging.ERROR)

with _silence(), uncollected():
    _load()
    import gpflow
    import tensorflow as tf
    import tensorflow_probability as tfp
    from tensorflow.core.protobuf import config_pb2

tf.get_logger().setLevel(logging.ERROR)

__all__ = ["config_pb2", "free", "gpflow", "positive", "tf", "tfp"]


class _Direct:
    """Skips a bijector's checks and its cache, which cost more than the steps of a small fit."""

    def forward(self: Any, value: tf.Tensor, **_: Any) -> tf.Tensor:
        return self._forward(tf.convert_to_tensor(value, tf.float64))

    def inverse(self: Any, value: tf.Tensor, **_: Any) -> tf.Tensor:
        return self._inverse(tf.convert_to_tensor(value, tf.float64))


class _Scale(_Direct, tfp.bijectors.Scale):
    """The transform of a `free` parameter."""


class _Exp(_Direct, tfp.bijectors.Exp):
    """The transform of a `positive` parameter."""


def free(value: Array, step: Array | float) -> gpflow.Parameter:
    """Return a trainable parameter that can take any real value.

    The optimiser works on value / step. Frequencies, delays and weights differ by orders of
    magnitude between components, and L-BFGS needs far fewer iterations when a unit step in each
    has about the same effect on the fit.

    Args:
        value: The initial value.
        step: The size of a typical change, such as the bandwidth for a frequency. It must not be
            zero, and must broadcast to the shape of `value`.
    """
    return gpflow.Parameter(value, transform=_Scale(np.asarray(step, dtype=float)))


def positive(value: Array) -> gpflow.Parameter:
    """Return a trainable parameter that stays above zero, as the optimiser works on its log."""
    return gpflow.Parameter(value, transform=_Exp())


def step_of(parameter: gpflow.Parameter) -> Array | None:
    """Return a parameter's step, in its shape: that of `free`, 1 for `positive`, or else None."""
    if type(parameter.transform) not in (_Scale, _Exp):
        return None
    return np.broadcast_to(getattr(parameter.transform, "scale", 1.0), parameter.shape)


def value_of(parameter: gpflow.Parameter, stepped: tf.Tensor) -> tf.Tensor:
    """Return the value of such a parameter, given the optimiser's numbers times its step."""
    return tf.exp(stepped) if isinstance(parameter.transform, _Exp) else stepped
