"""The model that `kernel=auto` returns for a long record on even steps."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ....common import Array, channel_of
from ...fitted import FittedProcess
from ...prediction import Prediction
from ...solvers.fourier import FourierPosterior
from ...trust import Trust
from .ballot import Ballot, Regressions
from .lone import LoneHoles
from .weighing import Rule, Weighing

DRAW_SHARE = 4  # it takes this many times fewer draws than `bands`, as its intervals are calibrated


@dataclass(frozen=True)
class Solved:
    """The work that all predictions from one set of readings share.

    Attributes:
        posterior: The posterior of `bands`.
        shift: What the average adds to that posterior's mean, at each cell [C, T].
        widening: The factor on its standard deviation, at each cell [C, T].
    """

    posterior: FourierPosterior
    shift: Array
    widening: Array

    @classmethod
    def of(cls, posterior: FourierPosterior, ballot: Ballot, weighing: Weighing) -> "Solved":
        """Return the result of weighing the ballot of a posterior's holes."""
        missing = np.isnan(posterior.conditioned.table)
        shift, widening = np.zeros(missing.shape, np.float32), np.ones(missing.shape, np.float32)
        value, widening[missing] = weighing.average(ballot)
        shift[missing] = value - posterior.conditioned.mean[:, : missing.shape[1]][missing]
        return cls(posterior, shift, widening)

    def corrections(self, x: Array) -> tuple[Array, Array]:
        """Return the shift [M] and the widening [M] at scaled points, on or between the steps."""
        last, channel = self.shift.shape[1] - 1, channel_of(x)
        position = self.posterior.steps.position(x[:, 0]).clip(0, last)
        before, after, rise = position.astype(int), np.ceil(position).astype(int), position % 1
        shift, widening = (
            (1 - rise) * table[channel, before] + rise * table[channel, after]
            for table in (self.shift, self.widening)
        )
        return shift, widening


@dataclass(frozen=True, eq=False)
class EvenEnsemble:
    """An average of `bands` and a few other candidates, with weights that differ from hole to hole.

    Attributes:
        spectral: The `bands` process, which holds the readings, and which `mogp explain` reads.
        lone: Its correction at lone holes.
        regressions: The candidates that predict a channel from the others, if there are others.
        weighing: The rules for the weights and for the intervals.
        report: Lines that tell the user what was chosen, and how well it did.
        solved: Empty, or the solution for the readings, which is kept once it is worked out.
    """

    spectral: FittedProcess
    lone: LoneHoles
    regressions: Regressions | None
    weighing: Weighing
    report: list[str]
    solved: list[Solved] = field(default_factory=list, repr=False)

    @property
    def log(self) -> Array:
        """Whether each channel [C] is modelled as its logarithm."""
        return self.spectral.log

    @threadpool_limits.wrap(1)
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the average's prediction at the points x [M, 2], on the steps or off them.

        With `noise` it is of a new measurement, and without it of the underlying signal.

        Raises:
            InputError: If the points have the wrong shape, an unknown channel or non-finite inputs.
        """
        scaling, solved = self.spectral.scaling, self._solved()
        x = scaling.inputs(self.spectral.checked(x))
        mean, variance = solved.posterior.predict(x, noise)
        shift, widening = solved.corrections(x)
        return scaling.prediction(channel_of(x), mean + shift, variance * widening**2)

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "EvenEnsemble":
        """Return a copy that predicts from other observations, as `FittedProcess.given` does."""
        return replace(self, spectral=self.spectral.given(x, y, sigma), solved=[])

    def state(self) -> dict[str, Any]:
        """Return the whole model as JSON values and arrays, from which `restore` rebuilds it."""
        return {
            "kind": "even",
            "spectral": self.spectral.state(),
            "lone": asdict(self.lone),
            "regressions": self.regressions and asdict(self.regressions),
            "weighing": asdict(self.weighing),
            "report": self.report,
        }

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "EvenEnsemble":
        """Return the ensemble whose `state()` this is. `trusted` is as for `Ensemble.restore`."""
        return cls(
            FittedProcess.restore(state["spectral"], trusted),
            LoneHoles(**state["lone"]),
            state["regressions"] and Regressions.restore(state["regressions"]),
            Weighing(**{name: Rule(**rule) for name, rule in state["weighing"].items()}),
            state["report"],
        )

    def _solved(self) -> Solved:
        if not self.solved:
            whole = self.spectral.posterior()
            assert isinstance(whole, FourierPosterior)
            posterior = replace(whole, draws=draws_for(whole.draws))
            given, times = posterior.conditioned, posterior.steps.clock()
            regressed = self.regressions.fill(given, times) if self.regressions else None
            ballot = Ballot.of(given, self.lone, regressed)
            self.solved.append(Solved.of(posterior, ballot, self.weighing))
        return self.solved[0]


def draws_for(draws: int) -> int:
    """Return how many draws the average's variances rest on, given `inference.draws`."""
    return -(-draws // DRAW_SHARE)
