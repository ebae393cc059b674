"""Each point's predictive distribution, within its bounds, as a function of a normal deviate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...common import Array
from ...inference.powers import Powers
from ...inference.prediction import Z95, Prediction
from .piles import Pile

NODES = ndtri((np.arange(25) + 0.5) / 25)  # deviates of equal probability, to take a mean over


@dataclass(frozen=True)
class Marginals:
    """The distributions at M points. `marginals[rows]` selects some of them.

    Attributes:
        prediction: What the model says, which knows of no bounds.
        channel: Each point's channel [M].
        powers: The model's power transforms, if it has any.
        bounds: The lower and the upper bound [2, M], which may be infinite.
        chances: The probability [2, M] that the value is at each bound, where that was learned.
        piles: The regressions that gave those.
    """

    prediction: Prediction
    channel: Array
    powers: Powers | None
    bounds: Array
    chances: Array
    piles: Sequence[Pile] = ()

    def __getitem__(self, rows: Array) -> "Marginals":
        ends = self.bounds[:, rows], self.chances[:, rows]
        return Marginals(self.prediction[rows], self.channel[rows], self.powers, *ends, self.piles)

    def quantile(self, z: Array | float) -> Array:
        """Return the values [..., M] that are as likely to be passed as the deviates z [..., M]."""
        (low, high), (under, over) = self.bounds, ndtri(self.chances)
        values = self._free(z).clip(low, high)
        for pile in self.piles:
            # The likelier the bound, the less the model's own tail says of the values beyond it.
            rows = self.channel == pile.channel
            chance, own = self.chances[pile.side, rows], np.broadcast_to(z, values.shape)[..., rows]
            amounts = pile.quantile(chance, ndtr(-own if pile.side else own))
            values[..., rows] += chance * (amounts - values[..., rows])
        return np.where(z < under, low, np.where(-z < over, high, values))

    @property
    def mean(self) -> Array:
        """The expected value [M]."""
        return sum((self.quantile(z) for z in NODES), np.zeros(1)) / len(NODES)

    def _free(self, z: Array | float) -> Array:
        own = self.prediction
        if isinstance(z, float) and own.laws is not None:
            return own.shown(z)
        if isinstance(z, float) and z in (0, Z95, -Z95):
            return own.value if z == 0 else own.upper if z > 0 else own.lower
        if self.powers is None:
            values = own.mean + z * np.sqrt(own.variance)
            return np.exp(values, out=values, where=own.log)
        middle, upper = self.powers.forward(np.array([own.value, own.upper]), self.channel)
        return self.powers.inverse(middle + z / Z95 * (upper - middle), self.channel)
