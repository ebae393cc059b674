"""The default model: an average of predictors, weighted by how each does on hidden readings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.random import Generator

from ..common import Array, channel_of
from ..common.arrays import distinct_rows, row_numbers
from ..common.findings import Finding
from ..common.host import one_thread
from ..common.stored import learned, restored, state_of, transient
from ..inference import FittedProcess, Prediction, Recipe
from ..inference.data import Scaling
from ..inference.fourier.learning import Progress
from ..inference.powers import Powers
from ..inference.solvers import Solver
from ..inference.trust import Trust
from ..tables.panel import Panel
from .backtest import Misses
from .distribution import Distribution, with_common_part
from .findings import LeftOut, LevelShift, Weights
from .holes import Ruler
from .members import Spare, all_candidates, fitted_members, survivors
from .parallel import MOST_THREADS, in_parallel, part
from .predictor import Predictor, Request
from .scores import Scores, accuracy, scores_of, shown_channels
from .stacking import Predictions, Stacking
from .transforms import Chain, LevelShifts, Power
from .trials import Trial
from .validation import Fold, Validation

REMEMBERED = 3  # sets of points whose predictions are kept, as a fit asks for each more than once
OFTEN_AT_BOUND = 0.05  # of a channel's readings
# The share of an interval's excess that a whole gap has in common, chosen on simulated gaps. A
# channel that is often at a bound gets less, as its widths differ mostly by chance.
COMMON, COMMON_AT_BOUND = 0.5, 0.1
FEWEST_DRAWS = 16  # from which it is judged how far the errors of a forecast last


@dataclass(frozen=True, eq=False)
class Ensemble(Predictor):
    """K predictors whose predictions are averaged, with weights that differ from hole to hole.

    Attributes:
        members: The predictors. The first is the main process, on which the others may build.
        transform: The level shifts and the powers, which are taken before any member is fitted.
        scaling: The scale on which the members are averaged, with any logarithms.
        ruler: The lengths by which holes are measured.
        inside: The stacking within the record.
        outside: The stacking before its start and after its end.
        common: For each channel [C], the share of an interval's excess over that of the main
            process which lasts for a whole gap.
        findings: What the fit found, and how well it did.
        backtest: How its forecasts of the record's own end did, if any were tested.
    """

    kind = "stacked"

    members: list[Predictor] = field(default_factory=list)
    transform: Chain = field(default_factory=Chain)
    scaling: Scaling = learned()
    ruler: Ruler = learned()
    inside: Stacking = learned()
    outside: Stacking = learned()
    common: Array = learned()
    findings: list[Finding] = field(default_factory=list)
    backtest: Misses | None = None
    _asked: dict[tuple[bytes, bool], Predictions] | None = transient()

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse to be a candidate, since it would then be a member of itself."""
        return "An ensemble is no member of an ensemble."

    @one_thread()
    def fit(self, request: Request) -> "Ensemble":
        """Fit the candidates to all the readings and to each fold, and stack them.

        Raises:
            InputError: If the list under `kernel.candidates` is not valid.
            FitError: If no main process could be fitted.
        """
        request = replace(request, rng=np.random.default_rng(request.recipe.seed))
        validation = Validation.of(self.panel, request)
        request = replace(request, forecasts=validation.forecasts)
        unfitted = self._prepared(request)
        for member in unfitted.members:
            validation = validation.shortened(member.most_tests(self.panel))
        gaps, ends = validation.runs(forecast=False), validation.runs(forecast=True)
        # The forecasts' random numbers do not depend on whether gaps are tested too.
        rngs = request.rng.spawn(1 + len(gaps))
        rngs += np.random.default_rng([request.recipe.seed, 1]).spawn(len(ends))
        jobs = [
            partial(unfitted._fitted, folds, replace(request, rng=rng))
            for folds, rng in zip([[], *gaps, *ends], rngs, strict=True)
        ]
        # TensorFlow's graphs are shared between fits, so those take turns.
        threads = MOST_THREADS if request.recipe.even else 1
        once = validation.fitted_once and not request.forecasts
        runs = in_parallel(jobs[once:], "Fitting and testing", threads)
        fits = [one for run in runs for one in run]
        kept, failures = survivors([one.members for one in fits])
        if failures:
            fits = [replace(one, members=[one.members[k] for k in kept]) for one in fits]
            fits = [one._with_members(one.holding(one.panel).members) for one in fits]
        whole = fits[0]._stacked(validation, fits if once else fits[1:])
        if once:
            del fits, runs  # so that the fold's tables are gone before the whole one's are made
            whole = whole.holding(self.panel)
            whole = whole._with_others_refitted(request)
        return replace(whole, findings=[*whole.findings, *failures, *whole._shifts()])

    def conditioned(self, panel: Panel, main: Any = None) -> "Ensemble":
        """Return a copy that predicts from other readings, with their own level shifts."""
        return replace(self, transform=self.transform.given(panel)).holding(panel)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the average's medians and intervals at the points x [M, D + 1]."""
        return self.distribution(x, noise).prediction()

    def distribution(self, x: Array, noise: bool = True) -> Distribution:
        """Return the average's distribution, with its transforms undone."""

        def averaged(points: Array) -> Distribution:
            gaussian = Distribution.of(
                lambda distinct: self._averaged(distinct, noise),
                lambda own, found, count, rng: self.deviates(own, found, noise, count, rng),
                points,
            )
            if self.outside.peak == 1:
                return gaussian
            outside = self.ruler.beyond(self.panel, points) > 0
            return gaussian.peaked(np.where(outside, self.outside.peak, 1.0))

        return self.transform.back(averaged, self.panel.checked(x))

    def deviates(
        self, x: Array, prediction: Prediction, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return those of the main process, with a part that each gap has in common.

        An average has no joint distribution of its own. Where its intervals are wider than the main
        process's, the excess stands for errors of the model. Some of those, such as a drift, last
        for a whole gap. Outside the record they last as far as the main process's own errors do,
        or a month of white noise would get the doubt of a single hour.
        """
        main = next((one for one in self.members if one.knows_best), self.members[0])
        if x.shape[1] > 2:
            return main.deviates(x, prediction, noise, count, rng)
        outside = self.ruler.beyond(self.panel, x) > 0
        enough = max(count, FEWEST_DRAWS) if outside.any() else count
        z = main.deviates(x, prediction, noise, enough, rng)
        own = main.predict(x, noise)
        ratio = (own.upper - own.lower) / (prediction.upper - prediction.lower)
        excess = 1 - np.minimum(ratio, 1) ** 2
        common = self.common[channel_of(x)]
        gap = self.panel.gaps(x)
        if outside.any():
            means = np.array([np.bincount(gap, one) for one in z]) / np.bincount(gap)
            lasting = np.minimum(np.sqrt(np.mean(means**2, axis=0)), 1)[gap]
            common = np.where(outside & (common > 0.25), lasting, common)  # not if often at a bound
        return with_common_part(z[:count], excess * common, gap, rng)

    @one_thread()
    def predictions(self, x: Array, noise: bool = True) -> Predictions:
        """Return what each member says of the points x [M, D + 1], on the common scale."""
        x, numbers = distinct_rows(x)
        key = x.tobytes(), noise
        if (known := self._recalled(x, noise)) is not None:
            return known[numbers]
        holes = self.ruler.holes(self.panel, x)
        mean, deviation, standing = np.zeros((3, len(self.members), len(x)))
        for rows, stacking in (~holes.outside, self.inside), (holes.outside, self.outside):
            points = x[rows]
            for k, member in enumerate(self.members) if len(points) else ():
                if k == 0 or (stacking.used[k] and not isinstance(member, Spare)):
                    moments = self._on_scale(member.predict(points, noise), channel_of(points))
                    mean[k, rows], deviation[k, rows] = moments
                    standing[k, rows] = member.standing(points)
                else:
                    mean[k, rows] = mean[0, rows]
                    deviation[k, rows] = deviation[0, rows]
        found = Predictions(mean, deviation, standing, self.members[0].unrest(x), holes)
        if self._asked is not None:
            if len(self._asked) >= REMEMBERED:
                self._asked.clear()
            self._asked[key] = found
        return found[numbers]

    @property
    def reach(self) -> float:
        """How far past the end its forecasts were tested, in the time's own units."""
        return self.outside.furthest * float(self.ruler.step[self.panel.along or 0])

    @cached_property
    def spectral(self) -> FittedProcess:
        """The main process, which holds the readings less their level shifts."""
        process = self.members[0].spectral
        power = self.transform.find(Power)
        if power is None:
            return process
        y = power.powers.inverse(process.y, channel_of(process.x))
        return replace(process, y=y, scaling=replace(process.scaling, powers=power.powers))

    @property
    def solver(self) -> Solver:
        """The main process's solver."""
        return self.members[0].solver

    @property
    def log(self) -> Array:
        """Whether each channel [C] is averaged as its logarithm."""
        return self.scaling.log

    @property
    def report(self) -> list[str]:
        """Lines that say what was chosen, and how well it did."""
        return [line for finding in self.findings for line in finding.lines()]

    def state(self) -> dict[str, Any]:
        """Return the whole model with its readings, which the members share."""
        return {**super().state(), "readings": state_of(self.panel)}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "Ensemble":
        """Return the ensemble whose `state()` this is, with its readings.

        Raises:
            InputError: If a part is of an unknown kind, or needs code that is not trusted.
        """
        members = [Predictor.named(one["kind"]).restore(one, trusted) for one in state["members"]]
        return restored(cls, state, members=members).holding(restored(Panel, state["readings"]))

    def holding(self, panel: Panel) -> "Ensemble":
        """Return a copy whose members all have these readings, under its present transform."""
        coded = self.transform.forward(panel)
        main = self.members[0].conditioned(coded)
        members = [main, *(member.conditioned(coded, main) for member in self.members[1:])]
        return replace(self, panel=panel, members=members, _asked=None)

    def _recalled(self, x: Array, noise: bool) -> Predictions | None:
        """Return the predictions at distinct points, if they were among some asked for earlier."""
        for (points, noisy), found in (self._asked or {}).items():
            earlier = np.frombuffer(points).reshape(-1, x.shape[1])
            if noisy == noise and len(earlier) >= len(x):
                number = row_numbers(np.vstack([earlier, x]))
                if number.max() < len(earlier):
                    return found[number[len(earlier) :]]  # the earlier ones are in sorted order
        return None

    def _prepared(self, request: Request) -> "Ensemble":
        """Return a copy with its transforms and its candidates, after one look at the table."""
        transform = _transform(self.panel, request.recipe)
        coded = transform.forward(self.panel)
        members = all_candidates(coded, replace(request, transform=transform))
        log = np.any([member.log for member in members], axis=0)
        return replace(
            self,
            members=members,
            transform=transform,
            scaling=Scaling.of(coded.x, coded.y, log),
            ruler=Ruler.of(self.panel),
            common=lasting_shares(self.panel),
        )

    def _fitted(self, folds: list[Fold], request: Request, progress: Progress) -> list["Ensemble"]:
        """Return a copy for each fold, with the first one's fit, or one for all the readings."""
        if folds:
            request = replace(request, fills=not folds[0].forecast, forecasts=folds[0].forecast)
        request = replace(request, progress=part(progress, 0, 0.8 if len(folds) < 2 else 0.5))
        unfitted = [self._before(fold) for fold in folds] or [self]
        coded = unfitted[0].transform.forward(unfitted[0].panel)
        members: list[Any] = fitted_members(self.members, coded, request)
        first, *later = (replace(one, members=members) for one in unfitted)
        if any(isinstance(member, LeftOut) for member in members):
            progress(1)
            return [first, *later]
        found = [first, *(one.holding(one.panel) for one in later)]
        found = [one._with_members(one.members) for one in found]
        # What they will be asked is worked out now, while the other fits are running.
        asked: list[Array | None] = [fold.test.x for fold in folds]
        for one, x in zip(found, asked or [request.holes], strict=True):
            if x is not None:
                one.predictions(x)
        progress(1)
        return found

    def _with_others_refitted(self, request: Request) -> "Ensemble":
        """Return a copy in which the members that build on the main process have learned anew."""
        main, *others = self.members
        return replace(self, members=[main, *(one.fit(request) for one in others)], _asked={})

    def _before(self, fold: Fold) -> "Ensemble":
        """Return a copy that has only the readings which a fold leaves."""
        # A forecast cannot know of the level shifts that are still to come.
        transform = self.transform.given(fold.training) if fold.forecast else self.transform
        return replace(self, panel=fold.training, transform=transform)

    def _with_members(self, members: list[Predictor]) -> "Ensemble":
        """Return a copy that gives these members their usual weights."""
        priors = [member.prior for member in members]
        inside = Stacking.usual(priors, self.panel.counts, outside=False)
        outside = Stacking.usual(priors, self.panel.counts, outside=True)
        return replace(self, members=members, inside=inside, outside=outside, _asked={})

    def _stacked(self, validation: Validation, parts: list["Ensemble"]) -> "Ensemble":
        """Return a copy with the stacking and the scores that the folds' fits give."""
        labels = [member.label for member in self.members]
        if not parts:
            return replace(self, findings=[Weights(0, 0, labels, [], [])])
        tests = list(zip(validation.folds, parts, strict=True))
        trial = Trial.joined([fit._trial(validation, fold) for fold, fit in tests])

        def stack(half: int | None) -> dict[str, Any]:
            inside = trial.stacking(self.inside, False, half)
            return {"inside": inside, "outside": trial.stacking(self.outside, True, half)}

        whole, *halves = map(stack, (None, 0, 1))
        scored = [
            scores_of(validation, fold, [replace(fit, **half) for half in halves])
            for fold, fit in tests
        ]
        scores = Scores.joined([one for one, _ in scored])
        misses = [one for _, one in scored if one is not None]
        step = float(self.ruler.step[self.panel.along or 0])
        backtest = Misses.joined(misses).condensed(step) if misses else None
        shown = shown_channels(validation)
        findings: list[Finding]
        if gaps := sum(len(np.unique(one.gaps)) for one in validation.folds if not one.forecast):
            findings = [trial.weights(whole["inside"], labels, shown, gaps)]
        else:
            findings = [
                replace(trial.weights(whole["outside"], labels, shown, 0), origins=len(tests))
            ]
        if gaps or len(validation.holes.channel):
            findings += accuracy(validation, scores, trial.predictions.holes)
        return replace(self, **whole, findings=findings, backtest=backtest)

    def _trial(self, validation: Validation, fold: Fold) -> Trial:
        """Return its members' predictions of the readings that the fold hid from them."""
        test = self.transform.forward(fold.test)
        found = self.predictions(test.x)
        return Trial(
            found,
            truth=self.scaling.data(test.x, test.y, None).y,
            worth=fold.worth(found.holes),
            half=validation.halves(test.x, fold.forecast),
            forecast=np.full(len(test.y), fold.forecast),
        )

    def _shifts(self) -> list[Finding]:
        shifts = self.transform.find(LevelShifts)
        if shifts is None:
            return []
        return [
            LevelShift(self.panel.names[c], self.panel.moment(end), float(size))
            for c, end, size in zip(shifts.channel, shifts.end, shifts.size, strict=True)
        ]

    def _averaged(self, x: Array, noise: bool) -> Prediction:
        found = self.predictions(x, noise)
        mean, deviation = np.empty((2, len(x)))
        outside = found.holes.outside
        for rows, stacking in (~outside, self.inside), (outside, self.outside):
            mean[rows], deviation[rows] = stacking.combined(found[rows])
        variance = deviation**2 + sum(member.doubt(x) ** 2 for member in self.members)
        return self.scaling.prediction(channel_of(x), mean, variance)

    def _on_scale(self, found: Prediction, channel: Array) -> tuple[Array, Array]:
        """Return a member's means and deviations on the common scale.

        Where that is logarithmic and the member's is not, m and s become log m and log(1 + s / m).
        """
        mean = found.mean.copy()
        deviation = np.sqrt(found.variance)
        plain = self.log[channel] & ~found.log
        if plain.any():
            level = np.maximum(mean, self._floors[channel])[plain]
            mean[plain] = np.log(level)
            deviation[plain] = np.log1p(deviation[plain] / level)
        unit = self.scaling.output_unit[channel]
        centre = self.scaling.output_centre[channel]
        return (mean - centre) / unit, np.maximum(deviation / unit, 1e-12)

    @cached_property
    def _floors(self) -> Array:
        """Half of each channel's least reading [C], to which a member's lower mean is raised."""
        low = self.scaling.original(np.full(len(self.log), -4.0), np.arange(len(self.log)))
        traces = self.members[0].panel.traces
        return np.array(
            [own.values.min() / 2 if len(own.values) else low[c] for c, own in enumerate(traces)]
        )


def lasting_shares(panel: Panel) -> Array:
    """Return each channel's share [C] of an interval's excess that a whole gap has in common."""
    found = np.full(panel.channels, COMMON)
    for c, own in enumerate(panel.traces):
        extreme = np.isin(own.values, [own.values.min(), own.values.max()])
        if extreme.sum() > 2 + OFTEN_AT_BOUND * len(extreme):
            found[c] = COMMON_AT_BOUND
    return found


def _transform(panel: Panel, recipe: Recipe) -> Chain:
    """Return the level shifts and the powers, which are told from neighbouring readings."""
    if panel.layout:  # its readings are in such an order already
        powers = None if recipe.transform == "none" else Powers.of([panel.y])
        return Chain((Power(powers),) if powers else ())
    if not recipe.even or panel.x.shape[1] > 2:
        return Chain()
    shifts = LevelShifts.of(panel)
    if recipe.transform != "auto" or panel.sigma is not None:
        return Chain((shifts,))
    power = Power.of(shifts.forward(panel))
    return Chain((shifts, power) if power else (shifts,))
