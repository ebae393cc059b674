"""Run `kernel=auto`: test the candidates on hidden values, weight them, and refit them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common import Array, FitError, channel_of
from ..data import Scaling
from ..prediction import Prediction
from ..recipe import Recipe
from ..solvers.choice import check
from . import rehearsal, report
from .blend import Opinions, learn_weights, learn_widening
from .candidates import Candidate, candidates
from .ensemble import Ensemble, Member, floors
from .regression import LeastSquares

REFIT_FROM = 0.08  # refit only if the first fold withheld at least this share of some channel

logger = logging.getLogger("mogp.auto")


@dataclass(frozen=True)
class _Trial:
    """A candidate that was fitted, with its predictions of the hidden values."""

    candidate: Candidate
    member: Member  # as fitted to the first fold, or to everything if there is none
    prediction: Prediction | None  # of the scored rows


@dataclass(frozen=True)
class _Readings:
    """The observations. Indexing gives (x, y, sigma) for some of the rows."""

    x: Array
    y: Array
    sigma: Array | None

    def __getitem__(self, rows: Array | slice) -> tuple[Array, Array, Array | None]:
        return self.x[rows], self.y[rows], None if self.sigma is None else self.sigma[rows]


def search(
    x: Array,
    y: Array,
    recipe: Recipe,
    sigma: Array | None,
    holes: Array | None,
    names: Sequence[str] | None,
) -> Ensemble:
    """Fit the recipe's candidates, and return their weighted average.

    Some observed values are hidden (see `rehearsal`), and each candidate is fitted without them
    and predicts them. The errors set the weights, and how much the intervals are widened. The
    candidates with any weight, and the one that `mogp explain` reads, are then given all the data.

    If there is too little data to hide any, the candidates count equally. One whose test fails is
    left out, and the report says so.

    Args:
        x: The inputs [N, D + 1], whose last column is the channel.
        y: The values [N].
        recipe: The settings, with the models to try under `kernel.candidates`.
        sigma: Known measurement errors [N], as standard deviations.
        holes: The points [M, D + 1] that will be predicted, if they are known. The hidden values
            copy their pattern. Only their inputs are used, never their values.
        names: The channels' names, for the report.

    Raises:
        InputError: If the data, the solver or the list of candidates is not valid.
        FitError: If no candidate besides regressions could be fitted.
    """
    recipe = replace(recipe, kernel={**recipe.kernel, "even": None})
    entrants = candidates(x, y, recipe, check(x, y, recipe, sigma))
    data, log, C = _Readings(x, y, sigma), entrants[0].log, len(entrants[0].log)
    plain = Scaling.of(x, y, np.zeros(C, dtype=bool))
    wanted = None if holes is None or not len(holes) else plain.inputs(np.asarray(holes))
    folds = rehearsal.plan(plain.inputs(x), wanted, np.random.default_rng(recipe.seed))
    trials, failures = _try_all(entrants, data, folds)
    labels = [trial.candidate.label for trial in trials]

    weights, widening = np.full((C, len(trials)), 1 / len(trials)), np.ones(C)
    lines = [f"{report.UNTESTED}: {'; '.join(labels)}."]
    if folds:
        rounds = [each for fold in folds for each in fold.rounds]
        rows, gap = (np.concatenate([getattr(r, n) for r in rounds]) for n in ("scored", "gap"))
        channel, truth = channel_of(x)[rows], y[rows]
        predictions = [trial.prediction for trial in trials if trial.prediction]
        opinions = Opinions.of(predictions, log[channel], floors(x, y)[channel])
        weights = learn_weights(opinions, truth, channel, gap, plain.output_unit)
        blended = opinions.blend(weights[channel].T)
        widening = learn_widening(blended, truth, channel, C)
        baseline = Prediction.joined(
            LeastSquares.fit(x[~r.hidden], y[~r.hidden], plain).predict(x[r.scored]) for r in rounds
        )
        names = names or [f"channel {c}" for c in range(C)]
        scores = report.Scorecard(names, truth, channel, gap, blended, baseline)
        lines = scores.lines(dict(zip(labels, predictions, strict=True)), weights, widening)

    kernels = [k for k, trial in enumerate(trials) if not trial.candidate.regression]
    explains = max(kernels, key=lambda k: trials[k].candidate.explains)
    kept = [k for k in range(len(trials)) if weights[:, k].any() or k == explains]
    members = [_finish(trials[k], data, folds) for k in kept]
    return Ensemble(
        members, weights[:, kept], widening, log, kept.index(explains), lines + failures
    )


def _try_all(
    entrants: list[Candidate], data: _Readings, folds: list[rehearsal.Fold]
) -> tuple[list[_Trial], list[str]]:
    """Return the trials that succeeded, and a line of the report for each that failed."""
    trials, failures = [], []
    for number, candidate in enumerate(entrants, start=1):
        logger.debug(f"Trying {candidate.label} ({number} of {len(entrants)})")
        try:
            trials.append(_try(candidate, data, folds))
        except (FitError, np.linalg.LinAlgError) as error:
            failures.append(f"{candidate.label} was left out: {error}")
    if all(trial.candidate.regression for trial in trials):
        raise FitError(f"No candidate kernel could be fitted. {failures[0]}")
    return trials, failures


def _try(candidate: Candidate, data: _Readings, folds: list[rehearsal.Fold]) -> _Trial:
    """Fit the candidate once for each fold, and predict the scored rows of every round."""
    if not folds:
        return _Trial(candidate, candidate.fit(*data[:]), None)
    members = [candidate.fit(*data[fold.seen]) for fold in folds]
    prediction = Prediction.joined(
        member.given(*data[~each.hidden]).predict(data.x[each.scored])
        for member, fold in zip(members, folds, strict=True)
        for each in fold.rounds
    )
    if not np.isfinite(prediction.upper).all():
        raise FitError("its predictions were not finite")
    return _Trial(candidate, members[0], prediction)


def _finish(trial: _Trial, data: _Readings, folds: list[rehearsal.Fold]) -> Member:
    """Return the trial's model given all the data, and refitted if much was hidden from it."""
    if not folds:
        return trial.member
    channel = channel_of(data.x)
    if np.max(np.bincount(channel, ~folds[0].seen) / np.bincount(channel)) < REFIT_FROM:
        return trial.member.given(*data[:])
    logger.debug(f"Refitting {trial.candidate.label} to all the data")
    return trial.candidate.refit(trial.member, *data[:])
