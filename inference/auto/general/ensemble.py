"""The model that `kernel=auto` returns for a short or irregular record, or for a map."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

import numpy as np
from scipy.spatial import KDTree

from ....common import Array, channel_of
from ...prediction import Prediction
from ...trust import Trust
from ..ensemble import Ensemble
from ..widening import Widening
from .link import Linked


@dataclass(frozen=True, eq=False)
class GeneralEnsemble(Ensemble):
    """An `Ensemble` whose intervals depend on the depth of a hole, and which forecasts apart.

    Its `widening` only sums up `in_gaps`, which is what counts.

    Attributes:
        in_gaps: The factors on the intervals within the record, or None if nothing was hidden.
        ahead: Those outside the record, or None if no forecast was tested.
        ahead_weights: Each channel's weight on each member outside the record [C, K].
        along: The number of the input that is time, or None.
    """

    KINDS: ClassVar[dict[str, Any]] = {**Ensemble.KINDS, "linked": Linked}

    in_gaps: Widening | None
    ahead: Widening | None
    ahead_weights: Array
    along: int | None

    @property
    def reach(self) -> float:
        """How far past the end its forecasts were tested, in the time's own units."""
        unit = self.spectral.scaling.input_unit[self.along or 0]
        return float(self.ahead.depths[-1] * unit) if self.ahead else 0.0

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the members' blended prediction at the points x [M, D + 1], as `Ensemble` does."""
        x, scaled = self.spectral.checked(x), self.spectral.scaling.inputs
        channel, points, readings = channel_of(x), scaled(x), scaled(self.spectral.x)
        beyond = np.zeros(len(x))
        if self.along is not None:
            time, seen = points[:, self.along], readings[:, self.along]
            beyond = np.maximum(time - seen.max(), seen.min() - time)
        outside, factor = beyond > 1e-9, np.ones(len(x))
        weights = np.where(outside[:, None], self.ahead_weights[channel], self.weights[channel])
        if self.in_gaps:
            factor = self.in_gaps(channel, depths(readings, points))
        if self.ahead:
            factor[outside] = self.ahead(channel[outside], beyond[outside])
        blended = self.blended(x, noise, weights)
        return replace(blended, variance=blended.variance * factor**2)

    def state(self) -> dict[str, Any]:
        """Return the whole model as JSON values and arrays, from which `restore` rebuilds it."""
        rules = {name: getattr(self, name) for name in ("in_gaps", "ahead")}
        rules = {name: rule and asdict(rule) for name, rule in rules.items()}
        return {**super().state(), **rules, "kind": "general"}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> Ensemble:
        """Return the ensemble whose `state()` this is. `trusted` is as for `Ensemble.restore`."""
        rules = {name: state[name] and Widening(**state[name]) for name in ("in_gaps", "ahead")}
        return super().restore({**state, **rules}, trusted)


def depths(readings: Array, points: Array) -> Array:
    """Return the distance [M] from each point to its channel's nearest reading, or 2 if none."""
    found = np.full(len(points), 2.0)
    for channel in np.intersect1d(readings[:, -1], points[:, -1]):
        own = points[:, -1] == channel
        found[own] = KDTree(readings[readings[:, -1] == channel, :-1]).query(points[own, :-1])[0]
    return found
