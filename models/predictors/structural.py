"""The main process by dense algebra: the `structural` kernel of all the channels together."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import log_expit

from ...common import Array
from ...common.stored import transient
from ...inference.structural.fitting import Joint
from ...inference.structural.survey import FirstLook
from ...tables.panel import Panel
from ..parallel import logger
from ..predictor import NEVER, Predictor, Prior, Request, problem_of
from .kernel import Kernel

REFIT_STEPS = 3  # of Newton's method, from the whole table's fit to a fold's
BENDING = 1.5  # a highest value over a lowest: logs over less are not worth a second joint fit
DOUBT = 6.0  # the log likelihood by which a choice of logarithms gains a factor of e in weight


@dataclass(frozen=True, eq=False)
class Structural(Kernel):
    """The `structural` kernel, with one choice of logarithms and of delays.

    Attributes:
        joint: Its fit to the whole table, from which the fit to a part of it starts.
        others: In the main process, the fits with the other choices.
    """

    kind = "structural"
    listed = False
    fourier = False

    joint: Joint = transient()
    others: tuple["Structural", ...] = transient(())

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return the fit with the likeliest logarithms and delays, and those that are in doubt.

        They have equal weights within the record, and those of their likelihoods outside it.
        """
        problem = problem_of(panel, request.recipe)
        logger.debug("Looking for seasons and delays")
        survey = FirstLook.of(problem)
        likeliest = survey.log_gain > 0
        other = _other_logs(panel, survey.log_gain)
        odds = np.where(other == likeliest, 0.0, np.abs(survey.log_gain) / DOUBT)
        options = [(likeliest, survey.delay, log_expit(odds))]
        if np.any(other != likeliest):
            options.append((other, survey.delay, log_expit(-odds)))
        if not survey.sure:
            options.append((likeliest, np.zeros_like(survey.delay), NEVER))
        found = []
        for logs, delay, outside in options:
            label = "structural with delays" if delay.any() else "structural"
            label += ", logs" if logs.any() else ""
            logger.debug(f"Fitting {label}")
            joint = Joint.fit(problem, request.solver, survey, logs, delay)
            prior = Prior(lone=0.0, outside=outside)
            found.append(cls(label=label, prior=prior, process=joint.model, joint=joint))
        return [replace(found[0], others=tuple(found[1:])), *found[1:]]

    def fit(self, request: Request) -> "Structural":
        """Adjust the whole table's amplitudes to the panel, if that is only a part of it."""
        if len(self.panel.y) == len(self.joint.model.y):
            return self
        return replace(self, process=self.joint.refitted(self.process, REFIT_STEPS))


def _other_logs(panel: Panel, gain: Array) -> Array:
    """Return the second choice of logarithms [C], which is the first where that is beyond doubt."""
    likeliest = gain > 0
    other = np.where(np.isfinite(gain) & (gain > -3 * DOUBT), ~likeliest, likeliest)
    if panel.channels == 1:
        return other
    other &= likeliest
    changed = (panel.traces[c].values for c in np.flatnonzero(other != likeliest))
    return likeliest if all(one.max() < BENDING * one.min() for one in changed) else other
