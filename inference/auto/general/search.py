"""Run `kernel=auto` with the `structural` kernel: fit the candidates, test them, and weigh them."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit
from threadpoolctl import threadpool_limits

from ....common import Array, channel_of
from ...data import Scaling, logged
from ...fitted import FittedProcess
from ...prediction import Prediction
from ...solvers import Problem, Solver
from ...solvers.exact import ExactPosterior
from ...structural.fitting import Joint
from ...structural.survey import FirstLook
from .. import rehearsal, report
from ..blend import Opinions, learn_weights
from ..ensemble import floors
from ..regression import LeastSquares
from ..widening import Widening
from .ahead import rehearse_end
from .ensemble import GeneralEnsemble, depths
from .link import Linked, predictors_for

REFIT_STEPS = 3
BENDING = 1.5  # a highest value over a lowest: logs over less are not worth a second joint fit
DOUBT = 6.0  # the log likelihood by which a choice of logarithms gains a factor of e in weight
# Whether each link is curved, and whether it has the table's own shapes for what it leaves over.
LINKS = {
    "nonlinear link": (True, True),
    "regression": (False, True),
    "bare nonlinear link": (True, False),
}

logger = logging.getLogger("mogp.auto")


@dataclass(frozen=True)
class _Runner:
    """A candidate: its model of all the readings, and a way to fit it to only some rows."""

    label: str
    model: FittedProcess | Linked
    refit: Callable[[Array], FittedProcess | Linked]
    serves: Array  # [C] whether it predicts each channel


@threadpool_limits.wrap(1)
def search_general(
    problem: Problem, solver: Solver, holes: Array | None, names: Sequence[str] | None
) -> GeneralEnsemble:
    """Fit the candidates, and return their weighted average.

    Args:
        problem: The readings and the settings.
        solver: The exact or the Vecchia solver, which has accepted the data.
        holes: The points [M, D + 1] that will be predicted, if they are known. The hidden readings
            copy their pattern.
        names: The channels' names, for the report.
    """
    x, y = problem.x, problem.y
    logger.debug("Looking for seasons and delays")
    survey = FirstLook.of(problem)
    joints, ahead_weights = _joints(problem, solver, survey)
    C, along = len(ahead_weights), survey.layout.along
    likeliest = next(iter(joints.values())).model
    log = np.any([one.model.log for one in joints.values()], axis=0)
    plain = Scaling.of(x, y, np.zeros(C, dtype=bool))
    wanted = None if holes is None or not len(holes) else plain.inputs(np.asarray(holes))
    ahead, inside = None, wanted
    if along is not None:
        if wanted is not None:
            inside = wanted[np.abs(wanted[:, along]) <= 1 + 1e-9]
        if problem.forecasts or wanted is None or np.abs(wanted[:, along]).max() > 1 + 1e-9:
            logger.debug("Testing forecasts")
            ahead = rehearse_end(list(joints.values()), ahead_weights, log, along)
    inside = inside if inside is not None and len(inside) else None
    runners = _runners(joints, plain, inside)
    serves = np.column_stack([one.serves for one in runners])
    weights, in_gaps, widening = serves / serves.sum(axis=1, keepdims=True), None, np.ones(C)
    lines = [f"{report.UNTESTED}: {'; '.join(one.label for one in runners)}."]
    folds = rehearsal.plan(plain.inputs(x), inside, np.random.default_rng(problem.recipe.seed))
    if folds:
        rounds = [each for fold in folds for each in fold.rounds]
        rows, gap = (np.concatenate([getattr(r, n) for r in rounds]) for n in ("scored", "gap"))
        channel, truth, whole = channel_of(x)[rows], y[rows], likeliest
        tried = {one.label: _tried(one, whole, folds) for one in runners}
        opinions = Opinions.of(list(tried.values()), log[channel], floors(x, y)[channel])
        weights = learn_weights(opinions, truth, channel, gap, plain.output_unit, serves)
        blended, scaled = opinions.blend(weights[channel].T), plain.inputs(x)
        depth = np.hstack([depths(scaled[~r.hidden], scaled[r.scored]) for r in rounds])
        error = (logged(truth, blended.log) - blended.mean) / np.sqrt(blended.variance)
        in_gaps = Widening.learn(error, channel, gap, depth, C)
        factors = np.bincount(channel, np.log(in_gaps(channel, depth)), C)
        widening = np.exp(factors / np.maximum(np.bincount(channel, minlength=C), 1))
        baseline = Prediction.joined(
            LeastSquares.fit(x[~r.hidden], y[~r.hidden], plain).predict(x[r.scored]) for r in rounds
        )
        names = names or [f"channel {c}" for c in range(C)]
        lines = report.Scorecard(names, truth, channel, gap, blended, baseline).lines(
            tried, weights, widening
        )
    ahead_weights = np.pad(ahead_weights, ((0, 0), (0, len(runners) - len(joints))))
    members = [one.model for one in runners]
    return GeneralEnsemble(
        members, weights, widening, log, 0, lines, in_gaps, ahead, ahead_weights, along
    )


def _joints(problem: Problem, solver: Solver, survey: FirstLook) -> tuple[dict[str, Joint], Array]:
    """Return the `structural` fits by label, likeliest first, and their weights in forecasts."""
    gain, delay = survey.log_gain, survey.delay
    log, share = gain > 0, expit(gain / DOUBT)
    # The other choice of logarithms is tried too, but not where it is ruled out.
    other = np.where(np.isfinite(gain) & (gain > -3 * DOUBT), ~log, log)
    if len(log) > 1:
        other &= log
        values = (problem.y[channel_of(problem.x) == c] for c in np.flatnonzero(other != log))
        if all(one.max() < BENDING * one.min() for one in values):
            other = log
    options = [(log, delay), *[(other, delay)] * bool(np.any(other != log))]
    first = np.where(other == log, 0.5, np.where(log, share, 1 - share))
    weights = np.column_stack([first, 1 - first]) if len(options) > 1 else np.ones((len(log), 1))
    if not survey.sure:
        options.append((log, np.zeros_like(delay)))
        weights = np.pad(weights, ((0, 0), (0, 1)))
    found = {}
    for logs, delays in options:
        label = "structural" + " with delays" * bool(delays.any()) + ", logs" * bool(logs.any())
        logger.debug(f"Fitting {label}")
        found[label] = Joint.fit(problem, solver, survey, logs, delays)
    return found, weights


def _runners(joints: dict[str, Joint], plain: Scaling, holes: Array | None) -> list[_Runner]:
    """Return the joint fits, and the links for each choice of logarithms that they have."""
    C, model = len(plain.log), next(iter(joints.values())).model
    found = [
        _Runner(
            label, one.model, partial(one.refitted, iterations=REFIT_STEPS), np.ones(C, dtype=bool)
        )
        for label, one in joints.items()
    ]
    wanted = range(C) if holes is None else np.unique(channel_of(holes)).tolist()
    predictors = predictors_for(plain.data(model.x, model.y, None), holes, list(wanted))
    serves, everything = np.isin(np.arange(C), list(predictors)), np.arange(len(model.y))
    for logs, joint in {bool(one.model.log.any()): one for one in joints.values()}.items():
        for name, (curved, rest) in LINKS.items():
            if predictors:
                logger.debug(f"Fitting the {name}")
                fit = partial(Linked.fit, joint, predictors=predictors, curved=curved, rest=rest)
                found.append(_Runner(name + ", logs" * logs, fit(everything), fit, serves))
    return found


def _tried(runner: _Runner, whole: FittedProcess, folds: list[rehearsal.Fold]) -> Prediction:
    """Fit a candidate again for each fold, and predict the scored rows of every round."""
    logger.debug(f"Testing {runner.label}")
    return Prediction.joined(
        found for fold in folds for found in _hidden(runner.refit(fold.seen), whole, fold.rounds)
    )


def _hidden(
    model: FittedProcess | Linked, whole: FittedProcess, rounds: list[rehearsal.Round]
) -> Iterator[Prediction]:
    """Predict each round's scored rows from those readings of `whole` that it does not hide."""
    if isinstance(model, FittedProcess):
        posterior = model.given(whole.x, whole.y, whole.sigma).posterior()
        if isinstance(posterior, ExactPosterior):
            groups = [np.flatnonzero(each.hidden) for each in rounds]
            for each, rows, found in zip(rounds, groups, posterior.left_out(groups), strict=True):
                moments = np.array(found)[:, np.searchsorted(rows, each.scored)]
                yield model.scaling.prediction(channel_of(whole.x[each.scored]), *moments)
            return
    for each in rounds:
        yield model.given(*whole.rows(~each.hidden)).predict(whole.x[each.scored])
