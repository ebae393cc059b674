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
from .outlook import Outlook
from .weighing import Rule, Weighing

DRAW_SHARE = 4  # it takes this many times fewer draws than `bands`, as its intervals are calibrated
FIRST_STEPS = 12  # over which a forecast passes from `bands` to the outlook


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

    @property
    def filled(self) -> tuple[Array, Array]:
        """The scaled table [C, T] with the average in its holes, and which cells are readings."""
        given, mean = self.posterior.conditioned, self.posterior.process.mean.astype(np.float32)
        return given.mean[:, : self.shift.shape[1]] + self.shift + mean[:, None], ~np.isnan(
            given.table
        )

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
        outlook: What forecasts rest on. Without it, they are those of `bands`.
    """

    spectral: FittedProcess
    lone: LoneHoles
    regressions: Regressions | None
    weighing: Weighing
    report: list[str]
    solved: list[Solved] = field(default_factory=list, repr=False)
    outlook: Outlook | None = None

    @property
    def log(self) -> Array:
        """Whether each channel [C] is modelled as its logarithm."""
        return self.spectral.log

    @property
    def reach(self) -> float:
        """How far past the end its forecasts were tested, in the time's own units."""
        tested, bands = self.outlook and self.outlook.widening, self.spectral.bands
        return float(tested.depths[-1] * bands.step) if tested and bands else 0.0

    @threadpool_limits.wrap(1)
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the average's prediction at the points x [M, 2], on the steps or off them.

        With `noise` it is of a new measurement, and without it of the underlying signal.

        Raises:
            InputError: If the points have the wrong shape, an unknown channel or non-finite inputs.
        """
        scaling, solved = self.spectral.scaling, self._solved()
        x = scaling.inputs(self.spectral.checked(x))
        steps, channel = solved.posterior.steps, channel_of(x)
        ahead = steps.position(x[:, 0]) - (steps.count - 1)
        # `bands` knows how the channels lead each other, which helps for the first few steps.
        share = np.clip(ahead / FIRST_STEPS, 0, 1) * (self.outlook is not None)
        mean, variance, near, far = *np.zeros((2, len(x))), share < 1, share > 0
        if near.any():
            shift, widening = solved.corrections(x[near])
            found, spread = solved.posterior.predict(x[near], noise)
            mean[near], variance[near] = (1 - share[near]) * [found + shift, spread * widening**2]
        if far.any() and self.outlook:
            distances, column = np.unique(ahead[far], return_inverse=True)
            found, spread = (
                one[channel[far], column]
                for one in self.outlook.forecast(*solved.filled, distances)
            )
            if not noise:
                spread = np.maximum(
                    spread - solved.posterior.process.noise.diagonal()[channel[far]], 0
                )
            mean[far] += share[far] * found
            variance[far] += share[far] * spread
        return scaling.prediction(channel, mean, variance)

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "EvenEnsemble":
        """Return a copy that predicts from other observations, as `FittedProcess.given` does."""
        return replace(self, spectral=self.spectral.given(x, y, sigma), solved=[], outlook=None)

    def posterior(self) -> FourierPosterior:
        """Return the posterior of `bands`, on whose variances the average's intervals rest."""
        return self._solved().posterior

    def state(self) -> dict[str, Any]:
        """Return the whole model as JSON values and arrays, from which `restore` rebuilds it."""
        return {
            "kind": "even",
            "spectral": self.spectral.state(),
            "lone": asdict(self.lone),
            "regressions": self.regressions and asdict(self.regressions),
            "weighing": asdict(self.weighing),
            "report": self.report,
            "outlook": self.outlook and asdict(self.outlook),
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
            outlook=state.get("outlook") and Outlook.restore(state["outlook"]),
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
