"""Fit a Gaussian process to a table with censored readings, by stochastic EM.

Each round fits `bands` or `structural` to the completed table, and draws the censored readings anew
from its posterior. Any drivers are further channels of it, at the times of the readings.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ...common import Array
from ...common.kinds import NUMBER, Kind
from ...inference import FittedProcess, Recipe
from ...inference.entry import fit_process
from ...inference.recipe import BANDS, STRUCTURAL
from ...inference.solvers.choice import choose
from ...inference.solvers.fourier import Fourier
from ...tables import limits
from ...tables.censored import Censored
from ...tables.panel import Panel
from ..parallel import logger
from ..predictor import problem_of
from .propagation import Posterior
from .tails import NODES, Tails

FEWEST_ROUNDS, MOST_ROUNDS = 4, 6
MOST_FITTED = 1e6  # the table's readings times the rounds, which is what they cost
FEWEST_EVEN = 1000  # readings on even steps, from which `bands` is the better kernel
MOST_DRIVERS = 6
KEPT_DRAWS = 4
HIDDEN, FEWEST_HIDDEN = 0.1, 100  # the share and the least number of readings that test the widths
FACTORS = np.geomspace(1, 2, 15)
DOUBT = 0.08  # of the depth beyond a limit, since the shape there is only assumed


def completed(panel: Panel, seed: int, earlier: Panel | None = None) -> Panel:
    """Return a panel with its censored readings estimated, and a draw of each among its readings.

    With the `earlier` panel of a fitted model, which has the same channels, all is learned from
    that. A new table may be too short to learn from.
    """
    assert panel.censored is not None
    rng = np.random.default_rng([seed, 3])
    learner = Learner(panel, earlier or panel)
    if earlier is None:
        posteriors, values = learner.posteriors(rng)
        factor = learner.calibration(values, rng)
    else:
        posteriors = [learner.posterior(Learner(earlier, earlier).refitted())]
        factor = earlier.censored.factor if earlier.censored else 1.0
    # Each round's fit has an error of its own, which the last few average out.
    means = np.array([one.mean for one in posteriors])
    variance = np.mean([one.deviation**2 for one in posteriors], axis=0) + means.var(axis=0)
    moments = means.mean(axis=0), factor * np.sqrt(variance)
    draws = learner.tails.within(*moments, posteriors[-1].deviates(KEPT_DRAWS, rng))
    quantiles = learner.tails.within(*moments, NODES[:, None], DOUBT)
    censored = replace(panel.censored, quantiles=quantiles, draws=draws, factor=factor)
    return with_values(panel, censored, draws[0])


def with_medians(panel: Panel) -> Panel:
    """Return a `completed` panel in which the medians stand for the censored readings."""
    assert panel.censored is not None and panel.censored.quantiles is not None
    return with_values(panel, panel.censored, panel.censored.quantiles[len(NODES) // 2])


def with_values(panel: Panel, censored: Censored, values: Array) -> Panel:
    """Return a panel's true readings, and some values [K] that stand for the censored ones."""
    own = panel.measured
    x = np.vstack([own.x, censored.x])
    sigma = None if own.sigma is None else np.append(own.sigma, 0 * values)
    whole = replace(own, x=x, y=np.append(own.y, values), sigma=sigma)
    order = np.lexsort([*x[:, :-1].T[::-1], x[:, -1]])
    return replace(whole[order], censored=replace(censored, values=values))


