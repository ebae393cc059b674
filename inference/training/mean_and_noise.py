"""The parameters beside the kernel's: a constant mean and a noise for each channel."""

import numpy as np

from ...common import Array
from ...kernels.backend import free, gpflow, positive, tf

NOISE_FLOOR = 1e-6  # of a channel's variance


class MeanAndNoise(gpflow.Module):
    """With `nugget`, the noise is a full covariance between channels measured together."""

    def __init__(self, noise: Array, nugget: bool) -> None:
        super().__init__()
        # A channel that is seen only part of the time has a misleading sample mean.
        self.mean = free(np.zeros(len(noise)), 0.3)
        self.noise = positive(noise)
        self.mixing = free(np.zeros((len(noise),) * 2), 0.5) if nugget else None

    @classmethod
    def fitted(cls, mean: Array, noise: Array, nugget: bool) -> "MeanAndNoise":
        """The inverse of `describe`, nearly: the floor is kept in, so that the factor exists."""
        root = np.linalg.cholesky(noise)
        rest = cls(root.diagonal() ** 2, nugget)
        rest.mean.assign(mean)
        if rest.mixing is not None:
            rest.mixing.assign(root / root.diagonal()[:, None])
        return rest

    def describe(self) -> dict[str, tf.Tensor]:
        C = self.noise.shape[0]
        root = np.eye(C) if self.mixing is None else np.eye(C) + self.mixing * np.tri(C, k=-1)
        root = tf.sqrt(self.noise)[:, None] * root
        noise = tf.matmul(root, root, transpose_b=True) + NOISE_FLOOR * np.eye(C)
        return {"mean": self.mean, "noise": noise}
