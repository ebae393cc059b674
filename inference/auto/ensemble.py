"""What `kernel=auto` fits: a weighted average of models."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.checks import own_keys
from ..fitted import FittedProcess
from ..prediction import Prediction
from .blend import Opinions
from .regression import Regression

Member = FittedProcess | Regression


@dataclass(frozen=True, eq=False)
class Ensemble:
    members: list[Member]
    weights: Array  # [C, K]
    widening: Array  # [C] of the intervals
    log: Array  # [C]
    explains: int  # the member that has periods and delays to tell of, whatever its weight
    report: list[str]

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """A measurement at each of x [M, D + 1] or, without `noise`, the latent function."""
        x = self.spectral.checked(x)
        channel, used = channel_of(x), np.flatnonzero(self.weights.any(axis=0))
        predictions = [self.members[k].predict(x, noise) for k in used]
        lowest = floors(self.spectral.x, self.spectral.y)
        opinions = Opinions.of(predictions, self.log[channel], lowest[channel])
        blended = opinions.blend(self.weights[channel][:, used].T)
        return replace(blended, variance=blended.variance * self.widening[channel] ** 2)

    @property
    def spectral(self) -> FittedProcess:
        member = self.members[self.explains]
        assert isinstance(member, FittedProcess)
        return member

    def state(self) -> dict[str, Any]:
        """JSON values and arrays."""
        return {"kind": "ensemble", **vars(self), "members": [m.state() for m in self.members]}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: bool = False) -> "Ensemble":
        kinds: dict[str, Any] = {"regression": Regression, "process": FittedProcess}
        members = [kinds[one["kind"]].restore(one, trusted) for one in state["members"]]
        return cls(**own_keys(cls, {**state, "members": members}))


def floors(x: Array, y: Array) -> Array:
    """[C] half of each channel's least value: no prediction of a logged channel goes lower."""
    channel = channel_of(x)
    return np.array([y[channel == c].min() / 2 for c in range(channel.max() + 1)])