@dataclass(frozen=True, eq=False)
class Learner:
    """Fits a panel's plain numbers on the scale of their tails, and infers its censored readings.

    Attributes:
        panel: The readings.
        model: The panel that the scale and the choice of drivers come from.
    """

    panel: Panel
    model: Panel

    @cached_property
    def tails(self) -> Tails:
        """The censored readings, with their channels numbered as in the process."""
        censored = self._extended(self.panel).censored
        return Tails.of(self._extended(self.model), censored or Censored.none(self.panel.x))

    def posteriors(self, rng: Generator) -> tuple[list[Posterior], Array]:
        """Return the posteriors of the last rounds of the EM, and a draw [K] from the last."""
        count = int(np.clip(MOST_FITTED / len(self.panel.y), FEWEST_ROUNDS, MOST_ROUNDS))
        values, found = self.tails.censored.limits, []
        for number in range(count):
            logger.debug(f"Learning from the limits, round {number + 1} of {count}")
            found.append(self.posterior(self._fitted(values)))
            z = found[-1].deviates(1, rng)[0]
            values = self.tails.within(found[-1].mean, found[-1].deviation, z)
            found[:-1] = [replace(one, steps=[]) for one in found[:-1]]
        return found[-(count // 2) :], values

    def calibration(self, values: Array, rng: Generator) -> float:
        """Return the factor on the deviations under which hidden readings near a limit are covered.

        Some true readings are left out of a fit, and then known only to be on their own side of
        their channel's limits. `values` [K] stand for the censored ones in that fit.
        """
        from scipy.stats import truncnorm  # slow to import, and few tables need it

        own, tails = self._scaled, self.tails
        ranges = np.tile([[-np.inf], [np.inf]], own.channels)
        np.maximum.at(ranges[0], tails.channel, np.nan_to_num(tails.ranges[1], posinf=-np.inf))
        np.minimum.at(ranges[1], tails.channel, np.nan_to_num(tails.ranges[0], neginf=np.inf))
        ranges[1, np.isfinite(ranges[0])] = np.inf  # with both kinds of limit, the lower is tested
        low, high = ranges[:, own.channel]
        usable = np.isfinite([low, high]).any(axis=0) & (low < own.y) & (own.y < high)
        hidden = usable & (rng.random(len(own.y)) < HIDDEN)
        if hidden.sum() < FEWEST_HIDDEN or own[~hidden].counts.min() < 3:
            return 1.0
        seen, low, high = own[~hidden], low[hidden], high[hidden]
        x = np.vstack([seen.x, own.x[hidden], tails.censored.x])
        process = self._fitted(values, seen)
        found = Posterior.of(process, x, seen.y, seen.sigma, np.hstack([[low, high], tails.ranges]))
        mean, deviation = found.mean[: len(low)], found.deviation[: len(low)]
        clear = np.minimum(mean - low, high - mean) / deviation
        near = clear <= np.median(clear)
        deviations = FACTORS[:, None] * deviation
        ends = (low - mean) / deviations, (high - mean) / deviations
        shares = truncnorm.cdf(own.y[hidden], *ends, mean, deviations)[:, near]
        covered = np.mean(np.abs(shares - 0.5) <= 0.475, axis=1)
        enough = covered >= min(0.95, covered.max()) - np.sqrt(0.05 * 0.95 / near.sum()) / 2
        return float(FACTORS[enough.argmax()])

    def refitted(self) -> FittedProcess:
        """Return the process of a panel whose censored readings, if it has any, have been drawn."""
        censored = self.panel.censored
        if censored is None or censored.draws is None:
            return self._fitted(np.empty(0))
        return self._fitted(censored.draws[0])

    def posterior(self, process: FittedProcess) -> Posterior:
        """Return what a process says of the censored readings, on the scale of their tails."""
        own = self._scaled
        x = np.vstack([own.x, self.tails.censored.x])
        return Posterior.of(process, x, own.y, own.sigma, self.tails.ranges)

    def _fitted(self, values: Array, readings: Panel | None = None) -> FittedProcess:
        """Return the process of the readings, or of some, and of values [K] for the censored."""
        panel = with_values(
            readings or self._scaled, self.tails.censored, self.tails.scaled(values)
        )
        problem = problem_of(panel, Recipe({"_target_": BANDS}, transform="none"))
        even = len(panel.y) > FEWEST_EVEN and panel.steps and panel.steps.occupied > 0.5
        if not even or Fourier().refusal(problem):
            problem = replace(problem, recipe=Recipe({"_target_": STRUCTURAL}, transform="none"))
            if len(panel.y) > limits.SHORT:
                fix = "Choose fewer with --y, or give --censored half."
                limits.refuse_above(limits.UNEVEN_CHANNELS, panel.channels, "channels", fix)
        return fit_process(problem, choose(problem))

    @cached_property
    def _scaled(self) -> Panel:
        """The true readings that the process takes, on their scales."""
        own, powers = self._extended(self.panel), self.tails.powers
        y = powers.forward(own.y, own.channel)
        sigma = None if own.sigma is None else powers.forward(own.y + own.sigma, own.channel) - y
        return replace(own, y=y, sigma=sigma, kinds=(Kind(),) * own.channels, censored=None)

    def _extended(self, panel: Panel) -> Panel:
        """Return a panel's true readings of plain numbers, and its drivers as further channels."""
        plain = np.array([kind.form == NUMBER and not kind.discrete for kind in panel.kinds])
        numbers = np.where(plain, np.cumsum(plain) - 1, -1)
        own = panel.measured[plain[panel.measured.channel]]
        censored = panel.censored
        censored = censored.renumbered(numbers) if censored and censored.informs else None
        parts = [np.column_stack([own.x[:, :-1], numbers[own.channel], own.y])]
        kinds = [kind for kind, kept in zip(panel.kinds, plain, strict=True) if kept]
        times = np.union1d(own.x[:, 0], censored.x[:, 0] if censored else [])
        for name in self._drivers:
            driver = next(one for one in panel.drivers if one.name == name)
            known = ~np.isnan(driver.values)
            values = np.interp(times, driver.times[known], driver.values[known])
            parts.append(np.column_stack([times, np.full(len(times), len(kinds)), values]))
            kinds.append(Kind(low=0.0))
        table = np.vstack(parts)
        sigma = None if own.sigma is None else np.pad(own.sigma, (0, len(table) - len(own.y)))
        names = ("",) * len(kinds)
        found = replace(own, x=table[:, :-1], y=table[:, -1], sigma=sigma, names=names)
        return replace(found, kinds=tuple(kinds), censored=censored)

    @cached_property
    def _drivers(self) -> list[str]:
        """The names of the first few drivers that vary at the times of the readings."""
        times = self.model.x[:, 0]
        drivers = self.model.drivers
        varying = [one for one in drivers if np.ptp(np.interp(times, one.times, one.values)) > 0]
        return [one.name for one in varying[:MOST_DRIVERS]]
