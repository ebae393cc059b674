"""The model that `kernel=auto_gpflow` returns: a weighted average of fitted models."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...common import Array, channel_of
from ...common.checks import own_keys
from ..fitted import FittedProcess
from ..prediction import Prediction
from ..trust import Trust
from .blend import Opinions
from .regression import Regression

Member = FittedProcess | Regression


@dataclass(frozen=True, eq=False)
class Ensemble:
    """K fitted models whose predictions are averaged, with separate weights for each channel.

    Attributes:
        members: The models, each conditioned on all the data.
        weights: Each channel's weight on each member [C, K]. Rows sum to 1.
        widening: The factor on each channel's predictive standard deviation [C], at least 1.
        log: Which channels are averaged and predicted as logarithms [C].
        explains: The index of the member that `mogp explain` reads. It is kept even with no weight.
        report: Lines that tell the user what was chosen, and how well it did.
    """

    KINDS: ClassVar[dict[str, Any]] = {"regression": Regression, "process": FittedProcess}

    members: list[Any]
    weights: Array
    widening: Array
    log: Array
    explains: int
    report: list[str]

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the members' blended and widened prediction at the points x [M, D + 1].

        With `noise` it is of a new measurement, and without it of the underlying signal.

        Raises:
            InputError: If the points have the wrong shape, an unknown channel or non-finite inputs.
        """
        x = self.spectral.checked(x)
        blended = self.blended(x, noise, self.weights[channel_of(x)])
        return replace(blended, variance=blended.variance * self.widening[channel_of(x)] ** 2)

    def blended(self, x: Array, noise: bool, weights: Array) -> Prediction:
        """Return the members' average at checked points, with weights [M, K] and no widening."""
        channel, used = channel_of(x), np.flatnonzero(weights.any(axis=0) if len(x) else [True])
        predictions = [self.members[k].predict(x, noise) for k in used]
        scaling, lowest = (
            self.spectral.scaling,
            floors(self.spectral.x, self.spectral.y, len(self.log)),
        )
        if np.isinf(lowest).any():  # after `given`, a channel may have no readings
            low = scaling.original(np.full(len(lowest), -4.0), np.arange(len(lowest)))
            lowest = np.where(np.isinf(lowest), np.maximum(low, 1e-300), lowest)
        opinions = Opinions.of(predictions, self.log[channel], lowest[channel])
        return opinions.blend(weights[:, used].T)

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "Ensemble":
        """Return a copy that predicts from other observations, as `FittedProcess.given` does."""
        return replace(self, members=[member.given(x, y, sigma) for member in self.members])

    @property
    def spectral(self) -> FittedProcess:
        """The member whose kernel is read for periods, delays and spectra. Never a regression."""
        member = self.members[self.explains]
        assert isinstance(member, FittedProcess)
        return member

    def state(self) -> dict[str, Any]:
        """Return the whole model as JSON values and arrays, from which `restore` rebuilds it.

        The observations, which all the members share, are stored once.
        """
        data = {name: getattr(self.spectral, name) for name in ("x", "y", "sigma")}
        members = [member.state() for member in self.members]
        for member in members:
            for part in (member, member.get("linear", {}), member.get("residual", {})):
                part.update(dict.fromkeys(part.keys() & data.keys()))
        return {"kind": "ensemble", **vars(self), "members": members, "data": data}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "Ensemble":
        """Return the ensemble whose `state()` this is.

        `trusted` says which kernels and solvers from outside mogp a member may import.

        Raises:
            InputError: If a member needs such code to predict, and it is not trusted.
        """
        members = [cls.KINDS[one["kind"]].restore(one, trusted) for one in state["members"]]
        if data := state.get("data"):  # in format 1, each member has the observations itself
            members = [_with_data(member, data) for member in members]
        return cls(**own_keys(cls, {**state, "members": members}))


def _with_data(member: Member, data: Mapping[str, Any]) -> Member:
    """Return a member that was stored without its observations, with them put back."""
    if not isinstance(member, Regression):
        return replace(member, **data)
    linear = member.linear.given(**data)
    x, y, sigma = linear.residuals(data["sigma"])
    return Regression(linear, replace(member.residual, x=x, y=y, sigma=sigma))


def floors(x: Array, y: Array, channels: int = 0) -> Array:
    """Return half of each channel's least value [C], or ∞ for any of `channels` that has none.

    A member fitted without logs may predict zero or less for a channel that is averaged in logs.
    Its prediction is raised to this floor before the logarithm is taken.
    """
    channel = channel_of(x)
    count = max(channels, channel.max() + 1)
    return np.array([y[channel == c].min(initial=np.inf) / 2 for c in range(count)])
