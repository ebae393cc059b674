"""What a model says at some points, in the form that transforms pass from one to the next."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from ..common import Array, FitError
from ..common.arrays import distinct_rows
from ..inference.prediction import Z95, Prediction

Draws = tuple[Array, Array]  # values [count, M], and the standard normal deviates behind them


@dataclass(frozen=True)
class Distribution:
    """The predictive distribution of M points, each by itself and all together.

    Attributes:
        moments: What the model said before any transform was undone, for its likelihoods and its
            variances. A variance is NaN where a transform leaves it no meaning.
        quantile: Maps standard normal deviates, one for all or an array [..., M], to the values
            that are as likely to be passed.
        draw: Maps a count and a seed to that many joint draws, with their deviates.
    """

    moments: Prediction
    quantile: Callable[[Array | float], Array]
    draw: Callable[[int, int], Draws]

    @classmethod
    def of(
        cls,
        predict: Callable[[Array], Prediction],
        deviates: Callable[[Array, Prediction, int, Generator], Array],
        x: Array,
    ) -> "Distribution":
        """Return a model's distribution at the points x [M, D + 1].

        The model is asked about the points in sorted order, so their own order changes nothing.

        Args:
            predict: Maps points to their Gaussian, log-normal or hidden moments.
            deviates: Maps points, their prediction, a count and a generator to joint deviates.
            x: The points.

        Raises:
            FitError: If a prediction is not finite.
        """
        distinct, numbers = distinct_rows(x)
        moments = predict(distinct)[numbers]
        if not np.isfinite([moments.mean, moments.variance]).all():
            raise not_finite()

        def quantile(z: Array | float) -> Array:
            if isinstance(z, float):
                return moments.shown(z)
            values = moments.mean + z * np.sqrt(moments.variance)
            return np.exp(values, out=values, where=moments.log)

        def draw(count: int, seed: int) -> Draws:
            order = np.argsort(numbers, kind="stable")
            z = np.empty((count, len(x)))
            z[:, order] = deviates(x[order], moments[order], count, np.random.default_rng(seed))
            values = quantile(z)
            if moments.laws is not None:
                # A count or a class adds its own chance to its hidden value.
                rows = order[moments.laws[0, order] > 0]
                values[:, rows] = moments[rows].drawn(z[:, rows], np.random.default_rng([seed, 1]))
            return values, z

        return cls(moments, quantile, draw)

    def mapped(self, rising: Callable[[Array], Array]) -> "Distribution":
        """Return the distribution of a rising function of each value, which maps [..., M]."""

        def draw(count: int, seed: int) -> Draws:
            values, z = self.draw(count, seed)
            return rising(values), z

        return Distribution(self.moments, lambda z: rising(self.quantile(z)), draw)

    def widened(self, doubt: Array) -> "Distribution":
        """Return the distribution with a further error, of these standard deviations [M]."""
        if not doubt.any():
            return self
        median = self.quantile(0.0)

        def spread(values: Array, z: Array | float) -> Array:
            wider = median + np.sign(z) * np.hypot(values - median, z * doubt)
            return np.where(doubt > 0, wider, values)

        def draw(count: int, seed: int) -> Draws:
            values, z = self.draw(count, seed)
            return spread(values, z), z

        return Distribution(self.moments, lambda z: spread(self.quantile(z), z), draw)

    def peaked(self, share: Array) -> "Distribution":
        """Return the distribution whose middle is only a share [M] as wide.

        Its 95% intervals and its tails stay as they are. That suits errors that are mostly small,
        and now and then large.
        """

        def moved(z: Array | float) -> Array:
            return z * (share + (1 - share) * np.minimum(np.abs(z) / Z95, 1) ** 2)

        def draw(count: int, seed: int) -> Draws:
            z = self.draw(count, seed)[1]
            return self.quantile(moved(z)), z

        return Distribution(self.moments, lambda z: self.quantile(moved(z)), draw)

    def interval(self, level: float = 0.95) -> Array:
        """Return the medians, and the lower and the upper ends of central intervals [3, M].

        Raises:
            FitError: If any is not finite.
        """
        z = Z95 if level == 0.95 else float(ndtri((1 + level) / 2))
        found = np.array([self.quantile(0.0), self.quantile(-z), self.quantile(z)])
        if not np.isfinite(found).all():
            raise not_finite()
        return found

    def prediction(self) -> Prediction:
        """Return the medians and the 95% intervals, with densities by which to score them."""
        own = self.moments
        value, lower, upper = self.interval()
        between = Prediction.between(lower, value, upper)
        kept = own.log & (own.value == value)
        if own.laws is not None:
            kept |= own.laws[0] > 0
        # A bound can shut an interval, which then needs the model's variance to have a density.
        shut = np.nan_to_num(np.where(own.log, own.value**2, 1) * own.variance, nan=1e-24)
        variance = np.where(upper > lower, between.variance, shut)
        return replace(
            between,
            mean=np.where(kept, own.mean, value),
            variance=np.where(kept, own.variance, variance),
            log=own.log & kept,
            laws=own.laws,
        )


def with_common_part(z: Array, share: Array, group: Array, rng: Generator) -> Array:
    """Return deviates [count, M] in which a `share` [M] of the variance is common to a group.

    It stands for an error that lasts, such as a drift through a whole gap. `group` [M] numbers the
    groups from 0.
    """
    common = rng.standard_normal((len(z), group.max(initial=0) + 1))[:, group]
    return np.sqrt(1 - share) * z + np.sqrt(share) * common


def not_finite() -> FitError:
    """Return the error for predictions that have overflowed."""
    return FitError("Some predictions are not finite. Try transform=none, or another kernel.")
