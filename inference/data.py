"""Observations in the form that solvers work on, and the map to it from the user's units.

`Scaling` turns the user's arrays into `Data`, and turns a solver's results back. The functions
decide which channels to model as logarithms, and find which observations were measured together.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..common import Array, channel_of
from ..common.arrays import row_numbers, rows_by_channel
from .powers import Powers
from .prediction import Z95, Prediction

# transform=auto takes logs of a channel if that gains more than this log likelihood per value.
LOG_GAIN = 0.1


@dataclass(frozen=True)
class Data:
    """Scaled observations: what a solver is given to train on and to predict from.

    Each row is one value of one channel, a channel being one of the outputs that are modelled
    together. Three channels measured at the same time therefore make three rows, and a missing
    value has no row. Rows may be in any order, and the same point may occur more than once.

    In the training data, each input spans [−1, 1] and each channel has mean 0 and variance 1 (after
    taking logarithms, if it is modelled that way). Other data for the same model goes through the
    same `Scaling`, so it may lie outside those ranges.

    `len(data)` is N. `data[rows]` is the `Data` of those rows, given as an array of row numbers or
    a boolean mask. It keeps the channels' numbers and is not scaled again.

    Attributes:
        x: The points [N, D + 1]: D inputs, and then the channel's number, from 0, as a float.
        y: The observed values [N]. The model's fitted mean has not been subtracted from them.
        known_noise: The variance [N] of each value's known measurement error, or 0 if none was
            given. A solver adds it to the diagonal of the covariance matrix, on top of the noise
            that is learned.
    """

    x: Array
    y: Array
    known_noise: Array

    @classmethod
    def of(cls, x: Array, y: Array) -> "Data":
        """Return the points x [N, D + 1] and values y [N] as they are, with no known errors.

        Nothing is scaled. To convert from the user's units, use `Scaling.data`.
        """
        return cls(x, y, np.zeros(len(y)))

    @classmethod
    def of_channels(cls, parts: Sequence["Data"]) -> "Data":
        """Return several channels' readings as one, numbered from 0 in the order given."""
        x = [np.column_stack([one.inputs, np.full(len(one), c)]) for c, one in enumerate(parts)]
        y, noise = np.hstack([[one.y, one.known_noise] for one in parts])
        return cls(np.vstack(x), y, noise)

    @property
    def inputs(self) -> Array:
        """The inputs [N, D], which are `x` without its column of channels."""
        return self.x[:, :-1]

    @property
    def channel(self) -> Array:
        """Each row's channel [N], as integers that can index a per-channel array."""
        return channel_of(self.x)

    @property
    def channels(self) -> int:
        """One more than the highest channel number here.

        For the training data this is the number of channels, C. A subset of its rows may give less.
        """
        return int(self.x[:, -1].max()) + 1

    def shifted(self, delay: Array) -> "Data":
        """Return the same readings, with each channel's delay [C, D] taken off its inputs."""
        return replace(self, x=np.column_stack([self.inputs - delay[self.channel], self.channel]))

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, rows: Array) -> "Data":
        return Data(self.x[rows], self.y[rows], self.known_noise[rows])


