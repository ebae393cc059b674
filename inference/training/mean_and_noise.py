"""The parameters that are learned beside the kernel's: each channel's mean and its noise."""

import numpy as np

from ...common import Array
from ...kernels.backend import free, gpflow, positive, tf

NOISE_FLOOR = 1e-6  # added to each noise variance, as a fraction of the channel's variance


class MeanAndNoise(gpflow.Module):
    """A constant mean for each channel, and the covariance of the noise, in scaled units.

    The covariance is R Rᵀ + `NOISE_FLOOR` · I, which is always positive definite. Here R is
    diag(√noise) (I + T), and T is the part of `mixing` below the diagonal, or 0 without a nugget.

    Args:
        noise: Each channel's initial noise variance [C]. The means start at 0.
        nugget: Whether to learn correlations between the noise of channels that are measured
            together. They start at 0.
    """

    def __init__(self, noise: Array, nugget: bool) -> None:
        super().__init__()
        # It is learned, as a channel seen only part of the time has a misleading sample mean.
        self.mean = free(np.zeros(len(noise)), 0.3)
        self.noise = positive(noise)
        self.mixing = free(np.zeros((len(noise),) * 2), 0.5) if nugget else None

    @classmethod
    def fitted(cls, mean: Array, noise: Array, nugget: bool) -> "MeanAndNoise":
        """Return the parameters for a fitted `mean` [C] and `noise` [C, C], to train them further.

        This nearly inverts `describe`. The floor is not subtracted first, so that the noise is sure
        to have a Cholesky factor, and so the variances come back higher by `NOISE_FLOOR`.
        """
        root = np.linalg.cholesky(noise)
        rest = cls(root.diagonal() ** 2, nugget)
        rest.mean.assign(mean)
        if rest.mixing is not None:
            rest.mixing.assign(root / root.diagonal()[:, None])
        return rest

    def describe(self) -> dict[str, tf.Tensor]:
        """Return the tensors "mean" [C] and "noise" [C, C], which every likelihood is given."""
        C = self.noise.shape[0]
        root = np.eye(C) if self.mixing is None else np.eye(C) + self.mixing * np.tri(C, k=-1)
        root = tf.sqrt(self.noise)[:, None] * root
        noise = tf.matmul(root, root, transpose_b=True) + NOISE_FLOOR * np.eye(C)
        return {"mean": self.mean, "noise": noise}
