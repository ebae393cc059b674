"""The main process of a network of stations, and inverse distance beside it.

The stations' table, which has no holes here, is split into four parts: the network's mean at each
time, each station's level, how far it exaggerates that mean's swings, and the departures that are
left. The last three are each kriged, with a variogram of their own.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy.optimize import nnls

from ...common import Array, InputError
from ...common.arrays import distinct_rows
from ...common.host import one_thread
from ...common.stored import learned, transient
from ...inference import Prediction
from ...inference.kriging import Variogram, inverse_distance
from ...inference.solvers import Solver
from ...inference.solvers.exact import Exact
from ...tables.panel import NETWORK
from ..predictor import Predictor, Prior, Request, remembered

MEMORIES = 6  # lengths of time over which the errors fade, from none to the whole record


@dataclass(frozen=True, eq=False)
class Kriging(Predictor):
    """Kriging between C stations, at the times of the panel's readings.

    Attributes:
        mean: The network's mean over the record.
        levels: Each station's level [C].
        gains: How much more than the network's mean each swings [C].
        of_levels: The variogram of the levels.
        of_gains: That of the gains.
        of_departures: That of the departures.
        memories: Lengths of time [K].
        shares: The share [K] of the departures' errors that fades over each.
        most_drawn: The most places at which draws are joint.
    """

    kind = "kriging"
    leads = True
    layout = NETWORK

    mean: float = 0.0
    levels: Array = learned()
    gains: Array = learned()
    of_levels: Variogram = learned()
    of_gains: Variogram = learned()
    of_departures: Variogram = learned()
    memories: Array = learned()
    shares: Array = learned()
    most_drawn: int = 2500
    prior: Prior = transient(Prior(lone=0.0))

    def fit(self, request: Request) -> "Kriging":
        """Learn the three variograms, and how long the errors last."""
        times, sites, table = self.table
        mean = float(table.mean())
        swing = table.mean(axis=1) - mean
        levels = table.mean(axis=0) - mean
        gains = swing @ (table - mean - swing[:, None]) / (swing @ swing + 1e-300)
        found = self.further(mean=mean, levels=levels, gains=gains)
        found = found.further(
            of_levels=Variogram.fit(sites, levels[None]),
            of_gains=Variogram.fit(sites, gains[None]),
            of_departures=Variogram.fit(sites, found._departures),
        )
        memories, shares = _fading(times, found._surprises)
        return found.further(memories=memories, shares=shares)

    @remembered
    @one_thread()
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return what a new station would read."""
        time, sites, site = self.located(x)
        swing = self._swing[time]
        by_level, level_doubt = self.of_levels.kriged(sites)
        by_gain, gain_doubt = self.of_gains.kriged(sites)
        weights, doubt = self.of_departures.kriged(sites)
        mean = self.mean + (by_level @ self.levels)[site]
        mean += swing * (1 + by_gain @ self.gains)[site]
        mean += weighted(self._departures, time, weights, site)
        variance = (level_doubt + doubt)[site] + swing**2 * gain_doubt[site]
        return Prediction(mean, variance, np.zeros(len(x), dtype=bool))

    @one_thread()
    def deviates(
        self, x: Array, prediction: Prediction, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return errors that near places share, and of which a place's level lasts for good.

        Raises:
            InputError: If there are too many places.
        """
        time, sites, site = self.located(x)
        if len(sites) > self.most_drawn:
            raise InputError(
                f"Joint draws take at most {self.most_drawn:,} places, and there are "
                f"{len(sites):,}. Give fewer, or leave --samples out."
            )
        by_level, by_gain, by_departure = (
            np.linalg.cholesky(one.errors(sites)).T
            for one in (self.of_levels, self.of_gains, self.of_departures)
        )
        level, gain = rng.standard_normal((2, count, len(sites)))
        errors = (level @ by_level)[:, site] + self._swing[time] * (gain @ by_gain)[:, site]
        state = np.zeros((len(self.shares), count, len(sites)))
        before = -np.inf
        order = np.argsort(time, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(time[order])) + 1):
            now = self.table[0][time[rows[0]]]
            kept = np.exp((before - now) / self.memories)[:, None, None]
            state = kept * state + np.sqrt(1 - kept**2) * rng.standard_normal(state.shape)
            errors[:, rows] += (
                np.tensordot(self.shares**0.5, state, 1) @ by_departure[:, site[rows]]
            )
            before = now
        return errors / np.sqrt(self.predict(x).variance)

    def unrest(self, x: Array) -> Array:
        """Return how badly the stations predict each other at that time: those near, and all."""
        time, sites, site = self.located(x)
        size = np.abs(self._surprises) / np.sqrt(2 / np.pi)
        near = np.sqrt(inverse_distance(sites, self.table[1]))
        near = weighted(size, time, near / near.sum(axis=1, keepdims=True), site)
        return np.log(0.25 + 0.75 * np.array([near, size.mean(axis=1)[time]]))

    def located(self, x: Array) -> tuple[Array, Array, Array]:
        """Return the points' rows [M] in the table, their distinct sites, and their numbers [M]."""
        times = self.table[0]
        return np.searchsorted(times, x[:, 0]).clip(0, len(times) - 1), *distinct_rows(x[:, 1:-1])

    @property
    def solver(self) -> Solver:
        """The exact solver."""
        return Exact()

    @property
    def log(self) -> Array:
        """That it takes no logarithm."""
        return np.zeros(1, dtype=bool)

    @cached_property
    def table(self) -> tuple[Array, Array, Array]:
        """The readings' times [T], their sites [C, 3 or 4] and their values [T, C]."""
        times, time = np.unique(self.panel.x[:, 0], return_inverse=True)
        sites, site = distinct_rows(self.panel.x[:, 1:-1])
        cell = time * len(sites) + site
        return (
            times,
            sites,
            (np.bincount(cell, self.panel.y) / np.bincount(cell)).reshape(len(times), -1),
        )

    @cached_property
    def _swing(self) -> Array:
        return self.table[2].mean(axis=1) - self.mean

    @cached_property
    def _departures(self) -> Array:
        return self.table[2] - self.mean - self.levels - np.outer(self._swing, 1 + self.gains)

    @cached_property
    def _surprises(self) -> Array:
        return self.of_departures.surprises(self._departures)


@dataclass(frozen=True, eq=False)
class InverseDistance(Predictor):
    """The stations' mean, weighted by the inverse squared distance, with kriging's variance."""

    kind = "inverse distance"
    layout = NETWORK

    def fit(self, request: Request) -> "InverseDistance":
        """Return itself, since there is nothing to learn."""
        return self

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the weighted mean at each point's time."""
        time, sites, site = self.main.located(x)
        _, stations, table = self.main.table
        mean = weighted(table, time, inverse_distance(sites, stations), site)
        return replace(self.main.predict(x, noise), mean=mean)


def weighted(table: Array, time: Array, weights: Array, site: Array) -> Array:
    """Return, for M points, the product of one row of a table [T, C] and one of weights [P, C]."""
    if len(table) * len(weights) <= 4 * len(time):
        return (table @ weights.T)[time, site]
    parts = np.array_split(np.arange(len(time)), len(time) // 20_000 + 1)
    return np.hstack([np.sum(table[time[rows]] * weights[site[rows]], axis=1) for rows in parts])


def _fading(times: Array, errors: Array) -> tuple[Array, Array]:
    """Return lengths of time, and the share of the errors [T, C] that fades over each."""
    first, second = np.triu_indices(len(times), 1)
    lag = times[second] - times[first]
    memories = np.append(lag.min() / 100, np.geomspace(lag.min(), lag.max() / 4, MEMORIES - 1))
    alike = (errors @ errors.T)[first, second] / (np.sum(errors**2) / len(times) + 1e-300)
    group = np.unique(np.floor(3 * np.log(lag / lag.min())), return_inverse=True)[1]
    lags, correlations = (np.bincount(group, one) / np.bincount(group) for one in (lag, alike))
    design = np.exp(-np.append(0, lags)[:, None] / memories)
    shares = nnls(design, np.append(1, correlations))[0]
    return memories, shares / shares.sum()