@dataclass(frozen=True)
class Scaling:
    """The map between the user's units and the scaled ones in which a model is fitted.

    Inputs and values are each scaled as (original − centre) / unit. For a channel that is modelled
    as a logarithm or a power, that is taken first, and the centre and unit are those of the result.

    Attributes:
        input_centre: The middle of each input's range [D].
        input_unit: Half of each input's range [D], or 1 if the input is constant.
        output_centre: Each channel's mean [C].
        output_unit: Each channel's standard deviation [C]. A constant channel has its absolute
            value instead, or 1 if that is 0.
        log: Whether each channel [C] is modelled as its natural logarithm.
        powers: The channels' power transforms, which only the Fourier solver's models have.
    """

    input_centre: Array
    input_unit: Array
    output_centre: Array
    output_unit: Array
    log: Array
    powers: Powers | None = None

    @classmethod
    def of(cls, x: Array, y: Array, log: Array, powers: Powers | None = None) -> "Scaling":
        """Return the scaling that standardises the training points x [N, D + 1] and values y [N].

        `log` [C] says which channels to take logarithms of. Every channel needs an observation.
        """
        low, high = x[:, :-1].min(axis=0), x[:, :-1].max(axis=0)
        channel = channel_of(x)
        values = logged(y, log[channel])
        if powers is not None:
            values = powers.forward(values, channel)
        groups = [values[rows] for rows in rows_by_channel(channel, len(log))]
        return cls(
            (low + high) / 2,
            np.where(high > low, (high - low) / 2, 1.0),
            np.array([group.mean() for group in groups]),
            np.array([group.std() if np.ptp(group) else abs(group[0]) or 1.0 for group in groups]),
            log,
            powers,
        )

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Scaling":
        """Return the scaling of which `dataclasses.asdict` made this state."""
        return cls(**{**state, "powers": state.get("powers") and Powers(**state["powers"])})

    def admitting(self, x: Array, y: Array) -> "Scaling":
        """Return the same scaling, able to predict values as low as the readings y [N] at x."""
        return replace(self, powers=self.powers and self.powers.admitting(y, channel_of(x)))

    def transformed(self, y: Array, channel: Array) -> Array:
        """Return the values y [N] of the channels [N] after their logarithm or power, unscaled."""
        values = logged(y, self.log[channel])
        return values if self.powers is None else self.powers.forward(values, channel)

    def original(self, scaled: Array, channel: Array) -> Array:
        """Return scaled values [..., N] of the channels [N] in the user's units."""
        z = self.output_centre[channel] + self.output_unit[channel] * scaled
        if self.powers is None:
            return np.exp(z, out=z, where=self.log[channel])
        return self.powers.inverse(z, channel)

    def inputs(self, x: Array) -> Array:
        """Return the points x [N, D + 1] with their inputs scaled and their channels unchanged."""
        return np.column_stack([(x[:, :-1] - self.input_centre) / self.input_unit, x[:, -1]])

    def data(self, x: Array, y: Array, sigma: Array | None) -> Data:
        """Return observations in scaled units.

        Args:
            x: The points [N, D + 1], in the user's units.
            y: The values [N], which must be positive in channels that are modelled as logarithms.
            sigma: Known measurement errors [N], as standard deviations in the units of y, or None.
        """
        channel = channel_of(x)
        log, unit = self.log[channel], self.output_unit[channel]
        # To first order, an error of σ in y is one of σ/y in log y.
        error = np.zeros(len(y)) if sigma is None else sigma / np.where(log, y, 1.0)
        values = (self.transformed(y, channel) - self.output_centre[channel]) / unit
        return Data(self.inputs(x), values, (error / unit) ** 2)

    def prediction(self, channel: Array, mean: Array, variance: Array) -> Prediction:
        """Return a solver's scaled `mean` [M] and `variance` [M] as a prediction in user units.

        `channel` [M] is each point's channel. Variances are first raised to at least 1e-12, since
        rounding can leave them negative.
        """
        centre, unit = self.output_centre[channel], self.output_unit[channel]
        mean, variance = centre + unit * mean, unit**2 * np.maximum(variance, 1e-12)
        if self.powers is None:
            return Prediction(mean, variance, self.log[channel])
        reach = Z95 * np.sqrt(variance)
        lower, value, upper = (self.powers.inverse(mean + k * reach, channel) for k in (-1, 0, 1))
        # The floor could otherwise shut an interval altogether.
        return Prediction.between(lower, value, np.maximum(upper, lower + 1e-3 * reach))


def spacing(data: Data) -> float:
    """Return the typical distance between neighbouring observations, in scaled units.

    It is the median distance from a distinct input to its nearest neighbour, in the channel that
    has the most observations. It is kept between 1e-7 and 1, and is 1 if there is no neighbour.
    """
    channel = np.bincount(data.channel).argmax()
    points = np.unique(data.inputs[data.channel == channel], axis=0)
    if len(points) < 2:
        return 1.0
    distance, _ = KDTree(points).query(points[:: len(points) // 2000 + 1], k=2)
    return float(np.clip(np.median(distance[:, 1]), 1e-7, 1.0))


def logged(y: Array, where: Array) -> Array:
    """Return a copy of y with natural logarithms taken wherever the mask `where` is true."""
    return np.log(y, out=np.array(y, dtype=float), where=where)


def log_channels(x: Array, y: Array, transform: str) -> Array:
    """Return whether to model each channel [C] as its logarithm.

    Args:
        x: The points [N, D + 1].
        y: The values [N], in the user's units.
        transform: "log" for every channel, "none" for no channel, or "auto" for those whose
            `log_gain` exceeds `LOG_GAIN`.
    """
    channel = channel_of(x)
    if transform != "auto":
        return np.full(channel.max() + 1, transform == "log")
    return np.array([log_gain(y[channel == c]) > LOG_GAIN for c in range(channel.max() + 1)])


def log_gain(values: Array) -> float:
    """Return the log likelihood per value by which a log-normal fits better than a normal.

        gain = log(std(y) / std(log y)) − mean(log y)

    It is −∞ if there are fewer than ten values, if any is not positive, or if all are equal.
    """
    if len(values) < 10 or values.min() <= 0 or not np.ptp(np.log(values)):
        return -np.inf
    return float(np.log(values.std() / np.log(values).std()) - np.log(values).mean())


def occasions(x: Array) -> Array:
    """Return a label [N] that rows of x [N, D + 1] share if they were measured together.

    An occasion is one visit to one input. The first row of each channel at an input belongs to the
    first visit, its second row there to the second, and so on. Noise can be correlated between
    channels within an occasion, but never between occasions.

    With S distinct inputs, the first visits are labelled 0 to S − 1, and later ones higher.
    """
    site = row_numbers(x[:, :-1])
    cell = site * (channel_of(x).max() + 1) + channel_of(x)
    order = np.argsort(cell, kind="stable")
    repeat = np.empty(len(x), dtype=int)
    repeat[order] = np.arange(len(x)) - np.searchsorted(cell[order], cell[order])
    return repeat * (site.max() + 1) + site


def measured_together(x: Array) -> tuple[Array, ...]:
    """Return the row and the column numbers of all pairs in x [N, D + 1] that share an occasion.

    These are the entries of a covariance matrix [N, N] to which noise is added. They include the
    diagonal, and both orders of each pair. See `occasions`.
    """
    occasion = occasions(x)
    return np.nonzero(occasion[:, None] == occasion)
